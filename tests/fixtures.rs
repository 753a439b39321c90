//! The recordings in `testdata/` give their expected events and verdicts.

#![cfg(feature = "cli")]

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::{autoalarm, events, succeed};
use serde_json::{Map, Value};

const TESTDATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata");

fn expected() -> Map<String, Value> {
    serde_json::from_str(include_str!("../testdata/expected.json")).unwrap()
}

fn assert_near(found: &Value, wanted: &Value, tolerance: f64, name: &str) {
    let error = found.as_f64().unwrap() - wanted.as_f64().unwrap();
    assert!(error.abs() <= tolerance, "{name}: {found}, not {wanted}");
}

fn assert_detected(folder: &Path) {
    for (name, expected) in expected() {
        let output = autoalarm()
            .args(["detect", "--json"])
            .arg(folder.join(&name))
            .output()
            .unwrap();
        let (ends, alarms) = (
            events(&output, "end"),
            expected["alarms"].as_array().unwrap(),
        );
        assert_eq!(
            output.status.code(),
            Some(alarms.is_empty().into()),
            "{name}"
        );
        assert_eq!(
            [events(&output, "begin").len(), ends.len()],
            [alarms.len(); 2],
            "{name}"
        );
        let (suspects, expected_suspects) =
            (events(&output, "suspect"), expected["suspects"].as_array());
        assert_eq!(
            suspects.len(),
            expected_suspects.map_or(0, Vec::len),
            "{name}"
        );
        let suspects = suspects.iter().zip(expected_suspects.into_iter().flatten());
        for (end, alarm) in ends.iter().zip(alarms).chain(suspects) {
            assert_eq!(end["signal"], alarm["signal"], "{name}");
            assert_near(&end["start"], &alarm["start"], 0.6, &name);
            assert_near(&end["end"], &alarm["end"], 0.6, &name);
            for (tone, hz) in alarm["tones_hz"].as_array().unwrap().iter().enumerate() {
                // A tone that slides has no one pitch.
                let slide_hz = alarm["slide_hz"].as_f64().unwrap_or(0.0);
                assert_near(&end["tones_hz"][tone], hz, 2.0 + slide_hz / 6.0, &name);
            }
        }
    }
}

fn assert_verified(folder: &Path) {
    for (name, expected) in expected() {
        let output = autoalarm()
            .args(["verify", "--json"])
            .arg(folder.join(&name))
            .output()
            .unwrap();
        assert_eq!(
            events(&output, "verified")[0]["verdict"],
            expected["verdict"],
            "{name}"
        );
    }
}

#[test]
fn detect_reports_the_expected_alarms() {
    assert_detected(TESTDATA.as_ref());
}

#[test]
fn verify_gives_the_expected_verdicts() {
    assert_verified(TESTDATA.as_ref());
}

#[test]
fn every_recording_has_an_expectation_and_all_fit_in_3_mb() {
    let mut bytes = 0;
    for entry in fs::read_dir(TESTDATA).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        assert!(
            !name.ends_with(".wav") || expected().contains_key(&name),
            "{name}"
        );
        bytes += entry.metadata().unwrap().len();
    }
    assert!(bytes < 3_000_000, "{bytes} bytes");
}

#[test]
#[ignore = "needs sox"]
fn the_script_remakes_the_recordings() {
    let folder = tempfile::tempdir().unwrap();
    let mut script = Command::new(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/scripts/make-testdata"
    ));
    succeed(
        script
            .arg(folder.path())
            .env("AUTOALARM", autoalarm().get_program()),
    );
    assert_verified(folder.path());
    assert_detected(folder.path());
}
