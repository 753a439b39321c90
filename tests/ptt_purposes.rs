//! The binary allows exactly the pairs of purpose and signal that the manual's table lists.

#![cfg(all(feature = "cli", target_os = "linux"))]

mod common;

use common::{autoalarm, stderr};

const MANUAL: &str = include_str!("../docs/transmitting.md");
const REAL_PURPOSES: [&str; 5] = ["distress", "urgency", "safety", "overboard", "cyclone"];

/// Each thing that can be sent, and the cell of the table that says what allows it.
fn table() -> Vec<(&'static str, &'static str)> {
    let rows = MANUAL
        .lines()
        .skip_while(|line| !line.starts_with("| What is sent"));
    rows.take_while(|line| line.starts_with('|'))
        .flat_map(|row| {
            let (sent, allowing) = row[1..].split_once('|').unwrap();
            let names = sent.split('`').skip(1).step_by(2);
            names.map(move |name| (name, allowing))
        })
        .collect()
}

/// A command line that sends `name`.
fn sending(name: &str) -> String {
    let facts = match name {
        "radiotelephone" | "radiotelegraph" | "navigational-warning" | "test-tone" => "",
        "morse" | "telex" => "TEST",
        "acknowledge" | "relay" | "resume" => "--mode morse --call-sign AB1C --casualty DE2F",
        "urgency" | "safety" | "overboard" | "cyclone" => {
            "--mode morse --call-sign AB1C --text TEST"
        }
        _ => "--mode morse --call-sign AB1C",
    };
    format!("{name} {facts}")
}

/// With no sound card, a transmission that is allowed gets as far as looking for one.
fn is_allowed(words: &str) -> bool {
    let mut play = autoalarm();
    play.arg("play").args(words.split_whitespace());
    let output = play.env("ALSA_CONFIG_PATH", "/dev/null").output().unwrap();
    let said = stderr(&output);
    let allowed = said.contains("cannot open the sound card");
    assert_eq!(output.status.code(), Some(2));
    assert!(
        allowed || said.contains("--purpose dummy-load"),
        "{words}: {said}"
    );
    allowed
}

#[test]
fn every_pair_of_purpose_and_signal_is_allowed_or_refused_as_the_manual_says() {
    for (name, allowing) in table() {
        let words = format!("{} --ptt vox", sending(name));
        assert_eq!(is_allowed(&words), allowing.contains("or none"), "{name}");
        assert!(
            is_allowed(&format!("{words} --purpose dummy-load")),
            "{name}"
        );
        for purpose in REAL_PURPOSES {
            let allowed = is_allowed(&format!("{words} --purpose {purpose}"));
            assert_eq!(allowed, allowing.contains(purpose), "{name} for {purpose}");
        }
    }
}

#[test]
fn the_table_has_everything_that_play_can_send() {
    let help = common::stdout(&common::succeed(autoalarm().args(["play", "-h"])));
    let listed = help.lines().skip_while(|line| *line != "Signals:").skip(1);
    let mut offered: Vec<_> = listed
        .take_while(|line| !line.is_empty())
        .filter_map(|line| line[2..].split(' ').next().filter(|name| !name.is_empty()))
        .collect();
    let mut tabled: Vec<_> = table().into_iter().map(|(name, _)| name).collect();
    offered.sort_unstable();
    tabled.sort_unstable();
    assert_eq!(tabled, offered);
    assert!(tabled.contains(&"radiotelephone"));
}

#[test]
fn the_mode_makes_no_difference() {
    for mode in ["dsc --band hf", "dsc --band vhf", "telex"] {
        let words = format!("distress --call-sign AB1C --mmsi 123456789 --mode {mode} --ptt vox");
        assert!(is_allowed(&format!("{words} --purpose distress")), "{mode}");
        assert!(!is_allowed(&format!("{words} --purpose urgency")), "{mode}");
        assert!(!is_allowed(&words), "{mode}");
    }
}

#[test]
fn only_a_dummy_load_allows_a_signal_outside_the_rules() {
    let words = "radiotelephone --duration 5 --off-spec --ptt vox --purpose";
    assert!(is_allowed(&format!("{words} dummy-load")));
    for purpose in REAL_PURPOSES {
        assert!(!is_allowed(&format!("{words} {purpose}")), "{purpose}");
    }
}

#[test]
fn only_a_dummy_load_allows_practice_audio() {
    for practice in [
        "--snr 10",
        "--fading good",
        "--mistune 50",
        "--snr 9 --static 1",
        "--pad 1",
        "--seed 1",
    ] {
        let words = format!("radiotelephone {practice}");
        assert!(is_allowed(&words), "{words}");
        assert!(is_allowed(&format!(
            "{words} --ptt vox --purpose dummy-load"
        )));
        assert!(!is_allowed(&format!(
            "{words} --ptt vox --purpose distress"
        )));
        assert!(!is_allowed(&format!("{words} --purpose distress")));
        assert!(!is_allowed(&format!("test-tone {practice} --ptt vox")));
    }
}

#[test]
fn without_a_transmitter_no_purpose_is_needed() {
    assert!(is_allowed("radiotelephone"));
    assert!(is_allowed("radiotelephone --duration 5 --off-spec"));
}
