//! The tests that only keyed dashes pass.

use arrayvec::ArrayVec;

use super::envelope::DashEnvelope;
use super::keying::{DashKeying, is_hollow};
use super::spaces;
use super::train::{DashTrain, LONGEST_FLAW_SECONDS, quarter_seconds};
use crate::detect::narrow::baseband::Baseband;
use crate::detect::narrow::companions::{KeyedSpectrum, keyed_power_beside};
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::veto::{Veto, require};
use crate::dsp::statistics::{mean, surprise_nats};
use crate::spec::DASH_COUNT;

/// What drift and fading may spread into the neighbouring bins. Morse spreads twice as much.
const GREATEST_SHOULDERS: f32 = 0.25;
/// Fast Morse from a heavy fist has less than that, so an alarm begins only at this share of it.
/// Rougher dashes are the wide ear's.
const FIRST_IMPURITY: f32 = 0.55;
/// A modulated carrier heard on a sideband receiver has a line on each side, 6 dB down, and a
/// receiver's passband may favour a harmonic, so only a far louder signal speaks against the tone.
const LOUDEST_COMPANION: f32 = 4.0;
/// A burst of data has more power beside a line than in it. A tone full of hum has half as much.
const GREATEST_POWER_BESIDE: f32 = 0.3;

/// A further dash is looked for in only a few places, and may have faded by 15 dB.
const FOLLOWING_NATS: f32 = 7.0;
const FADED_POWER_SHARE: f32 = 0.03;
const FOLLOWING_IMPURITY: f32 = 1.6;
/// The Morse that follows an alarm has a third of a dash's power, so a dash below this must be purer.
const FULL_POWER_SHARE: f32 = 0.6;
const FADED_IMPURITY: f32 = 0.8;

pub(super) fn judge(
    audio: &RecentAudio,
    baseband: &Baseband,
    envelope: &DashEnvelope,
    train: &DashTrain,
) -> Result<(), Veto> {
    let power = baseband.pooled_power(quarter_seconds(train.dashes()));
    DashKeying {
        baseband,
        envelope,
        train,
        power,
    }
    .judge()?;

    require(
        impurity(baseband, train.dashes()) < FIRST_IMPURITY,
        Veto::Impure,
    )?;

    require(!envelope.is_morse(train), Veto::WrongRhythm)?;

    for space in train.spaces() {
        spaces::judge(audio, baseband, power, space)?;
    }
    let hz = baseband.pitch().hz_at(train.span().centre());
    stands_alone(audio, train, hz, power)
}

/// An alarm that has been recognized needs far less evidence to go on, until it is complete.
pub(super) fn is_another_dash(
    baseband: &Baseband,
    dash: Span,
    usual_power: f32,
    is_complete: bool,
) -> bool {
    let pieces = dash.trimmed(0.1).pieces(0.5);
    let energy = mean(pieces.clone().map(|piece| baseband.read(piece).energy()));
    let power_share = baseband.pooled_power(pieces.clone()) / usual_power;
    let greatest_impurity = if power_share > FULL_POWER_SHARE {
        FOLLOWING_IMPURITY
    } else if power_share > FADED_POWER_SHARE && !is_complete {
        FADED_IMPURITY
    } else {
        return false;
    };
    surprise_nats(energy.max(1.0), pieces.count()) > FOLLOWING_NATS
        && !is_hollow(baseband, &[dash])
        && impurity(baseband, &[dash]) < greatest_impurity
}

/// The energy just beside the pitch, as a share of what a pure tone and the noise may put there.
fn impurity(baseband: &Baseband, dashes: &[Span]) -> f32 {
    let profiles: ArrayVec<_, { DASH_COUNT * 26 }> = quarter_seconds(dashes)
        .map(|piece| baseband.profile(piece))
        .collect();
    let tone = mean(profiles.iter().map(|profile| profile.tone)) - 1.0;
    // Another station that crosses the pitch may spoil a few pieces.
    let cap = 2.0 * tone + 8.0;
    let shoulders = mean(profiles.iter().map(|profile| profile.shoulders.min(cap)));
    let from_noise = 3.0 / (profiles.len() as f32).sqrt();
    shoulders / (GREATEST_SHOULDERS * tone.max(0.0) + from_noise)
}

/// What else follows the key shows whether the tone is only a part of some other signal.
fn stands_alone(audio: &RecentAudio, train: &DashTrain, hz: f64, power: f32) -> Result<(), Veto> {
    // A short space empties no frame of the spectrogram.
    if train
        .spaces()
        .any(|space| space.seconds() < LONGEST_FLAW_SECONDS)
    {
        return Ok(());
    }
    let closed = |dash: &Span| {
        (
            dash.core(0.7),
            Span::new(dash.end + 0.14, dash.end + LONGEST_FLAW_SECONDS),
        )
    };
    let keyed = KeyedSpectrum::measure(&audio.spectrogram, train.dashes().iter().map(closed));
    let companion = keyed
        .strongest_line_besides(&[hz])
        .max(keyed.strongest_band_besides(hz));
    require(
        companion < LOUDEST_COMPANION * power,
        Veto::PartOfSomethingElse,
    )?;

    let cycles = train.dashes().iter().zip(train.spaces());
    let cycles = cycles.map(|(dash, space)| (dash.core(0.9), space.trimmed(0.12)));
    let beside = keyed_power_beside(&audio.spectrogram, cycles, hz);
    require(beside < GREATEST_POWER_BESIDE * power, Veto::Impure)
}
