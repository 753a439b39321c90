//! A measured value with its uncertainty.

/// A measured value and the standard deviation that noise gives it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    pub(super) deviation: f64,
}

impl std::ops::Sub for Estimate {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            value: self.value - other.value,
            deviation: self.deviation.hypot(other.deviation),
        }
    }
}

pub(super) fn decibels(amplitude_ratio: f64) -> f64 {
    20.0 * amplitude_ratio.log10()
}
