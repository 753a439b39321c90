//! Makes a signal or a message into a [`Programme`] and, with the `ptt` feature, plays it on a sound
//! card with a transmitter keyed around it.
//!
//! **These are real distress signals, and sending one without cause is unlawful.**
//!
//! ```
//! use autoalarm::transmit::{Content, Programme};
//!
//! let alarm = autoalarm::synth::radiotelephone(30.0)?;
//! let programme = Programme::new(Content::Radiotelephone, alarm);
//! assert_eq!(programme.samples(8000).count(), 240_000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Procedure`] makes the programme for a message, with its alarm, waits and repeats.
//! `examples/play.rs` plays a signal and keys a rig.

mod compressor;
mod hiss;
mod procedure;
mod programme;
mod speech;

pub use procedure::{Method, Procedure, ProcedureError, ProcedureOptions};
pub use programme::{Content, Programme, ToneOutOfBand};
pub use speech::{Speech, SpeechError};
pub(crate) use {
    compressor::mean_power,
    procedure::{practice::SentStep, script::minutes_and_seconds},
    speech::{Voice, read_mono},
};

#[cfg(feature = "ptt")]
mod distress_frequencies;
#[cfg(feature = "ptt")]
mod options;
#[cfg(feature = "ptt")]
mod player;
#[cfg(feature = "ptt")]
mod progress;
#[cfg(feature = "ptt")]
pub mod ptt;
#[cfg(feature = "ptt")]
mod purpose;

#[cfg(feature = "ptt")]
pub use {
    options::PlayOptions,
    player::{PlayError, play},
    progress::{PlayWarning, Progress},
    purpose::{Purpose, Refusal},
};
