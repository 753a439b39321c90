//! `verify --live`, and a pipe that is interrupted.

use autoalarm::channel::Channel;

use crate::bench::{
    LOWER, Table, Tone, UPPER, contacts, dashes, noisy, render, silence, through, wav,
};
use crate::common::{autoalarm, events, stdout, succeed};

/// The reading for each half second, the first being at 0.5 s.
fn readings(frames: &[f32], channels: u16) -> Vec<Table> {
    let file = wav(frames, channels);
    let output = succeed(
        autoalarm()
            .args(["verify", "--live", "--json"])
            .arg(file.path()),
    );
    events(&output, "reading").into_iter().map(Table).collect()
}

fn between(readings: &[Table], from_seconds: f64, to_seconds: f64) -> &[Table] {
    &readings[(2.0 * from_seconds) as usize - 1..(2.0 * to_seconds) as usize]
}

#[test]
fn two_tones_are_read_twice_a_second_and_a_change_shows_within_one() {
    let off = [
        (2250.0, 0.27, 1.0),
        silence(0.01),
        (1290.0, 0.21, 0.5),
        silence(0.01),
    ];
    let tones = [
        off.repeat(10),
        [UPPER, LOWER].repeat(10),
        vec![silence(3.0)],
    ]
    .concat();
    let all = readings(&noisy(&tones, 25.0), 1);
    for (reading, count) in all.iter().zip(1..) {
        assert_eq!(reading.0["at"], 0.5 * f64::from(count));
    }
    for reading in between(&all, 2.0, 6.0) {
        reading
            .assert_reads("upper_tone", 2250.0, 0.5)
            .assert_reads("lower_tone", 1290.0, 0.5)
            .assert_reads("upper_tone_length", 270.0, 1.0)
            .assert_reads("lower_tone_length", 210.0, 1.0)
            .assert_reads("upper_tone_level", -24.1, 0.2)
            .assert_reads("lower_tone_level", -30.1, 0.2)
            .assert_reads("gap", 10.0, 1.0)
            .assert_reads("level_difference", 6.02, 0.2);
        assert_eq!(reading.row("upper_tone")["verdict"], "fail");
    }
    for reading in between(&all, 7.0, 11.0) {
        reading
            .assert_reads("upper_tone", 2200.0, 0.5)
            .assert_reads("lower_tone_length", 250.0, 1.0);
        assert_eq!(reading.row("upper_tone")["verdict"], "pass");
    }
    for silent in between(&all, 0.5, 0.5)
        .iter()
        .chain(between(&all, 13.5, 14.5))
    {
        assert_eq!(silent.0["rows"], serde_json::json!([]));
    }
}

#[test]
fn a_tone_is_followed_while_its_trimmer_turns() {
    // 20 Hz a second, for longer than is remembered.
    let glide: Vec<Tone> = (0..2000)
        .map(|n| (2000.0 + 0.2 * f64::from(n), 0.01, 1.0))
        .collect();
    for reading in between(&readings(&noisy(&glide, 25.0), 1), 2.0, 21.0) {
        let now_hz = 2000.0 + 20.0 * (reading.0["at"].as_f64().unwrap() - 1.0);
        reading
            .assert_reads("pitch", now_hz - 5.0, 3.0)
            .assert_reads("level", -24.1, 0.2);
    }
}

#[test]
fn the_latest_whole_dash_and_space_are_read_from_a_tone_or_from_contacts() {
    let keyed = [dashes(3, 3.7, 1.3), dashes(3, 4.1, 0.9)].concat();
    let bare = through(Channel::new(1).noise(40.0), contacts(&keyed, 5.0));
    for samples in [noisy(&keyed, 25.0), bare] {
        let all = readings(&samples, 1);
        for (from, to, dash, space) in [(7.0, 19.5, 3.7, 1.3), (21.5, 31.0, 4.1, 0.9)] {
            for reading in between(&all, from, to) {
                reading
                    .assert_reads("dash_length", dash, 0.0021)
                    .assert_reads("space_length", space, 0.0021);
            }
        }
    }
}

#[test]
fn the_loudest_channel_is_read_and_not_its_crosstalk() {
    let mono = render(&[UPPER, LOWER].repeat(6));
    let stereo = Vec::from_iter(mono.iter().flat_map(|&x| [0.01 * x, x]));
    let all = readings(&stereo, 2);
    assert_eq!(
        all[5].assert_reads("upper_tone_level", -24.1, 0.1).0["channel"],
        2
    );
}

#[test]
fn a_line_says_which_way_to_turn() {
    let file = wav(
        &render(&[(2250.0, 0.25, 1.0), (1300.0, 0.22, 1.0)].repeat(6)),
        1,
    );
    let text = stdout(&succeed(
        autoalarm().args(["verify", "--live"]).arg(file.path()),
    ));
    let lines = Vec::from_iter(text.lines());
    assert_eq!(lines[0], "0:00:00.5  no signal");
    for words in [
        "0:00:03.0 | 2250.0 Hz HIGH ",
        " | 1300.0 Hz 2",
        " ms LOW -24.1 dBFS | gap ",
    ] {
        assert!(lines[5].contains(words), "{text}");
    }
}

#[test]
#[cfg(unix)]
fn ctrl_c_on_a_pipe_measures_what_has_come() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    // A pipe holds less than the silence at the end, so the alarm is read once that is written.
    let tones = [crate::bench::cycles(&[UPPER, LOWER]), vec![silence(60.0)]].concat();
    let bytes = std::fs::read(wav(&render(&tones), 1)).unwrap();
    let mut command = autoalarm();
    command
        .args(["verify", "--json", "-"])
        .stdin(Stdio::piped());
    let mut verify = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut pipe = verify.stdin.take().unwrap();
    pipe.write_all(&bytes[..bytes.len() * 2 / 3]).unwrap();
    succeed(Command::new("sh").args(["-c", &format!("kill -s INT {}", verify.id())]));

    let output = verify.wait_with_output().unwrap();
    Table(events(&output, "verified").remove(0))
        .assert_verdict("pass")
        .assert_reads("duration", 31.0, 0.01);
    assert!(output.status.success() && crate::common::stderr(&output).starts_with("stopped: "));
}
