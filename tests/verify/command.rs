//! The table, the picture and the exit status.

use std::fs::{self, File};

use crate::bench::{LOWER, Table, UPPER, cycles, render, wav};
use crate::common::{autoalarm, stderr, stdout, succeed};

#[test]
fn the_projects_own_alarms_pass_at_every_common_rate() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.wav");
    for rate in ["8000", "11025", "16000", "22050", "44100", "48000", "96000"] {
        for signal in [
            &["radiotelephone", "--duration", "30"][..],
            &["radiotelegraph"],
        ] {
            succeed(
                autoalarm()
                    .arg("generate")
                    .args(signal)
                    .args(["--rate", rate, "-o"])
                    .arg(&path),
            );
            Table::of_file(&path, &[]).assert_verdict("pass");
        }
    }
}

#[test]
fn the_table_gives_each_measurement_limit_rule_and_verdict() {
    let file = wav(&render(&cycles(&[(2100.0, 0.25, 1.0), LOWER])), 1);
    let output = autoalarm()
        .args(["verify", "-"])
        .stdin(File::open(file.path()).unwrap())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    let text = stdout(&output)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    for words in [
        "upper tone 2100.0 Hz 2100.0 Hz 2167 to 2233 Hz 80.221(c) FAIL",
        "duration 31.00 s 31.00 s 30 to 60 s 80.317(b) pass",
        "Does not conform: the upper tone is 4.5 % low",
    ] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn the_picture_marks_failures_in_red_and_only_failures() {
    let red_marks = |upper| {
        let picture = tempfile::NamedTempFile::new().unwrap();
        let file = wav(&render(&cycles(&[upper, LOWER])), 1);
        Table::of_file(file.path(), &["--plot", picture.path().to_str().unwrap()]);
        let mut reader = png::Decoder::new(picture).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size()];
        let row_bytes = reader.next_frame(&mut bytes).unwrap().line_size;
        let under_spectrogram = bytes.chunks(row_bytes).skip(330);
        under_spectrogram
            .flat_map(|row| &row.as_chunks().0[100..980])
            .filter(|&&[red, green, _]| red > 190 && green < 80)
            .count()
    };
    assert_eq!(red_marks(UPPER), 0);
    assert!(red_marks((2100.0, 0.25, 1.0)) > 500);
}

#[test]
fn trouble_is_status_2_with_a_next_step() {
    let file = wav(&render(&cycles(&[UPPER, LOWER])), 1);
    let before = fs::read(file.path()).unwrap();
    let path = file.path().to_str().unwrap();
    let (missing, unwritable) = (format!("{path}.missing"), format!("{path}/picture.png"));
    for arguments in [
        &[missing.as_str()][..],
        &[path, "--plot", &unwritable],
        &[path, "--plot", path],
        &[path, "--channel", "2"],
        &[path, "--from", "9", "--to", "3"],
    ] {
        let output = autoalarm().arg("verify").args(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{arguments:?}");
        assert!(stderr(&output).contains("\nhint: "), "{}", stderr(&output));
    }
    assert!(fs::read(file.path()).unwrap() == before);
}

#[test]
#[cfg(unix)]
fn a_file_name_reaches_the_terminal_without_its_control_codes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a\x1b\u{9b}2J.wav");
    fs::copy(wav(&[0.0; 800], 1), &path).unwrap();
    for options in [&["verify"][..], &["verify", "--json"]] {
        let text = stdout(&autoalarm().args(options).arg(&path).output().unwrap());
        assert!(text.contains("2J.wav") && !text.contains(['\x1b', '\u{9b}']));
    }
}

#[test]
fn an_unsupported_format_gets_a_command_that_ends_in_verify() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, "no known signature").unwrap();
    let output = autoalarm().arg("verify").arg(file.path()).output().unwrap();
    assert!(stderr(&output).ends_with("-f wav - | autoalarm verify -\n"));
}

#[test]
fn a_folder_or_a_start_past_the_end_is_trouble_and_not_no_alarm() {
    let (file, folder) = (wav(&[0.0; 800], 1), tempfile::tempdir().unwrap());
    for (path, from, cause) in [
        (file.path(), "5", "past the end"),
        (folder.path(), "0", "name one recording"),
    ] {
        let output = autoalarm()
            .args(["verify", "--from", from])
            .arg(path)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(stderr(&output).contains(cause), "{}", stderr(&output));
    }
}
