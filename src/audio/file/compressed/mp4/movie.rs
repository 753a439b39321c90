//! The `moov` box, which describes the tracks, and what Symphonia passes over in it.

use std::io::Read;

use super::boxes::{HEADER_BYTES, box_bytes, boxed, children, each, field_width, find};
use crate::audio::file::bytes::big_endian;
use crate::audio::file::error::Problem;
use crate::audio::file::input::Input;
use crate::audio::file::tags;

pub(super) struct Movie {
    pub(super) body: Vec<u8>,
    /// How much audio and video came before it.
    pub(super) earlier_media_bytes: u64,
}

impl Movie {
    /// Reads the first one ahead, and leaves the input at its end.
    pub(super) fn read(input: &mut Input) -> Result<Self, Problem> {
        let mut earlier_media_bytes = 0u64;
        let length = loop {
            if input.length().is_none() && input.peek(8)?.get(4..8) == Some(b"mdat") {
                return Err(Problem::NeedsSeeking);
            }
            let lengths = box_bytes(input.peek(HEADER_BYTES)?);
            let (header, whole) = lengths.ok_or(Problem::damaged("its MP4 index is missing"))?;
            let length = whole - header as u64;
            match &input.consume(header)[4..8] {
                b"moov" => break length,
                b"mdat" => earlier_media_bytes = earlier_media_bytes.saturating_add(length),
                _ => {}
            }
            input.move_to(input.position().saturating_add(length))?;
        };
        let mut body = Vec::new();
        if length > input.length().unwrap_or(tags::LONGEST_BYTES)
            || (input.take(length).read_to_end(&mut body)? as u64) < length
        {
            return Err(Problem::damaged("its MP4 header is broken or cut short"));
        }
        Ok(Self {
            body,
            earlier_media_bytes,
        })
    }

    pub(super) fn tracks(&self) -> impl Iterator<Item = &[u8]> {
        children(&self.body, "trak")
    }

    /// A file that has these tracks and no audio.
    pub(super) fn empty_file(&self) -> Vec<u8> {
        let body = without_index(&self.body, &[b"trak", b"mdia", b"minf", b"stbl"]);
        [boxed(b"ftyp", b"isom\0\0\0\0isom"), boxed(b"moov", &body)].concat()
    }

    /// Counting from 1904.
    pub(super) fn created_seconds(&self) -> Option<u64> {
        let header = find(&self.body, "mvhd")?;
        big_endian(header, 4, field_width(header)?)
    }

    /// 8.6.6: how much of a track a player plays, if an edit list says.
    pub(super) fn played_seconds(&self, track: &[u8]) -> Option<f64> {
        let (header, list) = (find(&self.body, "mvhd")?, find(track, "edts/elst")?);
        let ticks_per_second = big_endian(header, 4 + 2 * field_width(header)?, 4)?;
        let width = field_width(list)?;
        let edits = list.get(8..)?.chunks_exact(2 * width + 4);
        // One with a negative start is a pause.
        let played = edits.filter(|edit| edit[width] < 0x80);
        let lengths = played.filter_map(|edit| big_endian(edit, 0, width));
        let ticks = lengths.fold(0, u64::saturating_add);
        (ticks > 0).then(|| ticks as f64 / ticks_per_second as f64)
    }
}

/// Copies boxes, but empties the tables that `path` leads to.
fn without_index(bytes: &[u8], path: &[&[u8]]) -> Vec<u8> {
    let copy = |(name, body): (&[u8], &[u8])| match (name, path) {
        (_, [first, rest @ ..]) if name == *first => boxed(name, &without_index(body, rest)),
        (b"stsd", _) | (_, [_, ..]) => boxed(name, body),
        (b"stsz", []) => boxed(name, &[0; 12]),
        (_, []) => boxed(name, &[0; 8]),
    };
    each(bytes).flat_map(copy).collect()
}

/// The bytes in a sample of this track, if they must be reversed for Symphonia. QuickTime's wide
/// samples are big-endian unless an `enda` box says otherwise, and Symphonia takes them all for
/// little-endian.
pub(super) fn reversed_sample_bytes(track: &[u8]) -> Option<usize> {
    let description = find(track, "mdia/minf/stbl/stsd")?;
    let bytes = match description.get(12..16)? {
        b"in24" => 3,
        b"in32" | b"fl32" => 4,
        b"fl64" => 8,
        _ => return None,
    };
    let is_little_endian = description.windows(6).any(|it| it == b"enda\0\x01");
    (!is_little_endian).then_some(bytes)
}
