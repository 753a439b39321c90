//! Raw samples in UDP packets, as a stream of bytes.

use std::io::{self, ErrorKind, Read};
use std::net::UdpSocket;
use std::ops::Range;
use std::sync::{Arc, Weak};
use std::time::Duration;

use crate::trouble::Trouble;

const LONGEST_PACKET_BYTES: usize = 1 << 16;
/// How soon the port is free again after its watch has ended.
const READ_PATIENCE: Duration = Duration::from_millis(250);

pub(super) fn bind(place: &str) -> Result<Arc<UdpSocket>, Trouble> {
    let refusal = |error| {
        Trouble::new(
            format!("cannot listen on udp:{place}: {error}"),
            "name an address of this computer, and a port that no other program reads",
        )
    };
    let socket = UdpSocket::bind(place).map_err(refusal)?;
    socket
        .set_read_timeout(Some(READ_PATIENCE))
        .map_err(refusal)?;
    Ok(Arc::new(socket))
}

/// It ends when its socket is dropped.
pub(super) struct PacketStream {
    socket: Weak<UdpSocket>,
    frame_bytes: usize,
    packet: Vec<u8>,
    unread: Range<usize>,
}

impl PacketStream {
    pub(super) fn new(socket: &Arc<UdpSocket>, frame_bytes: usize) -> Self {
        Self {
            socket: Arc::downgrade(socket),
            frame_bytes,
            packet: vec![0; LONGEST_PACKET_BYTES],
            unread: 0..0,
        }
    }
}

impl Read for PacketStream {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        while self.unread.is_empty()
            && let Some(socket) = self.socket.upgrade()
        {
            match socket.recv(&mut self.packet) {
                // Half a frame would put every later sample out of step.
                Ok(count) => self.unread = 0..count - count % self.frame_bytes,
                Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => {}
                Err(error) => return Err(error),
            }
        }
        let count = (&self.packet[self.unread.clone()]).read(space)?;
        self.unread.start += count;
        Ok(count)
    }
}
