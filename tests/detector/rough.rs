//! Alarms that anybody would hear, at 0 to 30 dB, from worn equipment and through poor recordings.

use autoalarm::detect::AlarmKind;
use fastrand::Rng;

use crate::audio::{Audio, between};
use crate::reports::within;
use crate::signals::{babble, morse};
use crate::trial::{DASHES, TWO_TONE, alarms, finds, holds};
use crate::worn::{Course, reserve_transmitter, valve_generator, whistles};

fn rough_two_tone(random: &mut Rng) -> Course {
    if random.bool() {
        valve_generator(random)
    } else {
        whistles(random)
    }
}

fn received(random: &mut Rng, sound: Audio) -> Audio {
    let snr_db = between(random, 0.0, 30.0);
    sound.sometime(random, 10.0).in_noise(random, snr_db)
}

#[track_caller]
fn both_are_found(percent: u64, spoil: impl Fn(&mut Rng, Course) -> Audio) {
    for (kinds, make) in [
        (TWO_TONE, rough_two_tone as fn(&mut Rng) -> Course),
        (DASHES, reserve_transmitter),
    ] {
        finds(kinds, percent, |random| {
            let course = make(random);
            spoil(random, course)
        });
    }
}

#[track_caller]
fn both_are_found_when(bend: impl Fn(Course, &mut Rng) -> Course) {
    both_are_found(100, |random, course| {
        let sound = bend(course, random).sound();
        received(random, sound)
    });
}

#[test]
fn alarms_that_waver_are_found() {
    both_are_found_when(Course::wavering);
}

#[test]
fn alarms_that_glide_are_found() {
    both_are_found_when(Course::gliding);
}

#[test]
fn an_alarm_that_is_retuned_stays_one_alarm() {
    both_are_found_when(Course::retuned);
}

#[test]
fn alarms_on_tape_are_found() {
    both_are_found_when(Course::on_tape);
}

#[test]
fn alarms_in_a_live_room_are_found() {
    both_are_found(90, |random, course| {
        let decay_seconds = between(random, 0.3, 0.9);
        received(random, course.sound()).in_a_room(random, decay_seconds)
    });
}

#[test]
fn alarms_behind_a_squelch_are_found() {
    both_are_found(100, |random, course| {
        let (sound, snr_db) = (
            course.sound().sometime(random, 10.0),
            between(random, 5.0, 30.0),
        );
        let tail_seconds = between(random, 0.01, 0.2);
        sound
            .clone()
            .in_noise(random, snr_db)
            .squelched(&sound, tail_seconds)
    });
}

#[test]
fn alarms_under_a_voice_are_found() {
    both_are_found(90, |random, course| {
        let sound = course
            .sound()
            .plus(&babble(random, 70.0), between(random, -10.0, 0.0));
        received(random, sound)
    });
}

#[test]
fn rough_tones_beside_louder_morse_are_found_in_time() {
    holds(100, |random| {
        let (hz, wpm) = (between(random, 500.0, 1000.0), between(random, 10.0, 25.0));
        let tones = whistles(random).wavering(random).sound().cut(12.0);
        let sound = tones.plus(&morse(random, hz, wpm, 12.0), 10.0);
        match &alarms(&sound.in_noise(random, 15.0))[..] {
            [(alarm, _)] if alarm.kind == AlarmKind::Radiotelephone => Ok(()),
            found => Err(format!("{found:?}")),
        }
    });
}

#[test]
fn alarms_through_any_chain_of_faults_are_found() {
    both_are_found(90, |random, course| {
        let course = if random.u8(..3) == 0 {
            course.on_tape(random)
        } else {
            course
        };
        let snr_db = between(random, 0.0, 30.0);
        course
            .sound()
            .sometime(random, 10.0)
            .through_any_faults(random, snr_db)
    });
}

#[test]
fn a_rough_alarm_is_announced_in_time_and_measured() {
    holds(100, |random| {
        let (kind, course, due_seconds) = if random.bool() {
            (AlarmKind::Radiotelephone, rough_two_tone(random), 12.0)
        } else {
            let course = reserve_transmitter(random);
            let seven_dashes_seconds = course.seconds() * 7.0 / 12.0;
            (AlarmKind::Radiotelegraph, course, seven_dashes_seconds)
        };
        let (start, seconds, snr_db) = (
            between(random, 0.0, 15.0),
            course.seconds(),
            between(random, 0.0, 20.0),
        );
        let found = alarms(
            &course
                .wavering(random)
                .sound()
                .padded(start, 30.0)
                .in_noise(random, snr_db),
        );
        let [(begin, end)] = &found[..] else {
            return Err(format!("{found:?}"));
        };
        assert_eq!(end.kind, kind);
        within("start", end.start_seconds - start, -1.0..=1.0)?;
        within("end", end.end_seconds - start - seconds, -1.0..=1.0)?;
        within("response", begin.at_seconds - start, 4.0..=due_seconds)?;
        within("SNR error", end.snr_db - snr_db, -3.0..=3.0)
    });
}
