//! Reads recordings and pipes, by content.
//!
//! ```no_run
//! let mut reader = autoalarm::audio::file::Reader::open("night.flac")?;
//! let mut sample_count = 0;
//! while let Some(frames) = reader.read()? {
//!     sample_count += frames.len();
//! }
//! # Ok::<(), autoalarm::audio::file::Error>(())
//! ```

mod bytes;
mod compressed;
mod contain;
mod converter;
mod error;
mod ffmpeg;
mod flaws;
mod iff;
mod input;
mod metadata;
mod mpeg_header;
mod open;
mod outer_chunks;
mod part;
mod pcm;
mod raw;
mod sigmf;
mod sniff;
mod stoppable;
mod swing;
mod tags;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use converter::Converter;
pub use error::Error;
use error::Problem;
use flaws::Flaws;
use input::{Input, SharedInput};
use metadata::Embedded;
pub(crate) use metadata::{Metadata, clip_tags, is_clip, text_before_time};
pub use metadata::{StartTime, Zone};
use part::FilePart;
pub use pcm::Encoding;
pub use raw::Raw;
pub(crate) use sigmf::describes_another_file;
pub(crate) use sniff::is_named_as_audio;
use swing::SampleSwings;

use super::format::Format;
use super::source::{Delivery, Source};
use crate::dsp::WORKING_RATE_HZ;
use crate::text::spoken_name;
use crate::trouble::Trouble;

/// Streams the samples of a WAV, AIFF, FLAC, MP3, AAC, Vorbis or Opus recording, and of many others
/// if ffmpeg is installed. Files that were joined end to end are one recording.
pub struct Reader {
    name: String,
    input: SharedInput,
    /// `None` between parts, and after the last.
    part: Option<FilePart>,
    converter: Option<Converter>,
    pub(crate) format: Format,
    /// When and on what frequency it was recorded, by its headers and its name.
    pub(crate) metadata: Metadata,
    frames: Vec<f32>,
    /// The length of the audio so far.
    pub(crate) seconds: f64,
    /// Taken before any resampling, which would make a constant level ring.
    swings: SampleSwings,
    flaws: Flaws,
    bytes_read: Arc<AtomicU64>,
    pub(crate) is_pipe: bool,
}

impl std::fmt::Debug for Reader {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Reader");
        fields.field("name", &self.name).finish_non_exhaustive()
    }
}

impl Reader {
    /// Opens a file of 1 to 64 channels at 4 to 768 kHz, or of IQ at up to 10 MHz, which comes as
    /// two channels. The path `-` is standard input.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path.as_ref(), None, None)
    }

    /// As [`open`](Self::open), but a pipe ends once `stop` is set, even while nothing comes.
    pub fn open_until(path: impl AsRef<Path>, stop: &Arc<AtomicBool>) -> Result<Self, Error> {
        Self::open_with(path.as_ref(), None, Some(stop))
    }

    /// As [`open`](Self::open), but input with no header is taken as `raw` describes it,
    /// and a pipe ends once `stop` is set.
    pub(crate) fn open_with(
        path: &Path,
        raw: Option<Raw>,
        stop: Option<&Arc<AtomicBool>>,
    ) -> Result<Self, Error> {
        let name = &path.to_string_lossy();
        let open = || {
            if raw.is_none() && sigmf::is_named_so(path) {
                let (input, raw, described) = sigmf::open(path, stop)?;
                return Self::new(name, input, Some(raw), described);
            }
            let input = Input::open(path, stop)?;
            let iq = || Metadata::of_iq_name(path);
            match (raw, Encoding::of_iq_file(path)) {
                (None, Some(encoding)) => {
                    let raw = Raw::iq(encoding, iq().rate_hz.ok_or(Problem::NoIqRate)?);
                    Self::new(name, input, Some(raw), iq())
                }
                (Some(stated), _) if stated.is_iq => Self::new(name, input, raw, iq()),
                _ => Self::new(name, input, raw, Metadata::of_name(path)),
            }
        };
        open().map_err(|problem| Error::new(name, problem))
    }

    /// Reads a stream that cannot seek, such as a socket. `name` stands for it in errors.
    pub fn from_stream(name: &str, stream: impl Read + Send + 'static) -> Result<Self, Error> {
        Self::from_stream_with(name, stream, None)
    }

    /// A stream with no header is taken as `raw` describes it.
    pub(crate) fn from_stream_with(
        name: &str,
        stream: impl Read + Send + 'static,
        raw: Option<Raw>,
    ) -> Result<Self, Error> {
        let opened = Self::new(name, Input::stream(stream), raw, Metadata::of_name(name));
        opened.map_err(|problem| Error::new(name, problem))
    }

    /// `known` is what is known of it before its headers are read.
    fn new(name: &str, input: Input, raw: Option<Raw>, known: Metadata) -> Result<Self, Problem> {
        let (bytes_read, is_pipe) = (input.fetched.clone(), input.length().is_none());
        let (mut flaws, mut embedded) = (Flaws::default(), Embedded::default());
        let input = SharedInput::new(input);
        let part = open::part(&input, raw, &mut flaws, &mut embedded)?;
        Ok(Self {
            name: name.to_owned(),
            input,
            format: part.format,
            metadata: known.with(&embedded, part.format.rate_hz),
            part: Some(part),
            converter: None,
            frames: Vec::new(),
            seconds: 0.0,
            swings: SampleSwings::default(),
            flaws,
            bytes_read,
            is_pipe,
        })
    }

    /// Frames a second.
    pub fn rate_hz(&self) -> u32 {
        self.format.rate_hz
    }

    /// Samples in a frame.
    pub fn channel_count(&self) -> usize {
        self.format.channel_count
    }

    /// The next whole frames, interleaved, or `None` at the end. Full scale is 1 and every sample
    /// is finite. Audio that was lost to damage comes as silence, so that later times stay right.
    /// If so much was lost that it could hide an alarm, the end is an error.
    ///
    /// Audio whose rate changes is resampled to the first. It is an error if that would lose some
    /// of it: if it gains channels, or rises from under 8 kHz.
    pub fn read(&mut self) -> Result<Option<&[f32]>, Error> {
        let before = self.format;
        let has_more = self.advance();
        let has_more = has_more.map_err(|problem| Error::new(&self.name, problem))?;
        if self.format != before {
            let problem = Problem::FormatChanged(before, self.format);
            return Err(Error::new(&self.name, problem));
        }
        Ok(has_more.then_some(&self.frames))
    }

    /// What has been wrong with the input so far, without stopping it from being read.
    pub fn warnings(&self) -> Vec<String> {
        let name = spoken_name(&self.name);
        Vec::from_iter(self.flaws.iter().map(|flaw| format!("{name} {flaw}")))
    }

    /// The one warning that is worth giving before the end: that all of the audio is misread. It
    /// continues a sentence that starts with the input's name.
    pub(crate) fn raw_misfit(&self) -> Option<&str> {
        self.flaws.raw_misfit.as_deref()
    }

    /// Gives the part that is about to be read the format of some earlier audio, as far as that
    /// loses nothing that the decoders could hear.
    pub(crate) fn follow_on_from(&mut self, old: Format) {
        let new = self.format;
        let is_too_slow = old.rate_hz < new.rate_hz.min(WORKING_RATE_HZ);
        let rate_hz = if is_too_slow { new } else { old }.rate_hz;
        self.format = Format::new(rate_hz, old.channel_count.max(new.channel_count));
        self.converter = (new != self.format).then(|| Converter::new(new, self.format));
    }

    /// Brings audio that is not yet begun up to the decoders' rate, so that no later part can
    /// change its rate and so end an alarm.
    pub(crate) fn settle_rate(&mut self) {
        let rate_hz = self.format.rate_hz.max(WORKING_RATE_HZ);
        self.follow_on_from(Format::new(rate_hz, 1));
    }

    /// For each channel, whether it has held no sound so far.
    pub(crate) fn silences(&self) -> Vec<bool> {
        self.swings.silences()
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// Replaces `frames` with the next ones, which may be in a new format.
    fn advance(&mut self) -> Result<bool, Problem> {
        loop {
            let Some(part) = &mut self.part else {
                if self.input.lock().peek(1)?.is_empty() {
                    return self.flaws.check_loss(self.seconds).map(|()| false);
                }
                self.open_next_part()?;
                continue;
            };
            if !(part.read)(&mut self.frames, &mut self.flaws)? {
                self.part = None;
                self.frames.clear();
                if let Some(converter) = self.converter.take() {
                    converter.finish(&mut self.frames);
                }
            } else {
                self.swings.hear(&self.frames, part.format.channel_count);
                if let Some(converter) = &mut self.converter {
                    converter.convert(&mut self.frames);
                }
            }
            self.seconds += self.format.seconds(self.frames.len());
            if !self.frames.is_empty() {
                return Ok(true);
            }
        }
    }

    fn open_next_part(&mut self) -> Result<(), Problem> {
        self.flaws.part_start_seconds = self.seconds;
        let part = match open::part(&self.input, None, &mut self.flaws, &mut Embedded::default()) {
            Ok(part) => part,
            Err(Problem::NoAudio) => {
                self.flaws.note_damage(0.0, 0.0);
                return Ok(());
            }
            Err(problem) => return Err(Problem::InLaterPart(self.seconds, problem.into())),
        };
        let (old, new) = (self.format, part.format);
        (self.format, self.part) = (new, Some(part));
        self.follow_on_from(old);
        Ok(())
    }
}

/// Unlike [`Reader::read`], this follows any change of format.
impl Source for Reader {
    fn next(&mut self) -> Result<Delivery<'_>, Trouble> {
        match self.advance() {
            Ok(true) => Ok(Delivery::Frames(self.format, &self.frames)),
            Ok(false) => Ok(Delivery::End),
            Err(problem) => Err(Error::new(&self.name, problem).into()),
        }
    }
}
