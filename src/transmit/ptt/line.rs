//! The ways of keying a transmitter.

use std::fmt;
use std::str::FromStr;

use crate::quantity::ParseError;

/// How a transmitter is keyed. It parses from `rigctld:HOST:PORT`, `rts:PORT`, `dtr:PORT` or `vox`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ptt {
    /// By the sound itself.
    Vox,
    /// By us, which needs a guardian.
    Line(PttLine),
}

/// A way of keying that we control. Parse a [`Ptt`] to make one, then change what the text cannot say:
///
/// ```
/// use autoalarm::transmit::ptt::{Ptt, PttLine};
///
/// let mut ptt: Ptt = "rts:/dev/ttyUSB0".parse()?;
/// if let Ptt::Line(PttLine::Serial { inverted, .. }) = &mut ptt {
///     *inverted = true;
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PttLine {
    /// Hamlib's daemon.
    #[non_exhaustive]
    Rigctld {
        /// `HOST:PORT`.
        address: String,
        /// Where the rig is to take its audio from.
        input: RigInput,
    },
    /// A control line of a serial port.
    #[non_exhaustive]
    Serial {
        /// The port's path.
        port: String,
        /// Which of its lines.
        pin: SerialPin,
        /// The line is low to transmit.
        inverted: bool,
    },
}

/// The audio inputs of a rig.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RigInput {
    /// The microphone socket.
    Mic,
    /// The rear socket, or the rig's own USB sound card.
    Data,
}

/// The output lines of a serial port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SerialPin {
    /// Request to send.
    Rts,
    /// Data terminal ready.
    Dtr,
}

impl fmt::Display for PttLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rigctld { address, .. } => write!(f, "rigctld at {address}"),
            Self::Serial { port, pin, .. } => match pin {
                SerialPin::Rts => write!(f, "RTS on {port}"),
                SerialPin::Dtr => write!(f, "DTR on {port}"),
            },
        }
    }
}

impl FromStr for Ptt {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let refusal = || {
            ParseError::new(
                "it is not a way of keying",
                "give rigctld:HOST:PORT, rts:PORT, dtr:PORT or vox",
            )
        };
        let (method, place) = text.split_once(':').unwrap_or((text, ""));
        let serial = |pin| PttLine::Serial {
            port: place.to_owned(),
            pin,
            inverted: false,
        };
        let line = match (method.to_ascii_lowercase().as_str(), place) {
            ("vox", "") => return Ok(Self::Vox),
            (_, "") => return Err(refusal()),
            ("rts", _) => serial(SerialPin::Rts),
            ("dtr", _) => serial(SerialPin::Dtr),
            ("rigctld", _) if is_host_and_port(place) => PttLine::Rigctld {
                address: place.to_owned(),
                input: RigInput::Mic,
            },
            _ => return Err(refusal()),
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
            assert!(text.parse::<Ptt>().is_err(), "{text}");
        }
    }
}
