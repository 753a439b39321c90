//! The rows of a live waterfall, as text: a character a bin, from `0` for the noise up.

use super::heatmap::{decibels, shade};
use super::spectrogram::TOP_HZ;
use crate::dsp::statistics::{greatest, quantile};
use crate::dsp::{PowerSpectrum, WORKING_RATE_HZ};

const FRAME_LENGTH: usize = 512;
/// A row lasts 128 ms, so that each tone of the radiotelephone alarm has two.
const ROW_LENGTH: usize = 2 * FRAME_LENGTH;
const BINS: usize = TOP_HZ as usize * FRAME_LENGTH / WORKING_RATE_HZ as usize;
/// The palette starts this far under the noise, so that a live band differs from a dead one.
const UNDER_NOISE_DB: f64 = 6.0;
const RANGE_DB: f64 = 36.0;

/// One source's waterfall. Each cell shows whichever channel is furthest above its own noise.
pub(crate) struct Waterfall {
    spectrum: PowerSpectrum,
    /// By channel, what does not yet fill a row.
    waiting: Vec<Vec<f32>>,
}

impl Waterfall {
    pub(crate) fn new() -> Self {
        Self {
            spectrum: PowerSpectrum::new(FRAME_LENGTH),
            waiting: Vec::new(),
        }
    }

    /// Takes the next 8 kHz audio of each channel, and returns the rows that it completes.
    pub(crate) fn rows<'a>(
        &mut self,
        audio: impl ExactSizeIterator<Item = &'a Vec<f32>>,
    ) -> Vec<String> {
        let mut rows: Vec<[u8; BINS]> = Vec::new();
        self.waiting.resize(audio.len(), Vec::new());
        for (waiting, samples) in self.waiting.iter_mut().zip(audio) {
            waiting.extend(samples);
            let (whole, rest) = waiting.as_chunks::<ROW_LENGTH>();
            rows.resize(rows.len().max(whole.len()), [0; BINS]);
            for (row, samples) in rows.iter_mut().zip(whole) {
                for (cell, shade) in row.iter_mut().zip(shades(&mut self.spectrum, samples)) {
                    *cell = shade.max(*cell);
                }
            }
            *waiting = rest.to_vec();
        }
        let text = |row: [u8; BINS]| row.map(|shade| char::from(b'0' + shade)).iter().collect();
        rows.into_iter().map(text).collect()
    }
}

fn shades(spectrum: &mut PowerSpectrum, samples: &[f32; ROW_LENGTH]) -> [u8; BINS] {
    let (mut power, mut frame_power) = ([0.0; BINS], [0.0; BINS]);
    for frame in samples.windows(FRAME_LENGTH).step_by(FRAME_LENGTH / 2) {
        spectrum.measure([frame, &[]], &mut frame_power);
        power = std::array::from_fn(|bin| power[bin] + frame_power[bin]);
    }
    let loudest = greatest(power);
    if loudest == 0.0 {
        return [0; BINS];
    }
    // Without the second bound, a clean tone's faintest skirts would be as bright as the tone.
    let noise_db = decibels(quantile(power, 0.5)).max(decibels(loudest) - 1.5 * RANGE_DB);
    power.map(|power| shade((decibels(power) - noise_db + UNDER_NOISE_DB) / RANGE_DB))
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;

    #[test]
    fn each_channels_tone_is_bright_at_its_frequency_and_silence_is_dark() {
        let tone = |hz: f32| Vec::from_iter((0..600).map(|n| (TAU * hz * n as f32 / 8e3).sin()));
        let mut waterfall = Waterfall::new();
        let audio = [tone(1000.0), tone(2000.0)];
        assert!(waterfall.rows(audio.iter()).is_empty());
        let [row] = &waterfall.rows(audio.iter())[..] else {
            panic!("1200 samples make one row");
        };
        let at = |hz: f64| row.as_bytes()[(hz / TOP_HZ * BINS as f64) as usize] - b'0';
        assert_eq!([at(1000.0), at(2000.0)], [32, 32]);
        assert!(at(1500.0) < 4);

        let silence = Waterfall::new().rows([vec![0.0; ROW_LENGTH]].iter());
        assert_eq!(silence, ["0".repeat(BINS)]);
    }
}
