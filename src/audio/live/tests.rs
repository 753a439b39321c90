use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::*;

impl Link for Receiver<Block> {
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<(Format, Block)> {
        let block = self.try_recv().ok()?;
        *samples = vec![1.0; block.frames];
        Some((Format::new(1000, 1), block))
    }

    fn check(&mut self) -> Result<(), Trouble> {
        Ok(())
    }

    fn reopen(&mut self) {}
}

/// Polls every 25 ms for `until_ms`, while blocks come, each with its arrival and length in ms.
/// Returns the start and end of each stretch of audio, and the length of all that was given.
fn heard(squelch: SquelchKind, blocks: &[(u64, usize)], until_ms: u64) -> (Vec<[u64; 2]>, u64) {
    let (sender, link) = mpsc::channel();
    let mut source = LiveSource::new(String::new(), link, squelch);
    let started = source.last_arrival;
    let (mut stretches, mut given_ms) = (Vec::<[u64; 2]>::new(), 0);
    for ms in (0..=until_ms).step_by(25) {
        let now = started + Duration::from_millis(ms);
        for &(_, frames) in blocks.iter().filter(|block| block.0 == ms) {
            sender.send(Block::new(frames, now)).unwrap();
        }
        for _ in 0..3 {
            match source.next_at(now) {
                Delivery::Frames(_, frames) => {
                    let joined = stretches.pop_if(|last| last[1] == given_ms);
                    let start = joined.map_or(given_ms, |last| last[0]);
                    given_ms += frames.len() as u64;
                    stretches.push([start, given_ms]);
                }
                Delivery::Outage { until_seconds } | Delivery::Overrun { until_seconds } => {
                    given_ms = (1000.0 * until_seconds).round() as u64;
                }
                Delivery::Waiting | Delivery::End => {}
            }
        }
        assert_eq!(source.trouble(), None);
    }
    (stretches, given_ms)
}

/// Packets of an eighth of a second, by their number.
fn packets(numbers: impl Iterator<Item = u64>) -> Vec<(u64, usize)> {
    numbers.map(|n| (125 * (n + 1), 125)).collect()
}

#[test]
fn pauses_are_silence_and_the_clock_keeps_time_through_any_number() {
    let blocks = packets((0..800).filter(|n| n % 16 < 8));
    for squelch in [SquelchKind::OnPackets, SquelchKind::OnStream] {
        let (stretches, given_ms) = heard(squelch, &blocks, 100_000);
        assert_eq!(stretches.len(), 50);
        for (n, [start, end]) in (0..).zip(stretches) {
            assert!(start.abs_diff(2000 * n) <= 150 && end - start == 1000);
        }
        assert!(given_ms.abs_diff(100_000) <= 150, "{given_ms}");
    }
}

#[test]
fn half_a_second_of_silence_follows_within_a_second_however_early_the_audio_came() {
    for length_ms in [100, 30_000] {
        let (_, given_ms) = heard(SquelchKind::OnStream, &[(100, length_ms)], 1100);
        assert!(given_ms >= length_ms as u64 + 500, "{given_ms}");
    }
}

#[test]
fn the_clock_catches_up_with_calls_that_each_came_all_at_once() {
    let calls = Vec::from_iter((0..10).map(|n| (5000 * n, 1500)));
    let (stretches, _) = heard(SquelchKind::OnStream, &calls, 50_000);
    assert!(stretches[9][0].abs_diff(45_000) <= 150, "{stretches:?}");
}

#[test]
fn a_chattering_squelch_keeps_the_rhythm() {
    let blocks = packets((0..40).filter(|n| n % 4 != 3));
    let (stretches, _) = heard(SquelchKind::OnPackets, &blocks, 5000);
    assert_eq!(stretches.len(), 10);
    for (n, [start, _]) in (0..).zip(stretches) {
        assert!(start.abs_diff(500 * n) < 10);
    }
}

#[test]
fn audio_that_comes_in_bursts_is_cut_once_behind_a_squelch_and_otherwise_never() {
    let bursts = Vec::from_iter((0..20).map(|n| (2000 * n, 2000)));
    assert_eq!(heard(SquelchKind::OnStream, &bursts, 39_000).0.len(), 2);
    assert_eq!(heard(SquelchKind::None, &bursts, 39_000).0, [[0, 40_000]]);
}
