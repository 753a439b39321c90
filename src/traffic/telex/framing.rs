//! Finds where the signals start in a stretch of bits, and reads each from both its copies.

use std::ops::Range;

use super::alphabet::{ALPHA, ALPHABET, BITS_PER_SLOT, REPEAT_SLOTS, REQUEST, TelexSignal};
use crate::dsp::statistics::{best_by, mean};
use crate::traffic::fsk::SoftBits;

/// A slot of each row.
pub(super) const PAIR_BITS: isize = 2 * BITS_PER_SLOT as isize;
const REPEAT_BITS: usize = REPEAT_SLOTS * BITS_PER_SLOT;
/// The chance that a slot holds rubbish, however clear its bits.
const RUBBISH: f32 = 0.02;
/// A ruined signal counts no more than this against a framing.
const LEAST_EVIDENCE: f32 = -1.0;
/// A run of one signal is valid at every framing, so the one in use is kept unless another has
/// this much more evidence.
const HYSTERESIS: f32 = 8.0;

/// One signal, as both its copies show it.
#[derive(Clone, Copy, Debug)]
pub(super) struct SoftSignal {
    pub(super) signal: TelexSignal,
    pub(super) probability: f32,
    /// The natural logarithm of how much better a signal explains the copies than chance does:
    /// about 6 when both are clear, and 1 when one is.
    pub(super) evidence: f32,
}

/// A choice of where the first copies start.
pub(super) struct Framing {
    pub(super) evidence: f32,
    /// How well each signal explains the slot that starts at each bit from `first_bit` on.
    slots: Vec<[f32; ALPHABET.len()]>,
    first_bit: isize,
    /// A bit at which a first copy starts.
    pub(super) start_bit: isize,
}

impl Framing {
    /// The best framing of the signals that start in `span`, within half a pair of `expected_bit`.
    pub(super) fn find(bits: &SoftBits, span: Range<isize>, expected_bit: isize) -> Self {
        let slot = |bit| {
            let words = bits.likelihoods::<{ 1 << BITS_PER_SLOT }>(bit);
            ALPHABET.map(|(_, word)| RUBBISH + (1.0 - RUBBISH) * words[usize::from(word)])
        };
        let mut framing = Self {
            evidence: f32::NEG_INFINITY,
            slots: (span.start..span.end + REPEAT_BITS as isize)
                .map(slot)
                .collect(),
            first_bit: span.start,
            start_bit: expected_bit,
        };
        for start_bit in expected_bit - PAIR_BITS / 2..expected_bit + PAIR_BITS / 2 {
            let first = span.start + (start_bit - span.start).rem_euclid(PAIR_BITS);
            let starts = (first..span.end).step_by(PAIR_BITS as usize);
            let evidence: f32 = starts.map(|bit| evidence(&framing.weights(bit))).sum();
            let evidence = evidence + HYSTERESIS * f32::from(start_bit == expected_bit);
            if evidence > framing.evidence {
                (framing.evidence, framing.start_bit) = (evidence, start_bit);
            }
        }
        framing
    }

    /// The signal whose first copy starts at `bit`, which must be in the span.
    pub(super) fn read(&self, bit: isize) -> SoftSignal {
        let weights = self.weights(bit);
        let best = best_by(0..weights.len(), |&it| weights[it]).unwrap_or(0);
        SoftSignal {
            signal: ALPHABET[best].0,
            probability: weights[best] / weights.iter().sum::<f32>(),
            evidence: evidence(&weights),
        }
    }

    fn weights(&self, bit: isize) -> [f32; ALPHABET.len()] {
        let index = (bit - self.first_bit) as usize;
        let (first, second) = (&self.slots[index], &self.slots[index + REPEAT_BITS]);
        let mut weights: [f32; ALPHABET.len()] = std::array::from_fn(|it| first[it] * second[it]);
        // Phasing is the one signal whose second copy differs.
        weights[REQUEST] = first[REQUEST] * second[ALPHA];
        weights
    }
}

fn evidence(weights: &[f32]) -> f32 {
    mean(weights.iter().copied()).ln().max(LEAST_EVIDENCE)
}
