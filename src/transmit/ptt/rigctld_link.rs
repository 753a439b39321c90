//! Commands and replies over TCP with rigctld, which may stall, hang up or be restarted.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream, ToSocketAddrs};
use std::thread;
use std::time::{Duration, Instant};

/// A command in the wrong form gets no reply at all, and a slow rig needs about a second.
pub(super) const REPLY_PATIENCE: Duration = Duration::from_secs(2);
/// The longest that one poll waits.
const POLL: Duration = Duration::from_millis(20);
const LONGEST_REPLY_BYTES: usize = 64 * 1024;
const GREETING: &str = "\\chk_vfo";
const UNKEY: &str = "T 0";

pub(super) struct RigctldLink {
    /// Looked up once, so that a release never waits for a name server.
    addresses: Vec<SocketAddr>,
    connection: Option<Session>,
    /// A connection on which a release waits behind an unanswered command. Closing it could lose
    /// that release.
    stalled: Option<Session>,
}

impl RigctldLink {
    pub(super) fn open(address: &str) -> io::Result<Self> {
        let mut link = Self {
            addresses: address.to_socket_addrs()?.collect(),
            connection: None,
            stalled: None,
        };
        link.ask(GREETING, REPLY_PATIENCE)?;
        Ok(link)
    }

    /// The reply to `command`. One that reports a failure is an error, whose kind is
    /// [`ErrorKind::Unsupported`] if the rig was not touched.
    pub(super) fn ask(&mut self, command: &str, patience: Duration) -> io::Result<String> {
        let started = Instant::now();
        while started.elapsed() < patience {
            if let Some(reply) = self.poll(command)? {
                return Ok(reply);
            }
        }
        self.abandon(command);
        Err(unanswered())
    }

    /// Sends `command` unless it is already under way, and gives its reply if that has come.
    /// A different command does not wait for the one under way.
    pub(super) fn poll(&mut self, command: &str) -> io::Result<Option<String>> {
        let under_way = self
            .connection
            .as_ref()
            .and_then(|it| it.under_way.as_deref());
        if under_way.is_some_and(|other| other != command && other != GREETING) {
            self.abandon(command);
        }
        let connection = match &mut self.connection {
            Some(connection) => connection,
            none => none.insert(Session::open(&self.addresses)?),
        };
        match connection.poll(command) {
            Ok(reply) => reply.map(succeeded).transpose(),
            Err(_) => {
                // It has hung up, so the next poll calls again.
                self.connection = None;
                thread::sleep(POLL);
                Ok(None)
            }
        }
    }

    /// Whether rigctld may yet run a command to key that it has not answered.
    pub(super) fn may_yet_key(&mut self) -> bool {
        self.stalled.take_if(Session::has_ended);
        self.stalled.as_ref().is_some_and(Session::is_keying)
    }

    /// Gives up a connection that owes a reply, in favour of the command `next`.
    fn abandon(&mut self, next: &str) {
        let Some(mut connection) = self.connection.take() else {
            return;
        };
        // A stalled rigctld may yet run the command. Let a release be what follows it.
        if connection.is_keying() || next == UNKEY && connection.names_vfo.is_some() {
            let _ = connection.send(UNKEY);
            let _ = connection.stream.get_ref().shutdown(Shutdown::Write);
            if !self.stalled.as_ref().is_some_and(Session::is_keying) {
                self.stalled = Some(connection);
            }
        }
    }
}

pub(super) fn unanswered() -> io::Error {
    io::Error::new(ErrorKind::TimedOut, "it does not answer")
}

/// The codes are those of Hamlib's `rig.h`.
fn succeeded(reply: String) -> io::Result<String> {
    let (kind, meaning) = match reply.strip_prefix("RPRT ") {
        None | Some("0") => return Ok(reply),
        Some("-1" | "-4" | "-11") => (ErrorKind::Unsupported, "it has no way to do that"),
        Some("-19") => (ErrorKind::Unsupported, "it wants a password"),
        Some("-5") => (ErrorKind::Other, "the rig does not answer it"),
        Some("-9") => (ErrorKind::InvalidInput, "the rig refused"),
        Some(_) => (ErrorKind::Other, "it failed"),
    };
    Err(io::Error::new(kind, format!("{meaning} ({reply})")))
}

struct Session {
    stream: BufReader<TcpStream>,
    /// Under `rigctld --vfo`, commands to the rig name a VFO. Unknown until the greeting is answered.
    names_vfo: Option<bool>,
    under_way: Option<String>,
    reply: Vec<u8>,
}

impl Session {
    fn open(addresses: &[SocketAddr]) -> io::Result<Self> {
        let mut stream = Err(io::Error::other("the host has no address"));
        for address in addresses {
            stream = stream.or_else(|_| TcpStream::connect_timeout(address, REPLY_PATIENCE));
        }
        let stream = stream?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(POLL))?;
        stream.set_write_timeout(Some(REPLY_PATIENCE))?;
        Ok(Self {
            stream: BufReader::new(stream),
            names_vfo: None,
            under_way: None,
            reply: Vec::new(),
        })
    }

    fn poll(&mut self, command: &str) -> io::Result<Option<String>> {
        if self.names_vfo.is_none() {
            let reply = self.exchange(GREETING)?;
            self.names_vfo = reply.as_deref().map(|it| matches!(it, "1" | "CHKVFO 1"));
            if reply.is_none() || command == GREETING {
                return Ok(reply);
            }
        }
        self.exchange(command)
    }

    fn exchange(&mut self, command: &str) -> io::Result<Option<String>> {
        if self.under_way.is_none() {
            self.send(command)?;
            self.under_way = Some(command.to_owned());
        }
        while self.receive_line()? {
            let reply = String::from_utf8_lossy(&self.reply);
            let is_whole = match command {
                _ if reply.starts_with("RPRT") => true,
                "s" | "m" | "x" => reply.lines().count() == 2,
                "\\dump_state" => reply.trim_end().ends_with("\ndone"),
                _ => true,
            };
            if is_whole {
                let reply = reply.trim_end().to_owned();
                self.reply.clear();
                self.under_way = None;
                return Ok(Some(reply));
            }
        }
        Ok(None)
    }

    fn send(&mut self, command: &str) -> io::Result<()> {
        let mut words: Vec<_> = command.split(' ').collect();
        if self.names_vfo == Some(true) && !command.starts_with('\\') {
            words.insert(1, "currVFO");
        }
        let line = words.join(" ") + "\n";
        self.stream.get_mut().write_all(line.as_bytes())
    }

    /// Adds to the reply, and says whether that ended a line.
    fn receive_line(&mut self) -> io::Result<bool> {
        let room = LONGEST_REPLY_BYTES - self.reply.len();
        let mut stream = self.stream.by_ref().take(room as u64);
        match stream.read_until(b'\n', &mut self.reply) {
            Ok(1..) if self.reply.ends_with(b"\n") => Ok(true),
            Ok(_) => Err(ErrorKind::UnexpectedEof.into()),
            Err(error) => match error.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut => Ok(false),
                _ => Err(error),
            },
        }
    }

    fn is_keying(&self) -> bool {
        let command = self.under_way.as_deref();
        command.is_some_and(|command| command.starts_with("T ") && command != UNKEY)
    }

    /// Whether it has answered both the stalled command and the release, or has hung up.
    fn has_ended(&mut self) -> bool {
        self.receive_line().is_err() || self.reply.iter().filter(|&&byte| byte == b'\n').count() > 1
    }
}
