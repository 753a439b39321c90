//! What playing and recording share: the thread that owns a stream, and the check of its health.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::callback::{Callback, Health, hush_alsa};
use super::description::{Card, Direction};
use super::device::{DEFAULT_ID, Device};
use super::error::CardError;
#[cfg(target_os = "linux")]
use super::sound_server::Route;
use crate::audio::format::Format;

/// How long a card may take to open and start moving frames.
pub(crate) const START_PATIENCE: Duration = Duration::from_secs(8);
/// How long closing may take before its thread is abandoned.
const CLOSE_PATIENCE: Duration = Duration::from_millis(250);
/// A longer time between two checks of a stream means that we were held up, not the card.
const LONGEST_CHECK_INTERVAL: Duration = Duration::from_millis(250);
/// How often a sound server is asked whether it has moved the stream.
const ROUTE_INTERVAL: Duration = Duration::from_millis(100);

/// A card on its way to being open.
pub(crate) struct Opening<T>(Receiver<Result<T, CardError>>);

impl<T> Opening<T> {
    /// Waits for as long as a card may take.
    pub(crate) fn wait(self) -> Result<T, CardError> {
        self.poll(START_PATIENCE)?.ok_or(CardError::Unresponsive)
    }

    /// Waits at most `patience` for the outcome.
    pub(crate) fn poll(&self, patience: Duration) -> Result<Option<T>, CardError> {
        match self.0.recv_timeout(patience) {
            Ok(outcome) => outcome.map(Some),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(CardError::Unresponsive),
        }
    }
}

/// Finds a card and starts a stream on it, all on a new thread, which holds the stream open until
/// the [`Stream`] is dropped. For each attempt, `prepare` gives the callback, and a function that
/// makes the result once the stream runs.
///
/// With no name it is the system's default. An `earlier` card is opened again, and never another.
pub(super) fn open<T: Send + 'static, F: FnOnce(Card, Stream) -> T>(
    name: Option<&str>,
    earlier: Option<Card>,
    direction: Direction,
    prepare: impl Fn(Format, Arc<Health>) -> Result<(Callback, F), CardError> + Send + 'static,
) -> Opening<T> {
    let (outcome, opening) = mpsc::channel();
    let id = earlier.as_ref().map(|card| &*card.id).or(name);
    let id = id.unwrap_or(DEFAULT_ID).to_owned();
    let hold = move |outcome: &Sender<_>| {
        let (close, closing) = mpsc::channel();
        let (_until_closed, closed) = mpsc::channel();
        let health = Arc::<Health>::default();
        let (mut card, device) = Device::find(&id, direction)?;
        let start = |our_buffers| {
            let (callback, finish) = prepare(device.format(), Arc::clone(&health))?;
            match device.start(our_buffers, callback, Arc::clone(&health)) {
                Ok(running) => Ok((running, finish)),
                Err(error) => Err(CardError::unavailable(&card.id, direction, &error)),
            }
        };
        let earlier_route = earlier.as_ref().and_then(|it| it.server_card.as_deref());
        let (started, mut route) = Route::of(direction, earlier_route, || {
            start(true).or_else(|_| start(false))
        });
        let (_running, finish) = started?;
        card.server_card = route.as_ref().map(Route::card_name);
        // Another card may have taken over the number in an id, or become the server's default.
        if earlier.is_some_and(|earlier| earlier != card) {
            return Err(CardError::Moved);
        }

        let stream = Stream {
            health: Arc::clone(&health),
            close,
            closed,
            frames_seen: 0,
            checked: Instant::now(),
            still_for: Duration::ZERO,
        };
        let _ = outcome.send(Ok(finish(card, stream)));
        while closing.recv_timeout(ROUTE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if route.as_mut().is_some_and(Route::has_changed) {
                health.moved.store(true, Relaxed);
                break;
            }
        }
        Ok(())
    };
    thread::spawn(move || {
        hush_alsa();
        if let Err(error) = hold(&outcome) {
            let _ = outcome.send(Err(error));
        }
    });
    Opening(opening)
}

/// Keeps a stream open, and knows whether it is alive.
pub(super) struct Stream {
    pub(super) health: Arc<Health>,
    close: Sender<()>,
    closed: Receiver<()>,
    frames_seen: u64,
    checked: Instant,
    still_for: Duration,
}

impl Stream {
    /// Fails once the card has gone, or has moved no frame for `patience`. Call it often.
    pub(super) fn check(&mut self, patience: Duration) -> Result<(), CardError> {
        let frames = self.health.frames.load(Relaxed);
        let since = std::mem::replace(&mut self.checked, Instant::now()).elapsed();
        if std::mem::replace(&mut self.frames_seen, frames) == frames {
            self.still_for += since.min(LONGEST_CHECK_INTERVAL);
        } else {
            self.still_for = Duration::ZERO;
        }
        if self.health.moved.load(Relaxed) {
            return Err(CardError::Moved);
        }
        if self.health.gone.load(Relaxed) || self.still_for > patience {
            return Err(CardError::Stopped);
        }
        Ok(())
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let _ = self.close.send(());
        let _ = self.closed.recv_timeout(CLOSE_PATIENCE);
    }
}

/// Elsewhere cpal itself reports a stream that has changed cards.
#[cfg(not(target_os = "linux"))]
enum NoRoute {}
#[cfg(not(target_os = "linux"))]
use NoRoute as Route;

#[cfg(not(target_os = "linux"))]
impl NoRoute {
    fn of<T>(
        _: Direction,
        _: Option<&std::ffi::CStr>,
        start: impl FnOnce() -> T,
    ) -> (T, Option<Self>) {
        (start(), None)
    }

    fn card_name(&self) -> std::ffi::CString {
        match *self {}
    }

    fn has_changed(&mut self) -> bool {
        match *self {}
    }
}
