//! `test-receiver`, and `verify --live` on a card.

use std::fs;
use std::io::{PipeWriter, Write};
use std::os::unix::process::ExitStatusExt;

use autoalarm::verify::{ReceiverTest, Verdict};
use serde_json::{Value, json};

use crate::common::{autoalarm, events, stderr, succeed};
use crate::pipe_card::PipeCard;
use crate::process::{Running, eventually, pause};
use crate::virtual_card::VirtualCard;

/// `test-receiver`, and its keyboard.
fn at_the_keyboard(card: &PipeCard, words: &str) -> (Running, PipeWriter) {
    let (input, keyboard) = std::io::pipe().unwrap();
    let mut command = card.autoalarm(&format!("test-receiver {words}"));
    (
        Running::redirected(&mut command, |it| it.stdin(input)),
        keyboard,
    )
}

/// Presses Enter this long after the first sound.
fn press_after(card: &PipeCard, seconds: f64, keyboard: &mut PipeWriter) -> f64 {
    let began = eventually("the signal", || card.first_sound());
    pause((seconds - began.elapsed().as_secs_f64()).max(0.0));
    keyboard.write_all(b"\n").unwrap();
    began.elapsed().as_secs_f64()
}

fn column(tested: &Value, field: &str) -> Value {
    tested["rows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row[field].clone())
        .collect()
}

#[test]
fn a_key_press_is_timed_and_a_limit_from_memory_gives_no_verdict() {
    let card = PipeCard::start();
    let (mut test, mut keyboard) = at_the_keyboard(&card, "radiotelephone --only 2 --json");
    let pressed_seconds = press_after(&card, 2.0, &mut keyboard);
    test.succeeds();
    let tested = test.await_event("tested");
    let row = &tested["rows"][0];
    assert!(
        (row["response"].as_f64().unwrap() - pressed_seconds).abs() < 0.8,
        "{row}"
    );
    assert_eq!(row["rule"], "ITU-R M.219, from memory");
    assert!(row["verdict"].is_null() && tested["verdict"].is_null());
    assert!(card.sounded_seconds() < 10.0, "the bell stops the signal");
}

#[test]
fn a_bell_that_rings_for_what_it_must_reject_fails_and_the_table_names_the_rule() {
    let card = PipeCard::start();
    let (mut test, mut keyboard) = at_the_keyboard(&card, "radiotelegraph --only 8");
    press_after(&card, 1.0, &mut keyboard);
    assert_eq!(test.wait().code(), Some(1));
    let table = String::from_utf8(test.stdout()).unwrap();
    for words in [
        "3 dashes of 4 s",
        "former 47 CFR 80.259  rang at ",
        "FAIL",
        "--only 8",
    ] {
        assert!(table.contains(words), "{table}");
    }
}

#[test]
fn a_dead_receiver_fails_what_it_must_accept_and_earns_no_pass_by_its_silence() {
    let card = PipeCard::at_speed(8);
    let (mut test, _keyboard) =
        at_the_keyboard(&card, "radiotelegraph --only 2,8 --pause 2 --json");
    assert_eq!(test.wait().code(), Some(1));
    assert_eq!(
        column(&test.await_event("tested"), "verdict"),
        json!(["fail", "uncertain"])
    );
}

#[test]
fn a_bell_that_never_rang_is_no_success_even_where_no_test_has_a_verdict() {
    let card = PipeCard::at_speed(8);
    let (mut test, _keyboard) = at_the_keyboard(&card, "radiotelephone --only 19 --pause 2");
    assert_eq!(test.wait().code(), Some(1));
}

#[test]
fn ctrl_c_keeps_the_results_so_far_and_does_not_pass() {
    let card = PipeCard::start();
    let (mut test, mut keyboard) = at_the_keyboard(&card, "radiotelephone --json");
    press_after(&card, 1.0, &mut keyboard);
    eventually("a result", || test.stderr().find("rang at"));
    test.signal("INT");
    assert_eq!(test.wait().signal(), Some(2));
    let tested = test.await_event("tested");
    assert_eq!(column(&tested, "verdict"), json!(["pass"]));
    assert_eq!(tested["verdict"], "uncertain");
}

#[test]
fn nothing_is_played_without_a_way_to_hear_the_bell_and_no_transmitter_can_be_named() {
    let card = PipeCard::start();
    card.run("test-receiver radiotelephone")
        .fails_with("no key press");
    card.run("test-receiver radiotelephone --only 99")
        .fails_with("no test 99");
    let mut keyed = card.run("test-receiver radiotelephone --ptt vox");
    assert!(keyed.wait().code() == Some(2) && keyed.stderr().contains("unexpected argument"));
    assert_eq!(card.first_sound(), None);
}

#[test]
fn a_bell_before_the_fourth_dash_is_no_pass() {
    let nominal = &ReceiverTest::radiotelegraph(false)[0];
    assert_eq!(nominal.expected, "rings after 15 s");
    assert_eq!(nominal.judge(Some(14.1)), Some(Verdict::Fail));
    assert_eq!(nominal.judge(Some(18.6)), Some(Verdict::Pass));
}

#[test]
fn the_files_hold_what_the_checklist_says_and_a_filled_in_one_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let write = |words: &str| {
        let mut command = autoalarm();
        command
            .arg("test-receiver")
            .args(words.split(' '))
            .arg("-o")
            .arg(folder.path());
        command.output().unwrap()
    };
    assert!(write("radiotelegraph --only 4,9,12").status.success());
    assert!(write("radiotelephone --only 4,8").status.success());
    for (file, said, means) in [
        (
            "radiotelegraph-04",
            "4 dashes of 6 s, 0.01 s apart",
            [4.0, 6.0, 0.01],
        ),
        (
            "radiotelegraph-09",
            "6 dashes of 3.32 s, 1 s apart",
            [6.0, 3.32, 1.0],
        ),
        (
            "radiotelegraph-12",
            "6 dashes of 4 s, 1.59 s apart",
            [6.0, 4.0, 1.59],
        ),
        (
            "radiotelephone-04",
            "2167 and 1319.5 Hz",
            [2167.0, 1319.5, 250.0],
        ),
        (
            "radiotelephone-08",
            "tones 200 and 200 ms, gaps 50 ms",
            [2200.0, 1300.0, 200.0],
        ),
    ] {
        let name = format!("{}-checklist.txt", &file[..14]);
        let checklist = fs::read_to_string(folder.path().join(name)).unwrap();
        assert!(
            checklist.contains(&format!("{file}.wav  {said}")),
            "{checklist}"
        );
        let path = folder.path().join(format!("{file}.wav"));
        let output = autoalarm()
            .args(["verify", "--json"])
            .arg(path)
            .output()
            .unwrap();
        let measured = column(&events(&output, "verified")[0], "mean");
        for (index, mean) in means.into_iter().enumerate() {
            let error = (measured[index].as_f64().unwrap() - mean).abs();
            assert!(error < 0.0015 + mean / 500.0, "{file}: {measured}");
        }
    }

    let path = folder.path().join("radiotelephone-checklist.txt");
    fs::write(&path, "rang at 4.5 s").unwrap();
    assert!(stderr(&write("radiotelephone --only 4,8")).contains("may have been filled in"));
    assert_eq!(fs::read_to_string(path).unwrap(), "rang at 4.5 s");
}

/// `listen` is the receiver, on the left channel, and its bell is a tone on the right.
fn test_listen(words: &str) -> Value {
    let card = VirtualCard::start();
    let program = env!("CARGO_BIN_EXE_autoalarm");
    let bell = format!("'{program}' play test-tone --duration 1 --lead 0 --channel right");
    let mut listen = card.autoalarm("listen --channel left --squelched --exec");
    let _listen = Running::start(listen.arg(bell));
    let wiring = "--channel left --bell default --bell-channel right --json";
    let mut test = card.autoalarm(&format!("test-receiver {words} {wiring}"));
    events(&succeed(&mut test), "tested").remove(0)
}

#[test]
#[ignore = "needs pulseaudio"]
fn listen_passes_as_a_watch_receiver() {
    let tested = test_listen("radiotelephone --only 2,3,19");
    assert_eq!(column(&tested, "rang"), json!([true, true, false]));
    assert_eq!(column(&tested, "verdict"), json!([null, "pass", null]));
    assert!(
        (3.9..9.0).contains(&tested["rows"][0]["response"].as_f64().unwrap()),
        "{tested}"
    );
}

#[test]
#[ignore = "needs pulseaudio"]
fn listen_passes_as_an_auto_alarm() {
    let tested = test_listen("radiotelegraph --only 6,8 --pause 5");
    assert_eq!(column(&tested, "verdict"), json!(["pass", "pass"]));
    assert!(
        (18.0..24.0).contains(&tested["rows"][0]["response"].as_f64().unwrap()),
        "{tested}"
    );
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_bell_input_that_hears_the_signal_itself_is_an_error_and_not_a_pass() {
    let card = VirtualCard::start();
    card.run("test-receiver radiotelephone --bell default")
        .fails_with("hears the test signal");
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_card_is_measured_live_until_ctrl_c_or_until_it_dies() {
    let card = VirtualCard::start();
    let [mut stopped, mut bereft] = [(); 2].map(|()| card.run("verify --live --json"));
    let _play = card.run("play radiotelephone --tones 2210,1290");
    for live in [&stopped, &bereft] {
        let is_right =
            |it: &Value| it["rows"][0]["worst"] == 2210.0 && it["rows"][3]["worst"] == 1290.0;
        eventually("both tones", || {
            live.events("reading").into_iter().find(is_right)
        });
    }
    stopped.signal("INT");
    stopped.succeeds();
    card.signal_server("KILL");
    bereft.fails_with("sound card");
}
