//! Measures a recorded alarm against the rules, and draws it.
//!
//! This shares nothing with the detector, because it must measure what the detector rightly
//! ignores. The stages, one file each:
//!
//! 1. `tracks` lists every steady tone in a spectrogram.
//! 2. `candidates` picks out the tracks that alternate, or that follow each other as dashes.
//! 3. `envelope` tunes to each of a candidate's pitches, no more narrowly than the noise demands.
//! 4. `element` times and measures each tone in an envelope.
//! 5. `measurement` keeps the elements that belong to the alarm, and `reception` judges the path.
//! 6. `rules` compares them with the limits, and `table` gives the verdicts.

#![cfg(feature = "io")]

mod candidates;
mod element;
mod envelope;
mod harmonics;
mod measurement;
pub mod picture;
mod reception;
mod rules;
mod search;
mod spectrum;
mod table;
mod tracks;

use std::ops::Range;

pub use rules::{AutoAlarm, Installed, Report};
pub use search::{Finding, Outcome, Search};
pub use table::{Row, Verdict};

/// The rate of the analysis, which holds the third harmonic of the upper tone.
const RATE_HZ: u32 = 16_000;
const RATE: f64 = RATE_HZ as f64;

/// A stretch of time, in seconds.
type Span = Range<f64>;

/// A measured value and the standard deviation that noise gives it.
#[derive(Clone, Copy, Debug)]
struct Estimate {
    value: f64,
    deviation: f64,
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

/// The value that has `share` of the values below it; zero if there are none.
fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else {
        return 0.0;
    };
    *values
        .select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp)
        .1
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

/// Zero if there are no values.
fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0u32), |(sum, count), value| (sum + value, count + 1));
    sum / f64::from(count.max(1))
}

fn decibels(amplitude_ratio: f64) -> f64 {
    20.0 * amplitude_ratio.log10()
}
