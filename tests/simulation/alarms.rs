//! The three signals, from good equipment and bad, and those that are just outside the rules.

use autoalarm::detect::AlarmKind;
use fastrand::Rng;

use super::audio::{Audio, gain};
use super::chance::Chance;
use super::traffic::{Fist, any_pitch};
use super::transmitter::{Note, Transmitter, keyed, lasting, note, rest, sound};

/// Some audio, and the signals that are really in it.
pub struct Sent {
    pub audio: Audio,
    pub signals: Vec<Signal>,
}

#[derive(Clone)]
pub struct Signal {
    pub kind: AlarmKind,
    pub is_lawful: bool,
    pub tones_hz: Vec<f64>,
    pub period_seconds: f64,
    /// When its first mark starts, and when each ends.
    pub start_seconds: f64,
    pub ends_seconds: Vec<f64>,
}

impl From<Audio> for Sent {
    fn from(audio: Audio) -> Self {
        let signals = Vec::new();
        Self { audio, signals }
    }
}

impl Sent {
    fn of(
        random: &mut Rng,
        kind: AlarmKind,
        tones_hz: &[f64],
        notes: &[Note],
        by: Transmitter,
    ) -> Self {
        let ends = notes.iter().scan(0.0, |end, note| {
            *end += note.seconds;
            Some((note.level > 0.0).then_some(*end))
        });
        let (ends_seconds, audio) = (Vec::from_iter(ends.flatten()), by.send(random, notes));
        let signal = Signal {
            kind,
            is_lawful: true,
            tones_hz: tones_hz.to_vec(),
            period_seconds: audio.seconds() * tones_hz.len() as f64 / ends_seconds.len() as f64,
            start_seconds: 0.0,
            ends_seconds,
        };
        let signals = vec![signal];
        Self { audio, signals }
    }

    fn unlawful(mut self) -> Self {
        self.signals[0].is_lawful = false;
        self
    }

    pub fn map(self, change: impl FnOnce(Audio) -> Audio) -> Self {
        Self {
            audio: change(self.audio),
            ..self
        }
    }

    /// Moves whatever happens from `from_seconds` on.
    pub fn shift(&mut self, from_seconds: f64, by_seconds: f64) {
        for signal in &mut self.signals {
            let times = signal
                .ends_seconds
                .iter_mut()
                .chain([&mut signal.start_seconds]);
            times
                .filter(|it| **it >= from_seconds)
                .for_each(|it| *it += by_seconds);
        }
    }

    pub fn padded(mut self, before_seconds: f64, after_seconds: f64) -> Self {
        self.shift(0.0, before_seconds);
        self.map(|audio| audio.padded(before_seconds, after_seconds))
    }

    /// Adds another station, which starts a little later.
    pub fn beside(mut self, random: &mut Rng, other: Self, decibels: f64) -> Self {
        let other = other.padded(random.between(0.0, 3.0), 0.0);
        let seconds = self.audio.seconds().max(other.audio.seconds());
        self.signals.extend(other.signals);
        self.map(|audio| audio.cut(seconds).plus(&other.audio, decibels))
    }
}

/// How the two tones are made.
#[derive(Clone, Copy)]
pub struct Generator {
    pub hz: [f64; 2],
    pub seconds: [f64; 2],
    pub levels: [f64; 2],
    pub gap_seconds: f64,
    /// How far each turn's length may stray.
    pub jitter_seconds: f64,
}

impl Generator {
    pub const NOMINAL: Self = Self {
        hz: [2200.0, 1300.0],
        seconds: [0.25; 2],
        levels: [1.0; 2],
        gap_seconds: 0.0,
        jitter_seconds: 0.0,
    };

    /// Any within 47 CFR 80.221(c), on a receiver that is a little off tune.
    pub fn modern(random: &mut Rng) -> Self {
        let mistuning_hz = random.within(50.0);
        Self {
            hz: Self::NOMINAL
                .hz
                .map(|hz| hz * (1.0 + random.within(0.015)) + mistuning_hz),
            seconds: [(); 2].map(|()| 0.25 + random.within(0.01)),
            gap_seconds: random.between(0.0, 0.004),
            ..Self::NOMINAL
        }
    }

    /// Any within 80.221(b), often at its limits, up to 150 Hz off tune and through any passband.
    pub fn lawful(random: &mut Rng) -> Self {
        let is_extreme = random.happens(0.25);
        let mistuning_hz = random.maybe(0.6, -150.0, 150.0);
        let tilt = gain(-random.one_of(&[1.6, 1.6, 6.0, 18.0]) * random.f64());
        let mut within = |reach: f64| match is_extreme {
            true => random.one_of(&[-reach, reach]),
            false => random.within(reach),
        };
        Self {
            hz: Self::NOMINAL
                .hz
                .map(|hz| hz * (1.0 + within(0.015)) + mistuning_hz),
            seconds: [(); 2].map(|()| 0.25 + within(0.05)),
            gap_seconds: (0.015 + within(0.035)).max(0.0),
            levels: if within(1.0) > 0.0 {
                [1.0, tilt]
            } else {
                [tilt, 1.0]
            },
            jitter_seconds: 0.0,
        }
    }

    pub fn by_hand(random: &mut Rng) -> Self {
        Self {
            seconds: [(); 2].map(|()| 0.25 + random.within(0.02)),
            gap_seconds: random.maybe(0.5, 0.0, 0.04),
            jitter_seconds: random.between(0.005, 0.055),
            ..Self::modern(random)
        }
    }

    pub fn any(random: &mut Rng) -> Self {
        let makers: [fn(&mut Rng) -> Self; 3] = [Self::modern, Self::lawful, Self::by_hand];
        random.one_of(&makers)(random)
    }

    pub fn notes(&self, random: &mut Rng, seconds: f64) -> Vec<Note> {
        let mut tone = random.usize(..2);
        lasting(seconds, || {
            tone = 1 - tone;
            let length = self.seconds[tone] + random.within(self.jitter_seconds);
            [
                note(length, self.hz[tone]).at_level(self.levels[tone]),
                rest(self.gap_seconds),
            ]
        })
    }

    pub fn send(&self, random: &mut Rng, seconds: f64, by: Transmitter) -> Sent {
        let notes = self.notes(random, seconds);
        Sent::of(random, AlarmKind::Radiotelephone, &self.hz, &notes, by)
    }

    /// The upper tone alone.
    pub fn warn(&self, random: &mut Rng, seconds: f64, by: Transmitter) -> Sent {
        let levels = [1.0, 0.0];
        let notes = Self { levels, ..*self }.notes(random, seconds);
        Sent::of(
            random,
            AlarmKind::NavigationalWarning,
            &self.hz[..1],
            &notes,
            by,
        )
    }
}

/// Each dash's length, and that of the space after it.
pub type Timing = Vec<(f64, f64)>;

pub fn by_keyer(random: &mut Rng, count: usize) -> Timing {
    let reach = random.one_of(&[0.05, 0.05, 0.2]);
    vec![(4.0 + random.within(0.2), 1.0 + random.within(reach)); count]
}

pub fn by_hand(random: &mut Rng, count: usize) -> Timing {
    let (longest, reach) = (random.between(4.2, 5.9), random.between(0.15, 0.5));
    let cycle = |_| (random.between(3.6, longest), 0.98 + random.within(reach));
    (0..count).map(cycle).collect()
}

/// Anything that an auto alarm had to accept.
pub fn at_the_limits(random: &mut Rng, count: usize) -> Timing {
    let cycle = |_| {
        let dashes = [3.5, 6.0, random.between(3.5, 6.0)];
        let spaces = [0.01, 1.5, random.octaves_between(0.01, 1.5)];
        (random.one_of(&dashes), random.one_of(&spaces))
    };
    let mut timing = Vec::from_iter((0..count).map(cycle));
    timing[count - 1].1 = 1.0;
    timing
}

pub fn dashes(random: &mut Rng, hz: f64, timing: Timing, by: Transmitter) -> Sent {
    Sent::of(
        random,
        AlarmKind::Radiotelegraph,
        &[hz],
        &keyed(hz, timing),
        by,
    )
}

pub fn good_tones(random: &mut Rng, seconds: f64) -> Sent {
    let by = Transmitter::good(random);
    Generator::modern(random).send(random, seconds, by)
}

pub fn any_tones(random: &mut Rng, seconds: f64) -> Sent {
    let by = Transmitter::any(random, 0.25);
    Generator::any(random).send(random, seconds, by)
}

pub fn worn_tones(random: &mut Rng, seconds: f64) -> Sent {
    let by = Transmitter::worn(random, 0.25);
    Generator::any(random).send(random, seconds, by)
}

/// Two ships: each at its own pace, or both at exactly the same.
pub fn two_generators(random: &mut Rng, seconds: f64) -> Sent {
    let (first, by) = (Generator::modern(random), Transmitter::good(random));
    let offset_hz = random.between(15.0, 150.0) * (2200.0 - first.hz[0]).signum();
    let hz = first.hz.map(|hz| hz + offset_hz);
    let seconds_choices = [Generator { hz, ..first }, Generator::modern(random)];
    let other = random.one_of(&seconds_choices).send(random, seconds, by);
    let decibels = random.between(-10.0, 2.0);
    first
        .send(random, seconds, by)
        .beside(random, other, decibels)
}

pub fn tones_beside_a_beeper(random: &mut Rng, seconds: f64) -> Sent {
    let (generator, by) = (Generator::modern(random), Transmitter::any(random, 0.25));
    let period = generator.seconds[0] + generator.seconds[1] + 2.0 * generator.gap_seconds;
    let period = period * (1.0 + random.maybe(0.3, -0.1, 0.1));
    let (beeper, decibels) = (
        super::traffic::beeper(random, seconds, period),
        random.between(-10.0, 6.0),
    );
    generator
        .send(random, seconds, by)
        .beside(random, beeper.into(), decibels)
}

pub fn warning(random: &mut Rng, seconds: f64) -> Sent {
    let generators = [
        Generator::modern(random),
        Generator::modern(random),
        Generator::any(random),
    ];
    let by = Transmitter::any(random, 0.25);
    random
        .one_of(&generators)
        .warn(random, seconds.clamp(10.0, 15.0), by)
}

fn dash_count(seconds: f64) -> usize {
    ((seconds / 5.0) as usize).clamp(4, 12)
}

pub fn good_dashes(random: &mut Rng, seconds: f64) -> Sent {
    let (hz, timing) = (any_pitch(random), by_keyer(random, dash_count(seconds)));
    let by = Transmitter::good(random);
    dashes(random, hz, timing, by)
}

fn dashes_by(random: &mut Rng, seconds: f64, by: Transmitter) -> Sent {
    let keyings: [fn(&mut Rng, usize) -> Timing; 2] = [by_keyer, by_hand];
    let (hz, timing) = (
        any_pitch(random),
        random.one_of(&keyings)(random, dash_count(seconds)),
    );
    dashes(random, hz.max(350.0), timing, by)
}

pub fn any_dashes(random: &mut Rng, seconds: f64) -> Sent {
    let by = Transmitter::any(random, 4.0);
    dashes_by(random, seconds, by)
}

pub fn worn_dashes(random: &mut Rng, seconds: f64) -> Sent {
    let by = Transmitter::worn(random, 4.0);
    dashes_by(random, seconds, by)
}

pub fn dashes_at_the_limits(random: &mut Rng, seconds: f64) -> Sent {
    let (hz, timing) = (
        any_pitch(random),
        at_the_limits(random, dash_count(seconds).min(6)),
    );
    let by = Transmitter::good(random);
    dashes(random, hz, timing, by)
}

/// A second path at a slightly different frequency beats with the first.
pub fn throbbing_dashes(random: &mut Rng, seconds: f64) -> Sent {
    let offset_hz = random.between(0.6, 14.0) * random.one_of(&[-1.0, 1.0]);
    let mut by = Transmitter::good(random);
    by.partials[0] = (1.0, offset_hz, random.between(0.2, 0.92));
    dashes_by(random, seconds, by)
}

/// A carrier modulated by a note, on a receiver whose beat oscillator is on.
pub fn modulated_dashes(random: &mut Rng, seconds: f64) -> Sent {
    let (note_hz, level) = (random.between(300.0, 1350.0), random.between(0.3, 0.5));
    let mut by = Transmitter::good(random);
    by.partials = [(1.0, note_hz, level), (1.0, -note_hz, level)];
    dashes_by(random, seconds, by)
}

pub fn two_keyers(random: &mut Rng, seconds: f64) -> Sent {
    let (other, decibels) = (good_dashes(random, seconds), random.between(-10.0, 2.0));
    good_dashes(random, seconds).beside(random, other, decibels)
}

/// The same station's Morse comes after the dashes, and may have come before.
pub fn dashes_amid_morse(random: &mut Rng, seconds: f64) -> Sent {
    let sent = any_dashes(random, seconds.min(30.0));
    let (hz, fist) = (
        sent.signals[0].tones_hz[0],
        Fist::at(random.between(8.0, 25.0)),
    );
    let (lead_seconds, pause_seconds) = (random.maybe(0.4, 5.0, 12.0), random.between(1.0, 4.0));
    let [before, after] =
        [lead_seconds, 14.0].map(|seconds| sound(&fist.notes(random, hz, seconds)));
    let sent = sent.padded(lead_seconds + pause_seconds, random.between(0.0, 2.0));
    sent.map(|audio| audio.plus(&before, 0.0).then(after))
}

/// The tones, and then whatever a station sends next: one of them held, a voice, Morse or nothing.
pub fn tones_and_after(random: &mut Rng, seconds: f64) -> Sent {
    let sent = any_tones(random, seconds);
    let hz = random.one_of(&sent.signals[0].tones_hz);
    let after = match random.u8(..5) {
        0 | 1 => sound(&[note(10.0, hz), rest(12.0)]),
        2 => super::traffic::speech(random, 22.0),
        3 => sound(&Fist::any(random).notes(random, hz, 22.0)),
        _ => Audio::silence(22.0),
    };
    sent.map(|audio| audio.then(after))
}

/// Off tune, off speed or at the wrong pace: what should be a suspect.
pub fn nearly_tones(random: &mut Rng, seconds: f64) -> Sent {
    let (mut it, by) = (Generator::NOMINAL, Transmitter::any(random, 0.25));
    let sign = random.one_of(&[-1.0, 1.0]);
    let speed = match random.u8(..8) {
        0 => 0.5,
        1 => 2.0,
        2 => 1.0 + sign * random.between(0.088, 0.15),
        _ => 1.0,
    };
    let (offset_hz, tone) = (sign * random.between(200.0, 420.0), random.usize(..2));
    match random.u8(..4) {
        _ if speed != 1.0 => (it.hz, it.seconds) = (it.hz.map(|hz| hz * speed), [0.25 / speed; 2]),
        0 => it.hz = it.hz.map(|hz| hz + offset_hz),
        1 => it.hz[tone] += sign * random.between(75.0, 200.0),
        2 => it.seconds = [random.between(0.14, 0.19); 2],
        _ => it.seconds = [random.between(0.38, 0.66); 2],
    }
    if speed == 2.0 {
        it.hz.reverse();
        return it.warn(random, seconds, by).unlawful();
    }
    it.send(random, seconds, by).unlawful()
}

pub fn nearly_dashes(random: &mut Rng, seconds: f64) -> Sent {
    let cycles = [
        (random.between(1.8, 3.3), random.between(0.5, 1.3)),
        (random.between(6.35, 8.5), random.between(0.8, 2.1)),
        (random.between(3.6, 4.6), random.between(1.62, 2.6)),
    ];
    let (hz, cycle) = (any_pitch(random), random.one_of(&cycles));
    let count = ((seconds / (cycle.0 + cycle.1)) as usize).max(5);
    let by = Transmitter::any(random, 4.0);
    dashes(random, hz, vec![cycle; count], by).unlawful()
}
