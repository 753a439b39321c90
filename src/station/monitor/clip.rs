//! A 16-bit WAV file that is whole after every write, so that it plays whenever the program dies.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

pub(super) struct Clip {
    file: File,
    header: Vec<u8>,
    frame_bytes: u64,
    data_bytes: u64,
}

impl Clip {
    pub(super) fn new(file: File, rate_hz: u32, channel_count: usize) -> io::Result<Self> {
        let spec = hound::WavSpec {
            channels: channel_count as u16,
            sample_rate: rate_hz,
            bits_per_sample: 16,
            sample_format: hound::SampleFormat::Int,
        };
        let mut clip = Self {
            file,
            header: spec.into_header_for_infinite_file(),
            frame_bytes: 2 * channel_count as u64,
            data_bytes: 0,
        };
        clip.write_header()?;
        Ok(clip)
    }

    /// Adds whole frames. After a failure the clip still holds what came before.
    pub(super) fn append(&mut self, samples: impl Iterator<Item = i16>) -> io::Result<()> {
        let bytes: Vec<u8> = samples.flat_map(i16::to_le_bytes).collect();
        self.file.seek(SeekFrom::Start(self.length()))?;
        if let Err(error) = self.file.write_all(&bytes) {
            // The first failure is the one to report, and a ragged end still plays.
            let _ = self.file.set_len(self.length());
            return Err(error);
        }
        self.data_bytes += bytes.len() as u64;
        self.write_header()
    }

    /// Drops whatever comes after the first `frame_count` frames.
    pub(super) fn truncate(&mut self, frame_count: u64) -> io::Result<()> {
        self.data_bytes = self.data_bytes.min(frame_count * self.frame_bytes);
        self.write_header()?;
        self.file.set_len(self.length())
    }

    fn length(&self) -> u64 {
        self.header.len() as u64 + self.data_bytes
    }

    /// The file's length follows "RIFF", and the audio's closes the header.
    fn write_header(&mut self) -> io::Result<()> {
        let lengths = [
            (4, self.length() - 8),
            (self.header.len() - 4, self.data_bytes),
        ];
        for (at, length) in lengths {
            let length = u32::try_from(length).unwrap_or(u32::MAX);
            self.header[at..at + 4].copy_from_slice(&length.to_le_bytes());
        }
        self.file.rewind()?;
        self.file.write_all(&self.header)
    }
}
