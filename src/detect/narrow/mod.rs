//! The narrow ear: filters 4 Hz wide, for a steady alarm far below the noise.

mod baseband;
mod companions;
mod dashes;
mod two_tone;

use super::pass::Pass;
use super::recent::RecentAudio;
use super::tracker::Tracker;
use dashes::NarrowDashes;
use two_tone::NarrowTones;

pub(super) struct NarrowEar {
    tones: NarrowTones,
    dashes: NarrowDashes,
}

impl NarrowEar {
    pub fn new() -> Self {
        Self {
            tones: NarrowTones::new(),
            dashes: NarrowDashes::new(),
        }
    }

    pub fn listen(&mut self, audio: &RecentAudio, pass: Pass, tracker: &mut Tracker) {
        self.tones.listen(audio, pass, tracker);
        self.dashes.listen(audio, pass, tracker);
    }
}
