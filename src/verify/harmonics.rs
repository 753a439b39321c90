//! Total harmonic distortion.

use super::element::Element;
use super::spectrum::Analyzer;
use super::{RATE, median};

/// What the analysis rate passes at full level.
pub(super) const HIGHEST_HZ: f64 = 7200.0;
/// A Hann window spreads a tone over this many bins each way.
const LOBE_BINS: usize = 2;

/// The harmonics' amplitude as a percentage of the fundamental's, less the noise beside them.
pub(super) fn distortion_percent(samples: &[f32], elements: &[&Element]) -> f64 {
    let usual_seconds = median(elements.iter().map(|element| element.length().value));
    let length = ((0.8 * usual_seconds * RATE) as usize).clamp(512, 4096);
    let length = 1 << length.ilog2();
    let mut analyzer = Analyzer::new(length, length);
    let bin_hz = analyzer.bin_hz(RATE);

    let (mut fundamental, mut harmonics) = (0.0, 0.0);
    for element in elements
        .iter()
        .filter(|element| element.length().value * RATE >= length as f64)
    {
        let power = analyzer.power_at(samples, (element.middle_seconds() * RATE) as usize);
        let around = |hz: f64| -> f64 {
            let first = ((hz / bin_hz).round() as usize).saturating_sub(LOBE_BINS);
            power
                .iter()
                .skip(first)
                .take(2 * LOBE_BINS + 1)
                .map(|&bin| f64::from(bin))
                .sum()
        };
        let hz = element.hz.value.max(bin_hz);
        let beside_hz = (3 * LOBE_BINS) as f64 * bin_hz;
        fundamental += around(hz);
        harmonics += (2..=(HIGHEST_HZ / hz) as u32)
            .map(|order| f64::from(order) * hz)
            .map(|hz| around(hz) - around(hz - beside_hz).midpoint(around(hz + beside_hz)))
            .sum::<f64>();
    }
    100.0 * (harmonics / fundamental).max(0.0).sqrt()
}
