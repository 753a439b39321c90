//! The wide search: filters 50 to 100 Hz wide that ignore phase, for an audible alarm however much
//! it wavers.

mod dashes;
mod segmentation;
mod swings;
mod two_tone;

use arrayvec::ArrayVec;

use super::candidate::Candidate;
use super::recent::RecentAudio;
use super::scope::Scope;
use super::wide_spectrogram::WideSpectrogram;
use swings::SwingSearch;

pub(super) struct WideSearch(SwingSearch);

impl WideSearch {
    pub fn new() -> Self {
        Self(SwingSearch::new())
    }

    pub fn search(
        &self,
        audio: &RecentAudio,
        wide: &WideSpectrogram,
        scope: &Scope,
    ) -> ArrayVec<Candidate, 5> {
        let swinging = self.0.run(wide, audio.now()).into_iter();
        let tones = swinging.filter_map(|bins| two_tone::time(audio, wide, &bins, scope));
        tones.chain(dashes::search(audio, wide, scope)).collect()
    }
}
