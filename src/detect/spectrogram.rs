//! The last minute as short spectra, each measured against its own local noise floor.
//!
//! This is all the work that noise costs. The floor keeps no state, so static, a receiver's gain
//! control and squelch leave no trace in later frames.

use std::ops::Range;

use multiversion::multiversion;

use super::history::{History, MEMORY_SECONDS, RATE_HZ};
use super::span::Span;
use crate::dsp::statistics::quantile;
use crate::dsp::{LANES, PowerSpectrum};

/// Frames overlap by half, and each is about as long as one tone of the two-tone alarm.
const HOP: usize = 1024;
pub(super) const FRAME_SECONDS: f64 = HOP as f64 / RATE_HZ;
pub(super) const BIN_HZ: f64 = RATE_HZ / (2 * HOP) as f64;
/// The bins that are kept: up to 3 kHz.
pub(super) const BINS: usize = 768;
const GROUPS: usize = BINS / LANES;
pub(super) const MOST_FRAMES: usize =
    ((MEMORY_SECONDS / FRAME_SECONDS) as usize).next_power_of_two();

/// A Hann window gathers as much noise as a flat one of two thirds its length.
pub(super) const COHERENT_SECONDS: f32 = (2.0 * FRAME_SECONDS / 1.5) as f32;
/// The geometric mean of a group of noise bins, as a share of their mean power.
const GEOMETRIC_SHARE: f32 = 0.605;
/// The floor is never more than 70 dB below the whole input. What lies deeper is a by-product of
/// the loud part: an alias, or the rounding of samples.
const DYNAMIC_RANGE: f32 = 1e-7;
/// The floor of digital silence.
const SILENT_FLOOR: f32 = 1e-24;

/// A level is `log2(1 + power / floor / KNEE)`: proportional to power for a faint tone, which is
/// best against noise, and logarithmic for a loud one, so that no burst outweighs a steady tone.
const KNEE: f32 = 3.0;
const STEPS_PER_LEVEL: f32 = 1024.0;
/// The mean and the standard deviation of a level in noise.
const NOISE_LEVEL: f32 = 0.335;
pub(super) const NOISE_DEVIATION: f32 = 0.31;

#[derive(Clone)]
struct Frame {
    power: [f32; BINS],
    /// One for each group of neighbouring bins.
    floor: [f32; GROUPS],
    /// Each bin's levels so far, added with wrap-around: any mean is one exact subtraction.
    level_totals: [u32; BINS],
}

/// Frame `n` is centred on the time `n * FRAME_SECONDS`.
pub(super) struct Spectrogram {
    spectrum: PowerSpectrum,
    /// A ring, once it has grown to its capacity.
    frames: Vec<Frame>,
    count: usize,
}

static SILENCE: Frame = Frame {
    power: [0.0; BINS],
    floor: [SILENT_FLOOR; GROUPS],
    level_totals: [0; BINS],
};

impl Spectrogram {
    pub fn new() -> Self {
        Self {
            spectrum: PowerSpectrum::new(2 * HOP),
            frames: Vec::with_capacity(MOST_FRAMES),
            count: 0,
        }
    }

    /// Adds the next frame if the history holds all of it, and says whether it did.
    pub fn advance(&mut self, history: &History, input_power: f32) -> bool {
        let index = self.count as i64;
        if history.length() < (index + 1) * HOP as i64 {
            return false;
        }
        let totals = self.before(self.count).level_totals;
        if self.frames.len() < MOST_FRAMES {
            self.frames.push(SILENCE.clone());
        }
        let frame = &mut self.frames[self.count % MOST_FRAMES];
        let halves = [index - 1, index].map(|half| history.block::<HOP>(half).as_slice());
        self.spectrum.measure(halves, &mut frame.power);
        normalize(
            frame,
            &totals,
            (input_power * DYNAMIC_RANGE).max(SILENT_FLOOR),
        );
        self.count += 1;
        true
    }

    /// How many frames there have been.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The frames centred within a span.
    pub fn frames_in(&self, span: Span) -> Range<usize> {
        let oldest = self.count.saturating_sub(MOST_FRAMES - 1);
        let next =
            |seconds: f64| ((seconds / FRAME_SECONDS).ceil() as usize).clamp(oldest, self.count);
        next(span.start)..next(span.end.max(span.start))
    }

    /// A tone's amplitude squared, plus noise.
    pub fn power(&self, frame: usize, bin: usize) -> f32 {
        self.frames[frame % MOST_FRAMES].power[bin]
    }

    /// The power of the noise around a bin.
    pub fn floor(&self, frame: usize, bin: usize) -> f32 {
        self.frames[frame % MOST_FRAMES].floor[bin / LANES]
    }

    /// How far the mean level over some frames stands above that of noise, for `N` bins.
    #[inline(always)]
    pub fn excesses<const N: usize>(&self, frames: Range<usize>, first_bin: usize) -> [f32; N] {
        let scale = 1.0 / (frames.len().max(1) as f32 * STEPS_PER_LEVEL);
        let earlier = &self.before(frames.start).level_totals[first_bin..][..N];
        let later = &self.before(frames.end).level_totals[first_bin..][..N];
        let mut excesses = [0.0; N];
        for bin in 0..N {
            excesses[bin] =
                later[bin].wrapping_sub(earlier[bin]) as i32 as f32 * scale - NOISE_LEVEL;
        }
        excesses
    }

    pub fn excess(&self, frames: Range<usize>, bin: usize) -> f32 {
        self.excesses::<1>(frames, bin)[0]
    }

    /// The usual noise around a pitch: a tone's mean over `t` seconds has this variance over `t`.
    /// A low quantile passes over static, and the factor undoes what that costs in steady noise.
    pub fn noise_density(&self, span: Span, hz: f64) -> f32 {
        let floors = self
            .frames_in(span)
            .map(|frame| self.floor(frame, bin_at(hz)));
        let usual = quantile(floors.filter(|&floor| floor > SILENT_FLOOR), 0.35) * 1.11;
        usual.max(SILENT_FLOOR) * COHERENT_SECONDS
    }

    fn before(&self, frame: usize) -> &Frame {
        frame
            .checked_sub(1)
            .map_or(&SILENCE, |previous| &self.frames[previous % MOST_FRAMES])
    }
}

/// The nearest bin that has neighbours on both sides.
pub(super) const fn bin_at(hz: f64) -> usize {
    (hz / BIN_HZ + 0.5).clamp(2.0, (BINS - 3) as f64) as usize
}

/// The tone-to-noise ratio of a frame that has this excess level, for a faint steady tone.
pub(super) fn ratio_at_excess(excess: f32) -> f32 {
    KNEE * (excess + NOISE_LEVEL).exp2() - KNEE * NOISE_LEVEL.exp2()
}

/// Finds the frame's floor, and adds its levels to the totals.
///
/// A group's geometric mean hardly notices a tone. The plain mean of three groups then follows the
/// louder side of a filter's edge, so that the edge does not pass for a tone.
#[multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2+fma"))]
fn normalize(frame: &mut Frame, earlier_totals: &[u32; BINS], lowest_floor: f32) {
    let mut typical = [0.0; GROUPS + 2];
    for (typical, group) in typical[1..]
        .iter_mut()
        .zip(frame.power.as_chunks::<LANES>().0)
    {
        // A float's bits are close to its logarithm.
        *typical = f32::from_bits(
            group
                .iter()
                .map(|power| power.to_bits() / LANES as u32)
                .sum(),
        );
    }
    (typical[0], typical[GROUPS + 1]) = (typical[1], typical[GROUPS]);
    let mut scales = [0.0; GROUPS];
    for group in 0..GROUPS {
        let floor =
            (typical[group] + typical[group + 1] + typical[group + 2]) / (3.0 * GEOMETRIC_SHARE);
        frame.floor[group] = floor.max(lowest_floor);
        scales[group] = 1.0 / (KNEE * frame.floor[group]);
    }
    let powers = frame.power.as_chunks::<LANES>().0.iter().zip(scales);
    let totals = frame
        .level_totals
        .as_chunks_mut::<LANES>()
        .0
        .iter_mut()
        .zip(earlier_totals.as_chunks::<LANES>().0);
    for ((power, scale), (total, earlier)) in powers.zip(totals) {
        for lane in 0..LANES {
            total[lane] = earlier[lane].wrapping_add(level_steps(1.0 + power[lane] * scale));
        }
    }
}

/// `rough_log2` in whole steps, without leaving the integers.
#[inline(always)]
fn level_steps(value: f32) -> u32 {
    value.to_bits().wrapping_sub(1f32.to_bits()) / ((1 << 23) / STEPS_PER_LEVEL as u32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::statistics::{mean, rough_log2, spread};

    #[test]
    fn the_floor_and_the_levels_are_calibrated_on_white_noise() {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut history, mut spectrogram) = (History::new(), Spectrogram::new());
        for _ in 0..400 {
            history.extend(&[(); HOP].map(|()| random.f32() - 0.5));
            assert!(spectrogram.advance(&history, 1.0 / 12.0));
        }
        let true_density = 4.0 / 12.0 / RATE_HZ as f32;
        let densities =
            (3..28).map(|n| spectrogram.noise_density(Span::new(1.0, 50.0), f64::from(n) * 100.0));
        let ratio = mean(densities) / true_density;
        assert!((ratio - 1.0).abs() < 0.02, "{ratio}");

        let levels = (1..400).flat_map(|frame| spectrogram.excesses::<256>(frame..frame + 1, 300));
        let (excess, deviation) = spread(levels);
        assert!(
            excess.abs() < 0.005 && (deviation - NOISE_DEVIATION).abs() < 0.01,
            "{excess} {deviation}"
        );
    }

    #[test]
    fn whole_steps_agree_with_the_rough_logarithm() {
        for value in [1.0, 1.3, 2.0, 77.7, 1e9] {
            assert!((level_steps(value) as f32 / STEPS_PER_LEVEL - rough_log2(value)).abs() < 1e-3);
        }
    }
}
