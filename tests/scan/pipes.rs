//! Standard input and standard output.

use std::io::{BufRead, BufReader, Write};

use crate::common::{stderr, stdout};
use crate::recording::*;

const RAW: &str = "--raw f32le --rate 8000 -";

fn raw_alarm(after_seconds: f64) -> Vec<u8> {
    let samples = received(&alarm_between(2.0, after_seconds), RATE_HZ);
    samples.into_iter().flat_map(f32::to_le_bytes).collect()
}

#[test]
fn an_alarm_is_announced_while_the_pipe_is_still_open_and_ends_with_it() {
    let folder = TestFolder::new();
    let mut child = piped(&mut folder.command(&format!("--json {RAW}")))
        .spawn()
        .unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&raw_alarm(0.0)[..4 * 8000 * 10]).unwrap();

    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut next_line = || lines.next().unwrap().unwrap();
    assert!(next_line().starts_with(r#"{"event":"begin","id":1"#));
    drop(pipe);
    assert!(next_line().starts_with(r#"{"event":"end","id":1"#));
    let scanned = r#"{"event":"scanned","source":"-","seconds":10.0,"rate":8000,"channel_count":1,"summary":"standard input: 0:00:10 of audio"}"#;
    assert_eq!(next_line(), scanned);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_file_and_a_pipe_give_the_same_events() {
    let file = wav(&alarm_between(2.0, 9.0));
    let folder = TestFolder::with("in.wav", &file);
    let from_file = folder.detect("--json in.wav");
    assert_one_alarm(&from_file, 2.0);
    let from_pipe = folder.detect_piped("--json -", &file);
    assert_eq!(
        stdout(&from_pipe),
        stdout(&from_file)
            .replace("in.wav:", "standard input:")
            .replace("in.wav", "-")
    );
}

#[test]
fn a_header_is_believed_over_raw() {
    let file = wav(&alarm_between(2.0, 1.0));
    let output = TestFolder::new().detect_piped("--json --raw s16le --rate 48000 -", &file);
    assert_one_alarm(&output, 2.0);
    let warning =
        "standard input has a header, which was used instead of the stated format and rate";
    assert!(stderr(&output).contains(warning));
    assert_eq!(only(&output, "scanned")["warnings"][0], warning);
}

#[test]
fn raw_input_is_refused_without_a_usable_rate_and_so_is_an_empty_pipe() {
    let (folder, samples) = (TestFolder::new(), raw_alarm(0.0));
    assert_refused(&folder.detect_piped("--raw f32le -", &samples), &["--rate"]);
    assert_refused(&folder.detect_piped("-", &samples), &["--raw and --rate"]);
    assert_refused(
        &folder.detect_piped("--raw f32le --rate 48 -", &samples),
        &["48 Hz"],
    );
    assert_refused(&folder.detect_piped(RAW, b""), &["standard input is empty"]);
}

#[test]
fn the_scan_leaves_quietly_when_its_reader_has_gone() {
    let folder = TestFolder::new();
    let mut child = piped(&mut folder.command(&format!("--json {RAW}")))
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let (mut pipe, alarm) = (child.stdin.take().unwrap(), raw_alarm(20.0));
    assert!((0..100).any(|_| pipe.write_all(&alarm).is_err()));
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (stderr(&output).as_str(), output.status.code()),
        ("", Some(0))
    );
}
