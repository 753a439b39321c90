//! What else a real station meets. Each alarm must give exactly one report.

use std::f64::consts::TAU;
use std::iter::repeat_n;

use autoalarm::channel::Fading;
use autoalarm::detect::AlarmKind::{NavigationalWarning, Radiotelegraph, Radiotelephone};
use fastrand::Rng;

use crate::signals::*;
use crate::simulation::alarms;
use crate::trial::{DASHES, TWO_TONE, WARNING, finds};

/// Each whole alarm, after `befall`.
#[track_caller]
fn both_survive(percent: u64, befall: impl Fn(Audio, &mut Rng) -> Audio) {
    finds(TWO_TONE, percent, |random| {
        befall(two_tone(random, 40.0).sometime(random, 10.0), random)
    });
    finds(DASHES, percent, |random| {
        befall(dashes(random, 12).sometime(random, 10.0), random)
    });
}

#[test]
fn an_alarm_amid_digital_silence_is_found_at_any_level() {
    both_survive(100, |alarm, random| {
        let gain = gain(random.one_of(&[-100.0, -60.0, 0.0, 90.0])) as f32;
        alarm.map(|sample| sample * gain)
    });
}

#[test]
fn a_squelch_that_opens_only_for_the_tone_hides_nothing() {
    both_survive(100, |alarm, random| {
        let mut keyed = alarm.0.clone().into_iter();
        let heard = alarm.in_noise(random, 10.0);
        heard.map(|sample| {
            if keyed.next() == Some(0.0) {
                0.0
            } else {
                sample
            }
        })
    });
}

#[test]
fn the_harmonics_of_an_overdriven_generator_are_not_a_second_alarm() {
    both_survive(100, |alarm, random| {
        let (drive, bias) = (
            random.one_of(&[2.0, 5.0, 100.0]),
            random.one_of(&[0.0, 0.3]),
        );
        let snr_db = random.between(0.0, 60.0);
        alarm
            .map(|sample| (drive * sample + bias).clamp(-1.0, 1.0))
            .in_noise(random, snr_db)
    });
}

#[test]
fn clipping_that_folds_a_harmonic_onto_the_lower_tone_hides_nothing() {
    finds(TWO_TONE, 100, |random| {
        let upper_hz = random.between(2220.0, 2232.0);
        let generator = Generator {
            hz: [
                upper_hz,
                8000.0 - 3.0 * upper_hz + random.between(-4.0, 4.0),
            ],
            ..Generator::modern(random)
        };
        let heard = generator
            .lasting(6.0)
            .sometime(random, 0.0)
            .in_noise(random, 30.0);
        heard.map(|sample| (4.0 * sample).clamp(-1.0, 1.0))
    });
}

#[test]
fn hum_and_a_dc_offset_hide_nothing() {
    both_survive(100, |alarm, random| {
        let hum =
            carrier(random.one_of(&[50.0, 60.0]), 90.0).map(|sample| (3.0 * sample).tanh() + 2.0);
        alarm.plus(&hum, 10.0).in_noise(random, -10.0)
    });
}

#[test]
fn an_alarm_is_one_event_through_slow_deep_fades() {
    both_survive(90, |alarm, random| {
        alarm.through(path(random, 0.0).fading(Fading::Good))
    });
}

#[test]
fn the_two_tone_alarm_is_found_through_polar_flutter() {
    finds(TWO_TONE, 90, |random| {
        let alarm = two_tone(random, 40.0).sometime(random, 10.0);
        alarm.through(path(random, 5.0).fading(Fading::Flutter))
    });
}

#[test]
fn a_drifting_receiver_is_followed() {
    let drifting = |random: &mut Rng, reach: f64| Transmitter {
        drift_hz_per_second: random.within(reach),
        ..Transmitter::default()
    };
    finds(TWO_TONE, 100, |random| {
        let (generator, by) = (Generator::modern(random), drifting(random, 2.0));
        let sent = generator.send(random, 45.0, by).audio;
        sent.sometime(random, 10.0).in_noise(random, -5.0)
    });
    finds(DASHES, 100, |random| {
        let by = drifting(random, 1.5);
        let sent = alarms::dashes(random, 900.0, vec![(4.0, 1.0); 12], by).audio;
        sent.sometime(random, 10.0).in_noise(random, -5.0)
    });
    finds(WARNING, 90, |random| {
        let by = drifting(random, 1.0);
        let sent = Generator::NOMINAL.warn(random, 15.0, by).audio;
        sent.sometime(random, 10.0).in_noise(random, 0.0)
    });
}

#[test]
fn two_alarms_in_step_on_different_dials_are_found() {
    finds(TWO_TONE, 100, |random| {
        let hz = Generator::NOMINAL.hz.map(|hz| hz + 120.0);
        let other = Generator {
            hz,
            ..Generator::NOMINAL
        }
        .lasting(30.0);
        let both = Generator::NOMINAL.lasting(30.0).plus(&other, 0.0);
        both.sometime(random, 5.0).in_noise(random, 20.0)
    });
}

#[test]
fn retuning_the_receiver_does_not_start_a_second_alarm() {
    finds(TWO_TONE, 100, |random| {
        two_tone(random, 20.0)
            .then(two_tone(random, 20.0))
            .sometime(random, 10.0)
            .in_noise(random, 0.0)
    });
}

/// Twelve dashes, given their pitch at each moment.
fn wandering_dashes(hz_at: impl Fn(f64) -> f64) -> Audio {
    Audio::following(60.0, |seconds| {
        (hz_at(seconds), f64::from(seconds % 5.0 < 4.0))
    })
}

#[test]
fn retuning_the_receiver_does_not_start_a_second_series_of_dashes() {
    finds(DASHES, 100, |random| {
        let (at, step_hz) = (random.between(21.0, 38.0), random.between(-200.0, 200.0));
        let sent = wandering_dashes(|seconds| 900.0 + step_hz * (seconds - at).clamp(0.0, 1.0));
        sent.sometime(random, 10.0).in_noise(random, 5.0)
    });
}

#[test]
fn an_old_transmitter_may_chirp() {
    finds(DASHES, 100, |random| {
        let (chirp_hz, settling) = (random.between(-20.0, 20.0), random.between(0.05, 1.5));
        let snr_db = random.between(0.0, 40.0);
        let sent =
            wandering_dashes(|seconds| 800.0 + chirp_hz * (-(seconds % 5.0) / settling).exp());
        sent.sometime(random, 10.0).in_noise(random, snr_db)
    });
}

#[test]
fn dashes_are_found_on_a_tape_with_wow() {
    finds(DASHES, 100, |random| {
        let (share, wow_hz) = (random.between(0.001, 0.005), random.between(0.3, 1.5));
        let snr_db = random.between(5.0, 40.0);
        let sent =
            wandering_dashes(|seconds| 1000.0 * (1.0 + share * (TAU * wow_hz * seconds).sin()));
        sent.sometime(random, 10.0).in_noise(random, snr_db)
    });
}

#[test]
fn a_passband_may_tilt_the_tones_by_15_db() {
    finds(TWO_TONE, 100, |random| {
        let levels = random.one_of(&[[1.0, gain(-15.0)], [gain(-15.0), 1.0]]);
        let generator = Generator {
            levels,
            ..Generator::modern(random)
        };
        generator
            .lasting(30.0)
            .sometime(random, 5.0)
            .in_noise(random, 10.0)
    });
}

#[test]
fn an_alarm_that_is_already_sounding_is_found() {
    let joined = |alarm: Audio, random: &mut Rng| {
        Audio(alarm.0[random.usize(..samples(20.0))..].to_vec()).in_noise(random, -10.0)
    };
    finds(TWO_TONE, 100, |random| {
        joined(two_tone(random, 30.0), random)
    });
    finds(DASHES, 100, |random| joined(dashes(random, 12), random));
}

#[test]
fn two_alarms_a_minute_apart_are_two() {
    let twice = |alarm: Audio, random: &mut Rng| {
        let snr_db = random.between(-18.0, 40.0);
        alarm
            .clone()
            .padded(0.0, 60.0)
            .then(alarm)
            .sometime(random, 10.0)
            .in_noise(random, snr_db)
    };
    finds(&[Radiotelephone; 2], 100, |random| {
        twice(two_tone(random, 30.0), random)
    });
    finds(&[Radiotelegraph; 2], 100, |random| {
        twice(dashes(random, 12), random)
    });
}

#[test]
fn both_kinds_at_once_are_both_found() {
    finds(&[Radiotelephone, Radiotelegraph], 100, |random| {
        let hz = random.between(400.0, 1100.0);
        let both =
            dashes_at(random, hz, 12).plus(&two_tone(random, 50.0), random.between(-15.0, 15.0));
        both.sometime(random, 10.0).in_noise(random, 10.0)
    });
}

#[test]
fn a_warning_after_an_alarm_is_reported_too() {
    finds(&[Radiotelephone, NavigationalWarning], 100, |random| {
        let alarm = two_tone(random, 30.0).padded(0.0, 20.0);
        alarm
            .then(pulses(2200.0, 15.0))
            .sometime(random, 10.0)
            .in_noise(random, 0.0)
    });
}

#[test]
fn a_modulated_carrier_heard_on_sideband_is_one_alarm() {
    finds(DASHES, 100, |random| {
        let line = |hz: f64| marks(hz, repeat_n((4.0, 1.0), 12));
        let (hz, tone_hz) = (random.between(1200.0, 1700.0), random.between(450.0, 850.0));
        let heard = line(hz)
            .plus(&line(hz - tone_hz), -6.0)
            .plus(&line(hz + tone_hz), -6.0);
        heard.sometime(random, 10.0).in_noise(random, 10.0)
    });
}

/// At 8 kHz, the upper tone's third harmonic then folds to where the lower tone is.
#[test]
fn two_tones_that_are_clipped_square_are_found_when_one_folds_onto_the_other() {
    finds(TWO_TONE, 99, |random| {
        let upper_hz = random.between(2228.0, 2233.0);
        let generator = Generator {
            hz: [upper_hz, RATE - 3.0 * upper_hz],
            ..Generator::NOMINAL
        };
        let sound = generator.lasting(6.0).sometime(random, 0.0);
        sound
            .in_noise(random, 30.0)
            .map(|sample| (10.0 * sample).clamp(-1.0, 1.0))
    });
}
