//! The last minute as short spectra, each measured against its own local noise floor.
//!
//! This is all the work that noise costs. The floor keeps no state, so static, a receiver's gain
//! control and squelch leave no trace in later frames.

use std::ops::Range;

use fearless_simd::{f32x16, i32x16, prelude::*};
use fearless_simd_macros::simd;

use super::history::{History, MEMORY_SECONDS, RATE_HZ};
use super::span::Span;
use crate::dsp::statistics::{quantile, rough_log2, spread};
use crate::dsp::{LANES, PowerSpectrum, sum_each, vectorized};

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
/// The floor is never more than 65 dB below the whole input. What lies deeper is a by-product of
/// the loud part: an alias, or the rounding of samples.
const DYNAMIC_RANGE: f32 = 3e-7;
/// The floor of digital silence.
const SILENT_FLOOR: f32 = 1e-24;

/// A level is `log2(1 + power / floor / KNEE)`: proportional to power for a faint tone, which is
/// best against noise, and logarithmic for a loud one, so that no burst outweighs a steady tone.
const KNEE: f32 = 3.0;
const STEPS_PER_LEVEL: f32 = 1024.0;
/// The mean and the standard deviation of a level in noise.
const NOISE_LEVEL: f32 = 0.33;
pub(super) const NOISE_DEVIATION: f32 = 0.31;

#[derive(Clone)]
#[repr(C, align(64))]
struct Frame {
    power: [f32; BINS],
    /// One for each group of neighbouring bins.
    floor: [f32; GROUPS],
    /// Each bin's levels so far, added with wrap-around: any mean is one exact subtraction.
    level_totals: [i32; BINS],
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
        if self.frames.len() < MOST_FRAMES {
            self.frames.push(SILENCE.clone());
        }
        let (earlier, frame) = match self
            .frames
            .get_disjoint_mut([self.count.wrapping_sub(1), self.count].map(|n| n % MOST_FRAMES))
        {
            Ok([earlier, frame]) => (&*earlier, frame),
            Err(_) => (&SILENCE, &mut self.frames[0]),
        };
        let halves = [index - 1, index].map(|half| history.block::<HOP>(half).as_slice());
        self.spectrum.measure(halves, &mut frame.power);
        vectorized!(normalize(frame, earlier, lowest_floor(input_power)));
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
            excesses[bin] = later[bin].wrapping_sub(earlier[bin]) as f32 * scale - NOISE_LEVEL;
        }
        excesses
    }

    /// The same for one vector of bins.
    #[inline(always)]
    pub fn excess_vector<S: Simd>(
        &self,
        simd: S,
        frames: Range<usize>,
        first_bin: usize,
    ) -> f32x16<S> {
        let scale = 1.0 / (frames.len().max(1) as f32 * STEPS_PER_LEVEL);
        let earlier = i32x16::from_slice(
            simd,
            &self.before(frames.start).level_totals[first_bin..][..LANES],
        );
        let later = i32x16::from_slice(
            simd,
            &self.before(frames.end).level_totals[first_bin..][..LANES],
        );
        (later - earlier)
            .to_float::<f32x16<S>>()
            .mul_sub(scale, NOISE_LEVEL)
    }

    #[inline(always)]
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

    /// How much the floor around a pitch varies.
    pub fn floor_deviation_octaves(&self, span: Span, hz: f64) -> f32 {
        let frames = self.frames_in(span.trimmed(3.0 * FRAME_SECONDS));
        let (stride, bin) = (1 + frames.len() / 64, bin_at(hz));
        let (_, octaves) = spread(
            frames
                .step_by(stride)
                .map(|frame| rough_log2(self.floor(frame, bin))),
        );
        octaves
    }

    #[inline(always)]
    fn before(&self, frame: usize) -> &Frame {
        frame
            .checked_sub(1)
            .map_or(&SILENCE, |previous| &self.frames[previous % MOST_FRAMES])
    }
}

pub(super) fn lowest_floor(input_power: f32) -> f32 {
    (input_power * DYNAMIC_RANGE).max(SILENT_FLOOR)
}

/// The nearest bin that has neighbours on both sides.
pub(super) const fn bin_at(hz: f64) -> usize {
    (hz * (1.0 / BIN_HZ) + 0.5).clamp(2.0, (BINS - 3) as f64) as u16 as usize
}

/// Finds the frame's floor, and adds its levels to the totals.
///
/// A group's geometric mean hardly notices a tone. The plain mean of three groups then follows the
/// louder side of a filter's edge, so that the edge does not pass for a tone.
#[simd]
fn normalize<S: Simd>(simd: S, frame: &mut Frame, earlier: &Frame, lowest_floor: f32) {
    // A float's bits are close to its logarithm: 2^23 to the octave.
    let powers = frame.power.as_chunks::<LANES>().0;
    let mut typical = [0.0; GROUPS + 2];
    for (groups, typical) in powers
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(typical[1..].as_chunks_mut().0)
    {
        let mut shares = [i32x16::splat(simd, 0); LANES];
        for (share, group) in shares.iter_mut().zip(groups) {
            *share = f32x16::load_array_ref(simd, group).bitcast::<i32x16<S>>() >> LANES.ilog2();
        }
        sum_each(shares).bitcast::<f32x16<S>>().store_array(typical);
    }
    (typical[0], typical[GROUPS + 1]) = (typical[1], typical[GROUPS]);

    let mut scales = [0.0; GROUPS];
    for first in (0..GROUPS).step_by(LANES) {
        let mut sum = f32x16::splat(simd, 0.0);
        for shift in 0..3 {
            sum += f32x16::from_slice(simd, &typical[first + shift..][..LANES]);
        }
        let floor = (sum * (1.0 / (3.0 * GEOMETRIC_SHARE))).max(lowest_floor);
        floor.store_slice(&mut frame.floor[first..][..LANES]);
        (floor * KNEE)
            .recip()
            .store_slice(&mut scales[first..][..LANES]);
    }

    let totals = frame
        .level_totals
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(earlier.level_totals.as_chunks().0);
    for ((power, scale), (total, earlier)) in powers.iter().zip(scales).zip(totals) {
        let bits = f32x16::load_array_ref(simd, power)
            .mul_add(scale, 1.0)
            .bitcast::<i32x16<S>>();
        let steps = (bits - 1f32.to_bits() as i32) >> (23 - (STEPS_PER_LEVEL as u32).ilog2());
        (i32x16::load_array_ref(simd, earlier) + steps).store_array(total);
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::dsp::statistics::mean;

    pub fn of_noise(frames: usize) -> Spectrogram {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut history, mut spectrogram) = (History::new(), Spectrogram::new());
        for _ in 0..frames {
            history.extend(&[(); HOP].map(|()| random.f32() - 0.5));
            assert!(spectrogram.advance(&history, 1.0 / 12.0));
        }
        spectrogram
    }

    #[test]
    fn the_floor_and_the_levels_are_calibrated_on_white_noise() {
        let spectrogram = of_noise(400);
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
    fn the_vector_kernel_gives_the_plain_floor_and_levels() {
        let mut random = fastrand::Rng::with_seed(4);
        let mut frame = Frame {
            power: [(); BINS].map(|()| (20.0 * random.f32()).exp2()),
            ..SILENCE.clone()
        };
        vectorized!(normalize(&mut frame, &SILENCE, 0.0));
        let typical = |group: usize| {
            mean(
                frame.power[group * LANES..][..LANES]
                    .iter()
                    .map(|power| power.log2()),
            )
            .exp2()
        };
        for bin in LANES..BINS - LANES {
            let (group, floor) = (bin / LANES, frame.floor[bin / LANES]);
            let plain_floor = mean((group - 1..=group + 1).map(typical)) / GEOMETRIC_SHARE;
            assert!((floor / plain_floor - 1.0).abs() < 0.06, "bin {bin}");
            let plain_level = rough_log2(1.0 + frame.power[bin] / floor / KNEE);
            assert!(
                (frame.level_totals[bin] as f32 / STEPS_PER_LEVEL - plain_level).abs() < 2e-3,
                "bin {bin}"
            );
        }
    }
}
