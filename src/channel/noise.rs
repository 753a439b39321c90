//! White Gaussian noise, with crashes of static.

use std::ops::Range;

use fastrand::Rng;
use rustfft::num_complex::Complex32;

const SNR_BANDWIDTH_HZ: f64 = 3000.0;
/// How far a crash rises above the steady noise.
const CRASH_DB: Range<f64> = 15.0..35.0;
/// The time constant with which it dies away.
const CRASH_DECAY_SECONDS: Range<f64> = 0.002..0.033;
const BLOCK: usize = 256;

pub(super) struct Noise {
    deviation: f32,
    rng: Rng,
    crashes: Option<Crashes>,
    block: [f32; BLOCK],
    used: usize,
}

impl Noise {
    pub(super) fn new(
        snr_db: f64,
        crashes_per_second: f64,
        tone_amplitude: f32,
        rate_hz: f64,
        seeds: &mut Rng,
    ) -> Self {
        let tone_power = f64::from(tone_amplitude).powi(2) / 2.0;
        let power_in_band = tone_power / 10f64.powf(snr_db / 10.0);
        let crashes = Crashes {
            rng: seeds.fork(),
            chance: crashes_per_second / rate_hz,
            rate_hz,
            excess: 0.0,
            decay: 0.0,
        };
        Self {
            deviation: (power_in_band * rate_hz / 2.0 / SNR_BANDWIDTH_HZ).sqrt() as f32,
            rng: seeds.fork(),
            crashes: (crashes.chance > 0.0).then_some(crashes),
            block: [0.0; BLOCK],
            used: BLOCK,
        }
    }

    #[inline]
    pub(super) fn next(&mut self) -> f32 {
        if self.used == BLOCK {
            self.refill();
        }
        self.used += 1;
        self.block[self.used - 1]
    }

    fn refill(&mut self) {
        self.used = 0;
        if self.deviation > 0.0 {
            for pair in self.block.as_chunks_mut().0 {
                let Complex32 { re, im } = gaussian_pair(&mut self.rng) * self.deviation;
                *pair = [re, im];
            }
        }
        if let Some(crashes) = &mut self.crashes {
            self.block
                .iter_mut()
                .for_each(|sample| *sample *= crashes.next_gain());
        }
    }
}

/// Crashes come at random (a Poisson process), and multiply the steady noise.
struct Crashes {
    rng: Rng,
    chance: f64,
    rate_hz: f64,
    excess: f64,
    decay: f64,
}

impl Crashes {
    fn next_gain(&mut self) -> f32 {
        // Stopping short of zero keeps the arithmetic out of the slow subnormal numbers.
        self.excess = (self.excess * self.decay).max(1e-9);
        if self.rng.f64() < self.chance {
            let mut pick =
                |range: Range<f64>| range.start + self.rng.f64() * (range.end - range.start);
            self.excess += 10f64.powf(pick(CRASH_DB) / 20.0) - 1.0;
            self.decay = (-1.0 / (pick(CRASH_DECAY_SECONDS) * self.rate_hz)).exp();
        }
        1.0 + self.excess as f32
    }
}

/// Two independent normal values of unit variance, by Marsaglia's polar method.
#[inline]
pub(super) fn gaussian_pair(rng: &mut Rng) -> Complex32 {
    loop {
        let bits = rng.u64(..);
        let point =
            Complex32::new(bits as i32 as f32, (bits >> 32) as i32 as f32) / i32::MAX as f32;
        let square = point.norm_sqr();
        if square > 0.0 && square < 1.0 {
            return point * (-2.0 * square.ln() / square).sqrt();
        }
    }
}
