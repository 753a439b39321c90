//! Follows one pitch, and gathers its keying into transmissions.

use super::envelope::{Tick, amplitude};
use super::marks::{self, MorseMark};
use super::pitches::PitchPeak;
use super::tick::{TICKS_PER_SECOND, TickNumber};
use super::transmission::{PAUSE_TICKS, ReceivedMorse, Transmission};
use super::tuner::Tuner;
use crate::dsp::Ring;

/// Peaks nearer than this are the same station, drifting.
const CAPTURE_HZ: f32 = 28.0;
/// A track is reviewed when this much of it is undecided.
const REVIEW_TICKS: TickNumber = 20 * TICKS_PER_SECOND;
/// Marks this recent are left for the next review, which will see what follows them.
const UNSETTLED_TICKS: TickNumber = 2 * TICKS_PER_SECOND;
/// A review always looks this far back, into what was decided, to know the speed and the level.
const KEPT_TICKS: TickNumber = REVIEW_TICKS + 4 * TICKS_PER_SECOND;
/// A stronger track is the true source of this one's marks if its amplitude changes this much
/// with this share of them.
const ECHO_CONTRAST: f32 = 2.0;
const ECHO_SHARE: f32 = 0.75;

pub(super) struct PitchTrack {
    tuner: Tuner,
    /// The strongest that its peak has lately been.
    power: f32,
    ticks: Ring<Tick>,
    /// Marks that start before this tick have been passed on.
    decided_tick: TickNumber,
    /// When a peak or a mark last showed the station to be there.
    active_tick: TickNumber,
    transmission: Transmission,
}

impl PitchTrack {
    pub fn new(peak: PitchPeak, first_tick: TickNumber, now: TickNumber) -> Self {
        Self {
            tuner: Tuner::new(peak.hz),
            power: peak.power,
            ticks: Ring::starting_at(first_tick, KEPT_TICKS as usize),
            decided_tick: first_tick,
            active_tick: now,
            transmission: Transmission::default(),
        }
    }

    pub fn covers(&self, pitch_hz: f32) -> bool {
        (pitch_hz - self.tuner.pitch_hz).abs() < CAPTURE_HZ
    }

    pub fn power(&self) -> f32 {
        self.power
    }

    fn end_tick(&self) -> TickNumber {
        self.ticks.span().end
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
    pub fn sustain(&mut self, peak: PitchPeak, now: TickNumber) {
        self.active_tick = now;
        self.power = peak.power.max(0.8 * self.power);
        let step_hz = 0.6 * peak.power / self.power * (peak.hz - self.tuner.pitch_hz);
        self.tuner.retune(step_hz);
    }

    /// Measures one tick of `audio` for each weight.
    pub fn listen(&mut self, audio: &[f32], weights: &[f32]) {
        self.ticks.extend(&self.tuner.measure(audio, weights));
    }

    pub fn recent_marks(&self) -> Vec<MorseMark> {
        let kept = self.ticks.span();
        marks::find(&self.ticks.slices(kept.clone()).concat(), kept.start)
    }

    /// Whether `marks` are only a stronger track's harmonic, or its key clicks.
    pub fn echoes(&self, other: &Self, marks: &[MorseMark]) -> bool {
        const CLEAR_OF_EDGE: TickNumber = 2;
        const LONGEST_CLICK: TickNumber = 8;
        if other.power <= self.power || marks.len() < 4 {
            return false;
        }
        let level = |tick| amplitude(other.ticks.get(tick).unwrap_or_default().tone);
        let (mut harmonics, mut clicks) = (0.0, 0.0);
        for [MorseMark { ticks: mark, .. }, next] in marks.array_windows() {
            let during = level(mark.start.midpoint(mark.end));
            harmonics +=
                f32::from(during > ECHO_CONTRAST * level(mark.end.midpoint(next.ticks.start)));
            let [before, after] = [mark.start - CLEAR_OF_EDGE, mark.end + CLEAR_OF_EDGE].map(level);
            let is_at_an_edge = before.max(after) > ECHO_CONTRAST * before.min(after);
            clicks += f32::from(is_at_an_edge && mark.end - mark.start <= LONGEST_CLICK);
        }
        harmonics.max(clicks) > ECHO_SHARE * (marks.len() - 1) as f32
    }

    /// Takes the result of a review, and returns the transmissions that it completes.
    pub fn accept(&mut self, marks: Vec<MorseMark>, is_last: bool) -> Vec<ReceivedMorse> {
        let last_end = marks.last().map_or(0, |mark| mark.ticks.end);
        self.active_tick = self.active_tick.max(last_end);
        let is_over = is_last || self.is_quiet();
        let settled = self.end_tick() - if is_over { 0 } else { UNSETTLED_TICKS };
        let pitch_hz = self.tuner.pitch_hz;

        let mut heard = Vec::new();
        for mark in marks {
            if mark.ticks.end > self.decided_tick && mark.ticks.start < settled {
                heard.extend(self.transmission.add(mark, pitch_hz));
            }
        }
        self.decided_tick = settled;
        if is_over || self.transmission.has_paused_by(settled) {
            heard.extend(self.transmission.close(pitch_hz));
        }
        heard
    }
}
