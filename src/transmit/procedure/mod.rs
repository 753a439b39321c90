//! Turns a message into the steps that send it: alarm, waits, call and words.

mod options;
pub(super) mod practice;
pub(super) mod script;

pub use options::{Method, ProcedureOptions};

use super::programme::{Content, Part, Programme};
use super::speech::{self, Speech, SpeechError, Voice};
use crate::synth::{self, Sequence};
use crate::traffic::message::{Message, MessageKind, Wording, Words};
use crate::traffic::morse::Keyer;
use crate::traffic::{ComposeError, dsc, telex};
use crate::trouble::{Explain, Remedy, Trouble};
use crate::typography::plain;

/// 80.318(b), 80.319(a)(2) and 80.324(d): time for operators woken by the alarm to reach their sets.
const WAIT_SECONDS: f64 = 120.0;
/// 80.319(a)(5): within the 10 to 15 s allowed.
const BEARING_DASH_SECONDS: f64 = 12.0;
/// Between steps. It is longer than any word space, and than any space within the alarm.
const PAUSE_SECONDS: f64 = 2.0;

/// Why a message cannot be sent in the way that was asked.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name says it")]
pub enum ProcedureError {
    #[error(transparent)]
    Compose(#[from] ComposeError),
    Alarm(synth::Error),
}

impl Explain for ProcedureError {
    fn explain(&self) -> Trouble {
        match self {
            Self::Compose(error) => error.explain(),
            Self::Alarm(error) => {
                Trouble::new(error, "keep to that range").or(Remedy::LeaveOutAlarm)
            }
        }
    }
}

const WAIT: Step = Step {
    title: "Listen, with the transmitter released",
    words: Vec::new(),
    sound: Some(Part::Wait(WAIT_SECONDS)),
};

/// One line of the timeline.
#[derive(Clone, Debug)]
struct Step {
    title: &'static str,
    /// What is keyed or said, one phrase a line.
    words: Vec<String>,
    /// `None` while the words have yet to be spoken.
    sound: Option<Part>,
}

impl Step {
    fn new(title: &'static str, words: Vec<String>, sequence: Sequence) -> Self {
        let sound = Some(Part::Tones(sequence));
        Self {
            title,
            words,
            sound,
        }
    }

    fn keyed(title: &'static str, phrases: &[String], keyer: Keyer) -> Result<Self, ComposeError> {
        let text = phrases.join(" ");
        Ok(Self::new(title, vec![text.clone()], keyer.key(&text)?))
    }

    fn is_wait(&self) -> bool {
        self.sound.as_ref().is_some_and(Part::is_wait)
    }

    fn sound(&self, voice: Voice) -> Result<Part, SpeechError> {
        match &self.sound {
            Some(sound) => Ok(sound.clone()),
            None => speech::speak(&self.words, voice).map(Part::Speech),
        }
    }
}

/// Everything that sending one message involves, to be printed as a script or made a programme.
///
/// ```
/// use autoalarm::traffic::message::{Form, Incident, Message, Station};
/// use autoalarm::traffic::morse::Keyer;
/// use autoalarm::transmit::{Method, Procedure, ProcedureOptions};
///
/// let mut ship = Station::default();
/// ship.call_sign = Some("WXY1".parse()?);
/// let message = Message::new(ship, Form::Distress(Incident::default()));
/// let morse = Method::Morse(Keyer::for_distress(12.0, 800.0)?);
///
/// let procedure = Procedure::new(&message, morse, &ProcedureOptions::default())?;
/// assert!(procedure.script().concat().contains("SOS SOS SOS DE WXY1"));
/// let programme = procedure.programme()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Procedure {
    content: Content,
    steps: Vec<Step>,
    /// The step from which a repetition starts.
    repeats_from: usize,
    /// How long to listen before each repetition, if there are any.
    repeat_seconds: Option<f64>,
}

impl Procedure {
    /// The steps that the rules lay down for `message`.
    pub fn new(
        message: &Message,
        method: Method,
        options: &ProcedureOptions,
    ) -> Result<Self, ProcedureError> {
        let kind = message.kind();
        let has_alarm = kind.follows_an_alarm() && !options.immediate;
        let is_voice = matches!(method, Method::Voice | Method::Recording(_));
        let two_tones = || has_alarm.then(|| voice_opening(options));
        let (opening, main) = match method {
            Method::Morse(keyer) => {
                let words = message.words(Wording::Morse)?;
                let opening =
                    has_alarm.then(|| morse_opening(kind, &words, keyer, options.relay_waits));
                (opening, morse_steps(message, &words, keyer)?)
            }
            Method::Voice => (two_tones(), vec![voice_step(message, None)?]),
            Method::Recording(speech) => (two_tones(), vec![voice_step(message, Some(speech))?]),
            Method::Dsc(band) => (None, vec![dsc_step(message, band)?]),
            Method::Telex => {
                let Words { call, body } = message.words(Wording::Telex)?;
                let text = [call.join(" "), body.join("\n")].join("\n");
                (None, vec![telex_step(&text)?])
            }
        };
        let opening = opening.transpose()?.unwrap_or_default();
        // 80.320(e) and 80.324(c) want the alarm every time. 80.319(c) wants only call and message.
        let repeats_alarm = kind == MessageKind::Relay || kind == MessageKind::Distress && is_voice;
        Ok(Self {
            content: Content::Message(kind),
            repeats_from: if repeats_alarm { 0 } else { opening.len() },
            steps: [opening, main].concat(),
            repeat_seconds: None,
        })
    }

    /// Any words, in Morse.
    pub fn morse_text(text: &str, keyer: Keyer) -> Result<Self, ProcedureError> {
        let sequence = keyer.key(text)?.gap(keyer.word_space_seconds());
        Ok(Self::free_text(Step::new("Morse", lines(text), sequence)))
    }

    /// Any words, by telex.
    pub fn telex_text(text: &str) -> Result<Self, ProcedureError> {
        telex_step(text).map(Self::free_text)
    }

    fn free_text(step: Step) -> Self {
        Self {
            content: Content::FreeText,
            steps: vec![step],
            repeats_from: 0,
            repeat_seconds: None,
        }
    }

    /// Repeats until stopped, listening this long each time; or, with `None`, sends once.
    #[must_use]
    pub fn repeating(mut self, repeat_seconds: Option<f64>) -> Self {
        self.repeat_seconds = repeat_seconds;
        self
    }

    /// Makes the audio, running espeak-ng for any words that have no recording.
    pub fn programme(&self) -> Result<Programme, SpeechError> {
        let (mut parts, mut repeat) = (Vec::new(), Vec::new());
        repeat.extend(self.repeat_seconds.map(Part::Wait));
        for (index, (step, pause)) in self.steps_and_pauses().enumerate() {
            let first = parts.len();
            parts.push(step.sound(Voice::USUAL)?);
            parts.extend((pause > 0.0).then(|| Part::Tones(Sequence::new().gap(pause))));
            if self.repeat_seconds.is_some() && index >= self.repeats_from {
                repeat.extend_from_slice(&parts[first..]);
            }
        }
        Ok(Programme::from_parts(self.content, parts, repeat))
    }

    /// Each step, and the seconds of silence after it with the transmitter still keyed.
    fn steps_and_pauses(&self) -> impl Iterator<Item = (&Step, f64)> {
        self.steps.iter().enumerate().map(|(index, step)| {
            let releases = step.is_wait() || self.steps.get(index + 1).is_none_or(Step::is_wait);
            (step, if releases { 0.0 } else { PAUSE_SECONDS })
        })
    }
}

fn morse_opening(
    kind: MessageKind,
    words: &Words,
    keyer: Keyer,
    relay_waits: bool,
) -> Result<Vec<Step>, ProcedureError> {
    let alarm = synth::radiotelegraph(keyer.pitch_hz).map_err(ProcedureError::Alarm)?;
    let mut steps = vec![Step::new("Radiotelegraph alarm", Vec::new(), alarm)];
    if kind == MessageKind::Distress {
        steps.push(Step::keyed("Call", &words.call, keyer)?);
    }
    if kind != MessageKind::Relay || relay_waits {
        steps.push(WAIT);
    }
    Ok(steps)
}

fn morse_steps(message: &Message, words: &Words, keyer: Keyer) -> Result<Vec<Step>, ComposeError> {
    let mut steps = vec![Step::keyed("Call", &words.call, keyer)?];
    if !words.body.is_empty() {
        steps.push(Step::keyed("Message", &words.body, keyer)?);
    }
    if message.kind() == MessageKind::Distress {
        let dash = Sequence::keyed(keyer.pitch_hz, BEARING_DASH_SECONDS);
        let dashes = dash.clone().gap(PAUSE_SECONDS).then(&dash);
        let title = "Two dashes, for direction finding";
        steps.push(Step::new(title, Vec::new(), dashes));
        let identity = Wording::Morse.identity(&message.from);
        steps.push(Step::keyed("Call sign", identity.as_slice(), keyer)?);
    }
    // A reader cannot tell that the last sign is whole until it has heard the space after it.
    if let Some(Part::Tones(last)) = steps.last_mut().and_then(|step| step.sound.as_mut()) {
        *last = std::mem::take(last).gap(keyer.word_space_seconds());
    }
    Ok(steps)
}

fn voice_opening(options: &ProcedureOptions) -> Result<Vec<Step>, ProcedureError> {
    let mut alarm = synth::radiotelephone(options.alarm_seconds).map_err(ProcedureError::Alarm)?;
    if options.coast_station {
        alarm = alarm.then(&synth::coast_station_tail());
    }
    Ok(vec![Step::new("Radiotelephone alarm", Vec::new(), alarm)])
}

fn voice_step(message: &Message, recording: Option<Speech>) -> Result<Step, ProcedureError> {
    let words = match message.words(Wording::Voice) {
        Ok(Words { call, body }) => [call, body].concat(),
        // A recording names its own stations.
        Err(_) if recording.is_some() => Vec::new(),
        Err(unnamed) => return Err(unnamed.into()),
    };
    let title = match recording {
        Some(_) => "The recording",
        None => "Say, slowly and distinctly",
    };
    let sound = recording.map(Part::Speech);
    Ok(Step {
        title,
        words,
        sound,
    })
}

fn dsc_step(message: &Message, band: dsc::Band) -> Result<Step, ProcedureError> {
    let call = dsc::Call::from_message(message, band)?;
    let (fields, signal) = (call.script(band), call.sequence(band));
    Ok(Step::new("Digital selective call", fields, signal))
}

fn telex_step(text: &str) -> Result<Step, ProcedureError> {
    let signal = telex::sequence(&plain(text))?;
    Ok(Step::new("Telex", lines(text), signal))
}

fn lines(text: &str) -> Vec<String> {
    plain(text).lines().map(str::to_uppercase).collect()
}

#[cfg(all(test, feature = "ptt"))]
mod tests {
    use super::*;
    use crate::traffic::message::{Form, Incident, Station};

    #[test]
    fn the_transmitter_is_released_for_every_wait() {
        let from = Station {
            call_sign: "KX7".parse().ok(),
            ..Station::default()
        };
        let message = Message::new(from, Form::Distress(Incident::default()));
        let method = Method::Morse(Keyer::for_distress(16.0, 800.0).unwrap());
        let procedure = Procedure::new(&message, method, &ProcedureOptions::default()).unwrap();
        let programme = procedure.repeating(Some(30.0)).programme().unwrap();
        let overs = Vec::from_iter(programme.overs().take(4));
        let waits = Vec::from_iter(overs.iter().map(|over| over.wait_seconds));
        assert_eq!(waits, [0.0, 120.0, 30.0, 30.0]);
        // A repetition is the call and all after it.
        assert_eq!(overs[3].seconds(), overs[1].seconds());
    }
}
