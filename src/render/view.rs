//! The settings that show an alarm best, by its kind and its strength.

use std::ops::Range;

use crate::detect::{Alarm, AlarmKind};

/// Above this an alarm is plain to see, and sharp edges matter more than calm noise.
const CLEAR_SNR_DB: f64 = -8.0;
/// Averaging calms the noise, so the whole band needs this much less headroom than a close-up.
const CALMING_DB: f64 = 12.5;

pub(super) struct View {
    pub(super) window_seconds: f64,
    /// How far a close-up reaches on each side of its tone.
    pub(super) reach_hz: f64,
    pub(super) cycle_seconds: Range<f64>,
    /// The time over which the whole band is averaged.
    pub(super) blur_seconds: f64,
    /// How far over the noise the brightest colour of a close-up is.
    pub(super) headroom_db: f64,
}

impl View {
    pub(super) fn new(alarm: &Alarm) -> Self {
        let clear = alarm.snr_db > CLEAR_SNR_DB;
        let (window_seconds, cycle_seconds) = match alarm.kind {
            AlarmKind::Radiotelegraph => (if clear { 0.25 } else { 1.5 }, 3.5..7.5),
            _ => (if clear { 0.1 } else { 0.375 }, 0.4..0.7),
        };
        let weak_headroom_db = (alarm.snr_db + 37.0).max(14.5);
        Self {
            window_seconds,
            reach_hz: 18.0 / window_seconds,
            cycle_seconds,
            blur_seconds: if clear { 0.0 } else { 4.0 },
            headroom_db: if clear {
                f64::INFINITY
            } else {
                weak_headroom_db
            },
        }
    }

    pub(super) fn whole_band_headroom_db(&self) -> f64 {
        self.headroom_db - CALMING_DB
    }
}
