//! Reads gaps as dashes and spaces, by the limits of an auto alarm.

use arrayvec::ArrayVec;

use crate::detect::limits::{DASH_SECONDS, SPACE_SECONDS};
use crate::detect::span::Span;
use crate::spec::{DASH_COUNT, DASHES_TO_RING};

/// A gap shorter than this may be a flaw in a dash: a dropout, a fade or interference.
const LONGEST_FLAW_SECONDS: f64 = 0.4;
/// A mark shorter than this is a flaw in a space.
const LONGEST_BLIP_SECONDS: f64 = 0.15;
/// The last dash must have ended this recently, so that a train is not judged over and over.
const FRESH_SECONDS: f64 = 2.9;

/// Gaps in a tone, the latest first.
pub(super) type Gaps = ArrayVec<Span, 96>;

/// How far a measurement may stray from the limits.
#[derive(Clone, Copy)]
pub(super) struct Slack {
    seconds: f64,
    /// The share of a dash that flaws may take.
    flaws: f64,
}

impl Slack {
    pub const COARSE: Self = Self {
        seconds: 0.35,
        flaws: 0.15,
    };
    pub const EXACT: Self = Self {
        seconds: 0.0,
        flaws: 0.12,
    };

    fn allows_dash(self, seconds: f64) -> bool {
        (DASH_SECONDS.start() - self.seconds..=DASH_SECONDS.end() + self.seconds).contains(&seconds)
    }

    fn allows_space(self, seconds: f64) -> bool {
        seconds <= SPACE_SECONDS.end() + self.seconds
    }
}

/// Four or more dashes in a row, the earliest first.
pub(super) type DashTrain = ArrayVec<Span, DASH_COUNT>;

/// Takes only the long gaps for spaces.
pub(super) fn bridging(gaps: &[Span], window: Span, slack: Slack) -> Option<DashTrain> {
    let is_whole = |dash: Span| flawed_seconds(gaps, dash) <= slack.flaws * dash.seconds();
    between(&long_gaps(gaps), window, slack, is_whole)
}

/// Takes every real gap for a space, however short.
pub(super) fn unbroken(
    gaps: &[Span],
    window: Span,
    slack: Slack,
    is_real: impl Fn(Span) -> bool,
) -> Option<DashTrain> {
    let is_short = |gap: &Span| gap.seconds() < LONGEST_FLAW_SECONDS;
    let spaces: Gaps = gaps
        .iter()
        .copied()
        .take(DASH_COUNT + 1)
        .filter(|gap| !is_short(gap) || is_real(*gap))
        .collect();
    between(&spaces, window, slack, |_| true)
        .filter(|train| spaces[..train.len()].iter().any(is_short))
}

fn between(
    spaces: &[Span],
    window: Span,
    slack: Slack,
    is_whole: impl Fn(Span) -> bool,
) -> Option<DashTrain> {
    let closing = spaces.first()?;
    let age_seconds = window.end - closing.start;
    if !(LONGEST_FLAW_SECONDS..FRESH_SECONDS).contains(&age_seconds) {
        return None;
    }
    let mut dashes = ArrayVec::new();
    for &[after, before] in spaces.array_windows().take(DASH_COUNT) {
        let dash = Span::new(before.end, after.start);
        if !(slack.allows_dash(dash.seconds()) && is_whole(dash)) {
            break;
        }
        dashes.push(dash);
        if !slack.allows_space(before.seconds()) {
            break;
        }
    }
    dashes.reverse();
    (dashes.len() >= DASHES_TO_RING).then_some(dashes)
}

/// The finished marks that are as long as a dash, with or without their flaws, the earliest first.
pub(super) fn lone_dashes(gaps: &[Span], window: Span) -> Gaps {
    let long_gaps = long_gaps(gaps);
    let marks = [&long_gaps[..], gaps].into_iter().flat_map(|spaces| {
        spaces
            .array_windows()
            .rev()
            .map(|[after, before]| Span::new(before.end, after.start))
    });
    let is_dash = |mark: &Span| {
        Slack::COARSE.allows_dash(mark.seconds())
            && flawed_seconds(gaps, *mark) <= Slack::COARSE.flaws * mark.seconds()
            && mark.end < window.end - LONGEST_FLAW_SECONDS
    };
    marks.filter(is_dash).collect()
}

fn long_gaps(gaps: &[Span]) -> Gaps {
    let mut joined = Gaps::new();
    for &gap in gaps {
        match joined.last_mut() {
            Some(later)
                if later.start - gap.end
                    < LONGEST_BLIP_SECONDS.min(gap.seconds()).min(later.seconds()) =>
            {
                later.start = gap.start;
            }
            _ => joined.push(gap),
        }
    }
    joined.retain(|gap| gap.seconds() >= LONGEST_FLAW_SECONDS);
    joined
}

fn flawed_seconds(gaps: &[Span], dash: Span) -> f64 {
    let is_within = |gap: &&Span| gap.start > dash.start && gap.end < dash.end;
    gaps.iter().filter(is_within).map(|gap| gap.seconds()).sum()
}
