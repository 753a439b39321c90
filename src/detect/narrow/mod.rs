//! The narrow search: filters 4 Hz wide, for a steady alarm far below the noise.

mod dashes;
mod two_tone;

use super::candidate::{Candidate, Propose};
use super::event::AlarmKind;
use super::pass::Pass;
use super::recent::RecentAudio;
use super::scope::Scope;
use super::span::Span;
use dashes::NarrowDashes;
use two_tone::NarrowTones;

pub(super) struct NarrowSearch {
    tones: NarrowTones,
    dashes: NarrowDashes,
}

impl NarrowSearch {
    pub fn new() -> Self {
        Self {
            tones: NarrowTones::new(),
            dashes: NarrowDashes::new(),
        }
    }

    pub fn search(
        &mut self,
        audio: &RecentAudio,
        pass: Pass,
        scope: &Scope,
        propose: &mut impl Propose,
    ) {
        self.tones.search(audio, pass, scope, propose);
        self.dashes.search(audio, pass, scope, propose);
    }

    /// Looks in a window for more of a signal that has been believed.
    pub fn follow(
        &mut self,
        audio: &RecentAudio,
        known: &Candidate,
        window: Span,
        propose: &mut impl Propose,
    ) {
        match known.kind {
            AlarmKind::Radiotelegraph => self.dashes.follow(audio, known, propose),
            _ => self.tones.follow(audio, known, window, propose),
        }
    }
}
