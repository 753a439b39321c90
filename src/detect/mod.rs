//! Finds the alarm signals in audio: samples in, events out.
//!
//! ```
//! use autoalarm::detect::{AlarmKind, Detector, Event};
//!
//! // Ten seconds of 2200 and 1300 Hz in turn.
//! let samples: Vec<f32> = (0..80_000)
//!     .map(|n| {
//!         let hz = if n / 2000 % 2 == 0 { 2200.0 } else { 1300.0 };
//!         (std::f64::consts::TAU * hz * f64::from(n) / 8000.0).sin() as f32
//!     })
//!     .collect();
//!
//! let mut detector = Detector::new(8000)?;
//! let mut events = detector.process(&samples);
//! events.extend(detector.finish());
//!
//! let [Event::Begin(_), Event::End(alarm)] = &events[..] else { panic!("{events:?}") };
//! assert_eq!(alarm.kind, AlarmKind::Radiotelephone);
//! # Ok::<(), autoalarm::detect::RateError>(())
//! ```

// `docs/detector.md` follows the signal through these stages.
mod assessor;
mod baseband;
mod candidate;
mod cusum;
mod decoder;
mod deviation;
mod event;
mod follower;
mod history;
mod judge;
mod limits;
mod measure;
mod narrow;
mod pass;
mod pitch;
mod recent;
mod rules;
mod scope;
mod span;
mod spectrogram;
mod squelch;
mod tracker;
mod turns;
mod wide;
mod wide_spectrogram;

use std::fmt;

pub use crate::dsp::RateError;
use crate::dsp::{Decoder, FrontEnd};
pub(crate) use decoder::AlarmDecoder;
pub use event::{Alarm, AlarmKind, Event, Explanation, Suspect, Verdict};

/// Finds all three alarm signals in one channel of audio.
///
/// It needs no level setting, gives the same events however the input is split, and allocates only
/// to report an event. It follows one alarm of each kind at a time.
pub struct Detector {
    rate_hz: u32,
    samples_taken: u64,
    front_end: FrontEnd,
    decoder: AlarmDecoder,
}

impl Detector {
    /// A detector for audio at this sample rate. Below about 5 kHz only the dashes fit.
    pub fn new(rate_hz: u32) -> Result<Self, RateError> {
        Ok(Self {
            rate_hz,
            samples_taken: 0,
            front_end: FrontEnd::new(rate_hz)?,
            decoder: AlarmDecoder::new(),
        })
    }

    /// Makes it also give an [`Event::Candidate`] for each signal that it weighs.
    #[must_use]
    pub fn explaining(mut self) -> Self {
        self.decoder.explain(None);
        self
    }

    /// Has `oracle` give each score in the judge's place. It is for the trainer, and is no promise.
    #[doc(hidden)]
    pub fn judged_by(
        mut self,
        oracle: impl FnMut(&Explanation) -> f32 + Send + Sync + 'static,
    ) -> Self {
        self.decoder.explain(Some(Box::new(oracle)));
        self
    }

    /// Takes the next samples, full scale being 1, and returns the events that they complete.
    /// A sample that is not finite counts as zero.
    #[must_use = "the events are lost unless they are used"]
    pub fn process(&mut self, samples: &[f32]) -> Vec<Event> {
        self.samples_taken += samples.len() as u64;
        let mut events = Vec::new();
        self.front_end
            .process(samples, |chunk| self.decoder.process(chunk, &mut events));
        events
    }

    /// Ends the input, and returns what was still undecided or unfinished.
    #[must_use = "the events are lost unless they are used"]
    pub fn finish(mut self) -> Vec<Event> {
        let mut events = Vec::new();
        self.front_end
            .finish(|chunk| self.decoder.process(chunk, &mut events));
        self.decoder.finish(&mut events);
        events
    }
}

impl fmt::Debug for Detector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Detector")
            .field("rate_hz", &self.rate_hz)
            .field("samples_taken", &self.samples_taken)
            .finish_non_exhaustive()
    }
}
