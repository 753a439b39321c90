//! How a programme is played.

use std::process::Command;
use std::time::Duration;

use super::programme::Over;
use super::ptt::Ptt;
use super::purpose::Purpose;
use crate::audio::ChannelNumber;

/// How a programme is played. By default it goes to the system's sound card, and keys nothing.
#[derive(Debug)]
#[non_exhaustive]
pub struct PlayOptions {
    /// The sound card's id or name; without one, the system's default.
    pub device: Option<String>,
    /// The only channel to sound on; without one, all of them.
    pub channel: Option<ChannelNumber>,
    /// The peak level, full scale being 1. The default is 0.5.
    pub amplitude: f32,
    /// How the transmitter is keyed, if there is one.
    pub ptt: Option<Ptt>,
    /// Why it is keyed. Only a test tone may be sent without a purpose.
    pub purpose: Option<Purpose>,
    /// Starts the process that releases the transmitter if this one dies: usually this same
    /// program, with an argument that makes it call [`run_guardian`](super::ptt::run_guardian).
    /// [`Ptt::Line`] needs it.
    pub guardian: Option<Command>,
    /// Silence between keying and the signal. The default is 0.3 s.
    pub lead: Duration,
    /// A tone just before the signal, for a VOX circuit to clip instead. The default is none.
    pub vox_tone: Duration,
    /// Silence between the signal and the release. The default is 0.1 s.
    pub tail: Duration,
    /// The longest that one keying may last; without one, 5 s more than it should take.
    pub time_cap: Option<Duration>,
}

impl Default for PlayOptions {
    fn default() -> Self {
        Self {
            device: None,
            channel: None,
            amplitude: 0.5,
            ptt: None,
            purpose: None,
            guardian: None,
            lead: Duration::from_millis(300),
            vox_tone: Duration::ZERO,
            tail: Duration::from_millis(100),
            time_cap: None,
        }
    }
}

impl PlayOptions {
    /// How long the transmitter is keyed for `over`.
    pub(super) fn keyed_seconds(&self, over: &Over) -> f64 {
        let around = [self.lead, self.vox_tone, self.tail];
        over.seconds() + around.iter().map(Duration::as_secs_f64).sum::<f64>()
    }
}
