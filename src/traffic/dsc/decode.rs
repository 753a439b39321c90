//! Decides what a call said, or that it cannot be told.
//!
//! The check symbol has only seven bits, so a decoder that looks hard enough will always find
//! some call that satisfies it. This one accepts a call only if the symbols nearly spell it
//! without the check's help, and no other call that satisfies the check comes close.

use super::call::Call;
use super::code::{Category, Format};
use super::evidence::{Belief, Evidence};
use super::layout;
use super::symbol::{self, ENDS, SYMBOL_COUNT};
use crate::traffic::fsk::Bits;

/// The least probability that the symbols alone must give a call. The check may thus choose
/// between a few readings, but never fill in a lost symbol, which would leave nothing checked.
const LEAST_SUPPORT: f64 = 0.02;
/// The most probability that all other calls with a good check may have between them.
const MOST_DOUBT: f64 = 2e-4;
/// The most doubt about a symbol that is reported without a check.
const MOST_UNCHECKED_DOUBT: f64 = 5e-4;
/// The share of calls that fail their check though every symbol arrived as it was sent.
const SENT_WRONG: f64 = 0.01;
/// A call opens with its format symbol, twice.
const FORMAT_LENGTH: usize = 2;

/// A call whose format is clear.
pub(super) struct Decoder {
    evidence: Evidence,
    format: Format,
    /// ITU-R M.493 guards against false alerts by wanting some formats in both their places.
    is_confirmed: bool,
    /// One for each symbol that has had time to arrive, the check included.
    beliefs: Vec<Belief>,
}

impl Decoder {
    pub(super) fn new(bits: &Bits, first_bit: isize, longest: usize) -> Option<Self> {
        let evidence = Evidence::new(bits, first_bit, symbol::slot_count(longest));
        let pooled = evidence.belief([symbol::copies(0), symbol::copies(1)].as_flattened());
        let (symbol, doubt) = pooled.best();
        let format = Format::from_symbol(symbol).filter(|_| doubt < MOST_UNCHECKED_DOUBT)?;
        let belief = |index| evidence.belief(&symbol::copies(index));
        let mut beliefs: Vec<Belief> = (0..longest).map(belief).collect();
        let is_confirmed = !matches!(format, Format::Distress | Format::AllShips)
            || beliefs[..FORMAT_LENGTH]
                .iter()
                .all(|it| it.of(symbol) > LEAST_SUPPORT);
        beliefs[..FORMAT_LENGTH].fill(pooled);
        Some(Self {
            evidence,
            format,
            is_confirmed,
            beliefs,
        })
    }

    /// The call, if its check holds.
    pub(super) fn intact(&self) -> Option<Call> {
        let mut lengths = (layout::SHORTEST..=self.beliefs.len()).filter(|_| self.is_confirmed);
        lengths.find_map(|length| checked(self.format, &self.ended_at(length)?))
    }

    /// What is clear of the call, if that shows it to be about a distress.
    pub(super) fn damaged(&self) -> Option<Call> {
        let length = layout::distress_length(self.format);
        if length > self.beliefs.len() {
            return None;
        }
        let is_in_step =
            |beliefs: &Vec<Belief>| beliefs[length - 2].best().1 < MOST_UNCHECKED_DOUBT;
        let beliefs = self.ended_at(length).filter(is_in_step);
        let call = salvaged(
            self.format,
            &beliefs.unwrap_or_else(|| self.before_break(length)),
        );
        (call.category() == Some(Category::Distress)).then_some(call)
    }

    /// The beliefs about a call whose end is not in its place. Samples may have been dropped, after
    /// which clear symbols stand in the wrong fields. So only the slots up to the last of an
    /// unbroken run of matching copies count.
    fn before_break(&self, length: usize) -> Vec<Belief> {
        let matching = (FORMAT_LENGTH..length)
            .take_while(|&index| self.evidence.agree(symbol::copies(index)))
            .count();
        let [_, last_slot] = symbol::copies(FORMAT_LENGTH + matching - 1);
        let mut beliefs = self.beliefs[..FORMAT_LENGTH].to_vec();
        beliefs.extend((FORMAT_LENGTH..length).map(|index| {
            let copies = symbol::copies(index);
            let sound = copies.partition_point(|&slot| slot <= last_slot);
            self.evidence.belief(&copies[..sound])
        }));
        beliefs
    }

    /// The beliefs about a call of this length, if it may end there. The end has four copies.
    fn ended_at(&self, length: usize) -> Option<Vec<Belief>> {
        let end = length - 2;
        let slots = [symbol::copies(end), symbol::repeated_ends(end)];
        let ending = self.evidence.belief(slots.as_flattened());
        ENDS.iter()
            .any(|&it| ending.of(it) > LEAST_SUPPORT)
            .then(|| {
                let mut beliefs = self.beliefs[..length].to_vec();
                beliefs[end] = ending;
                beliefs
            })
    }
}

fn checked(format: Format, beliefs: &[Belief]) -> Option<Call> {
    // The first format symbol is outside the check.
    let beliefs = &beliefs[1..];
    let (support, mut symbols) = likeliest_with_sum(beliefs, 0, LEAST_SUPPORT)?;
    symbols.push(format as u8);
    symbols.reverse();
    let call = Call::checked(format, &symbols[..symbols.len() - 1]);
    let is_alone = support > (1.0 - MOST_DOUBT) * chance_of_good_check(beliefs);
    (is_alone && layout::is_well_formed(&call)).then_some(call)
}

/// The likeliest symbols whose exclusive-or is `sum`, last first, with their probability, if
/// that exceeds `least`. At most 1 / `least` readings can, which bounds the search.
fn likeliest_with_sum(beliefs: &[Belief], sum: u8, least: f64) -> Option<(f64, Vec<u8>)> {
    let Some((first, rest)) = beliefs.split_first() else {
        return (sum == 0).then(|| (1.0, Vec::new()));
    };
    let likely = (0..)
        .zip(&first.0)
        .filter(|&(_, &probability)| probability > least);
    likely
        .filter_map(|(symbol, probability)| {
            let (of_rest, mut symbols) =
                likeliest_with_sum(rest, sum ^ symbol, least / probability)?;
            symbols.push(symbol);
            Some((probability * of_rest, symbols))
        })
        .max_by(|a, b| a.0.total_cmp(&b.0))
}

/// The probability that the symbols' exclusive-or is zero. The Walsh-Hadamard transform does for
/// exclusive-or what Fourier's does for addition: it turns the convolution into a product.
fn chance_of_good_check(beliefs: &[Belief]) -> f64 {
    let mut product = [1.0; SYMBOL_COUNT];
    for Belief(probabilities) in beliefs {
        let mut spectrum = *probabilities;
        for half in (0..SYMBOL_COUNT.ilog2()).map(|stage| 1 << stage) {
            for index in (0..SYMBOL_COUNT).filter(|index| index & half == 0) {
                let (low, high) = (spectrum[index], spectrum[index + half]);
                (spectrum[index], spectrum[index + half]) = (low + high, low - high);
            }
        }
        for (product, value) in product.iter_mut().zip(spectrum) {
            *product *= value;
        }
    }
    product.iter().sum::<f64>() / SYMBOL_COUNT as f64
}

/// The clear symbols of a call that failed its check.
fn salvaged(format: Format, beliefs: &[Belief]) -> Call {
    let readings: Vec<(u8, f64)> = beliefs.iter().map(Belief::best).collect();
    // Something is wrong. If no symbol is plainly lost, the blame falls on the least sure.
    let blame = (SENT_WRONG + readings.iter().map(|(_, doubt)| doubt).sum::<f64>()).min(1.0);
    let clear =
        |&(symbol, doubt): &(u8, f64)| (doubt / blame < MOST_UNCHECKED_DOUBT).then_some(symbol);
    Call {
        format,
        symbols: readings.iter().map(clear).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_agrees_with_counting_every_reading() {
        let mut rng = fastrand::Rng::with_seed(1);
        let beliefs = [(); 3].map(|()| Belief(std::array::from_fn(|_| rng.f64() / 64.0)));
        let [a, b, c] = &beliefs;
        let pairs = (0..128).flat_map(|x| (0..128).map(move |y| (x, y)));
        let counted: f64 = pairs.map(|(x, y)| a.of(x) * b.of(y) * c.of(x ^ y)).sum();
        assert!((chance_of_good_check(&beliefs) / counted - 1.0).abs() < 1e-9);
    }
}
