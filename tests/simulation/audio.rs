//! Audio at 8 kHz, in which an alarm's tones have an amplitude of one.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::chance::Chance;

pub const RATE_HZ: u32 = 8000;
pub const RATE: f64 = RATE_HZ as f64;
/// Pitches and levels are set every millisecond.
pub const TICK: usize = 8;
pub const TICKS_PER_SECOND: f64 = RATE / TICK as f64;

#[derive(Clone)]
pub struct Audio(pub Vec<f32>);

/// What an oscillator does for one tick.
#[derive(Clone, Copy)]
pub struct Tick {
    pub hz: f32,
    pub level: f32,
    /// A jump in phase, in cycles.
    pub jump: f32,
}

pub fn samples(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

pub fn gain(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

/// The sine of a phase in which 2^32 is a whole cycle, good to -80 dB.
#[inline]
pub fn sine(phase: u32) -> f32 {
    let half_cycles = phase as i32 as f32 / 2f32.powi(31);
    let x = (0.5 - (half_cycles.abs() - 0.5).abs()).copysign(half_cycles);
    x * (3.140_64 + x * x * (-5.136_905 + x * x * 2.299_173))
}

pub fn phase(cycles: f64) -> u32 {
    (cycles * 2f64.powi(32)) as i64 as u32
}

impl Audio {
    /// One oscillator. Whatever it would make beyond the band is left out.
    pub fn oscillator(ticks: impl Iterator<Item = Tick>) -> Self {
        let (mut samples, mut at, mut level) = (Vec::new(), 0u32, 0.0);
        samples.reserve(TICK * ticks.size_hint().0);
        for tick in ticks {
            let step = phase(f64::from(tick.hz) * (1.0 / RATE));
            let target = if tick.hz.abs() < 3900.0 {
                tick.level
            } else {
                0.0
            };
            let slope = (target - level) / TICK as f32;
            at = at.wrapping_add(phase(tick.jump.into()));
            samples.extend(std::array::from_fn::<_, TICK, _>(|n| {
                (level + slope * n as f32) * sine(at.wrapping_add(step.wrapping_mul(n as u32)))
            }));
            (at, level) = (at.wrapping_add(step.wrapping_mul(TICK as u32)), target);
        }
        Self(samples)
    }

    /// An oscillator whose pitch and level are a function of time.
    pub fn following(seconds: f64, mut course: impl FnMut(f64) -> (f64, f64)) -> Self {
        Self::oscillator((0..samples(seconds) / TICK).map(|tick| {
            let (hz, level) = course(tick as f64 / TICKS_PER_SECOND);
            Tick {
                hz: hz as f32,
                level: level as f32,
                jump: 0.0,
            }
        }))
    }

    pub fn silence(seconds: f64) -> Self {
        Self(vec![0.0; samples(seconds)])
    }

    pub fn seconds(&self) -> f64 {
        self.0.len() as f64 / RATE
    }

    pub fn power(&self) -> f64 {
        let some = self.0.iter().step_by(7);
        some.clone().map(|it| f64::from(it * it)).sum::<f64>() / some.len().max(1) as f64
    }

    pub fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
    }

    pub fn cut(mut self, seconds: f64) -> Self {
        self.0.resize(samples(seconds), 0.0);
        self
    }

    pub fn padded(self, before_seconds: f64, after_seconds: f64) -> Self {
        let seconds = before_seconds + self.seconds() + after_seconds;
        let mut padded = Vec::with_capacity(samples(seconds) + 1);
        padded.resize(samples(before_seconds), 0.0);
        Self(padded).then(self).cut(seconds)
    }

    /// After a wait of any length, and with some time to spare.
    pub fn sometime(self, random: &mut Rng, after_seconds: f64) -> Self {
        self.padded(random.between(0.1, 15.0), after_seconds)
    }

    pub fn map(mut self, mut change: impl FnMut(f32) -> f32) -> Self {
        self.0.iter_mut().for_each(|it| *it = change(*it));
        self
    }

    pub fn scaled(self, gain: f64) -> Self {
        self.map(|sample| sample * gain as f32)
    }

    /// With the mean power of an alarm's tone.
    pub fn at_tone_power(self) -> Self {
        let power = self.power().max(1e-12);
        self.scaled((0.5 / power).sqrt())
    }

    /// Multiplies each tick by its own gain.
    pub fn gated(mut self, gains: impl IntoIterator<Item = f32>) -> Self {
        for (tick, gain) in self.0.as_chunks_mut::<TICK>().0.iter_mut().zip(gains) {
            *tick = tick.map(|sample| sample * gain);
        }
        self
    }

    /// Mixes in as much of another sound as fits.
    pub fn plus(mut self, other: &Self, decibels: f64) -> Self {
        let gain = gain(decibels) as f32;
        for (sample, other) in self.0.iter_mut().zip(&other.0) {
            *sample += gain * other;
        }
        self
    }

    /// A tone's power is `snr_db` over the noise in 3 kHz.
    pub fn in_noise(self, random: &mut Rng, snr_db: f64) -> Self {
        let noise = Self(random.noise(self.0.len()));
        self.plus(&noise, noise_decibels(snr_db))
    }

    /// Through a section of second order. `taps` are its numerator, given the cosine of its pitch
    /// and its damping.
    fn filtered(self, hz: f64, q: f64, taps: fn(f64, f64) -> [f64; 3]) -> Self {
        let (sin, cos) = (TAU * hz / RATE).sin_cos();
        let damping = sin / (2.0 * q);
        let scaled = |it: f64| (it / (1.0 + damping)) as f32;
        let [b0, b1, b2] = taps(cos, damping).map(scaled);
        let [a1, a2] = [-2.0 * cos, 1.0 - damping].map(scaled);
        let (mut first, mut second) = (0.0, 0.0);
        self.map(|input| {
            // The offset keeps the arithmetic out of the slow subnormal numbers.
            let output = b0 * input + 1e-20 + first;
            (first, second) = (b1 * input + second - a1 * output, b2 * input - a2 * output);
            output
        })
    }

    pub fn low_pass(self, hz: f64) -> Self {
        self.filtered(hz, 0.7, |cos, _| [0.5, 1.0, 0.5].map(|it| it * (1.0 - cos)))
    }

    pub fn high_pass(self, hz: f64) -> Self {
        self.filtered(hz, 0.7, |cos, _| {
            [0.5, -1.0, 0.5].map(|it| it * (1.0 + cos))
        })
    }

    pub fn band_pass(self, hz: f64, width_hz: f64) -> Self {
        self.filtered(hz, hz / width_hz, |_, damping| [damping, 0.0, -damping])
    }
}

/// The level of noise of unit variance that gives a tone this SNR.
pub fn noise_decibels(snr_db: f64) -> f64 {
    10.0 * (0.5 * RATE / 2.0 / 3000.0).log10() - snr_db
}
