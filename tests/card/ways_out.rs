//! However a transmission ends, the rig itself says that it was released, and in time.

use std::os::unix::process::ExitStatusExt;
use std::time::{Duration, Instant};

use autoalarm::transmit::ptt::{Keyer, Line, Order};

use crate::common::autoalarm;
use crate::process::{
    Running, blocked_output, closed_output, eventually, kill, pause, takes_under,
};
use crate::rig::{GREETING, Rig, ScriptedRig, count};
use crate::virtual_card::VirtualCard;

const ALARM: &str = "play radiotelephone --duration 60 --purpose dummy-load";

/// An alarm in mid-transmission.
struct OnAir {
    play: Running,
    rig: Rig,
    card: VirtualCard,
}

impl OnAir {
    fn new() -> Self {
        Self::started_by(|card, words| card.run(words))
    }

    fn started_by(start: impl FnOnce(&VirtualCard, &str) -> Running) -> Self {
        let (card, mut rig) = (VirtualCard::start(), Rig::start());
        let play = start(&card, &format!("{ALARM} {}", rig.ptt()));
        rig.await_key();
        pause(0.5);
        assert!(rig.is_keyed());
        Self { play, rig, card }
    }

    fn guardian(&self) -> u32 {
        self.play.children()[0]
    }

    /// The seconds until the release, after which `play` must fail with these words.
    #[track_caller]
    fn release_and_failure(mut self, words: &str) -> f64 {
        let seconds = self.rig.await_release();
        self.play.fails_with(words);
        assert!(!self.play.stderr().contains("ALSA lib"));
        seconds
    }
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn int_term_and_hup_release_within_half_a_second() {
    for (name, number) in [("INT", 2), ("TERM", 15), ("HUP", 1)] {
        takes_under(0.5, || {
            let mut air = OnAir::new();
            air.play.signal(name);
            let seconds = air.rig.await_release();
            assert_eq!(air.play.wait().signal(), Some(number));
            seconds
        });
    }
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn ctrl_z_releases_within_half_a_second_and_ends_the_program() {
    takes_under(0.5, || {
        let mut air = OnAir::new();
        kill("TSTP", format!("-{}", air.play.id()));
        let seconds = air.rig.await_release();
        assert!(!air.play.wait().success());
        seconds
    });
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn kill_9_of_the_whole_process_group_releases_within_a_second() {
    takes_under(1.0, || {
        let mut air = OnAir::new();
        let guardian = format!("/proc/{}/exe", air.guardian());
        kill("KILL", format!("-{}", air.play.id()));
        let seconds = air.rig.await_release();
        eventually("the guardian to end", || {
            std::fs::read_link(&guardian).err()
        });
        seconds
    });
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn term_to_the_guardian_as_the_program_is_killed_still_releases() {
    takes_under(0.5, || {
        let mut air = OnAir::new();
        let guardian = air.guardian();
        air.play.signal("STOP");
        kill("TERM", guardian);
        air.play.signal("KILL");
        air.rig.await_release()
    });
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn a_suspended_program_is_released_and_does_not_resume() {
    takes_under(2.0, || {
        let mut air = OnAir::new();
        air.play.signal("STOP");
        let seconds = air.rig.await_release();
        air.play.signal("CONT");
        air.play.fails_with("suspended");
        assert!(!air.rig.is_keyed());
        seconds
    });
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn the_program_releases_when_its_guardian_dies_or_freezes() {
    for (signal, limit_seconds, words) in [("KILL", 1.0, "died"), ("STOP", 3.0, "stalled")] {
        takes_under(limit_seconds, || {
            let air = OnAir::new();
            kill(signal, air.guardian());
            air.release_and_failure(words)
        });
    }
}

#[test]
#[ignore = "needs pulseaudio"]
fn the_program_releases_for_a_dead_guardian_even_if_its_first_call_goes_unanswered() {
    let rig = ScriptedRig::start(|commands| {
        (commands.last()? == GREETING && count(commands, GREETING) == 2).then_some("")
    });
    let card = VirtualCard::start();
    let mut play = card.run(&format!("{ALARM} {}", rig.ptt));
    rig.await_command("T 1");
    kill("KILL", play.children()[0]);
    play.fails_with("guards the transmitter died");
    assert_eq!(rig.count("T 0"), 1);
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn a_card_that_dies_or_freezes_releases_within_two_seconds() {
    for signal in ["KILL", "STOP"] {
        takes_under(2.0, || {
            let air = OnAir::new();
            air.card.signal_server(signal);
            air.release_and_failure("the sound card has stopped")
        });
    }
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn a_card_removed_from_the_sound_server_releases_within_a_second() {
    let mut unplug = String::new();
    let air = OnAir::started_by(|card, words| {
        unplug = card.plug_in_radio();
        card.pactl("set-default-sink radio");
        card.run(words)
    });
    air.card.pactl(&unplug);
    let seconds = air.release_and_failure("the sound card was removed");
    assert!(seconds < 1.0, "{seconds}");
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn the_time_cap_releases() {
    takes_under(5.0, || {
        OnAir::started_by(|card, words| card.run(&format!("{words} --time-cap 5")))
            .release_and_failure("time cap")
    });
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn blocked_or_closed_output_holds_up_neither_keying_nor_release() {
    for is_blocked in [true, false] {
        takes_under(0.5, || {
            let (_unread, blocked) = blocked_output();
            let output = if is_blocked { blocked } else { closed_output() };
            let mut air = OnAir::started_by(|card, words| {
                Running::redirected(&mut card.autoalarm(words), |play| play.stderr(output))
            });
            air.play.signal("INT");
            let seconds = air.rig.await_release();
            air.play.wait();
            seconds
        });
    }
}

#[test]
#[ignore = "needs pulseaudio and rigctld"]
fn a_hung_rigctld_is_announced_loudly_and_releases_when_it_wakes() {
    takes_under(2.0, || {
        let mut air = OnAir::new();
        air.rig.daemon.signal("STOP");
        air.play.signal("INT");
        air.play.fails_with("MAY STILL BE KEYED");
        air.rig.daemon.signal("CONT");
        air.rig.await_release()
    });
}

#[test]
#[ignore = "needs pulseaudio"]
fn a_signal_while_the_rig_is_slow_to_key_releases_without_waiting_for_it() {
    for signal in ["INT", "KILL"] {
        takes_under(1.0, || {
            let card = VirtualCard::start();
            let rig = ScriptedRig::start(|commands| (commands.last()? == "T 1").then_some(""));
            let recorder = card.record();
            let play = card.run(&format!("{ALARM} {}", rig.ptt));
            rig.await_command("T 1");
            let signalled = Instant::now();
            play.signal(signal);
            rig.await_command("T 0");
            let seconds = signalled.elapsed().as_secs_f64();
            assert_eq!(recorder.all_sound(), None);
            seconds
        });
    }
}

fn keyed(rig: &mut Rig, time_cap: Duration) -> Keyer {
    let mut guardian = autoalarm();
    guardian.arg("guardian");
    let address = rig.address.to_string();
    let mut keyer = Keyer::start(Line::Rigctld { address }, guardian).unwrap();
    keyer.order(Order::Key { time_cap });
    eventually("keying", || keyer.poll().unwrap());
    assert!(rig.is_keyed());
    keyer
}

#[test]
#[ignore = "needs rigctld"]
fn a_panic_releases() {
    let mut rig = Rig::start();
    let keyer = keyed(&mut rig, Duration::MAX);
    let sender = std::thread::spawn(move || {
        let _held = keyer;
        panic!("on purpose");
    });
    assert!(sender.join().is_err());
    assert!(!rig.is_keyed());
}

#[test]
#[ignore = "needs rigctld"]
fn the_guardian_enforces_the_time_cap_on_a_program_that_does_not() {
    let mut rig = Rig::start();
    let mut keyer = keyed(&mut rig, Duration::from_secs(2));
    let error = eventually("the cap", || keyer.poll().err());
    assert_eq!(error, autoalarm::transmit::ptt::Error::TimeCap);
    assert!(!rig.is_keyed());
}
