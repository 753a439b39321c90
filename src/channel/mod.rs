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
#[cfg(test)]
mod tests;

use std::f64::consts::TAU;
use std::ops::Range;

use fastrand::Rng;
use num_complex::{Complex32, Complex64};

use crate::dsp::Agc;
use analytic::Analytic;
pub use fading::Fading;
#[cfg(feature = "files")]
pub(crate) use {analytic::in_band, noise::within};

/// Where a receiver's response is 6 dB down.
pub(crate) const PASSBAND_HZ: Range<f64> = 200.0..2950.0;
/// Its gain control starts at the peaks of speech that is as strong as the tone, so that a weaker
/// station, or none, sounds weaker.
const AGC_OVER_TONE: f32 = 1.7;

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
    pub(crate) mistune_hz: f64,
    pub(crate) has_receiver: bool,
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
    pub fn static_crashes(mut self, per_second: f64) -> Self {
        self.crashes_per_second = per_second;
        self
    }

    /// Adds fading, which leaves the mean power as it was.
    #[must_use]
    pub fn fading(mut self, fading: Fading) -> Self {
        self.fading = Some(fading);
        self
    }

    /// Moves every frequency up by `hz`, as a single-sideband receiver does when it is off tune.
    #[must_use]
    pub fn mistune(mut self, hz: f64) -> Self {
        self.mistune_hz = hz;
        self
    }

    /// Ends the path with a receiver: a passband of about 300 to 2850 Hz, and gain control that
    /// limits crashes. The output then never passes full scale, and a clear tone reaches 0.42 of it.
    #[must_use]
    pub fn receiver(mut self) -> Self {
        self.has_receiver = true;
        self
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
        let threshold = (AGC_OVER_TONE * tone_amplitude.abs()).max(f32::MIN_POSITIVE);
        let (mut agc, rate_hz) = (Agc::new(rate_hz, threshold), f64::from(rate_hz));
        let mut seeds = Rng::with_seed(self.seed);
        let crashes = noise::crashes(self.crashes_per_second, rate_hz, seeds.fork());
        let mut crashes = (self.crashes_per_second > 0.0).then_some(crashes);
        let mut noise = noise::white(self.snr_db, tone_amplitude, rate_hz, seeds.fork());
        let mut sky_wave = self.fading.map(|it| fading::sky_wave(it, rate_hz, seeds));
        let turn = Complex64::cis(TAU * self.mistune_hz / rate_hz);
        let mut dial = Complex64::ONE;

        let mut samples = samples.into_iter().fuse();
        let turns_phase = sky_wave.is_some() || self.mistune_hz != 0.0;
        let mut analytic = turns_phase.then(|| Analytic::new(0.0..rate_hz, rate_hz));
        let mut antenna = std::iter::from_fn(move || {
            let received = match &mut analytic {
                None => samples.next()?,
                Some(analytic) => {
                    let sent = analytic.next(&mut samples)?;
                    let arrived = sky_wave.as_mut().map_or(sent, |carry| carry(sent));
                    dial *= turn;
                    (arrived * Complex32::new(dial.re as f32, dial.im as f32)).re
                }
            };
            Some(received + noise() * crashes.as_mut().map_or(1.0, |gain| gain()))
        });
        let mut passband = (self.has_receiver).then(|| Analytic::new(PASSBAND_HZ, rate_hz));
        std::iter::from_fn(move || match &mut passband {
            Some(passband) => Some(agc.next(passband.next(&mut antenna)?.re)),
            None => antenna.next(),
        })
    }
}
