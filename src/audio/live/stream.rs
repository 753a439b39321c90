//! A pipe, a UDP port or a command, read by a thread of its own and restarted when it ends.

use std::io::{self, IsTerminal, Read};
use std::net::UdpSocket;
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{mem, thread};

use super::address::{SourceAddress, without_secrets};
use super::link::Link;
use super::process::{SourceProcess, ffmpeg};
use super::udp::{self, PacketStream};
use crate::audio::card::Block;
use crate::audio::file::{Raw, Reader};
use crate::audio::{Delivery, Format, Source};
use crate::text::{STDIN, spoken_name};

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
/// Some seconds of the smallest packets. Beyond that a pipe waits, and UDP is lost.
const MOST_WAITING: usize = 512;
/// The reader's own advice, to convert the file, is of no use here.
const UNRECOGNIZED: &str = "what it gives is in no audio format that autoalarm knows\n\
    hint: for samples with no header, state their format and rate";

/// What the reading thread sends: audio, or last of all why it could read no more.
type StreamPiece = Result<(Format, Vec<f32>, Instant), String>;

pub(super) struct StreamLink {
    address: SourceAddress,
    raw: Option<Raw>,
    /// Whether it may give nothing for any length of time.
    may_pause: bool,
    socket: Option<Arc<UdpSocket>>,
    /// Set once this run's raw samples prove to be other than stated.
    misfit: Arc<OnceLock<String>>,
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
        reason: String,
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
            state: StreamState::Stopped {
                reason: String::new(),
                restart: None,
            },
            wait: FIRST_WAIT,
            checked: Instant::now(),
            idle: Duration::ZERO,
        }
    }

    /// Starts reading, or else sets the time for another attempt.
    pub(super) fn connect(&mut self) -> Result<(), String> {
        let (sender, arrivals) = mpsc::sync_channel(MOST_WAITING);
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

    fn start(&mut self, sender: SyncSender<StreamPiece>) -> Result<Option<SourceProcess>, String> {
        self.misfit = Arc::default();
        let (raw, misfit) = (self.raw, self.misfit.clone());
        let (line, hint) = match (&self.address, raw) {
            (SourceAddress::Command(line), _) => (line, "check its name, or give its full path"),
            (SourceAddress::Web(url), _) => {
                (&ffmpeg(url), "install ffmpeg, which web streams need")
            }
            (SourceAddress::Udp(place), Some(format)) => {
                let socket = self.socket.take().map_or_else(|| udp::bind(place), Ok)?;
                let packets = PacketStream::new(self.socket.insert(socket), format.frame_bytes());
                read_on_thread(packets, raw, misfit, sender);
                return Ok(None);
            }
            (SourceAddress::Stdin, _) if io::stdin().is_terminal() => {
                return Err("standard input is a terminal\nhint: pipe the audio in".into());
            }
            (SourceAddress::Stdin, _) => {
                read_on_thread(io::stdin(), raw, misfit, sender);
                return Ok(None);
            }
            _ => unreachable!("a card has its own link, and UDP with no format is refused sooner"),
        };
        let refusal = |error| format!("cannot run {}: {error}\nhint: {hint}", line.program);
        let (process, audio) = SourceProcess::start(line).map_err(refusal)?;
        read_on_thread(audio, raw, misfit, sender);
        Ok(Some(process))
    }

    /// Does nothing unless it is running. `cause` is `None` if the stream has simply ended.
    fn stop(&mut self, cause: Option<String>) {
        if let StreamState::Running { process, since, .. } = &mut self.state {
            if since.elapsed() > STEADY_RUN {
                self.wait = FIRST_WAIT;
            }
            let ending = process.take().map(|process| process.end(cause.is_none()));
            let reason = self.explain(cause, &ending.unwrap_or_default());
            self.stay_stopped(reason);
        }
    }

    fn explain(&self, cause: Option<String>, ending: &str) -> String {
        let again = "it is started again, after a growing wait";
        let (what, hint) = match &self.address {
            SourceAddress::Stdin => ("standard input", "check the program that was sending"),
            SourceAddress::Command(_) => ("the command", again),
            _ => ("the stream", again),
        };
        let reason = match cause {
            Some(cause) if cause.contains("\nhint: ") => {
                cause.replacen("\nhint: ", &format!("{ending}\nhint: "), 1)
            }
            Some(cause) => format!("{what} {cause}{ending}\nhint: {hint}"),
            None => format!("{what} has ended{ending}\nhint: {hint}"),
        };
        match &self.address {
            SourceAddress::Web(url) => reason.replace(url, &without_secrets(url)),
            _ => reason,
        }
    }

    fn stay_stopped(&mut self, reason: String) {
        let restart = (self.address != SourceAddress::Stdin).then(|| Instant::now() + self.wait);
        self.wait = LONGEST_WAIT.min(2 * self.wait);
        self.state = StreamState::Stopped { reason, restart };
    }
}

impl Link for StreamLink {
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<(Format, Block)> {
        let StreamState::Running { arrivals, .. } = &self.state else {
            return None;
        };
        match arrivals.try_recv() {
            Ok(Ok((format, frames, arrived))) => {
                (*samples, self.idle, self.checked) = (frames, Duration::ZERO, arrived);
                let block = Block::new(samples.len() / format.channel_count, arrived);
                return Some((format, block));
            }
            Ok(Err(cause)) => self.stop(Some(cause)),
            Err(TryRecvError::Disconnected) => self.stop(None),
            Err(TryRecvError::Empty) => {}
        }
        None
    }

    fn check(&mut self) -> Result<(), String> {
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
                    self.stop(Some("has hung".into()));
                }
                let hint = match self.address {
                    SourceAddress::Web(_) => "check the network",
                    _ => "check the program that sends it, or say that it has a squelch",
                };
                Err(format!("no audio is arriving\nhint: {hint}"))
            }
        }
    }

    fn reopen(&mut self) {
        self.stop(Some("gives audio that cannot be used".into()));
    }

    fn complaint(&self) -> Option<&str> {
        self.misfit.get().map(String::as_str)
    }

    fn has_ended(&self) -> bool {
        matches!(self.state, StreamState::Stopped { restart: None, .. })
    }
}

fn read_on_thread(
    mut stream: impl Read + Send + 'static,
    raw: Option<Raw>,
    misfit: Arc<OnceLock<String>>,
    sender: SyncSender<StreamPiece>,
) {
    thread::spawn(move || {
        // A command that fails gives no bytes, and its own words say more than "it is empty".
        let mut first = [0];
        if stream.read_exact(&mut first).is_err() {
            return;
        }
        let stream = io::Cursor::new(first).chain(stream);
        let read_all = || -> Result<(), String> {
            let opened = Reader::from_stream_with(STDIN, stream, raw);
            let mut reader = opened.map_err(|error| match error.is_unrecognized() {
                true => UNRECOGNIZED.to_owned(),
                false => error.to_string(),
            })?;
            if raw.is_none() {
                reader.settle_rate();
            }
            let is_taken = |piece| sender.send(Ok(piece)).is_ok();
            while let Delivery::Frames(format, frames) = reader.next()?
                && is_taken((format, frames.to_vec(), Instant::now()))
            {
                if let Some(how) = reader.raw_misfit() {
                    misfit.get_or_init(|| format!("it {how}\nhint: mend that, and start again"));
                }
            }
            Ok(())
        };
        if let Err(reason) = read_all() {
            // Whoever reports it names the source.
            let _ = sender.send(Err(reason.replacen(spoken_name(STDIN), "it", 1)));
        }
    });
}
