//! Measures the input's level, and how long it has been dead.

use std::ops::Range;

use crate::audio::Format;

/// A peak stays on show, falling at this pace.
const FALL_DB_PER_SECOND: f64 = 10.0;
const FLOOR_DBFS: f64 = -120.0;
/// Below this, band noise is within a few steps of a 16-bit converter's own.
const QUIET_DBFS: f64 = -60.0;
const CLIPPING_DBFS: f64 = -0.1;
const CLIPPING_SHOWN_SECONDS: f64 = 2.0;

/// What the operator should do about the level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputLevel {
    /// Turn it up.
    TooQuiet,
    /// Nothing.
    Good,
    /// Turn it down.
    Clipping,
}

pub(super) struct LevelMeter {
    pub(super) peak_dbfs: f64,
    /// For how long no sample has differed from the one before, which no real input manages.
    pub(super) dead_seconds: f64,
    since_clipping_seconds: f64,
}

impl LevelMeter {
    pub(super) fn new() -> Self {
        Self {
            peak_dbfs: FLOOR_DBFS,
            dead_seconds: 0.0,
            since_clipping_seconds: f64::INFINITY,
        }
    }

    /// Takes the next frames, of which only those at these places are watched.
    pub(super) fn measure(&mut self, format: Format, frames: &[f32], places: Range<usize>) {
        let seconds = (frames.len() / format.channel_count) as f64 / f64::from(format.rate_hz);
        let (mut peak, mut alive) = (0.0f32, false);
        for place in places {
            let samples = frames
                .iter()
                .skip(place)
                .step_by(format.channel_count)
                .copied();
            let (low, high) = samples.fold((f32::MAX, f32::MIN), |(low, high), sample| {
                (low.min(sample), high.max(sample))
            });
            peak = peak.max(high).max(-low);
            alive |= high > low;
        }
        let dbfs = (20.0 * f64::from(peak).log10()).clamp(FLOOR_DBFS, 0.0);
        self.peak_dbfs = dbfs.max(self.peak_dbfs - FALL_DB_PER_SECOND * seconds);
        self.dead_seconds = if alive {
            0.0
        } else {
            self.dead_seconds + seconds
        };
        self.since_clipping_seconds += seconds;
        if dbfs > CLIPPING_DBFS {
            self.since_clipping_seconds = 0.0;
        }
    }

    pub(super) fn level(&self) -> InputLevel {
        if self.since_clipping_seconds < CLIPPING_SHOWN_SECONDS {
            InputLevel::Clipping
        } else if self.peak_dbfs < QUIET_DBFS {
            InputLevel::TooQuiet
        } else {
            InputLevel::Good
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(seconds: &[[f32; 2]]) -> LevelMeter {
        let format = Format {
            rate_hz: 2,
            channel_count: 1,
        };
        let mut meter = LevelMeter::new();
        for samples in seconds {
            meter.measure(format, samples, 0..1);
        }
        meter
    }

    #[test]
    fn the_level_is_judged_by_its_peak() {
        assert_eq!(after(&[[0.0001, -0.0002]]).level(), InputLevel::TooQuiet);
        assert_eq!(after(&[[0.0, -0.1]]).level(), InputLevel::Good);
        assert_eq!(
            after(&[[0.0, -1.0], [0.0, 0.1]]).level(),
            InputLevel::Clipping
        );
    }

    #[test]
    fn an_input_stuck_at_any_value_is_dead() {
        assert_eq!(
            after(&[[0.0; 2], [0.25; 2], [f32::NAN; 2]]).dead_seconds,
            3.0
        );
    }

    #[test]
    fn the_faintest_noise_is_alive() {
        assert_eq!(after(&[[0.0; 2], [0.0, 1e-7]]).dead_seconds, 0.0);
    }
}
