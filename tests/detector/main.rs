//! Seeded trials of the detector. `AUTOALARM_TRIAL_SCALE` multiplies their number.

mod audio;
mod codecs;
mod impostors;
mod look_alikes;
mod reports;
mod rough;
mod sensitivity;
mod signals;
mod station;
mod streaming;
mod suspects;
mod trial;
mod vetoes;
mod worn;
