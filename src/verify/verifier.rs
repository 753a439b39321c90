//! Searches a recording of any length for its best alarm, in bounded memory.

use std::fmt;

use super::excerpt::{Excerpt, HIGHEST_HZ, Interval, RATE, RATE_HZ};
use super::verification::Verification;
use super::{candidates, signal, tracks};
use crate::dsp::{Blocks, FrontEnd, RateError};

/// The recording is searched in windows, which overlap by twice the longest lawful alarm.
const WINDOW: usize = 360 * RATE_HZ as usize;
const OVERLAP: usize = 120 * RATE_HZ as usize;
/// A lesser find is worth a mention if it has this many seconds of alarm-like sound.
const NOTABLE_LIKENESS: f64 = 10.0;

/// How a recording is measured.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// Use the wider limits of 47 CFR 80.221(b), for a generator installed before 1983.
    pub pre_1983: bool,
    /// The only channel to examine, counting from 1; without one, all of them.
    pub channel: Option<usize>,
    /// How far into the recording the first sample is.
    pub start_seconds: f64,
}

/// Takes a recording piece by piece, and measures the most alarm-like signal in it.
///
/// It holds up to six minutes of each channel that it examines, which is 23 MB.
pub struct Verifier {
    channel_count: usize,
    inputs: Vec<ChannelInput>,
    finds: BestSoFar,
}

/// One channel's way from the input to the windows that are searched.
struct ChannelInput {
    index: usize,
    front_end: FrontEnd,
    windows: Blocks,
    /// When the next window starts.
    start_seconds: f64,
}

impl Verifier {
    /// For frames of `channel_count` samples. A channel that they lack holds no signal.
    pub fn new(
        rate_hz: u32,
        channel_count: usize,
        options: &VerifyOptions,
    ) -> Result<Self, RateError> {
        let is_wanted = |index: &usize| options.channel.is_none_or(|only| only == index + 1);
        let input = |index| {
            Ok(ChannelInput {
                index,
                front_end: FrontEnd::to_rate(rate_hz, RATE_HZ, HIGHEST_HZ)?,
                windows: Blocks::new(WINDOW, WINDOW - OVERLAP),
                start_seconds: options.start_seconds,
            })
        };
        let inputs = (0..channel_count).filter(is_wanted).map(input);
        Ok(Self {
            channel_count: channel_count.max(1),
            inputs: inputs.collect::<Result<_, _>>()?,
            finds: BestSoFar {
                pre_1983: options.pre_1983,
                best: None,
                notable: Vec::new(),
            },
        })
    }

    /// Takes the next whole frames, interleaved, full scale being 1.
    pub fn process(&mut self, frames: &[f32]) {
        for piece in frames.chunks(4096 * self.channel_count) {
            for input in &mut self.inputs {
                let own = piece.iter().skip(input.index).step_by(self.channel_count);
                let own = Vec::from_iter(own.copied());
                input.front_end.process(&own, |mut chunk| {
                    while let Some(window) = input.windows.next(&mut chunk.samples) {
                        self.finds.examine(window, input.start_seconds, input.index);
                        input.start_seconds += (WINDOW - OVERLAP) as f64 / RATE;
                    }
                });
            }
        }
    }

    /// Ends the recording. `None` if nothing in it could be measured.
    pub fn finish(mut self) -> Option<Verification> {
        for input in self.inputs {
            let mut window = input.windows.into_rest();
            input.front_end.finish(|chunk| window.extend(chunk.samples));
            self.finds
                .examine(&window, input.start_seconds, input.index);
        }
        self.finds.into_best()
    }
}

impl fmt::Debug for Verifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Verifier").finish_non_exhaustive()
    }
}

struct BestSoFar {
    pre_1983: bool,
    /// With its rank: any alarm is above whatever is not one.
    best: Option<((bool, f64), Verification)>,
    notable: Vec<Interval>,
}

impl BestSoFar {
    fn examine(&mut self, samples: &[f32], start_seconds: f64, channel_index: usize) {
        let audio = Excerpt {
            samples,
            start_seconds,
        };
        let candidates = candidates::find(&tracks::find(audio));
        for signal in candidates.iter().flat_map(|it| signal::measure(audio, it)) {
            let is_alarm = signal.waveform.alarm().is_some();
            if is_alarm && signal.likeness() >= NOTABLE_LIKENESS {
                self.notable.push(signal.span());
            }
            // Of near equals, the first stays.
            let challenge = (is_alarm, signal.rank() / 1.02);
            if self.best.as_ref().is_none_or(|(best, _)| challenge > *best) {
                let verification = Verification::new(&signal, audio, channel_index, self.pre_1983);
                self.best = Some(((is_alarm, signal.rank()), verification));
            }
        }
    }

    fn into_best(mut self) -> Option<Verification> {
        let (_, mut best) = self.best?;
        // One alarm is found in each window and on each channel that holds it.
        self.notable.sort_by(|a, b| a.start.total_cmp(&b.start));
        self.notable
            .dedup_by(|later, earlier| later.start < earlier.end);
        let others: Vec<_> = (self.notable.iter())
            .filter(|other| other.end < best.start_seconds || other.start > best.end_seconds)
            .map(|other| format!("{:.1} s", other.start.max(0.0)))
            .collect();
        if !others.is_empty() {
            best.notes.push(format!(
                "more of the recording sounds like an alarm and was not judged, from {}: measure that part by itself",
                others.join(", ")
            ));
        }
        Some(best)
    }
}
