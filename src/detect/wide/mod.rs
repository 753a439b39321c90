//! The wide ear: filters 100 Hz wide that ignore phase, for an audible alarm however rough it is.

mod dashes;
mod deviation;
mod mean_spectrum;
mod two_tone;

use super::recent::RecentAudio;
use super::tracker::Tracker;
use dashes::WideDashes;
use two_tone::WideTones;

pub(super) struct WideEar {
    tones: WideTones,
    dashes: WideDashes,
}

impl WideEar {
    pub fn new() -> Self {
        Self {
            tones: WideTones::new(),
            dashes: WideDashes::new(),
        }
    }

    pub fn listen(&mut self, audio: &RecentAudio, tracker: &mut Tracker) {
        self.tones.listen(audio, tracker);
        self.dashes.listen(audio, tracker);
    }

    /// Reports the suspects that the end of the input has cut off.
    pub fn finish(&mut self, tracker: &mut Tracker) {
        self.tones.finish(tracker);
        self.dashes.finish(tracker);
    }
}
