//! Searches a recording of any length for its best alarm, in bounded memory.

use super::measurement::{self, Measurement};
use super::{RATE, RATE_HZ, Span, candidates, harmonics, median, tracks};
use crate::dsp::Resampler;

/// The recording is searched in windows, which overlap by twice the longest lawful alarm.
const WINDOW: usize = 360 * RATE_HZ as usize;
const OVERLAP: usize = 120 * RATE_HZ as usize;
/// The sound kept on each side of an alarm, for its picture.
const CONTEXT_SECONDS: f64 = 1.5;
/// A lesser find is worth a mention if it has this many seconds of alarm-like sound.
const NOTABLE_LIKENESS: f64 = 10.0;
/// Samples beyond this are damage, and would overflow the sums.
const LOUDEST: f32 = 1e9;

/// The alarm that was measured.
#[derive(Debug)]
pub struct Finding {
    /// Counts from 1.
    pub(super) channel: usize,
    /// Its times count from `origin_seconds`.
    pub(crate) measurement: Measurement,
    pub(super) origin_seconds: f64,
    /// The sound around it, and the time at which that starts in the recording.
    pub(crate) excerpt: (Vec<f32>, f64),
    /// When any other alarms in the recording start.
    pub(super) others_seconds: Vec<f64>,
}

impl Finding {
    pub(super) fn span(&self) -> Span {
        let Span { start, end } = self.measurement.span();
        (self.origin_seconds + start).max(0.0)..self.origin_seconds + end
    }

    /// Prefers a whole alarm to a cut one, and a tone to its harmonics and its crosstalk.
    fn rank(&self) -> f64 {
        let found = &self.measurement;
        let cuts = found.at_edge.iter().filter(|&&cut| cut).count();
        let strength_db = median(found.elements.iter().map(|element| element.level_db.value))
            + found.reception.snr_db.min(30.0);
        found.likeness() * 0.9f64.powi(cuts as i32) * (0.01 * strength_db).exp()
    }
}

/// What a recording turned out to hold.
#[derive(Debug)]
pub enum Outcome {
    Alarm(Box<Finding>),
    /// One tone of this many hertz, pulsed in the two-tone alarm's time.
    LoneTone(f64),
    Nothing,
}

struct Lane {
    index: usize,
    resampler: Resampler,
    samples: Vec<f32>,
}

/// Takes a recording piece by piece, and keeps the most alarm-like thing in it.
pub struct Search {
    channel_count: usize,
    lanes: Vec<Lane>,
    origin_seconds: f64,
    best: Option<Finding>,
    notable: Vec<Span>,
    lone_tone_hz: Option<f64>,
}

impl Search {
    /// Examines each of `channels`, which count from 0, in audio that starts at `start_seconds`.
    pub fn new(
        rate_hz: u32,
        channel_count: usize,
        channels: impl Iterator<Item = usize>,
        start_seconds: f64,
    ) -> Self {
        let resampler = Resampler::new(rate_hz, RATE_HZ, harmonics::HIGHEST_HZ);
        Self {
            channel_count: channel_count.max(1),
            lanes: channels
                .map(|index| Lane {
                    index,
                    resampler: resampler.clone(),
                    samples: Vec::new(),
                })
                .collect(),
            origin_seconds: start_seconds,
            best: None,
            notable: Vec::new(),
            lone_tone_hz: None,
        }
    }

    /// Takes the next whole interleaved frames.
    pub fn process(&mut self, frames: &[f32]) {
        for piece in frames.chunks(4096 * self.channel_count) {
            for lane in &mut self.lanes {
                let own = piece.iter().skip(lane.index).step_by(self.channel_count);
                let own: Vec<f32> = own
                    .map(|&sample| if sample.abs() < LOUDEST { sample } else { 0.0 })
                    .collect();
                lane.resampler.process(&own, &mut lane.samples);
            }
            if self.lanes.iter().any(|lane| lane.samples.len() >= WINDOW) {
                self.examine();
                for lane in &mut self.lanes {
                    lane.samples.drain(..WINDOW - OVERLAP);
                }
                self.origin_seconds += (WINDOW - OVERLAP) as f64 / RATE;
            }
        }
    }

    pub fn finish(mut self) -> Outcome {
        for lane in &mut self.lanes {
            lane.resampler.flush(&mut lane.samples);
        }
        self.examine();
        let Some(mut best) = self.best else {
            return self
                .lone_tone_hz
                .map_or(Outcome::Nothing, Outcome::LoneTone);
        };
        // One alarm is found in each window and on each channel that holds it.
        self.notable.sort_by(|a, b| a.start.total_cmp(&b.start));
        self.notable
            .dedup_by(|later, earlier| later.start < earlier.end);
        let chosen = best.span();
        let apart = self
            .notable
            .iter()
            .filter(|other| other.end < chosen.start || other.start > chosen.end);
        best.others_seconds = apart.map(|other| other.start).collect();
        Outcome::Alarm(Box::new(best))
    }

    fn examine(&mut self) {
        for Lane { index, samples, .. } in &self.lanes {
            let tracks = tracks::find(samples);
            self.lone_tone_hz = self
                .lone_tone_hz
                .or_else(|| candidates::lone_tone_hz(&tracks));
            let candidates = candidates::find(&tracks);
            for measurement in candidates
                .iter()
                .flat_map(|candidate| measurement::measure(samples, candidate))
            {
                let span = measurement.span();
                let [from, to] = [span.start - CONTEXT_SECONDS, span.end + CONTEXT_SECONDS]
                    .map(|seconds| ((seconds * RATE) as usize).min(samples.len()));
                let finding = Finding {
                    channel: index + 1,
                    measurement,
                    origin_seconds: self.origin_seconds,
                    excerpt: (
                        samples[from..to.max(from)].to_vec(),
                        self.origin_seconds + from as f64 / RATE,
                    ),
                    others_seconds: Vec::new(),
                };
                if finding.measurement.likeness() >= NOTABLE_LIKENESS {
                    self.notable.push(finding.span());
                }
                // Of near equals, the first stays.
                if self
                    .best
                    .as_ref()
                    .is_none_or(|best| finding.rank() > 1.02 * best.rank())
                {
                    self.best = Some(finding);
                }
            }
        }
    }
}
