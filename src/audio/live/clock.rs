//! Works out from the real time how much audio a live source has lost.

use std::time::{Duration, Instant};

use crate::audio::card::Block;

/// A card's crystal differs from the computer's by far less than this share.
const GREATEST_DRIFT: f64 = 1e-3;
/// Audio that is this late, and is still as late this much later, was lost without a word.
pub(super) const SILENT_LOSS_SECONDS: f64 = 1.0;
/// How unevenly blocks arrive on a busy machine.
const JITTER_SECONDS: f64 = 0.3;

/// Compares the seconds counted in samples with the seconds that have passed.
pub(super) struct ArrivalClock {
    started: Instant,
    /// How far the card's crystal has fallen behind.
    drift_seconds: f64,
    /// For a stream, how much of its lag is accounted for. Less than none, if it came early.
    allowance_seconds: f64,
    /// Since when audio has been late, and by how many seconds at first.
    late: Option<(Instant, f64)>,
}

impl ArrivalClock {
    pub(super) fn new(started: Instant) -> Self {
        Self {
            started,
            drift_seconds: 0.0,
            allowance_seconds: 0.0,
            late: None,
        }
    }

    /// How far `counted_seconds` is behind the real time.
    pub(super) fn lag_seconds(&self, now: Instant, counted_seconds: f64) -> f64 {
        (now - self.started).as_secs_f64() - self.drift_seconds - counted_seconds
    }

    /// The frames lost before `block`, if any were, when `counted_seconds` came before it.
    pub(super) fn lost_frames(
        &mut self,
        block: Block,
        rate_hz: u32,
        counted_seconds: f64,
    ) -> Option<u64> {
        let block_seconds = block.frames as f64 / f64::from(rate_hz);
        let lag_seconds = self.lag_seconds(block.arrived, counted_seconds + block_seconds);
        let lag_frames = (lag_seconds * f64::from(rate_hz)) as u64;
        if block.follows_overrun || self.stays_late(block.arrived, lag_seconds) {
            self.late = None;
            return Some(lag_frames);
        }
        // The rest of the lag is a sound server's backlog, which is still to come.
        if block.dropped_frames > 0 {
            return Some(block.dropped_frames.min(lag_frames));
        }
        let step = GREATEST_DRIFT * block_seconds;
        self.drift_seconds += lag_seconds.clamp(-step, step);
        None
    }

    /// How much further a stream has fallen behind, once it is clear that it is not catching up.
    /// `counted_seconds` includes the block.
    pub(super) fn lateness_seconds(
        &mut self,
        block: Block,
        block_seconds: f64,
        counted_seconds: f64,
    ) -> Option<f64> {
        let seconds = self.new_lag_seconds(block.arrived, counted_seconds);
        let is_late = self.stays_late(block.arrived, seconds);
        self.late.take_if(|_| is_late);
        if !is_late {
            self.allow(seconds.min(GREATEST_DRIFT * block_seconds));
        }
        is_late.then_some(seconds)
    }

    /// The lag that is not yet accounted for.
    pub(super) fn new_lag_seconds(&self, now: Instant, counted_seconds: f64) -> f64 {
        self.lag_seconds(now, counted_seconds) - self.allowance_seconds
    }

    pub(super) fn allow(&mut self, seconds: f64) {
        self.allowance_seconds += seconds;
    }

    /// Returns how far behind a stream had been allowed to fall. Silence now makes that up.
    pub(super) fn take_allowance(&mut self) -> f64 {
        std::mem::take(&mut self.allowance_seconds).max(0.0)
    }

    /// Adds time that `Instant` has not counted.
    pub(super) fn add_sleep(&mut self, slept: Duration) {
        self.drift_seconds -= slept.as_secs_f64();
    }

    fn stays_late(&mut self, now: Instant, lag_seconds: f64) -> bool {
        let not_catching_up = |&(_, first): &(_, f64)| lag_seconds > first - JITTER_SECONDS;
        let late = self.late.filter(not_catching_up);
        let (since, first) = late.unwrap_or((now, lag_seconds));
        self.late = (lag_seconds > SILENT_LOSS_SECONDS).then_some((since, first));
        self.late.is_some() && (now - since).as_secs_f64() > SILENT_LOSS_SECONDS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The losses, in milliseconds, among blocks of 100 ms that arrive at these times.
    fn losses_ms(arrivals: impl Iterator<Item = (f64, bool)>) -> Vec<u64> {
        let started = Instant::now();
        let mut clock = ArrivalClock::new(started);
        let mut counted_ms = 0;
        let lost = |(seconds, follows_overrun)| {
            let mut block = Block::new(100, started + Duration::from_secs_f64(seconds));
            block.follows_overrun = follows_overrun;
            let lost = clock.lost_frames(block, 1000, counted_ms as f64 / 1000.0);
            counted_ms += 100 + lost.unwrap_or(0);
            lost
        };
        arrivals.filter_map(lost).collect()
    }

    fn on_time(blocks: std::ops::Range<u32>) -> impl Iterator<Item = (f64, bool)> {
        blocks.map(|n| (f64::from(n + 1) / 10.0, false))
    }

    #[test]
    fn an_overrun_is_as_long_as_the_time_that_passed() {
        let lost = losses_ms(on_time(0..10).chain([(1.6, true)]).chain(on_time(16..99)));
        assert!(matches!(lost[..], [499..=500]), "{lost:?}");
    }

    #[test]
    fn a_loss_that_the_card_does_not_report_is_found() {
        let lost = losses_ms(on_time(0..10).chain(on_time(40..99)));
        assert!(matches!(lost[..], [2990..=3000]), "{lost:?}");
    }

    #[test]
    fn audio_that_is_late_but_catches_up_is_not_lost() {
        let held_up = on_time(0..99).map(|(seconds, _)| (seconds.max(2.5), false));
        assert_eq!(losses_ms(held_up), [0; 0]);
    }

    #[test]
    fn a_backlog_that_takes_seconds_to_arrive_is_not_lost() {
        let backlog =
            on_time(0..200).map(|(seconds, _)| (seconds.max(10.0 + seconds / 4.0), false));
        assert_eq!(losses_ms(backlog), [0; 0]);
    }

    #[test]
    fn frames_dropped_from_a_backlog_count_for_no_more_than_themselves() {
        let started = Instant::now();
        let mut block = Block::new(100, started + Duration::from_secs(10));
        block.dropped_frames = 700;
        let lost = ArrivalClock::new(started).lost_frames(block, 1000, 5.0);
        assert_eq!(lost, Some(700));
    }

    #[test]
    fn a_day_of_drift_is_not_taken_for_loss() {
        for pace in [0.9998, 1.0002] {
            let day = on_time(0..864_000).chain([(86_400.6, true)]);
            let lost = losses_ms(day.map(|(seconds, overrun)| (seconds * pace, overrun)));
            assert!(matches!(lost[..], [495..=505]), "{lost:?}");
        }
    }
}
