//! The boxes of which an MP4 file is made.

use std::iter;

use crate::audio::file::bytes::big_endian;

/// The longest header of a box.
pub(super) const HEADER_BYTES: usize = 16;

/// 4.2: a length, a name, and if that length is 1, a longer one. Gives the bytes of the header, and
/// of the whole box.
pub(in crate::audio::file) fn box_bytes(bytes: &[u8]) -> Option<(usize, u64)> {
    let (header, length) = match big_endian(bytes, 0, 4)? {
        1 => (HEADER_BYTES, big_endian(bytes, 8, 8)?),
        length => (8, length),
    };
    (length >= header as u64 && bytes.len() >= header).then_some((header, length))
}

pub(super) fn boxed(name: &[u8], body: &[u8]) -> Vec<u8> {
    [&(8 + body.len() as u32).to_be_bytes(), name, body].concat()
}

/// The name and the body of each box in a row.
pub(super) fn each(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    iter::from_fn(move || {
        let (header, length) = box_bytes(bytes)?;
        let whole = bytes.split_off(..usize::try_from(length).ok()?)?;
        Some((&whole[4..8], &whole[header..]))
    })
}

/// The bodies of the boxes of this name.
pub(super) fn children<'a>(bytes: &'a [u8], name: &str) -> impl Iterator<Item = &'a [u8]> {
    each(bytes).filter_map(move |(found, body)| (found == name.as_bytes()).then_some(body))
}

pub(super) fn find<'a>(bytes: &'a [u8], path: &str) -> Option<&'a [u8]> {
    let mut names = path.split('/');
    names.try_fold(bytes, |parent, name| children(parent, name).next())
}

/// Times take eight bytes in version 1 of a box, and four in version 0.
pub(super) fn field_width(body: &[u8]) -> Option<usize> {
    Some(if *body.first()? == 1 { 8 } else { 4 })
}
