//! What is loud, lasting and nearly an alarm gives one suspect, and no alarm.

use std::iter::repeat_n;

use autoalarm::detect::{AlarmKind, Event};
use fastrand::Rng;

use crate::reports::within;
use crate::signals::*;
use crate::trial::{events, holds};

/// `send` gives a sound and its tones.
#[track_caller]
fn is_suspected(reason: &str, hint: &str, send: impl Fn(&mut Rng) -> (Audio, Vec<f64>)) {
    holds(97, |random| {
        let ((sound, tones_hz), start) = (send(random), random.between(0.0, 15.0));
        let (seconds, after_seconds) = (sound.seconds(), random.one_of(&[0.0, 40.0]));
        let snr_db = random.between(0.0, 30.0);
        let events = events(&sound.padded(start, after_seconds).in_noise(random, snr_db));
        let [Event::Suspect(suspect)] = &events[..] else {
            return Err(format!("{events:?}"));
        };
        let kind = if tones_hz.len() == 2 {
            AlarmKind::Radiotelephone
        } else {
            AlarmKind::Radiotelegraph
        };
        assert_eq!(
            (suspect.kind, suspect.tones_hz.len()),
            (kind, tones_hz.len())
        );
        assert!(
            suspect.reason.contains(reason) && suspect.hint.contains(hint),
            "{suspect:?}"
        );
        within("start", suspect.start_seconds - start, -1.5..=1.5)?;
        within("end", suspect.end_seconds - start - seconds, -1.5..=1.5)?;
        let mut pairs = suspect.tones_hz.iter().zip(tones_hz);
        pairs.try_for_each(|(heard, sent)| within("tone error", heard - sent, -3.0..=3.0))
    });
}

fn tones(hz: [f64; 2], seconds: f64) -> (Audio, Vec<f64>) {
    let generator = Generator {
        hz,
        seconds: [seconds; 2],
        ..Generator::NOMINAL
    };
    (generator.lasting(30.0), hz.to_vec())
}

#[test]
fn a_receiver_200_to_400_hz_off_tune_is_suspected() {
    for (sign, reason) in [(1.0, "Hz high"), (-1.0, "Hz low")] {
        is_suspected(reason, "off tune", |random| {
            let anywhere_hz = random.between(200.0, 400.0);
            let offset_hz = sign * random.one_of(&[200.0, anywhere_hz, 400.0]);
            tones(Generator::NOMINAL.hz.map(|hz| hz + offset_hz), 0.25)
        });
    }
}

#[test]
fn a_mistaken_sample_rate_is_suspected() {
    for (speed, reason, hint) in [
        (48.0 / 44.1, "% high", "44.1 kHz, taken for 48 kHz"),
        (44.1 / 48.0, "% low", "48 kHz, taken for 44.1 kHz"),
    ] {
        is_suspected(reason, hint, |_| {
            tones(Generator::NOMINAL.hz.map(|hz| hz * speed), 0.25 / speed)
        });
    }
}

#[test]
fn a_tape_at_half_or_double_speed_is_suspected() {
    is_suspected("% low", "tape speed", |_| tones([1100.0, 650.0], 0.5));
    holds(100, |random| {
        // The upper tone is then beyond the band.
        let (sound, _) = tones([4400.0, 2600.0], 0.125);
        match &events(&sound.sometime(random, 5.0).in_noise(random, 10.0))[..] {
            [Event::Suspect(it)]
                if it.kind == AlarmKind::Radiotelephone && it.hint.contains("tape") =>
            {
                Ok(())
            }
            events => Err(format!("{events:?}")),
        }
    });
    for (speed, hint) in [(0.5, "running slow"), (2.0, "running fast")] {
        is_suspected("the dashes last", hint, |random| {
            let hz = any_pitch(random);
            let sound = marks(hz, repeat_n((4.0 / speed, 1.0 / speed), 7));
            (sound.cut(34.0 / speed), vec![hz])
        });
    }
}

#[test]
fn an_upper_tone_of_2100_hz_is_suspected() {
    is_suspected("the upper tone is", "2200 Hz", |_| {
        tones([2100.0, 1300.0], 0.25)
    });
}

#[test]
fn tones_of_500_ms_are_suspected() {
    is_suspected("ms, not 250", "DSC", |_| tones(Generator::NOMINAL.hz, 0.5));
}

#[test]
fn twelve_dashes_of_3_s_are_suspected() {
    is_suspected("the dashes last", "running fast", |random| {
        let hz = any_pitch(random);
        (marks(hz, repeat_n((3.0, 1.0), 12)), vec![hz])
    });
}

#[test]
fn ordinary_traffic_gives_no_event() {
    holds(100, |random| {
        let (hz, wpm) = (any_pitch(random), random.between(5.0, 30.0));
        let band = speech(random, 30.0)
            .then(morse(random, hz, wpm, 60.0))
            .then(fsk(random, &[1325.0, 2175.0], 50.0, 30.0));
        let events = events(&band.in_noise(random, 20.0));
        events
            .first()
            .map_or(Ok(()), |event| Err(format!("{event:?}")))
    });
}
