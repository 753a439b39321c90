//! Plays a programme, with the transmitter keyed around each stretch of it.

pub mod procedure;
pub mod programme;
pub mod ptt;
mod purpose;
mod sender;

use std::process::Command;
use std::time::Duration;

pub use purpose::{Purpose, Refusal};
use sender::Sender;

use crate::audio::ChannelNumber;
use crate::audio::card;
use programme::{Programme, RateTooLow, Transmission};
use ptt::{Keyer, Ptt};

/// How a programme is sent.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The sound card's id or name; without one, the system's default.
    pub device: Option<String>,
    /// The only channel to sound on.
    pub channel: Option<ChannelNumber>,
    /// The peak level, full scale being 1.
    pub amplitude: f32,
    /// How the transmitter is keyed, if there is one.
    pub ptt: Option<Ptt>,
    /// Why.
    pub purpose: Option<Purpose>,
    /// Silence between keying and the signal.
    pub lead_seconds: f64,
    /// A tone just before the signal, for a VOX circuit to clip instead.
    pub vox_tone_seconds: f64,
    /// Silence between the signal and the release.
    pub tail_seconds: f64,
    /// The longest that one keying may last; without one, a little over its own length.
    pub time_cap: Option<Duration>,
}

impl Settings {
    /// How long the transmitter is keyed for `transmission`.
    pub fn keyed_seconds(&self, transmission: &Transmission) -> f64 {
        self.lead_seconds + self.vox_tone_seconds + transmission.seconds() + self.tail_seconds
    }
}

/// What a transmission is doing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    /// It starts to send for this many seconds.
    Sending(f64),
    /// It starts to wait, unkeyed, for this many seconds.
    Waiting(f64),
    /// It is this many seconds into either.
    At(f64),
    /// The card ran dry this many times in what was just sent.
    Dropouts(u64),
}

/// The person at the controls. Neither method may block: a transmitter may be on.
pub trait Operator {
    /// Whether to stop now.
    fn wants_to_stop(&self) -> bool;
    /// Hears how it is going.
    fn tell(&self, progress: Progress);
}

/// Why a programme was not sent to its end. The transmitter is released unless it says otherwise.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error("stopped")]
    Stopped,
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Rate(#[from] RateTooLow),
    #[error(transparent)]
    Card(#[from] card::Error),
    #[error(transparent)]
    Ptt(#[from] ptt::Error),
}

/// Sends `programme`. If there is a line to key, `guardian` is started as [`Keyer::start`] asks.
pub fn transmit(
    programme: &Programme,
    settings: &Settings,
    guardian: Command,
    operator: &dyn Operator,
) -> Result<(), Error> {
    if settings.ptt.is_some() || settings.purpose.is_some() {
        purpose::permit(programme, settings.purpose)?;
    }
    let mut sender = Sender::open(settings, operator)?;
    programme.check_rate(sender.rate_hz())?;
    // Only now, because merely opening a serial port keys some transmitters for a moment.
    if let Some(Ptt::Line(line)) = &settings.ptt {
        sender.attach(Keyer::start(line.clone(), guardian)?);
    }
    let sent = programme
        .transmissions()
        .try_for_each(|transmission| sender.send(&transmission));
    match sender.finish() {
        // Nothing matters more than a transmitter that may still be on.
        Err(stuck @ ptt::Error::Stuck { .. }) => Err(stuck.into()),
        _ => sent,
    }
}
