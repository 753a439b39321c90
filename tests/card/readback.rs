//! What the rig really did decides what the operator is told.

use std::time::Instant;

use crate::pipe_card::PipeCard;
use crate::process::{Running, assert_under, eventually, pause};
use crate::rigctld::Rigctld;
use crate::stand_in_rig::{HEALTHY, Quirks, StandInRig};

const BRIEF: &str = "test-tone --duration 0.2";
const ALARM: &str = "radiotelephone --purpose distress";
const STUCK: &str = "MAY STILL BE KEYED";
const UNCONFIRMED: &str = "warning: the transmitter's state cannot be confirmed";

fn play(signal: &str, quirks: Quirks) -> (Running, StandInRig, PipeCard) {
    let (card, rig) = (PipeCard::start(), StandInRig::start(quirks));
    (card.run(&format!("play {signal} {}", rig.ptt())), rig, card)
}

#[track_caller]
fn assert_no_warning(play: &Running) {
    assert!(!play.stderr().contains("warning"), "{}", play.stderr());
}

#[test]
fn a_good_rig_is_read_while_it_sends_and_draws_no_warning_whatever_its_cache() {
    for cache_ms in [0, 500, 1000, 2000] {
        let (mut play, rig, card) = play(
            BRIEF,
            Quirks {
                cache_ms,
                ..HEALTHY
            },
        );
        play.succeeds();
        assert_no_warning(&play);
        assert!((0.19..0.21).contains(&card.sounded_seconds()));
        assert_eq!((rig.count("T 1"), rig.count("T 0")), (1, 1));
        assert!(!rig.is_keyed());
    }
}

#[test]
fn a_rig_that_stays_keyed_is_found_out_however_long_the_cache_hides_it() {
    let stuck = Quirks {
        ignored_releases: usize::MAX,
        ..HEALTHY
    };
    for quirks in [
        Quirks {
            cache_ms: 500,
            ..stuck
        },
        stuck,
        Quirks {
            cache_ms: 2000,
            ..stuck
        },
        Quirks {
            replies: &[("\\get_cache", "")],
            ..stuck
        },
    ] {
        let (mut play, rig, _card) = play(BRIEF, quirks);
        play.fails_with(STUCK);
        assert!(rig.count("T 0") > 1);
    }
}

#[test]
fn a_release_that_only_the_cache_confirms_is_retried() {
    let (mut play, rig, _card) = play(
        BRIEF,
        Quirks {
            ignored_releases: 1,
            ..HEALTHY
        },
    );
    play.succeeds();
    assert_eq!(rig.count("T 0"), 2);
    assert!(!rig.is_keyed());
}

#[test]
fn a_rig_that_never_keys_is_an_error_within_three_seconds_however_brief_the_signal() {
    let dead = Quirks {
        key_up_seconds: 1e6,
        ..HEALTHY
    };
    for (signal, cache_ms) in [(ALARM, 1000), (BRIEF, 1000), (ALARM, 0)] {
        let (mut play, rig, _card) = play(signal, Quirks { cache_ms, ..dead });
        rig.await_command("T 1");
        let commanded = Instant::now();
        // With no cache, it is first taken for a slow rig.
        let words = if cache_ms > 0 {
            "error"
        } else {
            "waiting for the rig"
        };
        eventually(words, || play.stderr().find(words));
        assert_under(3.0, commanded.elapsed());
        play.fails_with("is not transmitting");
        assert_eq!(rig.count("T 0"), 1);
    }
}

#[test]
fn a_rig_that_unkeys_itself_is_an_error_within_three_seconds() {
    let (mut play, rig, card) = play(
        ALARM,
        Quirks {
            time_out_seconds: 2.0,
            ..HEALTHY
        },
    );
    let dropped = rig.await_release();
    play.fails_with("the rig stopped transmitting before the end");
    assert_under(3.0, dropped.elapsed());
    assert_eq!(rig.count("T 0"), 1);
    assert!(card.sounded_seconds() < 5.0);
}

#[test]
fn a_state_that_cannot_be_read_is_said_once_and_the_signal_goes_out() {
    let unreadable = |reply| Quirks {
        state_reply: Some(reply),
        ..HEALTHY
    };
    for (quirks, cause) in [
        (unreadable("RPRT -4"), "RPRT -4"),
        (unreadable("RPRT -11"), "RPRT -11"),
        (unreadable("RPRT -19"), "password"),
        (
            Quirks {
                cache_ms: 60_000,
                ..HEALTHY
            },
            "cache",
        ),
        (
            Quirks {
                replies: &[("\\get_cache", "-1")],
                ..HEALTHY
            },
            "cache",
        ),
    ] {
        let (mut play, rig, card) = play("test-tone --duration 2", quirks);
        play.succeeds();
        let said = play.stderr();
        assert_eq!(said.matches(UNCONFIRMED).count(), 1, "{said}");
        assert!(said.contains(cause) && !said.contains(STUCK), "{said}");
        assert!(card.sounded_seconds() > 1.99 && !rig.is_keyed());
    }
}

#[test]
fn that_is_said_once_in_all_and_not_once_a_keying() {
    let quirks = Quirks {
        state_reply: Some("RPRT -4"),
        ..HEALTHY
    };
    let (play, rig, _card) = play("morse E --purpose safety --repeat-every 1", quirks);
    eventually("three keyings", || (rig.count("T 1") == 3).then_some(()));
    assert_eq!(play.stderr().matches(UNCONFIRMED).count(), 1);
}

#[test]
fn an_unanswered_question_neither_cuts_off_an_alarm_nor_holds_up_its_release() {
    let quirks = Quirks {
        state_reply: Some(""),
        ..HEALTHY
    };
    let (play, rig, _card) = play(ALARM, quirks);
    eventually("a warning", || play.stderr().find(UNCONFIRMED));
    pause(1.0);
    assert!(rig.is_keyed());
    play.signal("INT");
    let signalled = Instant::now();
    assert_under(0.5, rig.await_release() - signalled);
}

#[test]
fn a_slow_rig_is_waited_for_and_the_lead_starts_once_it_is_keyed() {
    for quirks in [
        Quirks {
            switch_seconds: 2.5,
            ..HEALTHY
        },
        Quirks {
            key_up_seconds: 2.5,
            cache_ms: 0,
            ..HEALTHY
        },
    ] {
        let (mut play, rig, card) = play("test-tone --duration 1 --lead 1", quirks);
        play.succeeds();
        assert_no_warning(&play);
        assert!(play.stderr().contains("waiting for the rig to key"));
        assert!((card.first_sound().unwrap() - rig.await_key()).as_secs_f64() > 0.95);
        assert!(card.sounded_seconds() > 0.99 && !rig.is_keyed());
    }
}

#[test]
fn a_rig_that_fails_while_keying_is_released_in_case_it_did_key() {
    for replies in [&[("T 1", "RPRT -5")], &[("T 1", "")]] {
        let (mut play, rig, card) = play(BRIEF, Quirks { replies, ..HEALTHY });
        play.fails_with("keying failed");
        assert!(rig.count("T 0") > 0);
        assert_eq!(card.sounded_seconds(), 0.0);
    }
}

#[test]
fn a_rigctld_that_has_no_way_to_key_is_not_believed_when_it_reports_success() {
    let replies = &[
        ("t", "RPRT -11"),
        ("\\dump_state", "1\n2\nptt_type=0x0\ndone"),
    ];
    let (mut play, _rig, card) = play(ALARM, Quirks { replies, ..HEALTHY });
    play.fails_with("no way to key this rig");
    assert_eq!(card.sounded_seconds(), 0.0);
}

#[test]
#[ignore = "needs rigctld"]
fn a_real_rigctld_that_cannot_key_says_why_and_raises_no_false_fear() {
    let card = PipeCard::start();
    for (options, cause) in [
        ("", "no way to key this rig"),
        ("-P RIG -A secret", "wants a password"),
    ] {
        let rig = Rigctld::with_options(options);
        let mut play = card.run(&format!("play {ALARM} {}", rig.ptt()));
        play.fails_with(cause);
        assert!(!play.stderr().contains(STUCK));
    }
    assert_eq!(card.sounded_seconds(), 0.0);
}

#[test]
#[ignore = "needs rigctld"]
fn a_real_rigctld_that_is_unkeyed_by_another_client_is_an_error() {
    let (card, mut rig) = (PipeCard::start(), Rigctld::start());
    let mut play = card.run(&format!("play {ALARM} {}", rig.ptt()));
    rig.await_key();
    pause(2.0);
    rig.ask("T 0");
    play.fails_with("the rig stopped transmitting");
}
