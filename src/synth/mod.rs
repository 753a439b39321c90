//! A signal as a list of tones and gaps, and its samples.
//!
//! ```
//! use autoalarm::synth;
//!
//! let alarm = synth::radiotelephone(30.0)?.then(&synth::coast_station_tail());
//! let samples: Vec<f32> = alarm.samples(8000).collect();
//! assert_eq!(samples.len(), 40 * 8000);
//! # Ok::<(), synth::Error>(())
//! ```

mod samples;
mod sequence;
mod signals;
#[cfg(test)]
mod tests;

pub use samples::Samples;
pub use sequence::Sequence;
pub use signals::{
    DEFAULT_PITCH_HZ, Dashes, Error, TEST_TONE_HZ, TwoTone, coast_station_tail,
    navigational_warning, radiotelegraph, radiotelephone, test_tone, test_tone_at,
};
