//! The radiotelephone alarm, and the navigational warning, which is its upper tone alone.

mod cadence;
mod search;
mod turns;
mod verdict;

use arrayvec::ArrayVec;

use super::baseband::{Baseband, Pitch};
use super::event::AlarmKind;
use super::ledger::{Entry, Ledger};
use super::scene::Scene;
use super::span::Span;
use search::Search;
use turns::Turns;

/// The short window answers quickly, and the long one hears what is weak.
const SHORT_SECONDS: f64 = 7.0;
const LONG_SECONDS: f64 = 31.0;
/// Lets a signal that starts with the input keep its first tone.
const BEFORE_INPUT_SECONDS: f64 = -0.1;

/// From this SNR (-15 dB) an alarm is followed in the short window, and has ended once it has gone
/// unheard for nearly all of it. A weaker one can hide in the noise for longer.
const CLEAR_SNR: f32 = 0.03;
const CLEAR_PATIENCE_SECONDS: f64 = 6.0;
const FAINT_PATIENCE_SECONDS: f64 = 20.0;

/// Tones that may be keyed at a cadence: the upper one, and the lower one unless it is a warning.
#[derive(Clone, Debug)]
struct Candidate {
    pitches: ArrayVec<Pitch, 2>,
    period_seconds: f64,
}

/// Searches for one of the two signals, and follows it until it ends.
struct Follower {
    kind: AlarmKind,
    sounding: Option<(Entry, Candidate)>,
    /// What lies before this has been reported.
    fence_seconds: f64,
}

pub(super) struct ToneWatch {
    short_search: Search,
    long_search: Search,
    basebands: [Baseband; 2],
    alarm: Follower,
    warning: Follower,
}

impl ToneWatch {
    pub fn new() -> Self {
        let follower = |kind| Follower {
            kind,
            sounding: None,
            fence_seconds: BEFORE_INPUT_SECONDS,
        };
        Self {
            short_search: Search::new(SHORT_SECONDS),
            long_search: Search::new(LONG_SECONDS),
            basebands: [Baseband::new(), Baseband::new()],
            alarm: follower(AlarmKind::Radiotelephone),
            warning: follower(AlarmKind::NavigationalWarning),
        }
    }

    pub fn look(&mut self, scene: &Scene, deep: bool, ledger: &mut Ledger) {
        let Self {
            short_search,
            long_search,
            basebands,
            alarm,
            warning,
        } = self;
        if deep {
            alarm.follow(scene, basebands, ledger);
            warning.follow(scene, basebands, ledger);
        }
        if alarm.sounding.is_none() {
            let window = scene.last(SHORT_SECONDS, alarm.fence_seconds);
            let pairs = short_search.run(&scene.spectrogram, window).pairs();
            alarm.examine(scene, pairs, window, basebands, ledger);
        }
        if alarm.sounding.is_none() && deep {
            let window = scene.last(LONG_SECONDS, alarm.fence_seconds);
            let lines = long_search.run(&scene.spectrogram, window);
            alarm.examine(scene, lines.pairs(), window, basebands, ledger);
            if alarm.sounding.is_none() && warning.sounding.is_none() {
                let window = scene.last(window.seconds(), warning.fence_seconds);
                warning.examine(scene, lines.lone_upper_tone(), window, basebands, ledger);
            }
        }
        // What seemed a warning was the alarm, with its lower tone faded out.
        if alarm.sounding.is_some() {
            warning.close(ledger);
        }
    }

    pub fn finish(&mut self, ledger: &mut Ledger) {
        self.alarm.close(ledger);
        self.warning.close(ledger);
    }
}

impl Follower {
    fn examine(
        &mut self,
        scene: &Scene,
        candidates: impl IntoIterator<Item = Candidate>,
        window: Span,
        basebands: &mut [Baseband; 2],
        ledger: &mut Ledger,
    ) {
        self.sounding = candidates.into_iter().find_map(|candidate| {
            let turns = Turns::measure(scene, &candidate, window, basebands)?;
            let verdict = match self.kind {
                AlarmKind::NavigationalWarning => verdict::is_warning(scene, &turns),
                _ => verdict::is_alarm(scene, &turns),
            };
            verdict.ok()?;
            Some((ledger.begin(self.kind, turns.sighting()), turns.candidate()))
        });
    }

    fn follow(&mut self, scene: &Scene, basebands: &mut [Baseband; 2], ledger: &mut Ledger) {
        let Some((entry, candidate)) = &mut self.sounding else {
            return;
        };
        let patience_seconds = if entry.snr() > CLEAR_SNR {
            CLEAR_PATIENCE_SECONDS
        } else {
            FAINT_PATIENCE_SECONDS
        };
        let window = scene.last(patience_seconds + 1.0, BEFORE_INPUT_SECONDS);
        if let Some(turns) = Turns::measure(scene, candidate, window, basebands)
            && verdict::is_still_sounding(&turns)
        {
            entry.extend(&turns.sighting());
            *candidate = turns.candidate();
        }
        if scene.now() - entry.last_heard() > patience_seconds {
            self.close(ledger);
        }
    }

    fn close(&mut self, ledger: &mut Ledger) {
        if let Some((entry, _)) = self.sounding.take() {
            self.fence_seconds = entry.last_heard();
            ledger.end(entry);
        }
    }
}
