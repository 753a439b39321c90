//! The operator's side of `play`: signals come in, and progress goes out.
//!
//! Printing has a thread of its own, because a stalled terminal must never hold a transmitter on.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::Duration;

use autoalarm::transmit::programme::Content;
use autoalarm::transmit::{Operator, Progress};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::guardian::STOP_SIGNALS;
use crate::output::clock;
use crate::terminal;

const BACKLOG: usize = 256;
const CLOSE_PATIENCE: Duration = Duration::from_millis(200);

pub struct Desk {
    /// The number of the signal that came, or zero.
    signal: Arc<AtomicUsize>,
    progress: SyncSender<Progress>,
    printed: Receiver<()>,
}

impl Desk {
    pub fn open(content: Content, warnings: Vec<String>) -> io::Result<Self> {
        let signal = Arc::new(AtomicUsize::new(0));
        for &number in STOP_SIGNALS {
            signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
        }
        let (progress, updates) = mpsc::sync_channel(BACKLOG);
        let (all_printed, printed) = mpsc::channel();
        thread::spawn(move || {
            warnings.into_iter().for_each(terminal::warn);
            show(content, updates);
            all_printed.send(())
        });
        Ok(Self {
            signal,
            progress,
            printed,
        })
    }

    /// Clears the progress bar, and returns the number of any signal that came.
    pub fn close(self) -> i32 {
        drop(self.progress);
        let _ = self.printed.recv_timeout(CLOSE_PATIENCE);
        self.signal.load(Relaxed) as i32
    }
}

impl Operator for Desk {
    fn wants_to_stop(&self) -> bool {
        self.signal.load(Relaxed) != 0
    }

    fn tell(&self, progress: Progress) {
        let _ = self.progress.try_send(progress);
    }
}

fn show(content: Content, updates: Receiver<Progress>) {
    let mut bar = ProgressBar::hidden();
    for update in updates {
        match update {
            Progress::Sending(seconds) => bar = begin(&bar, format!("sending {content}"), seconds),
            Progress::Waiting(seconds) => {
                bar = begin(&bar, "waiting, unkeyed,".to_owned(), seconds)
            }
            Progress::At(seconds) => {
                bar.set_position((seconds * 1000.0) as u64);
                bar.set_message(clock(seconds));
            }
            Progress::Dropouts(count) => bar.suspend(|| {
                terminal::warn(format_args!(
                    "the sound card ran dry, so the signal had gaps ({count})\n\
                     hint: close other programs"
                ));
            }),
        }
    }
}

/// Announces a stage, and on a terminal gives it a bar.
fn begin(previous: &ProgressBar, stage: String, seconds: f64) -> ProgressBar {
    previous.finish_and_clear();
    terminal::note(&format!("{stage} for {}", clock(seconds)));
    let style = ProgressStyle::with_template("{wide_bar} {msg}  Ctrl-C stops");
    ProgressBar::new((seconds * 1000.0) as u64)
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear)
}
