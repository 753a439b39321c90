//! Gathers marks until the keying stops, and then decides whether they were Morse.

use std::ops::Range;

use super::fist::{Fist, MarkAndSpace};
use super::marks::MorseMark;
use super::plausibility::{Interpretation, is_one_tone};
use super::speed;
use super::spell::spell;
use super::tick::{TICKS_PER_SECOND, TickNumber};
use crate::dsp::statistics::median;
use crate::spec::SNR_BANDWIDTH_HZ;
use crate::traffic::message::{Recognized, recognize};
use crate::traffic::morse::code::DOT_SECONDS_AT_1_WPM;

/// A transmission is over after this much silence, which outlasts most fades.
pub(super) const PAUSE_TICKS: TickNumber = 5 * TICKS_PER_SECOND;
/// A longer mark is an alarm's dash, a dash for direction finding, or someone tuning up.
const LONGEST_MARK_TICKS: TickNumber = 6 * TICKS_PER_SECOND / 5;
/// Keying that never stops is reported in pieces of this length.
const LONGEST_TICKS: TickNumber = 15 * 60 * TICKS_PER_SECOND;
/// A sudden change of speed by this ratio is another operator.
const HANDOVER_RATIO: f32 = 1.25;
/// A stray mark has less than this share of the power of the keying beside it.
const STRAY_POWER: f32 = 0.25;

/// A Morse transmission as it was received. Times count from the first sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReceivedMorse {
    /// When its first mark began.
    pub start_seconds: f64,
    /// When its last mark ended.
    pub end_seconds: f64,
    /// Upper case, with `*` for a sign that could not be read.
    pub text: String,
    /// Its speed in words a minute.
    pub wpm: f64,
    /// The pitch of its tone.
    pub pitch_hz: f64,
    /// Key-down power over the noise in 3 kHz.
    pub snr_db: f64,
    /// Its kind and call signs, where the text has one of the rules' forms.
    pub recognized: Option<Recognized>,
}

#[derive(Default)]
pub(super) struct Transmission {
    marks: Vec<MorseMark>,
}

impl Transmission {
    pub fn is_empty(&self) -> bool {
        self.marks.is_empty()
    }

    fn end_tick(&self) -> Option<TickNumber> {
        Some(self.marks.last()?.ticks.end)
    }

    pub fn has_paused_by(&self, tick: TickNumber) -> bool {
        self.end_tick().is_some_and(|end| tick > end + PAUSE_TICKS)
    }

    /// Adds a mark, and returns what went before it if it cannot be part of that.
    pub fn add(&mut self, mark: MorseMark, pitch_hz: f32) -> Vec<ReceivedMorse> {
        if mark.length_ticks() > LONGEST_MARK_TICKS {
            return self.close(pitch_hz);
        }
        let start = mark.ticks.start;
        let is_over = self.is_full_by(start) || self.has_paused_by(start);
        let heard = is_over.then(|| self.close(pitch_hz));
        // Successive reviews may both have found it.
        if self.end_tick().is_none_or(|end| start > end) {
            self.marks.push(mark);
        }
        heard.unwrap_or_default()
    }

    /// A long transmission is cut at what seems a word space, or failing that a minute later.
    fn is_full_by(&self, tick: TickNumber) -> bool {
        let [first, .., last] = &self.marks[..] else {
            return false;
        };
        let length = tick - first.ticks.start;
        let lately = self.marks.iter().rev().take(20);
        let dash = lately.map(|mark| mark.length_ticks()).max().unwrap_or(0);
        let ends_word = tick - last.ticks.end > 3 * dash / 2;
        length > LONGEST_TICKS + if ends_word { 0 } else { 60 * TICKS_PER_SECOND }
    }

    /// Reads what has been gathered: one transmission for each operator who took a turn.
    pub fn close(&mut self, pitch_hz: f32) -> Vec<ReceivedMorse> {
        let marks = std::mem::take(&mut self.marks);
        let spans = spans(&marks);
        let dots = speed::follow(&spans).dot_ticks;
        let is_handover =
            |&at: &usize| dots[at].max(dots[at - 1]) > HANDOVER_RATIO * dots[at].min(dots[at - 1]);
        // The change of speed is only placed to within a few marks, but a handover has a pause.
        let space_before = |at: usize| spans[at].start - spans[at - 1].end;
        let pause_near = |at: usize| {
            (at.saturating_sub(4).max(1)..spans.len().min(at + 5))
                .max_by_key(|&at| space_before(at))
        };
        let mut cuts: Vec<usize> = (1..marks.len())
            .filter(is_handover)
            .filter_map(pause_near)
            .chain([0, marks.len()])
            .collect();
        cuts.sort_unstable();
        cuts.windows(2)
            .filter_map(|cut| read(without_strays(&marks[cut[0]..cut[1]]), pitch_hz))
            .collect()
    }
}

/// The marks' ticks, counted from the start of the first.
fn spans(marks: &[MorseMark]) -> Vec<Range<usize>> {
    let since_first = |tick| (tick - marks[0].ticks.start) as usize;
    let span = |mark: &MorseMark| since_first(mark.ticks.start)..since_first(mark.ticks.end);
    marks.iter().map(span).collect()
}

/// Drops a mark or two that stand apart at either end and are much weaker than the keying next to
/// them. They are noise, which inside a transmission would have had to fit its rhythm.
fn without_strays(mut marks: &[MorseMark]) -> &[MorseMark] {
    const NEIGHBOURS: usize = 5;
    let are_strays = |outer: &[MorseMark], space: TickNumber, inner: &[MorseMark]| {
        let usual_ticks = median(inner.iter().map(|mark| mark.length_ticks() as f32));
        let usual_snr = median(inner.iter().map(|mark| mark.snr));
        space as f32 > 1.5 * usual_ticks
            && outer.iter().all(|mark| mark.snr < STRAY_POWER * usual_snr)
    };
    while marks.len() >= NEIGHBOURS + 2 {
        let space_before = |at: usize| marks[at].ticks.start - marks[at - 1].ticks.end;
        let head = (1..=2)
            .find(|&at| are_strays(&marks[..at], space_before(at), &marks[at..][..NEIGHBOURS]));
        let tail = (marks.len() - 2..marks.len())
            .find(|&at| are_strays(&marks[at..], space_before(at), &marks[at - NEIGHBOURS..at]));
        marks = match (head, tail) {
            (Some(at), _) => &marks[at..],
            (_, Some(at)) => &marks[..at],
            (None, None) => break,
        };
    }
    marks
}

fn read(marks: &[MorseMark], pitch_hz: f32) -> Option<ReceivedMorse> {
    let spans = spans(marks);
    let (first, last) = (&marks.first()?.ticks, &marks.last()?.ticks);
    let tempo = speed::follow(&spans);
    let weight = tempo.weight_ticks;
    let element = |(at, dot): (usize, &f32)| MarkAndSpace {
        mark: (spans[at].len() as f32 - weight).max(1.0) / dot,
        space: spans
            .get(at + 1)
            .map(|next| ((next.start - spans[at].end) as f32 + weight).max(1.0) / dot),
    };
    let elements: Vec<MarkAndSpace> = tempo.dot_ticks.iter().enumerate().map(element).collect();
    let fist = Fist::learn(&elements);

    let reading = Interpretation {
        elements: &elements,
        fist: &fist,
        dot_ticks: median(tempo.dot_ticks) * fist.dot(),
        snr: median(marks.iter().map(|mark| mark.snr)),
    };
    let text = reading
        .is_keyed_like_morse()
        .then(|| spell(&fist, &elements))?;
    let recognized = recognize(&text);
    // A call in one of the rules' forms is no accident, however odd the rest of the text.
    let is_call = recognized
        .as_ref()
        .is_some_and(|call| call.from.is_some() || text.contains("SOS SOS"));
    let is_heard = recognized.is_some() || reading.stands_out();
    if !(is_call || is_heard && is_one_tone(marks) && reading.bears_out(&text)) {
        return None;
    }
    let seconds = |ticks: f64| ticks / TICKS_PER_SECOND as f64;
    Some(ReceivedMorse {
        start_seconds: seconds(first.start as f64),
        end_seconds: seconds(last.end as f64),
        recognized,
        text,
        wpm: DOT_SECONDS_AT_1_WPM / seconds(reading.dot_ticks.into()),
        pitch_hz: pitch_hz.into(),
        snr_db: 10.0
            * (f64::from(reading.snr) * TICKS_PER_SECOND as f64 / SNR_BANDWIDTH_HZ).log10(),
    })
}
