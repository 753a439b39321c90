//! What an ideal receiver finds, if it must search and may cry wolf once a year.

use std::f64::consts::TAU;

use crate::Case;

/// The chance of a false alarm in each of 10^4 cells that are searched four times a second.
const FALSE_ALARM_CHANCE: f64 = 1.0 / (4e4 * 365.0 * 86_400.0);

pub fn share_found(case: Case, snr_db: f64) -> f64 {
    let energy_per_second = 3000.0 * 10f64.powf(snr_db / 10.0);
    match case {
        // It adds the energies of the tones, as no phase ties one to the next.
        Case::TwoTone { seconds } => {
            let tones = 4 * seconds;
            let threshold = solve(|threshold| gamma_tail(tones, threshold));
            let chances = poisson(energy_per_second * f64::from(seconds));
            (0..)
                .zip(chances)
                .map(|(extra, chance)| chance * gamma_tail(tones + extra, threshold))
                .sum()
        }
        // The tone is easy to find, but only its spaces of a second each tell it from a carrier.
        // The receiver is granted that carrier's amplitude and phase.
        Case::Dashes { count } => {
            normal_tail(solve(normal_tail) - (2.0 * energy_per_second * f64::from(count)).sqrt())
        }
    }
}

/// The threshold at which a falling tail has the chance of a false alarm.
fn solve(tail: impl Fn(f64) -> f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if tail(middle) > FALSE_ALARM_CHANCE {
            (middle, high)
        } else {
            (low, middle)
        }
    };
    (0..40).fold((0.0, 500.0), halve).0
}

/// The chance of each count from zero, as far as it matters.
fn poisson(mean: f64) -> impl Iterator<Item = f64> {
    (1..(2.0 * mean) as u32 + 100).scan(-mean, move |log_chance, next| {
        let chance = log_chance.exp();
        *log_chance += (mean / f64::from(next)).ln();
        Some(chance)
    })
}

/// The chance that `count` energies of noise add up to more than `threshold`.
fn gamma_tail(count: u32, threshold: f64) -> f64 {
    poisson(threshold).take(count as usize).sum()
}

fn normal_tail(deviations: f64) -> f64 {
    const STEP: f64 = 0.002;
    let start = deviations.clamp(-10.0, 10.0);
    let density = |step: u32| (-(start + (f64::from(step) + 0.5) * STEP).powi(2) / 2.0).exp();
    (0..10_000).map(density).sum::<f64>() * STEP / TAU.sqrt()
}
