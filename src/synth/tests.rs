//! The generator, measured from its samples.

use std::f64::consts::TAU;

use rustfft::{FftPlanner, num_complex::Complex64};

use super::*;

const RATES_HZ: [u32; 5] = [7119, 8000, 11_025, 44_100, 48_000];

fn power_spectrum(samples: impl Iterator<Item = f64>, size: usize) -> Vec<f64> {
    let mut bins: Vec<Complex64> = samples.map(Complex64::from).collect();
    bins.resize(size, Complex64::ZERO);
    FftPlanner::new().plan_fft_forward(size).process(&mut bins);
    bins[..=size / 2].iter().map(Complex64::norm_sqr).collect()
}

/// The peak of a Hann-windowed FFT of the 200 ms around a time, interpolated between bins.
fn pitch_hz(samples: &[f32], rate_hz: u32, seconds: f64) -> f64 {
    let (length, size) = (rate_hz as usize / 5, 1 << 16);
    let stretch = &samples[((seconds - 0.1) * f64::from(rate_hz)) as usize..][..length];
    let hann =
        |(n, &x): (usize, &f32)| f64::from(x) * (1.0 - (TAU * n as f64 / length as f64).cos());
    let power = power_spectrum(stretch.iter().enumerate().map(hann), size);
    let peak = (0..power.len())
        .max_by(|&a, &b| power[a].total_cmp(&power[b]))
        .unwrap();
    let [left, top, right] = [peak - 1, peak, peak + 1].map(|bin| power[bin].ln());
    (peak as f64 + (left - right) / (left - 2.0 * top + right) / 2.0) * f64::from(rate_hz)
        / size as f64
}

/// Checks the samples against tones switched at exactly the right instants, away from the edges.
/// A boundary that was one sample out would shift the phase of all that follows it.
fn assert_ideal(
    sequence: &Sequence,
    rate_hz: u32,
    tones_hz: &[f64],
    tone_seconds: f64,
    edge_seconds: f64,
) {
    let starts: Vec<f64> = tones_hz
        .iter()
        .scan(0.0, |cycles, hz| {
            Some(std::mem::replace(cycles, *cycles + hz * tone_seconds))
        })
        .collect();
    for (n, sample) in sequence.samples(rate_hz).enumerate() {
        let seconds = n as f64 / f64::from(rate_hz);
        let tone = (seconds / tone_seconds) as usize;
        let into = seconds - tone as f64 * tone_seconds;
        if into > edge_seconds && into < tone_seconds - edge_seconds {
            let ideal = (TAU * (starts[tone] + tones_hz[tone] * into)).sin();
            assert!(
                (f64::from(sample) - ideal).abs() < 0.01,
                "at {seconds} s and {rate_hz} Hz"
            );
        }
    }
}

#[test]
fn every_tone_is_within_a_tenth_of_a_hertz() {
    let coast = radiotelephone(30.0).unwrap().then(&coast_station_tail());
    let cases = [
        (
            coast,
            vec![
                (0.125, 2200.0),
                (0.375, 1300.0),
                (29.625, 2200.0),
                (39.8, 1300.0),
            ],
        ),
        (
            radiotelegraph(1234.5).unwrap(),
            vec![(1.0, 1234.5), (58.0, 1234.5)],
        ),
        (navigational_warning(), vec![(14.625, 2200.0)]),
        (test_tone(10.0).unwrap(), vec![(9.0, 1000.0)]),
    ];
    for rate_hz in [8000, 11_025, 48_000] {
        for (sequence, expected) in &cases {
            let samples: Vec<f32> = sequence.samples(rate_hz).collect();
            for &(seconds, hz) in expected {
                let measured = pitch_hz(&samples, rate_hz, seconds);
                assert!(
                    (measured - hz).abs() < 0.01,
                    "{measured} Hz at {rate_hz} Hz, not {hz}"
                );
            }
        }
    }
}

#[test]
fn the_two_tones_change_on_time_with_continuous_phase_for_a_whole_minute() {
    let alarm = radiotelephone(60.0).unwrap();
    for rate_hz in RATES_HZ {
        assert_eq!(alarm.samples(rate_hz).count(), 60 * rate_hz as usize);
        assert_ideal(&alarm, rate_hz, &[2200.0, 1300.0].repeat(120), 0.25, 0.001);
    }
}

#[test]
fn hard_keying_at_1200_baud_does_not_drift() {
    let mut rng = fastrand::Rng::with_seed(1);
    let tones_hz: Vec<f64> = (0..2400)
        .map(|_| if rng.bool() { 1300.0 } else { 2100.0 })
        .collect();
    let keyed = tones_hz
        .iter()
        .fold(Sequence::new().with_edges(0.0), |so_far, &hz| {
            so_far.tone(hz, 1.0 / 1200.0)
        });
    for rate_hz in RATES_HZ {
        assert_ideal(&keyed, rate_hz, &tones_hz, 1.0 / 1200.0, 1e-9);
    }
}

#[test]
fn every_dash_passes_half_amplitude_within_a_sample_of_its_time() {
    for rate_hz in RATES_HZ {
        // A pitch of a quarter of the rate puts neighbouring samples in quadrature.
        let dashes = Dashes {
            pitch_hz: f64::from(rate_hz) / 4.0,
            ..Dashes::default()
        };
        let samples: Vec<f32> = Sequence::new()
            .gap(1.0)
            .then(&dashes.sequence())
            .gap(1.0)
            .samples(rate_hz)
            .collect();
        let on: Vec<bool> = samples
            .array_windows()
            .map(|[a, b]| a.hypot(*b) > 0.5)
            .collect();
        let edges: Vec<usize> = (1..on.len()).filter(|&n| on[n] != on[n - 1]).collect();
        let expected = (0..12).flat_map(|dash| [5 * dash + 1, 5 * dash + 5]);
        assert_eq!(edges.len(), 24);
        for (edge, seconds) in edges.into_iter().zip(expected) {
            assert!(
                edge.abs_diff(seconds * rate_hz as usize) <= 1,
                "{seconds} s at {rate_hz} Hz"
            );
        }
    }
}

#[test]
fn energy_outside_the_speech_band_is_60_db_down() {
    for rate_hz in [8000, 11_025, 48_000] {
        let size = (31 * rate_hz as usize).next_power_of_two();
        let power = power_spectrum(
            radiotelephone(30.0)
                .unwrap()
                .samples(rate_hz)
                .map(f64::from),
            size,
        );
        let [low, high] = [300, 3400].map(|hz| hz * size / rate_hz as usize);
        let outside: f64 = power[..low].iter().chain(&power[high..]).sum();
        let db = 10.0 * (outside / power.iter().sum::<f64>()).log10();
        assert!(db < -60.0, "{db} dB at {rate_hz} Hz");
    }
}

#[test]
fn a_duration_is_rounded_to_whole_tones_but_never_out_of_the_rule() {
    assert_eq!(radiotelephone(33.3).unwrap().seconds(), 33.25);
    for length in [0.24, 0.2437, 0.2591] {
        for seconds in [30.0, 60.0] {
            let alarm = TwoTone {
                tone_seconds: [length; 2],
                gap_seconds: 0.003,
                seconds,
                ..TwoTone::default()
            };
            assert!(
                (30.0..=60.0).contains(&alarm.sequence().seconds()),
                "{alarm:?}"
            );
        }
    }
}

#[test]
fn options_outside_the_rules_are_refused_with_the_rule() {
    let refusal = radiotelephone(29.9).unwrap_err().to_string();
    assert_eq!(
        refusal,
        "the alarm's duration must be 30 to 60 s (47 CFR 80.317(b)), not 29.9"
    );
    assert!(radiotelephone(f64::NAN).is_err() && radiotelephone(f64::INFINITY).is_err());
    assert!(radiotelegraph(299.0).is_err() && radiotelegraph(1351.0).is_err());
    assert!(test_tone(10.1).is_err() && test_tone(0.0).is_err());
}

#[test]
fn senseless_lengths_add_nothing_and_tiny_ones_stay_in_range() {
    let nothing = Sequence::new()
        .tone(800.0, -1.0)
        .tone(800.0, f64::NAN)
        .gap(f64::NAN)
        .gap(-1.0);
    assert_eq!(nothing, Sequence::new());
    let clicks = Sequence::new()
        .tone(800.0, 1e-5)
        .gap(1e-5)
        .tone(f64::NAN, 1e-3)
        .tone(900.0, 3e-4)
        .repeat(100);
    assert!(clicks.samples(8000).all(|sample| sample.abs() <= 1.0));
    assert_eq!(clicks.samples(0).count(), 0);
}
