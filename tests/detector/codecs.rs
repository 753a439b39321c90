//! Weak alarms after a trip through the codecs of phones and web receivers.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::signals::*;
use crate::trial::{DASHES, TWO_TONE, finds};

const RAW: &str = "-f f32le -ar 8000 -ac 1";

fn ffmpeg(arguments: &str, input: Vec<u8>) -> Vec<u8> {
    let mut child = Command::new("ffmpeg")
        .args(["-v", "error"])
        .args(arguments.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "ffmpeg {arguments}");
    output.stdout
}

fn coded(audio: Audio, codec: &str) -> Audio {
    let scale = 0.7
        / audio
            .0
            .iter()
            .fold(0.0, |peak, sample| sample.abs().max(peak));
    let raw = audio
        .0
        .iter()
        .flat_map(|sample| (sample * scale).to_le_bytes());
    let encoded = ffmpeg(&format!("{RAW} -i - {codec} -"), raw.collect());
    let decoded = ffmpeg(&format!("-i - {RAW} -"), encoded);
    Audio(
        decoded
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f32::from_le_bytes(bytes))
            .collect(),
    )
}

#[track_caller]
fn both_survive(codec: &str, weakest_db: f64) {
    let heard = |alarm: Audio, random: &mut fastrand::Rng| {
        let snr_db = if random.bool() { weakest_db } else { 30.0 };
        coded(alarm.sometime(random, 3.0).in_noise(random, snr_db), codec)
    };
    finds(TWO_TONE, 100, |random| {
        heard(two_tone(random, 15.0), random)
    });
    // A speech codec breaks up a higher note, as the manual says.
    finds(DASHES, 90, |random| {
        let hz = random.between(300.0, 1350.0);
        heard(dashes_at(random, hz, 6), random)
    });
}

#[test]
#[ignore = "needs ffmpeg"]
fn mp3_at_8_kbit_keeps_an_alarm_at_minus_12_db() {
    both_survive("-c:a libmp3lame -b:a 8k -f mp3", -12.0);
}

#[test]
#[ignore = "needs ffmpeg"]
fn opus_at_12_kbit_keeps_an_alarm_at_minus_12_db() {
    both_survive("-c:a libopus -b:a 12k -compression_level 3 -f ogg", -12.0);
}

#[test]
#[ignore = "needs ffmpeg"]
fn gsm_keeps_an_alarm_at_minus_12_db() {
    both_survive("-c:a libgsm_ms -f wav", -12.0);
}
