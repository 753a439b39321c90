//! The times in an MP4 file that Symphonia passes over: its edit lists, iTunes' delay, the starts of
//! its fragments and its date. Sections are those of ISO 14496-12.

use std::collections::{HashMap, VecDeque};
use std::iter;

use crate::audio::file::bytes::big_endian;

#[derive(Default)]
pub(super) struct Mp4Times {
    /// Counting from 1904.
    pub(super) created_seconds: Option<u64>,
    pub(super) tracks: HashMap<u32, TrackTimes>,
}

/// Ticks are the track's own.
#[derive(Default)]
pub(super) struct TrackTimes {
    /// What comes before the first edit: the encoder's delay, or audio that was cut off.
    pub(super) lead_in_ticks: Option<u64>,
    /// The length of the only edit.
    pub(super) seconds: Option<f64>,
    /// Each fragment's first packet, by its number, and when that starts.
    pub(super) fragments: VecDeque<(u64, u64)>,
    packet_count: u64,
}

impl Mp4Times {
    /// Whether the box that starts with these bytes is one to [`read`](Self::read).
    pub(super) fn wants(bytes: &[u8]) -> bool {
        matches!(bytes.get(4..8), Some(b"moov" | b"moof"))
    }

    /// Takes a whole outermost box. What is broken in it is left for the demuxer to report.
    pub(super) fn read(&mut self, bytes: &[u8]) {
        if let Some(movie) = find(bytes, "moov") {
            self.read_movie(movie);
        }
        for fragment in children(find(bytes, "moof").unwrap_or_default(), "traf") {
            self.read_fragment(fragment);
        }
    }

    fn read_movie(&mut self, movie: &[u8]) -> Option<()> {
        let header = find(movie, "mvhd")?;
        let width = field_width(header)?;
        self.created_seconds = big_endian(header, 4, width);
        let ticks_per_second = big_endian(header, 4 + 2 * width, 4)? as f64;
        let is_fragmented = find(movie, "mvex").is_some();
        let delay_ticks = itunes_delay_ticks(movie);
        for track in children(movie, "trak") {
            let header = find(track, "tkhd")?;
            let id = big_endian(header, 4 + 2 * field_width(header)?, 4)? as u32;
            let sizes = find(track, "mdia/minf/stbl/stsz");
            let edits = find(track, "edts/elst").and_then(edits).unwrap_or_default();
            let times = self.tracks.entry(id).or_default();
            times.packet_count = sizes.and_then(|it| big_endian(it, 8, 4)).unwrap_or(0);
            times.lead_in_ticks = edits.iter().map(|&(_, start)| start).min().max(delay_ticks);
            times.seconds = match edits[..] {
                [(length @ 1.., _)] if !is_fragmented => Some(length as f64 / ticks_per_second),
                _ => None,
            };
        }
        Some(())
    }

    /// 8.8.12: `tfdt` is all that shows a missing fragment.
    fn read_fragment(&mut self, fragment: &[u8]) -> Option<()> {
        let id = big_endian(find(fragment, "tfhd")?, 4, 4)? as u32;
        let times = self.tracks.get_mut(&id)?;
        let start = find(fragment, "tfdt").and_then(|it| big_endian(it, 4, field_width(it)?));
        let first_packet = times.packet_count;
        times.fragments.extend(start.map(|it| (first_packet, it)));
        let runs = children(fragment, "trun");
        times.packet_count += runs.filter_map(|run| big_endian(run, 4, 4)).sum::<u64>();
        Some(())
    }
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

/// 4.2: a length, a name, and if that length is 1, a longer one. Gives the bytes of the header, and
/// of the whole box.
pub(in crate::audio::file) fn box_bytes(bytes: &[u8]) -> Option<(usize, u64)> {
    let (header, length) = match big_endian(bytes, 0, 4)? {
        1 => (16, big_endian(bytes, 8, 8)?),
        length => (8, length),
    };
    (length >= header as u64).then_some((header, length))
}

/// The bodies of the boxes of this name.
fn children<'a>(mut bytes: &'a [u8], name: &str) -> impl Iterator<Item = &'a [u8]> {
    let boxes = iter::from_fn(move || {
        let (header, length) = box_bytes(bytes)?;
        let whole = bytes.split_off(..usize::try_from(length).ok()?)?;
        Some((&whole[4..8], &whole[header..]))
    });
    boxes.filter_map(move |(found, body)| (found == name.as_bytes()).then_some(body))
}

fn find<'a>(bytes: &'a [u8], path: &str) -> Option<&'a [u8]> {
    let mut names = path.split('/');
    names.try_fold(bytes, |parent, name| children(parent, name).next())
}

/// Times take eight bytes in version 1 of a box, and four in version 0.
fn field_width(body: &[u8]) -> Option<usize> {
    Some(if *body.first()? == 1 { 8 } else { 4 })
}
