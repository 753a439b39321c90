//! The ten-bit symbols of ITU-R M.493 and the frame that sends each of them twice.

pub(super) const DATA_BITS: usize = 7;
pub(super) const SYMBOL_COUNT: usize = 1 << DATA_BITS;
pub(super) const BITS_PER_SLOT: usize = 10;

/// Symbols below this are pairs of digits; the rest are commands.
pub(super) const FIRST_COMMAND: u8 = 100;
pub(super) const NO_INFORMATION: u8 = 126;

/// ITU-R M.821: in an expansion sequence, four more decimals of each angle's minutes follow.
pub(super) const FINER_POSITION: u8 = 100;

pub(super) const END_REQUESTING: u8 = 117;
pub(super) const END_ANSWERING: u8 = 122;
pub(super) const END_PLAIN: u8 = 127;
pub(super) const ENDS: [u8; 3] = [END_REQUESTING, END_ANSWERING, END_PLAIN];

const FIRST_PHASING: u8 = 125;
const LAST_SECOND_PHASING: u8 = 104;
const FIRST_ROW_PHASING_COUNT: usize = 6;
const SECOND_ROW_PHASING_COUNT: usize = 8;
/// The phasing ends with this many slots, the first two of the call's own among them.
pub(super) const PHASING_SLOTS: usize = 2 * SECOND_ROW_PHASING_COUNT;

/// The symbol's ten bits, with the first sent as bit 0 and Y as 1: seven of data, least
/// significant first, then the count of their zeros, most significant first.
pub(super) const fn word(symbol: u8) -> u16 {
    let zeros = DATA_BITS as u8 - symbol.count_ones() as u8;
    symbol as u16 | ((zeros.reverse_bits() >> 5) as u16) << DATA_BITS
}

/// What a slot holds in every call, if it is part of the phasing.
pub(super) const fn phasing(slot: usize) -> Option<u8> {
    match (slot % 2, slot / 2) {
        (0, 0..FIRST_ROW_PHASING_COUNT) => Some(FIRST_PHASING),
        (1, pair @ 0..SECOND_ROW_PHASING_COUNT) => {
            Some(LAST_SECOND_PHASING + (SECOND_ROW_PHASING_COUNT - 1 - pair) as u8)
        }
        _ => None,
    }
}

/// The slots of the two copies, DX and RX, of a call's symbol.
pub(super) const fn copies(index: usize) -> [usize; 2] {
    [
        2 * (FIRST_ROW_PHASING_COUNT + index),
        2 * (SECOND_ROW_PHASING_COUNT + index) + 1,
    ]
}

/// The slots in which the end symbol at `index` is sent twice more.
pub(super) const fn repeated_ends(index: usize) -> [usize; 2] {
    [copies(index + 2)[0], copies(index + 3)[0]]
}

/// The slots that a call of `length` symbols fills, counting its check symbol.
pub(super) const fn slot_count(length: usize) -> usize {
    2 * (SECOND_ROW_PHASING_COUNT + length)
}

/// The check symbol of some symbols.
pub(super) fn check(symbols: &[u8]) -> u8 {
    symbols.iter().fold(0, |sum, symbol| sum ^ symbol)
}

/// Interleaves the phasing and both copies of a call, and of any expansion sequence after it. Each
/// ends with its check symbol.
pub(super) fn slots(call: &[u8], expansion: &[u8]) -> Vec<u8> {
    let mut slots = Vec::new();
    let mut first = 0;
    for symbols in [call, expansion] {
        let &[.., end, _check] = symbols else { break };
        let unfilled = slots.len()..slot_count(first + symbols.len());
        slots.extend(unfilled.map(|slot| phasing(slot).unwrap_or([end, NO_INFORMATION][slot % 2])));
        for (index, &symbol) in (first..).zip(symbols) {
            for slot in copies(index) {
                slots[slot] = symbol;
            }
        }
        first = expansion_index(symbols.len());
    }
    slots
}

/// The place of an expansion sequence's first symbol, after a call and the repeats of its end.
pub(super) const fn expansion_index(call_length: usize) -> usize {
    call_length + 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_have_their_published_bits() {
        for (symbol, sent) in [
            (0, "0000000111"),
            (2, "0100000110"),
            (43, "1101010011"),
            (104, "0001011100"),
            (111, "1111011001"),
            (112, "0000111100"),
            (117, "1010111010"),
            (122, "0101111010"),
            (125, "1011111001"),
            (127, "1111111000"),
        ] {
            let bits: String = format!("{:010b}", word(symbol)).chars().rev().collect();
            assert_eq!(bits, sent, "symbol {symbol}");
        }
    }
}
