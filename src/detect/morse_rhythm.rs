//! Knows a character of slow Morse. At 5 wpm a figure lasts as long as a dash, and the gaps in it
//! are as brief as a fade's or a squelch's. But they keep time.

use std::iter::once;
use std::ops::Range;

use super::span::Span;
use crate::dsp::statistics::mean;

/// Nothing shorter lasts as long as a dash, at any speed that is used.
const FEWEST_ELEMENTS: usize = 4;
/// Each with its gap, a dot takes half as long as a dash. These are their shares of the longest.
const LEAST_DASH_SHARE: f64 = 0.82;
const DOT_SHARES: Range<f64> = 0.39..0.61;
/// The last element may be the only dash, and so twice as long as any before it.
const GREATEST_LAST_SHARE: f64 = 2.0;
/// Fading and a room hide the rhythm of some characters, while hardly any dash has it by chance.
const LEAST_MORSE_SHARE: f32 = 0.2;

/// Given whether each of a series of marks has the rhythm.
pub(super) fn are_morse(rhythms: impl Iterator<Item = bool>) -> bool {
    mean(rhythms.map(f32::from)) >= LEAST_MORSE_SHARE
}

/// `gap_ends` are the times at which the tone came back within the mark, the earliest first.
pub(super) fn has_morse_rhythm(mark: Span, gap_ends: impl Iterator<Item = f64> + Clone) -> bool {
    let starts = once(mark.start).chain(gap_ends.clone());
    let mut lengths = starts
        .clone()
        .zip(gap_ends)
        .map(|(start, next)| next - start);
    let longest = lengths.clone().fold(0.0, f64::max);
    let keeps_time = |length: f64| {
        length / longest > LEAST_DASH_SHARE || DOT_SHARES.contains(&(length / longest))
    };
    starts.clone().count() >= FEWEST_ELEMENTS
        && lengths.all(keeps_time)
        && starts.last() > Some(mark.end - GREATEST_LAST_SHARE * longest)
}
