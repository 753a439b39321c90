//! Notices raw audio whose stated rate or format must be wrong, by how fast it comes.

use std::time::{Duration, Instant};

use crate::audio::card::Block;
use crate::trouble::{Remedy, Trouble};

const WINDOW: Duration = Duration::from_secs(10);
/// A window ends where a burst starts, as it began, unless no burst has started by then.
const LONGEST_WINDOW: Duration = Duration::from_secs(14);
/// 44.1 kHz and 48 kHz, the closest of the usual rates, differ by 8 %.
const TOLERANCE: f64 = 0.05;

#[derive(Default)]
pub(super) struct RateCheck {
    /// When the window began, and the frames since.
    window: Option<(Instant, usize)>,
    last_arrival: Option<Instant>,
    /// Between two blocks of this window.
    longest_wait: Duration,
    /// The last window's frames a second, as a share of the stated rate.
    last_share: Option<f64>,
    pub(super) complaint: Option<Trouble>,
}

impl RateCheck {
    /// Starts a new measurement, after a gap.
    pub(super) fn restart(&mut self) {
        (self.window, self.last_share) = (None, None);
    }

    /// Takes frames that were sent, and are known to be lost.
    pub(super) fn count_lost(&mut self, frames: usize) {
        self.window.iter_mut().for_each(|window| window.1 += frames);
    }

    /// Behind a squelch, too little audio proves nothing.
    pub(super) fn count(&mut self, block: Block, rate_hz: u32, is_squelched: bool) {
        let last_arrival = self.last_arrival.replace(block.arrived);
        let wait = block.arrived - last_arrival.unwrap_or(block.arrived);
        let Some((began, frames)) = &mut self.window else {
            (self.window, self.longest_wait) = (Some((block.arrived, 0)), Duration::ZERO);
            return;
        };
        *frames += block.frames;
        let length = block.arrived - *began;
        self.longest_wait = self.longest_wait.max(wait);
        let starts_burst = 2 * wait >= self.longest_wait;
        if length < if starts_burst { WINDOW } else { LONGEST_WINDOW } {
            return;
        }
        let measured_hz = *frames as f64 / length.as_secs_f64();
        let share = measured_hz / f64::from(rate_hz);
        (self.window, self.longest_wait) = (Some((block.arrived, 0)), Duration::ZERO);
        // A hold-up and its backlog make one window slow and the next fast, so two must agree.
        let last = self.last_share.replace(share);
        let is_fast = |share: f64| share > 1.0 + TOLERANCE;
        let is_slow = |share: f64| share < 1.0 - TOLERANCE && !is_squelched;
        if !is_fast(share) && !is_slow(share) {
            self.complaint = None;
        } else if last.is_some_and(|last| (last / share - 1.0).abs() < TOLERANCE) {
            let cause = format!(
                "about {:.1} thousand frames arrive each second, and not {rate_hz}, \
                 so an alarm may be missed",
                measured_hz / 1000.0
            );
            let trouble =
                Trouble::new(cause, Remedy::CheckRawFormat).or("check that no packets are lost");
            self.complaint.get_or_insert(trouble);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The complaint after 25 s of audio at `true_hz` that was stated to be 48 kHz.
    fn complaint(true_hz: usize, is_squelched: bool, delay: fn(f64) -> f64) -> Option<String> {
        let (started, mut check) = (Instant::now(), RateCheck::default());
        for tenth in 0..250 {
            let arrived = started + Duration::from_secs_f64(delay(f64::from(tenth) / 10.0));
            check.count(Block::new(true_hz / 10, arrived), 48_000, is_squelched);
        }
        check.complaint.map(|it| it.cause)
    }

    #[test]
    fn a_wrong_rate_is_named() {
        for (true_hz, is_squelched, words) in [(44_100, false, "44.1"), (96_000, true, "96.0")] {
            let complaint = complaint(true_hz, is_squelched, |seconds| seconds).unwrap();
            assert!(complaint.contains(words), "{complaint}");
        }
    }

    #[test]
    fn bursts_whose_period_divides_the_window_are_not_a_wrong_rate() {
        let (started, mut check) = (Instant::now(), RateCheck::default());
        let mut random = fastrand::Rng::with_seed(1);
        for burst in 0..1000 {
            let start_ms = 2000 * burst + random.u64(..20);
            for ms in start_ms..start_ms + 20 {
                check.count(
                    Block::new(4800, started + Duration::from_millis(ms)),
                    48_000,
                    false,
                );
                assert_eq!(check.complaint, None);
            }
        }
    }

    #[test]
    fn neither_a_hold_up_nor_a_squelch_is_a_wrong_rate() {
        let held_up = |seconds| match seconds {
            8.0..11.0 => 11.0,
            _ => seconds,
        };
        assert_eq!(complaint(48_000, false, held_up), None);
        assert_eq!(complaint(36_000, true, |seconds| seconds), None);
    }
}
