//! The `moov` box, which describes the tracks, and the times in it that Symphonia passes over.

use std::io::Read;

use super::boxes::{HEADER_BYTES, box_bytes, boxed, children, field_width, find};
use super::index::{IndexTable, IndexTables};
use crate::audio::file::bytes::big_endian;
use crate::audio::file::error::Problem;
use crate::audio::file::input::Input;
use crate::audio::file::tags;

/// The boxes that lead to a track's index.
const PATH_TO_INDEX: [&[u8; 4]; 4] = [b"trak", b"mdia", b"minf", b"stbl"];

#[derive(Default)]
pub(super) struct Movie {
    /// The body of the box, with the tables of each index left empty.
    pub(super) body: Vec<u8>,
    /// Those tables, for each track in turn.
    pub(super) tables: Vec<IndexTables>,
}

/// What part of a track is the recording.
#[derive(Default)]
pub(super) struct Edit {
    /// What comes before the first edit: the encoder's delay, or audio that was cut off.
    pub(super) lead_in_ticks: Option<u64>,
    /// The length of the only edit.
    pub(super) seconds: Option<f64>,
}

impl Movie {
    /// Reads the first one ahead, and leaves the input at its end.
    pub(super) fn read(input: &mut Input) -> Result<Self, Problem> {
        let mut movie = Self::default();
        loop {
            let missing = || Problem::damaged("its MP4 index is missing");
            if input.length().is_none() && input.peek(8)?.get(4..8) == Some(b"mdat") {
                return Err(Problem::NeedsSeeking);
            }
            let (name, end) = enter_box(input)?.ok_or_else(missing)?;
            if &name == b"moov" {
                movie.body = movie.copy_boxes(input, end, &PATH_TO_INDEX)?;
                input.move_to(end)?;
                return Ok(movie);
            }
            input.move_to(end)?;
        }
    }

    fn copy_boxes(
        &mut self,
        input: &mut Input,
        outer_end: u64,
        path: &[&[u8; 4]],
    ) -> Result<Vec<u8>, Problem> {
        let mut copy = Vec::new();
        // QuickTime may close a list with four zeros.
        while outer_end - input.position() >= 8 {
            let broken = || Problem::damaged("its MP4 header is broken or cut short");
            let entered = enter_box(input)?.filter(|&(_, end)| end <= outer_end);
            let (name, end) = entered.ok_or_else(broken)?;
            let (length, mut body) = (end - input.position(), Vec::new());
            match (&name, path, self.tables.last_mut()) {
                (_, [first, rest @ ..], _) if name == **first => {
                    self.tables
                        .extend((&name == b"trak").then(IndexTables::new));
                    body = self.copy_boxes(input, end, rest)?;
                }
                (b"stts" | b"stsc" | b"stsz" | b"stco" | b"co64", [], Some(tables)) => {
                    tables.insert(name, IndexTable::new(input.position()..end));
                    body.resize(if &name == b"stsz" { 12 } else { 8 }, 0);
                }
                (b"stsd", ..) | (_, [_, ..], _) => {
                    if length.saturating_add(copy.len() as u64) > tags::LONGEST_BYTES {
                        return Err(broken());
                    }
                    input.take(length).read_to_end(&mut body)?;
                }
                _ => {}
            }
            input.move_to(end)?;
            copy.extend(boxed(&name, &body));
        }
        Ok(copy)
    }

    /// A file that has these tracks and no audio.
    pub(super) fn empty_file(&self) -> Vec<u8> {
        [
            boxed(b"ftyp", b"isom\0\0\0\0isom"),
            boxed(b"moov", &self.body),
        ]
        .concat()
    }

    /// Counting from 1904.
    pub(super) fn created_seconds(&self) -> Option<u64> {
        let header = find(&self.body, "mvhd")?;
        big_endian(header, 4, field_width(header)?)
    }

    /// The bytes in a sample of the track at this place, if they must be reversed for Symphonia.
    /// QuickTime's wide samples are big-endian unless an `enda` box says otherwise, and Symphonia
    /// takes them all for little-endian.
    pub(super) fn reversed_sample_bytes(&self, place: usize) -> Option<usize> {
        let track = children(&self.body, "trak").nth(place)?;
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

    /// That of the track at this place among them.
    pub(super) fn edit(&self, place: usize) -> Option<Edit> {
        let header = find(&self.body, "mvhd")?;
        let ticks_per_second = big_endian(header, 4 + 2 * field_width(header)?, 4)? as f64;
        let track = children(&self.body, "trak").nth(place)?;
        let edits = find(track, "edts/elst").and_then(edits).unwrap_or_default();
        let first_start = edits.iter().map(|&(_, start)| start).min();
        let is_fragmented = find(&self.body, "mvex").is_some();
        Some(Edit {
            lead_in_ticks: first_start.max(itunes_delay_ticks(&self.body)),
            seconds: match edits[..] {
                [(length @ 1.., _)] if !is_fragmented => Some(length as f64 / ticks_per_second),
                _ => None,
            },
        })
    }
}

/// Consumes the header of a box, and gives its name and where it ends.
fn enter_box(input: &mut Input) -> Result<Option<([u8; 4], u64)>, Problem> {
    let start = input.position();
    let Some((header, length)) = box_bytes(input.peek(HEADER_BYTES)?) else {
        return Ok(None);
    };
    let name = input.consume(header)[4..].first_chunk().copied();
    Ok(name.zip(start.checked_add(length)))
}

/// Apple's encoders state their delay in a tag, as the second of several hexadecimal numbers.
/// ffmpeg believes one of under 16384 samples, and ignores the padding that follows it.
fn itunes_delay_ticks(movie: &[u8]) -> Option<u64> {
    let list = find(find(movie, "udta/meta")?.get(4..)?, "ilst")?;
    let is_named = |tag: &&[u8]| find(tag, "name").is_some_and(|it| it.ends_with(b"iTunSMPB"));
    let text = find(children(list, "----").find(is_named)?, "data")?.get(8..)?;
    let delay = str::from_utf8(text).ok()?.split_whitespace().nth(1)?;
    let ticks = u64::from_str_radix(delay, 16).ok()?;
    (1..16_384).contains(&ticks).then_some(ticks)
}

/// 8.6.6: the length and the start of each edit, except those that are only a pause.
fn edits(list: &[u8]) -> Option<Vec<(u64, u64)>> {
    let width = field_width(list)?;
    let entries = list.get(8..)?.chunks_exact(2 * width + 4);
    let played = entries.filter(|entry| entry[width] < 0x80);
    let edit = |entry| big_endian(entry, 0, width).zip(big_endian(entry, width, width));
    played.map(edit).collect()
}
