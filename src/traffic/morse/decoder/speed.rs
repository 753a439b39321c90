//! Follows the length of a dot through some keying, and says how much like Morse its timing is.

use std::array;
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::maxima::greatest_sum;
use crate::dsp::statistics::{best_by, mean, quantile};
use crate::dsp::{greater, vectorized};
use crate::traffic::morse::code::{DASH, DOT, INNER_SPACE, LETTER_SPACE, WORD_SPACE};

/// Lengths are compared as logarithms, in steps of 5 %.
const STEP: f32 = 0.05;
/// The speeds tried are dots of this many ticks (47 wpm) and `SPEEDS` steps longer (4.5 wpm).
const SHORTEST_DOT_TICKS: f32 = 3.2;
const SPEEDS: usize = 48;
/// Lengths are told apart from one tick to this many steps longer, which is seven seconds.
const LENGTHS: usize = 136;
/// What it costs, in nats, for the speed to move one step between marks.
const DRIFT_COST: f32 = 2.5;
/// What it costs for another operator to take over, at any speed.
const JUMP_COST: f32 = 16.0;
/// A dot and an inner space may well differ by this ratio. Nearer 3, the dot may be a dash.
const PLAUSIBLE_RATIO: f32 = 2.2;
/// The spread of a hand-keyed length's logarithm.
pub(super) const SPREAD: f32 = 0.2;
/// The least that is expected even of a machine.
const LEAST_SPREAD: f32 = 0.1;
/// The density, per unit of that logarithm, of lengths that are not Morse.
const CHANCE_DENSITY: f32 = 0.4;
/// The same density for lengths in real Morse that fit nothing, and for pauses.
const STRAY_DENSITY: f32 = 0.01;
const PAUSE_DENSITY: f32 = 0.12;

/// For each length and speed, the log-likelihood ratio of Morse to chance.
type Table = Vec<[f32; SPEEDS]>;

static MARK_FIT: LazyLock<Table> = LazyLock::new(|| table(mark_density));
static SPACE_FIT: LazyLock<Table> = LazyLock::new(|| table(space_density));

/// How common marks of this many dots are, per unit of the logarithm of their length.
pub(super) fn mark_density(dots: f32, spread: f32) -> f32 {
    density(dots, spread, &[(DOT, 0.55), (DASH, 0.45)])
}

/// The same for spaces, of which the long ones may be any length.
pub(super) fn space_density(dots: f32, spread: f32) -> f32 {
    let shares = [
        (INNER_SPACE, 0.62),
        (LETTER_SPACE, 0.26),
        (WORD_SPACE, 0.07),
    ];
    let pauses = PAUSE_DENSITY * f32::from(dots > LETTER_SPACE as f32);
    density(dots, spread, &shares).max(pauses)
}

fn density(dots: f32, spread: f32, shares: &[(u32, f32)]) -> f32 {
    let bell = |&(nominal, share): &(u32, f32)| {
        share * (-0.5 * ((dots / nominal as f32).ln() / spread).powi(2)).exp()
    };
    shares.iter().map(bell).sum::<f32>() / (spread * TAU.sqrt())
        + STRAY_DENSITY * dots.min(1.0).powi(2)
}

fn table(density: fn(f32, f32) -> f32) -> Table {
    let fit = |length: usize, speed| {
        (density((length as f32 * STEP).exp() / dot_ticks(speed), SPREAD) / CHANCE_DENSITY).ln()
    };
    Vec::from_iter((0..LENGTHS).map(|length| array::from_fn(|speed| fit(length, speed))))
}

fn dot_ticks(speed: usize) -> f32 {
    SHORTEST_DOT_TICKS * (speed as f32 * STEP).exp()
}

fn fit(table: &Table, ticks: f32) -> &[f32; SPEEDS] {
    &table[((ticks.ln() / STEP + 0.5) as usize).min(LENGTHS - 1)]
}

pub(super) struct Tempo {
    /// The length of a dot at each mark.
    pub dot_ticks: Vec<f32>,
    /// How much every mark is lengthened at the expense of its space.
    pub weight_ticks: f32,
}

impl Tempo {
    /// How widely the lengths of these marks scatter about a dot and a dash.
    pub fn spread(&self, marks: &[Range<usize>]) -> f32 {
        let miss = |(mark, dot): (&Range<usize>, &f32)| {
            let dots = (mark.len() as f32 - self.weight_ticks).max(1.0) / dot;
            let [as_dot, as_dash] = [DOT, DASH].map(|meant| (dots / meant as f32).ln().abs());
            as_dot.min(as_dash).min(2.0 * SPREAD).powi(2)
        };
        let variance = mean(marks.iter().zip(&self.dot_ticks).map(miss));
        variance.sqrt().clamp(LEAST_SPREAD, SPREAD)
    }
}

/// The log-likelihood ratio of Morse to chance, in nats. Marks are ranges of ticks.
pub(super) fn evidence(marks: &[Range<usize>]) -> f32 {
    evidence_at(marks, weight_ticks(marks))
}

fn evidence_at(marks: &[Range<usize>], weight_ticks: f32) -> f32 {
    vectorized!(run_forward(marks, weight_ticks, |_| {}))
}

/// The likeliest course of the speed, by the Viterbi algorithm.
pub(super) fn follow(marks: &[Range<usize>]) -> Tempo {
    let weight_ticks = weight_ticks(marks);
    let mut history = Vec::with_capacity(marks.len());
    vectorized!(run_forward(marks, weight_ticks, |scores| history.push(*scores)));
    let mut later: Option<usize> = None;
    let mut dots = vec![0.0; marks.len()];
    for (dot, scores) in dots.iter_mut().zip(&history).rev() {
        let speed = likeliest_speed(scores, later);
        (*dot, later) = (dot_ticks(speed), Some(speed));
    }
    Tempo {
        dot_ticks: dots,
        weight_ticks,
    }
}

/// Notes, after each mark and its space, the best score of ending at each speed. Returns the best
/// of the last.
#[simd]
fn run_forward<S: Simd, Note: FnMut(&[f32; SPEEDS])>(
    simd: S,
    marks: &[Range<usize>],
    weight_ticks: f32,
    mut note: Note,
) -> f32 {
    let (mut scores, mut highest) = ([0.0; SPEEDS], 0.0);
    for (index, mark) in marks.iter().enumerate() {
        carry_over(&mut scores, highest);
        let mark_ticks = mark.len() as f32 - weight_ticks;
        add(&mut scores, fit(&MARK_FIT, mark_ticks));
        if let Some(next) = marks.get(index + 1) {
            let space_ticks = (next.start - mark.end) as f32 + weight_ticks;
            add(&mut scores, fit(&SPACE_FIT, space_ticks));
        }
        highest = greatest_sum(simd, &scores, &[0.0; SPEEDS]);
        note(&scores);
    }
    highest
}

/// Half of what the short marks exceed the short spaces by, if they can be dots and inner spaces.
fn weight_ticks(marks: &[Range<usize>]) -> f32 {
    let mark = quantile(marks.iter().map(|mark| mark.len() as f32), 0.2);
    let spaces = marks.array_windows().map(|[a, b]| (b.start - a.end) as f32);
    let space = quantile(spaces, 0.25);
    let weight = (mark - space) / 2.0;
    let is_plausible = mark.max(space) < PLAUSIBLE_RATIO * mark.min(space);
    if is_plausible || evidence_at(marks, weight) > evidence_at(marks, 0.0) + JUMP_COST {
        weight
    } else {
        0.0
    }
}

/// The speed at one mark, given the speed that the next mark turned out to have.
fn likeliest_speed(scores: &[f32; SPEEDS], later: Option<usize>) -> usize {
    let top = vectorized!(greatest_sum(scores, &[0.0; SPEEDS]));
    let best = scores.iter().position(|&score| score == top).unwrap_or(0);
    let Some(later) = later else { return best };
    let cost = |speed: usize| [0.0, DRIFT_COST, JUMP_COST][speed.abs_diff(later).min(2)];
    let (slower, faster) = ((later + 1).min(SPEEDS - 1), later.saturating_sub(1));
    let candidates = [best, faster, slower, later];
    best_by(candidates, |&speed| scores[speed] - cost(speed)).unwrap_or(best)
}

/// Makes each score the best with which its speed can be reached from any.
#[inline(always)]
fn carry_over(scores: &mut [f32; SPEEDS], highest: f32) {
    let mut padded = [f32::MIN; SPEEDS + 2];
    padded[1..=SPEEDS].copy_from_slice(scores);
    for (speed, score) in scores.iter_mut().enumerate() {
        let after_drift = greater(padded[speed], padded[speed + 2]) - DRIFT_COST;
        *score = greater(*score, greater(after_drift, highest - JUMP_COST));
    }
}

#[inline(always)]
fn add(scores: &mut [f32; SPEEDS], fits: &[f32; SPEEDS]) {
    for (score, fit) in scores.iter_mut().zip(fits) {
        *score += fit;
    }
}
