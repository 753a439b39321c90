//! The numeric fields of a call, which go two decimal digits to a symbol.

use super::symbol::{FIRST_COMMAND, NO_INFORMATION};
use crate::traffic::message::{Angle, Mmsi, Position, Time};

pub(super) const MMSI_LENGTH: usize = 5;
pub(super) const POSITION_LENGTH: usize = 5;
pub(super) const TIME_LENGTH: usize = 2;

/// The bits of a quadrant's digit.
const WEST: u64 = 1;
const SOUTH: u64 = 2;

/// The number that the first `count` symbols spell, if all are there and all are digits.
fn number(symbols: &[Option<u8>], count: usize) -> Option<u64> {
    symbols.get(..count)?.iter().try_fold(0, |number, symbol| {
        let pair = symbol.filter(|&pair| pair < FIRST_COMMAND)?;
        Some(100 * number + u64::from(pair))
    })
}

fn digit_pairs<const COUNT: usize>(number: u64) -> [u8; COUNT] {
    std::array::from_fn(|index| (number / 100u64.pow((COUNT - 1 - index) as u32) % 100) as u8)
}

/// The tenth digit is dropped: some sets use it to tell apart the radios of one ship.
pub(super) fn mmsi(symbols: &[Option<u8>]) -> Option<Mmsi> {
    Mmsi::new((number(symbols, MMSI_LENGTH)? / 10) as u32)
}

pub(super) fn mmsi_symbols(mmsi: Option<Mmsi>) -> [u8; MMSI_LENGTH] {
    mmsi.map_or([NO_INFORMATION; MMSI_LENGTH], |mmsi| {
        digit_pairs(10 * u64::from(mmsi.number()))
    })
}

/// The digits are the quadrant, then DDMM of latitude and DDDMM of longitude.
pub(super) fn position(symbols: &[Option<u8>]) -> Option<Position> {
    let digits = number(symbols, POSITION_LENGTH)?;
    let quadrant = Some(digits / 1_000_000_000).filter(|&it| it <= SOUTH | WEST)?;
    let minutes = |angle: u64, negative: u64| {
        let sign = if quadrant & negative == 0 { 1 } else { -1 };
        (angle % 100 < 60).then_some(sign * (60 * (angle / 100) + angle % 100) as i32)
    };
    Position::from_minutes(
        minutes(digits / 100_000 % 10_000, SOUTH)?,
        minutes(digits % 100_000, WEST)?,
    )
}

pub(super) fn position_symbols(position: Option<Position>) -> [u8; POSITION_LENGTH] {
    const UNKNOWN: u64 = 9_999_999_999;
    let digits = |angle: Angle| {
        let (degrees, minutes) = angle.whole_minutes();
        100 * u64::from(degrees) + u64::from(minutes)
    };
    digit_pairs(position.map_or(UNKNOWN, |position| {
        let (north, east) = (position.latitude(), position.longitude());
        let quadrant =
            SOUTH * u64::from(north.is_negative()) + WEST * u64::from(east.is_negative());
        1_000_000_000 * quadrant + 100_000 * digits(north) + digits(east)
    }))
}

pub(super) fn time(symbols: &[Option<u8>]) -> Option<Time> {
    let [hour, minute] = *symbols.first_chunk()?;
    Time::new(hour?, minute?)
}

pub(super) fn time_symbols(time: Option<Time>) -> [u8; TIME_LENGTH] {
    const UNKNOWN: [u8; TIME_LENGTH] = [88, 88];
    time.map_or(UNKNOWN, |time| [time.hour(), time.minute()])
}

/// Describes an area: its north-west corner, then its extent to the south and east.
pub(super) fn area(symbols: &[Option<u8>]) -> Option<String> {
    let digits = number(symbols, 5)?;
    let (corner, height, width) = (digits / 10_000, digits / 100 % 100, digits % 100);
    let (quadrant, latitude, longitude) = (corner / 100_000, corner / 1000 % 100, corner % 1000);
    let north = if quadrant & SOUTH == 0 { 'N' } else { 'S' };
    let east = if quadrant & WEST == 0 { 'E' } else { 'W' };
    (quadrant <= SOUTH | WEST).then(|| {
        format!("{latitude:02}°{north} {longitude:03}°{east}, {height}° south by {width}° east")
    })
}

/// Describes the frequency or channel at the head of `symbols`, and returns what follows it.
pub(super) fn frequency(symbols: &[Option<u8>]) -> (Option<String>, &[Option<u8>]) {
    let length = if matches!(symbols, [Some(40..50), ..]) {
        4
    } else {
        3
    };
    let text = number(symbols, length).and_then(|digits| match digits {
        0..300_000 => Some(format!("{:.1} kHz", digits as f64 / 10.0)),
        300_000..400_000 => Some(format!("HF channel {}", digits % 100_000)),
        900_000..910_000 => Some(format!("VHF channel {}", digits % 10_000)),
        40_000_000.. => Some(format!("{:.2} kHz", (digits % 10_000_000) as f64 / 100.0)),
        _ => None,
    });
    (text, symbols.get(length..).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_keep_their_quadrant_and_round_to_the_minute() {
        for (typed, symbols, text) in [
            ("45 26.2N 13 07E", [4, 52, 60, 13, 7], "45°26'N 013°07'E"),
            ("0 30N 179 59W", [10, 3, 1, 79, 59], "00°30'N 179°59'W"),
            ("33 59.9S 151 15E", [23, 40, 1, 51, 15], "34°00'S 151°15'E"),
            ("89 00S 0 01W", [38, 90, 0, 0, 1], "89°00'S 000°01'W"),
        ] {
            assert_eq!(position_symbols(Some(typed.parse().unwrap())), symbols);
            assert_eq!(position(&symbols.map(Some)).unwrap().to_string(), text);
        }
    }

    #[test]
    fn unknown_and_impossible_values_are_absent() {
        for symbols in [position_symbols(None), [4, 56, 0, 13, 7], [9, 0, 10, 13, 7]] {
            assert_eq!(position(&symbols.map(Some)), None);
        }
        assert_eq!(time(&time_symbols(None).map(Some)), None);
        assert_eq!(mmsi(&mmsi_symbols(None).map(Some)), None);
    }

    #[test]
    fn frequencies_and_channels_are_told_by_their_first_digits() {
        for (symbols, text) in [
            (&[8, 41, 45][..], "8414.5 kHz"),
            (&[30, 12, 6], "HF channel 1206"),
            (&[90, 0, 16], "VHF channel 16"),
            (&[41, 68, 4, 55], "16804.55 kHz"),
        ] {
            let symbols: Vec<_> = symbols.iter().copied().map(Some).collect();
            assert_eq!(frequency(&symbols), (Some(text.to_owned()), &[][..]));
        }
    }
}
