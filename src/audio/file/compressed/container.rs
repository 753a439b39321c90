//! FLAC, Ogg, MP4 and Matroska, whose packets carry their own times.

use std::io::ErrorKind;

use symphonia::core::codecs::audio::{AudioCodecId, well_known};
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;
use symphonia::core::units::TimeBase;

use super::{Codec, Decoded, Packets, contain};
use crate::audio::file::error::WrongLength;
use crate::audio::file::{Flaws, Input, Problem, Shape, sniff};

/// A demuxer that fails this often in a row is not finding its way back.
const MOST_FAILURES: usize = 1000;
/// Stated lengths may include padding that is never decoded.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.5;

pub(super) struct Demuxer {
    reader: Box<dyn FormatReader>,
    name: &'static str,
    is_file: bool,
    track: Track,
    /// Where the last good packet ended.
    end_seconds: f64,
    /// Whether packets after that one could not be decoded.
    is_in_damage: bool,
}

/// The audio being decoded. An Ogg file may be a chain of these.
struct Track {
    id: u32,
    codec: Codec,
    tick_seconds: f64,
    /// The time in the recording of the track's tick zero.
    origin_seconds: f64,
    stated_end_seconds: Option<f64>,
}

impl Demuxer {
    pub(super) fn open(input: Input, name: &'static str) -> Result<Self, Problem> {
        let is_file = input.length().is_some();
        let stream = MediaSourceStream::new(Box::new(input), Default::default());
        let probe = symphonia::default::get_probe();
        let open = || probe.probe(&Hint::new(), stream, Default::default(), Default::default());
        let reader = match contain(open).unwrap_or(Err(UNPARSABLE)) {
            Ok(reader) => reader,
            Err(_) if name == sniff::MP4 && !is_file => return Err(Problem::NeedsSeeking),
            Err(failure) => return Err(problem(name, failure)),
        };
        Ok(Self {
            track: Track::choose(&*reader, name, 0.0)?,
            reader,
            name,
            is_file,
            end_seconds: 0.0,
            is_in_damage: false,
        })
    }

    /// `was_expected` is whether the demuxer saw a proper end.
    fn note_end(&self, was_expected: bool, flaws: &mut Flaws) {
        let stated_end_seconds = self.track.stated_end_seconds.unwrap_or(self.end_seconds);
        let missing_seconds = (stated_end_seconds - self.end_seconds).max(0.0);
        if self.is_in_damage {
            flaws.note_damage(self.end_seconds, missing_seconds);
        } else if missing_seconds > LENGTH_TOLERANCE_SECONDS || (self.is_file && !was_expected) {
            flaws.wrong_length = Some(WrongLength::CutShort);
        }
    }
}

impl Packets for Demuxer {
    fn next(
        &mut self,
        frames: &mut Vec<f32>,
        flaws: &mut Flaws,
    ) -> Result<Option<Decoded>, Problem> {
        let mut failures = 0;
        let was_expected = loop {
            let packet = match contain(|| self.reader.next_packet()) {
                Some(Ok(Some(packet))) => packet,
                Some(Ok(None)) => break true,
                Some(Err(Failure::IoError(e))) if e.kind() == ErrorKind::UnexpectedEof => {
                    break false;
                }
                Some(Err(Failure::ResetRequired)) => {
                    self.track = Track::choose(&*self.reader, self.name, self.end_seconds)?;
                    continue;
                }
                Some(Err(Failure::DecodeError(_))) if failures < MOST_FAILURES => {
                    failures += 1;
                    self.is_in_damage = true;
                    continue;
                }
                Some(Err(Failure::SeekError(_))) if !self.is_file => {
                    return Err(Problem::NeedsSeeking);
                }
                Some(Err(failure)) => return Err(problem(self.name, failure)),
                None => return Err(problem(self.name, UNPARSABLE)),
            };
            if packet.track_id != self.track.id {
                continue;
            }
            let Some((rate_hz, channel_count)) = self.track.codec.decode(&packet, frames) else {
                self.is_in_damage = true;
                continue;
            };
            let shape = Shape::new(rate_hz, channel_count)?;
            let start_seconds =
                self.track.origin_seconds + packet.pts.get() as f64 * self.track.tick_seconds;
            self.end_seconds =
                start_seconds + (frames.len() / channel_count) as f64 / f64::from(rate_hz);
            self.is_in_damage = false;
            return Ok(Some(Decoded {
                shape,
                start_seconds,
            }));
        };
        self.note_end(was_expected, flaws);
        Ok(None)
    }
}

impl Track {
    fn choose(reader: &dyn FormatReader, name: &str, start_seconds: f64) -> Result<Self, Problem> {
        let unsupported = |coding| Problem::unsupported(format!("{name} with {coding} audio"));
        let track = reader.default_track(TrackType::Audio);
        let Some(track) = track.or_else(|| reader.first_track(TrackType::Audio)) else {
            // Ogg lists only the streams that it knows, so others may be there.
            return Err(match reader.tracks() {
                [] => unsupported("unknown"),
                _ => Problem::NotAudio("silent video"),
            });
        };
        let parameters = track.codec_params.as_ref().and_then(|any| any.audio());
        let parameters = parameters.ok_or_else(|| unsupported("unknown"))?;
        let codec =
            Codec::new(parameters).ok_or_else(|| unsupported(codec_name(parameters.codec)))?;

        let tick_seconds = track.time_base.map_or(0.0, seconds_per_tick);
        // A capture of a broadcast starts hours into its clock.
        let first_tick_seconds = track.start_ts.get().max(0) as f64 * tick_seconds;
        let stated_ticks = track.duration.map(|duration| duration.get() as f64);
        Ok(Self {
            id: track.id,
            codec,
            tick_seconds,
            origin_seconds: start_seconds - first_tick_seconds,
            stated_end_seconds: stated_ticks.map(|ticks| start_seconds + ticks * tick_seconds),
        })
    }
}

const UNPARSABLE: Failure = Failure::DecodeError("the parser gave up");

fn seconds_per_tick(base: TimeBase) -> f64 {
    f64::from(base.numer.get()) / f64::from(base.denom.get())
}

fn problem(name: &str, failure: Failure) -> Problem {
    match failure {
        Failure::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Problem::damaged(format!("it ends inside its {name} header"))
        }
        Failure::IoError(error) => Problem::Io(error),
        failure => Problem::damaged(format!("its {name} structure is broken ({failure})")),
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
