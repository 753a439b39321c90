//! What else a receiver hears, each kind drawn from a whole space of settings.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::audio::{Audio, RATE, TICKS_PER_SECOND, Tick, gain, phase, samples, sine};
use super::chance::Chance;
use super::transmitter::{Note, Transmitter, keyed, lasting, note, rest};

/// Anything narrower is a note that wavers.
const NARROWEST_DATA_HZ: f64 = 40.0;

pub fn any_pitch(random: &mut Rng) -> f64 {
    let highest_hz = random.one_of(&[1400.0, 2700.0]);
    random.between(300.0, highest_hz)
}

pub fn upper_pitch(random: &mut Rng) -> f64 {
    let reach_hz = random.one_of(&[30.0, 80.0, 170.0]);
    2200.0 + random.within(reach_hz)
}

/// The alarm's own pitches are the likeliest to deceive.
pub fn awkward_pitch(random: &mut Rng) -> f64 {
    let choices = [upper_pitch(random), any_pitch(random), any_pitch(random)];
    random.one_of(&choices)
}

/// How someone sends Morse.
#[derive(Clone, Copy)]
pub struct Fist {
    pub dot_seconds: f64,
    /// The dots by which each mark is too long, and each gap too short.
    pub weight: f64,
    pub dash_share: f64,
    /// The share of gaps that end a letter.
    pub letter_share: f64,
    pub unevenness: f64,
}

impl Fist {
    pub fn at(wpm: f64) -> Self {
        Self {
            dot_seconds: 1.2 / wpm,
            weight: 0.0,
            dash_share: 0.5,
            letter_share: 0.33,
            unevenness: 0.0,
        }
    }

    pub fn any(random: &mut Rng) -> Self {
        Self {
            weight: random.maybe(0.65, -0.1, 0.55),
            dash_share: random.between(0.15, 0.85),
            letter_share: random.between(0.05, 0.4),
            unevenness: random.maybe(0.5, 0.0, 0.15),
            ..Self::at(random.octaves_between(4.3, 32.0))
        }
    }

    /// A mark and the gap after it.
    pub fn element(&self, random: &mut Rng) -> (f64, f64) {
        let mark = if random.happens(self.dash_share) {
            3.0
        } else {
            1.0
        };
        let long_gap = random.one_of(&[2.0, 3.0, 3.0, 3.0, 7.0]);
        let gap = if random.happens(self.letter_share) {
            long_gap
        } else {
            1.0
        };
        let mut seconds =
            |dots: f64| dots * self.dot_seconds * (1.0 + random.within(self.unevenness));
        (seconds(mark + self.weight), seconds(gap - self.weight))
    }

    pub fn notes(&self, random: &mut Rng, hz: f64, seconds: f64) -> Vec<Note> {
        lasting(seconds, || keyed(hz, [self.element(random)]))
    }
}

pub fn morse(random: &mut Rng, seconds: f64) -> Audio {
    let (fist, hz) = (Fist::any(random), awkward_pitch(random));
    let notes = fist.notes(random, hz, seconds);
    Transmitter::any(random, 0.25).send(random, &notes)
}

/// Random symbols on these tones.
pub fn fsk(random: &mut Rng, tones_hz: &[f64], baud: f64, seconds: f64) -> Audio {
    let symbols = (0..=(seconds * baud) as usize).map(|_| random.one_of(tones_hz));
    let symbols = Vec::from_iter(symbols);
    Audio::following(seconds, |time| (symbols[(time * baud) as usize], 1.0))
}

/// Any modem around a pitch: frequency, phase or amplitude keying, many carriers, or noise.
pub fn data(random: &mut Rng, hz: f64, seconds: f64) -> Audio {
    let baud = random.octaves_between(10.0, 320.0);
    let symbols = random.noise((seconds * baud) as usize + 3);
    match random.u8(..10) {
        0..=3 => {
            // A shift of a whole number of times the speed gives sharp lines.
            let baud = random.octaves_between(25.0, 300.0);
            let shifts_hz = [
                baud * f64::from(random.u8(1..7)),
                baud * random.between(0.5, 5.0),
            ];
            let shift_hz = random.one_of(&shifts_hz).clamp(NARROWEST_DATA_HZ, 900.0)
                * random.one_of(&[-1.0, 1.0]);
            fsk(random, &[hz, (hz + shift_hz).abs()], baud, seconds)
        }
        4 | 5 => {
            let (baud, count) = (random.octaves_between(4.0, 130.0), random.u8(3..17));
            let step_hz =
                (baud * random.one_of(&[1.0, 2.0])).max(NARROWEST_DATA_HZ / f64::from(count - 1));
            let tones_hz = Vec::from_iter((0..count).map(|it| hz + step_hz * f64::from(it)));
            fsk(random, &tones_hz, baud, seconds)
        }
        6..=8 => {
            let (low, threshold) = (random.one_of(&[0.0, 0.0, -1.0]), random.within(0.6) as f32);
            let (softness, jump) = (random.between(0.1, 1.0), random.f32());
            let level = |index: usize| if symbols[index] > threshold { 1.0 } else { low };
            Audio::oscillator((0..(seconds * TICKS_PER_SECOND) as usize).map(|tick| {
                let at = tick as f64 / TICKS_PER_SECOND * baud;
                let change = (at.fract() / softness).min(1.0) as f32;
                let [from, to] = [0, 1].map(|next| level(at as usize + next));
                Tick {
                    hz: hz as f32,
                    level: from + (to - from) * change,
                    jump: f32::from(tick == 0) * jump,
                }
            }))
        }
        _ => {
            let width_hz = random.octaves_between(NARROWEST_DATA_HZ, 1500.0);
            let noise = Audio(random.noise(samples(seconds))).band_pass(hz, width_hz);
            noise.band_pass(hz, width_hz).at_tone_power()
        }
    }
}

/// One to three modems at any pitches, which may take turns.
pub fn modems(random: &mut Rng, seconds: f64) -> Audio {
    (0..random.u8(1..4)).fold(Audio::silence(seconds), |sum, _| {
        let (hz, period) = (awkward_pitch(random), random.octaves_between(0.4, 16.0));
        let duty = random.between(0.4, 1.4);
        let key = (0..)
            .map(|tick| f32::from((f64::from(tick) / TICKS_PER_SECOND / period).fract() < duty));
        sum.plus(
            &data(random, hz, seconds).gated(key),
            random.between(-6.0, 0.0),
        )
    })
}

/// Two tones in any order, at about the alarm's pitches.
pub fn wide_shift_data(random: &mut Rng, seconds: f64) -> Audio {
    let upper_hz = upper_pitch(random);
    let shifts_hz = [850.0, random.between(780.0, 1020.0)];
    let lower_hz = upper_hz - random.one_of(&shifts_hz);
    let bauds = [45.45, 50.0, 75.0, random.octaves_between(5.0, 300.0)];
    let baud = random.one_of(&bauds);
    fsk(random, &[upper_hz, lower_hz], baud, seconds)
}

/// A picture sent line by line, with white near the upper tone: print, shading or a chart.
pub fn picture(random: &mut Rng, seconds: f64) -> Audio {
    let line_seconds = random.weighted(&[(8.0, 0.5), (1.0, 0.667), (1.0, 0.446)]);
    let (white_hz, shift_hz) = (
        2270.0 + random.within(140.0),
        random.one_of(&[800.0, 800.0, 850.0]),
    );
    // Each has a place, a width, a swing from line to line, the lines that takes, and a shade.
    let strokes = Vec::from_iter((0..random.usize(2..22)).map(|_| {
        let width = random.octaves_between(0.002, 0.45);
        let (swing, lines) = (random.maybe(0.8, 0.0, 0.12), random.between(30.0, 400.0));
        let shades = [
            1.0,
            1.0,
            1.0,
            random.between(0.2, 1.0),
            -random.between(0.3, 0.9),
        ];
        (random.f64(), width, swing, lines, random.one_of(&shades))
    }));
    let dots = (line_seconds * TICKS_PER_SECOND) as usize;
    let line = |line: usize| {
        let mut shades = vec![0.0; dots];
        for &(place, width, swing, lines, shade) in &strokes {
            let place = 1.0 + place + swing * (TAU * (line as f64 / lines + place)).sin();
            let first = (place * dots as f64) as usize;
            for dot in first..=first + (width * dots as f64) as usize {
                // A shade under zero is print, with that share of ink.
                shades[dot % dots] = if shade > 0.0 {
                    shade
                } else {
                    f64::from(random.happens(-shade))
                };
            }
        }
        shades
    };
    let shades = Vec::from_iter((0..=(seconds / line_seconds) as usize + 1).flat_map(line));
    Audio::following(seconds, |time| {
        (
            white_hz - shift_hz * shades[(time * TICKS_PER_SECOND) as usize],
            1.0,
        )
    })
}

/// A siren, a swept beacon or a vibrato, with its harmonics.
pub fn sweep(random: &mut Rng, seconds: f64) -> Audio {
    let paces = [random.between(1.4, 2.6), random.octaves_between(0.15, 5.0)];
    let per_second = random.one_of(&paces);
    let (upper_hz, other_hz) = (upper_pitch(random), any_pitch(random));
    let (near_hz, beyond_hz) = (
        random.octaves_between(4.0, 250.0),
        random.between(0.0, 350.0),
    );
    let (from_hz, to_hz) = random.one_of(&[
        (upper_hz, upper_hz - 900.0),
        (upper_hz + beyond_hz, upper_hz - 900.0 - beyond_hz),
        (upper_hz, upper_hz - near_hz),
        (upper_hz / 2.0 + beyond_hz, other_hz / 2.0 + 200.0),
        (upper_hz, other_hz),
    ]);
    let (shape, harmonic, has_twin) = (
        random.u8(..4),
        random.maybe(0.5, 0.1, 0.8),
        random.happens(0.2),
    );
    let hz = |time: f64| {
        let at = (time * per_second).fract();
        let sine = 0.5 + 0.5 * f64::from(sine(phase(at)));
        let share = [at, 1.0 - at, (2.0 * at - 1.0).abs(), sine][usize::from(shape)];
        from_hz + (to_hz - from_hz) * share
    };
    let second = |time| {
        if has_twin {
            (hz(time) - 900.0, 1.0)
        } else {
            (2.0 * hz(time), harmonic)
        }
    };
    Audio::following(seconds, |time| (hz(time), 1.0)).plus(&Audio::following(seconds, second), 0.0)
}

pub fn carrier(random: &mut Rng, seconds: f64) -> Audio {
    let hz = awkward_pitch(random);
    Transmitter::any(random, 60.0).send(random, &[note(seconds, hz)])
}

/// Syllables of a buzz or a hiss through three formants.
pub fn speech(random: &mut Rng, seconds: f64) -> Audio {
    let (voice_hz, mut speech) = (random.between(90.0, 240.0), Audio::silence(0.0));
    while speech.seconds() < seconds {
        let (length, is_voiced) = (random.octaves_between(0.06, 0.4), random.happens(0.8));
        let (mut step, mut cycles) = (voice_hz * random.between(0.8, 1.25) / RATE, 0.0);
        let bend = 1.0 + random.within(0.2) / (length * RATE);
        let source = Audio(random.noise(samples(length))).map(|hiss| {
            (step, cycles) = (step * bend, cycles + step);
            let is_pulse = cycles >= 1.0;
            cycles -= f64::from(is_pulse);
            if is_voiced {
                f32::from(is_pulse) * 6.0 + 0.05 * hiss
            } else {
                0.3 * hiss
            }
        });
        let formants = [
            (300.0, 850.0, 0.0),
            (900.0, 2300.0, -6.0),
            (2200.0, 3000.0, -12.0),
        ];
        let syllable = formants
            .into_iter()
            .fold(Audio::silence(length), |sum, (low, high, db)| {
                sum.plus(
                    &source.clone().band_pass(random.between(low, high), 110.0),
                    db,
                )
            });
        let (ticks, loudness) = (length * TICKS_PER_SECOND, gain(random.within(7.0)) as f32);
        let swell = (0..).map(|tick| loudness * sine(phase(f64::from(tick) / ticks / 2.0)));
        let pause = random.weighted(&[(5.0, 0.0), (3.0, 0.06), (1.0, 0.3), (0.4, 1.0)]);
        speech = speech.then(syllable.gated(swell).padded(0.0, pause));
    }
    speech.at_tone_power().cut(seconds)
}

/// A few voices that play notes of one scale to one beat.
pub fn music(random: &mut Rng, seconds: f64) -> Audio {
    let (beat_seconds, key_hz) = (
        random.octaves_between(0.12, 0.7),
        random.octaves_between(200.0, 1200.0),
    );
    let voices = (0..random.u8(1..4)).fold(Audio::silence(seconds), |sum, _| {
        let (beats, held) = (
            random.one_of(&[1.0, 1.0, 2.0, 4.0, 8.0]),
            random.between(0.3, 1.0),
        );
        let notes = lasting(seconds, || {
            let semitones = random.one_of(&[0, 2, 4, 5, 7, 9, 11, 12, 14, 16]);
            let length = beat_seconds * beats * random.one_of(&[1.0, 1.0, 1.0, 2.0]);
            let hz = key_hz * (f64::from(semitones) / 12.0).exp2();
            [note(held * length, hz), rest((1.0 - held) * length)]
        });
        let instrument = Transmitter {
            partials: [(2.0, 0.0, random.f64()), (3.0, 0.0, random.f64())],
            ..Transmitter::any(random, 0.25)
        };
        sum.plus(&instrument.send(random, &notes), random.within(6.0))
    });
    voices.at_tone_power()
}

/// Some other alarm on the bridge, at the same pace but well away from the two tones.
pub fn beeper(random: &mut Rng, seconds: f64, period_seconds: f64) -> Audio {
    let (low_hz, high_hz) = random.one_of(&[(350.0, 1080.0), (1520.0, 1980.0), (2430.0, 3000.0)]);
    let (hz, on) = (
        random.between(low_hz, high_hz),
        random.between(0.25, 0.6) * period_seconds,
    );
    let notes = lasting(seconds, || keyed(hz, [(on, period_seconds - on)]));
    Transmitter::good(random).send(random, &notes)
}

/// Any other station, and how far above an alarm it may be in decibels.
pub fn station(random: &mut Rng, seconds: f64) -> (Audio, f64) {
    let (make, loudest_db) = random.weighted(&[
        (3.0, (modems as fn(&mut Rng, f64) -> Audio, 8.0)),
        (4.0, (morse, 24.0)),
        (3.0, (speech, 18.0)),
        (2.0, (carrier, 22.0)),
        (1.5, (wide_shift_data, 5.0)),
        (1.5, (picture, 5.0)),
        (1.5, (sweep, 5.0)),
        (1.0, (music, 8.0)),
    ]);
    (make(random, seconds), loudest_db)
}
