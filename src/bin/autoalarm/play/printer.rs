//! Shows the progress of `play`, on a thread of its own: a stalled terminal must never hold a
//! transmitter on.

use std::time::Duration;

use autoalarm::internal::clock;
use autoalarm::receive::{Queued, Sink};
use autoalarm::transmit::{Content, Progress};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::terminal;

const BACKLOG: usize = 256;
const CLOSE_PATIENCE: Duration = Duration::from_millis(500);

/// Dropping it clears the progress bar.
pub fn start(content: Content) -> Sink<Progress> {
    let mut bar = ProgressBar::hidden();
    Sink::spawn(BACKLOG, CLOSE_PATIENCE, move |queued| {
        let Queued::Item(progress) = queued else {
            return;
        };
        match progress {
            Progress::Sending { seconds, .. } => {
                bar = begin(&bar, &format!("sending {content}"), seconds)
            }
            Progress::Waiting { seconds, .. } => bar = begin(&bar, "waiting, unkeyed,", seconds),
            Progress::Elapsed { seconds, .. } => {
                bar.set_position((seconds * 1000.0) as u64);
                bar.set_message(clock(seconds, 0));
            }
            Progress::SlowToKey => bar.suspend(|| terminal::note("waiting for the rig to key")),
            Progress::Warning(warning) => bar.suspend(|| terminal::warn(warning)),
            _ => {}
        }
    })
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
