//! A tone's amplitude over time, and the gaps in it.

use super::train::{self, DashTrain, Gaps, Slack};
use crate::detect::baseband::{Baseband, MOST_READINGS, STEP_SECONDS};
use crate::detect::cusum::switches;
use crate::detect::pitch::Pitch;
use crate::detect::span::Span;
use crate::detect::spectrogram::{COHERENT_SECONDS, FRAME_SECONDS, Spectrogram, bin_at};
use crate::dsp::statistics::{median, quantile};

/// An edge needs this much evidence on each side. Noise then breaks a dash at -19 dB about once
/// an hour, and a true space has three times as much.
const EDGE_NATS: f32 = 11.0;
/// A strong tone is also cut at this share of its amplitude, which passes under its fades.
const FADED_SHARE: f32 = 0.2;
/// Below this (-10 dB) a space too short for the spectrogram is also too short to confirm.
const LEAST_NOTCH_ENERGY_PER_SECOND: f32 = 300.0;
/// The phase of a weak tone is taken from a span that holds this much energy.
const PHASE_ENERGY: f32 = 40.0;
const LONGEST_PHASE_SECONDS: f32 = 1.2;

#[derive(Clone, Copy)]
struct EnvelopeStep {
    amplitude: f32,
    /// One over the noise power.
    weight: f32,
}

/// Its buffer is allocated once, and it is traced again for each candidate.
pub(super) struct DashEnvelope {
    start_seconds: f64,
    step_seconds: f64,
    samples: Vec<EnvelopeStep>,
    /// The amplitude of a dash, and its energy per second.
    amplitude: f32,
    energy_per_second: f32,
    /// Spaces too short to empty a frame of the spectrogram, the latest first.
    notches: Gaps,
}

impl DashEnvelope {
    pub fn new() -> Self {
        Self {
            start_seconds: 0.0,
            step_seconds: 1.0,
            samples: Vec::with_capacity(MOST_READINGS),
            amplitude: 0.0,
            energy_per_second: 0.0,
            notches: Gaps::new(),
        }
    }

    /// Cheap and coarse: good to a few tenths of a second.
    pub fn trace_spectrogram(&mut self, spectrogram: &Spectrogram, pitch: Pitch, window: Span) {
        let frames = spectrogram.frames_in(window);
        let bin = |frame: usize| bin_at(pitch.hz_at(frame as f64 * FRAME_SECONDS));
        let power_in = |frame: usize| spectrogram.power(frame, bin(frame));
        let floor_in = |frame: usize| spectrogram.floor(frame, bin(frame));
        let recent = frames.clone().rev().take(120).step_by(6);
        let usual_floor = quantile(recent.clone().map(floor_in), 0.4);
        let power = median(recent.map(|frame| power_in(frame) - usual_floor)).max(0.0);
        (self.start_seconds, self.step_seconds) =
            ((frames.start as f64 - 0.5) * FRAME_SECONDS, FRAME_SECONDS);
        (self.amplitude, self.energy_per_second) =
            (power.sqrt(), power / usual_floor / COHERENT_SECONDS);
        self.samples.clear();
        self.samples.extend(frames.map(|frame| {
            let floor = floor_in(frame).max(usual_floor);
            EnvelopeStep {
                amplitude: (power_in(frame) - floor).max(0.0).sqrt(),
                weight: 1.5 / floor,
            }
        }));
        self.notches.clear();
        if self.energy_per_second > LEAST_NOTCH_ENERGY_PER_SECOND {
            self.find_notches();
        }
    }

    /// A space of 10 ms takes 3 to 8 % from the one or two frames that it falls in.
    fn find_notches(&mut self) {
        let windows = self
            .samples
            .array_windows()
            .map(|frames: &[EnvelopeStep; 5]| frames.map(|frame| frame.amplitude));
        let jitter = median(
            windows
                .clone()
                .rev()
                .take(120)
                .step_by(3)
                .map(|[a, _, c, _, _]| (a - c).abs()),
        );
        let depth = 0.004 * self.amplitude + 5.0 * jitter;
        let notches = windows
            .enumerate()
            .rev()
            .filter(|&(_, [a, b, c, d, e])| c < b.min(d) && c < a.min(e) - depth);
        let centre = |(index, _)| {
            Span::around(
                self.start_seconds + (index as f64 + 2.5) * FRAME_SECONDS,
                0.0,
            )
        };
        self.notches = notches.map(centre).take(self.notches.capacity()).collect();
    }

    /// Exact: the part of each step that is in phase with the tone around it, of this `power`.
    pub fn trace_baseband(&mut self, baseband: &Baseband, power: f32) {
        (self.start_seconds, self.step_seconds) = (baseband.window().start, STEP_SECONDS);
        (self.amplitude, self.energy_per_second) = (power.sqrt(), power / baseband.noise_density());
        let phase_seconds = (PHASE_ENERGY / self.energy_per_second).min(LONGEST_PHASE_SECONDS);
        let reach = (phase_seconds / 2.0 / STEP_SECONDS as f32) as usize;
        let step_weight = STEP_SECONDS as f32 / baseband.noise_density();
        self.notches.clear();
        self.samples.clear();
        self.samples
            .extend(baseband.steps().enumerate().map(|(step, (value, weight))| {
                let around = baseband.read_around(step, reach).mean;
                let amplitude =
                    (value * around.conj()).re / around.norm_sqr().sqrt().max(f32::MIN_POSITIVE);
                EnvelopeStep {
                    amplitude,
                    weight: weight * step_weight,
                }
            }));
    }

    /// The ways to read the envelope as four or more dashes, of which the last has just ended.
    /// `is_real` is asked about each gap of a step or two.
    pub fn trains(
        &self,
        slack: Slack,
        is_real: impl Fn(Span) -> bool,
    ) -> impl Iterator<Item = DashTrain> {
        self.cuts().flat_map(move |share| {
            let gaps = self.gaps(share);
            let bridged = train::bridging(&gaps, self.window(), slack);
            let unbroken = (share == 1.0)
                .then(|| train::unbroken(&self.with_notches(gaps), self.window(), slack, &is_real));
            bridged.into_iter().chain(unbroken.flatten())
        })
    }

    /// Whatever has the length of a dash, the latest first.
    pub fn lone_dashes(&self) -> impl Iterator<Item = Span> {
        self.cuts()
            .flat_map(|share| train::lone_dashes(&self.gaps(share), self.window()))
    }

    /// How much better silence explains a span than the tone does.
    pub fn silence_nats(&self, span: Span) -> f32 {
        -self
            .samples_in(span)
            .iter()
            .map(|sample| sample.tone_nats(self.amplitude))
            .sum::<f32>()
    }

    fn samples_in(&self, span: Span) -> &[EnvelopeStep] {
        let index = |seconds: f64| {
            (((seconds - self.start_seconds) / self.step_seconds).round() as usize)
                .min(self.samples.len())
        };
        &self.samples[index(span.start)..index(span.end.max(span.start))]
    }

    fn window(&self) -> Span {
        Span::new(
            self.start_seconds,
            self.start_seconds + self.samples.len() as f64 * self.step_seconds,
        )
    }

    fn cuts(&self) -> impl Iterator<Item = f32> {
        let faded_is_clear = self.energy_per_second * FADED_SHARE.powi(2) > 3.0 * EDGE_NATS;
        [1.0, FADED_SHARE]
            .into_iter()
            .take(1 + usize::from(faded_is_clear))
    }

    /// The most likely keying of a tone at `share` of the amplitude, as its gaps, the latest first.
    fn gaps(&self, share: f32) -> Gaps {
        let end = self.window().end;
        let evidence = self
            .samples
            .iter()
            .rev()
            .map(|sample| sample.tone_nats(share * self.amplitude));
        let mut edges =
            switches(evidence, EDGE_NATS).map(|steps| end - steps as f64 * self.step_seconds);
        let mut gaps = Gaps::new();
        while !gaps.is_full() {
            let gap_end = edges.next().unwrap_or(self.start_seconds);
            // Before the window nothing is known, so it may as well be silence.
            let gap_start = edges.next().unwrap_or(f64::NEG_INFINITY);
            gaps.push(Span::new(gap_start, gap_end));
            if gap_start.is_infinite() {
                break;
            }
        }
        gaps
    }

    fn with_notches(&self, gaps: Gaps) -> Gaps {
        let apart = |notch: &&Span| {
            gaps.iter()
                .all(|gap| notch.start < gap.start - 0.4 || notch.end > gap.end + 0.4)
        };
        let mut all: Gaps = gaps
            .iter()
            .chain(self.notches.iter().filter(apart))
            .copied()
            .take(gaps.capacity())
            .collect();
        all.sort_unstable_by(|a, b| b.end.total_cmp(&a.end));
        all
    }
}

impl EnvelopeStep {
    /// The log-likelihood of a tone of this amplitude, over that of silence.
    fn tone_nats(self, amplitude: f32) -> f32 {
        self.weight * amplitude * (2.0 * self.amplitude - amplitude)
    }
}
