//! A measured value with its uncertainty.

/// A measured value and the standard deviation that noise gives it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub(super) value: f64,
    pub(super) deviation: f64,
}

impl Estimate {
    pub(super) fn new(value: f64, deviation: f64) -> Self {
        Self { value, deviation }
    }

    /// Of an amplitude.
    pub(super) fn in_decibels(self) -> Self {
        let deviation = 20.0 / std::f64::consts::LN_10 * self.deviation / self.value;
        Self::new(decibels(self.value), deviation)
    }
}

impl std::ops::Sub for Estimate {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let deviation = self.deviation.hypot(other.deviation);
        Self::new(self.value - other.value, deviation)
    }
}

pub(super) fn decibels(amplitude_ratio: f64) -> f64 {
    20.0 * amplitude_ratio.log10()
}
