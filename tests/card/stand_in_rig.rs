//! Answers as rigctld does for the rigs that Hamlib's dummy cannot play, and knows when its
//! transmitter was really on.

use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use crate::address::own_address;
use crate::process::{eventually, pause};

/// The first command of every connection.
pub const GREETING: &str = "\\chk_vfo";

/// A rig on 14.2 MHz USB, with no offset. To anything else it answers "not available".
const USUAL_REPLIES: [(&str, &str); 9] = [
    (GREETING, "0"),
    ("f", "14200000"),
    ("i", "14200000"),
    ("s", "0\nVFOA"),
    ("m", "USB\n2400"),
    ("x", "USB\n2400"),
    ("z", "0"),
    ("u XIT", "0"),
    ("r", "None"),
];

/// How a rig and its rigctld behave.
#[derive(Clone, Copy)]
pub struct Quirks {
    /// For this long, `t` repeats the last command or reading.
    pub cache_ms: u64,
    /// The reply to `t` when the cache has none, in place of the truth.
    pub state_reply: Option<&'static str>,
    /// How many releases it takes and ignores.
    pub ignored_releases: usize,
    /// How long it takes to answer a command to key or release.
    pub switch_seconds: f64,
    /// How long after that answer it begins to transmit.
    pub key_up_seconds: f64,
    /// How long it transmits before it stops by itself.
    pub time_out_seconds: f64,
    /// Commands that get these replies, and have no effect. An empty reply is silence.
    pub replies: &'static [(&'static str, &'static str)],
    /// The connection, counting from 1, that is never answered.
    pub mute_connection: Option<usize>,
}

/// A good rig under Hamlib 4.6.
pub const HEALTHY: Quirks = Quirks {
    cache_ms: 1000,
    state_reply: None,
    ignored_releases: 0,
    switch_seconds: 0.0,
    key_up_seconds: 0.0,
    time_out_seconds: 1e6,
    replies: &[],
    mute_connection: None,
};

#[derive(Clone)]
pub struct StandInRig {
    pub address: SocketAddr,
    quirks: Quirks,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    commands: Vec<String>,
    /// When the latest transmission began and ended, or will.
    on_air: Option<(Instant, Instant)>,
    cache: Option<(Instant, bool)>,
}

impl StandInRig {
    pub fn start(quirks: Quirks) -> Self {
        let listener = TcpListener::bind(own_address()).unwrap();
        let rig = Self {
            address: listener.local_addr().unwrap(),
            quirks,
            state: Arc::default(),
        };
        let server = rig.clone();
        thread::spawn(move || {
            for (client, number) in listener.incoming().map_while(Result::ok).zip(1..) {
                let server = server.clone();
                let is_mute = quirks.mute_connection == Some(number);
                thread::spawn(move || server.serve(&client, is_mute));
            }
        });
        rig
    }

    pub fn replying(replies: &'static [(&'static str, &'static str)]) -> Self {
        Self::start(Quirks { replies, ..HEALTHY })
    }

    /// The option that keys this rig.
    pub fn ptt(&self) -> String {
        format!("--ptt rigctld:{}", self.address)
    }

    pub fn count(&self, command: &str) -> usize {
        self.state()
            .commands
            .iter()
            .filter(|it| *it == command)
            .count()
    }

    #[track_caller]
    pub fn await_command(&self, command: &str) {
        eventually(command, || (self.count(command) > 0).then_some(()));
    }

    pub fn is_keyed(&self) -> bool {
        let on_air = self.state().on_air;
        on_air.is_some_and(|(from, until)| (from..until).contains(&Instant::now()))
    }

    /// When the transmitter came on.
    #[track_caller]
    pub fn await_key(&self) -> Instant {
        let past = |(from, _)| Some(from).filter(|&from| from <= Instant::now());
        eventually("the rig to be keyed", || self.state().on_air.and_then(past))
    }

    /// When the transmitter went off.
    #[track_caller]
    pub fn await_release(&self) -> Instant {
        let past = |(_, until)| Some(until).filter(|&until| until <= Instant::now());
        eventually("the rig to be released", || {
            self.state().on_air.and_then(past)
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    fn serve(&self, mut client: &TcpStream, is_mute: bool) {
        for command in BufReader::new(client).lines().map_while(Result::ok) {
            if is_mute {
                continue;
            }
            self.state().commands.push(command.clone());
            let reply = self.reply(&command);
            if !reply.is_empty() {
                let _ = client.write_all((reply + "\n").as_bytes());
            }
        }
    }

    fn reply(&self, command: &str) -> String {
        let mut fixed = self.quirks.replies.iter().chain(&USUAL_REPLIES);
        match (fixed.find(|(asked, _)| *asked == command), command) {
            (Some((_, reply)), _) => (*reply).to_owned(),
            (_, "\\get_cache") => self.quirks.cache_ms.to_string(),
            (_, "T 0") => self.switch(false),
            (_, "T 1" | "T 3") => self.switch(true),
            (_, "t") => self.read_state(),
            _ => "RPRT -11".to_owned(),
        }
    }

    fn switch(&self, on: bool) -> String {
        pause(self.quirks.switch_seconds);
        let obeys_release = self.count("T 0") > self.quirks.ignored_releases;
        let (now, mut state) = (Instant::now(), self.state());
        if on {
            let from = now + Duration::from_secs_f64(self.quirks.key_up_seconds);
            let until = from + Duration::from_secs_f64(self.quirks.time_out_seconds);
            state.on_air = Some((from, until));
        } else if let Some((_, until)) = state.on_air.as_mut().filter(|_| obeys_release) {
            *until = now.min(*until);
        }
        state.cache = Some((now, on));
        "RPRT 0".to_owned()
    }

    fn read_state(&self) -> String {
        let life = Duration::from_millis(self.quirks.cache_ms);
        let cached = self.state().cache.filter(|(at, _)| at.elapsed() < life);
        let is_on = match (cached, self.quirks.state_reply) {
            (Some((_, is_on)), _) => is_on,
            (None, Some(reply)) => return reply.to_owned(),
            (None, None) => {
                let is_on = self.is_keyed();
                self.state().cache = Some((Instant::now(), is_on));
                is_on
            }
        };
        u8::from(is_on).to_string()
    }
}
