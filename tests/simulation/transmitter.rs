//! Sends notes, with the flaws of real oscillators, keys and lungs. Alarms and look-alikes go through
//! the same transmitters, so that no flaw tells one from the other.

use fastrand::Rng;

use super::audio::{Audio, TICKS_PER_SECOND, Tick, phase, sine};
use super::chance::Chance;

#[derive(Clone, Copy)]
pub struct Note {
    pub seconds: f64,
    pub hz: f64,
    /// How far it glides from start to end.
    pub glide_hz: f64,
    pub level: f64,
}

pub fn note(seconds: f64, hz: f64) -> Note {
    Note {
        seconds,
        hz,
        glide_hz: 0.0,
        level: 1.0,
    }
}

pub fn rest(seconds: f64) -> Note {
    note(seconds, 0.0).at_level(0.0)
}

/// One pitch, keyed by the seconds of each mark and of the space after it.
pub fn keyed(hz: f64, timing: impl IntoIterator<Item = (f64, f64)>) -> Vec<Note> {
    let notes = |(mark, space)| [note(mark, hz), rest(space)];
    timing.into_iter().flat_map(notes).collect()
}

/// Notes from `next`, until they have lasted this long.
pub fn lasting<I: IntoIterator<Item = Note>>(
    seconds: f64,
    mut next: impl FnMut() -> I,
) -> Vec<Note> {
    let (mut notes, mut left) = (Vec::new(), seconds);
    while left > 1e-6 {
        for note in next() {
            let seconds = note.seconds.min(left);
            left -= seconds;
            notes.extend((seconds > 0.0).then_some(Note { seconds, ..note }));
        }
    }
    notes
}

impl Note {
    pub fn at_level(self, level: f64) -> Self {
        Self { level, ..self }
    }
}

/// The default one is perfect.
#[derive(Clone, Copy, Default)]
pub struct Transmitter {
    pub edge_seconds: f64,
    /// Whether each note starts at any phase, as from an oscillator that is itself keyed.
    pub restarts: bool,
    /// How far each note starts off pitch, and how long it takes to settle.
    pub chirp: (f64, f64),
    /// How far the pitch falls with the level, at a note's edges.
    pub droop_hz: f64,
    /// How fast the pitch moves through each note, and through the whole signal.
    pub sag_hz_per_second: f64,
    pub drift_hz_per_second: f64,
    /// How far it wanders, and how long that takes.
    pub wander: (f64, f64),
    /// How far it swings, and how many times a second.
    pub vibrato: (f64, f64),
    /// How much the notes differ from each other.
    pub scatter_hz: f64,
    pub level_scatter: f64,
    /// The depth and the frequency of hum on the note.
    pub ripple: (f64, f64),
    /// Other lines that it keys: each a multiple of the pitch, an offset in hertz, and a level.
    pub partials: [(f64, f64, f64); 2],
}

impl Transmitter {
    pub fn good(random: &mut Rng) -> Self {
        Self {
            edge_seconds: random.octaves_between(0.001, 0.006),
            restarts: random.bool(),
            drift_hz_per_second: random.maybe(0.1, -0.3, 0.3),
            ..Self::default()
        }
    }

    /// For notes of about this length. Each flaw may be there or not.
    pub fn worn(random: &mut Rng, note_seconds: f64) -> Self {
        let is_long = note_seconds > 1.0;
        let reach = if is_long { 200.0 } else { 45.0 };
        let mut some = |share: f64, low: f64, high: f64| {
            let sign = if random.happens(share) {
                random.one_of(&[-1.0, 1.0])
            } else {
                0.0
            };
            sign * random.octaves_between(low, high)
        };
        let (chirp_hz, droop_hz) = (some(0.55, 6.0, reach), some(0.3, 5.0, 30.0));
        let (sag_hz, drift) = (some(0.4, 2.0, 25.0), some(0.25, 0.1, 2.5));
        let (wander_hz, vibrato_hz) = (some(0.55, 0.5, 12.0), some(0.2, 1.0, 16.0));
        let (scatter_hz, ripple) = (some(0.4, 0.5, 7.0), some(0.5, 0.03, 0.5));
        let harmonic = some(0.15, 0.03, 0.4);
        let soft_edge = random.octaves_between(0.004, 0.25 * note_seconds.min(0.25));
        Self {
            edge_seconds: random.one_of(&[0.002, soft_edge]),
            restarts: random.bool(),
            chirp: (
                chirp_hz,
                random.octaves_between(0.03, 0.25) * note_seconds.sqrt() * 0.8,
            ),
            droop_hz,
            sag_hz_per_second: sag_hz / note_seconds,
            drift_hz_per_second: drift,
            wander: (wander_hz, random.octaves_between(0.08, 4.0)),
            vibrato: (vibrato_hz, random.octaves_between(0.3, 10.0)),
            scatter_hz,
            level_scatter: random.maybe(0.3, 0.0, 0.25),
            ripple: (
                ripple,
                random.one_of(&[50.0, 60.0, 100.0, 100.0, 120.0, 120.0]),
            ),
            partials: [(2.0, 0.0, harmonic * random.f64()), (3.0, 0.0, harmonic)],
        }
    }

    pub fn any(random: &mut Rng, note_seconds: f64) -> Self {
        match random.happens(0.4) {
            true => Self::worn(random, note_seconds),
            false => Self::good(random),
        }
    }

    pub fn send(&self, random: &mut Rng, notes: &[Note]) -> Audio {
        let ticks = self.ticks(random, notes);
        let partials = self.partials.iter().filter(|it| it.2 != 0.0);
        partials.fold(Audio::oscillator(ticks.iter().copied()), |sum, it| {
            let [multiple, offset_hz, level] = [it.0, it.1, it.2].map(|it| it as f32);
            let partial = ticks.iter().map(|tick| Tick {
                hz: tick.hz * multiple + offset_hz,
                level: tick.level * level,
                jump: tick.jump * multiple,
            });
            sum.plus(&Audio::oscillator(partial), 0.0)
        })
    }

    fn ticks(&self, random: &mut Rng, notes: &[Note]) -> Vec<Tick> {
        let seconds: f64 = notes.iter().map(|note| note.seconds).sum();
        let count = (seconds * TICKS_PER_SECOND) as usize + 2;
        let wander = random.wander(count, self.wander.1.max(0.01) * TICKS_PER_SECOND);
        let [vibrato_step, ripple_step] =
            [self.vibrato.1, self.ripple.1].map(|hz| phase(hz / TICKS_PER_SECOND));
        let [per_edge, per_chirp] =
            [self.edge_seconds, self.chirp.1].map(|it| it.max(1e-4).recip());
        let (mut ticks, mut end, mut hz) = (Vec::with_capacity(count), 0.0, 0.0);
        for (index, note) in notes.iter().enumerate() {
            let start = end;
            end += note.seconds;
            // An oscillator that is not keyed runs on through a rest, and through fast data.
            let is_data = note.seconds < 0.04 && index > 0 && notes[index - 1].level > 0.0;
            if note.level > 0.0 {
                hz = note.hz + self.scatter_hz * random.normal() * f64::from(!is_data);
            }
            let level = note.level * (1.0 + random.within(self.level_scatter));
            let mut jump = f32::from(self.restarts && !is_data) * random.f32();
            let slope = note.glide_hz / note.seconds.max(1e-3) + self.sag_hz_per_second;
            let end_tick = (end * TICKS_PER_SECOND).round() as usize;
            for (tick, wander) in (ticks.len()..end_tick).zip(&wander[ticks.len()..]) {
                let now = (tick as f64 + 0.5) * (1.0 / TICKS_PER_SECOND);
                let age = (now - start).max(0.0);
                let edge = if is_data {
                    1.0
                } else {
                    (age.min(end - now) * per_edge).clamp(0.0, 1.0)
                };
                let key = edge * (2.0 - edge);
                let swing = |step: u32| f64::from(sine(step.wrapping_mul(tick as u32)));
                let error_hz = self.chirp.0 * f64::from(!is_data)
                    / (1.0 + age * per_chirp / 2.0).powi(3)
                    + self.droop_hz * (1.0 - key)
                    + slope * (age - note.seconds / 2.0)
                    + self.drift_hz_per_second * (now - seconds / 2.0)
                    + self.wander.0 * f64::from(*wander)
                    + self.vibrato.0 * swing(vibrato_step);
                ticks.push(Tick {
                    hz: (hz + error_hz) as f32,
                    level: (level * key * (1.0 + self.ripple.0 * swing(ripple_step))) as f32,
                    jump: std::mem::take(&mut jump),
                });
            }
        }
        ticks
    }
}

/// From a perfect transmitter.
pub fn sound(notes: &[Note]) -> Audio {
    Transmitter::default().send(&mut Rng::with_seed(0), notes)
}
