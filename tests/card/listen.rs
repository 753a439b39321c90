//! `listen`: what it hears, whom it tells, and how it knows that it is deaf.

use std::fs;
use std::time::Instant;

use serde_json::Value;

use crate::common::succeed;
use crate::pipe_card::PipeCard;
use crate::process::{Running, blocked_output, eventually, kill, pause};
use crate::virtual_card::VirtualCard;

const SHORT_ALARM: &str = "radiotelephone --duration 8 --off-spec --snr 10";
/// Appends a line for each event to the file `told`.
const TELL: &str = r#"sh -c 'echo "$AUTOALARM_EVENT $AUTOALARM_SIGNAL" >>told'"#;

pub fn on_watch(command: &mut std::process::Command) -> Running {
    let listen = Running::start(command);
    eventually("the watch", || {
        listen.stderr().contains("keeping watch").then_some(())
    });
    listen
}

/// Sends a signal to the card through ALSA's own player.
fn aplay(card: &VirtualCard, signal: &str) -> Running {
    succeed(&mut card.autoalarm(&format!("generate {signal} -o sent.wav")));
    Running::start(&mut card.command("aplay", "-q -B 2000000 sent.wav"))
}

#[track_caller]
fn await_told(card: &VirtualCard, lines: &str) {
    let told = || fs::read_to_string(card.dir.join("told")).unwrap_or_default();
    eventually(lines, || (told() == lines).then_some(()));
}

pub fn seconds(event: &Value, field: &str) -> f64 {
    event[field].as_f64().unwrap()
}

/// Ends the watch, and returns how far its clock is from the real one, which was `started` with it.
fn clock_error_seconds(mut listen: Running, started: Instant) -> f64 {
    listen.signal("TERM");
    let real_seconds = started.elapsed().as_secs_f64();
    listen.succeeds();
    assert!(!listen.stderr().contains("ALSA lib"));
    (seconds(&listen.await_event("scanned"), "seconds") - real_seconds).abs()
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn what_aplay_sends_is_reported_once_and_runs_the_command() {
    let card = VirtualCard::start();
    let mut listen = on_watch(card.autoalarm("listen --json --squelched --exec").arg(TELL));
    aplay(&card, &format!("{SHORT_ALARM} --pad 2")).succeeds();
    let end = listen.await_event("end");
    listen.signal("INT");
    listen.succeeds();

    assert_eq!(
        (listen.events("begin").len(), listen.events("end").len()),
        (1, 1)
    );
    assert_eq!(end["signal"], "radiotelephone");
    assert_eq!(end["source"], "default");
    assert!(
        (seconds(&end, "end") - seconds(&end, "start") - 8.0).abs() < 1.0,
        "{end}"
    );
    let utc: jiff::Timestamp = end["utc"].as_str().unwrap().parse().unwrap();
    assert!(jiff::Timestamp::now().duration_since(utc).as_secs().abs() < 60);
    await_told(&card, "begin radiotelephone\n");
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn morse_is_read_live() {
    let card = VirtualCard::start();
    let listen = on_watch(&mut card.autoalarm("listen --json --squelched --read all"));
    aplay(&card, "morse TESTING --wpm 15 --snr 10 --pad 2").succeeds();
    assert_eq!(listen.await_event("message")["text"], "TESTING");
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn a_dsc_distress_alert_runs_the_command_and_is_recorded() {
    let card = VirtualCard::start();
    let words = "listen --json --squelched --read dsc --record clips --exec";
    let listen = on_watch(card.autoalarm(words).arg(TELL));
    aplay(
        &card,
        "distress --mode dsc --band vhf --mmsi 123456789 --snr 30 --pad 1",
    )
    .succeeds();
    let message = listen.await_event("message");
    assert_eq!(message["kind"], "distress");
    assert!(card.dir.join(message["clip"].as_str().unwrap()).exists());
    await_told(&card, "message dsc\n");
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn a_slow_command_never_stalls_the_watch_and_leaves_no_zombie() {
    let card = VirtualCard::start();
    let slow = "timeout 60 sh -c 'until test -e done; do sleep 0.1; done; exit 3'";
    let listen = on_watch(
        card.autoalarm("listen --json --squelched --self-test --exec")
            .arg(slow),
    );
    let _alarm = aplay(&card, SHORT_ALARM);
    listen.await_event("end");
    assert_eq!(listen.children().len(), 2);
    fs::write(card.dir.join("done"), "").unwrap();
    eventually("no children", || listen.children().is_empty().then_some(()));
    eventually("a warning", || listen.stderr().find("exit status: 3"));
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn a_clip_is_named_by_utc_and_is_playable_after_kill_9() {
    let card = VirtualCard::start();
    let mut listen = on_watch(&mut card.autoalarm("listen --json --squelched --record clips"));
    let _alarm = aplay(&card, SHORT_ALARM);
    let begin = listen.await_event("begin");
    listen.await_event("end");
    listen.signal("KILL");
    listen.wait();

    let clip = begin["clip"].as_str().unwrap();
    let name = clip.strip_prefix("clips/").unwrap();
    let [named, reported]: [jiff::Timestamp; 2] = [
        name.strip_suffix("-radiotelephone.wav"),
        begin["utc"].as_str(),
    ]
    .map(|time| time.unwrap().parse().unwrap());
    assert!(
        (0..30).contains(&(reported.as_second() - named.as_second())),
        "{clip}"
    );
    let file = hound::WavReader::open(card.dir.join(clip)).unwrap();
    assert!(file.duration() > 5 * file.spec().sample_rate);
    assert!(file.into_samples::<i32>().all(|sample| sample.is_ok()));
    succeed(&mut card.autoalarm(&format!("detect {clip}")));
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn a_disk_with_no_room_is_a_fault_and_the_watch_goes_on() {
    let card = VirtualCard::start();
    let mut limited = card.command("prlimit", "--fsize=20000");
    limited.arg(env!("CARGO_BIN_EXE_autoalarm"));
    let mut listen = on_watch(limited.args("listen --json --squelched --record clips".split(' ')));
    let _alarm = aplay(&card, SHORT_ALARM);
    let fault = listen.await_event("fault");
    assert!(
        fault["reason"].as_str().unwrap().contains("clips"),
        "{fault}"
    );
    assert!(seconds(&listen.await_event("end"), "at") > seconds(&fault, "at"));
    assert_eq!(listen.status(), None);
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn a_killed_or_frozen_card_is_a_fault_within_five_seconds_and_is_heard_again() {
    for signal in ["KILL", "STOP"] {
        let card = VirtualCard::start();
        let listen = on_watch(card.autoalarm("listen --json --squelched --exec").arg(TELL));
        let started = Instant::now();
        pause(1.0);
        let stopped = started.elapsed().as_secs_f64();
        card.signal_server(signal);
        let delay = seconds(&listen.await_event("fault"), "at") - stopped;
        await_told(&card, "fault \n");

        pause(2.0);
        assert_eq!(listen.events("recovered").len(), 0);
        match signal {
            "KILL" => card.replug(),
            _ => card.signal_server("CONT"),
        }
        listen.await_event("recovered");
        let _alarm = aplay(&card, SHORT_ALARM);
        listen.await_event("begin");
        assert_eq!(listen.events("fault").len(), 1);
        let error = clock_error_seconds(listen, started);
        println!("fault after {delay:.2} s, clock out by {error:.2} s");
        assert!((0.0..5.0).contains(&delay) && error < 1.0);
    }
}

#[test]
#[ignore = "needs pulseaudio"]
fn another_card_never_stands_in_for_the_lost_one() {
    let (card, lost) = (VirtualCard::start(), VirtualCard::start());
    let server = lost.dir.join("native");
    card.configure(&format!(
        "pcm.radio {{ type pulse server \"unix:{}\" hint.description Radio }}",
        server.display()
    ));
    let listen = on_watch(&mut card.autoalarm("listen --json --squelched --device radio"));
    lost.signal_server("KILL");
    listen.await_event("fault");
    pause(3.0);
    assert_eq!(listen.events("recovered").len(), 0);
    lost.replug();
    assert_eq!(listen.await_event("recovered")["source"], "radio");
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn a_card_removed_from_the_sound_server_is_a_fault_until_that_very_card_is_back() {
    for device in ["default", "unlisted"] {
        let card = VirtualCard::start();
        card.configure("pcm.unlisted { type pulse }");
        let unplug = card.plug_in_radio();
        card.pactl("set-default-source radio.monitor");
        let words = format!("listen --json --squelched --device {device}");
        let listen = on_watch(&mut card.autoalarm(&words));
        card.pactl(&unplug);
        listen.await_event("fault");

        // The other card is the default from now on, and has an alarm that is not ours to hear.
        card.pactl("set-default-source loop.monitor");
        aplay(&card, SHORT_ALARM).succeeds();
        assert_eq!(listen.events("recovered").len(), 0);
        assert_eq!(listen.events("begin").len(), 0);

        card.plug_in_radio();
        listen.await_event("recovered");
        card.pactl("set-default-sink radio");
        card.pactl("set-default-source loop.monitor");
        let _alarm = aplay(&card, SHORT_ALARM);
        listen.await_event("begin");
        assert_eq!(listen.events("fault").len(), 1);
    }
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn digital_silence_is_a_fault_until_there_is_sound() {
    let card = VirtualCard::start();
    let listen = on_watch(&mut card.autoalarm("listen --json --silence-limit 2"));
    let fault = listen.await_event("fault");
    assert!(
        fault["reason"]
            .as_str()
            .unwrap()
            .contains("digital silence for 2 s")
    );
    assert!(seconds(&fault, "at") >= 2.0);
    let _tone = aplay(&card, "test-tone --level -80");
    listen.await_event("recovered");
}

#[test]
#[ignore = "needs pulseaudio"]
fn half_a_minute_of_silence_is_a_fault_unless_it_is_declared_normal() {
    let card = VirtualCard::start();
    let squelched = on_watch(&mut card.autoalarm("listen --json --squelched"));
    pause(1.0);
    let plain = on_watch(&mut card.autoalarm("listen --json"));
    assert!((30.0..35.0).contains(&seconds(&plain.await_event("fault"), "at")));
    assert_eq!(squelched.events("fault").len(), 0);
}

#[test]
#[ignore = "needs pulseaudio"]
fn an_overrun_is_counted_and_keeps_the_clock_right() {
    let card = VirtualCard::start();
    let listen = on_watch(&mut card.autoalarm("listen --json --squelched"));
    let started = Instant::now();
    pause(1.0);
    listen.signal("STOP");
    // The sound server holds about eleven seconds for a client that does not read.
    pause(14.0);
    listen.signal("CONT");
    eventually("a warning", || listen.stderr().find("overruns: "));
    pause(3.0);
    assert_eq!(
        ["fault", "recovered"].map(|it| listen.events(it).len()),
        [1, 1]
    );
    let error = clock_error_seconds(listen, started);
    assert!(error < 1.0, "the clock is out by {error} s");
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_self_test_runs_the_command_and_is_never_a_begin() {
    let card = VirtualCard::start();
    let words = "listen --json --self-test --record clips --exec";
    let mut listen = on_watch(card.autoalarm(words).arg(TELL));
    await_told(&card, "self-test radiotelephone\n");
    listen.signal("TERM");
    listen.succeeds();
    let counts = ["self-test", "begin", "end"].map(|name| listen.events(name).len());
    assert_eq!(counts, [1, 0, 0]);
    assert_eq!(fs::read_dir(card.dir.join("clips")).unwrap().count(), 0);
}

#[test]
fn a_self_test_with_no_card_shows_no_success_and_tells_the_command_of_the_fault() {
    let card = PipeCard::start();
    let mut command = card.autoalarm("listen --self-test --device missing --exec");
    let mut listen = Running::start(command.arg(TELL));
    listen.fails_with("\"missing\"");
    assert!(listen.stdout().is_empty() && listen.stderr().starts_with("error: "));
    let told = || fs::read_to_string(card.dir.path().join("told")).ok();
    eventually("the fault", || told()?.find("fault"));
}

#[test]
#[ignore = "needs pulseaudio and aplay"]
fn a_blocked_output_does_not_deafen_the_watch() {
    let card = VirtualCard::start();
    let (_unread, blocked) = blocked_output();
    let mut command = card.autoalarm("listen --json --squelched --self-test --exec");
    let _listen = Running::redirected(command.arg(TELL), |listen| listen.stdout(blocked));
    await_told(&card, "self-test radiotelephone\n");
    let _alarm = aplay(&card, &format!("{SHORT_ALARM} --pad 2"));
    await_told(&card, "self-test radiotelephone\nbegin radiotelephone\n");
}

#[test]
#[ignore = "needs pulseaudio"]
fn hup_ends_the_watch_in_good_order_unless_it_is_ignored() {
    let card = VirtualCard::start();
    let under = |option| {
        let mut env = card.command("env", option);
        on_watch(env.args([env!("CARGO_BIN_EXE_autoalarm"), "listen", "--json"]))
    };
    let mut listen = under("--default-signal=HUP");
    listen.signal("HUP");
    listen.succeeds();
    assert_eq!(listen.events("scanned").len(), 1);

    let mut listen = under("--ignore-signal=HUP");
    listen.signal("HUP");
    pause(1.0);
    assert!(listen.status().is_none());
}

#[test]
#[ignore = "needs pulseaudio, aplay and script"]
fn a_terminal_gets_a_status_line_and_the_bell() {
    let card = VirtualCard::start();
    let listen = format!(
        "exec '{}' listen --squelched",
        env!("CARGO_BIN_EXE_autoalarm")
    );
    let mut script = card.command("script", "--quiet /dev/null --command");
    let terminal = Running::start(script.arg(listen).env("TERM", "xterm").env("SHELL", "sh"));
    let shows = |text| {
        eventually(text, || {
            String::from_utf8_lossy(&terminal.stdout()).find(text)
        })
    };
    shows("on watch 0:00:");
    shows("too quiet");
    assert!(!terminal.stdout().contains(&b'\x07'));
    let _alarm = aplay(&card, "radiotelephone --level 0");
    for text in ["clipping", "\x07", "**  ALARM  **", "RADIOTELEPHONE ALARM"] {
        shows(text);
    }
    shows("ALARM       on watch");
    assert!(!String::from_utf8_lossy(&terminal.stdout()).contains("-0 dBFS"));
    // Under `nohup`, the loss of its terminal would not end the watch.
    kill("TERM", terminal.children()[0]);
}
