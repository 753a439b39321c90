//! Short names for the simulation's plainest sounds.

use std::iter::repeat_n;

use autoalarm::channel::Channel;
use fastrand::Rng;

pub use crate::simulation::alarms::Generator;
pub use crate::simulation::audio::{Audio, RATE, RATE_HZ, gain, samples};
pub use crate::simulation::chance::Chance;
use crate::simulation::traffic::Fist;
pub use crate::simulation::traffic::{any_pitch, fsk, speech};
pub use crate::simulation::transmitter::Transmitter;
use crate::simulation::transmitter::{keyed, note, sound};

impl Generator {
    pub fn lasting(self, seconds: f64) -> Audio {
        sound(&self.notes(&mut Rng::with_seed(0), seconds))
    }
}

impl Audio {
    /// The product's own model of a radio path, which the judge is not fitted to.
    pub fn through(self, channel: Channel) -> Self {
        Self(channel.apply(self.0, RATE_HZ, 1.0).collect())
    }
}

pub fn path(random: &mut Rng, snr_db: f64) -> Channel {
    Channel::new(random.u64(..)).noise(snr_db)
}

pub fn two_tone(random: &mut Rng, seconds: f64) -> Audio {
    Generator::modern(random).lasting(seconds)
}

/// One pitch, keyed by the seconds of each mark and of the space after it.
pub fn marks(hz: f64, timing: impl IntoIterator<Item = (f64, f64)>) -> Audio {
    sound(&keyed(hz, timing))
}

/// An automatic keyer's dashes, each with its space.
pub fn dashes_at(random: &mut Rng, hz: f64, count: usize) -> Audio {
    let cycle = (random.between(3.8, 4.2), random.between(0.95, 1.05));
    marks(hz, repeat_n(cycle, count))
}

pub fn dashes(random: &mut Rng, count: usize) -> Audio {
    let hz = any_pitch(random);
    dashes_at(random, hz, count)
}

pub fn pulses(hz: f64, seconds: f64) -> Audio {
    marks(hz, repeat_n((0.25, 0.25), (2.0 * seconds) as usize))
}

pub fn carrier(hz: f64, seconds: f64) -> Audio {
    sound(&[note(seconds, hz)])
}

pub fn morse(random: &mut Rng, hz: f64, wpm: f64, seconds: f64) -> Audio {
    sound(&Fist::at(wpm).notes(random, hz, seconds))
}
