//! Programs that we did not write: minimodem as the other modem, and ffmpeg's lossy codecs.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use autoalarm::traffic::dsc::Band;
use autoalarm::traffic::telex;
use serde_json::json;

use crate::command::{alert_options, generate, read};
use crate::common::{events, stdout, succeed};
use crate::radio::*;

/// With no start or stop bits, and Y as its mark.
fn minimodem(direction: &str, file: &Path, band: Band) -> Command {
    let Radio {
        baud, y_hz, b_hz, ..
    } = Radio::exact(band);
    let mut command = Command::new("minimodem");
    command
        .args([direction, "--startbits", "0", "--stopbits", "0", "--file"])
        .arg(file);
    command.args(format!("--mark {y_hz} --space {b_hz} {baud}").split(' '));
    command
}

fn assert_minimodem_recovers(bits: &[bool], file: &Path, band: Band) {
    let output = succeed(minimodem("--rx", file, band).args(["--binary-raw", "10"]));
    let sent: String = bits
        .iter()
        .map(|&is_y| if is_y { '1' } else { '0' })
        .collect();
    let recovered = stdout(&output).replace('\n', "");
    // It gives only whole groups of ten.
    assert!(
        recovered.contains(&sent[..sent.len() / 10 * 10]),
        "{recovered}\n{sent}"
    );
}

fn send_by_minimodem(bits: &[bool], file: &Path, band: Band) {
    let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
    let bytes: Vec<u8> = bits.chunks(8).map(byte).collect();
    let mut modem = minimodem("--tx", file, band)
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    modem.stdin.take().unwrap().write_all(&bytes).unwrap();
    assert!(modem.wait().unwrap().success());
}

#[test]
#[ignore = "needs minimodem"]
fn minimodem_recovers_the_bits_of_an_alert_and_a_telex() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("ours.wav");
    for (band, follow_up) in [(Band::Hf, 109), (Band::Vhf, 100)] {
        let mut symbols = ALERT;
        symbols[15] = follow_up;
        generate(&alert_options("distress", band), &file);
        assert_minimodem_recovers(&call(&symbols).bits(band).repeat(5), &file, band);
    }
    generate("telex RYRY-1234", &file);
    assert_minimodem_recovers(&telex::bits("RYRY-1234").unwrap(), &file, Band::Hf);
}

#[test]
#[ignore = "needs minimodem"]
fn bits_that_minimodem_sent_are_read() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("theirs.wav");
    for band in BANDS {
        send_by_minimodem(&slot_bits(&call(&TEST_CALL).slots()), &file, band);
        let [message] = events(&read("dsc,telex", &file), "message")
            .try_into()
            .unwrap();
        assert_eq!(message["symbols"], json!(call(&TEST_CALL).symbols()));
    }
    send_by_minimodem(&telex::bits(TEXT).unwrap(), &file, Band::Hf);
    let [message] = events(&read("dsc,telex", &file), "message")
        .try_into()
        .unwrap();
    assert_eq!(message["text"], TEXT);
}

#[test]
#[ignore = "needs ffmpeg"]
fn alerts_survive_lossy_codecs() {
    let folder = tempfile::tempdir().unwrap();
    let original = folder.path().join("original.wav");
    for (band, snr_db) in [(Band::Hf, -3), (Band::Vhf, 12)] {
        let options = format!(
            "{} --rate 16000 --pad 1 --snr {snr_db}",
            alert_options("distress", band)
        );
        generate(&options, &original);
        for name in ["lossy.mp3", "lossy.opus"] {
            let lossy = folder.path().join(name);
            succeed(
                Command::new("ffmpeg")
                    .args(["-y", "-i"])
                    .arg(&original)
                    .args(["-b:a", "24k"])
                    .arg(&lossy),
            );
            assert_eq!(
                events(&read("dsc", &lossy), "message").len(),
                5,
                "{band:?} {name}"
            );
        }
    }
}
