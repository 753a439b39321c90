//! What the path did to an alarm, which must not be held against its sender.

use super::element::Element;
use super::envelope::{POINTS, ToneEnvelope};
use crate::dsp::statistics::{mean, median};

/// Fades this deep can pass for the ends of elements.
const DEEP_FADE_DB: f64 = 6.0;
/// Under this, noise hides fades.
const WEAK_SNR_DB: f64 = 0.0;
/// An echo at this share of a tone's amplitude moves its edges and its level.
const LOUD_ECHO: f64 = 0.06;
/// Static is looked for in blocks of this length.
const CRASH_POINTS: usize = (0.005 * POINTS) as usize;

/// Something that spoils a recording from end to end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Impairment {
    Fading,
    Echo,
    Weakness,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Reception {
    pub(super) snr_db: f64,
    /// How far the level rises and falls.
    pub(super) swing_db: f64,
    pub(super) impairment: Option<Impairment>,
    /// When static was as loud as the alarm.
    pub(super) crashes_seconds: Vec<f64>,
}

impl Reception {
    /// From an envelope for each tone, and the elements that were found in them.
    pub(super) fn new(envelopes: &[ToneEnvelope], elements: &[Element]) -> Self {
        let swings_db = envelopes.iter().map(ToneEnvelope::swing_db);
        let swing_db = swings_db.fold(0.0, f64::max);
        let snr_db = mean(envelopes.iter().map(ToneEnvelope::snr_db));
        let impairment = if swing_db > DEEP_FADE_DB {
            Some(Impairment::Fading)
        } else if (0..envelopes.len()).any(|tone| echoes(&envelopes[tone], tone, elements)) {
            Some(Impairment::Echo)
        } else {
            let is_weak = snr_db < WEAK_SNR_DB || envelopes.iter().any(ToneEnvelope::is_rough);
            is_weak.then_some(Impairment::Weakness)
        };
        Self {
            snr_db,
            swing_db,
            impairment,
            crashes_seconds: crashes(envelopes),
        }
    }
}

/// Whether a tone lingers after its end, more than it sounds before its start.
fn echoes(envelope: &ToneEnvelope, tone: usize, elements: &[Element]) -> bool {
    let around = |at: f64| mean(envelope.amplitudes(envelope.points(at - 0.01..at + 0.01)));
    let own = Vec::from_iter(elements.iter().filter(|element| element.tone == tone));
    let lingers = |delay_seconds: f64| {
        let excess = own
            .array_windows()
            .map(|[before, after]| (before.end.value, after.start.value))
            .filter(|(end, start)| start - end > 3.0 * delay_seconds)
            .map(|(end, start)| around(end + delay_seconds) - around(start - delay_seconds));
        median(excess) > LOUD_ECHO * envelope.level + envelope.roughness / 3.0
    };
    let nearest_seconds = 0.02 + 1.5 * envelope.width as f64 / POINTS;
    // An echo that builds a tone up makes it seem to start late, so look further out as well.
    lingers(nearest_seconds) || lingers(3.0 * nearest_seconds)
}

/// The moments at which the band holds, besides whichever tone is sounding, as much again.
fn crashes(envelopes: &[ToneEnvelope]) -> Vec<f64> {
    let remainder = |block: usize| {
        let beside = |envelope: &ToneEnvelope| {
            let points = block * CRASH_POINTS..(block + 1) * CRASH_POINTS;
            mean(points.map(|point| (envelope.wide[point] - envelope.smooth[point]).norm_sqr()))
        };
        envelopes.iter().map(beside).fold(f64::INFINITY, f64::min)
    };
    let powers = Vec::from_iter((0..envelopes[0].wide.len() / CRASH_POINTS).map(remainder));
    let loud = (envelopes.iter().map(|envelope| envelope.level.powi(2)))
        .fold(4.0 * median(powers.iter().copied()), f64::max);
    let blocks = (0..powers.len()).filter(|&block| powers[block] > loud);
    let seconds = |block| envelopes[0].seconds((block * CRASH_POINTS) as f64);
    blocks.map(seconds).collect()
}
