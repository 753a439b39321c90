//! Cuts a typed position into numbers, marks and letters.

use super::Axis;
use crate::quantity::ParseError;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// Figures, with a decimal point wherever a decimal comma was typed.
    Number(String),
    /// The mark for degrees (0), minutes (1) or seconds (2).
    Unit(usize),
    Hemisphere {
        axis: Axis,
        negative: bool,
    },
    Sign {
        negative: bool,
    },
    /// The word "latitude" or "longitude".
    Label(Axis),
    Separator,
}

pub(super) fn refusal(cause: impl std::fmt::Display) -> ParseError {
    let step = "write it as 45 26.5N 013 07E, or in signed degrees as 45.442,13.117";
    ParseError::new(cause, step)
}

/// Takes upper-case text whose typography has been undone.
pub(super) fn tokens(text: &str) -> Result<Vec<Token>, ParseError> {
    let text = text.replace("''", "\"");
    // Where points are the decimals and no letter ends a number, a comma can only part the two.
    let has_hemisphere = text
        .split(|c: char| !c.is_alphabetic())
        .any(|word| hemisphere(word).is_some());
    let decimal_commas = has_hemisphere || !text.contains('.');

    let mut tokens = Vec::new();
    let mut rest = text.as_str();
    while let Some(first) = rest.chars().next() {
        let before = text[..text.len() - rest.len()].chars().next_back();
        let length = match first {
            '0'..='9' => number_length(rest, decimal_commas),
            '.' if before != Some('\'') && starts_with_digit(&rest[1..]) => {
                number_length(rest, false)
            }
            'A'..='Z' => rest
                .find(|c: char| !c.is_ascii_uppercase())
                .unwrap_or(rest.len()),
            _ => first.len_utf8(),
        };
        let (piece, after) = rest.split_at(length);
        match piece {
            " " | "\n" | ":" | "=" | "(" | ")" | "[" | "]" => {}
            "@" | "GEO" | "POS" | "POSITION" | "PSN" if tokens.is_empty() => {}
            "." if !starts_with_digit(after) => {}
            // Without letters, a dash that is not plainly a sign might still have been meant as one.
            "-" if !is_minus(before, after, tokens.last()) => {
                if !has_hemisphere {
                    return Err(refusal(
                        "it is ambiguous: the dash may or may not be a minus sign",
                    ));
                }
            }
            // Charts put the minute mark over the decimal point: 26'.5
            "." => {
                let fraction = number_length(after, false);
                let [.., Token::Number(minutes), Token::Unit(1)] = &mut tokens[..] else {
                    return Err(refusal("a decimal point has no number before it"));
                };
                minutes.push_str(&rest[..=fraction]);
                rest = &rest[fraction..];
            }
            _ => tokens.push(token(piece)?),
        }
        rest = &rest[length..];
    }
    Ok(tokens)
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

fn number_length(text: &str, decimal_commas: bool) -> usize {
    let continues = |at: usize, c: char| match c {
        '.' => starts_with_digit(&text[at + 1..]),
        ',' => decimal_commas && starts_with_digit(&text[at + 1..]),
        _ => c.is_ascii_digit(),
    };
    text.char_indices()
        .find(|&(at, c)| !continues(at, c))
        .map_or(text.len(), |(at, _)| at)
}

/// Tells the sign in `45 -13` from the hyphens in `45-26N - 013-07E`.
fn is_minus(before: Option<char>, after: &str, last: Option<&Token>) -> bool {
    match last {
        None | Some(Token::Separator | Token::Label(_)) => true,
        _ => matches!(before, Some(' ' | '\n')) && !after.starts_with(' '),
    }
}

fn hemisphere(word: &str) -> Option<Token> {
    let (axis, negative) = match word {
        "N" | "NORTH" => (Axis::Latitude, false),
        "S" | "SOUTH" => (Axis::Latitude, true),
        "E" | "EAST" => (Axis::Longitude, false),
        "W" | "WEST" => (Axis::Longitude, true),
        _ => return None,
    };
    Some(Token::Hemisphere { axis, negative })
}

fn token(piece: &str) -> Result<Token, ParseError> {
    Ok(match piece {
        "°" | "*" | "D" | "DEG" | "DEGS" | "DEGREE" | "DEGREES" => Token::Unit(0),
        "'" | "MIN" | "MINS" | "MINUTE" | "MINUTES" => Token::Unit(1),
        "\"" | "SEC" | "SECS" | "SECOND" | "SECONDS" => Token::Unit(2),
        "+" | "-" => Token::Sign {
            negative: piece == "-",
        },
        "," | ";" | "/" | "|" | "AND" => Token::Separator,
        "LAT" | "LATITUDE" => Token::Label(Axis::Latitude),
        "LON" | "LNG" | "LONG" | "LONGITUDE" => Token::Label(Axis::Longitude),
        "O" => {
            return Err(refusal(
                "it is ambiguous: O is east in some languages and west in others",
            ));
        }
        _ if piece.ends_with(|c: char| c.is_ascii_digit()) => {
            Token::Number(piece.replace(',', "."))
        }
        _ => hemisphere(piece)
            .ok_or_else(|| refusal(format!("{piece:?} is no part of a position")))?,
    })
}
