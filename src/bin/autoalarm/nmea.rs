//! Where `--nmea` sends DSC calls.

use std::fmt::Display;
use std::io::{self, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::str::FromStr;
use std::time::Duration;

use autoalarm::internal::Trouble;
use autoalarm::receive::{Event, Queued, Report, Sink};
use autoalarm::traffic::Received;

use crate::terminal;

const MOST_WAITING: usize = 10_000;
const CLOSE_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, PartialEq)]
pub enum NmeaTarget {
    Stdout,
    Udp(SocketAddr),
}

impl FromStr for NmeaTarget {
    type Err = Trouble;

    fn from_str(text: &str) -> Result<Self, Trouble> {
        const FORMS: &str =
            "give - for standard output, or udp:HOST:PORT, as in udp:127.0.0.1:10110";
        let address = match text.trim().split_once(':') {
            None if text.trim() == "-" => return Ok(Self::Stdout),
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("udp") => rest,
            _ => return Err(Trouble::new("it is nowhere to send NMEA", FORMS)),
        };
        let found = address.trim_start_matches("//").to_socket_addrs();
        // Plotters listen on IPv4, and `localhost` may name ::1 first.
        let found = found.map_err(|error| Trouble::new(error, FORMS))?;
        let best = found
            .filter(|it| it.port() != 0)
            .min_by_key(SocketAddr::is_ipv6);
        best.map(Self::Udp)
            .ok_or_else(|| Trouble::new("it has no port", FORMS))
    }
}

/// The sentences of a DSC call that passed its check, or nothing.
fn sentences(report: &Report) -> String {
    if let Event::Message(message) = &report.event
        && let Received::Dsc(dsc) = message.received()
    {
        return dsc.call.to_nmea().unwrap_or_default();
    }
    String::new()
}

pub fn print(report: &Report) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(sentences(report).as_bytes())?;
    stdout.flush()
}

/// Sends a datagram for each sentence, from a thread of its own.
pub struct NmeaSocket {
    sender: Sink<String>,
}

impl NmeaSocket {
    pub fn open(to: SocketAddr) -> Result<Self, Trouble> {
        let cannot_send = move |cause: &dyn Display| {
            Trouble::new(
                format!("cannot send NMEA to {to}: {cause}"),
                "check the network and the address",
            )
        };
        let socket = bind_for(to).map_err(|error| cannot_send(&error))?;
        let send = move |queued: Queued<String>| match queued {
            Queued::Item(sentence) => {
                if let Err(error) = socket.send_to(sentence.as_bytes(), to) {
                    terminal::warn(cannot_send(&error));
                }
            }
            Queued::Dropped(count) => {
                terminal::warn(cannot_send(&format!("{count} sentences were dropped")))
            }
            Queued::Idle => {}
        };
        let sender = Sink::spawn(MOST_WAITING, CLOSE_PATIENCE, send);
        Ok(Self { sender })
    }

    pub fn tell(&self, report: &Report) {
        for sentence in sentences(report).split_inclusive('\n') {
            self.sender.send(sentence.to_owned());
        }
    }
}

fn bind_for(to: SocketAddr) -> io::Result<UdpSocket> {
    let socket = match to {
        SocketAddr::V4(_) => UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0))?,
        SocketAddr::V6(_) => UdpSocket::bind((Ipv6Addr::UNSPECIFIED, 0))?,
    };
    // A boat's instruments often share a broadcast address.
    socket.set_broadcast(true)?;
    Ok(socket)
}
