//! Turns audio into reports: a source feeds a [`Monitor`], and its reports go to sinks.
//!
//! A [`Scan`] does that for recordings and pipes, and with the `card` feature a `Watch` does it for
//! live audio. Clips, pictures and a [`Hook`] each work behind a bounded queue, so that a slow
//! disk or command cannot hold up the decoders. [`Sink`] gives your own output the same.

mod alarm_merger;
mod coverage;
mod iq;
mod json;
mod message_merger;
mod monitor;
mod options;
#[cfg(feature = "web")]
mod page;
mod pending_file;
mod queue;
mod receiver;
mod report;
mod scan;
mod sinks;
mod summary;
mod timetable;
#[cfg(feature = "card")]
mod watch;

pub use crate::dsp::Demodulation;
pub use iq::{Dial, IqError, IqOptions, RadioChannel};
pub use monitor::Monitor;
pub use options::{MonitorError, MonitorOptions};
#[cfg(feature = "web")]
pub use page::{PageAddress, PageError, PageServer, ReportFolder};
pub use queue::{Queued, Sink};
pub use report::{Event, ReceivedMessage, Report};
pub use scan::{Scan, ScanUpdate};
pub use sinks::hook::Hook;
#[cfg(feature = "card")]
pub use sinks::speaker::Speaker;
#[cfg(feature = "card")]
pub use watch::{InputLevel, Watch, WatchError, WatchOptions, WatchStatus};
