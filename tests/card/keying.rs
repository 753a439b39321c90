//! The order of a keyed transmission, and rigs that misbehave.

use std::os::unix::process::ExitStatusExt;

use crate::process::{eventually, given_a_fair_chance, pause};
use crate::rig::{GREETING, Rig, ScriptedRig, count, free_port};
use crate::virtual_card::VirtualCard;

const TONE: &str = "play test-tone --duration 0.5";
const BENCH_TEST: &str = "play test-tone --duration 0.5 --purpose dummy-load";

#[test]
#[ignore = "needs pulseaudio, arecord and rigctld"]
fn the_order_is_key_lead_signal_tail_release_with_or_without_vfo_mode() {
    let keeps_order = |options| {
        let (card, mut rig) = (VirtualCard::start(), Rig::with_options(options));
        let recorder = card.record();
        let mut play = card.run(&format!("{BENCH_TEST} --lead 1 --tail 1 {}", rig.ptt()));
        rig.await_key();
        let keyed = recorder.seconds();
        rig.await_release();
        let released = recorder.seconds();
        play.succeeds();

        let sound = recorder.all_sound().unwrap();
        let (lead, tail) = (sound.start - keyed, released - sound.end);
        println!("lead {lead:.3} s, tail {tail:.3} s");
        let about_a_second = 0.6..2.0;
        about_a_second.contains(&lead)
            && about_a_second.contains(&tail)
            && sound.end - sound.start > 0.49
    };
    for options in ["-P RIG", "-P RIG --vfo"] {
        given_a_fair_chance(|| keeps_order(options));
    }
}

#[test]
#[ignore = "needs pulseaudio, arecord and rigctld"]
fn a_repeated_message_is_unkeyed_in_each_wait_and_capped_for_each_keying() {
    let (card, mut rig) = (VirtualCard::start(), Rig::start());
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
#[ignore = "needs pulseaudio and arecord"]
fn vox_gets_its_tone_before_the_signal() {
    let card = VirtualCard::start();
    given_a_fair_chance(|| {
        let recorder = card.record();
        card.run(&format!("{TONE} --ptt vox --vox-tone 0.5"))
            .succeeds();
        let sound = recorder.all_sound().unwrap();
        (0.99..1.01).contains(&(sound.end - sound.start))
    });
}

#[test]
#[ignore = "needs pulseaudio, arecord and rigctld"]
fn if_keying_fails_nothing_plays() {
    let card = VirtualCard::start();
    let recorder = card.record();
    let without_ptt = Rig::with_options("");
    card.run(&format!("{TONE} {}", without_ptt.ptt()))
        .fails_with("keying failed");

    let silent = free_port();
    let words = format!("{TONE} --ptt rigctld:{}", silent.local_addr().unwrap());
    card.run(&words).fails_with("does not answer");
    drop(silent);
    card.run(&words).fails_with("cannot use rigctld");
    assert_eq!(recorder.all_sound(), None);
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_rig_that_fails_while_keying_is_released_in_case_it_did_key() {
    let rig = ScriptedRig::start(|commands| (commands.last()? == "T 1").then_some("RPRT -5\n"));
    let card = VirtualCard::start();
    card.run(&format!("{TONE} {}", rig.ptt))
        .fails_with("keying failed");
    assert_eq!((rig.count("T 0"), rig.count("t")), (1, 2));
}

#[test]
#[ignore = "needs pulseaudio"]
fn the_rig_is_not_touched_until_the_card_runs() {
    let (card, rig) = (VirtualCard::start(), ScriptedRig::start(|_| None));
    card.signal_server("STOP");
    let mut play = card.run(&format!("{TONE} {}", rig.ptt));
    pause(1.5);
    assert_eq!(rig.count(GREETING), 0);
    card.signal_server("CONT");
    play.succeeds();
    assert_eq!(rig.count("T 1"), 1);
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_release_that_only_the_cache_confirms_is_retried() {
    // As Hamlib does, this rig first repeats what it was told, and only then looks.
    let rig = ScriptedRig::start(|commands| {
        (commands.last()? == "t" && count(commands, "t") == 2).then_some("1\n")
    });
    let card = VirtualCard::start();
    card.run(&format!("{TONE} {}", rig.ptt)).succeeds();
    assert_eq!(rig.count("T 0"), 2);
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_rig_that_stays_keyed_is_retried_and_then_announced_loudly() {
    let rig = ScriptedRig::start(|commands| (commands.last()? == "t").then_some("1\n"));
    let card = VirtualCard::start();
    card.run(&format!("{TONE} {}", rig.ptt))
        .fails_with("MAY STILL BE KEYED");
    assert!(rig.count("T 0") > 2);
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn the_guardian_stays_behind_to_release_a_rigctld_that_comes_back() {
    let (card, rig) = (VirtualCard::start(), Rig::start());
    let mut play = card.run(&format!("play test-tone --duration 10 {}", rig.ptt()));
    eventually("keying", || play.stderr().find("sending"));
    let address = rig.address;
    drop(rig);
    play.signal("INT");
    play.fails_with("MAY STILL BE KEYED");

    let restarted = eventually("the port", || Rig::at(address, "-P RIG -vvvvv"));
    let released = || restarted.daemon.stderr().contains("dummy_set_ptt");
    eventually("a release", || released().then_some(()));
}

#[test]
#[ignore = "needs pulseaudio, arecord and rigctld"]
fn a_dummy_load_test_is_refused_on_a_distress_frequency_of_either_dial() {
    let (card, mut rig) = (VirtualCard::start(), Rig::start());
    let words = format!("{BENCH_TEST} {}", rig.ptt());
    let recorder = card.record();
    rig.ask("F 2184900");
    card.run(&words).fails_with("distress frequency 2182 kHz");
    for command in ["F 14200000", "S 1 VFOB", "I 8291000"] {
        assert_eq!(rig.ask(command), "RPRT 0");
    }
    card.run(&words).fails_with("distress frequency 8291 kHz");
    assert_eq!(recorder.all_sound(), None);

    rig.ask("S 0 VFOA");
    card.run(&words).succeeds();
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_dial_that_cannot_be_read_stops_a_bench_test_but_is_never_asked_in_earnest() {
    let rig = ScriptedRig::start(|commands| (commands.last()? == "f").then_some(""));
    let card = VirtualCard::start();
    let _in_earnest = card.run(&format!(
        "play radiotelephone --purpose distress {}",
        rig.ptt
    ));
    rig.await_command("T 1");
    assert_eq!(rig.count("f"), 0);

    card.run(&format!("{BENCH_TEST} {}", rig.ptt))
        .fails_with("cannot read the dial");
    assert_eq!(rig.count("T 1"), 1);
}
