//! Feeds the WAV and AIFF reader arbitrary bytes, as a file and as a pipe.

#![no_main]

use std::io::{Cursor, Write};

use autoalarm::audio::file::{Error, Reader};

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
        if let Err(error) = opened.and_then(check_samples) {
            assert!(error.to_string().contains("\nhint: "));
        }
    }
});

fn check_samples(mut reader: Reader) -> Result<(), Error> {
    let channel_count = reader.channel_count();
    while let Some(frames) = reader.read()? {
        assert!(!frames.is_empty() && frames.len().is_multiple_of(channel_count));
        assert!(frames.iter().all(|sample| sample.is_finite()));
    }
    Ok(())
}
