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
const HANDOVER_SECONDS: Range<f64> = -0.12..0.3;
/// Speech and music seldom hold two pitches in turn for this many changes.
const FEWEST_HANDOVERS: usize = 8;
/// How far a tone may be from the rule's, as a ratio, and still be meant for it.
const FARTHEST_RATIO: f64 = 1.45;
const CLOSEST_TONES_HZ: f64 = 150.0;

/// Tracks of one pitch, one after another. There is at least one.
#[derive(Clone, Debug)]
pub(super) struct ToneTrain {
    pub(super) tracks: Vec<ToneTrack>,
}

impl ToneTrain {
    pub(super) fn hz(&self) -> f64 {
        median(self.tracks.iter().map(|track| track.hz))
    }

    pub(super) fn span(&self) -> Interval {
        self.tracks[0].span.start..self.last().span.end
    }

    fn last(&self) -> &ToneTrack {
        &self.tracks[self.tracks.len() - 1]
    }

    fn could_be(&self, nominal_hz: f64) -> bool {
        let near = (1.0 / FARTHEST_RATIO..FARTHEST_RATIO).contains(&(self.hz() / nominal_hz));
        near && self.tracks.len() >= FEWEST_HANDOVERS / 2
    }
}

/// Something worth measuring: one train, or an upper and a lower train of tones.
pub(super) struct SignalCandidate {
    pub(super) waveform: Waveform,
    pub(super) trains: Vec<ToneTrain>,
}

pub(super) fn find(tracks: &[ToneTrack]) -> Vec<SignalCandidate> {
    let mut candidates: Vec<SignalCandidate> = Vec::new();
    let pulsed = pulsed_trains(tracks);
    let near = |nominal_hz| {
        pulsed
            .iter()
            .filter(|train| train.could_be(nominal_hz))
            .collect::<Vec<_>>()
    };
    let lowers = near(spec::LOWER_TONE_HZ);
    for upper in near(spec::UPPER_TONE_HZ) {
        for lower in lowers
            .iter()
            .filter(|lower| upper.hz() - lower.hz() > CLOSEST_TONES_HZ)
        {
            candidates.extend(alternating(upper, lower));
        }
    }

    // Each tone of a very slow or echoing two-tone alarm would pass for dashes.
    let alternates = |track: &ToneTrack| {
        let mut taken = candidates.iter().flat_map(|candidate| &candidate.trains);
        taken.any(|train| {
            train.tracks.iter().any(|pulse| {
                track.span.contains(&pulse.span.start) && same_pitch(pulse.hz, track.hz)
            })
        })
    };
    let long = tracks
        .iter()
        .filter(|track| track.seconds() >= SHORTEST_DASH_SECONDS && !alternates(track));
    for train in trains(long.cloned().collect(), LONGEST_SPACE_SECONDS) {
        if train.span().end - train.span().start > spec::DASH_SECONDS {
            candidates.push(SignalCandidate {
                waveform: Waveform::Dashes,
                trains: vec![train],
            });
        }
    }
    let lone = pulsed
        .into_iter()
        .filter(keeps_time)
        .max_by_key(|train| train.tracks.len());
    candidates.extend(lone.map(|train| SignalCandidate {
        waveform: Waveform::PulsedTone,
        trains: vec![train],
    }));
    candidates
}

/// Whether a train has the time of one of the alarm's tones.
fn keeps_time(train: &ToneTrain) -> bool {
    let is_in_time = |[a, b]: &&[ToneTrack; 2]| {
        let error = b.span.start - a.span.start - 2.0 * spec::TONE_SECONDS;
        error.abs() < spec::TONE_SECONDS / 4.0
            && (a.seconds() / spec::TONE_SECONDS - 1.0).abs() < 0.4
    };
    let in_time = train.tracks.array_windows().filter(is_in_time).count();
    in_time >= FEWEST_HANDOVERS && 4 * in_time > 3 * train.tracks.len()
}

fn same_pitch(a_hz: f64, b_hz: f64) -> bool {
    (a_hz - b_hz).abs() < 15.0 + 0.01 * a_hz
}

fn pulsed_trains(tracks: &[ToneTrack]) -> Vec<ToneTrain> {
    let pulses = tracks.iter().flat_map(ToneTrack::pulses);
    trains(
        pulses
            .filter(|pulse| pulse.seconds() <= LONGEST_TONE_SECONDS)
            .collect(),
        LONGEST_BREAK_SECONDS,
    )
}

fn trains(mut tracks: Vec<ToneTrack>, longest_gap_seconds: f64) -> Vec<ToneTrain> {
    tracks.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    let (mut open, mut closed) = (Vec::<ToneTrain>::new(), Vec::new());
    for track in tracks {
        closed.extend(open.extract_if(.., |train| {
            track.span.start - train.span().end > longest_gap_seconds
        }));
        let continued = open
            .iter_mut()
            .filter(|train| {
                let recent = train.tracks.iter().rev().take(5).map(|track| track.hz);
                same_pitch(median(recent), track.hz)
            })
            .max_by_key(|train| train.tracks.len());
        match continued {
            Some(train) => train.tracks.push(track),
            None => open.push(ToneTrain {
                tracks: vec![track],
            }),
        }
    }
    closed.extend(open);
    closed
}

/// The stretch over which two trains take turns, if they do.
fn alternating(upper: &ToneTrain, lower: &ToneTrain) -> Option<SignalCandidate> {
    let mut merged: Vec<(usize, &ToneTrack)> = [upper, lower]
        .into_iter()
        .enumerate()
        .flat_map(|(tone, train)| train.tracks.iter().map(move |track| (tone, track)))
        .collect();
    merged.sort_by(|a, b| a.1.span.start.total_cmp(&b.1.span.start));
    let runs: Vec<_> = merged
        .chunk_by(|a, b| a.0 != b.0 && HANDOVER_SECONDS.contains(&(b.1.span.start - a.1.span.end)))
        .filter(|run| run.len() > FEWEST_HANDOVERS / 2)
        .collect();
    if runs.iter().all(|run| run.len() <= FEWEST_HANDOVERS) {
        return None;
    }
    let train = |wanted| {
        let of_tone = runs
            .iter()
            .copied()
            .flatten()
            .filter(|(tone, _)| *tone == wanted);
        ToneTrain {
            tracks: of_tone.map(|&(_, track)| track.clone()).collect(),
        }
    };
    Some(SignalCandidate {
        waveform: Waveform::TwoTone,
        trains: vec![train(0), train(1)],
    })
}
