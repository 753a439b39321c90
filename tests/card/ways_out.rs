//! However a transmission ends, the rig is released, and in time.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::json;

use crate::common::autoalarm;
use crate::pipe_card::PipeCard;
use crate::process::{
    Running, assert_under, blocked_output, closed_output, eventually, kill, pause,
};
use crate::rigctld::Rigctld;
use crate::stand_in_rig::{HEALTHY, Quirks, StandInRig};
use crate::virtual_card::VirtualCard;

const ALARM: &str = "play radiotelephone --duration 60 --purpose dummy-load";

/// An alarm in mid-transmission.
struct OnAir {
    play: Running,
    rig: StandInRig,
}

impl OnAir {
    fn new(card: &PipeCard) -> Self {
        Self::started_by(|words| card.run(words))
    }

    fn started_by(start: impl FnOnce(&str) -> Running) -> Self {
        let rig = StandInRig::start(HEALTHY);
        let play = start(&format!("{ALARM} {}", rig.ptt()));
        rig.await_key();
        pause(0.5);
        assert!(rig.is_keyed());
        Self { play, rig }
    }

    fn guardian(&self) -> u32 {
        self.play.children()[0]
    }

    /// Counts from now, and by the rig's own record.
    #[track_caller]
    fn is_released_within(&self, limit_seconds: f64) {
        let now = Instant::now();
        assert_under(limit_seconds, self.rig.await_release() - now);
    }
}

#[test]
fn int_term_and_hup_release_within_half_a_second() {
    for (name, number) in [("INT", 2), ("TERM", 15), ("HUP", 1)] {
        let card = PipeCard::start();
        let mut air = OnAir::new(&card);
        air.play.signal(name);
        air.is_released_within(0.5);
        assert_eq!(air.play.wait().signal(), Some(number));
    }
}

#[test]
fn ctrl_z_releases_within_half_a_second_and_ends_the_program() {
    let card = PipeCard::start();
    let mut air = OnAir::new(&card);
    kill("TSTP", format!("-{}", air.play.id()));
    air.is_released_within(0.5);
    assert_eq!(air.play.wait().code(), Some(148));
}

#[test]
fn kill_9_of_the_whole_process_group_releases_within_a_second() {
    let card = PipeCard::start();
    let air = OnAir::new(&card);
    let guardian = format!("/proc/{}/exe", air.guardian());
    kill("KILL", format!("-{}", air.play.id()));
    air.is_released_within(1.0);
    eventually("the guardian to end", || {
        std::fs::read_link(&guardian).err()
    });
}

#[test]
#[ignore = "needs rigctld"]
fn kill_9_releases_a_real_rigctld() {
    let (card, mut rig) = (PipeCard::start(), Rigctld::start());
    let play = card.run(&format!("{ALARM} {}", rig.ptt()));
    rig.await_key();
    play.signal("KILL");
    assert_under(1.0, rig.await_release());
}

#[test]
fn term_to_the_guardian_of_a_frozen_program_still_releases() {
    let card = PipeCard::start();
    let air = OnAir::new(&card);
    let guardian = air.guardian();
    air.play.signal("STOP");
    kill("TERM", guardian);
    air.is_released_within(0.5);
}

#[test]
fn a_suspended_program_is_released_and_does_not_resume() {
    let card = PipeCard::start();
    let mut air = OnAir::new(&card);
    air.play.signal("STOP");
    air.is_released_within(2.0);
    air.play.signal("CONT");
    air.play.fails_with("suspended");
    assert_eq!(air.rig.count("T 1"), 1);
}

#[test]
fn the_program_releases_when_its_guardian_dies_or_freezes() {
    for (signal, limit_seconds, words) in [("KILL", 1.0, "died"), ("STOP", 3.0, "stalled")] {
        let card = PipeCard::start();
        let mut air = OnAir::new(&card);
        kill(signal, air.guardian());
        air.is_released_within(limit_seconds);
        air.play.fails_with(words);
    }
}

#[test]
fn the_program_releases_for_a_dead_guardian_even_if_its_first_call_goes_unanswered() {
    let card = PipeCard::start();
    let rig = StandInRig::start(Quirks {
        mute_connection: Some(2),
        ..HEALTHY
    });
    let mut play = card.run(&format!("{ALARM} {}", rig.ptt()));
    rig.await_key();
    kill("KILL", play.children()[0]);
    play.fails_with("guards the transmitter died");
    assert!(!rig.is_keyed());
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_card_that_dies_or_freezes_releases_within_two_seconds() {
    for signal in ["KILL", "STOP"] {
        let card = VirtualCard::start();
        let mut air = OnAir::started_by(|words| card.run(words));
        card.signal_server(signal);
        air.is_released_within(2.0);
        air.play.fails_with("the sound card has stopped");
        assert!(!air.play.stderr().contains("ALSA lib"));
    }
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_card_removed_from_the_sound_server_releases_within_a_second() {
    let card = VirtualCard::start();
    let unplug = card.plug_in_radio();
    card.pactl("set-default-sink radio");
    let mut air = OnAir::started_by(|words| card.run(words));
    card.pactl(&unplug);
    air.is_released_within(1.0);
    air.play.fails_with("the sound card was removed");
}

#[test]
fn the_time_cap_is_foretold_and_releases() {
    let card = PipeCard::start();
    let mut air = OnAir::started_by(|words| card.run(&format!("{words} --time-cap 3")));
    air.play
        .fails_with("cut short at its time cap\nhint: raise --time-cap");
    assert!(
        air.play
            .stderr()
            .contains("warning: the time cap will cut short")
    );
    let keyed = air.rig.await_release() - air.rig.await_key();
    assert!((3.0..4.0).contains(&keyed.as_secs_f64()), "{keyed:?}");
}

#[test]
fn blocked_or_closed_output_holds_up_neither_keying_nor_release() {
    let (_unread, blocked) = blocked_output();
    for output in [blocked, closed_output()] {
        let card = PipeCard::start();
        let mut air = OnAir::started_by(|words| {
            Running::redirected(&mut card.autoalarm(words), |play| play.stderr(output))
        });
        air.play.signal("INT");
        air.is_released_within(0.5);
        assert_eq!(air.play.wait().signal(), Some(2));
    }
}

#[test]
#[ignore = "needs rigctld"]
fn a_hung_rigctld_is_announced_loudly_and_releases_when_it_wakes() {
    let (card, mut rig) = (PipeCard::start(), Rigctld::start());
    let mut play = card.run(&format!("{ALARM} {}", rig.ptt()));
    eventually("keying", || play.stderr().find("sending"));
    rig.daemon.signal("STOP");
    play.signal("INT");
    play.fails_with("MAY STILL BE KEYED");
    rig.daemon.signal("CONT");
    assert_under(2.0, rig.await_release());
}

#[test]
fn a_signal_while_the_rig_is_slow_to_key_leaves_it_released() {
    for signal in ["INT", "KILL"] {
        let card = PipeCard::start();
        let rig = StandInRig::replying(&[("T 1", "")]);
        let play = card.run(&format!("{ALARM} {}", rig.ptt()));
        rig.await_command("T 1");
        play.signal(signal);
        let signalled = Instant::now();
        rig.await_command("T 0");
        assert_under(1.0, signalled.elapsed());

        // This one does key, after the release has overtaken the command on another connection.
        let rig = StandInRig::start(Quirks {
            switch_seconds: 1.5,
            ..HEALTHY
        });
        let mut play = card.run(&format!("{ALARM} {}", rig.ptt()));
        rig.await_command("T 1");
        play.signal(signal);
        play.wait();
        rig.await_key();
        rig.await_release();
        assert_eq!(card.first_sound(), None);
    }
}

/// The library's side of the next test, which runs it on a card of its own.
fn panic_while_keyed(ptt: &str) {
    use autoalarm::transmit::{Content, PlayOptions, Programme, Progress, play};

    let mut options = PlayOptions::default();
    options.ptt = Some(ptt.parse().unwrap());
    options.guardian.insert(autoalarm()).arg("guardian");
    let tone = Programme::new(
        Content::TestTone,
        autoalarm::synth::test_tone(10.0).unwrap(),
    );
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        play(&tone, options, &false.into(), |progress| {
            assert!(!matches!(progress, Progress::Sending { .. }), "on purpose");
        })
    }));
    eprintln!("caught a panic: {}", outcome.is_err());
    // Staying alive shows that it was not our death that released the rig.
    pause(60.0);
}

#[test]
fn a_panic_in_a_program_that_uses_the_library_releases() {
    const PTT: &str = "AUTOALARM_TEST_PTT";
    if let Ok(ptt) = std::env::var(PTT) {
        return panic_while_keyed(&ptt);
    }
    let (card, rig) = (PipeCard::start(), StandInRig::start(HEALTHY));
    let mut this_test = Command::new(std::env::current_exe().unwrap());
    this_test
        .args(["--nocapture", "a_panic_in_a_program_that_uses_the_library"])
        .env(PTT, format!("rigctld:{}", rig.address))
        .env("ALSA_CONFIG_PATH", card.dir.path().join("alsa.conf"));
    let program = Running::start(&mut this_test);
    eventually("the panic", || {
        program.stderr().find("caught a panic: true")
    });
    assert_eq!((rig.count("T 1"), rig.is_keyed()), (1, false));
    assert_under(1.0, rig.await_release() - rig.await_key());
}

#[test]
fn the_guardian_enforces_the_time_cap_on_a_program_that_does_not() {
    let rig = StandInRig::start(HEALTHY);
    let mut command = autoalarm();
    command
        .arg("guardian")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut guardian = command.spawn().unwrap();
    let mut orders = guardian.stdin.take().unwrap();
    let open = json!({"Open": {"Rigctld": {"address": rig.address, "is_data": false}}});
    let key = json!({"Order": {"Key": {"time_cap": {"secs": 2, "nanos": 0}}}});
    writeln!(orders, "{open}\n{key}").unwrap();
    eventually("the cap", || {
        let _ = writeln!(orders, "\"Ping\"");
        guardian.try_wait().unwrap()
    });
    let last_word = BufReader::new(guardian.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap)
        .find(|line| line.contains("Finished"));
    assert_eq!(last_word.unwrap(), r#"{"Finished":"TimeCap"}"#);
    assert!(guardian.wait().unwrap().success());
    assert_under(3.0, rig.await_release() - rig.await_key());
}
