//! Each codec's first samples, last samples and timing are those that ffmpeg gives.

use std::io::Cursor;

use autoalarm::audio::file::Reader;

use crate::recording::*;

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
    let ours = read_all(Reader::open(folder.path("out")).unwrap());
    let power = |samples: &[f32]| samples.iter().map(|it| it * it).sum::<f32>();
    let errors = Vec::from_iter(ours.iter().zip(&theirs).map(|(a, b)| a - b));
    // A slip of one sample at 48 kHz gives -14 dB, and decoders differ by less than -25.
    let error_db = 10.0 * (power(&errors) / power(&theirs)).log10();
    let is_same = error_db < -25.0 && ours.len() == theirs.len();
    let (ours, theirs) = (ours.len(), theirs.len());
    (!is_same).then(|| format!("{ours} samples for {theirs}, off by {error_db:.0} dB"))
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
fn every_codec_starts_and_ends_on_the_sample_that_ffmpeg_does() {
    let forms = [
        "-f mp3",
        "-f mp3 -ar 8000",
        "-f mp3 -ar 44100 -ac 2 -q:a 4 -write_id3v1 1 -metadata title=night",
        "-f mp3 -ar 16000 -write_xing 0 -id3v2_version 0",
        "-f adts",
        "-f flac",
        "-f ogg -c:a flac",
        // In a file of one page, ffmpeg keeps padding that the page says to drop.
        "-f ogg -c:a libvorbis -page_duration 20000",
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
    ];
    assert_all_match(&forms);
}

#[test]
#[ignore = "needs sox and ffmpeg"]
fn matroska_drops_the_padding_of_its_last_packet() {
    assert_all_match(&[
        "-f webm",
        "-f webm -live 1",
        "-f webm -c:a libvorbis",
        "-f matroska -c:a libmp3lame",
        "-f lavfi -i color=s=16x16:d=0.1 -f matroska -c:v ffv1 -c:a libopus",
    ]);
    let folder = sweep(2.345);
    let piped = folder.shell("ffmpeg -v error -i in.wav -f webm -").stdout;
    let samples = read_all(Reader::from_stream("-", Cursor::new(piped)).unwrap());
    assert_eq!(samples.len(), 2345 * 48);
}

#[test]
#[ignore = "needs sox and ffmpeg"]
fn the_delay_that_itunes_states_is_dropped() {
    let boxed =
        |name: &[u8], body: &[u8]| [&(8 + body.len() as u32).to_be_bytes(), name, body].concat();
    let fields = [
        boxed(b"mean", b"\0\0\0\0com.apple.iTunes"),
        boxed(b"name", b"\0\0\0\0iTunSMPB"),
        boxed(
            b"data",
            b"\0\0\0\x01\0\0\0\0 00000000 00000840 000001C0 000000000000B800",
        ),
    ];
    let tag = boxed(b"----", &fields.concat());
    // A comment keeps the place for it, with 24 bytes of its own.
    let (folder, comment) = (sweep(1.0), "x".repeat(tag.len() - 24));
    for edit_list in [0, 1] {
        folder.shell(&format!(
            "ffmpeg -v error -y -i in.wav -use_editlist {edit_list} -metadata comment={comment} -f ipod out"
        ));
        let mut file = folder.read("out");
        let name = file
            .array_windows()
            .rposition(|it| it == b"\xa9cmt")
            .unwrap();
        file[name - 4..][..tag.len()].copy_from_slice(&tag);
        folder.write("out", &file);
        assert_eq!(difference(&folder), None, "edit list: {edit_list}");
    }
}

#[test]
#[ignore = "needs sox and ffmpeg"]
fn an_edit_list_cuts_an_mp4_where_ffmpeg_does() {
    let folder = sweep(3.0);
    folder.shell("ffmpeg -v error -i in.wav whole.m4a");
    folder.shell("ffmpeg -v error -ss 1.01 -i whole.m4a -c copy -f ipod out");
    assert_eq!(difference(&folder), None);

    let mut file = folder.read("out");
    let list = file.array_windows().position(|it| it == b"elst").unwrap();
    file[list + 12..][..4].copy_from_slice(&500u32.to_be_bytes());
    folder.write("out", &file);
    assert_eq!(difference(&folder), None);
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
fn an_mp4_is_read_in_the_same_memory_whatever_its_length() {
    let folder = TestFolder::new();
    folder.shell("ffmpeg -v error -f lavfi -i anullsrc=r=8000:cl=mono:d=20 in.aac");
    for form in ["", "-movflags empty_moov -frag_duration 1000000"] {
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
        // The longer one's index has 110 kB more.
        assert!(long < short + 50_000, "{form}: {short}, then {long}");
    }
}
