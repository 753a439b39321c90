//! Everything that one command sends: tones, speech, and the waits between transmissions.

use std::fmt;
use std::iter;
use std::sync::Arc;

use crate::detect::AlarmKind;
use crate::dsp::Resampler;
use crate::synth::Sequence;
use crate::traffic::message::MessageKind;

/// The share of the sample rate that a tone may reach and still be reproduced.
pub(crate) const USABLE_BAND: f64 = 0.45;
/// All that a radiotelephone channel carries.
const SPEECH_BAND_HZ: f64 = 3400.0;

/// What is being sent, which decides the purposes that allow it on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Radiotelephone,
    Radiotelegraph,
    NavigationalWarning,
    TestTone,
    Message(MessageKind),
    FreeText,
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Radiotelephone => AlarmKind::Radiotelephone.name(),
            Self::Radiotelegraph => AlarmKind::Radiotelegraph.name(),
            Self::NavigationalWarning => AlarmKind::NavigationalWarning.name(),
            Self::TestTone => "test-tone",
            Self::Message(kind) => kind.name(),
            Self::FreeText => "free text",
        })
    }
}

/// One stretch of a programme.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Tones(Sequence),
    /// Mono audio, in which a peak of 1 is as loud as the tones.
    Speech {
        samples: Arc<[f32]>,
        rate_hz: u32,
    },
    /// Seconds of listening, with the transmitter released.
    Wait(f64),
}

impl Part {
    pub fn seconds(&self) -> f64 {
        match self {
            Self::Tones(sequence) => sequence.seconds(),
            Self::Speech { samples, rate_hz } => samples.len() as f64 / f64::from(*rate_hz),
            Self::Wait(seconds) => *seconds,
        }
    }

    /// Its samples, none beyond full scale. A wait is silence.
    pub fn samples(&self, rate_hz: u32) -> Box<dyn Iterator<Item = f32> + Send> {
        let count = self.sample_count(rate_hz);
        match self {
            Self::Tones(sequence) => Box::new(sequence.samples(rate_hz)),
            Self::Speech {
                samples,
                rate_hz: from_hz,
            } => Box::new(
                resampled(samples, *from_hz, rate_hz)
                    .chain(iter::repeat(0.0))
                    .take(count),
            ),
            Self::Wait(_) => Box::new(iter::repeat_n(0.0, count)),
        }
    }

    pub fn sample_count(&self, rate_hz: u32) -> usize {
        (self.seconds() * f64::from(rate_hz)).round() as usize
    }

    fn is_wait(&self) -> bool {
        matches!(self, Self::Wait(_))
    }
}

fn resampled(samples: &[f32], from_hz: u32, to_hz: u32) -> impl Iterator<Item = f32> + use<> {
    let mut resampler = Resampler::new(from_hz, to_hz, SPEECH_BAND_HZ);
    let mut output = Vec::new();
    resampler.process(samples, &mut output);
    resampler.flush(&mut output);
    // The peaks between the old samples can be higher than any of them.
    let peak = output
        .iter()
        .fold(1.0, |peak, sample| sample.abs().max(peak));
    output.into_iter().map(move |sample| sample / peak)
}

/// The sample rate cannot carry the programme's highest tone.
#[derive(Debug, thiserror::Error)]
#[error(
    "a sample rate of {rate_hz} Hz cannot carry a tone of {tone_hz} Hz\nhint: use a rate of at least {:.0} Hz",
    (.tone_hz / USABLE_BAND).ceil()
)]
pub struct RateTooLow {
    rate_hz: u32,
    tone_hz: f64,
}

/// A signal or a message, ready to be written or played.
#[derive(Clone, Debug, PartialEq)]
pub struct Programme {
    pub content: Content,
    /// Whether the rules' limits were lifted, which confines it to a dummy load.
    pub off_spec: bool,
    pub parts: Vec<Part>,
    /// What follows `parts` again and again until stopped, beginning with a wait; or nothing.
    pub repeat: Vec<Part>,
}

impl Programme {
    /// A programme that is within the rules and is sent once.
    pub fn new(content: Content, parts: Vec<Part>) -> Self {
        Self {
            content,
            off_spec: false,
            parts,
            repeat: Vec::new(),
        }
    }

    /// Its length, without any repeats.
    pub fn seconds(&self) -> f64 {
        self.parts.iter().map(Part::seconds).sum()
    }

    pub fn repeats(&self) -> bool {
        !self.repeat.is_empty()
    }

    /// The pitch of every tone in it.
    pub fn pitches_hz(&self) -> impl Iterator<Item = f64> {
        let sequences = self
            .parts
            .iter()
            .chain(&self.repeat)
            .filter_map(|part| match part {
                Part::Tones(sequence) => Some(sequence),
                _ => None,
            });
        sequences.flat_map(Sequence::pitches_hz)
    }

    /// Refuses a rate at which a tone would come out as another.
    pub fn check_rate(&self, rate_hz: u32) -> Result<(), RateTooLow> {
        let tone_hz = self.pitches_hz().fold(0.0, f64::max);
        if tone_hz > USABLE_BAND * f64::from(rate_hz) {
            return Err(RateTooLow { rate_hz, tone_hz });
        }
        Ok(())
    }

    /// All of its samples, with silence for the waits. They never end if it repeats.
    pub fn samples(&self, rate_hz: u32) -> impl Iterator<Item = f32> {
        let parts = self.parts.iter().chain(self.repeat.iter().cycle());
        parts.flat_map(move |part| part.samples(rate_hz))
    }

    /// Each keying of the transmitter in turn. They never end if it repeats.
    pub fn transmissions(&self) -> impl Iterator<Item = Transmission> {
        // A repeat of nothing but waits would never yield.
        let audible = !self.repeat.iter().all(Part::is_wait);
        let rounds = iter::repeat(&self.repeat).take_while(move |_| audible);
        let stretches = iter::once(&self.parts)
            .chain(rounds)
            .flat_map(|parts| parts.chunk_by(|a, b| !a.is_wait() && !b.is_wait()));
        let mut waited = 0.0;
        stretches.filter_map(move |stretch| match stretch {
            [Part::Wait(seconds)] => {
                waited += seconds;
                None
            }
            parts => Some(Transmission {
                wait_seconds: std::mem::take(&mut waited),
                parts: parts.to_vec(),
            }),
        })
    }
}

/// What is sent while the transmitter is keyed once.
#[derive(Clone, Debug, PartialEq)]
pub struct Transmission {
    /// How long the transmitter stays released before it.
    pub wait_seconds: f64,
    parts: Vec<Part>,
}

impl Transmission {
    pub fn seconds(&self) -> f64 {
        self.parts.iter().map(Part::seconds).sum()
    }

    /// Its samples. Any speech is resampled here and now, so that reading them never stalls.
    pub fn samples(&self, rate_hz: u32) -> impl Iterator<Item = f32> + Send + use<> {
        let parts: Vec<_> = self
            .parts
            .iter()
            .map(|part| part.samples(rate_hz))
            .collect();
        parts.into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone(seconds: f64) -> Part {
        Part::Tones(Sequence::new().tone(1000.0, seconds))
    }

    #[test]
    fn waits_divide_a_programme_into_transmissions_that_repeat() {
        let parts = vec![
            tone(1.0),
            tone(2.0),
            Part::Wait(120.0),
            tone(4.0),
            Part::Wait(1.0),
        ];
        let mut programme = Programme::new(Content::FreeText, parts);
        assert_eq!(programme.transmissions().count(), 2);

        programme.repeat = vec![Part::Wait(30.0), tone(5.0)];
        let timeline: Vec<_> = programme
            .transmissions()
            .take(4)
            .map(|t| (t.wait_seconds, t.seconds()))
            .collect();
        assert_eq!(
            timeline,
            [(0.0, 3.0), (120.0, 4.0), (31.0, 5.0), (30.0, 5.0)]
        );
    }

    #[test]
    fn resampled_speech_keeps_its_length_and_stays_within_full_scale() {
        let square = (0..22_050).map(|n| if n / 20 % 2 == 0 { 1.0 } else { -1.0 });
        let speech = Part::Speech {
            samples: square.collect(),
            rate_hz: 22_050,
        };
        let samples: Vec<f32> = speech.samples(48_000).collect();
        assert_eq!(samples.len(), 48_000);
        assert_eq!(samples.iter().fold(0.0, |peak, x| x.abs().max(peak)), 1.0);
    }
}
