//! Turns what has been heard into events: one `Begin` and one `End` for each alarm.

use arrayvec::ArrayVec;

use super::deviation::Deviation;
use super::event::{Alarm, AlarmKind, Event, Suspect};
use super::limits::LONGEST_DASH_PERIOD_SECONDS;
use super::span::Span;
use crate::spec::{DASH_COUNT, DASH_SECONDS, SNR_BANDWIDTH_HZ};

const LOWEST_SNR: f32 = 1e-4;
/// A clean signal has no noise to measure.
const HIGHEST_SNR_DB: f64 = 99.0;
/// Lets a signal that starts with the input keep its first edge.
pub(super) const BEFORE_INPUT_SECONDS: f64 = -0.6;

/// From this SNR (-15 dB) tones have ended after a short silence. Fainter ones can hide for longer.
const CLEAR_SNR: f32 = 0.03;
const CLEAR_TIMEOUT_SECONDS: f64 = 6.0;
const FAINT_TIMEOUT_SECONDS: f64 = 20.0;
/// Tones that waver are lost in any fade that takes them out of the wide search's reach.
const WAVERING_TIMEOUT_SECONDS: f64 = 14.0;
/// Before the twelfth dash, this is time for a retuned receiver to lose one and to find four more.
const UNFINISHED_DASHES_TIMEOUT_SECONDS: f64 = 28.0;
/// By now the next dash would have been heard.
pub(super) const DASH_OVERDUE_SECONDS: f64 = LONGEST_DASH_PERIOD_SECONDS + 0.5;

/// A tone this far from the others is a sideband, or the receiver has been retuned. It is not averaged.
const OTHER_PITCH_HZ: f64 = 60.0;

/// Tone power over the noise in 3 kHz, from the noise in one hertz.
pub(super) fn snr(tone_power: f32, noise_density: f32) -> f32 {
    (tone_power / (noise_density * SNR_BANDWIDTH_HZ as f32)).max(LOWEST_SNR)
}

/// A stretch of a signal, as it was measured.
#[derive(Clone, Debug)]
pub(super) struct Observation {
    pub span: Span,
    /// As a ratio of powers.
    pub snr: f32,
    /// The share of that which keeps its pitch within a few hertz.
    pub steady_share: f32,
    pub tones_hz: ArrayVec<f64, 2>,
    pub period_seconds: f64,
}

impl Observation {
    fn is_faint(&self) -> bool {
        self.snr < CLEAR_SNR
    }

    pub fn snr_db(&self) -> f64 {
        (10.0 * f64::from(self.snr).log10()).min(HIGHEST_SNR_DB)
    }
}

/// The running mean of some observations, which spans them all.
#[derive(Clone, Debug)]
pub(super) struct Average {
    pub mean: Observation,
    count: u32,
}

impl Average {
    pub fn new(mean: Observation) -> Self {
        Self { mean, count: 1 }
    }

    pub fn add(&mut self, next: &Observation) {
        let mean = &mut self.mean;
        mean.span = mean.span.union(next.span);
        if (next.tones_hz[0] - mean.tones_hz[0]).abs() > OTHER_PITCH_HZ {
            return;
        }
        self.count += 1;
        let share = f64::from(self.count).recip();
        // In decibels, so that a moment without noise does not decide it.
        mean.snr *= (next.snr / mean.snr).powf(share as f32);
        mean.steady_share += (next.steady_share - mean.steady_share) * share as f32;
        mean.period_seconds += (next.period_seconds - mean.period_seconds) * share;
        for (mean_hz, hz) in mean.tones_hz.iter_mut().zip(&next.tones_hz) {
            *mean_hz += (hz - *mean_hz) * share;
        }
    }
}

/// An alarm that has begun and not ended.
pub(super) struct OpenAlarm {
    id: u64,
    kind: AlarmKind,
    heard: Average,
}

impl OpenAlarm {
    pub fn last_heard(&self) -> f64 {
        self.heard.mean.span.end
    }

    /// Whether a stretch adds nothing to it. Half a dash more is the same dash, timed again.
    pub fn holds(&self, span: Span) -> bool {
        let is_dashes = self.kind == AlarmKind::Radiotelegraph;
        span.end <= self.last_heard() + f64::from(is_dashes) * DASH_SECONDS / 2.0
    }

    /// Whether there has been time for twelve dashes.
    fn has_all_dashes(&self) -> bool {
        self.heard.mean.span.seconds() > (DASH_COUNT as f64 - 0.6) * self.heard.mean.period_seconds
    }

    /// How long it may go unheard before it has ended.
    pub fn timeout_seconds(&self) -> f64 {
        match self.kind {
            AlarmKind::Radiotelegraph if self.has_all_dashes() => DASH_OVERDUE_SECONDS,
            AlarmKind::Radiotelegraph => UNFINISHED_DASHES_TIMEOUT_SECONDS,
            _ if self.heard.mean.is_faint() => FAINT_TIMEOUT_SECONDS,
            _ if self.heard.mean.steady_share < 0.5 => WAVERING_TIMEOUT_SECONDS,
            _ => CLEAR_TIMEOUT_SECONDS,
        }
    }

    fn alarm(&self, clock_seconds: f64) -> Alarm {
        Alarm {
            id: self.id,
            kind: self.kind,
            start_seconds: self.heard.mean.span.start.clamp(0.0, clock_seconds),
            end_seconds: self.heard.mean.span.end.clamp(0.0, clock_seconds),
            at_seconds: clock_seconds,
            snr_db: self.heard.mean.snr_db(),
            tones_hz: self.heard.mean.tones_hz.to_vec(),
        }
    }
}

/// Follows one alarm of each kind at a time.
pub(super) struct Tracker {
    /// How much input there has been.
    pub clock_seconds: f64,
    pub events: Vec<Event>,
    last_id: u64,
    open: [Option<OpenAlarm>; 3],
    last_ends: [f64; 3],
}

impl Tracker {
    pub fn new() -> Self {
        Self {
            clock_seconds: 0.0,
            events: Vec::new(),
            last_id: 0,
            open: Default::default(),
            last_ends: [BEFORE_INPUT_SECONDS; 3],
        }
    }

    pub fn open(&self, kind: AlarmKind) -> Option<&OpenAlarm> {
        self.open[kind as usize].as_ref()
    }

    /// What lies before this belongs to an alarm that has ended, and is not searched again.
    pub fn reported_until(&self, kind: AlarmKind) -> f64 {
        let own = self.last_ends[kind as usize];
        match kind {
            AlarmKind::NavigationalWarning => {
                own.max(self.reported_until(AlarmKind::Radiotelephone))
            }
            _ => own,
        }
    }

    /// Whether a kind can be heard now. The two-tone alarm sounds like the warning while its lower
    /// tone has faded.
    pub fn admits(&self, kind: AlarmKind) -> bool {
        kind != AlarmKind::NavigationalWarning || self.open(AlarmKind::Radiotelephone).is_none()
    }

    /// Extends the open alarm of this kind, or begins one.
    pub fn hear(&mut self, kind: AlarmKind, mut heard: Observation) {
        heard.span = heard.span.since(self.reported_until(kind));
        if let Some(open) = &mut self.open[kind as usize] {
            return open.heard.add(&heard);
        }
        self.last_id += 1;
        let open = OpenAlarm {
            id: self.last_id,
            kind,
            heard: Average::new(heard),
        };
        self.events
            .push(Event::Begin(open.alarm(self.clock_seconds)));
        self.open[kind as usize] = Some(open);
        if kind == AlarmKind::Radiotelephone {
            self.end(AlarmKind::NavigationalWarning as usize);
        }
    }

    /// Reports a signal that is nearly an alarm, unless some of it was reported as one.
    pub fn suspect(&mut self, kind: AlarmKind, heard: &Observation, deviation: Deviation) {
        let is_reported = heard.span.start < self.reported_until(kind) - 1.0;
        if is_reported || self.open(kind).is_some() || !self.admits(kind) {
            return;
        }
        let [reason, hint] = deviation.explain();
        self.events.push(Event::Suspect(Suspect {
            // At double speed only the lower tone is left in the band, so it is heard as a warning is.
            kind: match deviation {
                Deviation::Speed { .. } => AlarmKind::Radiotelephone,
                _ => kind,
            },
            start_seconds: heard.span.start.clamp(0.0, self.clock_seconds),
            end_seconds: heard.span.end.clamp(0.0, self.clock_seconds),
            at_seconds: self.clock_seconds,
            snr_db: heard.snr_db(),
            tones_hz: heard.tones_hz.to_vec(),
            reason,
            hint,
        }));
    }

    /// Ends every alarm that has timed out by `now_seconds`.
    pub fn expire(&mut self, now_seconds: f64) {
        for index in 0..self.open.len() {
            let is_over =
                |open: &OpenAlarm| now_seconds - open.last_heard() > open.timeout_seconds();
            if self.open[index].as_ref().is_some_and(is_over) {
                self.end(index);
            }
        }
    }

    fn end(&mut self, index: usize) {
        if let Some(open) = self.open[index].take() {
            self.last_ends[index] = open.last_heard();
            self.events.push(Event::End(open.alarm(self.clock_seconds)));
        }
    }
}
