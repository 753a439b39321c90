//! Asks PulseAudio or PipeWire which of its cards a stream is on.
//!
//! When a card is removed, such a server moves its streams to another, and ALSA hears nothing of it.

use std::ffi::{CStr, CString, OsStr};
use std::io::{Read, Write};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, fs, process, thread};

use pulseaudio::protocol::{self, Command, CommandReply, Prop, Props};

use super::description::Direction;

/// How long the server may take over anything, while a stream opens.
const PATIENCE: Duration = Duration::from_secs(2);
const RETRY_INTERVAL: Duration = Duration::from_millis(20);

/// One stream opens at a time, so that the newest connection and the newest stream are its own.
static OPENING: Mutex<()> = Mutex::new(());

/// A stream's way through a sound server to a card.
pub(super) struct Route {
    server: Server,
    /// ALSA makes a new stream after each dropout, but remains the same client.
    client: Option<u32>,
    card: u32,
    card_name: CString,
}

impl Route {
    /// Runs `start`, and finds the route of the stream that it opened, if that leads to a server.
    /// The stream is first put on `wanted_card`, if the server has it.
    pub(super) fn of<T>(
        direction: Direction,
        wanted_card: Option<&CStr>,
        start: impl FnOnce() -> T,
    ) -> (T, Option<Self>) {
        let _alone = OPENING.lock();
        let before = open_sockets();
        let started = start();
        let route = open_sockets()
            .into_iter()
            .filter(|socket| !before.contains(socket))
            .find_map(|(descriptor, _)| server_socket(&peer_path(descriptor)?))
            .and_then(|path| Self::trace(Server::connect(&path, direction)?, wanted_card));
        (started, route)
    }

    fn trace(mut server: Server, wanted_card: Option<&CStr>) -> Option<Self> {
        let mut stream = server.await_our_newest_stream()?;
        let mut card_name = server.card_name(stream.card)?;
        if let Some(wanted) = wanted_card.filter(|&wanted| wanted != &*card_name)
            && server.move_stream(stream.index, wanted)
        {
            stream = server.await_our_newest_stream()?;
            card_name = server.card_name(stream.card)?;
        }
        // From here on, a frozen server shows as frames that do not move, and may yet thaw.
        server.socket.set_read_timeout(None).ok()?;
        Some(Self {
            server,
            client: stream.client,
            card: stream.card,
            card_name,
        })
    }

    /// The server's name for the card, which stays the same when it is plugged in again.
    pub(super) fn card_name(&self) -> CString {
        self.card_name.clone()
    }

    pub(super) fn has_changed(&mut self) -> bool {
        let streams = self.server.our_streams().unwrap_or_default();
        streams
            .iter()
            .any(|stream| stream.client == self.client && stream.card != self.card)
    }
}

/// Each socket that this process has open: its descriptor, and the kernel's name for it.
fn open_sockets() -> Vec<(RawFd, PathBuf)> {
    let entries = fs::read_dir("/proc/self/fd").into_iter().flatten();
    entries
        .flatten()
        .filter_map(|entry| {
            let descriptor = entry.file_name().to_str()?.parse().ok()?;
            Some((descriptor, fs::read_link(entry.path()).ok()?))
        })
        .filter(|(_, name)| name.as_os_str().as_bytes().starts_with(b"socket:"))
        .collect()
}

/// Where a Unix socket is connected. This finds the server however ALSA was told of it.
#[allow(
    unsafe_code,
    reason = "the socket is ALSA's, and Rust cannot borrow it"
)]
fn peer_path(descriptor: RawFd) -> Option<PathBuf> {
    let mut address = libc::sockaddr_un {
        sun_family: 0,
        sun_path: [0; 108],
    };
    let mut length = size_of_val(&address) as libc::socklen_t;
    // SAFETY: the call writes at most `length` bytes, and fails if the descriptor has been closed.
    let status =
        unsafe { libc::getpeername(descriptor, (&raw mut address).cast(), &raw mut length) };
    let path = CStr::from_bytes_until_nul(bytemuck::cast_slice(&address.sun_path)).ok()?;
    (status == 0 && i32::from(address.sun_family) == libc::AF_UNIX)
        .then(|| OsStr::from_bytes(path.to_bytes()).into())
}

/// Where to speak PulseAudio's protocol with the owner of `peer`, if that is a sound server.
fn server_socket(peer: &Path) -> Option<PathBuf> {
    let name = peer.file_name()?.to_str()?;
    if name.starts_with("pipewire-") {
        return Some(peer.with_file_name("pulse").join("native"));
    }
    let named = env::var("PULSE_SERVER").unwrap_or_default();
    (name == "native" || named.contains(peer.to_str()?)).then(|| peer.to_owned())
}

/// A sink input or a source output, as the server numbers it, its client and its sink or source.
struct ServerStream {
    index: u32,
    client: Option<u32>,
    card: u32,
}

struct Server {
    socket: UnixStream,
    version: u16,
    direction: Direction,
}

impl Server {
    fn connect(path: &Path, direction: Direction) -> Option<Self> {
        let socket = UnixStream::connect(path).ok()?;
        socket.set_read_timeout(Some(PATIENCE)).ok()?;
        let mut server = Self {
            socket,
            version: protocol::MAX_VERSION,
            direction,
        };
        let cookie = pulseaudio::cookie_path_from_env().and_then(|path| fs::read(path).ok());
        let reply: protocol::AuthReply = server.ask(&Command::Auth(protocol::AuthParams {
            version: server.version,
            supports_shm: false,
            supports_memfd: false,
            // A server that needs no cookie still wants one of the right length.
            cookie: cookie.unwrap_or_else(|| vec![0; 256]),
        }))?;
        server.version = server.version.min(reply.version);
        let mut props = Props::new();
        props.set(Prop::ApplicationName, c"autoalarm");
        server.ask::<protocol::SetClientNameReply>(&Command::SetClientName(props))?;
        Some(server)
    }

    /// PipeWire puts a stream on a card a moment after it opens.
    fn await_our_newest_stream(&mut self) -> Option<ServerStream> {
        let started = Instant::now();
        while started.elapsed() < PATIENCE {
            let newest = self.our_streams()?.into_iter().max_by_key(|it| it.index);
            if let Some(stream) = newest.filter(|stream| stream.card != u32::MAX) {
                return Some(stream);
            }
            thread::sleep(RETRY_INTERVAL);
        }
        None
    }

    fn our_streams(&mut self) -> Option<Vec<ServerStream>> {
        let our_id = format!("{}\0", process::id());
        let ours = |index, client, card, props: Props| {
            (props.get(Prop::ApplicationProcessId)? == our_id.as_bytes()).then_some(ServerStream {
                index,
                client,
                card,
            })
        };
        Some(match self.direction {
            Direction::Input => self
                .ask::<protocol::SourceOutputInfoList>(&Command::GetSourceOutputInfoList)?
                .into_iter()
                .filter_map(|it| ours(it.index, it.client_index, it.source_index, it.props))
                .collect(),
            Direction::Output => self
                .ask::<protocol::SinkInputInfoList>(&Command::GetSinkInputInfoList)?
                .into_iter()
                .filter_map(|it| ours(it.index, it.client_index, it.sink_index, it.props))
                .collect(),
        })
    }

    fn card_name(&mut self, card: u32) -> Option<CString> {
        let (index, name) = (Some(card), None);
        Some(match self.direction {
            Direction::Input => {
                let question = Command::GetSourceInfo(protocol::GetSourceInfo { index, name });
                self.ask::<protocol::SourceInfo>(&question)?.name
            }
            Direction::Output => {
                let question = Command::GetSinkInfo(protocol::GetSinkInfo { index, name });
                self.ask::<protocol::SinkInfo>(&question)?.name
            }
        })
    }

    fn move_stream(&mut self, stream: u32, card_name: &CStr) -> bool {
        let order = protocol::MoveStreamParams {
            index: Some(stream),
            device_index: None,
            device_name: Some(card_name.to_owned()),
        };
        let reply = self.exchange(&match self.direction {
            Direction::Input => Command::MoveSourceOutput(order),
            Direction::Output => Command::MoveSinkInput(order),
        });
        reply.is_some_and(|reply| protocol::read_ack_message(&mut &reply[..]).is_ok())
    }

    fn ask<T: CommandReply>(&mut self, command: &Command) -> Option<T> {
        let reply = self.exchange(command)?;
        let (_, reply) = protocol::read_reply_message(&mut &reply[..], self.version).ok()?;
        Some(reply)
    }

    /// Reads the whole reply before any of it is parsed, so that a bad one cannot spoil the next.
    fn exchange(&mut self, command: &Command) -> Option<Vec<u8>> {
        let mut message = Vec::new();
        protocol::write_command_message(&mut message, 0, command, self.version).ok()?;
        self.socket.write_all(&message).ok()?;
        let mut reply = vec![0; protocol::DESCRIPTOR_SIZE];
        self.socket.read_exact(&mut reply).ok()?;
        let length = protocol::read_descriptor(&mut &reply[..]).ok()?.length;
        let mut body = (&self.socket).take(length.into());
        body.read_to_end(&mut reply).ok()?;
        Some(reply)
    }
}
