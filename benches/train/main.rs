//! Fits the detector's judge to simulated recordings, and writes `src/detect/judge.weights`:
//! `cargo bench --bench train [-- RECORDINGS]`. `docs/training.md` says more.

mod examples;
mod fit;
mod network;
mod recordings;
#[path = "../../tests/simulation/mod.rs"]
mod simulation;
mod threshold;

use examples::{Group, KINDS};
use fit::Fitted;
use simulation::trial::on_all_cores;

const RECORDINGS: u64 = 215_000;
/// One recording in this many is kept out of the fit, to set the thresholds.
const ONE_KEPT_BACK_IN: usize = 8;

fn main() -> std::io::Result<()> {
    let asked = std::env::args().skip(1).find(|it| it != "--bench");
    let count = asked.map_or(RECORDINGS, |it| it.parse().expect("a number of recordings"));
    println!("Measuring the candidates in {count} recordings");
    let recordings = on_all_cores(0..count, examples::of_any_recording);

    let mut numbers = Vec::new();
    for kind in KINDS {
        let [fitted_to, kept_back] = [false, true].map(|is_kept_back| {
            let numbered = recordings.iter().enumerate();
            let own = numbered.filter(|(index, _)| (index % ONE_KEPT_BACK_IN == 0) == is_kept_back);
            let groups = own.flat_map(|(_, groups)| groups);
            Vec::<&Group>::from_iter(groups.filter(|group| group.kind == kind))
        });
        let fitted = Fitted::to(&fitted_to);
        numbers.push(threshold::set(kind, &fitted, &kept_back));
        numbers.extend(fitted.numbers());
    }
    let bytes = Vec::from_iter(numbers.into_iter().flat_map(f32::to_le_bytes));
    std::fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/src/detect/judge.weights"),
        bytes,
    )
}
