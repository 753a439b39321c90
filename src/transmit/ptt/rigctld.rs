//! Keys through Hamlib's rigctld, which leaves the rig as it is when a client goes away.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use super::switch::Switch;

/// A command in the wrong form gets no reply at all, and a slow rig needs about a second.
const REPLY_PATIENCE: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(20);
const LONGEST_REPLY: u64 = 256;
/// For half a second after a PTT command, even a failed one, Hamlib answers from its cache.
const CACHE_LIFE: Duration = Duration::from_millis(550);
/// Hamlib's "invalid parameter", "not implemented" and "not available": the rig was not touched.
const NOT_ATTEMPTED: [&str; 3] = ["RPRT -1", "RPRT -4", "RPRT -11"];
const DONE: &str = "RPRT 0";

pub(super) struct Rigctld {
    /// Looked up once, so that a release never waits for a name server.
    addresses: Vec<SocketAddr>,
    connection: Option<Connection>,
    /// Connections that stopped answering, kept open so that their last command can still be run.
    abandoned: Vec<Connection>,
}

impl Rigctld {
    pub(super) fn connect(address: &str) -> io::Result<Self> {
        let addresses: Vec<_> = address.to_socket_addrs()?.collect();
        Ok(Self {
            connection: Some(Connection::open(&addresses)?),
            addresses,
            abandoned: Vec::new(),
        })
    }

    fn ask(&mut self, verb: &str, value: &str) -> io::Result<String> {
        self.converse(|connection| connection.ask(verb, value, &|| false))
    }

    /// Connects where needed, and once more if rigctld has hung up since it was last used.
    fn converse<T>(&mut self, talk: impl Fn(&mut Connection) -> io::Result<T>) -> io::Result<T> {
        let reused = self.connection.is_some();
        let mut connection = match self.connection.take() {
            Some(connection) => connection,
            None => Connection::open(&self.addresses)?,
        };
        let outcome = talk(&mut connection);
        match &outcome {
            Ok(_) => self.connection = Some(connection),
            Err(error) if error.kind() == ErrorKind::TimedOut => {
                // A stalled rigctld may yet run the command. Let a release be what follows it.
                if connection.has_keyed {
                    let _ = connection.send("T", "0");
                    self.abandoned.push(connection);
                }
            }
            Err(_) if reused => return self.converse(talk),
            Err(_) => {}
        }
        outcome
    }
}

impl Switch for Rigctld {
    fn key(&mut self, give_up: &dyn Fn() -> bool) -> io::Result<()> {
        done(&self.converse(|connection| {
            connection.has_keyed = true;
            connection.ask("T", "1", give_up)
        })?)
    }

    fn unkey(&mut self) -> io::Result<()> {
        done(&self.ask("T", "0")?)
    }

    fn is_keyed(&mut self) -> io::Result<bool> {
        let reply = self.ask("t", "")?;
        let state: u8 = reply.parse().map_err(|_| unexpected(&reply))?;
        Ok(state != 0)
    }

    fn cache_life(&self) -> Duration {
        CACHE_LIFE
    }

    fn dials_hz(&mut self) -> io::Result<Vec<f64>> {
        // A rig in split transmits on its other dial. One that cannot say is taken not to be.
        let mut replies = vec![self.ask("f", "")?];
        if self.converse(Connection::is_split).unwrap_or(false) {
            replies.push(self.ask("i", "")?);
        }
        let hertz = |reply: &String| {
            let hz = reply.parse().ok().filter(|hz: &f64| hz.is_finite());
            hz.ok_or_else(|| unexpected(reply))
        };
        replies.iter().map(hertz).collect()
    }
}

fn done(reply: &str) -> io::Result<()> {
    if reply == DONE {
        Ok(())
    } else {
        Err(unexpected(reply))
    }
}

fn unexpected(reply: &str) -> io::Error {
    let kind = if NOT_ATTEMPTED.contains(&reply) {
        ErrorKind::Unsupported
    } else {
        ErrorKind::InvalidData
    };
    io::Error::new(kind, format!("it answered \"{reply}\""))
}

struct Connection {
    stream: BufReader<TcpStream>,
    /// Under `rigctld --vfo`, every command names a VFO.
    names_vfo: bool,
    has_keyed: bool,
}

impl Connection {
    fn open(addresses: &[SocketAddr]) -> io::Result<Self> {
        let mut stream = Err(io::Error::other("the host has no address"));
        for address in addresses {
            stream = stream.or_else(|_| TcpStream::connect_timeout(address, REPLY_PATIENCE));
        }
        let stream = stream?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(POLL))?;
        stream.set_write_timeout(Some(REPLY_PATIENCE))?;
        let mut connection = Self {
            stream: BufReader::new(stream),
            names_vfo: false,
            has_keyed: false,
        };
        let mode = connection.ask("\\chk_vfo", "", &|| false)?;
        connection.names_vfo = matches!(mode.as_str(), "1" | "CHKVFO 1");
        Ok(connection)
    }

    fn is_split(&mut self) -> io::Result<bool> {
        let reply = self.ask("s", "", &|| false)?;
        if !reply.starts_with("RPRT") {
            let _transmitting_vfo = self.receive(&|| false)?;
        }
        Ok(reply == "1")
    }

    fn ask(&mut self, verb: &str, value: &str, give_up: &dyn Fn() -> bool) -> io::Result<String> {
        self.send(verb, value)?;
        self.receive(give_up)
    }

    fn send(&mut self, verb: &str, value: &str) -> io::Result<()> {
        let vfo = if self.names_vfo { " currVFO" } else { "" };
        let command = format!("{verb}{vfo} {value}").trim_end().to_owned() + "\n";
        self.stream.get_mut().write_all(command.as_bytes())
    }

    fn receive(&mut self, give_up: &dyn Fn() -> bool) -> io::Result<String> {
        let started = Instant::now();
        let mut reply = Vec::new();
        let mut stream = self.stream.by_ref().take(LONGEST_REPLY);
        while let Err(error) = stream.read_until(b'\n', &mut reply) {
            if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) {
                return Err(error);
            }
            if give_up() || started.elapsed() > REPLY_PATIENCE {
                return Err(io::Error::new(ErrorKind::TimedOut, "it does not answer"));
            }
        }
        if !reply.ends_with(b"\n") {
            return Err(io::Error::other("it broke off its answer"));
        }
        Ok(String::from_utf8_lossy(&reply).trim().to_owned())
    }
}
