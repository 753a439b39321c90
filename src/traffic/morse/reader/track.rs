//! Follows one pitch, and gathers its keying into transmissions.

use std::f32::consts::TAU;

use multiversion::multiversion;
use realfft::num_complex::Complex32;

use super::crashes::Background;
use super::marks::{self, Mark};
use super::pitches::Peak;
use super::spectrum::hann;
use super::transmission::{Heard, PAUSE_TICKS, Transmission};
use super::{SAMPLES_PER_TICK, TICK_WINDOW, TICKS_PER_SECOND, quantile};
use crate::dsp::WORKING_RATE_HZ;

/// Peaks nearer than this are the same station, drifting.
const CAPTURE_HZ: f32 = 28.0;
/// A track is reviewed when this much of it is undecided.
const REVIEW_TICKS: usize = 20 * TICKS_PER_SECOND;
/// Marks this recent are left for the next review, which will see what follows them.
const UNSETTLED_TICKS: usize = 2 * TICKS_PER_SECOND;
/// A review also looks this far into what was decided, for the speed and the level.
const CONTEXT_TICKS: usize = 5 * TICKS_PER_SECOND;
/// How much a stronger track must rise and fall with this one's marks to be their true source.
const ECHO_CONTRAST: f32 = 4.0;

pub(super) struct Track {
    tuner: Tuner,
    /// The strongest that its peak has lately been.
    power: f32,
    /// The tone's amplitude and phase at each tick from `first_tick`.
    tone: Vec<Complex32>,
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
            tone: Vec::new(),
            first_tick,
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

    pub fn end_tick(&self) -> usize {
        self.first_tick + self.tone.len()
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
        let step_hz = 0.6 * peak.power / self.power * (peak.pitch_hz - self.tuner.pitch_hz);
        self.tuner.tune(self.tuner.pitch_hz + step_hz);
    }

    /// Measures one tick of `audio` for each background.
    pub fn listen(&mut self, audio: &[f32], backgrounds: &[Background]) {
        let windows = audio.windows(TICK_WINDOW).step_by(SAMPLES_PER_TICK);
        self.tone
            .extend(windows.zip(backgrounds).map(|(window, background)| {
                let tone = self.tuner.measure(window);
                tone * background.gain(tone.norm_sqr())
            }));
    }

    pub fn recent_marks(&self) -> Vec<Mark> {
        marks::find(&self.tone, self.first_tick)
    }

    /// Whether `marks` are only a harmonic or a sideband of a stronger track's.
    pub fn echoes(&self, other: &Self, marks: &[Mark]) -> bool {
        if other.power <= self.power {
            return false;
        }
        let power_midway = |from: usize, to: usize| {
            Some(
                other
                    .tone
                    .get(from.midpoint(to).checked_sub(other.first_tick)?)?
                    .norm_sqr(),
            )
        };
        let in_marks: Vec<f32> = marks
            .iter()
            .filter_map(|mark| power_midway(mark.start, mark.end))
            .collect();
        let in_spaces = marks
            .windows(2)
            .filter_map(|pair| power_midway(pair[0].end, pair[1].start));
        let threshold = ECHO_CONTRAST * quantile(in_spaces, 0.8);
        in_marks.len() > 3 && quantile(in_marks, 0.25) > threshold
    }

    /// Takes the result of a review, and returns the transmissions that it completes.
    pub fn accept(&mut self, marks: Vec<Mark>, is_last: bool) -> Vec<Heard> {
        self.active_tick = self
            .active_tick
            .max(marks.last().map_or(0, |mark| mark.end));
        let is_over = is_last || self.is_quiet();
        let mut settled = self.end_tick() - if is_over { 0 } else { UNSETTLED_TICKS };
        let pitch_hz = self.tuner.pitch_hz;

        let mut heard = Vec::new();
        for mark in marks {
            if mark.start >= settled {
                // Deciding up to mid-space lets the next review move this mark a little.
                settled = settled.min(mark.start - 2);
                break;
            }
            if mark.end > self.decided_tick {
                heard.extend(self.transmission.add(mark, pitch_hz));
            }
        }
        self.decided_tick = settled;
        if is_over || self.transmission.has_paused_by(settled) {
            heard.extend(self.transmission.close(pitch_hz));
        }
        let stale = settled.saturating_sub(CONTEXT_TICKS + self.first_tick);
        if !is_over {
            self.tone.drain(..stale);
            self.first_tick += stale;
        }
        heard
    }
}

/// One bin of a sliding transform at any pitch, whose phase stands still for a tone at that pitch.
struct Tuner {
    pitch_hz: f32,
    window: Vec<f32>,
    cosines: [f32; TICK_WINDOW],
    sines: [f32; TICK_WINDOW],
    phase: Complex32,
    turn_per_tick: Complex32,
}

impl Tuner {
    fn new(pitch_hz: f32) -> Self {
        let mut tuner = Self {
            pitch_hz,
            window: hann(TICK_WINDOW),
            cosines: [0.0; TICK_WINDOW],
            sines: [0.0; TICK_WINDOW],
            phase: Complex32::ONE,
            turn_per_tick: Complex32::ONE,
        };
        tuner.tune(pitch_hz);
        tuner
    }

    fn tune(&mut self, pitch_hz: f32) {
        let radians_per_sample = -TAU * pitch_hz / WORKING_RATE_HZ as f32;
        let turn = Complex32::cis(radians_per_sample);
        let mut phase = Complex32::ONE;
        for (tap, weight) in self.window.iter().enumerate() {
            (self.cosines[tap], self.sines[tap]) = (weight * phase.re, weight * phase.im);
            phase *= turn;
        }
        self.pitch_hz = pitch_hz;
        self.turn_per_tick = Complex32::cis(radians_per_sample * SAMPLES_PER_TICK as f32);
        self.phase /= self.phase.norm();
    }

    fn measure(&mut self, window: &[f32]) -> Complex32 {
        self.phase *= self.turn_per_tick;
        self.phase * correlate(window, &self.cosines, &self.sines)
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn correlate(
    window: &[f32],
    cosines: &[f32; TICK_WINDOW],
    sines: &[f32; TICK_WINDOW],
) -> Complex32 {
    const LANES: usize = 16;
    let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
    let taps = cosines
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(sines.as_chunks::<LANES>().0);
    for (samples, (cosines, sines)) in window.as_chunks::<LANES>().0.iter().zip(taps) {
        for lane in 0..LANES {
            re[lane] += samples[lane] * cosines[lane];
            im[lane] += samples[lane] * sines[lane];
        }
    }
    Complex32::new(re.iter().sum(), im.iter().sum())
}
