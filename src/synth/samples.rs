//! Renders tones as one oscillator that follows a contour of pitch and a contour of amplitude.

use std::f64::consts::PI;
use std::fmt;
use std::iter::Peekable;
use std::vec;

use dasp::signal::{self, Hz, MulAmp, Signal, Sine};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Tone {
    pub(super) start_seconds: f64,
    pub(super) end_seconds: f64,
    pub(super) hz: f64,
    pub(super) amplitude: f64,
    pub(super) edge_seconds: f64,
}

/// The samples of a [`Sequence`](super::Sequence), full scale being 1.
#[derive(Clone)]
pub struct Samples {
    signal: MulAmp<Sine<Hz<Contour>>, Contour>,
    remaining: usize,
}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Samples");
        fields
            .field("remaining", &self.remaining)
            .finish_non_exhaustive()
    }
}

impl Samples {
    pub(super) fn new(tones: &[Tone], seconds: f64, rate_hz: u32) -> Self {
        let rate = f64::from(rate_hz);
        let first_hz = tones.first().map_or(0.0, |tone| tone.hz);
        // The pitch carries the phase from one sample to the next, so it is read midway.
        let pitch = Contour::new(first_hz, glides(tones), rate, 0.5);
        let envelope = Contour::new(0.0, ramps(tones, seconds), rate, 0.0);
        Self {
            signal: signal::rate(rate).hz(pitch).sine().mul_amp(envelope),
            remaining: (seconds * rate).round() as usize,
        }
    }
}

impl Iterator for Samples {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        self.remaining = self.remaining.checked_sub(1)?;
        Some(self.signal.next() as f32)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl ExactSizeIterator for Samples {}

/// A smooth move to a new value.
#[derive(Clone, Copy)]
struct Change {
    middle_seconds: f64,
    seconds: f64,
    to: f64,
}

/// The changes of pitch. Across a gap the pitch changes in the middle, unheard.
fn glides(tones: &[Tone]) -> Vec<Change> {
    let glide = |[from, to]: &[Tone; 2]| Change {
        middle_seconds: from.end_seconds.midpoint(to.start_seconds),
        seconds: from.edge_seconds.min(to.edge_seconds),
        to: to.hz,
    };
    tones.array_windows().map(glide).collect()
}

/// The changes of amplitude, none overlapping another or reaching outside the sequence.
fn ramps(tones: &[Tone], total_seconds: f64) -> Vec<Change> {
    /// Shorter gaps are rounding errors.
    const NO_GAP_SECONDS: f64 = 1e-9;
    let ramp = |middle_seconds, seconds, to| Change {
        middle_seconds,
        seconds,
        to,
    };
    let between = |start: f64, end: f64, to| ramp(start.midpoint(end), end - start, to);
    let (Some(first), Some(last)) = (tones.first(), tones.last()) else {
        return Vec::new();
    };

    let (start, half) = (first.start_seconds, first.edge_seconds / 2.0);
    let rise_start = (start - half).max(0.0);
    let mut ramps = vec![between(rise_start, start + half, first.amplitude)];
    for [from, to] in tones.array_windows() {
        let gap = to.start_seconds - from.end_seconds;
        let mut rise = to.edge_seconds.min(from.edge_seconds);
        if gap >= NO_GAP_SECONDS {
            ramps.push(ramp(from.end_seconds, from.edge_seconds.min(gap), 0.0));
            rise = to.edge_seconds.min(gap);
        }
        ramps.push(ramp(to.start_seconds, rise, to.amplitude));
    }
    let (end, half) = (last.end_seconds, last.edge_seconds / 2.0);
    ramps.push(between(end - half, (end + half).min(total_seconds), 0.0));
    ramps
}

/// A value that holds steady between changes. Time comes from the sample count, so it cannot drift.
#[derive(Clone)]
struct Contour {
    value: f64,
    changes: Peekable<vec::IntoIter<Change>>,
    rate_hz: f64,
    sample: f64,
}

impl Contour {
    fn new(value: f64, changes: Vec<Change>, rate_hz: f64, first_sample: f64) -> Self {
        Self {
            value,
            changes: changes.into_iter().peekable(),
            rate_hz,
            sample: first_sample,
        }
    }
}

impl Signal for Contour {
    type Frame = f64;

    fn next(&mut self) -> f64 {
        let now = self.sample;
        self.sample += 1.0;
        while let Some(change) = self.changes.peek() {
            let past_middle = now - change.middle_seconds * self.rate_hz;
            let width = change.seconds * self.rate_hz;
            if 2.0 * past_middle <= -width.max(1.0) {
                break;
            }
            let share = if width > 1.0 {
                0.5 + 0.5 * (PI * (past_middle / width).min(0.5)).sin()
            } else {
                // A hard change shares a sample in proportion, which keeps its exact time.
                0.5 + past_middle
            };
            if share < 1.0 {
                return self.value + share * (change.to - self.value);
            }
            self.value = change.to;
            self.changes.next();
        }
        self.value
    }
}
