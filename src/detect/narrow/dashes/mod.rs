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
use crate::detect::event::AlarmKind;
use crate::detect::history::MEMORY_SECONDS;
use crate::detect::limits::LONGEST_DASH_PERIOD_SECONDS;
use crate::detect::pass::Pass;
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::tracker::{DASH_OVERDUE_SECONDS, Ear, Observation, Tracker};
use crate::dsp::statistics::mean;
use crate::spec::DASHES_TO_RING;
use envelope::DashEnvelope;
use train::{DashTrain, Slack, quarter_seconds};

const KIND: AlarmKind = AlarmKind::Radiotelegraph;
const TIMED_WINDOW_SECONDS: f64 = DASHES_TO_RING as f64 * LONGEST_DASH_PERIOD_SECONDS + 1.0;
/// Two dashes in a row may be lost.
const LONGEST_SILENCE_SECONDS: f64 = 13.0;
/// Bounds the work in a band that is dense with tones.
const MOST_EXAMINED: usize = 2;

/// What the next dash of the open alarm should be like.
struct ExpectedDash {
    pitch: Pitch,
    period_seconds: f64,
    seconds: f64,
    /// The tone's amplitude squared.
    power: f32,
}

pub(super) struct NarrowDashes {
    baseband: Baseband,
    envelope: DashEnvelope,
    expected: Option<ExpectedDash>,
}

impl NarrowDashes {
    pub fn new() -> Self {
        Self {
            baseband: Baseband::new(),
            envelope: DashEnvelope::new(),
            expected: None,
        }
    }

    pub fn listen(&mut self, audio: &RecentAudio, pass: Pass, tracker: &mut Tracker) {
        let deep = pass >= Pass::Deep;
        self.expected.take_if(|_| tracker.open(KIND).is_none());
        if deep {
            self.follow(audio, tracker);
        }
        // An alarm that has gone missing is searched for again, as the receiver may have been retuned.
        let open = tracker.open(KIND);
        if self.expected.is_some()
            && open.is_some_and(|open| audio.now() - open.last_heard() < DASH_OVERDUE_SECONDS)
        {
            return;
        }
        let since = tracker.reported_until(KIND);
        let Some(train) = self
            .find_timed(audio, since)
            .or_else(|| deep.then(|| self.find_folded(audio, since)).flatten())
        else {
            return;
        };
        let (dashes, period_seconds) = (train.dashes(), train.period_seconds());
        let power = self.power(dashes);
        // Dashes that were already reported must not vouch for whatever follows them.
        if open.is_none()
            || verdict::is_another_dash(&self.baseband, dashes[dashes.len() - 1], power, false)
        {
            tracker.hear(KIND, Ear::Narrow, self.observation(dashes, period_seconds));
            self.expected = Some(ExpectedDash {
                pitch: self.baseband.pitch(),
                period_seconds,
                seconds: mean(dashes.iter().map(|dash| dash.seconds() as f32)).into(),
                power,
            });
        }
    }

    fn find_timed(&mut self, audio: &RecentAudio, since: f64) -> Option<DashTrain> {
        let window = audio.last(TIMED_WINDOW_SECONDS, since);
        let mut examined = 0;
        for pitch in ridge::after_a_dash(&audio.spectrogram, window) {
            self.envelope
                .trace_spectrogram(&audio.spectrogram, pitch, window);
            let Some(rough) = self.envelope.trains(Slack::ROUGH, |_| true).next() else {
                continue;
            };
            let window = window.since(rough.span().start - LONGEST_DASH_PERIOD_SECONDS);
            self.measure(audio, pitch, window, &rough);
            let hz = self.baseband.pitch().hz_at(window.centre());
            let is_real = |gap| spaces::is_long_enough(audio, hz, gap);
            let found = self
                .envelope
                .trains(Slack::EXACT, is_real)
                .find(|train| self.is_alarm(audio, train));
            examined += 1;
            if found.is_some() || examined == MOST_EXAMINED {
                return found;
            }
        }
        None
    }

    fn find_folded(&mut self, audio: &RecentAudio, since: f64) -> Option<DashTrain> {
        let window = audio.last(MEMORY_SECONDS - 0.5, since);
        let ridges = ridge::lasting(&audio.spectrogram, window).into_iter();
        let folds = ridges
            .filter_map(|pitch| Some((pitch, fold::search(&audio.spectrogram, pitch, window)?)));
        folds.take(MOST_EXAMINED).find_map(|(pitch, rough)| {
            // The search folds only every other number of dashes, so there may be more.
            let start = rough.train().span().start - 2.0 * LONGEST_DASH_PERIOD_SECONDS;
            self.measure(audio, pitch, window.since(start), &rough.train());
            let train = rough.fit(&self.baseband, &self.envelope)?;
            self.is_alarm(audio, &train).then_some(train)
        })
    }

    /// Tunes the baseband to a train that the spectrogram has shown, and traces its envelope.
    fn measure(&mut self, audio: &RecentAudio, pitch: Pitch, window: Span, rough: &DashTrain) {
        self.baseband.measure(audio, pitch, window);
        ridge::tune(&mut self.baseband, rough.dashes());
        self.envelope
            .trace_baseband(&self.baseband, self.power(rough.dashes()));
    }

    fn is_alarm(&self, audio: &RecentAudio, train: &DashTrain) -> bool {
        verdict::judge(audio, &self.baseband, &self.envelope, train).is_ok()
    }

    /// Looks for further dashes: by their edges, or failing that where the keyer's period puts them.
    fn follow(&mut self, audio: &RecentAudio, tracker: &mut Tracker) {
        let (Some(open), Some(expected)) = (tracker.open(KIND), &self.expected) else {
            return;
        };
        let (last_heard, complete) = (open.last_heard(), open.has_all_dashes());
        let window = audio.last(TIMED_WINDOW_SECONDS, last_heard - 1.0);
        self.baseband.measure(audio, expected.pitch, window);
        self.envelope.trace_baseband(&self.baseband, expected.power);

        let starts = last_heard - 0.2..last_heard + LONGEST_SILENCE_SECONDS;
        let timed = self
            .envelope
            .lone_dashes()
            .filter(|dash| starts.contains(&dash.start));
        let due = (1..=3).filter(|_| !complete).map(|periods| {
            let end = last_heard + f64::from(periods) * expected.period_seconds;
            Span::new(end - expected.seconds, end)
        });
        let next = timed
            .chain(due.filter(|dash| dash.end + 0.6 < window.end))
            .find(|&dash| verdict::is_another_dash(&self.baseband, dash, expected.power, complete));
        if let Some(dash) = next {
            ridge::retune(&mut self.baseband, dash);
            tracker.hear(
                KIND,
                Ear::Narrow,
                self.observation(&[dash], expected.period_seconds),
            );
            self.expected = Some(ExpectedDash {
                pitch: self.baseband.pitch(),
                ..*expected
            });
        }
    }

    /// The tone's amplitude squared in some dashes.
    fn power(&self, dashes: &[Span]) -> f32 {
        self.baseband.pooled_power(quarter_seconds(dashes))
    }

    fn observation(&self, dashes: &[Span], period_seconds: f64) -> Observation {
        let span = dashes[0].union(dashes[dashes.len() - 1]);
        Observation {
            span,
            snr: self
                .baseband
                .snr(quarter_seconds(dashes), quarter_seconds(dashes)),
            tones_hz: [self.baseband.pitch().hz_at(span.centre())]
                .into_iter()
                .collect(),
            period_seconds,
        }
    }
}
