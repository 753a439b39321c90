//! Silences clicks, before a narrow filter can spread each over a whole bit.

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use crate::dsp::{LANES, sum_each, vectorized};

/// Two milliseconds.
const BLOCK: usize = LANES;
/// A click is this many times as powerful as the audio on both sides of it. Anything longer than
/// a click, such as a neighbour's Morse, is left alone: the signal is still there beneath it.
const CLICK_OVER_SIDES: f32 = 5.0;
/// The sides are this many blocks long, and begin this far away: near enough that a lone bit,
/// with the other tone faded, is not a click.
const SIDE_BLOCKS: usize = 3;
const SIDE_DISTANCE: usize = 2;

/// The blocks that the sides reach beyond the first and the last.
const MARGIN: usize = SIDE_DISTANCE + SIDE_BLOCKS - 1;

/// Takes a multiple of 256 samples.
pub(super) fn blank_clicks(samples: &mut [f32]) {
    vectorized!(blank(samples.as_chunks_mut().0));
}

#[simd]
fn blank<S: Simd>(simd: S, blocks: &mut [[f32; BLOCK]]) {
    let mut powers = vec![0.0; MARGIN + blocks.len() + MARGIN];
    let batches = blocks.as_chunks::<LANES>().0.iter();
    for (batch, powers) in batches.zip(powers[MARGIN..].as_chunks_mut().0) {
        let mut squares = [f32x16::splat(simd, 0.0); LANES];
        for (square, block) in squares.iter_mut().zip(batch) {
            *square = f32x16::load_array_ref(simd, block);
            *square *= *square;
        }
        sum_each(squares).store_array(powers);
    }
    let side = |first: usize| powers[first..][..blocks.len() + SIDE_BLOCKS - 1].array_windows();
    let sides = side(0).zip(side(MARGIN + SIDE_DISTANCE));
    let gain = |((before, after), &power): ((&[f32; SIDE_BLOCKS], &[f32; SIDE_BLOCKS]), &f32)| {
        let usual = f32::max(before.iter().sum(), after.iter().sum()) / SIDE_BLOCKS as f32;
        if power > CLICK_OVER_SIDES * usual {
            usual / power
        } else {
            1.0
        }
    };
    let mut gains = vec![0.0; blocks.len()];
    for (slot, around) in gains.iter_mut().zip(sides.zip(&powers[MARGIN..])) {
        *slot = gain(around);
    }
    for (block, gain) in blocks.iter_mut().zip(gains) {
        (f32x16::load_array_ref(simd, block) * gain).store_array(block);
    }
}
