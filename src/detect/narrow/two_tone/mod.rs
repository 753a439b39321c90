//! The radiotelephone alarm, and the navigational warning, which is its upper tone alone.

mod cadence;
mod rhythm;
mod search;

use arrayvec::ArrayVec;

use crate::detect::baseband::Baseband;
use crate::detect::candidate::{Candidate, Propose, Search};
use crate::detect::event::AlarmKind;
use crate::detect::pass::Pass;
use crate::detect::pitch::Pitch;
use crate::detect::recent::RecentAudio;
use crate::detect::scope::Scope;
use crate::detect::span::Span;
use crate::detect::turns;
use cadence::Cadence;
use search::{KeyedLines, LineSearch};

/// The short window answers quickly, and the long one hears what is weak.
const SHORT_SECONDS: f64 = 7.0;
const LONG_SECONDS: f64 = 31.0;
/// The regularity that nearly every alarm that can be confirmed in each window has there.
const SHORT_REGULARITY: f32 = 3.0;
const LONG_REGULARITY: f32 = 5.8;
const WARNING_SECONDS: f64 = 14.0;

pub(super) struct NarrowTones {
    short_search: LineSearch,
    long_search: LineSearch,
    basebands: [Baseband; 2],
}

impl NarrowTones {
    pub fn new() -> Self {
        Self {
            short_search: LineSearch::new(SHORT_SECONDS, SHORT_REGULARITY),
            long_search: LineSearch::new(LONG_SECONDS, LONG_REGULARITY),
            basebands: [Baseband::new(), Baseband::new()],
        }
    }

    pub fn search(
        &mut self,
        audio: &RecentAudio,
        pass: Pass,
        scope: &Scope,
        propose: &mut impl Propose,
    ) {
        let Some(since) = scope.since(AlarmKind::Radiotelephone) else {
            return;
        };
        let basebands = &mut self.basebands;
        let mut examine = |lines: KeyedLines, window: Span| {
            let search = if window.seconds() > WARNING_SECONDS + 1.0 {
                Search::Long
            } else {
                Search::Narrow
            };
            let tones_hz: ArrayVec<f64, 2> = lines.pitches.iter().map(|it| it.hz).collect();
            if !scope.admits(turns::kind(tones_hz.len()), search, &tones_hz) {
                return false;
            }
            let found = time(audio, search, &lines, window, basebands);
            found.is_some_and(|it| it.evidence(basebands).is_worth_weighing() && propose(it))
        };
        let window = audio.last(SHORT_SECONDS, since);
        let lines = self.short_search.run(&audio.spectrogram, window);
        if lines.pairs().any(|pair| examine(pair, window)) || pass < Pass::Deep {
            return;
        }
        if let Some(since) = scope.since(AlarmKind::NavigationalWarning)
            && let Some(line) = lines.lone_upper_tone()
        {
            examine(line, audio.last(WARNING_SECONDS, since));
        }
        let window = audio.last(LONG_SECONDS, since);
        if pass == Pass::Thorough || search::is_plain_noise(&audio.spectrogram, window) {
            let mut pairs = self.long_search.run(&audio.spectrogram, window).pairs();
            pairs.any(|pair| examine(pair, window));
        }
    }

    pub fn follow(
        &mut self,
        audio: &RecentAudio,
        known: &Candidate,
        window: Span,
        propose: &mut impl Propose,
    ) {
        let lines = KeyedLines {
            pitches: known.tones.iter().map(|tone| tone.pitch).collect(),
            period_seconds: known.period_seconds(),
        };
        let found = time(
            audio,
            Search::Following,
            &lines,
            window,
            &mut self.basebands,
        );
        found.map(propose);
    }
}

/// Tunes a baseband to each line, and fits the turns to what they hear.
fn time(
    audio: &RecentAudio,
    search: Search,
    lines: &KeyedLines,
    window: Span,
    basebands: &mut [Baseband; 2],
) -> Option<Candidate> {
    let tones = &mut basebands[..lines.pitches.len()];
    for (baseband, &pitch) in tones.iter_mut().zip(&lines.pitches) {
        baseband.measure(audio, pitch, window);
    }
    let cadence = Cadence::fit(tones, lines.period_seconds);
    let pitches: ArrayVec<Pitch, 2> = tones.iter().map(Baseband::pitch).collect();
    turns::candidate(search, &pitches, &cadence.all_turns(tones, window))
}
