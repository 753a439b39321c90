//! Turns uncompressed samples into floats.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use crate::audio::format::Format;
use crate::dsp::{FrontEnd, clean, vectorized};

/// So many floats stay in the fastest cache until the front end has read them.
const PIECE_SAMPLES: usize = 4096;

/// How one sample is stored. `Le` is little-endian and `Be` big-endian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are ALSA's and ffmpeg's")]
pub enum Encoding {
    U8,
    S8,
    S16Le,
    S16Be,
    S24Le,
    S24Be,
    /// The low three bytes of four, as ALSA records them.
    S24In32Le,
    S32Le,
    S32Be,
    F32Le,
    F32Be,
    F64Le,
    F64Be,
    MuLaw,
    ALaw,
}

impl Encoding {
    pub(super) fn signed(bytes: usize, big_endian: bool) -> Option<Self> {
        let (little, big) = match bytes {
            1 => (Self::S8, Self::S8),
            2 => (Self::S16Le, Self::S16Be),
            3 => (Self::S24Le, Self::S24Be),
            4 => (Self::S32Le, Self::S32Be),
            _ => return None,
        };
        Some(if big_endian { big } else { little })
    }

    pub(super) fn float(bytes: usize, big_endian: bool) -> Option<Self> {
        let (little, big) = match bytes {
            4 => (Self::F32Le, Self::F32Be),
            8 => (Self::F64Le, Self::F64Be),
            _ => return None,
        };
        Some(if big_endian { big } else { little })
    }

    /// As ALSA and ffmpeg write it.
    pub(super) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(super) fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::S8 | Self::MuLaw | Self::ALaw => 1,
            Self::S16Le | Self::S16Be => 2,
            Self::S24Le | Self::S24Be => 3,
            Self::S24In32Le | Self::S32Le | Self::S32Be | Self::F32Le | Self::F32Be => 4,
            Self::F64Le | Self::F64Be => 8,
        }
    }

    /// The most bytes to convert next. Pieces end where the front end's blocks do, which saves it
    /// copying them.
    pub(super) fn piece_bytes(self, format: Format, frames_read: u64) -> usize {
        let block = FrontEnd::block_length(format.rate_hz);
        let piece = block * (PIECE_SAMPLES / (block * format.channel_count)).max(1);
        let frames = piece - (frames_read % block as u64) as usize;
        frames * format.channel_count * self.bytes()
    }

    /// Replaces `samples` with the whole samples in `bytes`, full scale being 1.
    pub(super) fn convert(self, bytes: &[u8], samples: &mut Vec<f32>) {
        samples.resize(bytes.len() / self.bytes(), 0.0);
        vectorized!(convert(self, bytes, samples));
    }
}

#[simd]
fn convert<S: Simd>(_: S, encoding: Encoding, from: &[u8], to: &mut [f32]) {
    use Encoding::*;
    match encoding {
        U8 => each(from, to, |[a]| (f32::from(a) - 128.0) / 128.0),
        S8 => each(from, to, |[a]| f32::from(a as i8) / 128.0),
        S16Le => each(from, to, |b| from_i16(i16::from_le_bytes(b))),
        S16Be => each(from, to, |b| from_i16(i16::from_be_bytes(b))),
        S24Le => each(from, to, |[a, b, c]| {
            from_i32(i32::from_le_bytes([0, a, b, c]))
        }),
        S24Be => each(from, to, |[a, b, c]| {
            from_i32(i32::from_be_bytes([a, b, c, 0]))
        }),
        S24In32Le => each(from, to, |b| from_i32(i32::from_le_bytes(b) << 8)),
        S32Le => each(from, to, |b| from_i32(i32::from_le_bytes(b))),
        S32Be => each(from, to, |b| from_i32(i32::from_be_bytes(b))),
        F32Le => each(from, to, |b| clean(f32::from_le_bytes(b))),
        F32Be => each(from, to, |b| clean(f32::from_be_bytes(b))),
        F64Le => each(from, to, |b| clean(f64::from_le_bytes(b) as f32)),
        F64Be => each(from, to, |b| clean(f64::from_be_bytes(b) as f32)),
        MuLaw => each(from, to, |[code]| from_mu_law(code)),
        ALaw => each(from, to, |[code]| from_a_law(code)),
    }
}

/// Always inlined, so that the loop is compiled for each of its caller's instruction sets.
#[inline(always)]
fn each<const N: usize>(from: &[u8], to: &mut [f32], decode: impl Fn([u8; N]) -> f32) {
    for (sample, bytes) in to.iter_mut().zip(from.as_chunks().0) {
        *sample = decode(*bytes);
    }
}

#[inline]
fn from_i16(sample: i16) -> f32 {
    f32::from(sample) / 32_768.0
}

#[inline]
fn from_i32(sample: i32) -> f32 {
    sample as f32 / 2_147_483_648.0
}

/// ITU-T G.711: a sign, a three-bit segment and a four-bit step, all inverted.
#[inline]
fn from_mu_law(code: u8) -> f32 {
    let (segment, step) = (!code >> 4 & 7, i16::from(!code & 15));
    let magnitude = ((8 * step + 132) << segment) - 132;
    from_i16(if code < 0x80 { -magnitude } else { magnitude })
}

/// ITU-T G.711: as mu-law, with every other bit inverted and a linear first segment.
#[inline]
fn from_a_law(code: u8) -> f32 {
    let (segment, step) = ((code ^ 0x55) >> 4 & 7, i16::from((code ^ 0x55) & 15));
    let magnitude = match segment {
        0 => 16 * step + 8,
        _ => (16 * step + 264) << (segment - 1),
    };
    from_i16(if code < 0x80 { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;
    use super::*;

    fn converted(encoding: Encoding, bytes: &[u8]) -> Vec<f32> {
        let mut samples = Vec::new();
        encoding.convert(bytes, &mut samples);
        samples
    }

    /// One sample, by arithmetic on its bytes, most significant first.
    fn plain(encoding: Encoding, bytes: &[u8]) -> f32 {
        let mut bytes = bytes.to_vec();
        if matches!(encoding, S16Le | S24Le | S24In32Le | S32Le | F32Le | F64Le) {
            bytes.reverse();
        }
        if encoding == S24In32Le {
            bytes.remove(0);
        }
        let word = bytes.iter().fold(0, |word, &b| word << 8 | u64::from(b));
        let share = word as f64 / 2f64.powi(8 * bytes.len() as i32 - 1);
        match encoding {
            F32Le | F32Be => clean(f32::from_bits(word as u32)),
            F64Le | F64Be => clean(f64::from_bits(word) as f32),
            U8 => (share - 1.0) as f32,
            _ if share >= 1.0 => (share - 2.0) as f32,
            _ => share as f32,
        }
    }

    #[test]
    fn the_vector_kernels_match_plain_arithmetic_at_every_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let integers = [U8, S8, S16Le, S16Be, S24Le, S24Be, S24In32Le, S32Le, S32Be];
        for encoding in integers.into_iter().chain([F32Le, F32Be, F64Le, F64Be]) {
            for length in (0..300).chain([10_000]) {
                let bytes: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
                let samples = bytes.chunks_exact(encoding.bytes());
                let expected: Vec<f32> = samples.map(|b| plain(encoding, b)).collect();
                assert_eq!(converted(encoding, &bytes), expected, "{encoding:?}");
            }
        }
    }

    #[test]
    fn g711_codes_have_their_extreme_values() {
        let mu_law = [-32124, 32124, 0].map(from_i16);
        assert_eq!(converted(MuLaw, &[0x00, 0x80, 0xff]), mu_law);
        let a_law = [-32256, 32256, -8, 8].map(from_i16);
        assert_eq!(converted(ALaw, &[0x2a, 0xaa, 0x55, 0xd5]), a_law);
    }

    #[test]
    fn floats_that_are_not_audio_become_silence() {
        let floats = [f32::NAN, f32::INFINITY, -1e30, 1e-40, -0.5, 32767.0];
        let bytes = floats.map(f32::to_le_bytes).concat();
        assert_eq!(
            converted(F32Le, &bytes),
            [0.0, 0.0, 0.0, 0.0, -0.5, 32767.0]
        );
    }
}
