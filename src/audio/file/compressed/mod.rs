//! Compressed audio: packets are decoded and laid on one timeline, with silence where some are lost.

mod codec;
mod container;
mod first_file;
mod mpeg;
mod mpeg_header;

use std::io::Seek;
use std::panic::{AssertUnwindSafe, catch_unwind};

use codec::Codec;
use first_file::{FirstFile, Progress};
pub(super) use mpeg::{find_first_frame, starts_with_frames};

use super::{Flaws, Input, Problem, Shape, Source};

/// Timestamps may be rounded by this much with nothing lost. Matroska counts milliseconds.
const JITTER_SECONDS: f64 = 0.01;
/// A longer jump is a change of clock, as between two broadcasts, and is not filled with silence.
const LONGEST_GAP_SECONDS: f64 = 3600.0;
const SILENCE_FRAMES: u64 = 4096;

/// Where one packet's audio belongs.
#[derive(Clone, Copy)]
struct Decoded {
    shape: Shape,
    /// Negative for the encoder's lead-in, which is not part of the recording.
    start_seconds: f64,
}

/// A stream of decodable packets. Damaged ones are left out, which shows as a jump in time.
trait Packets: Send {
    /// Replaces `frames` with the next packet's audio.
    fn next(
        &mut self,
        frames: &mut Vec<f32>,
        flaws: &mut Flaws,
    ) -> Result<Option<Decoded>, Problem>;
}

pub(super) fn open_mpeg(input: Input, flaws: &mut Flaws) -> Result<Box<dyn Source>, Problem> {
    Timeline::open(mpeg::Frames::new(input), flaws)
}

pub(super) fn open_container(
    input: Input,
    name: &'static str,
    flaws: &mut Flaws,
) -> Result<Box<dyn Source>, Problem> {
    let (file, file_bytes) = (input.duplicate(), input.length());
    let mut open = |input| {
        *flaws = Flaws::default();
        Timeline::open(container::Demuxer::open(input, name, file_bytes)?, flaws)
    };
    match (open(input), file) {
        // A demuxer that can seek insists on a file's end, which a cut recording lacks.
        (Err(problem), Some(mut file)) => {
            file.rewind()?;
            open(Input::stream(file)).map_err(|_| problem)
        }
        (outcome, _) => outcome,
    }
}

/// Runs another crate's parser, so that a panic on one strange file cannot end a whole batch.
fn contain<T>(parse: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(parse)).ok()
}

struct Timeline<P> {
    packets: P,
    shape: Shape,
    /// Frames given out or waiting, silence included.
    frame_count: u64,
    /// What the packets' clock has gained on the recording's, at changes of clock.
    offset_seconds: f64,
    waiting_silence_frames: u64,
    waiting: Vec<f32>,
}

impl<P: Packets + 'static> Timeline<P> {
    /// Decodes the first packet, as only that tells the shape for certain.
    fn open(mut packets: P, flaws: &mut Flaws) -> Result<Box<dyn Source>, Problem> {
        let mut waiting = Vec::new();
        let first = packets
            .next(&mut waiting, flaws)?
            .ok_or(Problem::damaged("none of its audio can be decoded"))?;
        let mut timeline = Self {
            packets,
            shape: first.shape,
            frame_count: 0,
            offset_seconds: 0.0,
            waiting_silence_frames: 0,
            waiting,
        };
        timeline.place(first.start_seconds, flaws);
        Ok(Box::new(timeline))
    }

    /// Puts the waiting audio at its time.
    fn place(&mut self, start_seconds: f64, flaws: &mut Flaws) {
        let rate_hz = f64::from(self.shape.rate_hz);
        let now_seconds = self.frame_count as f64 / rate_hz;
        let gap_seconds = start_seconds - self.offset_seconds - now_seconds;
        if start_seconds < 0.0 {
            let lead_in = ((-start_seconds * rate_hz).round() as usize)
                .saturating_mul(self.shape.channel_count);
            self.waiting.drain(..lead_in.min(self.waiting.len()));
        } else if !(-1.0..=LONGEST_GAP_SECONDS).contains(&gap_seconds) {
            self.offset_seconds += gap_seconds;
        } else if gap_seconds > JITTER_SECONDS {
            flaws.note_damage(now_seconds, gap_seconds);
            self.waiting_silence_frames = (gap_seconds * rate_hz).round() as u64;
        }
        let frames = (self.waiting.len() / self.shape.channel_count) as u64;
        self.frame_count += self.waiting_silence_frames + frames;
    }
}

impl<P: Packets + 'static> Source for Timeline<P> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem> {
        frames.clear();
        while self.waiting.is_empty() && self.waiting_silence_frames == 0 {
            let Some(decoded) = self.packets.next(&mut self.waiting, flaws)? else {
                self.waiting.clear();
                return Ok(false);
            };
            if decoded.shape != self.shape {
                self.waiting.clear();
                return Err(Problem::ShapeChanged(self.shape, decoded.shape, None));
            }
            self.place(decoded.start_seconds, flaws);
        }
        if self.waiting_silence_frames > 0 {
            let count = self.waiting_silence_frames.min(SILENCE_FRAMES);
            self.waiting_silence_frames -= count;
            frames.resize(count as usize * self.shape.channel_count, 0.0);
        } else {
            std::mem::swap(frames, &mut self.waiting);
        }
        Ok(true)
    }
}
