//! The release's flags, exit statuses, JSON fields and hook variables.

use std::process::{Command, Output};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::common::{autoalarm, events, stdout, succeed};

const SHIP: &str =
    "--name Heron --call-sign WXY1234 --mmsi 366123456 --position 45.4,13.1 --nature sinking";
const ALARM_FIELDS: &str = "event:text id:count signal:text source:text start:real at:real \
    snr_db:real tones_hz:list";
const MESSAGE_FIELDS: &str = "event:text signal:text source:text channels:list start:real end:real \
    text:text kind:text from:text casualty:text";

/// A folder with `in.wav` in it, made by `generate` from these arguments.
fn generated(arguments: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let arguments = format!("generate {arguments} --rate 8000 -o in.wav");
    succeed(&mut command(&folder, &arguments));
    folder
}

fn command(folder: &TempDir, arguments: &str) -> Command {
    let mut command = autoalarm();
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn run(folder: &TempDir, arguments: &str) -> Output {
    command(folder, arguments).output().unwrap()
}

/// Checks for each `name:type` in the lists.
#[track_caller]
fn assert_fields(event: &Value, lists: &[&str]) {
    for field in lists.iter().flat_map(|list| list.split(' ')) {
        let (name, expected) = field.split_once(':').unwrap();
        let found = match &event[name] {
            Value::Null => "nothing",
            Value::Bool(_) => "truth",
            Value::Number(number) if number.is_u64() => "count",
            Value::Number(_) => "real",
            Value::String(_) => "text",
            Value::Array(_) => "list",
            Value::Object(_) => "object",
        };
        assert_eq!(found, expected, "{name} in {event}");
    }
}

#[test]
fn every_flag_and_choice_is_still_offered() {
    for line in include_str!("flags.txt").lines() {
        let (path, words) = line.split_once(':').unwrap();
        let (commands, signal) = path.split_once(' ').unwrap_or((path, ""));
        for command in commands.split('|') {
            let arguments = format!("{command} {signal} --help");
            let help = stdout(&succeed(autoalarm().args(arguments.split_whitespace())));
            let offered: Vec<&str> = help.split([' ', ',', ']', ':', '\n']).collect();
            for word in words.split_whitespace() {
                assert!(offered.contains(&word), "{arguments} has lost {word}");
            }
        }
    }
}

#[test]
fn exit_statuses_follow_grep() {
    let folder = generated("radiotelephone --duration 30 --pad 1");
    for (arguments, status) in [
        ("generate test-tone --rate 8000 -o tone.wav", 0),
        ("generate radiotelephone --duration 5 -o short.wav", 2),
        ("detect in.wav", 0),
        ("detect tone.wav", 1),
        ("detect in.wav missing.wav", 2),
        ("detect --no-such-flag in.wav", 2),
        ("verify in.wav", 0),
        ("verify tone.wav", 1),
        ("verify missing.wav", 2),
        ("script morse SOS", 0),
        ("script distress", 2),
        ("listen --device no-such-card", 2),
        ("play test-tone --device no-such-card", 2),
    ] {
        let found = run(&folder, arguments).status.code();
        assert_eq!(found, Some(status), "{arguments}");
    }
}

#[test]
fn alarms_scans_and_faults_have_their_fields() {
    let folder = generated("radiotelephone --duration 30 --pad 1");
    let arguments = "detect --json --record . --plot . --raw u8 --rate 8000 in.wav missing.wav";
    let output = run(&folder, arguments);
    let alarm = format!("{ALARM_FIELDS} channels:list clip:text");
    let scanned = "source:text seconds:real rate:count channel_count:count warnings:list";
    for (name, lists) in [
        ("begin", &[&*alarm, "end:nothing"][..]),
        ("end", &[&alarm, "end:real plot:text"]),
        ("scanned", &[scanned]),
        ("fault", &["source:text at:real reason:text hint:text"]),
    ] {
        assert_fields(&events(&output, name)[0], lists);
    }
    let output = run(&folder, "listen --json --self-test --device no-such-card");
    let self_test = &events(&output, "self-test")[0];
    assert_fields(self_test, &[ALARM_FIELDS, "utc:text"]);
}

#[test]
fn messages_have_their_fields() {
    let dsc = "band:text centre_hz:real format:text symbols:list nature:text position:text \
        latitude:real longitude:real time:text follow_up:text";
    for (mode, options, own_fields) in [
        ("morse", "--immediate", "wpm:real pitch_hz:real snr_db:real"),
        ("telex", "--pad 2", "lost_characters:count centre_hz:real"),
        ("dsc", "--band vhf --time 12:52 --pad 185", dsc),
    ] {
        let folder = generated(&format!("distress {SHIP} --mode {mode} {options}"));
        let output = run(&folder, "detect --json --read all in.wav");
        let message = &events(&output, "message")[0];
        assert_fields(message, &[MESSAGE_FIELDS, own_fields]);
        assert_eq!([&message["signal"], &message["kind"]], [mode, "distress"]);
        if mode == "dsc" {
            let unanswered = &events(&output, "unacknowledged")[0];
            assert_fields(unanswered, &[MESSAGE_FIELDS, own_fields, "at:real"]);
        }
    }
}

#[test]
fn a_verification_has_its_fields() {
    let folder = generated("radiotelegraph --pad 1");
    let table = &events(&run(&folder, "verify --json in.wav"), "verified")[0];
    let fields = "source:text conforms:truth signal:text channel:count start:real end:real \
        snr_db:real verdict:text rows:list notes:list";
    assert_fields(table, &[fields]);
    assert_fields(&table["auto_alarm"], &["rings:text at:real"]);
    let row = "quantity:text unit:text worst:real mean:real uncertainty:real verdict:text";
    assert_fields(&table["rows"][1], &[row]);
    let limit = json!({"min": 3.8, "max": 4.2, "rule": "former 80.261"});
    assert_eq!(table["rows"][1]["limit"], limit);

    let nothing = &events(&run(&folder, "verify --json --to 1 in.wav"), "verified")[0];
    assert_eq!(nothing["verdict"], "no-alarm");
    assert_fields(nothing, &["conforms:truth signal:nothing rows:list"]);
}

#[test]
#[cfg(unix)]
fn a_hook_gets_each_field_as_a_variable_and_a_clip_that_it_can_open() {
    let folder = generated("radiotelephone --duration 30 --pad 1");
    let hook = r#"sh -c 'test -s "${AUTOALARM_CLIP:-in.wav}" && env >$AUTOALARM_EVENT'"#;
    let mut detect = command(&folder, "detect --json --record . in.wav gone.wav --exec");
    let output = detect.arg(hook).output().unwrap();
    for name in ["begin", "fault"] {
        let environment = std::fs::read_to_string(folder.path().join(name)).unwrap();
        let variable = |name: &str| {
            let prefix = format!("AUTOALARM_{}=", name.to_uppercase());
            let mut lines = environment.lines();
            lines.find_map(|line| line.strip_prefix(&prefix)).unwrap()
        };
        let event = &events(&output, name)[0];
        assert_eq!(variable("json").parse::<Value>().unwrap(), *event);
        for (field, value) in event.as_object().unwrap() {
            let plain = value.to_string().replace(['"', '[', ']'], "");
            assert_eq!(variable(field), plain, "{field}");
        }
    }
}
