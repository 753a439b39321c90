//! `autoalarm devices`.

use std::process::ExitCode;

use autoalarm::audio::card::{self, Card};

use crate::terminal::{self, printable};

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

#[derive(clap::Args)]
pub struct DevicesArgs {}

pub fn run(_args: DevicesArgs) -> anyhow::Result<ExitCode> {
    let mut cards = card::list()?;
    cards.retain(|card| !NOT_CARDS.contains(&card.id.as_str()));
    anyhow::ensure!(
        !cards.is_empty(),
        "there is no sound card\nhint: plug one in, or use `generate` and `detect`, which need none"
    );
    terminal::print(table(&cards).trim_end())?;
    Ok(ExitCode::SUCCESS)
}

fn table(cards: &[Card]) -> String {
    let width = cards.iter().map(|card| card.id.len()).fold(2, usize::max);
    let row = |id: &str, uses: &str, name: &str| format!("{id:width$}  {uses:13}  {name}\n");
    let rows = cards.iter().map(|card| {
        let uses: Vec<_> = card.directions.iter().map(ToString::to_string).collect();
        row(
            &printable(&card.id),
            &uses.join(", "),
            &printable(&card.name),
        )
    });
    row("ID", "USE", "NAME") + &rows.collect::<String>()
}
