//! The order of a keyed transmission, and the ways of keying.

use std::net::TcpListener;
use std::os::unix::process::ExitStatusExt;

use crate::address::own_address;
use crate::pipe_card::PipeCard;
use crate::process::{eventually, pause};
use crate::rigctld::Rigctld;
use crate::stand_in_rig::{GREETING, HEALTHY, StandInRig};
use crate::virtual_card::VirtualCard;

const TONE: &str = "play test-tone --duration 0.5";

#[test]
#[ignore = "needs pulseaudio, arecord and rigctld"]
fn the_order_is_key_lead_signal_tail_release_with_or_without_vfo_mode() {
    for options in ["-P RIG", "-P RIG --vfo"] {
        let (card, mut rig) = (VirtualCard::start(), Rigctld::with_options(options));
        let recorder = card.record();
        let words = format!("{TONE} --purpose dummy-load --lead 1 --tail 1");
        let mut play = card.run(&format!("{words} {}", rig.ptt()));
        rig.await_key();
        let keyed = recorder.seconds();
        rig.await_release();
        let released = recorder.seconds();
        play.succeeds();
        assert!(!play.stderr().contains("confirmed"), "{}", play.stderr());

        let sound = recorder.all_sound().unwrap();
        let (lead, tail) = (sound.start - keyed, released - sound.end);
        println!("lead {lead:.3} s, tail {tail:.3} s");
        let about_a_second = 0.6..2.0;
        assert!(about_a_second.contains(&lead) && about_a_second.contains(&tail));
        assert!(sound.end - sound.start > 0.49);
    }
}

#[test]
#[ignore = "needs pulseaudio, arecord and rigctld"]
fn a_repeated_message_is_unkeyed_in_each_wait_and_capped_for_each_keying() {
    let (card, mut rig) = (VirtualCard::start(), Rigctld::start());
    let words = "play morse EEE --wpm 20 --repeat-every 3 --purpose safety --time-cap 4";
    let recorder = card.record();
    let mut play = card.run(&format!("{words} {}", rig.ptt()));
    let mut heard_until = 0.0;
    for _ in 0..3 {
        rig.await_key();
        rig.await_release();
        let sound = recorder.all_sound().unwrap();
        assert!(sound.end > heard_until, "nothing new was sent");
        heard_until = sound.end;
    }
    play.signal("TERM");
    assert_eq!(play.wait().signal(), Some(15));
    assert!(!rig.is_keyed());
}

#[test]
fn the_microphone_is_keyed_unless_the_data_input_is_asked_for() {
    for (option, counts) in [
        ("", (1, 0)),
        ("--ptt-input mic", (1, 0)),
        ("--ptt-input data", (0, 1)),
    ] {
        let (card, rig) = (PipeCard::start(), StandInRig::start(HEALTHY));
        card.run(&format!("{TONE} {} {option}", rig.ptt()))
            .succeeds();
        assert_eq!((rig.count("T 1"), rig.count("T 3")), counts);
        assert!(!rig.is_keyed());
    }
    for ptt in ["", "--ptt vox", "--ptt rts:nonesuch"] {
        let card = PipeCard::start();
        card.run(&format!("{TONE} {ptt} --ptt-input data"))
            .fails_with("only rigctld");
    }
}

#[test]
#[ignore = "needs rigctld"]
fn a_real_rigctld_keys_the_data_input() {
    let (card, mut rig) = (PipeCard::start(), Rigctld::start());
    let mut play = card.run(&format!(
        "play test-tone --duration 2 --ptt-input data {}",
        rig.ptt()
    ));
    rig.await_key();
    play.succeeds();
    assert!(!rig.is_keyed());
}

#[test]
fn vox_gets_its_tone_before_the_signal() {
    let card = PipeCard::start();
    card.run(&format!("{TONE} --ptt vox --vox-tone 0.5"))
        .succeeds();
    assert!((0.99..1.01).contains(&card.sounded_seconds()));
}

#[test]
fn vox_draws_a_warning_only_for_a_signal_with_long_spaces() {
    for (signal, space) in [
        ("radiotelegraph --ptt vox", Some("1.0 s")),
        (
            "distress --mode morse --call-sign AB1C --ptt vox",
            Some("2.0 s"),
        ),
        ("radiotelephone --ptt vox", None),
        ("radiotelegraph --ptt rts:nonesuch", None),
    ] {
        let card = PipeCard::start();
        let play = card.run(&format!("play {signal} --purpose distress"));
        eventually("the start", || {
            play.stderr()
                .find("sending")
                .or(play.stderr().find("cannot use RTS"))
        });
        let said = play.stderr();
        let warning = said.split_once("warning: VOX may drop in the spaces of up to ");
        assert_eq!(warning.map(|(_, rest)| &rest[..5]), space, "{said}");
    }
}

#[test]
fn if_rigctld_cannot_be_reached_nothing_plays() {
    let (card, address) = (PipeCard::start(), own_address());
    let words = format!("{TONE} --ptt rigctld:{address}");
    card.run(&words).fails_with("cannot use rigctld");
    let _silent = TcpListener::bind(address).unwrap();
    card.run(&words).fails_with("does not answer");
    assert_eq!(card.sounded_seconds(), 0.0);
}

#[test]
#[ignore = "needs pulseaudio"]
fn the_rig_is_not_touched_until_the_card_runs() {
    let (card, rig) = (VirtualCard::start(), StandInRig::start(HEALTHY));
    card.signal_server("STOP");
    let mut play = card.run(&format!("{TONE} {}", rig.ptt()));
    pause(1.5);
    assert_eq!(rig.count(GREETING), 0);
    card.signal_server("CONT");
    play.succeeds();
    assert_eq!(rig.count("T 1"), 1);
}

#[test]
#[ignore = "needs rigctld"]
fn the_guardian_stays_behind_to_release_a_rigctld_that_comes_back() {
    let (card, rig) = (PipeCard::start(), Rigctld::start());
    let mut play = card.run(&format!("play test-tone --duration 10 {}", rig.ptt()));
    eventually("keying", || play.stderr().find("sending"));
    let address = rig.address;
    drop(rig);
    play.signal("INT");
    play.fails_with("MAY STILL BE KEYED");

    let restarted = Rigctld::at(address, "-P RIG -vvvvv");
    let released = || restarted.daemon.stderr().contains("dummy_set_ptt");
    eventually("a release", || released().then_some(()));
}
