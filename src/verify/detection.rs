//! What the detector finds or suspects, which may be too weak or too rough to leave tracks.

use super::candidates::SignalCandidate;
use super::excerpt::{Excerpt, Interval, overlap_seconds};
use super::signal::{self, MeasuredSignal};
use super::tracks;
use super::waveform::Waveform;
use crate::detect::{AlarmKind, Event};

/// Under this SNR, a signal that left no tracks was too faint for them, and not too rough.
const FAINT_DB: f64 = -6.0;
/// The share of a detection that must be measured, for the measurement to stand for it.
const ENOUGH: f64 = 0.6;
/// The same for a faint one, of which the detector's figures say more than scraps do.
const ENOUGH_IF_FAINT: f64 = 0.9;
/// How far the detector may be out in a start or an end.
const SLACK_SECONDS: f64 = 1.5;

pub(super) struct Detection {
    pub(super) waveform: Waveform,
    /// It has no end while it still sounds.
    pub(super) span: Interval,
    pub(super) snr_db: f64,
    pub(super) tones_hz: Vec<f64>,
    /// Why it is only a suspect, if it is.
    pub(super) reason: Option<String>,
}

impl Detection {
    /// Brings a list up to date with an event of a detector that started at `start_seconds`.
    pub(super) fn follow(all: &mut Vec<Self>, event: Event, start_seconds: f64) {
        let is_sounding = matches!(event, Event::Begin(_));
        let (kind, [start, end], snr_db, tones_hz, reason) = match event {
            Event::Begin(it) | Event::End(it) => {
                let times = [it.start_seconds, it.end_seconds];
                (it.kind, times, it.snr_db, it.tones_hz, None)
            }
            Event::Suspect(it) => {
                let times = [it.start_seconds, it.end_seconds];
                (it.kind, times, it.snr_db, it.tones_hz, Some(it.reason))
            }
            Event::Candidate(_) => return,
        };
        let end = if is_sounding { f64::INFINITY } else { end };
        let waveform = match (kind, tones_hz.len()) {
            (AlarmKind::Radiotelephone, 2) => Waveform::TwoTone,
            (AlarmKind::Radiotelegraph, 1) => Waveform::Dashes,
            (_, 1) => Waveform::PulsedTone,
            _ => return,
        };
        if reason.is_none() {
            all.retain(|it| it.waveform != waveform || it.span.end.is_finite());
        }
        all.push(Self {
            waveform,
            span: start_seconds + start..start_seconds + end,
            snr_db,
            tones_hz,
            reason,
        });
    }

    /// Sees that `signals` hold it, and says whether they do. If not, they lose any scraps of it.
    pub(super) fn measure(&self, audio: Excerpt, signals: &mut Vec<MeasuredSignal>) -> bool {
        let shared_seconds = |signal: &MeasuredSignal| {
            let is_alike = signal.waveform.alarm() == self.waveform.alarm();
            let is_it = is_alike && signal.waveform != Waveform::SteadyTone;
            f64::from(is_it) * overlap_seconds(&signal.span(), &self.span)
        };
        let is_faint = self.snr_db < FAINT_DB;
        let enough = if is_faint { ENOUGH_IF_FAINT } else { ENOUGH };
        let holds_it = |signals: &[MeasuredSignal]| {
            let seconds: f64 = signals.iter().map(shared_seconds).sum();
            seconds >= enough * overlap_seconds(&audio.span(), &self.span)
        };
        if holds_it(signals) {
            return true;
        }
        signals.retain(|signal| shared_seconds(signal) == 0.0);
        if is_faint {
            return false;
        }
        let measured = self.candidate(audio).map(|it| signal::measure(audio, &it));
        let measured = measured.filter(|signals| holds_it(signals));
        measured.map(|measured| signals.extend(measured)).is_some()
    }

    fn candidate(&self, audio: Excerpt) -> Option<SignalCandidate> {
        let audio = audio.part(self.span.start - SLACK_SECONDS..self.span.end + SLACK_SECONDS);
        let train = |&hz| {
            let train = tracks::at_pitch(audio, hz, self.waveform.nominal_seconds());
            (!train.is_empty()).then_some(train)
        };
        let trains = self.tones_hz.iter().map(train).collect::<Option<_>>()?;
        Some((self.waveform, trains))
    }
}
