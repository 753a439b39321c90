//! Filters matched to one bit of each tone, which measure any frame of the audio that is kept.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use num_complex::Complex64;

use super::modulation::Modulation;
use super::tuning::Tuning;
use crate::dsp::{LANES, Ring, WORKING_RATE_HZ, correlate, vectorized};

const RATE_HZ: f64 = WORKING_RATE_HZ as f64;
/// On MF/HF the tones are 20.8 Hz apart, which costs at most 0.2 dB of a signal between two of them.
/// They hold both tones of a signal centred anywhere from 420 to 2700 Hz.
const HF_TONE_COUNT: usize = 120;
const HF_SPACING_HZ: f64 = RATE_HZ / 384.0;
const HF_LOWEST_HZ: f64 = 16.0 * HF_SPACING_HZ;
/// A bit's square window has its edges rounded over this many bits. On MF/HF that shuts out a
/// station 300 Hz away. On VHF, whose tones are under a bit rate apart, it helps to part them.
const EDGE_BITS: f64 = 0.9;
const HF_TAPS: usize = 10 * LANES;
const VHF_TAPS: usize = 2 * LANES;
/// On VHF the filters are made deaf below about 600 Hz, where hum and de-emphasized noise are
/// strong, by subtracting their own average over this many taps each way.
const SMOOTHING_TAPS: i32 = 6;

/// The filters for every tone that a band's receiver may be tuned to give.
pub(super) struct ToneFilters {
    /// Lowest first.
    pub tones_hz: Vec<f64>,
    frames_per_second: i64,
    /// At how many different places between two samples a frame can fall.
    phases: usize,
    /// For each tone and then each phase, the real and the imaginary taps.
    taps: Vec<[Vec<f32>; 2]>,
}

impl ToneFilters {
    pub fn of(modulation: Modulation) -> &'static Self {
        static HF: LazyLock<ToneFilters> = LazyLock::new(|| {
            let tones_hz = (0..HF_TONE_COUNT).map(hf_tone_hz).collect();
            let weight = |hz, offset| matched(Modulation::HF, EDGE_BITS, hz, offset);
            ToneFilters::new(Modulation::HF, tones_hz, HF_TAPS, weight)
        });
        static VHF: LazyLock<ToneFilters> = LazyLock::new(|| {
            let tones_hz = vec![Modulation::VHF.y_hz, Modulation::VHF.b_hz];
            ToneFilters::new(Modulation::VHF, tones_hz, VHF_TAPS, vhf_weight)
        });
        if modulation == Modulation::HF {
            &HF
        } else {
            &VHF
        }
    }

    fn new(
        modulation: Modulation,
        tones_hz: Vec<f64>,
        length: usize,
        weight: fn(f64, f64) -> Complex64,
    ) -> Self {
        let frames_per_second = modulation.frames_per_second();
        let is_whole = |frames: &i64| frames * i64::from(WORKING_RATE_HZ) % frames_per_second == 0;
        let phases = (1..).find(is_whole).unwrap_or(1) as usize;
        let filter = |hz: f64, phase: usize| {
            let centre = (length / 2) as f64 + phase as f64 / phases as f64;
            let weights = (0..length).map(|tap| weight(hz, tap as f64 - centre));
            <[_; 2]>::from(weights.map(|it| (it.re as f32, it.im as f32)).unzip())
        };
        let filters = |&hz: &f64| (0..phases).map(move |phase| filter(hz, phase));
        Self {
            taps: tones_hz.iter().flat_map(filters).collect(),
            tones_hz,
            frames_per_second,
            phases,
        }
    }

    /// The magnitudes of Y and B at each of some frames.
    pub fn measure(
        &self,
        audio: &Ring<f32>,
        tuning: Tuning,
        frames: impl Iterator<Item = i64>,
    ) -> Vec<[f32; 2]> {
        let (length, phases) = (self.taps[0][0].len(), self.phases as i64);
        let phases_per_frame = phases * i64::from(WORKING_RATE_HZ) / self.frames_per_second;
        let mut copy = vec![0.0; length];
        let measure = |frame: i64| {
            let centre = frame * phases_per_frame;
            let first = centre.div_euclid(phases) - length as i64 / 2;
            let parts = audio.slices(first..first + length as i64);
            let samples = parts
                .into_iter()
                .find(|part| part.len() == length)
                .unwrap_or_else(|| {
                    audio.read(first, &mut copy);
                    &copy
                });
            let taps = |tone| &self.taps[tone * self.phases + centre.rem_euclid(phases) as usize];
            [tuning.y, tuning.b].map(|tone| {
                vectorized!(correlate(samples, taps(tone)))
                    .norm_sqr()
                    .sqrt()
            })
        };
        frames.map(measure).collect()
    }
}

pub(super) fn hf_tone_hz(tone: usize) -> f64 {
    HF_LOWEST_HZ + tone as f64 * HF_SPACING_HZ
}

/// The tap, `offset` samples from the centre, of a tone under a square pulse one bit long that is
/// smoothed by a Hann pulse.
pub(super) fn matched(modulation: Modulation, edge_bits: f64, hz: f64, offset: f64) -> Complex64 {
    let rise = |bits: f64| {
        let part = (bits / edge_bits).clamp(-0.5, 0.5);
        part + (TAU * part).sin() / TAU
    };
    let bits = offset / RATE_HZ * f64::from(modulation.baud);
    Complex64::from_polar(
        rise(bits + 0.5) - rise(bits - 0.5),
        TAU * hz * offset / RATE_HZ,
    )
}

pub(super) fn vhf_weight(hz: f64, offset: f64) -> Complex64 {
    let tap = |step: i32| matched(Modulation::VHF, EDGE_BITS, hz, offset + f64::from(step));
    let width = f64::from(2 * SMOOTHING_TAPS);
    let share = |step| (1.0 + (TAU * f64::from(step) / width).cos()) / width;
    let steps = -SMOOTHING_TAPS..SMOOTHING_TAPS;
    tap(0) - steps.map(|step| tap(step) * share(step)).sum::<Complex64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_magnitudes_are_those_of_a_filter_centred_on_each_frame() {
        let mut random = fastrand::Rng::with_seed(1);
        let samples = [(); 600].map(|()| random.f32() - 0.5);
        let mut audio = Ring::new(400);
        audio.extend(&samples);
        let hf_weight: fn(_, _) -> _ = |hz, offset| matched(Modulation::HF, EDGE_BITS, hz, offset);
        for (modulation, weight) in [(Modulation::HF, hf_weight), (Modulation::VHF, vhf_weight)] {
            let filters = ToneFilters::of(modulation);
            let frame_samples = RATE_HZ / modulation.frames_per_second() as f64;
            let frames = 0..(700.0 / frame_samples) as i64;
            let measured = filters.measure(&audio, Tuning { y: 1, b: 0 }, frames.clone());
            for (frame, [y, _]) in frames.zip(measured) {
                let offset = |n: usize| n as f64 - frame as f64 * frame_samples;
                let term = |n| weight(filters.tones_hz[1], offset(n)) * f64::from(samples[n]);
                let direct: Complex64 = (200..600).map(term).sum();
                assert!((direct.norm() as f32 - y).abs() < 1e-4, "frame {frame}");
            }
        }
    }
}
