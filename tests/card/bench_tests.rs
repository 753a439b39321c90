//! A test into a dummy load never keys where it could be taken for a real emergency.

use crate::pipe_card::PipeCard;
use crate::process::eventually;
use crate::rigctld::Rigctld;
use crate::stand_in_rig::StandInRig;

const BENCH_TEST: &str = "play test-tone --duration 0.2 --purpose dummy-load";
const NO: &str = "RPRT -11";

type Replies = &'static [(&'static str, &'static str)];

#[track_caller]
fn assert_refused(replies: Replies, words: &str) {
    let (card, rig) = (PipeCard::start(), StandInRig::replying(replies));
    card.run(&format!("{BENCH_TEST} {}", rig.ptt()))
        .fails_with(words);
    assert_eq!(
        (rig.count("T 1"), card.first_sound()),
        (0, None),
        "{replies:?}"
    );
}

#[test]
fn the_band_that_would_be_occupied_is_judged_and_not_the_dial_alone() {
    #[rustfmt::skip]
    let cases: [(Replies, &str); 12] = [
        (&[("f", "2182000")], "2182"),
        // The dial of a DSC channel, and a dial whose sideband reaches into the channel above.
        (&[("f", "8412800")], "8414.5"),
        (&[("f", "4120000")], "4125"),
        (&[("f", "4128500"), ("m", "LSB\n2400")], "4125"),
        (&[("f", "4135000"), ("m", "AM\n15000")], "4125"),
        (&[("f", "4135000"), ("m", NO)], "4125"),
        (&[("f", "156805000"), ("m", "FM\n15000")], "156800"),
        // A duplex channel, and split with a mode of its own.
        (&[("f", "4417000"), ("i", "4125000")], "4125"),
        (&[("s", "1\nVFOB"), ("i", "4128500"), ("x", "LSB\n2400")], "4125"),
        // XIT, on a rig that says whether it is on and on one that does not.
        (&[("f", "4134000"), ("z", "-9000"), ("u XIT", "1")], "4125"),
        (&[("f", "4134000"), ("z", "-9000"), ("u XIT", NO)], "4125"),
        (&[("f", "161400000"), ("m", "FM\n15000"), ("r", "-"), ("o", "4600000")], "156800"),
    ];
    for (replies, khz) in cases {
        assert_refused(replies, &format!("distress frequency {khz} kHz"));
    }
}

#[test]
fn an_unknown_frequency_is_a_refusal() {
    let cases: [Replies; 9] = [
        &[("f", "0")],
        &[("f", "nan")],
        &[("f", NO)],
        &[("f", "")],
        &[("i", "RPRT -5")],
        &[("s", "1\nVFOB"), ("i", "0")],
        &[("s", "1\nVFOB"), ("i", NO)],
        &[("u XIT", "1"), ("z", NO)],
        &[("m", "FM\n15000"), ("r", "+")],
    ];
    for replies in cases {
        assert_refused(replies, "cannot read the dial");
    }
    assert_refused(&[("f", "RPRT -19")], "password");
}

#[test]
fn a_band_that_is_clear_is_allowed() {
    #[rustfmt::skip]
    let cases: [Replies; 5] = [
        &[("f", "4128500")],
        &[("f", "4121500"), ("m", "LSB\n2400")],
        &[("f", "156825000"), ("m", "FM\n15000")],
        &[("f", "4134000"), ("z", "-9000"), ("u XIT", "0")],
        &[("s", NO), ("i", NO), ("m", NO), ("x", NO), ("z", NO), ("u XIT", NO)],
    ];
    for replies in cases {
        let (card, rig) = (PipeCard::start(), StandInRig::replying(replies));
        card.run(&format!("{BENCH_TEST} {}", rig.ptt())).succeeds();
        assert_eq!(rig.count("T 1"), 1);
    }
}

#[test]
fn the_dial_is_never_asked_for_in_earnest() {
    let (card, rig) = (PipeCard::start(), StandInRig::replying(&[("f", "")]));
    let _play = card.run(&format!(
        "play radiotelephone --purpose distress {}",
        rig.ptt()
    ));
    rig.await_key();
    assert_eq!(rig.count("f"), 0);
}

#[test]
#[ignore = "needs rigctld"]
fn a_real_rigctld_tells_each_dial_its_mode_and_its_offset() {
    for (commands, khz) in [
        ("M USB 2400,F 2184900", "2182"),
        ("M LSB 2400,F 4128500", "4125"),
        ("M USB 2400,F 14200000,S 1 VFOB,I 8291000", "8291"),
        ("M USB 2400,F 4134000,Z -9000,U XIT 1", "4125"),
        ("F 161400000,R -,O 4600000", "156800"),
    ] {
        let (card, mut rig) = (PipeCard::start(), Rigctld::start());
        for command in commands.split(',') {
            assert_eq!(rig.ask(command), "RPRT 0");
        }
        card.run(&format!("{BENCH_TEST} {}", rig.ptt()))
            .fails_with(&format!("distress frequency {khz} kHz"));
        assert_eq!(card.first_sound(), None);
    }
}

#[test]
#[ignore = "needs rigctld"]
fn a_dial_that_is_turned_during_a_wait_stops_the_next_keying() {
    let (card, mut rig) = (PipeCard::start(), Rigctld::start());
    let words = "play morse E --repeat-every 4 --purpose dummy-load";
    let mut play = card.run(&format!("{words} {}", rig.ptt()));
    eventually("a wait", || play.stderr().find("waiting"));
    rig.ask("F 156800000");
    play.fails_with("distress frequency 156800 kHz");
}
