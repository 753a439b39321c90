//! Decides what a call said, or that it cannot be told.
//!
//! The check symbol has only seven bits, so a decoder that looks hard enough will always find
//! some call that satisfies it. This one accepts a call only if the symbols nearly spell it
//! without the check's help, and no other call that satisfies the check comes close.

use super::call::Call;
use super::code::{CallFormat, Category};
use super::evidence::{Posterior, SlotLikelihoods};
use super::layout;
use super::symbol::{self, ENDS, FINER_POSITION, FIRST_COMMAND, SYMBOL_COUNT};
use crate::traffic::fsk::SoftBits;

/// The least probability that the symbols alone must give a call. The check may thus choose
/// between a few readings, but never fill in a lost symbol, which would leave nothing checked.
const LEAST_SUPPORT: f64 = 0.02;
/// The most probability that all other calls with a good check may have between them.
const MOST_RISK: f64 = 2e-4;
/// The most probability of error in a symbol that is reported without a check.
const MOST_UNCHECKED_RISK: f64 = 5e-4;
/// The share of calls that fail their check though every symbol arrived as it was sent.
const SENT_WRONG: f64 = 0.01;
/// A call opens with its format symbol, twice.
const FORMAT_LENGTH: usize = 2;
/// Two alerts are combined if their symbols make them e to this power likelier to be copies than to
/// be different alerts. That takes five symbols that match, and one clear difference prevents it.
const LEAST_COPY_NATS: f64 = 3.0;
/// A specifier, four symbols of decimals, the end and the check.
const SHORTEST_EXPANSION: usize = 7;
/// Noise seldom makes one symbol this likely.
const LIKELY_SPECIFIER: f64 = 0.05;

/// A call whose format is clear.
pub(super) struct CallReader {
    evidence: SlotLikelihoods,
    format: CallFormat,
    /// ITU-R M.493 guards against false alerts by wanting some formats in both their places.
    is_confirmed: bool,
    /// One for each symbol that has had time to arrive, the check included.
    posteriors: Vec<Posterior>,
}

impl CallReader {
    pub(super) fn new(bits: &SoftBits, first_bit: isize, longest: usize) -> Option<Self> {
        let evidence = SlotLikelihoods::new(bits, first_bit, symbol::slot_count(longest) + 1);
        Self::from_evidence(evidence, longest)
    }

    fn from_evidence(evidence: SlotLikelihoods, longest: usize) -> Option<Self> {
        let pooled = evidence.posterior([symbol::copies(0), symbol::copies(1)].as_flattened());
        let (symbol, risk) = pooled.best();
        let format = CallFormat::from_symbol(symbol).filter(|_| risk < MOST_UNCHECKED_RISK)?;
        let posterior = |index| evidence.posterior(&symbol::copies(index));
        let mut posteriors: Vec<Posterior> = (0..longest).map(posterior).collect();
        let is_confirmed = !matches!(format, CallFormat::Distress | CallFormat::AllShips)
            || posteriors[..FORMAT_LENGTH]
                .iter()
                .all(|it| it.of(symbol) > LEAST_SUPPORT);
        posteriors[..FORMAT_LENGTH].fill(pooled);
        Some(Self {
            evidence,
            format,
            is_confirmed,
            posteriors,
        })
    }

    /// The call, if its check holds.
    pub(super) fn intact(&self) -> Option<Call> {
        let mut lengths = (layout::SHORTEST..=self.posteriors.len()).filter(|_| self.is_confirmed);
        lengths.find_map(|length| {
            // The first format symbol is outside the check.
            let symbols = checked(&self.ended_at(length)?[1..])?;
            let call = Call::checked(self.format, &[&[self.format as u8], &symbols[..]].concat());
            layout::is_well_formed(&call).then_some(call)
        })
    }

    /// The alert, if its check holds once those `earlier` ones that are its copies have had their say
    /// (ITU-R M.493, 10.4).
    pub(super) fn combined<'a>(&self, earlier: impl Iterator<Item = &'a Self>) -> Option<Call> {
        let length = layout::distress_length(CallFormat::Distress);
        let is_copy = |other: &&Self| {
            let pairs = self.posteriors[FORMAT_LENGTH..length]
                .iter()
                .zip(&other.posteriors[FORMAT_LENGTH..]);
            let nats = pairs.map(|(ours, theirs)| ours.same_call_nats(theirs));
            [self.format, other.format] == [CallFormat::Distress; 2]
                && nats.sum::<f64>() > LEAST_COPY_NATS
        };
        let mut evidence = self.evidence.clone();
        for copy in earlier.filter(is_copy) {
            evidence.combine(&copy.evidence, symbol::slot_count(length));
        }
        Self::from_evidence(evidence, length)?.intact()
    }

    /// Whether a finer position seems to begin after a call of this length.
    pub(super) fn expects_expansion(&self, call_length: usize) -> bool {
        let slots = symbol::copies(symbol::expansion_index(call_length));
        self.evidence.posterior(&slots).of(FINER_POSITION) > LIKELY_SPECIFIER
    }

    /// The finer position after a call of this length, if its own check holds. Other data may follow it.
    pub(super) fn expansion(&self, call_length: usize) -> Option<[u8; 4]> {
        let first = symbol::expansion_index(call_length);
        (first + SHORTEST_EXPANSION..=self.posteriors.len()).find_map(|length| {
            match checked(&self.ended_at(length)?[first..])?[..] {
                [FINER_POSITION, a, b, c, d, ..] => {
                    Some([a, b, c, d]).filter(|it| it.iter().all(|&it| it < FIRST_COMMAND))
                }
                _ => None,
            }
        })
    }

    /// What is clear of the call, if that shows it to be about a distress.
    pub(super) fn damaged(&self) -> Option<Call> {
        let length = layout::distress_length(self.format);
        if length > self.posteriors.len() {
            return None;
        }
        let is_in_step =
            |posteriors: &Vec<Posterior>| posteriors[length - 2].best().1 < MOST_UNCHECKED_RISK;
        let posteriors = self.ended_at(length).filter(is_in_step);
        let posteriors = posteriors.unwrap_or_else(|| self.before_break(length));
        let call = salvaged(self.format, &posteriors);
        (call.category() == Some(Category::Distress)).then_some(call)
    }

    /// The posteriors about a call whose end is not in its place. Samples may have been dropped, after
    /// which clear symbols stand in the wrong fields. So only the slots up to the last of an
    /// unbroken run of matching copies count.
    fn before_break(&self, length: usize) -> Vec<Posterior> {
        let matching = (FORMAT_LENGTH..length)
            .take_while(|&index| self.evidence.agree(symbol::copies(index)))
            .count();
        let [_, last_slot] = symbol::copies(FORMAT_LENGTH + matching - 1);
        let mut posteriors = self.posteriors[..FORMAT_LENGTH].to_vec();
        posteriors.extend((FORMAT_LENGTH..length).map(|index| {
            let copies = symbol::copies(index);
            let sound = copies.partition_point(|&slot| slot <= last_slot);
            self.evidence.posterior(&copies[..sound])
        }));
        posteriors
    }

    /// The posteriors about a call of this length, if it may end there. The end has four copies.
    fn ended_at(&self, length: usize) -> Option<Vec<Posterior>> {
        let end = length - 2;
        let slots = [symbol::copies(end), symbol::repeated_ends(end)];
        let ending = self.evidence.posterior(slots.as_flattened());
        ENDS.iter().find(|&&it| ending.of(it) > LEAST_SUPPORT)?;
        let mut posteriors = self.posteriors[..length].to_vec();
        posteriors[end] = ending;
        Some(posteriors)
    }
}

/// The symbols before the check, if that holds and no other reading that it holds for comes close.
fn checked(posteriors: &[Posterior]) -> Option<Vec<u8>> {
    let (support, symbols) = likeliest_with_sum(posteriors, 0, LEAST_SUPPORT)?;
    let is_alone = support > (1.0 - MOST_RISK) * chance_of_good_check(posteriors);
    is_alone.then(|| symbols.into_iter().skip(1).rev().collect())
}

/// The likeliest symbols whose exclusive-or is `sum`, last first, with their probability, if
/// that exceeds `least`. At most 1 / `least` readings can, which bounds the search.
fn likeliest_with_sum(posteriors: &[Posterior], sum: u8, least: f64) -> Option<(f64, Vec<u8>)> {
    let Some((first, rest)) = posteriors.split_first() else {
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
fn chance_of_good_check(posteriors: &[Posterior]) -> f64 {
    let mut product = [1.0; SYMBOL_COUNT];
    for Posterior(probabilities) in posteriors {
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
fn salvaged(format: CallFormat, posteriors: &[Posterior]) -> Call {
    let readings: Vec<(u8, f64)> = posteriors.iter().map(Posterior::best).collect();
    // Something is wrong. If no symbol is plainly lost, the blame falls on the least sure.
    let blame = (SENT_WRONG + readings.iter().map(|(_, risk)| risk).sum::<f64>()).min(1.0);
    let clear =
        |&(symbol, risk): &(u8, f64)| (risk / blame < MOST_UNCHECKED_RISK).then_some(symbol);
    Call {
        format,
        symbols: readings.iter().map(clear).collect(),
        expansion: None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_agrees_with_counting_every_reading() {
        let mut rng = fastrand::Rng::with_seed(1);
        let posteriors = [(); 3].map(|()| Posterior(std::array::from_fn(|_| rng.f64() / 64.0)));
        let [a, b, c] = &posteriors;
        let pairs = (0..128).flat_map(|x| (0..128).map(move |y| (x, y)));
        let counted: f64 = pairs.map(|(x, y)| a.of(x) * b.of(y) * c.of(x ^ y)).sum();
        assert!((chance_of_good_check(&posteriors) / counted - 1.0).abs() < 1e-9);
    }
}
