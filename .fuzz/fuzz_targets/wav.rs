//! Feeds the WAV and AIFF reader arbitrary bytes, as a file and as a pipe.

#![no_main]

use std::io::{Cursor, Write};

use autoalarm::audio::file::{Error, Reader};

/// Four-bit ADPCM is the densest coding that the reader takes.
const MOST_SAMPLES_PER_BYTE: usize = 2;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Anything else would spend the run in the search for MP3 frames.
    if !matches!(
        bytes
            .as_chunks::<4>()
            .0
            .first_chunk()
            .map(<[_; 3]>::each_ref),
        Some([b"RIFF" | b"RIFX" | b"RF64", _, b"WAVE"] | [b"FORM", _, b"AIFF" | b"AIFC"])
    ) {
        return;
    }
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let pipe = Cursor::new(bytes.to_vec());
    for opened in [Reader::open(file.path()), Reader::from_stream("-", pipe)] {
        match opened.and_then(count_samples) {
            Ok(count) => assert!(count <= MOST_SAMPLES_PER_BYTE * bytes.len()),
            Err(error) => assert!(error.to_string().contains("\nhint: ")),
        }
    }
});

fn count_samples(mut reader: Reader) -> Result<usize, Error> {
    let channel_count = reader.channel_count();
    let mut count = 0;
    while let Some(frames) = reader.read()? {
        assert!(!frames.is_empty() && frames.len().is_multiple_of(channel_count));
        assert!(frames.iter().all(|sample| sample.is_finite()));
        count += frames.len();
    }
    Ok(count)
}
