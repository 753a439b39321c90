//! Lays decoded packets end to end, with silence where some are lost.

use std::collections::VecDeque;

use crate::audio::file::error::Problem;
use crate::audio::file::flaws::Flaws;
use crate::audio::file::part::{FilePart, Opened};
use crate::audio::format::Format;

/// A longer jump is a change of clock, as between two broadcasts, and is not filled with silence.
const LONGEST_GAP_SECONDS: f64 = 3600.0;
/// Timestamps may be rounded by this much with nothing lost. Matroska counts milliseconds.
pub(in crate::audio::file) const JITTER_SECONDS: f64 = 0.01;
/// A recorder may stamp packets as they reach it, and a demuxer may guess. So a late packet shows a
/// hole only if those in this much audio after it are late too. An Ogg page, with one time for all
/// its packets, lasts a second.
const LOOK_AHEAD_SECONDS: f64 = 1.5;
/// Where the end comes sooner than that, a packet may be this late with nothing lost.
const LATEST_LAST_SECONDS: f64 = 0.1;
/// How fast the clock that stamps the packets may drift from the one that took the samples.
const GREATEST_DRIFT: f64 = 0.002;
const SILENCE_FRAMES: u64 = 4096;

/// Where one packet's audio belongs.
#[derive(Clone, Copy)]
pub(in crate::audio::file) struct Decoded {
    pub(super) format: Format,
    pub(super) start_seconds: f64,
    /// Whether any lateness is surely lost audio: its time is a count of samples, or it follows damage.
    pub(super) is_time_exact: bool,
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
    /// What the packets' clock has gained on the recording's, by drift and at changes of clock.
    offset_seconds: f64,
    waiting_silence_frames: u64,
    waiting: Vec<f32>,
    /// What was decoded to judge a late packet. Only the last may be an end or an error.
    ahead: VecDeque<(NextPacket, Vec<f32>)>,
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
            ahead: VecDeque::new(),
        };
        timeline.place(first, flaws);
        let format = first.format;
        let read = Box::new(move |frames: &mut _, flaws: &mut _| timeline.read(frames, flaws));
        Ok(FilePart { format, read })
    }

    /// Puts the waiting audio at its time.
    fn place(&mut self, packet: Decoded, flaws: &mut Flaws) {
        let rate_hz = f64::from(self.format.rate_hz);
        let now_seconds = self.frame_count as f64 / rate_hz;
        let due_seconds = self.offset_seconds + now_seconds;
        let mut gap_seconds = packet.start_seconds - due_seconds;
        if gap_seconds > self.jitter_seconds && !packet.is_time_exact {
            gap_seconds = self.lasting_gap_seconds(gap_seconds, due_seconds, flaws);
        }
        if !(-1.0..=LONGEST_GAP_SECONDS).contains(&gap_seconds) {
            self.offset_seconds += gap_seconds;
            if gap_seconds > 0.0 {
                flaws.note_leap(now_seconds, gap_seconds);
            }
        } else if gap_seconds > self.jitter_seconds {
            flaws.note_damage(now_seconds, gap_seconds);
            self.waiting_silence_frames = (gap_seconds * rate_hz).round() as u64;
        } else if !packet.is_time_exact {
            let most_seconds = GREATEST_DRIFT * self.format.seconds(self.waiting.len());
            self.offset_seconds += gap_seconds.clamp(-most_seconds, most_seconds);
        }
        let frames = (self.waiting.len() / self.format.channel_count) as u64;
        self.frame_count += self.waiting_silence_frames + frames;
    }

    /// How much of the waiting packet's lateness is shared by all those that come soon after it.
    fn lasting_gap_seconds(&mut self, mut gap: f64, due_seconds: f64, flaws: &mut Flaws) -> f64 {
        let (mut index, mut seconds) = (0, self.format.seconds(self.waiting.len()));
        while seconds < LOOK_AHEAD_SECONDS {
            if index == self.ahead.len() {
                let mut frames = Vec::new();
                let next = self.packets.next(&mut frames, flaws);
                self.ahead.push_back((next, frames));
            }
            let (Ok(Some(next)), frames) = &self.ahead[index] else {
                return if gap > LATEST_LAST_SECONDS { gap } else { 0.0 };
            };
            gap = gap.min(next.start_seconds - due_seconds - seconds);
            (index, seconds) = (index + 1, seconds + next.format.seconds(frames.len()));
        }
        gap.max(0.0)
    }

    /// Replaces the waiting audio with the next packet's.
    fn next_packet(&mut self, flaws: &mut Flaws) -> NextPacket {
        let Some((next, frames)) = self.ahead.pop_front() else {
            return self.packets.next(&mut self.waiting, flaws);
        };
        self.waiting = frames;
        next
    }

    fn read(&mut self, frames: &mut Vec<f32>, flaws: &mut Flaws) -> Result<bool, Problem> {
        frames.clear();
        while self.waiting.is_empty() && self.waiting_silence_frames == 0 {
            let Some(decoded) = self.next_packet(flaws)? else {
                self.waiting.clear();
                return Ok(false);
            };
            if decoded.format != self.format {
                self.waiting.clear();
                return Err(Problem::FormatChanged(self.format, decoded.format));
            }
            self.place(decoded, flaws);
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Packets of 20 ms, with these times.
    struct Stamped(std::vec::IntoIter<f64>);

    impl Packets for Stamped {
        fn next(&mut self, frames: &mut Vec<f32>, _: &mut Flaws) -> NextPacket {
            *frames = vec![1.0; 160];
            Ok(self.0.next().map(|start_seconds| Decoded {
                format: Format::new(8000, 1),
                start_seconds,
                is_time_exact: false,
            }))
        }
    }

    /// The packet before which each silence is put, and its milliseconds to the nearest ten.
    fn holes(mut lateness: impl FnMut(u32) -> f64) -> Vec<(usize, usize)> {
        let times = Vec::from_iter((0..3000).map(|it| 0.02 * f64::from(it) + lateness(it)));
        let (mut flaws, mut frames) = (Flaws::default(), Vec::new());
        let packets = Stamped(times.into_iter());
        let mut part = Timeline::open(packets, JITTER_SECONDS, &mut flaws).unwrap();
        let (mut count, mut holes) = (0, Vec::new());
        while (part.read)(&mut frames, &mut flaws).unwrap() {
            match frames[0] {
                0.0 => holes.push((count, (frames.len() + 40) / 80 * 10)),
                _ => count += 1,
            }
        }
        assert_eq!((count, flaws.has_damage()), (3000, !holes.is_empty()));
        holes
    }

    #[test]
    fn timestamps_that_stray_or_drift_are_no_holes() {
        let mut random = fastrand::Rng::with_seed(1);
        assert_eq!(holes(|_| 0.03 * random.f64()), []);
        assert_eq!(holes(|it| if it % 100 == 99 { 0.048 } else { 0.0 }), []);
        let pages = [0.0, 0.003, 0.015, 0.002, 0.0, 0.014];
        assert_eq!(holes(|it| pages[it as usize / 50 % 6]), []);
        assert_eq!(holes(|it| 2e-5 * f64::from(it)), []);
    }

    #[test]
    fn each_hole_is_filled_in_its_place_however_the_clock_drifts() {
        let lost = [(2000, 20), (2005, 300), (2998, 200)];
        for drift in [0.0, 2e-5, -2e-5] {
            let found = holes(|number| {
                let before = lost.iter().filter(|it| it.0 <= number as usize);
                before.map(|it| it.1 as f64 / 1e3).sum::<f64>() + drift * f64::from(number)
            });
            assert_eq!(found, lost, "{drift}");
        }
    }
}
