//! Measures the input's level, and how long each channel has been dead.

use std::ops::Range;
use std::time::Duration;

use crate::audio::Format;
use crate::trouble::{Remedy, Trouble};

/// A peak stays on show, falling at this pace.
const FALL_DB_PER_SECOND: f64 = 10.0;
const FLOOR_DBFS: f64 = -120.0;
/// Below this, band noise is within a few steps of a 16-bit converter's own.
const QUIET_DBFS: f64 = -60.0;
const CLIPPING_DBFS: f64 = -0.1;
const CLIPPING_SHOWN_SECONDS: f64 = 2.0;

/// What the operator should do about the level.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputLevel {
    /// Turn it up.
    TooQuiet,
    /// Nothing.
    Good,
    /// Turn it down.
    Clipping,
}

pub(super) struct LevelMeter {
    pub(super) peak_dbfs: f64,
    channels: Vec<ChannelLife>,
    since_clipping_seconds: f64,
}

#[derive(Clone, Copy, Default)]
struct ChannelLife {
    /// An input with nothing plugged in may be dead from the start.
    has_been_alive: bool,
    /// For how long no sample has differed from the one before, which no real input manages.
    dead_seconds: Option<f64>,
}

impl LevelMeter {
    pub(super) fn new() -> Self {
        Self {
            peak_dbfs: FLOOR_DBFS,
            channels: Vec::new(),
            since_clipping_seconds: f64::INFINITY,
        }
    }

    /// Takes the next frames, of which only those at these places are watched.
    pub(super) fn measure(&mut self, format: Format, frames: &[f32], places: Range<usize>) {
        let seconds = (frames.len() / format.channel_count) as f64 / f64::from(format.rate_hz);
        let mut peak = 0.0f32;
        self.channels.resize(places.end, ChannelLife::default());
        for place in places {
            let samples = frames.iter().skip(place).step_by(format.channel_count);
            let (low, high) = samples.fold((f32::MAX, f32::MIN), |(low, high), &sample| {
                (low.min(sample), high.max(sample))
            });
            peak = peak.max(high).max(-low);
            let channel = &mut self.channels[place];
            channel.has_been_alive |= high > low;
            let dead_seconds = channel.dead_seconds.unwrap_or(0.0) + seconds;
            channel.dead_seconds = Some(if high > low { 0.0 } else { dead_seconds });
        }
        let dbfs = (20.0 * f64::from(peak).log10()).clamp(FLOOR_DBFS, 0.0);
        self.fall(seconds);
        self.peak_dbfs = self.peak_dbfs.max(dbfs);
        if dbfs > CLIPPING_DBFS {
            self.since_clipping_seconds = 0.0;
        }
    }

    /// Lets time pass.
    pub(super) fn fall(&mut self, seconds: f64) {
        self.peak_dbfs = FLOOR_DBFS.max(self.peak_dbfs - FALL_DB_PER_SECOND * seconds);
        self.since_clipping_seconds += seconds;
    }

    /// Takes a time for which a squelch gave no audio at all.
    pub(super) fn pause(&mut self, seconds: f64, places: Range<usize>) {
        // Before the first audio, no channel is known.
        self.channels
            .resize(places.end.max(1), ChannelLife::default());
        for channel in &mut self.channels[places.start..] {
            *channel.dead_seconds.get_or_insert(0.0) += seconds;
        }
    }

    /// The fault, if every channel has been dead for `limit`, or one that was alive has.
    pub(super) fn silence(&self, limit: Duration, is_squelched: bool) -> Option<Trouble> {
        let limit_seconds = limit.as_secs_f64();
        let is_dead = |channel: &ChannelLife| channel.dead_seconds > Some(limit_seconds);
        let is_alive = |channel: &ChannelLife| channel.dead_seconds.is_some() && !is_dead(channel);
        let numbered = (1..).zip(&self.channels);
        let died = numbered.filter(|(_, channel)| channel.has_been_alive && is_dead(channel));
        let died = Vec::from_iter(died.map(|(number, _): (usize, _)| number.to_string()));
        let subject = match &died[..] {
            _ if !self.channels.iter().any(is_dead) => return None,
            _ if !self.channels.iter().any(is_alive) => "the input has".to_owned(),
            [] => return None,
            [only] => format!("channel {only} has"),
            _ => format!("channels {} have", died.join(", ")),
        };
        if is_squelched {
            let cause = format!("{subject} had no sound for {limit_seconds} s");
            return Some(Trouble::new(cause, "check the sender").or(Remedy::RaiseSilenceLimit));
        }
        let cause = format!("{subject} been pure digital silence for {limit_seconds} s");
        Some(Trouble::new(cause, "unmute it").or(Remedy::StateSquelch))
    }

    pub(super) fn level(&self) -> InputLevel {
        if self.since_clipping_seconds < CLIPPING_SHOWN_SECONDS {
            InputLevel::Clipping
        } else if self.peak_dbfs < QUIET_DBFS {
            InputLevel::TooQuiet
        } else {
            InputLevel::Good
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMIT: Duration = Duration::from_secs(2);

    fn after(seconds: &[[f32; 2]]) -> LevelMeter {
        let mut meter = LevelMeter::new();
        for samples in seconds {
            meter.measure(Format::new(2, 1), samples, 0..1);
        }
        meter
    }

    #[test]
    fn the_level_is_judged_by_its_peak() {
        assert_eq!(after(&[[0.0001, -0.0002]]).level(), InputLevel::TooQuiet);
        assert_eq!(after(&[[0.0, -0.1]]).level(), InputLevel::Good);
        assert_eq!(
            after(&[[0.0, -1.0], [0.0, 0.1]]).level(),
            InputLevel::Clipping
        );
    }

    #[test]
    fn an_input_stuck_at_any_value_is_dead_and_the_faintest_noise_is_alive() {
        let silence = |last| after(&[[0.0; 2], [0.25; 2], last]).silence(LIMIT, false);
        assert!(
            silence([f32::NAN; 2])
                .unwrap()
                .cause
                .starts_with("the input")
        );
        assert_eq!(silence([0.0, 1e-7]), None);
    }

    #[test]
    fn a_channel_that_dies_is_named_and_one_that_never_lived_is_not() {
        let mut meter = LevelMeter::new();
        let mut after_3_s = |middle| {
            for _ in 0..3 {
                meter.measure(Format::new(2, 3), &[0.0, 0.0, 0.0, 0.1, middle, 0.0], 0..3);
            }
            meter.silence(LIMIT, false)
        };
        assert_eq!(after_3_s(0.1), None);
        assert!(after_3_s(0.0).unwrap().cause.starts_with("channel 2 has"));
        assert_eq!(after_3_s(0.1), None);
    }
}
