//! The four-bit codings of WAV, which come in blocks that each start afresh.
//!
//! Symphonia's decoders take two channels at most, so they are given one at a time.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
use symphonia::core::packet::Packet;

use crate::audio::file::compressed::codec::PacketDecoder;
use crate::audio::file::error::Problem;
use crate::audio::file::flaws::Flaws;
use crate::audio::format::Format;

#[derive(Clone, Copy)]
pub(super) enum Variant {
    Ima,
    Microsoft,
}

pub(super) struct Adpcm {
    variant: Variant,
    format: Format,
    pub(super) block_bytes: usize,
    block_frames: usize,
    codec: PacketDecoder,
}

impl Adpcm {
    pub(super) fn new(
        variant: Variant,
        format: Format,
        block_bytes: usize,
    ) -> Result<Self, Problem> {
        let too_small = || Problem::damaged(format!("its ADPCM blocks have {block_bytes} bytes"));
        let after_opening = |bytes| (block_bytes / format.channel_count).checked_sub(bytes);
        let (id, block_frames) = match variant {
            Variant::Ima => (
                CODEC_ID_ADPCM_IMA_WAV,
                after_opening(4).map(|it| 1 + it / 4 * 8),
            ),
            Variant::Microsoft => (CODEC_ID_ADPCM_MS, after_opening(7).map(|it| 2 + it * 2)),
        };
        let block_frames = block_frames.ok_or_else(too_small)?;
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(id)
            .with_sample_rate(format.rate_hz)
            .with_channels(Channels::Discrete(1))
            .with_frames_per_block(block_frames as u64)
            .with_max_frames_per_packet(block_frames as u64);
        Ok(Self {
            variant,
            format,
            block_bytes,
            block_frames,
            codec: PacketDecoder::new(&parameters).ok_or_else(too_small)?,
        })
    }

    /// Replaces `frames` with the audio of one block, which starts at the frame of this number.
    pub(super) fn decode(
        &mut self,
        block: &[u8],
        frames: &mut Vec<f32>,
        first: u64,
        flaws: &mut Flaws,
    ) {
        let (channel_count, mut samples) = (self.format.channel_count, Vec::new());
        frames.resize(self.block_frames * channel_count, 0.0);
        for channel in 0..channel_count {
            let length = self.block_frames as u64;
            let packet = Packet::new(0, 0.into(), length.into(), self.one_channel(block, channel));
            if self.codec.decode(&packet, &mut samples).is_none() {
                let seconds = |count: u64| count as f64 / f64::from(self.format.rate_hz);
                flaws.note_damage(seconds(first), seconds(length));
                return frames.fill(0.0);
            }
            let places = frames[channel..].iter_mut().step_by(channel_count);
            places.zip(&samples).for_each(|(place, it)| *place = *it);
        }
    }

    /// The block that one channel would have had by itself.
    fn one_channel(&self, block: &[u8], channel: usize) -> Vec<u8> {
        let count = self.format.channel_count;
        let turns = |bytes: &[u8], width| {
            let own = bytes.chunks(width).skip(channel).step_by(count);
            Vec::from_iter(own.flatten().copied())
        };
        match self.variant {
            Variant::Ima => turns(block, 4),
            // Each channel's predictor, then three lists of words, then turns of half a byte.
            Variant::Microsoft => {
                let (opening, coded) = block.split_at(7 * count);
                let codes = Vec::from_iter(coded.iter().flat_map(|byte| [byte >> 4, byte & 15]));
                let codes = turns(&codes, 1);
                let coded = codes.chunks_exact(2).map(|pair| pair[0] << 4 | pair[1]);
                let words = turns(&opening[count..], 2);
                Vec::from_iter([opening[channel]].into_iter().chain(words).chain(coded))
            }
        }
    }
}
