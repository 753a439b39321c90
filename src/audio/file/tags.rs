//! Recognizes the tags that programs put before and after audio.

use fearless_simd::Simd;
use fearless_simd_macros::simd;

use super::bytes::little_endian;
use crate::dsp::vectorized;

/// The longest tag or chunk that is believed, cover pictures included.
pub(super) const LONGEST_BYTES: u64 = 64 << 20;
/// Programs that write to a pipe state a length of about 2 or 4 GB.
pub(super) const SHORTEST_PLACEHOLDER: u64 = 0x7f00_0000;
/// An ID3v1 tag has this length, and only its place at the very end marks it as one.
pub(super) const ID3V1_BYTES: usize = 128;
/// How many bytes it takes to recognize any other tag.
pub(super) const SIGNATURE_BYTES: usize = 32;

/// The length of the tag that `bytes` start with. Each signature is long enough not to occur in
/// years of audio.
pub(super) fn length(bytes: &[u8]) -> Option<u64> {
    let field = |at| little_endian(bytes, at, 4);
    let length = match (bytes.get(..4)?, bytes.get(8..12)?) {
        (b"LIST", b"INFO" | b"adtl") | (b"id3 " | b"ID3 ", [b'I', b'D', b'3', _]) => 8 + field(4)?,
        // The 32-byte header of an APE tag is not counted in its length.
        (b"APET", _) if bytes.starts_with(b"APETAGEX") => 32 + field(12)?,
        // ID3v2's own signature is short, so the name of its first frame must follow.
        (_, [_, _, b'A'..=b'Z', b'A'..=b'Z']) => id3v2_length(bytes)?,
        _ => return None,
    };
    (length <= LONGEST_BYTES).then_some(length)
}

/// ID3v2 has ten bytes of header, with the length in four bytes of seven bits.
pub(super) fn id3v2_length(bytes: &[u8]) -> Option<u64> {
    let [b'I', b'D', b'3', 2..=4, 0, flags, size @ ..] = bytes.first_chunk::<10>()? else {
        return None;
    };
    let has_footer = flags & 0x10 != 0;
    (flags & 0x0f == 0 && size.is_ascii()).then(|| {
        let body = size.iter().fold(0, |sum, &b| sum << 7 | u64::from(b));
        body + if has_footer { 20 } else { 10 }
    })
}

/// Whether `rest`, which is all that is left of the input, is an ID3v1 tag.
pub(super) fn is_id3v1(rest: &[u8]) -> bool {
    rest.len() == ID3V1_BYTES && rest.starts_with(b"TAG")
}

pub(super) fn starts_wav(bytes: &[u8]) -> bool {
    matches!(bytes.get(..4), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64"))
        && bytes.get(8..12) == Some(b"WAVE")
}

pub(super) fn starts_aiff(bytes: &[u8]) -> bool {
    bytes.starts_with(b"FORM") && matches!(bytes.get(8..12), Some(b"AIFF" | b"AIFC"))
}

/// Whether a file of chunks starts here, as when several are piped in a row.
pub(super) fn starts_wav_or_aiff(bytes: &[u8]) -> bool {
    starts_wav(bytes) || starts_aiff(bytes)
}

/// Where the first tag, WAV header or AIFF header starts, among the first `count` bytes.
pub(super) fn find(bytes: &[u8], count: usize) -> Option<usize> {
    vectorized!(sift(bytes, count))
}

fn starts_tag_or_file(bytes: &[u8]) -> bool {
    length(bytes).is_some() || starts_wav_or_aiff(bytes)
}

/// Every byte of a pipe passes here, so spans are first sifted by three letters, without branches.
#[simd]
fn sift<S: Simd>(_: S, bytes: &[u8], count: usize) -> Option<usize> {
    const OPENINGS: [&[u8; 3]; 8] = [
        b"LIS", b"id3", b"ID3", b"APE", b"RIF", b"RF6", b"BW6", b"FOR",
    ];
    const SPAN: usize = 1024;
    for start in (0..count).step_by(SPAN) {
        let end = count.min(start + SPAN);
        let mut suspect = false;
        for [a, b, c] in bytes[start..bytes.len().min(end + 2)].array_windows() {
            for [x, y, z] in OPENINGS {
                suspect |= (a == x) & (b == y) & (c == z);
            }
        }
        if suspect && let Some(at) = (start..end).find(|&at| starts_tag_or_file(&bytes[at..])) {
            return Some(at);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sifting_finds_each_kind_of_tag_where_a_plain_search_does() {
        let tags: [&[u8]; 9] = [
            b"LIST\x04\0\0\0INFO",
            b"id3 \x20\0\0\0ID3\x03",
            b"ID3\x04\0\0\0\0\x01\0TIT2",
            b"APETAGEX\xd0\x07\0\0\x40\0\0\0",
            b"RIFF\0\0\0\0WAVE",
            b"RIFX\0\0\0\0WAVE",
            b"RF64\0\0\0\0WAVE",
            b"BW64\0\0\0\0WAVE",
            b"FORM\0\0\0\0AIFC",
        ];
        let mut rng = fastrand::Rng::with_seed(2);
        let noise: Vec<u8> = (0..1100).map(|_| rng.u8(..)).collect();
        assert_eq!(find(&noise, noise.len()), None);
        for tag in tags {
            for at in 0..noise.len() {
                let bytes = [&noise[..at], tag].concat();
                let plain = (0..bytes.len()).find(|&at| starts_tag_or_file(&bytes[at..]));
                assert_eq!([find(&bytes, bytes.len()), plain], [Some(at); 2]);
                assert_eq!(find(&bytes, at), None);
            }
        }
    }
}
