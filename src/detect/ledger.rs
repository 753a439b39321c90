//! Turns sightings into events: one `Begin` and one `End` for each alarm.

use arrayvec::ArrayVec;

use super::event::{Alarm, AlarmKind, Event};
use super::span::Span;

/// A clean signal has no noise to measure.
const HIGHEST_SNR_DB: f64 = 99.0;

/// One look at an alarm.
#[derive(Clone, Debug)]
pub(super) struct Sighting {
    pub span: Span,
    /// As a ratio of powers.
    pub snr: f32,
    pub tones_hz: ArrayVec<f64, 2>,
}

/// An alarm that has begun and not ended, with the means of its sightings.
#[derive(Debug)]
pub(super) struct Entry {
    id: u64,
    kind: AlarmKind,
    mean: Sighting,
    sightings: u32,
}

impl Entry {
    pub fn last_heard(&self) -> f64 {
        self.mean.span.end
    }

    pub fn seconds(&self) -> f64 {
        self.mean.span.seconds()
    }

    pub fn snr(&self) -> f32 {
        self.mean.snr
    }

    pub fn extend(&mut self, sighting: &Sighting) {
        self.sightings += 1;
        let mean = &mut self.mean;
        mean.span.end = mean.span.end.max(sighting.span.end);
        // In decibels, so that a moment without noise does not decide it.
        mean.snr *= (sighting.snr / mean.snr).powf((self.sightings as f32).recip());
        for (mean_hz, hz) in mean.tones_hz.iter_mut().zip(&sighting.tones_hz) {
            *mean_hz += (hz - *mean_hz) / f64::from(self.sightings);
        }
    }
}

#[derive(Default)]
pub(super) struct Ledger {
    /// How much input there has been, in seconds.
    pub clock: f64,
    pub events: Vec<Event>,
    last_id: u64,
}

impl Ledger {
    /// Extends an open entry, or begins a new one.
    pub fn record(&mut self, open: Option<Entry>, kind: AlarmKind, sighting: Sighting) -> Entry {
        if let Some(mut entry) = open {
            entry.extend(&sighting);
            return entry;
        }
        self.last_id += 1;
        let entry = Entry {
            id: self.last_id,
            kind,
            mean: sighting,
            sightings: 1,
        };
        self.events.push(Event::Begin(self.alarm(&entry)));
        entry
    }

    pub fn end(&mut self, entry: Entry) {
        self.events.push(Event::End(self.alarm(&entry)));
    }

    fn alarm(&self, entry: &Entry) -> Alarm {
        let Sighting {
            span,
            snr,
            tones_hz,
        } = &entry.mean;
        Alarm {
            id: entry.id,
            kind: entry.kind,
            start_seconds: span.start.clamp(0.0, self.clock),
            end_seconds: span.end.clamp(0.0, self.clock),
            at_seconds: self.clock,
            snr_db: (10.0 * f64::from(*snr).log10()).min(HIGHEST_SNR_DB),
            tones_hz: tones_hz.to_vec(),
        }
    }
}
