use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use super::*;

impl Link for Receiver<Block> {
    fn read(&mut self, samples: &mut Vec<f32>) -> Option<Arrival> {
        let block = self.try_recv().ok()?;
        *samples = vec![1.0; block.frames];
        Some(Arrival::Audio(Format::new(1000, 1), block))
    }

    fn check(&mut self) -> Result<(), Trouble> {
        Ok(())
    }

    fn reopen(&mut self) {}
}

/// Polls every 25 ms for `until_ms`, while blocks come, each with its arrival and length in ms.
/// Returns the start and end of each stretch of audio, and the length of all that was given.
fn heard(flow: Flow, blocks: &[(u64, usize)], until_ms: u64) -> (Vec<[u64; 2]>, u64) {
    let (sender, link) = mpsc::channel();
    let mut source = LiveSource::new(String::new(), link, flow);
    let started = source.last_arrival;
    let (mut stretches, mut given_ms) = (Vec::<[u64; 2]>::new(), 0);
    for ms in (0..=until_ms).step_by(25) {
        let now = started + Duration::from_millis(ms);
        for &(_, frames) in blocks.iter().filter(|block| block.0 == ms) {
            sender.send(Block::new(frames, now)).unwrap();
        }
        for _ in 0..3 {
            match source.next_at(Moment {
                awake: now,
                real: now - started,
            }) {
                Delivery::Frames(_, frames) => {
                    let joined = stretches.pop_if(|last| last[1] == given_ms);
                    let start = joined.map_or(given_ms, |last| last[0]);
                    given_ms += frames.len() as u64;
                    stretches.push([start, given_ms]);
                }
                Delivery::Gap { until_seconds, .. } | Delivery::Pause { until_seconds } => {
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
    for flow in [Flow::SquelchedPackets, Flow::SquelchedStream] {
        let (stretches, given_ms) = heard(flow, &blocks, 100_000);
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
        let (_, given_ms) = heard(Flow::SquelchedStream, &[(100, length_ms)], 1100);
        assert!(given_ms >= length_ms as u64 + 500, "{given_ms}");
    }
}

#[test]
fn the_clock_catches_up_with_calls_that_each_came_all_at_once() {
    let calls = Vec::from_iter((0..10).map(|n| (5000 * n, 1500)));
    let (stretches, _) = heard(Flow::SquelchedStream, &calls, 50_000);
    assert!(stretches[9][0].abs_diff(45_000) <= 150, "{stretches:?}");
}

#[test]
fn a_chattering_squelch_keeps_the_rhythm() {
    let blocks = packets((0..40).filter(|n| n % 4 != 3));
    let (stretches, _) = heard(Flow::SquelchedPackets, &blocks, 5000);
    assert_eq!(stretches.len(), 10);
    for (n, [start, _]) in (0..).zip(stretches) {
        assert!(start.abs_diff(500 * n) < 10);
    }
}

#[test]
fn audio_that_comes_in_bursts_is_cut_once_behind_a_squelch_and_otherwise_never() {
    let bursts = Vec::from_iter((0..20).map(|n| (2000 * n, 2000)));
    assert_eq!(heard(Flow::SquelchedStream, &bursts, 39_000).0.len(), 2);
    assert_eq!(heard(Flow::Stream, &bursts, 39_000).0, [[0, 40_000]]);
}

#[test]
fn a_slow_stream_is_never_padded_and_packets_that_are_as_slow_are() {
    let slow = Vec::from_iter((1..=400).map(|n| (125 * n, 100)));
    assert_eq!(heard(Flow::Stream, &slow, 50_000).0, [[0, 40_000]]);
    assert!(heard(Flow::Lossy, &slow, 50_000).1 > 48_500);
}

/// The seconds that are lost to each cause in a minute, and each change of trouble. `at` gives
/// for each tenth of a second the milliseconds of audio that come, and the seconds slept so far.
/// Where it gives nothing, the program is not running.
fn account(flow: Flow, at: fn(u64) -> Option<(usize, u64)>) -> (Vec<(GapCause, f64)>, Vec<String>) {
    let (sender, link) = mpsc::channel();
    let mut source = LiveSource::new(String::new(), link, flow);
    let (started, mut lost, mut troubles) = (source.last_arrival, Vec::new(), Vec::new());
    for (tenth, (frames, slept)) in (1..=600).filter_map(|tenth| Some((tenth, at(tenth)?))) {
        let awake = started + Duration::from_millis(100 * tenth);
        let real = awake - started + Duration::from_secs(slept);
        if frames > 0 {
            sender.send(Block::new(frames, awake)).unwrap();
        }
        loop {
            match source.next_at(Moment { awake, real }) {
                Delivery::Gap {
                    cause,
                    lost_seconds,
                    ..
                } => {
                    let earlier = lost.pop_if(|it: &mut (_, f64)| it.0 == cause);
                    lost.push((cause, lost_seconds + earlier.map_or(0.0, |it| it.1)));
                }
                Delivery::Waiting => break,
                _ => {}
            }
        }
        troubles.push(
            source
                .trouble()
                .map_or(String::new(), |it| it.cause.clone()),
        );
    }
    troubles.dedup();
    (lost, troubles)
}

#[test]
fn a_sleep_or_a_stop_is_a_gap_of_its_length_and_one_fault_that_passes() {
    for flow in [
        Flow::Lossy,
        Flow::Stream,
        Flow::SquelchedStream,
        Flow::SquelchedPackets,
    ] {
        let slept = account(flow, |tenth| {
            Some((100, if tenth < 100 { 0 } else { 21_600 }))
        });
        let stopped = account(flow, |tenth| {
            (!(100..450).contains(&tenth)).then_some((100, 0))
        });
        for ((lost, troubles), seconds, words) in [
            (
                slept,
                21_600.0,
                "no watch was kept for 6:00:00, as the computer slept",
            ),
            (
                stopped,
                35.0,
                "no watch was kept for 0:00:35, as this program was stopped or held up",
            ),
        ] {
            assert!(
                matches!(lost[..], [(GapCause::Suspension, it)] if (it - seconds).abs() < 0.2),
                "{lost:?}"
            );
            assert_eq!(troubles, ["", words, ""]);
        }
    }
}

#[test]
fn dropouts_are_gaps_even_after_audio_that_came_early_and_a_hold_up_that_is_made_up_is_none() {
    fn dropping(tenth: u64) -> usize {
        if (50..80).contains(&(tenth % 100)) {
            0
        } else {
            100
        }
    }
    let (packets, _) = account(Flow::Lossy, |tenth| Some((dropping(tenth), 0)));
    let (stream, _) = account(Flow::Stream, |tenth| {
        Some((if tenth == 1 { 20_000 } else { dropping(tenth) }, 0))
    });
    assert!(
        matches!(packets[..], [(GapCause::Dropout, 17.8..18.2)]),
        "{packets:?}"
    );
    assert!(
        matches!(stream[..], [(GapCause::Lateness, 17.8..18.2)]),
        "{stream:?}"
    );
    let bursts = |tenth| Some((if tenth % 30 == 0 { 3000 } else { 0 }, 0));
    assert_eq!(account(Flow::Stream, bursts).0, []);
}
