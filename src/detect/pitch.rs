//! A frequency that may drift.

use crate::dsp::statistics::weighted_mean;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pitch {
    pub hz: f64,
    /// When it has that frequency.
    pub at_seconds: f64,
    pub drift_hz_per_second: f64,
}

impl Pitch {
    pub fn steady(hz: f64) -> Self {
        Self {
            hz,
            at_seconds: 0.0,
            drift_hz_per_second: 0.0,
        }
    }

    /// The straight line through some points, each a time, a frequency and a weight.
    pub fn fitted(points: &[(f64, f64, f64)]) -> Self {
        let mean = |value: &dyn Fn(f64, f64) -> f64| {
            let weighted = |&(seconds, hz, weight): &_| (value(seconds, hz), weight);
            weighted_mean(points.iter().map(weighted))
        };
        let (at_seconds, hz) = (mean(&|seconds, _| seconds), mean(&|_, hz| hz));
        let covariance = mean(&|seconds, point_hz| (seconds - at_seconds) * (point_hz - hz));
        let variance = mean(&|seconds, _| (seconds - at_seconds).powi(2));
        Self {
            hz,
            at_seconds,
            drift_hz_per_second: covariance / variance.max(f64::EPSILON),
        }
    }

    pub fn hz_at(self, seconds: f64) -> f64 {
        self.hz + self.drift_hz_per_second * (seconds - self.at_seconds)
    }

    pub fn shifted(self, hz: f64) -> Self {
        Self {
            hz: self.hz + hz,
            ..self
        }
    }
}
