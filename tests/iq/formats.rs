//! IQ as programs save and send it, through the command.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

use autoalarm::receive::Demodulation::{Cw, Usb};
use serde_json::{Value, json};
use tempfile::tempdir;

use crate::common::{autoalarm, events, stderr, stdout, succeed};
use crate::radio::{Air, dashes, two_tone};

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
    save_frames(path, channels, 24_000, &FRAMES);
}

fn save_frames(path: &Path, channels: u16, rate_hz: u32, frames: &[f32]) {
    let spec = hound::WavSpec {
        channels,
        sample_rate: rate_hz,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    frames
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
    let kiwi = "kiwi.example.net_2026-03-01T02_14_07Z_2175.00_iq.wav";
    for name in [named, kiwi, "plain.wav"] {
        save_wav(&folder.path().join(name), 2);
    }
    assert_one_alarm_on_2182(&detect(folder.path(), &format!("--json {kiwi}")));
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
    // Only a PAX header has room for such a name.
    let long = "n".repeat(60);
    let line = format!(
        "--format=pax --transform=s,^a,{long}/{long}{long}, -cf a.sigmf a.sigmf-data a.sigmf-meta"
    );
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

#[test]
fn iq_that_is_watched_on_no_distress_channel_gets_a_warning() {
    let folder = tempdir().unwrap();
    for (name, why) in [
        (
            "a_iq.wav",
            "12 kHz each side of an unknown centre: give the right --centre",
        ),
        (
            "a_127175kHz_iq.wav",
            "127.163 MHz to 127.187 MHz holds none: if a converter",
        ),
        (
            "a_8415kHz_iq.wav",
            "holds only 8414.5 kHz DSC, whose messages were not read",
        ),
    ] {
        save_wav(&folder.path().join(name), 2);
        let scanned = events(&detect(folder.path(), &format!("--json {name}")), "scanned");
        let warning = scanned[0]["warnings"][0].as_str().unwrap_or_default();
        assert!(
            warning.contains("on no distress channel") && warning.contains(why),
            "{scanned:?}"
        );
    }
}

#[test]
fn narrow_iq_is_read() {
    let folder = tempdir().unwrap();
    for rate_hz in [1500, 3000, 6000] {
        let air = Air::noise(rate_hz, 14.0, 1).with(two_tone, Usb, -1750.0, 10.0);
        save_frames(
            &folder.path().join("a_2183750Hz_iq.wav"),
            2,
            rate_hz,
            &air.frames(),
        );
        assert_one_alarm_on_2182(&detect(folder.path(), "--json a_2183750Hz_iq.wav"));
    }
    for rate_hz in [750, 3000] {
        let air = Air::noise(rate_hz, 35.0, 1).with(dashes, Cw, 100.0, 10.0);
        save_frames(
            &folder.path().join("a_499900Hz.wav"),
            2,
            rate_hz,
            &air.frames(),
        );
        let output = detect(folder.path(), "--json a_499900Hz.wav");
        let found = Vec::from_iter(
            events(&output, "end")
                .iter()
                .map(|it| json!([it["signal"], it["frequency_hz"]])),
        );
        assert_eq!(
            found,
            [json!(["radiotelegraph", 500e3])],
            "{}",
            stderr(&output)
        );
        assert!(!stderr(&output).contains("warning"), "{}", stderr(&output));
    }
}

#[test]
fn a_file_that_is_named_as_iq_fails_with_options_that_read_it() {
    let sdrangel = [
        &24_000u32.to_le_bytes()[..],
        &2_175_000u64.to_le_bytes(),
        &[0; 8],
        &[16],
        &[0; 11],
    ];
    for (name, bytes, advice) in [
        ("a.iq", bytes("cs16"), "FORMAT"),
        ("a.C16", bytes("cs16"), "s16le"),
        ("a.complex", bytes("cf32"), "f32le"),
        (
            "a.sdriq",
            [sdrangel.concat(), bytes("cs16")].concat(),
            "s16le",
        ),
    ] {
        let folder = tempdir().unwrap();
        fs::write(folder.path().join(name), bytes).unwrap();
        let output = detect(folder.path(), ".");
        let (said, options) = (stderr(&output), format!("--raw {advice} --iq"));
        assert_eq!(output.status.code(), Some(2), "{said}");
        assert!(
            said.contains("looks like IQ") && said.contains(&options),
            "{said}"
        );
        assert_eq!(
            said.contains("24000 samples a second, with its centre at 2175000 Hz"),
            name == "a.sdriq"
        );
        let options = options.replace("FORMAT", "s16le");
        assert_one_alarm_on_2182(&detect(
            folder.path(),
            &format!("--json {name} {options} --rate 24k --centre 2175k"),
        ));
    }
}

#[test]
fn stereo_that_is_plainly_iq_gets_a_warning_and_true_stereo_none() {
    let folder = tempdir().unwrap();
    let looks_like_iq = |frames: &[f32], options: &str| {
        save_frames(&folder.path().join("a.wav"), 2, 24_000, frames);
        stderr(&detect(folder.path(), &format!("a.wav{options}"))).contains("looks like IQ")
    };
    assert!(looks_like_iq(&FRAMES, ""));
    assert!(!looks_like_iq(&FRAMES, " --no-iq"));

    let heard = |offset_hz, seed| {
        let air = Air::noise(24_000, 34.0, seed).with(two_tone, Usb, offset_hz, 20.0);
        Vec::from_iter(air.frames().into_iter().step_by(2))
    };
    let (left, noise) = (heard(0.0, 1), Air::noise(24_000, 34.0, 2).frames());
    // One receiver, a dead input, and a second receiver that is tuned almost alike.
    for right in [
        left.clone(),
        noise,
        heard(0.3, 3),
        heard(3.0, 4),
        heard(40.0, 5),
    ] {
        let frames = Vec::from_iter(
            left.iter()
                .zip(right)
                .flat_map(|(&left, right)| [left, right]),
        );
        assert!(!looks_like_iq(&frames, ""));
    }
}

#[test]
fn each_capture_of_sigmf_has_its_own_time() {
    let folder = tempdir().unwrap();
    let captures = json!([
        {"core:sample_start": 0, "core:frequency": 2175e3, "core:datetime": "2026-03-01T01:00:00Z"},
        {"core:sample_start": 24_000, "core:datetime": "2026-03-01T02:14:05.4Z"},
        {"core:sample_start": 48_000},
    ]);
    save_sigmf(folder.path(), "cu8", captures);
    for (option, day) in [("", "01"), (" --start-time 2026-03-02T01:00Z", "02")] {
        let output = detect(folder.path(), &format!("--json a.sigmf-meta{option}"));
        let utc = events(&output, "end")[0]["start_utc"].to_string();
        assert!(utc.contains(&format!("2026-03-{day}T02:14:07")), "{utc}");
    }
}
