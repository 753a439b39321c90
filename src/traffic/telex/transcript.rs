//! Prints a station's signals, and tells its messages from the noise around them.

use super::Heard;
use super::alphabet::Signal;
use super::framing::Reading;
use crate::traffic::message;

/// NAVTEX receivers print this for a lost character, and the alphabet cannot send it.
const LOST: char = '*';
/// A signal less likely than this is marked as lost.
const LEAST_PROBABILITY: f32 = 0.75;
/// A shift is obeyed on less, since to ignore a true one spoils more than a character.
const LEAST_SHIFT_PROBABILITY: f32 = 0.4;
/// Evidence above this means that both copies were clear.
const SURE_EVIDENCE: f32 = 4.0;
/// Signals with less evidence than this run up a debt, which better ones pay off. Text is kept
/// only up to the last time that there was none, so the noise after a station is left out.
const PAR_EVIDENCE: f32 = 0.8;
const MOST_DEBT: f32 = 12.0;
const MOST_UNLOCKED_DEBT: f32 = 3.0;
/// ITU-R M.625: a receiver locks on four signals of phasing, and stops at two alphas.
const LOCKING_PHASINGS: usize = 2;
const ENDING_ALPHAS: usize = 2;
/// Without phasing, this many different signals show a station, and not a machine that repeats.
const LOCKING_VARIETY: usize = 7;
/// Unless it is properly ended, a message has at least this many sure characters.
const LEAST_SURE_CHARACTERS: usize = 3;
/// Up to this many characters before a first shift to letters may well have been figures.
const LONGEST_RUN_OF_FIGURES: usize = 12;
/// A station that goes on without ending is cut into messages after a pause, or at a new line
/// once the text is long, or anywhere once it is twice as long.
const LONGEST_PAUSE_SECONDS: f64 = 20.0;
const LONG_TEXT_BYTES: usize = 4000;
const NAVTEX_CLOSING: &str = "NNNN\n";
/// From a signal's first bit to the end of its second copy.
const SIGNAL_SECONDS: f64 = 0.42;

#[derive(Default)]
pub(super) struct Transcript {
    text: String,
    /// How much of the text is free of debt, and when that ended.
    kept_bytes: usize,
    end_seconds: f64,
    start_seconds: Option<f64>,
    debt: f32,
    is_locked: bool,
    /// The different signals that were sure, until there are enough to lock on.
    variety: Vec<Signal>,
    sure_characters: usize,
    /// The last shift; unknown on joining in the middle.
    case: Option<Signal>,
    /// The latest signal and how many times running it has come.
    run: (Option<Signal>, usize),
}

impl Transcript {
    fn has_text(&self) -> bool {
        self.is_locked && self.kept_bytes > 0
    }

    /// Adds the signal that began at `seconds`. Returns whether that completes a message.
    pub(super) fn push(&mut self, reading: Reading, seconds: f64) -> bool {
        self.debt = (self.debt + PAR_EVIDENCE - reading.evidence).clamp(0.0, MOST_DEBT);
        let is_idle = self.start_seconds.is_none() && reading.evidence < PAR_EVIDENCE;
        if !self.is_locked && (is_idle || self.debt > MOST_UNLOCKED_DEBT) {
            *self = Self::default();
            return false;
        }
        self.start_seconds.get_or_insert(seconds);
        let signal = (reading.probability >= LEAST_PROBABILITY).then_some(reading.signal);
        self.run = (
            signal,
            if signal == self.run.0 {
                self.run.1 + 1
            } else {
                1
            },
        );
        self.weigh(reading);
        self.print(reading, signal);
        if self.debt == 0.0 && self.kept_bytes != self.text.len() {
            (self.kept_bytes, self.end_seconds) = (self.text.len(), seconds + SIGNAL_SECONDS);
        }
        self.has_ended()
            || self.text.ends_with(NAVTEX_CLOSING)
            || self.has_text() && seconds - self.end_seconds > LONGEST_PAUSE_SECONDS
            || self.text.len() > LONG_TEXT_BYTES * if self.text.ends_with('\n') { 1 } else { 2 }
    }

    /// The message so far, if there is one. What follows will be a new message.
    pub(super) fn take(&mut self, centre_hz: f64) -> Option<Heard> {
        let goes_on = !self.has_ended() && self.debt < MOST_DEBT;
        let next = Self {
            is_locked: self.is_locked && goes_on,
            case: self.case.filter(|_| goes_on),
            ..Self::default()
        };
        let this = std::mem::replace(self, next);
        let least_sure = if this.has_ended() {
            1
        } else {
            LEAST_SURE_CHARACTERS
        };
        let text = this.text[..this.kept_bytes].trim_matches([' ', '\n', LOST]);
        let is_message = this.is_locked && this.sure_characters >= least_sure && !text.is_empty();
        is_message.then(|| Heard {
            start_seconds: this.start_seconds.unwrap_or_default(),
            end_seconds: this.end_seconds,
            centre_hz,
            text: text.to_owned(),
            lost_characters: text.matches(LOST).count(),
            recognized: message::recognize(text),
        })
    }

    fn has_ended(&self) -> bool {
        matches!(self.run, (Some(Signal::Alpha), ENDING_ALPHAS..))
    }

    /// Decides whether this is a station.
    fn weigh(&mut self, reading: Reading) {
        if matches!(self.run, (Some(Signal::Request), LOCKING_PHASINGS..)) && self.debt == 0.0 {
            // Whatever came before the opening phasing was noise.
            if !self.is_locked || self.sure_characters < LEAST_SURE_CHARACTERS {
                self.forget_text();
                self.case.get_or_insert(Signal::Letters);
            }
            self.is_locked = true;
        }
        if reading.evidence > SURE_EVIDENCE {
            self.sure_characters += usize::from(matches!(reading.signal, Signal::Key(..)));
            if !self.is_locked && !self.variety.contains(&reading.signal) {
                self.variety.push(reading.signal);
                self.is_locked = self.variety.len() >= LOCKING_VARIETY;
            }
        }
    }

    fn print(&mut self, reading: Reading, signal: Option<Signal>) {
        let is_shift = matches!(reading.signal, Signal::Letters | Signal::Figures);
        if is_shift && reading.probability >= LEAST_SHIFT_PROBABILITY {
            let may_be_figures = self.case.is_none() && self.text.len() <= LONGEST_RUN_OF_FIGURES;
            if may_be_figures && reading.signal == Signal::Letters {
                self.forget_text();
            }
            self.case = Some(reading.signal);
        }
        self.text.extend(match signal {
            None => Some(LOST),
            Some(Signal::Key(_, figure)) if self.case == Some(Signal::Figures) => figure,
            Some(Signal::Key(letter, _)) => Some(letter),
            Some(Signal::Space) => Some(' '),
            Some(Signal::LineFeed) => Some('\n'),
            Some(_) => None,
        });
    }

    fn forget_text(&mut self) {
        self.text.clear();
        (self.kept_bytes, self.sure_characters) = (0, 0);
    }
}
