//! IQ as programs save and send it, through the command.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

use autoalarm::receive::Demodulation::Usb;
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::common::{autoalarm, events, stderr, stdout, succeed};
use crate::radio::{Air, two_tone};

/// An alarm 7 kHz above the centre, at 24 kHz.
static FRAMES: LazyLock<Vec<f32>> = LazyLock::new(|| {
    Air::noise(24_000, 14.0, 1)
        .with(two_tone, Usb, 7000.0, 10.0)
        .frames()
});

fn bytes(format: &str) -> Vec<u8> {
    let encode = |&sample: &f32| match format {
        "cu8" => vec![(127.5 + 127.5 * sample).round() as u8],
        "cs8" => vec![(127.0 * sample).round() as i8 as u8],
        "cs16" => ((32767.0 * sample) as i16).to_le_bytes().into(),
        "ci16_be" => ((32767.0 * sample) as i16).to_be_bytes().into(),
        _ => sample.to_le_bytes().into(),
    };
    FRAMES.iter().flat_map(encode).collect()
}

fn save_wav(path: &Path, channels: u16) {
    let spec = hound::WavSpec {
        channels,
        sample_rate: 24_000,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    FRAMES
        .iter()
        .for_each(|&it| writer.write_sample(it).unwrap());
    writer.finalize().unwrap();
}

fn save_sigmf(folder: &Path, datatype: &str, captures: Value) {
    let meta = json!({"global": {"core:datatype": datatype, "core:sample_rate": 24e3}, "captures": captures});
    fs::write(folder.join("a.sigmf-meta"), meta.to_string()).unwrap();
    fs::write(folder.join("a.sigmf-data"), bytes(datatype)).unwrap();
}

fn detect(folder: &Path, line: &str) -> Output {
    autoalarm()
        .arg("detect")
        .args(line.split(' '))
        .current_dir(folder)
        .output()
        .unwrap()
}

#[track_caller]
fn assert_one_alarm_on_2182(output: &Output) {
    let found = Vec::from_iter(
        events(output, "end")
            .iter()
            .map(|it| json!([it["frequency_hz"], it["modes"][0]])),
    );
    assert_eq!(
        found,
        [json!([2182e3, "usb"])],
        "{}{}",
        stdout(output),
        stderr(output)
    );
    assert!(!stderr(output).contains("warning"), "{}", stderr(output));
}

#[test]
fn iq_with_no_header_is_known_by_its_name_or_by_options() {
    for (name, format, options) in [
        ("g001_2.175M_24k.cu8", "cu8", ""),
        ("night_2175kHz_24ksps.CS16", "cs16", ""),
        ("gqrx_20240102_030405_2175000_24000_fc.raw", "cf32", ""),
        ("a.cs8", "cs8", " --rate 24k --centre 2175k"),
        ("a.bin", "cf32", " --raw cf32 --rate 24k --centre 2.175MHz"),
        ("b.bin", "cs16", " --raw s16le --rate 24k --centre 2175000"),
    ] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(name), bytes(format)).unwrap();
        assert_one_alarm_on_2182(&detect(folder.path(), &format!("--json {name}{options}")));
    }
}

#[test]
fn a_wav_is_iq_if_its_name_or_an_option_says_so() {
    let folder = tempdir().unwrap();
    let named = "SDRSharp_20240102_030405Z_2175000Hz_IQ.wav";
    for name in [named, "plain.wav"] {
        save_wav(&folder.path().join(name), 2);
    }
    assert_one_alarm_on_2182(&detect(folder.path(), &format!("--json {named}")));
    assert_one_alarm_on_2182(&detect(folder.path(), "--json plain.wav --centre 2175k"));
    for line in ["--json plain.wav".into(), format!("--json --no-iq {named}")] {
        let output = detect(folder.path(), &line);
        assert_eq!(
            (output.status.code(), events(&output, "watching")),
            (Some(1), vec![])
        );
    }

    let output = detect(folder.path(), "plain.wav --dial 7k:usb");
    assert!(stdout(&output).starts_with("plain.wav (centre+7 kHz USB): radiotelephone alarm"));
    let listing = "plain.wav: IQ, 12 kHz each side of an unknown centre; watching centre USB+AM+CW+FM, centre+7 kHz USB\n";
    assert!(stderr(&output).starts_with(listing), "{}", stderr(&output));
}

#[test]
fn the_audio_in_a_folder_of_iq_is_read_as_audio() {
    let folder = tempdir().unwrap();
    for (name, channels) in [("a.wav", 2), ("b_AF.wav", 2), ("c.wav", 1)] {
        save_wav(&folder.path().join(name), channels);
    }
    let output = detect(folder.path(), "--json . --centre 2175k");
    assert_eq!(
        (
            events(&output, "scanned").len(),
            events(&output, "watching").len()
        ),
        (3, 1)
    );
}

#[test]
fn sigmf_is_read_by_either_of_its_files_and_once_in_a_folder() {
    for (datatype, path) in [
        ("cf32_le", "a.sigmf-meta"),
        ("ci16_be", "a.sigmf-data"),
        ("cu8", "."),
    ] {
        let folder = tempdir().unwrap();
        save_sigmf(
            folder.path(),
            datatype,
            json!([{"core:frequency": 2175e3}, {"core:sample_start": 9}]),
        );
        assert_one_alarm_on_2182(&detect(folder.path(), &format!("--json {path}")));
    }
}

#[test]
#[ignore = "needs tar"]
fn a_sigmf_archive_is_read_and_a_cut_one_is_refused() {
    let folder = tempdir().unwrap();
    save_sigmf(
        folder.path(),
        "cf32_le",
        json!([{"core:frequency": 2175e3}]),
    );
    let line = "--format=pax -cf a.sigmf a.sigmf-data a.sigmf-meta";
    succeed(
        Command::new("tar")
            .args(line.split(' '))
            .current_dir(&folder),
    );
    assert_one_alarm_on_2182(&detect(folder.path(), "--json a.sigmf"));
    let archive = File::options()
        .write(true)
        .open(folder.path().join("a.sigmf"));
    archive.unwrap().set_len(100_000).unwrap();
    assert!(stderr(&detect(folder.path(), "a.sigmf")).contains("not a whole, plain tar archive"));
}

#[test]
fn iq_that_cannot_be_understood_is_a_failure_with_its_cause() {
    let folder = tempdir().unwrap();
    save_sigmf(
        folder.path(),
        "cu8",
        json!([{"core:frequency": 2175e3}, {"core:frequency": 500e3}]),
    );
    save_wav(&folder.path().join("mono.wav"), 1);
    for name in ["x_2182k.cu8", "x_20Msps.cu8", "alone.sigmf-data"] {
        fs::write(folder.path().join(name), bytes("cu8")).unwrap();
    }
    for (line, cause) in [
        ("a.sigmf-meta", "core:frequency changes"),
        ("alone.sigmf-data", "its .sigmf-meta file cannot be read"),
        ("x_2182k.cu8", "hint: give --rate"),
        ("x_20Msps.cu8", "only up to 10000000 Hz"),
        (
            "x_2182k.cu8 --rate 24k --centre 2175k --dial 500k",
            "2163 kHz to 2187 kHz",
        ),
        (
            "x_2182k.cu8 --rate 24k --centre 2182",
            "if you mean 2182kHz",
        ),
        (
            "x_2182k.cu8 --dial 2182k:ssb",
            "one of usb, lsb, am, cw, fm",
        ),
        ("x_2182k.cu8 --raw u8 --rate 2M", "if it is IQ, add --iq"),
        ("mono.wav --iq", "IQ has two channels"),
        ("mono.wav --rate 8k", "--raw"),
    ] {
        let output = detect(folder.path(), line);
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(
            stderr(&output).contains(cause),
            "{line}: {}",
            stderr(&output)
        );
    }
}

#[test]
fn listen_watches_iq_from_a_pipe() {
    let line = "listen --json --from - --raw cu8 --rate 24k --centre 2175k";
    let mut listen = autoalarm();
    listen
        .args(line.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = listen.stderr(Stdio::null()).spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(&bytes("cu8"))
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_one_alarm_on_2182(&output);
    assert_eq!(
        events(&output, "watching")[0]["watched"][1],
        json!({"frequency_hz": 2182e3, "offset_hz": 7e3, "mode": "am"})
    );
}

#[test]
#[ignore = "needs sox"]
fn an_alarm_that_sox_makes_at_a_megasample_is_found_on_its_own_side_of_the_centre() {
    let folder = tempdir().unwrap();
    let sox = |line: &str| {
        succeed(
            Command::new("sox")
                .args(line.split(' '))
                .current_dir(&folder),
        )
    };
    // I is a quarter of a cycle ahead of Q, which makes the frequency positive.
    for (name, hz) in [("upper", 302_200), ("lower", 301_300)] {
        sox(&format!(
            "-R -r 1024000 -c 2 -n -b 8 {name}.wav synth 0.25 sine {hz} 0 25 sine {hz} gain -20"
        ));
    }
    sox("-D upper.wav lower.wav band.wav repeat 17");
    assert_one_alarm_on_2182(&detect(folder.path(), "--json band.wav --centre 1882k"));
    assert_eq!(
        detect(folder.path(), "band.wav --centre 2482k")
            .status
            .code(),
        Some(1)
    );
}
