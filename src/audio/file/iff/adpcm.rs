//! The four-bit codings of WAV, which come in blocks that each start afresh.
//!
//! Symphonia's decoders take two channels at most, and their arithmetic overflows on damage.

use crate::audio::file::error::Problem;
use crate::audio::file::flaws::Flaws;
use crate::audio::format::Format;

#[rustfmt::skip]
const IMA_STEPS: [i32; 89] = [
    7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73,
    80, 88, 97, 107, 118, 130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494,
    544, 598, 658, 724, 796, 876, 963, 1060, 1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499,
    2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484, 7132, 7845, 8630, 9493, 10442,
    11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
/// How a code's magnitude moves the place in the table of steps.
const IMA_MOVES: [isize; 8] = [-1, -1, -1, -1, 2, 4, 6, 8];

/// The weights of the last two samples, in 256ths.
#[rustfmt::skip]
const MS_PREDICTORS: [[i32; 2]; 7] =
    [[256, 0], [512, -256], [0, 0], [192, 64], [240, 0], [460, -208], [392, -232]];
/// How a code's magnitude scales the step, in 256ths.
const MS_SCALES: [i32; 9] = [230, 230, 230, 230, 307, 409, 512, 614, 768];
/// Only damage asks for a larger step than the whole range of a sample.
const MS_LARGEST_STEP: i32 = 1 << 16;

#[derive(Clone, Copy)]
pub(super) enum Variant {
    Ima,
    Microsoft,
}

pub(super) struct Adpcm {
    variant: Variant,
    format: Format,
    pub(super) block_bytes: usize,
    block_frames: usize,
}

impl Adpcm {
    pub(super) fn new(
        variant: Variant,
        format: Format,
        block_bytes: usize,
    ) -> Result<Self, Problem> {
        let per_channel = block_bytes / format.channel_count;
        let block_frames = match variant {
            Variant::Ima => per_channel.checked_sub(4).map(|coded| 1 + coded / 4 * 8),
            Variant::Microsoft => per_channel.checked_sub(7).map(|coded| 2 + coded * 2),
        };
        let too_small = || Problem::damaged(format!("its ADPCM blocks have {block_bytes} bytes"));
        Ok(Self {
            variant,
            format,
            block_bytes,
            block_frames: block_frames.ok_or_else(too_small)?,
        })
    }

    /// Replaces `frames` with the audio of whole blocks, which start at the frame of this number.
    pub(super) fn decode(
        &self,
        bytes: &[u8],
        frames: &mut Vec<f32>,
        first: u64,
        flaws: &mut Flaws,
    ) {
        let channel_count = self.format.channel_count;
        let block_samples = self.block_frames * channel_count;
        let seconds = |count: u64| count as f64 / f64::from(self.format.rate_hz);
        frames.clear();
        frames.resize(bytes.len() / self.block_bytes * block_samples, 0.0);

        let blocks = bytes
            .chunks(self.block_bytes)
            .zip(frames.chunks_mut(block_samples));
        for (index, (block, frames)) in blocks.enumerate() {
            let decoded = (0..channel_count).try_for_each(|channel| {
                let places = frames[channel..].iter_mut().step_by(channel_count);
                match self.variant {
                    Variant::Ima => fill(places, ima(block, channel, channel_count)?),
                    Variant::Microsoft => fill(places, microsoft(block, channel, channel_count)?),
                }
                Some(())
            });
            if decoded.is_none() {
                frames.fill(0.0);
                let start = first + (index * self.block_frames) as u64;
                flaws.note_damage(seconds(start), seconds(self.block_frames as u64));
            }
        }
    }
}

fn fill<'a>(places: impl Iterator<Item = &'a mut f32>, samples: impl Iterator<Item = i32>) {
    for (place, sample) in places.zip(samples) {
        *place = sample as f32 / 32_768.0;
    }
}

fn limited(sample: i32) -> i32 {
    sample.clamp(i16::MIN.into(), i16::MAX.into())
}

/// The channels take turns of four bytes. The first has a sample and a place in the table of steps,
/// and each of the others has eight codes, low half first.
fn ima(block: &[u8], channel: usize, channel_count: usize) -> Option<impl Iterator<Item = i32>> {
    let mut turns = block.as_chunks().0[channel..].iter().step_by(channel_count);
    let &[low, high, place, _] = turns.next()?;
    let first = i32::from(i16::from_le_bytes([low, high]));
    let mut place = usize::from(place);
    IMA_STEPS.get(place)?;

    let codes = turns.flatten().flat_map(|byte| [byte & 15, byte >> 4]);
    let rest = codes.scan(first, move |sample, code| {
        let step = IMA_STEPS[place];
        let part = |bit: u8| i32::from(code >> bit & 1) * (step >> (2 - bit));
        let change = (step >> 3) + part(0) + part(1) + part(2);
        *sample = limited(*sample + if code < 8 { change } else { -change });
        let moved = place.saturating_add_signed(IMA_MOVES[usize::from(code & 7)]);
        place = moved.min(IMA_STEPS.len() - 1);
        Some(*sample)
    });
    Some([first].into_iter().chain(rest))
}

/// A block lists each channel's predictor, step, second sample and first sample. Then the channels
/// take turns of one signed code, high half first.
fn microsoft(
    block: &[u8],
    channel: usize,
    channel_count: usize,
) -> Option<impl Iterator<Item = i32>> {
    let (opening, coded) = block.split_at(7 * channel_count);
    let weights = MS_PREDICTORS.get(usize::from(opening[channel]))?;
    let words = opening[channel_count..].as_chunks().0;
    let word = |list: usize| i32::from(i16::from_le_bytes(words[list * channel_count + channel]));
    let (mut step, second, first) = (word(0), word(1), word(2));

    let codes = coded
        .iter()
        .flat_map(|&byte| [byte as i8 >> 4, (byte << 4) as i8 >> 4]);
    let codes = codes.skip(channel).step_by(channel_count);
    let rest = codes.scan([second, first], move |last, code| {
        let predicted = (last[0] * weights[0] + last[1] * weights[1]) >> 8;
        *last = [limited(predicted + i32::from(code) * step), last[0]];
        let scale = MS_SCALES[usize::from(code.unsigned_abs())];
        step = ((scale * step) >> 8).clamp(16, MS_LARGEST_STEP);
        Some(last[0])
    });
    Some([first, second].into_iter().chain(rest))
}
