//! `autoalarm generate`, from its command line to its bytes.

#![cfg(feature = "cli")]

mod common;

use std::f64::consts::TAU;
use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use common::{autoalarm, stderr, succeed};
use hound::{SampleFormat, WavReader};

fn generate(arguments: &str) -> Command {
    let mut command = autoalarm();
    command.arg("generate").args(arguments.split_whitespace());
    command
}

fn bytes(arguments: &str) -> Vec<u8> {
    succeed(generate(arguments).args(["-o", "-"])).stdout
}

/// At 8 kHz.
fn samples(arguments: &str) -> Vec<f32> {
    let wav = bytes(&format!("{arguments} --rate 8000 --format f32"));
    WavReader::new(wav.as_slice())
        .unwrap()
        .samples()
        .map(Result::unwrap)
        .collect()
}

fn peak(samples: &[f32]) -> f32 {
    samples
        .iter()
        .fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// By a direct DFT of the tenth of a second from `seconds`.
fn amplitude(samples: &[f32], seconds: f64, hz: f64) -> f64 {
    let stretch = &samples[(seconds * 8000.0) as usize..][..800];
    let [re, im] = [f64::cos, f64::sin].map(|wave| {
        stretch
            .iter()
            .zip(0..)
            .map(|(&x, n)| f64::from(x) * wave(TAU * hz * f64::from(n) / 8000.0))
            .sum::<f64>()
    });
    re.hypot(im) / 400.0
}

fn names_in(folder: &Path) -> Vec<String> {
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

#[test]
fn the_default_is_45_seconds_at_48_khz_in_16_bits_and_6_db_down() {
    let wav = bytes("radiotelephone");
    let mut reader = WavReader::new(wav.as_slice()).unwrap();
    let spec = reader.spec();
    assert_eq!(
        (spec.channels, spec.sample_rate, spec.bits_per_sample),
        (1, 48_000, 16)
    );
    assert_eq!(reader.duration(), 45 * 48_000);
    assert_eq!(
        reader.samples::<i16>().map(Result::unwrap).max(),
        Some(16_422)
    );
}

#[test]
fn each_signal_has_its_length() {
    for (arguments, seconds) in [
        ("radiotelephone --duration 60", 60),
        ("radiotelephone --duration 30 --coast-station", 40),
        ("radiotelegraph", 59),
        ("navigational-warning", 15),
        ("test-tone --duration 10 --pad 2", 14),
    ] {
        assert_eq!(samples(arguments).len(), seconds * 8000, "{arguments}");
    }
}

#[test]
fn a_pipe_gets_the_same_bytes_as_a_file_in_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tone.wav");
    for (format, bits, kind) in [
        ("s16", 16, SampleFormat::Int),
        ("s24", 24, SampleFormat::Int),
        ("f32", 32, SampleFormat::Float),
    ] {
        let arguments = format!("test-tone --duration 1 --rate 11025 --level 0 --format {format}");
        succeed(generate(&arguments).arg("-o").arg(&path));
        assert!(fs::read(&path).unwrap() == bytes(&arguments), "{format}");
        let spec = WavReader::open(&path).unwrap().spec();
        assert_eq!((spec.bits_per_sample, spec.sample_format), (bits, kind));
    }
    assert_eq!(names_in(folder.path()), ["tone.wav"]);
}

#[test]
fn a_reader_that_leaves_early_is_no_trouble() {
    let mut child = generate("radiotelegraph -o -")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 100])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), stderr(&output)),
        (Some(0), String::new())
    );
}

#[test]
fn what_cannot_be_made_is_refused_with_its_cause_and_no_file() {
    let folder = tempfile::tempdir().unwrap();
    for (arguments, cause) in [
        ("radiotelephone --duration 29.9", "47 CFR 80.317(b)"),
        ("radiotelephone --duration 61", "47 CFR 80.317(b)"),
        ("radiotelephone --duration -5", "47 CFR 80.317(b)"),
        ("radiotelephone --duration nan", "not a number"),
        ("radiotelephone --tones 2100,1300", "2167 to 2233 Hz"),
        ("radiotelephone --tone-length 261ms", "--off-spec"),
        ("radiotelephone --gap 5ms", "--off-spec"),
        ("radiotelephone --level-difference -2", "--off-spec"),
        ("radiotelephone --off-spec --duration 2h", "even off spec"),
        ("radiotelephone --off-spec --tone-length 0", "even off spec"),
        ("radiotelephone --rate 4000", "at least 4889 Hz"),
        ("radiotelephone --level 1", "-100 to 0"),
        ("radiotelegraph --pitch 1351", "300 to 1350 Hz"),
        ("radiotelegraph --count 4", "must be 12"),
        ("radiotelegraph --off-spec --count 65535", "even off spec"),
        ("radiotelegraph --mistune -800", "mistune it less"),
        ("test-tone --duration 11", "47 CFR 80.101"),
        ("test-tone --static 1", "--snr"),
        ("test-tone --pad 3600 --rate 768000", "4 GiB"),
    ] {
        let output = generate(arguments)
            .arg("-o")
            .arg(folder.path().join("no.wav"))
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2), "{arguments}");
        assert!(
            stderr(&output).contains(cause),
            "{arguments}: {}",
            stderr(&output)
        );
    }
    assert!(names_in(folder.path()).is_empty());
    assert!(stderr(&generate("test-tone").output().unwrap()).contains("-o FILE.wav"));
}

#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("alarm.wav");
    fs::write(&path, "old").unwrap();
    let output = Command::new("sh")
        .args([
            "-c",
            r#"ulimit -f 100; exec "$0" generate radiotelephone -o "$1""#,
        ])
        .args([autoalarm().get_program(), path.as_os_str()])
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(
        stderr(&output).contains("cannot write"),
        "{}",
        stderr(&output)
    );
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(names_in(folder.path()), ["alarm.wav"]);
}

#[test]
#[cfg(unix)]
fn a_link_is_written_through_and_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let [link, target] = ["link.wav", "target.wav"].map(|name| folder.path().join(name));
    fs::write(&target, "old").unwrap();
    std::os::unix::fs::symlink(&target, &link).unwrap();
    succeed(generate("test-tone --duration 1 -o").arg(&link));
    assert!(link.is_symlink());
    assert_eq!(WavReader::open(&target).unwrap().duration(), 48_000);
}

#[test]
fn off_spec_takes_tones_lengths_gaps_and_counts() {
    let tones = samples(
        "radiotelephone --off-spec --level 0 --duration 3 --tones 2100,1400 --tone-length 0.4,200ms --gap 0.1 --level-difference 20",
    );
    for (seconds, hz, expected) in [
        (0.29, 2100.0, 1.0),
        (0.4, 2100.0, 0.0),
        (0.55, 1400.0, 0.1),
        (0.81, 2100.0, 1.0),
    ] {
        assert!(
            (amplitude(&tones, seconds, hz) - expected).abs() < 0.01,
            "at {seconds} s"
        );
    }
    let dashes =
        samples("radiotelegraph --off-spec --level 0 --pitch 2500 --count 3 --dash 2 --space 10ms");
    assert_eq!(dashes.len(), 48_160);
    assert!(amplitude(&dashes, 5.0, 2500.0) > 0.99);
}

#[test]
fn practice_audio_peaks_at_its_level_and_so_never_clips() {
    for impairments in [
        "--snr -30",
        "--fading poor",
        "--snr 0 --static 5 --fading good --mistune -150",
    ] {
        assert_eq!(
            peak(&samples(&format!("test-tone --level 0 {impairments}"))),
            1.0
        );
    }
}

#[test]
fn practice_audio_has_the_snr_and_mistuning_that_were_asked_for() {
    let heard = samples("test-tone --pad 10 --snr 10 --mistune -70 --white-noise");
    let noise = heard[..80_000]
        .iter()
        .map(|&x| f64::from(x).powi(2))
        .sum::<f64>()
        / 80_000.0
        * 3000.0
        / 4000.0;
    let tone = (101..149)
        .map(|tenth| amplitude(&heard, f64::from(tenth) / 10.0, 930.0))
        .sum::<f64>()
        / 48.0;
    let snr_db = 10.0 * (tone * tone / 2.0 / noise).log10();
    assert!((snr_db - 10.0).abs() < 0.15, "{snr_db} dB");
}

#[test]
fn the_seed_chooses_the_noise() {
    let [first, again, other] =
        [7, 7, 8].map(|seed| samples(&format!("test-tone --snr 0 --seed {seed}")));
    assert!(first == again && first != other);
}

#[test]
#[ignore = "needs sox"]
fn sox_reads_every_format_from_a_pipe() {
    for format in ["s16", "s24", "f32"] {
        let mut writer = generate(&format!("test-tone --level -12 --format {format} -o -"))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = succeed(
            Command::new("sox")
                .args(["-t", "wav", "-", "-n", "stats"])
                .stdin(writer.stdout.take().unwrap()),
        );
        assert!(writer.wait().unwrap().success());
        let stats = stderr(&output)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        assert!(
            stats.contains("Pk lev dB -12.00") && stats.contains("Length s 5.000"),
            "{stats}"
        );
    }
}

#[test]
fn a_name_that_promises_another_format_draws_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    for (name, warns) in [("x.mp3", true), ("x.WAV", false), ("x", false)] {
        let output = succeed(generate("test-tone --rate 8000 -o").arg(folder.path().join(name)));
        assert_eq!(stderr(&output).contains("is a WAV file"), warns, "{name}");
    }
}
