//! The tests that only an alarm passes.

use super::background::ToneBackground;
use super::other_lines;
use super::turns::{NOISE_DEVIATIONS, Turn, Turns, capped_mean, consistency};
use crate::detect::limits::{
    MODERN_PERIOD_SECONDS, PERIOD_SECONDS, SHORTEST_WARNING_SECONDS, is_period_in,
};
use crate::detect::narrow::companions::rise_elsewhere;
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::veto::{Veto, require};
use crate::dsp::statistics::{mean, median, spread, surprise_nats};
use crate::spec::{RESPONSE_SECONDS, TONE_SECONDS};

/// Noise passes one in e^35 of the fits, of which there are about 10^14 a year.
const LEAST_NATS: f32 = 35.0;
/// Anything but plain noise has rare peaks far more often than noise does.
const LEAST_RESTLESS_NATS: f32 = 95.0;
/// Faint FSK looks like plain noise but for what leaks from its lines, and has lucky stretches.
const NATS_PER_LEAKAGE_ERROR: f32 = 20.0;
/// Most of those fits are at cadences that only an old or hand-worked generator has. So are most of
/// the lucky stretches of faint FSK, which are short.
const OLD_CADENCE_NATS: (f32, f32) = (20.0, 6.0);
/// Each tone must also be there on its own evidence: in a short run, and in a long or lopsided one.
const LEAST_TONE_NATS: (f32, f32) = (16.0, 26.0);
/// Following searches only a few fits.
const FOLLOWING_NATS: f32 = 13.0;
/// The turns since it was last heard must not live on the evidence of those before.
const FRESH_NATS: f32 = 8.0;
const FOLLOWING_CONSISTENCY: f32 = 3.5;
/// A tone with less than this share of the other's strength is lopsided.
const LOPSIDED_SHARE: f32 = 0.3;
/// No receiver's passband tilts the tones by more than 25 dB.
const GREATEST_TILT: f32 = 300.0;

/// How consistent the turns must be in plain noise, in a short run and in a long one;
const LEAST_CONSISTENCY: (f32, f32) = (4.5, 6.2);
/// in anything else, which has more chance rises and falls than noise;
const LEAST_RESTLESS_CONSISTENCY: f32 = 8.0;
/// and when the same tones were already there, so that the run may be a lucky stretch of data.
const LEAST_STANDING_CONSISTENCY: f32 = 17.0;

/// Two steady tones that fade keep more than this share of their power in each other's turns.
const SILENT_SHARE: f32 = 0.08;
/// What keying gaps, uneven turns and drift may spread into the neighbouring bins.
const GREATEST_SHOULDERS: f32 = 0.55;
/// Over this long, centred on the longest lawful gap, the tones together keep 0.22 of their power.
const PAUSE_SECONDS: f64 = 0.15;
const LEAST_PAUSE_SHARE: f32 = 0.1;

/// The warning has no second tone to vouch for it, so it must last longer and miss hardly a beat.
const LEAST_WARNING_STEADINESS: f32 = 2.8;
/// Under about -15 dB, noise would hide the rest of a weather fax's picture.
const GREATEST_WARNING_ERROR: f32 = 0.3;

pub(super) fn is_alarm(audio: &RecentAudio, turns: &Turns) -> Result<(), Veto> {
    let background = ToneBackground::of(audio, turns);
    let (least_consistency, least_nats) = match background {
        ToneBackground::Noise { leakage_errors } => (
            for_length(turns, LEAST_CONSISTENCY),
            (LEAST_NATS + NATS_PER_LEAKAGE_ERROR * leakage_errors).min(LEAST_RESTLESS_NATS),
        ),
        ToneBackground::Restless => (LEAST_RESTLESS_CONSISTENCY, LEAST_RESTLESS_NATS),
        ToneBackground::SameTones => (LEAST_STANDING_CONSISTENCY, LEAST_RESTLESS_NATS),
    };
    is_keyed(
        turns,
        *RESPONSE_SECONDS.start() + TONE_SECONDS / 2.0,
        least_nats,
    )?;
    require(
        consistency(turns.run().iter().map(Turn::contrast)) > least_consistency,
        Veto::Irregular,
    )?;

    let strengths = [0, 1].map(|tone| strength(turns, tone));
    let powers = [0, 1].map(|tone| turns.powers(tone)[0]);
    for (tone, other) in [(0, 1), (1, 0)] {
        let much_weaker = strengths[tone] - 1.0 < LOPSIDED_SHARE * (strengths[other] - 1.0);
        let least_nats = if much_weaker {
            LEAST_TONE_NATS.1
        } else {
            for_length(turns, LEAST_TONE_NATS)
        };
        let heard = evidence_nats(strengths[tone], turns.of(tone).count()) > least_nats;
        require(heard, Veto::ToneMissing)?;
        require(
            powers[tone] * GREATEST_TILT > powers[other],
            Veto::ToneMissing,
        )?;
        let own_consistency = consistency(turns.of(tone).map(Turn::contrast));
        // Half of the turns give about 0.7 of the whole's figure, give or take one.
        require(
            own_consistency > 0.8 * least_consistency - 2.0,
            Veto::Irregular,
        )?;
    }

    require(!has_a_pause(turns, powers), Veto::WrongRhythm)?;
    other_lines::judge(audio, turns, &powers)
}

pub(super) fn is_warning(audio: &RecentAudio, turns: &Turns) -> Result<(), Veto> {
    is_keyed(turns, SHORTEST_WARNING_SECONDS, LEAST_RESTLESS_NATS)?;
    let against_louder_rest =
        |turn: &Turn| turn.on.tone.ln_1p() - turn.rests[0].max(turn.rests[1]).ln_1p();
    require(
        steadiness(turns.run().iter().map(against_louder_rest)) > LEAST_WARNING_STEADINESS,
        Veto::Irregular,
    )?;

    let [power, _] = turns.powers(0);
    let (_, error) = rise_elsewhere(&audio.spectrogram, turns.cycles(0), &turns.tones_hz());
    require(error < GREATEST_WARNING_ERROR * power, Veto::TooFaint)?;
    other_lines::judge(audio, turns, &[power])
}

/// A signal that has been recognized needs far less evidence to go on, and one tone will do.
pub(super) fn is_still_sounding(turns: &Turns, usual_snr: f32, last_heard: f64) -> bool {
    let fresh = turns
        .run()
        .iter()
        .filter(|turn| turn.span.centre() > last_heard);
    let fresh_strength = mean((0..turns.tones.len()).map(|tone| {
        let fresh = fresh.clone().filter(|turn| turn.tone == tone);
        energy_over_rests(fresh.clone(), fresh)
    }));
    if evidence_nats(fresh_strength, fresh.count()) < FRESH_NATS {
        return false;
    }
    let contrasts = turns.run().iter().map(Turn::contrast);
    let strength = mean((0..turns.tones.len()).map(|tone| strength(turns, tone)));
    // What is 20 dB weaker than the alarm was is more likely something else.
    let least_consistency = if turns.observation().snr > usual_snr / 100.0 {
        FOLLOWING_CONSISTENCY
    } else {
        LEAST_RESTLESS_CONSISTENCY
    };
    consistency(contrasts) > least_consistency
        && evidence_nats(strength, turns.run().len()) > FOLLOWING_NATS
}

/// What the alarm and the warning have in common.
fn is_keyed(turns: &Turns, least_seconds: f64, least_nats: f32) -> Result<(), Veto> {
    require(turns.span().seconds() > least_seconds, Veto::TooBrief)?;
    require(
        is_period_in(turns.cadence.period_seconds, PERIOD_SECONDS),
        Veto::WrongRhythm,
    )?;

    let tones = 0..turns.tones.len();
    let least_nats = if is_period_in(turns.cadence.period_seconds, MODERN_PERIOD_SECONDS) {
        least_nats
    } else {
        least_nats + for_length(turns, OLD_CADENCE_NATS)
    };
    let strength = mean(tones.clone().map(|tone| strength(turns, tone)));
    require(
        evidence_nats(strength, turns.run().len()) > least_nats,
        Veto::TooFaint,
    )?;
    for tone in tones {
        require(falls_silent(turns, tone), Veto::NeverSilent)?;
        require(is_pure(turns, tone), Veto::Impure)?;
    }
    Ok(())
}

/// Judged against the noise and in amplitude, since gain control fools the one and masking the other.
fn falls_silent(turns: &Turns, tone: usize) -> bool {
    let excess = mean(turns.of(tone).map(|turn| turn.on.tone)) - 1.0;
    let rest_excess = capped_mean(turns.of(tone).map(|turn| turn.rests[1])) - 1.0;
    let [power, rest_power] = turns.powers(tone);
    let from_noise = NOISE_DEVIATIONS / ((turns.of(tone).count() as f32).sqrt() * excess.max(0.1));
    let remainder = (rest_excess / excess).max(rest_power / power);
    excess.min(power) > 0.0 && remainder < SILENT_SHARE + from_noise
}

/// Whether both tones are absent at one moment of every period, as while a third tone has a turn.
fn has_a_pause(turns: &Turns, powers: [f32; 2]) -> bool {
    const MOMENTS: usize = 24;
    let share_at = |moment: usize, tone: usize| {
        let delay_seconds = turns.cadence.period_seconds * moment as f64 / MOMENTS as f64;
        let spans = turns
            .of(0)
            .map(|turn| Span::around(turn.span.start + delay_seconds, PAUSE_SECONDS));
        let readings = spans.clone().map(|span| turns.tones[tone].read(span));
        let error =
            median(readings.map(|reading| reading.noise)) / (spans.clone().count() as f32).sqrt();
        (turns.tones[tone].pooled_power(spans) + 2.0 * error) / powers[tone]
    };
    (0..MOMENTS).any(|moment| share_at(moment, 0) + share_at(moment, 1) < LEAST_PAUSE_SHARE)
}

/// A sweep, a short beep and faster keying all spread into the bins beside the tone.
fn is_pure(turns: &Turns, tone: usize) -> bool {
    // Each turn has about the same say, however loud it is.
    let typical = strength(turns, tone);
    let say = |turn: &Turn| 1.0 / (turn.on.tone + turn.on.shoulders.max(0.0) + 4.0 * typical);
    let shoulders = mean(turns.of(tone).map(|turn| turn.on.shoulders * say(turn)));
    shoulders
        < GREATEST_SHOULDERS * mean(turns.of(tone).map(|turn| (turn.on.tone - 1.0) * say(turn)))
}

/// A threshold that moves from one value for a run of 6 s to another for one of 18 s and more.
fn for_length(turns: &Turns, (short, long): (f32, f32)) -> f32 {
    short + (long - short) * ((turns.span().seconds() as f32 - 6.0) / 12.0).clamp(0.0, 1.0)
}

/// A tone's mean energy in its turns, over whatever stands at its pitch anyway.
fn strength(turns: &Turns, tone: usize) -> f32 {
    energy_over_rests(
        turns.of(tone),
        turns.all.iter().filter(|turn| turn.tone == tone),
    )
}

fn energy_over_rests<'a>(
    on: impl Iterator<Item = &'a Turn> + Clone,
    before_rests: impl Iterator<Item = &'a Turn> + Clone,
) -> f32 {
    let rests = before_rests.map(|turn| turn.rests[1]);
    // What noise may have added to so few rests is not held against the tone.
    let background = capped_mean(rests.clone()) - 1.5 / (rests.count() as f32).sqrt();
    capped_mean(on.map(|turn| turn.on.tone)) / background.max(1.0)
}

/// The mean of some contrasts, in their standard deviations.
fn steadiness(contrasts: impl Iterator<Item = f32> + Clone) -> f32 {
    let (mean, deviation) = spread(contrasts);
    mean / deviation
}

fn evidence_nats(strength: f32, count: usize) -> f32 {
    if strength > 1.0 {
        surprise_nats(strength, count)
    } else {
        0.0
    }
}
