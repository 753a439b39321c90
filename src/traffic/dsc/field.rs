//! The numeric fields of a call, which go two decimal digits to a symbol.

use std::fmt;

use super::symbol::{FIRST_COMMAND, NO_INFORMATION};
use crate::traffic::message::{Mmsi, Position, Time};

pub(super) const MMSI_LENGTH: usize = 5;
pub(super) const POSITION_LENGTH: usize = 5;
pub(super) const TIME_LENGTH: usize = 2;

/// The bits of a quadrant's digit.
const WEST: u64 = 1;
const SOUTH: u64 = 2;
const QUADRANT_PLACE: u64 = 1_000_000_000;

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

/// The nine digits of an identity. Some sets use the tenth to tell apart the radios of one ship.
pub(super) fn identity(symbols: &[Option<u8>]) -> Option<u32> {
    Some((number(symbols, MMSI_LENGTH)? / 10) as u32)
}

/// All zeros and all nines stand for none.
pub(super) fn mmsi(symbols: &[Option<u8>]) -> Option<Mmsi> {
    Mmsi::new(identity(symbols).filter(|digits| (1..999_999_999).contains(digits))?)
}

pub(super) fn mmsi_symbols(mmsi: Option<Mmsi>) -> [u8; MMSI_LENGTH] {
    mmsi.map_or([NO_INFORMATION; MMSI_LENGTH], |mmsi| {
        digit_pairs(10 * u64::from(mmsi.number()))
    })
}

/// The signs of latitude and longitude that the first of ten digits gives.
fn signs(digits: u64) -> Option<[i16; 2]> {
    let quadrant = Some(digits / QUADRANT_PLACE).filter(|&it| it <= SOUTH | WEST)?;
    Some([SOUTH, WEST].map(|bit| if quadrant & bit == 0 { 1 } else { -1 }))
}

fn quadrant(is_south: bool, is_west: bool) -> u64 {
    QUADRANT_PLACE * (SOUTH * u64::from(is_south) + WEST * u64::from(is_west))
}

/// The digits are the quadrant, then DDMM of latitude and DDDMM of longitude. All nines stand for
/// no position, and some coast stations send all zeros instead.
pub(super) fn position(symbols: &[Option<u8>], expansion: Option<[u8; 4]>) -> Option<Position> {
    let digits = number(symbols, POSITION_LENGTH)?;
    let decimals = number(&expansion.unwrap_or_default().map(Some), 4)?;
    let degrees = |sign: i16, angle: u64, decimals: u64| {
        let minutes = (angle % 100) as f64 + decimals as f64 / 1e4;
        (minutes < 60.0).then_some(f64::from(sign) * ((angle / 100) as f64 + minutes / 60.0))
    };
    let [north, east] = signs(digits).filter(|_| digits % QUADRANT_PLACE + decimals > 0)?;
    Position::from_degrees(
        degrees(north, digits / 100_000 % 10_000, decimals / 10_000)?,
        degrees(east, digits % 100_000, decimals % 10_000)?,
    )
}

/// The minutes are cut short, not rounded, since an expansion adds their decimals.
pub(super) fn position_symbols(position: Option<Position>) -> [u8; POSITION_LENGTH] {
    let Some([north, east]) = position.map(Position::angles) else {
        return [99; POSITION_LENGTH];
    };
    let digits = |[degrees, minutes, _]: [u32; 3]| u64::from(100 * degrees + minutes);
    let angles = 100_000 * digits(north.parts()) + digits(east.parts());
    digit_pairs(quadrant(north.is_negative(), east.is_negative()) + angles)
}

/// A position in whole minutes has none, as zeros would claim that it is exact.
pub(super) fn expansion_symbols(position: Position) -> Option<[u8; 4]> {
    let [north, east] = position
        .angles()
        .map(|angle| 10 * u64::from(angle.parts()[2]));
    (north + east > 0).then(|| digit_pairs(10_000 * north + east))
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
    let [north, east] = signs(digits)?;
    Some(SeaArea {
        north_degrees: north * (digits / 10_000_000 % 100) as i16,
        east_degrees: east * (digits / 10_000 % 1000) as i16,
        height_degrees: (digits / 100 % 100) as u8,
        width_degrees: (digits % 100) as u8,
    })
}

/// The smallest area that holds a circle, or as much of that as two digits of degrees can.
pub(super) fn area_symbols(centre: Position, radius_miles: u16) -> [u8; 5] {
    const MOST_REACH_DEGREES: f64 = 48.0;
    let (latitude, longitude) = (centre.north_degrees(), centre.east_degrees());
    let reach = (f64::from(radius_miles.max(1)) / 60.0).min(MOST_REACH_DEGREES);
    // Not a number, which `min` passes over, if the circle holds a pole.
    let sideways = (reach.to_radians().sin() / latitude.to_radians().cos()).asin();
    let sideways = sideways.to_degrees().min(MOST_REACH_DEGREES);
    let north = (latitude + reach).ceil().min(90.0);
    let height = north - (latitude - reach).floor().max(-90.0);
    let west = (longitude - sideways).floor();
    let width = (longitude + sideways).ceil() - west;
    let west = (west + 180.0).rem_euclid(360.0) - 180.0;
    let degrees = 1e7 * north.abs() + 1e4 * west.abs() + 100.0 * height + width;
    digit_pairs(quadrant(north < 0.0, west < 0.0) + degrees as u64)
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
        digits @ 1..300_000 => Some(Frequency::Hertz(100 * digits)),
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
    fn positions_keep_their_quadrant_and_an_expansion_their_decimals() {
        for (text, symbols, decimals) in [
            ("45°26'N 013°07'E", [4, 52, 60, 13, 7], [0; 4]),
            ("00°30'N 179°59.002'W", [10, 3, 1, 79, 59], [0, 0, 0, 20]),
            (
                "33°59.9'S 151°15.25'E",
                [23, 35, 91, 51, 15],
                [90, 0, 25, 0],
            ),
            ("00°00.5'S 000°00'E", [20, 0, 0, 0, 0], [50, 0, 0, 0]),
        ] {
            let expansion = Some(decimals).filter(|&it| it != [0; 4]);
            let typed = text.parse().unwrap();
            assert_eq!(position_symbols(Some(typed)), symbols);
            assert_eq!(expansion_symbols(typed), expansion);
            assert_eq!(position(&symbols.map(Some), expansion), Some(typed));
        }
    }

    #[test]
    fn placeholders_and_impossible_values_are_absent() {
        for symbols in [
            [99; 5],
            [10, 0, 0, 0, 0],
            [4, 56, 0, 13, 7],
            [9, 0, 10, 13, 7],
        ] {
            assert_eq!(position(&symbols.map(Some), None), None);
        }
        for symbol in [0, 99, NO_INFORMATION] {
            assert_eq!(mmsi(&[Some(symbol); 5]), None);
            assert_eq!(frequency(&[Some(symbol); 3]).0, None);
        }
        assert_eq!(time(&[Some(88); 2]), None);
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
            assert_eq!(frequency.unwrap().to_string(), text);
            assert_eq!(rest, []);
        }
    }
}
