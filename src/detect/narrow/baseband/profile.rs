//! How purely a span holds the pitch.

use std::f32::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::{Baseband, STEP_SECONDS};
use crate::detect::span::Span;
use crate::dsp::statistics::median;

/// A profile's bins on each side: the nearest are its shoulders, and the rest show the noise.
const SHOULDER_BINS: usize = 2;
const PROFILE_BINS: usize = 8;
/// The seventh of twelve noise energies, as a share of their mean.
const MEDIAN_SHARE: f32 = 0.82;

/// The spectrum of a span around the pitch, in units of the noise in that same span.
#[derive(Clone, Copy, Debug)]
pub(in crate::detect::narrow) struct Profile {
    pub tone: f32,
    /// The excess in the bins beside it. A tone that holds its pitch and level has none.
    pub shoulders: f32,
}

impl Baseband {
    /// For spans of 0.15 s and more.
    pub fn profile(&self, span: Span) -> Profile {
        let steps = self.indices(span);
        let centre = self.read_steps(steps.clone());
        let turn = Complex32::cis(-TAU / steps.len().max(1) as f32);
        let mut turns = [turn; PROFILE_BINS];
        for bin in 1..PROFILE_BINS {
            turns[bin] = turns[bin - 1] * turn;
        }
        // Goertzel's recurrence gives the bins on both sides of the pitch from the same two states.
        let (mut last, mut before_last) = (
            [Complex32::ZERO; PROFILE_BINS],
            [Complex32::ZERO; PROFILE_BINS],
        );
        let mut total_weight = 1e-6;
        for step in steps {
            let residue = (self.values[step] - centre.mean) * self.weights[step];
            for bin in 0..PROFILE_BINS {
                let next = residue - before_last[bin] + last[bin] * (2.0 * turns[bin].re);
                (before_last[bin], last[bin]) = (last[bin], next);
            }
            total_weight += self.weights[step];
        }
        let usual_noise = total_weight * self.noise_density / STEP_SECONDS as f32;
        let energies = |bins: Range<usize>| {
            bins.flat_map(|bin| {
                // The overlapping Hann blocks pass less of what lies further from the pitch.
                let noise = usual_noise * (0.75 + 0.25 * turns[bin].re);
                [turns[bin], turns[bin].conj()]
                    .map(|turn| (last[bin] - before_last[bin] * turn).norm_sqr() / noise)
            })
        };
        // The median of so few bins is rough, so it is believed only when it is clearly high.
        let own_noise = median(energies(SHOULDER_BINS..PROFILE_BINS)) / MEDIAN_SHARE;
        let disturbance = if own_noise > 2.0 { own_noise } else { 1.0 };
        Profile {
            tone: centre.energy() / disturbance,
            shoulders: energies(0..SHOULDER_BINS)
                .map(|energy| energy / disturbance - 1.0)
                .sum(),
        }
    }
}
