//! Each codec gives all the audio that ffmpeg does, with no more than its own padding around it.

use std::io::Cursor;

use autoalarm::audio::file::Reader;

use crate::recording::*;

/// AAC's two packets at 8 kHz.
const LONGEST_PADDING_SECONDS: f64 = 0.3;

/// A sweep that is loud from its first sample to its last, and never repeats.
fn sweep(seconds: f64) -> TestFolder {
    let folder = TestFolder::new();
    folder.shell(&format!(
        "sox -R -n -r 48000 -b 16 in.wav synth {seconds} sine 400-3000 vol 0.5"
    ));
    folder
}

fn read_all(mut reader: Reader) -> Vec<f32> {
    let mut samples = Vec::new();
    while let Some(frames) = reader.read().unwrap() {
        samples.extend_from_slice(frames);
    }
    assert_eq!(reader.warnings(), [""; 0]);
    samples
}

/// How `out`, as a file, differs from ffmpeg's reading of it.
fn difference(folder: &TestFolder) -> Option<String> {
    let bytes = folder.shell("ffmpeg -v error -i out -f f32le -").stdout;
    let floats = bytes.as_chunks().0.iter();
    let theirs = Vec::from_iter(floats.map(|&it| f32::from_le_bytes(it)));
    let reader = Reader::open(folder.path("out")).unwrap();
    let samples_per_second = f64::from(reader.rate_hz()) * reader.channel_count() as f64;
    let ours = read_all(reader);
    let power: f32 = theirs.iter().map(|it| it * it).sum();
    // A slip of one sample at 48 kHz gives -14 dB, and decoders differ by less than -25.
    let is_same = |stretch: &[f32]| {
        let mut error = 0.0;
        stretch.iter().zip(&theirs).all(|(a, b)| {
            error += (a - b).powi(2);
            error < 0.003 * power
        })
    };
    let is_whole = ours.windows(theirs.len()).any(is_same);
    let (ours, theirs) = (ours.len(), theirs.len());
    let padding_seconds = (ours as f64 - theirs as f64) / samples_per_second;
    (!is_whole || padding_seconds > LONGEST_PADDING_SECONDS)
        .then(|| format!("{ours} samples for {theirs}; whole: {is_whole}"))
}

fn assert_all_match(forms: &[&str]) {
    let mut differences = Vec::new();
    for seconds in [0.1234, 2.345] {
        let folder = sweep(seconds);
        for form in forms {
            println!("{seconds} s, {form}");
            folder.shell(&format!("ffmpeg -v error -y -i in.wav {form} out"));
            let difference = difference(&folder);
            differences.extend(difference.map(|it| format!("{seconds} s, {form}: {it}")));
        }
    }
    assert!(differences.is_empty(), "{differences:#?}");
}

#[test]
#[ignore = "needs sox and ffmpeg"]
fn no_codec_loses_a_sample_at_either_end() {
    let forms = [
        "-f mp3",
        "-f mp3 -ar 8000",
        "-f mp3 -ar 44100 -ac 2 -q:a 4 -write_id3v1 1 -metadata title=night",
        "-f mp3 -ar 16000 -write_xing 0 -id3v2_version 0",
        "-f adts",
        "-f flac",
        "-f ogg -c:a flac",
        "-f ogg -c:a libvorbis",
        "-f opus",
        "-f opus -ac 2 -frame_duration 60",
        "-f ipod",
        "-f ipod -ar 8000 -movflags faststart",
        "-f ipod -use_editlist 0",
        "-f ipod -c:a alac",
        "-f mp4 -c:a libmp3lame",
        "-f mp4 -c:a libopus",
        "-f mp4 -movflags empty_moov -frag_duration 500000",
        "-f mp4 -frag_duration 500000",
        "-f mp4 -c:a libopus -movflags empty_moov -frag_duration 500000",
        "-f mp4 -c:a flac -strict -2",
        "-f mov -c:a pcm_s16le",
        "-f lavfi -i color=s=16x16:d=2.3 -f mp4 -c:v mpeg4",
        "-f lavfi -i color=s=16x16:d=2.3 -f mp4 -c:v mpeg4 -movflags empty_moov -frag_duration 500000",
        "-f lavfi -i color=s=16x16:d=2.3 -f mp4 -c:v mpeg4 -movflags empty_moov+omit_tfhd_offset -frag_duration 500000",
        "-f lavfi -i color=s=16x16:d=2.3 -f mp4 -c:v mpeg4 -movflags empty_moov+default_base_moof -frag_duration 500000",
        "-f matroska -c:a aac",
        "-f matroska -c:a flac",
        "-f webm",
        "-f webm -live 1",
        "-f webm -c:a libvorbis",
        "-f matroska -c:a libmp3lame",
        "-f lavfi -i color=s=16x16:d=0.1 -f matroska -c:v ffv1 -c:a libopus",
    ];
    assert_all_match(&forms);
}

/// RTLSDR-Airband writes its files so. The summary counts every frame of the day.
#[test]
#[ignore = "needs sox and ffmpeg"]
fn a_short_mp3_whose_summary_comes_last_loses_nothing_at_either_end() {
    let folder = sweep(0.1);
    let encode = "ffmpeg -v error -y -i in.wav -ar 8000 -b:a 32k -id3v2_version 0 -f mp3 out";
    folder.shell(encode);
    let file = folder.read("out");
    let (summary, audio) = file.split_at(288);
    let mut summary = summary.to_vec();
    assert_eq!(&summary[13..17], b"Info");
    summary[21..25].copy_from_slice(&12_345u32.to_be_bytes());
    let moved = [audio, &summary].concat();
    assert!(moved.len() < 6 * 288);
    folder.write("out", &moved);
    assert_eq!(difference(&folder), None);
    let piped = Reader::from_stream("-", Cursor::new(moved.clone())).unwrap();
    assert_eq!(read_all(piped).len(), moved.len() / 288 * 576);
}

#[test]
#[ignore = "needs ffmpeg"]
fn an_mp4_takes_memory_only_for_its_index() {
    let folder = TestFolder::new();
    folder.shell("ffmpeg -v error -f lavfi -i anullsrc=r=8000:cl=mono:d=20 in.aac");
    // The longer one's index has 110 kB more, unless it comes in fragments.
    let fragmented = "-movflags empty_moov -frag_duration 1000000";
    for (form, most_bytes) in [("", 400_000), (fragmented, 50_000)] {
        // The first run also fills tables that are made once.
        let [_, short, long] = [1, 20, 200].map(|count| {
            folder.write("long.aac", &folder.read("in.aac").repeat(count));
            folder.shell(&format!(
                "ffmpeg -v error -y -i long.aac -c copy -bsf:a aac_adtstoasc {form} out.mp4"
            ));
            let mut sample_count = 0;
            let memory = allocation_counter::measure(|| {
                let mut reader = Reader::open(folder.path("out.mp4")).unwrap();
                while let Some(frames) = reader.read().unwrap() {
                    sample_count += frames.len();
                }
            });
            assert!(sample_count >= count * 20 * 8000, "{form}");
            memory.bytes_max
        });
        assert!(long < short + most_bytes, "{form}: {short}, then {long}");
    }
}
