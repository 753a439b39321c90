//! The chunks and tags in which recorders note the time and the frequency.

use std::io::Cursor;

use jiff::civil::{Date, Time};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::meta::{MetadataReader, MetadataRevision, StandardTag, Tag};
use symphonia::default::meta::Id3v2Reader;

use super::clip;
use super::start_time::StartTime;
use crate::audio::file::bytes::little_endian;
use crate::audio::file::contain::contain;

/// From the start of 1904, where MP4 counts from, to that of 1970.
const MP4_EPOCH_SECONDS: i64 = 2_082_844_800;

#[derive(Default)]
pub(in crate::audio::file) struct Embedded {
    /// From a chunk that only a recorder writes.
    pub(super) start: Option<StartTime>,
    /// From a tag that any program may have written.
    pub(super) tagged: Option<StartTime>,
    pub(super) frequency_hz: Option<f64>,
    pub(super) is_from_sdr: bool,
}

impl Embedded {
    pub(in crate::audio::file) fn read_wav_chunk(&mut self, id: &[u8; 4], body: &[u8]) {
        match id {
            b"auxi" => {
                let (start, hz) = sdr_console(body).unwrap_or_else(|| spectravue(body));
                self.start = start.or(self.start);
                self.frequency_hz = hz.filter(|&hz| hz > 0.0);
                self.is_from_sdr = true;
            }
            // EBU Tech 3285: a date of ten characters and a time of eight.
            b"bext" => self.start = self.start.or(body.get(320..338).and_then(local_time)),
            b"LIST" => {
                let date = info_field(body, b"ICRD").and_then(local_time);
                match info_field(body, b"ISFT") {
                    Some(clip::SOFTWARE) => self.start = date,
                    _ => self.tagged = self.tagged.or(date),
                }
            }
            _ => {}
        }
    }

    pub(in crate::audio::file) fn read_id3v2(&mut self, tag: &[u8]) {
        let tag = MediaSourceStream::new(Box::new(Cursor::new(tag)), Default::default());
        let read = || Id3v2Reader::try_new(tag, Default::default())?.read_all();
        if let Some(Ok(tags)) = contain(read) {
            self.read_tags(&tags.revision);
        }
    }

    pub(in crate::audio::file) fn read_tags(&mut self, tags: &MetadataRevision) {
        let of_tracks = tags.per_track.iter().flat_map(|it| &it.metadata.tags);
        let all = tags.media.tags.iter().chain(of_tracks);
        let mut dates = all.filter(|tag| dates_the_recording(tag));
        let time = dates.find_map(|tag| local_time(tag.raw.value.to_string().as_bytes()));
        self.tagged = self.tagged.or(time);
    }

    pub(in crate::audio::file) fn read_mp4_creation(&mut self, seconds: u64) {
        let unix_seconds = (seconds as i64).saturating_sub(MP4_EPOCH_SECONDS);
        self.tagged = self.tagged.or(StartTime::of_unix_seconds(unix_seconds));
    }
}

fn local_time(text: &[u8]) -> Option<StartTime> {
    let text = str::from_utf8(text).ok()?.trim_end_matches('\0');
    text.parse().ok().map(StartTime::usually_local)
}

fn dates_the_recording(tag: &Tag) -> bool {
    let descriptions = tag.raw.sub_fields.iter().flatten();
    let names = descriptions.map(|field| field.value.to_string());
    let mut names = names
        .chain([tag.raw.key.clone()])
        .map(|it| it.to_lowercase());
    // In ID3, ffmpeg writes its `creation_time` as the time of encoding.
    matches!(
        tag.std,
        Some(StandardTag::RecordingDate(_) | StandardTag::EncodingDate(_))
    ) || names.any(|name| name.contains("creation") || name == "date")
}

/// One text in a list of `INFO`.
fn info_field<'a>(list: &'a [u8], id: &[u8; 4]) -> Option<&'a [u8]> {
    let mut rest = list.strip_prefix(b"INFO")?;
    loop {
        let length = little_endian(rest, 4, 4)? as usize;
        if rest.starts_with(id) {
            return rest[8..].get(..length);
        }
        rest = rest[8..].get(length..)?.get(length % 2..)?;
    }
}

/// SpectraVue's layout, which HDSDR, SDR# and SDRuno follow: the start and the end as Windows
/// `SYSTEMTIME`s, then the centre frequency.
fn spectravue(body: &[u8]) -> (Option<StartTime>, Option<f64>) {
    let start = || {
        let word = |place: usize| i16::try_from(little_endian(body, 2 * place, 2)?).ok();
        let small = |place| i8::try_from(word(place)?).ok();
        let nanoseconds = i32::from(word(7)?).checked_mul(1_000_000)?;
        let date = Date::new(word(0)?, small(1)?, small(3)?).ok()?;
        let time = Time::new(small(4)?, small(5)?, small(6)?, nanoseconds).ok()?;
        StartTime::new(date.to_datetime(time), None)
    };
    (start(), little_endian(body, 32, 4).map(|hz| hz as f64))
}

/// XML in UTF-16.
fn sdr_console(body: &[u8]) -> Option<(Option<StartTime>, Option<f64>)> {
    let ascii = body.iter().filter(|byte| (1..128).contains(*byte));
    let xml = String::from_iter(ascii.map(|&byte| char::from(byte)));
    let number = |name: &str| {
        let (_, rest) = xml.split_once(&format!(" {name}=\""))?;
        rest.split('"').next()?.parse::<i64>().ok()
    };
    let start = number("UTCSeconds").and_then(StartTime::of_unix_seconds);
    let centre_hz = number("RadioCenterFreq").map(|hz| hz as f64);
    xml.starts_with("<?xml").then_some((start, centre_hz))
}
