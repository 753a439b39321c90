//! Whole spaces of sounds that lie near an alarm, from which the judge learns what is not one.

use fastrand::Rng;

use super::alarms::{Generator, by_hand, by_keyer};
use super::audio::{Audio, TICKS_PER_SECOND, gain, phase, sine};
use super::chance::Chance;
use super::traffic::{self, Fist, any_pitch, awkward_pitch, upper_pitch};
use super::transmitter::{Note, Transmitter, keyed, lasting, note, rest};

fn repeated(random: &mut Rng, cycle: &[Note], seconds: f64) -> Audio {
    let jitter = random.maybe(0.2, 0.0, 0.1);
    let notes = lasting(seconds, || {
        let stretch = 1.0 + random.within(jitter);
        let stretched = move |it: &Note| Note {
            seconds: it.seconds * stretch,
            ..*it
        };
        cycle.iter().map(stretched)
    });
    Transmitter::any(random, 0.25).send(random, &notes)
}

fn tone_pitches(random: &mut Rng) -> [f64; 2] {
    let upper_hz = upper_pitch(random);
    [upper_hz, upper_hz - 900.0 + random.within(40.0)]
}

fn period_seconds(random: &mut Rng) -> f64 {
    let periods = [
        0.5,
        0.5,
        random.between(0.4, 0.7),
        random.between(0.35, 1.4),
    ];
    random.one_of(&periods)
}

/// Whether a cycle is an alarm or a warning after all, or too near one for anybody to tell.
fn is_the_signal(cycle: &[Note], tones_hz: [f64; 2]) -> bool {
    let period: f64 = cycle.iter().map(|note| note.seconds).sum();
    let holds = |note: &Note, hz: f64| {
        note.level > 0.0 && (note.hz - hz).abs() < 60.0 && note.glide_hz.abs() < 90.0
    };
    // The longest stretch of a tone, through any brief break.
    let share = |hz: f64| {
        let (mut longest, mut stretch) = (0.0, 0.0);
        for note in cycle.iter().chain(cycle) {
            let goes_on = holds(note, hz) || note.seconds < 0.035;
            stretch = if goes_on { stretch + note.seconds } else { 0.0 };
            longest = stretch.max(longest);
        }
        longest / period
    };
    let [upper, lower] = tones_hz.map(share);
    let is_other = |note: &&Note| note.level > 0.0 && !holds(note, tones_hz[0]);
    let others: f64 = cycle.iter().filter(is_other).map(|note| note.seconds).sum();
    let is_alarm = upper.min(lower) > 0.27 && upper + lower > 0.7;
    is_alarm || (0.28..0.7).contains(&upper) && others < 0.1 * period
}

/// Any cycle of notes, glides and rests at about the alarm's pitches and pace.
pub fn note_cycle(random: &mut Rng, seconds: f64) -> Audio {
    loop {
        let (tones_hz, period) = (tone_pitches(random), period_seconds(random));
        let unevenness = random.one_of(&[0.0, 0.4, 0.8]);
        let shares = Vec::from_iter((0..random.u8(2..7)).map(|_| 1.0 + random.within(unevenness)));
        let total: f64 = shares.iter().sum();
        let cycle = Vec::from_iter(shares.iter().map(|share| {
            let pitches = [
                (3.0, tones_hz[0]),
                (2.0, tones_hz[1]),
                (1.5, any_pitch(random)),
            ];
            Note {
                seconds: period * share / total,
                hz: random.weighted(&pitches),
                glide_hz: random.maybe(0.15, -900.0, 900.0),
                level: f64::from(random.happens(0.72)),
            }
        }));
        if cycle
            .iter()
            .any(|it| it.level > 0.0 && it.hz == tones_hz[0])
            && !is_the_signal(&cycle, tones_hz)
        {
            return repeated(random, &cycle, seconds);
        }
    }
}

/// The alarm or the warning with one thing about its turns changed too far.
pub fn altered_turns(random: &mut Rng, seconds: f64) -> Audio {
    loop {
        let (tones_hz, half) = (tone_pitches(random), period_seconds(random).min(0.75) / 2.0);
        let (change, third_hz) = (random.u8(..6), any_pitch(random));
        let (share, glide_hz) = (random.f64(), random.octaves_between(120.0, 800.0));
        let glide_hz = glide_hz * random.one_of(&[-1.0, 1.0]);
        let (pieces, has_lower) = (random.one_of(&[2, 2, 2, 3, 4]), random.happens(0.55));
        let turn = |tone: usize| {
            let whole = note(half, tones_hz[tone]).at_level(f64::from(tone == 0 || has_lower));
            let part = |share: f64| Note {
                seconds: share * half,
                ..whole
            };
            match change {
                0 => vec![part(0.08 + 0.4 * share), rest((0.92 - 0.4 * share) * half)],
                1 | 2 => {
                    let (duty, count) = (0.4 + 0.3 * share, f64::from(pieces));
                    let step = 1.0 / (count - 1.0 + duty + f64::from(change - 1) * 0.2);
                    let mut notes = [part(step * duty), rest(step * (1.0 - duty) * half)]
                        .repeat(pieces as usize);
                    notes[2 * pieces as usize - 1] =
                        rest((1.0 - step * (count - 1.0 + duty)) * half);
                    notes
                }
                3 => vec![Note { glide_hz, ..whole }],
                4 if tone == 1 => vec![whole, note(half * (0.9 + 0.4 * share), third_hz)],
                4 => vec![whole],
                _ => vec![part(0.64), note(0.72 * half * tone as f64, third_hz)],
            }
        };
        let cycle = [turn(0), turn(1)].concat();
        if !is_the_signal(&cycle, tones_hz) {
            return repeated(random, &cycle, seconds);
        }
    }
}

/// The right tones at a pace that is far from the alarm's, together, or for too short a time.
pub fn other_paces(random: &mut Rng, seconds: f64) -> Audio {
    let (it, by) = (Generator::modern(random), Transmitter::any(random, 0.25));
    let at_pace = |turn: f64| Generator {
        seconds: [turn; 2],
        ..it
    };
    let notes = match random.u8(..7) {
        0 => at_pace(random.octaves_between(0.03, 0.13)).notes(random, seconds),
        1 | 2 => at_pace(random.between(0.7, 2.6)).notes(random, seconds),
        3 | 4 => lasting(seconds, || {
            let length = random.between(1.5, 3.3);
            [
                it.notes(random, length),
                vec![rest(random.between(6.0, 12.0))],
            ]
            .concat()
        }),
        _ => {
            let level = gain(random.within(6.0));
            let partials = [(1.0, it.hz[1] - it.hz[0], level), (0.0, 0.0, 0.0)];
            return it
                .warn(random, seconds, Transmitter { partials, ..by })
                .audio;
        }
    };
    by.send(random, &notes)
}

/// The two tones as mere by-products: harmonics of a lower siren, or a faint line under a loud one.
pub fn by_products(random: &mut Rng, seconds: f64) -> Audio {
    let (mut it, mut by) = (Generator::modern(random), Transmitter::good(random));
    if random.happens(0.35) {
        let multiple = random.one_of(&[2.0, 3.0]);
        it.hz = it.hz.map(|hz| hz / multiple);
        by.partials[0] = (multiple, 0.0, gain(random.between(-25.0, -8.0)));
    } else {
        it.levels[0] = random.maybe(0.4, 0.003, 0.03);
    }
    it.send(random, seconds, by).audio
}

/// Mains hum on a tape with wow, whose harmonics swing at any pace.
pub fn hum_on_tape(random: &mut Rng, seconds: f64) -> Audio {
    let (hum, share) = (
        traffic::speech(random, seconds).with_hum(random, 10.0),
        random.between(0.0005, 0.005),
    );
    hum.with_wow(random, share)
}

/// One word of data or a few notes, again and again.
pub fn repeated_word(random: &mut Rng, seconds: f64) -> Audio {
    let period = period_seconds(random);
    let (baud, tones_hz) = (random.octaves_between(25.0, 200.0), tone_pitches(random));
    let others = (0..random.u8(..7)).map(|_| any_pitch(random));
    let tones_hz = Vec::from_iter(tones_hz.into_iter().chain(others));
    let word = traffic::fsk(random, &tones_hz, baud, period);
    Audio(word.0.repeat((seconds / period) as usize + 1))
}

/// Each tick's gain under a key with the dashes' own timing.
fn dash_key(random: &mut Rng, seconds: f64) -> Vec<f32> {
    let count = (seconds / 5.0) as usize + 1;
    let timing = if random.happens(0.7) {
        by_keyer(random, count)
    } else {
        by_hand(random, count)
    };
    let ticks =
        |seconds: f64, gain: f32| std::iter::repeat_n(gain, (seconds * TICKS_PER_SECOND) as usize);
    let cycle = |(dash, space)| ticks(dash, 1.0).chain(ticks(space, 0.0));
    timing
        .into_iter()
        .flat_map(cycle)
        .chain(ticks(seconds, 0.0))
        .collect()
}

/// Data, a warble or a voice, in bursts with the dashes' timing.
pub fn bursts(random: &mut Rng, seconds: f64) -> Audio {
    let hz = any_pitch(random);
    let sound = match random.u8(..14) {
        0 => traffic::speech(random, seconds),
        1 => {
            let (swing_hz, per_second) = (
                random.octaves_between(40.0, 500.0),
                random.octaves_between(0.5, 12.0),
            );
            Audio::following(seconds, |time| {
                (
                    hz + swing_hz * f64::from(sine(phase(time * per_second))),
                    1.0,
                )
            })
        }
        2 => {
            let (step_hz, length) = (
                random.octaves_between(40.0, 500.0),
                random.octaves_between(0.08, 0.6),
            );
            let notes = lasting(seconds, || {
                [note(length, hz + step_hz * f64::from(random.u8(..3)))]
            });
            Transmitter::any(random, 0.25).send(random, &notes)
        }
        _ => traffic::data(random, hz, seconds),
    };
    sound.gated(dash_key(random, seconds))
}

/// Morse in blocks as long as a dash: new words, one word again and again, or words between long dashes.
pub fn morse_blocks(random: &mut Rng, seconds: f64) -> Audio {
    let mut fist = Fist::any(random);
    (fist.weight, fist.letter_share) =
        (random.between(0.0, 0.55), fist.letter_share * random.f64());
    let (hz, space, dash) = (
        any_pitch(random),
        random.between(0.5, 1.4),
        random.between(3.7, 6.0),
    );
    let (repeats, has_dashes, length) = (
        random.happens(0.6),
        random.happens(0.3),
        random.between(3.4, 4.8),
    );
    let mut word = Vec::new();
    let notes = lasting(seconds, || {
        if word.is_empty() || !repeats {
            word.clear();
            while word.iter().map(|(mark, gap)| mark + gap).sum::<f64>() < length {
                word.push(fist.element(random));
            }
            word.last_mut().expect("a word").1 = space;
        }
        keyed(
            hz,
            word.iter()
                .copied()
                .chain(has_dashes.then_some((dash, space))),
        )
    });
    let by = Transmitter {
        level_scatter: 0.0,
        ..Transmitter::any(random, 0.25)
    };
    by.send(random, &notes)
}

/// A carrier that is never keyed, but comes and goes: by a beat, by gain control or by dropouts.
pub fn unkeyed_carrier(random: &mut Rng, seconds: f64) -> Audio {
    let (hz, period) = (any_pitch(random), random.between(4.0, 6.6));
    let mut by = Transmitter::any(random, 60.0);
    match random.u8(..7) {
        0..=2 => by.partials[0] = (1.0, period.recip(), random.between(0.65, 1.0)),
        3 => {
            let swell =
                |tick| 0.55 + 0.5 * sine(phase(f64::from(tick) / TICKS_PER_SECOND / period));
            return by
                .send(random, &[note(seconds, hz)])
                .gated((0..).map(swell));
        }
        _ => {
            let spread_hz = random.octaves_between(0.08, 1.2);
            return by
                .send(random, &[note(seconds, hz)])
                .faded(random, spread_hz, 0.0);
        }
    }
    by.send(random, &[note(seconds, hz)])
}

/// Turns a carrier and its noise down together every few seconds, as gain control or a stream does.
pub fn interrupted(random: &mut Rng, heard: Audio) -> Audio {
    let (period, reach) = (random.between(3.8, 6.0), random.maybe(0.5, 0.0, 1.0));
    if random.bool() {
        let (lost, mut heard, mut at) = (random.octaves_between(0.01, 0.35), heard, 0.0);
        while at < heard.seconds() {
            at += period + random.within(reach);
            heard = heard.with_dropout(at, lost, true);
        }
        return heard;
    }
    let (depth, hang) = (random.between(0.05, 0.3) as f32, random.between(0.1, 0.9));
    let gain = |tick| {
        if f64::from(tick) / TICKS_PER_SECOND % period < hang {
            depth
        } else {
            1.0
        }
    };
    heard.gated((0..).map(gain))
}

/// Long notes that are no alarm: too few in a row, far too long or short, or at changing pitches.
pub fn long_notes(random: &mut Rng, seconds: f64) -> Audio {
    let (hz, choice) = (awkward_pitch(random), random.u8(..7));
    let (short, long) = (random.between(0.5, 1.6), random.between(8.8, 14.0));
    let (step_hz, wait) = (
        random.octaves_between(25.0, 250.0),
        random.between(3.0, 6.0),
    );
    let (cycle, mut number) = (by_keyer(random, 1)[0], 0);
    let notes = lasting(seconds, || match choice {
        0 | 1 => [keyed(hz, [cycle; 3]), vec![rest(40.0)]].concat(),
        2 => keyed(hz, [(short, short * 0.7)]),
        3 | 6 => keyed(hz, [(long, 1.0)]),
        4 => keyed(hz, [(cycle.0, wait)]),
        _ => {
            number = (number + random.u8(1..4)) % 5;
            keyed(hz + step_hz * f64::from(number), [cycle])
        }
    });
    Transmitter::any(random, 4.0).send(random, &notes)
}

/// Notes that last about as long as two dashes, so that a fade could seem to part each.
pub fn overlong_notes(random: &mut Rng, seconds: f64) -> Audio {
    let (hz, cycle) = (
        any_pitch(random),
        (random.between(8.8, 13.0), random.between(0.6, 1.4)),
    );
    Transmitter::any(random, 4.0).send(random, &lasting(seconds, || keyed(hz, [cycle])))
}

/// Two steady lines where the tones would be.
pub fn two_carriers(random: &mut Rng, seconds: f64) -> Audio {
    let [upper, lower] = tone_pitches(random).map(|hz| {
        let mut by = Transmitter::any(random, 60.0);
        // A neighbour that beats with it at about the alarm's pace.
        by.partials[0] = (1.0, random.between(1.4, 2.6), random.maybe(0.4, 0.4, 1.0));
        by.send(random, &[note(seconds, hz)])
    });
    let spread_hz = random.octaves_between(0.3, 8.0);
    upper
        .plus(&lower, random.within(6.0))
        .faded(random, spread_hz, 0.0)
}
