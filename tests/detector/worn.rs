//! Alarms from worn equipment and from human hands, and what a receiver's tuning does to them.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;

use crate::audio::{Audio, RATE, between, samples};
use crate::signals::any_pitch;

/// A frequency and an amplitude for each sample.
pub struct Course(Vec<(f64, f64)>);

impl Course {
    /// Adds an element, whose frequency and amplitude depend on the seconds since it began.
    fn push(&mut self, seconds: f64, at_age: impl Fn(f64) -> (f64, f64)) {
        self.0
            .extend((0..samples(seconds)).map(|n| at_age(n as f64 / RATE)));
    }

    /// Changes each frequency, given the time.
    fn bent(mut self, bend: impl Fn(f64, f64) -> f64) -> Self {
        for (n, (hz, _)) in self.0.iter_mut().enumerate() {
            *hz = bend(n as f64 / RATE, *hz);
        }
        self
    }

    /// The seconds up to its last sound.
    pub fn seconds(&self) -> f64 {
        self.0
            .iter()
            .rposition(|&(_, amplitude)| amplitude > 0.0)
            .unwrap() as f64
            / RATE
    }

    pub fn wavering(self, random: &mut Rng) -> Self {
        let (reach_hz, wander) = (between(random, 5.0, 20.0), wander(random, 0.2, 5.0));
        self.bent(|time, hz| hz + reach_hz * wander(time))
    }

    pub fn gliding(self, random: &mut Rng) -> Self {
        let ([from_hz, to_hz], seconds) = (
            [(); 2].map(|()| between(random, -100.0, 100.0)),
            self.seconds(),
        );
        self.bent(|time, hz| hz + from_hz + (to_hz - from_hz) * time / seconds)
    }

    pub fn retuned(self, random: &mut Rng) -> Self {
        let (step_hz, at) = (
            between(random, -120.0, 120.0),
            between(random, 0.4, 0.6) * self.seconds(),
        );
        self.bent(|time, hz| hz + step_hz * (time - at).clamp(0.0, 1.0))
    }

    /// Off speed, with up to 0.4 % of wow.
    pub fn on_tape(self, random: &mut Rng) -> Self {
        let (speed, wow) = (between(random, 0.98, 1.02), between(random, 0.001, 0.004));
        let wander = wander(random, 0.5, 8.0);
        self.bent(|time, hz| hz * (speed + wow * wander(time)))
    }

    pub fn sound(self) -> Audio {
        Audio::oscillator(self.0.into_iter())
    }
}

/// A slow, uneven swing that stays within about one.
fn wander(random: &mut Rng, slowest_hz: f64, fastest_hz: f64) -> impl Fn(f64) -> f64 + use<> {
    let swings = [(); 2].map(|()| (between(random, slowest_hz, fastest_hz), random.f64()));
    move |time| {
        swings
            .iter()
            .map(|(hz, phase)| 0.6 * (TAU * (hz * time + phase)).sin())
            .sum()
    }
}

/// A relay switches two free-running oscillators, which pull in to their pitches each time.
pub fn valve_generator(random: &mut Rng) -> Course {
    let tones = [2200.0, 1300.0].map(|hz| {
        (
            hz * between(random, 0.99, 1.01),
            between(random, 0.21, 0.26),
        )
    });
    let (pull, transit_seconds) = (between(random, -0.012, 0.012), between(random, 0.0, 0.03));
    let mut course = Course(Vec::new());
    for (hz, seconds) in tones.repeat(62) {
        course.push(seconds + between(random, 0.0, 0.01), |age| {
            (hz * (1.0 + pull / (1.0 + age / 0.02)), 1.0)
        });
        course.push(transit_seconds, |_| (hz, 0.0));
    }
    course
}

/// The "other means" of 47 CFR 80.317(b). A pipe goes flat as the breath fails.
pub fn whistles(random: &mut Rng) -> Course {
    let mut course = Course(Vec::new());
    for hz in [2200.0, 1300.0].repeat(60) {
        let (seconds, hz) = (
            between(random, 0.21, 0.29),
            hz * between(random, 0.996, 1.004),
        );
        let loudness = between(random, 0.8, 1.2);
        course.push(seconds, |age| {
            let breath = (3.0 * (PI * age / seconds).sin()).min(1.0);
            (hz * (0.99 + 0.01 * breath), loudness * breath)
        });
    }
    course
}

/// Keyed by hand on a weak battery: each dash chirps and then sags, and the note hums.
pub fn reserve_transmitter(random: &mut Rng) -> Course {
    let (hz, chirp_hz) = (any_pitch(random), between(random, -70.0, 70.0));
    let (sag_hz_per_second, hum) = (between(random, -4.0, 4.0), between(random, 0.0, 0.3));
    let mut course = Course(Vec::new());
    for _ in 0..12 {
        course.push(between(random, 3.7, 4.8), |age| {
            let hz = hz + chirp_hz / (1.0 + age / 0.1) + sag_hz_per_second * age;
            (hz, 1.0 + hum * (TAU * 100.0 * age).sin())
        });
        course.push(between(random, 0.7, 1.3), |_| (hz, 0.0));
    }
    course
}
