//! White Gaussian noise, with crashes of static.

use std::ops::Range;

use fastrand::Rng;
use num_complex::Complex32;

use crate::spec::SNR_BANDWIDTH_HZ;

/// How far a crash rises above the steady noise.
const CRASH_DB: Range<f64> = 15.0..35.0;
/// The time constant with which it dies away.
const CRASH_DECAY_SECONDS: Range<f64> = 0.002..0.033;

/// Gives samples of noise that is `snr_db` under a tone of this amplitude.
pub(super) fn white(
    snr_db: f64,
    amplitude: f32,
    rate_hz: f64,
    mut rng: Rng,
) -> impl FnMut() -> f32 {
    let power_in_band = f64::from(amplitude).powi(2) / 2.0 / 10f64.powf(snr_db / 10.0);
    let deviation = (power_in_band * rate_hz / 2.0 / SNR_BANDWIDTH_HZ).sqrt() as f32;
    let mut second = None;
    move || match second.take() {
        Some(second) => second,
        None if deviation > 0.0 => {
            let pair = gaussian_pair(&mut rng) * deviation;
            second = Some(pair.im);
            pair.re
        }
        None => 0.0,
    }
}

/// Gives what each sample of the noise is multiplied by. Crashes come at random: a Poisson process.
pub(super) fn crashes(per_second: f64, rate_hz: f64, mut rng: Rng) -> impl FnMut() -> f32 {
    let (chance, mut excess, mut decay) = (per_second / rate_hz, 0f64, 0.0);
    move || {
        // Stopping short of zero keeps the arithmetic out of the slow subnormal numbers.
        excess = (excess * decay).max(1e-9);
        if rng.f64() < chance {
            excess += 10f64.powf(within(CRASH_DB, &mut rng) / 20.0) - 1.0;
            decay = (-1.0 / (within(CRASH_DECAY_SECONDS, &mut rng) * rate_hz)).exp();
        }
        1.0 + excess as f32
    }
}

/// Any value in the range, each as likely as another.
pub(crate) fn within(range: Range<f64>, rng: &mut Rng) -> f64 {
    range.start + rng.f64() * (range.end - range.start)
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
