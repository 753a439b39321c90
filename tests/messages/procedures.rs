//! The order and timing of what is sent, and what comes back when it is received.

use std::io::Read;
use std::process::Stdio;

use serde_json::Value;

use crate::common::{stdout, succeed};
use crate::{audio, command, script};

const EVERYONE: &str = "--call-sign WZ2 --name Harbour_Radio";

/// Each message, the options that it needs, and the casualty that it names.
const MESSAGES: [(&str, &str, Option<&str>); 13] = [
    ("distress", "--position 45N_13E --nature fire", Some("WZ2")),
    ("acknowledge", "--casualty KX7 --speed 9", Some("KX7")),
    (
        "relay",
        "--casualty KX7 --casualty-name Blue_Heron --position 45N_13E",
        Some("KX7"),
    ),
    ("silence", "", None),
    ("silence", "--other-station", None),
    (
        "resume",
        "--casualty KX7 --casualty-name Blue_Heron",
        Some("KX7"),
    ),
    ("resume", "--casualty KX7 --limited", Some("KX7")),
    ("urgency", "--text no_rudder", None),
    ("urgency", "--cancel", None),
    ("safety", "--text buoy_unlit", None),
    ("overboard", "--position 45N_13E", None),
    ("cyclone", "--text moving_north", None),
    ("cancel", "--mmsi 999123456", Some("WZ2")),
];

/// The `begin` and `message` events of what a `generate` line sends.
fn received(line: &str, readers: &str) -> Vec<Value> {
    let mut sender = command(&format!("generate {line} --rate 8000 -o -"))
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let output = succeed(
        command(&format!("detect --json --read {readers} -")).stdin(sender.stdout.take().unwrap()),
    );
    assert!(sender.wait().unwrap().success());
    let events = stdout(&output)
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect::<Vec<Value>>();
    events
        .into_iter()
        .filter(|event| event["event"] == "begin" || event["event"] == "message")
        .collect()
}

/// The start and the length in seconds of each stretch of sound.
fn marks(samples: &[f32]) -> Vec<(f64, f64)> {
    let sounding: Vec<bool> = samples
        .chunks(40)
        .map(|block| block.iter().any(|sample| sample.abs() > 0.5))
        .collect();
    let mut seconds = 0.0;
    let runs = sounding.chunk_by(|a, b| a == b).filter_map(|run| {
        let length = run.len() as f64 / 200.0;
        seconds += length;
        run[0].then_some((seconds - length, length))
    });
    runs.collect()
}

fn longest_silence(marks: &[(f64, f64)]) -> f64 {
    marks
        .windows(2)
        .map(|pair| pair[1].0 - pair[0].0 - pair[0].1)
        .fold(0.0, f64::max)
}

#[test]
fn only_four_messages_follow_an_alarm() {
    for (name, options, _) in MESSAGES {
        let is_allowed = ["distress", "relay", "overboard", "cyclone"].contains(&name);
        for (mode, alarm) in [
            ("voice", "1. Radiotelephone alarm"),
            ("morse", "1. Radiotelegraph alarm"),
        ] {
            let script = script(&format!("{name} {options} {EVERYONE} --mode {mode}"));
            assert_eq!(
                (script.contains(alarm), script.contains("alarm")),
                (is_allowed, is_allowed),
                "{script}"
            );
        }
    }
}

#[test]
fn morse_distress_has_the_six_steps_of_80_319() {
    let sent = |option| {
        marks(&audio(&mut command(&format!(
            "generate distress --mode morse --call-sign EE {option}"
        ))))
    };
    let (whole, immediate) = (sent(""), sent("--immediate"));
    let shape = |marks: &[(f64, f64)]| -> String {
        let symbol = |&(_, seconds): &(f64, f64)| match seconds {
            0.09..0.11 => '.',
            0.29..0.31 => '-',
            3.98..4.02 => 'A',
            10.0..15.0 => 'D',
            _ => '?',
        };
        marks.iter().map(symbol).collect()
    };
    let call = "...---...".repeat(3) + "-..." + "......";
    let last_four_steps = format!("{call}...---.....DD..");
    assert_eq!(shape(&immediate), last_four_steps);
    assert_eq!(
        shape(&whole),
        format!("AAAAAAAAAAAA{call}{last_four_steps}")
    );
    let around_the_wait = &whole[11 + call.len()..][..2];
    assert!((longest_silence(around_the_wait) - 120.0).abs() < 0.02);
}

#[test]
fn morse_waits_two_minutes_after_the_alarm_where_the_rules_say() {
    for (message, waits) in [
        ("overboard", true),
        ("cyclone", true),
        ("relay --wait", true),
        ("relay", false),
    ] {
        let marks = marks(&audio(&mut command(&format!(
            "generate {message} --mode morse --call-sign WZ2"
        ))));
        assert_eq!(
            (longest_silence(&marks[11..13]) - 120.0).abs() < 0.02,
            waits,
            "{message}"
        );
    }
}

#[test]
fn a_repeated_voice_call_has_its_alarm_again_as_80_320_asks() {
    assert!(
        script("distress --call-sign KX7 --repeat-every 2min")
            .contains("Listen for 120 s, then repeat from step 1")
    );
    assert!(script("overboard --call-sign KX7 --repeat-every 60").contains("repeat from step 2"));
}

#[test]
fn repetition_goes_on_until_the_listener_leaves() {
    let mut sender = command("generate morse T --repeat-every 1 --rate 8000 --level 0 -o -")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut bytes = vec![0; 2 * 8000 * 19];
    sender
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut bytes)
        .unwrap();
    assert!(sender.wait().unwrap().success());
    let header = bytes.windows(4).position(|id| id == b"data").unwrap() + 8;
    let sample = |&pair| f32::from(i16::from_le_bytes(pair)) / 32768.0;
    let samples: Vec<f32> = bytes[header..].as_chunks().0.iter().map(sample).collect();
    assert_eq!(marks(&samples).len(), 10);
}

#[test]
fn every_form_is_recognized_when_it_comes_back() {
    for (name, options, casualty) in MESSAGES {
        for mode in ["morse", "telex"] {
            let events = received(&format!("{name} {options} {EVERYONE} --mode {mode}"), mode);
            let first = events
                .iter()
                .find(|event| event["event"] == "message")
                .unwrap();
            assert_eq!([&first["kind"], &first["from"]], [name, "WZ2"], "{first}");
            assert_eq!(first["casualty"].as_str(), casualty, "{first}");
        }
    }
}

#[test]
fn every_dsc_form_comes_back_and_as_nothing_else() {
    for (name, options) in [
        ("distress", ""),
        ("cancel", ""),
        ("relay", "--casualty-mmsi 999123456"),
        ("acknowledge", "--casualty-mmsi 999123456"),
    ] {
        for band in ["hf", "vhf"] {
            let events = received(
                &format!("{name} {options} --mode dsc --band {band} --mmsi 999654321 --pad 1"),
                "all",
            );
            assert!(!events.is_empty());
            for event in events {
                assert_eq!(
                    [&event["signal"], &event["kind"], &event["from"]],
                    ["dsc", name, "999654321"],
                    "{event}"
                );
            }
        }
    }
}

#[test]
fn a_faded_procedure_comes_back_as_the_alarm_and_its_messages_in_order() {
    for (seed, fading) in ["good", "moderate", "poor"].into_iter().enumerate() {
        let facts = "--call-sign KXQ7 --position 45_26N_013_07E --nature sinking";
        let events = received(
            &format!(
                "distress --mode morse {facts} --fading {fading} --snr 15 --seed {seed} --pad 10"
            ),
            "morse",
        );
        let [alarm, call, message, sign] = &events[..] else {
            panic!("{fading}: {events:#?}")
        };
        assert_eq!(alarm["signal"], "radiotelegraph");
        for distress in [call, message] {
            assert_eq!(
                [&distress["kind"], &distress["from"]],
                ["distress", "KXQ7"],
                "{distress}"
            );
        }
        let text = message["text"].as_str().unwrap();
        assert!(
            ["45.26", "NORTH", "013.07", "EAST", "SINKING"]
                .iter()
                .filter(|word| text.contains(*word))
                .count()
                >= 4,
            "{text}"
        );
        assert!(
            sign["start"].as_f64().unwrap() > message["end"].as_f64().unwrap() + 20.0,
            "{sign}"
        );
    }
}

#[test]
fn the_script_numbers_the_steps_as_80_319_does() {
    let script = script("distress --mode morse --call-sign KX7 --repeat-every 60");
    for line in [
        "2. Call",
        "     Listen, with",
        "3. Call",
        "6. Call sign",
        "repeat from step 3",
    ] {
        assert!(script.contains(line), "{script}");
    }
}
