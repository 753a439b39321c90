//! Hamlib's real rigctld with its dummy rig, and a scripted one for faults that it cannot show.

use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use crate::process::{Running, eventually};

/// The first command of every connection.
pub const GREETING: &str = "\\chk_vfo";

pub fn free_port() -> TcpListener {
    TcpListener::bind("127.0.0.1:0").unwrap()
}

pub struct Rig {
    pub daemon: Running,
    pub address: SocketAddr,
    connection: BufReader<TcpStream>,
    vfo: &'static str,
}

impl Rig {
    pub fn start() -> Self {
        Self::with_options("-P RIG")
    }

    /// Tries another port if something else takes the free one first.
    pub fn with_options(options: &str) -> Self {
        eventually("a port for rigctld", || {
            let address = free_port().local_addr().unwrap();
            Self::at(address, options)
        })
    }

    /// `None` if rigctld cannot listen there.
    pub fn at(address: SocketAddr, options: &str) -> Option<Self> {
        let words = format!("-m 1 -T {} -t {} {options}", address.ip(), address.port());
        let mut daemon = Running::start(Command::new("rigctld").args(words.split_whitespace()));
        let connection = eventually("rigctld", || match daemon.status() {
            Some(_) => Some(None),
            None => TcpStream::connect(address).ok().map(Some),
        })?;
        Some(Self {
            daemon,
            address,
            connection: BufReader::new(connection),
            vfo: if options.contains("--vfo") {
                " currVFO"
            } else {
                ""
            },
        })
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
        reply.trim().to_owned()
    }

    pub fn is_keyed(&mut self) -> bool {
        self.ask(&format!("t{}", self.vfo)).parse::<u8>().unwrap() != 0
    }

    #[track_caller]
    pub fn await_key(&mut self) {
        eventually("the rig to be keyed", || self.is_keyed().then_some(()));
    }

    /// For how many seconds from now the rig is known to stay keyed. Only the time before each
    /// question counts, so a busy machine that delays this test is not held against the program.
    #[track_caller]
    pub fn await_release(&mut self) -> f64 {
        let started = Instant::now();
        let mut keyed_seconds = 0.0;
        eventually("the rig to be released", || {
            let asked = started.elapsed().as_secs_f64();
            if !self.is_keyed() {
                return Some(keyed_seconds);
            }
            keyed_seconds = asked;
            None
        })
    }
}

/// Answers as a script says, and remembers what it was asked.
pub struct ScriptedRig {
    pub ptt: String,
    commands: Arc<Mutex<Vec<String>>>,
}

impl ScriptedRig {
    /// `script` is given every command so far, and gives the reply to the last: `None` for that of
    /// a healthy rig, and an empty one for silence.
    pub fn start(script: fn(&[String]) -> Option<&'static str>) -> Self {
        let listener = free_port();
        let rig = Self {
            ptt: format!("--ptt rigctld:{}", listener.local_addr().unwrap()),
            commands: Arc::default(),
        };
        let commands = Arc::clone(&rig.commands);
        let serve = move |client: TcpStream| {
            for command in BufReader::new(&client).lines().map_while(Result::ok) {
                let mut commands = commands.lock().unwrap();
                let healthy = match command.as_str() {
                    "T 0" | "T 1" => "RPRT 0\n",
                    "f" => "14200000\n",
                    "s" => "0\nVFOA\n",
                    _ => "0\n",
                };
                commands.push(command);
                let _ = (&client).write_all(script(&commands).unwrap_or(healthy).as_bytes());
            }
        };
        thread::spawn(move || {
            for client in listener.incoming().map_while(Result::ok) {
                let serve = serve.clone();
                thread::spawn(move || serve(client));
            }
        });
        rig
    }

    pub fn count(&self, command: &str) -> usize {
        count(&self.commands.lock().unwrap(), command)
    }

    #[track_caller]
    pub fn await_command(&self, command: &str) {
        eventually(command, || (self.count(command) > 0).then_some(()));
    }
}

pub fn count(commands: &[String], command: &str) -> usize {
    commands.iter().filter(|each| *each == command).count()
}
