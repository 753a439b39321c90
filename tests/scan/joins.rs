//! Files that were joined end to end are read whole, or fail.

use std::process::Output;

use serde_json::Value;

use crate::common::{events, stderr};
use crate::recording::*;

const FRAGMENTED: &str = "-f mp4 -movflags empty_moov -frag_duration 1000000";
const WEBM: &str = "-f webm -compression_level 0";
const MONO: &str = "-af aformat=cl=mono";

/// A folder in which `in` is 20 quiet seconds in one form, then an alarm 3 s into another.
fn joined(first: &str, second: &str) -> TestFolder {
    let folder = TestFolder::with("quiet.wav", &wav(&quiet(20.0)));
    folder.write("alarm.wav", &wav(&alarm_between(3.0, 2.0)));
    folder.shell(&format!(
        "ffmpeg -v error -i quiet.wav {MONO} {first} a \
         && ffmpeg -v error -i alarm.wav {MONO} {second} b && cat a b >in"
    ));
    folder
}

/// Each file's codec may have added some silence, at either end.
#[track_caller]
fn assert_one_padded_alarm(output: &Output, start_seconds: f64) {
    let late_seconds = number(&only(output, "end"), "start") - start_seconds;
    assert!((-0.2..0.5).contains(&late_seconds), "{late_seconds}");
    assert_one_alarm(output, start_seconds + late_seconds);
}

#[test]
#[ignore = "needs ffmpeg"]
fn joined_files_are_one_recording_whatever_their_formats_and_rates() {
    let (vorbis, streamable) = ("-f ogg -c:a libvorbis", "-f ipod -movflags faststart");
    for (first, second) in [
        (WEBM, WEBM),
        ("-f matroska -c:a flac", "-f matroska -c:a flac"),
        (streamable, streamable),
        (FRAGMENTED, FRAGMENTED),
        ("-f flac", "-f flac -ar 16000"),
        ("-f mp3 -b:a 24k", "-f mp3 -ar 44100 -ac 2"),
        (
            "-f mp3 -ar 22050 -ac 2",
            "-f mp3 -ar 16000 -write_xing 0 -id3v2_version 0",
        ),
        ("-f adts", "-f adts -ar 12000"),
        (vorbis, "-f ogg -c:a libvorbis -ar 11025"),
        (vorbis, "-f opus -compression_level 0"),
        (vorbis, "-f wav"),
        ("-f wav", "-f wav -ar 16000"),
        ("-f aiff", "-f aiff -c:a pcm_s24be"),
        ("-f wav", "-f aiff"),
        ("-f wav", "-f mp3 -b:a 24k"),
        ("-f mp3 -b:a 24k", "-f wav"),
        ("-f aiff", "-f flac"),
        ("-f wav", "-f au"),
        (WEBM, "-f mp3 -b:a 24k"),
        (streamable, "-f wav"),
    ] {
        println!("{first}, then {second}");
        let folder = joined(first, second);
        for output in [
            folder.detect("--json in"),
            folder.detect_piped("--json -", &folder.read("in")),
        ] {
            assert_one_padded_alarm(&output, 23.0);
            assert_eq!(events(&output, "scanned").len(), 1);
            assert!(!stderr(&output).contains("warning"), "{}", stderr(&output));
        }
    }
    assert_one_padded_alarm(&joined("-f ipod", "-f ipod").detect("--json in"), 23.0);
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_alarm_runs_on_through_a_change_of_rate_and_channels() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(3.0, 2.0)));
    for form in ["-f mp3", "-f ogg -c:a libvorbis"] {
        folder.shell(&format!(
            "ffmpeg -v error -y -i in.wav -t 17 {form} a -ss 17 -ar 22050 -ac 2 {form} b && cat a b >in"
        ));
        let output = folder.detect("--json in");
        assert_one_alarm(&output, 3.0);
        assert!((number(&only(&output, "scanned"), "seconds") - 35.0).abs() < 0.4);
    }
}

#[test]
fn an_alarm_and_its_clip_run_on_through_any_change_of_rate_in_a_stream_or_between_files() {
    let part = |seconds: std::ops::Range<u32>, (rate_hz, channel_count): (u32, usize)| {
        let samples = received(&alarm_between(3.0, 2.0), rate_hz);
        let [from, to] = [seconds.start, seconds.end].map(|it| (it * rate_hz) as usize);
        wav_of(&vec![samples[from..to].to_vec(); channel_count], rate_hz)
    };
    for (first, second) in [((6000, 1), (16_000, 1)), ((12_000, 2), (8000, 1))] {
        let parts = [part(0..17, first), part(17..35, second)];
        let folder = TestFolder::with("both", &parts.concat());
        folder.write("1", &parts[0]);
        folder.write("2", &parts[1]);
        for inputs in ["both", "--join 1 2"] {
            let output = folder.detect(&format!("--json --record out {inputs}"));
            let end = assert_one_alarm(&output, 3.0);
            let clip = hound::WavReader::open(folder.path(end["clip"].as_str().unwrap())).unwrap();
            assert_eq!(clip.duration(), 35 * clip.spec().sample_rate);
            assert_eq!(only(&output, "scanned")["rate"], first.0);
        }
    }
}

#[test]
fn an_alarm_and_its_clip_run_on_when_a_stream_gains_a_channel() {
    let left = received(&alarm_between(3.0, 50.0), RATE_HZ);
    let (mono, left) = left.split_at(17 * RATE_HZ as usize);
    let right = received(&alarm_between(30.0, 6.0), RATE_HZ);
    let parts = [
        wav_of(&[mono.into()], RATE_HZ),
        wav_of(&[left.into(), right], RATE_HZ),
    ];
    let folder = TestFolder::with("in", &parts.concat());
    let output = folder.detect("--json --record out --record-after 2 --plot out in");
    let summary = |end: &Value| {
        let clip = hound::WavReader::open(folder.path(end["clip"].as_str().unwrap())).unwrap();
        let seconds = [
            number(end, "start"),
            number(end, "end"),
            f64::from(clip.duration()) / 8e3,
        ];
        (
            seconds.map(f64::round),
            clip.spec().channels,
            end["plot"].is_string(),
        )
    };
    let found = Vec::from_iter(events(&output, "end").iter().map(summary));
    assert_eq!(
        found,
        [([3.0, 33.0, 35.0], 1, true), ([47.0, 77.0, 42.0], 2, true)]
    );
}

#[test]
fn a_joined_file_that_cannot_be_read_is_a_failure_that_says_where_it_starts() {
    let file = wav(&quiet(2.0));
    let output = TestFolder::with("in", &[&file, &file[..30]].concat()).detect("in");
    assert_refused(
        &output,
        &["in has another file joined to it at 2.0 s, which is damaged"],
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn the_segments_of_a_stream_are_one_recording_and_a_missing_one_is_a_warning() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(20.0, 2.0)));
    folder.shell(&format!(
        "ffmpeg -v error -i in.wav {MONO} -f dash -seg_duration 2 list.mpd \
         && cat init* chunk* >whole && rm chunk*00004.m4s && cat init* chunk* >holed"
    ));
    for (name, has_hole) in [("whole", false), ("holed", true)] {
        let piped = folder.detect_piped("--json -", &folder.read(name));
        for output in [folder.detect(&format!("--json {name}")), piped] {
            assert_one_alarm(&output, 20.0);
            assert_eq!(
                stderr(&output).contains("warning"),
                has_hole,
                "{}",
                stderr(&output)
            );
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_long_tail_of_another_format_is_a_failure() {
    let folder = joined("-f flac", "-f wav");
    assert_refused(&folder.detect("in"), &["in is damaged"]);
    assert_refused(
        &folder.detect_piped("-", &folder.read("in")),
        &["is damaged"],
    );
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_webm_of_no_stated_length_does_not_hide_what_follows_it() {
    let folder = joined("-f webm -live 1 -compression_level 0", "-f aiff");
    assert_refused(&folder.detect("in"), &["in is damaged"]);
    assert_refused(
        &folder.detect_piped("-", &folder.read("in")),
        &["is damaged"],
    );
}
