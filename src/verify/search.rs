//! Searches a recording of any length for its best alarm, in bounded memory.

use super::measurement::{self, Measurement};
use super::{RATE, RATE_HZ, Span, candidates, harmonics, median, tracks};
use crate::dsp::{Blocks, FrontEnd, RateError};

/// The recording is searched in windows, which overlap by twice the longest lawful alarm.
const WINDOW: usize = 360 * RATE_HZ as usize;
const OVERLAP: usize = 120 * RATE_HZ as usize;
/// The sound kept on each side of an alarm, for its picture.
const CONTEXT_SECONDS: f64 = 1.5;
/// A lesser find is worth a mention if it has this many seconds of alarm-like sound.
const NOTABLE_LIKENESS: f64 = 10.0;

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

/// One channel's way from the input to the windows that are searched.
struct ChannelInput {
    index: usize,
    front_end: FrontEnd,
    windows: Blocks,
    /// When the next window starts.
    origin_seconds: f64,
}

/// Takes a recording piece by piece, and keeps the most alarm-like thing in it.
pub struct Search {
    channel_count: usize,
    inputs: Vec<ChannelInput>,
    findings: BestSoFar,
}

impl Search {
    /// Examines each of `channels`, which count from 0, in audio that starts at `start_seconds`.
    pub fn new(
        rate_hz: u32,
        channel_count: usize,
        channels: impl Iterator<Item = usize>,
        start_seconds: f64,
    ) -> Result<Self, RateError> {
        let input = |index| {
            Ok(ChannelInput {
                index,
                front_end: FrontEnd::to_rate(rate_hz, RATE_HZ, harmonics::HIGHEST_HZ)?,
                windows: Blocks::new(WINDOW, WINDOW - OVERLAP),
                origin_seconds: start_seconds,
            })
        };
        Ok(Self {
            channel_count: channel_count.max(1),
            inputs: channels.map(input).collect::<Result<_, _>>()?,
            findings: BestSoFar::default(),
        })
    }

    /// Takes the next whole interleaved frames.
    pub fn process(&mut self, frames: &[f32]) {
        for piece in frames.chunks(4096 * self.channel_count) {
            for input in &mut self.inputs {
                let own = piece.iter().skip(input.index).step_by(self.channel_count);
                input
                    .front_end
                    .process(&Vec::from_iter(own.copied()), |mut chunk| {
                        while let Some(window) = input.windows.next(&mut chunk.samples) {
                            self.findings
                                .examine(window, input.index, input.origin_seconds);
                            input.origin_seconds += (WINDOW - OVERLAP) as f64 / RATE;
                        }
                    });
            }
        }
    }

    pub fn finish(mut self) -> Outcome {
        for input in self.inputs {
            let mut window = input.windows.into_rest();
            input.front_end.finish(|chunk| window.extend(chunk.samples));
            self.findings
                .examine(&window, input.index, input.origin_seconds);
        }
        self.findings.outcome()
    }
}

#[derive(Default)]
struct BestSoFar {
    best: Option<Finding>,
    notable: Vec<Span>,
    lone_tone_hz: Option<f64>,
}

impl BestSoFar {
    fn examine(&mut self, samples: &[f32], channel_index: usize, origin_seconds: f64) {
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
                channel: channel_index + 1,
                measurement,
                origin_seconds,
                excerpt: (
                    samples[from..to.max(from)].to_vec(),
                    origin_seconds + from as f64 / RATE,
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

    fn outcome(mut self) -> Outcome {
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
}
