//! What playing and recording share: the thread that owns a stream, and the stream's health.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, StreamConfig, SupportedStreamConfig};

use super::codec::Codec;
use super::{Card, Direction, Error, Format, device, hush_alsa};

/// Buffers of a tenth of a second ride out a busy machine, and still stop promptly.
const BUFFERS_PER_SECOND: u32 = 10;
/// How long closing may take before its thread is abandoned.
const CLOSE_PATIENCE: Duration = Duration::from_millis(250);
/// A longer time between two looks at a stream means that we were held up, not the card.
const LONGEST_LOOK: Duration = Duration::from_millis(250);

/// A card on its way to being open.
pub(crate) struct Opening<T>(Receiver<Result<T, Error>>);

impl<T> Opening<T> {
    /// Waits at most `patience` for the outcome.
    pub(crate) fn poll(&self, patience: Duration) -> Result<Option<T>, Error> {
        match self.0.recv_timeout(patience) {
            Ok(outcome) => outcome.map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(Error::Unresponsive),
        }
    }
}

/// Finds a card and builds a stream on it, all on a new thread, which holds the stream until the
/// `Lease` is dropped.
pub(super) fn open<T: Send + 'static>(
    wanted: Option<&str>,
    direction: Direction,
    build: impl FnOnce(&Plan, Lease) -> Result<(cpal::Stream, T), Error> + Send + 'static,
) -> Opening<T> {
    let wanted = wanted.map(str::to_owned);
    let (outcome, opening) = mpsc::channel();
    thread::spawn(move || {
        hush_alsa();
        let (close, closing) = mpsc::channel();
        let (_until_closed, closed) = mpsc::channel();
        let started = Plan::new(wanted.as_deref(), direction).and_then(|plan| {
            let (stream, handle) = build(&plan, Lease::new(&plan, close, closed))?;
            stream.play().map_err(|error| plan.failure(&error))?;
            Ok((stream, handle))
        });
        match started {
            Ok((_stream, handle)) => {
                let _ = outcome.send(Ok(handle));
                let _ = closing.recv();
            }
            Err(error) => drop(outcome.send(Err(error))),
        }
    });
    Opening(opening)
}

/// A card, and its own choice of rate, channels and sample format.
pub(super) struct Plan {
    pub(super) card: Card,
    pub(super) device: cpal::Device,
    pub(super) config: SupportedStreamConfig,
    pub(super) codec: Codec,
    pub(super) health: Arc<Health>,
    direction: Direction,
}

impl Plan {
    fn new(wanted: Option<&str>, direction: Direction) -> Result<Self, Error> {
        let (card, device) = device::find(wanted, direction)?;
        let config = match direction {
            Direction::Input => device.default_input_config(),
            Direction::Output => device.default_output_config(),
        };
        let config = config.map_err(|error| failure(&card, direction, &error))?;
        let codec = Codec::new(config.sample_format())
            .ok_or_else(|| failure(&card, direction, &ErrorKind::UnsupportedConfig.into()))?;
        Ok(Self {
            card,
            device,
            config,
            codec,
            health: Arc::default(),
            direction,
        })
    }

    pub(super) fn format(&self) -> Format {
        Format {
            rate_hz: self.config.sample_rate(),
            channel_count: self.config.channels().into(),
        }
    }

    /// Builds with our size of buffer or, where the card refuses that, with its own.
    pub(super) fn build<T>(
        &self,
        mut attempt: impl FnMut(StreamConfig) -> Result<T, cpal::Error>,
    ) -> Result<T, Error> {
        let roomy = StreamConfig {
            buffer_size: BufferSize::Fixed(self.config.sample_rate() / BUFFERS_PER_SECOND),
            ..self.config.config()
        };
        attempt(roomy)
            .or_else(|_| attempt(self.config.config()))
            .map_err(|error| self.failure(&error))
    }

    pub(super) fn error_callback(&self) -> impl FnMut(cpal::Error) + Send + 'static {
        let health = Arc::clone(&self.health);
        let mut hushed = false;
        move |error| {
            if !std::mem::replace(&mut hushed, true) {
                hush_alsa();
            }
            match error.kind() {
                ErrorKind::Xrun => drop(health.dropouts.fetch_add(1, Relaxed)),
                // Audio that has moved to another card is lost to us, too.
                ErrorKind::DeviceNotAvailable
                | ErrorKind::DeviceChanged
                | ErrorKind::StreamInvalidated => health.gone.store(true, Relaxed),
                // Healthy streams report these as they start; a dead server's come without pause.
                _ => thread::sleep(Duration::from_millis(1)),
            }
        }
    }

    fn failure(&self, error: &cpal::Error) -> Error {
        failure(&self.card, self.direction, error)
    }
}

fn failure(card: &Card, direction: Direction, error: &cpal::Error) -> Error {
    let cause = match error.kind() {
        ErrorKind::DeviceNotAvailable => "it is not there".to_owned(),
        ErrorKind::DeviceBusy => "another program is using it".to_owned(),
        ErrorKind::PermissionDenied => "this user may not (join the group \"audio\")".to_owned(),
        _ => error.to_string(),
    };
    Error::Unavailable {
        id: card.id.clone(),
        direction,
        cause,
    }
}

/// What the callbacks tell the rest of the program.
#[derive(Default)]
pub(super) struct Health {
    pub(super) frames: AtomicU64,
    pub(super) dropouts: AtomicU64,
    gone: AtomicBool,
}

/// Keeps a stream open, and knows whether it is alive.
pub(super) struct Lease {
    pub(super) health: Arc<Health>,
    close: Sender<()>,
    closed: Receiver<()>,
    owner: thread::ThreadId,
    frames_seen: u64,
    looked: Instant,
    still_for: Duration,
}

impl Lease {
    fn new(plan: &Plan, close: Sender<()>, closed: Receiver<()>) -> Self {
        Self {
            health: Arc::clone(&plan.health),
            close,
            closed,
            owner: thread::current().id(),
            frames_seen: 0,
            looked: Instant::now(),
            still_for: Duration::ZERO,
        }
    }

    /// Fails once the card has gone, or has moved no frame for `patience`. Call it often.
    pub(super) fn check(&mut self, patience: Duration) -> Result<(), Error> {
        let frames = self.health.frames.load(Relaxed);
        let since = std::mem::replace(&mut self.looked, Instant::now()).elapsed();
        if std::mem::replace(&mut self.frames_seen, frames) == frames {
            self.still_for += since.min(LONGEST_LOOK);
        } else {
            self.still_for = Duration::ZERO;
        }
        if self.health.gone.load(Relaxed) || self.still_for > patience {
            return Err(Error::Stopped);
        }
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let _ = self.close.send(());
        if thread::current().id() != self.owner {
            let _ = self.closed.recv_timeout(CLOSE_PATIENCE);
        }
    }
}
