//! Keys and reads Morse.

use super::message::Recognized;

/// One transmission. Times count from the first sample.
#[derive(Clone, Debug, PartialEq)]
pub struct Heard {
    pub start_seconds: f64,
    pub end_seconds: f64,
    pub text: String,
    pub wpm: f64,
    pub pitch_hz: f64,
    /// Key-down power over the noise in 3 kHz.
    pub snr_db: f64,
    /// Its kind and call signs, where the text has one of the rules' forms.
    pub recognized: Option<Recognized>,
}

/// Finds Morse at any pitch and speed in audio at the working rate.
#[derive(Default)]
pub struct Reader {}

impl Reader {
    pub fn new() -> Self {
        Self {}
    }

    /// Takes the next samples, and returns the transmissions that they complete.
    pub fn process(&mut self, _samples: &[f32]) -> Vec<Heard> {
        Vec::new()
    }

    /// Ends the input, and returns the transmissions that it cut short.
    pub fn finish(self) -> Vec<Heard> {
        Vec::new()
    }
}
