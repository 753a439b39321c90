//! What else is on the band, around the tones and before them.

use std::ops::Range;

use super::Candidate;
use super::turns::{NOISE_DEVIATIONS, Turns, capped_mean};
use crate::detect::scene::Scene;
use crate::detect::span::Span;
use crate::detect::spectrogram::{BINS, NOISE_DEVIATION, Spectrogram, bin_at};
use crate::spec::NAVIGATIONAL_WARNING_SECONDS;

/// A line stood earlier if it was this many standard errors up, with this share of its present level.
const STANDING_ERRORS: f32 = 5.0;
const STANDING_SHARE: f32 = 0.3;
/// The rests of most true alarms stand no higher than this, in standard errors.
const USUAL_REST_DEVIATIONS: f32 = 1.3;
/// Wide-shift teleprinters use 850 Hz, which few generators come near. When faint, their data is
/// lost in the noise, and all that shows is two lines that flicker in turn.
const WIDE_SHIFT_HZ: Range<f64> = 847.0..853.0;
/// The skirts of a keyed line reach this many bins (190 Hz), and matter from this level (about -15 dB).
const SKIRT_BINS: usize = 48;
const LOUD_EXCESS: f32 = 1.5;

/// What the tones must be told from.
pub(super) enum Background {
    /// `suspicion` is how far the rests stand above the usual, in standard errors, as under faint FSK.
    Noise {
        suspicion: f32,
    },
    Restless,
    SameTones,
}

impl Background {
    pub fn of(scene: &Scene, turns: &Turns) -> Self {
        let (span, spectrogram) = (turns.span(), &scene.spectrogram);
        let pitches_hz = [0, 1].map(|tone| turns.tones[tone].pitch().hz_at(span.start));
        let stood_for = |seconds: f64| {
            let before = Span::new(span.start - seconds, span.start - 0.5);
            stood(spectrogram, pitches_hz, before, span)
        };
        if stood_for(6.0) || stood_for(24.0) {
            return Self::SameTones;
        }

        let rest_deviations = (capped_mean(turns.run().iter().map(|turn| turn.rests[1])) - 1.0)
            * (turns.run().len() as f32).sqrt();
        let is_plain_noise = rest_deviations < NOISE_DEVIATIONS
            && !WIDE_SHIFT_HZ.contains(&(pitches_hz[0] - pitches_hz[1]))
            && pitches_hz
                .iter()
                .all(|&hz| spectrogram.has_steady_noise(span, hz))
            && !pitches_hz
                .iter()
                .all(|&hz| is_on_a_skirt(spectrogram, span, hz));
        if is_plain_noise {
            Self::Noise {
                suspicion: (rest_deviations - USUAL_REST_DEVIATIONS).max(0.0),
            }
        } else {
            Self::Restless
        }
    }
}

/// Whether a tone was already there, unreported, longer ago than a warning lasts. It has had its
/// chance, and a look-alike that was judged for minutes on end would pass at last.
pub(super) fn is_too_old(scene: &Scene, candidate: &Candidate, fence_seconds: f64) -> bool {
    let end = scene.now() - NAVIGATIONAL_WARNING_SECONDS - 3.0;
    let before = Span::new(end - NAVIGATIONAL_WARNING_SECONDS, end).since(fence_seconds + 1.0);
    stood(
        &scene.spectrogram,
        [candidate.pitches[0].hz],
        before,
        scene.last(6.0, 0.0),
    )
}

fn stood<const N: usize>(
    spectrogram: &Spectrogram,
    pitches_hz: [f64; N],
    before: Span,
    during: Span,
) -> bool {
    let [before, during] = [before, during].map(|span| spectrogram.frames_in(span));
    let error = NOISE_DEVIATION / (before.len() as f32).sqrt();
    let [before, during] = [before, during]
        .map(|frames| pitches_hz.map(|hz| spectrogram.excess(frames.clone(), bin_at(hz))));
    before.iter().sum::<f32>() > STANDING_ERRORS * error
        && (0..N).all(|tone| before[tone] > STANDING_SHARE * during[tone])
}

/// Beside a loud line of FSK, what looks like noise is its sidebands, which have peaks of their own.
fn is_on_a_skirt(spectrogram: &Spectrogram, span: Span, hz: f64) -> bool {
    let first_bin = bin_at(hz).clamp(SKIRT_BINS, BINS - SKIRT_BINS) - SKIRT_BINS;
    let excesses =
        spectrogram.excesses::<{ 2 * SKIRT_BINS }>(spectrogram.frames_in(span), first_bin);
    let loud = LOUD_EXCESS.max(2.0 * excesses[SKIRT_BINS]);
    excesses.into_iter().any(|excess| excess > loud)
}
