//! What is not an alarm, from buried in noise to very loud.

use std::iter::repeat_n;

use autoalarm::channel::Fading;
use autoalarm::detect::AlarmKind;
use fastrand::Rng;

use crate::audio::{Audio, between, one_of, path};
use crate::impostors::*;
use crate::signals::*;
use crate::trial::{alarms, finds, holds};

#[track_caller]
fn is_ignored_from(weakest_db: f64, make: impl Fn(&mut Rng) -> Audio) {
    finds(&[], 100, |random| {
        let snr_db = between(random, weakest_db, 50.0);
        make(random).sometime(random, 8.0).in_noise(random, snr_db)
    });
}

#[track_caller]
fn is_ignored(make: impl Fn(&mut Rng) -> Audio) {
    is_ignored_from(-22.0, make);
}

/// For sounds that hold the warning's very signal, besides something else.
#[track_caller]
fn is_at_most_a_warning(make: impl Fn(&mut Rng) -> Audio) {
    holds(100, |random| {
        let snr_db = between(random, -22.0, 50.0);
        let mut found = alarms(&make(random).sometime(random, 8.0).in_noise(random, snr_db));
        found.retain(|(alarm, _)| alarm.kind != AlarmKind::NavigationalWarning);
        found
            .first()
            .map_or(Ok(()), |alarm| Err(format!("{alarm:?}")))
    });
}

#[test]
fn noise_and_static_are_no_alarm() {
    finds(&[], 100, |random| {
        let per_second = one_of(random, &[0.0, 0.2, 2.0, 4.0, 10.0]);
        Audio::silence(120.0).through(path(random, 0.0).static_crashes(per_second))
    });
}

#[test]
fn three_seconds_of_two_tones_are_no_alarm() {
    is_ignored_from(-10.0, short_warble);
}

#[test]
fn both_tones_at_once_are_no_alarm() {
    is_ignored(both_tones_steady);
    is_at_most_a_warning(|_| pulses(2200.0, 40.0).plus(&pulses(1300.0, 40.0), 0.0));
}

#[test]
fn two_fading_carriers_are_no_alarm() {
    is_ignored(|random| {
        let fading = one_of(random, &[Fading::Moderate, Fading::Poor, Fading::Flutter]);
        let both = both_tones_steady(random);
        faded(random, both, fading)
    });
}

#[test]
fn the_lower_tone_alone_is_no_alarm() {
    is_ignored(lower_tone_alone);
}

#[test]
fn a_survival_craft_beacon_is_no_alarm() {
    is_ignored(|random| marks(1300.0, repeat_n((between(random, 1.0, 1.2), 1.1), 20)));
}

#[test]
fn two_tones_at_another_pace_are_no_alarm() {
    is_ignored(fast_tones);
    is_ignored(slow_tones);
}

#[test]
fn faint_tones_at_three_times_the_pace_are_no_alarm() {
    finds(&[], 100, faint_fast_tones);
}

#[test]
fn two_tones_at_another_spacing_are_no_alarm() {
    is_at_most_a_warning(|random| {
        let hz = one_of(
            random,
            &[
                [2100.0, 1400.0],
                [2300.0, 1200.0],
                [1850.0, 950.0],
                [960.0, 770.0],
            ],
        );
        TwoTone {
            hz,
            ..TwoTone::NOMINAL
        }
        .lasting(40.0)
    });
}

#[test]
fn the_harmonics_of_a_lower_siren_are_no_alarm() {
    is_ignored_from(0.0, overdriven_lower_siren);
}

#[test]
fn three_tones_in_turn_are_no_alarm() {
    is_ignored_from(-10.0, three_tones);
}

#[test]
fn beeps_on_both_tones_are_no_alarm() {
    is_ignored_from(-10.0, beeps_on_both_tones);
}

#[test]
fn a_swept_beacon_is_no_alarm() {
    is_ignored(|random| {
        let per_second = between(random, 2.0, 4.0);
        gliding(40.0, |time| 1600.0 - 1300.0 * (time * per_second).fract())
    });
}

#[test]
fn a_siren_is_no_alarm_even_if_it_turns_at_the_two_tones() {
    is_ignored(siren);
}

#[test]
fn a_vibrato_at_the_alarms_pace_is_no_alarm() {
    is_ignored(vibrato);
}

#[test]
fn data_is_no_alarm() {
    let eight_tones: Vec<f64> = (3..11).map(|step| f64::from(step) * 250.0).collect();
    let narrow_tones: Vec<f64> = (0..8).map(|step| 1280.0 + f64::from(step) * 6.25).collect();
    let modes: [(&[f64], f64); 6] = [
        (&[1300.0, 2100.0], 1200.0),
        (&[1200.0, 2200.0], 1200.0),
        (&[1325.0, 2175.0], 50.0),
        (&[1615.0, 1785.0], 100.0),
        (&eight_tones, 125.0),
        (&narrow_tones, 6.25),
    ];
    for (tones_hz, baud) in modes {
        is_ignored(|random| data(random, tones_hz, baud, 60.0));
    }
}

#[test]
fn the_start_of_faint_wide_shift_data_is_no_alarm() {
    finds(&[], 100, |random| {
        let starts = (0..20).map(|_| data(random, &[1325.0, 2175.0], 50.0, 12.0).padded(25.0, 0.0));
        let sent = starts.reduce(Audio::then).unwrap();
        let snr_db = between(random, -21.0, -15.0);
        sent.in_noise(random, snr_db)
    });
}

#[test]
fn a_repeated_data_word_is_no_alarm() {
    is_ignored(repeated_data_word);
}

#[test]
fn weather_fax_is_no_alarm() {
    is_ignored_from(-8.0, weather_fax);
    is_ignored(weather_chart);
}

#[test]
fn bursts_of_many_close_tones_are_not_dashes() {
    is_ignored_from(-5.0, bursts_of_close_tones);
}

#[test]
fn morse_is_no_alarm() {
    is_ignored(morse_traffic);
}

#[test]
fn a_voice_is_no_alarm() {
    is_ignored_from(0.0, |random| babble(random, 60.0));
}

#[test]
fn a_fading_carrier_is_not_four_dashes() {
    for fading in [Fading::Good, Fading::Moderate, Fading::Poor] {
        is_ignored(|random| {
            let carrier = steady_carrier(random);
            faded(random, carrier, fading)
        });
    }
}

#[test]
fn two_carriers_that_beat_every_five_seconds_are_not_dashes() {
    is_ignored_from(-15.0, beating_carriers);
}

#[test]
fn a_carrier_pumped_by_static_and_gain_control_is_not_dashes() {
    finds(&[], 100, pumped_carrier);
}

#[test]
fn a_carrier_in_a_stream_that_stutters_every_five_seconds_is_not_dashes() {
    finds(&[], 100, |random| {
        let (lost_seconds, snr_db) = (between(random, 0.01, 0.3), between(random, 0.0, 30.0));
        let hz = any_pitch(random);
        (0..10).fold(Audio::silence(0.0), |stream, _| {
            stream.then(
                carrier(hz, 4.8)
                    .in_noise(random, snr_db)
                    .padded(0.0, lost_seconds),
            )
        })
    });
}

#[test]
fn three_dashes_are_no_alarm() {
    is_ignored_from(-10.0, three_dashes);
}

#[test]
fn what_an_auto_alarm_must_reject_is_no_alarm() {
    for timing in [(3.3, 1.0), (6.35, 1.0), (4.0, 1.62), (4.0, 0.003)] {
        is_ignored_from(10.0, |random| repeated(random, timing, 12));
    }
}

#[test]
fn marks_of_other_lengths_are_no_alarm() {
    is_ignored_from(-10.0, marks_of_other_lengths);
}

#[test]
fn long_notes_at_changing_pitches_are_not_dashes() {
    is_ignored(slow_tune);
}

#[test]
fn bursts_of_data_or_noise_are_not_dashes() {
    is_ignored_from(-5.0, bursts_of_data);
    is_ignored(|random| bursts(|seconds| Audio::silence(seconds).in_noise(random, 0.0)));
}
