//! Everything that listens to one channel.

use super::{Message, Mode};
use crate::detect::{self, Detector, RateError};
use crate::dsp::{Resampler, WORKING_RATE_HZ};
use crate::traffic::{self, Modes};

/// The highest pitch at which a message is read, with room for its sidebands.
const MESSAGE_BAND_HZ: f64 = 3200.0;

/// What the receivers have found, each with its channel's number.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) alarms: Vec<(usize, detect::Event)>,
    pub(super) messages: Vec<(usize, Message)>,
}

impl Findings {
    /// Puts them in an order that does not depend on how the audio was split.
    pub(super) fn sort(&mut self) {
        self.alarms.sort_by_key(|&(channel, _)| channel);
        self.messages
            .sort_by_key(|(channel, message)| (*channel, message.mode.name()));
    }
}

pub(super) struct Receiver {
    place: Place,
    detector: Detector,
    readers: Option<Readers>,
}

#[derive(Clone, Copy)]
struct Place {
    /// Counts from 1.
    channel: usize,
    /// The time of the first sample.
    origin_seconds: f64,
}

struct Readers {
    resampler: Resampler,
    resampled: Vec<f32>,
    reader: traffic::Reader,
}

impl Receiver {
    pub(super) fn new(
        channel: usize,
        rate_hz: u32,
        origin_seconds: f64,
        modes: &[Mode],
    ) -> Result<Self, RateError> {
        Ok(Self {
            place: Place {
                channel,
                origin_seconds,
            },
            detector: Detector::new(rate_hz)?,
            readers: (!modes.is_empty()).then(|| Readers::new(rate_hz, modes)),
        })
    }

    /// Its channel's place in a frame.
    pub(super) fn index(&self) -> usize {
        self.place.channel - 1
    }

    pub(super) fn hear(&mut self, samples: &[f32], findings: &mut Findings) {
        let messages = self
            .readers
            .as_mut()
            .map(|readers| readers.process(samples));
        self.place
            .add(self.detector.process(samples), messages, findings);
    }

    pub(super) fn finish(self, findings: &mut Findings) {
        self.place.add(
            self.detector.finish(),
            self.readers.map(Readers::finish),
            findings,
        );
    }
}

impl Place {
    fn add(self, events: Vec<detect::Event>, messages: Option<Vec<Message>>, to: &mut Findings) {
        for mut event in events {
            event.delay(self.origin_seconds);
            to.alarms.push((self.channel, event));
        }
        for mut message in messages.into_iter().flatten() {
            message.start_seconds += self.origin_seconds;
            message.end_seconds += self.origin_seconds;
            to.messages.push((self.channel, message));
        }
    }
}

impl Readers {
    fn new(rate_hz: u32, modes: &[Mode]) -> Self {
        Self {
            resampler: Resampler::new(rate_hz, WORKING_RATE_HZ, MESSAGE_BAND_HZ),
            resampled: Vec::new(),
            reader: traffic::Reader::new(Modes {
                morse: modes.contains(&Mode::Morse),
                dsc: modes.contains(&Mode::Dsc),
                telex: modes.contains(&Mode::Telex),
            }),
        }
    }

    fn process(&mut self, samples: &[f32]) -> Vec<Message> {
        self.resampled.clear();
        self.resampler.process(samples, &mut self.resampled);
        self.read_resampled()
    }

    fn finish(mut self) -> Vec<Message> {
        self.resampled.clear();
        self.resampler.flush(&mut self.resampled);
        let mut all = self.read_resampled();
        all.extend(self.reader.finish().into_iter().map(Message::from));
        all
    }

    fn read_resampled(&mut self) -> Vec<Message> {
        let heard = self.reader.process(&self.resampled);
        heard.into_iter().map(Message::from).collect()
    }
}
