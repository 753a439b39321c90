//! `--record`, with hound as the reader of what it saves, and `--plot`.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;

use autoalarm::receive::{Monitor, MonitorOptions};

use crate::common::{events, stderr};
use crate::recording::*;

/// Reads every sample, so that a length that is wrong fails.
pub fn clip_seconds(path: impl AsRef<Path>) -> f64 {
    let mut reader = hound::WavReader::open(path).unwrap();
    assert!(reader.samples::<i16>().all(|sample| sample.is_ok()));
    f64::from(reader.duration()) / f64::from(reader.spec().sample_rate)
}

#[test]
fn a_clip_runs_from_ten_seconds_before_to_the_set_time_after_and_overwrites_nothing() {
    let folder = TestFolder::with("night.wav", &wav(&alarm_between(100.0, 40.0)));
    let name = "clips/night-0h01m40s-radiotelephone";
    for (after_seconds, suffix) in [(25.0, ""), (0.0, "-2")] {
        let arguments = format!("--json --record clips --record-after {after_seconds} night.wav");
        let clip = format!("{name}{suffix}.wav");
        let end = only(&folder.detect(&arguments), "end");
        assert_eq!(Path::new(end["clip"].as_str().unwrap()), Path::new(&clip));
        assert!((clip_seconds(folder.path(&clip)) - 40.0 - after_seconds).abs() < 0.5);
        assert_one_alarm(&folder.detect(&format!("--json {clip}")), 10.0);
    }
    assert!(clip_seconds(folder.path(format!("{name}.wav"))) > 60.0);
}

#[test]
fn each_alarm_has_its_own_clip_which_stops_at_the_ends_of_the_input() {
    let two = alarm_between(4.0, 36.0).then(&alarm_between(0.0, 20.0));
    let folder = TestFolder::with("in.wav", &wav(&two));
    let ends = events(&folder.detect("--json --record . in.wav"), "end");
    let clips = ends
        .iter()
        .map(|end| folder.path(end["clip"].as_str().unwrap()));
    assert_eq!(
        clips
            .map(|clip| clip_seconds(clip).round())
            .collect::<Vec<_>>(),
        [120.0, 60.0]
    );
}

#[test]
fn a_seventeenth_clip_ends_the_oldest_so_that_open_files_are_few() {
    let tones = quiet(0.0).tone(2200.0, 0.25).tone(1300.0, 0.25).repeat(20);
    let folder = TestFolder::with("in.wav", &wav(&quiet(20.0).then(&tones).repeat(18)));
    let output = folder.detect("--json --record . --record-after 3600 in.wav");
    let begins = events(&output, "begin");
    assert_eq!((begins.len(), output.status.code()), (18, Some(0)));
    for (index, begin) in begins.iter().enumerate() {
        let successor = begins.get(index + 16);
        let expected = successor.map_or(540.0, |begin| number(begin, "at"));
        let seconds = clip_seconds(folder.path(begin["clip"].as_str().unwrap()));
        let end_seconds = number(begin, "start") - 10.0 + seconds;
        assert!(
            (end_seconds - expected).abs() < 0.5,
            "{index}: {end_seconds}"
        );
    }
}

#[test]
fn a_clip_plays_after_the_program_is_killed() {
    let folder = TestFolder::new();
    let mut child = piped(&mut folder.command("--json --record . -"))
        .spawn()
        .unwrap();
    let (mut pipe, file) = (child.stdin.take().unwrap(), wav(&alarm_between(20.0, 0.0)));
    pipe.write_all(&file[..file.len() * 4 / 5]).unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().contains("begin"));
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(clip_seconds(folder.path("stdin-0h00m20s-radiotelephone.wav")) > 13.9);
}

#[test]
#[cfg(unix)]
fn a_disk_that_fills_is_a_fault_and_later_alarms_are_still_found() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(4.0, 30.0).repeat(2)));
    // A limit on the size of files fails a write part of the way through, as a full disk does.
    let output =
        folder.shell("ulimit -f 600; \"$AUTOALARM\" detect --json --record . in.wav; test $? = 2");
    assert_eq!(
        (events(&output, "end").len(), events(&output, "fault").len()),
        (2, 2)
    );
    assert!(stderr(&output).contains("cannot save a clip"));
    assert!(clip_seconds(folder.path("in-0h00m04s-radiotelephone.wav")) > 10.0);
}

#[test]
fn a_folder_that_cannot_be_made_is_refused_before_any_scanning() {
    let folder = TestFolder::with("in.wav", &wav(&quiet(1.0)));
    assert_refused(
        &folder.detect("--record in.wav/clips in.wav"),
        &["cannot save files in"],
    );
}

#[test]
fn a_live_clip_is_named_by_the_utc_of_the_alarm_s_start() {
    let folder = TestFolder::new();
    let mut options = MonitorOptions::default();
    (options.live, options.record) = (true, Some(folder.path("")));
    let mut monitor = Monitor::new("default", RATE_HZ, 1, &options).unwrap();
    let begin = monitor
        .process(&received(&alarm_between(100.0, 0.0), RATE_HZ))
        .remove(0);

    let name = begin
        .clip
        .as_deref()
        .and_then(Path::file_name)
        .unwrap()
        .to_str()
        .unwrap();
    let named: jiff::Timestamp = name
        .strip_suffix("-radiotelephone.wav")
        .unwrap()
        .parse()
        .unwrap();
    let reported = jiff::Timestamp::try_from(begin.utc.unwrap()).unwrap();
    assert!(
        (3..30).contains(&(reported.as_second() - named.as_second())),
        "{name}"
    );
}

#[test]
fn each_alarm_is_drawn_in_a_picture_that_its_end_names() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(4.0, 30.0).repeat(2)));
    let ends = events(&folder.detect("--json --plot plots in.wav"), "end");
    assert_eq!(ends.len(), 2);
    for (end, time) in ends.iter().zip(["0h00m04s", "0h01m08s"]) {
        let plot = end["plot"].as_str().unwrap();
        assert!(
            plot.ends_with(&format!("in-{time}-radiotelephone.png")),
            "{plot}"
        );
        assert!(folder.read(plot).starts_with(b"\x89PNG"));
    }
}
