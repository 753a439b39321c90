//! Samples in UDP packets, bare or in RTP, as a stream of bytes.

mod header_check;
mod rtp;
mod socket;

use std::io::{self, ErrorKind, Read};
use std::net::UdpSocket;
use std::ops::Range;
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Weak};
use std::time::Instant;

use header_check::HeaderCheck;
use rtp::{Content, RtpReceiver};

use super::link::StreamPiece;
use crate::audio::GapCause;
use crate::audio::file::Raw;
use crate::trouble::Trouble;

const LONGEST_PACKET_BYTES: usize = 1 << 16;

pub(super) fn bind(place: &str) -> Result<Arc<UdpSocket>, Trouble> {
    socket::bind(place).map(Arc::new).map_err(|error| {
        let step = "name an address of this computer, and a port that no other program reads";
        Trouble::new(format!("cannot listen on udp:{place}: {error}"), step)
    })
}

/// It ends when its socket is dropped.
pub(super) struct PacketStream {
    socket: Weak<UdpSocket>,
    raw: Raw,
    /// Losses and complaints take their place among the audio that is read from this.
    news: SyncSender<StreamPiece>,
    packet: Vec<u8>,
    unread: Range<usize>,
    rtp: RtpReceiver,
    headers: HeaderCheck,
    complaint: Option<Trouble>,
    /// The usual length of a bare packet, unless they are RTP, which counts its own losses.
    packet_frames: Option<f64>,
    dropped_packets: u32,
}

impl PacketStream {
    pub(super) fn new(socket: &Arc<UdpSocket>, raw: Raw, news: SyncSender<StreamPiece>) -> Self {
        Self {
            socket: Arc::downgrade(socket),
            raw,
            news,
            packet: vec![0; LONGEST_PACKET_BYTES],
            unread: 0..0,
            rtp: RtpReceiver::new(raw.frame_bytes()),
            headers: HeaderCheck::new(raw.frame_bytes()),
            complaint: None,
            packet_frames: None,
            dropped_packets: 0,
        }
    }

    /// Where the samples are in a packet of this length.
    fn unpack(&mut self, length: usize) -> Range<usize> {
        let (packet, now) = (&self.packet[..length], Instant::now());
        let (samples, complaint) = match self.rtp.take(packet, now) {
            Content::Bare => {
                let frames = (length / self.raw.frame_bytes()) as f64;
                let usual = self.packet_frames.get_or_insert(frames);
                *usual += (frames - *usual) / 16.0;
                (0..length, self.headers.take(packet))
            }
            Content::Unwanted => return 0..0,
            Content::Samples { place, lost_frames } => {
                self.packet_frames = None;
                self.lose(GapCause::Dropout, f64::from(lost_frames));
                (place, self.rtp.complaint(now))
            }
        };
        if complaint != self.complaint {
            self.complaint = complaint.clone();
            let _ = self.news.send(StreamPiece::Complaint(complaint));
        }
        // Half a frame would put every later sample out of step.
        samples.start..samples.end - samples.len() % self.raw.frame_bytes()
    }

    fn count_drops(&mut self, socket: &UdpSocket) {
        if let Some(count) = socket::dropped_packets(socket) {
            let more = count.wrapping_sub(std::mem::replace(&mut self.dropped_packets, count));
            self.lose(
                GapCause::Overflow,
                f64::from(more) * self.packet_frames.unwrap_or(0.0),
            );
        }
    }

    fn lose(&self, cause: GapCause, frames: f64) {
        if frames > 0.0 {
            let seconds = frames / f64::from(self.raw.format.rate_hz);
            let _ = self.news.send(StreamPiece::Loss(cause, seconds));
        }
    }
}

impl Read for PacketStream {
    fn read(&mut self, space: &mut [u8]) -> io::Result<usize> {
        use ErrorKind::{Interrupted, TimedOut, WouldBlock};
        while self.unread.is_empty()
            && let Some(socket) = self.socket.upgrade()
        {
            self.count_drops(&socket);
            match socket.recv(&mut self.packet) {
                Ok(length) => self.unread = self.unpack(length),
                Err(error) if matches!(error.kind(), WouldBlock | TimedOut | Interrupted) => {}
                Err(error) => return Err(error),
            }
        }
        let count = (&self.packet[self.unread.clone()]).read(space)?;
        self.unread.start += count;
        Ok(count)
    }
}
