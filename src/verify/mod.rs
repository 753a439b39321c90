//! Measures a recorded alarm against the rules.
//!
//! This shares no stage with the detector, because it must measure what the detector rightly
//! ignores. The stages, one file each:
//!
//! 1. `tracks` lists every steady tone in a spectrogram.
//! 2. `candidates` picks out the tracks that alternate, or that follow each other as dashes.
//! 3. `envelope` tunes to each of a candidate's pitches, no more narrowly than the noise demands.
//! 4. `element` times and measures each tone in an envelope.
//! 5. `measurement` keeps the elements that belong to the alarm, and `reception` judges the path.
//! 6. `rules` compares them with the limits, and `table` gives the verdicts.

#![cfg(feature = "files")]

mod candidates;
mod element;
mod envelope;
mod harmonics;
mod measurement;
mod reception;
mod rules;
mod search;
mod statistics;
pub(crate) mod table;
mod tracks;

use std::ops::Range;

use crate::dsp::statistics::{mean, median, quantile};
pub use rules::{AutoAlarm, Installed, Report};
pub use search::{Finding, Outcome, Search};
use statistics::{Estimate, decibels};
pub use table::{Row, Verdict};

/// The rate of the analysis, which holds the third harmonic of the upper tone.
const RATE_HZ: u32 = 16_000;
pub(crate) const RATE: f64 = RATE_HZ as f64;

/// A stretch of time, in seconds.
type Span = Range<f64>;
