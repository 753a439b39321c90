//! The table of rates in `docs/rates.md`: `cargo bench --bench rates [-- WORDS [TRIALS]]`.
//! `WORDS` picks the rows that have them in their names.

#[path = "../tests/simulation/mod.rs"]
mod simulation;

use simulation::table::{ALARMS, HELD_OUT, LEVELS_DB, LOOK_ALIKES, Outcome, Row, Source};
use simulation::trial::on_all_cores;

const TRIALS: u64 = 200;
/// The trainer's seeds lie far below this.
const FIRST_SEED: u64 = 1 << 40;

/// The percentage of alarms that are found, or of look-alikes that are taken for one.
fn print(row: &Row, first_seed: u64, trials: u64) {
    print!("| {} |", row.name);
    for (column, snr_db) in (0..).zip(LEVELS_DB) {
        let first = first_seed + column * trials;
        let outcomes = on_all_cores(first..first + trials, |random| row.trial(random, snr_db));
        let counted = match row.source {
            Source::Alarm(_) => Outcome::Right,
            Source::LookAlike(_) => Outcome::False,
        };
        let count = outcomes.iter().filter(|&&it| it == counted).count();
        print!(" {} |", (1000 * count as u64 / trials) as f64 / 10.0);
    }
    println!();
}

fn main() {
    let mut arguments = std::env::args().skip(1).filter(|it| it != "--bench");
    let words = arguments.next().unwrap_or_default();
    let trials = arguments
        .next()
        .map_or(TRIALS, |it| it.parse().expect("a number of trials"));
    let (new_alarms, new_look_alikes) = HELD_OUT.split_at(4);
    let tables = [
        ("% found", &ALARMS[..]),
        ("% false", &LOOK_ALIKES),
        ("Held out: % found", new_alarms),
        ("Held out: % false", new_look_alikes),
    ];
    let mut seed = FIRST_SEED;
    for (title, rows) in tables {
        let headings = LEVELS_DB.map(|snr_db| format!(" {snr_db} dB |")).concat();
        println!(
            "\n| {title} |{headings}\n|---|{}",
            "---|".repeat(LEVELS_DB.len())
        );
        for row in rows {
            seed += 1 << 24;
            if row.name.contains(&words) {
                print(row, seed, trials);
            }
        }
    }
}
