//! Total harmonic distortion.

use super::element::{Element, usual_seconds};
use super::excerpt::{Excerpt, HIGHEST_HZ, RATE};
use crate::dsp::PowerSpectrum;
use crate::dsp::statistics::median;

/// A Hann window spreads a tone over this many bins each way.
const LOBE_BINS: usize = 2;

/// The amplitude of those harmonics that stand above the noise, as a percentage of the fundamental's.
pub(super) fn distortion_percent(audio: Excerpt, elements: &[&Element]) -> f64 {
    let steady_samples = (0.8 * usual_seconds(elements.iter().copied()) * RATE) as usize;
    let length = 1 << steady_samples.clamp(512, 4096).ilog2();
    let mut spectrum = PowerSpectrum::new(length);
    let bin_hz = spectrum.bin_hz(RATE);
    let pitch_hz = median(elements.iter().map(|element| element.hz.value)).max(bin_hz);

    // The power at each multiple of the pitch and the power beside it, summed over many spectra.
    let mut partials = vec![(0.0, 0.0); (HIGHEST_HZ / pitch_hz) as usize];
    let mut spectra = 0.0f64;
    for element in elements {
        let count = (0.9 * element.length().value * RATE) as usize / length;
        let middle = audio.index(element.middle_seconds()).max(0) as usize;
        let first = middle.saturating_sub(count * length / 2);
        for window in 0..count {
            let power = spectrum.around(audio.samples, first + window * length + length / 2);
            let lobe = |bin: f64| {
                let lowest = (bin.round() as usize).saturating_sub(LOBE_BINS);
                let bins = power.iter().skip(lowest).take(2 * LOBE_BINS + 1);
                f64::from(bins.sum::<f32>())
            };
            for ((on, beside), order) in partials.iter_mut().zip(1u32..) {
                let bin = f64::from(order) * element.hz.value / bin_hz;
                let aside = 3.0 * LOBE_BINS as f64;
                *on += lobe(bin);
                *beside += lobe(bin - aside).midpoint(lobe(bin + aside));
            }
            spectra += 1.0;
        }
    }

    let [(fundamental, _), harmonics @ ..] = partials.as_slice() else {
        return 0.0;
    };
    let is_significant = |(on, beside): &&(f64, f64)| *on > beside * (1.0 + 3.0 / spectra.sqrt());
    let significant = harmonics.iter().filter(is_significant);
    let power: f64 = significant.map(|(on, beside)| on - beside).sum();
    100.0 * (power / fundamental).max(0.0).sqrt()
}
