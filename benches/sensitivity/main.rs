//! Measures detection against SNR and false alarms in noise, and draws `docs/sensitivity.svg`:
//! `cargo bench --bench sensitivity`.

mod chart;
mod limit;

use std::iter::{repeat_n, successors};
use std::num::NonZero;
use std::ops::RangeInclusive;

use autoalarm::channel::Channel;
use autoalarm::detect::{AlarmKind, Detector, Event};
use autoalarm::synth::Sequence;
use fastrand::Rng;

const RATE_HZ: u32 = 8000;
const SNRS_DB: RangeInclusive<i32> = -33..=-17;
const TRIALS: u64 = 400;
const NOISE_HOURS: u64 = 1000;

/// An alarm, and how much of it the detector is given.
#[derive(Clone, Copy)]
enum Case {
    TwoTone { seconds: u32 },
    Dashes { count: u32 },
}

/// The share of alarms that are found, by SNR in decibels.
type Curve = Vec<(f64, f64)>;

struct Outcome {
    name: String,
    measured: Curve,
    limit: Curve,
}

impl Case {
    /// Any automatic generator within the rules, after a wait of any length.
    fn signal(self, random: &mut Rng) -> (AlarmKind, Sequence) {
        let mut near = |centre: f64, reach: f64| centre + reach * (2.0 * random.f64() - 1.0);
        let wait = Sequence::new().gap(near(10.0, 10.0));
        match self {
            Self::TwoTone { seconds } => {
                let mistuning_hz = near(0.0, 50.0);
                let cycle = [2200.0, 1300.0]
                    .into_iter()
                    .fold(Sequence::new(), |cycle, hz| {
                        cycle.tone(near(hz, 0.015 * hz) + mistuning_hz, near(0.25, 0.01))
                    });
                let cycles = (f64::from(seconds) / cycle.seconds()) as usize;
                (AlarmKind::Radiotelephone, wait.then(&cycle.repeat(cycles)))
            }
            Self::Dashes { count } => {
                let dash = Sequence::new()
                    .tone(near(1500.0, 1200.0), near(4.0, 0.2))
                    .gap(near(1.0, 0.05));
                (
                    AlarmKind::Radiotelegraph,
                    wait.then(&dash.repeat(count as usize)).gap(1.0),
                )
            }
        }
    }

    fn is_found(self, snr_db: f64, seed: u64) -> bool {
        let (kind, signal) = self.signal(&mut Rng::with_seed(!seed));
        let path = Channel::new(seed).noise(snr_db);
        alarms(path.apply(signal.samples(RATE_HZ), RATE_HZ, 1.0)) == [kind]
    }

    fn measure(self) -> Outcome {
        let found = |snr_db: f64| {
            let count = sum_on_all_cores(TRIALS, |seed| self.is_found(snr_db, seed).into());
            (snr_db, count as f64 / TRIALS as f64)
        };
        let fine_steps = successors(Some(f64::from(*SNRS_DB.start())), |db| Some(db + 0.125));
        Outcome {
            name: match self {
                Self::TwoTone { seconds } => format!("Two tones for {seconds} s"),
                Self::Dashes { count } => format!("{count} dashes"),
            },
            measured: SNRS_DB.map(f64::from).map(found).collect(),
            limit: fine_steps
                .take_while(|&snr_db| snr_db <= f64::from(*SNRS_DB.end()))
                .map(|snr_db| (snr_db, limit::share_found(self, snr_db)))
                .collect(),
        }
    }
}

fn alarms(mut samples: impl Iterator<Item = f32>) -> Vec<AlarmKind> {
    let mut detector = Detector::new(RATE_HZ).expect("a usable rate");
    let (mut events, mut block) = (Vec::new(), Vec::new());
    loop {
        block.clear();
        block.extend(samples.by_ref().take(RATE_HZ as usize));
        if block.is_empty() {
            break;
        }
        events.extend(detector.process(&block));
    }
    events.extend(detector.finish());
    let begun = |event| match event {
        Event::Begin(alarm) => Some(alarm.kind),
        _ => None,
    };
    events.into_iter().filter_map(begun).collect()
}

fn false_alarms_in_an_hour(seed: u64) -> u64 {
    let silence = repeat_n(0.0, 3600 * RATE_HZ as usize);
    alarms(Channel::new(seed).noise(0.0).apply(silence, RATE_HZ, 1.0)).len() as u64
}

fn sum_on_all_cores(seeds: u64, trial: impl Fn(u64) -> u64 + Sync) -> u64 {
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    let share = |core: usize| (core as u64..seeds).step_by(cores).map(&trial).sum::<u64>();
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..cores)
            .map(|core| scope.spawn(move || share(core)))
            .collect();
        workers
            .into_iter()
            .map(|worker| worker.join().expect("no trial panics"))
            .sum()
    })
}

/// Where a curve last rises through 90 %.
fn threshold_db(curve: &Curve) -> f64 {
    let crossing = curve.array_windows().rfind(|[(_, below), _]| *below < 0.9);
    crossing.map_or(f64::NAN, |[(low_db, below), (high_db, above)]| {
        low_db + (high_db - low_db) * (0.9 - below) / (above - below)
    })
}

fn main() -> std::io::Result<()> {
    println!("| 90 % found | SNR | The limit |\n|---|---|---|");
    let cases = [
        Case::TwoTone { seconds: 6 },
        Case::TwoTone { seconds: 30 },
        Case::Dashes { count: 4 },
        Case::Dashes { count: 12 },
    ];
    let outcomes = cases.map(|case| {
        let outcome = case.measure();
        let [measured_db, limit_db] = [&outcome.measured, &outcome.limit].map(threshold_db);
        println!(
            "| {} | {measured_db:.1} dB | {limit_db:.1} dB |",
            outcome.name
        );
        outcome
    });
    let false_alarms = sum_on_all_cores(NOISE_HOURS, false_alarms_in_an_hour);
    let caption = format!(
        "{TRIALS} trials a point. False alarms in {NOISE_HOURS} hours of noise: {false_alarms}"
    );
    println!("{caption}");
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/sensitivity.svg");
    std::fs::write(path, chart::svg(&outcomes, &caption))
}
