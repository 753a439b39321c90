//! Parsers for a message's facts, which point to the right option when words are given to another.

use std::str::FromStr;

use autoalarm::internal::Trouble;
use autoalarm::quantity::ParseError;
use autoalarm::traffic::message::{CallSign, Position};

/// Words may start with a hyphen, but an option that follows a forgotten value must not go on the air.
pub fn free_text<T: FromStr<Err = ParseError>>(typed: &str) -> Result<T, Trouble> {
    if let [b'-', b'a'..=b'z'] | [b'-', b'-', b'a'..=b'z', ..] = typed.as_bytes() {
        return Err(Trouble::new(
            "it looks like an option",
            "give the words before the next option",
        ));
    }
    Ok(typed.parse()?)
}

/// `name_option` is the one that takes the same station's name.
pub fn call_sign(name_option: &'static str) -> impl Fn(&str) -> Result<CallSign, Trouble> + Clone {
    move |typed| figures(typed, "a ship's name", name_option)
}

/// `words_option` is the one that takes a place in words.
pub fn position(words_option: &'static str) -> impl Fn(&str) -> Result<Position, Trouble> + Clone {
    move |typed| figures(typed, "a place in words", words_option)
}

fn figures<T: FromStr<Err = ParseError>>(
    typed: &str,
    what: &str,
    option: &str,
) -> Result<T, Trouble> {
    T::from_str(typed).map_err(|error| match has_a_name(typed) {
        true => Trouble::new(
            Trouble::from(error).cause,
            format!("if it is {what}, give it with {option}"),
        ),
        false => error.into(),
    })
}

/// Whether it has a word that belongs neither to a call sign nor to a latitude or a longitude.
fn has_a_name(typed: &str) -> bool {
    const STEMS: [&str; 9] = [
        "north", "south", "east", "west", "deg", "min", "sec", "lat", "lon",
    ];
    let is_name = |word: &str| {
        word.chars().count() > 3
            && word.chars().all(char::is_alphabetic)
            && !STEMS.iter().any(|stem| word.starts_with(stem))
    };
    let text = typed.to_lowercase();
    let has_no_figure = !text.contains(|c: char| c.is_numeric());
    (has_no_figure && text.contains(char::is_alphabetic))
        || text.split(|c: char| !c.is_alphanumeric()).any(is_name)
}
