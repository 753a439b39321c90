//! A transmitter's speech processor, which brings every syllable near to full power.

use crate::dsp::{WORKING_RATE_HZ, statistics::mean};

/// Levels are judged over 10 ms.
const BLOCK: usize = WORKING_RATE_HZ as usize / 100;
/// The most that a soft sound is raised: 18 dB. What is softer still is a pause.
const MOST_GAIN: f32 = 8.0;
/// Peaks are clipped at this many times a syllable's RMS. A sine's are at 1.4, and a vowel's near 4.
const CLIPPING_LEVEL: f32 = 2.0;
/// A voice loses 6 dB an octave, and the consonants lie high. This gives it back from 700 Hz up.
const PRE_EMPHASIS: f32 = 0.6;

/// Gives the speech, between its pauses, the mean power of a full-scale tone. An SNR then means the
/// same for both. Its peaks pass full scale.
pub(super) fn compress(speech: &[f32]) -> Vec<f32> {
    let emphasized = |[before, now]: &[f32; 2]| now - PRE_EMPHASIS * before;
    let mut samples = Vec::from_iter([&[0.0], speech].concat().array_windows().map(emphasized));

    let levels = Vec::from_iter(samples.chunks(BLOCK).map(|block| mean_power(block).sqrt()));
    let pause_level = levels.iter().copied().fold(f32::MIN_POSITIVE, f32::max) / MOST_GAIN;
    level_blocks(&mut samples, BLOCK, &levels, pause_level);
    for sample in &mut samples {
        *sample = sample.clamp(-CLIPPING_LEVEL, CLIPPING_LEVEL);
    }

    let spoken = samples.chunks(BLOCK).zip(&levels);
    let spoken = spoken.filter(|&(_, &level)| level > pause_level / 2.0);
    let powers = spoken.map(|(block, _)| mean_power(block));
    let gain = (0.5 / mean(powers).max(f32::MIN_POSITIVE)).sqrt();
    samples.iter_mut().for_each(|sample| *sample *= gain);
    samples
}

/// Divides each block by its level, or by `least` if that is more. The gain at each boundary suits
/// the blocks on both sides, and slides in between.
pub(super) fn level_blocks(samples: &mut [f32], length: usize, levels: &[f32], least: f32) {
    let gain = |boundary: usize| {
        let sides = &levels[boundary.saturating_sub(1)..levels.len().min(boundary + 1)];
        1.0 / sides.iter().copied().fold(least, f32::max)
    };
    for (index, block) in samples.chunks_mut(length).enumerate() {
        let (from, to) = (gain(index), gain(index + 1));
        for (at, sample) in block.iter_mut().enumerate() {
            *sample *= from + (to - from) * at as f32 / length as f32;
        }
    }
}

pub(crate) fn mean_power(samples: &[f32]) -> f32 {
    mean(samples.iter().map(|&sample| f64::from(sample).powi(2))) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_soft_syllable_gets_the_power_of_a_loud_one_and_a_pause_does_not() {
        let syllable = |amplitude: f32| (0..2000u16).map(move |n| amplitude * f32::from(n).sin());
        let speech = Vec::from_iter([0.9, 0.2, 0.001].into_iter().flat_map(syllable));
        let powers = Vec::from_iter(compress(&speech).chunks(2000).map(mean_power));
        let is_full = |power: &f32| (power - 0.5).abs() < 0.05;
        assert!(powers[..2].iter().all(is_full), "{powers:?}");
        assert!(powers[2] < 0.001, "{powers:?}");
    }
}
