//! Bare MP3 and AAC frames. They carry no times, so bytes lost to damage must be counted to keep
//! the clock, and Symphonia's own demuxers pass over such bytes without a word.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3};
use symphonia::core::packet::Packet;

use super::codec::PacketDecoder;
use super::timeline::{Decoded, Packets};
use crate::audio::file::error::{Flaws, Problem, WrongLength, checked_format};
use crate::audio::file::input::Input;
use crate::audio::file::mpeg_header::{FrameHeader, MpegCodec, MpegStream, run_of_frames};
use crate::audio::file::tags;

/// The frames in a row that show where damage has ended.
const FRAMES_TO_RESUME: usize = 3;
/// An MP3 encoder and decoder together delay the audio by this much.
const MP3_DELAY_SAMPLES: f64 = 1105.0;

pub(super) struct MpegFrames {
    input: Input,
    decoding: Option<(MpegStream, PacketDecoder)>,
    /// Frames passed, whether decoded, damaged or lost.
    frame_count: u64,
    /// The recent mean, by which lost bytes are turned into lost time.
    mean_frame_bytes: f64,
    /// The count that the encoder's summary frames promise.
    stated_frame_count: u64,
    /// The first frame of damage that no good frame has followed yet.
    damage_start: Option<u64>,
}

impl MpegFrames {
    pub(super) fn new(input: Input) -> Self {
        Self {
            input,
            decoding: None,
            frame_count: 0,
            mean_frame_bytes: 0.0,
            stated_frame_count: 0,
            damage_start: None,
        }
    }

    /// Moves to the next frame, past tags and damage.
    fn find_frame(&mut self) -> Result<Option<FrameHeader>, Problem> {
        let stream = self.decoding.as_ref().map(|(stream, _)| *stream);
        let mut lost_bytes = 0;
        let found = loop {
            let bytes = self.input.peek(tags::ID3V1_BYTES + 1)?;
            if bytes.is_empty() || tags::is_id3v1(bytes) {
                break None;
            } else if let Some(length) = tags::length(bytes) {
                self.input.skip(length)?;
                continue;
            }
            let expected =
                FrameHeader::parse(bytes).filter(|h| lost_bytes == 0 && Some(h.stream) == stream);
            if expected.is_some() {
                break expected;
            } else if let Some(header) = run_of_frames(&mut self.input, 0, FRAMES_TO_RESUME)? {
                break Some(header);
            }
            self.input.consume(1);
            lost_bytes += 1;
        };
        if self.frame_count > 0 {
            self.lose((f64::from(lost_bytes) / self.mean_frame_bytes).round() as u64);
        }
        Ok(found)
    }

    fn lose(&mut self, frame_count: u64) {
        if frame_count > 0 {
            self.damage_start.get_or_insert(self.frame_count);
            self.frame_count += frame_count;
        }
    }

    fn codec_for(&mut self, stream: MpegStream) -> Result<&mut PacketDecoder, Problem> {
        let decoding = match self.decoding.take() {
            Some(decoding) if decoding.0 == stream => decoding,
            _ => (stream, new_codec(stream)?),
        };
        Ok(&mut self.decoding.insert(decoding).1)
    }

    fn note_end(&mut self, flaws: &mut Flaws) {
        if let (Some(start), Some((stream, _))) = (self.damage_start.take(), &self.decoding) {
            let seconds = |frames: u64| frames as f64 * stream.frame_seconds();
            flaws.note_damage(seconds(start), seconds(self.frame_count - start));
        }
        // Counts of lost frames are estimates, and encoders differ on counting the summary.
        if self.frame_count + self.frame_count / 100 + 2 < self.stated_frame_count {
            flaws.wrong_length = Some(WrongLength::CutShort);
        }
    }
}

impl Packets for MpegFrames {
    fn next(
        &mut self,
        frames: &mut Vec<f32>,
        flaws: &mut Flaws,
    ) -> Result<Option<Decoded>, Problem> {
        while let Some(FrameHeader {
            stream,
            frame_bytes,
            wrapper_bytes,
        }) = self.find_frame()?
        {
            if self.input.peek(frame_bytes)?.len() < frame_bytes {
                self.input.skip(frame_bytes as u64)?;
                if self.input.length().is_some() {
                    flaws.wrong_length = Some(WrongLength::CutShort);
                }
                break;
            }
            let frame = &self.input.consume(frame_bytes)[wrapper_bytes..];
            if let Some(count) = summary_frame_count(frame) {
                self.stated_frame_count = self.frame_count + count;
                continue;
            }
            let packet = Packet::new(0, 0.into(), u64::from(stream.frame_samples).into(), frame);
            let weight = (self.frame_count + 1).min(64) as f64;
            self.mean_frame_bytes += (frame_bytes as f64 - self.mean_frame_bytes) / weight;

            let Some((rate_hz, channel_count)) = self.codec_for(stream)?.decode(&packet, frames)
            else {
                self.lose(1);
                continue;
            };
            let mut start_seconds = self.frame_count as f64 * stream.frame_seconds();
            if stream.coding == MpegCodec::Mp3 {
                start_seconds -= MP3_DELAY_SAMPLES / f64::from(rate_hz);
            }
            self.frame_count += 1;
            self.damage_start = None;
            let format = checked_format(rate_hz, channel_count)?;
            return Ok(Some(Decoded {
                format,
                start_seconds,
            }));
        }
        self.note_end(flaws);
        Ok(None)
    }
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

/// An encoder may open an MP3 with a frame that holds no audio but a summary: after blank side
/// information, "Xing" or "Info", flags, and the count of frames if the lowest flag is set.
fn summary_frame_count(frame: &[u8]) -> Option<u64> {
    const HEADER_AND_CHECKSUM_BYTES: usize = 6;
    let body = frame.get(HEADER_AND_CHECKSUM_BYTES..)?;
    let blank = body.iter().take(32).take_while(|&&byte| byte == 0).count();
    match body[blank..].as_chunks::<4>().0 {
        [name, [.., flags], count, ..] if [b"Xing", b"Info"].contains(&name) => {
            Some(u64::from(u32::from_be_bytes(*count)) * u64::from(flags & 1))
        }
        _ => None,
    }
}
