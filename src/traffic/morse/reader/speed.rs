//! Follows the length of a dot through some keying, and says how much like Morse its timing is.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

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
/// The spread of a hand-keyed length's logarithm.
const SPREAD: f32 = 0.2;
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
pub(super) fn mark_density(dots: f32) -> f32 {
    density(dots, &[(DOT, 0.55), (DASH, 0.45)])
}

/// The same for spaces, of which the long ones may be any length.
pub(super) fn space_density(dots: f32) -> f32 {
    let pauses = if dots > LETTER_SPACE as f32 {
        PAUSE_DENSITY
    } else {
        0.0
    };
    density(
        dots,
        &[
            (INNER_SPACE, 0.62),
            (LETTER_SPACE, 0.26),
            (WORD_SPACE, 0.07),
        ],
    )
    .max(pauses)
}

fn density(dots: f32, shares: &[(u32, f32)]) -> f32 {
    let bell = |&(nominal, share): &(u32, f32)| {
        share * (-0.5 * ((dots / nominal as f32).ln() / SPREAD).powi(2)).exp()
    };
    shares.iter().map(bell).sum::<f32>() / (SPREAD * TAU.sqrt())
        + STRAY_DENSITY * dots.min(1.0).powi(2)
}

fn table(density: fn(f32) -> f32) -> Table {
    let fit = |length: usize, speed| {
        (density((length as f32 * STEP).exp() / dot_ticks(speed)) / CHANCE_DENSITY).ln()
    };
    (0..LENGTHS)
        .map(|length| std::array::from_fn(|speed| fit(length, speed)))
        .collect()
}

fn dot_ticks(speed: usize) -> f32 {
    SHORTEST_DOT_TICKS * (speed as f32 * STEP).exp()
}

fn fit(table: &Table, ticks: usize) -> &[f32; SPEEDS] {
    &table[(((ticks as f32).ln() / STEP + 0.5) as usize).min(LENGTHS - 1)]
}

pub(super) struct Tempo {
    /// The log-likelihood ratio of Morse to chance, in nats.
    pub evidence: f32,
    /// The length of a dot at each mark.
    pub dot_ticks: Vec<f32>,
}

/// The likeliest course of the speed, by the Viterbi algorithm. Marks are ranges of ticks.
pub(super) fn follow(marks: &[Range<usize>]) -> Tempo {
    let mut history = Vec::with_capacity(marks.len());
    let mut scores = [0.0; SPEEDS];
    for (index, mark) in marks.iter().enumerate() {
        scores = carried_over(&scores);
        add(&mut scores, fit(&MARK_FIT, mark.len()));
        if let Some(next) = marks.get(index + 1) {
            add(&mut scores, fit(&SPACE_FIT, next.start - mark.end));
        }
        history.push(scores);
    }

    let mut speed = best(|speed| scores[speed]);
    let evidence = scores[speed];
    let mut dots = vec![0.0; marks.len()];
    for (dot, scores) in dots.iter_mut().zip(&history).rev() {
        speed = best(|earlier| scores[earlier] - change_cost(earlier.abs_diff(speed)));
        *dot = dot_ticks(speed);
    }
    Tempo {
        evidence,
        dot_ticks: dots,
    }
}

fn change_cost(steps: usize) -> f32 {
    match steps {
        0 => 0.0,
        1 => DRIFT_COST,
        _ => JUMP_COST,
    }
}

/// The best score with which each speed can be reached from `scores`.
fn carried_over(scores: &[f32; SPEEDS]) -> [f32; SPEEDS] {
    let after_jump = scores.iter().copied().fold(f32::MIN, f32::max) - JUMP_COST;
    let mut carried = scores.map(|score| score.max(after_jump));
    for speed in 1..SPEEDS {
        carried[speed] = carried[speed].max(scores[speed - 1] - DRIFT_COST);
    }
    for speed in 1..SPEEDS {
        carried[speed - 1] = carried[speed - 1].max(scores[speed] - DRIFT_COST);
    }
    carried
}

fn add(scores: &mut [f32; SPEEDS], fits: &[f32; SPEEDS]) {
    for (score, fit) in scores.iter_mut().zip(fits) {
        *score += fit;
    }
}

fn best(score: impl Fn(usize) -> f32) -> usize {
    (1..SPEEDS).fold(0, |best, speed| {
        if score(speed) > score(best) {
            speed
        } else {
            best
        }
    })
}
