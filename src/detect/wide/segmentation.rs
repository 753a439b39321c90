//! The best reading of some votes as marks and spaces of given lengths, by dynamic programming.

use std::ops::Range;

use arrayvec::ArrayVec;

use crate::dsp::greater;
use crate::spec::DASH_COUNT;

pub(super) const MOST_VOTES: usize = 480;
/// A mark gains only where the votes average more than this, which those of Morse do not.
const LEAST_MARK_VOTE: f32 = 0.3;
/// What each mark costs, so that a fade does not cut one in two.
const MARK_COST: f32 = 2.5;
/// The reading stops when it has gained nothing for this long, which is enough to lose two dashes.
const MOST_IDLE_VOTES: usize = 130;

/// Lengths, in votes.
pub(super) struct Lengths {
    pub marks: Range<usize>,
    pub spaces: Range<usize>,
    /// How long ago the latest mark may have ended.
    pub ages: Range<usize>,
}

pub(super) struct Segmentation {
    /// The latest first.
    pub marks: ArrayVec<Range<usize>, DASH_COUNT>,
    pub score: f32,
}

/// `votes` run from 1 for a tone to -1 for none, the latest first. The marks go back as far as pays.
pub(super) fn segment(votes: &[f32], lengths: &Lengths) -> Segmentation {
    let mut gains = [0.0; MOST_VOTES + 1];
    for (index, vote) in votes.iter().enumerate() {
        gains[index + 1] = gains[index] + vote - LEAST_MARK_VOTE;
    }
    // The best score with a space starting at each vote; and with a mark, less the gains before it.
    let [mut to_mark, mut to_space] = [[f32::NEG_INFINITY; MOST_VOTES + 1]; 2];
    let before = |index: usize, lengths: &Range<usize>| {
        (index + 1).saturating_sub(lengths.end)..(index + 1).saturating_sub(lengths.start)
    };
    let (mut score, mut end) = (0.0, 0);
    for index in 0..=votes.len() {
        let after_space = match lengths.ages.contains(&index) {
            true => 0.0,
            false => greatest(&to_space[before(index, &lengths.spaces)]),
        };
        let after_mark = greatest(&to_mark[before(index, &lengths.marks)]) + gains[index];
        to_mark[index] = after_space - gains[index] - MARK_COST;
        to_space[index] = after_mark;
        if after_mark > score {
            (score, end) = (after_mark, index);
        } else if index > end + MOST_IDLE_VOTES {
            break;
        }
    }

    let best = |scores: &[f32], indices: Range<usize>| {
        indices.max_by(|&a, &b| scores[a].total_cmp(&scores[b]))
    };
    let mut marks = ArrayVec::new();
    while let Some(start) = best(&to_mark, before(end, &lengths.marks)) {
        if marks.is_full() {
            marks.pop();
        }
        marks.insert(0, start..end);
        if lengths.ages.contains(&start) {
            break;
        }
        end = best(&to_space, before(start, &lengths.spaces)).unwrap_or(0);
    }
    Segmentation { marks, score }
}

/// In four lanes, so that no comparison waits for the one before.
fn greatest(scores: &[f32]) -> f32 {
    let (fours, rest) = scores.as_chunks::<4>();
    let lanes = fours.iter().fold([f32::NEG_INFINITY; 4], |lanes, four| {
        std::array::from_fn(|lane| greater(lanes[lane], four[lane]))
    });
    let all = greater(greater(lanes[0], lanes[1]), greater(lanes[2], lanes[3]));
    rest.iter().copied().fold(all, greater)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_are_read_through_a_fade_and_not_into_the_silence_before_them() {
        let runs = [
            (-1.0, 4),
            (1.0, 12),
            (-1.0, 2),
            (1.0, 16),
            (-1.0, 7),
            (1.0, 33),
            (-1.0, 90),
        ];
        let votes = runs
            .into_iter()
            .flat_map(|(vote, count)| [vote].repeat(count));
        let lengths = Lengths {
            marks: 26..48,
            spaces: 3..20,
            ages: 3..12,
        };
        let found = segment(&Vec::from_iter(votes), &lengths);
        assert_eq!(found.marks[..], [4..34, 41..74]);
    }
}
