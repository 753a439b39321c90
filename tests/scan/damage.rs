//! Recordings that are damaged, cut, joined or oddly sampled.

use std::io::Cursor;

use autoalarm::audio::file::Reader;
use autoalarm::synth::{self, TwoTone};

use crate::common::{events, stderr};
use crate::formats::FFMPEG;
use crate::recording::*;

const START_SECONDS: f64 = 30.0;
const COMPRESSED: [&str; 6] = [
    "-f flac",
    "-f mp3 -b:a 24k",
    "-f adts",
    "-f ogg -c:a libvorbis",
    "-f opus -compression_level 0",
    "-f ipod -movflags faststart",
];

fn compressed(form: &str) -> Vec<u8> {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(START_SECONDS, 20.0)));
    folder.shell(&format!("{FFMPEG} {form} out"));
    folder.read("out")
}

/// Overwrites a thirtieth of the file, before the alarm.
fn overwritten(mut bytes: Vec<u8>, byte: impl FnMut() -> u8) -> Vec<u8> {
    let length = bytes.len();
    bytes[length / 6..length / 5].fill_with(byte);
    bytes
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_damaged_or_cut_file_is_read_with_one_warning_and_its_times_stay_right() {
    let mut rng = fastrand::Rng::with_seed(5);
    for form in COMPRESSED {
        let whole = compressed(form);
        let cases = [
            (overwritten(whole.clone(), || rng.u8(..)), "damaged frames"),
            (overwritten(whole.clone(), || 0), "damaged frames"),
            (whole[..whole.len() * 9 / 10].to_vec(), "cut short"),
        ];
        for (bytes, warning) in cases {
            println!("{form}: {warning}");
            let output = TestFolder::with("out", &bytes).detect("--json out");
            assert_one_alarm(&output, START_SECONDS);
            let warnings = &only(&output, "scanned")["warnings"];
            assert_eq!(warnings.as_array().unwrap().len(), 1, "{warnings}");
            assert!(stderr(&output).contains(warning), "{warnings}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn damage_that_cannot_be_passed_is_a_failure_and_never_no_alarm() {
    let fragmented = "-f mp4 -b:a 48k -movflags empty_moov -frag_duration 1000000";
    for form in [fragmented, "-f matroska -c:a flac"] {
        let output =
            TestFolder::with("out", &overwritten(compressed(form), || 0)).detect("--json out");
        assert_refused(&output, &["out is damaged"]);
        assert!(events(&output, "scanned").is_empty());
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn the_loss_of_a_large_share_is_a_failure_and_what_remains_is_still_scanned() {
    for form in COMPRESSED {
        println!("{form}");
        let mut bytes = compressed(form);
        let length = bytes.len();
        bytes[length / 8..length / 3].fill(0);
        let output = TestFolder::with("out", &bytes).detect("--json out");
        assert_refused(&output, &["of its audio are lost"]);
        assert_eq!(only(&output, "end")["signal"], "radiotelephone");
        assert!(events(&output, "scanned").is_empty());
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn no_damage_to_the_structure_of_an_mp4_makes_the_reader_panic() {
    let mut random = fastrand::Rng::with_seed(6);
    let folder = TestFolder::with("in.wav", &wav(&quiet(1.0)));
    for form in ["-movflags faststart", "-frag_duration 300000"] {
        folder.shell(&format!("{FFMPEG} -y -b:a 4k {form} out.mp4"));
        let (whole, mut read_count) = (folder.read("out.mp4"), 0);
        for _ in 0..60 {
            let mut bytes = whole.clone();
            let at = random.usize(8..bytes.len() - 4);
            let number = random.choice([0, 1, 9, 1000, u32::MAX]).unwrap();
            bytes[at..][..4].copy_from_slice(&number.to_be_bytes());
            folder.write("bad", &bytes);
            let piped = Reader::from_stream("-", Cursor::new(bytes));
            for mut reader in [Reader::open(folder.path("bad")), piped]
                .into_iter()
                .flatten()
            {
                while let Ok(Some(_)) = reader.read() {
                    read_count += 1;
                }
            }
        }
        assert!(read_count > 0, "nothing got past the header");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn the_smallest_hole_is_a_warning() {
    let ogg = compressed("-f ogg -c:a libvorbis");
    let pages = (0..ogg.len()).filter(|&at| ogg[at..].starts_with(b"OggS"));
    let pages = Vec::from_iter(pages.rev());
    let (mp3, flac) = (compressed("-f mp3 -b:a 32k"), compressed("-f flac"));
    for (name, file, hole) in [
        ("a page before the last", &ogg, pages[1]..pages[0]),
        ("a page in the middle", &ogg, pages[70]..pages[69]),
        ("most of a frame", &mp3, 10_000..10_200),
        ("the last frames", &mp3, mp3.len() - 2 * 288..mp3.len()),
        (
            "the end of the last frame",
            &flac,
            flac.len() - 9..flac.len(),
        ),
    ] {
        let bytes = [&file[..hole.start], &file[hole.end..]].concat();
        let output = TestFolder::new().detect_piped("--json -", &bytes);
        assert_one_alarm(&output, START_SECONDS);
        assert!(stderr(&output).contains("warning: "), "{name}");
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn streams_that_were_joined_are_read_to_the_end() {
    for form in ["-f mp3", "-f adts", "-f ogg -c:a libvorbis"] {
        let output = TestFolder::with("out", &compressed(form).repeat(2)).detect("--json out");
        let ends = events(&output, "end");
        assert_eq!(ends.len(), 2, "{form}");
        assert!(
            (number(&ends[1], "start") - 80.0 - START_SECONDS).abs() < 0.5,
            "{form}"
        );
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_capture_that_starts_inside_an_mp3_frame_is_read() {
    let output = TestFolder::new().detect_piped("--json -", &compressed("-f mp3")[1001..]);
    assert_eq!(only(&output, "end")["signal"], "radiotelephone");
}

#[test]
fn an_offset_and_samples_that_are_not_numbers_do_no_lasting_harm() {
    let mut samples = received(&alarm_between(5.0, 2.0), RATE_HZ);
    samples.iter_mut().for_each(|sample| *sample += 0.5);
    for (index, wild) in [f32::NAN, f32::INFINITY, f32::MIN].into_iter().enumerate() {
        samples[8000 + 30_000 * index] = wild;
    }
    let output = TestFolder::with("in.wav", &wav_of(&[samples], RATE_HZ)).detect("--json in.wav");
    assert_one_alarm(&output, 5.0);
}

#[test]
fn tones_that_would_alias_onto_the_alarm_are_not_one() {
    let mut mirrored = TwoTone::default();
    mirrored.tones_hz = [5800.0, 6700.0];
    mirrored.seconds = 12.0;
    let file = wav_of(&[received(&mirrored.sequence(), 48_000)], 48_000);
    assert_eq!(
        TestFolder::with("in.wav", &file)
            .detect("in.wav")
            .status
            .code(),
        Some(1)
    );
}

#[test]
fn a_rate_too_low_for_the_upper_tone_warns_and_still_finds_dashes() {
    let dashes = quiet(2.0).then(&synth::radiotelegraph(800.0).unwrap());
    let file = wav_of(&[received(&dashes, 4000)], 4000);
    let output = TestFolder::with("in.wav", &file).detect("--json in.wav");
    assert_eq!(only(&output, "end")["signal"], "radiotelegraph");
    assert!(stderr(&output).contains("two tones may not be found"));
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_second_audio_track_is_a_failure_with_a_command_that_reads_it() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(3.0, 2.0)));
    for format in ["matroska", "ogg", "mp4"] {
        folder.shell(&format!(
            "ffmpeg -v error -y -f lavfi -i anullsrc=r=8000:cl=mono:d=35 -i in.wav \
             -map 0 -map 1 -af aformat=cl=mono -f {format} out"
        ));
        let output = folder.detect("out");
        assert_refused(&output, &["2 audio tracks", "for each N from 0 to 1: "]);
        let hint = stderr(&output).replace("0:a:N", "0:a:1");
        assert_one_alarm(&folder.follow(hint.rsplit(": ").next().unwrap()), 3.0);
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_whole_webm_that_was_saved_from_a_pipe_is_not_cut_short() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(3.0, 2.0)));
    folder.shell(&format!("{FFMPEG} -f webm -compression_level 0 - >out"));
    let output = folder.detect("--json out");
    assert_one_alarm(&output, 3.0);
    assert!(!stderr(&output).contains("warning"), "{}", stderr(&output));
}

#[test]
fn a_constant_level_is_silence_even_at_a_rate_that_is_raised() {
    let output = TestFolder::with("in.wav", &wav_of(&[vec![0.3; 12_000]], 6000)).detect("in.wav");
    assert!(stderr(&output).contains("holds nothing but silence"));
}

#[test]
fn a_header_with_nothing_after_it_is_warned_of() {
    let output = TestFolder::with("in.wav", &wav(&quiet(0.0))).detect("in.wav");
    assert!(stderr(&output).contains("warning: in.wav holds no audio"));
}

/// Replaces the number that stands this far after the name of a box.
fn with_number(file: &[u8], name: &[u8; 4], offset: usize, number: u32) -> Vec<u8> {
    let mut file = file.to_vec();
    let at = file.array_windows().position(|it| it == name).unwrap();
    file[at + 4 + offset..][..4].copy_from_slice(&number.to_be_bytes());
    file
}

#[test]
#[ignore = "needs ffmpeg"]
fn what_the_edit_list_of_an_mp4_hides_is_scanned_too() {
    let five_seconds = with_number(&compressed(COMPRESSED[5]), b"elst", 8, 5000);
    let output = TestFolder::with("out", &five_seconds).detect("--json out");
    assert_one_alarm(&output, START_SECONDS);
    assert!(stderr(&output).contains("has 75 s that its edit list hides"));
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_mp4_whose_index_leaves_out_most_of_it_says_so() {
    let whole = compressed(COMPRESSED[5]);
    let few_packets = with_number(&with_number(&whole, b"stsz", 8, 40), b"stts", 8, 40);
    let starts_late = with_number(&whole, b"stco", 8, whole.len() as u32 * 15 / 16);
    for bytes in [few_packets, starts_late] {
        let folder = TestFolder::with("out", &bytes);
        for output in [folder.detect("out"), folder.detect_piped("-", &bytes)] {
            let said = stderr(&output);
            let is_true = said.contains("index that leaves out 9") || said.contains("is damaged");
            assert!(is_true && !said.contains("was read"), "{said}");
        }
    }
}

#[test]
#[ignore = "needs sox"]
fn a_stray_or_missing_byte_among_the_samples_of_a_wav_is_a_warning_with_its_time() {
    let folder = TestFolder::with("in.wav", &wav(&alarm_between(20.0, 2.0)));
    for form in ["-b 16", "-b 16 -c 2", "-b 24", "-b 32", "-b 32 -e float"] {
        folder.shell(&format!("sox -R in.wav -e signed {form} whole.wav"));
        let whole = folder.read("whole.wav");
        let (before, after) = whole.split_at(whole.len() / 5);
        for bytes in [
            [before, &[7], after].concat(),
            [before, &after[1..]].concat(),
        ] {
            folder.write("bad.wav", &bytes);
            let warnings = &only(&folder.detect("--json bad.wav"), "scanned")["warnings"];
            let said = warnings.to_string();
            let is_timed = ["10 s", "11 s", "12 s"]
                .iter()
                .any(|it| said.contains(&format!("noise from about {it}")));
            assert!(is_timed && warnings[1].is_null(), "{form}: {said}");
        }
    }
}

#[test]
#[ignore = "needs sox"]
fn loud_audio_is_not_taken_for_a_stray_byte() {
    let folder = TestFolder::new();
    for sound in [
        "whitenoise",
        "whitenoise gain 10",
        "pinknoise gain 20",
        "pinknoise gain 12",
        "whitenoise gain 10 gain -6",
        "sine 2000",
        "square 400",
        "sine 300-3000",
    ] {
        for form in ["-b 16", "-b 24 -c 2", "-b 32", "-b 32 -e float"] {
            folder.shell(&format!(
                "sox -V1 -R -r 8000 -n -b 8 narrow.wav synth 6 {sound}"
            ));
            folder.shell(&format!(
                "sox -V1 -R -r 8000 -n {form} a.wav synth 6 {sound}; sox narrow.wav {form} b.wav"
            ));
            let said = stderr(&folder.detect("a.wav b.wav"));
            assert!(!said.contains("warning"), "{sound}, {form}: {said}");
        }
    }
}

#[test]
#[ignore = "needs ffmpeg"]
fn a_report_shows_neither_a_hole_nor_a_dead_receiver_as_heard() {
    let damaged = overwritten(compressed("-f flac"), || 0);
    let dying = [
        received(&quiet(20.0), RATE_HZ),
        vec![0.0; 100 * RATE_HZ as usize],
    ]
    .concat();
    for (file, starts, lengths) in [
        (damaged, 10.0..20.0, 2.0..4.0),
        (wav_of(&[dying], RATE_HZ), 19.9..20.1, 99.9..100.1),
    ] {
        let folder = TestFolder::with("in", &file);
        folder.detect("in --report report");
        let page = String::from_utf8(folder.read("report/index.html")).unwrap();
        let gaps = page
            .split_once("\"gaps\":[[")
            .unwrap()
            .1
            .split_once("]]")
            .unwrap()
            .0;
        let [start, length]: [f64; 2] = serde_json::from_str(&format!("[{gaps}]")).unwrap();
        assert!(
            starts.contains(&start) && lengths.contains(&length),
            "{gaps}"
        );
    }
}
