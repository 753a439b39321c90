//! What a page takes from a monitor besides reports: each event's sound and picture, and live audio.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

/// What a report knows of its excerpt. The files are made later, on another thread.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct PageExcerpt {
    pub(super) name: String,
    /// From its start to the event's. It is negative if the event's start was not kept.
    pub(super) lead_seconds: f64,
    pub(super) seconds: f64,
}

pub(super) struct ExcerptFiles {
    pub(super) name: String,
    /// Whether it is of an alarm or a distress call.
    pub(super) is_urgent: bool,
    pub(super) wav: Vec<u8>,
    pub(super) png: Vec<u8>,
}

/// The latest 8 kHz audio of each channel that is examined.
pub(super) type ChannelAudio = Vec<Vec<f32>>;

/// One serves all of a page's sources.
pub(super) trait PageFeed: Debug + Send + Sync + RefUnwindSafe {
    fn keep(&self, files: ExcerptFiles);

    /// A live monitor calls this on its own thread, so it must not wait.
    fn hear(&self, _source: &str, _audio: ChannelAudio) {}
}
