//! FLAC, Ogg and Matroska, whose packets carry their own times.

use std::io::{self, ErrorKind, Read};

use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::FormatReader;
use symphonia::core::formats::probe::Hint;
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

use super::one_file::OneFile;
use super::timeline::{Decoded, NextPacket, Packets};
use super::track::AudioTrack;
use crate::audio::file::contain::contain;
use crate::audio::file::error::{Problem, checked_format};
use crate::audio::file::flaws::{Flaws, WrongLength};
use crate::audio::file::input::SharedInput;
use crate::audio::file::metadata::Embedded;
use crate::audio::file::sniff::Container;
use crate::audio::file::tags;

/// A demuxer that fails this often in a row is not finding its way back.
const MOST_FAILURES: usize = 1000;
/// The length that Matroska states may include padding that is never decoded.
const LONGEST_PADDING_SECONDS: f64 = 0.5;
const ROUNDING_SECONDS: f64 = 0.001;
/// More than this after the last packet is more than an index or a tag.
pub(super) const LONGEST_TRAILER_BYTES: u64 = 4096;
pub(super) const LONGEST_TAGS_BYTES: u64 = 128 * 1024;
/// More than any container spends on framing a packet.
const PACKET_OVERHEAD_BYTES: u64 = 16;
const UNPARSABLE: Failure = Failure::DecodeError("the parser gave up");

pub(in crate::audio::file) struct Demuxer {
    /// `None` after the end.
    reader: Option<Box<dyn FormatReader>>,
    container: Container,
    file: OneFile,
    is_pipe: bool,
    /// How far the file had been read when the last packet came out.
    last_packet_position: u64,
    /// How much of the file has come out as packets, of any track.
    packet_bytes: u64,
    track: AudioTrack,
    /// Where the last good packet ended.
    end_seconds: f64,
    /// Whether packets after that one could not be decoded.
    is_in_damage: bool,
}

impl Demuxer {
    pub fn open(
        input: &SharedInput,
        container: Container,
        may_seek: bool,
        embedded: &mut Embedded,
    ) -> Result<Self, Problem> {
        let is_pipe = input.lock().length().is_none();
        let file = OneFile::new(input, container, may_seek)?;
        let reader = probe(file.clone(), embedded).map_err(|it| problem(container, it))?;
        Ok(Self {
            track: AudioTrack::choose(&*reader, container)?,
            reader: Some(reader),
            container,
            file,
            is_pipe,
            last_packet_position: 0,
            packet_bytes: 0,
            end_seconds: 0.0,
            is_in_damage: false,
        })
    }

    fn next_packet(&mut self, flaws: &mut Flaws) -> Result<Option<Packet>, Problem> {
        let mut failures = 0;
        while let Some(reader) = &mut self.reader {
            let outcome = contain(|| reader.next_packet());
            match outcome.ok_or_else(|| problem(self.container, UNPARSABLE))? {
                Ok(Some(packet)) => {
                    self.packet_bytes += packet.data.len() as u64 + PACKET_OVERHEAD_BYTES;
                    self.last_packet_position = self.file.position();
                    if packet.track_id == self.track.id {
                        return Ok(Some(packet));
                    }
                }
                Ok(None) => self.end(true, flaws)?,
                Err(Failure::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    self.end(false, flaws)?;
                }
                Err(Failure::DecodeError(_)) if failures < MOST_FAILURES => {
                    failures += 1;
                    self.is_in_damage = true;
                }
                Err(failure) => return Err(problem(self.container, failure)),
            }
        }
        Ok(None)
    }

    /// Some demuxers take damage for the end, so an end that is unsure is checked.
    fn end(&mut self, was_expected: bool, flaws: &mut Flaws) -> Result<(), Problem> {
        self.track.check_is_alone()?;
        let unread_bytes = self.read_the_rest()?;
        let stated = self.track.stated_end_seconds(&self.file.outline());
        let missing_seconds = stated.map(|stated| (stated - self.end_seconds).max(0.0));
        let tolerance_seconds = match self.container {
            Container::Matroska => LONGEST_PADDING_SECONDS,
            _ => ROUNDING_SECONDS,
        };
        let is_short = missing_seconds.map(|missing| missing > tolerance_seconds);
        let is_unsure = self.is_in_damage || is_short != Some(false);
        if unread_bytes == tags::LONGEST_BYTES
            || self.has_long_tail()
            || is_unsure && self.is_much_unread(unread_bytes)
        {
            let seconds = flaws.part_start_seconds + self.end_seconds;
            return Err(Problem::unreadable_after(seconds));
        }
        // A pipe may stop anywhere, and Matroska that was written to one has no mark at its end.
        // Nor has Ogg that ffmpeg has split, so whole pages are enough.
        let needs_no_mark = match self.container {
            Container::Matroska => true,
            Container::Ogg => self.file.outline().is_page_whole,
            _ => false,
        };
        let breaks_off = !was_expected && !self.is_pipe && !needs_no_mark;
        // Ogg states no length but that of the pages which are there.
        let is_ogg = self.container == Container::Ogg;
        if self.is_in_damage || is_ogg && is_short == Some(true) {
            flaws.note_damage(self.end_seconds, missing_seconds.unwrap_or(0.0));
        } else if is_short.filter(|_| !is_ogg).unwrap_or(breaks_off) {
            flaws.wrong_length = Some(WrongLength::CutShort);
        }
        Ok(())
    }

    /// Counts the bytes that the demuxer has left.
    fn read_the_rest(&mut self) -> io::Result<u64> {
        self.reader.take().map_or(Ok(0), |reader| {
            let mut rest = reader.into_inner().take(tags::LONGEST_BYTES);
            io::copy(&mut rest, &mut io::sink())
        })
    }

    /// Whether more than tags follows the last packet, in a format that has no index at its end.
    fn has_long_tail(&self) -> bool {
        let tail_start = self.last_packet_position;
        matches!(self.container, Container::Flac | Container::Ogg)
            && self.file.position().saturating_sub(tail_start) > LONGEST_TAGS_BYTES
    }

    /// Whether the demuxer stopped before the end, or leapt over more than an index and tags.
    fn is_much_unread(&self, unread_bytes: u64) -> bool {
        let explained_bytes = self.packet_bytes + self.packet_bytes / 8 + LONGEST_TAGS_BYTES;
        // Matroska's demuxer leaps over what it does not know, even in a pipe.
        let may_leap = !self.is_pipe || self.container == Container::Matroska;
        unread_bytes >= LONGEST_TRAILER_BYTES || may_leap && self.file.position() > explained_bytes
    }
}

impl Packets for Demuxer {
    fn next(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> NextPacket {
        while let Some(packet) = self.next_packet(flaws)? {
            let decoded = self.track.codec.decode(&packet, frames);
            let start_seconds = self.track.time_of(&packet, &self.file.outline());
            let follows_damage = std::mem::replace(&mut self.is_in_damage, decoded.is_none());
            if let Some((rate_hz, channel_count)) = decoded {
                let format = checked_format(rate_hz, channel_count)?;
                self.end_seconds = start_seconds + format.seconds(frames.len());
                return Ok(Some(Decoded {
                    format,
                    start_seconds,
                    is_time_exact: follows_damage || self.container == Container::Flac,
                }));
            }
        }
        Ok(None)
    }
}

/// Reads a file's header, and takes note of its tags.
pub(super) fn probe(
    file: impl MediaSource + 'static,
    embedded: &mut Embedded,
) -> Result<Box<dyn FormatReader>, Failure> {
    let stream = MediaSourceStream::new(Box::new(file), Default::default());
    let formats = symphonia::default::get_probe();
    let probe = || formats.probe(&Hint::new(), stream, Default::default(), Default::default());
    let mut reader = contain(probe).unwrap_or(Err(UNPARSABLE))?;
    if let Some(tags) = reader.metadata().skip_to_latest() {
        embedded.read_tags(tags);
    }
    Ok(reader)
}

pub(super) fn problem(container: Container, failure: Failure) -> Problem {
    match failure {
        Failure::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Problem::damaged(format!("it ends inside its {container} header"))
        }
        Failure::IoError(error) => Problem::Io(error),
        Failure::DecodeError(why) | Failure::Unsupported(why) => {
            Problem::damaged(format!("its {container} structure is broken ({why})"))
        }
        failure => Problem::damaged(failure.to_string()),
    }
}
