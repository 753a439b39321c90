//! Lays decoded packets end to end, with silence where some are lost.

use crate::audio::file::error::Problem;
use crate::audio::file::flaws::Flaws;
use crate::audio::file::part::{FilePart, Opened};
use crate::audio::format::Format;

/// A longer jump is a change of clock, as between two broadcasts, and is not filled with silence.
const LONGEST_GAP_SECONDS: f64 = 3600.0;
/// Timestamps may be rounded by this much with nothing lost. Matroska counts milliseconds.
pub(in crate::audio::file) const JITTER_SECONDS: f64 = 0.01;
const SILENCE_FRAMES: u64 = 4096;

/// Where one packet's audio belongs.
#[derive(Clone, Copy)]
pub(in crate::audio::file) struct Decoded {
    pub(super) format: Format,
    /// Negative for the encoder's lead-in, which is not part of the recording.
    pub(super) start_seconds: f64,
}

/// `None` is the end.
pub(super) type NextPacket = Result<Option<Decoded>, Problem>;

/// A stream of decodable packets. Damaged ones are left out, which shows as a jump in time.
pub(in crate::audio::file) trait Packets: Send {
    /// Replaces `frames` with the next packet's audio.
    fn next(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> NextPacket;
}

pub(in crate::audio::file) struct Timeline<P> {
    packets: P,
    format: Format,
    /// How far a timestamp may stray with nothing lost.
    jitter_seconds: f64,
    /// Frames given out or waiting, silence included.
    frame_count: u64,
    /// What the packets' clock has gained on the recording's, at changes of clock.
    offset_seconds: f64,
    waiting_silence_frames: u64,
    waiting: Vec<f32>,
}

impl<P: Packets + 'static> Timeline<P> {
    /// Decodes the first packet, as only that tells the format for certain.
    pub fn open(mut packets: P, jitter_seconds: f64, flaws: &mut Flaws) -> Opened {
        let mut waiting = Vec::new();
        let first = packets.next(&mut waiting, flaws)?.ok_or(Problem::NoAudio)?;
        let mut timeline = Self {
            packets,
            format: first.format,
            jitter_seconds,
            frame_count: 0,
            offset_seconds: 0.0,
            waiting_silence_frames: 0,
            waiting,
        };
        timeline.place(first.start_seconds, flaws);
        let format = first.format;
        let read = Box::new(move |frames: &mut _, flaws: &mut _| timeline.read(frames, flaws));
        Ok(FilePart { format, read })
    }

    /// Puts the waiting audio at its time.
    fn place(&mut self, start_seconds: f64, flaws: &mut Flaws) {
        let rate_hz = f64::from(self.format.rate_hz);
        let now_seconds = self.frame_count as f64 / rate_hz;
        let gap_seconds = start_seconds - self.offset_seconds - now_seconds;
        if start_seconds < 0.0 && self.frame_count == 0 {
            let lead_in = ((-start_seconds * rate_hz).round() as usize)
                .saturating_mul(self.format.channel_count);
            self.waiting.drain(..lead_in.min(self.waiting.len()));
        } else if !(-1.0..=LONGEST_GAP_SECONDS).contains(&gap_seconds) {
            self.offset_seconds += gap_seconds;
            if gap_seconds > 0.0 {
                flaws.note_leap(now_seconds, gap_seconds);
            }
        } else if gap_seconds > self.jitter_seconds {
            flaws.note_damage(now_seconds, gap_seconds);
            self.waiting_silence_frames = (gap_seconds * rate_hz).round() as u64;
        }
        let frames = (self.waiting.len() / self.format.channel_count) as u64;
        self.frame_count += self.waiting_silence_frames + frames;
    }

    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem> {
        frames.clear();
        while self.waiting.is_empty() && self.waiting_silence_frames == 0 {
            let Some(decoded) = self.packets.next(&mut self.waiting, flaws)? else {
                self.waiting.clear();
                return Ok(false);
            };
            if decoded.format != self.format {
                self.waiting.clear();
                return Err(Problem::FormatChanged(self.format, decoded.format));
            }
            self.place(decoded.start_seconds, flaws);
        }
        if self.waiting_silence_frames > 0 {
            let count = self.waiting_silence_frames.min(SILENCE_FRAMES);
            self.waiting_silence_frames -= count;
            frames.resize(count as usize * self.format.channel_count, 0.0);
        } else {
            std::mem::swap(frames, &mut self.waiting);
        }
        Ok(true)
    }
}
