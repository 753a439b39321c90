//! Reads a sound card for as long as it works.

use std::fmt;

use super::capture::Capture;
use super::error::CardError;
use super::stream::START_PATIENCE;

/// The input of a sound card, in the card's own format.
pub struct CardReader {
    capture: Capture,
    frames: Vec<f32>,
    overruns: u64,
}

impl CardReader {
    /// Opens the card with this id or name; without one, the system's default.
    pub fn open(device: Option<&str>) -> Result<Self, CardError> {
        let capture = Capture::open(device).poll(START_PATIENCE)?;
        Ok(Self {
            capture: capture.ok_or(CardError::Unresponsive)?,
            frames: Vec::new(),
            overruns: 0,
        })
    }

    /// Frames a second.
    pub fn rate_hz(&self) -> u32 {
        self.capture.format.rate_hz
    }

    /// Samples in a frame.
    pub fn channel_count(&self) -> usize {
        self.capture.format.channel_count
    }

    /// The next whole frames, interleaved, if any have arrived. It never waits, and fails once the
    /// card has stopped.
    pub fn read(&mut self) -> Result<Option<&[f32]>, CardError> {
        self.capture.check()?;
        Ok(self.capture.read(&mut self.frames).map(|block| {
            self.overruns += u64::from(block.follows_overrun || block.dropped_frames > 0);
            &self.frames[..]
        }))
    }

    /// How many times some audio was lost.
    pub fn overruns(&self) -> u64 {
        self.overruns
    }
}

impl fmt::Debug for CardReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CardReader").finish_non_exhaustive()
    }
}
