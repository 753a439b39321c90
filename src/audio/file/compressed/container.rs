//! FLAC, Ogg, MP4 and Matroska, whose packets carry their own times.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;

use symphonia::core::codecs::audio::{AudioCodecId, well_known};
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, TimeBase};

use super::codec::{PacketDecoder, contain};
use super::first_file::{FirstFile, ReadExtent};
use super::timeline::{Decoded, Packets};
use crate::audio::file::error::{Flaws, Problem, WrongLength, checked_format};
use crate::audio::file::input::Input;
use crate::audio::file::{sniff, tags};

/// A demuxer that fails this often in a row is not finding its way back.
const MOST_FAILURES: usize = 1000;
/// Stated lengths may include padding that is never decoded.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.5;
/// A first packet up to this late follows damage. A later one opens a piece of a longer recording.
const LONGEST_LOST_OPENING_SECONDS: f64 = 5.0;
/// More than this after the last packet is more than an index or a tag.
const LONGEST_TRAILER_BYTES: u64 = 4096;
const LONGEST_TAGS_BYTES: u64 = 128 * 1024;
/// More than any container spends on framing a packet.
const PACKET_OVERHEAD_BYTES: u64 = 16;
const UNPARSABLE: Failure = Failure::DecodeError("the parser gave up");

pub(super) struct Demuxer {
    /// `None` after the end.
    reader: Option<Box<dyn FormatReader>>,
    name: &'static str,
    file_bytes: Option<u64>,
    extent: Arc<ReadExtent>,
    /// How far the input had been read when the last packet came out.
    last_packet_position: u64,
    /// How much of the input has come out as packets, of any track.
    packet_bytes: u64,
    track: AudioTrack,
    /// The most audio tracks that it has had at once.
    track_count: usize,
    /// Where the last good packet ended.
    end_seconds: f64,
    /// Whether packets after that one could not be decoded.
    is_in_damage: bool,
}

/// The audio being decoded. An Ogg file may be a chain of these.
struct AudioTrack {
    id: u32,
    codec: PacketDecoder,
    tick_seconds: f64,
    /// The time in the recording of the track's tick zero, once a packet has shown it.
    origin_seconds: Option<f64>,
    stated_end_seconds: Option<f64>,
}

impl Demuxer {
    /// `file_bytes` is the length of the file, even if `input` reads it as a stream.
    pub(super) fn open(
        input: Input,
        name: &'static str,
        file_bytes: Option<u64>,
    ) -> Result<Self, Problem> {
        let input = FirstFile::new(input, name)?;
        let extent = input.extent();
        let reader = probe(input).map_err(|failure| match (name, file_bytes) {
            (sniff::MP4, None) => Problem::NeedsSeeking,
            _ => problem(name, failure),
        })?;
        Ok(Self {
            track: AudioTrack::choose(&*reader, name, 0.0)?,
            track_count: audio_track_count(&*reader),
            reader: Some(reader),
            name,
            file_bytes,
            extent,
            last_packet_position: 0,
            packet_bytes: 0,
            end_seconds: 0.0,
            is_in_damage: false,
        })
    }

    fn next_packet(&mut self, flaws: &mut Flaws) -> Result<Option<Packet>, Problem> {
        let mut failures = 0;
        while let Some(reader) = &mut self.reader {
            match contain(|| reader.next_packet()).ok_or_else(|| problem(self.name, UNPARSABLE))? {
                Ok(Some(packet)) => {
                    self.packet_bytes += packet.data.len() as u64 + PACKET_OVERHEAD_BYTES;
                    self.last_packet_position = self.extent.position();
                    if packet.track_id == self.track.id {
                        return Ok(Some(packet));
                    }
                }
                Ok(None) => self.end(true, flaws)?,
                Err(Failure::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    self.end(false, flaws)?;
                }
                Err(Failure::ResetRequired) => {
                    self.track = AudioTrack::choose(&**reader, self.name, self.end_seconds)?;
                    self.track_count = self.track_count.max(audio_track_count(&**reader));
                }
                Err(Failure::DecodeError(_)) if failures < MOST_FAILURES => {
                    failures += 1;
                    self.is_in_damage = true;
                }
                Err(Failure::SeekError(_)) if self.file_bytes.is_none() => {
                    return Err(Problem::NeedsSeeking);
                }
                Err(failure) => return Err(problem(self.name, failure)),
            }
        }
        Ok(None)
    }

    /// Some demuxers take damage for the end, so an end that is unsure is checked.
    fn end(&mut self, was_expected: bool, flaws: &mut Flaws) -> Result<(), Problem> {
        if self.track_count > 1 {
            return Err(Problem::UnreadTracks(self.track_count));
        }
        let stated = self.track.stated_end_seconds;
        let missing_seconds = stated.map(|stated| (stated - self.end_seconds).max(0.0));
        let is_short = missing_seconds.map(|missing| missing > LENGTH_TOLERANCE_SECONDS);
        let unread_bytes = self.read_the_rest()?;
        if let Some(at_byte) = self.extent.second_file() {
            return Err(Problem::Joined(at_byte));
        }
        let is_unsure = self.is_in_damage || is_short != Some(false);
        if self.has_long_tail() || is_unsure && self.is_much_unread(unread_bytes) {
            let seconds = self.end_seconds;
            return Err(Problem::damaged(format!(
                "nothing after {seconds:.1} s can be read"
            )));
        }
        // A pipe may stop anywhere, and Matroska that was written to one has no mark at its end.
        let breaks_off = !was_expected && self.file_bytes.is_some() && self.name != sniff::MATROSKA;
        if self.is_in_damage {
            flaws.note_damage(self.end_seconds, missing_seconds.unwrap_or(0.0));
        } else if is_short.unwrap_or(breaks_off) {
            flaws.wrong_length = Some(WrongLength::CutShort);
        }
        Ok(())
    }

    /// Counts the bytes that the demuxer has left. Only by reading them can a pipe show a second file.
    fn read_the_rest(&mut self) -> io::Result<u64> {
        self.reader.take().map_or(Ok(0), |reader| {
            let mut rest = reader.into_inner().take(tags::LONGEST_BYTES);
            io::copy(&mut rest, &mut io::sink())
        })
    }

    /// Whether more than tags follows the last packet, in a format that has no index at its end.
    fn has_long_tail(&self) -> bool {
        let tail_start = self.last_packet_position;
        matches!(self.name, sniff::FLAC | sniff::OGG)
            && self.extent.position().saturating_sub(tail_start) > LONGEST_TAGS_BYTES
    }

    /// Whether the demuxer stopped before the end, or leapt over more than an index and tags.
    fn is_much_unread(&self, unread_bytes: u64) -> bool {
        let explained_bytes = self.packet_bytes + self.packet_bytes / 8 + LONGEST_TAGS_BYTES;
        // Matroska's demuxer leaps over what it does not know, even in a pipe.
        let piped_bytes = (self.name == sniff::MATROSKA).then(|| self.extent.position());
        let length = self.file_bytes.or(piped_bytes);
        unread_bytes >= LONGEST_TRAILER_BYTES
            || length.is_some_and(|length| length > explained_bytes)
    }
}

impl Packets for Demuxer {
    fn next(
        &mut self,
        frames: &mut Vec<f32>,
        flaws: &mut Flaws,
    ) -> Result<Option<Decoded>, Problem> {
        while let Some(packet) = self.next_packet(flaws)? {
            let start_seconds = self.track.time_of(&packet, self.end_seconds);
            let decoded = self.track.codec.decode(&packet, frames);
            self.is_in_damage = decoded.is_none();
            if let Some((rate_hz, channel_count)) = decoded {
                let format = checked_format(rate_hz, channel_count)?;
                let seconds = (frames.len() / channel_count) as f64 / f64::from(rate_hz);
                self.end_seconds = start_seconds + seconds;
                return Ok(Some(Decoded {
                    format,
                    start_seconds,
                }));
            }
        }
        Ok(None)
    }
}

impl AudioTrack {
    fn choose(reader: &dyn FormatReader, name: &str, start_seconds: f64) -> Result<Self, Problem> {
        let unsupported = |coding| Problem::unsupported(format!("{name} with {coding} audio"));
        let track = reader.default_track(TrackType::Audio);
        let Some(track) = track.or_else(|| reader.first_track(TrackType::Audio)) else {
            // A track of no known type may still be audio.
            return Err(match reader.first_track(TrackType::Video) {
                Some(_) if reader.tracks().len() == 1 => Problem::NotAudio("silent video"),
                _ => unsupported("unknown"),
            });
        };
        let parameters = track.codec_params.as_ref().and_then(|any| any.audio());
        let parameters = parameters.ok_or_else(|| unsupported("unknown"))?;
        let codec = PacketDecoder::new(parameters)
            .ok_or_else(|| unsupported(codec_name(parameters.codec)))?;

        let whole = reader.media_info();
        let stated_seconds = seconds(track.duration, track.time_base).or(seconds(
            whole.duration,
            whole.time_base,
        )
        .filter(|_| reader.tracks().len() == 1));
        Ok(Self {
            id: track.id,
            codec,
            tick_seconds: track.time_base.map_or(0.0, seconds_per_tick),
            origin_seconds: None,
            stated_end_seconds: stated_seconds.map(|seconds| start_seconds + seconds),
        })
    }

    /// When a packet starts in the recording, which has so far reached `now_seconds`.
    fn time_of(&mut self, packet: &Packet, now_seconds: f64) -> f64 {
        let own_seconds = packet.pts.get() as f64 * self.tick_seconds;
        let is_piece = own_seconds > LONGEST_LOST_OPENING_SECONDS;
        let origin_seconds = now_seconds - if is_piece { own_seconds } else { 0.0 };
        *self.origin_seconds.get_or_insert(origin_seconds) + own_seconds
    }
}

fn audio_track_count(reader: &dyn FormatReader) -> usize {
    let types = reader.tracks().iter().map(|track| track.track_type());
    types.filter(|&kind| kind == Some(TrackType::Audio)).count()
}

fn probe(input: FirstFile) -> Result<Box<dyn FormatReader>, Failure> {
    let stream = MediaSourceStream::new(Box::new(input), Default::default());
    let formats = symphonia::default::get_probe();
    contain(|| formats.probe(&Hint::new(), stream, Default::default(), Default::default()))
        .unwrap_or(Err(UNPARSABLE))
}

/// A length of zero is one that was never filled in.
fn seconds(duration: Option<Duration>, base: Option<TimeBase>) -> Option<f64> {
    Some(duration?.get() as f64 * seconds_per_tick(base?)).filter(|&seconds| seconds > 0.0)
}

fn seconds_per_tick(base: TimeBase) -> f64 {
    f64::from(base.numer.get()) / f64::from(base.denom.get())
}

fn problem(name: &str, failure: Failure) -> Problem {
    match failure {
        Failure::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Problem::damaged(format!("it ends inside its {name} header"))
        }
        Failure::IoError(error) => Problem::Io(error),
        Failure::DecodeError(why) | Failure::Unsupported(why) => {
            Problem::damaged(format!("its {name} structure is broken ({why})"))
        }
        failure => Problem::damaged(failure.to_string()),
    }
}

fn codec_name(id: AudioCodecId) -> &'static str {
    match id {
        well_known::CODEC_ID_AAC => "surround or low-delay AAC",
        well_known::CODEC_ID_AC3 | well_known::CODEC_ID_EAC3 => "Dolby Digital",
        well_known::CODEC_ID_MP2 => "MP2",
        well_known::CODEC_ID_OPUS => "a rare layout of Opus",
        _ => "unknown",
    }
}
