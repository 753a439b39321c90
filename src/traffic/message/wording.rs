//! How each mode words the signals, and says call signs, figures and positions.

use super::form::Station;
use super::position::{Angle, Position};
use super::respell::respell;
use super::time::Time;

/// The modes that carry words. DSC carries symbols instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wording {
    /// Radiotelegraphy: SOS, DE and the like.
    Morse,
    /// Radiotelephony: MAYDAY and THIS IS, with call signs and figures spelled out.
    Voice,
    /// Direct-printing telegraphy.
    Telex,
}

/// The fixed words of 80.314 to 80.329 in one mode.
pub(super) struct Signals {
    pub distress: &'static str,
    pub relay: &'static str,
    pub urgency: &'static str,
    pub safety: &'static str,
    pub this_is: &'static str,
    pub received: &'static str,
    pub all_stations: &'static str,
    pub hello_all: &'static str,
    pub silence: &'static str,
    pub normal_working: &'static str,
    pub limited_working: &'static str,
}

const MORSE: Signals = Signals {
    distress: "SOS",
    relay: "DDD SOS SOS SOS DDD",
    urgency: "XXX",
    safety: "TTT",
    this_is: "DE",
    received: "RRR",
    all_stations: "CQ",
    hello_all: "CQ",
    silence: "QRT",
    normal_working: "QUM",
    // 80.326 has no Morse form for this; QUZ is the Radio Regulations', as recalled.
    limited_working: "QUZ",
};

const VOICE: Signals = Signals {
    distress: "MAYDAY",
    relay: "MAYDAY RELAY, MAYDAY RELAY, MAYDAY RELAY",
    urgency: "PAN PAN",
    safety: "SECURITE",
    this_is: "THIS IS",
    received: "RECEIVED",
    all_stations: "ALL STATIONS",
    hello_all: "HELLO ALL STATIONS",
    silence: "SEELONCE",
    normal_working: "SEELONCE FEENEE",
    limited_working: "PRU-DONCE",
};

/// 80.1117(d) fixes only the acknowledgement. The rest are the spoken signals as they are written.
const TELEX: Signals = Signals {
    distress: VOICE.distress,
    relay: "MAYDAY RELAY MAYDAY RELAY MAYDAY RELAY",
    urgency: VOICE.urgency,
    safety: VOICE.safety,
    silence: "SILENCE",
    normal_working: "SILENCE FINI",
    limited_working: "PRUDENCE",
    ..MORSE
};

const LETTERS: [&str; 26] = [
    "ALFA", "BRAVO", "CHARLIE", "DELTA", "ECHO", "FOXTROT", "GOLF", "HOTEL", "INDIA", "JULIETT",
    "KILO", "LIMA", "MIKE", "NOVEMBER", "OSCAR", "PAPA", "QUEBEC", "ROMEO", "SIERRA", "TANGO",
    "UNIFORM", "VICTOR", "WHISKEY", "X-RAY", "YANKEE", "ZULU",
];
const FIGURES: [&str; 10] = [
    "ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE",
];

/// Whether the word is a letter or a figure, as it is said.
#[cfg(feature = "files")]
pub(crate) fn is_spelling(word: &str) -> bool {
    LETTERS.contains(&word) || FIGURES.contains(&word)
}

impl Wording {
    pub(super) fn signals(self) -> &'static Signals {
        match self {
            Self::Morse => &MORSE,
            Self::Voice => &VOICE,
            Self::Telex => &TELEX,
        }
    }

    pub(super) fn thrice(self, words: &str) -> String {
        [words; 3].join(if self == Self::Voice { ", " } else { " " })
    }

    /// A call sign or a number: as it is written, or for voice one word a character.
    pub(super) fn spell(self, written: &str) -> String {
        if self != Self::Voice {
            return written.to_owned();
        }
        let word = |byte| match byte {
            b'A'..=b'Z' => LETTERS[usize::from(byte - b'A')],
            b'0'..=b'9' => FIGURES[usize::from(byte - b'0')],
            b'.' => "DECIMAL",
            _ => "STROKE",
        };
        written.bytes().map(word).collect::<Vec<_>>().join(" ")
    }

    /// The user's own words. Only speech has any use for their case and accents.
    pub(super) fn text(self, text: &str) -> String {
        if self == Self::Voice {
            text.to_owned()
        } else {
            respell(text, self == Self::Telex)
        }
    }

    /// The call sign, or failing that some other identification.
    pub(crate) fn identity(self, station: &Station) -> Option<String> {
        match (&station.call_sign, &station.name) {
            (Some(sign), _) => Some(self.spell(sign.as_str())),
            (None, Some(name)) => Some(self.text(name.as_str())),
            (None, None) => Some(self.spell(&station.mmsi?.to_string())),
        }
    }

    pub(super) fn name_and_sign(self, station: &Station) -> Option<String> {
        let identity = self.identity(station)?;
        Some(match (&station.name, &station.call_sign) {
            (Some(name), Some(_)) => format!("{} {identity}", self.text(name.as_str())),
            _ => identity,
        })
    }

    pub(super) fn time(self, time: Time) -> String {
        self.spell(&format!("{:02}{:02}", time.hour(), time.minute()))
    }

    pub(super) fn position(self, position: Position) -> String {
        let [latitude, longitude] = position.angles().map(|angle| self.angle(angle));
        match self {
            Self::Morse => format!("{latitude} {longitude}"),
            Self::Voice => format!("POSITION {latitude}, {longitude}"),
            Self::Telex => format!("POSITION {latitude} {longitude}"),
        }
    }

    fn angle(self, angle: Angle) -> String {
        // Former 80.316 parts degrees from minutes with a full stop, which leaves none for decimals.
        let (degrees, minutes) = match self {
            Self::Morse => angle.rounded().figures(),
            _ => angle.figures(),
        };
        let (degrees, minutes) = (self.spell(&degrees), self.spell(&minutes));
        let hemisphere = angle.hemisphere();
        match self {
            Self::Morse => format!("{degrees}.{minutes} {hemisphere}"),
            Self::Voice => format!("{degrees} DEGREES {minutes} MINUTES {hemisphere}"),
            Self::Telex => format!("{degrees}-{minutes} {hemisphere}"),
        }
    }
}
