//! The time of day, from a recording's metadata, its name or the command line.

use std::process::Output;
use std::time::SystemTime;

use autoalarm::receive::{Event, Monitor, MonitorOptions};

use crate::common::{stderr, stdout};
use crate::formats::FFMPEG;
use crate::recording::*;

/// Its alarm starts at 02:14:07 if the file does at 02:13:55.
fn file() -> Vec<u8> {
    wav(&alarm_between(12.0, 2.0))
}

/// Runs `detect` in a zone that is two hours east of UTC.
fn detect(folder: &TestFolder, arguments: &str) -> Output {
    folder
        .command(arguments)
        .env("TZ", "EET-2")
        .output()
        .unwrap()
}

#[track_caller]
fn assert_told(output: &Output) {
    assert_utc(&only(output, "begin"), "start_utc", "2026-03-01T02:14:07Z");
    assert_utc(&only(output, "end"), "end_utc", "2026-03-01T02:14:37Z");
}

#[test]
fn a_name_gives_utc_and_the_frequency_to_text_json_labels_clips_and_pictures() {
    let name = "SDRSharp_20260301_021355Z_2182000Hz_AF";
    let folder = TestFolder::with(&format!("{name}.wav"), &file());
    let run = |options| detect(&folder, &format!("{options} {name}.wav"));
    let output = run("--json --record out --plot out");
    assert_told(&output);
    assert!(!stderr(&output).contains("zone"), "{}", stderr(&output));
    let (end, scanned) = (only(&output, "end"), only(&output, "scanned"));
    assert_eq!(scanned["start_utc"], "2026-03-01T02:13:55.000Z");
    assert_eq!(
        [&end, &scanned].map(|it| number(it, "frequency_hz")),
        [2_182_000.0; 2]
    );
    let saved = format!("out/{name}-0h00m12s-20260301T021407Z-radiotelephone");
    assert_eq!(end["plot"], format!("{saved}.png"));
    for options in ["", "--labels"] {
        assert!(stdout(&run(options)).contains("(2026-03-01T02:14:07Z)"));
    }

    assert_told(&detect(&folder, &format!("--json {saved}.wav")));
    let clip = hound::WavReader::open(folder.path(format!("{saved}.wav"))).unwrap();
    assert_eq!((f64::from(clip.duration()) / 8000.0).round(), 42.0);

    let later = only(
        &run("--json --plot out --start-time 2027-01-01T00:00Z"),
        "end",
    );
    let picture = folder.read(later["plot"].as_str().unwrap());
    assert!(
        picture != folder.read(&format!("{saved}.png")),
        "no time is drawn"
    );
}

#[test]
fn the_zone_that_was_assumed_is_said_and_can_be_changed() {
    let folder = TestFolder::new();
    for (options, name, zone) in [
        ("", "gqrx_20260301_021355_2182000.wav", "UTC;"),
        ("", "audio_2182000Hz_04-13-55_01-03-2026.wav", "UTC+02:00;"),
        ("--time-zone -05:00", "20260228_211355.wav", "UTC-05:00\n"),
        (
            "--time-zone local",
            "a_20260301_041355_156800000.wav",
            "UTC+02:00\n",
        ),
        (
            "--start-time 2026-03-01T02:13:55",
            "19990101_000000.wav",
            "UTC;",
        ),
    ] {
        folder.write(name, &file());
        let output = detect(&folder, &format!("--json {options} {name}"));
        assert_told(&output);
        let note = format!("note: a time with no zone was taken to be in {zone}");
        assert!(stderr(&output).contains(&note), "{}", stderr(&output));
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn metadata_gives_the_time() {
    let folder = TestFolder::with("in.wav", &file());
    let created = "-metadata creation_time=2026-03-01T02:13:55Z";
    let dated = "-metadata date=2026-03-01T04:13:55";
    for form in [
        "-f wav -write_bext 1 -metadata origination_date=2026-03-01 -metadata origination_time=04:13:55".into(),
        format!("-f wav {dated}"),
        format!("-f flac {dated}"),
        format!("-f mp3 {dated}"),
        format!("-f mp3 {created}"),
        format!("-f ogg {created}"),
        format!("-f ipod {created}"),
    ] {
        println!("{form}");
        folder.shell(&format!("{FFMPEG} -y {form} out"));
        assert_told(&detect(&folder, "--json out"));
    }
}

#[test]
fn a_file_that_tells_no_time_gets_none_from_the_disk() {
    let output = TestFolder::with("night.wav", &file()).detect("--json night.wav");
    assert_one_alarm(&output, 12.0);
    assert!(!stdout(&output).contains("utc") && !stdout(&output).contains("frequency"));
}

#[test]
fn a_start_time_is_for_one_input_which_may_be_a_pipe() {
    let (folder, option) = (
        TestFolder::with("a.wav", &file()),
        "--start-time 2026-03-01T03:13:55+01:00",
    );
    assert_told(&folder.detect_piped(&format!("--json {option} -"), &file()));
    assert_refused(
        &folder.detect(&format!("{option} a.wav a.wav")),
        &["--join"],
    );
    assert_refused(
        &folder.detect("--start-time 02:13 a.wav"),
        &["2026-03-01T02:14:07Z"],
    );
}

#[test]
fn live_audio_counts_back_from_the_wall_clock() {
    let mut options = MonitorOptions::default();
    options.live = true;
    let mut monitor = Monitor::new("radio", RATE_HZ, 1, &options).unwrap();
    let reports = monitor.process(&received(&alarm_between(12.0, 15.0), RATE_HZ));
    let report = reports.last().unwrap();
    let Event::End(alarm) = &report.event else {
        panic!("{reports:?}");
    };
    let seconds_since_start = |utc: Option<SystemTime>| {
        let since = utc.unwrap().duration_since(report.start_utc.unwrap());
        since.unwrap().as_secs_f64()
    };
    assert_eq!(seconds_since_start(report.end_utc).round(), ALARM_SECONDS);
    let heard_seconds = alarm.at_seconds - alarm.start_seconds;
    assert!((seconds_since_start(report.utc) - heard_seconds).abs() < 5.0);
}

#[test]
fn a_websdr_name_without_start_has_the_time_at_which_it_stopped() {
    for time in ["02_14_39", "02 14 39", "02-14-39"] {
        let name = format!("websdr_recording_2026-03-01T{time}Z_2182.0kHz.wav");
        let folder = TestFolder::with(&name, &file());
        assert_told(&detect(&folder, "--json ."));
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_mp3_at_the_rate_of_rtlsdr_airband_is_named_in_utc() {
    let folder = TestFolder::with("in.wav", &file());
    for (name, rate_hz, utc) in [
        ("ch16_20260301_021355", 8000, "02:14:07"),
        ("REC_20260301_041355", 16_000, "02:14:07"),
        ("ch16_20260301_02", 8000, "02:00:12"),
        ("ch16_20260301_02_156800000", 8000, "02:00:12"),
    ] {
        folder.shell(&format!("{FFMPEG} -ar {rate_hz} -b:a 24k {name}.mp3"));
        let output = detect(&folder, &format!("--json {name}.mp3"));
        assert_utc(
            &only(&output, "end"),
            "start_utc",
            &format!("2026-03-01T{utc}Z"),
        );
        assert_eq!(stderr(&output).contains("only an hour"), utc == "02:00:12");
    }
}
