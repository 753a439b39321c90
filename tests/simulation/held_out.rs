//! Particular sounds and faults that the judge is never fitted to, so that their rates show how it
//! does with what it has not met. Keep them out of the trainer.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::alarms::{self, Generator, Sent};
use super::audio::{Audio, TICKS_PER_SECOND, samples};
use super::chance::Chance;
use super::traffic::{self, any_pitch, upper_pitch};
use super::transmitter::{Transmitter, keyed, lasting, note, rest, sound};

/// The "other means" of 47 CFR 80.317(b): two pipes blown in turn, which go flat as the breath fails.
pub fn whistles(random: &mut Rng, seconds: f64) -> Sent {
    let mut audio = Audio::silence(0.0);
    for hz in [2200.0, 1300.0].repeat(2 * seconds as usize) {
        let (length, hz) = (
            random.between(0.21, 0.29),
            hz * (1.0 + random.within(0.004)),
        );
        let loudness = random.between(0.8, 1.2);
        audio = audio.then(Audio::following(length, |age| {
            let breath = (3.0 * (TAU / 2.0 * age / length).sin()).min(1.0);
            (hz * (0.99 + 0.01 * breath), loudness * breath)
        }));
    }
    let signals = Generator::NOMINAL
        .send(random, seconds, Transmitter::default())
        .signals;
    Sent { audio, signals }
}

/// A buzzer's square wave, keyed by hand.
pub fn buzzer_dashes(random: &mut Rng, _: f64) -> Sent {
    let (hz, timing) = (random.between(300.0, 900.0), alarms::by_hand(random, 12));
    let by = Transmitter {
        partials: [(3.0, 0.0, 1.0 / 3.0), (5.0, 0.0, 1.0 / 5.0)],
        ..Transmitter::default()
    };
    alarms::dashes(random, hz, timing, by)
}

/// Pairs of long tones, as aircraft and fire stations are called with.
pub fn selective_calls(random: &mut Rng, seconds: f64) -> Audio {
    let mut voice = |pitches: &[f64]| {
        sound(&lasting(seconds, || {
            [
                note(1.0, random.one_of(pitches)),
                rest(0.2),
                note(3.0, random.one_of(pitches)),
                rest(0.8),
            ]
        }))
    };
    voice(&[426.6, 716.1, 1083.9, 1333.5]).plus(&voice(&[524.8, 881.0, 1202.3, 2200.0]), 0.0)
}

/// Struck twice a second near the upper tone, or tolled every five seconds.
pub fn bell(random: &mut Rng, seconds: f64) -> Audio {
    let choices = [
        (upper_pitch(random), 0.5, 0.25),
        (any_pitch(random), 5.0, 1.2),
    ];
    let (hz, period, decay) = random.one_of(&choices);
    let partial =
        |hz: f64| Audio::following(seconds, |time| (hz, 2.0 * (-(time % period) / decay).exp()));
    partial(hz)
        .plus(&partial(0.59 * hz), -4.0)
        .plus(&partial(1.19 * hz), -8.0)
}

/// A bird that repeats two slurred notes.
pub fn birdsong(random: &mut Rng, seconds: f64) -> Audio {
    let (period, slur_hz) = (random.between(0.4, 0.7), random.between(200.0, 600.0));
    Audio::following(seconds, |time| {
        let (turn, at) = (
            (2.0 * time / period) as usize % 2,
            (2.0 * time / period).fract(),
        );
        let arch = (TAU / 2.0 * at / 0.8).sin().max(0.0);
        ([2200.0, 1300.0][turn] + slur_hz * (arch - 0.8), arch.sqrt())
    })
}

/// The three pulses of ISO 8201, near the upper tone or at the pitch that is used in bedrooms.
pub fn smoke_alarm(random: &mut Rng, seconds: f64) -> Audio {
    let pitches = [upper_pitch(random), 520.0];
    let hz = random.one_of(&pitches);
    sound(&lasting(seconds, || {
        keyed(hz, [(0.5, 0.5), (0.5, 0.5), (0.5, 1.5)])
    }))
}

/// A ringing tone of two notes together, which beat.
pub fn telephone(random: &mut Rng, seconds: f64) -> Audio {
    let (hz, apart_hz) = (any_pitch(random), random.one_of(&[25.0, 40.0, 50.0]));
    let ring = |hz: f64| sound(&lasting(seconds, || keyed(hz, [(0.4, 0.2), (0.4, 2.0)])));
    ring(hz).plus(&ring(hz + apart_hz), 0.0)
}

/// Time pips, with their long sixth.
pub fn time_signal(random: &mut Rng, seconds: f64) -> Audio {
    let hz = traffic::awkward_pitch(random);
    let pips = [[(0.1, 0.9); 5].to_vec(), vec![(0.5, 0.5), (4.0, 1.0)]].concat();
    sound(&lasting(seconds, || keyed(hz, pips.clone())))
}

/// The same signal again, a fraction of a second later, as from a long path or a second receiver.
pub fn with_an_echo(audio: Audio, random: &mut Rng) -> Audio {
    let echo = audio.clone().padded(random.between(0.03, 0.14), 0.0);
    audio.plus(&echo, random.between(-10.0, -2.0))
}

/// An engine's ignition: clicks 20 dB over everything else.
pub fn with_ignition(mut audio: Audio, random: &mut Rng) -> Audio {
    let (apart, peak) = (
        samples(random.between(0.01, 0.1)),
        14.0 * audio.power().sqrt() as f32,
    );
    audio.0.iter_mut().step_by(apart).for_each(|it| *it += peak);
    audio.low_pass(3000.0)
}

/// Only the sign of each sample is left.
pub fn hard_limited(audio: Audio, _: &mut Rng) -> Audio {
    audio.map(f32::signum)
}

/// A loose plug: the level jumps about by 12 dB.
pub fn with_a_bad_contact(audio: Audio, random: &mut Rng) -> Audio {
    let mut level = 1.0;
    audio.gated(std::iter::repeat_with(|| {
        if random.happens(0.5 / TICKS_PER_SECOND) {
            level = random.octaves_between(0.25, 1.0) as f32;
        }
        level
    }))
}
