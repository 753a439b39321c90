//! Alarms and other sounds, made without the product's generator.

use std::iter::repeat_n;

use fastrand::Rng;

use crate::audio::{Audio, RATE, between, one_of, samples};

/// A length in seconds, a frequency and an amplitude.
pub type Element = (f64, f64, f64);

pub fn keyed(elements: impl IntoIterator<Item = Element>, drift_hz_per_second: f64) -> Audio {
    let course = elements
        .into_iter()
        .flat_map(|(seconds, hz, amplitude)| repeat_n((hz, amplitude), samples(seconds)));
    let drifted = |(n, (hz, amplitude))| (hz + drift_hz_per_second * n as f64 / RATE, amplitude);
    Audio::oscillator(course.enumerate().map(drifted))
}

#[derive(Clone, Copy)]
pub struct TwoTone {
    pub hz: [f64; 2],
    pub seconds: [f64; 2],
    pub amplitudes: [f64; 2],
    pub gap_seconds: f64,
    pub drift_hz_per_second: f64,
}

impl TwoTone {
    pub const NOMINAL: Self = Self {
        hz: [2200.0, 1300.0],
        seconds: [0.25; 2],
        amplitudes: [1.0; 2],
        gap_seconds: 0.0,
        drift_hz_per_second: 0.0,
    };

    /// Any generator within 47 CFR 80.221(c), on a receiver that is a little off tune.
    pub fn any(random: &mut Rng) -> Self {
        let mistuning_hz = between(random, -50.0, 50.0);
        Self {
            hz: [2200.0, 1300.0].map(|hz| hz * between(random, 0.985, 1.015) + mistuning_hz),
            seconds: [(); 2].map(|()| between(random, 0.24, 0.26)),
            gap_seconds: between(random, 0.0, 0.004),
            ..Self::NOMINAL
        }
    }

    pub fn lasting(self, seconds: f64) -> Audio {
        let turn = |tone: usize| {
            let hz = self.hz[tone];
            [
                (self.seconds[tone], hz, self.amplitudes[tone]),
                (self.gap_seconds, hz, 0.0),
            ]
        };
        let turns = (seconds / self.seconds[0].min(self.seconds[1])) as usize + 1;
        let elements = (0..turns).flat_map(|number| turn(number % 2));
        keyed(elements, self.drift_hz_per_second).cut(seconds)
    }
}

pub fn two_tone(random: &mut Rng, seconds: f64) -> Audio {
    TwoTone::any(random).lasting(seconds)
}

/// One pitch, keyed by the seconds of each mark and of the space after it.
pub fn marks(hz: f64, timing: impl IntoIterator<Item = (f64, f64)>) -> Audio {
    drifting_marks(hz, 0.0, timing)
}

pub fn drifting_marks(
    hz: f64,
    hz_per_second: f64,
    timing: impl IntoIterator<Item = (f64, f64)>,
) -> Audio {
    let elements = timing
        .into_iter()
        .flat_map(|(mark, space)| [(mark, hz, 1.0), (space, hz, 0.0)]);
    keyed(elements, hz_per_second)
}

pub fn any_pitch(random: &mut Rng) -> f64 {
    between(random, 400.0, 2400.0)
}

/// An automatic keyer's dashes, each with its space.
pub fn dashes_at(random: &mut Rng, hz: f64, count: usize) -> Audio {
    marks(
        hz,
        repeat_n(
            (between(random, 3.8, 4.2), between(random, 0.95, 1.05)),
            count,
        ),
    )
}

pub fn dashes(random: &mut Rng, count: usize) -> Audio {
    let hz = any_pitch(random);
    dashes_at(random, hz, count)
}

pub fn pulses(hz: f64, seconds: f64) -> Audio {
    marks(hz, repeat_n((0.25, 0.25), (2.0 * seconds) as usize))
}

pub fn carrier(hz: f64, seconds: f64) -> Audio {
    marks(hz, [(seconds, 0.0)])
}

pub fn morse(random: &mut Rng, hz: f64, wpm: f64, seconds: f64) -> Audio {
    let dot = 1.2 / wpm;
    let element = |_| {
        let space = one_of(random, &[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 3.0, 3.0, 3.0, 7.0]);
        (dot * one_of(random, &[1.0, 3.0]), dot * space)
    };
    marks(hz, (0..(seconds / dot / 3.0) as usize).map(element)).cut(seconds)
}

/// Random symbols on these tones.
pub fn data(random: &mut Rng, tones_hz: &[f64], baud: f64, seconds: f64) -> Audio {
    let symbols: Vec<f64> = (0..=(seconds * baud) as usize)
        .map(|_| one_of(random, tones_hz))
        .collect();
    gliding(seconds, |time| symbols[(time * baud) as usize])
}

/// A tone whose frequency is a function of time.
pub fn gliding(seconds: f64, hz_at: impl Fn(f64) -> f64) -> Audio {
    Audio::oscillator((0..samples(seconds)).map(|n| (hz_at(n as f64 / RATE), 1.0)))
}

/// Syllables of a voice's harmonics under two formants, with a tone's mean power.
pub fn babble(random: &mut Rng, seconds: f64) -> Audio {
    let mut speech = Audio::silence(0.0);
    while speech.seconds() < seconds {
        let (length, start_hz) = (between(random, 0.08, 0.35), between(random, 100.0, 180.0));
        let slope = between(random, -150.0, 150.0);
        let formants_hz = [
            between(random, 350.0, 850.0),
            between(random, 1000.0, 2400.0),
        ];
        let syllable = (1..16)
            .map(f64::from)
            .fold(Audio::silence(length), |sum, harmonic| {
                let distance_hz = formants_hz.map(|hz| (hz - harmonic * start_hz).abs());
                let decibels = -(distance_hz[0] / 15.0)
                    .min(distance_hz[1] / 15.0 + 8.0)
                    .min(30.0);
                sum.plus(
                    &gliding(length, |time| harmonic * (start_hz + slope * time)),
                    decibels,
                )
            });
        speech = speech.then(syllable.padded(0.0, one_of(random, &[0.02, 0.05, 0.1, 0.4])));
    }
    let power = speech.0.iter().map(|sample| sample * sample).sum::<f32>() / speech.0.len() as f32;
    speech
        .map(|sample| sample * (0.5 / power).sqrt())
        .cut(seconds)
}
