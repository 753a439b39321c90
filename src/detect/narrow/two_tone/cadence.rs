//! When each tone has its turn, fitted to the measured tones.

use crate::detect::baseband::{Baseband, STEP_SECONDS};
use crate::detect::candidate::MOST_CYCLES;
use crate::detect::pitch::Pitch;
use crate::detect::span::Span;
use crate::detect::turns::{Turn, Turns};
use crate::dsp::statistics::{best_by, rough_log2};

/// The upper tone's share of the period when one tone is as short and the other as long as allowed.
const UNEVEN_SHARES: [f64; 4] = [0.4, 0.45, 0.55, 0.6];
/// A tone is absent from this share of the other's turn. The rest allows for uneven keying.
const SPACE_SHARE: f64 = 0.8;
/// A turn may reach this far past the window.
const OVERHANG_SECONDS: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cadence {
    /// When a turn of the upper tone starts.
    origin_seconds: f64,
    period_seconds: f64,
    upper_share: f64,
}

impl Cadence {
    /// Finds the timing near a known period, and tunes each baseband to its tone.
    pub fn fit(tones: &mut [Baseband], period_seconds: f64) -> Self {
        let window = tones[0].window();
        let coarse = Self {
            origin_seconds: window.centre(),
            period_seconds,
            upper_share: 0.5,
        };
        let cadence = coarse.nudged(tones, period_seconds / 10.0, 5, 1);
        for (tone, baseband) in tones.iter_mut().enumerate() {
            cadence.tune(tone, baseband, 4);
        }
        let mut cadence = cadence.nudged(tones, period_seconds / 25.0, 2, 2);
        for (tone, baseband) in tones.iter_mut().enumerate() {
            cadence.tune(tone, baseband, 2);
        }
        cadence.follow_drift(tones);
        let uneven = UNEVEN_SHARES.map(|upper_share| Self {
            origin_seconds: cadence.origin_seconds - (upper_share - 0.5) * period_seconds / 2.0,
            upper_share,
            ..cadence
        });
        if let Some(uneven) = best_by(uneven, |uneven| uneven.score(tones))
            && is_better(uneven.score(tones), cadence.score(tones))
        {
            cadence = uneven;
        }
        cadence.nudged(tones, STEP_SECONDS, 1, 1)
    }

    /// Every turn of these tones within a window.
    pub fn all_turns(self, tones: &[Baseband], window: Span) -> Turns {
        let turn = |number: i64| {
            let (tone, mark) = ((number & 1) as usize, self.turn(number));
            let baseband = tones.get(tone)?;
            // The energy that the tone would have in its own turn, so that a carrier has no contrast.
            let level = |span: Span| {
                let span = if span == mark {
                    span
                } else {
                    span.core(SPACE_SHARE)
                };
                let excess = baseband.read(span).energy() - 1.0;
                (2.0 + excess * (mark.seconds() / span.seconds()) as f32)
                    .max(1.0)
                    .ln()
            };
            let space_seconds = self.period_seconds - mark.seconds();
            Some(Turn::new(tone, mark, space_seconds, window, level))
        };
        let numbers = self.numbers(window).take(2 * MOST_CYCLES);
        numbers.filter_map(turn).collect()
    }

    /// Turns are numbered in order: the even ones are the upper tone's.
    fn turn(self, number: i64) -> Span {
        let start = self.origin_seconds + (number >> 1) as f64 * self.period_seconds;
        let change = start + self.upper_share * self.period_seconds;
        if number & 1 == 0 {
            Span::new(start, change)
        } else {
            Span::new(change, start + self.period_seconds)
        }
    }

    /// The numbers of the turns that lie within a window.
    fn numbers(self, window: Span) -> std::ops::Range<i64> {
        let window = window.trimmed(-OVERHANG_SECONDS);
        let nearest = |seconds: f64| {
            (2.0 * (seconds - self.origin_seconds) / self.period_seconds).round() as i64
        };
        let (first, end) = (nearest(window.start), nearest(window.end));
        first + i64::from(self.turn(first).start < window.start)
            ..end - i64::from(self.turn(end).start > window.end)
    }

    /// One tone's turns within a window.
    fn turns(self, tone: usize, window: Span) -> impl Iterator<Item = Span> {
        self.numbers(window)
            .filter(move |number| number & 1 == tone as i64)
            .map(move |number| self.turn(number))
    }

    /// The energy in the turns. It is compressed, so that a few loud ones cannot decide the fit.
    fn score(self, tones: &[Baseband]) -> f32 {
        let score = |(tone, baseband): (usize, &Baseband)| -> f32 {
            let turns = self.turns(tone, baseband.window().trimmed(-self.period_seconds / 2.0));
            turns
                .map(|turn| rough_log2(1.0 + baseband.read(turn).energy() / 8.0))
                .sum()
        };
        tones.iter().enumerate().map(score).sum()
    }

    /// The best of a grid in which each step moves the turns, or the window's ends, by `seconds`.
    fn nudged(
        self,
        tones: &[Baseband],
        seconds: f64,
        origin_steps: i32,
        period_steps: i32,
    ) -> Self {
        let periods_to_end = (tones[0].window().seconds() / 2.0 / self.period_seconds).max(1.0);
        let grid = (-origin_steps..=origin_steps).flat_map(|origin| {
            (-period_steps..=period_steps).map(move |period| Self {
                origin_seconds: self.origin_seconds + f64::from(origin) * seconds,
                period_seconds: self.period_seconds + f64::from(period) * seconds / periods_to_end,
                ..self
            })
        });
        best_by(grid, |cadence| cadence.score(tones)).unwrap_or(self)
    }

    fn tune(self, tone: usize, baseband: &mut Baseband, parts: usize) {
        let offset_hz = baseband.offset_hz(self.turns(tone, baseband.window()), parts);
        baseband.retune(baseband.pitch().shifted(offset_hz));
    }

    /// A drifting receiver moves both tones alike.
    fn follow_drift(self, tones: &mut [Baseband]) {
        let window = tones[0].window();
        let halves = [
            Span::new(window.start, window.centre()),
            Span::new(window.centre(), window.end),
        ];
        let change_hz = |(tone, baseband): (usize, &Baseband)| {
            let [early_hz, late_hz] =
                halves.map(|half| baseband.offset_hz(self.turns(tone, half), 4));
            (late_hz - early_hz) / tones.len() as f64
        };
        let drift = tones.iter().enumerate().map(change_hz).sum::<f64>() / halves[0].seconds();
        if (drift * window.seconds()).abs() < 2.0 {
            return;
        }
        let add_drift = |tones: &mut [Baseband], drift: f64| {
            for baseband in tones {
                let pitch = baseband.pitch();
                baseband.retune(Pitch {
                    hz: pitch.hz_at(window.centre()),
                    at_seconds: window.centre(),
                    drift_hz_per_second: pitch.drift_hz_per_second + drift,
                });
            }
        };
        let before = self.score(tones);
        add_drift(tones, drift);
        if !is_better(self.score(tones), before) {
            add_drift(tones, -drift);
        }
    }
}

/// An uneven cadence or a drift must improve the fit this much, or it is only fitting the noise.
fn is_better(score: f32, plain_score: f32) -> bool {
    score > 1.01 * plain_score + 0.8
}
