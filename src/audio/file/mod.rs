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
mod silence;
mod sniff;
mod stoppable;
mod tags;
mod undescribed_iq;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub(crate) use converter::Converter;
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
pub(crate) use silence::Silences;
pub(crate) use sniff::is_named_as_audio;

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
    /// Where it takes up a new time of day, in seconds, and that time.
    pub(crate) capture_times: Vec<(f64, StartTime)>,
    frames: Vec<f32>,
    /// The length of the audio so far.
    pub(crate) seconds: f64,
    /// Taken before any resampling, which would make a constant level ring.
    /// There is one for each channel.
    pub(crate) silences: Vec<Silences>,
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
    /// Opens a file of 1 to 64 channels at 4 to 768 kHz, or of IQ at 500 Hz to 10 MHz, which comes as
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
        let open = || {
            let mut reader = Self::open_path(path, raw, stop)?;
            if std::mem::take(&mut reader.metadata.is_dated_at_end) {
                // A pipe cannot be read twice.
                let twin = (!reader.is_pipe).then(|| Self::open_path(path, raw, stop));
                let both = reader.metadata.start.zip(twin.transpose()?);
                reader.metadata.start =
                    both.and_then(|(end, twin)| end.earlier(twin.length_seconds()));
            }
            Ok(reader)
        };
        open().map_err(|problem| Error::new(&path.to_string_lossy(), problem))
    }

    fn open_path(
        path: &Path,
        raw: Option<Raw>,
        stop: Option<&Arc<AtomicBool>>,
    ) -> Result<Self, Problem> {
        let name = &path.to_string_lossy();
        if raw.is_none() && sigmf::is_named_so(path) {
            let (input, described) = sigmf::open(path, stop)?;
            return Ok(Self {
                capture_times: described.capture_times,
                ..Self::new(name, input, Some(described.raw), |_| described.metadata)?
            });
        }
        let mut input = Input::open(path, stop)?;
        let iq = || Metadata::of_iq_name(path);
        match (raw, Encoding::of_iq_file(path)) {
            (None, Some(encoding)) => {
                let raw = Raw::iq(encoding, iq().rate_hz.ok_or(Problem::NoIqRate)?);
                Self::new(name, input, Some(raw), |_| iq())
            }
            (Some(stated), _) if stated.is_iq => Self::new(name, input, raw, |_| iq()),
            _ => {
                let as_iq = undescribed_iq::problem(path, &mut input)?;
                let named = |rate_hz| Metadata::of_name_at(path, Some(rate_hz));
                Self::new(name, input, raw, named).map_err(|problem| match problem {
                    Problem::Unknown => as_iq.unwrap_or(problem),
                    _ => problem,
                })
            }
        }
    }

    /// Reads as far as it can.
    fn length_seconds(mut self) -> f64 {
        while let Ok(true) = self.advance() {}
        self.seconds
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
        let opened = Self::new(name, Input::stream(stream), raw, |_| {
            Metadata::of_name(name)
        });
        opened.map_err(|problem| Error::new(name, problem))
    }

    /// `known` gives what is known of it besides its headers, from its sample rate.
    fn new(
        name: &str,
        input: Input,
        raw: Option<Raw>,
        known: impl FnOnce(u32) -> Metadata,
    ) -> Result<Self, Problem> {
        let (bytes_read, is_pipe) = (input.fetched.clone(), input.length().is_none());
        let (mut flaws, mut embedded) = (Flaws::default(), Embedded::default());
        let input = SharedInput::new(input);
        let part = open::part(&input, raw, &mut flaws, &mut embedded)?;
        Ok(Self {
            name: name.to_owned(),
            input,
            format: part.format,
            metadata: known(part.format.rate_hz).with(&embedded, part.format.rate_hz),
            part: Some(part),
            converter: None,
            capture_times: Vec::new(),
            frames: Vec::new(),
            seconds: 0.0,
            silences: Vec::new(),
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

    /// Whether some of its silence stands for audio that was lost or left out.
    pub(crate) fn has_filled_gaps(&self) -> bool {
        self.flaws.has_damage() || self.flaws.has_pauses
    }

    /// Where silence stands for audio that was lost to damage.
    pub(crate) fn holes_seconds(&self) -> &[std::ops::Range<f64>] {
        &self.flaws.holes_seconds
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
                silence::hear(&mut self.silences, &self.frames, part.format, self.seconds);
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
