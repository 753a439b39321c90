//! Everything that listens to one channel.

use crate::detect::{self, Detector, RateError};

/// What the receivers have found, each with its channel's number.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) alarms: Vec<(usize, detect::Event)>,
}

impl Findings {
    fn add_alarms(&mut self, channel: usize, origin_seconds: f64, events: Vec<detect::Event>) {
        for mut event in events {
            let (detect::Event::Begin(alarm) | detect::Event::End(alarm)) = &mut event;
            alarm.start_seconds += origin_seconds;
            alarm.end_seconds += origin_seconds;
            alarm.at_seconds += origin_seconds;
            self.alarms.push((channel, event));
        }
    }
}

pub(super) struct Receiver {
    /// Counts from 1.
    pub(super) channel: usize,
    /// The time of the first sample.
    origin_seconds: f64,
    detector: Detector,
}

impl Receiver {
    pub(super) fn new(
        channel: usize,
        rate_hz: u32,
        origin_seconds: f64,
    ) -> Result<Self, RateError> {
        Ok(Self {
            channel,
            origin_seconds,
            detector: Detector::new(rate_hz)?,
        })
    }

    pub(super) fn hear(&mut self, samples: &[f32], findings: &mut Findings) {
        findings.add_alarms(
            self.channel,
            self.origin_seconds,
            self.detector.process(samples),
        );
    }

    pub(super) fn finish(self, findings: &mut Findings) {
        findings.add_alarms(self.channel, self.origin_seconds, self.detector.finish());
    }
}
