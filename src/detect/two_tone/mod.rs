//! The radiotelephone alarm, and the navigational warning, which is its upper tone alone.

mod background;
mod cadence;
mod rhythm;
mod search;
mod turns;
mod verdict;

use arrayvec::ArrayVec;

use super::baseband::{Baseband, Pitch};
use super::event::AlarmKind;
use super::ledger::{Entry, Ledger};
use super::look::Look;
use super::scene::Scene;
use super::span::Span;
use search::Search;
use turns::Turns;

/// The short window answers quickly, and the long one hears what is weak.
const SHORT_SECONDS: f64 = 7.0;
const LONG_SECONDS: f64 = 31.0;
/// The regularity that nearly every alarm that can be confirmed in each window has there.
const SHORT_REGULARITY: f32 = 3.0;
const LONG_REGULARITY: f32 = 5.8;
const WARNING_SECONDS: f64 = 12.0;
/// Lets a signal that starts with the input keep its first tone.
const BEFORE_INPUT_SECONDS: f64 = -0.1;

/// From this SNR (-15 dB) an alarm is followed in the short window, and has ended once it has gone
/// unheard for nearly all of it. A weaker one can hide in the noise for longer.
const CLEAR_SNR: f32 = 0.03;
const CLEAR_PATIENCE_SECONDS: f64 = 6.0;
const FAINT_PATIENCE_SECONDS: f64 = 20.0;
/// More than the time from one deep look to the next.
const MISSING_SECONDS: f64 = 3.0;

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
            short_search: Search::new(SHORT_SECONDS, SHORT_REGULARITY),
            long_search: Search::new(LONG_SECONDS, LONG_REGULARITY),
            basebands: [Baseband::new(), Baseband::new()],
            alarm: follower(AlarmKind::Radiotelephone),
            warning: follower(AlarmKind::NavigationalWarning),
        }
    }

    pub fn look(&mut self, scene: &Scene, look: Look, ledger: &mut Ledger) {
        let deep = look >= Look::Deep;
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
        if alarm.is_searching(scene) {
            let window = scene.last(SHORT_SECONDS, alarm.fence_seconds);
            let lines = short_search.run(&scene.spectrogram, window);
            alarm.examine(scene, lines.pairs(), window, basebands, ledger);
            if deep && alarm.sounding.is_none() && warning.is_searching(scene) {
                let fence_seconds = warning.fence_seconds.max(alarm.fence_seconds);
                let candidate = lines
                    .lone_upper_tone()
                    .filter(|candidate| !background::is_too_old(scene, candidate, fence_seconds));
                let window = scene.last(WARNING_SECONDS, fence_seconds);
                warning.examine(scene, candidate, window, basebands, ledger);
            }
        }
        if deep && alarm.sounding.is_none() {
            let window = scene.last(LONG_SECONDS, alarm.fence_seconds);
            if look == Look::Thorough || search::is_plain_noise(&scene.spectrogram, window) {
                let lines = long_search.run(&scene.spectrogram, window);
                alarm.examine(scene, lines.pairs(), window, basebands, ledger);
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
    /// A signal that has gone missing is searched for again, as the receiver may have been retuned.
    fn is_searching(&self, scene: &Scene) -> bool {
        self.sounding
            .as_ref()
            .is_none_or(|(entry, _)| scene.now() - entry.last_heard() > MISSING_SECONDS)
    }

    fn examine(
        &mut self,
        scene: &Scene,
        candidates: impl IntoIterator<Item = Candidate>,
        window: Span,
        basebands: &mut [Baseband; 2],
        ledger: &mut Ledger,
    ) {
        let found = candidates.into_iter().find_map(|candidate| {
            let turns = Turns::measure(scene, &candidate, window, basebands)?;
            let verdict = match self.kind {
                AlarmKind::NavigationalWarning => verdict::is_warning(scene, &turns),
                _ => verdict::is_alarm(scene, &turns),
            };
            verdict.ok()?;
            Some((turns.sighting(), turns.candidate()))
        });
        if let Some((mut sighting, candidate)) = found {
            let entry = self.sounding.take().map(|(entry, _)| entry);
            // A faint signal may have sounded for a while before a lucky stretch confirmed it.
            if entry.is_none() && sighting.snr < CLEAR_SNR {
                let window = scene.last(FAINT_PATIENCE_SECONDS, self.fence_seconds);
                if let Some(turns) = Turns::measure(scene, &candidate, window, basebands) {
                    sighting.span.start = sighting.span.start.min(turns.span().start);
                }
            }
            self.sounding = Some((ledger.record(entry, self.kind, sighting), candidate));
        }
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
            && verdict::is_still_sounding(&turns, entry.snr(), entry.last_heard())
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
