//! The header that starts each frame of a bare MP3 or AAC stream.

use std::io;

use super::bytes::big_endian;
use super::input::Input;
use super::tags;

/// How many bytes it takes to parse either kind.
const BYTES: usize = 7;
/// How far into an input with no header the first frame may be.
const SEARCH_BYTES: usize = 16 * 1024;
/// The frames in a row that show an input to be MPEG, and not samples that look like a header.
const FRAMES_TO_RECOGNIZE: u64 = 6;
/// As many are enough if they run to the end of the input.
const FRAMES_IN_SHORTEST_CLIP: u64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum MpegCodec {
    Mp2,
    Mp3,
    Aac,
}

/// What stays the same from frame to frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct MpegStream {
    pub(super) coding: MpegCodec,
    pub(super) rate_hz: u32,
    pub(super) channel_count: u16,
    pub(super) frame_samples: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct FrameHeader {
    pub(super) stream: MpegStream,
    /// The whole frame, header included.
    pub(super) frame_bytes: usize,
    /// The leading bytes that the decoder does not want.
    pub(super) wrapper_bytes: usize,
}

/// The stream whose frames start `at` bytes ahead. They are as good as a header.
pub(super) fn stream_at(input: &mut Input, at: usize) -> io::Result<Option<MpegStream>> {
    Ok(run_of_frames(input, at, FRAMES_TO_RECOGNIZE)?.map(|header| header.stream))
}

/// The stream whose frames start near the start of the input. Consumes whatever comes before them.
pub(super) fn find_first_frame(input: &mut Input) -> io::Result<Option<MpegStream>> {
    for at in 0..SEARCH_BYTES {
        if let Some(stream) = stream_at(input, at)? {
            input.consume(at);
            return Ok(Some(stream));
        }
    }
    Ok(None)
}

/// The header `at` bytes ahead, if `wanted` frames of one stream start there, or fewer that end
/// the input.
pub(super) fn run_of_frames(
    input: &mut Input,
    at: usize,
    wanted: u64,
) -> io::Result<Option<FrameHeader>> {
    let (count, end) = count_frames(input, at, wanted)?;
    if count < wanted {
        if count < FRAMES_IN_SHORTEST_CLIP {
            return Ok(None);
        }
        let rest = input.peek(end + tags::ID3V1_BYTES + 1)?.get(end..);
        if !rest.is_some_and(|rest| rest.is_empty() || tags::is_id3v1(rest)) {
            return Ok(None);
        }
    }
    Ok(FrameHeader::parse(&input.peek(at + BYTES)?[at..]))
}

/// How many frames of one stream start `at` bytes ahead, up to `most`, and where they end.
fn count_frames(input: &mut Input, mut at: usize, most: u64) -> io::Result<(u64, usize)> {
    let mut stream = None;
    for count in 0..most {
        let bytes = input.peek(at + BYTES)?;
        match bytes.get(at..).and_then(FrameHeader::parse) {
            Some(header) if *stream.get_or_insert(header.stream) == header.stream => {
                at += header.frame_bytes;
            }
            _ => return Ok((count, at)),
        }
    }
    Ok((most, at))
}

impl FrameHeader {
    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let is_synchronized = matches!(bytes, [0xff, 0xe0..=0xff, ..]);
        let bits = big_endian(bytes, 0, BYTES).filter(|_| is_synchronized)?;
        // Bits count from the first of the header, as the standards list them.
        let field = |first: usize, width: usize| {
            (bits >> (8 * BYTES - first - width)) as usize % (1 << width)
        };
        match field(13, 2) {
            0 => Self::adts(field),
            1 => Self::mpeg(field, MpegCodec::Mp3),
            2 => Self::mpeg(field, MpegCodec::Mp2),
            _ => None,
        }
    }

    /// ISO 11172-3 and 13818-3, with the "2.5" extension to low rates.
    fn mpeg(field: impl Fn(usize, usize) -> usize, coding: MpegCodec) -> Option<Self> {
        let rate_divisor = [Some(4), None, Some(2), Some(1)][field(11, 2)]?;
        let rate_hz = [44_100, 48_000, 32_000].get(field(20, 2))? / rate_divisor;
        let kilobits: [u32; 14] = match (coding, rate_divisor) {
            (MpegCodec::Mp3, 1) => [
                32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320,
            ],
            (_, 1) => [
                32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384,
            ],
            _ => [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        };
        let bytes_per_second = kilobits.get(field(16, 4).checked_sub(1)?)? * 125;
        let is_short = coding == MpegCodec::Mp3 && rate_divisor > 1;
        let frame_samples = if is_short { 576 } else { 1152 };
        Some(Self {
            stream: MpegStream {
                coding,
                rate_hz,
                channel_count: if field(24, 2) == 3 { 1 } else { 2 },
                frame_samples,
            },
            frame_bytes: (frame_samples * bytes_per_second / rate_hz) as usize + field(22, 1),
            wrapper_bytes: 0,
        })
    }

    /// ISO 14496-3, 1.A.2: the audio data transport stream.
    fn adts(field: impl Fn(usize, usize) -> usize) -> Option<Self> {
        const RATES_HZ: [u32; 13] = [
            96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025,
            8000, 7350,
        ];
        let has_checksum = field(15, 1) == 0;
        let header = Self {
            stream: MpegStream {
                coding: MpegCodec::Aac,
                rate_hz: *RATES_HZ.get(field(18, 4))?,
                channel_count: field(23, 3) as u16,
                frame_samples: 1024,
            },
            frame_bytes: field(30, 13),
            wrapper_bytes: if has_checksum { BYTES + 2 } else { BYTES },
        };
        (field(11, 1) == 1 && header.frame_bytes > header.wrapper_bytes).then_some(header)
    }
}
