//! The options that make a signal sound as if it had come over the air.

use std::ops::RangeInclusive;

use anyhow::{anyhow, ensure};
use autoalarm::channel::{self, Channel};
use autoalarm::transmit::Programme;

use crate::values;

const PRACTICE: &str = "Practice audio";
/// Where the receiver's passband is flat.
const PASSED_HZ: RangeInclusive<f64> = 270.0..=2880.0;

#[derive(clap::Args)]
pub struct Practice {
    /// Add a receiver and its noise: the signal's power over the noise in 3 kHz
    #[arg(long, global = true, value_name = "DB", value_parser = values::decibels(-60.0..=100.0), allow_hyphen_values = true, help_heading = PRACTICE)]
    snr: Option<f64>,
    /// Leave out the receiver's passband and gain control, for measurements
    #[arg(long, global = true, help_heading = PRACTICE)]
    white_noise: bool,
    /// Add the fading of a sky-wave path
    #[arg(long, global = true, value_enum, help_heading = PRACTICE)]
    fading: Option<FadingArg>,
    /// Move every frequency, as a receiver that is off tune does
    #[arg(long, global = true, value_name = "HZ", value_parser = values::hertz(-2000.0..=2000.0), allow_hyphen_values = true, help_heading = PRACTICE)]
    mistune: Option<f64>,
    /// Add this many crashes of static a second to the noise of --snr
    #[arg(long = "static", global = true, value_name = "PER_SECOND", value_parser = values::per_second(0.0..=100.0), help_heading = PRACTICE)]
    crashes: Option<f64>,
    /// Choose the noise and fading: the same seed gives the same file
    #[arg(long, global = true, value_name = "N", default_value_t = 0, help_heading = PRACTICE)]
    seed: u64,
    /// Add this long without the signal, before and after it
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds(0.0..=3600.0), help_heading = PRACTICE)]
    pad: f64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum FadingArg {
    Good,
    Moderate,
    Poor,
    Flutter,
}

impl From<FadingArg> for channel::Fading {
    fn from(fading: FadingArg) -> Self {
        match fading {
            FadingArg::Good => Self::Good,
            FadingArg::Moderate => Self::Moderate,
            FadingArg::Poor => Self::Poor,
            FadingArg::Flutter => Self::Flutter,
        }
    }
}

impl Practice {
    pub fn check(&self, programme: &Programme, rate_hz: u32) -> anyhow::Result<()> {
        /// The channel model is exact only this far from the ends of the band.
        const MARGIN_HZ: f64 = 75.0;
        ensure!(
            self.crashes.is_none() || self.snr.is_some(),
            "--static makes the noise crash, and there is no noise\nhint: add --snr 10"
        );
        let Some(shift_hz) = self.mistune else {
            return Ok(());
        };
        let band = MARGIN_HZ..=f64::from(rate_hz) / 2.0 - MARGIN_HZ;
        match programme
            .pitches_hz()
            .find(|hz| !band.contains(&(hz + shift_hz)))
        {
            None => Ok(()),
            Some(hz) => Err(anyhow!(
                "--mistune {shift_hz} moves the {hz} Hz tone outside {} to {} Hz\nhint: mistune it less",
                band.start(),
                band.end()
            )),
        }
    }

    /// The programme as these options make it. Any one of them makes it practice audio.
    pub fn prepare(&self, mut programme: Programme) -> Programme {
        if self.has_receiver(&programme) {
            programme = programme.with_speech_compressed();
        }
        let perfect = (self.pad > 0.0 || self.seed != 0).then(|| Channel::new(self.seed));
        match self.channel(&programme).or(perfect) {
            Some(path) => programme.padded(self.pad).through(path),
            None => programme,
        }
    }

    /// A tone that a receiver would cut off was asked for to test something else, and must be kept.
    fn has_receiver(&self, programme: &Programme) -> bool {
        let is_passed = |hz: f64| PASSED_HZ.contains(&(hz + self.mistune.unwrap_or(0.0)));
        self.snr.is_some() && !self.white_noise && programme.pitches_hz().all(is_passed)
    }

    fn channel(&self, programme: &Programme) -> Option<Channel> {
        let perfect = Channel::new(self.seed);
        let mut channel = perfect
            .noise(self.snr.unwrap_or(f64::INFINITY))
            .static_crashes(self.crashes.unwrap_or(0.0))
            .mistune(self.mistune.unwrap_or(0.0));
        if let Some(fading) = self.fading {
            channel = channel.fading(fading.into());
        }
        if self.has_receiver(programme) {
            channel = channel.receiver();
        }
        (channel != perfect).then_some(channel)
    }
}
