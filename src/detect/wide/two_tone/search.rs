//! Finds the bins whose levels swing at about the alarm's cadence.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex32;

use crate::detect::wide_spectrogram::{FRAME_SECONDS, WideSpectrogram, bin_at};
use crate::dsp::statistics::best_by;
use crate::dsp::{LANES, vectorized};

/// Where each tone is sought: over 400 Hz to each side, so that a suspect is found too.
const BANDS: [Range<usize>; 2] = [
    bin_at(1760.0)..bin_at(2680.0),
    bin_at(860.0)..bin_at(1760.0),
];
/// The groups of bins that hold both bands.
const FIRST_BIN: usize = BANDS[1].start;
const GROUPS: usize = (BANDS[0].end - FIRST_BIN).div_ceil(LANES);
/// The tones of an alarm or a suspect lie this far apart.
const SPACING_BINS: Range<usize> = bin_at(720.0)..bin_at(1100.0);
/// About 2.5 s: short enough that a hand's uneven keying keeps its phase.
const FRAMES: usize = 80;
/// From half the alarm's pace to faster than any generator, in steps of 3/4 cycle a window.
const CADENCES_HZ: [f64; 7] = [1.0, 1.3, 1.6, 1.9, 2.2, 2.5, 2.8];
/// The swing that is worth a closer look, in octaves from the mean. Noise seldom has 0.4.
const LEAST_SWING: f32 = 0.55;
/// The cadence must explain this share of a level's variance. A square wave has 0.8.
const LEAST_REGULARITY: f32 = 0.2;

/// Each bin's swing at each cadence, or zero where it is too weak or too irregular.
type SwingTable = [[Complex32; GROUPS * LANES]; CADENCES_HZ.len()];

pub(super) struct SwingSearch {
    phasors: [[Complex32; CADENCES_HZ.len()]; FRAMES],
}

/// The bins that swing the most.
#[derive(Default)]
pub(super) struct SwingingBins {
    /// An upper and a lower one, which take turns.
    pub pair: Option<[usize; 2]>,
    pub upper: Option<usize>,
}

impl SwingSearch {
    pub fn new() -> Self {
        let phasor = |frame: usize, hz: f64| {
            Complex32::cis((TAU * hz * FRAME_SECONDS * frame as f64) as f32)
        };
        Self {
            phasors: from_fn(|frame| CADENCES_HZ.map(|hz| phasor(frame, hz) * 2.0 / FRAMES as f32)),
        }
    }

    /// Searches the frames before `end`.
    pub fn run(&self, spectrogram: &WideSpectrogram, end: i64) -> SwingingBins {
        let Some(swings) = vectorized!(swings(self, spectrogram, end)) else {
            return SwingingBins::default();
        };
        let swing = |cadence: usize, bin: usize| swings[cadence][bin - FIRST_BIN];
        let uppers = (0..CADENCES_HZ.len())
            .flat_map(|cadence| BANDS[0].clone().map(move |bin| (cadence, bin)))
            .filter(|&(cadence, bin)| swing(cadence, bin) != Complex32::ZERO);
        let pairs = uppers.clone().flat_map(|(cadence, upper)| {
            let lowers = SPACING_BINS.map(move |spacing| upper - spacing);
            lowers
                .filter(|lower| BANDS[1].contains(lower))
                .map(move |lower| {
                    let opposition = -(swing(cadence, upper) * swing(cadence, lower).conj()).re;
                    (opposition, [upper, lower])
                })
        });
        SwingingBins {
            pair: best_by(pairs.filter(|pair| pair.0 > 0.0), |pair| pair.0).map(|pair| pair.1),
            upper: best_by(uppers, |&(cadence, bin)| swing(cadence, bin).norm_sqr())
                .map(|upper| upper.1),
        }
    }
}

/// A Fourier transform along time, of each bin's level. It gives nothing if no bin swings.
#[simd]
fn swings<S: Simd>(
    simd: S,
    search: &SwingSearch,
    spectrogram: &WideSpectrogram,
    end: i64,
) -> Option<SwingTable> {
    let zero = f32x16::splat(simd, 0.0);
    let mut swings: Option<SwingTable> = None;
    for group in 0..GROUPS {
        let (mut levels, mut sum, mut squares) = ([zero; FRAMES], zero, zero);
        for (level, frame) in levels
            .iter_mut()
            .zip(spectrogram.frames(end - FRAMES as i64..end))
        {
            *level = frame.levels(simd, FIRST_BIN + group * LANES);
            sum += *level;
            squares = level.mul_add(*level, squares);
        }
        let mean = sum * (1.0 / FRAMES as f32);
        let variance = squares * (1.0 / FRAMES as f32) - mean * mean;
        let least_power = (variance * (2.0 * LEAST_REGULARITY)).max(LEAST_SWING * LEAST_SWING);

        let mut sums = [(zero, zero); CADENCES_HZ.len()];
        for (level, phasors) in levels.iter().zip(&search.phasors) {
            let level = *level - mean;
            for ((re, im), phasor) in sums.iter_mut().zip(phasors) {
                *re = level.mul_add(phasor.re, *re);
                *im = level.mul_add(phasor.im, *im);
            }
        }
        for (cadence, (re, im)) in sums.into_iter().enumerate() {
            let mut lanes = re.mul_add(re, im * im).simd_gt(least_power).to_bitmask();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                let swings =
                    swings.get_or_insert([[Complex32::ZERO; GROUPS * LANES]; CADENCES_HZ.len()]);
                swings[cadence][group * LANES + lane] = Complex32::new(re[lane], im[lane]);
                lanes &= lanes - 1;
            }
        }
    }
    swings
}
