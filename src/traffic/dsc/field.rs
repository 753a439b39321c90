//! The numeric fields of a call, which go two decimal digits to a symbol.

use std::fmt;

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
    let degrees = |angle: u64, negative: u64| {
        let sign = if quadrant & negative == 0 { 1.0 } else { -1.0 };
        (angle % 100 < 60).then_some(sign * ((angle / 100) as f64 + (angle % 100) as f64 / 60.0))
    };
    Position::from_degrees(
        degrees(digits / 100_000 % 10_000, SOUTH)?,
        degrees(digits % 100_000, WEST)?,
    )
}

pub(super) fn position_symbols(position: Option<Position>) -> [u8; POSITION_LENGTH] {
    const UNKNOWN: u64 = 9_999_999_999;
    let digits = |angle: Angle| {
        let (degrees, minutes) = angle.whole_minutes();
        100 * u64::from(degrees) + u64::from(minutes)
    };
    digit_pairs(position.map_or(UNKNOWN, |position| {
        let [north, east] = position.angles();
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

/// A rectangle of sea, which reaches south and east from its corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SeaArea {
    /// The latitude of its north-west corner, south being negative.
    pub north_degrees: i16,
    /// The longitude of that corner, west being negative.
    pub east_degrees: i16,
    /// How far south it reaches.
    pub height_degrees: u8,
    /// How far east it reaches.
    pub width_degrees: u8,
}

impl fmt::Display for SeaArea {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let north = if self.north_degrees < 0 { 'S' } else { 'N' };
        let east = if self.east_degrees < 0 { 'W' } else { 'E' };
        let [latitude, longitude] = [self.north_degrees, self.east_degrees].map(i16::abs);
        let (height, width) = (self.height_degrees, self.width_degrees);
        write!(
            f,
            "{latitude:02}°{north} {longitude:03}°{east}, {height}° south by {width}° east"
        )
    }
}

/// The digits are the quadrant, DD of latitude, DDD of longitude, and DD each of height and width.
pub(super) fn area(symbols: &[Option<u8>]) -> Option<SeaArea> {
    let digits = number(symbols, 5)?;
    let quadrant = Some(digits / 1_000_000_000).filter(|&it| it <= SOUTH | WEST)?;
    let sign = |negative| if quadrant & negative == 0 { 1 } else { -1 };
    Some(SeaArea {
        north_degrees: sign(SOUTH) * (digits / 10_000_000 % 100) as i16,
        east_degrees: sign(WEST) * (digits / 10_000 % 1000) as i16,
        height_degrees: (digits / 100 % 100) as u8,
        width_degrees: (digits % 100) as u8,
    })
}

/// Where a call proposes to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frequency {
    /// An MF or HF frequency.
    Hertz(u32),
    /// An ITU channel number on HF.
    HfChannel(u32),
    /// A VHF channel number.
    VhfChannel(u32),
}

impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Hertz(hz) if hz % 100 == 0 => write!(f, "{:.1} kHz", f64::from(hz) / 1e3),
            Self::Hertz(hz) => write!(f, "{:.2} kHz", f64::from(hz) / 1e3),
            Self::HfChannel(number) => write!(f, "HF channel {number}"),
            Self::VhfChannel(number) => write!(f, "VHF channel {number}"),
        }
    }
}

/// The frequency or channel at the head of `symbols`, and what follows it.
pub(super) fn frequency(symbols: &[Option<u8>]) -> (Option<Frequency>, &[Option<u8>]) {
    let length = 3 + usize::from(matches!(symbols, [Some(40..50), ..]));
    let frequency = number(symbols, length).and_then(|digits| match digits as u32 {
        digits @ 0..300_000 => Some(Frequency::Hertz(100 * digits)),
        digits @ 300_000..400_000 => Some(Frequency::HfChannel(digits % 100_000)),
        digits @ 900_000..910_000 => Some(Frequency::VhfChannel(digits % 10_000)),
        digits @ 40_000_000.. => Some(Frequency::Hertz(digits % 10_000_000 * 10)),
        _ => None,
    });
    (frequency, symbols.get(length..).unwrap_or_default())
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
            let (frequency, rest) = frequency(&symbols);
            assert_eq!(
                (frequency.unwrap().to_string().as_str(), rest),
                (text, &[][..])
            );
        }
    }
}
