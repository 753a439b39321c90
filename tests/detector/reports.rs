//! What a report says: its times, its strength and its tones.

use std::iter::repeat_n;
use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::signals::*;
use crate::trial::{alarms, holds};

/// An alarm with the truth about it, and whatever follows it.
struct Sent {
    audio: Audio,
    seconds: f64,
    tones_hz: Vec<f64>,
}

pub fn within(name: &str, value: f64, limits: RangeInclusive<f64>) -> Result<(), String> {
    if limits.contains(&value) {
        Ok(())
    } else {
        Err(format!("{name} {value:.2}"))
    }
}

#[track_caller]
fn is_measured(
    weakest_db: f64,
    send: impl Fn(&mut Rng) -> Sent,
    response_seconds: RangeInclusive<f64>,
) {
    for (snr_db, slack_seconds) in [(weakest_db, 1.0), (5.0, 0.5), (30.0, 0.5)] {
        holds(if snr_db > 0.0 { 100 } else { 93 }, |random| {
            let (sent, start) = (send(random), random.between(0.0, 15.0));
            let found = alarms(&sent.audio.padded(start, 25.0).in_noise(random, snr_db));
            let [(begin, end)] = &found[..] else {
                return Err(format!("{found:?}"));
            };
            let slack = -slack_seconds..=slack_seconds;
            within("start", end.start_seconds - start, slack.clone())?;
            within("end", end.end_seconds - start - sent.seconds, slack)?;
            if snr_db > -15.0 {
                within(
                    "response",
                    begin.at_seconds - start,
                    response_seconds.clone(),
                )?;
            }
            assert_eq!(end.tones_hz.len(), sent.tones_hz.len());
            [begin, end].into_iter().try_for_each(|alarm| {
                within("SNR error", alarm.snr_db - snr_db, -1.5..=1.5)?;
                let mut pairs = alarm.tones_hz.iter().zip(&sent.tones_hz);
                pairs.try_for_each(|(heard, sent)| within("tone error", heard - sent, -2.0..=2.0))
            })
        });
    }
}

fn two_tone_then(random: &mut Rng, next: impl Fn(&mut Rng, f64) -> Audio) -> Sent {
    let (generator, seconds) = (Generator::modern(random), random.between(30.0, 60.0));
    Sent {
        audio: generator
            .lasting(seconds)
            .then(next(random, generator.hz[1])),
        seconds,
        tones_hz: generator.hz.to_vec(),
    }
}

fn dashes_then(random: &mut Rng, count: usize, next: impl Fn(&mut Rng, f64) -> Audio) -> Sent {
    let hz = any_pitch(random);
    Sent {
        audio: marks(hz, repeat_n((4.0, 1.0), count)).then(next(random, hz)),
        seconds: 5.0 * count as f64 - 1.0,
        tones_hz: vec![hz],
    }
}

fn nothing(_: &mut Rng, _: f64) -> Audio {
    Audio::silence(0.0)
}

#[test]
fn the_two_tone_alarm_is_measured_and_announced_in_4_to_6_s() {
    is_measured(-15.0, |random| two_tone_then(random, nothing), 4.0..=6.0);
}

#[test]
fn a_coast_stations_closing_tone_is_not_part_of_the_alarm() {
    is_measured(
        -15.0,
        |random| two_tone_then(random, |_, hz| carrier(hz, 10.0)),
        4.0..=6.0,
    );
}

#[test]
fn the_dashes_are_measured_and_announced_after_the_fourth() {
    is_measured(
        -15.0,
        |random| dashes_then(random, 12, nothing),
        19.0..=21.0,
    );
}

#[test]
fn the_morse_call_is_not_part_of_the_dashes() {
    let call = |random: &mut Rng, hz| morse(random, hz, 14.0, 20.0);
    is_measured(-15.0, |random| dashes_then(random, 12, call), 19.0..=21.0);
    is_measured(-5.0, |random| dashes_then(random, 8, call), 19.0..=21.0);
}

#[test]
fn the_morse_before_them_is_not_part_of_the_dashes() {
    holds(100, |random| {
        let (hz, wpm, snr_db) = (
            any_pitch(random),
            random.between(12.0, 25.0),
            random.between(0.0, 30.0),
        );
        let sent = morse(random, hz, wpm, 50.0)
            .padded(0.0, 4.0)
            .then(dashes_at(random, hz, 12));
        let found = alarms(&sent.in_noise(random, snr_db));
        let [(_, end)] = &found[..] else {
            return Err(format!("{found:?}"));
        };
        within("start", end.start_seconds - 54.0, -0.5..=0.5)
    });
}
