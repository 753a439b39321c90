//! What calls mean, and how they are laid out.
//!
//! The worked sequences were logged off the air by github.com/alemassimo/TAOSW.DSC_Decoder. Their
//! identities are real stations', so they never go into a file.

use autoalarm::traffic::ComposeError;
use autoalarm::traffic::dsc::{Band, Call, Frequency, Telecommand};
use autoalarm::traffic::message::{
    Acknowledgement, Addressee, Form, Incident, Message, MessageKind, Relay, Station,
};

use crate::radio::*;

/// Each call's symbols with its check, and its fields.
const WORKED: [(&str, &str); 7] = [
    (
        "112 112 25 58 5 99 70 107 4 52 60 13 7 12 52 109 127 52",
        "kind=distress format=distress category=distress from=255805997 casualty=255805997 \
         nature=undesignated position=45°26'N 013°07'E time=12:52 follow_up=ssb-voice",
    ),
    (
        "116 116 108 0 23 71 0 0 109 126 4 12 50 4 12 50 127 36",
        "format=all-ships category=safety from=002371000 telecommand=ssb-voice \
         frequency=4125.0 kHz second_frequency=4125.0 kHz",
    ),
    (
        "102 102 4 40 3 5 8 108 0 22 75 40 0 109 126 2 18 20 2 18 20 127 49",
        "format=area category=safety from=002275400 area=44°N 003°E, 5° south by 8° east \
         telecommand=ssb-voice frequency=2182.0 kHz second_frequency=2182.0 kHz",
    ),
    (
        "120 120 0 25 70 0 0 108 23 20 19 71 50 109 126 55 5 85 30 1 34 117 18",
        "format=individual category=safety from=232019715 to=002570000 telecommand=ssb-voice \
         position=58°53'N 001°34'E acknowledgement=requested",
    ),
    (
        "120 120 0 23 71 0 4 100 23 82 30 0 0 109 126 8 41 45 126 126 126 117 7",
        "format=individual category=routine from=238230000 to=002371000 telecommand=ssb-voice \
         frequency=8414.5 kHz acknowledgement=requested",
    ),
    (
        "120 120 66 70 2 40 30 108 0 23 71 0 0 118 126 126 126 126 126 126 126 122 6",
        "format=individual category=safety from=002371000 to=667002403 telecommand=test \
         acknowledgement=given",
    ),
    (
        "120 120 37 47 61 0 0 108 0 23 71 0 0 118 126 4 12 50 4 12 50 122 1",
        "format=individual category=safety from=002371000 to=374761000 telecommand=test \
         frequency=4125.0 kHz second_frequency=4125.0 kHz acknowledgement=given",
    ),
];
const FIRST_SLOTS: &str = "125 111 125 110 125 109 125 108 125 107 125 106 112 105 112 104 25 112 \
    58 112 5 25 99 58 70 5 107 99 4 70 52 107 60 4 13 52 7 60 12 13 52 7 109 12 127 52 52 109 127 \
    127 127 52";
const LAST_SLOTS: &str = "125 111 125 110 125 109 125 108 125 107 125 106 120 105 120 104 37 120 \
    47 120 61 37 0 47 0 61 108 0 0 0 23 108 71 0 0 23 0 71 118 0 126 0 4 118 12 126 50 4 4 12 12 \
    50 50 4 122 12 1 50 122 122 122 1";

fn numbers(text: &str) -> Vec<u8> {
    text.split(' ')
        .map(|number| number.parse().unwrap())
        .collect()
}

fn described(call: &Call) -> String {
    let fields = call
        .fields()
        .into_iter()
        .map(|(name, value)| format!("{name}={value}"));
    fields.collect::<Vec<_>>().join(" ")
}

fn symbols(call: &Call) -> Vec<u8> {
    call.symbols()
        .iter()
        .map(|symbol| symbol.unwrap())
        .collect()
}

fn received(slots: &[u8], band: Band) -> Call {
    let [call] = calls_in(&Radio::exact(band).send(&slot_bits(slots)))
        .try_into()
        .unwrap();
    call
}

fn station(mmsi: &str) -> Station {
    let mut station = Station::default();
    station.mmsi = mmsi.parse().ok();
    station
}

fn incident() -> Incident {
    let mut incident = Incident::default();
    incident.position = "45 26N 013 07E".parse().ok();
    incident.time = "12:52".parse().ok();
    incident
}

fn acknowledging(casualty: &str) -> Form {
    let mut answer = Acknowledgement::default();
    (answer.casualty, answer.incident) = (station(casualty), incident());
    Form::Acknowledge(answer)
}

fn sent(from: &str, form: Form) -> Result<Call, ComposeError> {
    Call::from_message(&Message::new(station(from), form), Band::Hf)
}

#[test]
fn the_worked_sequences_decode_to_their_stated_meaning() {
    for (text, meaning) in WORKED {
        let expected = numbers(text);
        for band in BANDS {
            let heard = received(&call(&expected[..expected.len() - 1]).slots(), band);
            assert_eq!(symbols(&heard), expected);
            assert_eq!(described(&heard), meaning);
        }
    }
}

#[test]
fn a_call_gives_its_fields_as_values() {
    let to_an_area = received(&call(&numbers(WORKED[2].0)[..23]).slots(), Band::Hf);
    let area = to_an_area.area().unwrap();
    assert_eq!((area.north_degrees, area.east_degrees), (44, 3));
    assert_eq!((area.height_degrees, area.width_degrees), (5, 8));
    assert_eq!(to_an_area.telecommand(), Some(Telecommand::SsbVoice));
    assert_eq!(
        to_an_area.frequencies(),
        [Some(Frequency::Hertz(2_182_000)); 2]
    );
}

#[test]
fn slots_logged_off_the_air_decode_and_are_reproduced() {
    let heard = received(&numbers(LAST_SLOTS), Band::Hf);
    assert_eq!(described(&heard), WORKED[6].1);
    assert_eq!(heard.slots(), numbers(LAST_SLOTS));
}

#[test]
fn the_encoder_reproduces_the_slots_of_the_worked_alert() {
    let alert = sent("255805997", Form::Distress(incident())).unwrap();
    assert_eq!(alert.slots(), numbers(FIRST_SLOTS));
    assert_eq!(
        alert.bits(Band::Hf)[200..],
        slot_bits(&numbers(FIRST_SLOTS))
    );
}

#[test]
fn answers_to_an_alert_repeat_it_to_all_ships() {
    for (from, form, head, check, kind) in [
        (
            "002371000",
            acknowledging("255805997"),
            "0 23 71 0 0 110",
            126,
            MessageKind::Acknowledge,
        ),
        (
            "255805997",
            Form::Cancel(incident()),
            "25 58 5 99 70 110",
            45,
            MessageKind::Cancel,
        ),
    ] {
        let heard = received(&sent(from, form).unwrap().slots(), Band::Vhf);
        let expected =
            format!("116 116 112 {head} 25 58 5 99 70 107 4 52 60 13 7 12 52 109 127 {check}");
        assert_eq!(symbols(&heard), numbers(&expected));
        assert_eq!(heard.kind(), Some(kind));
        assert_eq!(heard.casualty().unwrap().to_string(), "255805997");
    }
}

#[test]
fn the_remaining_formats_are_read() {
    for (text, meaning) in [
        (
            "102 102 30 51 70 10 20 112 0 99 90 0 10 112 126 126 126 126 126 112 \
             99 99 99 99 99 88 88 126 127",
            "kind=relay format=area category=distress from=009990001 \
             area=05°S 170°W, 10° south by 20° east telecommand=distress-relay nature=epirb",
        ),
        (
            "120 120 99 91 23 45 60 112 0 99 90 0 10 112 99 96 54 32 10 110 \
             14 52 60 13 7 0 5 100 122",
            "kind=relay-acknowledge format=individual category=distress from=009990001 \
             to=999123456 telecommand=distress-relay casualty=999654321 nature=overboard \
             position=45°26'N 013°07'W time=00:05 follow_up=fm-voice acknowledgement=given",
        ),
        (
            "114 114 9 99 12 34 50 100 99 91 23 45 60 100 126 90 0 72 126 126 126 127",
            "format=group category=routine from=999123456 to=099912345 telecommand=fm-voice \
             frequency=VHF channel 72",
        ),
        (
            "120 120 99 96 54 32 10 100 99 91 23 45 60 104 102 126 126 126 126 126 126 122",
            "format=individual category=routine from=999123456 to=999654321 \
             telecommand=cannot-comply remark=busy acknowledgement=given",
        ),
        (
            "120 120 0 99 90 0 10 108 99 91 23 45 60 121 126 4 52 60 13 7 126 12 52 122",
            "format=individual category=safety from=999123456 to=009990001 telecommand=position \
             position=45°26'N 013°07'E time=12:52 acknowledgement=given",
        ),
        (
            "123 123 0 99 90 0 10 100 99 91 23 45 60 101 126 90 0 26 126 126 126 \
             106 0 12 2 55 50 10 0 12 34 117",
            "format=automatic category=routine from=999123456 to=009990001 \
             telecommand=fm-duplex frequency=VHF channel 26 acknowledgement=requested",
        ),
    ] {
        for band in BANDS {
            assert_eq!(
                described(&received(&call(&numbers(text)).slots(), band)),
                meaning
            );
        }
    }
}

#[test]
fn a_check_symbol_may_look_like_an_end_symbol() {
    for check in [117, 122, 127] {
        let mut symbols = ALERT;
        let fits = |&pair: &[u8; 2]| {
            symbols[3..5].copy_from_slice(&pair);
            call(&symbols).symbols()[17] == Some(check)
        };
        (0..100)
            .flat_map(|it| [[it, 0], [it, 64]])
            .find(fits)
            .unwrap();
        assert_eq!(received(&call(&symbols).slots(), Band::Vhf), call(&symbols));
    }
}

#[test]
fn only_an_alert_is_sent_five_times() {
    for (symbols, band, seconds) in [
        (&ALERT[..], Band::Hf, 36.0),
        (&ALERT, Band::Vhf, 2.25),
        (&TEST_CALL, Band::Hf, 6.4),
    ] {
        assert!((call(symbols).sequence(band).seconds() - seconds).abs() < 1e-9);
    }
}

#[test]
fn the_finer_position_follows_the_fifth_alert() {
    let position = "45 26.123N 013 07.568E".parse().ok();
    let mut incident = incident();
    incident.position = position;
    let alert = sent("255805997", Form::Distress(incident)).unwrap();
    let expansion = "100 126 12 126 30 100 56 12 80 30 127 56 97 80 127 127 127 97";
    assert_eq!(
        alert.slots(),
        numbers(&format!("{FIRST_SLOTS} {expansion}"))
    );
    for band in BANDS {
        let heard = calls_in(&Vec::from_iter(alert.sequence(band).samples(RATE_HZ)));
        let expansions = Vec::from_iter(heard.iter().map(Call::expansion));
        assert_eq!(expansions, [None, None, None, None, Some([12, 30, 56, 80])]);
        assert_eq!(heard[4].position(), position);
        assert!(heard[4].is_same_distress(&heard[0]));
    }
}

#[test]
fn an_area_holds_its_circle_across_the_equator_the_date_line_and_a_pole() {
    for (centre, miles, area) in [
        ("45 26N 013 07E", 500, "54°N 001°E, 17° south by 25° east"),
        ("00 10S 000 10W", 60, "01°N 002°W, 3° south by 3° east"),
        ("40 00S 179 30W", 100, "38°S 178°E, 4° south by 5° east"),
        ("88 00N 100 00E", 500, "90°N 052°E, 11° south by 96° east"),
    ] {
        let mut relay = Relay::default();
        relay.incident = incident();
        relay.to = Some(Addressee::Around(centre.parse().unwrap(), miles));
        let message = Message::new(station("009990001"), Form::Relay(relay));
        let slots = Call::from_message(&message, Band::Hf).unwrap().slots();
        assert_eq!(
            received(&slots, Band::Vhf).area().unwrap().to_string(),
            area
        );
    }
}

#[test]
fn no_identity_is_assumed() {
    assert_eq!(
        sent("", Form::Distress(incident())),
        Err(ComposeError::NoSenderMmsi)
    );
    assert_eq!(
        sent("009990001", acknowledging("")),
        Err(ComposeError::NoCasualtyMmsi)
    );
    assert_eq!(
        sent("999123456", acknowledging("999123456")),
        Err(ComposeError::OwnAlert)
    );
}

#[test]
fn a_call_in_words_leads_with_what_happened_to_whom_and_where() {
    #[rustfmt::skip]
    let calls: [(&[u8], &str); 3] = [
        (&[112, 112, 19, 91, 2, 15, 0, 107, 99, 99, 99, 99, 99, 88, 88, 100, 127],
         "distress alert from 199102150, nature unknown, position unknown, to continue by FM voice"),
        (&[116, 116, 112, 0, 36, 69, 99, 90, 112, 25, 58, 5, 99, 70, 105, 4, 52, 60, 13, 7, 12, 52, 109, 127],
         "distress relay for 255805997, sinking, at 45°26'N 013°07'E (12:52 UTC), sent from 003669999 to all ships, to continue by SSB voice"),
        (&[116, 116, 108, 0, 36, 69, 99, 90, 100, 126, 90, 0, 16, 90, 0, 16, 127],
         "safety call from 003669999 to all ships, FM voice, on VHF channel 16"),
    ];
    for (symbols, words) in calls {
        assert_eq!(Call::from_symbols(symbols).unwrap().to_string(), words);
    }
}
