//! `listen --speaker`, with `arecord` as the witness.

use std::io::{self, Read, Write};
use std::net::TcpStream;

use crate::listen::on_watch;
use crate::process::{Running, eventually, kill};
use crate::sources::{Port, RAW, alarm, assert_says, noise, vhf_alert};
use crate::virtual_card::{RATE_HZ, Recorder, VirtualCard, sounding};

/// Whether the next second is silent, while `port` gets a tone.
fn is_silent(recorder: &Recorder, port: &Port) -> bool {
    port.send(&noise(0.0).tone(1000.0, 2.0), 1.0);
    let [left, _] = recorder.channels();
    sounding(&left[left.len() - RATE_HZ..]).is_none()
}

/// How many loudspeakers the live page is told have failed.
fn page_faults(listen: &Running) -> usize {
    let said = listen.stderr();
    let (address, _) = said
        .split_once("http://")
        .unwrap()
        .1
        .split_once('/')
        .unwrap();
    let (mut server, mut answer) = (TcpStream::connect(address).unwrap(), String::new());
    server
        .write_all(b"GET /news HTTP/1.1\r\nHost: localhost\r\n\r\n")
        .unwrap();
    server.read_to_string(&mut answer).unwrap();
    let (_, body) = answer.split_once("\r\n\r\n").unwrap();
    let news: serde_json::Value = serde_json::from_str(body).unwrap();
    news["speaker_faults"].as_array().unwrap().len()
}

#[test]
#[ignore = "needs pulseaudio and arecord"]
fn it_is_silent_until_an_alarm_then_plays_that_source_alone_until_it_is_muted() {
    let (card, ours, other) = (VirtualCard::start(), Port::new(), Port::new());
    let sources = format!("--from {} --from {}", other.source(), ours.source());
    let words = format!("listen --json --squelched --read dsc --speaker default {sources} {RAW}");
    let (keyboard, mut keys) = io::pipe().unwrap();
    let listen = Running::redirected(&mut card.autoalarm(&words), |it| it.stdin(keyboard));
    eventually("the watch", || listen.stderr().find("keeping watch"));
    let recorder = card.record();
    let falls_silent = |port| eventually("silence", || is_silent(&recorder, port).then_some(()));
    ours.send(&noise(0.0).tone(1000.0, 2.0), 1.0);
    assert_eq!(recorder.all_sound(), None);

    ours.send(&vhf_alert(), 1.0);
    listen.await_event("message");
    let is_over = |hiss: &std::ops::Range<f64>| hiss.end < recorder.seconds() - 1.5;
    let hiss = eventually("the hiss", || recorder.sound().filter(is_over));
    other.send(&noise(0.0).tone(1000.0, 3.0), 1.0);
    assert_eq!(recorder.all_sound(), Some(hiss));
    assert!(!is_silent(&recorder, &ours));
    keys.write_all(b"\n").unwrap();
    falls_silent(&ours);

    ours.send(&alarm(), 10.0);
    listen.await_event("begin");
    assert!(!is_silent(&recorder, &ours));
    listen.signal("USR1");
    falls_silent(&ours);
    assert_eq!(listen.events("fault").len(), 0);
}

#[test]
#[ignore = "needs pulseaudio and arecord"]
fn it_mutes_itself_in_time_and_its_loss_is_a_fault() {
    let (card, port) = (VirtualCard::start(), Port::new());
    let words = format!(
        "listen --json --squelched --read dsc --speaker default --mute-after 3 --serve 0 {RAW}"
    );
    let listen = on_watch(card.autoalarm(&words).args(["--from", &port.source()]));
    let recorder = card.record();
    port.send(&vhf_alert(), 1.0);
    eventually("sound", || recorder.sound());
    eventually("silence", || is_silent(&recorder, &port).then_some(()));

    card.signal_server("KILL");
    assert_says(&listen.await_event("fault"), "the loudspeaker cannot sound");
    eventually("the page's fault", || {
        (page_faults(&listen) == 1).then_some(())
    });
    card.replug();
    assert_eq!(listen.await_event("recovered")["source"], "speaker:default");
    eventually("the page's recovery", || {
        (page_faults(&listen) == 0).then_some(())
    });
}

#[test]
#[ignore = "needs pulseaudio and arecord"]
fn one_that_feeds_the_input_is_muted_with_a_fault() {
    let card = VirtualCard::start();
    let words = "listen --json --squelched --speaker default";
    let tested = card.run(&format!("{words} --self-test"));
    assert_says(&tested.await_event("fault"), "an input hears it");
    drop(tested);

    let listen = on_watch(&mut card.autoalarm(words));
    let recorder = card.record();
    card.run("play radiotelephone --duration 10 --off-spec")
        .succeeds();
    assert_says(&listen.await_event("fault"), "an input hears it");
    listen.await_event("end");
    recorder.let_run(2.0);
    assert!(recorder.sound().unwrap().end < recorder.seconds() - 1.0);
    assert_eq!(listen.events("begin").len(), 1);
}

#[test]
#[ignore = "needs pulseaudio and script"]
fn the_status_line_offers_enter_only_if_standard_input_is_not_the_audio() {
    let (card, port) = (VirtualCard::start(), Port::new());
    for (source, is_offered) in [(port.source(), true), ("- <>pipe".into(), false)] {
        let program = env!("CARGO_BIN_EXE_autoalarm");
        let words = format!("listen --squelched --self-test --speaker default {RAW}");
        let line = format!("mkfifo pipe; exec '{program}' {words} --from {source}");
        let mut script = card.command("script", "--quiet /dev/null --command");
        let terminal = Running::start(script.arg(line).env("TERM", "xterm").env("SHELL", "sh"));
        let shown = || String::from_utf8_lossy(&terminal.stdout()).into_owned();
        let status_count = || shown().matches("on watch").count();
        eventually("the status", || (status_count() > 8).then_some(()));
        assert_eq!(shown().contains("Enter mutes"), is_offered);
        kill("TERM", terminal.children()[0]);
    }
}
