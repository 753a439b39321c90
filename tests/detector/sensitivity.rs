//! How weak an alarm may be, and what may lie over it. The audio ends when the answer is due.

use autoalarm::channel::Fading;
use fastrand::Rng;

use crate::signals::*;
use crate::trial::{DASHES, TWO_TONE, WARNING, finds};

fn six_seconds(random: &mut Rng) -> Audio {
    two_tone(random, 6.0).sometime(random, 0.0)
}

fn thirty_seconds(random: &mut Rng) -> Audio {
    two_tone(random, 30.0).sometime(random, 0.0)
}

fn some_dashes(random: &mut Rng, count: usize) -> Audio {
    dashes(random, count).sometime(random, 1.0)
}

#[test]
fn two_tones_at_minus_22_db_are_found_in_6_s() {
    finds(TWO_TONE, 90, |random| {
        six_seconds(random).in_noise(random, -22.0)
    });
}

#[test]
fn two_tones_at_minus_26_db_are_found_in_30_s() {
    finds(TWO_TONE, 90, |random| {
        thirty_seconds(random).in_noise(random, -26.0)
    });
}

#[test]
fn fading_two_tones_at_minus_20_db_are_found() {
    finds(TWO_TONE, 90, |random| {
        thirty_seconds(random).through(path(random, -20.0).fading(Fading::Poor))
    });
}

#[test]
fn two_tones_are_found_under_a_voice_15_db_louder() {
    finds(TWO_TONE, 90, |random| {
        six_seconds(random)
            .plus(&speech(random, 21.0), 15.0)
            .in_noise(random, 0.0)
    });
}

#[test]
fn two_tones_are_found_beside_a_carrier_20_db_louder() {
    finds(TWO_TONE, 90, |random| {
        let carrier = carrier(random.between(1000.0, 2500.0), 21.0);
        six_seconds(random)
            .plus(&carrier, 20.0)
            .in_noise(random, 0.0)
    });
}

#[test]
fn two_tones_at_minus_15_db_are_found_in_static() {
    finds(TWO_TONE, 90, |random| {
        six_seconds(random).through(path(random, -15.0).static_crashes(3.0))
    });
}

#[test]
fn the_worst_lawful_generator_is_found_150_hz_off_tune() {
    finds(TWO_TONE, 100, |random| {
        let mistuning_hz = random.one_of(&[-150.0, 150.0]);
        let generator = Generator {
            hz: [2200.0, 1300.0].map(|hz| hz * random.one_of(&[0.985, 1.015]) + mistuning_hz),
            seconds: [(); 2].map(|()| random.one_of(&[0.2, 0.3])),
            levels: [1.0, gain(random.one_of(&[-1.6, 1.6]))],
            gap_seconds: random.one_of(&[0.0, 0.05]),
            ..Generator::NOMINAL
        };
        generator
            .lasting(6.0)
            .sometime(random, 0.0)
            .in_noise(random, -5.0)
    });
}

#[test]
fn two_tones_keyed_by_hand_are_found() {
    finds(TWO_TONE, 90, |random| {
        let generator = Generator {
            gap_seconds: 0.03,
            jitter_seconds: 0.05,
            ..Generator::NOMINAL
        };
        generator
            .send(random, 30.0, Transmitter::default())
            .audio
            .sometime(random, 0.0)
            .in_noise(random, -10.0)
    });
}

#[test]
fn the_warning_is_found_from_minus_12_db() {
    finds(WARNING, 90, |random| {
        let snr_db = random.one_of(&[-12.0, -12.0, 10.0, 40.0]);
        pulses(random.between(2167.0, 2233.0), 15.0)
            .sometime(random, 1.0)
            .in_noise(random, snr_db)
    });
}

#[test]
fn four_dashes_at_minus_19_db_are_found() {
    finds(DASHES, 90, |random| {
        some_dashes(random, 4).in_noise(random, -19.0)
    });
}

#[test]
fn twelve_dashes_at_minus_24_db_are_found() {
    finds(DASHES, 90, |random| {
        some_dashes(random, 12).in_noise(random, -24.0)
    });
}

#[test]
fn fading_dashes_at_minus_12_db_are_found() {
    finds(DASHES, 90, |random| {
        some_dashes(random, 12).through(path(random, -12.0).fading(Fading::Moderate))
    });
}

#[test]
fn four_dashes_at_minus_12_db_are_found_in_static() {
    finds(DASHES, 90, |random| {
        some_dashes(random, 4).through(path(random, -12.0).static_crashes(4.0))
    });
}

#[test]
fn four_dashes_are_found_between_morse_stations_20_db_louder() {
    finds(DASHES, 90, |random| {
        let hz = random.between(800.0, 2000.0);
        let [below, above] = [-1.0, 1.0].map(|side| {
            let hz = hz + side * random.between(150.0, 400.0);
            morse(random, hz, 20.0, 38.0)
        });
        let alarm = dashes_at(random, hz, 4).sometime(random, 1.0);
        alarm
            .plus(&below, 20.0)
            .plus(&above, 20.0)
            .in_noise(random, 0.0)
    });
}

#[test]
fn four_dashes_are_found_through_gain_control() {
    finds(DASHES, 100, |random| {
        some_dashes(random, 4)
            .in_noise(random, 15.0)
            .gain_controlled(0.05)
    });
}

#[test]
fn dashes_at_the_limits_of_an_auto_alarm_are_found_at_any_pitch() {
    finds(DASHES, 100, |random| {
        let timing =
            [(); 4].map(|()| (random.one_of(&[3.5, 6.0]), random.one_of(&[0.01, 0.1, 1.5])));
        marks(random.one_of(&[300.0, 1234.0, 2700.0]), timing)
            .sometime(random, 2.0)
            .in_noise(random, 20.0)
    });
}

#[test]
fn dashes_keyed_by_hand_are_found() {
    finds(DASHES, 100, |random| {
        let timing = [(); 4].map(|()| (random.between(3.6, 5.8), random.between(0.4, 1.4)));
        marks(any_pitch(random), timing)
            .sometime(random, 1.5)
            .in_noise(random, -5.0)
    });
}
