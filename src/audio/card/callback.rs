//! What a running stream calls for each buffer, and how it tells of its health.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread;
use std::time::Duration;

use cpal::{ErrorKind, FromSample, Sample};

/// Buffers of a tenth of a second ride out a busy machine, and still stop promptly.
pub(super) const BUFFERS_PER_SECOND: u32 = 10;
/// Full scale itself would convert to one past the largest 24-bit sample.
const CEILING: f32 = 0.9999;

/// Handles interleaved samples, and never allocates, locks or prints.
pub(super) enum Callback {
    Input(InputCallback),
    #[cfg_attr(not(feature = "ptt"), allow(dead_code, reason = "nothing plays"))]
    Output(OutputCallback),
}

type InputCallback = Box<dyn FnMut(&[f32]) + Send>;
/// Is also told how long it will be until the buffer sounds.
type OutputCallback = Box<dyn FnMut(&mut [f32], Duration) + Send>;

pub(super) fn encode<T: FromSample<f32>>(samples: &[f32], buffer: &mut [T]) {
    for (slot, sample) in buffer.iter_mut().zip(samples) {
        *slot = T::from_sample_(sample.clamp(-CEILING, CEILING));
    }
}

pub(super) fn decode<T: Sample>(buffer: &[T], samples: &mut [f32])
where
    f32: FromSample<T>,
{
    for (slot, sample) in samples.iter_mut().zip(buffer) {
        *slot = sample.to_sample();
    }
}

/// What a stream tells the rest of the program.
#[derive(Default)]
pub(super) struct Health {
    pub(super) frames: AtomicU64,
    pub(super) dropouts: AtomicU64,
    pub(super) gone: AtomicBool,
    /// The audio now belongs to another card, and so is lost to us.
    pub(super) moved: AtomicBool,
}

impl Health {
    pub(super) fn note(&self, error: &cpal::Error) {
        match error.kind() {
            ErrorKind::Xrun => drop(self.dropouts.fetch_add(1, Relaxed)),
            ErrorKind::DeviceChanged => self.moved.store(true, Relaxed),
            ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => {
                self.gone.store(true, Relaxed);
            }
            // Healthy streams report these as they start; a dead server's come without pause.
            _ => thread::sleep(Duration::from_millis(1)),
        }
    }
}

/// Keeps ALSA from printing its own complaints, for the calling thread.
pub(super) fn hush_alsa() {
    #[cfg(target_os = "linux")]
    let _ = alsa::Output::local_error_handler();
}
