//! Power over time and frequency, one value a pixel.

use std::ops::Range;

use super::axes::Axes;
use super::canvas::{Canvas, Colour, mix};
use crate::dsp::statistics::{greatest, mean, quantile};
use crate::dsp::{PowerSpectrum, WORKING_RATE_HZ};

/// From the noise to the strongest sound. Lightness rises steadily, so it reads in grey too.
const PALETTE: [Colour; 6] = [
    [8, 10, 30],
    [48, 22, 98],
    [128, 36, 124],
    [208, 68, 96],
    [250, 148, 84],
    [253, 246, 190],
];
/// Few shades keep a file small.
const BRIGHTEST_SHADE: u8 = 32;
/// The most that the palette spans.
const RANGE_DB: f64 = 55.0;

/// Mono audio, and the time of its first sample.
#[derive(Clone, Copy)]
pub(crate) struct Sound<'a> {
    pub(super) samples: &'a [f32],
    pub(super) rate_hz: f64,
    pub(super) start_seconds: f64,
}

impl<'a> Sound<'a> {
    /// At the working rate.
    pub(crate) fn new(samples: &'a [f32], start_seconds: f64) -> Self {
        Self {
            samples,
            rate_hz: WORKING_RATE_HZ.into(),
            start_seconds,
        }
    }

    pub(super) fn span(&self) -> Range<f64> {
        self.start_seconds..self.start_seconds + self.samples.len().max(1) as f64 / self.rate_hz
    }
}

pub(super) struct Heatmap {
    /// Each from the top down.
    pub(super) columns: Vec<Vec<f32>>,
}

impl Heatmap {
    /// One column for each pixel across the axes.
    pub(super) fn new(sound: Sound, axes: &Axes, window_seconds: f64) -> Self {
        let count = (axes.area.right - axes.area.left) as usize;
        let step = (axes.seconds.end - axes.seconds.start) / count as f64;
        let times = (0..count).map(|column| axes.seconds.start + (column as f64 + 0.5) * step);
        Self::at_times(sound, &axes.values, axes.row_count(), window_seconds, times)
    }

    /// One column for each time, with the band divided into rows.
    pub(super) fn at_times(
        sound: Sound,
        band_hz: &Range<f64>,
        rows: usize,
        window_seconds: f64,
        times: impl Iterator<Item = f64>,
    ) -> Self {
        let length = (window_seconds * sound.rate_hz) as usize;
        let mut spectrum = PowerSpectrum::padded(length, 4 * length);
        let bin_hz = spectrum.bin_hz(sound.rate_hz);
        let row_hz = (band_hz.end - band_hz.start) / rows as f64;
        let bin = |row: f64| ((band_hz.end - row * row_hz) / bin_hz).round() as usize;

        let column = |seconds: f64| {
            let middle = ((seconds - sound.start_seconds) * sound.rate_hz) as usize;
            let power = spectrum.around(sound.samples, middle);
            // The strongest bin stands for its row and a little more, so that a thin line shows.
            let strongest = |row: usize| {
                let bins = power.get(bin(row as f64 + 1.5)..=bin(row as f64 - 0.5));
                greatest(bins.unwrap_or_default().iter().copied())
            };
            (0..rows).map(strongest).collect()
        };
        Self {
            columns: times.map(column).collect(),
        }
    }

    /// Averages each column with `reach` more on each side, which calms noise and leaves tones.
    pub(super) fn blurred(&self, reach: usize) -> Self {
        let around = |column: usize| {
            let end = (column + reach + 1).min(self.columns.len());
            average(&self.columns[column.saturating_sub(reach)..end])
        };
        Self {
            columns: (0..self.columns.len()).map(around).collect(),
        }
    }

    /// Paints the axes' area.
    pub(super) fn draw(&self, canvas: &mut Canvas, axes: &Axes, headroom_db: f64) {
        let (shade, palette) = (self.shades(headroom_db), palette());
        canvas.shade(axes.area, |column, row| {
            palette[usize::from(shade(column, row))]
        });
    }

    /// The place in the palette of each column and row. Noise is dark, whatever its level, and
    /// anything `headroom_db` over it is at full brightness, so that a loud neighbour cannot dim a
    /// weak alarm.
    pub(super) fn shades(&self, headroom_db: f64) -> impl Fn(usize, usize) -> u8 {
        let powers = || self.columns.iter().flatten().copied();
        let noise = decibels(quantile(powers(), 0.6));
        let top = decibels(quantile(powers(), 0.999)).min(noise + headroom_db);
        let floor = noise.min(top - 1.0).max(top - RANGE_DB);
        move |column, row| {
            let power = self.columns.get(column).and_then(|column| column.get(row));
            shade((decibels(*power.unwrap_or(&0.0)) - floor) / (top - floor))
        }
    }
}

pub(super) fn decibels(power: f32) -> f64 {
    10.0 * f64::from(power).max(1e-30).log10()
}

/// The place in the palette of a level that is `share` of the way from the noise to the top.
pub(super) fn shade(share: f64) -> u8 {
    // The curve keeps the tallest noise dim.
    (share.clamp(0.0, 1.0).powf(1.5) * f64::from(BRIGHTEST_SHADE)).round() as u8
}

pub(super) fn palette() -> Vec<Colour> {
    let shares = (0..=BRIGHTEST_SHADE).map(|shade| f32::from(shade) / f32::from(BRIGHTEST_SHADE));
    shares.map(colour).collect()
}

/// The mean of some columns, row by row.
pub(super) fn average(columns: &[Vec<f32>]) -> Vec<f32> {
    let rows = columns.first().map_or(0, |column| column.len());
    (0..rows)
        .map(|row| mean(columns.iter().map(|column| column[row])))
        .collect()
}

fn colour(share: f32) -> Colour {
    let place = share * (PALETTE.len() - 1) as f32;
    let below = (place as usize).min(PALETTE.len() - 2);
    mix(PALETTE[below], PALETTE[below + 1], place - below as f32)
}
