//! The radiotelephone alarm, and the navigational warning, which is its upper tone alone.

mod background;
mod cadence;
mod candidate;
mod other_lines;
mod rhythm;
mod search;
mod swings;
mod turns;
mod verdict;

use super::baseband::Baseband;
use crate::detect::event::AlarmKind;
use crate::detect::pass::Pass;
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::tracker::{BEFORE_INPUT_SECONDS, Ear, FAINT_TIMEOUT_SECONDS, Tracker};
use candidate::ToneCandidate;
use search::LineSearch;
use turns::Turns;

/// The short window answers quickly, and the long one hears what is weak.
const SHORT_SECONDS: f64 = 7.0;
const LONG_SECONDS: f64 = 31.0;
/// The regularity that nearly every alarm that can be confirmed in each window has there.
const SHORT_REGULARITY: f32 = 3.0;
const LONG_REGULARITY: f32 = 5.8;
const WARNING_SECONDS: f64 = 12.0;
/// More than the time from one deep pass to the next.
const MISSING_SECONDS: f64 = 3.0;

pub(super) struct NarrowTones {
    short_search: LineSearch,
    long_search: LineSearch,
    basebands: [Baseband; 2],
    alarm: ToneFollower,
    warning: ToneFollower,
}

/// Confirms one of the two signals, and follows it until it ends.
struct ToneFollower {
    kind: AlarmKind,
    /// Where this ear last heard the open alarm.
    followed: Option<ToneCandidate>,
}

impl NarrowTones {
    pub fn new() -> Self {
        let follower = |kind| ToneFollower {
            kind,
            followed: None,
        };
        Self {
            short_search: LineSearch::new(SHORT_SECONDS, SHORT_REGULARITY),
            long_search: LineSearch::new(LONG_SECONDS, LONG_REGULARITY),
            basebands: [Baseband::new(), Baseband::new()],
            alarm: follower(AlarmKind::Radiotelephone),
            warning: follower(AlarmKind::NavigationalWarning),
        }
    }

    pub fn listen(&mut self, audio: &RecentAudio, pass: Pass, tracker: &mut Tracker) {
        let deep = pass >= Pass::Deep;
        let Self {
            short_search,
            long_search,
            basebands,
            alarm,
            warning,
        } = self;
        for follower in [&mut *alarm, &mut *warning] {
            follower
                .followed
                .take_if(|_| tracker.open(follower.kind).is_none());
            if deep {
                follower.follow(audio, basebands, tracker);
            }
        }
        if alarm.is_searching(audio, tracker) {
            let window = alarm.window(audio, SHORT_SECONDS, tracker);
            let lines = short_search.run(&audio.spectrogram, window);
            alarm.examine(audio, lines.pairs(), window, basebands, tracker);
            if deep && tracker.open(alarm.kind).is_none() && warning.is_searching(audio, tracker) {
                let since = tracker.reported_until(warning.kind);
                let candidate = lines
                    .lone_upper_tone()
                    .filter(|candidate| !background::is_too_old(audio, candidate, since));
                let window = warning.window(audio, WARNING_SECONDS, tracker);
                warning.examine(audio, candidate, window, basebands, tracker);
            }
        }
        if deep && tracker.open(alarm.kind).is_none() {
            let window = alarm.window(audio, LONG_SECONDS, tracker);
            if pass == Pass::Thorough || search::is_plain_noise(&audio.spectrogram, window) {
                let lines = long_search.run(&audio.spectrogram, window);
                alarm.examine(audio, lines.pairs(), window, basebands, tracker);
            }
        }
    }
}

impl ToneFollower {
    fn window(&self, audio: &RecentAudio, seconds: f64, tracker: &Tracker) -> Span {
        audio.last(seconds, tracker.reported_until(self.kind))
    }

    /// A signal that has gone missing is searched for again, as the receiver may have been retuned.
    fn is_searching(&self, audio: &RecentAudio, tracker: &Tracker) -> bool {
        tracker.open(self.kind).is_none_or(|open| {
            self.followed.is_none() || audio.now() - open.last_heard() > MISSING_SECONDS
        })
    }

    fn examine(
        &mut self,
        audio: &RecentAudio,
        candidates: impl IntoIterator<Item = ToneCandidate>,
        window: Span,
        basebands: &mut [Baseband; 2],
        tracker: &mut Tracker,
    ) {
        let found = candidates.into_iter().find_map(|candidate| {
            let turns = Turns::measure(audio, &candidate, window, basebands)?;
            let verdict = match self.kind {
                AlarmKind::NavigationalWarning => verdict::is_warning(audio, &turns),
                _ => verdict::is_alarm(audio, &turns),
            };
            verdict.ok()?;
            Some((turns.observation(), turns.candidate()))
        });
        if let Some((mut heard, candidate)) = found {
            // A faint signal may have sounded for a while before a lucky stretch confirmed it.
            if tracker.open(self.kind).is_none() && heard.is_faint() {
                let window = self.window(audio, FAINT_TIMEOUT_SECONDS, tracker);
                if let Some(turns) = Turns::measure(audio, &candidate, window, basebands) {
                    heard.span.start = heard.span.start.min(turns.span().start);
                }
            }
            tracker.hear(self.kind, Ear::Narrow, heard);
            self.followed = Some(candidate);
        }
    }

    fn follow(
        &mut self,
        audio: &RecentAudio,
        basebands: &mut [Baseband; 2],
        tracker: &mut Tracker,
    ) {
        let (Some(open), Some(candidate)) = (tracker.open(self.kind), &mut self.followed) else {
            return;
        };
        let window = audio.last(open.timeout_seconds() + 1.0, BEFORE_INPUT_SECONDS);
        if let Some(turns) = Turns::measure(audio, candidate, window, basebands)
            && verdict::is_still_sounding(&turns, open.measured().snr, open.last_heard())
        {
            let mut heard = turns.observation();
            // So little evidence must not move the start.
            heard.span = heard.span.since(open.last_heard());
            tracker.hear(self.kind, Ear::Narrow, heard);
            *candidate = turns.candidate();
        }
    }
}
