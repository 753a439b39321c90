//! What the copies of each symbol say about it.

use super::symbol::{self, BITS_PER_SLOT, DATA_BITS, SYMBOL_COUNT};
use crate::traffic::fsk::SoftBits;

/// The chance that a slot holds rubbish, however clear its bits: another station, or a splice.
const RUBBISH: f32 = 0.003;
/// The same, when the slots on both sides of it in its row are rubbish.
const RUBBISH_AMID_RUBBISH: f32 = 0.5;
/// Two slots agree when one symbol explains both this much better than chance. Two that are clear
/// give 8192, and a clear one beside noise gives 8.
const AGREEMENT: f32 = 100.0;
/// Of the times that a reading is wrong, the share in which it says nothing of the symbol.
const MEANINGLESS_SHARE: f64 = 0.2;

/// The probability of each symbol at one place in a call.
#[derive(Clone)]
pub(super) struct Posterior(pub(super) [f64; SYMBOL_COUNT]);

impl Posterior {
    /// The likeliest symbol, and the chance that it is wrong.
    pub(super) fn best(&self) -> (u8, f64) {
        let symbols = (0..).zip(self.0);
        let (symbol, probability) = symbols
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        (symbol, 1.0 - probability)
    }

    /// The natural logarithm of how much likelier both are to be from copies of one call than from
    /// two calls, which are taken to share half of their symbols. A difference counts only as far as
    /// both are sure, since static and dropouts make readings that look surer than they are.
    pub(super) fn same_call_nats(&self, other: &Self) -> f64 {
        let both: f64 = self.0.iter().zip(other.0).map(|(a, b)| a * b).sum();
        let over_chance =
            SYMBOL_COUNT as f64 * both + MEANINGLESS_SHARE * (self.best().1 + other.best().1);
        -over_chance.recip().midpoint(1.0).ln()
    }

    pub(super) fn of(&self, symbol: u8) -> f64 {
        self.0[usize::from(symbol)]
    }
}

/// For each slot of a call, how well each symbol explains it.
#[derive(Clone)]
pub(super) struct SlotLikelihoods(Vec<[f32; SYMBOL_COUNT]>);

impl SlotLikelihoods {
    pub(super) fn new(bits: &SoftBits, first_bit: isize, slot_count: usize) -> Self {
        let mut slots: Vec<_> = (0..slot_count)
            .map(|slot| likelihoods(bits, first_bit + (slot * BITS_PER_SLOT) as isize))
            .collect();
        let is_rubbish = |likelihoods: &[f32; SYMBOL_COUNT]| {
            let as_a_symbol = likelihoods.iter().sum::<f32>() / SYMBOL_COUNT as f32;
            RUBBISH / (RUBBISH + as_a_symbol)
        };
        let rubbish: Vec<f32> = slots.iter().map(is_rubbish).collect();
        for (slot, likelihoods) in slots.iter_mut().enumerate() {
            let neighbours = [slot.wrapping_sub(2), slot + 2].map(|slot| rubbish.get(slot));
            let around = neighbours.into_iter().flatten().sum::<f32>() / 2.0;
            let chance = RUBBISH.max(RUBBISH_AMID_RUBBISH * around);
            for likelihood in likelihoods {
                *likelihood = chance + (1.0 - chance) * *likelihood;
            }
        }
        Self(slots)
    }

    /// Adds what another sending of the same call says of its first `slot_count` slots.
    pub(super) fn combine(&mut self, other: &Self, slot_count: usize) {
        let ours = self.0[..slot_count].as_flattened_mut();
        for (ours, theirs) in ours.iter_mut().zip(other.0.as_flattened()) {
            *ours *= theirs;
        }
    }

    /// Whether two slots are both heard, and hold the same symbol.
    pub(super) fn agree(&self, slots: [usize; 2]) -> bool {
        let [first, second] = slots.map(|slot| self.0.get(slot).into_iter().flatten());
        let likelihood: f32 = first.zip(second).map(|(a, b)| a * b).sum();
        likelihood > AGREEMENT * SYMBOL_COUNT as f32
    }

    /// What slots that hold one and the same symbol say of it.
    pub(super) fn posterior(&self, slots: &[usize]) -> Posterior {
        let mut weights = [1.0; SYMBOL_COUNT];
        for likelihoods in slots.iter().filter_map(|&slot| self.0.get(slot)) {
            for (weight, &likelihood) in weights.iter_mut().zip(likelihoods) {
                *weight *= f64::from(likelihood);
            }
        }
        let scale = weights.iter().sum::<f64>().recip();
        Posterior(weights.map(|weight| weight * scale))
    }
}

fn likelihoods(bits: &SoftBits, first_bit: isize) -> [f32; SYMBOL_COUNT] {
    let data = bits.likelihoods::<SYMBOL_COUNT>(first_bit);
    let counts = bits.likelihoods::<8>(first_bit + DATA_BITS as isize);
    std::array::from_fn(|symbol| {
        data[symbol] * counts[usize::from(symbol::word(symbol as u8)) >> DATA_BITS]
    })
}
