//! A pipe, a UDP port or a command, read by a thread of its own and restarted when it ends.

use std::io::{self, IsTerminal, Read};
use std::net::UdpSocket;
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{mem, thread};

use super::address::{SourceAddress, without_secrets};
use super::link::{Arrival, Link, StreamPiece};
use super::process::{SourceProcess, ffmpeg};
use super::udp::{self, PacketStream};
use crate::audio::card::Block;
use crate::audio::file::{Raw, Reader};
use crate::audio::{Delivery, Source};
use crate::text::{STDIN, spoken_name};
use crate::trouble::{Remedy, Trouble};

/// Long enough for a web stream's bursts, and short enough for a fault within five seconds.
const STALL_PATIENCE: Duration = Duration::from_secs(4);
/// A command that has given nothing for this long has hung.
const HANG_PATIENCE: Duration = Duration::from_secs(20);
/// A longer time between two checks means that we were held up, not the stream.
const LONGEST_CHECK_INTERVAL: Duration = Duration::from_millis(500);
const FIRST_WAIT: Duration = Duration::from_secs(1);
const LONGEST_WAIT: Duration = Duration::from_secs(30);
/// After a run of this length, the waits start again from the first.
const STEADY_RUN: Duration = Duration::from_secs(10);
/// Some seconds of audio. Beyond that a pipe waits.
const MOST_WAITING: usize = 512;
/// UDP cannot wait, and the longest burst may come in small packets.
const MOST_WAITING_PACKETS: usize = 8192;

pub(super) struct StreamLink {
    address: SourceAddress,
    raw: Option<Raw>,
    /// Whether it may give nothing for any length of time.
    may_pause: bool,
    socket: Option<Arc<UdpSocket>>,
    /// Set once this run's raw samples prove to be other than stated.
    misfit: Arc<OnceLock<Trouble>>,
    /// What is wrong with its packets.
    complaint: Option<Trouble>,
    state: StreamState,
    wait: Duration,
    checked: Instant,
    idle: Duration,
}

enum StreamState {
    Running {
        arrivals: Receiver<StreamPiece>,
        process: Option<SourceProcess>,
        since: Instant,
    },
    Stopped {
        reason: Trouble,
        restart: Option<Instant>,
    },
}

impl StreamLink {
    pub(super) fn new(address: &SourceAddress, raw: Option<Raw>, may_pause: bool) -> Self {
        Self {
            address: address.clone(),
            raw,
            may_pause,
            socket: None,
            misfit: Arc::default(),
            complaint: None,
            state: StreamState::Stopped {
                reason: Trouble::bare("it has not been started"),
                restart: None,
            },
            wait: FIRST_WAIT,
            checked: Instant::now(),
            idle: Duration::ZERO,
        }
    }

    /// Starts reading, or else sets the time for another attempt.
    pub(super) fn connect(&mut self) -> Result<(), Trouble> {
        let (sender, arrivals) = mpsc::sync_channel(match self.address {
            SourceAddress::Udp(_) => MOST_WAITING_PACKETS,
            _ => MOST_WAITING,
        });
        let started = self.start(sender);
        let process = started.inspect_err(|reason| self.stay_stopped(reason.clone()))?;
        let since = Instant::now();
        self.state = StreamState::Running {
            arrivals,
            process,
            since,
        };
        self.idle = Duration::ZERO;
        Ok(())
    }

    fn start(&mut self, sender: SyncSender<StreamPiece>) -> Result<Option<SourceProcess>, Trouble> {
        (self.misfit, self.complaint) = (Arc::default(), None);
        let (raw, misfit) = (self.raw, self.misfit.clone());
        let (line, hint) = match (&self.address, raw) {
            (SourceAddress::Command(line), _) => (line, "check its name, or give its full path"),
            (SourceAddress::Web(url), _) => {
                (&ffmpeg(url), "install ffmpeg, which web streams need")
            }
            (SourceAddress::Udp(place), Some(format)) => {
                let socket = self.socket.take().map_or_else(|| udp::bind(place), Ok)?;
                let packets = PacketStream::new(self.socket.insert(socket), format, sender.clone());
                read_on_thread(packets, raw, misfit, sender);
                return Ok(None);
            }
            (SourceAddress::Stdin, _) if io::stdin().is_terminal() => {
                return Err(Trouble::new(
                    "standard input is a terminal",
                    "pipe the audio in",
                ));
            }
            (SourceAddress::Stdin, _) => {
                read_on_thread(io::stdin(), raw, misfit, sender);
                return Ok(None);
            }
            _ => unreachable!("a card has its own link, and UDP with no format is refused sooner"),
        };
        let refusal = |error| Trouble::new(format!("cannot run {}: {error}", line.program), hint);
        let (process, audio) = SourceProcess::start(line).map_err(refusal)?;
        read_on_thread(audio, raw, misfit, sender);
        Ok(Some(process))
    }

    /// Does nothing unless it is running. `cause` is `None` if the stream has simply ended.
    fn stop(&mut self, cause: Option<Trouble>) {
        if let StreamState::Running { process, since, .. } = &mut self.state {
            if since.elapsed() > STEADY_RUN {
                self.wait = FIRST_WAIT;
            }
            let ending = process.take().map(|process| process.end(cause.is_none()));
            let reason = self.explain(cause, &ending.unwrap_or_default());
            self.stay_stopped(reason);
        }
    }

    /// A cause with no remedy of its own continues a sentence that starts with the source.
    fn explain(&self, cause: Option<Trouble>, ending: &str) -> Trouble {
        let again = "it is started again, after a growing wait";
        let (what, hint) = match &self.address {
            SourceAddress::Stdin => ("standard input", "check the program that was sending"),
            SourceAddress::Command(_) => ("the command", again),
            _ => ("the stream", again),
        };
        let mut trouble = cause.unwrap_or(Trouble::bare("has ended"));
        if trouble.remedies.is_empty() {
            trouble = Trouble::new(format!("{what} {}", trouble.cause), hint);
        }
        trouble.cause += ending;
        if let SourceAddress::Web(url) = &self.address {
            trouble.cause = trouble.cause.replace(url, &without_secrets(url));
        }
        trouble
    }

    fn stay_stopped(&mut self, reason: Trouble) {
        let restart = (self.address != SourceAddress::Stdin).then(|| Instant::now() + self.wait);
        self.wait = LONGEST_WAIT.min(2 * self.wait);
        self.state = StreamState::Stopped { reason, restart };
    }
}

impl Link for StreamLink {
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<Arrival> {
        let StreamState::Running { arrivals, .. } = &self.state else {
            return None;
        };
        match arrivals.try_recv() {
            Ok(StreamPiece::Audio(format, frames, arrived)) => {
                (*samples, self.idle, self.checked) = (frames, Duration::ZERO, arrived);
                let block = Block::new(samples.len() / format.channel_count, arrived);
                return Some(Arrival::Audio(format, block));
            }
            Ok(StreamPiece::Loss(cause, seconds)) => return Some(Arrival::Loss(cause, seconds)),
            Ok(StreamPiece::Complaint(complaint)) => {
                self.complaint = complaint;
                return self.read(samples);
            }
            Ok(StreamPiece::Failure(cause)) => self.stop(Some(cause)),
            Err(TryRecvError::Disconnected) => self.stop(None),
            Err(TryRecvError::Empty) => {}
        }
        None
    }

    fn check(&mut self) -> Result<(), Trouble> {
        let now = Instant::now();
        self.idle += LONGEST_CHECK_INTERVAL.min(now - mem::replace(&mut self.checked, now));
        match &self.state {
            StreamState::Stopped { reason, restart } => {
                let reason = reason.clone();
                if restart.is_some_and(|restart| now >= restart) {
                    let _ = self.connect();
                }
                Err(reason)
            }
            _ if self.may_pause || self.idle < STALL_PATIENCE => Ok(()),
            StreamState::Running { process, .. } => {
                if process.is_some() && self.idle > HANG_PATIENCE {
                    self.stop(Some(Trouble::bare("has hung")));
                }
                let silence = Trouble::bare("no audio is arriving");
                Err(match self.address {
                    SourceAddress::Web(_) => silence.or("check the network"),
                    _ => silence
                        .or("check the program that sends it")
                        .or(Remedy::StateSquelch),
                })
            }
        }
    }

    fn reopen(&mut self) {
        self.stop(Some(Trouble::bare("gives audio that cannot be used")));
    }

    fn complaint(&self) -> Option<&Trouble> {
        self.complaint.as_ref().or(self.misfit.get())
    }

    fn has_ended(&self) -> bool {
        matches!(self.state, StreamState::Stopped { restart: None, .. })
    }
}

fn read_on_thread(
    mut stream: impl Read + Send + 'static,
    raw: Option<Raw>,
    misfit: Arc<OnceLock<Trouble>>,
    sender: SyncSender<StreamPiece>,
) {
    thread::spawn(move || {
        // A command that fails gives no bytes, and its own words say more than "it is empty".
        let mut first = [0];
        if stream.read_exact(&mut first).is_err() {
            return;
        }
        let stream = io::Cursor::new(first).chain(stream);
        let read_all = || -> Result<(), Trouble> {
            let opened = Reader::from_stream_with(STDIN, stream, raw);
            let mut reader = opened.map_err(|error| match error.is_unrecognized() {
                // The reader's other remedy, to convert the file, is of no use here.
                true => Trouble::new(
                    "what it gives is in no audio format that autoalarm knows",
                    Remedy::StateRawFormat,
                ),
                false => error.into(),
            })?;
            if raw.is_none() {
                reader.settle_rate();
            }
            let is_taken = |piece| sender.send(piece).is_ok();
            while let Delivery::Frames(format, frames) = reader.next()?
                && is_taken(StreamPiece::Audio(format, frames.to_vec(), Instant::now()))
            {
                if let Some(how) = reader.raw_misfit() {
                    misfit.get_or_init(|| {
                        Trouble::new(format!("it {how}"), "mend that, and start again")
                    });
                }
            }
            Ok(())
        };
        if let Err(mut trouble) = read_all() {
            // Whoever reports it names the source.
            trouble.cause = trouble.cause.replacen(spoken_name(STDIN), "it", 1);
            let _ = sender.send(StreamPiece::Failure(trouble));
        }
    });
}
