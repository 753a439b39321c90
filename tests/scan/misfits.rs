//! Input that cannot be right gets a warning with options that fit, and other input gets none.

use std::io::{BufRead, BufReader, Write};
use std::process::Output;
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use crate::common::{stderr, stdout};
use crate::formats::RAW_FORMATS;
use crate::recording::*;

fn warnings(output: &Output) -> Vec<String> {
    let said = stderr(output);
    let lines = said.lines().filter_map(|it| it.strip_prefix("warning: "));
    lines.map(String::from).collect()
}

/// Eight seconds of an alarm in a receiver's noise, as `in.wav`.
fn folder() -> TestFolder {
    let folder = TestFolder::with("whole.wav", &wav(&alarm_between(0.0, 0.0)));
    folder.shell("sox -R whole.wav in.wav trim 0 8 sinc 300-2700");
    folder
}

#[test]
#[ignore = "needs sox"]
fn the_wrong_sample_type_or_byte_order_is_named_with_the_right_one() {
    let (folder, mut wrong) = (folder(), Vec::new());
    for (real, by_sox) in RAW_FORMATS {
        folder.shell(&format!("sox -R in.wav {by_sox} raw"));
        for stated in [real, "u8", "s16le", "s16be", "s32le", "f32le"] {
            let said = warnings(&folder.detect(&format!("--raw {stated} --rate 8000 raw")));
            let is_right = match &said[..] {
                [] => stated == real,
                [only] => {
                    let advice = only.split("try ").nth(1).unwrap_or_default();
                    stated != real && advice.split(';').next() == Some(&format!("--raw {real}"))
                }
                _ => false,
            };
            wrong.extend((!is_right).then(|| format!("{real} as {stated}: {said:?}")));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs sox"]
fn a_stream_that_starts_inside_a_sample_is_named_with_a_command_that_mends_it() {
    let folder = folder();
    for (format, lost, mend) in [("s16", 1, 2), ("s24", 1, 3), ("s32", 3, 2), ("f32", 2, 3)] {
        let bytes = folder
            .shell(&format!("sox -R in.wav -L -t {format} -"))
            .stdout;
        let output =
            folder.detect_piped(&format!("--raw {format}le --rate 8000 -"), &bytes[lost..]);
        let advice = format!("try --raw {format}le after `tail -c +{mend}`");
        assert!(stderr(&output).contains(&advice), "{}", stderr(&output));
    }
}

#[test]
#[ignore = "needs sox"]
fn the_wrong_count_of_channels_is_named_with_the_right_one() {
    let folder = folder();
    for rate_hz in [8000, 48_000] {
        for (mix, real, stated) in [
            ("1 1", 2, 1),
            ("1 1v-1", 2, 1),
            ("1 0", 2, 1),
            ("1v0.1 1", 2, 1),
            ("1 1 0", 3, 2),
            ("0 0 1 0", 4, 1),
            ("1", 1, 2),
        ] {
            folder.shell(&format!(
                "sox -R in.wav -L -t s16 raw rate {rate_hz} remix {mix}"
            ));
            let misfits = |count| {
                let arguments = format!("--raw s16le --rate {rate_hz} --raw-channels {count} raw");
                let said = warnings(&folder.detect(&arguments)).into_iter();
                said.filter(|it| it.contains("does not look"))
                    .collect::<String>()
            };
            let (said, advice) = (misfits(stated), format!("try --raw-channels {real}"));
            assert!(said.contains(&advice), "{mix} at {rate_hz}: {said}");
            assert_eq!(misfits(real), "", "{mix} at {rate_hz}");
        }
    }
    folder.shell("sox -R in.wav -b 16 short.wav && sox short.wav -L -t s32 raw");
    let said = stderr(&folder.detect("--raw s16le --rate 8000 raw"));
    assert!(
        said.contains("try --raw-channels 2, or try --raw s32le"),
        "{said}"
    );
    folder.shell("sox -R in.wav -B -t f32 -c 2 raw");
    let said = stderr(&folder.detect("--raw s16le --rate 8000 raw"));
    assert!(said.contains("try --raw f32be --raw-channels 2"), "{said}");
}

#[test]
fn bytes_that_are_no_audio_in_any_format_are_warned_of_while_the_pipe_is_open() {
    let mut random = fastrand::Rng::with_seed(1);
    let bytes = Vec::from_iter((0..60_000).map(|_| random.u8(..)));
    let said = first_words_on_an_open_pipe(&bytes);
    assert!(said.contains("no raw format fits"), "{said}");
}

#[test]
fn a_minute_of_zeros_is_warned_of_while_the_pipe_is_open() {
    let said = first_words_on_an_open_pipe(&vec![0; 2 * 8000 * 61]);
    assert!(
        said.contains("first minute, holds nothing but silence"),
        "{said}"
    );
}

fn first_words_on_an_open_pipe(bytes: &[u8]) -> String {
    let folder = TestFolder::new();
    let mut command = folder.command("--raw s16le --rate 8000 -");
    let mut child = piped(&mut command).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    let (sender, said) = mpsc::channel();
    thread::spawn(move || lines.try_for_each(|line| sender.send(line.unwrap())));
    let first = said.recv_timeout(Duration::from_secs(60)).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
    first
}

#[test]
#[ignore = "needs sox"]
fn odd_but_real_audio_gets_no_warning() {
    let folder = TestFolder::new();
    for sound in [
        "sine 1000",
        "sine 2000 vol 0.99",
        "sine 3900",
        "square 400 vol 0.5",
        "sine 1000 synth 4 square amod 12",
        "whitenoise vol 0.4",
        "whitenoise vol 0.0002",
        "pinknoise vol 0.1 dcshift 0.5",
        "brownnoise gain 20",
        "sine 300-3000 pad 3 3",
    ] {
        for (format, channels) in [("s16", 1), ("s16", 2), ("s32", 1), ("f32", 2)] {
            folder.shell(&format!(
                "sox -V1 -R -r 8000 -c {channels} -n -L -t {format} raw synth 4 {sound}"
            ));
            let arguments = format!("--raw {format}le --rate 8000 --raw-channels {channels} raw");
            assert_eq!(
                warnings(&folder.detect(&arguments)),
                [""; 0],
                "{sound}, {format}"
            );
        }
    }
}

#[test]
fn silence_and_a_dead_channel_are_warned_of() {
    let sound = received(&alarm_between(3.0, 2.0), RATE_HZ);
    let level = |level: f32| vec![level; sound.len()];
    let dither = (0..sound.len()).map(|at| (at % 3) as f32 / 32_768.0);
    for silence in [level(0.0), level(0.25), dither.collect()] {
        let folder = TestFolder::with("in.wav", &wav_of(std::slice::from_ref(&silence), RATE_HZ));
        let scanned = only(&folder.detect("--json in.wav"), "scanned");
        assert!(
            scanned["warnings"][0]
                .as_str()
                .unwrap()
                .contains("nothing but silence")
        );

        folder.write("in.wav", &wav_of(&[silence, sound.clone()], RATE_HZ));
        for (options, is_found) in [("", true), ("--channel left", false)] {
            let output = folder.detect(&format!("{options} in.wav"));
            let [warning] = &warnings(&output)[..] else {
                panic!("{}", stderr(&output));
            };
            assert!(warning.contains("silent on channel 1") && warning.ends_with("--channel 2"));
            assert_eq!(stdout(&output).contains("alarm"), is_found);
        }
        assert_eq!(warnings(&folder.detect("--channel 2 in.wav")), [""; 0]);
    }
    let squelched = [level(0.0), level(0.0), sound.clone(), level(0.0)].concat();
    let folder = TestFolder::with("in.wav", &wav_of(&[squelched], RATE_HZ));
    assert_eq!(warnings(&folder.detect("in.wav")), [""; 0]);
}

#[test]
fn a_long_silence_is_warned_of_with_its_span_unless_it_looks_like_a_squelch() {
    // Seconds of noise and of silence in turn.
    for (seconds, expected) in [
        (&[20.0, 40.0][..], Some("from 0:00:20 to its end")),
        (&[5.0, 70.0, 5.0], Some("from 0:00:05 to 0:01:15")),
        (&[0.0, 60.0, 10.0], Some("from 0:00:00 to 0:01:00")),
        (&[0.0, 2.0, 200.0, 30.0], Some("from 0:03:22 to its end")),
        (&[30.0, 3.0, 30.0, 3.0], None),
        (&[4.0, 50.0, 8.0, 20.0, 3.0, 90.0], None),
    ] {
        let stretch = |(place, &seconds): (usize, &f64)| match place % 2 {
            0 => received(&quiet(seconds), RATE_HZ),
            _ => vec![0.0; seconds as usize * RATE_HZ as usize],
        };
        let samples = Vec::from_iter(seconds.iter().enumerate().flat_map(stretch));
        let folder = TestFolder::with("in.wav", &wav_of(&[samples], RATE_HZ));
        let said = warnings(&folder.detect("in.wav"));
        assert_eq!(said.len(), expected.iter().count(), "{seconds:?}: {said:?}");
        assert!(
            expected.is_none_or(|span| said[0].contains(span)),
            "{said:?}"
        );
    }
}

#[test]
fn a_channel_that_dies_is_named() {
    let left = received(&quiet(40.0), RATE_HZ);
    let mut right = left.clone();
    right[15 * RATE_HZ as usize..].fill(0.0);
    let folder = TestFolder::with("in.wav", &wav_of(&[left, right], RATE_HZ));
    let said = warnings(&folder.detect("in.wav")).concat();
    assert!(said.contains("silent on channel 2 from 0:00:15"), "{said}");
    assert_eq!(warnings(&folder.detect("--channel 1 in.wav")), [""; 0]);
}
