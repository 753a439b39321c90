//! What is not an alarm, from buried in noise to very loud.

use std::f64::consts::TAU;
use std::iter::repeat_n;

use autoalarm::channel::{Channel, Fading};
use autoalarm::detect::AlarmKind;
use fastrand::Rng;

use crate::audio::{Audio, between, one_of, path};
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

/// The alarm's own pitches are the likeliest to deceive.
fn awkward_pitch(random: &mut Rng) -> f64 {
    let other = any_pitch(random);
    one_of(random, &[1300.0, 2200.0, other])
}

fn repeated(random: &mut Rng, timing: (f64, f64), count: usize) -> Audio {
    marks(awkward_pitch(random), repeat_n(timing, count))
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
    is_ignored_from(-10.0, |random| two_tone(random, 3.0));
}

#[test]
fn both_tones_at_once_are_no_alarm() {
    is_ignored(|_| carrier(2200.0, 40.0).plus(&carrier(1300.0, 40.0), 0.0));
    is_at_most_a_warning(|_| pulses(2200.0, 40.0).plus(&pulses(1300.0, 40.0), 0.0));
}

#[test]
fn two_fading_carriers_are_no_alarm() {
    is_ignored(|random| {
        let fading = one_of(random, &[Fading::Moderate, Fading::Poor, Fading::Flutter]);
        let both = carrier(2200.0, 90.0).plus(&carrier(1300.0, 90.0), 0.0);
        both.through(Channel::new(random.u64(..)).fading(fading))
    });
}

#[test]
fn the_lower_tone_alone_is_no_alarm() {
    is_ignored(|_| pulses(1300.0, 40.0));
}

#[test]
fn a_survival_craft_beacon_is_no_alarm() {
    is_ignored(|random| marks(1300.0, repeat_n((between(random, 1.0, 1.2), 1.1), 20)));
}

#[test]
fn two_tones_at_another_pace_are_no_alarm() {
    for (shortest, longest) in [(0.03, 0.15), (0.42, 1.3)] {
        is_ignored(|random| {
            let seconds = [between(random, shortest, longest); 2];
            TwoTone {
                seconds,
                ..TwoTone::NOMINAL
            }
            .lasting(40.0)
        });
    }
}

#[test]
fn faint_tones_at_three_times_the_pace_are_no_alarm() {
    finds(&[], 100, |random| {
        let (seconds, snr_db) = (
            [between(random, 0.07, 0.11); 2],
            between(random, -22.0, -14.0),
        );
        let sent = TwoTone {
            seconds,
            ..TwoTone::NOMINAL
        };
        sent.lasting(60.0).in_noise(random, snr_db)
    });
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
    is_ignored_from(0.0, |random| {
        let siren = TwoTone {
            hz: [2200.0 / 3.0, 1300.0 / 3.0],
            ..TwoTone::NOMINAL
        };
        let drive = between(random, 1.0, 10.0) as f32;
        siren.lasting(40.0).map(|sample| (drive * sample).tanh())
    });
}

#[test]
fn three_tones_in_turn_are_no_alarm() {
    is_ignored_from(-10.0, |random| {
        let seconds = one_of(random, &[0.17, 0.25]);
        let tones_hz = [2200.0, 1300.0, between(random, 500.0, 1100.0)].repeat(60);
        keyed(tones_hz.into_iter().map(|hz| (seconds, hz, 1.0)), 0.0)
    });
}

#[test]
fn beeps_on_both_tones_are_no_alarm() {
    is_ignored_from(-10.0, |random| {
        let beep = between(random, 0.03, 0.1);
        TwoTone {
            seconds: [beep; 2],
            gap_seconds: 0.25 - beep,
            ..TwoTone::NOMINAL
        }
        .lasting(40.0)
    });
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
    is_ignored(|random| {
        let per_second = between(random, 1.7, 2.3);
        let swing_hz = one_of(random, &[450.0, 750.0]);
        gliding(40.0, |time| {
            1750.0 + swing_hz * (TAU * time * per_second).sin()
        })
    });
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
    is_ignored(|random| {
        let tones_hz = [
            750.0, 1000.0, 1250.0, 1500.0, 1750.0, 2000.0, 2250.0, 2500.0,
        ];
        let seconds = one_of(random, &[0.392, 0.5]);
        let word = data(random, &tones_hz, 125.0, seconds);
        Audio(word.0.repeat(80))
    });
}

#[test]
fn weather_fax_is_no_alarm() {
    is_ignored_from(-8.0, |random| {
        // Each half second is a line: a picture or print, and then a white margin.
        let (white_hz, printed) = (between(random, 2150.0, 2330.0), random.usize(50..75));
        let (ink, is_grey) = (between(random, 0.5, 1.0), random.bool());
        let dot = |dot: usize| {
            let shade = random.f64();
            let darkness = match is_grey {
                _ if dot % 125 > printed => 0.0,
                true => ink - 0.4 * shade,
                false => f64::from(shade < ink),
            };
            (0.004, white_hz - 800.0 * darkness, 1.0)
        };
        keyed((0..125 * 120).map(dot), 0.0)
    });
}

#[test]
fn bursts_of_many_close_tones_are_not_dashes() {
    is_ignored_from(-5.0, |random| {
        let (baud, count) = one_of(random, &[(6.25, 8), (15.625, 16), (20.0, 8), (20.83, 4)]);
        let tones_hz: Vec<f64> = (0..count)
            .map(|tone| 1000.0 + baud * f64::from(tone))
            .collect();
        let bursts = (0..12).map(|_| data(random, &tones_hz, baud, 4.0).padded(0.0, 1.0));
        bursts.reduce(Audio::then).unwrap()
    });
}

#[test]
fn morse_is_no_alarm() {
    is_ignored(|random| {
        let (hz, wpm) = (awkward_pitch(random), between(random, 5.0, 30.0));
        morse(random, hz, wpm, 90.0)
    });
}

#[test]
fn a_voice_is_no_alarm() {
    is_ignored_from(0.0, |random| babble(random, 60.0));
}

#[test]
fn a_fading_carrier_is_not_four_dashes() {
    for fading in [Fading::Good, Fading::Moderate, Fading::Poor] {
        is_ignored(|random| {
            carrier(awkward_pitch(random), 120.0)
                .through(Channel::new(random.u64(..)).fading(fading))
        });
    }
}

#[test]
fn two_carriers_that_beat_every_five_seconds_are_not_dashes() {
    is_ignored_from(-15.0, |random| {
        let hz = any_pitch(random);
        carrier(hz, 90.0).plus(
            &carrier(hz + between(random, 0.17, 0.24), 90.0),
            between(random, -2.0, 0.0),
        )
    });
}

#[test]
fn a_carrier_pumped_by_static_and_gain_control_is_not_dashes() {
    finds(&[], 100, |random| {
        let carrier = carrier(awkward_pitch(random), 120.0);
        carrier
            .through(path(random, 10.0).static_crashes(0.25))
            .gain_controlled()
    });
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
    is_ignored_from(-10.0, |random| dashes(random, 3));
}

#[test]
fn what_an_auto_alarm_must_reject_is_no_alarm() {
    for timing in [(3.3, 1.0), (6.35, 1.0), (4.0, 1.62), (4.0, 0.003)] {
        is_ignored_from(10.0, |random| repeated(random, timing, 12));
    }
}

#[test]
fn marks_of_other_lengths_are_no_alarm() {
    for (marks, spaces) in [
        ((1.4, 2.9), 1.0),
        ((7.0, 15.0), 1.0),
        ((3.9, 4.1), 2.2),
        ((3.9, 4.1), 4.0),
    ] {
        is_ignored_from(-10.0, |random| {
            let timing = (between(random, marks.0, marks.1), spaces);
            repeated(random, timing, 14)
        });
    }
}

#[test]
fn long_notes_at_changing_pitches_are_not_dashes() {
    is_ignored(|random| {
        let step_hz = between(random, 25.0, 200.0);
        let note = |number: u32| {
            [
                (4.0, 600.0 + step_hz * f64::from(number % 5), 1.0),
                (1.0, 600.0, 0.0),
            ]
        };
        keyed((0..14).flat_map(note), 0.0)
    });
}

#[test]
fn bursts_of_data_or_noise_are_not_dashes() {
    is_ignored_from(-5.0, |random| {
        let (baud, shift_hz) = one_of(
            random,
            &[
                (45.45, 170.0),
                (100.0, 170.0),
                (100.0, 200.0),
                (300.0, 200.0),
            ],
        );
        let bursts =
            (0..12).map(|_| data(random, &[1500.0, 1500.0 + shift_hz], baud, 4.0).padded(0.0, 1.0));
        bursts.reduce(Audio::then).unwrap()
    });
    is_ignored(|random| {
        let bursts = (0..12).map(|_| Audio::silence(4.0).in_noise(random, 0.0).padded(0.0, 1.0));
        bursts.reduce(Audio::then).unwrap()
    });
}
