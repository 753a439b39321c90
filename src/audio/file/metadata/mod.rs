//! When and on what frequency a recording was made, as its name and its headers tell.

mod clip;
mod embedded;
mod names;
mod start_time;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use clip::is_named_as_clip;
pub(crate) use clip::{clip_tags, is_clip};
pub(super) use embedded::Embedded;
use names::{Named, NamedTime};
pub use start_time::{StartTime, Zone};

use super::pcm::Encoding;
use crate::quantity::Quantity;

/// In a name with no time, a lower frequency is more likely to be a tone or a sample rate.
const LOWEST_UNDATED_HZ: f64 = 400_000.0;
/// The foot of the radio spectrum that the ITU allocates.
const LOWEST_HZ: f64 = 8300.0;

static FREQUENCY: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\d+(?:[.,]\d+)?) ?([kmg]?)hz"));
/// rtl_433's `_433.92M_250k`, which is the centre and the rate, or any rate that ends in `sps`.
static CENTRE_AND_RATE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"_([\d.]+m)_(\d+k)$|(\d+(?:[.,]\d+)?[km]?)sps"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// What is known of a recording besides its audio.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Metadata {
    /// The time of day of its first sample.
    pub start: Option<StartTime>,
    /// Whether that is only the hour in which it started.
    pub is_dated_by_hour: bool,
    /// Whether that is still the time of its last sample, as its length is not known yet.
    pub(super) is_dated_at_end: bool,
    /// The radio frequency: that of the dial, or for IQ the centre.
    pub frequency_hz: Option<f64>,
    /// Whether it holds IQ or audio, if it says.
    pub is_iq: Option<bool>,
    /// The sample rate of a file that has no header.
    pub(super) rate_hz: Option<u32>,
}

impl Metadata {
    /// What a file's name says, in the forms that receivers' programs and recorders use.
    pub fn of_name(path: impl AsRef<Path>) -> Self {
        Self::of_name_at(path.as_ref(), None)
    }

    /// The same, for a file whose sample rate may be known.
    pub(super) fn of_name_at(path: &Path, rate_hz: Option<u32>) -> Self {
        let name = lower_case_stem(path);
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let whole_name = format!("{name}.{}", extension.to_ascii_lowercase());
        let named = Named::new(&whole_name, rate_hz);
        let (start, span) = StartTime::find(&name).unzip();
        let Range { start: from, end } = span.unwrap_or_default();
        let start = match named.time {
            NamedTime::Local => start.map(StartTime::usually_local),
            NamedTime::Utc | NamedTime::End => start,
            NamedTime::AlwaysUtc => start.map(StartTime::in_utc),
            NamedTime::AlwaysLocal => start.map(StartTime::in_local_time),
            NamedTime::Hour => named
                .text("hour")
                .and_then(|it| format!("{it}00").parse().ok()),
        };
        let lowest_hz = start.map_or(LOWEST_UNDATED_HZ, |_| LOWEST_HZ);
        let with_unit = highest_frequency_hz(&format!("{}/{}", &name[..from], &name[end..]));
        let frequency_hz = start.and(named.frequency_hz());
        // A clip is named after its source, whose time is not its own.
        let start = start.filter(|_| !is_named_as_clip(&name));
        Self {
            start,
            is_dated_by_hour: start.is_some() && named.time == NamedTime::Hour,
            is_dated_at_end: start.is_some() && named.time == NamedTime::End,
            frequency_hz: frequency_hz.or(with_unit.filter(|&hz| hz >= lowest_hz)),
            is_iq: is_named_as_iq(&name, named.is_iq),
            rate_hz: named.number("rate").map(|hz| hz as u32),
        }
    }

    /// What the name of IQ with no header says.
    pub(super) fn of_iq_name(path: &Path) -> Self {
        let (named, name) = (Self::of_name(path), lower_case_stem(path));
        let number = |place| {
            let text = CENTRE_AND_RATE.captures(&name)?.get(place)?.as_str();
            // As a frequency, `m` would be refused: it might be metres.
            Quantity::SampleRate.read(text, &(1e3..=1e10)).ok()
        };
        let rate_hz = number(2).or(number(3)).map(|hz| hz.round() as u32);
        Self {
            frequency_hz: number(1).or(named.frequency_hz),
            is_iq: Some(true),
            rate_hz: named.rate_hz.or(rate_hz),
            ..named
        }
    }

    /// Adds what the headers of a file at this sample rate say.
    pub(super) fn with(self, embedded: &Embedded, rate_hz: u32) -> Self {
        // A tag often dates the last conversion, and not the recording. A time with no zone
        // loses to one that has it.
        let zoned = self.start.filter(StartTime::states_zone);
        let start = embedded.start.filter(StartTime::states_zone).or(zoned);
        let named_hz = self.frequency_hz.filter(|&hz| hz != f64::from(rate_hz));
        Self {
            start: start.or(embedded.start).or(self.start).or(embedded.tagged),
            frequency_hz: embedded.frequency_hz.or(named_hz),
            is_iq: self.is_iq.or(embedded.is_from_sdr.then_some(true)),
            ..self
        }
    }
}

impl Encoding {
    /// How I and Q are stored in a file with no header, if its name says.
    #[doc(hidden)]
    pub fn of_iq_file(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "cu8" => Some(Self::U8),
            "cs8" => Some(Self::S8),
            "cs16" => Some(Self::S16Le),
            "cf32" | "cfile" => Some(Self::F32Le),
            "raw" => Metadata::of_name(path).rate_hz.and(Some(Self::F32Le)),
            _ => None,
        }
    }
}

/// What a file's name has before its time, if it has one.
pub(crate) fn text_before_time(path: &Path) -> Option<String> {
    let name = lower_case_stem(path);
    StartTime::find(&name).map(|(_, span)| name[..span.start].to_owned())
}

fn lower_case_stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().to_ascii_lowercase()
}

/// A name may give a sample rate or a bandwidth too.
fn highest_frequency_hz(name: &str) -> Option<f64> {
    let values = FREQUENCY.captures_iter(name).filter_map(|fields| {
        let power = ["", "k", "m", "g"]
            .iter()
            .position(|&it| it == &fields[2])?;
        // A comma before three digits may group thousands.
        let is_ambiguous = fields[1].split(',').nth(1).is_some_and(|it| it.len() == 3);
        let number = format!("{}e{}", fields[1].replace(',', "."), 3 * power);
        number.parse::<f64>().ok().filter(|_| !is_ambiguous)
    });
    values.filter(|hz| hz.is_finite()).max_by(f64::total_cmp)
}

/// Words that any program or person may use come before what one program's names mean.
fn is_named_as_iq(name: &str, by_program: Option<bool>) -> Option<bool> {
    let words = Vec::from_iter(name.split(|c: char| !c.is_ascii_alphanumeric()));
    match words[..] {
        _ if is_named_as_clip(name) => Some(false),
        [.., "af" | "usb" | "lsb"] | ["audio", ..] => Some(false),
        _ => by_program.or(words.contains(&"iq").then_some(true)),
    }
}
