//! A 16-bit WAV file that is whole after every write, so that it plays whenever the program dies.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::time::SystemTime;

use crate::audio::Format;
use crate::audio::file::clip_tags;
use crate::audio::wav::{SampleType, Wav};
use crate::receive::timetable::iso_8601;

const SAMPLE_BYTES: u64 = 2;
const CHUNK_HEADER_BYTES: usize = 8;

pub(super) struct ClipFile {
    file: File,
    wav: Wav,
    /// The chunk that marks it as a clip, and gives its time.
    tags: Vec<u8>,
    header_bytes: u64,
    sample_count: u64,
}

impl ClipFile {
    pub(super) fn new(file: File, format: Format, utc: Option<SystemTime>) -> io::Result<Self> {
        let wav = Wav {
            format,
            sample_type: SampleType::S16,
        };
        let tags = clip_tags(utc.map(|time| iso_8601(time, 3)).as_deref());
        let mut clip = Self {
            file,
            wav,
            header_bytes: (wav.header(Some(0))?.len() + tags.len()) as u64,
            tags,
            sample_count: 0,
        };
        clip.state_length(0)?;
        Ok(clip)
    }

    /// Adds whole frames from sample number `first` on, after silence if that is past the end.
    /// After a failure the clip still holds what came before.
    pub(super) fn write(&mut self, first: u64, samples: &[i16]) -> io::Result<()> {
        let bytes: Vec<u8> = samples.iter().flat_map(|it| it.to_le_bytes()).collect();
        self.file.seek(SeekFrom::Start(self.position(first)))?;
        if let Err(error) = self.file.write_all(&bytes) {
            // The first failure is the one to report, and a ragged end still plays.
            let _ = self.file.set_len(self.position(self.sample_count));
            return Err(error);
        }
        self.state_length(first + samples.len() as u64)
    }

    /// Drops whatever comes after the first `sample_count` samples.
    pub(super) fn truncate(&mut self, sample_count: u64) -> io::Result<()> {
        self.state_length(self.sample_count.min(sample_count))?;
        self.file.set_len(self.position(self.sample_count))
    }

    fn position(&self, sample: u64) -> u64 {
        self.header_bytes + SAMPLE_BYTES * sample
    }

    fn state_length(&mut self, sample_count: u64) -> io::Result<()> {
        self.sample_count = sample_count;
        let mut header = self.wav.header(Some(sample_count))?;
        let data_chunk = header.len() - CHUNK_HEADER_BYTES;
        header.splice(data_chunk..data_chunk, self.tags.iter().copied());
        let riff_bytes = self.position(sample_count) - CHUNK_HEADER_BYTES as u64;
        header[4..8].copy_from_slice(&u32::try_from(riff_bytes).unwrap_or(u32::MAX).to_le_bytes());
        self.file.rewind()?;
        self.file.write_all(&header)
    }
}
