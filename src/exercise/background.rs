//! The user's own recording of a band, as the noise of an exercise.

use std::f32::consts::FRAC_PI_2;
use std::path::Path;

use fastrand::Rng;

use crate::audio::file::{self, Reader};
use crate::channel::{PASSBAND_HZ, in_band};
use crate::dsp::WORKING_RATE_HZ;
use crate::transmit::{mean_power, read_mono};
use crate::trouble::{Explain, Trouble};

const SECOND: usize = WORKING_RATE_HZ as usize;
/// Longer than any exercise. The rest of a recording is not read.
const LONGEST_SAMPLES: usize = 30 * 60 * SECOND;
/// -100 dBFS, which is below the dither of 16 bits.
const SILENT_POWER: f32 = 1e-10;

/// A loop with no seam, in a receiver's passband, with a mean power of one.
#[derive(Clone, Debug)]
pub struct Background(Vec<f32>);

/// Why a recording cannot be a background.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name says it")]
pub enum BackgroundError {
    #[error(transparent)]
    Read(#[from] file::Error),
    Silent(String),
    TooShort(String),
}

impl Explain for BackgroundError {
    fn explain(&self) -> Trouble {
        match self {
            Self::Read(error) => error.explain(),
            Self::Silent(name) => Trouble::new(
                format!("{name} is silent"),
                "record a receiver's noise, with its squelch open",
            ),
            Self::TooShort(name) => Trouble::new(
                format!("{name} is under two seconds long"),
                "record a minute or more, so that it is not heard to repeat",
            ),
        }
    }
}

impl Background {
    /// Reads any recording, and gives any warnings about the file.
    pub fn read(path: impl AsRef<Path>) -> Result<(Self, Vec<String>), BackgroundError> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let mut reader = Reader::open(path)?;
        let samples = read_mono(&mut reader, LONGEST_SAMPLES)?;
        if samples.len() < 2 * SECOND {
            return Err(BackgroundError::TooShort(name));
        }
        let mut samples = in_band(PASSBAND_HZ, WORKING_RATE_HZ, samples);
        let tail = samples.split_off(samples.len() - SECOND / 2);
        for (index, (head, last)) in samples.iter_mut().zip(&tail).enumerate() {
            // The two are unrelated, so it is their powers that must sum to one.
            let (rising, falling) = (FRAC_PI_2 * index as f32 / tail.len() as f32).sin_cos();
            *head = *head * rising + last * falling;
        }
        let power = mean_power(&samples);
        if power < SILENT_POWER {
            return Err(BackgroundError::Silent(name));
        }
        samples.iter_mut().for_each(|it| *it /= power.sqrt());
        Ok((Self(samples), reader.warnings()))
    }

    /// Adds it from a random point, `snr_db` below a full-scale tone.
    pub(super) fn add_to(&self, signal: &mut [f32], snr_db: f64, rng: &mut Rng) {
        let gain = (0.5 / 10f64.powf(snr_db / 10.0)).sqrt() as f32;
        let looped = self.0.iter().cycle().skip(rng.usize(..self.0.len()));
        for (sample, noise) in signal.iter_mut().zip(looped) {
            *sample += gain * noise;
        }
    }
}
