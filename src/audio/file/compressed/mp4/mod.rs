//! MP4, M4A and QuickTime. Sections are those of ISO 14496-12.
//!
//! Symphonia reads only the description of the tracks. Its own demuxer (0.6) closes up a missing
//! fragment without a word, and loses the audio of fragments that state no offsets. It also searches
//! the index's times from their start for each packet, so where those are uneven it takes 4 s for
//! half an hour and 15 s for an hour.

mod boxes;
mod fragments;
mod index;
mod movie;

use std::io::{self, Cursor, ErrorKind, Read};

pub(in crate::audio::file) use boxes::box_bytes;
use fragments::Fragments;
use index::{PacketIndex, PacketPlace};
use movie::Movie;
use symphonia::core::packet::Packet;

use super::container::{LONGEST_TAGS_BYTES, LONGEST_TRAILER_BYTES, probe, problem};
use super::timeline::{Decoded, NextPacket, Packets};
use super::track::AudioTrack;
use crate::audio::file::error::{Problem, checked_format};
use crate::audio::file::flaws::{Flaws, WrongLength};
use crate::audio::file::input::{Input, SharedInput};
use crate::audio::file::metadata::Embedded;
use crate::audio::file::sniff::{self, Container};
use crate::audio::file::tags;

/// Alignment and the headers of boxes take less of the media than this.
const GREATEST_UNLISTED_SHARE: f64 = 0.1;
/// An edit list that hides no more than this hides only the codec's padding.
const LONGEST_PADDING_SECONDS: f64 = 1.0;

pub(in crate::audio::file) struct Mp4Packets {
    input: SharedInput,
    /// Where the file starts in the input. Its own positions count from there.
    start: u64,
    /// Where in the input the next of its outermost boxes starts.
    next_box: u64,
    track: AudioTrack,
    reversed_sample_bytes: Option<usize>,
    played_seconds: Option<f64>,
    index: PacketIndex,
    fragments: Option<Fragments>,
    /// The stated size of the boxes of audio and video so far.
    media_bytes: u64,
    /// The size of the packets that were read, and of those in the indexes of other tracks.
    listed_bytes: u64,
    first_ticks: Option<u64>,
    /// Where the last good packet ended.
    end_seconds: f64,
    /// When the latest packet starts, if it could not be decoded.
    damage_seconds: Option<f64>,
}

impl Mp4Packets {
    pub fn open(shared: &SharedInput, embedded: &mut Embedded) -> Result<Self, Problem> {
        let input = &mut *shared.lock();
        let start = input.position();
        let movie = Movie::read(input)?;
        let reader = probe(Cursor::new(movie.empty_file()), embedded);
        let reader = reader.map_err(|failure| problem(Container::Mp4, failure))?;
        if let Some(seconds) = movie.created_seconds() {
            embedded.read_mp4_creation(seconds);
        }
        let track = AudioTrack::choose(&*reader, Container::Mp4)?;
        let others = reader.tracks().iter().take_while(|it| it.id != track.id);
        let place = others.count();
        let mut tracks = Vec::from_iter(movie.tracks());
        let own = (place < tracks.len()).then(|| tracks.remove(place));
        let own = own.ok_or_else(broken_index)?;
        let other_indexes = tracks.into_iter().filter_map(PacketIndex::new);
        let others_bytes = other_indexes.map(PacketIndex::listed_bytes);
        let defaults = boxes::find(&movie.body, "mvex");
        Ok(Self {
            input: shared.clone(),
            start,
            next_box: input.position(),
            reversed_sample_bytes: movie::reversed_sample_bytes(own),
            played_seconds: movie.played_seconds(own).filter(|_| defaults.is_none()),
            index: PacketIndex::new(own).ok_or_else(broken_index)?,
            fragments: defaults.map(|defaults| Fragments::new(track.id, defaults)),
            track,
            media_bytes: movie.earlier_media_bytes,
            listed_bytes: others_bytes.fold(0, u64::saturating_add),
            first_ticks: None,
            end_seconds: 0.0,
            damage_seconds: None,
        })
    }

    /// Moves the input to the next packet, all of which is then at hand.
    fn find_packet(
        &mut self,
        input: &mut Input,
        flaws: &mut Flaws,
    ) -> Result<Option<PacketPlace>, Problem> {
        let place = loop {
            let listed = self.index.next();
            if listed.is_none() && !self.index.is_finished() {
                return Err(broken_index());
            }
            match listed.or_else(|| self.fragments.as_mut()?.packets.pop_front()) {
                Some(place) => break place,
                None if self.pass_box(input, flaws)? => {}
                None => return Ok(None),
            }
        };
        // A pipe could not come back for the header of the box that holds it.
        let position = self.start.saturating_add(place.position);
        while self.next_box < position {
            if !self.pass_box(input, flaws)? {
                self.note_cut(input, flaws);
                return Ok(None);
            }
        }
        if place.bytes > tags::LONGEST_BYTES {
            return Err(self.unreadable(flaws));
        }
        input
            .move_to(position)
            .map_err(|error| match error.kind() {
                ErrorKind::NotSeekable => Problem::NeedsSeeking,
                _ => error.into(),
            })?;
        if input.peek(place.bytes as usize)?.len() < place.bytes as usize {
            input.skip(place.bytes)?;
            self.note_cut(input, flaws);
            return Ok(None);
        }
        Ok(Some(place))
    }

    /// Takes in the next outermost box. If there is none, it leaves the input at its own end or at
    /// the start of the next file.
    fn pass_box(&mut self, input: &mut Input, flaws: &mut Flaws) -> Result<bool, Problem> {
        // A packet may have run on past the end of a box whose length is wrong.
        if input.length().is_none() {
            self.next_box = self.next_box.max(input.position());
        }
        input.move_to(self.next_box)?;
        if input.peek(1)?.is_empty() || sniff::recording_at(input, 0)?.is_some() {
            return Ok(false);
        }
        let bytes = input.peek(tags::SIGNATURE_BYTES)?;
        let length = box_bytes(bytes).map(|(_, length)| length);
        let length = match (bytes.get(4..8), &mut self.fragments) {
            // A length of zero runs to the end.
            (Some(b"mdat"), _) => {
                let length = length.unwrap_or(u64::MAX).min(u64::MAX - self.next_box);
                self.media_bytes = self.media_bytes.saturating_add(length);
                Some(length)
            }
            (Some(b"moof"), Some(fragments)) => {
                let length = length.filter(|&it| it <= tags::LONGEST_BYTES);
                let whole = input.peek(length.unwrap_or(0) as usize)?;
                let (position, ticks) = (self.next_box - self.start, self.index.next.ticks);
                fragments.read(whole, position, ticks).and(length)
            }
            (Some(b"moof"), None) => None,
            (name, _) => {
                let is_plain =
                    name.is_some_and(|it| it.iter().all(|byte| (32..127).contains(byte)));
                let tag = tags::id3v2_length(bytes).or(tags::length(bytes));
                tag.or(length.filter(|&it| is_plain && it <= tags::LONGEST_BYTES))
            }
        };
        if let Some(length) = length {
            self.next_box = self.next_box.saturating_add(length);
            return Ok(true);
        }
        // Only in a file of fragments might a few stray bytes have been audio.
        let is_fragmented = self.fragments.is_some();
        let most_bytes = if is_fragmented {
            LONGEST_TRAILER_BYTES
        } else {
            LONGEST_TAGS_BYTES
        };
        let stray_bytes = io::copy(&mut input.take(most_bytes), &mut io::sink())?;
        if stray_bytes == most_bytes {
            return Err(self.unreadable(flaws));
        } else if is_fragmented {
            self.note_cut(input, flaws);
        }
        Ok(false)
    }

    /// A pipe of fragments may stop anywhere.
    fn note_cut(&self, input: &Input, flaws: &mut Flaws) {
        if input.length().is_some() || self.fragments.is_none() {
            flaws.wrong_length = Some(WrongLength::CutShort);
        }
    }

    fn unreadable(&self, flaws: &Flaws) -> Problem {
        Problem::unreadable_after(flaws.part_start_seconds + self.end_seconds)
    }

    /// Takes note of what the index and the edit list leave out. The input must be at the end.
    fn note_omissions(&self, input: &Input, flaws: &mut Flaws) {
        let cut_off_bytes = self.next_box.saturating_sub(input.position());
        let media_bytes = self.media_bytes.saturating_sub(cut_off_bytes);
        let unlisted_bytes = media_bytes
            .saturating_sub(self.listed_bytes)
            .saturating_sub(self.fragments.as_ref().map_or(0, |it| it.others_bytes));
        let share = unlisted_bytes as f64 / media_bytes as f64;
        if unlisted_bytes > LONGEST_TRAILER_BYTES && share > GREATEST_UNLISTED_SHARE {
            flaws.unlisted_share = Some(share);
        }
        let hidden_seconds = self.played_seconds.map(|it| self.end_seconds - it);
        let hidden_seconds = hidden_seconds.filter(|&it| it > LONGEST_PADDING_SECONDS);
        flaws.edited_out_seconds = hidden_seconds.or(flaws.edited_out_seconds);
    }
}

fn broken_index() -> Problem {
    Problem::damaged("its MP4 index is broken")
}

impl Packets for Mp4Packets {
    fn next(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> NextPacket {
        let shared = self.input.clone();
        let input = &mut *shared.lock();
        while let Some(place) = self.find_packet(input, flaws)? {
            let mut bytes = input.consume(place.bytes as usize).to_vec();
            if let Some(width) = self.reversed_sample_bytes {
                bytes.chunks_mut(width).for_each(<[u8]>::reverse);
            }
            let packet = Packet::new(0, 0.into(), 0u64.into(), bytes);
            let decoded = self.track.codec.decode(&packet, frames);
            self.listed_bytes = self.listed_bytes.saturating_add(place.bytes);
            let first_ticks = *self.first_ticks.get_or_insert(place.ticks);
            let start_seconds = (place.ticks as f64 - first_ticks as f64) * self.track.tick_seconds;
            let Some((rate_hz, channel_count)) = decoded else {
                self.damage_seconds = Some(start_seconds);
                continue;
            };
            let format = checked_format(rate_hz, channel_count)?;
            self.end_seconds = start_seconds + format.seconds(frames.len());
            return Ok(Some(Decoded {
                format,
                start_seconds,
                is_time_exact: self.damage_seconds.take().is_some(),
            }));
        }
        self.track.check_is_alone()?;
        self.note_omissions(input, flaws);
        if let Some(seconds) = self.damage_seconds.take() {
            flaws.note_damage(self.end_seconds, (seconds - self.end_seconds).max(0.0));
        }
        Ok(None)
    }
}
