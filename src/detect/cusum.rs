//! Two uses of a cumulative sum: to find where a tone is switched, and where a signal lies.

use std::ops::Range;

/// Where a tone goes off and on, in turn, given each step's evidence that it is on. It starts on.
/// A switch lies where the running evidence turned, once that has gone back by `threshold`.
pub(super) fn switches(
    evidence: impl Iterator<Item = f32>,
    threshold: f32,
) -> impl Iterator<Item = usize> {
    let (mut sign, mut turned, mut against) = (1.0, 0, 0.0);
    evidence.enumerate().filter_map(move |(step, evidence)| {
        against -= sign * evidence;
        let switch = (against > threshold).then_some(turned);
        if switch.is_some() {
            sign = -sign;
        }
        if switch.is_some() || against < 0.0 {
            (turned, against) = (step + 1, 0.0);
        }
        switch
    })
}

/// The stretch of scores with the greatest sum, and that sum.
pub(super) fn best_stretch(scores: impl Iterator<Item = f32>) -> (Range<usize>, f32) {
    let (mut best, mut start, mut sum) = ((0..0, 0.0), 0, 0.0);
    for (index, score) in scores.enumerate() {
        if sum <= 0.0 {
            (start, sum) = (index, 0.0);
        }
        sum += score;
        if sum > best.1 {
            best = (start..index + 1, sum);
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_switch_lies_where_the_evidence_turned_and_a_blip_is_none() {
        let evidence = [1., -1., 2., -1., -1., -1., 1., -2., 1., 1., 1.];
        assert!(switches(evidence.into_iter(), 2.5).eq([3, 8]));
    }

    #[test]
    fn the_best_stretch_bridges_a_small_loss_but_not_a_large_one() {
        let scores = [2., -5., 2., -1., 2., -3., 1.];
        assert_eq!(best_stretch(scores.into_iter()), (2..5, 3.0));
    }
}
