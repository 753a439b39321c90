//! Hamlib's real rigctld with its dummy rig.

use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::Command;
use std::time::{Duration, Instant};

use crate::address::own_address;
use crate::process::{Running, eventually};

pub struct Rigctld {
    pub daemon: Running,
    pub address: SocketAddr,
    connection: BufReader<TcpStream>,
    vfo: &'static str,
}

impl Rigctld {
    pub fn start() -> Self {
        Self::with_options("-P RIG")
    }

    pub fn with_options(options: &str) -> Self {
        Self::at(own_address(), options)
    }

    pub fn at(address: SocketAddr, options: &str) -> Self {
        let words = format!("-m 1 -T {} -t {} {options}", address.ip(), address.port());
        let mut daemon = Running::start(Command::new("rigctld").args(words.split_whitespace()));
        let connection = eventually("rigctld", || {
            assert_eq!(daemon.status(), None, "rigctld cannot listen on {address}");
            TcpStream::connect(address).ok()
        });
        Self {
            daemon,
            address,
            connection: BufReader::new(connection),
            vfo: if options.contains("--vfo") {
                " currVFO"
            } else {
                ""
            },
        }
    }

    /// The option that keys this rig.
    pub fn ptt(&self) -> String {
        format!("--ptt rigctld:{}", self.address)
    }

    pub fn ask(&mut self, command: &str) -> String {
        let line = format!("{command}\n");
        self.connection
            .get_mut()
            .write_all(line.as_bytes())
            .unwrap();
        let mut reply = String::new();
        self.connection.read_line(&mut reply).unwrap();
        assert_ne!(reply, "", "rigctld hung up");
        reply.trim().to_owned()
    }

    pub fn is_keyed(&mut self) -> bool {
        self.ask(&format!("t{}", self.vfo)).parse::<u8>().unwrap() != 0
    }

    #[track_caller]
    pub fn await_key(&mut self) {
        eventually("the rig to be keyed", || self.is_keyed().then_some(()));
    }

    /// For how long from now the rig is known to stay keyed. Only the time before each
    /// question counts, so a busy machine that delays this test is not held against the program.
    #[track_caller]
    pub fn await_release(&mut self) -> Duration {
        let started = Instant::now();
        let mut keyed_for = Duration::ZERO;
        eventually("the rig to be released", || {
            let asked = started.elapsed();
            if !self.is_keyed() {
                return Some(keyed_for);
            }
            keyed_for = asked;
            None
        })
    }
}
