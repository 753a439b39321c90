//! From `generate` to `detect`, through the real program.

use std::path::Path;
use std::process::Output;

use autoalarm::traffic::dsc::Band;
use serde_json::json;

use crate::common::{autoalarm, events, stderr, stdout, succeed};
use crate::radio::*;

/// The options that give [`ALERT`]'s particulars.
pub fn alert_options(message: &str, band: Band) -> String {
    let particulars = "--position 4526N01307E --nature sinking --time 1252";
    format!(
        "{message} --mode dsc --band {} --mmsi 999123456 {particulars}",
        band.name()
    )
}

pub fn generate(options: &str, file: &Path) {
    succeed(
        autoalarm()
            .arg("generate")
            .args(options.split(' '))
            .arg("-o")
            .arg(file),
    );
}

pub fn read(modes: &str, file: &Path) -> Output {
    autoalarm()
        .args(["detect", "--json", "--read", modes])
        .arg(file)
        .output()
        .unwrap()
}

fn script(options: &str) -> Output {
    autoalarm()
        .arg("script")
        .args(options.split(' '))
        .output()
        .unwrap()
}

#[test]
fn each_distress_message_comes_back_with_its_fields() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("call.wav");
    for (kind, format, copies) in [("distress", "distress", 5), ("cancel", "all-ships", 1)] {
        generate(&alert_options(kind, Band::Vhf), &file);
        let output = read("dsc", &file);
        assert!(output.status.success());
        let messages = events(&output, "message");
        assert_eq!(messages.len(), copies);
        let expected = json!({
            "signal": "dsc", "kind": kind, "format": format, "category": "distress",
            "from": "999123456", "casualty": "999123456", "nature": "sinking",
            "position": "45°26'N 013°07'E", "time": "12:52", "band": "vhf",
        });
        for (name, value) in expected.as_object().unwrap() {
            assert_eq!(&messages[0][name], value, "{name}");
        }
    }
}

#[test]
fn an_attempt_that_nobody_answers_is_five_messages_and_one_unacknowledged() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("attempt.wav");
    generate(
        &format!(
            "{} --rate 8000 --pad 155",
            alert_options("distress", Band::Hf)
        ),
        &file,
    );
    let output = read("dsc", &file);
    assert_eq!(events(&output, "message").len(), 5);
    assert_eq!(events(&output, "unacknowledged").len(), 1);
}

#[test]
fn a_damaged_alert_is_no_message_and_lacks_its_lost_fields() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("damaged.wav");
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(&file, spec).unwrap();
    for sample in Radio::exact(Band::Hf).send(&slot_bits(&call(&ALERT).slots()[..31])) {
        writer.write_sample(sample).unwrap();
    }
    writer.finalize().unwrap();
    let output = read("dsc", &file);
    assert_eq!(output.status.code(), Some(1));
    let [damaged] = events(&output, "damaged").try_into().unwrap();
    assert_eq!(damaged["from"], "999123456");
    assert_eq!((damaged.get("position"), damaged.get("time")), (None, None));
}

#[test]
fn a_telex_acknowledgement_has_the_words_of_the_rule() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("telex.wav");
    generate(
        "acknowledge --mode telex --call-sign WXY1 --casualty ABC2",
        &file,
    );
    let [message] = events(&read("telex", &file), "message").try_into().unwrap();
    assert_eq!(message["text"], "MAYDAY ABC2 DE WXY1 RRR MAYDAY");
    assert_eq!(message["kind"], "acknowledge");
}

#[test]
fn a_script_shows_the_fields_and_symbols() {
    let text = stdout(&script(&alert_options("distress", Band::Hf)));
    let symbols = ALERT.map(|symbol| symbol.to_string()).join(" ");
    assert!(
        text.contains(&symbols) && text.contains("45°26'N 013°07'E"),
        "{text}"
    );
}

#[test]
fn a_relay_calls_an_area_or_a_station_on_mf_hf_and_all_ships_on_vhf() {
    const PLACE: &str = "--position 4526N01307E";
    for (options, opening, end) in [
        (format!("hf {PLACE}"), "102 102 5 40 1 17 25", 127),
        (
            format!("hf {PLACE} --area-radius 30"),
            "102 102 4 60 12 2 2",
            127,
        ),
        (
            "hf --area-centre 4526N01307E".into(),
            "102 102 5 40 1 17 25",
            127,
        ),
        (
            format!("hf {PLACE} --to-mmsi 009990001"),
            "120 120 0 99 90 0 10",
            117,
        ),
        (format!("vhf {PLACE}"), "116 116", 127),
        ("hf".into(), "116 116", 127),
    ] {
        let output = script(&format!(
            "relay --mode dsc --mmsi 999654321 --casualty-mmsi 999123456 --band {options}"
        ));
        let text = stdout(&output);
        let symbols = text.lines().find(|line| line.contains("symbols")).unwrap();
        let start = format!(" {opening} 112 99 96 54 32 10 112 99 91 23 45 60 107 ");
        assert!(
            symbols.contains(&start) && symbols.ends_with(&format!(" {end}")),
            "{symbols}"
        );
        assert_eq!(stderr(&output).contains("--to-mmsi"), options == "hf");
    }
}

#[test]
fn an_acknowledgement_repeats_the_nature_and_follow_up_of_its_alert() {
    for (options, nature, follow_up) in [
        ("999123456 --nature fire", 100, 100),
        ("999123456 --nature fire --telex-follows", 100, 113),
        ("999123456 --nature EPIRB", 112, 126),
        ("972123456", 110, 126),
    ] {
        let output = script(&format!(
            "acknowledge --mode dsc --band vhf --mmsi 009990001 --casualty-mmsi {options}"
        ));
        let particulars = format!("45 60 {nature} 99 99 99 99 99 88 88 {follow_up} 127");
        assert!(stdout(&output).contains(&particulars), "{options}");
        assert_eq!(stderr(&output), "");
    }
}

#[test]
fn navtex_subject_d_is_flagged() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("navtex.wav");
    let text = "ZCZC ED07\nYACHT OVERDUE\nNNNN";
    succeed(
        autoalarm()
            .args(["generate", "telex", text, "-o"])
            .arg(&file),
    );
    let [message] = events(&read("telex", &file), "message").try_into().unwrap();
    assert_eq!(
        [&message["kind"], &message["navtex_subject"]],
        ["search-and-rescue", "D"]
    );
}

#[test]
fn only_a_ship_is_warned_about_acknowledging() {
    for (mmsi, is_warned) in [("999654321", true), ("009990001", false)] {
        let output = script(&format!(
            "acknowledge --mode dsc --band vhf --casualty-mmsi 999123456 --mmsi {mmsi}"
        ));
        assert!(output.status.success());
        assert_eq!(stderr(&output).contains("80.1117(a)"), is_warned);
    }
}
