//! Keys a transmitter through rigctld or a serial line.
//!
//! Two processes watch each other. The [`guardian`] alone touches the transmitter, and releases it
//! when the program dies, falls silent or overruns its time. The [`Keyer`], in the program, gives
//! the orders, and releases the transmitter itself when the guardian dies or falls silent.

pub mod guardian;
mod keyer;
mod protocol;
mod rigctld;
mod serial;
mod switch;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub use keyer::Keyer;
pub use protocol::{Answer, Order};

/// How a transmitter is keyed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ptt {
    /// By the sound itself.
    Vox,
    /// By us.
    Line(Line),
}

/// A way of keying that we control.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Line {
    /// Hamlib's daemon.
    Rigctld {
        /// `HOST:PORT`.
        address: String,
    },
    /// A control line of a serial port.
    Serial {
        /// The port's path.
        port: String,
        /// Which of its lines.
        pin: Pin,
        /// The line is low to transmit.
        inverted: bool,
    },
}

/// The output lines of a serial port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pin {
    /// Request to send.
    Rts,
    /// Data terminal ready.
    Dtr,
}

/// What went wrong with keying.
#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error("expected rigctld:HOST:PORT, rts:PORT, dtr:PORT or vox")]
    Syntax,
    #[error("cannot use {line}: {cause}\nhint: {}", line.advice())]
    Unreachable { line: Line, cause: String },
    #[error("keying failed, so nothing more was sent: {line}: {cause}\nhint: {}", line.advice())]
    NotKeyed { line: Line, cause: String },
    #[error(
        "cannot read the dial from {line}, so it may be on a distress frequency: {cause}\nhint: check that rigctld reaches the rig"
    )]
    NoDial { line: Line, cause: String },
    #[error(
        "THE TRANSMITTER MAY STILL BE KEYED: {line} did not confirm its release: {cause}\nhint: SWITCH THE TRANSMITTER OFF NOW, then check its connection"
    )]
    Stuck { line: Line, cause: String },
    #[error("the transmission was cut short at its time cap\nhint: raise --time-cap, or send less")]
    TimeCap,
    #[error(
        "the transmission was cut short, because this program was suspended or stalled\nhint: send it again"
    )]
    Stalled,
    #[error(
        "the transmission was cut short, because the process that guards the transmitter {0}\nhint: send it again"
    )]
    Guardian(String),
}

impl Line {
    fn advice(&self) -> &'static str {
        match self {
            Self::Rigctld { .. } => {
                "check that rigctld is running there, and that its -P option says how the rig is keyed: -P RIG for a CAT command or the dummy rig"
            }
            Self::Serial { .. } => {
                "check that it is a serial port, and that this user is in the group \"dialout\""
            }
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rigctld { address } => write!(f, "rigctld at {address}"),
            Self::Serial { port, pin, .. } => match pin {
                Pin::Rts => write!(f, "RTS on {port}"),
                Pin::Dtr => write!(f, "DTR on {port}"),
            },
        }
    }
}

impl FromStr for Ptt {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (method, place) = text.split_once(':').unwrap_or((text, ""));
        let serial = |pin| Line::Serial {
            port: place.to_owned(),
            pin,
            inverted: false,
        };
        let line = match (method.to_ascii_lowercase().as_str(), place) {
            ("vox", "") => return Ok(Self::Vox),
            (_, "") => return Err(Error::Syntax),
            ("rts", _) => serial(Pin::Rts),
            ("dtr", _) => serial(Pin::Dtr),
            ("rigctld", _) if is_host_and_port(place) => Line::Rigctld {
                address: place.to_owned(),
            },
            _ => return Err(Error::Syntax),
        };
        Ok(Self::Line(line))
    }
}

fn is_host_and_port(text: &str) -> bool {
    text.rsplit_once(':')
        .is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_keying_is_understood() {
        assert_eq!("VOX".parse(), Ok(Ptt::Vox));
        for (text, meaning) in [
            ("rigctld:[::1]:4532", "rigctld at [::1]:4532"),
            (
                "rts:/dev/serial/by-path/usb-0:1",
                "RTS on /dev/serial/by-path/usb-0:1",
            ),
            ("dtr:COM3", "DTR on COM3"),
        ] {
            assert!(matches!(text.parse(), Ok(Ptt::Line(line)) if line.to_string() == meaning));
        }
    }

    #[test]
    fn no_host_or_port_is_ever_assumed() {
        for text in [
            "",
            "rigctld",
            "rigctld:host",
            "rigctld::1",
            "rigctld:h:99999",
            "rts:",
            "vox:1",
        ] {
            assert_eq!(text.parse::<Ptt>(), Err(Error::Syntax), "{text}");
        }
    }
}
