//! What the detector reports.

use std::fmt;

/// The signals that the detector knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlarmKind {
    /// 2200 and 1300 Hz in turn.
    Radiotelephone,
    /// Dashes of four seconds.
    Radiotelegraph,
    /// 2200 Hz, on and off.
    NavigationalWarning,
}

impl AlarmKind {
    pub(super) const ALL: [Self; 3] = [
        Self::Radiotelephone,
        Self::Radiotelegraph,
        Self::NavigationalWarning,
    ];

    /// The name used on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Radiotelephone => "radiotelephone",
            Self::Radiotelegraph => "radiotelegraph",
            Self::NavigationalWarning => "navigational-warning",
        }
    }
}

impl fmt::Display for AlarmKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One alarm, as far as it has been heard. Times count from the first sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Alarm {
    /// Counts from 1, and is the same in an alarm's `Begin` and `End`.
    pub id: u64,
    /// Which signal it is.
    pub kind: AlarmKind,
    /// When it started.
    pub start_seconds: f64,
    /// When it was last heard: in an `End`, its end.
    pub end_seconds: f64,
    /// When the detector decided.
    pub at_seconds: f64,
    /// Tone power over the noise in 3 kHz.
    pub snr_db: f64,
    /// The tones as received, the upper one first.
    pub tones_hz: Vec<f64>,
}

#[cfg(all(test, feature = "files"))]
impl Alarm {
    /// The two-tone alarm or the dashes, by the number of tones, at 0 dB and decided 3 s after its end.
    pub(crate) fn example(id: u64, seconds: std::ops::Range<f64>, tones_hz: &[f64]) -> Self {
        Self {
            id,
            kind: [AlarmKind::Radiotelegraph, AlarmKind::Radiotelephone][tones_hz.len() - 1],
            start_seconds: seconds.start,
            end_seconds: seconds.end,
            at_seconds: seconds.end + 3.0,
            snr_db: 0.0,
            tones_hz: tones_hz.to_vec(),
        }
    }
}

/// A loud and lasting signal that is nearly an alarm, but outside the rules or unclear.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suspect {
    /// The alarm that it resembles.
    pub kind: AlarmKind,
    /// When it started.
    pub start_seconds: f64,
    /// When it was last heard.
    pub end_seconds: f64,
    /// When the detector decided.
    pub at_seconds: f64,
    /// Tone power over the noise in 3 kHz.
    pub snr_db: f64,
    /// The tones as received, the upper one first.
    pub tones_hz: Vec<f64>,
    /// What is wrong with it, in words that may change.
    pub reason: String,
    /// The likely cause, likewise.
    pub hint: String,
}

/// What the detector made of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It begins an alarm, or is more of one.
    Believed,
    /// It is within the rules, but its score is under the threshold.
    Unsure,
    /// Its score says that it is something else.
    LookAlike,
    /// It sounds like an alarm, but its pitch or timing is outside the rules.
    OutsideRules,
    /// Noise alone could have made it.
    TooFaint,
    /// It has gone on for longer than a navigational warning does.
    TooOld,
}

impl Verdict {
    /// The name used in text and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Believed => "believed",
            Self::Unsure => "unsure",
            Self::LookAlike => "look-alike",
            Self::OutsideRules => "outside-rules",
            Self::TooFaint => "too-faint",
            Self::TooOld => "too-old",
        }
    }
}

/// A signal that the detector has weighed, and what came of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// The signal that it was weighed as.
    pub kind: AlarmKind,
    /// The start of the stretch that was weighed.
    pub start_seconds: f64,
    /// Its end.
    pub end_seconds: f64,
    /// When it was weighed.
    pub at_seconds: f64,
    /// Tone power over the noise in 3 kHz.
    pub snr_db: f64,
    /// The tones as received, the upper one first.
    pub tones_hz: Vec<f64>,
    /// The natural logarithm of the odds that it is the signal, and not a look-alike.
    pub score: f64,
    /// The score that a new signal needs.
    pub threshold: f64,
    /// What came of it.
    pub verdict: Verdict,
    /// What the score was worked out from. The names and their scales may change in any release.
    pub measurements: Vec<(String, Vec<f32>)>,
}

/// Every alarm gives one `Begin` and, later, one `End`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// An alarm has been recognized, and may still be sounding.
    Begin(Alarm),
    /// It has stopped, or the input has.
    End(Alarm),
    /// Something that is not an alarm came close to being one. It is reported once.
    Suspect(Suspect),
    /// A signal has been weighed. Only a detector that is [explaining](super::Detector::explaining)
    /// says so.
    Candidate(Explanation),
}

impl Event {
    /// Makes its times later, for a detector that started after its source did.
    #[cfg(feature = "files")]
    pub(crate) fn delay(&mut self, seconds: f64) {
        let times = match self {
            Self::Begin(it) | Self::End(it) => [
                &mut it.start_seconds,
                &mut it.end_seconds,
                &mut it.at_seconds,
            ],
            Self::Candidate(it) => [
                &mut it.start_seconds,
                &mut it.end_seconds,
                &mut it.at_seconds,
            ],
            Self::Suspect(it) => [
                &mut it.start_seconds,
                &mut it.end_seconds,
                &mut it.at_seconds,
            ],
        };
        for time in times {
            *time += seconds;
        }
    }
}
