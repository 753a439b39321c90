//! How the candidate was found, and how its pitches and lengths compare with the rules' own.

use super::scale::{Measurements, compress, octaves};
use crate::detect::candidate::{Candidate, Search};
use crate::detect::event::AlarmKind;
use crate::detect::limits::TONES_HZ;
use crate::detect::recent::RecentAudio;
use crate::detect::rules::is_lawful;
use crate::detect::span::Span;
use crate::dsp::statistics::{mean, spread};
use crate::spec::{DASH_SECONDS, SPACE_SECONDS, TONE_SECONDS};

pub(super) fn measure(audio: &RecentAudio, candidate: &Candidate, out: &mut Measurements) {
    let (tone, span, period) = (
        &candidate.tones[0],
        candidate.span(),
        candidate.period_seconds(),
    );
    let searches = [Search::Long, Search::Wide, Search::Following];
    out.add(
        "search",
        searches.map(|it| f32::from(it == candidate.search)),
    );
    out.add("lawful", [f32::from(is_lawful(candidate))]);
    out.add("cycles", [2.0 * octaves(tone.cycles.len() as f32 / 8.0)]);
    out.add("age", [compress((audio.now() - span.end) as f32, 0.3)]);
    let drift_hz = tone.pitch.drift_hz_per_second * span.seconds();
    out.add("drift", [compress(drift_hz.abs() as f32, 2.0)]);

    let periods = tone.neighbours().map(|[a, b]| b.mark.end - a.mark.end);
    let (_, jitter) = spread(periods.map(|seconds| (seconds / period) as f32));
    out.add("jitter", [compress(jitter, 0.005)]);

    let error = |seconds: f64, nominal: f64| compress((seconds / nominal).ln() as f32, 0.03);
    if candidate.kind == AlarmKind::Radiotelegraph {
        out.summarize(
            "dash_error",
            tone.marks().map(|it| error(it.seconds(), DASH_SECONDS)),
        );
        let spaces = tone.neighbours().map(|[cycle, _]| cycle.space.seconds());
        out.summarize("space_error", spaces.map(|it| error(it, SPACE_SECONDS)));
        let heard = tone.cycles.len() as f64 * period / (span.seconds() + tone.space_seconds());
        out.add("heard_share", [heard as f32]);
        return;
    }

    let period_error = error(period, 2.0 * TONE_SECONDS);
    let mark_error = error(tone.mark_seconds(), period / 2.0);
    out.add(
        "period_error",
        [period_error, period_error.abs(), mark_error],
    );
    let tones_hz = candidate.tones_hz();
    let error_hz = |tone: usize| (tones_hz[tone] - TONES_HZ[tone]) as f32;
    out.add(
        "pitch_error",
        [error_hz(0) / 100.0, compress(error_hz(0).abs(), 30.0)],
    );
    if let [upper, lower] = &candidate.tones[..] {
        let spacing_error_hz = error_hz(0) - error_hz(1);
        out.add(
            "spacing_error",
            [spacing_error_hz / 50.0, spacing_error_hz.abs() / 50.0],
        );
        // In periods, from where it would be if the tones took turns exactly.
        let lags = upper.marks().zip(lower.marks());
        let lag = |(upper, lower): (Span, Span)| (lower.centre() - upper.centre()) / period;
        let lag_error = (mean(lags.map(lag)).rem_euclid(1.0) - 0.5) as f32;
        out.add(
            "lag_error",
            [4.0 * lag_error, compress(lag_error.abs(), 0.02)],
        );
    }
}
