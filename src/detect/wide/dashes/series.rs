//! Dashes at one pitch, one after another, and how much their keying counts for.

use arrayvec::ArrayVec;

use super::dash::Dash;
use super::mark::{Mark, USUAL_FILL};
use crate::detect::limits::{DASH_SECONDS, SPACE_SECONDS};
use crate::detect::tracker::Observation;
use crate::dsp::statistics::{mean, median};
use crate::spec::{self, DASH_COUNT};

/// A dash follows another if it is this near in pitch, and no more than two have been lost between.
pub(super) const SAME_PITCH_HZ: f64 = 50.0;
const LONGEST_SILENCE_SECONDS: f64 = 14.0;
/// A longer gap than this is no space, even of a suspect.
const LONGEST_NEAR_SPACE_SECONDS: f64 = 2.6;
/// A fade or an echo may move one edge this far. The median must be within the limits themselves.
const EDGE_ERROR_SECONDS: f64 = 0.2;
/// A key takes the tone through its whole depth at once, and a fade or a beat through half of it in
/// the same time. An edge counts for nothing at the first of these shares, and fully at the second.
const SOFT_EDGE: f32 = 0.5;
const SHARP_EDGE: f32 = 0.9;
/// No depth counts as less or more than this many octaves: noise has shallow edges, and a room slow ones.
const DEPTHS: (f32, f32) = (4.0, 7.0);

/// The latest dash comes first.
pub(super) struct DashSeries<'a>(pub ArrayVec<&'a Dash, { DASH_COUNT + 4 }>);

impl<'a> DashSeries<'a> {
    /// The series that the last of these dashes belongs to.
    pub fn ending(dashes: &'a [Dash]) -> Self {
        let mut series: ArrayVec<&Dash, _> = ArrayVec::new();
        for dash in dashes.iter().rev() {
            let precedes = |later: &&Dash| {
                (0.0..LONGEST_SILENCE_SECONDS)
                    .contains(&(later.mark.span.start - dash.mark.span.end))
                    && (later.hz - dash.hz).abs() < SAME_PITCH_HZ
            };
            if !series.is_full() && series.last().is_none_or(precedes) {
                series.push(dash);
            }
        }
        Self(series)
    }

    /// Each two dashes with only a space between them, the earlier first.
    fn neighbours(&self) -> impl Iterator<Item = [&Dash; 2]> {
        let pairs = self
            .0
            .array_windows()
            .map(|&[later, earlier]| [earlier, later]);
        pairs.filter(|&pair| space_seconds(pair) < LONGEST_NEAR_SPACE_SECONDS)
    }

    pub fn dash_seconds(&self) -> f64 {
        median(self.0.iter().map(|dash| dash.mark.span.seconds()))
    }

    pub fn space_seconds(&self) -> f64 {
        median(self.neighbours().map(space_seconds))
    }

    /// How far the pitch moves from one dash to the next.
    pub fn pitch_step_hz(&self) -> f64 {
        median(
            self.neighbours()
                .map(|[earlier, later]| (later.hz - earlier.hz).abs()),
        )
    }

    pub fn is_lawful(&self) -> bool {
        DASH_SECONDS.contains(&self.dash_seconds()) && self.space_seconds() < *SPACE_SECONDS.end()
    }

    /// The spaces that are as the rules have them, each counted by how sharp its edges are.
    pub fn lawful_spaces(&self) -> f32 {
        self.count_spaces(|pair| {
            pair.iter()
                .all(|dash| has_lawful_length(&dash.mark) && dash.mark.is_unbroken())
                && space_seconds(pair) < SPACE_SECONDS.end() + EDGE_ERROR_SECONDS
        })
    }

    /// The same for the spaces between dashes that are all alike, whatever their length.
    pub fn regular_spaces(&self) -> f32 {
        let usual_seconds = self.dash_seconds();
        let is_usual = |dash: &&Dash| {
            (dash.mark.span.seconds() - usual_seconds).abs() < 2.0 * EDGE_ERROR_SECONDS
        };
        self.count_spaces(|pair| pair.iter().all(is_usual))
    }

    fn count_spaces(&self, counts: impl Fn([&Dash; 2]) -> bool) -> f32 {
        let pairs = self.neighbours().filter(|&pair| counts(pair));
        pairs
            .map(|[earlier, later]| sharpness(&earlier.mark, &later.mark))
            .sum()
    }

    pub fn observation(&self) -> Observation {
        let periods = self
            .neighbours()
            .map(|[earlier, later]| later.mark.span.end - earlier.mark.span.end);
        // Morse may have come before, at the same pitch.
        let first = self
            .0
            .iter()
            .rfind(|dash| dash.mark.fill > USUAL_FILL)
            .unwrap_or(&self.0[0]);
        Observation {
            span: first.mark.span.union(self.0[0].mark.span),
            snr: mean(self.0.iter().map(|dash| dash.snr)),
            tones_hz: ArrayVec::from_iter([median(self.0.iter().map(|dash| dash.hz))]),
            period_seconds: match median(periods) {
                0.0 => spec::DASH_SECONDS + spec::SPACE_SECONDS,
                seconds => seconds,
            },
        }
    }
}

pub(super) fn has_lawful_length(mark: &Mark) -> bool {
    (DASH_SECONDS.start() - EDGE_ERROR_SECONDS..DASH_SECONDS.end() + EDGE_ERROR_SECONDS)
        .contains(&mark.span.seconds())
}

/// One for the edges of a key, and zero or less for those of a fade. A room slows the fall, so the
/// rise counts double.
pub(super) fn sharpness(falling: &Mark, rising: &Mark) -> f32 {
    let depth = falling
        .depth
        .midpoint(rising.depth)
        .clamp(DEPTHS.0, DEPTHS.1);
    let share = (2.0 * rising.rise + falling.fall) / (3.0 * depth);
    ((share - SOFT_EDGE) / (SHARP_EDGE - SOFT_EDGE)).clamp(-0.5, 1.0)
}

fn space_seconds([earlier, later]: [&Dash; 2]) -> f64 {
    later.mark.span.start - earlier.mark.span.end
}
