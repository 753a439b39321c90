//! Gives a page the sound and the picture of each alarm, suspect and message, and live audio.

use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::painter::Painter;
use super::tap::{AudioTap, ChannelAudio, Outlet, SinkContext};
use crate::audio::wav::{SampleType, Wav};
use crate::dsp::WORKING_RATE_HZ;
use crate::receive::report::{Event, PageExcerpt, Report};
use crate::render::spectrogram;

/// How much is kept before an event and, if it has been heard by then, after it.
const ALARM_MARGIN_SECONDS: f64 = 5.0;
const MESSAGE_MARGIN_SECONDS: f64 = 1.0;
/// Every excerpt is brought to this peak, so that all play equally loud.
const PEAK: f32 = 0.5;

/// The page's end of its taps. One serves all of its sources.
pub(in crate::receive) trait PageFeed:
    Debug + Send + Sync + RefUnwindSafe
{
    fn keep(&self, files: ExcerptFiles);

    /// A monitor calls this on its own thread, so it must not wait.
    fn hear(&self, _source: &str, _audio: &ChannelAudio) {}
}

pub(in crate::receive) struct ExcerptFiles {
    pub name: String,
    /// Whether it is of an alarm or a distress call.
    pub is_urgent: bool,
    pub wav: Arc<[u8]>,
    pub png: Arc<[u8]>,
}

#[derive(Debug)]
pub(in crate::receive) struct PageOutlet(pub Arc<dyn PageFeed>);

impl Outlet for PageOutlet {
    fn tap(&self, context: &SinkContext, origin_seconds: f64) -> Box<dyn AudioTap> {
        let (feed, painter) = (
            Arc::clone(&self.0),
            Painter::new(origin_seconds, context.is_live),
        );
        Box::new(PageTap { feed, painter })
    }
}

struct PageTap {
    feed: Arc<dyn PageFeed>,
    painter: Painter,
}

impl PageTap {
    fn cut(&self, report: &Report) -> Option<PageExcerpt> {
        let (margin, alarm) = match &report.event {
            // Whoever is woken wants to hear it before it has ended.
            Event::Begin(it) if self.painter.is_live => (ALARM_MARGIN_SECONDS, Some(it.clone())),
            Event::End(it) => (ALARM_MARGIN_SECONDS, Some(it.clone())),
            Event::Suspect(_) => (ALARM_MARGIN_SECONDS, None),
            Event::Message(it) | Event::Damaged(it) if !it.is_repeat => {
                (MESSAGE_MARGIN_SECONDS, None)
            }
            _ => return None,
        };
        let (start, end) = report.event.span_seconds()?;
        let seconds = start - margin..end.unwrap_or(f64::INFINITY) + margin;
        let cut = self.painter.cut(*report.channels.first()?, seconds);
        let (first_seconds, samples) = cut.filter(|(_, samples)| !samples.is_empty())?;
        let excerpt = PageExcerpt {
            name: name(report),
            lead: start - first_seconds,
            seconds: samples.len() as f64 / f64::from(WORKING_RATE_HZ),
        };
        let (feed, name) = (Arc::clone(&self.feed), excerpt.name.clone());
        let is_urgent = report.is_distress();
        // What a full queue refuses never reaches the feed, and the page says so.
        self.painter.draw(move || {
            feed.keep(ExcerptFiles {
                name,
                is_urgent,
                wav: wav(&samples).into(),
                png: spectrogram::png(&samples, alarm.as_ref()).into(),
            });
        });
        Some(excerpt)
    }
}

impl AudioTap for PageTap {
    fn follow(&mut self, source: &str, audio: &ChannelAudio, reports: &mut [Report]) {
        self.painter.hear(audio);
        self.feed.hear(source, audio);
        for report in reports {
            report.excerpt = self.cut(report);
        }
    }
}

/// It is safe in any path or address, and a second scan gives the same event the same name.
fn name(report: &Report) -> String {
    let mut hasher = DefaultHasher::new();
    report.to_json().hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

fn wav(samples: &[f32]) -> Vec<u8> {
    let levels = samples.iter().map(|sample| sample.abs());
    let gain = PEAK / levels.fold(f32::MIN_POSITIVE, f32::max);
    let (count, samples) = (samples.len(), samples.iter().map(|sample| sample * gain));
    let mut wav = Vec::with_capacity(2 * count + 100);
    Wav::mono(WORKING_RATE_HZ, SampleType::S16)
        .stream(&mut wav, Some(count as u64), samples)
        .expect("writing into memory cannot fail");
    wav
}
