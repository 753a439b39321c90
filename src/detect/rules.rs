//! The few hard rules, which no fit can vouch for.

use super::candidate::{Candidate, Evidence};
use super::event::{AlarmKind, Verdict};
use super::limits::{
    DASH_SECONDS, OLDEST_WARNING_SECONDS, PERIOD_SECONDS, SHORTEST_WARNING_SECONDS, SPACE_SECONDS,
    SPACING_HZ, is_period_in, tone_band_hz,
};
use super::recent::RecentAudio;
use super::span::Span;
use super::spectrogram::{NOISE_DEVIATION, bin_at};
use crate::spec::{DASHES_TO_RING, NAVIGATIONAL_WARNING_SECONDS, RESPONSE_SECONDS, TONE_SECONDS};

/// Noise passes one in e^35 of the fits, of which there are about 10^14 a year.
const LEAST_NATS: f32 = 35.0;
/// Beside one real tone, noise has far fewer chances to make the other.
const LEAST_TONE_NATS: f32 = 14.0;
/// A fade or an echo may move one edge of a dash this far. The median must be within the limits.
const EDGE_ERROR_SECONDS: f64 = 0.25;
/// A line stood earlier if it was this many standard errors up, with this share of its present level.
const STANDING_ERRORS: f32 = 5.0;
const STANDING_SHARE: f32 = 0.3;

/// Why a signal that is long enough cannot begin an alarm, whatever its score.
/// `since` is the end of the last alarm.
pub(super) fn refusal(
    audio: &RecentAudio,
    candidate: &Candidate,
    evidence: Evidence,
    since: f64,
) -> Option<Verdict> {
    if evidence.nats < LEAST_NATS || evidence.weakest_nats < LEAST_TONE_NATS {
        Some(Verdict::TooFaint)
    } else if is_too_old(audio, candidate, since) {
        Some(Verdict::TooOld)
    } else {
        None
    }
}

/// Whether the pitches and the timing are within the rules, on a receiver a little off tune.
pub(super) fn is_lawful(candidate: &Candidate) -> bool {
    if candidate.kind != AlarmKind::Radiotelegraph {
        return are_lawful_tones(&candidate.tones_hz())
            && is_period_in(candidate.period_seconds(), PERIOD_SECONDS);
    }
    let tone = &candidate.tones[0];
    let lengths =
        DASH_SECONDS.start() - EDGE_ERROR_SECONDS..DASH_SECONDS.end() + EDGE_ERROR_SECONDS;
    let lawful_spaces = tone.neighbours().filter(|[earlier, later]| {
        earlier.space.seconds() < SPACE_SECONDS.end() + EDGE_ERROR_SECONDS
            && lengths.contains(&earlier.mark.seconds())
            && lengths.contains(&later.mark.seconds())
    });
    lawful_spaces.count() >= DASHES_TO_RING - 1
        && DASH_SECONDS.contains(&tone.mark_seconds())
        && tone.space_seconds() < *SPACE_SECONDS.end()
}

/// For the upper tone alone, or for both.
pub(super) fn are_lawful_tones(tones_hz: &[f64]) -> bool {
    let mut spacings = tones_hz.array_windows().map(|[upper, lower]| upper - lower);
    (0..tones_hz.len()).all(|tone| tone_band_hz(tone).contains(&tones_hz[tone]))
        && spacings.all(|hz| SPACING_HZ.contains(&hz))
}

pub(super) fn is_long_enough(candidate: &Candidate) -> bool {
    let seconds = candidate.span().seconds();
    match candidate.kind {
        AlarmKind::Radiotelephone => seconds > RESPONSE_SECONDS.start() + TONE_SECONDS / 2.0,
        AlarmKind::NavigationalWarning => seconds > SHORTEST_WARNING_SECONDS,
        AlarmKind::Radiotelegraph => candidate.tones[0].cycles.len() >= DASHES_TO_RING,
    }
}

/// Whether a warning's tone was already there, unreported, longer ago than a warning lasts.
fn is_too_old(audio: &RecentAudio, candidate: &Candidate, since: f64) -> bool {
    if candidate.kind != AlarmKind::NavigationalWarning || !is_lawful(candidate) {
        return false;
    }
    let end = audio.now() - OLDEST_WARNING_SECONDS;
    let before = Span::new(end - NAVIGATIONAL_WARNING_SECONDS / 2.0, end).since(since + 1.0);
    let [before, during] = [before, candidate.span()].map(|it| audio.spectrogram.frames_in(it));
    let error = NOISE_DEVIATION / (before.len() as f32).sqrt();
    let bin = bin_at(candidate.tones_hz()[0]);
    let [before, during] = [before, during].map(|it| audio.spectrogram.excess(it, bin));
    before > (STANDING_ERRORS * error).max(STANDING_SHARE * during)
}
