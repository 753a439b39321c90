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

mod channel;
mod compressed;
mod error;
mod iff;
mod input;
mod pcm;
mod raw;
mod sniff;
mod stoppable;
mod tags;

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[doc(hidden)]
pub use channel::{Channel, NoSuchChannel};
pub use error::Error;
use error::{Flaws, Problem};
use input::Input;
#[doc(hidden)]
pub use pcm::Encoding;
#[doc(hidden)]
pub use raw::Raw;
use sniff::Container;
pub(crate) use sniff::is_named_as_audio;

/// The path that stands for standard input.
pub(crate) const STDIN: &str = "-";
pub(crate) const CHANNEL_COUNTS: RangeInclusive<usize> = 1..=64;
const RATES_HZ: RangeInclusive<u32> = 4000..=768_000;

/// The rate and channel count of some audio, known to be within the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Shape {
    rate_hz: u32,
    channel_count: usize,
}

impl Shape {
    fn new(rate_hz: u32, channel_count: usize) -> Result<Self, Problem> {
        if !CHANNEL_COUNTS.contains(&channel_count) {
            Err(Problem::ChannelCount(channel_count))
        } else if !RATES_HZ.contains(&rate_hz) {
            Err(Problem::Rate(rate_hz))
        } else {
            Ok(Self {
                rate_hz,
                channel_count,
            })
        }
    }
}

/// The audio in one kind of file.
trait Source: Send {
    fn shape(&self) -> Shape;

    /// Replaces `frames` with the next ones, or returns false at the end.
    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem>;
}

/// Streams the samples of a WAV, AIFF, FLAC, MP3, AAC, Vorbis or Opus recording.
pub struct Reader {
    name: String,
    source: Box<dyn Source>,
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
        Self::new(name, Ok(Input::stream(stream)), None)
    }

    fn new(name: &str, input: Result<Input, Problem>, raw: Option<Raw>) -> Result<Self, Error> {
        let named = |problem| Error::new(name, problem);
        let input = input.map_err(named)?;
        let (bytes_read, is_pipe) = (input.counter(), input.length().is_none());
        let mut flaws = Flaws::default();
        let source = open_source(input, raw, &mut flaws).map_err(named)?;
        Ok(Self {
            name: name.to_owned(),
            source,
            frames: Vec::new(),
            sample_count: 0,
            flaws,
            bytes_read,
            is_pipe,
        })
    }

    /// Frames a second.
    pub fn rate_hz(&self) -> u32 {
        self.source.shape().rate_hz
    }

    /// Samples in a frame.
    pub fn channel_count(&self) -> usize {
        self.source.shape().channel_count
    }

    /// The next whole frames, interleaved, or `None` at the end. Full scale is 1 and every sample
    /// is finite. Audio that was lost to damage comes as silence, so that later times stay right.
    /// If so much was lost that it could hide an alarm, the end is an error.
    pub fn read(&mut self) -> Result<Option<&[f32]>, Error> {
        let named = |problem| Error::new(&self.name, problem);
        let more = self.source.read(&mut self.frames, &mut self.flaws);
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

    pub(crate) fn is_pipe(&self) -> bool {
        self.is_pipe
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_read.get()
    }
}

/// How a sentence names the input at this path.
#[doc(hidden)]
pub fn spoken_name(path: &str) -> &str {
    if path == STDIN {
        "standard input"
    } else {
        path
    }
}

fn open_source(
    mut input: Input,
    raw: Option<Raw>,
    flaws: &mut Flaws,
) -> Result<Box<dyn Source>, Problem> {
    let container = match (sniff::by_header(&mut input)?, raw) {
        (Some(container), _) => container,
        (None, Some(raw)) => return raw.open(input),
        (None, None) => sniff::by_frames(&mut input)?,
    };
    let source = match container {
        Container::Chunks => iff::open(input),
        Container::Mpeg => compressed::open_mpeg(input, flaws),
        Container::Packets(name) => compressed::open_container(input, name, flaws),
    };
    flaws.header_overrode_raw = raw.is_some();
    source
}
