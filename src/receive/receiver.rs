//! Everything that listens to one channel: a front end, and the decoders behind it.

use super::options::MonitorOptions;
use crate::detect::{AlarmDecoder, Event};
use crate::dsp::{Chunk, Decoder, FrontEnd, RateError};
use crate::traffic::{MessageDecoder, Received};

pub(super) struct Receiver {
    front_end: FrontEnd,
    alarms: AlarmDecoder,
    messages: MessageDecoder,
}

/// What one channel's decoders have found, in their own time.
#[derive(Clone, Default)]
pub(super) struct Findings {
    /// The time of the source at which their own began.
    pub(super) origin_seconds: f64,
    pub(super) alarms: Vec<Event>,
    pub(super) messages: Vec<Received>,
}

impl Findings {
    pub(super) fn since(origin_seconds: f64) -> Self {
        Self {
            origin_seconds,
            ..Self::default()
        }
    }
}

impl Receiver {
    pub(super) fn new(rate_hz: u32, options: &MonitorOptions) -> Result<Self, RateError> {
        let mut alarms = AlarmDecoder::new();
        if options.explain {
            alarms.explain(None);
        }
        Ok(Self {
            front_end: FrontEnd::new(rate_hz)?,
            alarms,
            messages: MessageDecoder::new(&options.read),
        })
    }

    /// `tap` is shown what the decoders hear.
    pub(super) fn process(
        &mut self,
        samples: &[f32],
        findings: &mut Findings,
        mut tap: impl FnMut(Chunk),
    ) {
        self.front_end.process(samples, |chunk| {
            self.alarms.process(chunk, &mut findings.alarms);
            self.messages.process(chunk, &mut findings.messages);
            tap(chunk);
        });
    }

    pub(super) fn finish(mut self, findings: &mut Findings) {
        self.front_end.finish(|chunk| {
            self.alarms.process(chunk, &mut findings.alarms);
            self.messages.process(chunk, &mut findings.messages);
        });
        self.alarms.finish(&mut findings.alarms);
        self.messages.finish(&mut findings.messages);
    }
}
