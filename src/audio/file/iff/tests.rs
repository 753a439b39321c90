use std::io::{self, Cursor, Read, Write};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::audio::file::{Error, Reader};

const INFO_TAG: &[u8] = b"LIST\x12\0\0\0INFOINAM\x06\0\0\0night\0";

fn chunk(id: &[u8; 4], stated_length: usize, body: &[u8]) -> Vec<u8> {
    [id, &(stated_length as u32).to_le_bytes(), body].concat()
}

fn format(tag: u16, channels: u16, rate_hz: u32, block_bytes: u16, bits: u16) -> Vec<u8> {
    let bytes_per_second = rate_hz.wrapping_mul(block_bytes.into());
    let body = [
        [tag, channels].map(u16::to_le_bytes).concat(),
        [rate_hz, bytes_per_second].map(u32::to_le_bytes).concat(),
        [block_bytes, bits].map(u16::to_le_bytes).concat(),
    ];
    chunk(b"fmt ", 16, &body.concat())
}

fn mono_16_bit() -> Vec<u8> {
    format(1, 1, 8000, 2, 16)
}

fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    let body = [b"WAVE", &chunks.concat()[..]].concat();
    chunk(b"RIFF", body.len(), &body)
}

/// A header that states `length` bytes of audio and nothing after them.
fn header_stating(length: usize) -> Vec<u8> {
    let body = [b"WAVE", &mono_16_bit()[..], &chunk(b"data", length, b"")].concat();
    chunk(b"RIFF", (length + body.len()).min(u32::MAX as usize), &body)
}

fn noise(byte_count: usize) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(3);
    (0..byte_count).map(|_| rng.u8(..)).collect()
}

fn as_samples(bytes: &[u8]) -> Vec<f32> {
    let samples = bytes.as_chunks().0.iter().map(|&b| i16::from_le_bytes(b));
    samples.map(|sample| f32::from(sample) / 32768.0).collect()
}

/// A pipe that delivers at most this many bytes at a time.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let count = space.len().min(self.1);
        self.0.read(&mut space[..count])
    }
}

type Reading = Result<(Vec<f32>, Vec<String>), String>;

fn read_all(opened: Result<Reader, Error>) -> Reading {
    let mut reader = opened.map_err(|error| error.to_string())?;
    let mut samples = Vec::new();
    while let Some(frames) = reader.read().map_err(|error| error.to_string())? {
        samples.extend_from_slice(frames);
    }
    Ok((samples, reader.warnings()))
}

fn from_pipe(bytes: &[u8], read_size: usize) -> Reading {
    read_all(Reader::from_stream(
        "-",
        Trickle(Cursor::new(bytes.to_vec()), read_size),
    ))
}

fn from_file(bytes: &[u8]) -> Reading {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    read_all(Reader::open(file.path()))
}

/// Checks that a file and a pipe both give exactly `audio`, and returns the file's warnings.
#[track_caller]
fn warnings_on_reading(bytes: &[u8], audio: &[u8]) -> Vec<String> {
    let (samples, warnings) = from_file(bytes).unwrap();
    assert_eq!(samples.len(), audio.len() / 2);
    assert!(samples == as_samples(audio));
    for read_size in [1, 77, 4096] {
        assert!(
            from_pipe(bytes, read_size).unwrap().0 == samples,
            "in reads of {read_size}"
        );
    }
    warnings
}

#[track_caller]
fn assert_refused(bytes: &[u8], cause: &str) {
    for error in [from_file(bytes), from_pipe(bytes, 4096)].map(Result::unwrap_err) {
        assert!(
            error.contains(cause) && error.contains("\nhint: "),
            "{error}"
        );
    }
}

#[test]
fn extra_chunks_are_skipped_whether_or_not_an_odd_length_is_padded() {
    let audio = noise(1000);
    for padding in [&b"\0"[..], b" ", b""] {
        let odd = [&chunk(b"note", 3, b"abc"), padding].concat();
        let file = riff(&[
            &odd,
            &mono_16_bit(),
            &odd,
            &chunk(b"data", 1000, &audio),
            &odd,
            INFO_TAG,
        ]);
        assert_eq!(warnings_on_reading(&file, &audio), [""; 0]);
    }
}

#[test]
fn the_repeated_data_chunks_of_a_kiwisdr_are_one_recording() {
    let audio = noise(4 * 512);
    let block = |block| [chunk(b"kiwi", 10, &[7; 10]), chunk(b"data", 512, block)].concat();
    let blocks: Vec<u8> = audio.chunks(512).flat_map(block).collect();
    let finished = riff(&[&mono_16_bit(), &blocks]);
    let killed = [riff(&[&mono_16_bit()]), blocks].concat();
    for file in [finished, killed] {
        assert_eq!(warnings_on_reading(&file, &audio), [""; 0]);
    }
}

#[test]
fn a_length_that_lies_gives_all_the_audio_none_of_the_tags_and_one_warning() {
    let audio = noise(3000);
    let id3v1 = [&b"TAG"[..], &[b' '; 125]].concat();
    let id3v2 = [&b"ID3\x03\0\0\0\0\x02\0TIT2"[..], &[1; 252]].concat();
    let all = [INFO_TAG, &chunk(b"id3 ", id3v2.len(), &id3v2), &id3v1].concat();
    for stated in [0, 1, 1000, 1001, 9000, 0x7fff_f000, 0xffff_ffff] {
        for tag in [&b""[..], INFO_TAG, &id3v1, &id3v2, &all] {
            let file = [&header_stating(stated), &audio, tag].concat();
            assert_eq!(warnings_on_reading(&file, &audio).len(), 1, "{stated}");
        }
    }
}

#[test]
fn a_pipe_is_warned_of_only_when_it_ends_before_a_true_length() {
    for (stated, warning_count) in [(0, 0), (0x7fff_f000, 0), (0xffff_ffff, 0), (9000, 1)] {
        let (_, warnings) =
            from_pipe(&[header_stating(stated), noise(3000)].concat(), 4096).unwrap();
        assert_eq!(warnings.len(), warning_count, "{stated}");
    }
}

#[test]
fn audio_that_looks_like_a_chunk_is_still_audio() {
    let audio = [noise(100), chunk(b"abcd", 500, &noise(900))].concat();
    warnings_on_reading(&[&header_stating(100), &audio[..]].concat(), &audio);
}

#[test]
#[ignore = "reads 4 GB"]
fn a_file_whose_length_wrapped_past_four_gigabytes_is_read_whole() {
    const BYTES: u64 = (1 << 32) + 8000;
    let header = riff(&[&format(3, 1, 8000, 8, 64), &chunk(b"data", 8000, b"")]);
    let stream = Cursor::new(header)
        .chain(io::repeat(0).take(BYTES))
        .chain(INFO_TAG);
    let mut reader = Reader::from_stream("-", stream).unwrap();
    let mut count = 0;
    while let Some(frames) = reader.read().unwrap() {
        count += frames.len() as u64;
    }
    assert_eq!(count, BYTES / 8);
}

#[test]
fn files_piped_in_a_row_are_one_recording_at_the_first_rate() {
    let audio = noise(2000);
    let part = |format: &[u8], audio| riff(&[format, &chunk(b"data", 1000, audio), INFO_TAG]);
    let first = part(&mono_16_bit(), &audio[..1000]);
    warnings_on_reading(
        &[first.clone(), part(&mono_16_bit(), &audio[1000..])].concat(),
        &audio,
    );
    let faster = part(&format(1, 1, 16_000, 2, 16), &audio[1000..]);
    let (samples, _) = from_file(&[&first, &faster[..]].concat()).unwrap();
    assert_eq!(samples.len(), 500 + 250);
    let stereo = part(&format(1, 2, 8000, 4, 16), &audio[1000..]);
    assert_refused(&[first, stereo].concat(), "to 2-channel audio at 8000 Hz");
}

#[test]
fn a_header_past_the_limits_is_refused_with_its_value() {
    let data = chunk(b"data", 100, &noise(100));
    let cases = [
        (format(1, 1, 3999, 2, 16), "3999 Hz"),
        (format(1, 1, 768_001, 2, 16), "768001 Hz"),
        (format(1, 65, 8000, 130, 16), "65 channels"),
        (format(1, 0, 8000, 0, 16), "0 channels"),
        (format(1, 1, 8000, 6, 16), "6 bytes to a frame"),
        (format(1, 1, 8000, 0, 0), "0 bits"),
        (format(0x11, 1, 8000, 2, 4), "ADPCM blocks have 2 bytes"),
        (
            chunk(b"LIST", 3_000_000_000, b""),
            "claims 3000000000 bytes",
        ),
        (
            chunk(b"fmt ", 3_000_000_000, b""),
            "claims 3000000000 bytes",
        ),
        (Vec::new(), "no \"fmt \" chunk"),
    ];
    for (head, cause) in cases {
        assert_refused(&riff(&[&head, &data]), cause);
    }
}

#[test]
fn a_damaged_adpcm_block_becomes_silence_of_its_own_length() {
    let block = |step_index| [&[0, 0x40, step_index, 0][..], &[0; 252]].concat();
    let blocks = [block(0), block(200), block(0)].concat();
    let file = riff(&[
        &format(0x11, 1, 8000, 256, 4),
        &chunk(b"data", 768, &blocks),
    ]);
    let (samples, warnings) = from_file(&file).unwrap();
    assert!(samples == [[0.5; 505], [0.0; 505], [0.5; 505]].concat());
    assert!(warnings[0].contains("the first at 0.1 s"), "{warnings:?}");
}

#[test]
fn a_hole_as_long_as_an_alarm_is_a_failure_however_long_the_file() {
    const BLOCKS_PER_SECOND: usize = 8;
    let blocks = |step_index, seconds: usize| {
        [&[0, 0, step_index, 0][..], &[0; 252]]
            .concat()
            .repeat(seconds * BLOCKS_PER_SECOND)
    };
    let with_hole = |seconds| {
        let data = [blocks(0, 400), blocks(200, seconds), blocks(0, 1)].concat();
        riff(&[
            &format(0x11, 1, 4040, 256, 4),
            &chunk(b"data", data.len(), &data),
        ])
    };
    assert_eq!(from_file(&with_hole(29)).unwrap().1.len(), 1);
    assert_refused(&with_hole(31), "31.0 s of its audio are lost");
}

/// Found by fuzzing: each of these codes triples the step.
#[test]
fn an_adpcm_step_that_grows_without_end_spoils_only_its_own_block() {
    let block = [&[0, 0xff, 0x7f, 0, 0, 0, 0][..], &[0x88; 249]].concat();
    let file = riff(&[&format(0x02, 1, 8000, 256, 4), &chunk(b"data", 256, &block)]);
    assert_eq!(from_file(&file).unwrap().0.len(), 500);
}

fn any_wav() -> impl Strategy<Value = Vec<u8>> {
    let formats = vec![
        mono_16_bit(),
        format(1, 3, 44_100, 9, 24),
        format(3, 2, 48_000, 8, 32),
        format(7, 1, 8000, 1, 8),
        format(0x02, 2, 8000, 64, 4),
        format(0x11, 1, 8000, 36, 4),
    ];
    (prop::sample::select(formats), 0..600usize).prop_map(|(format, length)| {
        let data = chunk(b"data", length, &noise(length));
        riff(&[&format, &chunk(b"fact", 4, &[0; 4]), &data, INFO_TAG, &data])
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_file_gives_bounded_audio_or_a_hint_and_the_same_for_any_read_size(
        mut bytes in any_wav(),
        damage in prop::collection::vec((prop_oneof![0..64usize, 0..1300usize], any::<u8>()), 0..6),
        length in 0..2600usize,
        read_size in 1..300usize,
    ) {
        for (at, value) in damage {
            let at = at % bytes.len();
            // Another coding or size of sample would go to ffmpeg.
            if ![20, 21, 34, 35].contains(&at) {
                bytes[at] = value;
            }
        }
        bytes.truncate(length);
        let piped = from_pipe(&bytes, read_size);
        prop_assert_eq!(&piped, &from_pipe(&bytes, usize::MAX));
        for reading in [piped, from_file(&bytes)] {
            match reading {
                Ok((samples, _)) => {
                    prop_assert!(samples.len() <= 2 * bytes.len());
                    prop_assert!(samples.iter().all(|sample| sample.is_finite()));
                }
                Err(error) => prop_assert!(error.contains("\nhint: ")),
            }
        }
    }

    #[test]
    fn a_file_cut_anywhere_in_its_audio_gives_what_is_there_and_says_so(kept in 0..998usize) {
        let audio = noise(kept);
        let (samples, warnings) = from_file(&[&header_stating(1000), &audio[..]].concat()).unwrap();
        prop_assert_eq!(samples, as_samples(&audio));
        prop_assert!(warnings.len() == 1 && warnings[0].contains("cut short"));
    }
}
