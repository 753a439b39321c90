//! The options that make a signal sound as if it had come over the air.

use autoalarm::channel::{Channel, Fading};
use autoalarm::internal::Trouble;
use autoalarm::transmit::Programme;

use crate::choices::{FADINGS, one_of};
use crate::terminal::require;
use crate::values;

const PRACTICE: &str = "Practice audio";

#[derive(clap::Args)]
pub struct Practice {
    /// Add a receiver's noise, at this signal-to-noise ratio in 3 kHz
    #[arg(long, global = true, value_name = "DB", value_parser = values::decibels(-60.0..=100.0), allow_hyphen_values = true, help_heading = PRACTICE, hide_short_help = true)]
    snr: Option<f64>,
    /// Leave out the receiver's passband and gain control, for measurements
    #[arg(long, global = true, help_heading = PRACTICE, hide_short_help = true)]
    white_noise: bool,
    /// Add the fading of a sky-wave path
    #[arg(long, global = true, value_parser = one_of(FADINGS), help_heading = PRACTICE, hide_short_help = true)]
    fading: Option<Fading>,
    /// Move every frequency, as a receiver that is off tune does
    #[arg(long, global = true, value_name = "HZ", value_parser = values::hertz(-2000.0..=2000.0), allow_hyphen_values = true, help_heading = PRACTICE, hide_short_help = true)]
    mistune: Option<f64>,
    /// Add this many crashes of static a second to the noise of --snr
    #[arg(long = "static", global = true, value_name = "PER_SECOND", value_parser = values::per_second(0.0..=100.0), help_heading = PRACTICE, hide_short_help = true)]
    crashes: Option<f64>,
    /// Choose the noise and fading: the same seed gives the same file
    #[arg(long, global = true, value_name = "N", default_value_t = 0, value_parser = values::whole_number(0..=u64::MAX), help_heading = PRACTICE, hide_short_help = true)]
    seed: u64,
    /// Add this much silence, or noise, before and after the signal
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 0.0, value_parser = values::seconds(0.0..=3600.0), help_heading = PRACTICE, hide_short_help = true)]
    pad: f64,
}

impl Practice {
    /// The programme as these options make it. Any one of them makes it practice audio.
    pub fn prepare(&self, programme: Programme) -> Result<Programme, Trouble> {
        require(
            self.crashes.is_none() || self.snr.is_some(),
            "--static makes the noise crash, and there is no noise",
            "add --snr 10",
        )?;
        let mut path = Channel::new(self.seed)
            .noise(self.snr.unwrap_or(f64::INFINITY))
            .static_crashes(self.crashes.unwrap_or(0.0))
            .mistune(self.mistune.unwrap_or(0.0));
        if let Some(fading) = self.fading {
            path = path.fading(fading);
        }
        if self.snr.is_some() && !self.white_noise {
            path = path.receiver();
        }
        if path == Channel::new(0) && self.pad == 0.0 {
            return Ok(programme);
        }
        Ok(programme.padded(self.pad).through(path))
    }
}
