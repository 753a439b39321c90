//! Folders, failures, exit statuses and what is printed.

use std::process::Output;

use crate::common::{events, stderr, stdout};
use crate::recording::*;

fn sources(output: &Output, name: &str) -> Vec<String> {
    let source = |event: &serde_json::Value| event["source"].as_str().unwrap().replace('\\', "/");
    events(output, name).iter().map(source).collect()
}

#[test]
fn a_person_gets_one_line_an_alarm_and_a_summary() {
    let output = TestFolder::with("night.wav", &wav(&alarm_between(61.0, 9.0))).detect("night.wav");
    let line = stdout(&output);
    assert!(
        line.starts_with("night.wav: radiotelephone alarm from 0:01:01 to 0:01:31, SNR +2"),
        "{line}"
    );
    assert_eq!(line.lines().count(), 1);
    assert_eq!(
        stderr(&output),
        "scanned 1 file, 0:01:40 of audio: 1 alarm, 0 failures\n"
    );
    assert_eq!(output.status.code(), Some(0));
}

#[test]
fn finding_nothing_is_said_and_has_status_1() {
    let output = TestFolder::with("night.wav", &wav(&quiet(3.0))).detect("night.wav");
    assert_eq!(
        (stdout(&output).as_str(), output.status.code()),
        ("", Some(1))
    );
    assert!(stderr(&output).contains("no alarm found"));
}

#[test]
fn the_summary_of_a_fault_names_its_file_once() {
    let folder = TestFolder::with("a.wav", &wav(&quiet(1.0)));
    for (arguments, opening) in [
        ("--json lost.wav", "lost.wav: FAULT: it cannot be read: "),
        ("--json --channel 2 a.wav", "a.wav: FAULT: there is no "),
    ] {
        let fault = only(&folder.detect(arguments), "fault");
        let summary = fault["summary"].as_str().unwrap();
        assert!(summary.starts_with(opening), "{summary}");
    }
}

#[test]
fn labels_are_a_start_an_end_and_a_text_between_tabs() {
    let folder = TestFolder::with("a.wav", &wav(&alarm_between(4.0, 1.0)));
    let track = stdout(&folder.detect("--labels a.wav"));
    let [start, end, text] = track.trim_end().split('\t').collect::<Vec<_>>()[..] else {
        panic!("{track:?}");
    };
    assert_eq!(
        [start, end].map(|time| time.parse::<f64>().unwrap().round()),
        [4.0, 34.0]
    );
    assert!(text.starts_with("radiotelephone alarm"));
    assert_refused(&folder.detect("--labels a.wav a.wav"), &["one recording"]);
}

#[test]
fn a_folder_is_walked_in_order_by_content_and_other_files_are_passed_over() {
    let (folder, audio) = (TestFolder::new(), wav(&quiet(1.0)));
    for name in ["d/c.wav", "d/b/z.mp3", "d/a.txt", "d/b/deep/no-extension"] {
        folder.write(name, &audio);
    }
    folder.write("d/notes.txt", b"2182 kHz, all night");
    folder.write("d/empty.log", b"");
    folder.write("d/waterfall.png", b"\x89PNG\r\n\x1a\n");
    folder.write("d/._c.wav", b"\0\x05\x16\x07\0\x02\0\0");
    let output = folder.detect("--json d");
    let expected = ["d/a.txt", "d/b/deep/no-extension", "d/b/z.mp3", "d/c.wav"];
    assert_eq!(sources(&output, "scanned"), expected);
    assert!(stderr(&output).contains("0 failures, 4 other files passed over"));
    assert_eq!(output.status.code(), Some(1));
    assert_refused(&folder.detect("d/notes.txt"), &["d/notes.txt", "hint:"]);
}

#[test]
fn a_folder_with_no_audio_is_trouble() {
    assert_refused(
        &TestFolder::with("d/notes.txt", b"none").detect("d"),
        &["no audio file"],
    );
}

#[test]
fn bad_files_are_named_and_the_rest_are_still_scanned() {
    let folder = TestFolder::with("d/a.wav", &[0; 5000]);
    folder.write("d/b.wav", b"");
    folder.write("d/c.wav", &wav(&alarm_between(1.0, 1.0)));
    let output = folder.detect("--json missing.wav d");
    assert_one_alarm(&output, 1.0);
    assert_eq!(
        sources(&output, "fault"),
        ["missing.wav", "d/a.wav", "d/b.wav"]
    );
    assert_eq!(sources(&output, "scanned"), ["d/c.wav"]);
    assert_refused(
        &output,
        &["missing.wav cannot be read", "b.wav is empty", "3 failures"],
    );
}

#[test]
fn any_number_of_jobs_prints_the_same() {
    let folder = TestFolder::with("d/0.wav", &wav(&alarm_between(60.0, 1.0)));
    let short = wav(&quiet(1.0));
    for index in 1..9 {
        folder.write(
            format!("d/{index}.wav"),
            &short[..short.len() >> (2 * (index % 7))],
        );
    }
    let one = folder.detect("--json --jobs 1 d");
    assert_eq!(
        events(&one, "scanned").len() + events(&one, "fault").len(),
        9
    );
    for jobs in [2, 16] {
        assert_eq!(folder.detect(&format!("--json --jobs {jobs} d")), one);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_file_name_breaks_the_json_or_reaches_the_terminal_as_control_codes() {
    use std::os::unix::ffi::OsStrExt;
    let name = |bytes| std::ffi::OsStr::from_bytes(bytes);
    let folder = TestFolder::new();
    folder.write(
        name(b"d/\"a\n\x1b[2J\xc2\x9b\xff.wav"),
        &wav(&alarm_between(1.0, 1.0)),
    );
    folder.write(name(b"d/b\r\x07\xfe.wav"), b"RIFF");
    let json = folder.detect("--json --record clips d");
    assert_eq!(
        only(&json, "end")["source"],
        "d/\"a\n\x1b[2J\u{9b}\u{fffd}.wav"
    );
    for output in [json, folder.detect("d")] {
        let text = stdout(&output) + &stderr(&output);
        assert!(
            text.chars().all(|c| c == '\n' || !c.is_control()),
            "{text:?}"
        );
    }
}

#[test]
#[cfg(unix)]
fn links_that_loop_and_named_pipes_in_a_folder_do_not_hang_the_scan() {
    let folder = TestFolder::with("d/a.wav", &wav(&quiet(1.0)));
    folder.shell("ln -s . d/loop; mkfifo d/pipe.wav");
    assert_eq!(sources(&folder.detect("--json d"), "scanned"), ["d/a.wav"]);
}

#[test]
#[cfg(unix)]
fn the_command_runs_once_for_an_alarm_and_once_for_a_fault() {
    let folder = TestFolder::with("$(a).wav", &wav(&alarm_between(1.0, 1.0)));
    let hook = r#"sh -c 'echo "$AUTOALARM_SOURCE,$AUTOALARM_SIGNAL" >> "$AUTOALARM_EVENT"'"#;
    folder
        .command("$(a).wav gone.wav --exec")
        .arg(hook)
        .output()
        .unwrap();
    assert_eq!(folder.read("begin"), b"$(a).wav,radiotelephone\n");
    assert_eq!(folder.read("fault"), b"gone.wav,\n");
    assert!(!folder.path("end").exists());
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs script, from util-linux"]
fn a_terminal_gets_a_progress_bar_and_is_refused_as_input() {
    let folder = TestFolder::with("a.wav", &wav(&quiet(5.0)));
    let on_terminal = |arguments| {
        let script = format!("TERM=xterm script -qc '\"$AUTOALARM\" detect {arguments}' /dev/null");
        stdout(&folder.shell(&script))
    };
    assert!(on_terminal("a.wav").contains(" left"));
    assert!(on_terminal("-").contains("standard input is a terminal"));
}

#[test]
fn a_name_is_reported_as_it_is_whatever_words_it_holds() {
    let folder = TestFolder::new();
    for name in ["the time cap.wav", "a wav converted.wav", "a\nhint: b.wav"] {
        folder.write(name, &[0x55; 4000]);
        let output = folder.command("--json").arg(name).output().unwrap();
        let fault = only(&output, "fault");
        let [reason, hint] = ["reason", "hint"].map(|field| fault[field].as_str().unwrap());
        assert!(
            reason.starts_with(&format!("{name} is not in any")),
            "{fault}"
        );
        assert!(hint.contains("--raw and --rate"), "{fault}");
        assert!(
            hint.ends_with(".wav' -f wav - | autoalarm detect -"),
            "{fault}"
        );
        assert_eq!(stderr(&output).lines().count(), 2);
    }
}
