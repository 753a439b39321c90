//! The bytes of a file or a pipe, with as much look-ahead as a parser asks for.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::error::Problem;
use super::stoppable::Stoppable;
use super::tags;
use crate::text::STDIN;

/// Large enough to make system calls cheap, and small enough to stay in cache as floats.
const READ_BYTES: usize = 64 * 1024;

enum Origin {
    File { file: File, length: u64 },
    Stream(Box<dyn Read + Send>),
}

/// An input that each part of it, and that part's demuxer, has a handle on.
#[derive(Clone)]
pub(super) struct SharedInput(Arc<Mutex<Input>>);

impl SharedInput {
    pub(super) fn new(input: Input) -> Self {
        Self(Arc::new(Mutex::new(input)))
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Input> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Input {
    origin: Origin,
    buffer: Vec<u8>,
    /// The part of `buffer` that is fetched and not yet consumed.
    start: usize,
    end: usize,
    position: u64,
    /// How far it has been fetched, which can be read while another thread waits on the input.
    pub(super) fetched: Arc<AtomicU64>,
    keeps_what_is_read: bool,
}

impl Input {
    /// The path `-` is standard input. A pipe ends once `stop` is set.
    pub(super) fn open(path: &Path, stop: Option<&Arc<AtomicBool>>) -> Result<Self, Problem> {
        if path == Path::new(STDIN) {
            return Self::stdin(stop);
        }
        #[cfg(unix)]
        if let Some(stop) = stop
            && std::os::unix::fs::FileTypeExt::is_fifo(&path.metadata()?.file_type())
        {
            let path = path.to_owned();
            return Ok(Self::stream(Stoppable::new(|| File::open(path), stop)));
        }
        Self::file(File::open(path)?, stop)
    }

    /// Standard input may be a redirected file, which can seek and has a length.
    #[cfg(unix)]
    fn stdin(stop: Option<&Arc<AtomicBool>>) -> Result<Self, Problem> {
        use std::os::fd::AsFd;
        Self::file(io::stdin().as_fd().try_clone_to_owned()?.into(), stop)
    }

    #[cfg(not(unix))]
    fn stdin(stop: Option<&Arc<AtomicBool>>) -> Result<Self, Problem> {
        if io::stdin().is_terminal() {
            return Err(Problem::Terminal);
        }
        Ok(Self::pipe(io::stdin(), stop))
    }

    pub(super) fn stream(stream: impl Read + Send + 'static) -> Self {
        Self::new(Origin::Stream(Box::new(stream)))
    }

    pub(super) fn pipe(pipe: impl Read + Send + 'static, stop: Option<&Arc<AtomicBool>>) -> Self {
        match stop {
            Some(stop) => Self::stream(Stoppable::new(|| Ok(pipe), stop)),
            None => Self::stream(pipe),
        }
    }

    pub(super) fn file(mut file: File, stop: Option<&Arc<AtomicBool>>) -> Result<Self, Problem> {
        if file.is_terminal() {
            return Err(Problem::Terminal);
        }
        let metadata = file.metadata()?;
        Ok(if metadata.is_file() && file.stream_position()? == 0 {
            let length = metadata.len();
            Self::new(Origin::File { file, length })
        } else {
            Self::pipe(file, stop)
        })
    }

    fn new(origin: Origin) -> Self {
        Self {
            origin,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            position: 0,
            fetched: Arc::default(),
            keeps_what_is_read: false,
        }
    }

    /// Lets a pipe go back, as far as the longest header.
    pub(super) fn keep_what_is_read(&mut self, keeps: bool) {
        self.keeps_what_is_read = keeps && self.length().is_none();
    }

    pub(super) fn go_to(&mut self, position: u64) -> io::Result<()> {
        let place = position.checked_sub(self.position - self.start as u64);
        match (place, &mut self.origin) {
            (Some(place), _) if place <= self.end as u64 => self.start = place as usize,
            (_, Origin::File { file, .. }) => {
                file.seek(SeekFrom::Start(position))?;
                (self.start, self.end) = (0, 0);
                self.fetched.store(position, Ordering::Relaxed);
            }
            (_, Origin::Stream(_)) => return Err(ErrorKind::NotSeekable.into()),
        }
        self.position = position;
        Ok(())
    }

    /// As [`go_to`](Self::go_to), but a pipe can go ahead too, and the end stops either.
    pub(super) fn move_to(&mut self, position: u64) -> io::Result<()> {
        match self.length() {
            None if position >= self.position => self.skip(position - self.position),
            length => self.go_to(position.min(length.unwrap_or(u64::MAX))),
        }
    }

    /// A file's length. A pipe has none.
    pub(super) fn length(&self) -> Option<u64> {
        match self.origin {
            Origin::File { length, .. } => Some(length),
            Origin::Stream(_) => None,
        }
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// All the bytes at hand, having waited for `wanted` of them. Fewer means the end of the input.
    pub(super) fn peek(&mut self, wanted: usize) -> io::Result<&[u8]> {
        while self.end - self.start < wanted && self.fetch()? > 0 {}
        Ok(&self.buffer[self.start..self.end])
    }

    /// Consumes and returns `count` bytes, which `peek` must have shown.
    pub(super) fn consume(&mut self, count: usize) -> &[u8] {
        let bytes = &self.buffer[self.start..self.end][..count];
        self.start += count;
        self.position += count as u64;
        bytes
    }

    /// Passes over `count` bytes, or as many as there are.
    pub(super) fn skip(&mut self, mut count: u64) -> io::Result<()> {
        while count > 0 {
            let step = count.min(self.peek(1)?.len() as u64);
            if step == 0 {
                break;
            }
            self.consume(step as usize);
            count -= step;
        }
        Ok(())
    }

    fn fetch(&mut self) -> io::Result<usize> {
        self.keeps_what_is_read &= (self.start as u64) < tags::LONGEST_BYTES;
        if self.start > 0 && !self.keeps_what_is_read {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.buffer.len() < self.end + READ_BYTES {
            self.buffer.resize(self.end + READ_BYTES, 0);
        }
        let space = &mut self.buffer[self.end..][..READ_BYTES];
        let count = loop {
            let outcome = match &mut self.origin {
                Origin::File { file, .. } => file.read(space),
                Origin::Stream(stream) => stream.read(space),
            };
            match outcome {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => break outcome?,
            }
        };
        self.end += count;
        self.fetched.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}

impl Read for Input {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        let count = self.peek(1)?.len().min(space.len());
        space[..count].copy_from_slice(self.consume(count));
        Ok(count)
    }
}
