//! Which runs of symbols are calls. Lengths here count the check symbol.

use super::call::{Call, PARTICULARS_LENGTH};
use super::code::{self, CallFormat, Telecommand};
use super::field::{self, MMSI_LENGTH};
use super::symbol::{ENDS, FIRST_COMMAND, NO_INFORMATION};

/// An all-ships call with telecommands but no frequency.
pub(super) const SHORTEST: usize = 12;
/// An automatic call with a frequency and a telephone number of 18 digits, and room to spare.
pub(super) const LONGEST: usize = 40;
/// The end symbol and the check symbol.
const CLOSING_LENGTH: usize = 2;

/// The length of a call of distress traffic in this format.
pub(super) fn distress_length(format: CallFormat) -> usize {
    // Except in an alert, a telecommand and the casualty follow the caller.
    let casualty_length = (1 + MMSI_LENGTH) * usize::from(format != CallFormat::Distress);
    format.caller_index() + MMSI_LENGTH + casualty_length + PARTICULARS_LENGTH + CLOSING_LENGTH
}

/// Whether each symbol is of a kind that is assigned to its place. What follows the telecommand
/// of an ordinary call varies too much between editions to be judged.
pub(super) fn is_well_formed(call: &Call) -> bool {
    let symbols: Vec<u8> = call.symbols().iter().flatten().copied().collect();
    let Some((body, [end, _check])) = symbols.split_last_chunk() else {
        return false;
    };
    let format = call.format();
    let is_addressed = matches!(format, CallFormat::Distress | CallFormat::AllShips)
        || field::identity(&call.symbols()[2..]).is_some();
    let is_telecommand =
        |&symbol: &u8| symbol == NO_INFORMATION || Telecommand::from_symbol(symbol).is_some();
    let rest_fits = match call.casualty_index() {
        Some(index) => {
            symbols.len() == distress_length(format) && is_about_a_casualty(&body[index..])
        }
        None => body
            .get(format.caller_index() + MMSI_LENGTH)
            .is_some_and(is_telecommand),
    };
    ENDS.contains(end)
        && !body.iter().any(|symbol| ENDS.contains(symbol))
        && body.starts_with(&[format as u8; 2])
        && is_addressed
        && call.category().is_some()
        && field::identity(&call.symbols()[format.caller_index()..]).is_some()
        && rest_fits
}

fn is_about_a_casualty(symbols: &[u8]) -> bool {
    let (identity, particulars) = symbols.split_at(MMSI_LENGTH);
    let [nature, position_and_time @ .., follow_up] = particulars else {
        return false;
    };
    let is_digits = |&symbol: &u8| symbol < FIRST_COMMAND || symbol == NO_INFORMATION;
    identity.iter().chain(position_and_time).all(is_digits)
        && code::nature(*nature).is_some()
        && *follow_up >= FIRST_COMMAND
}
