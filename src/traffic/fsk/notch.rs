//! Removes steady carriers, which would otherwise drown a tone beside them.

use std::ops::Range;

use fearless_simd::Simd;
use fearless_simd_macros::simd;
use num_complex::Complex32;

use super::blanker::blank_clicks;
use crate::dsp::{Aligned, Blocks, Fft, LANES, PowerSpectrum, Ring, hann, lesser, vectorized};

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
/// The flanks as far as this rule out nearly every bin.
const NEAR: usize = FLANK.start + 6;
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
    cleaned: Aligned<f32>,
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
                powers: Box::new([[f32::INFINITY; _]; _]),
                oldest: 0,
                bins: Vec::new(),
            },
            fft: Fft::new(BLOCK),
            window: (0..BLOCK).map(|n| hann(n, BLOCK)).collect(),
            overlap: Vec::new(),
            cleaned: Aligned::zeros(HOP),
        }
    }

    pub fn process(&mut self, mut samples: &[f32], output: &mut Ring<f32>) {
        while let Some(block) = self.blocks.next(&mut samples) {
            // The blocks between add little to what is known of a steady carrier.
            if self.block_count.is_multiple_of(2) {
                vectorized!(find_carriers(&mut self.finder, block));
            }
            let carriers = isolate(&self.finder.bins, block, &self.window, &mut self.fft);
            let (early, late) = carriers.split_at(carriers.len() / 2);
            let cleaned = &mut self.cleaned;
            cleaned.copy_from_slice(&block[..HOP]);
            for part in [&self.overlap, early] {
                cleaned
                    .iter_mut()
                    .zip(part)
                    .for_each(|(sample, carrier)| *sample -= carrier);
            }
            late.clone_into(&mut self.overlap);
            if self.block_count > 0 {
                blank_clicks(cleaned);
                output.extend(cleaned);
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
    powers: Box<[[f32; SPECTRUM_BINS]; STEADY_BLOCKS]>,
    oldest: usize,
    /// Where the carriers are.
    bins: Vec<usize>,
}

#[simd]
fn find_carriers<S: Simd>(_: S, finder: &mut CarrierFinder, block: &[f32]) {
    const SEARCHED: Range<usize> = BINS.start + FLANK.end..BINS.end - FLANK.end;
    const OVER_EACH: f32 = CARRIER_OVER_FLANK / (2 * (FLANK.end - FLANK.start)) as f32;
    finder
        .spectrum
        .measure([block, &[]], &mut finder.powers[finder.oldest]);
    let (powers, latest) = (&finder.powers, &finder.powers[finder.oldest]);
    finder.oldest = (finder.oldest + 1) % STEADY_BLOCKS;
    let steady = |bin: usize| powers.iter().map(|it| it[bin]).fold(f32::MAX, lesser);
    let stands_out = |bin: usize, reach: usize| {
        let flanks = (FLANK.start..reach).map(|it| latest[bin - it] + latest[bin + it]);
        steady(bin) > OVER_EACH * flanks.sum::<f32>()
    };
    let is_alone = |bin: usize| {
        let mut lines = FLANK.map(|it| steady(bin - it).max(steady(bin + it)));
        lines.all(|line| CARRIER_OVER_LINES * line < steady(bin))
    };
    let mut may_be_any = false;
    for bin in SEARCHED {
        may_be_any |= stands_out(bin, NEAR);
    }
    finder.bins.clear();
    if may_be_any {
        let bins = SEARCHED.filter(|&bin| stands_out(bin, NEAR));
        finder
            .bins
            .extend(bins.filter(|&bin| stands_out(bin, FLANK.end) && is_alone(bin)));
    }
}
