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

    /// When a packet starts in the recording.
    pub(super) fn time_of(&mut self, packet: &Packet, outline: &Outline) -> f64 {
        let own_seconds = packet.pts.get() as f64 * self.tick_seconds;
        let origin_seconds = self.origin_seconds.get_or_insert_with(|| {
            let is_piece = own_seconds > LONGEST_LOST_OPENING_SECONDS && !outline.has_stray_bytes;
            let follows_damage =
                own_seconds > 0.0 && !is_piece && self.container != Container::Matroska;
            if follows_damage { 0.0 } else { -own_seconds }
        });
        *origin_seconds + own_seconds
    }

    /// Where the container says that the recording ends.
    pub(super) fn stated_end_seconds(&self, outline: &Outline) -> Option<f64> {
        let origin_seconds = self.origin_seconds.unwrap_or(0.0);
        match self.container {
            Container::Flac => self.stated_seconds,
            Container::Ogg => {
                let ticks = *outline.page_end_ticks.get(&self.id)?;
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
