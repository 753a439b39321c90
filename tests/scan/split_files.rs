//! `--join`, and what a folder scan does without it.

use std::ops::Range;

use serde_json::json;

use crate::common::{events, stderr, stdout};
use crate::recording::*;

/// These seconds of a recording whose alarm lasts from 25 s to 55 s.
fn piece(seconds: Range<usize>) -> Vec<u8> {
    let samples = received(&alarm_between(25.0, 25.0), RATE_HZ);
    let [from, to] = [seconds.start, seconds.end].map(|it| it * RATE_HZ as usize);
    wav_of(&[samples[from..to].to_vec()], RATE_HZ)
}

/// Their names sort against their times, and another frequency is recorded beside them.
const NAMES: [&str; 3] = [
    "in/audio_2182000Hz_23-59-20_28-02-2026.wav",
    "in/audio_2182000Hz_23-59-40_28-02-2026.wav",
    "in/audio_2182000Hz_00-00-00_01-03-2026.wav",
];

fn split_at_midnight() -> TestFolder {
    let folder = TestFolder::with("in/notes.txt", b"a quiet night");
    for (name, seconds) in NAMES.into_iter().zip([0..20, 20..40, 40..80]) {
        folder.write(name, &piece(seconds));
        folder.write(name.replace("2182", "4125"), &piece(0..20));
    }
    folder
}

#[test]
fn an_alarm_that_crosses_files_is_one_alarm_with_one_clip() {
    let folder = split_at_midnight();
    let output = folder.detect("--json --join --time-zone utc --record clips --record-after 10 in");
    let end = assert_one_alarm(&output, 25.0);
    assert_utc(&end, "start_utc", "2026-02-28T23:59:45Z");
    assert_eq!([&end["source"], &end["file"]], [NAMES[0], NAMES[1]]);
    assert_eq!(number(&end, "file_start").round(), 5.0);
    assert_eq!(number(&end, "frequency_hz"), 2_182_000.0);
    let clip = hound::WavReader::open(folder.path(end["clip"].as_str().unwrap())).unwrap();
    assert_eq!((f64::from(clip.duration()) / 8000.0).round(), 50.0);

    let scanned = events(&output, "scanned");
    assert_eq!((scanned.len(), &scanned[0]["files"]), (2, &json!(NAMES)));
    let said = stderr(&output);
    assert!(
        said.contains("scanned 6 files") && !said.contains("warning") && !said.contains("--join"),
        "{said}"
    );
    let text = stdout(&folder.detect("--join --time-zone utc in"));
    assert!(
        text.contains(&format!(
            "(2026-02-28T23:59:45Z, 0:00:05 into {})",
            NAMES[1]
        )),
        "{text}"
    );
}

#[test]
fn joined_files_have_one_label_track_and_a_second_recording_is_refused() {
    let folder = split_at_midnight();
    let output = folder.detect(&format!("--join --labels {}", NAMES.join(" ")));
    let track = stdout(&output);
    let times = track.split('\t').take(2);
    let times = Vec::from_iter(times.map(|it| it.parse::<f64>().unwrap().round()));
    assert_eq!((times, output.status.code()), (vec![25.0, 55.0], Some(0)));

    let output = folder.detect("--join --labels in");
    assert_refused(&output, &["4125000Hz_23-59-20", "starts a second"]);
    assert_eq!(stdout(&output), track);
}

#[test]
fn joining_is_suggested_only_when_files_abut() {
    let folder = split_at_midnight();
    assert_eq!(
        stderr(&folder.detect("in")).matches("give --join").count(),
        1
    );
    let other_frequency = NAMES[1].replace("2182", "4125");
    let apart = folder.detect(&format!("{} {} {other_frequency}", NAMES[0], NAMES[2]));
    assert!(!stderr(&apart).contains("--join"), "{}", stderr(&apart));
}

#[test]
fn a_real_gap_is_kept_and_a_long_one_or_an_overlap_starts_a_new_recording() {
    for (second, start_seconds, utc, warning) in [
        (
            "20260301T020100Z",
            65.0,
            "2026-03-01T02:01:05Z",
            Some("40 s of gaps"),
        ),
        ("20260401T020100Z", 5.0, "2026-04-01T02:01:05Z", None),
        (
            "20260301T020010Z",
            5.0,
            "2026-03-01T02:00:15Z",
            Some("was not joined"),
        ),
    ] {
        let folder = TestFolder::with("in/20260301T020000Z.wav", &piece(0..20));
        folder.write(format!("in/{second}.wav"), &piece(20..60));
        let output = folder.detect("--json --join in");
        assert_utc(&assert_one_alarm(&output, start_seconds), "start_utc", utc);
        let said = stderr(&output);
        assert!(
            warning.map_or(!said.contains("warning"), |it| said.contains(it)),
            "{said}"
        );
    }
}

#[test]
fn two_receivers_whose_names_give_no_frequency_are_kept_apart() {
    let folder = TestFolder::with("in/mf_20260301T020000Z.wav", &piece(0..40));
    folder.write("in/mf_20260301T020040Z.wav", &piece(40..60));
    folder.write("in/vhf_20260301T020000Z.wav", &piece(0..20));
    folder.write("in/vhf_20260301T020020Z.wav", &piece(60..80));
    assert_one_alarm(&folder.detect("--json --join in"), 25.0);
}

#[test]
fn numbered_files_are_joined_by_number_and_take_a_start_time() {
    let folder = TestFolder::with("in/part9.wav", &piece(0..20));
    folder.write("in/part10.wav", &piece(20..40));
    folder.write("in/part11.wav", &piece(40..60));
    let output = folder.detect("--json --join --start-time 2026-03-01T02:00Z in");
    assert_utc(
        &assert_one_alarm(&output, 25.0),
        "start_utc",
        "2026-03-01T02:00:25Z",
    );
}

#[test]
fn a_file_that_cannot_be_read_fails_and_those_after_it_are_still_scanned() {
    let folder = TestFolder::with("in/20260301T020000Z.wav", &piece(0..10));
    folder.write("in/20260301T020010Z.wav", b"RIFF\0\0\0\0WAVE");
    folder.write("in/20260301T020020Z.wav", &piece(20..60));
    let output = folder.detect("--json --join in");
    assert_refused(&output, &["020010Z.wav is damaged"]);
    assert_utc(&only(&output, "end"), "start_utc", "2026-03-01T02:00:25Z");
    assert_eq!(events(&output, "scanned").len(), 2);
}

#[test]
fn a_folder_scan_skips_clips_unless_they_are_all_that_it_holds() {
    let folder = TestFolder::with("in/night.wav", &piece(20..60));
    let clip = only(&folder.detect("--json --record in/clips in"), "end")["clip"].clone();
    std::fs::rename(
        folder.path(clip.as_str().unwrap()),
        folder.path("in/clips/kept.wav"),
    )
    .unwrap();
    folder.write("in/clips/old-0h00m05s-radiotelephone-2.wav", &piece(20..60));

    let output = folder.detect("--json in");
    assert_eq!(only(&output, "end")["source"], "in/night.wav");
    assert!(stderr(&output).contains("2 clips passed over"));
    assert_eq!(events(&folder.detect("--json in/clips"), "end").len(), 2);
}
