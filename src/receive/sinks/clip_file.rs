//! A 16-bit WAV file that is whole after every write, so that it plays whenever the program dies.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use crate::audio::Format;
use crate::audio::wav::{SampleType, Wav};

const SAMPLE_BYTES: u64 = 2;

pub(super) struct ClipFile {
    file: File,
    wav: Wav,
    header_bytes: u64,
    sample_count: u64,
}

impl ClipFile {
    pub(super) fn new(mut file: File, format: Format) -> io::Result<Self> {
        let wav = Wav {
            format,
            sample_type: SampleType::S16,
        };
        let header = wav.header(Some(0))?;
        file.write_all(&header)?;
        Ok(Self {
            file,
            wav,
            header_bytes: header.len() as u64,
            sample_count: 0,
        })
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
        self.file.rewind()?;
        self.file.write_all(&self.wav.header(Some(sample_count))?)
    }
}
