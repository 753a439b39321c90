//! Gathers marks until the keying stops, and then decides whether they were Morse.

use super::marks::Mark;
use super::spell::{Element, Fist};
use super::{TICKS_PER_SECOND, median, speed};
use crate::traffic::message::{Recognized, recognize};
use crate::traffic::morse::code::DOT_SECONDS_AT_1_WPM;

/// A transmission is over after this much silence, which outlasts most fades.
pub(super) const PAUSE_TICKS: usize = 5 * TICKS_PER_SECOND;
/// A longer mark is an alarm's dash, a dash for direction finding, or someone tuning up.
const LONGEST_MARK_TICKS: usize = 6 * TICKS_PER_SECOND / 5;
/// Keying that never stops is reported in pieces of this length.
const LONGEST_TICKS: usize = 15 * 60 * TICKS_PER_SECOND;
/// How much likelier Morse must be than chance, in nats: in all, and for each mark.
const LEAST_EVIDENCE: f32 = 10.0;
const LEAST_EVIDENCE_PER_MARK: f32 = 0.15;
const SNR_BANDWIDTH_HZ: f64 = 3000.0;

/// One transmission. Times count from the first sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Heard {
    pub start_seconds: f64,
    pub end_seconds: f64,
    /// Upper case, with `*` for a sign that could not be read.
    pub text: String,
    pub wpm: f64,
    pub pitch_hz: f64,
    /// Key-down power over the noise in 3 kHz.
    pub snr_db: f64,
    /// Its kind and call signs, where the text has one of the rules' forms.
    pub recognized: Option<Recognized>,
}

#[derive(Default)]
pub(super) struct Transmission {
    marks: Vec<Mark>,
}

impl Transmission {
    pub fn is_empty(&self) -> bool {
        self.marks.is_empty()
    }

    pub fn has_paused_by(&self, tick: usize) -> bool {
        self.marks
            .last()
            .is_some_and(|last| tick > last.end + PAUSE_TICKS)
    }

    /// Adds a mark, and returns the transmission before it if it cannot be part of that.
    pub fn add(&mut self, mark: Mark, pitch_hz: f32) -> Option<Heard> {
        if mark.end - mark.start > LONGEST_MARK_TICKS {
            return self.close(pitch_hz);
        }
        // Successive reviews may both have found it.
        if self.marks.last().is_some_and(|last| mark.start <= last.end) {
            return None;
        }
        let is_full = self
            .marks
            .first()
            .is_some_and(|first| mark.start > first.start + LONGEST_TICKS);
        let heard = (is_full || self.has_paused_by(mark.start)).then(|| self.close(pitch_hz));
        self.marks.push(mark);
        heard.flatten()
    }

    pub fn close(&mut self, pitch_hz: f32) -> Option<Heard> {
        read(&std::mem::take(&mut self.marks), pitch_hz)
    }
}

fn read(marks: &[Mark], pitch_hz: f32) -> Option<Heard> {
    let (first, last) = (marks.first()?, marks.last()?);
    let spans: Vec<_> = marks.iter().map(|mark| mark.start..mark.end).collect();
    let dots = speed::follow(&spans).dot_ticks;
    let element = |at: usize| Element {
        mark: spans[at].len() as f32 / dots[at],
        space: spans
            .get(at + 1)
            .map(|next| (next.start - spans[at].end) as f32 / dots[at]),
    };
    let elements: Vec<Element> = (0..spans.len()).map(element).collect();
    let fist = Fist::learn(&elements);

    let chance = chance_likelihood(spans.iter().map(|span| span.len()))
        + chance_likelihood(spans.windows(2).map(|pair| pair[1].start - pair[0].end));
    let evidence = fist.likelihood(&elements) - chance;
    let text = fist.spell(&elements);
    let seconds = |ticks: f64| ticks / TICKS_PER_SECOND as f64;
    let snr = f64::from(median(marks.iter().map(|mark| mark.snr))) * TICKS_PER_SECOND as f64
        / SNR_BANDWIDTH_HZ;
    if evidence < LEAST_EVIDENCE.max(LEAST_EVIDENCE_PER_MARK * marks.len() as f32) {
        return None;
    }
    Some(Heard {
        start_seconds: seconds(first.start as f64),
        end_seconds: seconds(last.end as f64),
        recognized: recognize(&text),
        text,
        wpm: DOT_SECONDS_AT_1_WPM / seconds(f64::from(median(dots) * fist.dot())),
        pitch_hz: pitch_hz.into(),
        snr_db: 10.0 * snr.log10(),
    })
}

/// The log-likelihood of lengths that scatter about one value, as those of noise or a beeper do.
fn chance_likelihood(ticks: impl Iterator<Item = usize>) -> f32 {
    const LEAST_VARIANCE: f32 = 0.06 * 0.06;
    let logarithms: Vec<f32> = ticks.map(|ticks| (ticks as f32).ln()).collect();
    let count = logarithms.len().max(1) as f32;
    let mean = logarithms.iter().sum::<f32>() / count;
    let variance = logarithms
        .iter()
        .map(|logarithm| (logarithm - mean).powi(2))
        .sum::<f32>()
        / count;
    -0.5 * count * (1.0 + (std::f32::consts::TAU * variance.max(LEAST_VARIANCE)).ln())
}
