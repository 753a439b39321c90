//! Tells a station's messages from the noise around them.

use super::alphabet::TelexSignal;
use super::framing::SoftSignal;
use super::printer::{LOST, Printer};
use crate::traffic::message::{self, Recognized};

/// A signal less likely than this is marked as lost.
const LEAST_PROBABILITY: f32 = 0.75;
/// A shift is obeyed on less, since to ignore a true one spoils more than a character.
const LEAST_SHIFT_PROBABILITY: f32 = 0.5;
/// Evidence above this means that both copies were clear.
const SURE_EVIDENCE: f32 = 4.0;
/// A CUSUM test for the station's loss: signals with less evidence than this raise the sum, and
/// better ones lower it. Text is kept only up to the last time that the sum was zero, so the noise
/// after a station is left out.
const REFERENCE_EVIDENCE: f32 = 0.8;
const MOST_CUSUM: f32 = 12.0;
/// At this sum a fade is as likely as not, and from the next on it is taken as sure.
const EVEN_CUSUM: f32 = 7.0;
const FADED_CUSUM: f32 = 10.5;
/// Before a station is locked on, this sum shows that there was none.
const MOST_UNLOCKED_CUSUM: f32 = 3.0;
/// ITU-R M.625: a receiver locks on four signals of phasing, and stops at two alphas.
const LOCKING_PHASINGS: usize = 2;
const ENDING_ALPHAS: usize = 2;
/// Phasing after more than this many lost characters begins another transmission.
const LONGEST_GAP: usize = 14;
/// Without phasing, this many different signals show a station, and not a machine that repeats.
const LOCKING_VARIETY: usize = 7;
/// Unless it is properly ended, a message has at least this many sure characters.
const LEAST_SURE_CHARACTERS: usize = 3;
/// A station that goes on without ending is cut into messages after a pause, or at a new line
/// once the text is long, or anywhere once it is twice as long.
const LONGEST_PAUSE_SECONDS: f64 = 20.0;
const LONG_TEXT_CHARACTERS: usize = 4000;
const NAVTEX_CLOSING: &str = "NNNN\n";
/// From a signal's first bit to the end of its second copy.
const SIGNAL_SECONDS: f64 = 0.42;

/// A telex message as it was received. Times count from the first sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReceivedTelex {
    /// When it began.
    pub start_seconds: f64,
    /// When its last character ended.
    pub end_seconds: f64,
    /// Midway between the two tones.
    pub centre_hz: f64,
    /// The text, with a line feed between lines and `*` for each lost character.
    pub text: String,
    /// How many characters were lost.
    pub lost_characters: usize,
    /// The second letter of a NAVTEX header. D is search and rescue.
    pub navtex_subject: Option<char>,
    /// Its kind and call signs, if the text has one of the forms of the rules.
    pub recognized: Option<Recognized>,
}

#[derive(Default)]
pub(super) struct Transcript {
    printer: Printer,
    /// How much of the text came before the CUSUM last left zero, and when that ended.
    kept: usize,
    end_seconds: f64,
    start_seconds: Option<f64>,
    cusum: f32,
    is_locked: bool,
    /// The different signals that were sure, until there are enough to lock on.
    variety: Vec<TelexSignal>,
    sure_characters: usize,
    /// The latest signal and how many times running it has come.
    run: (Option<TelexSignal>, usize),
}

impl Transcript {
    fn has_text(&self) -> bool {
        self.is_locked && self.kept > 0
    }

    /// Adds the signal that began at `seconds`. Returns whether that completes a message.
    pub(super) fn push(&mut self, mut reading: SoftSignal, seconds: f64) -> bool {
        // The higher the sum, the likelier that the station has faded and this is noise.
        let odds_of_noise = (self.cusum.min(FADED_CUSUM) - reading.evidence - EVEN_CUSUM).exp();
        reading.probability /= 1.0 + odds_of_noise;
        self.cusum = (self.cusum + REFERENCE_EVIDENCE - reading.evidence).clamp(0.0, MOST_CUSUM);
        let is_idle = self.start_seconds.is_none() && reading.evidence < REFERENCE_EVIDENCE;
        if !self.is_locked && (is_idle || self.cusum > MOST_UNLOCKED_CUSUM) {
            *self = Self::default();
            return false;
        }
        self.start_seconds.get_or_insert(seconds);
        let least = match reading.signal {
            TelexSignal::Letters | TelexSignal::Figures => LEAST_SHIFT_PROBABILITY,
            _ => LEAST_PROBABILITY,
        };
        let signal = (reading.probability >= least).then_some(reading.signal);
        let repeats = if signal == self.run.0 { self.run.1 } else { 0 };
        self.run = (signal, repeats + 1);
        let is_new_station = self.is_phasing() && self.printer.count() > self.kept + LONGEST_GAP;
        if is_new_station && self.has_text() {
            return true;
        }
        self.weigh(reading);
        self.printer.print(signal);
        let is_sure_end = self.has_ended() && reading.evidence > SURE_EVIDENCE;
        if (self.cusum == 0.0 || is_sure_end) && self.kept != self.printer.count() {
            (self.kept, self.end_seconds) = (self.printer.count(), seconds + SIGNAL_SECONDS);
        }
        self.is_complete(seconds)
    }

    fn is_complete(&self, seconds: f64) -> bool {
        self.has_ended()
            || self.printer.ends_with(NAVTEX_CLOSING)
            || self.has_text() && seconds - self.end_seconds > LONGEST_PAUSE_SECONDS
            || self.printer.count()
                > LONG_TEXT_CHARACTERS * if self.printer.ends_with("\n") { 1 } else { 2 }
    }

    /// The message so far, if there is one. What follows will be a new message.
    pub(super) fn take(&mut self, centre_hz: f64) -> Option<ReceivedTelex> {
        let goes_on = !self.has_ended() && self.cusum < MOST_CUSUM;
        let this = std::mem::take(self);
        if goes_on {
            (self.is_locked, self.printer) = (this.is_locked, this.printer.next_page());
        }
        let is_sure = this.sure_characters >= LEAST_SURE_CHARACTERS
            || this.has_ended() && this.sure_characters > 0;
        let text = this.printer.text(this.kept);
        // Signals lost before the first line were phasing.
        let text = text.trim_start_matches(LOST).trim();
        let is_message = this.is_locked && is_sure && !text.is_empty();
        is_message.then(|| ReceivedTelex {
            start_seconds: this.start_seconds.unwrap_or_default(),
            end_seconds: this.end_seconds,
            centre_hz,
            text: text.to_owned(),
            lost_characters: text.matches(LOST).count(),
            navtex_subject: message::navtex_subject(text),
            recognized: message::recognize(text),
        })
    }

    fn is_phasing(&self) -> bool {
        matches!(self.run, (Some(TelexSignal::Request), LOCKING_PHASINGS..))
    }

    fn has_ended(&self) -> bool {
        matches!(self.run, (Some(TelexSignal::Alpha), ENDING_ALPHAS..))
    }

    /// Decides whether this is a station.
    fn weigh(&mut self, reading: SoftSignal) {
        if self.is_phasing() && self.cusum == 0.0 {
            // Whatever came before the opening phasing was noise.
            if !self.is_locked {
                self.printer.open();
                (self.kept, self.sure_characters) = (0, 0);
            }
            self.is_locked = true;
        }
        if reading.evidence > SURE_EVIDENCE {
            self.sure_characters += usize::from(matches!(reading.signal, TelexSignal::Key(..)));
            if !self.is_locked && !self.variety.contains(&reading.signal) {
                self.variety.push(reading.signal);
                self.is_locked = self.variety.len() >= LOCKING_VARIETY;
            }
        }
    }
}
