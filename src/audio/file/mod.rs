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

mod compressed;
mod error;
mod iff;
mod input;
mod mpeg_header;
mod pcm;
mod raw;
mod read_frames;
mod sniff;
mod stoppable;
mod tags;

use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use error::Error;
use error::{Flaws, Problem};
use input::Input;
pub use pcm::Encoding;
pub use raw::Raw;
use read_frames::ReadFrames;
use sniff::Container;
pub(crate) use sniff::is_named_as_audio;

use super::format::Format;
use super::source::{Delivery, Source};
use crate::text::{STDIN, spoken_name};

/// Streams the samples of a WAV, AIFF, FLAC, MP3, AAC, Vorbis or Opus recording.
pub struct Reader {
    name: String,
    audio: Box<dyn ReadFrames>,
    frames: Vec<f32>,
    sample_count: u64,
    flaws: Flaws,
    bytes_read: input::Counter,
    is_pipe: bool,
}

impl Reader {
    /// Opens a file of 1 to 64 channels at 4 to 768 kHz. The path `-` is standard input.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path.as_ref(), None, None)
    }

    /// As [`open`](Self::open), but input with no header is taken as `raw` describes it,
    /// and a pipe ends once `stop` is set.
    pub(crate) fn open_with(
        path: &Path,
        raw: Option<Raw>,
        stop: Option<&Arc<AtomicBool>>,
    ) -> Result<Self, Error> {
        let input = if path == Path::new(STDIN) {
            Input::stdin(stop)
        } else {
            Input::open(path, stop)
        };
        Self::new(&path.to_string_lossy(), input, raw)
    }

    /// Reads a stream that cannot seek, such as a socket. `name` stands for it in errors.
    pub fn from_stream(
        name: &str,
        stream: impl Read + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        Self::from_stream_with(name, stream, None)
    }

    /// A stream with no header is taken as `raw` describes it.
    pub(crate) fn from_stream_with(
        name: &str,
        stream: impl Read + Send + Sync + 'static,
        raw: Option<Raw>,
    ) -> Result<Self, Error> {
        Self::new(name, Ok(Input::stream(stream)), raw)
    }

    fn new(name: &str, input: Result<Input, Problem>, raw: Option<Raw>) -> Result<Self, Error> {
        let named = |problem| Error::new(name, problem);
        let input = input.map_err(named)?;
        let (bytes_read, is_pipe) = (input.counter(), input.length().is_none());
        let mut flaws = Flaws::default();
        let audio = open_audio(input, raw, &mut flaws).map_err(named)?;
        Ok(Self {
            name: name.to_owned(),
            audio,
            frames: Vec::new(),
            sample_count: 0,
            flaws,
            bytes_read,
            is_pipe,
        })
    }

    /// Frames a second.
    pub fn rate_hz(&self) -> u32 {
        self.audio.format().rate_hz
    }

    /// Samples in a frame.
    pub fn channel_count(&self) -> usize {
        self.audio.format().channel_count
    }

    /// The next whole frames, interleaved, or `None` at the end. Full scale is 1 and every sample
    /// is finite. Audio that was lost to damage comes as silence, so that later times stay right.
    /// If so much was lost that it could hide an alarm, the end is an error.
    pub fn read(&mut self) -> Result<Option<&[f32]>, Error> {
        let named = |problem| Error::new(&self.name, problem);
        let more = self.audio.read(&mut self.frames, &mut self.flaws);
        if more.map_err(named)? {
            self.sample_count += self.frames.len() as u64;
            return Ok(Some(&self.frames));
        }
        let frame_count = self.sample_count / self.channel_count() as u64;
        let seconds = frame_count as f64 / f64::from(self.rate_hz());
        self.flaws.check_loss(seconds).map_err(named)?;
        Ok(None)
    }

    /// What has been wrong with the input so far, without stopping it from being read.
    pub fn warnings(&self) -> Vec<String> {
        let name = spoken_name(&self.name);
        self.flaws
            .iter()
            .map(|flaw| format!("{name} {flaw}"))
            .collect()
    }

    pub(crate) fn format(&self) -> Format {
        self.audio.format()
    }

    pub(crate) fn is_pipe(&self) -> bool {
        self.is_pipe
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_read.get()
    }
}

impl Source for Reader {
    fn next(&mut self) -> Result<Delivery<'_>, String> {
        let format = self.format();
        let frames = self.read().map_err(|error| error.to_string())?;
        Ok(frames.map_or(Delivery::End, |frames| Delivery::Frames(format, frames)))
    }
}

fn open_audio(
    mut input: Input,
    raw: Option<Raw>,
    flaws: &mut Flaws,
) -> Result<Box<dyn ReadFrames>, Problem> {
    let container = match (sniff::by_header(&mut input)?, raw) {
        (Some(container), _) => container,
        (None, Some(raw)) => return raw.open(input),
        (None, None) => sniff::by_frames(&mut input)?,
    };
    let audio = match container {
        Container::Chunks => iff::open(input),
        Container::Mpeg => compressed::open_mpeg(input, flaws),
        Container::Packets(name) => compressed::open_container(input, name, flaws),
    };
    flaws.header_overrode_raw = raw.is_some();
    audio
}
