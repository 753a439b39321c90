//! A keyer's bare contacts, which make direct current and no tone.

use std::f64::consts::TAU;
use std::process::Command;

use autoalarm::channel::Channel;

use crate::bench::{RATE_HZ, Table, Tone, at, contacts, dashes, render, silence, through};
use crate::common::succeed;

const CLOSED: Tone = (0.0, 0.0005, 1.0);

#[track_caller]
fn assert_timed(table: &Table, dash_seconds: f64, space_seconds: f64) {
    assert_eq!(table.0["waveform"], "contacts", "{}", table.0);
    table
        .assert_reads("dash_count", 12.0, 0.0)
        .assert_reads("dash_length", dash_seconds, 0.0011)
        .assert_reads("space_length", space_seconds, 0.0011);
}

#[test]
fn contacts_are_timed_either_way_up_with_or_without_a_coupling_capacitor() {
    for (corner_hz, gain) in [
        (0.0, 1.0),
        (0.0, -1.0),
        (0.2, 1.0),
        (5.0, -1.0),
        (100.0, 1.0),
    ] {
        for (dash, space, verdict) in [(3.7, 1.3, "fail"), (4.0, 1.0, "pass")] {
            let clean = contacts(&dashes(12, dash, space), corner_hz);
            let wired = clean.iter().map(|sample| gain * sample).collect();
            let table = Table::of(&through(Channel::new(1).noise(35.0), wired));
            assert_timed(table.assert_verdict(verdict), dash, space);
            assert_eq!(table.0["auto_alarm"]["rings"], "yes");
        }
    }
}

#[test]
fn hum_ripple_and_clipping_do_not_move_the_edges() {
    let keyed = contacts(&dashes(12, 3.7, 1.3), 0.0);
    let sine = |hz: f64, n: u32| (TAU * hz * f64::from(n) / f64::from(RATE_HZ)).sin() as f32;
    let hummed = |(x, n)| x * (1.0 + 0.05 * sine(300.0, n)) + 0.2 * sine(50.0, n);
    let coupled = contacts(&dashes(12, 3.7, 1.3), 1.0);
    for samples in [
        Vec::from_iter(keyed.into_iter().zip(0..).map(hummed)),
        Vec::from_iter(coupled.iter().map(|x| (20.0 * x).clamp(-1.0, 1.0))),
    ] {
        assert_timed(Table::of(&samples).assert_verdict("fail"), 3.7, 1.3);
    }
}

#[test]
fn bounce_is_no_dash_but_widens_the_uncertainty() {
    for (seconds, verdict) in [(4.0, "pass"), (3.796, "uncertain")] {
        let bounce = [CLOSED, silence(0.0015)].repeat(4);
        let cycle = [bounce, dashes(1, seconds, 1.0)].concat();
        Table::of(&contacts(&cycle.repeat(12), 5.0))
            .assert_verdict(verdict)
            .assert_reads("dash_count", 12.0, 0.0);
    }
}

#[test]
fn a_dirty_contact_that_opens_within_a_dash_fails() {
    for open_seconds in [0.002, 0.05] {
        let mut keyed = dashes(12, 4.0, 1.0);
        keyed.splice(
            10..11,
            [dashes(1, 2.0, open_seconds), dashes(1, 2.0, 0.0)].concat(),
        );
        Table::of(&contacts(&keyed, 5.0))
            .assert_verdict("fail")
            .assert_reads("dash_count", 13.0, 0.0);
    }
}

#[test]
fn contacts_that_the_recording_cuts_off_are_uncertain() {
    for corner_hz in [0.0, 5.0] {
        let keyed = contacts(&dashes(12, 4.0, 1.0), corner_hz);
        for cut in [&keyed[at(3.0)..], &keyed[..at(33.0)]] {
            let table = Table::of(cut);
            assert_eq!(table.assert_verdict("uncertain").0["waveform"], "contacts");
        }
    }
}

#[test]
fn clicks_and_the_edges_of_a_tone_are_not_contacts() {
    Table::of(&contacts(&[CLOSED, silence(4.0)].repeat(13), 0.0)).assert_verdict("no-alarm");
    for hz in [300.0, 1000.0, 2000.0] {
        let table = Table::of(&render(&[(hz, 4.0, 1.0), silence(1.0)].repeat(12)));
        assert_eq!(table.assert_verdict("pass").0["waveform"], "dashes");
    }
}

#[test]
#[ignore = "needs sox"]
fn contacts_from_sox_are_timed_at_a_sound_cards_rates() {
    let folder = tempfile::tempdir().unwrap();
    for (rate, filter) in [
        ("44100", ""),
        ("48000", ""),
        ("44100", "highpass -1 20"),
        ("48000", "highpass 5"),
    ] {
        let words = format!(
            "-R -r {rate} -n -b 16 keyer.wav synth 60 square 0.2 50 0 74 gain -8 pad 2 2 {filter}"
        );
        succeed(
            Command::new("sox")
                .args(words.split_whitespace())
                .current_dir(&folder),
        );
        let table = Table::of_file(&folder.path().join("keyer.wav"), &[]);
        assert_timed(table.assert_verdict("fail"), 3.7, 1.3);
    }
}
