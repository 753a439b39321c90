//! Reads gaps as dashes and spaces, by the limits of an auto alarm.

use arrayvec::ArrayVec;

use crate::detect::limits::{DASH_SECONDS, SPACE_SECONDS};
use crate::detect::span::Span;
use crate::spec::{DASH_COUNT, DASHES_TO_RING};

/// A gap shorter than this may be a flaw in a dash: a dropout, a fade or interference.
pub(super) const LONGEST_FLAW_SECONDS: f64 = 0.4;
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
    pub const ROUGH: Self = Self {
        seconds: 0.35,
        flaws: 0.15,
    };
    pub const EXACT: Self = Self {
        seconds: 0.0,
        flaws: 0.12,
    };

    pub fn allows_dash(self, seconds: f64) -> bool {
        (DASH_SECONDS.start() - self.seconds..=DASH_SECONDS.end() + self.seconds).contains(&seconds)
    }

    pub fn allows_space(self, seconds: f64) -> bool {
        seconds <= SPACE_SECONDS.end() + self.seconds
    }
}

/// Four or more dashes in a row, the earliest first.
#[derive(Clone, Debug)]
pub(super) struct DashTrain {
    dashes: ArrayVec<Span, DASH_COUNT>,
    /// Whether it was folded at one period, rather than timed edge by edge.
    pub folded: bool,
}

impl DashTrain {
    pub fn folded(dashes: impl Iterator<Item = Span>) -> Self {
        Self {
            dashes: dashes.take(DASH_COUNT).collect(),
            folded: true,
        }
    }

    /// Takes only the long gaps for spaces.
    pub fn bridging(gaps: &[Span], window: Span, slack: Slack) -> Option<Self> {
        let is_whole = |dash: Span| flawed_seconds(gaps, dash) <= slack.flaws * dash.seconds();
        Self::between(&long_gaps(gaps), window, slack, is_whole)
    }

    /// Takes every real gap for a space, however short.
    pub fn unbroken(
        gaps: &[Span],
        window: Span,
        slack: Slack,
        is_real: impl Fn(Span) -> bool,
    ) -> Option<Self> {
        let is_short = |gap: &Span| gap.seconds() < LONGEST_FLAW_SECONDS;
        let spaces: Gaps = gaps
            .iter()
            .copied()
            .take(DASH_COUNT + 1)
            .filter(|gap| !is_short(gap) || is_real(*gap))
            .collect();
        Self::between(&spaces, window, slack, |_| true)
            .filter(|train| train.spaces().chain([spaces[0]]).any(|gap| is_short(&gap)))
    }

    fn between(
        spaces: &[Span],
        window: Span,
        slack: Slack,
        is_whole: impl Fn(Span) -> bool,
    ) -> Option<Self> {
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
        (dashes.len() >= DASHES_TO_RING).then_some(Self {
            dashes,
            folded: false,
        })
    }

    pub fn dashes(&self) -> &[Span] {
        &self.dashes
    }

    /// The spaces between the dashes.
    pub fn spaces(&self) -> impl Iterator<Item = Span> + Clone {
        self.dashes
            .array_windows()
            .map(|[before, after]| Span::new(before.end, after.start))
    }

    pub fn span(&self) -> Span {
        Span::new(self.dashes[0].start, self.dashes[self.dashes.len() - 1].end)
    }

    pub fn period_seconds(&self) -> f64 {
        (self.span().end - self.dashes[0].end) / (self.dashes.len() - 1) as f64
    }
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
        Slack::ROUGH.allows_dash(mark.seconds())
            && flawed_seconds(gaps, *mark) <= Slack::ROUGH.flaws * mark.seconds()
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

/// The gaps within a dash, the latest first.
pub(super) fn flaws(gaps: &[Span], dash: Span) -> impl DoubleEndedIterator<Item = &Span> + Clone {
    gaps.iter()
        .filter(move |gap| gap.start > dash.start && gap.end < dash.end)
}

fn flawed_seconds(gaps: &[Span], dash: Span) -> f64 {
    flaws(gaps, dash).map(|gap| gap.seconds()).sum()
}

/// The dashes in pieces short enough that a fading tone keeps its phase, clear of their edges.
pub(super) fn quarter_seconds(dashes: &[Span]) -> impl Iterator<Item = Span> + Clone {
    dashes
        .iter()
        .flat_map(|dash| dash.trimmed(0.1).pieces(0.25))
}
