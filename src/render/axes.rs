//! A plot's place on the canvas, and its scales.

use std::ops::Range;

use super::canvas::{Area, Canvas, GREY, SMALL};

const TICK: f32 = 5.0;
const HERTZ_STEPS: [f64; 8] = [5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0];
const SECONDS_STEPS: [f64; 13] = [
    0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 3600.0,
];

/// Time across, and some value up.
pub(super) struct Axes {
    pub(super) area: Area,
    pub(super) seconds: Range<f64>,
    pub(super) values: Range<f64>,
}

impl Axes {
    pub(super) fn x(&self, seconds: f64) -> f32 {
        self.area.left + share(&self.seconds, seconds) * (self.area.right - self.area.left)
    }

    pub(super) fn y(&self, value: f64) -> f32 {
        self.area.bottom - share(&self.values, value) * (self.area.bottom - self.area.top)
    }

    pub(super) fn row_count(&self) -> usize {
        (self.area.bottom - self.area.top) as usize
    }

    /// Labels one value on the left.
    pub(super) fn mark_value(&self, canvas: &mut Canvas, value: f64, label: &str) {
        let (x, y) = (self.area.left, self.y(value).floor() + 0.5);
        canvas.line((x - TICK, y), (x, y), 1.0, GREY);
        canvas.text(label, (x - TICK - 3.0, y), SMALL.flush_right());
    }

    /// Labels round frequencies on the left.
    pub(super) fn mark_hertz(&self, canvas: &mut Canvas) {
        let most = (self.area.bottom - self.area.top) / 28.0;
        for hz in ticks(&self.values, most, &HERTZ_STEPS) {
            self.mark_value(canvas, hz, &format!("{hz} Hz"));
        }
    }

    /// Labels round times along the bottom.
    pub(super) fn mark_times(&self, canvas: &mut Canvas, label: impl Fn(f64) -> String) {
        let most = (self.area.right - self.area.left) / 70.0;
        for seconds in ticks(&self.seconds, most, &SECONDS_STEPS) {
            let (x, y) = (self.x(seconds).floor() + 0.5, self.area.bottom);
            canvas.line((x, y), (x, y + TICK), 1.0, GREY);
            canvas.text(&label(seconds), (x, y + 17.0), SMALL.centred());
        }
    }
}

/// How far into the range a value lies, from 0 to 1.
fn share(range: &Range<f64>, value: f64) -> f32 {
    ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0) as f32
}

/// The multiples of the finest step that gives no more than `most` of them.
fn ticks(range: &Range<f64>, most: f32, steps: &[f64]) -> Vec<f64> {
    let fits = |step: &&f64| (range.end - range.start) / **step <= f64::from(most);
    let Some(step) = steps.iter().find(fits) else {
        return Vec::new();
    };
    ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64)
        .map(|n| n as f64 * step)
        .collect()
}
