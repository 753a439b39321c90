//! Shows the progress of `play`, on a thread of its own: a stalled terminal must never hold a
//! transmitter on.

use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;
use std::time::Duration;

use autoalarm::transmit::{Content, Progress};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::terminal;
use crate::text::clock;

const BACKLOG: usize = 256;
const CLOSE_PATIENCE: Duration = Duration::from_millis(500);

pub struct ProgressPrinter {
    progress: SyncSender<Progress>,
    printed: Receiver<()>,
}

impl ProgressPrinter {
    pub fn start(content: Content) -> Self {
        let (progress, updates) = mpsc::sync_channel(BACKLOG);
        let (all_printed, printed) = mpsc::channel();
        thread::spawn(move || {
            show(content, updates);
            all_printed.send(())
        });
        Self { progress, printed }
    }

    pub fn print(&self, progress: Progress) {
        let _ = self.progress.try_send(progress);
    }

    /// Clears the progress bar.
    pub fn finish(self) {
        drop(self.progress);
        let _ = self.printed.recv_timeout(CLOSE_PATIENCE);
    }
}

fn show(content: Content, updates: Receiver<Progress>) {
    let mut bar = ProgressBar::hidden();
    for update in updates {
        match update {
            Progress::Sending(seconds) => bar = begin(&bar, &format!("sending {content}"), seconds),
            Progress::Waiting(seconds) => bar = begin(&bar, "waiting, unkeyed,", seconds),
            Progress::Elapsed(seconds) => {
                bar.set_position((seconds * 1000.0) as u64);
                bar.set_message(clock(seconds, 0));
            }
            Progress::SlowToKey => bar.suspend(|| terminal::note("waiting for the rig to key")),
            Progress::Warning(warning) => bar.suspend(|| terminal::warn(warning)),
            _ => {}
        }
    }
}

/// Announces a stage, and on a terminal gives it a bar.
fn begin(previous: &ProgressBar, stage: &str, seconds: f64) -> ProgressBar {
    previous.finish_and_clear();
    terminal::note(&format!("{stage} for {}", clock(seconds, 0)));
    let style = ProgressStyle::with_template("{wide_bar} {msg}  Ctrl-C stops");
    ProgressBar::new((seconds * 1000.0) as u64)
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear)
}
