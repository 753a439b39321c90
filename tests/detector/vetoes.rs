//! For each veto, a seeded trial that passes for an alarm without it.
//!
//! `scripts/try-without-vetoes` shows which do. A change to the signals or the faults may call for
//! new seeds.

use fastrand::Rng;

use crate::audio::{Audio, between, one_of, samples};
use crate::impostors::*;
use crate::signals::{any_pitch, data, marks, pulses};
use crate::trial::{alarms, events, finds, holds};

/// What the veto asks for, a sound that lacks it, and the seed.
type Trial = (&'static str, fn(&mut Rng) -> Audio, u64);

#[track_caller]
fn are_vetoed(trials: &[Trial]) {
    let passes = |(_, make, seed): &&Trial| {
        let random = &mut Rng::with_seed(*seed);
        let snr_db = between(random, -22.0, 30.0);
        !alarms(
            &make(random)
                .sometime(random, 3.0)
                .through_any_faults(random, snr_db),
        )
        .is_empty()
    };
    let broken: Vec<&str> = trials.iter().filter(passes).map(|trial| trial.0).collect();
    assert!(broken.is_empty(), "not enforced: {broken:?}");
}

#[test]
fn the_narrow_ear_rejects_what_is_not_dashes() {
    let trials: [Trial; _] = [
        (
            "Each half of a steady dash is there",
            bursts_with_a_pilot,
            34,
        ),
        ("A steady tone's spaces are no chance", three_tones, 20),
        ("A steady tone jumps at its edges", beating_carriers, 3),
        ("Dashes are squarer than a beat", beating_carriers, 28),
        ("A fading tone has edges", bursts_with_a_pilot, 41),
        ("A fading dash is not hollow", bursts_of_morse, 0),
        (
            "A fading tone's folded spaces are no chance",
            bursts_of_data,
            4,
        ),
        (
            "A fading tone's timed edges are cliffs",
            beating_carriers,
            23,
        ),
        ("A dash is pure", bursts_of_morse, 5),
        ("No far louder line is keyed with a dash", bursts_of_data, 7),
        ("Little is keyed just beside a dash", bursts_of_data, 1),
    ];
    are_vetoed(&trials);
}

#[test]
fn the_narrow_ear_rejects_what_is_not_two_tones() {
    let trials: [Trial; _] = [
        ("The turns are consistent", beeps_on_both_tones, 11),
        ("Each tone is there by itself", lower_tone_alone, 14),
        ("Each tone's turns are consistent", three_tones, 49),
        ("There is no pause", three_tones, 0),
        ("A warning misses hardly a beat", broken_pulses, 7),
        (
            "A tone stops, and does not just lose its phase",
            weather_chart,
            211,
        ),
        ("A warning can be told from fax", weather_fax, 2),
        ("The tones last", short_warble, 0),
        ("The period is lawful", three_tones, 37),
        ("Each tone falls silent", slow_tones, 1),
        ("Each tone is pure", beeps_on_both_tones, 2),
        (
            "No other line is keyed with them",
            overdriven_lower_siren,
            0,
        ),
        ("A tone does not just move aside", vibrato, 11),
        ("A tone is no sideband of a louder one", weather_chart, 129),
        ("No third tone has a turn", three_tones, 16),
        ("The upper tone does not move elsewhere", weather_fax, 6),
    ];
    are_vetoed(&trials);
}

#[test]
fn the_wide_ear_rejects_what_is_no_alarm() {
    let trials: [Trial; _] = [
        ("The dashes keep their pitch", slow_tune, 0),
        (
            "No far louder line is keyed with a dash",
            bursts_with_a_pilot,
            1,
        ),
        ("A dash is one note", bursts_of_close_tones, 0),
        ("The turns are even", beeps_on_both_tones, 43),
        ("Each tone falls silent", vibrato, 1),
        (
            "No other line is keyed with the tones",
            overdriven_lower_siren,
            1,
        ),
        ("The tones have no skirts", siren, 113),
        ("A warning misses hardly a beat", broken_pulses, 10),
        ("A warning is off for half of the time", vibrato, 76),
        ("There is no pause", beeps_on_both_tones, 3),
    ];
    are_vetoed(&trials);
}

#[test]
fn a_carrier_that_gain_control_lets_back_gradually_is_not_dashes() {
    assert_eq!(alarms(&pumped_carrier(&mut Rng::with_seed(51))), []);
}

#[test]
fn a_carrier_that_gain_control_holds_down_every_few_seconds_is_not_dashes() {
    finds(&[], 100, |random| {
        let mut audio = steady_carrier(random).cut(30.0).in_noise(random, 10.0);
        let hang = samples(between(random, 0.15, 0.8));
        for period in audio.0.chunks_mut(samples(4.8)) {
            period[..hang].iter_mut().for_each(|sample| *sample *= 0.2);
        }
        audio
    });
}

/// They have spaces where a fold looks for them, and noise hides that they have more.
#[test]
fn faint_slow_tones_do_not_fold_into_dashes() {
    let random = &mut Rng::with_seed(72);
    let snr_db = between(random, -24.0, -8.0);
    let audio = slow_tones(random)
        .sometime(random, 3.0)
        .in_noise(random, snr_db);
    assert_eq!(alarms(&audio), []);
}

#[test]
fn a_lucky_stretch_of_faint_fast_tones_is_not_the_alarm() {
    assert_eq!(alarms(&faint_fast_tones(&mut Rng::with_seed(18))), []);
}

#[test]
fn a_fax_whose_black_fades_away_does_not_become_a_warning() {
    let black = pulses(1500.0, 30.0).padded(0.25, 0.0);
    let fax = pulses(2300.0, 60.0).plus(&black, 0.0).padded(2.0, 2.0);
    assert_eq!(alarms(&fax.in_noise(&mut Rng::with_seed(1), 20.0)), []);
}

#[test]
fn figures_in_slow_morse_are_neither_dashes_nor_suspects() {
    holds(100, |random| {
        let (wpm, snr_db) = (between(random, 4.5, 9.0), between(random, 0.0, 50.0));
        match &events(
            &slow_figures(random, wpm)
                .sometime(random, 8.0)
                .in_noise(random, snr_db),
        )[..]
        {
            [] => Ok(()),
            found => Err(format!("{found:?}")),
        }
    });
}

#[test]
fn a_word_that_a_heavy_fist_repeats_every_five_seconds_seldom_passes() {
    finds(&[], 80, |random| {
        let (hz, dot_seconds) = (any_pitch(random), between(random, 0.04, 0.06));
        let element = |_| {
            let dots = one_of(random, &[1.0, 3.0, 3.0]);
            ((dots + 0.25) * dot_seconds, 0.75 * dot_seconds)
        };
        let word = marks(hz, (0..50).map(element));
        bursts(|seconds| word.clone().cut(seconds))
            .sometime(random, 3.0)
            .in_noise(random, 15.0)
    });
}

/// Many beacons near 500 kHz send a call sign and a long dash in turn.
#[test]
fn a_beacon_is_not_dashes() {
    finds(&[], 100, |random| {
        let (dot, dash) = ((0.17, 0.17), (0.51, 0.17));
        let cycle = [
            dash,
            dot,
            dash,
            dash,
            dot,
            dash,
            (0.51, 0.7),
            (between(random, 3.8, 5.0), 0.7),
        ];
        marks(any_pitch(random), cycle.repeat(8))
            .sometime(random, 3.0)
            .in_noise(random, 10.0)
    });
}

#[test]
fn a_line_30_db_under_a_pulsed_tone_is_not_its_second_tone() {
    let by_product = pulses(2200.0, 30.0).padded(0.25, 0.0);
    let sound = pulses(1300.0, 30.0)
        .plus(&by_product, -30.0)
        .padded(2.0, 2.0);
    assert_eq!(alarms(&sound.in_noise(&mut Rng::with_seed(1), 15.0)), []);
}

/// At three times the pitch, a shift of 200 Hz is twice the baud rate, and such keying has pure lines.
#[test]
fn a_harmonic_of_overdriven_data_is_not_dashes() {
    finds(&[], 100, |random| {
        let hz = between(random, 550.0, 850.0);
        bursts(|seconds| data(random, &[hz, hz + 200.0], 300.0, seconds))
            .sometime(random, 3.0)
            .in_noise(random, 10.0)
            .map(|sample| (4.0 * sample).tanh())
    });
}
