//! Files that were joined end to end are read whole, or fail with a command that reads the rest.

use crate::common::{events, stderr};
use crate::recording::*;

const FRAGMENTED: &str = "-f mp4 -movflags empty_moov -frag_duration 1000000";
const WEBM: &str = "-f webm -compression_level 0";
const MONO: &str = "-af aformat=cl=mono";

/// A desk on which `in` is 20 quiet seconds in one form, then an alarm 3 s into another.
fn joined(first: &str, second: &str) -> Desk {
    let desk = Desk::with("quiet.wav", &wav(&quiet(20.0)));
    desk.write("alarm.wav", &wav(&alarm_between(3.0, 2.0)));
    desk.shell(&format!(
        "ffmpeg -v error -i quiet.wav {MONO} {first} a \
         && ffmpeg -v error -i alarm.wav {MONO} {second} b && cat a b >in"
    ));
    desk
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_second_file_that_is_not_read_is_a_failure_with_a_command_that_reads_it() {
    for (first, second) in [
        (WEBM, WEBM),
        ("-f matroska -c:a flac", "-f matroska -c:a flac"),
        ("-f ipod", "-f ipod"),
        ("-f ipod -movflags faststart", "-f ipod -movflags faststart"),
        (FRAGMENTED, FRAGMENTED),
        ("-f flac", "-f flac"),
        ("-f flac", "-f flac -ar 16000"),
        ("-f wav", "-f wav -ar 16000"),
        ("-f aiff", "-f aiff -ar 16000"),
        ("-f wav", "-f mp3"),
        ("-f aiff", "-f flac"),
        (WEBM, "-f mp3"),
        ("-f ipod", "-f wav"),
    ] {
        println!("{first}, then {second}");
        let desk = joined(first, second);
        assert_refused(&desk.detect_piped("-", &desk.read("in")), &["\nhint: "]);
        let output = desk.detect("in");
        assert_refused(&output, &["hint: tail -c"]);
        let said = stderr(&output);
        assert_one_alarm(&desk.follow(said.rsplit("hint: ").next().unwrap()), 3.0);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_long_tail_of_another_format_is_a_failure() {
    for first in ["-f flac", "-f ogg -c:a libvorbis"] {
        let desk = joined(first, "-f wav");
        assert_refused(&desk.detect("in"), &["in is damaged"]);
        assert_refused(&desk.detect_piped("-", &desk.read("in")), &["is damaged"]);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_webm_of_no_stated_length_does_not_hide_what_follows_it() {
    let desk = joined("-f webm -live 1 -compression_level 0", "-f aiff");
    assert_refused(&desk.detect("in"), &["in is damaged"]);
    assert_refused(&desk.detect_piped("-", &desk.read("in")), &["is damaged"]);
}

#[test]
#[ignore = "needs ffmpeg"]
fn wav_and_aiff_of_one_rate_are_one_recording_with_no_warning() {
    for (first, second) in [
        ("-f aiff", "-f aiff -c:a pcm_s24be"),
        ("-f wav", "-f aiff"),
        ("-f aiff", "-f wav"),
    ] {
        let output = joined(first, second).detect("--json in");
        assert_one_alarm(&output, 23.0);
        assert_eq!(events(&output, "scanned").len(), 1);
        assert!(!stderr(&output).contains("warning"), "{}", stderr(&output));
    }
}
