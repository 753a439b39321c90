//! The four-bit codings of WAV, which come in blocks that each start afresh.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::Packet;

use crate::audio::file::compressed::Codec;
use crate::audio::file::{Flaws, Problem, Shape};

pub(super) struct Adpcm {
    pub(super) block_bytes: usize,
    block_frames: usize,
    shape: Shape,
    codec: Codec,
    block: Vec<f32>,
}

impl Adpcm {
    /// Each channel's block opens with four bytes that hold one sample.
    pub(super) fn ima(shape: Shape, block_bytes: usize) -> Result<Self, Problem> {
        Self::new(CODEC_ID_ADPCM_IMA_WAV, shape, block_bytes, 4, 1)
    }

    /// Each channel's block opens with seven bytes that hold two samples.
    pub(super) fn microsoft(shape: Shape, block_bytes: usize) -> Result<Self, Problem> {
        Self::new(CODEC_ID_ADPCM_MS, shape, block_bytes, 7, 2)
    }

    fn new(
        id: AudioCodecId,
        shape: Shape,
        block_bytes: usize,
        opening_bytes: usize,
        opening_frames: usize,
    ) -> Result<Self, Problem> {
        let too_small = || Problem::damaged(format!("its ADPCM blocks have {block_bytes} bytes"));
        let coded_bytes = (block_bytes / shape.channel_count)
            .checked_sub(opening_bytes)
            .ok_or_else(too_small)?;
        let block_frames = opening_frames + 2 * coded_bytes;
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(id)
            .with_sample_rate(shape.rate_hz)
            .with_channels(Channels::Discrete(shape.channel_count as u16))
            .with_frames_per_block(block_frames as u64)
            .with_max_frames_per_packet(block_frames as u64);
        let codec = Codec::new(&parameters)
            .ok_or_else(|| Problem::unsupported("WAV with ADPCM in more than two channels"))?;
        Ok(Self {
            block_bytes,
            block_frames,
            shape,
            codec,
            block: Vec::new(),
        })
    }

    /// Replaces `frames` with the audio of whole blocks, the first of which is at `at_seconds`.
    pub(super) fn decode(
        &mut self,
        bytes: &[u8],
        frames: &mut Vec<f32>,
        at_seconds: f64,
        flaws: &mut Flaws,
    ) {
        let block_seconds = self.block_frames as f64 / f64::from(self.shape.rate_hz);
        frames.clear();
        for (index, block) in bytes.chunks_exact(self.block_bytes).enumerate() {
            let packet = Packet::new(0, 0.into(), (self.block_frames as u64).into(), block);
            if self.codec.decode(&packet, &mut self.block).is_none() {
                flaws.note_damage(at_seconds + index as f64 * block_seconds, block_seconds);
                self.block = vec![0.0; self.block_frames * self.shape.channel_count];
            }
            frames.extend_from_slice(&self.block);
        }
    }
}
