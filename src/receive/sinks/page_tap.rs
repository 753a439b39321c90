//! Gives a page the sound and the picture of each alarm, suspect and message, and live audio.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::mem;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::folder::DISK_PATIENCE;
use super::history::AudioHistory;
use crate::audio::wav::{SampleType, Wav};
use crate::detect::Alarm;
use crate::dsp::WORKING_RATE_HZ;
use crate::receive::page_feed::{ChannelAudio, ExcerptFiles, PageExcerpt, PageFeed};
use crate::receive::queue::{Queued, Sink};
use crate::receive::report::{Event, Report};
use crate::render::spectrogram;

/// How much is kept before an event and, if it has been heard by then, after it.
const ALARM_MARGIN_SECONDS: f64 = 5.0;
const MESSAGE_MARGIN_SECONDS: f64 = 1.0;
/// Each may hold megabytes of audio, so a monitor that can wait lets only one queue.
const MOST_WAITING_LIVE: usize = 8;
/// Every excerpt is brought to this peak, so that all play equally loud.
const PEAK: f32 = 0.5;

pub(in crate::receive) struct PageTap {
    history: AudioHistory,
    is_live: bool,
    feed: Arc<dyn PageFeed>,
    /// What the feed has not yet heard.
    unsent: ChannelAudio,
    painter: Sink<Cutting>,
}

/// An excerpt that waits to be drawn.
struct Cutting {
    name: String,
    is_urgent: bool,
    samples: Vec<f32>,
    alarm: Option<Alarm>,
}

impl PageTap {
    pub(in crate::receive) fn new(
        feed: Arc<dyn PageFeed>,
        channels: Range<usize>,
        origin_seconds: f64,
        is_live: bool,
    ) -> Self {
        let theirs = Arc::clone(&feed);
        let paint = move |queued: Queued<Cutting>| {
            if let Queued::Item(cutting) = queued {
                theirs.keep(cutting.into_files());
            }
        };
        let most_waiting = if is_live { MOST_WAITING_LIVE } else { 1 };
        Self {
            feed,
            unsent: vec![Vec::new(); channels.len()],
            history: AudioHistory::new(channels, origin_seconds),
            is_live,
            painter: Sink::spawn(most_waiting, DISK_PATIENCE, paint),
        }
    }

    /// Takes audio at the working rate. `index` is the channel's place among those examined.
    pub(in crate::receive) fn hear(&mut self, index: usize, samples: &[f32]) {
        self.history.hear(index, samples);
        if self.is_live {
            self.unsent[index].extend(samples);
        }
    }

    pub(in crate::receive) fn follow(&mut self, source: &str, reports: &mut [Report]) {
        if self.is_live {
            self.feed
                .hear(source, self.unsent.iter_mut().map(mem::take).collect());
        }
        for report in reports {
            report.excerpt = self.cut(report);
        }
    }

    fn cut(&self, report: &Report) -> Option<PageExcerpt> {
        let (start, end, margin, alarm) = match &report.event {
            // Whoever is woken wants to hear it before it has ended.
            Event::Begin(it) if self.is_live => (
                it.start_seconds,
                it.at_seconds,
                ALARM_MARGIN_SECONDS,
                Some(it),
            ),
            Event::End(it) => (
                it.start_seconds,
                it.end_seconds,
                ALARM_MARGIN_SECONDS,
                Some(it),
            ),
            Event::Suspect(it) => (it.start_seconds, it.end_seconds, ALARM_MARGIN_SECONDS, None),
            Event::Message(it) | Event::Damaged(it) if !report.is_repeat() => (
                it.start_seconds,
                it.end_seconds,
                MESSAGE_MARGIN_SECONDS,
                None,
            ),
            _ => return None,
        };
        let channel = *report.channels.first()?;
        let (first_seconds, samples) = self.history.cut(channel, start - margin..end + margin)?;
        if samples.is_empty() {
            return None;
        }
        let excerpt = PageExcerpt {
            name: name(report),
            lead_seconds: start - first_seconds,
            seconds: samples.len() as f64 / f64::from(WORKING_RATE_HZ),
        };
        // What a full queue drops never reaches the feed, and the page says so.
        let patience = if self.is_live {
            Duration::ZERO
        } else {
            DISK_PATIENCE
        };
        self.painter.queue.wait_for_room(patience);
        self.painter.send(Cutting {
            name: excerpt.name.clone(),
            is_urgent: alarm.is_some() || report.summons(),
            samples,
            alarm: alarm.cloned(),
        });
        Some(excerpt)
    }
}

/// It is safe in any path or address, and a second scan gives the same event the same name.
fn name(report: &Report) -> String {
    let mut hasher = DefaultHasher::new();
    report.to_json().hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

impl Cutting {
    fn into_files(self) -> ExcerptFiles {
        let levels = self.samples.iter().map(|sample| sample.abs());
        let gain = PEAK / levels.fold(f32::MIN_POSITIVE, f32::max);
        let samples = self.samples.iter().map(|sample| sample * gain);
        let count = self.samples.len();
        let mut wav = Vec::with_capacity(2 * count + 100);
        Wav::mono(WORKING_RATE_HZ, SampleType::S16)
            .stream(&mut wav, Some(count as u64), samples)
            .expect("writing into memory cannot fail");
        ExcerptFiles {
            png: spectrogram::png(&self.samples, self.alarm.as_ref()),
            name: self.name,
            is_urgent: self.is_urgent,
            wav,
        }
    }
}
