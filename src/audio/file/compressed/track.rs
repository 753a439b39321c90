//! The audio track of a container: its decoder, and where each packet belongs in the recording.

use symphonia::core::codecs::audio::{AudioCodecId, well_known};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, TimeBase};

use super::codec::PacketDecoder;
use super::one_file::Outline;
use crate::audio::file::error::Problem;
use crate::audio::file::sniff::Container;

/// A first packet up to this late follows damage. A later one opens a piece of a longer recording.
const LONGEST_LOST_OPENING_SECONDS: f64 = 5.0;

pub(super) struct AudioTrack {
    pub(super) id: u32,
    pub(super) codec: PacketDecoder,
    container: Container,
    pub(super) tick_seconds: f64,
    stated_seconds: Option<f64>,
    /// The time in the recording of the track's tick zero, once a packet has shown it.
    origin_seconds: Option<f64>,
    /// How many audio tracks the file has, with this one.
    count: usize,
}

impl AudioTrack {
    pub(super) fn choose(reader: &dyn FormatReader, container: Container) -> Result<Self, Problem> {
        let unsupported = |coding| Problem::unsupported(format!("{container} with {coding} audio"));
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
        let of_whole = seconds(whole.duration, whole.time_base);
        let of_whole = of_whole.filter(|_| reader.tracks().len() == 1);
        let types = reader.tracks().iter().map(|track| track.track_type());
        Ok(Self {
            id: track.id,
            codec,
            container,
            tick_seconds: track.time_base.map_or(0.0, seconds_per_tick),
            stated_seconds: seconds(track.duration, track.time_base).or(of_whole),
            origin_seconds: None,
            count: types.filter(|&it| it == Some(TrackType::Audio)).count(),
        })
    }

    /// Fails if there are others, as they have not been read.
    pub(super) fn check_is_alone(&self) -> Result<(), Problem> {
        match self.count {
            ..=1 => Ok(()),
            count => Err(Problem::UnreadTracks(count)),
        }
    }

    /// When the packet that was just decoded starts in the recording. The encoder's delay comes before zero.
    pub(super) fn time_of(&mut self, packet: &Packet, outline: &Outline) -> f64 {
        let own_seconds = packet.pts.get() as f64 * self.tick_seconds;
        let origin_seconds = match self.origin_seconds {
            Some(seconds) => seconds,
            None => self.first_time(own_seconds, outline) - own_seconds,
        };
        *self.origin_seconds.insert(origin_seconds) + own_seconds
    }

    fn first_time(&self, own_seconds: f64, outline: &Outline) -> f64 {
        let delay_seconds = self.codec.delay_seconds();
        match self.container {
            // Its timestamps are too coarse to give the delay.
            Container::Matroska if delay_seconds > 0.0 => -delay_seconds,
            Container::Matroska => own_seconds.min(0.0),
            _ if own_seconds > LONGEST_LOST_OPENING_SECONDS && !outline.has_stray_bytes => {
                -delay_seconds
            }
            // Ogg's times count the pre-skip of Opus, and no other delay.
            _ if matches!(self.codec, PacketDecoder::Opus(..)) => own_seconds - delay_seconds,
            _ => own_seconds,
        }
    }

    /// How many frames at the end of the file's packet of this number are the encoder's padding.
    pub(super) fn padding(
        &self,
        packet: &Packet,
        number: u64,
        rate_hz: u32,
        outline: &Outline,
    ) -> usize {
        if let Some((_, seconds)) = outline.matroska.padding.filter(|it| it.0 == number) {
            return (seconds * f64::from(rate_hz)).round() as usize;
        }
        // Before Ogg's last page, only wrong timestamps would ask for any.
        let length = packet.trim_start.get().saturating_add(packet.dur.get());
        let end_ticks = packet.pts.get().saturating_add_unsigned(length);
        let page = outline.pages.get(&self.id);
        let is_last = page.is_some_and(|page| page.is_last && end_ticks >= page.end_ticks);
        usize::from(is_last) * packet.trim_end.get() as usize
    }

    /// Where the container says that the recording ends.
    pub(super) fn stated_end_seconds(&self, outline: &Outline) -> Option<f64> {
        let origin_seconds = self.origin_seconds.unwrap_or(0.0);
        match self.container {
            Container::Flac => self.stated_seconds,
            Container::Ogg => {
                let ticks = outline.pages.get(&self.id)?.end_ticks;
                Some(origin_seconds + ticks as f64 * self.tick_seconds)
            }
            _ => Some(origin_seconds + self.stated_seconds?),
        }
    }
}

/// A length of zero is one that was never filled in.
fn seconds(duration: Option<Duration>, base: Option<TimeBase>) -> Option<f64> {
    Some(duration?.get() as f64 * seconds_per_tick(base?)).filter(|&seconds| seconds > 0.0)
}

fn seconds_per_tick(base: TimeBase) -> f64 {
    f64::from(base.numer.get()) / f64::from(base.denom.get())
}

fn codec_name(id: AudioCodecId) -> &'static str {
    match id {
        well_known::CODEC_ID_AAC => "surround or low-delay AAC",
        well_known::CODEC_ID_AC3 | well_known::CODEC_ID_EAC3 => "Dolby Digital",
        well_known::CODEC_ID_MP2 => "MP2",
        well_known::CODEC_ID_OPUS => "multichannel Opus",
        _ => "unknown",
    }
}
