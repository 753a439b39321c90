//! Distress messages: their words, and their Morse, DSC and telex forms.
//!
//! A [`Message`](message::Message) holds the facts. [`dsc`], [`morse`] and [`telex`] turn it into a
//! signal, and a [`MessageReader`] reads all three out of audio.
//!
//! ```
//! use autoalarm::traffic::message::{Form, Incident, Message, MessageKind, Station, Wording};
//! use autoalarm::traffic::{MessageReader, Mode, morse::Keyer};
//!
//! let mut from = Station::default();
//! from.call_sign = Some("WXY1".parse()?);
//! let words = Message::new(from, Form::Distress(Incident::default())).words(Wording::Morse)?;
//! let signal = Keyer::for_distress(16.0, 800.0)?.key(&words.call.join(" "))?;
//!
//! let mut reader = MessageReader::new(8000, &[Mode::Morse])?;
//! let mut received = reader.process(&signal.samples(8000).collect::<Vec<_>>());
//! received.extend(reader.finish());
//! assert_eq!(received[0].text(), "SOS SOS SOS DE WXY1 WXY1 WXY1");
//! assert_eq!(received[0].kind(), Some(MessageKind::Distress));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decoder;
pub mod dsc;
mod error;
mod fsk;
pub mod message;
pub mod morse;
mod received;
pub mod telex;

pub use decoder::*;
pub use error::ComposeError;
pub use received::{Mode, Received};
