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

/// The least probability that the symbols alone must give a call. The check may thus choose
/// between a few readings, but never fill in a lost symbol, which would leave nothing checked.
const LEAST_SUPPORT: f64 = 0.02;
/// The most probability that all other calls with a good check may have between them.
const MOST_DOUBT: f64 = 2e-4;
/// The most doubt about a symbol that is reported without a check.
const MOST_UNCHECKED_DOUBT: f64 = 5e-4;
/// The share of calls that fail their check though every symbol arrived as it was sent.
const SENT_WRONG: f64 = 0.01;

pub(super) enum Reading {
    Intact(Call),
    Damaged(Call),
}

/// Reads a call of up to `longest` symbols, its check included.
pub(super) fn decode(evidence: &Evidence, longest: usize) -> Option<Reading> {
    let mut beliefs: Vec<Belief> = (0..longest)
        .map(|index| evidence.belief(&symbol::copies(index)))
        .collect();
    let pooled = evidence.belief([symbol::copies(0), symbol::copies(1)].as_flattened());
    let (symbol, doubt) = pooled.best();
    let format = Format::from_symbol(symbol).filter(|_| doubt < MOST_UNCHECKED_DOUBT)?;
    // ITU-R M.493 guards against false alerts by wanting these formats in both their places.
    let is_confirmed = !matches!(format, Format::Distress | Format::AllShips)
        || beliefs[..2]
            .iter()
            .all(|belief| belief.of(symbol) > LEAST_SUPPORT);
    beliefs[..2].fill(pooled);

    let of_length = |length: usize| {
        let end = length - 2;
        let ending =
            evidence.belief([symbol::copies(end), symbol::repeated_ends(end)].as_flattened());
        ENDS.iter()
            .any(|&symbol| ending.of(symbol) > LEAST_SUPPORT)
            .then(|| {
                let mut beliefs = beliefs[..length].to_vec();
                beliefs[end] = ending;
                beliefs
            })
    };
    let intact = (layout::SHORTEST..=longest)
        .filter(|_| is_confirmed)
        .filter_map(|length| checked(format, &of_length(length)?))
        .next();
    intact.map(Reading::Intact).or_else(|| {
        let length = layout::distress_length(format);
        let beliefs = of_length(length.min(longest)).unwrap_or(beliefs.clone());
        salvaged(format, beliefs.get(..length)?).map(Reading::Damaged)
    })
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

/// The clear symbols of a call that failed its check, if they show it to be about a distress.
fn salvaged(format: Format, beliefs: &[Belief]) -> Option<Call> {
    let readings: Vec<(u8, f64)> = beliefs.iter().map(Belief::best).collect();
    // Something is wrong. If no symbol is plainly lost, the blame falls on the least sure.
    let blame = (SENT_WRONG + readings.iter().map(|(_, doubt)| doubt).sum::<f64>()).min(1.0);
    let clear =
        |&(symbol, doubt): &(u8, f64)| (doubt / blame < MOST_UNCHECKED_DOUBT).then_some(symbol);
    let call = Call {
        format,
        symbols: readings.iter().map(clear).collect(),
    };
    (call.category() == Some(Category::Distress)).then_some(call)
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
