//! The radiotelegraph alarm.
//!
//! A train of dashes is proposed in two ways: by timing each edge, which takes any keying that the
//! rules allow, and by folding a minute at a keyer's period, which reaches deeper into noise and
//! fading. Each is tried on the spectrogram first, and one verdict judges both.

mod envelope;
mod fold;
mod keying;
mod ridge;
mod spaces;
mod train;
mod verdict;

use super::baseband::{Baseband, Pitch};
use super::event::AlarmKind;
use super::history::MEMORY_SECONDS;
use super::ledger::{Entry, Ledger, Sighting};
use super::look::Look;
use super::scene::Scene;
use super::span::Span;
use crate::dsp::statistics::mean;
use crate::spec::{DASH_COUNT, DASHES_TO_RING, TOLERATED_DASH_SECONDS, TOLERATED_SPACE_SECONDS};
use envelope::Envelope;
use train::{Slack, Train, quarter_seconds};

/// The longest dash and the longest space.
const LONGEST_PERIOD_SECONDS: f64 = *TOLERATED_DASH_SECONDS.end() + *TOLERATED_SPACE_SECONDS.end();
const TIMED_WINDOW_SECONDS: f64 = DASHES_TO_RING as f64 * LONGEST_PERIOD_SECONDS + 1.0;
/// Lets a dash that starts with the input have an edge.
const BEFORE_INPUT_SECONDS: f64 = -0.6;
/// Two dashes in a row may be lost.
const LONGEST_SILENCE_SECONDS: f64 = 13.0;
/// An alarm has ended when no dash has come for this long. Before the twelfth, that is time for a
/// retuned receiver to lose one dash and to find four more.
const PATIENCE_SECONDS: f64 = 28.0;
const PATIENCE_WHEN_COMPLETE_SECONDS: f64 = LONGEST_PERIOD_SECONDS + 0.5;
/// Chirp and wow may move a tone this many bins (20 Hz) to each side.
const WANDER_BINS: usize = 5;
/// Bounds the work in a band that is dense with tones.
const MOST_EXAMINED: usize = 2;

struct Sounding {
    entry: Entry,
    pitch: Pitch,
    period_seconds: f64,
    dash_seconds: f64,
    /// The tone's amplitude squared.
    power: f32,
}

pub(super) struct DashWatch {
    baseband: Baseband,
    envelope: Envelope,
    sounding: Option<Sounding>,
    /// What lies before this has been reported.
    fence_seconds: f64,
}

impl DashWatch {
    pub fn new() -> Self {
        Self {
            baseband: Baseband::new(),
            envelope: Envelope::new(),
            sounding: None,
            fence_seconds: BEFORE_INPUT_SECONDS,
        }
    }

    pub fn look(&mut self, scene: &Scene, look: Look, ledger: &mut Ledger) {
        let deep = look >= Look::Deep;
        if deep {
            self.follow(scene, ledger);
        }
        // An alarm that has gone missing is searched for again, as the receiver may have been retuned.
        let is_missing = |sounding: &Sounding| {
            scene.now() - sounding.entry.last_heard() > PATIENCE_WHEN_COMPLETE_SECONDS
        };
        if !self.sounding.as_ref().is_none_or(is_missing) {
            return;
        }
        if let Some(train) = self
            .find_timed(scene)
            .or_else(|| deep.then(|| self.find_folded(scene)).flatten())
        {
            let open = self.sounding.take().map(|sounding| sounding.entry);
            self.sounding = Some(Sounding {
                entry: ledger.record(
                    open,
                    AlarmKind::Radiotelegraph,
                    self.sighting(train.dashes()),
                ),
                pitch: self.baseband.pitch(),
                period_seconds: train.period_seconds(),
                dash_seconds: mean(train.dashes().iter().map(|dash| dash.seconds() as f32)).into(),
                power: self.power(train.dashes()),
            });
        }
    }

    pub fn finish(&mut self, ledger: &mut Ledger) {
        if let Some(sounding) = self.sounding.take() {
            self.fence_seconds = sounding.entry.last_heard();
            ledger.end(sounding.entry);
        }
    }

    fn find_timed(&mut self, scene: &Scene) -> Option<Train> {
        let window = scene.last(TIMED_WINDOW_SECONDS, self.fence_seconds);
        let mut examined = 0;
        for pitch in ridge::after_a_dash(&scene.spectrogram, window) {
            let Some(rough) = self.rough_train(scene, pitch, window) else {
                continue;
            };
            let window = window.since(rough.span().start - LONGEST_PERIOD_SECONDS);
            self.baseband.measure(scene, pitch, window);
            ridge::tune(&mut self.baseband, rough.dashes());
            let hz = self.baseband.pitch().hz_at(window.centre());
            let found = self.steady_or_wandering(
                |watch| watch.power(rough.dashes()),
                |watch| {
                    let is_real = |gap| spaces::is_long_enough(scene, hz, gap);
                    let mut trains = watch.envelope.trains(Slack::EXACT, is_real);
                    trains.find(|train| watch.believes(scene, train))
                },
            );
            if found.is_some() {
                return found;
            }
            examined += 1;
            if examined == MOST_EXAMINED {
                break;
            }
        }
        None
    }

    fn rough_train(&mut self, scene: &Scene, pitch: Pitch, window: Span) -> Option<Train> {
        for reach in [0, WANDER_BINS] {
            self.envelope
                .trace_spectrogram(&scene.spectrogram, pitch, window, reach);
            let train = self.envelope.trains(Slack::ROUGH, |_| true).next();
            if train.is_some() || !self.envelope.is_clear() {
                return train;
            }
        }
        None
    }

    /// Looks in the envelope of a steady tone and then, if it is clear, in that of one that wanders.
    fn steady_or_wandering<T>(
        &mut self,
        power: impl Fn(&Self) -> f32,
        find: impl Fn(&Self) -> Option<T>,
    ) -> Option<T> {
        self.envelope.trace_baseband(&self.baseband, power(self));
        let found = find(self);
        if found.is_some() || !self.envelope.is_clear() {
            return found;
        }
        self.baseband.straighten();
        self.envelope.trace_baseband(&self.baseband, power(self));
        find(self)
    }

    fn find_folded(&mut self, scene: &Scene) -> Option<Train> {
        let window = scene.last(MEMORY_SECONDS - 0.5, self.fence_seconds);
        let ridges = ridge::lasting(&scene.spectrogram, window).into_iter();
        let folds = ridges
            .filter_map(|pitch| Some((pitch, fold::search(&scene.spectrogram, pitch, window)?)));
        folds.take(MOST_EXAMINED).find_map(|(pitch, rough)| {
            // The search folds only every other number of dashes, so there may be more.
            let start = rough.train().span().start - 2.0 * LONGEST_PERIOD_SECONDS;
            self.baseband.measure(scene, pitch, window.since(start));
            ridge::tune(&mut self.baseband, rough.train().dashes());
            self.envelope
                .trace_baseband(&self.baseband, self.power(rough.train().dashes()));
            let train = rough.fit(&self.baseband, &self.envelope)?;
            self.believes(scene, &train).then_some(train)
        })
    }

    fn believes(&self, scene: &Scene, train: &Train) -> bool {
        // Dashes that were already reported must not vouch for whatever follows them.
        let is_news = |last: &Span| {
            verdict::is_another_dash(&self.baseband, *last, self.power(train.dashes()), false)
        };
        verdict::judge(scene, &self.baseband, &self.envelope, train).is_ok()
            && (self.sounding.is_none() || train.dashes().last().is_some_and(is_news))
    }

    /// Looks for further dashes: by their edges, or failing that where the keyer's period puts them.
    fn follow(&mut self, scene: &Scene, ledger: &mut Ledger) {
        let Some(mut sounding) = self.sounding.take() else {
            return;
        };
        let last_heard = sounding.entry.last_heard();
        let window = scene.last(TIMED_WINDOW_SECONDS, last_heard - 1.0);
        self.baseband.measure(scene, sounding.pitch, window);

        let heard_seconds = sounding.entry.seconds();
        let complete = heard_seconds > (DASH_COUNT as f64 - 0.6) * sounding.period_seconds;
        let due = (1..=3).filter(|_| !complete).map(|periods| {
            let end = last_heard + f64::from(periods) * sounding.period_seconds;
            Span::new(end - sounding.dash_seconds, end)
        });
        let due = due.filter(|dash| dash.end + 0.6 < window.end);
        let starts = last_heard - 0.2..last_heard + LONGEST_SILENCE_SECONDS;
        let next = self.steady_or_wandering(
            |_| sounding.power,
            |watch| {
                let timed = watch
                    .envelope
                    .lone_dashes()
                    .filter(|dash| starts.contains(&dash.start));
                timed.chain(due.clone()).find(|&dash| {
                    verdict::is_another_dash(&watch.baseband, dash, sounding.power, complete)
                })
            },
        );
        if let Some(dash) = next {
            ridge::retune(&mut self.baseband, dash);
            sounding.pitch = self.baseband.pitch();
            sounding.entry.extend(&self.sighting(&[dash]));
        }

        let patience_seconds = if complete {
            PATIENCE_WHEN_COMPLETE_SECONDS
        } else {
            PATIENCE_SECONDS
        };
        let ended = next.is_none() && scene.now() - last_heard > patience_seconds;
        self.sounding = Some(sounding);
        if ended {
            self.finish(ledger);
        }
    }

    /// The tone's amplitude squared in some dashes.
    fn power(&self, dashes: &[Span]) -> f32 {
        self.baseband.pooled_power(quarter_seconds(dashes))
    }

    fn sighting(&self, dashes: &[Span]) -> Sighting {
        let span = Span::new(dashes[0].start, dashes[dashes.len() - 1].end);
        Sighting {
            span,
            snr: self
                .baseband
                .snr(quarter_seconds(dashes), quarter_seconds(dashes)),
            tones_hz: [self.baseband.pitch().hz_at(span.centre())]
                .into_iter()
                .collect(),
        }
    }
}
