//! Finds out whether an input hears the loudspeaker, by a matched filter for a known hiss.
//!
//! The channel itself cannot show that: an alarm repeats, and so looks like its own echo.

use std::collections::HashMap;
use std::hash::Hash;
use std::iter;

/// A quarter of a second at the working rate.
const HISS_SAMPLES: usize = 2048;
const HISS_PEAK: f32 = 0.8;
/// Other audio correlates with the hiss by 0.03 RMS at most, so this is nearly seven deviations.
const LEAST_CORRELATION: f32 = 0.2;
const LANES: usize = 16;

pub(super) struct EchoSearch<Key> {
    hiss: Vec<f32>,
    /// For each channel, the samples at which the hiss may yet start.
    unsearched: HashMap<Key, Vec<f32>>,
}

impl<Key: Hash + Eq> EchoSearch<Key> {
    pub(super) fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(2182);
        let white = iter::repeat_with(|| HISS_PEAK * (random.f32() - 0.5));
        let white = Vec::from_iter(white.take(HISS_SAMPLES + 1));
        Self {
            // Adding neighbours takes out the highest frequencies, which no input would pass.
            hiss: white.windows(2).map(|pair| pair[0] + pair[1]).collect(),
            unsearched: HashMap::new(),
        }
    }

    pub(super) fn hiss(&self) -> &[f32] {
        &self.hiss
    }

    /// Takes a channel's next samples, and says whether the hiss ends in them.
    pub(super) fn finds_it(&mut self, channel: Key, samples: &[f32]) -> bool {
        let heard = self.unsearched.entry(channel).or_default();
        heard.extend(samples);
        let least = LEAST_CORRELATION.powi(2) * dot(&self.hiss, &self.hiss);
        let is_match =
            |window: &[f32]| dot(window, &self.hiss).powi(2) > least * dot(window, window);
        let is_found = heard.windows(HISS_SAMPLES).any(is_match);
        heard.drain(..heard.len().saturating_sub(HISS_SAMPLES - 1));
        is_found
    }
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; LANES];
    for (a, b) in iter::zip(a.as_chunks::<LANES>().0, b.as_chunks::<LANES>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channel::Channel;
    use crate::synth::{self, Sequence};

    /// Whether the hiss is found at this gain, under a signal that peaks at half of full scale.
    fn is_found(signal: &Sequence, snr_db: f64, gain: f32) -> bool {
        let mut search = EchoSearch::new();
        let sent = signal.samples(8000).take(16_000).map(|sample| sample / 2.0);
        let mut heard = Vec::from_iter(Channel::new(1).noise(snr_db).apply(sent, 8000, 0.5));
        for (sample, hiss) in heard[5003..].iter_mut().zip(search.hiss()) {
            *sample += gain * hiss;
        }
        heard.chunks(500).any(|chunk| search.finds_it((), chunk))
    }

    #[test]
    fn an_echo_10_db_down_is_found_under_an_alarm_and_nothing_else_is_taken_for_one() {
        let alarms = [synth::radiotelephone(30.0), synth::radiotelegraph(400.0)];
        for alarm in alarms.map(Result::unwrap) {
            assert!(is_found(&alarm, 20.0, 0.32) && is_found(&alarm, 20.0, -0.32));
            assert!(!is_found(&alarm, 20.0, 0.0) && !is_found(&alarm, -20.0, 0.0));
        }
        assert!(!EchoSearch::new().finds_it((), &[0.0; 4000]));
    }
}
