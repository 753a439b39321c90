//! `autoalarm devices`.

use std::process::ExitCode;

use autoalarm::audio::card::{self, Card};
use autoalarm::internal::Trouble;

use crate::columns;
use crate::terminal::{self, printable, require};

/// ALSA lists its sink and its converters even on a machine with no card.
const NOT_CARDS: [&str; 7] = [
    "null",
    "lavrate",
    "samplerate",
    "speexrate",
    "speex",
    "upmix",
    "vdownmix",
];

pub fn run() -> Result<ExitCode, Trouble> {
    let mut cards = card::list()?;
    cards.retain(|card| !NOT_CARDS.contains(&card.id.as_str()));
    require(
        !cards.is_empty(),
        "there is no sound card",
        "plug one in, or use `generate` and `detect`, which need none",
    )?;
    let cells = |card: &Card| {
        let uses = Vec::from_iter(card.directions.iter().map(ToString::to_string));
        [printable(&card.id), uses.join(", "), printable(&card.name)]
    };
    let table = columns::aligned(["ID", "USE", "NAME"], cards.iter().map(cells), &[]);
    terminal::print(&table)?;
    Ok(ExitCode::SUCCESS)
}
