//! Tones and gaps, timed in seconds so that they suit any sample rate.

use super::samples::{Samples, Tone};

/// Long enough to keep the two-tone alarm's splatter 60 dB down, and half its longest lawful gap.
const DEFAULT_EDGE_SECONDS: f64 = 0.002;
/// The usual rise time of a telegraph transmitter, which keeps key clicks off the next channel.
const KEYED_EDGE_SECONDS: f64 = 0.005;

/// Tones and gaps, one after another.
///
/// Phase is continuous throughout. Each change of pitch or level is a raised cosine centred on its
/// boundary, except that the very first and last edges lie inside the sequence. A length that is
/// not a positive number adds nothing.
///
/// ```
/// use autoalarm::synth::Sequence;
///
/// let beacon = Sequence::new().tone(1300.0, 1.0).gap(1.0).repeat(5);
/// assert_eq!(beacon.samples(11_025).len(), 110_250);
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Sequence {
    tones: Vec<Tone>,
    seconds: f64,
    edge_seconds: f64,
}

impl Default for Sequence {
    fn default() -> Self {
        Self::new()
    }
}

impl Sequence {
    /// An empty sequence.
    pub fn new() -> Self {
        Self {
            tones: Vec::new(),
            seconds: 0.0,
            edge_seconds: DEFAULT_EDGE_SECONDS,
        }
    }

    /// One press of a telegraph key.
    pub(crate) fn keyed(hz: f64, seconds: f64) -> Self {
        Self::new().with_edges(KEYED_EDGE_SECONDS).tone(hz, seconds)
    }

    /// Sets how long the tones added from now on take to rise, fall or glide; 2 ms at first.
    #[must_use]
    pub fn with_edges(mut self, seconds: f64) -> Self {
        self.edge_seconds = seconds.max(0.0);
        self
    }

    /// Adds a tone at full scale.
    #[must_use]
    pub fn tone(self, hz: f64, seconds: f64) -> Self {
        self.tone_at(hz, seconds, 1.0)
    }

    /// Adds a tone of the given amplitude, full scale being 1.
    #[must_use]
    pub fn tone_at(mut self, hz: f64, seconds: f64, amplitude: f64) -> Self {
        if seconds > 0.0 && hz.is_finite() && amplitude.is_finite() {
            self.tones.push(Tone {
                start_seconds: self.seconds,
                end_seconds: self.seconds + seconds,
                hz,
                amplitude,
                edge_seconds: self.edge_seconds.min(seconds),
            });
        }
        self.gap(seconds)
    }

    /// Adds silence.
    #[must_use]
    pub fn gap(mut self, seconds: f64) -> Self {
        self.seconds += seconds.max(0.0);
        self
    }

    /// Adds another sequence, whose tones keep their own edges.
    #[must_use]
    pub fn then(mut self, next: &Self) -> Self {
        self.tones.extend(next.tones.iter().map(|tone| Tone {
            start_seconds: self.seconds + tone.start_seconds,
            end_seconds: self.seconds + tone.end_seconds,
            ..*tone
        }));
        self.gap(next.seconds)
    }

    /// All of this sequence, `count` times over.
    #[must_use]
    pub fn repeat(&self, count: usize) -> Self {
        let empty = Self::new().with_edges(self.edge_seconds);
        (0..count).fold(empty, |so_far, _| so_far.then(self))
    }

    /// The same tones, with each tone and each gap given a new length. `length` is told which it is,
    /// a tone being `true`, and its old length.
    #[cfg(feature = "files")]
    pub(crate) fn retimed(&self, mut length: impl FnMut(bool, f64) -> f64) -> Self {
        let (mut retimed, mut done_seconds) = (Self::new(), 0.0);
        for tone in &self.tones {
            retimed = retimed.gap(length(false, tone.start_seconds - done_seconds));
            let seconds = length(true, tone.end_seconds - tone.start_seconds);
            retimed.edge_seconds = tone.edge_seconds;
            retimed = retimed.tone_at(tone.hz, seconds, tone.amplitude);
            done_seconds = tone.end_seconds;
        }
        retimed.gap(length(false, self.seconds - done_seconds))
    }

    /// The whole length.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The samples, at a rate that should be over twice the highest tone.
    pub fn samples(&self, rate_hz: u32) -> Samples {
        Samples::new(&self.tones, self.seconds, rate_hz)
    }

    /// The pitch of each tone in turn.
    #[cfg(feature = "files")]
    pub(crate) fn pitches_hz(&self) -> impl Iterator<Item = f64> {
        self.tones.iter().map(|tone| tone.hz)
    }
}
