//! Nothing that reports can delay what decides. Each stall here lasts until the test ends it.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::common::{events, succeed};
use crate::recording::*;

const HOOK: &str = "sh -c 'touch $AUTOALARM_EVENT-$AUTOALARM_ID'";

#[track_caller]
fn wait_for_file(folder: &TestFolder, name: &str) {
    let started = Instant::now();
    while !folder.path(name).exists() {
        assert!(started.elapsed().as_secs() < 60, "there is no {name}");
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
#[ignore = "needs a C compiler"]
fn a_stalled_disk_holds_up_no_alarm_and_the_clips_are_whole_once_it_recovers() {
    let folder = TestFolder::with("stall", b"");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/scan/stalled_disk.c");
    let flags = ["-shared", "-fPIC", "-Wall", "-Wextra", "-Werror", "-o"];
    let library = folder.path("stalled_disk.so");
    succeed(Command::new("cc").args(flags).arg(&library).arg(source));
    let mut command = folder.command("--json --record . --plot . - --exec");
    let mut child = piped(command.arg(HOOK).env("LD_PRELOAD", library))
        .spawn()
        .unwrap();

    let (mut pipe, two) = (
        child.stdin.take().unwrap(),
        alarm_between(2.0, 10.0).repeat(2),
    );
    let feeder = thread::spawn(move || pipe.write_all(&wav(&two)).map(|()| pipe));
    wait_for_file(&folder, "begin-2");
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for name in ["begin", "end", "begin"] {
        let event: Value = lines.next().unwrap().unwrap().parse().unwrap();
        assert_eq!(
            [&event["event"], &event["clip"]],
            [&name.into(), &Value::Null]
        );
    }

    fs::remove_file(folder.path("stall")).unwrap();
    drop(feeder.join().unwrap().unwrap());
    assert!(child.wait().unwrap().success());
    let clip = folder.detect("--json stdin-0h00m02s-radiotelephone.wav");
    assert_eq!(events(&clip, "end").len(), 2);
    assert!(folder.path("stdin-0h00m44s-radiotelephone.png").exists());
}

#[test]
fn a_quiet_pipe_does_not_withhold_the_command_for_a_later_one() {
    let folder = TestFolder::new();
    folder.shell("mkfifo quiet.fifo busy.fifo");
    let mut command = folder.command("--json -j2 quiet.fifo busy.fifo --exec");
    let child = piped(command.arg(HOOK)).spawn().unwrap();
    let mut quiet_pipe = File::create(folder.path("quiet.fifo")).unwrap();
    quiet_pipe.write_all(&wav(&quiet(1.0))).unwrap();
    folder.write("busy.fifo", &wav(&alarm_between(2.0, 1.0)));

    wait_for_file(&folder, "begin-1");
    drop(quiet_pipe);
    let scanned = events(&child.wait_with_output().unwrap(), "scanned");
    let sources = Vec::from_iter(scanned.iter().map(|event| &event["source"]));
    assert_eq!(sources, ["quiet.fifo", "busy.fifo"]);
}

#[test]
fn blocked_output_does_not_withhold_the_command() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(2.0, 10.0).repeat(2)));
    let (mut reader, writer) = io::pipe().unwrap();
    let mut filler = writer.try_clone().unwrap();
    thread::spawn(move || filler.write_all(&vec![b'\n'; 1 << 22]));
    let mut command = folder.command("--json in.wav --exec");
    let mut child = command.arg(HOOK).stdout(writer).spawn().unwrap();
    drop(command);

    wait_for_file(&folder, "begin-2");
    let printed = io::read_to_string(&mut reader).unwrap();
    assert_eq!(printed.matches(r#"{"event""#).count(), 5);
    assert!(child.wait().unwrap().success());
}
