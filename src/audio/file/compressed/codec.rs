//! Decodes one packet, with Symphonia or, for Opus, with opus-pure.

use opus_pure::{MAX_PACKET_SAMPLES, OpusMSDecoder};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::Packet;

use crate::audio::file::contain::contain;
use crate::dsp::clean;

/// RFC 7845 counts all Opus time at this rate.
const OPUS_RATE_HZ: u32 = 48_000;

pub(in crate::audio::file) enum PacketDecoder {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<OpusMSDecoder>),
}

impl PacketDecoder {
    pub fn new(parameters: &AudioCodecParameters) -> Option<Self> {
        let mut parameters = parameters.clone();
        match (parameters.codec, parameters.extra_data.as_deref()) {
            (CODEC_ID_OPUS, head) => return Self::opus(head?),
            (CODEC_ID_AAC, Some(config)) => {
                parameters.extra_data = aac_core(config).or(parameters.extra_data);
            }
            _ => {}
        }
        // Gapless decoding drops whatever follows the stated length, which may be hours.
        let options = AudioDecoderOptions::default().gapless(false);
        let codecs = symphonia::default::get_codecs();
        let decoder = contain(|| codecs.make_audio_decoder(&parameters, &options))?;
        decoder.ok().map(Self::Symphonia)
    }

    /// `head` is the identification header of RFC 7845, section 5.1.
    fn opus(head: &[u8]) -> Option<Self> {
        let (channel_count, mapping_family) = (*head.get(9)?, *head.get(18)?);
        let decoder = OpusMSDecoder::new(OPUS_RATE_HZ as i32, channel_count.into(), mapping_family);
        let decoder = decoder.ok()?;
        // The decoder knows only the usual layout for each count of channels.
        let layout = decoder.layout();
        let counts = [layout.nb_streams as u8, layout.nb_coupled_streams as u8];
        if mapping_family != 0 && !head[19..].starts_with(&[&counts, &layout.mapping[..]].concat())
        {
            return None;
        }
        Some(Self::Opus(Box::new(decoder)))
    }

    /// Replaces `frames` with the packet's audio, and returns its rate and channel count, unless
    /// the packet is damaged.
    pub fn decode(&mut self, packet: &Packet, frames: &mut Vec<f32>) -> Option<(u32, usize)> {
        let format = contain(|| match self {
            Self::Symphonia(decoder) => {
                let audio = decoder.decode(packet).ok()?;
                audio.copy_to_vec_interleaved(frames);
                Some((audio.spec().rate(), audio.spec().channels().count()))
            }
            Self::Opus(decoder) => {
                let channel_count = decoder.channels();
                frames.resize(MAX_PACKET_SAMPLES * channel_count, 0.0);
                let count = decoder
                    .decode(&packet.data, MAX_PACKET_SAMPLES, frames)
                    .ok()?;
                frames.truncate(count * channel_count);
                Some((OPUS_RATE_HZ, channel_count))
            }
        })??;
        frames
            .iter_mut()
            .for_each(|sample| *sample = clean(*sample));
        Some(format)
    }
}

/// High-efficiency AAC is plain AAC at half the rate, plus a high band (SBR) that Symphonia refuses and no
/// alarm needs. This is the configuration of the plain part (ISO 14496-3, 1.6.2.1).
fn aac_core(config: &[u8]) -> Option<Box<[u8]>> {
    const LOW_COMPLEXITY: u16 = 2;
    const WITH_SBR: u16 = 5;
    const WITH_SBR_AND_PS: u16 = 29;
    let bits = u16::from_be_bytes(*config.first_chunk()?);
    let (rate_and_channels, frame_options) = (bits & 0x07f8, bits & 0x0007);
    let has_listed_rate = rate_and_channels >> 7 != 15;
    let has_plain_core = matches!(
        (bits >> 11, frame_options),
        (LOW_COMPLEXITY, 0) | (WITH_SBR | WITH_SBR_AND_PS, _)
    );
    let core = LOW_COMPLEXITY << 11 | rate_and_channels;
    (has_listed_rate && has_plain_core).then(|| core.to_be_bytes().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// opus-pure is young and has `unsafe` kernels, so it is held to this without `contain`.
    #[test]
    fn no_run_of_random_packets_makes_the_opus_decoder_panic() {
        let scale = std::env::var("AUTOALARM_TRIAL_SCALE").map_or(1, |it| it.parse().unwrap());
        let mut random = fastrand::Rng::with_seed(1);
        for (channel_count, mapping_family) in [(1, 0), (2, 0), (6, 1)] {
            let mut decoder = OpusMSDecoder::new(48_000, channel_count, mapping_family).unwrap();
            let mut frames = vec![0.0; MAX_PACKET_SAMPLES * channel_count];
            let mut decoded_count = 0;
            for _ in 0..1000 * scale {
                let longest = 1 << random.u32(..11);
                let packet = Vec::from_iter((0..random.u32(..=longest)).map(|_| random.u8(..)));
                let outcome = decoder.decode(&packet, MAX_PACKET_SAMPLES, &mut frames);
                decoded_count += outcome.map_or(0, |count| usize::from(count > 0));
            }
            assert!(decoded_count > 0, "nothing got past the framing");
        }
    }

    #[test]
    fn high_efficiency_aac_is_opened_as_its_core() {
        // Stereo, 22050 Hz doubled to 44100 Hz: signalled first, and signalled in a suffix.
        for config in [
            &[0x2b, 0x92, 0x08, 0x00][..],
            &[0x13, 0x90, 0x56, 0xe5, 0xa0],
        ] {
            let mut parameters = AudioCodecParameters::new();
            parameters
                .for_codec(CODEC_ID_AAC)
                .with_extra_data(config.into());
            let Some(PacketDecoder::Symphonia(decoder)) = PacketDecoder::new(&parameters) else {
                panic!("{config:x?} was refused");
            };
            assert_eq!(decoder.codec_params().sample_rate, Some(22_050));
        }
    }
}
