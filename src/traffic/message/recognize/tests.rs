//! Received texts, and the form and stations that each shows.

use super::*;

/// The kind, sender, addressee and casualty, with a dash for each that is absent.
fn summary(text: &str) -> String {
    recognize(text).map_or("none".into(), |it| {
        let signs = [it.from, it.to, it.casualty].map(|sign| sign.unwrap_or("-".into()));
        format!("{} {}", it.kind, signs.join(" "))
    })
}

#[test]
fn forms_are_known_however_they_are_spaced_or_damaged() {
    for (text, expected) in [
        ("SOS", "distress - - -"),
        ("S O S S O S S O S DE AB1", "distress AB1 - AB1"),
        ("SOSSOSSOS DE AB1 AB1 AB1", "distress AB1 - AB1"),
        ("E SOS S*S SOS DE A*1 AB1 AB1", "distress AB1 - AB1"),
        (
            "SOS SOS SOS DE AB1 AB1 AB1 SOS AB1 GOING QRT",
            "distress AB1 - AB1",
        ),
        (
            "SOS SOS SOS DE SEA STAR SEA STAR SEA STAR",
            "distress SEA STAR - SEA STAR",
        ),
        ("SOS SEA STAR 45.26 NORTH", "distress - - -"),
        ("SOS SEA STAR KXYZ 45.26 NORTH", "distress KXYZ - KXYZ"),
        (
            "mayday\ntest de nmn\r\nrrr mayday",
            "acknowledge NMN TEST TEST",
        ),
        (
            "MAYDAY 999123456 DE NMN RRR MAYDAY",
            "acknowledge NMN 999123456 999123456",
        ),
        (
            "SOS AB1 AB1 AB1 DE CD2 CD2 CD2 RRR S*",
            "acknowledge CD2 AB1 AB1",
        ),
        (
            "DDD SOS SOS SOS DDD DE CD2 CD2 CD2 SOS TEST 45.26 NORTH",
            "relay CD2 - TEST",
        ),
        ("CQ DE CD2 K SOS SOS SOS DE AB1", "distress AB1 - AB1"),
        ("CQ DE CD2 K SOS SOS SOS", "distress - - -"),
        ("SOS SOS DE KX K7 KXQ7 KXQ7", "distress KXQ7 - KXQ7"),
        ("QRT SOS", "silence - - -"),
        ("EF3 QRT DISTRESS CD2", "silence CD2 EF3 -"),
        (
            "X X X X X X X X X DE AB1 CONTAINER OVERBOARD",
            "urgency AB1 - -",
        ),
        ("XXX XXX XXX DE AB1 MAN OVERBOARD", "overboard AB1 - -"),
        ("TTT TTT TTT DE AB1 HURRICANE FORCE GUSTS", "safety AB1 - -"),
    ] {
        assert_eq!(summary(text), expected, "{text}");
    }
}

#[test]
#[rustfmt::skip]
fn a_name_of_several_words_is_kept_whole() {
    for (text, expected) in [
        ("MAYDAY BLUE HERON DE SEA FOX RRR MAYDAY", "acknowledge SEA FOX BLUE HERON BLUE HERON"),
        ("MAYDAY KX7 DE OCEAN'S PRIDE RRR MAYDAY", "acknowledge OCEAN'S PRIDE KX7 KX7"),
        ("SOS KXQZ KXQ DE WZAB WZ RRR SOS", "acknowledge WZAB KXQZ KXQZ"),
        ("SOS CQ DE SEA FOX QRT SOS", "silence SEA FOX - -"),
        ("SOS CQ QRT DISTRESS SEA FOX K", "silence SEA FOX - -"),
        ("SOS CQ CQ CQ DE SEA FOX 1252 BLUE HERON QUM", "resume SEA FOX - BLUE HERON"),
        ("SOS CQ CQ CQ DE WZ2 1252 BLUE HERON KX7 QUM", "resume WZ2 - KX7"),
        ("XXX XXX XXX DE JO'S ARK JO'S ARK JO'S ARK", "urgency JO'S ARK - -"),
    ] {
        assert_eq!(summary(text), expected, "{text}");
    }
}

#[test]
#[rustfmt::skip]
fn only_a_heading_makes_a_cyclone_warning_or_a_person_overboard() {
    for (text, expected) in [
        ("TTT TTT TTT DE AB1 AB1 AB1 NO CYCLONE WARNING IN FORCE", MessageKind::Safety),
        ("TTT TTT TTT DE AB1 NO CYCLONE WARNING", MessageKind::Safety),
        ("XXX XXX XXX DE AB1 AB1 AB1 FIRE BUT NO PERSON OVERBOARD", MessageKind::Urgency),
        ("TTT TTT TTT DE SEA FOX SEA FOX SEA FOX CYCLONE WARNING", MessageKind::Cyclone),
        ("TTT TTT TTT DE NMN NMN N*N HURRICANE WARNING", MessageKind::Cyclone),
    ] {
        assert_eq!(recognize(text).unwrap().kind, expected, "{text}");
    }
}

#[test]
#[rustfmt::skip]
fn a_distress_call_outranks_the_message_that_it_breaks_into() {
    for (text, expected) in [
        ("XXX XXX XXX DE AB1 AB1 AB1 FIRE SOS S*S SOS DE AB1 AB1", "distress AB1 - AB1"),
        ("TTT TTT TTT DE NMN NMN NMN GALE SOS SOS SOS DE AB1 AB1", "distress AB1 - AB1"),
        ("TTT TTT TTT DE NMN NMN NMN GALE *OS SOS SOS DE AB1 AB1", "distress AB1 - AB1"),
        ("XXX XXX XXX DE NMN NMN NMN WHO SENT SOS OR SOS AT 1200", "urgency NMN - -"),
        ("MAYDAY RELAY DE NMN NMN NMN HEARD MAYDAY MAYDAY MAYDAY DE AB1", "relay NMN - AB1"),
    ] {
        assert_eq!(summary(text), expected, "{text}");
    }
}

#[test]
fn talk_about_signals_is_not_a_signal() {
    for text in [
        "",
        "CQ CQ CQ DE AB1 AB1 K",
        "AB1 DE CD2 RRR TNX QRT",
        "THE TITANIC SENT SOS IN 1912",
        "AB1 DE CD2 HEARD AN SOS ONCE",
        "KOSOVO SOSO ESPRESSOS",
        "TTT TTT TTT TTT TTT",
        "TTT TTT E TT",
        "PLEASE CANCEL MY ORDER",
        "ZCZC EL13\nHOW TO CANCEL A FALSE ALERT",
        "X X X X X X X X X",
        "XXXXXXXXXXXX",
        "XXX XXX XXX XXX XXX",
        "CQ DE AB1 X X X X X X",
        "ZCZC EA12\nFALSE ALERT TESTS TODAY. CANCEL THIS MESSAGE AT 1200",
        "ZCZC EL12\nA VESSEL THAT HAS RECEIVED MAYDAY CALLS SHOULD USE PRUDENCE",
    ] {
        assert_eq!(summary(text), "none", "{text}");
    }
}

#[test]
fn a_signal_in_words_or_in_its_three_groups_needs_no_call() {
    for text in [
        "XXX XXX XXX",
        "XXX XXX XXX NO RUDDER",
        "PAN PAN PAN PAN NO RUDDER",
    ] {
        assert_eq!(summary(text), "urgency - - -", "{text}");
    }
}

#[test]
fn navtex_subject_d_is_search_and_rescue_unless_the_text_says_more() {
    for (text, subject, expected) in [
        (
            "ZCZC ED07\nYACHT OVERDUE\nNNNN",
            Some('D'),
            "search-and-rescue - - -",
        ),
        (
            "Z*ZC *D07\nYACHT OVERDUE",
            Some('D'),
            "search-and-rescue - - -",
        ),
        (
            "ZCZC ED08\nMAYDAY RELAY YACHT SINKING",
            Some('D'),
            "relay - - -",
        ),
        (
            "ZCZC ED09\nMAYDAY YACHT SINKING",
            Some('D'),
            "distress - - -",
        ),
        ("ZCZC DA07\nBUOY ADRIFT", Some('A'), "none"),
        ("SHIP AD07\nOVERDUE", None, "none"),
    ] {
        assert_eq!((navtex_subject(text), &*summary(text)), (subject, expected));
    }
}
