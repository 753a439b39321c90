//! What else is on the band, around the tones and before them.

use super::candidate::ToneCandidate;
use super::turns::{Turns, capped_mean};
use crate::detect::limits::OLDEST_WARNING_SECONDS;
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::spectrogram::{NOISE_DEVIATION, Spectrogram, bin_at};
use crate::dsp::statistics::mean;
use crate::spec::NAVIGATIONAL_WARNING_SECONDS;

/// A line stood earlier if it was this many standard errors up, with this share of its present level.
const STANDING_ERRORS: f32 = 5.0;
const STANDING_SHARE: f32 = 0.3;
/// In plain noise, the bins this far to each side of a tone (190 Hz) have been level for this long,
/// within this many standard errors. A room's resonances, hum and other signals all stand out.
const NEIGHBOUR_BINS: usize = 48;
const LEVEL_SECONDS: f64 = 30.0;
const GREATEST_ROUGHNESS: f32 = 1.3;
/// A tone's own keying spreads it this far, and that of FSK this much further.
const OWN_BINS: usize = 2;
const SKIRT_BINS: usize = 8;
/// The rests and skirts of nine true alarms in ten stand no higher than this, in standard errors.
const USUAL_LEAKAGE_ERRORS: f32 = 0.6;

/// What the tones must be told from.
pub(super) enum ToneBackground {
    /// Plain noise, and how much more of the tones than usual is in their rests and beside them.
    Noise { leakage_errors: f32 },
    /// Static, speech, a room or other signals.
    Restless,
    /// The same two pitches, before the run began.
    SameTones,
}

impl ToneBackground {
    pub fn of(audio: &RecentAudio, turns: &Turns) -> Self {
        let (span, spectrogram) = (turns.span(), &audio.spectrogram);
        let pitches_hz = [0, 1].map(|tone| turns.tones[tone].pitch().hz_at(span.start));
        let stood_for = |seconds: f64| {
            let before = Span::new(span.start - seconds, span.start - 0.5);
            stood(spectrogram, pitches_hz, before, span)
        };
        if stood_for(6.0) || stood_for(24.0) {
            Self::SameTones
        } else if is_level(audio, turns)
            && pitches_hz
                .iter()
                .all(|&hz| spectrogram.has_steady_noise(span, hz))
        {
            let leakage_errors =
                (leakage_errors(spectrogram, turns) - USUAL_LEAKAGE_ERRORS).max(0.0);
            Self::Noise { leakage_errors }
        } else {
            Self::Restless
        }
    }
}

/// Whether the spectrum around the tones is as level as that of plain noise.
fn is_level(audio: &RecentAudio, turns: &Turns) -> bool {
    // The end may be the silence that closes the input.
    let span = audio.last(LEVEL_SECONDS, 0.0).trimmed(0.7);
    let errors = errors_beside(&audio.spectrogram, turns, span, NEIGHBOUR_BINS);
    mean(errors.map(|errors| errors * errors)).sqrt() < GREATEST_ROUGHNESS
}

/// How far the tones' rests and their skirts stand above the noise, each in standard errors.
fn leakage_errors(spectrogram: &Spectrogram, turns: &Turns) -> f32 {
    let rests = turns.run().iter().map(|turn| turn.rests[1]);
    let in_rests = (capped_mean(rests) - 1.0) * (turns.run().len() as f32).sqrt();
    // Of the two skirts of each tone, half of the bins are independent.
    let independent_bins = (2 * (SKIRT_BINS - OWN_BINS)) as f32;
    in_rests
        + mean(errors_beside(spectrogram, turns, turns.span(), SKIRT_BINS))
            * independent_bins.sqrt()
}

/// The mean level of each bin within `reach` of a tone but not its own, in standard errors.
fn errors_beside(
    spectrogram: &Spectrogram,
    turns: &Turns,
    span: Span,
    reach: usize,
) -> impl Iterator<Item = f32> {
    let frames = spectrogram.frames_in(span);
    let error = NOISE_DEVIATION / (frames.len() as f32).sqrt();
    let centres = turns.tones_hz().into_iter().map(bin_at);
    centres
        .flat_map(move |centre| {
            (OWN_BINS + 1..=reach).flat_map(move |away| [centre - away, centre + away])
        })
        .map(move |bin| spectrogram.excess(frames.clone(), bin) / error)
}

/// Whether a tone was already there, unreported, longer ago than a warning lasts.
pub(super) fn is_too_old(
    audio: &RecentAudio,
    candidate: &ToneCandidate,
    since_seconds: f64,
) -> bool {
    let end = audio.now() - OLDEST_WARNING_SECONDS;
    let before = Span::new(end - NAVIGATIONAL_WARNING_SECONDS, end).since(since_seconds + 1.0);
    stood(
        &audio.spectrogram,
        [candidate.pitches[0].hz],
        before,
        audio.last(6.0, 0.0),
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
