//! The parser of each quantity that an option can take.
//!
//! An option whose value may be negative needs `allow_hyphen_values`, or `-12dB` is taken for flags.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use autoalarm::internal::Trouble;
use autoalarm::quantity::{ParseError, Quantity};

/// For a value whose limits the library checks, so that its refusal can cite the rule.
pub const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;
pub const AUDIBLE_HZ: RangeInclusive<f64> = 20.0..=20_000.0;

/// What clap takes as a `value_parser`.
pub trait Parser: Fn(&str) -> Result<f64, ParseError> + Clone {}

impl<F: Fn(&str) -> Result<f64, ParseError> + Clone> Parser for F {}

pub fn seconds(range: RangeInclusive<f64>) -> impl Parser {
    move |typed: &str| Quantity::Duration.read(typed, &range)
}

pub fn hertz(range: RangeInclusive<f64>) -> impl Parser {
    move |typed: &str| Quantity::Frequency.read(typed, &range)
}

pub fn decibels(range: RangeInclusive<f64>) -> impl Parser {
    move |typed: &str| Quantity::Level.read(typed, &range)
}

pub fn per_second(range: RangeInclusive<f64>) -> impl Parser {
    move |typed: &str| Quantity::EventRate.read(typed, &range)
}

pub fn words_per_minute(typed: &str) -> Result<f64, ParseError> {
    Quantity::KeyingSpeed.read(typed, &ANY)
}

pub fn sample_rate(range: RangeInclusive<u32>) -> impl Fn(&str) -> Result<u32, Trouble> + Clone {
    let range = f64::from(*range.start())..=f64::from(*range.end());
    move |typed: &str| match Quantity::SampleRate.read(typed, &range)? {
        hz if hz.fract() == 0.0 => Ok(hz as u32),
        hz => Err(Trouble::new(
            format!("{hz} is not a whole number of samples a second"),
            "round it, or add its unit, as in 44.1kHz",
        )),
    }
}

pub fn whole_number<T>(range: RangeInclusive<T>) -> impl Fn(&str) -> Result<T, Trouble> + Clone
where
    T: Clone + Display + FromStr + PartialOrd,
{
    move |typed: &str| {
        let (number, least, most) = (typed.trim().parse().ok(), range.start(), range.end());
        let cause = format!("it is not a whole number from {least} to {most}");
        number
            .filter(|it| range.contains(it))
            .ok_or(Trouble::new(cause, "give one, in figures alone"))
    }
}

/// Has every option take `-1` for its value, which it can then refuse with the reason.
pub fn with_negative_numbers(command: clap::Command) -> clap::Command {
    let allow = |option: clap::Arg| match option.get_long().is_some()
        && option.get_action().takes_values()
    {
        true => option.allow_negative_numbers(true),
        false => option,
    };
    command
        .mut_args(allow)
        .mut_subcommands(with_negative_numbers)
}

/// Reads `2200,1300`.
pub fn tone_pair(typed: &str) -> Result<[f64; 2], Trouble> {
    let refusal = Trouble::new("it is one tone", "give both, as in 2200,1300");
    let (upper, lower) = split_pair(typed)?.ok_or(refusal)?;
    Ok([hertz(AUDIBLE_HZ)(upper)?, hertz(AUDIBLE_HZ)(lower)?])
}

/// Reads `240ms,260ms`, or one length for both.
pub fn length_pair(typed: &str) -> Result<[f64; 2], Trouble> {
    let (upper, lower) = split_pair(typed)?.unwrap_or((typed, typed));
    Ok([seconds(ANY)(upper)?, seconds(ANY)(lower)?])
}

/// A comma parts two values, unless a slash does. No value of a pair is zero, so `0,25` is one.
fn split_pair(typed: &str) -> Result<Option<(&str, &str)>, Trouble> {
    match (typed.split_once('/'), typed.split_once(',')) {
        (Some(pair), _) => Ok(Some(pair)),
        (_, Some((_, second))) if second.contains(',') => Err(Trouble::new(
            "its commas are ambiguous: any of them may part the two values",
            "put a slash between the two, as in 0,24/0,26",
        )),
        (_, pair) => Ok(pair.filter(|(first, _)| first.trim() != "0")),
    }
}
