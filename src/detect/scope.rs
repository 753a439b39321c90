//! What the searches are to look for on one pass.

use arrayvec::ArrayVec;

use super::candidate::{Candidate, Search};
use super::event::AlarmKind;

/// A plain look-alike is not weighed again until this much of it is new, and for at least this long.
const NEW_SHARE: f64 = 0.2;
const SHORTEST_HOLD_OFF_SECONDS: f64 = 3.5;
const MOST_HELD_OFF: usize = 32;

pub(super) struct Scope {
    /// For each kind of signal, the time from which it is sought, if it is.
    pub starts: [Option<f64>; AlarmKind::ALL.len()],
    pub hold_offs: HoldOffs,
}

/// The pitches at which a search has just proposed a plain look-alike.
#[derive(Clone, Default)]
pub(super) struct HoldOffs(ArrayVec<HoldOff, MOST_HELD_OFF>);

#[derive(Clone)]
struct HoldOff {
    kind: AlarmKind,
    search: Search,
    tones_hz: ArrayVec<f64, 2>,
    until_seconds: f64,
}

impl Scope {
    pub fn since(&self, kind: AlarmKind) -> Option<f64> {
        self.starts[kind as usize]
    }

    pub fn admits(&self, kind: AlarmKind, search: Search, tones_hz: &[f64]) -> bool {
        !self.hold_offs.0.iter().any(|it| {
            let mut pairs = it.tones_hz.iter().zip(tones_hz);
            (it.kind, it.search) == (kind, search)
                && pairs.all(|(held_hz, hz)| (held_hz - hz).abs() < search.resolution_hz())
        })
    }
}

impl HoldOffs {
    pub fn add(&mut self, candidate: &Candidate, now: f64) {
        if self.0.is_full() {
            self.0.remove(0);
        }
        let seconds = NEW_SHARE * candidate.span().seconds();
        let tones_hz = candidate.tones.iter().map(|tone| tone.pitch.hz_at(now));
        self.0.push(HoldOff {
            kind: candidate.kind,
            search: candidate.search,
            tones_hz: tones_hz.collect(),
            until_seconds: now + seconds.max(SHORTEST_HOLD_OFF_SECONDS),
        });
    }

    pub fn expire(&mut self, now: f64) {
        self.0.retain(|it| it.until_seconds > now);
    }
}
