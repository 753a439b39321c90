use std::io::Cursor;

use super::*;
use crate::audio::file::Reader;

/// UTC, with two hours east standing in for local time.
fn shown(time: Option<StartTime>) -> String {
    time.map_or(String::new(), |time| {
        let east: Zone = "+02:00".parse().unwrap();
        let zone = (time == time.usually_local()).then_some(&east);
        let utc = jiff::Timestamp::try_from(time.utc(zone)).unwrap();
        let is_assumed = time.assumed_zone(zone).is_some();
        format!("{utc}{}", if is_assumed { "?" } else { "" })
    })
}

fn described(metadata: Metadata) -> String {
    let hz = metadata.frequency_hz.map(|hz| format!("{hz}"));
    let rate = metadata.rate_hz.map(|hz| format!("at {hz}"));
    let iq = (metadata.is_iq == Some(true)).then(|| "iq".to_owned());
    let parts = [Some(shown(metadata.start)), hz, iq, rate].into_iter();
    Vec::from_iter(parts.flatten()).join(" ").trim().to_owned()
}

fn assert_named(table: &str) {
    for line in table.trim().lines() {
        let (name, expected) = line.split_once('|').unwrap();
        let metadata = Metadata::of_name(format!("20200101_000000/{}", name.trim()));
        assert_eq!(described(metadata), expected.trim(), "{name}");
    }
}

#[test]
fn each_recorders_name_gives_its_time_and_frequency() {
    assert_named(
        "
        SDRSharp_20260301_021407Z_2182000Hz_AF.wav | 2026-03-01T02:14:07Z 2182000
        SDRSharp_20260301_021407Z_2182000Hz_IQ.wav | 2026-03-01T02:14:07Z 2182000 iq
        HDSDR_20260301_021407Z_2182kHz_AF.wav | 2026-03-01T02:14:07Z 2182000
        HDSDR_20260301_021407Z_500kHz_RF.wav | 2026-03-01T02:14:07Z 500000 iq
        SDRuno_20260301_021407Z_2182kHz.wav | 2026-03-01T02:14:07Z 2182000 iq
        SDRUno_20260301_041407_156800000Hz.wav | 2026-03-01T02:14:07Z? 156800000 iq
        audio_156800000Hz_04-14-07_01-03-2026.wav | 2026-03-01T02:14:07Z? 156800000
        baseband_2182000Hz_20-14-07_01-03-2026.wav | 2026-03-01T18:14:07Z? 2182000 iq
        gqrx_20260301_021407_500000.wav | 2026-03-01T02:14:07Z? 500000
        gqrx_20260301_021407_2100000_200000_fc.raw | 2026-03-01T02:14:07Z? 2100000 iq at 200000
        01-Mar-2026 041407.798 156.525MHz.wav | 2026-03-01T02:14:07.798Z? 156525000
        20260301T021407Z_518000_G0XYZ_iq.wav | 2026-03-01T02:14:07Z 518000 iq
        20260301T021407Z_2182000_usb.wav | 2026-03-01T02:14:07Z 2182000
        websdr_recording_start_2026-03-01T02-14-07Z_2187.5kHz.wav | 2026-03-01T02:14:07Z 2187500
        websdr_recording_start_2026-03-01T02_14_07Z_2182.0kHz.wav | 2026-03-01T02:14:07Z 2182000
        ch70_20260301_021407_156525000.mp3 | 2026-03-01T02:14:07Z? 156525000
        Recording 2026-03-01 at 04.14.07 PM.m4a | 2026-03-01T14:14:07Z?
        watch-2026-03-01T03:14:07+01:00.flac | 2026-03-01T02:14:07Z
        2026-03-01_0214UTC 2,1875 MHz 48kHz.ogg | 2026-03-01T02:14:00Z 2187500
        20260301041407 nörd.wav | 2026-03-01T02:14:07Z?
        kiwi.example.net_2026-03-01T02_14_07Z_2184.00_iq.wav | 2026-03-01T02:14:07Z 2184000 iq
        10.0.0.7_2026-03-01T02_14_07Z_516.30_usn (1).wav | 2026-03-01T02:14:07Z 516300
        websdr_recording_start_2026-03-01T02 14 07Z_2182.0kHz.wav | 2026-03-01T02:14:07Z 2182000
        HackRF_20260301_041407Z_2175kHz_IQ.wav | 2026-03-01T02:14:07Z? 2175000 iq
        night.0.2026-03-01T02_14_07_250.wav | 2026-03-01T02:14:07Z
        2026-03-01_02-14-07_48000SPS_2175000Hz.wav | 2026-03-01T02:14:07Z? 2175000 iq
        2026-03-01_02-14-07-250_48000SPS_2175000Hz.cf32 | 2026-03-01T02:14:07Z? 2175000 iq
        REC_20260301_041407.mp3 | 2026-03-01T02:14:07Z?
        night-2182kHz.flac | 2182000",
    );
}

#[test]
fn other_numbers_in_a_name_are_no_time_and_no_frequency() {
    assert_named(
        "
        night.wav |
        test-44100Hz-tone-2200Hz.wav |
        20260301.wav |
        20260301_0001.wav |
        20260301_121500000.wav |
        920260301_021407.wav |
        20260230_021407.wav |
        19700101_000012.wav |
        260301_021407.wav |
        take_20260301_02.mp3 |
        2026-03-01 0214 48kHz.wav |
        2,182kHz.wav |
        unique.wav |
        take_20260301_041407_123456.wav | 2026-03-01T02:14:07Z?
        20260301_041407_zone2.wav | 2026-03-01T02:14:07Z?
        HDSDR_20260301_021407Z_2182kHz_RF-0h01m01s-radiotelephone.wav | 2182000",
    );
}

#[test]
fn a_typed_time_is_read_or_refused() {
    for typed in [
        "2026-03-01T02:14:00Z",
        " 2026-03-01t02:14z ",
        "20260301T021400Z",
        "2026/03/01 02:14 UTC",
        "2026-03-01 03:14:00.000+01:00",
        "2026-03-01 03:14 UTC+01:00",
        "2026-02-28T22:44-0330",
    ] {
        assert_eq!(shown(typed.parse().ok()), "2026-03-01T02:14:00Z", "{typed}");
    }
    let no_zone = "2026-03-01 02:14".parse().ok();
    assert_eq!(shown(no_zone), "2026-03-01T02:14:00Z?");
    for typed in [
        "",
        "02:14",
        "2026-03-01",
        "01/03/2026 02:14",
        "2026-03-01 02:14 CET",
        "2026-03-01 24:14",
        "2026-02-29 02:14",
    ] {
        assert!(typed.parse::<StartTime>().is_err(), "{typed}");
    }
}

#[test]
fn a_typed_zone_is_read_or_refused() {
    let time: StartTime = "2026-07-01 12:00".parse().unwrap();
    let assumed = |typed: &str| time.assumed_zone(Some(&typed.parse().ok()?));
    for (typed, expected) in [
        ("utc", "UTC"),
        ("Z", "UTC"),
        ("+2", "UTC+02:00"),
        ("UTC-3:30", "UTC-03:30"),
        ("+0545", "UTC+05:45"),
    ] {
        assert_eq!(assumed(typed).as_deref(), Some(expected));
    }
    for typed in ["", "+25", "2", "+", "é", "Atlantis/Harbour"] {
        assert_eq!(assumed(typed), None, "{typed}");
    }
}

/// What is known of a 48 kHz WAV file with this name and one more chunk.
fn of_wav(name: &str, id: &[u8; 4], body: &[u8]) -> String {
    let format = b"fmt \x10\0\0\0\x01\0\x02\0\x80\xbb\0\0\0\xee\x02\0\x04\0\x10\0";
    let length = (body.len() as u32).to_le_bytes();
    let file = [
        b"RIFF\0\0\0\0WAVE",
        &format[..],
        id,
        &length,
        body,
        b"data\0\0\0\0",
    ];
    let reader = Reader::from_stream(name, Cursor::new(file.concat())).unwrap();
    described(reader.metadata)
}

#[test]
fn a_recorders_chunk_is_believed_over_a_name_unless_only_the_name_has_a_zone() {
    let start = [2026u16, 3, 0, 1, 2, 14, 7, 250]
        .map(u16::to_le_bytes)
        .concat();
    let auxi = [&start[..], &[0; 16], &2_100_000u32.to_le_bytes(), &[0; 128]].concat();
    assert_eq!(
        of_wav("20200101_000000_500kHz.wav", b"auxi", &auxi),
        "2026-03-01T02:14:07.25Z? 2100000 iq"
    );
    assert_eq!(
        of_wav("HDSDR_20260301_011407Z_AF.wav", b"auxi", &auxi),
        "2026-03-01T01:14:07Z 2100000"
    );
    assert_eq!(
        of_wav("rec0_2026-03-01T01_14_07_250.wav", b"auxi", &auxi),
        "2026-03-01T01:14:07Z 2100000 iq"
    );
    let xml =
        r#"<?xml version="1.0"?><Definition RadioCenterFreq="518000" UTCSeconds="1772331247"/>"#;
    let utf16 = Vec::from_iter(xml.encode_utf16().flat_map(u16::to_le_bytes));
    assert_eq!(
        of_wav("a.wav", b"auxi", &utf16),
        "2026-03-01T02:14:07Z 518000 iq"
    );
}

#[test]
fn a_tag_gives_way_to_a_name_and_a_sample_rate_is_no_frequency() {
    let list = b"INFOINAM\x01\0\0\0a\0ICRD\x14\0\0\x002026-03-01T02:14:07Z";
    assert_eq!(of_wav("a.wav", b"LIST", list), "2026-03-01T02:14:07Z");
    assert_eq!(
        of_wav("20200101_020000_48kHz.wav", b"LIST", list),
        "2020-01-01T00:00:00Z?"
    );
}

#[test]
fn a_blank_or_cut_chunk_tells_no_time() {
    for length in (0..400).step_by(2) {
        for (id, fill) in [(b"auxi", 0), (b"bext", 0), (b"bext", 0xff), (b"LIST", 0xff)] {
            let known = of_wav("a_AF.wav", id, &vec![fill; length]);
            assert_eq!(known, "", "{length}");
        }
    }
}
