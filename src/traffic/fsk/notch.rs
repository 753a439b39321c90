//! Removes steady carriers, which would otherwise drown a tone beside them.

use std::ops::Range;

use num_complex::Complex32;

use super::blanker::blank_clicks;
use crate::dsp::{Blocks, Fft, LANES, PowerSpectrum, Ring, hann, lesser};

/// Half a second, so that a notch is about 10 Hz wide and takes little of a keyed signal.
const BLOCK: usize = 4096;
const HOP: usize = BLOCK / 2;
/// Output lags by up to this many samples, but they keep their numbers.
pub(super) const LONGEST_DELAY: usize = BLOCK;
/// From 210 to 2840 Hz.
const BINS: Range<usize> = 106..1452;
/// A carrier stands in this many blocks end to end, which is longer than a dot pattern.
const STEADY_BLOCKS: usize = 5;
/// The bins that a carrier is compared with, by their distance from it.
const FLANK: Range<usize> = 4..30;
const NEAR: usize = FLANK.start + 1;
const CARRIER_OVER_FLANK: f32 = 25.0;
/// Dots, phasing and other repeated keying make steady lines too, but as a comb. A carrier stands
/// this far above any other line in its flanks.
const CARRIER_OVER_LINES: f32 = 5.0;
const SPECTRUM_BINS: usize = BINS.end.next_multiple_of(LANES);
const NOTCH_HALF_WIDTH: usize = 2;

pub(super) struct Notch {
    blocks: Blocks,
    block_count: u64,
    finder: CarrierFinder,
    fft: Fft,
    window: Vec<f32>,
    /// What the last block found of carriers in the first half of the next.
    overlap: Vec<f32>,
}

impl Notch {
    pub fn new() -> Self {
        let mut blocks = Blocks::new(BLOCK, HOP);
        // The first block starts early, so that the first samples are in two blocks like the rest.
        blocks.next(&mut &[0.0; HOP][..]);
        Self {
            blocks,
            block_count: 0,
            finder: CarrierFinder {
                spectrum: PowerSpectrum::new(BLOCK),
                powers: vec![[f32::INFINITY; SPECTRUM_BINS]; STEADY_BLOCKS],
                oldest: 0,
                bins: Vec::new(),
            },
            fft: Fft::new(BLOCK),
            window: (0..BLOCK).map(|n| hann(n, BLOCK)).collect(),
            overlap: Vec::new(),
        }
    }

    pub fn process(&mut self, mut samples: &[f32], output: &mut Ring<f32>) {
        while let Some(block) = self.blocks.next(&mut samples) {
            // The blocks between add little to what is known of a steady carrier.
            if self.block_count.is_multiple_of(2) {
                self.finder.update(block);
            }
            let carriers = isolate(&self.finder.bins, block, &self.window, &mut self.fft);
            let (early, late) = carriers.split_at(carriers.len() / 2);
            let mut cleaned = block.as_chunks::<HOP>().0[0];
            for part in [&self.overlap, early] {
                cleaned
                    .iter_mut()
                    .zip(part)
                    .for_each(|(sample, carrier)| *sample -= carrier);
            }
            late.clone_into(&mut self.overlap);
            if self.block_count > 0 {
                blank_clicks(&mut cleaned);
                output.extend(&cleaned);
            }
            self.block_count += 1;
        }
    }
}

/// The part of a windowed block that lies at and beside these bins; empty if there are none.
fn isolate(bins: &[usize], block: &[f32], window: &[f32], fft: &mut Fft) -> Vec<f32> {
    if bins.is_empty() {
        return Vec::new();
    }
    let windowed = block
        .iter()
        .zip(window)
        .map(|(sample, weight)| sample * weight);
    let mut spectrum = Vec::from_iter(windowed.map(Complex32::from));
    fft.forward(&mut spectrum);
    let mut carriers = vec![Complex32::ZERO; BLOCK];
    for bin in bins
        .iter()
        .flat_map(|bin| bin - NOTCH_HALF_WIDTH..=bin + NOTCH_HALF_WIDTH)
    {
        // Doubled, since its mirror image is left out.
        carriers[bin] = spectrum[bin] * (2.0 / BLOCK as f32);
    }
    fft.inverse(&mut carriers);
    carriers.iter().map(|carrier| carrier.re).collect()
}

struct CarrierFinder {
    spectrum: PowerSpectrum,
    /// The spectra of the latest blocks.
    powers: Vec<[f32; SPECTRUM_BINS]>,
    oldest: usize,
    /// Where the carriers are.
    bins: Vec<usize>,
}

impl CarrierFinder {
    fn update(&mut self, block: &[f32]) {
        self.spectrum
            .measure([block, &[]], &mut self.powers[self.oldest]);
        let latest = &self.powers[self.oldest];
        self.oldest = (self.oldest + 1) % STEADY_BLOCKS;
        let mut steady = *latest;
        for spectrum in &self.powers {
            for (steady, &power) in steady.iter_mut().zip(spectrum) {
                *steady = lesser(*steady, power);
            }
        }
        let over_each = CARRIER_OVER_FLANK / (2 * FLANK.len()) as f32;
        let is_above_flanks = |bin: usize| {
            steady[bin]
                > over_each
                    * FLANK
                        .map(|it| latest[bin - it] + latest[bin + it])
                        .sum::<f32>()
        };
        let is_alone = |bin: usize| {
            let line = |distance: usize| steady[bin - distance].max(steady[bin + distance]);
            FLANK
                .map(line)
                .all(|line| CARRIER_OVER_LINES * line < steady[bin])
        };
        // The nearest of its flanks rule out nearly every bin.
        let near = latest[BINS.start + FLANK.end - NEAR..].array_windows::<{ 2 * NEAR + 1 }>();
        let may_be = |&(bin, [a, b, .., c, d]): &(usize, &[f32; 2 * NEAR + 1])| {
            steady[bin] > over_each * (a + b + c + d)
        };
        let bins = (BINS.start + FLANK.end..BINS.end - FLANK.end)
            .zip(near)
            .filter(may_be)
            .map(|it| it.0);
        self.bins = bins
            .filter(|&bin| is_above_flanks(bin) && is_alone(bin))
            .collect();
    }
}
