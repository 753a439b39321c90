//! The one shape of whatever saves, shows or plays a monitor's audio.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex};

use crate::receive::report::Report;
use crate::receive::timetable::Timetable;
use crate::trouble::Trouble;

/// Audio at the working rate, by the number of its channel.
pub(in crate::receive) type ChannelAudio = BTreeMap<usize, Vec<f32>>;

pub(in crate::receive) trait AudioTap: Send + Sync {
    /// Takes what the decoders have heard and found since the last call, about an eighth of a
    /// second. It runs on the thread that decides, so it must hand any slow work to another.
    fn follow(&mut self, source: &str, audio: &ChannelAudio, reports: &mut [Report]);
}

/// What serves several monitors, such as a page. Put one in `MonitorOptions::outlets`, and each
/// monitor takes a tap from it.
pub(in crate::receive) trait Outlet:
    Debug + Send + Sync + RefUnwindSafe
{
    fn tap(&self, context: &SinkContext, origin_seconds: f64) -> Box<dyn AudioTap>;
}

/// What the sinks of one monitor have in common.
#[derive(Clone, Default)]
pub(in crate::receive) struct SinkContext {
    pub source: String,
    pub is_live: bool,
    pub timetable: Timetable,
    /// On their way from the sinks' threads to the monitor, which reports them as faults.
    pub failures: Arc<Mutex<Vec<Trouble>>>,
}
