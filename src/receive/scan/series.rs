//! Which files are the pieces of one recording, and in what order.

use std::collections::{HashMap, HashSet};
use std::time::SystemTime;

use super::inputs::ScanInput;
use crate::audio::file::{Metadata, Zone, text_before_time};
use crate::receive::timetable::seconds_between;

/// Names give whole seconds, so two that are right may be nearly a second out.
const ROUNDING_SECONDS: f64 = 0.999;
/// How far a receiver's sample clock may be from the clock that names its files.
const CLOCK_ERROR: f64 = 500e-6;

/// A file that has been read, and whose time of day is known.
#[derive(Clone)]
pub(super) struct TimedFile {
    pub(super) name: String,
    pub(super) frequency_hz: Option<f64>,
    pub(super) utc: SystemTime,
    pub(super) seconds: f64,
}

impl TimedFile {
    /// The time from its end to `utc`, which is zero if they abut and negative if they overlap.
    pub(super) fn gap_seconds(&self, utc: SystemTime) -> f64 {
        let gap = seconds_between(self.utc, utc) - self.seconds;
        let tolerance = ROUNDING_SECONDS.max(CLOCK_ERROR * self.seconds);
        if gap.abs() <= tolerance { 0.0 } else { gap }
    }
}

/// The names of the first two files on one frequency of which one starts as the other ends.
pub(super) fn first_abutting(files: &mut [TimedFile]) -> Option<[&str; 2]> {
    files.sort_by_cached_key(|it| (it.frequency_hz.map(f64::to_bits), it.utc, it.name.clone()));
    let abut = |[a, b]: &&[TimedFile; 2]| {
        a.frequency_hz == b.frequency_hz && a.utc < b.utc && a.gap_seconds(b.utc) == 0.0
    };
    let [first, second] = files.array_windows().find(abut)?;
    Some([&first.name, &second.name])
}

/// What the files of one series have in common.
#[derive(PartialEq, Eq, Hash)]
enum SeriesKey {
    /// A pipe, by its place among the inputs.
    Alone(usize),
    Files {
        frequency_bits: Option<u64>,
        is_iq: bool,
        is_timed: bool,
        receiver: Option<String>,
    },
}

/// Sorts the inputs into series, each in the order of its times.
pub(super) fn arrange<'a>(
    inputs: &'a [ScanInput],
    zone: Option<&Zone>,
    metadata_of: impl Fn(&ScanInput) -> Metadata,
) -> Vec<Vec<&'a ScanInput>> {
    // What opens several names tells one receiver from another. What opens only one is a label.
    let audio = inputs.iter().filter(|input| input.is_meant_as_audio());
    let (prefixes, mut seen) = (audio.map(|it| text_before_time(&it.path)), HashSet::new());
    let receivers = HashSet::<_>::from_iter(prefixes.flatten().filter_map(|it| seen.replace(it)));
    let (mut places, mut all) = (HashMap::new(), Vec::new());
    for (index, input) in inputs.iter().enumerate() {
        let metadata = (!input.is_pipe()).then(|| metadata_of(input));
        let utc = metadata.and_then(|it| Some(it.start?.utc(zone)));
        let key = metadata.map_or(SeriesKey::Alone(index), |it| SeriesKey::Files {
            frequency_bits: it.frequency_hz.map(f64::to_bits),
            is_iq: it.is_iq == Some(true),
            is_timed: utc.is_some(),
            receiver: text_before_time(&input.path).filter(|it| receivers.contains(it)),
        });
        let place = *places.entry(key).or_insert(all.len());
        all.resize_with(all.len().max(place + 1), Vec::new);
        all[place].push((utc, input));
    }
    all.into_iter().map(in_order).collect()
}

/// Files with no time stay as they were given, unless they are numbered: 9 then comes before 10.
fn in_order(mut files: Vec<(Option<SystemTime>, &ScanInput)>) -> Vec<&ScanInput> {
    let letters = |input: &ScanInput| input.source().replace(|c: char| c.is_ascii_digit(), "");
    let audio = files.iter().filter(|it| it.1.is_meant_as_audio());
    let patterns = Vec::from_iter(audio.map(|it| letters(it.1)));
    let is_numbered = patterns.array_windows().all(|[a, b]| a == b);
    files.sort_by_cached_key(|&(utc, input)| {
        let name = input.source();
        let numbers = name.split(|c: char| !c.is_ascii_digit());
        let numbers = numbers.filter(|_| is_numbered);
        (utc, Vec::from_iter(numbers.flat_map(str::parse::<u128>)))
    });
    files.into_iter().map(|(_, input)| input).collect()
}
