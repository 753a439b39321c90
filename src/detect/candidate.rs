//! What every search proposes: one or two pitches, and when each seems to be on and off.

use arrayvec::ArrayVec;

use super::baseband::Baseband;
use super::event::AlarmKind;
use super::pitch::Pitch;
use super::span::Span;
use crate::dsp::statistics::{mean, median, surprise_nats};
use crate::spec::{SPACE_SECONDS, TONE_SECONDS};

/// The longest window of the two tones, at the fastest cadence.
pub(super) const MOST_CYCLES: usize = 88;
/// For all the tones, and for the weakest. Noise has this much less than once an hour.
const LEAST_PROPOSED_NATS: (f32, f32) = (29.0, 10.0);
/// A longer silence between two dashes is no space: a dash has been lost in it.
pub(super) const LONGEST_NEAR_SPACE_SECONDS: f64 = 2.7;

/// Takes a candidate, and says whether it is part of an alarm, so that the search can stop.
pub(super) trait Propose: FnMut(Candidate) -> bool {}
impl<F: FnMut(Candidate) -> bool> Propose for F {}

/// How a candidate was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Search {
    Narrow,
    /// The narrow search in its long window, for what is faintest.
    Long,
    Wide,
    /// Where the open alarm was last heard.
    Following,
}

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub kind: AlarmKind,
    pub search: Search,
    /// The upper one first.
    pub tones: ArrayVec<KeyedTone, 2>,
}

#[derive(Clone, Debug)]
pub(super) struct KeyedTone {
    pub pitch: Pitch,
    /// At least two, the earliest first.
    pub cycles: ArrayVec<Cycle, MOST_CYCLES>,
}

/// A tone's turn or a dash, and the space after it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cycle {
    pub mark: Span,
    pub space: Span,
}

/// How unlikely it is that noise would put so much energy in the marks, as -ln(probability).
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    pub nats: f32,
    /// For the tone that has least, by itself.
    pub weakest_nats: f32,
}

impl Search {
    /// Pitches that are closer than this are the same to it.
    pub fn resolution_hz(self) -> f64 {
        if self == Self::Wide { 35.0 } else { 10.0 }
    }
}

impl Cycle {
    /// Even at the wrong speed, a dash lasts longer than a second and a turn does not.
    pub fn is_dash(&self) -> bool {
        self.mark.seconds() > 1.0
    }
}

impl Candidate {
    /// `marks` are the dashes. The space after the last has lasted until `now`, or for its usual time.
    pub fn of_dashes(search: Search, pitch: Pitch, marks: &[Span], now: f64) -> Self {
        let gaps = marks.array_windows().map(|[a, b]| b.start - a.end);
        let is_space = |seconds: &f64| *seconds < LONGEST_NEAR_SPACE_SECONDS;
        let usual_seconds = match median(gaps.clone().filter(is_space)) {
            0.0 => SPACE_SECONDS,
            seconds => seconds.min(SPACE_SECONDS),
        };
        let spaces = gaps.chain([f64::INFINITY]);
        let cycles = marks.iter().zip(spaces).map(|(&mark, seconds)| {
            let seconds = Some(seconds).filter(is_space).unwrap_or(usual_seconds);
            let space = Span::new(mark.end, now.min(mark.end + seconds));
            Cycle { mark, space }
        });
        let cycles = cycles.collect();
        Self {
            kind: AlarmKind::Radiotelegraph,
            search,
            tones: ArrayVec::from_iter([KeyedTone { pitch, cycles }]),
        }
    }

    /// From the start of the first mark to the end of the last.
    pub fn span(&self) -> Span {
        let spans = self.tones.iter().map(KeyedTone::span);
        spans.fold(self.tones[0].span(), Span::union)
    }

    pub fn tones_hz(&self) -> ArrayVec<f64, 2> {
        let centre = self.span().centre();
        let pitches = self.tones.iter().map(|tone| tone.pitch);
        pitches.map(|pitch| pitch.hz_at(centre)).collect()
    }

    pub fn period_seconds(&self) -> f64 {
        let tone = &self.tones[0];
        let pairs = tone.neighbours();
        match mean(pairs.map(|[a, b]| b.mark.centre() - a.mark.centre())) {
            0.0 => tone.mark_seconds() + SPACE_SECONDS,
            seconds => seconds,
        }
    }

    pub fn evidence(&self, basebands: &[Baseband]) -> Evidence {
        let nats = |total: f32, count: usize| surprise_nats((total / count as f32).max(1.0), count);
        let (mut all_total, mut all_count, mut weakest_nats) = (0.0, 0, f32::INFINITY);
        for (tone, baseband) in self.tones.iter().zip(basebands) {
            let pieces = tone.marks().flat_map(|mark| mark.pieces(TONE_SECONDS));
            let energies = pieces.clone().map(|piece| baseband.read(piece).energy());
            // No burst may count for much more than the typical piece.
            let cap = 3.0 * median(energies.clone()) + 4.0;
            let (total, count) = (energies.map(|it| it.min(cap)).sum(), pieces.count());
            (all_total, all_count) = (all_total + total, all_count + count);
            weakest_nats = weakest_nats.min(nats(total, count));
        }
        Evidence {
            nats: nats(all_total, all_count),
            weakest_nats,
        }
    }
}

impl Evidence {
    /// Whether it is enough to be worth measuring.
    pub fn is_worth_weighing(self) -> bool {
        self.nats > LEAST_PROPOSED_NATS.0 && self.weakest_nats > LEAST_PROPOSED_NATS.1
    }
}

impl KeyedTone {
    pub fn marks(&self) -> impl DoubleEndedIterator<Item = Span> + Clone {
        self.cycles.iter().map(|cycle| cycle.mark)
    }

    pub fn spaces(&self) -> impl Iterator<Item = Span> + Clone {
        self.cycles.iter().map(|cycle| cycle.space)
    }

    /// Each two cycles between which none has been lost.
    pub fn neighbours(&self) -> impl Iterator<Item = &[Cycle; 2]> + Clone {
        let pairs = self.cycles.array_windows();
        pairs.filter(|[a, b]| b.mark.start - a.mark.end < LONGEST_NEAR_SPACE_SECONDS)
    }

    pub fn span(&self) -> Span {
        let last = self.cycles[self.cycles.len() - 1];
        self.cycles[0].mark.union(last.mark)
    }

    pub fn mark_seconds(&self) -> f64 {
        median(self.marks().map(Span::seconds))
    }

    pub fn space_seconds(&self) -> f64 {
        median(self.neighbours().map(|[cycle, _]| cycle.space.seconds()))
    }
}
