//! The bounded queue that stands between what decides and what reports.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fmt, mem, thread};

const IDLE_INTERVAL: Duration = Duration::from_millis(200);

/// What comes out of a [`Sink`]'s queue.
#[derive(Debug, PartialEq, Eq)]
pub enum Queued<T> {
    /// The oldest item.
    Item(T),
    /// The queue was full, and this many items before the next were dropped.
    Dropped(u64),
    /// Nothing has come for a fifth of a second.
    Idle,
}

/// Does slow work, such as printing, on a thread of its own, so that the sender never waits for it.
///
/// ```
/// use std::time::Duration;
///
/// use autoalarm::receive::{Queued, Report, Sink};
///
/// let printer = Sink::spawn(1000, Duration::from_secs(2), |queued: Queued<Report>| match queued {
///     Queued::Item(report) => println!("{}", report.to_json()),
///     Queued::Dropped(count) => eprintln!("{count} reports were not printed"),
///     Queued::Idle => {}
/// });
/// ```
pub struct Sink<T> {
    pub(super) queue: Arc<Queue<T>>,
    patience: Duration,
}

impl<T: Send + 'static> Sink<T> {
    /// Starts the thread, behind a queue of `capacity` items. Dropping the sink waits for the work
    /// to end, unless one call of `work` has taken as long as `patience`.
    pub fn spawn(
        capacity: usize,
        patience: Duration,
        mut work: impl FnMut(Queued<T>) + Send + 'static,
    ) -> Self {
        let queue = Arc::new(Queue::new(capacity));
        let theirs = Arc::clone(&queue);
        thread::spawn(move || {
            while let Some(queued) = theirs.pop() {
                work(queued);
            }
            drop(work);
            theirs.change(|state| state.busy_since = None);
        });
        Self { queue, patience }
    }

    /// Returns at once. A full queue drops its oldest item, as the latest matters most.
    pub fn send(&self, item: T) {
        self.queue.push(item);
    }
}

impl<T> Drop for Sink<T> {
    fn drop(&mut self) {
        self.queue.close();
        let is_over = |state: &QueueState<T>| state.is_drained && state.busy_since.is_none();
        self.queue.wait_until(self.patience, is_over);
    }
}

impl<T> fmt::Debug for Sink<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sink").finish_non_exhaustive()
    }
}

/// It has one taker, which counts as stalled once it has spent a caller's `patience` on one item.
pub(super) struct Queue<T> {
    capacity: usize,
    state: Mutex<QueueState<T>>,
    changed: Condvar,
}

struct QueueState<T> {
    items: VecDeque<T>,
    dropped: u64,
    is_closed: bool,
    /// Whether the taker has been told that nothing more will come.
    is_drained: bool,
    /// When the taker last took something, unless it has come back for more.
    busy_since: Option<Instant>,
}

impl<T> Queue<T> {
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            capacity: capacity.max(1),
            state: Mutex::new(QueueState {
                items: VecDeque::new(),
                dropped: 0,
                is_closed: false,
                is_drained: false,
                busy_since: None,
            }),
            changed: Condvar::new(),
        }
    }

    pub(super) fn push(&self, item: T) {
        self.change(|state| {
            if state.items.len() == self.capacity {
                state.items.pop_front();
                state.dropped += 1;
            }
            state.items.push_back(item);
        });
    }

    pub(super) fn close(&self) {
        self.change(|state| state.is_closed = true);
    }

    /// `None` once the queue is closed and empty.
    pub(super) fn pop(&self) -> Option<Queued<T>> {
        self.change(|state| state.busy_since = None);
        let is_idle = |state: &mut QueueState<T>| state.items.is_empty() && !state.is_closed;
        let waited = self
            .changed
            .wait_timeout_while(lock(&self.state), IDLE_INTERVAL, is_idle);
        let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
        state.busy_since = Some(Instant::now());
        state.is_drained = state.is_closed && state.items.is_empty();
        self.changed.notify_all();
        match mem::take(&mut state.dropped) {
            _ if state.is_drained => None,
            0 => Some(state.items.pop_front().map_or(Queued::Idle, Queued::Item)),
            count => Some(Queued::Dropped(count)),
        }
    }

    /// Returns false if the taker has stalled.
    pub(super) fn wait_for_room(&self, patience: Duration) -> bool {
        self.wait_until(patience, |state| state.items.len() < self.capacity)
    }

    /// Waits until all has been taken and dealt with, or returns false if the taker has stalled.
    pub(super) fn flush(&self, patience: Duration) -> bool {
        self.wait_until(patience, |state| {
            state.items.is_empty() && state.busy_since.is_none()
        })
    }

    fn wait_until(&self, patience: Duration, is_met: impl Fn(&QueueState<T>) -> bool) -> bool {
        let mut state = lock(&self.state);
        while !is_met(&state) {
            let busy = state.busy_since.map(|since| since.elapsed());
            let left = patience.saturating_sub(busy.unwrap_or_default());
            if left.is_zero() {
                return false;
            }
            let waited = self.changed.wait_timeout(state, left);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        true
    }

    fn change(&self, edit: impl FnOnce(&mut QueueState<T>)) {
        edit(&mut lock(&self.state));
        self.changed.notify_all();
    }
}

/// A panic in one sink must not spread to the watch.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn a_stalled_sink_takes_any_number_keeps_the_latest_and_says_how_many_it_dropped() {
        // Each item holds the sink up until it is received.
        let (sender, worked) = mpsc::sync_channel(0);
        let sink = Sink::spawn(2, Duration::ZERO, move |queued| {
            if queued != Queued::Idle {
                sender.send(queued).unwrap();
            }
        });
        sink.send(0);
        sink.queue
            .wait_until(Duration::MAX, |it| it.items.is_empty());
        (1..=100).for_each(|item| sink.send(item));
        assert!(!sink.queue.wait_for_room(Duration::from_millis(10)));
        drop(sink);

        use Queued::{Dropped, Item};
        let worked = Vec::from_iter(worked);
        assert_eq!(worked, [Item(0), Dropped(98), Item(99), Item(100)]);
    }

    #[test]
    fn dropping_a_slow_sink_waits_for_all_its_work() {
        let (sender, worked) = mpsc::channel();
        let sink = Sink::spawn(9, Duration::MAX, move |queued| {
            thread::sleep(Duration::from_millis(10));
            if let Queued::Item(item) = queued {
                sender.send(item).unwrap();
            }
        });
        (0..5).for_each(|item| sink.send(item));
        drop(sink);
        assert!(worked.try_iter().eq(0..5));
    }
}
