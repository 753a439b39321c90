//! A tone's amplitude through time.

use std::{array, iter};

use num_complex::Complex32;

use crate::dsp::greater;

/// However much of a filter is lost to static, the rest is scaled up as if this share remained.
const LEAST_WEIGHT: f32 = 0.3;

/// The sums run on this far past each end, which is over half of the longest filter.
const MARGIN: usize = 32;

/// What a track heard in one tick.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tick {
    pub tone: Complex32,
    /// The mean power at other pitches nearby.
    pub beside: f32,
    /// Below 1 during static.
    pub weight: f32,
}

/// Running sums of a stretch of ticks, from which a filter of any length is one subtraction. They
/// are in double precision, so that a loud passage leaves no residue in a quiet one.
pub(super) struct Sums {
    re: Vec<f64>,
    im: Vec<f64>,
    weight: Vec<f64>,
}

impl Sums {
    pub fn new(ticks: &[Tick]) -> Self {
        let length = ticks.len() + 2 * MARGIN + 1;
        let [mut re, mut im, mut weight] = [(); 3].map(|()| vec![0.0; length]);
        let silence = iter::repeat(Tick::default());
        let mut sum = [0.0; 3];
        for (at, tick) in (MARGIN + 1..length).zip(ticks.iter().copied().chain(silence)) {
            let weighted = tick.tone * tick.weight;
            let terms = [weighted.re, weighted.im, tick.weight];
            sum = array::from_fn(|part| sum[part] + f64::from(terms[part]));
            [re[at], im[at], weight[at]] = sum;
        }
        Self { re, im, weight }
    }

    /// The tone averaged over `filter` ticks about each tick.
    pub fn smoothed(&self, filter: usize) -> impl Iterator<Item = Complex32> {
        let [re, im, weight] = [&self.re, &self.im, &self.weight].map(|sums| {
            let starts = &sums[MARGIN - filter / 2..][..sums.len() - 2 * MARGIN - 1];
            starts
                .iter()
                .zip(&sums[MARGIN + filter.div_ceil(2)..])
                .map(|(from, to)| (to - from) as f32)
        });
        let least = LEAST_WEIGHT * filter as f32;
        re.zip(im)
            .zip(weight)
            .map(move |((re, im), weight)| Complex32::new(re, im) * greater(weight, least).recip())
    }

    pub fn envelope(&self, filter: usize) -> Vec<f32> {
        self.smoothed(filter).map(amplitude).collect()
    }
}

/// Quicker than `norm`, which guards against an overflow that cannot happen here.
pub(super) fn amplitude(tone: Complex32) -> f32 {
    tone.norm_sqr().sqrt()
}

/// The highest of the envelope within about `reach` ticks of each tick.
pub(super) fn nearby_peaks(envelope: &[f32], reach: usize) -> Vec<f32> {
    let mut peaks = envelope.to_vec();
    for shift in [reach.div_ceil(2), reach].map(|shift| shift.min(envelope.len())) {
        for (peak, later) in peaks.iter_mut().zip(&envelope[shift..]) {
            *peak = greater(*peak, *later);
        }
        for (peak, earlier) in peaks[shift..].iter_mut().zip(envelope) {
            *peak = greater(*peak, *earlier);
        }
    }
    peaks
}
