//! A seeded model of a radio path, for practice audio, tests and benchmarks.
//!
//! ```
//! use autoalarm::channel::{Channel, Fading};
//!
//! let alarm = autoalarm::synth::radiotelephone(30.0)?.samples(8000);
//! let path = Channel::new(7).noise(-10.0).fading(Fading::Moderate).mistune(40.0);
//! let heard: Vec<f32> = path.apply(alarm, 8000, 1.0).collect();
//! assert_eq!(heard.len(), 30 * 8000);
//! # Ok::<(), autoalarm::synth::Error>(())
//! ```

mod analytic;
mod fading;
mod noise;
mod receiver;
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;

use fastrand::Rng;
use rustfft::num_complex::{Complex32, Complex64};

use analytic::Analytic;
pub use fading::Fading;
use fading::SkyWave;
use noise::Noise;
pub(crate) use receiver::RadioReceiver;

/// What happens to a signal between a transmitter and a receiver's loudspeaker.
///
/// The same seed gives the same output, within one version of this library, and each impairment is
/// the same with or without the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    seed: u64,
    snr_db: f64,
    crashes_per_second: f64,
    fading: Option<Fading>,
    mistune_hz: f64,
    has_receiver: bool,
}

impl Channel {
    /// A perfect path, to which the other methods add impairments.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            snr_db: f64::INFINITY,
            crashes_per_second: 0.0,
            fading: None,
            mistune_hz: 0.0,
            has_receiver: false,
        }
    }

    /// Adds white Gaussian noise. `snr_db` is a tone's mean power over the noise in 3 kHz.
    #[must_use]
    pub fn noise(self, snr_db: f64) -> Self {
        Self { snr_db, ..self }
    }

    /// Adds lightning: the [noise](Self::noise) leaps by 15 to 35 dB at random, and dies away.
    #[must_use]
    pub fn static_crashes(self, per_second: f64) -> Self {
        Self {
            crashes_per_second: per_second,
            ..self
        }
    }

    /// Adds fading, which leaves the mean power as it was.
    #[must_use]
    pub fn fading(self, fading: Fading) -> Self {
        Self {
            fading: Some(fading),
            ..self
        }
    }

    /// Moves every frequency up by `hz`, as a single-sideband receiver does when it is off tune.
    #[must_use]
    pub fn mistune(self, hz: f64) -> Self {
        Self {
            mistune_hz: hz,
            ..self
        }
    }

    /// Ends the path with a receiver: a passband of about 300 to 2850 Hz, and gain control that
    /// limits crashes. The output then never passes full scale, and a clear tone reaches 0.42 of it.
    #[must_use]
    pub fn receiver(self) -> Self {
        Self {
            has_receiver: true,
            ..self
        }
    }

    /// Impairs a signal whose tones have the given amplitude, as it is read.
    ///
    /// The output has the input's length and timing. Without a receiver it may exceed full scale.
    pub fn apply<I: IntoIterator<Item = f32>>(
        &self,
        samples: I,
        rate_hz: u32,
        tone_amplitude: f32,
    ) -> impl Iterator<Item = f32> + use<I> {
        let mut receiver = self
            .has_receiver
            .then(|| RadioReceiver::new(rate_hz, tone_amplitude));
        let rate_hz = f64::from(rate_hz);
        let mut seeds = Rng::with_seed(self.seed);
        let mut noise = Noise::new(
            self.snr_db,
            self.crashes_per_second,
            tone_amplitude,
            rate_hz,
            &mut seeds,
        );
        let mut sky_wave = self
            .fading
            .map(|fading| SkyWave::new(fading, rate_hz, &mut seeds));
        let turn = Complex64::cis(TAU * self.mistune_hz / rate_hz);
        let mut dial = Complex64::ONE;

        let mut samples = samples.into_iter().fuse();
        let mut analytic =
            (sky_wave.is_some() || self.mistune_hz != 0.0).then(|| Analytic::new(rate_hz));
        let mut antenna = std::iter::from_fn(move || {
            let received = match &mut analytic {
                None => samples.next()?,
                Some(analytic) => {
                    let sent = analytic.next(&mut samples)?;
                    let arrived = sky_wave.as_mut().map_or(sent, |path| path.carry(sent));
                    dial *= turn;
                    (arrived * Complex32::new(dial.re as f32, dial.im as f32)).re
                }
            };
            Some(received + noise.next())
        });
        std::iter::from_fn(move || match &mut receiver {
            Some(receiver) => receiver.next(&mut antenna),
            None => antenna.next(),
        })
    }
}
