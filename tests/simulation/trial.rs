//! Takes a sound through a radio path and a recorder, and then through the detector.

use std::num::NonZero;
use std::sync::atomic::{AtomicU64, Ordering};

use autoalarm::detect::{Detector, Event};
use fastrand::Rng;

use super::alarms::Sent;
use super::audio::{Audio, RATE_HZ};
use super::chance::Chance;
use super::traffic::{Fist, any_pitch, station};
use super::transmitter::sound;

impl Sent {
    /// Adds any other station all through, which may be louder, and perhaps some that send Morse.
    pub fn in_company(self, random: &mut Rng) -> Self {
        let seconds = self.audio.seconds();
        let (other, loudest_db) = station(random, seconds);
        let mut audio = self.audio.plus(&other, random.between(-12.0, loudest_db));
        for _ in 0..random.one_of(&[0, 0, 0, 1, 2]) {
            let (fist, hz) = (Fist::at(random.between(10.0, 30.0)), any_pitch(random));
            audio = audio.plus(
                &sound(&fist.notes(random, hz, seconds)),
                random.between(-6.0, 24.0),
            );
        }
        Self { audio, ..self }
    }

    pub fn in_any_room(self, random: &mut Rng) -> Self {
        let (decay_seconds, echo_db) = (
            random.octaves_between(0.2, 2.5),
            random.between(-10.0, 14.0),
        );
        self.map(|audio| audio.in_a_room(random, decay_seconds, echo_db))
    }

    pub fn fading(self, random: &mut Rng) -> Self {
        let fastest_hz = random.one_of(&[1.5, 1.5, 1.5, 12.0]);
        let (spread_hz, ground) = (
            random.octaves_between(0.07, fastest_hz),
            random.maybe(0.15, 0.0, 0.7),
        );
        self.map(|audio| audio.faded(random, spread_hz, ground))
    }

    /// Noise, and each fault of a path or a recorder with about this chance.
    pub fn received(mut self, random: &mut Rng, snr_db: f64, chance: f64) -> Self {
        if random.happens(2.5 * chance) {
            self = self.fading(random);
        }
        if random.happens(0.7 * chance) {
            self = self.in_any_room(random);
        }
        let squelch = (snr_db > 5.0 && random.happens(0.25 * chance)).then(|| self.audio.clone());
        let mut audio = match random.happens(chance) {
            true => {
                let per_second = random.octaves_between(0.15, 6.0);
                self.audio.in_static(random, snr_db, per_second)
            }
            false => self.audio.in_noise(random, snr_db),
        };
        if let Some(sent) = squelch {
            audio = audio.squelched(&sent, random.maybe(0.8, 0.0, 0.25));
        }
        if random.happens(0.25) {
            audio = audio
                .low_pass(random.between(2500.0, 3400.0))
                .high_pass(random.between(100.0, 350.0));
        }
        let faults: [fn(Audio, &mut Rng) -> Audio; 7] = [
            |it, random| it.gain_controlled(random.octaves_between(0.04, 2.5)),
            |it, random| it.noise_reduced(random.between(1.2, 5.0), random.between(0.02, 0.25)),
            |it, random| {
                it.overdriven(
                    random.octaves_between(1.0, 12.0),
                    random.maybe(0.6, 0.0, 0.7),
                )
            },
            |it, random| {
                let (decay_seconds, echo_db) =
                    (random.between(0.15, 1.0), random.between(-12.0, 5.0));
                it.in_a_room(random, decay_seconds, echo_db)
            },
            |it, random| {
                let decibels = random.between(-25.0, -3.0);
                it.with_hum(random, decibels)
            },
            |it, random| {
                let share = random.between(0.0003, 0.004);
                it.with_wow(random, share)
            },
            |it, random| it.coded(random.between(-2.0, 14.0), random.between(22.0, 60.0)),
        ];
        for fault in faults {
            if random.happens(0.8 * chance) {
                audio = fault(audio, random);
            }
        }
        self.audio = audio;
        if random.happens(0.8 * chance) {
            let keeps_time = random.bool();
            for _ in 0..(self.audio.seconds() / random.between(4.0, 12.0)) as usize {
                let (at, lost) = (
                    random.between(0.0, self.audio.seconds()),
                    random.between(0.02, 0.22),
                );
                self = self.map(|audio| audio.with_dropout(at, lost, keeps_time));
                self.shift(at, if keeps_time { 0.0 } else { -lost });
            }
        }
        self
    }
}

pub fn events_of(mut detector: Detector, audio: &Audio) -> Vec<Event> {
    let mut events = detector.process(&audio.0);
    events.extend(detector.finish());
    events
}

pub fn detector() -> Detector {
    Detector::new(RATE_HZ).expect("a usable rate")
}

/// The result of a trial for each of some seeds, in their order.
pub fn on_all_cores<T: Send>(
    seeds: std::ops::Range<u64>,
    trial: impl Fn(&mut Rng) -> T + Sync,
) -> Vec<T> {
    let next = AtomicU64::new(seeds.start);
    let work = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let own = claimed.take_while(|&seed| seed < seeds.end);
        // Forking keeps the streams of neighbouring seeds apart.
        Vec::from_iter(own.map(|seed| (seed, trial(&mut Rng::with_seed(seed).fork()))))
    };
    let mut results: Vec<(u64, T)> = std::thread::scope(|scope| {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let workers = Vec::from_iter((0..cores).map(|_| scope.spawn(work)));
        workers
            .into_iter()
            .flat_map(|it| it.join().expect("no trial panics"))
            .collect()
    });
    results.sort_by_key(|(seed, _)| *seed);
    results.into_iter().map(|(_, result)| result).collect()
}
