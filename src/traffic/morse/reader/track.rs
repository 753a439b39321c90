//! Follows one pitch, and gathers its keying into transmissions.

use super::TICKS_PER_SECOND;
use super::envelope::{Tick, amplitude};
use super::marks::{self, Mark};
use super::pitches::Peak;
use super::transmission::{Heard, PAUSE_TICKS, Transmission};
use super::tuner::Tuner;

/// Peaks nearer than this are the same station, drifting.
const CAPTURE_HZ: f32 = 28.0;
/// A track is reviewed when this much of it is undecided.
const REVIEW_TICKS: usize = 20 * TICKS_PER_SECOND;
/// Marks this recent are left for the next review, which will see what follows them.
const UNSETTLED_TICKS: usize = 2 * TICKS_PER_SECOND;
/// A review always looks this far back, into what was decided, to know the speed and the level.
const KEPT_TICKS: usize = REVIEW_TICKS + 4 * TICKS_PER_SECOND;
/// A stronger track is the true source of this one's marks if its amplitude changes this much
/// with this share of them.
const ECHO_CONTRAST: f32 = 2.0;
const ECHO_SHARE: f32 = 0.75;

pub(super) struct Track {
    tuner: Tuner,
    /// The strongest that its peak has lately been.
    power: f32,
    /// What was heard from `first_tick` on.
    ticks: Vec<Tick>,
    first_tick: usize,
    /// Marks that start before this tick have been passed on.
    decided_tick: usize,
    /// When a peak or a mark last showed the station to be there.
    active_tick: usize,
    transmission: Transmission,
}

impl Track {
    pub fn new(peak: Peak, first_tick: usize, now: usize) -> Self {
        Self {
            tuner: Tuner::new(peak.pitch_hz),
            power: peak.power,
            ticks: Vec::new(),
            first_tick,
            decided_tick: first_tick,
            active_tick: now,
            transmission: Transmission::default(),
        }
    }

    pub fn covers(&self, pitch_hz: f32) -> bool {
        (pitch_hz - self.tuner.pitch_hz()).abs() < CAPTURE_HZ
    }

    pub fn power(&self) -> f32 {
        self.power
    }

    pub fn end_tick(&self) -> usize {
        self.first_tick + self.ticks.len()
    }

    pub fn is_reading(&self) -> bool {
        !self.transmission.is_empty()
    }

    pub fn is_quiet(&self) -> bool {
        self.end_tick() > self.active_tick + PAUSE_TICKS + UNSETTLED_TICKS / 2
    }

    pub fn is_due(&self) -> bool {
        self.is_quiet() || self.end_tick() >= self.decided_tick + REVIEW_TICKS
    }

    /// Notes that the station is still there, and tunes toward it as far as the peak deserves.
    pub fn sustain(&mut self, peak: Peak, now: usize) {
        self.active_tick = now;
        self.power = peak.power.max(0.8 * self.power);
        let step_hz = 0.6 * peak.power / self.power * (peak.pitch_hz - self.tuner.pitch_hz());
        self.tuner.tune(self.tuner.pitch_hz() + step_hz);
    }

    /// Measures one tick of `audio` for each weight.
    pub fn listen(&mut self, audio: &[f32], weights: &[f32]) {
        self.tuner.measure(audio, weights, &mut self.ticks);
        if self.ticks.len() >= 2 * KEPT_TICKS {
            self.ticks.drain(..KEPT_TICKS);
            self.first_tick += KEPT_TICKS;
        }
    }

    pub fn recent_marks(&self) -> Vec<Mark> {
        let from = self.ticks.len().saturating_sub(KEPT_TICKS);
        marks::find(&self.ticks[from..], self.first_tick + from)
    }

    /// Whether `marks` are only a stronger track's harmonic, or its key clicks.
    pub fn echoes(&self, other: &Self, marks: &[Mark]) -> bool {
        const CLEAR_OF_EDGE: usize = 2;
        const LONGEST_CLICK: usize = 8;
        if other.power <= self.power || marks.len() < 4 {
            return false;
        }
        let level = |tick: usize| {
            let heard = tick
                .checked_sub(other.first_tick)
                .and_then(|at| other.ticks.get(at));
            heard.map_or(0.0, |heard| amplitude(heard.tone))
        };
        let (mut harmonics, mut clicks) = (0.0, 0.0);
        for (mark, next) in marks
            .iter()
            .zip(&marks[1..])
            .map(|(mark, next)| (&mark.ticks, &next.ticks))
        {
            let (during, between) = (
                level(mark.start.midpoint(mark.end)),
                level(mark.end.midpoint(next.start)),
            );
            let (before, after) = (
                level(mark.start.saturating_sub(CLEAR_OF_EDGE)),
                level(mark.end + CLEAR_OF_EDGE),
            );
            harmonics += f32::from(during > ECHO_CONTRAST * between);
            clicks += f32::from(
                mark.len() <= LONGEST_CLICK
                    && before.max(after) > ECHO_CONTRAST * before.min(after),
            );
        }
        harmonics.max(clicks) > ECHO_SHARE * (marks.len() - 1) as f32
    }

    /// Takes the result of a review, and returns the transmissions that it completes.
    pub fn accept(&mut self, marks: Vec<Mark>, is_last: bool) -> Vec<Heard> {
        self.active_tick = self
            .active_tick
            .max(marks.last().map_or(0, |mark| mark.ticks.end));
        let is_over = is_last || self.is_quiet();
        let settled = self.end_tick() - if is_over { 0 } else { UNSETTLED_TICKS };
        let pitch_hz = self.tuner.pitch_hz();

        let undecided = marks
            .into_iter()
            .filter(|mark| mark.ticks.end > self.decided_tick && mark.ticks.start < settled);
        let mut heard: Vec<Heard> = undecided
            .flat_map(|mark| self.transmission.add(mark, pitch_hz))
            .collect();
        self.decided_tick = settled;
        if is_over || self.transmission.has_paused_by(settled) {
            heard.extend(self.transmission.close(pitch_hz));
        }
        heard
    }
}
