//! Picks out the tracks that could be an alarm, however far outside the rules.

use std::ops::Range;

use super::excerpt::Interval;
use super::tracks::ToneTrack;
use super::waveform::Waveform;
use crate::dsp::statistics::median;
use crate::spec;

/// Longer than any dash of Morse code.
pub(super) const SHORTEST_DASH_SECONDS: f64 = 0.8;
/// A series of dashes survives the loss of one.
pub(super) const LONGEST_SPACE_SECONDS: f64 = 8.0;
const LONGEST_TONE_SECONDS: f64 = 2.0;
/// A two-tone alarm survives a break of this long.
const LONGEST_BREAK_SECONDS: f64 = 3.0;
/// From one track's end to the start of the next tone's. Tracks overrun their tones a little.
pub(super) const HANDOVER_SECONDS: Range<f64> = -0.12..0.3;
/// Speech and music seldom hold two pitches in turn for this many changes.
pub(super) const FEWEST_HANDOVERS: usize = 8;
/// How far a tone may be from the rule's, as a ratio, and still be meant for it.
const FARTHEST_RATIO: f64 = 1.45;
pub(super) const CLOSEST_TONES_HZ: f64 = 150.0;

/// Tracks of one pitch, one after another. There is at least one.
pub(super) type ToneTrain = Vec<ToneTrack>;

pub(super) fn pitch_hz(train: &[ToneTrack]) -> f64 {
    median(train.iter().map(|track| track.hz))
}

pub(super) fn span(train: &[ToneTrack]) -> Interval {
    train[0].span.start..train[train.len() - 1].span.end
}

/// Something worth measuring: one train, or an upper and a lower train of tones.
pub(super) type SignalCandidate = (Waveform, Vec<ToneTrain>);

pub(super) fn find(tracks: &[ToneTrack]) -> Vec<SignalCandidate> {
    let pulses = tracks.iter().flat_map(ToneTrack::pulses);
    let brief = pulses.filter(|pulse| pulse.seconds() <= LONGEST_TONE_SECONDS);
    let mut pulsed = trains(brief.collect(), LONGEST_BREAK_SECONDS);
    pulsed.retain(|train| train.len() >= FEWEST_HANDOVERS / 2);
    let near = |nominal_hz: f64| {
        let band_hz = nominal_hz / FARTHEST_RATIO..nominal_hz * FARTHEST_RATIO;
        (pulsed.iter()).filter(move |train| band_hz.contains(&pitch_hz(train)))
    };
    let mut found = Vec::new();
    for upper in near(spec::UPPER_TONE_HZ) {
        let pairs = near(spec::LOWER_TONE_HZ).filter_map(|lower| alternating([upper, lower]));
        found.extend(pairs.map(|trains| (Waveform::TwoTone, trains)));
    }

    // Each tone of a very slow or echoing two-tone alarm would pass for dashes.
    let is_dash = |track: &&ToneTrack| {
        let mut taken = found.iter().flat_map(|(_, trains)| trains).flatten();
        track.seconds() >= SHORTEST_DASH_SECONDS
            && !taken.any(|it| track.span.contains(&it.span.start) && same_pitch(it.hz, track.hz))
    };
    let dashes = tracks.iter().filter(is_dash).cloned().collect();
    for train in trains(dashes, LONGEST_SPACE_SECONDS) {
        if span(&train).end - span(&train).start > spec::DASH_SECONDS {
            found.push((Waveform::Dashes, vec![train]));
        }
    }
    let lone = pulsed.into_iter().filter(keeps_time).max_by_key(Vec::len);
    found.extend(lone.map(|train| (Waveform::PulsedTone, vec![train])));
    let energy = |track: &ToneTrack| track.seconds() * track.amplitude.powi(2);
    let held = tracks
        .iter()
        .filter(|it| it.seconds() >= SHORTEST_DASH_SECONDS);
    let steady = held.max_by(|a, b| energy(a).total_cmp(&energy(b)));
    found.extend(steady.map(|track| (Waveform::SteadyTone, vec![vec![track.clone()]])));
    found
}

/// Whether a train has the time of one of the alarm's tones.
fn keeps_time(train: &ToneTrain) -> bool {
    let is_in_time = |[a, b]: &&[ToneTrack; 2]| {
        let error = b.span.start - a.span.start - 2.0 * spec::TONE_SECONDS;
        error.abs() < spec::TONE_SECONDS / 4.0
            && (a.seconds() / spec::TONE_SECONDS - 1.0).abs() < 0.4
    };
    let in_time = train.array_windows().filter(is_in_time).count();
    in_time >= FEWEST_HANDOVERS && 4 * in_time > 3 * train.len()
}

fn same_pitch(a_hz: f64, b_hz: f64) -> bool {
    (a_hz - b_hz).abs() < 15.0 + 0.01 * a_hz
}

fn trains(mut tracks: Vec<ToneTrack>, longest_gap_seconds: f64) -> Vec<ToneTrain> {
    tracks.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    let (mut open, mut closed) = (Vec::<ToneTrain>::new(), Vec::new());
    for track in tracks {
        let has_ended = |it: &mut ToneTrain| track.span.start - span(it).end > longest_gap_seconds;
        closed.extend(open.extract_if(.., has_ended));
        let fits = |train: &&mut ToneTrain| {
            same_pitch(pitch_hz(&train[train.len().saturating_sub(5)..]), track.hz)
        };
        match open.iter_mut().filter(fits).max_by_key(|train| train.len()) {
            Some(train) => train.push(track),
            None => open.push(vec![track]),
        }
    }
    closed.extend(open);
    closed
}

/// The parts of an upper and a lower train that take turns, if they do.
fn alternating(pair: [&ToneTrain; 2]) -> Option<Vec<ToneTrain>> {
    let of_tone = |tone: usize| pair[tone].iter().map(move |track| (tone, track));
    let mut merged: Vec<_> = of_tone(0).chain(of_tone(1)).collect();
    merged.sort_by(|a, b| a.1.span.start.total_cmp(&b.1.span.start));
    let runs = merged
        .chunk_by(|a, b| a.0 != b.0 && HANDOVER_SECONDS.contains(&(b.1.span.start - a.1.span.end)));
    let (mut trains, mut longest) = (vec![Vec::new(); 2], 0);
    for run in runs.filter(|run| run.len() > FEWEST_HANDOVERS / 2) {
        longest = longest.max(run.len());
        for &(tone, track) in run {
            trains[tone].push(track.clone());
        }
    }
    let are_apart = pitch_hz(pair[0]) - pitch_hz(pair[1]) > CLOSEST_TONES_HZ;
    (are_apart && longest > FEWEST_HANDOVERS).then_some(trains)
}
