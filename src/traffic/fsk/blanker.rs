//! Silences clicks, before a narrow filter can spread each over a whole bit.

/// Two milliseconds.
const BLOCK: usize = 16;
/// A click is this many times as powerful as the audio on both sides of it. Anything longer than
/// a click, such as a neighbour's Morse, is left alone: the signal is still there beneath it.
const CLICK_OVER_SIDES: f32 = 5.0;
/// The sides are this many blocks long, and begin this far away: near enough that a lone bit,
/// with the other tone faded, is not a click.
const SIDE_BLOCKS: usize = 3;
const SIDE_DISTANCE: usize = 2;

pub(super) fn blank_clicks(samples: &mut [f32]) {
    let (blocks, _) = samples.as_chunks_mut::<BLOCK>();
    let power = |block: &[f32; BLOCK]| block.iter().map(|sample| sample * sample).sum();
    let powers: Vec<f32> = blocks.iter().map(power).collect();
    let sides: Vec<f32> = powers
        .windows(SIDE_BLOCKS)
        .map(|side| side.iter().sum::<f32>() / SIDE_BLOCKS as f32)
        .collect();
    for (index, (block, power)) in blocks.iter_mut().zip(powers).enumerate() {
        let side = |start: usize| sides.get(start).copied().unwrap_or(0.0);
        let before = side(index.wrapping_sub(SIDE_DISTANCE + SIDE_BLOCKS - 1));
        let usual = before.max(side(index + SIDE_DISTANCE));
        if power > CLICK_OVER_SIDES * usual {
            *block = block.map(|sample| sample * (usual / power));
        }
    }
}
