//! Bare MP3 and AAC frames. They carry no times, so bytes lost to damage must be counted to keep
//! the clock, and Symphonia's own demuxers pass over such bytes without a word.

use std::io;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3};
use symphonia::core::packet::Packet;

use super::codec::PacketDecoder;
use super::timeline::{Decoded, NextPacket, Packets};
use crate::audio::file::bytes::big_endian;
use crate::audio::file::error::{Problem, checked_format};
use crate::audio::file::flaws::{Flaws, WrongLength};
use crate::audio::file::input::{Input, SharedInput};
use crate::audio::file::mpeg_header::{self, FrameHeader, MpegCodec, MpegStream, run_of_frames};
use crate::audio::file::{sniff, tags};

/// The frames in a row that show where damage has ended.
const FRAMES_TO_RESUME: u64 = 3;

pub(in crate::audio::file) struct MpegFrames {
    input: SharedInput,
    stream: MpegStream,
    codec: PacketDecoder,
    /// As many as the encoder says that it wrote, if it does.
    stated_frame_count: u64,
    /// Frames passed, whether decoded, damaged or lost.
    frame_count: u64,
    /// The recent mean, by which lost bytes are turned into lost time.
    mean_frame_bytes: f64,
    /// The first frame of damage that no good frame has followed yet.
    damage_start: Option<u64>,
}

impl MpegFrames {
    pub fn open(shared: &SharedInput, stream: MpegStream) -> Result<Self, Problem> {
        let (codec, input) = (new_codec(stream)?, &mut *shared.lock());
        let length = run_of_frames(input, 0, 1)?.map_or(0, |header| header.frame_bytes);
        let summary = input.peek(length)?.get(..length);
        let stated = summary.and_then(summarized_frame_count);
        let stated = stated.filter(|_| stream.coding == MpegCodec::Mp3);
        input.skip(stated.map_or(0, |_| length as u64))?;
        Ok(Self {
            input: shared.clone(),
            stream,
            codec,
            stated_frame_count: stated.unwrap_or(0),
            frame_count: 0,
            mean_frame_bytes: length as f64,
            damage_start: None,
        })
    }

    /// Moves to the next frame, past tags and damage, or to the end of the stream.
    fn find_frame(
        &mut self,
        input: &mut Input,
        flaws: &mut Flaws,
    ) -> io::Result<Option<FrameHeader>> {
        let is_ours = |header: &FrameHeader| header.stream == self.stream;
        let (mut lost_bytes, mut is_blank) = (0, true);
        let found = loop {
            let bytes = input.peek(tags::SIGNATURE_BYTES)?;
            let (header, is_marked) = (FrameHeader::parse(bytes), sniff::by_signature(bytes));
            if lost_bytes == 0 && header.as_ref().is_some_and(is_ours) {
                break header;
            } else if bytes.is_empty() || lost_bytes == 0 && is_marked.is_some() {
                break None;
            } else if let Some(length) = tag_length(input, lost_bytes == 0)? {
                input.skip(length)?;
            } else if run_of_frames(input, 0, FRAMES_TO_RESUME)?.is_some_and(|it| is_ours(&it)) {
                break header;
            } else if mpeg_header::stream_at(input, 0)?.is_some() {
                break None;
            } else {
                is_blank &= input.consume(1) == [0];
                lost_bytes += 1u64;
            }
        };
        match (lost_bytes as f64 / self.mean_frame_bytes).round() as u64 {
            // Too little to move the clock is still the rest of a frame that was lost.
            0 if !is_blank && found.is_some() => {
                flaws.note_damage(self.seconds(self.frame_count), 0.0)
            }
            count => self.lose(count),
        }
        Ok(found)
    }

    fn lose(&mut self, frame_count: u64) {
        if frame_count > 0 {
            self.damage_start.get_or_insert(self.frame_count);
            self.frame_count += frame_count;
        }
    }

    /// When this frame starts in the recording.
    fn seconds(&self, frame: u64) -> f64 {
        let samples = frame * u64::from(self.stream.frame_samples);
        samples as f64 / f64::from(self.stream.rate_hz)
    }

    fn note_end(&mut self, flaws: &mut Flaws) {
        let has_damage = self.damage_start.is_some() || flaws.has_damage();
        if let Some(start) = self.damage_start.take() {
            let (from, to) = (self.seconds(start), self.seconds(self.frame_count));
            flaws.note_damage(from, to - from);
        }
        // Encoders differ on counting the summary, and counts of lost frames are estimates.
        let slack = 1 + u64::from(has_damage) * (1 + self.frame_count / 100);
        if self.frame_count + slack < self.stated_frame_count {
            flaws.wrong_length = Some(WrongLength::CutShort);
        }
    }
}

impl Packets for MpegFrames {
    fn next(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> NextPacket {
        let shared = self.input.clone();
        let input = &mut *shared.lock();
        while let Some(header) = self.find_frame(input, flaws)? {
            let frame_bytes = header.frame_bytes;
            if input.peek(frame_bytes)?.len() < frame_bytes {
                input.skip(frame_bytes as u64)?;
                if input.length().is_some() {
                    flaws.wrong_length = Some(WrongLength::CutShort);
                }
                break;
            }
            let frame = &input.consume(frame_bytes)[header.wrapper_bytes..];
            let length = u64::from(self.stream.frame_samples);
            let packet = Packet::new(0, 0.into(), length.into(), frame);
            let weight = (self.frame_count + 1).min(64) as f64;
            self.mean_frame_bytes += (frame_bytes as f64 - self.mean_frame_bytes) / weight;

            let Some((rate_hz, channel_count)) = self.codec.decode(&packet, frames) else {
                self.lose(1);
                continue;
            };
            let start_seconds = self.seconds(self.frame_count);
            self.frame_count += 1;
            self.damage_start = None;
            return Ok(Some(Decoded {
                format: checked_format(rate_hz, channel_count)?,
                start_seconds,
                is_time_exact: true,
            }));
        }
        self.note_end(flaws);
        Ok(None)
    }
}

/// Straight after a frame, the short signatures of ID3 are enough.
fn tag_length(input: &mut Input, follows_frame: bool) -> io::Result<Option<u64>> {
    let bytes = input.peek(tags::ID3V1_BYTES + 1)?;
    let is_id3v1 = tags::is_id3v1(bytes) || follows_frame && bytes.starts_with(b"TAG");
    let id3v2 = tags::id3v2_length(bytes).filter(|_| follows_frame);
    let id3v1 = is_id3v1.then_some(tags::ID3V1_BYTES as u64);
    Ok(tags::length(bytes).or(id3v2).or(id3v1))
}

fn new_codec(stream: MpegStream) -> Result<PacketDecoder, Problem> {
    let id = match stream.coding {
        MpegCodec::Mp2 => return Err(Problem::unsupported("MP2 audio")),
        MpegCodec::Mp3 => CODEC_ID_MP3,
        MpegCodec::Aac => CODEC_ID_AAC,
    };
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(id)
        .with_sample_rate(stream.rate_hz)
        .with_channels(Channels::Discrete(stream.channel_count));
    let codec = PacketDecoder::new(&parameters).filter(|_| stream.channel_count > 0);
    codec.ok_or(Problem::unsupported("surround AAC audio"))
}

/// What an encoder says in a first frame that holds no audio: after blank side information come
/// "Xing" or "Info", flags, and the count if the lowest flag is set.
fn summarized_frame_count(frame: &[u8]) -> Option<u64> {
    const HEADER_AND_CHECKSUM_BYTES: usize = 6;
    let body = frame.get(HEADER_AND_CHECKSUM_BYTES..)?;
    let blank = body.iter().take(32).take_while(|&&byte| byte == 0).count();
    let body = &body[blank..];
    let fields = body.strip_prefix(b"Xing").or(body.strip_prefix(b"Info"))?;
    Some(big_endian(fields, 4, 4)? * (big_endian(fields, 0, 4)? & 1))
}
