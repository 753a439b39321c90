//! The channel's calibration, measured by direct sums that share no code with it.

use super::*;
use crate::synth::Sequence;

fn power(samples: &[f32]) -> f64 {
    samples.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / samples.len() as f64
}

/// The complex amplitude at one frequency.
fn dft(samples: &[f32], hz: f64, rate_hz: u32) -> Complex64 {
    let term = |(n, &x): (usize, &f32)| {
        Complex64::from_polar(x.into(), -TAU * hz * n as f64 / f64::from(rate_hz))
    };
    samples.iter().enumerate().map(term).sum::<Complex64>() * 2.0 / samples.len() as f64
}

fn through(channel: Channel, sent: impl IntoIterator<Item = f32>, rate_hz: u32) -> Vec<f32> {
    channel.apply(sent, rate_hz, 0.25).collect()
}

fn silence(channel: Channel, count: usize, rate_hz: u32) -> Vec<f32> {
    through(channel, vec![0.0; count], rate_hz)
}

/// The path's gain at 1300 and at 2200 Hz, every 10 ms.
fn gains(fading: Fading, seconds: usize) -> Vec<[Complex64; 2]> {
    let tone = |hz: f64, n: u32| (TAU * hz * f64::from(n) / 6000.0).cos() as f32;
    let period = Vec::from_iter((0..60).map(|n| tone(1300.0, n) + tone(2200.0, n)));
    let sent = period.repeat(100 * seconds);
    through(Channel::new(1).fading(fading), sent, 6000)
        .chunks(60)
        .map(|block| [1300.0, 2200.0].map(|hz| dft(block, hz, 6000)))
        .collect()
}

fn correlation(pairs: impl Iterator<Item = (Complex64, Complex64)>) -> f64 {
    let (cross, power) = pairs.fold((Complex64::ZERO, 0.0), |(cross, power), (a, b)| {
        (
            cross + a * b.conj(),
            power + a.norm_sqr().midpoint(b.norm_sqr()),
        )
    });
    cross.norm() / power
}

#[test]
fn noise_has_the_stated_power_in_3_khz_at_any_rate() {
    for (rate_hz, snr_db) in [(8000, -22.0), (11_025, 0.0), (48_000, 20.0)] {
        let noise = silence(Channel::new(1).noise(snr_db), 200_000, rate_hz);
        let in_3_khz = power(&noise) * 3000.0 / (f64::from(rate_hz) / 2.0);
        let measured_db = 10.0 * (0.25f64.powi(2) / 2.0 / in_3_khz).log10();
        assert!(
            (measured_db - snr_db).abs() < 0.06,
            "{measured_db} dB at {rate_hz} Hz"
        );
    }
}

#[test]
fn noise_is_white_and_gaussian() {
    let noise = silence(Channel::new(2).noise(0.0), 1_000_000, 8000);
    for lag in [1, 2, 3, 256] {
        let pairs = noise
            .iter()
            .zip(&noise[lag..])
            .map(|(&a, &b)| (f64::from(a).into(), f64::from(b).into()));
        assert!(correlation(pairs) < 0.005, "lag {lag}");
    }
    let deviation = power(&noise).sqrt() as f32;
    let beyond_three = noise.iter().filter(|x| x.abs() > 3.0 * deviation).count();
    assert!(
        (2450..2950).contains(&beyond_three),
        "{beyond_three}, not 2700"
    );
}

#[test]
fn fading_is_rayleigh_with_the_stated_spread_and_delay() {
    for (fading, spread_hz, delay_seconds) in [
        (Fading::Good, 0.1, 0.0005),
        (Fading::Moderate, 0.5, 0.001),
        (Fading::Poor, 1.0, 0.002),
    ] {
        let gains = gains(fading, (200.0 / spread_hz) as usize);
        let powers = || gains.iter().map(|gain| gain[0].norm_sqr());
        let mean = powers().sum::<f64>() / gains.len() as f64;
        assert!((mean - 1.0).abs() < 0.2, "{fading:?}: mean power {mean}");
        let ten_db_down = powers().filter(|&power| power < 0.1).count() as f64 / gains.len() as f64;
        assert!(
            (ten_db_down - 0.095).abs() < 0.035,
            "{fading:?}: {ten_db_down} of the time"
        );

        // A Gaussian spectrum of deviation spread / 2 gives this correlation after 0.3 / spread.
        let expected = (-2.0 * (std::f64::consts::PI * 0.15).powi(2)).exp();
        let later = &gains[(30.0 / spread_hz) as usize..];
        let in_time = correlation(gains.iter().zip(later).map(|(a, b)| (a[0], b[0])));
        assert!(
            (in_time - expected).abs() < 0.07,
            "{fading:?}: {in_time} in time"
        );

        let expected = (std::f64::consts::PI * 900.0 * delay_seconds).cos().abs();
        let between_tones = correlation(gains.iter().map(|&[lower, upper]| (lower, upper)));
        assert!(
            (between_tones - expected).abs() < 0.13,
            "{fading:?}: {between_tones} between the tones"
        );
    }
}

#[test]
fn mistuning_moves_a_tone_and_leaves_no_image() {
    for (rate_hz, hz, shift_hz) in [(8000, 2200.0, 150.0), (44_100, 300.0, -37.0)] {
        let sent = Sequence::new().tone(hz, 3.0).samples(rate_hz);
        let heard = through(Channel::new(0).mistune(shift_hz), sent, rate_hz);
        let at = |hz| dft(&heard[rate_hz as usize..2 * rate_hz as usize], hz, rate_hz).norm();
        assert!((at(hz + shift_hz) - 1.0).abs() < 1e-3);
        assert!(at(hz - shift_hz) < 1e-3 && at(hz) < 1e-3);
    }
}

#[test]
fn the_output_has_the_length_and_timing_of_the_input() {
    for count in [0, 1, 159, 160, 1727, 1728, 1729, 1888, 10_000] {
        let sent = silence(Channel::new(3).noise(0.0), count, 8000);
        let heard = through(Channel::new(0).mistune(1e-9), sent.clone(), 8000);
        assert_eq!(heard.len(), count);
        assert!(sent.iter().zip(&heard).all(|(a, b)| (a - b).abs() < 1e-5));
    }
}

#[test]
fn static_crashes_at_the_stated_rate_over_the_same_noise() {
    let steady = Channel::new(4).noise(0.0);
    let [calm, stormy] =
        [steady, steady.static_crashes(2.0)].map(|channel| silence(channel, 8000 * 200, 8000));
    let gains: Vec<f32> = calm
        .iter()
        .zip(&stormy)
        .map(|(calm, stormy)| stormy / calm)
        .collect();
    let leaps: Vec<f32> = gains
        .array_windows()
        .map(|[a, b]| b - a)
        .filter(|&leap| leap > 0.1)
        .collect();
    assert!(
        (330..470).contains(&leaps.len()),
        "{} crashes, not 400",
        leaps.len()
    );
    assert!(leaps.iter().all(|leap| (3.0..56.0).contains(leap)));
}

#[test]
fn the_seed_alone_decides_the_output() {
    let heard = |seed| {
        let channel = Channel::new(seed).noise(30.0).static_crashes(5.0);
        let sent = Sequence::new().tone(800.0, 1.0).samples(8000);
        through(channel.fading(Fading::Poor), sent, 8000)
    };
    assert_eq!(heard(1), heard(1));
    assert_ne!(heard(1), heard(2));
}
