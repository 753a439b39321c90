//! Tells a space from the other things that interrupt a tone: a jump in phase, a dip in gain, a
//! dropout, a crash.

use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::LazyLock;

use rustfft::num_complex::Complex32;

use super::train::LONGEST_FLAW_SECONDS;
use crate::detect::history::RATE_HZ;
use crate::detect::limits::SPACE_SECONDS;
use crate::detect::narrow::baseband::Baseband;
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::veto::{Veto, require};
use crate::dsp::hann;
use crate::dsp::statistics::{mean, median, quantile};

/// The baseband times longer gaps well enough.
const BRIEF_GAP_SECONDS: f64 = 0.03;
/// A brief gap is timed in slices of 4 ms, and the noise is probed in 16 ms.
const SLICE_SAMPLES: usize = 32;
const PROBE_SAMPLES: usize = 128;
const PROBES_HZ: [f64; 9] = [
    420.0, 690.0, 960.0, 1230.0, 1500.0, 1770.0, 2040.0, 2310.0, 2580.0,
];
/// Noise this far below the tone (-65 dB in one probe) is a clean signal's, and says nothing.
const CLEAN_NOISE_SHARE: f32 = 3e-7;

/// It takes about this long to measure the noise.
const DIP_SECONDS: f64 = 0.06;
/// Gain control has acted when the noise is at this share of its usual power. Less is a dropout.
const DIPPED_GAIN: Range<f32> = 1e-5..0.45;
/// It explains a space if it acts in this share of it, and hides this share of the tone's power.
const DIPPED_SHARE: f32 = 0.3;
/// A dropout leaves less than this share of the noise, and a crash multiplies it by more than this.
const DROPOUT_SHARE: f32 = 0.03;
const CRASH_RATIO: f32 = 2.0;

static WINDOW: LazyLock<[f32; PROBE_SAMPLES]> =
    LazyLock::new(|| std::array::from_fn(|n| hann(n, PROBE_SAMPLES)));

/// Whether a gap lasts as long as a space must. A jump in phase makes a shorter one.
pub(super) fn is_long_enough(audio: &RecentAudio, hz: f64, gap: Span) -> bool {
    if gap.seconds() > BRIEF_GAP_SECONDS {
        return true;
    }
    let step_seconds = 0.0005;
    let slices = Span::around(gap.centre(), 3.0 * BRIEF_GAP_SECONDS).pieces(step_seconds);
    let powers =
        slices.map(|slice| power_at(&audio.history.around::<SLICE_SAMPLES>(slice.centre()), hz));
    let half_amplitude = median(powers.clone()) / 4.0;
    powers.filter(|&power| power < half_amplitude).count() as f64 * step_seconds
        > *SPACE_SECONDS.start()
}

/// The tone, of this `power`, must have stopped in the space while the rest of the band went on.
pub(super) fn judge(
    audio: &RecentAudio,
    baseband: &Baseband,
    power: f32,
    space: Span,
) -> Result<(), Veto> {
    let hz = baseband.pitch().hz_at(space.centre());
    // The lower third of noise powers ends at 0.4 of their mean, and static does not reach it.
    let before = Span::new(space.start - 2.0, space.start - 0.1);
    let usual_probes = probes_hz(hz)
        .map(|hz| quantile(probe(audio, hz, before), 0.33).max(f32::MIN_POSITIVE) / 0.4);
    let usual_probe = median(usual_probes);
    if usual_probe < CLEAN_NOISE_SHARE * power {
        return Ok(());
    }
    require(
        !is_gain_dip(audio, baseband, power, space, usual_probes),
        Veto::NotKeyed,
    )?;
    require(
        space.seconds() >= LONGEST_FLAW_SECONDS
            || !is_disturbance(audio, power, space, usual_probe),
        Veto::NotKeyed,
    )
}

/// Gain control turns the noise down with the tone, which is still there when that is undone.
fn is_gain_dip(
    audio: &RecentAudio,
    baseband: &Baseband,
    power: f32,
    space: Span,
    usual_probes: [f32; PROBES_HZ.len()],
) -> bool {
    if space.seconds() < DIP_SECONDS * 0.7 {
        return false;
    }
    let probes = probes_hz(baseband.pitch().hz_at(space.centre()));
    let pieces = space.pieces(DIP_SECONDS);
    let restored_powers = pieces.clone().filter_map(|piece| {
        let gains = probes.iter().zip(usual_probes);
        let gain = median(gains.map(|(&hz, usual)| mean(probe(audio, hz, piece)) / usual));
        let reading = baseband.read(piece);
        let restored = reading.mean.norm_sqr() / gain - reading.noise;
        DIPPED_GAIN
            .contains(&gain)
            .then_some(restored.min(2.0 * (power + reading.noise)))
    });
    restored_powers.clone().count() as f32 >= DIPPED_SHARE * pieces.count() as f32
        && mean(restored_powers) > DIPPED_SHARE * power
}

/// A dropout takes the noise away too, and a crash adds to it.
fn is_disturbance(audio: &RecentAudio, power: f32, space: Span, usual_probe: f32) -> bool {
    let loudness = |span: Span| {
        let slices = span
            .pieces(0.002)
            .map(|slice| audio.history.around::<SLICE_SAMPLES>(slice.centre()));
        slices.map(|samples| {
            let offset = mean(samples);
            mean(samples.map(|sample| (sample - offset).powi(2)))
        })
    };
    // White noise of this variance gives a probe its power.
    let noise = usual_probe * PROBE_SAMPLES as f32 / 6.0;
    let around = Span::new(space.start - 0.3, space.start - 0.1);
    let others = (median(loudness(around)) - power / 2.0).max(noise);
    let nearby = space.trimmed(-0.008);
    let emptiest = quantile(loudness(nearby), 0.0);
    let inside = space.trimmed(0.008);
    let burst = if space.seconds() > BRIEF_GAP_SECONDS {
        mean(loudness(inside))
    } else {
        emptiest
    };
    emptiest < DROPOUT_SHARE * noise || burst > CRASH_RATIO * others + 0.02 * power
}

/// Frequencies across the band. One that would lie too near the tone is moved aside.
fn probes_hz(tone_hz: f64) -> [f64; 9] {
    PROBES_HZ.map(|hz| {
        if (hz - tone_hz).abs() < 250.0 {
            hz + 675f64.copysign(1500.0 - hz)
        } else {
            hz
        }
    })
}

fn probe(audio: &RecentAudio, hz: f64, span: Span) -> impl Iterator<Item = f32> {
    span.pieces(PROBE_SAMPLES as f64 / RATE_HZ)
        .map(move |piece| power_at(&audio.history.around::<PROBE_SAMPLES>(piece.centre()), hz))
}

/// A tone's amplitude squared in some Hann-windowed samples.
fn power_at<const N: usize>(samples: &[f32; N], hz: f64) -> f32 {
    let turn = Complex32::cis(TAU * (hz / RATE_HZ) as f32);
    let weights = WINDOW
        .iter()
        .skip(PROBE_SAMPLES / N / 2)
        .step_by(PROBE_SAMPLES / N);
    let sum = samples
        .iter()
        .zip(weights)
        .fold(Complex32::ZERO, |sum, (sample, weight)| {
            sum * turn + sample * weight
        });
    (sum * (4.0 / N as f32)).norm_sqr()
}
