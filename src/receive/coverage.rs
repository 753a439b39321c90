//! The account of when a source was really heard: all of its time, less these gaps.

use std::ops::Range;
use std::time::SystemTime;

use crate::audio::GapCause;

/// Bounds the memory of a long, troubled watch. A page has no room to show more.
const MOST_GAPS: usize = 2000;
/// Gaps that are no further apart are one.
const ROUNDING_SECONDS: f64 = 0.001;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Coverage {
    /// In order.
    gaps: Vec<Gap>,
}

/// A time that was not heard.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Gap {
    pub(super) cause: GapCause,
    /// What stands for it in the audio. That is nothing, where a stream only fell behind.
    pub(super) seconds: Range<f64>,
    /// Its times of day, if those are known.
    pub(super) utc: Option<Range<SystemTime>>,
    /// How much was not heard. That is less than its length, if gaps had to be joined.
    pub(super) lost_seconds: f64,
}

impl Coverage {
    pub(super) fn gaps(&self) -> &[Gap] {
        &self.gaps
    }

    /// Adds the latest. Past the limit the closest two are joined, as the safe mistake is to show
    /// a moment that was heard as one that was not.
    pub(super) fn add(&mut self, gap: Gap) {
        let apart = |[first, next]: &[Gap; 2]| next.seconds.start - first.seconds.end;
        self.gaps.push(gap);
        let mut pairs = self.gaps.array_windows().enumerate();
        let joined = match self.gaps.last_chunk() {
            Some(pair) if pair[0].cause == pair[1].cause && apart(pair) < ROUNDING_SECONDS => {
                pairs.next_back()
            }
            _ if self.gaps.len() > MOST_GAPS => {
                pairs.min_by(|a, b| apart(a.1).total_cmp(&apart(b.1)))
            }
            _ => None,
        };
        if let Some((index, _)) = joined {
            let (next, first) = (self.gaps.remove(index + 1), &mut self.gaps[index]);
            first.seconds.end = next.seconds.end;
            first.utc = (first.utc.take().zip(next.utc)).map(|(a, b)| a.start.min(b.start)..b.end);
            first.lost_seconds += next.lost_seconds;
        }
    }

    /// How much the gaps of these causes have lost, from this time in the audio on.
    pub(super) fn lost_seconds(
        &self,
        since_seconds: f64,
        counts: impl Fn(GapCause) -> bool,
    ) -> f64 {
        let recent = self
            .gaps
            .iter()
            .rev()
            .take_while(|gap| gap.seconds.end >= since_seconds);
        let lost = recent
            .filter(|gap| counts(gap.cause))
            .map(|gap| match gap.seconds {
                Range { start, end } if start < since_seconds => {
                    gap.lost_seconds * (end - since_seconds) / (end - start)
                }
                _ => gap.lost_seconds,
            });
        lost.sum()
    }

    /// The parts of `whole` that were heard.
    #[cfg(feature = "web")]
    pub(super) fn heard(&self, whole: Range<SystemTime>) -> Vec<Range<SystemTime>> {
        let (mut spans, mut start) = (Vec::new(), whole.start);
        // A long loss is found only some moments after its end.
        let mut gaps = Vec::from_iter(self.gaps.iter().filter_map(|gap| gap.utc.as_ref()));
        gaps.sort_by_key(|gap| gap.start);
        for gap in gaps {
            spans.push(start..gap.start);
            start = start.max(gap.end);
        }
        spans.push(start..whole.end);
        spans.retain(|span| !span.is_empty());
        spans
    }
}

#[cfg(all(test, feature = "web"))]
mod tests {
    use std::time::Duration;

    use super::*;

    fn utc(seconds: f64) -> SystemTime {
        SystemTime::UNIX_EPOCH + Duration::from_secs_f64(seconds)
    }

    fn coverage(gaps: impl IntoIterator<Item = (GapCause, f64, f64)>) -> Coverage {
        let mut coverage = Coverage::default();
        for (cause, start, end) in gaps {
            coverage.add(Gap {
                cause,
                seconds: start..end,
                utc: Some(utc(start)..utc(end)),
                lost_seconds: end - start,
            });
        }
        coverage
    }

    #[test]
    fn what_was_heard_is_what_the_gaps_leave() {
        use GapCause::{Dropout, Outage};
        let coverage = coverage([(Outage, 0.0, 1.0), (Outage, 1.0, 2.0), (Dropout, 5.0, 9.0)]);
        assert_eq!(coverage.gaps().len(), 2);
        assert_eq!(
            coverage.heard(utc(0.0)..utc(12.0)),
            [utc(2.0)..utc(5.0), utc(9.0)..utc(12.0)]
        );
        assert_eq!(coverage.lost_seconds(0.0, |_| true), 6.0);
        assert_eq!(coverage.lost_seconds(6.0, |it| it == Dropout), 3.0);
    }

    #[test]
    fn any_number_of_gaps_is_bounded_and_keeps_its_sum_and_the_long_good_stretch() {
        let starts = (0..3000).map(|n| f64::from(if n < 10 { n } else { n + 1000 }));
        let coverage = coverage(starts.map(|start| (GapCause::Dropout, start, start + 0.25)));
        assert_eq!(coverage.gaps().len(), MOST_GAPS);
        assert_eq!(coverage.lost_seconds(0.0, |_| true), 750.0);
        assert!(
            coverage
                .heard(utc(0.0)..utc(4000.0))
                .contains(&(utc(9.25)..utc(1010.0)))
        );
    }
}
