//! Saves each alarm, with what came just before it and the traffic that follows.
//!
//! The monitor adds audio to a ring, and says where clips start and end. A writer's thread copies
//! them out at the disk's pace, so the ring is also its queue. Samples are numbered as in the ring.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use dasp::Sample;

use super::clip_file::ClipFile;
use super::folder::{DISK_PATIENCE, Folder, TOO_SLOW, patience};
use crate::audio::Format;
use crate::dsp::{Resampler, Ring};
use crate::receive::pending_file::PendingFile;
use crate::receive::queue::{Queued, Sink, lock};
use crate::receive::report::{Event, Report};

const LEAD_SECONDS: f64 = 10.0;
/// The lead, and the minute or more that the detector may take over the weakest alarm.
const LONGEST_REACH_SECONDS: f64 = 85.0;
/// The least time that the writer has before the start of a clip leaves the ring.
const SPARE_SECONDS: f64 = 2.0;
/// Faster audio is slowed to these rates, which bounds the ring's memory.
const FASTEST_HZ: u32 = 48_000;
const FASTEST_MULTICHANNEL_HZ: u32 = 12_000;
/// One more ends the oldest, whose audio goes on in the others.
const MOST_RUNNING_CLIPS: usize = 16;
/// With those that have ended and still wait for the disk.
const MOST_CLIPS: usize = 2 * MOST_RUNNING_CLIPS;
const FRAMES_PER_WRITE: i64 = 1 << 14;
/// The end of a clip whose alarm is still sounding.
const UNKNOWN: i64 = i64::MAX;

pub(super) struct Recorder {
    folder: Folder,
    /// The places in a frame of the channels that its clips hold.
    places: Range<usize>,
    /// That of the clips.
    format: Format,
    /// The time of the first sample.
    origin_seconds: f64,
    after_seconds: f64,
    /// For each channel, with what it has given since the last tick.
    resamplers: Vec<(Resampler, Vec<f32>)>,
    interleaved: Vec<i16>,
    clip_count: u64,
    starts_clips: bool,
    backlog: Arc<Mutex<Backlog>>,
    /// An item only wakes the writer.
    writer: Sink<()>,
}

/// What the monitor and the writer share. Neither holds it while it waits for anything.
struct Backlog {
    audio: Ring<i16>,
    clips: Vec<Clip>,
}

#[derive(Clone)]
struct Clip {
    number: u64,
    alarm_id: Option<u64>,
    name: String,
    /// That of its first sample.
    utc: Option<SystemTime>,
    file: PendingFile,
    first: i64,
    /// The first sample that the writer has not taken.
    next: i64,
    end: i64,
    has_hole: bool,
}

impl Recorder {
    pub fn new(
        folder: Folder,
        places: Range<usize>,
        input_hz: u32,
        origin_seconds: f64,
        after_seconds: f64,
    ) -> Self {
        let rate_hz = input_hz.min(match places.len() {
            1 | 2 => FASTEST_HZ,
            _ => FASTEST_MULTICHANNEL_HZ,
        });
        let format = Format::new(rate_hz, places.len());
        let backlog = Arc::new(Mutex::new(Backlog {
            audio: Ring::new(samples_in(LONGEST_REACH_SECONDS + SPARE_SECONDS, format) as usize),
            clips: Vec::new(),
        }));
        let mut writer = ClipWriter::new(folder.clone(), format, &backlog);
        let resampler = || Resampler::new(input_hz, rate_hz, 0.42 * f64::from(rate_hz));
        let resamplers = places.clone().map(|_| (resampler(), Vec::new()));
        Self {
            folder,
            places,
            format,
            origin_seconds,
            after_seconds: after_seconds.max(0.0),
            resamplers: resamplers.collect(),
            interleaved: Vec::new(),
            clip_count: 0,
            starts_clips: true,
            backlog,
            writer: Sink::spawn(1, DISK_PATIENCE, move |woken| {
                if woken == Queued::Item(()) {
                    writer.catch_up();
                }
            }),
        }
    }

    /// Leaves new clips to another recorder, and only finishes its own.
    pub fn start_no_more(&mut self) {
        self.starts_clips = false;
    }

    /// Takes the samples at this place in a frame, if it records those.
    pub fn hear(&mut self, place: usize, samples: &[f32]) {
        if self.places.contains(&place) {
            let (resampler, resampled) = &mut self.resamplers[place - self.places.start];
            resampler.process(samples, resampled);
        }
    }

    /// Passes the latest audio on, and starts and ends clips as its channels' reports require.
    pub fn follow(&mut self, reports: &mut [Report]) {
        self.store_audio();
        let places = self.places.clone();
        let is_ours = |it: &&mut Report| it.channels.iter().any(|n| places.contains(&(n - 1)));
        for report in reports.iter_mut().filter(is_ours) {
            let clip = match &report.event {
                Event::End(alarm) => self.end(alarm.id, self.end_after(alarm.end_seconds)),
                _ if !self.starts_clips => None,
                Event::Begin(alarm) => {
                    let (signal, id) = (alarm.kind.name(), Some(alarm.id));
                    self.start(signal, id, alarm.start_seconds, UNKNOWN)
                }
                Event::Message(alert) | Event::Damaged(alert) if alert.opens_alert => {
                    let end = self.end_after(alert.end_seconds);
                    self.start(alert.mode.name(), None, alert.start_seconds, end)
                }
                _ => None,
            };
            report.pending_clip = clip.or(report.pending_clip.take());
        }
        if !lock(&self.backlog).clips.is_empty() {
            self.writer.send(());
        }
    }

    fn store_audio(&mut self) {
        let channel_count = self.format.channel_count;
        let count = self.resamplers[0].1.len() * channel_count;
        self.interleaved.resize(count, 0);
        for (index, (_, resampled)) in self.resamplers.iter_mut().enumerate() {
            let frames = self.interleaved.chunks_exact_mut(channel_count);
            for (frame, sample) in frames.zip(resampled.drain(..)) {
                frame[index] = sample.to_sample();
            }
        }
        let capacity = samples_in(LONGEST_REACH_SECONDS + SPARE_SECONDS, self.format);
        let oldest = lock(&self.backlog).audio.span().end + count as i64 - capacity;
        let is_overrun = |clip: &Clip| clip.next < oldest.min(clip.end);
        if lock(&self.backlog).clips.iter().any(is_overrun) {
            self.writer.queue.flush(patience(self.folder.is_live()));
        }
        let mut backlog = lock(&self.backlog);
        backlog.audio.extend(&self.interleaved);
        for clip in &mut backlog.clips {
            if is_overrun(clip) && !std::mem::replace(&mut clip.has_hole, true) {
                let what = format!("all of the clip {}", clip.name);
                self.folder.fail(&what, TOO_SLOW);
            }
        }
    }

    fn start(
        &mut self,
        signal: &str,
        alarm_id: Option<u64>,
        start_seconds: f64,
        end: i64,
    ) -> Option<PendingFile> {
        if lock(&self.backlog).clips.len() >= MOST_CLIPS {
            self.writer.send(());
            self.writer.queue.flush(patience(self.folder.is_live()));
        }
        let mut backlog = lock(&self.backlog);
        if backlog.clips.len() >= MOST_CLIPS {
            self.folder.fail("a clip", TOO_SLOW);
            return None;
        }
        let now = backlog.audio.span().end;
        let running = Vec::from_iter(backlog.clips.iter_mut().filter(|clip| clip.end > now));
        if running.len() >= MOST_RUNNING_CLIPS {
            running.into_iter().min_by_key(|clip| clip.end)?.end = now;
        }
        let earliest = (now - samples_in(LONGEST_REACH_SECONDS, self.format)).max(0);
        let first = self.sample_at(start_seconds - LEAD_SECONDS);
        let first = first.clamp(earliest, now);
        let [first_seconds, now_seconds] = [first, now].map(|sample| {
            self.origin_seconds + sample as f64 / samples_in(1.0, self.format) as f64
        });
        self.clip_count += 1;
        let clip = backlog.clips.push_mut(Clip {
            number: self.clip_count,
            alarm_id,
            name: self.folder.name(signal, start_seconds, now_seconds),
            utc: self.folder.utc(first_seconds, now_seconds),
            file: PendingFile::new(),
            first,
            next: first,
            end,
            has_hole: false,
        });
        Some(clip.file.clone())
    }

    fn end(&self, alarm_id: u64, end: i64) -> Option<PendingFile> {
        let clips = &mut lock(&self.backlog).clips;
        let clip = clips.iter_mut().find(|it| it.alarm_id == Some(alarm_id))?;
        clip.end = clip.end.min(end);
        Some(clip.file.clone())
    }

    fn end_after(&self, seconds: f64) -> i64 {
        self.sample_at(seconds + self.after_seconds)
    }

    fn sample_at(&self, seconds: f64) -> i64 {
        samples_in(seconds - self.origin_seconds, self.format)
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        if !self.writer.queue.flush(DISK_PATIENCE) {
            self.folder.fail("the last of the clips", TOO_SLOW);
        }
    }
}

/// A whole number of frames.
fn samples_in(seconds: f64, format: Format) -> i64 {
    ((seconds * f64::from(format.rate_hz)) as i64).saturating_mul(format.channel_count as i64)
}

struct ClipWriter {
    folder: Folder,
    format: Format,
    backlog: Arc<Mutex<Backlog>>,
    /// By the clip's number.
    files: HashMap<u64, (PathBuf, ClipFile)>,
}

impl ClipWriter {
    fn new(folder: Folder, format: Format, backlog: &Arc<Mutex<Backlog>>) -> Self {
        Self {
            folder,
            format,
            backlog: Arc::clone(backlog),
            files: HashMap::new(),
        }
    }

    fn catch_up(&mut self) {
        let backlog = lock(&self.backlog);
        let (clips, now) = (backlog.clips.clone(), backlog.audio.span().end);
        drop(backlog);
        for clip in clips {
            let outcome = self.write(&clip, now);
            if let Err(error) = &outcome {
                self.folder.fail("a clip", error);
            }
            // A report names the file only once it holds the start of the alarm.
            let path = self.files.get(&clip.number).map(|(path, _)| path.clone());
            clip.file.settle(path);
            if outcome.is_err() || clip.end <= now {
                self.files.remove(&clip.number);
                let clips = &mut lock(&self.backlog).clips;
                clips.retain(|other| other.number != clip.number);
            }
        }
    }

    fn write(&mut self, clip: &Clip, now: i64) -> io::Result<()> {
        let begin = |file| ClipFile::new(file, self.format, clip.utc);
        let (_, file) = match self.files.entry(clip.number) {
            Entry::Occupied(open) => open.into_mut(),
            Entry::Vacant(place) => place.insert(self.folder.create(&clip.name, "wav", begin)?),
        };
        let most = FRAMES_PER_WRITE * self.format.channel_count as i64;
        loop {
            // The lock ends with this statement, before the write.
            let piece = lock(&self.backlog).take_piece(clip.number, now.min(clip.end), most);
            let Some((first, samples)) = piece else { break };
            file.write((first - clip.first) as u64, &samples)?;
        }
        // An alarm's end is known only some seconds after it, so the clip may have run past it.
        if clip.end <= now {
            file.truncate((clip.end - clip.first).max(0) as u64)?;
        }
        Ok(())
    }
}

impl Backlog {
    /// Up to `most` of a clip's next samples before `end`, and the number of the first.
    fn take_piece(&mut self, number: u64, end: i64, most: i64) -> Option<(i64, Vec<i16>)> {
        let clip = self.clips.iter_mut().find(|clip| clip.number == number)?;
        let first = clip.next.max(self.audio.span().start);
        clip.next = end.clamp(first, first + most);
        (first < end).then(|| (first, self.audio.slices(first..clip.next).concat()))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::time::Duration;

    use super::*;
    use crate::receive::sinks::tap::SinkContext;

    #[test]
    fn live_audio_goes_on_past_a_stalled_disk_with_one_fault_and_the_clip_keeps_its_times() {
        let (directory, mut context) = (tempfile::tempdir().unwrap(), SinkContext::default());
        context.is_live = true;
        let folder = Folder::new(directory.path(), &context);
        let mut recorder = Recorder::new(folder.clone(), 0..1, 4000, 0.0, 0.0);
        let (stall, stalled) = mpsc::channel::<()>();
        recorder.writer = Sink::spawn(1, Duration::ZERO, move |_| _ = stalled.recv());

        let file = recorder.start("alarm", None, 0.0, UNKNOWN).unwrap();
        for second in 0..100 {
            recorder.hear(0, &[second as f32 / 32_768.0; 4000]);
            recorder.follow(&mut []);
        }
        let faults = lock(&context.failures).clone();
        assert!(
            matches!(&faults[..], [only] if only.cause.contains(TOO_SLOW)),
            "{faults:?}"
        );
        let started = (0..99).map_while(|_| recorder.start("more", None, 100.0, 0));
        assert_eq!(started.count(), MOST_CLIPS - 1);

        drop(stall);
        ClipWriter::new(folder, recorder.format, &recorder.backlog).catch_up();
        let clip = hound::WavReader::open(file.path(Duration::ZERO).unwrap()).unwrap();
        let seconds = clip.into_samples::<i16>().step_by(4000).map(Result::unwrap);
        assert!(seconds.eq([0; 13].into_iter().chain(13..100)));
    }
}
