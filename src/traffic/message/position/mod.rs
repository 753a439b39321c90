//! A place on the globe.

mod parse;
#[cfg(test)]
mod tests;
mod token;

use std::fmt;

/// Angles are held in thousandths of a minute of arc, which is under two metres.
const STEPS_PER_MINUTE: u32 = 1000;

/// A latitude and a longitude.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    latitude: Angle,
    longitude: Angle,
}

impl Position {
    /// South and west are negative. `None` if there is no such place.
    pub fn from_degrees(north: f64, east: f64) -> Option<Self> {
        Some(Self {
            latitude: Angle::new(Axis::Latitude, 60.0 * north)?,
            longitude: Angle::new(Axis::Longitude, 60.0 * east)?,
        })
    }

    /// The latitude, south being negative.
    pub fn north_degrees(self) -> f64 {
        self.latitude.signed_degrees()
    }

    /// The longitude, west being negative.
    pub fn east_degrees(self) -> f64 {
        self.longitude.signed_degrees()
    }

    /// The latitude and the longitude.
    pub(crate) fn angles(self) -> [Angle; 2] {
        [self.latitude, self.longitude]
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.latitude, self.longitude)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Axis {
    Latitude,
    Longitude,
}

impl Axis {
    fn name(self) -> &'static str {
        match self {
            Self::Latitude => "latitude",
            Self::Longitude => "longitude",
        }
    }

    fn greatest_degrees(self) -> u32 {
        match self {
            Self::Latitude => 90,
            Self::Longitude => 180,
        }
    }

    /// How many figures its degrees are written with.
    fn width(self) -> usize {
        self.greatest_degrees().ilog10() as usize + 1
    }
}

/// One half of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Angle {
    axis: Axis,
    steps: i32,
}

impl Angle {
    fn new(axis: Axis, minutes: f64) -> Option<Self> {
        let steps = (minutes * f64::from(STEPS_PER_MINUTE)).round() as i32;
        (minutes.abs() <= f64::from(60 * axis.greatest_degrees())).then_some(Self { axis, steps })
    }

    /// Whether it is south or west.
    pub fn is_negative(self) -> bool {
        self.steps < 0
    }

    pub fn signed_degrees(self) -> f64 {
        f64::from(self.steps) / f64::from(60 * STEPS_PER_MINUTE)
    }

    /// Its degrees, minutes and thousandths of a minute, without their sign.
    pub fn parts(self) -> [u32; 3] {
        let steps = self.steps.unsigned_abs();
        let minutes = steps / STEPS_PER_MINUTE;
        [minutes / 60, minutes % 60, steps % STEPS_PER_MINUTE]
    }

    /// The same angle, to the nearest minute.
    pub(super) fn rounded(self) -> Self {
        let minutes = (f64::from(self.steps) / f64::from(STEPS_PER_MINUTE)).round();
        Self::new(self.axis, minutes).unwrap_or(self)
    }

    /// Degrees and minutes as a navigator writes them: `013` and `07.5`.
    pub(super) fn figures(self) -> (String, String) {
        let [degrees, minutes, thousandths] = self.parts();
        let exact = format!("{minutes:02}.{thousandths:03}");
        (
            format!("{degrees:00$}", self.axis.width()),
            exact.trim_end_matches('0').trim_end_matches('.').to_owned(),
        )
    }

    pub(super) fn hemisphere(self) -> &'static str {
        match (self.axis, self.is_negative()) {
            (Axis::Latitude, false) => "NORTH",
            (Axis::Latitude, true) => "SOUTH",
            (Axis::Longitude, false) => "EAST",
            (Axis::Longitude, true) => "WEST",
        }
    }
}

impl fmt::Display for Angle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (degrees, minutes) = self.figures();
        write!(f, "{degrees}°{minutes}'{:.1}", self.hemisphere())
    }
}
