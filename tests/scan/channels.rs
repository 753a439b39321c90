//! Each channel is examined on its own, and one alarm is reported once.

use autoalarm::station::monitor::{Monitor, Options, Report};
use serde_json::json;

use crate::common::events;
use crate::recording::*;

fn alarm_at(start_seconds: f64, seconds: f64) -> Vec<f32> {
    received(
        &alarm_between(start_seconds, seconds - start_seconds - ALARM_SECONDS),
        RATE_HZ,
    )
}

#[test]
fn an_alarm_in_anti_phase_is_one_alarm_on_both_channels() {
    let left = alarm_at(2.0, 34.0);
    let right = left.iter().map(|sample| -sample).collect();
    let output =
        TestFolder::with("in.wav", &wav_of(&[left, right], RATE_HZ)).detect("--json in.wav");
    assert_eq!(assert_one_alarm(&output, 2.0)["channels"], json!([1, 2]));
    assert_eq!(only(&output, "begin")["channels"], json!([1, 2]));
}

#[test]
fn an_alarm_on_the_last_of_64_channels_is_found() {
    let alarm = alarm_at(1.0, 31.0);
    let mut channels = vec![vec![0.0; alarm.len()]; 63];
    channels.push(alarm);
    let output = TestFolder::new().detect_piped("--json -", &wav_of(&channels, RATE_HZ));
    assert_eq!(assert_one_alarm(&output, 1.0)["channels"], json!([64]));
}

#[test]
fn alarms_at_different_times_on_two_channels_are_two_and_either_can_be_picked() {
    let folder = TestFolder::with(
        "in.wav",
        &wav_of(&[alarm_at(2.0, 80.0), alarm_at(45.0, 80.0)], RATE_HZ),
    );
    let ends = events(&folder.detect("--json in.wav"), "end");
    let found: Vec<_> = ends
        .iter()
        .map(|end| json!([end["id"], end["channels"]]))
        .collect();
    assert_eq!(found, [json!([1, [1]]), json!([2, [2]])]);

    assert_one_alarm(&folder.detect("--json --channel left in.wav"), 2.0);
    let right = assert_one_alarm(&folder.detect("--json --channel 2 in.wav"), 45.0);
    assert_eq!(right["channels"], json!([2]));
    assert_refused(
        &folder.detect("--channel 3 in.wav"),
        &["in.wav", "no channel 3"],
    );
    assert_refused(&folder.detect("--channel 0 in.wav"), &["a number from 1"]);
}

#[test]
fn reports_are_the_same_however_the_frames_are_split() {
    let (left, right) = (alarm_at(2.0, 45.0), alarm_at(2.1, 45.0));
    let frames: Vec<f32> = left
        .iter()
        .zip(&right)
        .flat_map(|(&l, &r)| [l, r])
        .collect();
    let reports = |frames_at_once: usize| -> Vec<Report> {
        let mut monitor = Monitor::new("test", RATE_HZ, 2, &Options::default()).unwrap();
        let pieces = frames.chunks(2 * frames_at_once);
        let mut reports: Vec<_> = pieces.flat_map(|piece| monitor.process(piece)).collect();
        reports.extend(monitor.finish());
        reports
    };
    let whole = reports(frames.len());
    assert_eq!(whole.len(), 2);
    for frames_at_once in [1, 7, 999, 1001, 32_768] {
        assert_eq!(reports(frames_at_once), whole);
    }
}
