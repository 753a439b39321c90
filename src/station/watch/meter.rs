//! Measures the input's level, and how long it has been dead.

/// A peak stays on show, falling at this pace.
const FALL_DB_PER_SECOND: f64 = 10.0;
const FLOOR_DBFS: f64 = -120.0;
/// Below this, band noise is within a few steps of a 16-bit converter's own.
const QUIET_DBFS: f64 = -60.0;
const CLIPPING_DBFS: f64 = -0.1;
const CLIPPING_SHOWN_SECONDS: f64 = 2.0;

/// What the operator should do about the level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Turn it up.
    TooQuiet,
    /// Nothing.
    Good,
    /// Turn it down.
    Clipping,
}

pub(super) struct Meter {
    pub(super) peak_dbfs: f64,
    /// For how long no sample has differed from the one before, which no real input manages.
    pub(super) dead_seconds: f64,
    since_clipping_seconds: f64,
}

impl Meter {
    pub(super) fn new() -> Self {
        Self {
            peak_dbfs: FLOOR_DBFS,
            dead_seconds: 0.0,
            since_clipping_seconds: f64::INFINITY,
        }
    }

    /// Takes the next `seconds` of each watched channel.
    pub(super) fn measure(
        &mut self,
        channels: impl Iterator<Item = impl Iterator<Item = f32>>,
        seconds: f64,
    ) {
        let (mut peak, mut alive) = (0.0f32, false);
        for samples in channels {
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

    pub(super) fn level(&self) -> Level {
        if self.since_clipping_seconds < CLIPPING_SHOWN_SECONDS {
            Level::Clipping
        } else if self.peak_dbfs < QUIET_DBFS {
            Level::TooQuiet
        } else {
            Level::Good
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(seconds: &[[f32; 2]]) -> Meter {
        let mut meter = Meter::new();
        for samples in seconds {
            meter.measure([samples.iter().copied()].into_iter(), 1.0);
        }
        meter
    }

    #[test]
    fn the_level_is_judged_by_its_peak() {
        assert_eq!(after(&[[0.0001, -0.0002]]).level(), Level::TooQuiet);
        assert_eq!(after(&[[0.0, -0.1]]).level(), Level::Good);
        assert_eq!(after(&[[0.0, -1.0], [0.0, 0.1]]).level(), Level::Clipping);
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
