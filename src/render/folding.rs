//! An alarm's cycles laid over one another, which lifts its rhythm out of noise.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::axes::Axes;
use super::canvas::{Area, Canvas, MARGIN, SMALL, WIDTH};
use super::heatmap::{Heatmap, Sound, average};
use super::view::View;
use crate::detect::Alarm;
use crate::dsp::statistics::{best_by, mean};

/// Cycles are folded for no longer than this, after which a generator's timing has wandered.
const FOLDED_SECONDS: f64 = 60.0;

pub(super) struct Folding<'a> {
    sound: Sound<'a>,
    window_seconds: f64,
    start_seconds: f64,
    cycle_seconds: f64,
    cycles: usize,
}

impl<'a> Folding<'a> {
    const STEPS: usize = 32;

    /// Finds the cycle as the strongest rhythm in the tones' power.
    pub(super) fn new(sound: Sound<'a>, alarm: &Alarm, view: &View) -> Self {
        let window_seconds = view.window_seconds;
        let start_seconds = alarm.start_seconds.max(sound.start_seconds);
        let seconds =
            (alarm.end_seconds.min(sound.span().end) - start_seconds).clamp(0.0, FOLDED_SECONDS);
        let step_seconds = view.cycle_seconds.start / 8.0;
        let pulse = |&hz: &f64| {
            let times = (0..(seconds / step_seconds) as usize)
                .map(|step| start_seconds + step as f64 * step_seconds);
            let line = Heatmap::at_times(sound, &(hz - 0.5..hz + 0.5), 1, window_seconds, times);
            let powers = line.columns.concat();
            let usual = mean(powers.iter().copied());
            Vec::from_iter(powers.iter().map(|power| f64::from(power - usual)))
        };
        let pulses: Vec<Vec<f64>> = alarm.tones_hz.iter().map(pulse).collect();
        let strength = |cycle_seconds: f64| -> f64 {
            let turned = |(step, power): (usize, &f64)| {
                Complex64::from_polar(*power, TAU * step as f64 * step_seconds / cycle_seconds)
            };
            let sum = |pulse: &Vec<f64>| pulse.iter().enumerate().map(turned).sum::<Complex64>();
            pulses.iter().map(|pulse| sum(pulse).norm_sqr()).sum()
        };
        let Range { start, end } = view.cycle_seconds;
        let trials = (0..=1200).map(|trial| start + (end - start) * f64::from(trial) / 1200.0);
        let cycle_seconds = best_by(trials, |&cycle| strength(cycle) as f32).unwrap_or(start);
        Self {
            sound,
            window_seconds: window_seconds * 2.0 / 3.0,
            start_seconds,
            cycle_seconds,
            cycles: ((seconds / cycle_seconds).round() as usize).max(1),
        }
    }

    /// Shows the mean cycle twice over, from `left` to the margin beside a close-up, and returns
    /// its axes.
    pub(super) fn draw(&self, canvas: &mut Canvas, close_up: &Axes, left: f32) -> Axes {
        let Area { top, bottom, .. } = close_up.area;
        let axes = Axes {
            area: Area::new(left, top, WIDTH - MARGIN, bottom),
            seconds: 0.0..2.0 * self.cycle_seconds,
            values: close_up.values.clone(),
        };
        let mean_at = |step: usize| {
            let phase = step as f64 / Self::STEPS as f64;
            let times = (0..self.cycles)
                .map(|cycle| self.start_seconds + (cycle as f64 + phase) * self.cycle_seconds);
            let (band_hz, rows) = (&axes.values, axes.row_count());
            let all = Heatmap::at_times(self.sound, band_hz, rows, self.window_seconds, times);
            average(&all.columns)
        };
        let cycle: Vec<_> = (0..Self::STEPS).map(mean_at).collect();
        let width = (axes.area.right - axes.area.left) as usize;
        let columns = (0..width)
            .map(|x| cycle[x * 2 * Self::STEPS / width % Self::STEPS].clone())
            .collect();
        Heatmap { columns }.draw(canvas, &axes, f64::INFINITY);
        let (count, seconds) = (self.cycles, self.cycle_seconds);
        let caption = format!("{count} cycles of {seconds:.2} s, averaged");
        canvas.text(&caption, (left, top - 13.0), SMALL);
        axes
    }
}
