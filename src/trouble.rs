//! An error or a warning as data: its cause, and what can be done about it.

use std::sync::OnceLock;
use std::{fmt, io};

/// What parts the cause from the remedy in an error's text, and in a fault's `reason`.
const HINT: &str = "\nhint: ";

/// A program's own words for a remedy, or `None` for the library's.
type Wording = Box<dyn Fn(&Remedy) -> Option<String> + Send + Sync>;

static WORDING: OnceLock<Wording> = OnceLock::new();

/// Has this process word remedies in its own terms, such as flags. Like a locale it is set once,
/// and so reaches the warnings and faults that the API gives as text.
pub fn word_remedies(wording: impl Fn(&Remedy) -> Option<String> + Send + Sync + 'static) {
    WORDING.get_or_init(|| Box::new(wording));
}

/// Something that is wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trouble {
    /// What it is. It may quote anything that a user gave, so it is never searched or reworded.
    pub cause: String,
    /// The ways to mend it, of which any one will do.
    pub remedies: Vec<Remedy>,
}

/// A next step. Each that changes a setting has a variant, since only the caller knows what its
/// user calls that setting.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each one's wording says it")]
pub enum Remedy {
    /// One that is the same for every caller.
    Step(String),
    /// A shell command that converts a recording: the words before its output, and those after.
    Convert(String, &'static str),
    StateRawFormat,
    CheckRawFormat,
    /// A sample format, a count of channels, and whether they are IQ.
    TryRaw(Option<String>, Option<usize>, bool),
    StateSampleRate,
    StateIq,
    StateAudio,
    StateCentre,
    StateTimeZone,
    JoinFiles,
    UseAllChannels,
    ChooseChannel(String),
    MeasurePart,
    ListCards,
    ChooseCard,
    StateSquelch,
    RaiseSilenceLimit,
    /// The purposes that would do, and when.
    StatePurpose(String),
    UseDummyLoad,
    KeepWithinRules,
    LeaveOutPractice,
    ChooseKeying,
    RaiseTimeCap,
    LeaveOutAlarm,
    RecordVoice,
    NameSender,
    NameCasualty,
    StateMmsi,
    StateCasualtyMmsi,
}

impl Trouble {
    /// With one remedy, which may be given as text.
    pub fn new(cause: impl fmt::Display, remedy: impl Into<Remedy>) -> Self {
        Self::bare(cause).or(remedy)
    }

    /// With no remedy.
    pub fn bare(cause: impl fmt::Display) -> Self {
        let (cause, remedies) = (cause.to_string(), Vec::new());
        Self { cause, remedies }
    }

    /// Adds another way to mend it.
    pub fn or(mut self, remedy: impl Into<Remedy>) -> Self {
        self.remedies.push(remedy.into());
        self
    }

    /// Says before the cause what it is about.
    pub fn about(mut self, subject: impl fmt::Display) -> Self {
        self.cause = format!("{subject}: {}", self.cause);
        self
    }

    /// The remedies in one line, if there are any.
    pub fn hint(&self) -> Option<String> {
        let steps = Vec::from_iter(self.remedies.iter().map(Remedy::to_string));
        (!steps.is_empty()).then(|| steps.join(", or ").replace('\n', "\\n"))
    }

    /// Reads back its text, where the API gives only that: a fault's `reason`, a hook's warning.
    pub fn from_text(text: &str) -> Self {
        match text.rsplit_once(HINT) {
            Some((cause, hint)) => Self::new(cause, hint),
            None => Self::bare(text),
        }
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)?;
        self.hint().map_or(Ok(()), |it| write!(f, "{HINT}{it}"))
    }
}

impl std::error::Error for Trouble {}

/// An error that knows its cause and its remedies.
pub trait Explain {
    /// Those, apart.
    fn explain(&self) -> Trouble;
}

impl<E: Explain> From<E> for Trouble {
    fn from(error: E) -> Self {
        error.explain()
    }
}

impl Explain for io::Error {
    fn explain(&self) -> Trouble {
        Trouble::bare(self)
    }
}

impl Explain for String {
    fn explain(&self) -> Trouble {
        Trouble::bare(self)
    }
}

impl<T: Into<String>> From<T> for Remedy {
    fn from(step: T) -> Self {
        Self::Step(step.into())
    }
}

impl fmt::Display for Remedy {
    #[rustfmt::skip]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(words) = WORDING.get().and_then(|wording| wording(self)) {
            return f.write_str(&words);
        }
        f.write_str(match self {
            Self::Step(step) => step,
            Self::Convert(before, after) => return write!(f, "{before} converted.wav{after}"),
            Self::StateRawFormat => "for samples with no header, state their format and rate",
            Self::CheckRawFormat => "check the stated format, rate and number of channels",
            Self::TryRaw(format, count, is_iq) => {
                let format = format.iter().map(|it| format!("the format {it}"));
                let count = count.map(|it| format!("{it} channels"));
                let words = Vec::from_iter(format.chain(count).chain(is_iq.then(|| "IQ".into())));
                return write!(f, "try {}", words.join(" and "));
            }
            Self::StateSampleRate => "state its sample rate",
            Self::StateIq => "if it is IQ, state that",
            Self::StateAudio => "if it is audio, do not state that it is IQ",
            Self::StateCentre => "state the right centre",
            Self::StateTimeZone => "state the time zone",
            Self::JoinFiles => "join them in the scan",
            Self::UseAllChannels => "choose no channel, to use them all",
            Self::ChooseChannel(number) => return write!(f, "choose channel {number}"),
            Self::MeasurePart => "measure that part by itself",
            Self::ListCards => "this machine may have no sound card for that; list those that it has",
            Self::ChooseCard => "name one of these",
            Self::StateSquelch => "state that there is a squelch, if that does this",
            Self::RaiseSilenceLimit => "raise the silence limit",
            Self::StatePurpose(which) => return write!(f, "state the purpose {which}"),
            Self::UseDummyLoad => "connect a dummy load and state the purpose dummy-load",
            Self::KeepWithinRules => "keep within the rules",
            Self::LeaveOutPractice => "send the signal as it is",
            Self::ChooseKeying => "choose a way of keying",
            Self::RaiseTimeCap => "raise the time cap",
            Self::LeaveOutAlarm => "send the message without its alarm",
            Self::RecordVoice => "record the script's words, and send that recording",
            Self::NameSender => "give the sender a call sign or a name",
            Self::NameCasualty => "give the casualty a call sign or a name",
            Self::StateMmsi => "give the sender its MMSI",
            Self::StateCasualtyMmsi => "give the casualty its MMSI",
        })
    }
}
