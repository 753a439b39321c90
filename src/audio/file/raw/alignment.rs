//! Notices that a byte has been added to or lost from the samples of a file with a header, which
//! makes noise of all that follow.

use super::encoding;
use crate::audio::file::pcm::Encoding;

/// Whole samples of every size.
const WINDOW_BYTES: usize = 24 * 128;
const STEP_SECONDS: f64 = 1.0;
const WINDOWS_TO_AGREE: usize = 3;

#[derive(Default)]
pub(in crate::audio::file) struct AlignmentCheck {
    next_seconds: f64,
    /// When each of the latest windows came, as long as they were all out of step.
    streak_seconds: Vec<f64>,
}

impl AlignmentCheck {
    /// Takes whole samples that start at this time. Once it is sure, it gives when they were first
    /// out of step.
    pub fn take(&mut self, bytes: &[u8], encoding: Encoding, seconds: f64) -> Option<f64> {
        if self.streak_seconds.len() >= WINDOWS_TO_AGREE {
            return Some(self.streak_seconds[0]);
        }
        let window = bytes
            .get(..WINDOW_BYTES)
            .filter(|_| seconds >= self.next_seconds)?;
        self.next_seconds = seconds + STEP_SECONDS;
        match encoding::is_out_of_step(window, encoding) {
            true => self.streak_seconds.push(seconds),
            false => self.streak_seconds.clear(),
        }
        None
    }
}
