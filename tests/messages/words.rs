//! Each form, word for word.

use crate::words;

const SHIP: &str = "--call-sign KX7 --name Blue_Heron";
const CASUALTY: &str = "--casualty KX7 --casualty-name Blue_Heron";
const FACTS: &str =
    "--position 45_26.4N_013_07W --nature sinking --assistance need_pumps --details 4_aboard";

/// In what is expected, KX7 and WZ2 stand for those call signs as the mode gives them.
fn assert_words(line: &str, morse: &str, voice: &str) {
    assert_eq!(words(&format!("{line} --mode morse")), morse);
    let spelled = voice
        .replace("KX7", "KILO X-RAY SEVEN")
        .replace("WZ2", "WHISKEY ZULU TWO");
    assert_eq!(words(line), spelled);
}

const POSITION: &str = "POSITION FOUR FIVE DEGREES TWO SIX DECIMAL FOUR MINUTES NORTH, ZERO ONE THREE DEGREES ZERO SEVEN MINUTES WEST";

#[test]
fn distress_follows_80_314_and_80_319() {
    assert_words(
        &format!("distress {SHIP} {FACTS}"),
        "SOS SOS SOS DE KX7 KX7 KX7 | SOS SOS SOS DE KX7 KX7 KX7 | SOS BLUE HERON 45.26 NORTH 013.07 WEST SINKING NEED PUMPS 4 ABOARD | KX7",
        &format!(
            "MAYDAY, MAYDAY, MAYDAY | THIS IS KX7, KX7, KX7 | MAYDAY Blue Heron | {POSITION} | sinking | need pumps | 4 aboard"
        ),
    );
}

#[test]
fn a_station_with_no_call_sign_gives_its_name() {
    assert_eq!(
        words("distress --name Tern --place 2_miles_south_of_Gull_Rock"),
        "MAYDAY, MAYDAY, MAYDAY | THIS IS Tern, Tern, Tern | MAYDAY Tern | 2 miles south of Gull Rock"
    );
}

#[test]
fn acknowledgement_follows_80_322() {
    assert_words(
        "acknowledge --call-sign WZ2 --casualty KX7",
        "SOS KX7 KX7 KX7 DE WZ2 WZ2 WZ2 RRR SOS",
        "MAYDAY | KX7, KX7, KX7 | THIS IS WZ2, WZ2, WZ2 | RECEIVED MAYDAY",
    );
}

#[test]
fn acknowledgement_has_the_code_words_of_80_1117_and_the_facts_of_80_323() {
    assert_words(
        "acknowledge --call-sign WZ2 --casualty KX7 --code-words --position 45_26.4N_013_07W --speed 12 --eta 65min",
        "SOS KX7 KX7 KX7 DE WZ2 WZ2 WZ2 RRR SOS | WZ2 45.26 NORTH 013.07 WEST SPEED 12 KNOTS ARRIVING IN 1 HOUR 5 MINUTES",
        &format!(
            "MAYDAY | KX7, KX7, KX7 | DELTA ECHO WZ2, WZ2, WZ2 | ROMEO ROMEO ROMEO MAYDAY | WZ2 | {POSITION} | SPEED ONE TWO KNOTS | ARRIVING IN ONE HOUR FIVE MINUTES"
        ),
    );
}

#[test]
fn acknowledgement_by_telex_follows_80_1117() {
    assert_eq!(
        words("acknowledge --mode telex --call-sign WZ2 --casualty KX7"),
        "MAYDAY KX7 DE WZ2 RRR MAYDAY"
    );
}

#[test]
fn relay_follows_80_324() {
    assert_words(
        &format!("relay --call-sign WZ2 {CASUALTY} --nature fire --time 1252"),
        "DDD SOS SOS SOS DDD DE WZ2 WZ2 WZ2 | SOS BLUE HERON KX7 AT 1252 UTC FIRE",
        "MAYDAY RELAY, MAYDAY RELAY, MAYDAY RELAY | THIS IS WZ2, WZ2, WZ2 | MAYDAY Blue Heron KX7 | AT ONE TWO FIVE TWO UTC | fire",
    );
}

#[test]
fn silence_follows_80_325() {
    assert_words(
        "silence --call-sign WZ2",
        "SOS CQ DE WZ2 | QRT SOS",
        "MAYDAY | ALL STATIONS | THIS IS WZ2 | SEELONCE MAYDAY",
    );
    assert_words(
        "silence --call-sign WZ2 --other-station --to KX7",
        "SOS KX7 | QRT DISTRESS WZ2",
        "MAYDAY | KX7 | SEELONCE DISTRESS WZ2",
    );
}

#[test]
fn resumption_follows_80_326() {
    for (option, morse, voice) in [
        ("", "QUM", "SEELONCE FEENEE"),
        ("--limited", "QUZ", "PRU-DONCE"),
    ] {
        assert_words(
            &format!("resume --call-sign WZ2 {CASUALTY} --time 09:05 {option}"),
            &format!("SOS CQ CQ CQ DE WZ2 | 0905 BLUE HERON KX7 {morse}"),
            &format!(
                "MAYDAY | HELLO ALL STATIONS, HELLO ALL STATIONS, HELLO ALL STATIONS | THIS IS WZ2 | ZERO NINE ZERO FIVE | Blue Heron KX7 | {voice}"
            ),
        );
    }
}

const TO_ALL: &str = "ALL STATIONS, ALL STATIONS, ALL STATIONS | THIS IS KX7, KX7, KX7";

#[test]
fn urgency_follows_80_327_and_precedes_person_overboard() {
    for (message, body) in [
        ("urgency --text NO_RUDDER", "NO RUDDER"),
        ("urgency --cancel", "CANCEL MY URGENCY MESSAGE"),
        ("overboard", "PERSON OVERBOARD"),
    ] {
        assert_words(
            &format!("{message} --call-sign KX7"),
            &format!("XXX XXX XXX CQ CQ CQ DE KX7 KX7 KX7 | {body}"),
            &format!("PAN PAN, PAN PAN, PAN PAN | {TO_ALL} | {body}"),
        );
    }
}

#[test]
fn safety_follows_80_329_and_precedes_a_cyclone_warning() {
    for (message, body) in [
        ("safety --text BUOY_UNLIT", "BUOY UNLIT"),
        ("cyclone", "CYCLONE WARNING"),
    ] {
        assert_words(
            &format!("{message} --call-sign KX7"),
            &format!("TTT TTT TTT CQ CQ CQ DE KX7 KX7 KX7 | {body}"),
            &format!("SECURITE, SECURITE, SECURITE | {TO_ALL} | {body}"),
        );
    }
}

#[test]
fn cancellation_gives_all_that_80_335_asks() {
    assert_words(
        &format!("cancel {SHIP} --mmsi 999000111"),
        "CQ CQ CQ DE KX7 KX7 KX7 | BLUE HERON KX7 MMSI 999000111 CANCEL MY DISTRESS ALERT",
        &format!(
            "{TO_ALL} | Blue Heron KX7 | MMSI NINE NINE NINE ZERO ZERO ZERO ONE ONE ONE | CANCEL MY DISTRESS ALERT"
        ),
    );
}

#[test]
fn dsc_gives_its_fields_and_symbols() {
    let script = words(
        "distress --mode dsc --band vhf --mmsi 999123456 --nature Aground --position 45_26N_013_07E --time 1252",
    );
    assert!(script.contains("grounding"), "{script}");
    assert!(
        script.contains("112 112 99 91 23 45 60 103 4 52 60 13 7 12 52 100 127"),
        "{script}"
    );
}
