//! The tests that the tones are a signal of their own, and not a part of some other one.

use std::ops::Range;

use super::swings::swings;
use super::turns::Turns;
use crate::detect::narrow::companions::{
    KeyedSpectrum, other_bins, rise_beside, rise_elsewhere, staying_share,
};
use crate::detect::recent::RecentAudio;
use crate::detect::spectrogram::BIN_HZ;
use crate::detect::veto::{Veto, require};
use crate::dsp::statistics::greatest;

/// Each is a share of the stronger tone's power.
struct AllowedShares {
    /// What another line may have in the upper tone's turns, and in the others.
    companions: [f32; 2],
    /// What turns up elsewhere if a carrier has only moved.
    moved_shares: Range<f32>,
}

/// Harmonics stay under half of a tone's power. Far more than a whole tone's elsewhere is only noise.
const ALARM: AllowedShares = AllowedShares {
    companions: [0.5; 2],
    moved_shares: 0.3..4.0,
};
const WARNING: AllowedShares = AllowedShares {
    companions: [0.3, 0.03],
    moved_shares: 0.1..f32::INFINITY,
};

const MOVED_ERRORS: f32 = 2.2;
/// The share of its power that a line has at the far end of its swing, even after some fading.
const SWUNG_SHARE: f32 = 0.15;
/// A picture's strokes and a room's echoes scramble the phase of a line, which then only seems to
/// stop. Noise seldom leaves this share of the power around both tones of a faint alarm.
const GREATEST_STAYING_SHARE: f32 = 0.1;

/// Noise, speech and Morse seldom swing any bin by more standard errors than this.
const CHANCE_ERRORS: f32 = 4.0;
/// A line this near a tone is a second alarm, or the carrier of which the tone is a sideband.
const NEAR_HZ: f64 = 200.0;
/// A keyed line swings by half of its power. So a second alarm may be 7 dB the louder, while the
/// white of weather fax is 12 dB or more above its sidebands.
const GREATEST_NEAR_SWING: f32 = 2.5;
/// Harmonics sound with their tone, so only a line with a turn of its own swings between the turns.
const GREATEST_SWING_BETWEEN: f32 = 0.1;

/// `powers` are those of the two tones, or of the warning's one.
pub(super) fn judge(audio: &RecentAudio, turns: &Turns, powers: &[f32]) -> Result<(), Veto> {
    let (spectrogram, tones_hz) = (&audio.spectrogram, turns.tones_hz());
    let allowed = if powers.len() == 1 { WARNING } else { ALARM };
    let power = greatest(powers.iter().copied());

    let is_alone = |turn: usize| {
        let keyed = KeyedSpectrum::measure(spectrogram, turns.cycles(turn));
        keyed.strongest_line_besides(&tones_hz) < allowed.companions[turn] * power
    };
    require((0..2).all(is_alone), Veto::PartOfSomethingElse)?;

    // A carrier may stand beside one of the two tones.
    let stays = |tone: usize| {
        staying_share(spectrogram, turns.cycles(tone), tones_hz[tone]) > GREATEST_STAYING_SHARE
    };
    require(!(0..powers.len()).all(stays), Veto::NeverSilent)?;

    // A carrier that swings from side to side also leaves a narrow filter, but turns up beside it.
    let moves_aside = |tone: usize| {
        rise_beside(spectrogram, turns.cycles(tone), tones_hz[tone]) > SWUNG_SHARE * powers[tone]
    };
    require(!(0..powers.len()).any(moves_aside), Veto::NeverSilent)?;

    // Weather fax sends two lines a second, and its white is near the upper tone. But its one
    // carrier moves to other pitches when an alarm's upper tone would stop.
    let (rise, error) = rise_elsewhere(spectrogram, turns.cycles(0), &tones_hz);
    let moves_away = allowed.moved_shares.contains(&(rise / power)) && rise > MOVED_ERRORS * error;
    require(!moves_away, Veto::PartOfSomethingElse)?;

    let swings = swings(spectrogram, turns, power);
    for bin in other_bins(&tones_hz) {
        let (amplitude, chance) = (swings[bin].amplitude, CHANCE_ERRORS * swings[bin].error);
        let is_near = |hz: &f64| (bin as f64 * BIN_HZ - hz).abs() < NEAR_HZ;
        match tones_hz.iter().position(is_near) {
            Some(tone) => require(
                amplitude.norm() - chance < GREATEST_NEAR_SWING * powers[tone] / power,
                Veto::PartOfSomethingElse,
            )?,
            None => require(
                amplitude.im.abs() - chance < GREATEST_SWING_BETWEEN,
                Veto::PartOfSomethingElse,
            )?,
        }
    }
    Ok(())
}
