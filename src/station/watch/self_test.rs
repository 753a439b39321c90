//! Passes a made-up alarm through a detector, so that people can check their alerting.

use super::{Cause, Error};
use crate::channel::Channel;
use crate::dsp::WORKING_RATE_HZ;
use crate::station::monitor::{self, Event, Monitor, Report};
use crate::synth::TwoTone;

const SNR_DB: f64 = 0.0;
const AMPLITUDE: f32 = 0.1;

/// The `self-test` report for `source`. The alarm has a monitor of its own, so nothing is played or
/// recorded, and the real watch can never report it.
pub fn self_test(source: &str) -> Result<Report, Error> {
    let options = monitor::Options {
        live: true,
        ..Default::default()
    };
    let mut monitor = Monitor::new(source, WORKING_RATE_HZ, 1, &options).map_err(Cause::from)?;
    let alarm = TwoTone::default().sequence().samples(WORKING_RATE_HZ);
    let noisy = Channel::new(0)
        .noise(SNR_DB)
        .apply(alarm, WORKING_RATE_HZ, 1.0);
    let samples: Vec<f32> = noisy.map(|sample| sample * AMPLITUDE).collect();
    let heard = monitor
        .process(&samples)
        .into_iter()
        .find_map(|report| match report.event {
            Event::Begin(alarm) => Some(monitor.report(Event::SelfTest(alarm))),
            _ => None,
        });
    Ok(heard.ok_or(Cause::SelfTest)?)
}
