//! The one shape of whatever shows or plays a monitor's audio.

use std::collections::BTreeMap;

use crate::receive::report::Report;

/// Audio at the working rate, by the number of its channel.
pub(in crate::receive) type ChannelAudio = BTreeMap<usize, Vec<f32>>;

pub(in crate::receive) trait AudioTap: Send + Sync {
    /// Takes what the decoders have heard and found since the last call, about an eighth of a
    /// second. It runs on the thread that decides, so it must hand any slow work to another.
    fn follow(&mut self, source: &str, audio: &ChannelAudio, reports: &mut [Report]);
}
