//! How a message is to be sent.

use crate::synth::TwoTone;
use crate::traffic::dsc::Band;
use crate::traffic::morse::Keyer;
use crate::transmit::speech::Speech;

/// What carries a message.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Method {
    /// Morse, after the dashes.
    Morse(Keyer),
    /// The voice of espeak-ng, after the two tones.
    Voice,
    /// The call and the message as someone spoke them, after the two tones.
    Recording(Speech),
    /// A digital selective call.
    Dsc(Band),
    /// Telex.
    Telex,
}

/// What the rules leave to the sender. Each applies only to the messages that an alarm announces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProcedureOptions {
    /// Whether to leave out the alarm, and the wait that follows it.
    pub immediate: bool,
    /// The length of the two tones, 30 to 60 s. The default is 45 s.
    pub alarm_seconds: f64,
    /// Whether they end with a coast station's steady tone.
    pub coast_station: bool,
    /// Whether a relay in Morse waits after its alarm, as 80.324(d) allows.
    pub relay_waits: bool,
}

impl Default for ProcedureOptions {
    fn default() -> Self {
        Self {
            immediate: false,
            alarm_seconds: TwoTone::default().seconds,
            coast_station: false,
            relay_waits: false,
        }
    }
}
