//! Which type, byte order and alignment make audio of some bytes.
//!
//! Audio is quiet, or has a quiet floor to its spectrum. Read in the wrong way, it is nearly noise at full scale.

use std::iter;

use super::measures::{is_clipped, is_made_up, level, rms};
use crate::audio::file::pcm::Encoding::{self, *};

const INTEGERS: [Encoding; 8] = [U8, S8, S16Le, S16Be, S24Le, S24Be, S32Le, S32Be];
/// The high half of a 64-bit float may pass for one of 32 bits, so those come second.
const FLOATS: [[Encoding; 2]; 2] = [[F64Le, F64Be], [F32Le, F32Be]];
/// Random bytes have a level of 0.58 of full scale.
const NOISE_LEVEL: f64 = 0.5;
const UNQUESTIONED_LEVEL: f64 = 0.05;
/// Low bytes that are taken for high ones are at least this loud, with three silent channels beside them.
const LEAST_WRAPPED_RMS: f32 = 0.25;
/// What rounding leaves of a constant.
const DEAD_LEVEL: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct RawReading {
    pub(super) encoding: Encoding,
    /// The bytes before the first whole sample.
    pub(super) offset: usize,
}

/// The readings that fit, if the stated one does not. There may be none, or two that the bytes
/// cannot tell apart.
pub(super) fn better_readings(
    bytes: &[u8],
    encoding: Encoding,
    channel_count: usize,
) -> Option<Vec<RawReading>> {
    let stated = RawReading::aligned(encoding);
    let stated_level = if stated.is_float() {
        // Some programs give floats the scale of integers.
        if stated.share_within(bytes, 1e-12, 5e9) > 0.9 {
            return None;
        }
        f64::INFINITY
    } else if stated.holds_two_samples(bytes) {
        NOISE_LEVEL
    } else {
        let samples = stated.samples(bytes);
        if is_made_up(&samples) {
            return None;
        }
        let channel = |place| level(samples.iter().skip(place).step_by(channel_count));
        let live = (0..channel_count)
            .map(channel)
            .filter(|&it| it > DEAD_LEVEL);
        live.min_by(f64::total_cmp)
            .filter(|&it| it > UNQUESTIONED_LEVEL)?
    };
    // Floats of 32 bits look like tiny ones of 64.
    let least = |it: &RawReading| match it.encoding {
        F64Le | F64Be => 1e-7,
        _ => 1e-12,
    };
    let is_in_range = |it: &RawReading| it.share_within(bytes, least(it), 1.5) > 0.9;
    let floats = FLOATS
        .iter()
        .map(|pair| best(bytes, readings(pair).filter(is_in_range), f64::INFINITY));
    let integers =
        iter::once_with(|| best(bytes, readings(&INTEGERS), stated_level.min(1.0) / 2.0));
    let found = floats.chain(integers).find(|found| !found.is_empty());
    found.or((stated_level > NOISE_LEVEL).then(Vec::new))
}

/// Whether the bytes are noise as they stand, and audio of the same encoding from a later byte.
pub(super) fn is_out_of_step(bytes: &[u8], encoding: Encoding) -> bool {
    let stated = RawReading::aligned(encoding);
    let mut others = (1..encoding.bytes()).map(|offset| RawReading { encoding, offset });
    if stated.is_float() {
        let is_in_range = |it: RawReading| it.share_within(bytes, 1e-12, 5e9) > 0.9;
        return !is_in_range(stated) && others.any(is_in_range);
    }
    let samples = stated.samples(bytes);
    if rms(samples.iter().copied()) < LEAST_WRAPPED_RMS
        || is_made_up(&samples)
        || is_clipped(&samples)
    {
        return false;
    }
    let stated_level = level(samples.iter());
    stated_level > UNQUESTIONED_LEVEL && !best(bytes, others, stated_level / 1.5).is_empty()
}

fn readings(encodings: &[Encoding]) -> impl Iterator<Item = RawReading> {
    let at_each_offset = |encoding: Encoding| {
        (0..encoding.bytes()).map(move |offset| RawReading { encoding, offset })
    };
    encodings.iter().copied().flat_map(at_each_offset)
}

/// The quietest readings under `limit`. Wider samples can hold narrower ones whole, so the
/// narrowest that come within 3 dB win.
fn best(bytes: &[u8], readings: impl Iterator<Item = RawReading>, limit: f64) -> Vec<RawReading> {
    let measure = |reading: RawReading| {
        let samples = reading.samples(bytes);
        // Samples whose unused low bytes are taken for the high ones are quiet, but all positive.
        let has_both_signs =
            samples.iter().any(|&it| it < 0.0) && samples.iter().any(|&it| it > 0.0);
        // Floats have no full scale, so theirs is set by their own size.
        let scale = reading.is_float().then(|| rms(samples.iter().copied()));
        has_both_signs.then(|| {
            (
                reading,
                level(samples.iter()) / scale.map_or(1.0, f64::from),
            )
        })
    };
    let fits =
        |(reading, level): &(RawReading, f64)| *level < limit && !reading.holds_two_samples(bytes);
    let mut found = Vec::from_iter(readings.filter_map(measure).filter(fits));
    let keep_within = |found: &mut Vec<(RawReading, f64)>, ratio: f64| {
        let lowest = found.iter().map(|it| it.1).fold(f64::INFINITY, f64::min);
        found.retain(|it| it.1 <= ratio * lowest);
    };
    keep_within(&mut found, 1.42);
    let narrowest = found.iter().map(|it| it.0.encoding.bytes()).min();
    found.retain(|it| Some(it.0.encoding.bytes()) == narrowest);
    keep_within(&mut found, 1.05);
    found.sort_by_key(|it| it.0.offset);
    found.into_iter().map(|it| it.0).take(2).collect()
}

impl RawReading {
    pub(super) fn aligned(encoding: Encoding) -> Self {
        Self {
            encoding,
            offset: 0,
        }
    }

    pub(super) fn samples(self, bytes: &[u8]) -> Vec<f32> {
        let mut samples = Vec::new();
        self.encoding.convert(&bytes[self.offset..], &mut samples);
        samples
    }

    fn is_float(self) -> bool {
        FLOATS.as_flattened().contains(&self.encoding)
    }

    /// Of the samples whose bytes are not all zero.
    fn share_within(self, bytes: &[u8], least: f32, most: f32) -> f64 {
        let words = bytes[self.offset..].chunks_exact(self.encoding.bytes());
        let filled = words.filter(|word| word.iter().any(|&byte| byte != 0));
        let sizes = self.samples(bytes).into_iter().map(f32::abs);
        sizes.filter(|size| (least..=most).contains(size)).count() as f64 / filled.count() as f64
    }

    /// Pairs of narrower samples pass for audio too. But among all the values that real samples
    /// take, away from zero, the low halves are either unused or spread evenly.
    fn holds_two_samples(self, bytes: &[u8]) -> bool {
        let (encoding, high) = match self.encoding {
            S16Le => (S8, 1),
            S16Be => (S8, 0),
            S32Le => (S16Le, 1),
            S32Be => (S16Be, 0),
            _ => return false,
        };
        let step = 0.5f32.powi(8 * encoding.bytes() as i32 - 1);
        let halves = Self { encoding, ..self }.samples(bytes);
        let pairs = halves.as_chunks::<2>().0.iter();
        let loud = pairs.filter(|pair| pair[high].abs() > 2.0 * step);
        let mut values = Vec::from_iter(loud.map(|pair| pair.map(f32::to_bits)));
        values.sort_unstable();
        values.dedup();
        let lows = values.iter().map(|pair| f32::from_bits(pair[1 - high]));
        // Audio that was once 8-bit or mu-law has no more values than this.
        lows.len() > 256 && (step..0.45).contains(&rms(lows))
    }
}
