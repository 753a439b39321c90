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
mod baseband;
mod companions;
mod dashes;
mod doubt;
mod event;
mod history;
mod ledger;
mod look;
mod scene;
mod span;
mod spectrogram;
mod two_tone;

use std::fmt;

pub use crate::dsp::RateError;
use crate::dsp::{Chunk, Decoder, FrontEnd};
use dashes::DashWatch;
pub use event::{Alarm, AlarmKind, Event, Suspect};
use history::{History, RATE_HZ};
use ledger::Ledger;
use look::Look;
use scene::Scene;
use spectrogram::Spectrogram;
use two_tone::ToneWatch;

/// Silence after the input, so that a last dash has an end to be seen.
const CLOSING_SILENCE_SECONDS: f64 = 0.7;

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

/// Everything that runs at the working rate.
pub(crate) struct AlarmDecoder {
    scene: Scene,
    /// Of the chunks that make up the latest frame.
    input_powers: [f32; 6],
    tones: ToneWatch,
    dashes: DashWatch,
    ledger: Ledger,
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

impl Decoder<Event> for AlarmDecoder {
    fn process(&mut self, chunk: Chunk, events: &mut Vec<Event>) {
        self.take(chunk, f64::INFINITY);
        events.append(&mut self.ledger.events);
    }

    fn finish(&mut self, events: &mut Vec<Event>) {
        const SILENCE: Chunk = Chunk {
            samples: &[0.0; 512],
            input_power: 0.0,
        };
        let end_seconds = self.scene.history.length() as f64 / RATE_HZ;
        while self.scene.now() < end_seconds + CLOSING_SILENCE_SECONDS {
            self.take(SILENCE, end_seconds);
        }
        self.look(Look::Thorough);
        self.tones.finish(&mut self.ledger);
        self.dashes.finish(&mut self.ledger);
        events.append(&mut self.ledger.events);
    }
}

impl AlarmDecoder {
    pub fn new() -> Self {
        Self {
            scene: Scene {
                history: History::new(),
                spectrogram: Spectrogram::new(),
            },
            input_powers: Default::default(),
            tones: ToneWatch::new(),
            dashes: DashWatch::new(),
            ledger: Ledger::default(),
        }
    }

    fn take(&mut self, chunk: Chunk, end_seconds: f64) {
        self.scene.history.extend(chunk.samples);
        self.ledger.clock = (self.scene.history.length() as f64 / RATE_HZ).min(end_seconds);
        self.input_powers.rotate_right(1);
        self.input_powers[0] = chunk.input_power;
        let input_power = self.input_powers.into_iter().fold(0.0, f32::max);
        while self
            .scene
            .spectrogram
            .advance(&self.scene.history, input_power)
        {
            if let Some(look) = Look::due(self.scene.spectrogram.count()) {
                self.look(look);
            }
        }
    }

    fn look(&mut self, look: Look) {
        self.tones.look(&self.scene, look, &mut self.ledger);
        self.dashes.look(&self.scene, look, &mut self.ledger);
    }
}
