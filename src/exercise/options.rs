//! What an instructor chooses, and why an exercise may not be made.

use super::background::Background;
use crate::channel::Fading;
use crate::traffic::message::{CallForm, Incident, Response, Station, Time};
use crate::transmit::{ProcedureError, SpeechError};
use crate::trouble::{Explain, Trouble};

/// The facts that are pinned. Whatever is left out is invented.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Facts {
    /// The ship in distress.
    pub casualty: Station,
    /// What has happened to it.
    pub incident: Incident,
    /// The station that takes control.
    pub coast: Station,
    /// The ship that comes to help.
    pub rescuer: Station,
    /// What that ship says of itself.
    pub response: Response,
    /// When the distress traffic ends.
    pub end_time: Option<Time>,
}

/// What all the variants of an exercise share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExerciseOptions {
    /// Chooses all that is invented.
    pub seed: u64,
    /// The facts that are not.
    pub facts: Facts,
    /// In Morse, the words a minute of the fastest station. With none, it is by voice.
    pub morse_wpm: Option<f64>,
    /// How stations name themselves by voice.
    pub call_form: CallForm,
    /// Whether to leave out the alarms, and the wait that follows one.
    pub immediate: bool,
    /// The casualty's power over the noise in 3 kHz. The other stations are stronger.
    pub snr_db: f64,
    /// Each station fades on its own.
    pub fading: Option<Fading>,
    /// Crashes of static in the noise.
    pub crashes_per_second: f64,
    /// Takes the place of the noise.
    pub background: Option<Background>,
}

impl ExerciseOptions {
    /// An incident by voice, with its alarms and every fact invented, on a steady path.
    pub fn new(seed: u64, snr_db: f64) -> Self {
        Self {
            seed,
            facts: Facts::default(),
            morse_wpm: None,
            call_form: CallForm::Gmdss,
            immediate: false,
            snr_db,
            fading: None,
            crashes_per_second: 0.0,
            background: None,
        }
    }
}

/// Why an exercise cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says it")]
pub enum ExerciseError {
    #[error(transparent)]
    Procedure(#[from] ProcedureError),
    #[error(transparent)]
    Speech(#[from] SpeechError),
}

impl Explain for ExerciseError {
    fn explain(&self) -> Trouble {
        match self {
            Self::Procedure(error) => error.explain(),
            Self::Speech(error) => error.explain(),
        }
    }
}
