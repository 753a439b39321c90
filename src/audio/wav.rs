//! Writes WAV files and streams.
//!
//! ```no_run
//! use autoalarm::audio::wav::{SampleType, Wav};
//!
//! let alarm = autoalarm::synth::radiotelephone(30.0)?;
//! Wav::mono(8000, SampleType::S16).save("alarm.wav", alarm.samples(8000))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::Path;

use hound::{SampleFormat, WavSpec};

use super::draft;
use super::format::Format;

/// A WAV file states its size in 32 bits, and its header counts too.
const MOST_DATA_BYTES: u64 = u32::MAX as u64 - 100;

/// How each sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleType {
    /// A 16-bit integer.
    S16,
    /// A 24-bit integer.
    S24,
    /// A 32-bit float.
    F32,
}

/// The layout of a WAV file. Full scale is 1, and as an integer a sample beyond it is clipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wav {
    pub(crate) format: Format,
    pub(crate) sample_type: SampleType,
}

impl Wav {
    /// One channel at this sample rate.
    pub fn mono(rate_hz: u32, sample_type: SampleType) -> Self {
        Self {
            format: Format::new(rate_hz, 1),
            sample_type,
        }
    }

    /// Writes a file. It takes its name only once it is whole, so a failure leaves an older file
    /// as it was. More than the 4 GiB that a WAV file holds is [`ErrorKind::FileTooLarge`].
    pub fn save(
        self,
        path: impl AsRef<Path>,
        samples: impl IntoIterator<Item = f32>,
    ) -> io::Result<()> {
        let samples = samples.into_iter();
        self.save_at_least(path.as_ref(), samples.size_hint().0 as u64, samples)
    }

    /// As `save`, but fewer samples than `least_count` are [`ErrorKind::Interrupted`].
    #[doc(hidden)]
    pub fn save_at_least(
        self,
        path: &Path,
        least_count: u64,
        samples: impl Iterator<Item = f32>,
    ) -> io::Result<()> {
        let check = |count| {
            let refusal = "this is more than the 4 GiB that a WAV file holds";
            (self.data_bytes(count)).ok_or_else(|| io::Error::new(ErrorKind::FileTooLarge, refusal))
        };
        check(least_count)?;
        draft::replace(path, |file| {
            let mut count = 0;
            let fitting = samples.take_while(|_| {
                count += 1;
                self.data_bytes(count).is_some()
            });
            self.stream(&mut *file, None, fitting)?;
            check(count)?;
            if count < least_count {
                return Err(ErrorKind::Interrupted.into());
            }
            file.rewind()?;
            file.write_all(&self.header(Some(count))?)
        })
    }

    /// Writes to something that cannot seek. With no `sample_count`, or one too large for a WAV
    /// file, the header claims no end.
    pub fn stream(
        self,
        sink: impl Write,
        sample_count: Option<u64>,
        samples: impl IntoIterator<Item = f32>,
    ) -> io::Result<()> {
        let mut sink = BufWriter::with_capacity(1 << 16, sink);
        sink.write_all(&self.header(sample_count)?)?;
        for sample in samples {
            match self.sample_type {
                SampleType::S16 => sink.write_all(&integer(sample, 16)[..2])?,
                SampleType::S24 => sink.write_all(&integer(sample, 24)[..3])?,
                SampleType::F32 => sink.write_all(&sample.to_le_bytes())?,
            }
        }
        sink.flush()
    }

    /// The header for this many samples, which is as long whatever their number.
    pub(crate) fn header(self, sample_count: Option<u64>) -> io::Result<Vec<u8>> {
        let spec = self.spec();
        let frame_bytes = u32::from(spec.channels * spec.bits_per_sample / 8);
        if matches!(spec.sample_rate.checked_mul(frame_bytes), None | Some(0)) {
            let refusal = format!("a WAV file cannot hold {}", self.format);
            return Err(io::Error::new(ErrorKind::InvalidInput, refusal));
        }
        let mut header = spec.into_header_for_infinite_file();
        if let Some(data_bytes) = sample_count.and_then(|count| self.data_bytes(count)) {
            // The file's length follows "RIFF", and the audio's closes the header.
            let length = header.len();
            header[4..8].copy_from_slice(&(data_bytes + length as u32 - 8).to_le_bytes());
            header[length - 4..].copy_from_slice(&data_bytes.to_le_bytes());
        }
        Ok(header)
    }

    fn data_bytes(self, sample_count: u64) -> Option<u32> {
        let bytes = sample_count.saturating_mul(u64::from(self.spec().bits_per_sample / 8));
        (bytes <= MOST_DATA_BYTES).then_some(bytes as u32)
    }

    fn spec(self) -> WavSpec {
        let (bits_per_sample, sample_format) = match self.sample_type {
            SampleType::S16 => (16, SampleFormat::Int),
            SampleType::S24 => (24, SampleFormat::Int),
            SampleType::F32 => (32, SampleFormat::Float),
        };
        WavSpec {
            channels: self.format.channel_count as u16,
            sample_rate: self.format.rate_hz,
            bits_per_sample,
            sample_format,
        }
    }
}

/// The nearest step, lowest byte first. Full scale stays one short of the most negative.
fn integer(sample: f32, bits: u32) -> [u8; 4] {
    let full_scale = f64::from((1 << (bits - 1)) - 1);
    ((f64::from(sample).clamp(-1.0, 1.0) * full_scale).round() as i32).to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_save_that_fails_leaves_the_older_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let (path, wav) = (
            folder.path().join("a.wav"),
            Wav::mono(8000, SampleType::S24),
        );
        wav.save(&path, [1.5, -0.5]).unwrap();
        let endless = wav.save(&path, std::iter::repeat(0.0));
        assert_eq!(endless.unwrap_err().kind(), ErrorKind::FileTooLarge);
        assert!(Wav::mono(0, SampleType::S16).save(&path, []).is_err());

        let kept = hound::WavReader::open(&path).unwrap().into_samples();
        let kept: Vec<i32> = kept.map(Result::unwrap).collect();
        assert_eq!(kept, [8_388_607, -4_194_304]);
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
