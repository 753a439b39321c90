//! Turns text into a broadcast: phasing, the text twice over, and the end signal.

use super::alphabet::{BITS_PER_SLOT, REPEAT_SLOTS, TelexSignal};
use crate::synth::Sequence;
use crate::traffic::error::{ComposeError, LONGEST_TEXT};
use crate::traffic::fsk::{self, Modulation};

/// ITU-R M.625 asks for at least this much phasing, in pairs of signals.
const OPENING_PAIRS: usize = 16;
/// ITU-R M.625 asks for two seconds of alpha after the last second copy.
const CLOSING_PAIRS: usize = 15 + REPEAT_SLOTS / 2;
/// Receivers that tune in late wait for phasing, so some is sent again at this interval.
const SIGNALS_BETWEEN_PHASINGS: usize = 96;
const REPHASING_PAIRS: usize = 4 + REPEAT_SLOTS / 2;

/// The signal that broadcasts `text`. Letters go as capitals, and a line feed begins a new line.
pub fn sequence(text: &str) -> Result<Sequence, ComposeError> {
    Ok(Modulation::HF.sequence(&bits(text)?))
}

/// The bits that broadcast `text`, with Y, the lower tone, as `true`.
pub fn bits(text: &str) -> Result<Vec<bool>, ComposeError> {
    let words = slots(&typed(text)?).into_iter().map(TelexSignal::word);
    Ok(words
        .flat_map(|word| fsk::bits_of(word, BITS_PER_SLOT))
        .collect())
}

/// The keys that an operator would press.
fn typed(text: &str) -> Result<Vec<TelexSignal>, ComposeError> {
    if text.trim().is_empty() {
        return Err(ComposeError::Empty);
    } else if text.chars().nth(LONGEST_TEXT).is_some() {
        return Err(ComposeError::TooLong);
    }
    let mut signals = Vec::new();
    for line in text.lines() {
        signals.extend([TelexSignal::CarriageReturn, TelexSignal::LineFeed]);
        // Each line states its case anew, which limits the harm of a lost shift.
        let mut case = None;
        for character in line.chars() {
            if matches!(character, ' ' | '\t') {
                signals.push(TelexSignal::Space);
                // Some printers fall back to letters after a space.
                case = case.filter(|&case| case == TelexSignal::Letters);
                continue;
            }
            let [shift, key] = TelexSignal::key_for(character.to_ascii_uppercase())
                .ok_or(ComposeError::NoTelexCode(character))?;
            if case.replace(shift) != Some(shift) {
                signals.push(shift);
            }
            signals.push(key);
        }
    }
    Ok(signals)
}

fn slots(signals: &[TelexSignal]) -> Vec<TelexSignal> {
    use TelexSignal::{Alpha, Request};
    let mut first_row = vec![Request; OPENING_PAIRS - REPHASING_PAIRS];
    for run in signals.chunks(SIGNALS_BETWEEN_PHASINGS) {
        first_row.extend([Request; REPHASING_PAIRS].iter().chain(run));
    }
    first_row.extend([Alpha; CLOSING_PAIRS]);
    let second_row = [Request; REPEAT_SLOTS / 2].iter().chain(&first_row);
    let pair = |(&first, &second)| [first, if second == Request { Alpha } else { second }];
    first_row.iter().zip(second_row).flat_map(pair).collect()
}

#[cfg(test)]
mod tests {
    use super::TelexSignal::*;
    use super::*;

    #[test]
    fn each_signal_is_repeated_five_slots_later() {
        let (a, b) = (Key('A', Some('-')), Key('B', Some('?')));
        let slots = slots(&typed("ab").unwrap());
        let (opening, rest) = slots.split_at(32);
        assert_eq!(opening, [Request, Alpha].repeat(16));
        let (text, closing) = rest.split_at(14);
        let row = |first: usize| Vec::from_iter(text.iter().copied().skip(first).step_by(2));
        let typed = [CarriageReturn, LineFeed, Letters, a, b];
        assert_eq!(row(0), [&typed[..], &[Alpha; 2]].concat());
        assert_eq!(row(1), [&[Alpha; 2], &typed[..]].concat());
        assert_eq!(closing, [Alpha; 30]);
    }

    #[test]
    fn a_text_past_the_limit_is_refused() {
        assert!(bits(&"E".repeat(LONGEST_TEXT)).is_ok());
        let long = "E".repeat(LONGEST_TEXT + 1);
        assert_eq!(bits(&long).err(), Some(ComposeError::TooLong));
    }

    #[test]
    fn a_character_with_no_code_is_named() {
        assert_eq!(bits("45°N"), Err(ComposeError::NoTelexCode('°')));
        assert_eq!(bits("HELP!"), Err(ComposeError::NoTelexCode('!')));
        assert_eq!(bits(" \n"), Err(ComposeError::Empty));
    }
}
