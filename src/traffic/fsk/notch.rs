//! Removes steady carriers, which would otherwise drown a tone beside them.

use std::ops::Range;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::blanker;
use crate::dsp::hann;

/// Half a second, so that a notch is about 10 Hz wide and takes little of a keyed signal.
const BLOCK: usize = 4096;
const HOP: usize = BLOCK / 2;
/// From 210 to 2840 Hz.
const BINS: Range<usize> = 106..1452;
/// A carrier stands in this many blocks running, which is longer than a dot pattern.
const STEADY_BLOCKS: usize = 10;
/// The bins that a carrier is compared with, by their distance from it.
const FLANK: Range<usize> = 4..30;
const CARRIER_OVER_FLANK: f32 = 25.0;
/// Dots, phasing and other repeated keying make steady lines too, but as a comb. A carrier stands
/// this far above any other line in its flanks.
const CARRIER_OVER_LINES: f32 = 5.0;
const NOTCH_HALF_WIDTH: usize = 2;

/// Output lags by up to a block, but its samples keep their numbers.
pub(super) struct Notch {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    window: Vec<f32>,
    pending: Vec<f32>,
    /// What the last block found of carriers in the first half of the next; none at the start.
    overlap: Option<Vec<f32>>,
    /// The power spectra of the latest blocks, newest last.
    powers: Vec<Vec<f32>>,
    block: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Notch {
    pub(super) fn new() -> Self {
        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(BLOCK);
        let inverse = planner.plan_fft_inverse(BLOCK);
        let scratch_length = forward.get_scratch_len().max(inverse.get_scratch_len());
        Self {
            window: (0..BLOCK).map(|n| hann(n, BLOCK)).collect(),
            pending: vec![0.0; HOP],
            overlap: None,
            powers: vec![vec![f32::INFINITY; BINS.len()]; STEADY_BLOCKS],
            block: forward.make_input_vec(),
            spectrum: forward.make_output_vec(),
            scratch: vec![Complex32::ZERO; scratch_length],
            forward,
            inverse,
        }
    }

    pub(super) fn process(&mut self, input: impl Iterator<Item = f32>, output: &mut Vec<f32>) {
        self.pending.extend(input);
        while self.pending.len() >= BLOCK {
            self.isolate_carriers();
            let (first, second) = self.block.split_at(HOP);
            if let Some(overlap) = &self.overlap {
                let carriers = overlap.iter().zip(first).map(|(old, new)| old + new);
                let samples = self.pending.iter().zip(carriers);
                output.extend(samples.map(|(sample, carrier)| sample - carrier));
                let start = output.len() - HOP;
                blanker::blank_clicks(&mut output[start..]);
            }
            second.clone_into(self.overlap.get_or_insert_default());
            self.pending.drain(..HOP);
        }
    }

    /// Lets out the last samples, and some silence after them.
    pub(super) fn flush(&mut self, output: &mut Vec<f32>) {
        self.process(std::iter::repeat_n(0.0, BLOCK), output);
    }

    /// Leaves in `block` the windowed carriers of the oldest pending samples.
    fn isolate_carriers(&mut self) {
        for ((windowed, sample), weight) in
            self.block.iter_mut().zip(&self.pending).zip(&self.window)
        {
            *windowed = sample * weight;
        }
        self.forward
            .process_with_scratch(&mut self.block, &mut self.spectrum, &mut self.scratch)
            .expect("the buffers were made for this plan");
        let peaks = self.steady_peaks();
        if peaks.is_empty() {
            return self.block.fill(0.0);
        }
        let mut carriers = vec![Complex32::ZERO; self.spectrum.len()];
        for bin in peaks
            .iter()
            .flat_map(|peak| peak - NOTCH_HALF_WIDTH..=peak + NOTCH_HALF_WIDTH)
        {
            carriers[bin] = self.spectrum[bin] / BLOCK as f32;
        }
        self.inverse
            .process_with_scratch(&mut carriers, &mut self.block, &mut self.scratch)
            .expect("the buffers were made for this plan");
    }

    fn steady_peaks(&mut self) -> Vec<usize> {
        self.powers.rotate_left(1);
        for (power, value) in self.powers[STEADY_BLOCKS - 1]
            .iter_mut()
            .zip(&self.spectrum[BINS])
        {
            *power = value.norm_sqr();
        }
        let latest = &self.powers[STEADY_BLOCKS - 1];
        let mut steady = latest.clone();
        for powers in &self.powers {
            for (least, &power) in steady.iter_mut().zip(powers) {
                *least = least.min(power);
            }
        }
        // In double precision, so that a loud line leaves no residue in the sums beyond it.
        let (mut totals, mut total) = ([0.0; BINS.end - BINS.start], 0.0);
        for (so_far, &power) in totals.iter_mut().zip(latest) {
            total += f64::from(power);
            *so_far = total;
        }
        let is_above_flanks = |bin: usize| {
            let below = totals[bin - FLANK.start] - totals[bin - FLANK.end];
            let above = totals[bin + FLANK.end - 1] - totals[bin + FLANK.start - 1];
            steady[bin] > (below + above) as f32 * (CARRIER_OVER_FLANK / (2 * FLANK.len()) as f32)
        };
        let is_alone = |bin: usize| {
            let line = |distance: usize| steady[bin - distance].max(steady[bin + distance]);
            FLANK
                .map(line)
                .all(|line| CARRIER_OVER_LINES * line < steady[bin])
        };
        let mut peaks = Vec::new();
        for bin in FLANK.end..BINS.len() - FLANK.end {
            if is_above_flanks(bin) && is_alone(bin) {
                peaks.push(BINS.start + bin);
            }
        }
        peaks
    }
}
