//! Audio at 8 kHz in which an alarm's tones have an amplitude of one, and what can befall it.

use std::f64::consts::TAU;

use autoalarm::channel::{Channel, Fading};
use fastrand::Rng;

pub const RATE_HZ: u32 = 8000;
pub const RATE: f64 = RATE_HZ as f64;

#[derive(Clone)]
pub struct Audio(pub Vec<f32>);

pub fn samples(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    low + (high - low) * random.f64()
}

pub fn one_of<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

pub fn gain(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

impl Audio {
    /// One oscillator, given a frequency and an amplitude for each sample. Its key takes 1 ms.
    pub fn oscillator(course: impl Iterator<Item = (f64, f64)>) -> Self {
        let (mut cycles, mut level) = (0.0, 0.0);
        let sample = |(hz, amplitude): (f64, f64)| {
            cycles = (cycles + hz / RATE).fract();
            level += (amplitude - level).clamp(-0.125, 0.125);
            level as f32 * ((TAU * cycles) as f32).sin()
        };
        Self(course.map(sample).collect())
    }

    pub fn silence(seconds: f64) -> Self {
        Self(vec![0.0; samples(seconds)])
    }

    pub fn seconds(&self) -> f64 {
        self.0.len() as f64 / RATE
    }

    pub fn then(mut self, next: Self) -> Self {
        self.0.extend(next.0);
        self
    }

    pub fn cut(mut self, seconds: f64) -> Self {
        self.0.resize(samples(seconds), 0.0);
        self
    }

    pub fn padded(self, before_seconds: f64, after_seconds: f64) -> Self {
        Self::silence(before_seconds)
            .then(self)
            .then(Self::silence(after_seconds))
    }

    /// After a wait of any length, and with some time to spare.
    pub fn sometime(self, random: &mut Rng, after_seconds: f64) -> Self {
        self.padded(between(random, 0.1, 15.0), after_seconds)
    }

    pub fn map(self, change: impl FnMut(f32) -> f32) -> Self {
        Self(self.0.into_iter().map(change).collect())
    }

    /// Mixes in as much of another sound as fits.
    pub fn plus(self, other: &Self, decibels: f64) -> Self {
        let (mut other, gain) = (other.0.iter(), gain(decibels) as f32);
        self.map(|sample| sample + other.next().unwrap_or(&0.0) * gain)
    }

    pub fn through(self, channel: Channel) -> Self {
        Self(channel.apply(self.0, RATE_HZ, 1.0).collect())
    }

    pub fn in_noise(self, random: &mut Rng, snr_db: f64) -> Self {
        self.through(path(random, snr_db))
    }

    /// A receiver's gain control, which acts at once and recovers in a fifth of a second.
    pub fn gain_controlled(self) -> Self {
        let (mut peak, recovery) = (1e-6, (-1.0 / (0.05 * RATE)).exp() as f32);
        self.map(|sample| {
            peak = sample.abs().max(peak * recovery);
            sample / peak
        })
    }

    /// Silent unless the `sent` signal has sounded in the last `tail_seconds`.
    pub fn squelched(self, sent: &Self, tail_seconds: f64) -> Self {
        let (mut sent, mut open_for) = (sent.0.iter(), 0);
        self.map(|sample| {
            let is_heard = sent.next().is_some_and(|sent| sent.abs() > 0.4);
            open_for = if is_heard {
                samples(tail_seconds)
            } else {
                open_for.max(1) - 1
            };
            if open_for > 0 { sample } else { 0.0 }
        })
    }

    /// Loses `seconds` of audio at random moments: to silence, or altogether.
    pub fn with_dropouts(mut self, random: &mut Rng, seconds: f64, keeps_time: bool) -> Self {
        for _ in 0..self.seconds() as usize / 8 {
            let start = random.usize(..self.0.len() - samples(seconds));
            let silence = vec![0.0; if keeps_time { samples(seconds) } else { 0 }];
            self.0.splice(start..start + samples(seconds), silence);
        }
        self
    }

    /// Each fault has one chance in three.
    pub fn through_any_faults(self, random: &mut Rng, snr_db: f64) -> Self {
        let has = [(); 7].map(|()| random.u8(..3) == 0);
        let mut path = path(random, snr_db);
        if has[0] {
            path = path.fading(one_of(
                random,
                &[Fading::Good, Fading::Moderate, Fading::Poor],
            ));
        }
        if has[1] {
            path = path.static_crashes(between(random, 0.2, 3.0));
        }
        let mut audio = self.through(path);
        if has[2] {
            audio = audio.gain_controlled();
        }
        if has[3] {
            audio = audio.map(|sample| (2.0 * sample + 0.3).tanh());
        }
        if has[4] {
            audio = audio.in_a_room(random, 0.5);
        }
        if has[5] {
            let mut buzz = [1.0, -1.0]
                .map(|level| [level; 80])
                .concat()
                .into_iter()
                .cycle();
            audio = audio.map(|sample| sample + 0.18 * buzz.next().unwrap());
        }
        if has[6] {
            let (seconds, keeps_time) = (between(random, 0.02, 0.2), random.bool());
            audio = audio.with_dropouts(random, seconds, keeps_time);
        }
        audio
    }

    /// As a microphone hears a loudspeaker: with echoes of half its power, which die away by 60 dB
    /// in `decay_seconds`.
    pub fn in_a_room(self, random: &mut Rng, decay_seconds: f64) -> Self {
        const ECHOES: usize = 40;
        (0..ECHOES).fold(self.clone(), |mut heard, _| {
            let delay_seconds = 0.003 - decay_seconds / 13.8 * random.f64().ln();
            let echo = gain(-10.0 * (2.0 * ECHOES as f64).log10()) as f32;
            for (heard, sample) in heard.0.iter_mut().skip(samples(delay_seconds)).zip(&self.0) {
                *heard += echo * sample;
            }
            heard
        })
    }
}

pub fn path(random: &mut Rng, snr_db: f64) -> Channel {
    Channel::new(random.u64(..)).noise(snr_db)
}
