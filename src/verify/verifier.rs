//! Searches a recording of any length for its best alarm, in bounded memory.

use std::fmt;

use super::detection::Detection;
use super::excerpt::{Excerpt, Interval, overlap_seconds};
use super::signal::MeasuredSignal;
use super::verification::Verification;
use super::waveform::Waveform;
use super::windows::{ChannelWindows, VerifyOptions};
use super::{candidates, signal, tracks};
use crate::detect::{Detector, RateError};
use crate::spec;
use crate::trouble::Remedy;

/// The length of a window and the hop to the next: they overlap by twice the longest lawful alarm.
const WINDOW_SECONDS: [f64; 2] = [360.0, 240.0];
/// A lesser find is worth a mention if it has this many seconds of alarm-like sound.
const NOTABLE_LIKENESS: f64 = 10.0;
/// What a second of a signal counts for if it cannot be measured.
const UNMEASURED_LIKENESS: f64 = 0.3;

/// Takes a recording piece by piece, and measures the most alarm-like signal in it.
///
/// It holds up to six minutes of each channel that it examines, which is 23 MB.
pub struct Verifier {
    channel_count: usize,
    inputs: Vec<(ChannelWindows, Detector, Vec<Detection>)>,
    finds: BestSoFar,
}

impl Verifier {
    /// For frames of `channel_count` samples. A channel that they lack holds no signal.
    pub fn new(
        rate_hz: u32,
        channel_count: usize,
        options: &VerifyOptions,
    ) -> Result<Self, RateError> {
        let channels = ChannelWindows::open(rate_hz, channel_count, options, WINDOW_SECONDS)?;
        let input = |windows| Ok((windows, Detector::new(rate_hz)?, Vec::new()));
        let inputs: Result<_, RateError> = channels.into_iter().map(input).collect();
        Ok(Self {
            channel_count: channel_count.max(1),
            inputs: inputs?,
            finds: BestSoFar {
                options: options.clone(),
                best: None,
                notable: Vec::new(),
            },
        })
    }

    /// Takes the next whole frames, interleaved, full scale being 1.
    pub fn process(&mut self, frames: &[f32]) {
        for piece in frames.chunks(4096 * self.channel_count) {
            for (windows, detector, detections) in &mut self.inputs {
                let own = windows.own_samples(piece);
                for event in detector.process(&own) {
                    Detection::follow(detections, event, self.finds.options.start_seconds);
                }
                windows.process(&own, |audio| self.finds.examine(audio, detections));
            }
        }
    }

    /// Ends the recording. `None` if nothing in it could be measured.
    pub fn finish(mut self) -> Option<Verification> {
        for (windows, detector, mut detections) in self.inputs {
            for event in detector.finish() {
                Detection::follow(&mut detections, event, self.finds.options.start_seconds);
            }
            windows.finish(|audio| self.finds.examine(audio, &mut detections));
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
    options: VerifyOptions,
    /// With its rank.
    best: Option<(f64, Verification)>,
    notable: Vec<Interval>,
}

impl BestSoFar {
    fn examine(&mut self, audio: Excerpt, detections: &mut Vec<Detection>) {
        // Ripple on keyed direct current is not what was meant to be measured.
        let contacts = signal::measure_contacts(audio);
        let is_ripple = |signal: &MeasuredSignal| {
            (contacts.iter()).any(|it| overlap_seconds(&it.span(), &signal.span()) > 0.0)
        };
        let candidates = candidates::find(&tracks::find(audio));
        let tones = candidates.iter().flat_map(|it| signal::measure(audio, it));
        let mut signals = Vec::from_iter(tones.filter(|it| it.is_keyed() && !is_ripple(it)));
        signals.extend(contacts);

        detections.retain(|it| it.span.end > audio.start_seconds);
        let is_unmeasured = |it: &&Detection| !it.measure(audio, &mut signals);
        for found in detections.iter().filter(is_unmeasured) {
            let seconds = overlap_seconds(&found.span, &audio.span());
            let rank = UNMEASURED_LIKENESS * seconds.min(*spec::TWO_TONE_SECONDS.end());
            let span = found.span.start..found.span.end.min(audio.span().end);
            self.notable.extend(found.waveform.alarm().map(|_| span));
            let verify = || Verification::unmeasured(found, audio);
            self.consider(found.waveform, rank, verify);
        }
        let pre_1983 = self.options.pre_1983;
        for signal in &signals {
            if signal.waveform.alarm().is_some() && signal.likeness() >= NOTABLE_LIKENESS {
                self.notable.push(signal.span());
            }
            let verify = || Verification::new(signal, audio, pre_1983);
            self.consider(signal.waveform, signal.rank(), verify);
        }
    }

    /// Any alarm is above a pulsed tone, and that above a steady one. Of near equals, the first stays.
    fn consider(&mut self, waveform: Waveform, rank: f64, verify: impl FnOnce() -> Verification) {
        let class = |it: Waveform| (it.alarm().is_some(), it != Waveform::SteadyTone);
        let is_beaten = |(best, it): &(f64, Verification)| {
            (class(waveform), rank / 1.02) > (class(it.waveform), *best)
        };
        if self.best.as_ref().is_none_or(is_beaten) {
            self.best = Some((rank, verify()));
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
                "more of the recording sounds like an alarm and was not judged, from {}: {}",
                others.join(", "),
                Remedy::MeasurePart
            ));
        }
        Some(best)
    }
}
