//! What a response carries, read a piece at a time so that a long clip takes no memory.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::pin::Pin;
use std::task::{Context, Poll};

use hyper::body::{Body, Bytes, Frame, SizeHint};

const PIECE_BYTES: u64 = 1 << 16;

trait ReadSeek: Read + Seek + Send {}
impl<T: Read + Seek + Send> ReadSeek for T {}

pub(super) struct ResponseBody {
    reader: Box<dyn ReadSeek>,
    /// How many bytes are still to be sent.
    pub(super) length: u64,
}

impl ResponseBody {
    pub(super) fn of(bytes: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self {
            length: bytes.as_ref().len() as u64,
            reader: Box::new(Cursor::new(bytes)),
        }
    }

    /// As much of the file as there is now.
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        Ok(Self {
            length: file.metadata()?.len(),
            reader: Box::new(file),
        })
    }

    /// `None` if that is nothing.
    pub(super) fn part(mut self, bytes: &Range<u64>) -> Option<Self> {
        self.reader.seek(SeekFrom::Start(bytes.start)).ok()?;
        self.length = bytes.end.saturating_sub(bytes.start);
        (self.length > 0).then_some(self)
    }
}

impl Body for ResponseBody {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        if self.length == 0 {
            return Poll::Ready(None);
        }
        let mut piece = vec![0; self.length.min(PIECE_BYTES) as usize];
        self.length -= piece.len() as u64;
        let read = self.reader.read_exact(&mut piece);
        Poll::Ready(Some(read.map(|()| Frame::data(piece.into()))))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.length)
    }
}
