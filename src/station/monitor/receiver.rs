//! Everything that listens to one channel.

use super::{Message, Mode};
use crate::detect::{self, AlarmDecoder, RateError};
use crate::dsp::{Decoder, FrontEnd};
use crate::traffic::{MessageDecoder, Received};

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
    front_end: FrontEnd,
    alarms: AlarmDecoder,
    messages: MessageDecoder,
}

#[derive(Clone, Copy)]
struct Place {
    /// Counts from 1.
    channel: usize,
    /// The time of the first sample.
    origin_seconds: f64,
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
            front_end: FrontEnd::new(rate_hz)?,
            alarms: AlarmDecoder::new(),
            messages: MessageDecoder::new(modes),
        })
    }

    /// Its channel's place in a frame.
    pub(super) fn index(&self) -> usize {
        self.place.channel - 1
    }

    pub(super) fn hear(&mut self, samples: &[f32], findings: &mut Findings) {
        let (mut alarms, mut messages) = (Vec::new(), Vec::new());
        self.front_end.process(samples, |chunk| {
            self.alarms.process(chunk, &mut alarms);
            self.messages.process(chunk, &mut messages);
        });
        self.place.add(alarms, messages, findings);
    }

    pub(super) fn finish(mut self, findings: &mut Findings) {
        let (mut alarms, mut messages) = (Vec::new(), Vec::new());
        self.front_end.finish(|chunk| {
            self.alarms.process(chunk, &mut alarms);
            self.messages.process(chunk, &mut messages);
        });
        self.alarms.finish(&mut alarms);
        self.messages.finish(&mut messages);
        self.place.add(alarms, messages, findings);
    }
}

impl Place {
    fn add(self, events: Vec<detect::Event>, messages: Vec<Received>, to: &mut Findings) {
        for mut event in events {
            event.delay(self.origin_seconds);
            to.alarms.push((self.channel, event));
        }
        for mut message in messages.into_iter().map(Message::from) {
            message.start_seconds += self.origin_seconds;
            message.end_seconds += self.origin_seconds;
            to.messages.push((self.channel, message));
        }
    }
}
