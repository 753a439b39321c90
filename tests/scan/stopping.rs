//! A scan that is stopped by a signal.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Output};

use crate::common::{events, stderr, succeed};
use crate::recording::*;

/// Sends the signal once the first alarm has begun, and returns what comes after.
fn stopped_in_an_alarm(mut child: Child, signal: &str) -> Output {
    // With no buffer, nothing after the first line is taken.
    let mut stdout = BufReader::with_capacity(1, child.stdout.as_mut().unwrap());
    let mut line = String::new();
    stdout.read_line(&mut line).unwrap();
    assert!(line.starts_with(r#"{"event":"begin""#), "{line}");
    succeed(Command::new("sh").args(["-c", &format!("kill -s {signal} {}", child.id())]));
    child.wait_with_output().unwrap()
}

#[test]
fn a_stalled_pipe_is_closed_with_its_end_its_plot_and_the_summary() {
    for (signal, number) in [("INT", 2), ("TERM", 15)] {
        let folder = TestFolder::new();
        let mut command = folder.command("--json --plot . --raw f32le --rate 8000 -");
        let mut child = piped(&mut command).spawn().unwrap();
        let samples = received(&alarm_between(2.0, 0.0), RATE_HZ);
        let bytes: Vec<u8> = samples.into_iter().flat_map(f32::to_le_bytes).collect();
        let mut pipe = child.stdin.take().unwrap();
        pipe.write_all(&bytes[..4 * 8000 * 10]).unwrap();

        let output = stopped_in_an_alarm(child, signal);
        assert!(
            folder
                .path(only(&output, "end")["plot"].as_str().unwrap())
                .exists()
        );
        let warnings = &only(&output, "scanned")["warnings"];
        assert!(warnings[0].as_str().unwrap().contains("stopped"));
        assert!(stderr(&output).contains("of audio: 1 alarm"));
        assert_eq!(output.status.signal(), Some(number));
    }
}

#[test]
fn files_that_were_not_read_to_their_end_are_never_scanned() {
    let folder = TestFolder::with("long.wav", &wav(&alarm_between(2.0, 0.0)));
    // Days of silence, which take no room on the disk.
    let long = File::options().write(true).open(folder.path("long.wav"));
    long.unwrap().set_len(1 << 34).unwrap();
    folder.write("next.wav", &wav(&quiet(1.0)));
    let mut command = folder.command("--json --jobs 1 long.wav next.wav");

    let output = stopped_in_an_alarm(piped(&mut command).spawn().unwrap(), "TERM");
    only(&output, "end");
    assert_eq!(only(&output, "fault")["source"], "long.wav");
    assert!(events(&output, "scanned").is_empty());
    assert!(stderr(&output).contains("1 failure, 1 file not begun"));
    assert_eq!(output.status.signal(), Some(15));
}
