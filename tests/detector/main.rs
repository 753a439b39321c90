//! Seeded trials of the detector. `AUTOALARM_TRIAL_SCALE` multiplies their number.

mod codecs;
mod explanations;
mod rates;
mod reports;
mod sensitivity;
mod signals;
#[path = "../simulation/mod.rs"]
mod simulation;
mod station;
mod streaming;
mod suspects;
mod trial;
