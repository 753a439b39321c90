//! Finds the bins whose levels swing at about the alarm's cadence.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::ops::Range;

use arrayvec::ArrayVec;
use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;
use num_complex::Complex32;

use crate::detect::deviation::Deviation;
use crate::detect::limits::{SPACING_HZ, tone_band_hz};
use crate::detect::wide_spectrogram::{BIN_HZ, FRAME_SECONDS, WideSpectrogram, bin_at, hz_of};
use crate::dsp::statistics::best_by;
use crate::dsp::{LANES, vectorized};

/// From the lower tone at half speed to the same at double speed.
const FIRST_BIN: usize = bin_at(530.0);
const GROUPS: usize = 5;
const SEARCHED: Range<usize> = 1..bin_at(2720.0) - FIRST_BIN;
/// About 2.5 s: short enough that a hand's uneven keying keeps its phase.
const FRAMES: usize = 80;
/// From half the alarm's pace to twice it. Those up to any generator's are 3/4 cycle a window apart.
const CADENCES_HZ: [f64; 8] = [1.0, 1.3, 1.6, 1.9, 2.2, 2.5, 2.8, 4.0];
/// The swing that is worth a closer look, in octaves from the mean. Noise seldom has 0.4.
const LEAST_SWING: f32 = 0.42;
/// The cadence must explain this share of a level's variance. A square wave has 0.8.
const LEAST_REGULARITY: f32 = 0.2;
/// A lone tone needs this share, as it has no partner to vouch for it.
const LEAST_LONE_REGULARITY: f32 = 0.4;
const MOST_LINES: usize = 24;

pub(super) struct SwingSearch {
    phasors: [[Complex32; CADENCES_HZ.len()]; FRAMES],
}

/// One or two bins that swing at a cadence, the upper one first.
pub(super) struct SwingingBins {
    pub bins: ArrayVec<usize, 2>,
    pub cadence_hz: f64,
}

/// What each bin did in the window.
struct Motion {
    means: [f32; GROUPS * LANES],
    variances: [f32; GROUPS * LANES],
    /// The amplitude at each cadence.
    swings: [[f32; GROUPS * LANES]; CADENCES_HZ.len()],
}

/// A peak of the spectrum that swings at a cadence.
#[derive(Clone, Copy)]
struct Line {
    bin: usize,
    cadence: usize,
    swing: f32,
    regularity: f32,
}

impl SwingingBins {
    fn new(lines: &[Line]) -> Self {
        Self {
            bins: lines.iter().map(|line| line.bin).collect(),
            cadence_hz: CADENCES_HZ[lines[0].cadence],
        }
    }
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

    /// The pair at lawful pitches that swings most, whatever its phases, since a room shifts them.
    /// Then any other pair that swings more and could be a suspect, and the best lone tone.
    pub fn run(&self, spectrogram: &WideSpectrogram, now: f64) -> ArrayVec<SwingingBins, 3> {
        let end = (now / FRAME_SECONDS).round() as i64;
        let lines = vectorized!(motion(self, spectrogram, end)).lines();
        let pairs = lines.iter().flat_map(|&upper| {
            let is_partner = move |it: &&Line| it.cadence == upper.cadence && it.bin < upper.bin;
            lines.iter().filter(is_partner).map(move |&it| [upper, it])
        });
        let tones_hz = |pair: &[Line; 2]| pair.map(|line| hz_of(line.bin));
        let swing = |pair: &[Line; 2]| pair[0].swing * pair[1].swing;
        let lawful = pairs.clone().filter(|it| may_be_lawful(tones_hz(it)));
        let lawful = best_by(lawful, swing);
        let suspects = pairs.filter(|it| Deviation::may_explain(&tones_hz(it)));
        let suspect = best_by(suspects, swing);
        let suspect = suspect.filter(|it| swing(it) > lawful.as_ref().map_or(0.0, swing));
        let lone = lines.iter().filter(|line| {
            let is_double_speed = line.cadence == CADENCES_HZ.len() - 1;
            line.regularity > LEAST_LONE_REGULARITY
                && match is_double_speed {
                    true => Deviation::may_explain(&[hz_of(line.bin)]),
                    false => is_in_band(0, hz_of(line.bin)),
                }
        });
        let lone = best_by(lone, |line| line.swing).map(|&line| SwingingBins::new(&[line]));
        let pairs = lawful.into_iter().chain(suspect);
        let pairs = pairs.map(|pair| SwingingBins::new(&pair));
        pairs.chain(lone).collect()
    }
}

fn is_in_band(tone: usize, hz: f64) -> bool {
    let band = tone_band_hz(tone);
    (band.start() - BIN_HZ / 2.0..band.end() + BIN_HZ / 2.0).contains(&hz)
}

fn may_be_lawful([upper_hz, lower_hz]: [f64; 2]) -> bool {
    let spacings = SPACING_HZ.start() - BIN_HZ / 2.0..SPACING_HZ.end() + BIN_HZ / 2.0;
    is_in_band(0, upper_hz) && is_in_band(1, lower_hz) && spacings.contains(&(upper_hz - lower_hz))
}

impl Motion {
    /// Those that swing most. A loud tone's skirts swing as far as it does, but are no peaks.
    fn lines(&self) -> ArrayVec<Line, MOST_LINES> {
        let mut lines: ArrayVec<Line, { CADENCES_HZ.len() * GROUPS * LANES / 2 }> = ArrayVec::new();
        for (cadence, swings) in self.swings.iter().enumerate() {
            let level = |index: usize| self.means[index] + swings[index];
            for index in SEARCHED.filter(|&index| swings[index] > LEAST_SWING) {
                let regularity = swings[index].powi(2) / 2.0 / self.variances[index];
                if regularity > LEAST_REGULARITY
                    && level(index) > level(index - 1)
                    && level(index) >= level(index + 1)
                {
                    lines.push(Line {
                        bin: FIRST_BIN + index,
                        cadence,
                        swing: swings[index],
                        regularity,
                    });
                }
            }
        }
        lines.sort_unstable_by(|a, b| b.swing.total_cmp(&a.swing));
        lines.drain(..).take(MOST_LINES).collect()
    }
}

/// A Fourier transform along time of each bin's level, in the frames before `end`.
#[simd]
fn motion<S: Simd>(
    simd: S,
    search: &SwingSearch,
    spectrogram: &WideSpectrogram,
    end: i64,
) -> Motion {
    let (zero, zeros) = (f32x16::splat(simd, 0.0), [0.0; GROUPS * LANES]);
    let mut motion = Motion {
        means: zeros,
        variances: zeros,
        swings: [zeros; CADENCES_HZ.len()],
    };
    for first in (0..GROUPS * LANES).step_by(LANES) {
        let (mut levels, mut sum, mut squares) = ([zero; FRAMES], zero, zero);
        let frames = spectrogram.frames(end - FRAMES as i64..end);
        for (level, frame) in levels.iter_mut().zip(frames) {
            *level = frame.levels(simd, FIRST_BIN + first);
            sum += *level;
            squares = level.mul_add(*level, squares);
        }
        let mean = sum * (1.0 / FRAMES as f32);
        mean.store_slice(&mut motion.means[first..][..LANES]);
        (squares * (1.0 / FRAMES as f32) - mean * mean)
            .store_slice(&mut motion.variances[first..][..LANES]);

        // Two cadences at a time fit in the registers of AVX2.
        for cadence in (0..CADENCES_HZ.len()).step_by(2) {
            let mut sums = [(zero, zero); 2];
            for (level, phasors) in levels.iter().zip(&search.phasors) {
                let level = *level - mean;
                for ((re, im), phasor) in sums.iter_mut().zip(&phasors[cadence..]) {
                    *re = level.mul_add(phasor.re, *re);
                    *im = level.mul_add(phasor.im, *im);
                }
            }
            for (swings, (re, im)) in motion.swings[cadence..].iter_mut().zip(sums) {
                let amplitude = re.mul_add(re, im * im).sqrt();
                amplitude.store_slice(&mut swings[first..][..LANES]);
            }
        }
    }
    motion
}
