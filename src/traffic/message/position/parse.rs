//! Reads a position as people type it, and refuses one that could mean two places.

use std::str::FromStr;

use super::token::{Token, refusal, tokens};
use super::{Angle, Axis, Position};
use crate::quantity::ParseError;
use crate::text::rounded;
use crate::typography::plain;

const LONGEST_POSITION: usize = 200;
const NO_HEMISPHERES: &str = "it is ambiguous without N or S, and E or W";
const TOO_MANY_COMMAS: &str =
    "it is ambiguous: any of its commas might part the latitude from the longitude";
const WRONG_HEMISPHERES: &str = "it needs one of N and S, and one of E and W";

impl FromStr for Position {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        let text = plain(typed).to_ascii_uppercase();
        match readings(&text)? {
            [decimal, telegraphic] if decimal == telegraphic => Ok(decimal),
            [decimal, telegraphic] => Err(two_places(decimal, telegraphic)),
        }
    }
}

/// The hint spells each reading so that it can be pasted.
fn two_places(decimal: Position, telegraphic: Position) -> ParseError {
    let [north, east] =
        [decimal.latitude, decimal.longitude].map(|angle| rounded(angle.signed_degrees(), 4));
    let [latitude, longitude] = [telegraphic.latitude, telegraphic.longitude].map(|angle| {
        let (degrees, minutes) = angle.figures();
        format!("{degrees} {minutes}{:.1}", angle.hemisphere())
    });
    ParseError::new(
        "it is ambiguous: two figures after a point may be minutes or hundredths of a degree",
        format!(
            "for minutes write '{latitude} {longitude}', and for decimal degrees {north},{east}"
        ),
    )
}

/// The position with any points as decimal points, and as telegrams use them: 13.07 for 13°07'.
/// Where it cannot be from a telegram, the two are the same.
fn readings(text: &str) -> Result<[Position; 2], ParseError> {
    if text.len() > LONGEST_POSITION {
        return Err(refusal("it is too long to be a position"));
    }
    let mut tokens = tokens(unquoted(text))?;
    move_letters_last(&mut tokens);
    let (first, second) = tokens.split_at(boundary(&tokens)?);
    let (first, second) = (Half::new(first)?, Half::new(second)?);
    let (latitude, longitude) = match (first.axis, second.axis) {
        (None, None) | (Some(Axis::Latitude), Some(Axis::Longitude)) => (first, second),
        (Some(Axis::Longitude), Some(Axis::Latitude)) => (second, first),
        _ => return Err(refusal(WRONG_HEMISPHERES)),
    };
    let is_unsigned = latitude.negative.is_none() && longitude.negative.is_none();
    if is_unsigned && (latitude.numbers.len() > 1 || longitude.numbers.len() > 1) {
        return Err(refusal(NO_HEMISPHERES));
    }
    let position = |latitude: &Half, longitude: &Half| {
        Ok::<_, ParseError>(Position {
            latitude: latitude.angle(Axis::Latitude)?,
            longitude: longitude.angle(Axis::Longitude)?,
        })
    };
    let decimal = position(&latitude, &longitude)?;
    Ok(match (latitude.telegraphic(), longitude.telegraphic()) {
        (Some(latitude), Some(longitude)) => [decimal, position(&latitude, &longitude)?],
        _ => [decimal; 2],
    })
}

/// Drops the quotes that some shells and spreadsheets leave around a value.
fn unquoted(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}

/// Turns `45N26 13E07`, whose letters stand for the degree signs, into `45 26N 13 07E`.
fn move_letters_last(tokens: &mut [Token]) {
    use Token::{Hemisphere, Number, Separator};
    if let [
        Number(_),
        Hemisphere { .. },
        Number(_),
        between @ ..,
        Number(_),
        Hemisphere { .. },
        Number(_),
    ] = tokens
        && matches!(between, [] | [Separator])
    {
        tokens.swap(1, 2);
        tokens.swap(tokens.len() - 2, tokens.len() - 1);
    }
}

/// Where the second half of the position begins.
fn boundary(tokens: &[Token]) -> Result<usize, ParseError> {
    let places = |wanted: fn(&Token) -> bool| {
        Vec::from_iter((0..tokens.len()).filter(|&at| wanted(&tokens[at])))
    };
    let labels = places(|token| matches!(token, Token::Label(_)));
    let letters = places(|token| matches!(token, Token::Hemisphere { .. }));
    let numbers = places(|token| matches!(token, Token::Number(_)));
    let &[first_number, .., last_number] = &numbers[..] else {
        return Err(refusal(
            "it needs a latitude and a longitude, as two numbers; any comma between figures is ambiguous, as it may be a decimal comma",
        ));
    };
    match (&labels[..], &letters[..]) {
        (&[_, second], _) => return Ok(second),
        (_, &[first, second]) if first < first_number => return Ok(second),
        (_, &[first, _]) => return Ok(first + 1),
        (_, []) => {}
        _ => return Err(refusal(WRONG_HEMISPHERES)),
    }
    let is_between = |at: &usize| (first_number..last_number).contains(at);
    let separators = places(|token| *token == Token::Separator);
    if separators.into_iter().filter(is_between).count() > 1 {
        return Err(refusal(TOO_MANY_COMMAS));
    }
    let dividers = places(|token| matches!(token, Token::Separator | Token::Sign { .. }));
    // `45 26.5` could be degrees and minutes, but `45.4 26.5` and `45° 26.5°` could not.
    let is_complete = matches!(&tokens[first_number], Token::Number(figures) if figures.contains('.'))
        || tokens.last() == Some(&Token::Unit(0));
    let divider = dividers.into_iter().find(is_between);
    divider
        .or((numbers.len() == 2 && is_complete).then_some(last_number))
        .ok_or_else(|| refusal(NO_HEMISPHERES))
}

/// A latitude or a longitude, as typed.
#[derive(Default)]
struct Half<'a> {
    axis: Option<Axis>,
    negative: Option<bool>,
    /// Degrees, and perhaps minutes and seconds.
    numbers: Vec<&'a str>,
    has_units: bool,
    has_letter: bool,
}

impl<'a> Half<'a> {
    fn new(tokens: &'a [Token]) -> Result<Self, ParseError> {
        let mut half = Self::default();
        let mut is_closed = false;
        for token in tokens {
            match *token {
                Token::Number(ref figures) if is_closed => {
                    return Err(refusal(format!(
                        "it is ambiguous: {figures} comes after its hemisphere's letter"
                    )));
                }
                Token::Number(ref figures) => half.numbers.push(figures),
                Token::Unit(place) if place + 1 == half.numbers.len() => half.has_units = true,
                Token::Unit(_) => {
                    return Err(refusal(
                        "degrees, minutes and seconds must come in that order",
                    ));
                }
                Token::Hemisphere { axis, negative } => {
                    half.has_letter = true;
                    is_closed = !half.numbers.is_empty();
                    half.set_axis(axis)?;
                    half.set_sign(negative)?;
                }
                Token::Sign { negative } => half.set_sign(negative)?,
                Token::Label(axis) => half.set_axis(axis)?,
                Token::Separator => {}
            }
        }
        Ok(half)
    }

    fn set_axis(&mut self, axis: Axis) -> Result<(), ParseError> {
        match self.axis.replace(axis) {
            Some(other) if other != axis => {
                Err(refusal("a latitude takes N or S, and a longitude E or W"))
            }
            _ => Ok(()),
        }
    }

    fn set_sign(&mut self, negative: bool) -> Result<(), ParseError> {
        match self.negative.replace(negative) {
            Some(_) => Err(refusal(
                "it is ambiguous: a number has more than one sign or hemisphere",
            )),
            None => Ok(()),
        }
    }

    /// Its reading if a point parts degrees from minutes, or `None` if it has one that cannot.
    fn telegraphic(mut self) -> Option<Self> {
        if let [only] = self.numbers[..]
            && let Some((degrees, minutes)) = only.split_once('.')
        {
            let fits = (1..=3).contains(&degrees.len()) && minutes.len() == 2 && minutes < "60";
            if !fits || !self.has_letter || self.has_units {
                return None;
            }
            self.numbers = vec![degrees, minutes];
        }
        Some(self)
    }

    /// The numbers, with `4526.5N` and `0130712E` cut into their degrees, minutes and seconds.
    fn parts(&self, axis: Axis) -> Result<Vec<&'a str>, ParseError> {
        let ([figures], Some(_)) = (&self.numbers[..], self.axis) else {
            return Ok(self.numbers.clone());
        };
        let width = axis.width();
        let whole = figures.find('.').unwrap_or(figures.len());
        let (degrees, rest) = figures.split_at(width.min(whole));
        match whole.saturating_sub(width) {
            _ if whole <= 3 => Ok(vec![figures]),
            2 => Ok(vec![degrees, rest]),
            4 => Ok(vec![degrees, &rest[..2], &rest[2..]]),
            _ => Err(refusal(format!(
                "{figures} is ambiguous: run together, a {} has {width} figures of degrees and 2 of minutes",
                axis.name()
            ))),
        }
    }

    fn angle(&self, axis: Axis) -> Result<Angle, ParseError> {
        let (name, parts) = (axis.name(), self.parts(axis)?);
        if !(1..=3).contains(&parts.len()) {
            return Err(refusal(format!(
                "the {name} has {} numbers, where one to three belong",
                parts.len()
            )));
        }
        let mut minutes = 0.0;
        for (place, (figures, worth)) in parts.iter().zip([60.0, 1.0, 1.0 / 60.0]).enumerate() {
            let cause = match figures.parse::<f64>() {
                Err(_) => format!("the {name} is ambiguous: it has more than one decimal mark"),
                _ if figures.contains('.') && place + 1 < parts.len() => {
                    format!("only the last number of the {name} may have decimals")
                }
                Ok(60.0..) if place > 0 => format!(
                    "the {name} has {figures} minutes or seconds, and they stop short of 60"
                ),
                Ok(value) => {
                    minutes += value * worth;
                    continue;
                }
            };
            return Err(refusal(cause));
        }
        if self.negative == Some(true) {
            minutes = -minutes;
        }
        let most = axis.greatest_degrees();
        Angle::new(axis, minutes).ok_or(refusal(format!("a {name} cannot be over {most} degrees")))
    }
}
