//! A pipe that can be made to end, even while nothing comes through it.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

/// As much as a pipe holds.
const PIPE_BYTES: usize = 64 * 1024;
const POLL: Duration = Duration::from_millis(50);

type Bytes = io::Result<Vec<u8>>;

/// A blocked read cannot be called off, so it is left to a thread that can be abandoned.
pub(super) struct Stoppable {
    blocks: Receiver<Bytes>,
    at_hand: Cursor<Vec<u8>>,
    stop: Arc<AtomicBool>,
}

impl Stoppable {
    /// Ends once `stop` is set. `open` may block too, as it does for a named pipe with no writer.
    pub(super) fn new<R: Read>(
        open: impl FnOnce() -> io::Result<R> + Send + 'static,
        stop: &Arc<AtomicBool>,
    ) -> Self {
        let (sender, blocks) = mpsc::sync_channel(1);
        thread::spawn(move || {
            if let Err(error) = open().and_then(|pipe| pump(pipe, &sender)) {
                let _ = sender.send(Err(error));
            }
        });
        Self {
            blocks,
            at_hand: Cursor::default(),
            stop: Arc::clone(stop),
        }
    }
}

fn pump(mut pipe: impl Read, sender: &SyncSender<Bytes>) -> io::Result<()> {
    let mut space = vec![0; PIPE_BYTES];
    loop {
        match pipe.read(&mut space) {
            Ok(count) if count == 0 || sender.send(Ok(space[..count].to_vec())).is_err() => {
                return Ok(());
            }
            Err(error) if error.kind() != ErrorKind::Interrupted => return Err(error),
            _ => {}
        }
    }
}

impl Read for Stoppable {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.at_hand.read(space)?;
            if count > 0 || self.stop.load(Relaxed) {
                return Ok(count);
            }
            match self.blocks.recv_timeout(POLL) {
                Ok(block) => self.at_hand = Cursor::new(block?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
    }
}
