//! The tests that only an alarm passes. `docs/detector.md` gives the reason for each threshold.

use std::ops::RangeInclusive;

use super::cadence::PERIOD_SECONDS;
use super::turns::{Turn, Turns, consistency};
use crate::detect::companions::{Keyed, bins_in_step};
use crate::detect::scene::Scene;
use crate::detect::span::Span;
use crate::detect::spectrogram::{COHERENT_SECONDS, bin_at, ratio_at_excess};
use crate::dsp::statistics::{mean, median, spread, surprise_nats};
use crate::spec::{RESPONSE_SECONDS, TONE_SECONDS};

/// Noise passes one in e^35 of the fits, of which there are about 10^14 a year.
const LEAST_NATS: f32 = 35.0;
/// Each tone must also be there on its own evidence, and the more surely if it is much the weaker.
const LEAST_TONE_NATS: f32 = 15.0;
const LEAST_WEAKER_TONE_NATS: f32 = 24.0;
/// No receiver's passband tilts the tones by more than 25 dB.
const GREATEST_TILT: f32 = 300.0;
/// The lower figure holds when the rests are mere noise. When they are not, something stands at
/// these pitches anyway, whose chance rises and falls could pass for keying.
const LEAST_CONSISTENCY: RangeInclusive<f32> = 4.5..=9.5;
/// What an echo may leave of a tone's power in the other's turn.
const GREATEST_ECHO: f32 = 0.25;
/// What keying gaps, uneven turns and drift may spread into the neighbouring bins.
const GREATEST_SHOULDERS: f32 = 0.55;
/// An overdriven generator's harmonics keep step with it in a few bins; a repeated data word in hundreds.
const MOST_BINS_IN_STEP: usize = 24;

/// The warning has no second tone to vouch for it, so it must last longer and miss hardly a beat.
const WARNING_SECONDS: f64 = 9.0;
const LEAST_WARNING_STEADINESS: f32 = 2.8;

/// Why a candidate is not believed.
#[derive(Debug, PartialEq)]
pub(super) enum Doubt {
    TooBrief,
    WrongCadence,
    TooFaint,
    OneToneMissing,
    Irregular,
    NeverSilent,
    Impure,
    PartOfSomethingElse,
}

fn require(condition: bool, doubt: Doubt) -> Result<(), Doubt> {
    if condition { Ok(()) } else { Err(doubt) }
}

pub(super) fn is_alarm(scene: &Scene, turns: &Turns) -> Result<(), Doubt> {
    is_keyed(scene, turns, *RESPONSE_SECONDS.start() + TONE_SECONDS / 2.0)?;
    let run = turns.run();
    let rest_deviations =
        (capped_mean(run.iter().map(|turn| turn.rests[1].tone)) - 1.0) * (run.len() as f32).sqrt();
    let least_consistency =
        (2.5 + 1.3 * rest_deviations).clamp(*LEAST_CONSISTENCY.start(), *LEAST_CONSISTENCY.end());
    require(
        consistency(run.iter().map(Turn::contrast)) > least_consistency,
        Doubt::Irregular,
    )?;

    let strengths = [0, 1].map(|tone| strength(scene, turns, tone));
    let powers = [0, 1].map(|tone| turns.powers(tone)[0]);
    for (tone, other) in [(0, 1), (1, 0)] {
        let much_weaker = strengths[tone] - 1.0 < 0.3 * (strengths[other] - 1.0);
        let least_nats = if much_weaker {
            LEAST_WEAKER_TONE_NATS
        } else {
            LEAST_TONE_NATS
        };
        let heard = evidence_nats(strengths[tone], turns.of(tone).count()) > least_nats;
        require(
            heard && powers[tone] * GREATEST_TILT > powers[other],
            Doubt::OneToneMissing,
        )?;
        require(
            consistency(turns.of(tone).map(Turn::contrast)) > 1.5,
            Doubt::Irregular,
        )?;
    }
    let loudest_other = [0, 1]
        .map(|tone| companion_power(scene, turns, tone))
        .into_iter()
        .fold(0.0, f32::max);
    let power = powers[0].max(powers[1]);
    require(
        loudest_other < power && !is_crowded(scene, turns, power),
        Doubt::PartOfSomethingElse,
    )
}

pub(super) fn is_warning(scene: &Scene, turns: &Turns) -> Result<(), Doubt> {
    is_keyed(scene, turns, WARNING_SECONDS)?;
    let against_louder_rest =
        |turn: &Turn| turn.on.tone.ln_1p() - turn.rests[0].tone.max(turn.rests[1].tone).ln_1p();
    let (contrast, deviation) = spread(turns.run().iter().map(against_louder_rest));
    require(
        contrast > LEAST_WARNING_STEADINESS * deviation,
        Doubt::Irregular,
    )?;

    let [power, _] = turns.powers(0);
    let alone = companion_power(scene, turns, 0) < 0.3 * power
        && companion_power(scene, turns, 1) < 0.03 * power;
    require(
        alone && !is_crowded(scene, turns, power),
        Doubt::PartOfSomethingElse,
    )
}

/// A signal that has been recognized needs far less evidence to go on, and one tone will do.
pub(super) fn is_still_sounding(turns: &Turns) -> bool {
    let run = turns.run();
    consistency(run.iter().map(Turn::contrast)) > 3.5
        && evidence_nats(capped_mean(run.iter().map(|turn| turn.on.tone)), run.len()) > 16.0
}

/// What the alarm and the warning have in common.
fn is_keyed(scene: &Scene, turns: &Turns, least_seconds: f64) -> Result<(), Doubt> {
    require(turns.span().seconds() > least_seconds, Doubt::TooBrief)?;
    let period_seconds = turns.cadence.period_seconds;
    let in_range =
        (0.97 * PERIOD_SECONDS.start()..1.03 * PERIOD_SECONDS.end()).contains(&period_seconds);
    require(in_range, Doubt::WrongCadence)?;

    let tones = 0..turns.tones.len();
    let strength = mean(tones.clone().map(|tone| strength(scene, turns, tone)));
    require(
        evidence_nats(strength, turns.run().len()) > LEAST_NATS,
        Doubt::TooFaint,
    )?;

    for tone in tones {
        let count = turns.of(tone).count() as f32;
        let excess = mean(turns.of(tone).map(|turn| turn.on.tone)) - 1.0;
        let rest_excess = capped_mean(turns.of(tone).map(|turn| turn.rests[1].tone)) - 1.0;
        // Judged in noise units and in amplitude, as gain control fools one and masking the other.
        let [power, rest_power] = turns.powers(tone);
        let allowed = GREATEST_ECHO + 2.5 / (count.sqrt() * excess.max(0.1));
        require(
            rest_excess < allowed * excess && rest_power < (allowed + 0.15) * power,
            Doubt::NeverSilent,
        )?;

        // Each turn has about the same say, however loud it is.
        let say = |turn: &Turn| 1.0 / (turn.on.tone + turn.on.shoulders.max(0.0) + 4.0 * strength);
        let shoulders = mean(turns.of(tone).map(|turn| turn.on.shoulders * say(turn)));
        let centre = mean(turns.of(tone).map(|turn| (turn.on.tone - 1.0) * say(turn)));
        require(shoulders < GREATEST_SHOULDERS * centre, Doubt::Impure)?;
    }
    Ok(())
}

/// A tone's mean energy in its turns, over whatever stands at its pitch anyway.
fn strength(scene: &Scene, turns: &Turns, tone: usize) -> f32 {
    let rests = turns
        .all
        .iter()
        .filter(|turn| turn.tone == tone)
        .map(|turn| turn.rests[1].tone);
    let in_rests = capped_mean(rests.clone()) - 1.2 / (rests.count() as f32).sqrt();

    // A carrier too faint to show in a few rests still shows in the half minute before them.
    let start = turns.tones[tone].window().start.min(turns.span().start);
    let earlier = scene.spectrogram.frames_in(Span::new(start - 25.0, start));
    let doubt = 0.7 / (earlier.len().max(1) as f32).sqrt();
    let excess = scene
        .spectrogram
        .excess(earlier, bin_at(turns.tones[tone].pitch().hz_at(start)))
        - doubt;
    let before = 1.0 + (ratio_at_excess(excess) * TONE_SECONDS as f32 / COHERENT_SECONDS).min(1.0);

    capped_mean(turns.of(tone).map(|turn| turn.on.tone)) / in_rests.max(before).max(1.0)
}

/// The mean of some energies, none of which may count for much more than the typical one.
fn capped_mean(energies: impl Iterator<Item = f32> + Clone) -> f32 {
    let cap = 3.0 * median(energies.clone()) + 4.0;
    mean(energies.map(|energy| energy.min(cap)))
}

fn evidence_nats(strength: f32, count: usize) -> f32 {
    if strength > 1.0 {
        surprise_nats(strength, count)
    } else {
        0.0
    }
}

/// The power of the strongest other line that sounds in one tone's turns only.
fn companion_power(scene: &Scene, turns: &Turns, tone: usize) -> f32 {
    let cadence = turns.cadence;
    let first = turns.run()[0].number + (turns.run()[0].number + tone as i64).rem_euclid(2);
    let cycles = (0..turns.of(0).count()).map(|cycle| {
        let core = |shift: i64| {
            Span::around(
                cadence.turn(first + 2 * cycle as i64 + shift).centre(),
                0.13,
            )
        };
        (core(0), core(1))
    });
    Keyed::measure(&scene.spectrogram, cycles).strongest_besides(&turns.sighting().tones_hz)
}

fn is_crowded(scene: &Scene, turns: &Turns, power: f32) -> bool {
    let sighting = turns.sighting();
    let count = bins_in_step(
        &scene.spectrogram,
        sighting.span,
        turns.cadence.period_seconds,
        0.1 * power,
        &sighting.tones_hz,
    );
    count > MOST_BINS_IN_STEP
}
