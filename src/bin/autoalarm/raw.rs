//! The options that describe input with no header, and IQ.

use std::path::PathBuf;

use autoalarm::audio::file::{Encoding, Raw};
use autoalarm::internal::Trouble;
use autoalarm::receive::{Dial, IqOptions};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::terminal::require;
use crate::values;

const RAW: &str = "Input with no header";
pub const IQ: &str = "IQ from a software-defined radio";

/// A name that starts with `c`, for complex, is IQ.
type RawFormat = (&'static str, Encoding);

#[rustfmt::skip]
const FORMATS: [RawFormat; 16] = {
    use Encoding::*;
    [
        ("u8", U8), ("s8", S8),
        ("s16le", S16Le), ("s16be", S16Be),
        ("s24le", S24Le), ("s24be", S24Be),
        ("s32le", S32Le), ("s32be", S32Be),
        ("f32le", F32Le), ("f32be", F32Be),
        ("f64le", F64Le), ("f64be", F64Be),
        ("cu8", U8), ("cs8", S8), ("cs16", S16Le), ("cf32", F32Le),
    ]
};

#[derive(clap::Args)]
pub struct RawArgs {
    /// How each sample is stored; the formats that start with c are IQ
    #[arg(long, value_name = "FORMAT", requires = "rate", ignore_case = true, value_parser = raw_format(), help_heading = RAW)]
    raw: Option<RawFormat>,

    /// Samples a second in each channel
    #[arg(long, value_name = "HZ", value_parser = values::sample_rate(4000..=10_000_000), help_heading = RAW)]
    rate: Option<u32>,

    /// How many channels are interleaved [default: 1, or 2 for IQ]
    #[arg(long, value_name = "N", requires = "raw", value_parser = values::whole_number::<u8>(1..=64), help_heading = RAW, hide_short_help = true)]
    raw_channels: Option<u8>,

    /// The input is a band of IQ, and not audio. --centre and --dial imply this
    #[arg(long, conflicts_with = "channel", help_heading = IQ, hide_short_help = true)]
    iq: bool,

    /// The radio frequency at the band's middle; every distress channel in the band is then watched
    #[arg(long, alias = "center", value_name = "HZ", conflicts_with = "channel", value_parser = values::hertz(8300.0..=1e10), help_heading = IQ, hide_short_help = true)]
    centre: Option<f64>,

    /// Watch this frequency too, in usb, lsb, am, cw or fm. If the centre is unknown, give the offset from the band's middle
    #[arg(long, value_name = "HZ[:MODE]", conflicts_with = "channel", allow_hyphen_values = true, help_heading = IQ, hide_short_help = true)]
    dial: Vec<Dial>,
}

fn raw_format() -> impl TypedValueParser<Value = RawFormat> {
    PossibleValuesParser::new(FORMATS.map(|(name, _)| name)).try_map(|typed| {
        let is_typed = |(name, _): &RawFormat| name.eq_ignore_ascii_case(&typed);
        FORMATS.into_iter().find(is_typed).ok_or("no such format")
    })
}

impl RawArgs {
    /// The format may be left to `paths`, if their names all give the same one.
    pub fn stated(&self, paths: &[PathBuf]) -> Result<Option<Raw>, Trouble> {
        let Some(rate_hz) = self.rate else {
            return Ok(None);
        };
        let mut named = Vec::from_iter(paths.iter().map(|path| Encoding::of_iq_file(path)));
        named.dedup();
        let (encoding, is_iq) = match (self.raw, &named[..]) {
            (Some((_, encoding)), _) => (encoding, self.iq().is_some()),
            (None, &[Some(encoding)]) => (encoding, true),
            _ => {
                return Err(Trouble::new(
                    "--rate is for input with no header",
                    "give its --raw format too, or leave out --rate",
                ));
            }
        };
        let channel_count = self.raw_channels.map(usize::from);
        require(
            !is_iq || channel_count.is_none_or(|count| count == 2),
            "IQ has two channels",
            "leave out --raw-channels",
        )?;
        Ok(Some(match is_iq {
            true => Raw::iq(encoding, rate_hz),
            false => Raw::new(encoding, rate_hz, channel_count.unwrap_or(1)),
        }))
    }

    pub fn iq(&self) -> Option<IqOptions> {
        let is_complex = self.raw.is_some_and(|(name, _)| name.starts_with('c'));
        let mut options = IqOptions::default();
        (options.centre_hz, options.dials) = (self.centre, self.dial.clone());
        (is_complex || self.iq || self.centre.is_some() || !self.dial.is_empty()).then_some(options)
    }
}
