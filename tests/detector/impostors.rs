//! Sounds that are like an alarm in some way, as they leave the transmitter.

use std::f64::consts::TAU;
use std::iter::repeat_n;

use autoalarm::channel::{Channel, Fading};
use fastrand::Rng;

use crate::audio::{Audio, between, one_of, path};
use crate::signals::*;

/// The alarm's own pitches are the likeliest to deceive.
pub fn awkward_pitch(random: &mut Rng) -> f64 {
    let other = any_pitch(random);
    one_of(random, &[1300.0, 2200.0, other])
}

pub fn repeated(random: &mut Rng, timing: (f64, f64), count: usize) -> Audio {
    marks(awkward_pitch(random), repeat_n(timing, count))
}

pub fn at_pace(seconds: f64) -> Audio {
    TwoTone {
        seconds: [seconds; 2],
        ..TwoTone::NOMINAL
    }
    .lasting(40.0)
}

pub fn short_warble(random: &mut Rng) -> Audio {
    two_tone(random, 3.0)
}

pub fn fast_tones(random: &mut Rng) -> Audio {
    at_pace(between(random, 0.03, 0.15))
}

pub fn slow_tones(random: &mut Rng) -> Audio {
    at_pace(between(random, 0.42, 1.3))
}

pub fn both_tones_steady(_: &mut Rng) -> Audio {
    carrier(2200.0, 90.0).plus(&carrier(1300.0, 90.0), 0.0)
}

pub fn lower_tone_alone(_: &mut Rng) -> Audio {
    pulses(1300.0, 40.0)
}

/// The warning's beat with every fifth one or so left out, as the lines of a picture come and go.
pub fn broken_pulses(random: &mut Rng) -> Audio {
    let beat = |_| {
        [
            (0.25, 2200.0, f64::from(random.u8(..5) > 0)),
            (0.25, 2200.0, 0.0),
        ]
    };
    keyed((0..30).flat_map(beat), 0.0)
}

pub fn overdriven_lower_siren(random: &mut Rng) -> Audio {
    let siren = TwoTone {
        hz: [2200.0 / 3.0, 1300.0 / 3.0],
        ..TwoTone::NOMINAL
    };
    let drive = between(random, 1.0, 10.0) as f32;
    siren.lasting(40.0).map(|sample| (drive * sample).tanh())
}

pub fn three_tones(random: &mut Rng) -> Audio {
    let seconds = one_of(random, &[0.17, 0.25]);
    let tones_hz = [2200.0, 1300.0, between(random, 500.0, 1100.0)].repeat(60);
    keyed(tones_hz.into_iter().map(|hz| (seconds, hz, 1.0)), 0.0)
}

pub fn beeps_on_both_tones(random: &mut Rng) -> Audio {
    let beep = between(random, 0.03, 0.1);
    TwoTone {
        seconds: [beep; 2],
        gap_seconds: 0.25 - beep,
        ..TwoTone::NOMINAL
    }
    .lasting(40.0)
}

pub fn siren(random: &mut Rng) -> Audio {
    let per_second = between(random, 1.7, 2.3);
    let swing_hz = one_of(random, &[450.0, 750.0]);
    gliding(40.0, |time| {
        1750.0 + swing_hz * (TAU * time * per_second).sin()
    })
}

/// One line near the upper tone, or two that are 900 Hz apart, swinging at the alarm's pace.
pub fn vibrato(random: &mut Rng) -> Audio {
    let (hz, swing_hz) = (between(random, 2100.0, 2300.0), between(random, 2.0, 60.0));
    let per_second = between(random, 1.5, 2.5);
    let line = |hz: f64| gliding(40.0, |time| hz + swing_hz * (TAU * time * per_second).sin());
    if random.bool() {
        line(hz)
    } else {
        line(hz).plus(&line(hz - 900.0), 0.0)
    }
}

pub fn repeated_data_word(random: &mut Rng) -> Audio {
    let tones_hz: Vec<f64> = (3..11).map(|step| f64::from(step) * 250.0).collect();
    let seconds = one_of(random, &[0.392, 0.5]);
    Audio(data(random, &tones_hz, 125.0, seconds).0.repeat(80))
}

/// Each half second is a line: a picture or print, and then a white margin.
pub fn weather_fax(random: &mut Rng) -> Audio {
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
}

/// The same with a chart: white, but for some coasts and fronts that wander down the page.
pub fn weather_chart(random: &mut Rng) -> Audio {
    let white_hz = between(random, 2200.0, 2380.0);
    let strokes = [(); 12].map(|()| {
        (
            random.f64(),
            between(random, -0.002, 0.002),
            0.15 * random.f64().powi(3),
        )
    });
    let dot = |dot: u32| {
        let lines = f64::from(dot) / 500.0;
        let covers = |(start, slope, half_width): &(f64, f64, f64)| {
            (lines.fract() - start - slope * lines).abs() < *half_width
        };
        (
            0.001,
            white_hz - 800.0 * f64::from(strokes.iter().any(covers)),
            1.0,
        )
    };
    keyed((0..500 * 80).map(dot), 0.0)
}

pub fn steady_carrier(random: &mut Rng) -> Audio {
    carrier(awkward_pitch(random), 120.0)
}

/// Each crash of static turns the gain down, and the carrier with it.
pub fn pumped_carrier(random: &mut Rng) -> Audio {
    steady_carrier(random)
        .through(path(random, 10.0).static_crashes(0.25))
        .gain_controlled()
}

pub fn faint_fast_tones(random: &mut Rng) -> Audio {
    let (seconds, snr_db) = (between(random, 0.07, 0.11), between(random, -22.0, -14.0));
    at_pace(seconds).in_noise(random, snr_db)
}

pub fn faded(random: &mut Rng, sound: Audio, fading: Fading) -> Audio {
    sound.through(Channel::new(random.u64(..)).fading(fading))
}

pub fn beating_carriers(random: &mut Rng) -> Audio {
    let hz = any_pitch(random);
    carrier(hz, 90.0).plus(
        &carrier(hz + between(random, 0.17, 0.24), 90.0),
        between(random, -2.0, 0.0),
    )
}

pub fn morse_traffic(random: &mut Rng) -> Audio {
    let (hz, wpm) = (awkward_pitch(random), between(random, 5.0, 30.0));
    morse(random, hz, wpm, 90.0)
}

/// Groups of figures that are mostly dashes, from a heavy fist. Each lasts about as long as one of
/// the alarm's dashes.
pub fn slow_figures(random: &mut Rng, wpm: f64) -> Audio {
    let (hz, dot_seconds, weight) = (any_pitch(random), 1.2 / wpm, between(random, 0.1, 0.45));
    let figure = |_| {
        let mut timing = one_of(
            random,
            &[
                [3.0; 5],
                [1.0, 3.0, 3.0, 3.0, 3.0],
                [3.0, 3.0, 3.0, 3.0, 1.0],
            ],
        )
        .map(|dots| (dots + weight, 1.0 - weight));
        timing[4].1 += 2.0;
        timing.map(|(mark, space)| (mark * dot_seconds, space * dot_seconds))
    };
    marks(hz, (0..14).flat_map(figure))
}

pub fn three_dashes(random: &mut Rng) -> Audio {
    dashes(random, 3)
}

pub fn marks_of_other_lengths(random: &mut Rng) -> Audio {
    let (short, long) = (between(random, 1.4, 2.9), between(random, 7.0, 15.0));
    let timing = one_of(random, &[(short, 1.0), (long, 1.0), (4.0, 2.2), (4.0, 4.0)]);
    repeated(random, timing, 10)
}

pub fn slow_tune(random: &mut Rng) -> Audio {
    let step_hz = between(random, 25.0, 200.0);
    let note = |number: u32| {
        [
            (4.0, 600.0 + step_hz * f64::from(number % 5), 1.0),
            (1.0, 600.0, 0.0),
        ]
    };
    keyed((0..14).flat_map(note), 0.0)
}

/// Twelve bursts with the dashes' timing.
pub fn bursts(mut make: impl FnMut(f64) -> Audio) -> Audio {
    (0..12)
        .map(|_| make(4.0).padded(0.0, 1.0))
        .reduce(Audio::then)
        .unwrap()
}

pub fn bursts_of_data(random: &mut Rng) -> Audio {
    let (baud, shift_hz) = one_of(
        random,
        &[
            (45.45, 170.0),
            (100.0, 170.0),
            (100.0, 200.0),
            (300.0, 200.0),
        ],
    );
    bursts(|seconds| data(random, &[1500.0, 1500.0 + shift_hz], baud, seconds))
}

pub fn bursts_of_close_tones(random: &mut Rng) -> Audio {
    let (baud, count) = one_of(random, &[(6.25, 8), (15.625, 16), (20.0, 8), (20.83, 4)]);
    let tones_hz: Vec<f64> = (0..count)
        .map(|tone| 1000.0 + baud * f64::from(tone))
        .collect();
    bursts(|seconds| data(random, &tones_hz, baud, seconds))
}

/// A modem's pilot tone, 10 dB under the line that it keys.
pub fn bursts_with_a_pilot(random: &mut Rng) -> Audio {
    let pilot_hz = between(random, 400.0, 1000.0);
    bursts(|seconds| {
        data(random, &[1700.0, 1760.0], 31.25, seconds).plus(&carrier(pilot_hz, seconds), -10.0)
    })
}

/// Slow Morse that happens to pause for a second in every five.
pub fn bursts_of_morse(random: &mut Rng) -> Audio {
    let (hz, wpm) = (any_pitch(random), between(random, 5.0, 12.0));
    bursts(|seconds| morse(random, hz, wpm, seconds))
}
