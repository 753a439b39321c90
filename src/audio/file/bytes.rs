//! Numbers in headers.

/// The number in `width` bytes, up to eight, if they are all there.
pub(super) fn big_endian(bytes: &[u8], at: usize, width: usize) -> Option<u64> {
    let field = bytes.get(at..at + width)?.iter();
    Some(field.fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
}

pub(super) fn little_endian(bytes: &[u8], at: usize, width: usize) -> Option<u64> {
    let field = bytes.get(at..at + width)?.iter();
    Some(field.rfold(0, |sum, &byte| sum << 8 | u64::from(byte)))
}
