//! The spoken message, from a recording and from espeak-ng.

use std::f32::consts::TAU;
use std::path::Path;
use std::process::Command;

use crate::{audio, command, refusal};

/// Three seconds of stereo at 44.1 kHz, with the channels in anti-phase.
fn record(path: &Path, wave: impl Fn(f32) -> f32) -> Command {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 44_100,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    for sample in (0..3 * 44_100).map(|n| wave(n as f32 / 44_100.0)) {
        writer.write_sample(sample).unwrap();
        writer.write_sample(-sample).unwrap();
    }
    writer.finalize().unwrap();
    let mut generate = command("generate distress --duration 30 --voice-file");
    generate.arg(path);
    generate
}

/// By a direct DFT at 8000 Hz.
fn amplitude_at(hz: f32, samples: &[f32]) -> f32 {
    let part = |wave: fn(f32) -> f32| {
        samples
            .iter()
            .enumerate()
            .map(|(n, sample)| sample * wave(TAU * hz * n as f32 / 8000.0))
            .sum::<f32>()
    };
    2.0 * part(f32::cos).hypot(part(f32::sin)) / samples.len() as f32
}

#[test]
fn a_recording_follows_the_alarm_resampled_and_levelled() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let quiet_with_offset_and_whistle =
        |t: f32| 0.01 * (TAU * 1000.0 * t).sin() + 0.01 * (TAU * 6700.0 * t).sin() + 0.2;
    let samples = audio(&mut record(file.path(), quiet_with_offset_and_whistle));
    assert_eq!(samples.len(), (30 + 2 + 3) * 8000);
    assert!(amplitude_at(2200.0, &samples[..2000]) > 0.95);
    let speech = &samples[33 * 8000..34 * 8000];
    assert!(amplitude_at(1000.0, speech) > 0.9);
    assert!(
        amplitude_at(1300.0, speech) < 1e-3,
        "6700 Hz must not fold down"
    );
    assert!(amplitude_at(0.0, speech) < 1e-2);
}

#[test]
fn a_silent_recording_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    assert!(refusal(record(file.path(), |_| 0.0).args(["-o", "-"])).contains("is silent"));
}

#[test]
fn without_a_voice_it_says_how_to_get_one() {
    let empty = tempfile::tempdir().unwrap();
    let said = refusal(command("generate distress --call-sign KX7 -o -").env("PATH", empty.path()));
    assert!(
        said.contains("apt install espeak-ng") && said.contains("--voice-file"),
        "{said}"
    );
}

#[test]
#[ignore = "needs espeak-ng"]
fn espeak_speaks_slowly_and_at_full_level() {
    let samples = audio(&mut command(
        "generate distress --call-sign KX7 --nature fire --immediate",
    ));
    let word_count = 3 + 2 + 9 + 4 + 1;
    let words_per_minute = word_count as f32 * 60.0 * 8000.0 / samples.len() as f32;
    assert!(
        (60.0..130.0).contains(&words_per_minute),
        "{words_per_minute}"
    );
    assert!(samples.iter().any(|sample| sample.abs() > 0.8));
}

#[test]
#[ignore = "needs espeak-ng"]
fn espeak_takes_options_and_markup_as_words() {
    let folder = tempfile::tempdir().unwrap();
    let spoken = |text: &str| {
        audio(
            command("generate safety --name Tern")
                .arg(format!("--text={text}"))
                .current_dir(folder.path()),
        )
    };
    assert_eq!(
        spoken("[[hello]] <break time='30s'/> there"),
        spoken("hello break time='30s'/ there")
    );
    assert!(spoken("-w out.wav --version").len() > spoken("out").len());
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
