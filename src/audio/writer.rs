//! Writes mono WAV files and streams.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use hound::{SampleFormat, WavSpec, WavWriter};
use tempfile::NamedTempFile;

/// A WAV file states its size in 32 bits, and its header counts too.
const MOST_DATA_BYTES: u64 = u32::MAX as u64 - 100;

/// How samples are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    S16,
    S24,
    F32,
}

/// The layout of a mono WAV file.
#[derive(Clone, Copy, Debug)]
pub struct Wav {
    pub rate_hz: u32,
    pub format: Format,
}

impl Wav {
    /// Whether a file can hold this many samples.
    pub fn holds(self, sample_count: u64) -> bool {
        self.data_bytes(sample_count).is_some()
    }

    /// Writes a file beside `path`, which takes that name only when the draft is kept.
    pub fn draft(self, path: &Path, samples: impl Iterator<Item = f32>) -> io::Result<Draft> {
        // Follow a link, so that it is not replaced by a plain file.
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let file = tempfile::Builder::new()
            .prefix(".autoalarm-")
            .make_in(path.parent().unwrap_or(&path), |name| {
                File::create_new(name)
            })?;
        if let Ok(old) = fs::metadata(&path) {
            // A rename would overwrite even a file that the user may not write to.
            File::options().append(true).open(&path)?;
            file.as_file().set_permissions(old.permissions())?;
        }
        self.write_seekable(file.as_file(), samples)
            .map_err(into_io)?;
        file.as_file().sync_all()?;
        Ok(Draft { file, path })
    }

    /// Writes to something that cannot seek. With no `sample_count`, the header claims no end.
    pub fn stream(
        self,
        sink: impl Write,
        sample_count: Option<u64>,
        samples: impl Iterator<Item = f32>,
    ) -> io::Result<()> {
        let mut header = self.spec().into_header_for_infinite_file();
        if let Some(data_bytes) = sample_count.and_then(|count| self.data_bytes(count)) {
            let length = header.len();
            header[4..8].copy_from_slice(&(data_bytes + length as u32 - 8).to_le_bytes());
            header[length - 4..].copy_from_slice(&data_bytes.to_le_bytes());
        }
        let mut sink = BufWriter::with_capacity(1 << 16, sink);
        sink.write_all(&header)?;
        let bits = self.spec().bits_per_sample;
        for sample in samples {
            match self.integer(sample) {
                Some(integer) => hound::Sample::write(integer, &mut sink, bits),
                None => hound::Sample::write(sample, &mut sink, bits),
            }
            .map_err(into_io)?;
        }
        sink.flush()
    }

    fn write_seekable(
        self,
        sink: impl Write + Seek,
        samples: impl Iterator<Item = f32>,
    ) -> hound::Result<()> {
        let mut writer = WavWriter::new(BufWriter::with_capacity(1 << 16, sink), self.spec())?;
        for sample in samples {
            match self.integer(sample) {
                Some(integer) => writer.write_sample(integer)?,
                None => writer.write_sample(sample)?,
            }
        }
        writer.finalize()
    }

    /// The nearest step of an integer format. Full scale stays one short of the most negative.
    fn integer(self, sample: f32) -> Option<i32> {
        let full_scale = match self.format {
            Format::S16 => f64::from(i16::MAX),
            Format::S24 => f64::from((1 << 23) - 1),
            Format::F32 => return None,
        };
        Some((f64::from(sample).clamp(-1.0, 1.0) * full_scale).round() as i32)
    }

    fn data_bytes(self, sample_count: u64) -> Option<u32> {
        let bytes = sample_count.saturating_mul(u64::from(self.spec().bits_per_sample / 8));
        (bytes <= MOST_DATA_BYTES).then_some(bytes as u32)
    }

    fn spec(self) -> WavSpec {
        let (bits_per_sample, sample_format) = match self.format {
            Format::S16 => (16, SampleFormat::Int),
            Format::S24 => (24, SampleFormat::Int),
            Format::F32 => (32, SampleFormat::Float),
        };
        WavSpec {
            channels: 1,
            sample_rate: self.rate_hz,
            bits_per_sample,
            sample_format,
        }
    }
}

/// A complete file under a temporary name. Dropping it deletes it.
#[must_use]
pub struct Draft {
    file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    /// Gives the file its final name, in one step.
    pub fn keep(self) -> io::Result<()> {
        self.file.persist(self.path)?;
        Ok(())
    }
}

fn into_io(error: hound::Error) -> io::Error {
    match error {
        hound::Error::IoError(error) => error,
        other => io::Error::other(other),
    }
}
