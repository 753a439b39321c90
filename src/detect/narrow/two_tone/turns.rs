//! Each tone measured in its own turns and in the other's, and the run of turns that look keyed.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::cadence::Cadence;
use super::candidate::ToneCandidate;
use crate::detect::cusum::best_stretch;
use crate::detect::narrow::baseband::Baseband;
use crate::detect::narrow::baseband::profile::Profile;
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::tracker::Observation;
use crate::dsp::statistics::{mean, median, spread};

/// The long window at the fastest cadence.
const MOST_TURNS: usize = 176;
const FEWEST_TURNS: usize = 8;
/// A tone must be absent from this share of the other's turn. The rest allows for uneven keying.
const REST_SHARE: f64 = 0.8;
/// A half would be the likeliest split, but would cut a fading signal short.
const RUN_SHARE: f32 = 0.35;
/// Turns of a mean contrast below this many standard errors are not worth a closer look.
const LEAST_ROUGH_CONSISTENCY: f32 = 3.0;
/// Noise seldom moves a mean by this many standard errors.
pub(super) const NOISE_DEVIATIONS: f32 = 3.5;

/// One turn of one tone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub number: i64,
    /// 0 for the upper tone and 1 for the lower.
    pub tone: usize,
    pub span: Span,
    pub on: Profile,
    /// The same tone's energy in the turns before and after, where it must be absent.
    pub rests: [f32; 2],
}

impl Turn {
    /// How much stronger the tone is in its turn than around it, in nats: zero for anything unkeyed.
    pub fn contrast(&self) -> f32 {
        contrast(self.on.tone, self.rests)
    }
}

pub(super) struct Turns<'a> {
    pub cadence: Cadence,
    pub tones: &'a [Baseband],
    /// Every turn in the window.
    pub all: ArrayVec<Turn, MOST_TURNS>,
    run: Range<usize>,
}

impl<'a> Turns<'a> {
    pub fn measure(
        audio: &RecentAudio,
        candidate: &ToneCandidate,
        window: Span,
        basebands: &'a mut [Baseband; 2],
    ) -> Option<Self> {
        let tones = &mut basebands[..candidate.pitches.len()];
        for (baseband, &pitch) in tones.iter_mut().zip(&candidate.pitches) {
            baseband.measure(audio, pitch, window);
        }
        let cadence = Cadence::fit(tones, candidate.period_seconds);
        let tones = &*tones;
        let numbers = cadence
            .numbers(window)
            .filter(|number| ((number & 1) as usize) < tones.len())
            .take(MOST_TURNS);
        let in_window = cadence.numbers(window);
        // At either end of the window, the one rest that is in it stands for both.
        let rests = |number: i64| {
            [(number - 1, number + 1), (number + 1, number - 1)].map(|(rest, other)| {
                cadence
                    .turn(if in_window.contains(&rest) {
                        rest
                    } else {
                        other
                    })
                    .core(REST_SHARE)
            })
        };

        let rough: ArrayVec<f32, MOST_TURNS> = numbers
            .clone()
            .map(|number| {
                let energy = |span| tones[(number & 1) as usize].read(span).energy();
                let turn = cadence.turn(number);
                let rests = rests(number).map(|rest| as_whole_turn(energy(rest), rest, turn));
                contrast(energy(turn), rests)
            })
            .collect();
        let rough = &rough[keyed_run(&rough)];
        if rough.len() < FEWEST_TURNS
            || consistency(rough.iter().copied()) < LEAST_ROUGH_CONSISTENCY
        {
            return None;
        }

        let mut all: ArrayVec<Turn, MOST_TURNS> = ArrayVec::new();
        for number in numbers {
            let (tone, span, [before, after]) =
                ((number & 1) as usize, cadence.turn(number), rests(number));
            let previous = all
                .len()
                .checked_sub(tones.len())
                .map(|index| all[index].rests[1]);
            let rest = |rest| as_whole_turn(tones[tone].profile(rest).tone, rest, span);
            let rests = [previous.unwrap_or_else(|| rest(before)), rest(after)];
            all.push(Turn {
                number,
                tone,
                span,
                on: tones[tone].profile(span),
                rests,
            });
        }
        let contrasts: ArrayVec<f32, MOST_TURNS> = all.iter().map(Turn::contrast).collect();
        let run = keyed_run(&contrasts);
        (run.len() >= FEWEST_TURNS).then_some(Self {
            cadence,
            tones,
            all,
            run,
        })
    }

    /// The turns from where the signal seems to start to where it was last heard.
    pub fn run(&self) -> &[Turn] {
        &self.all[self.run.clone()]
    }

    /// One tone's turns in the run.
    pub fn of(&self, tone: usize) -> impl Iterator<Item = &Turn> + Clone {
        self.run().iter().filter(move |turn| turn.tone == tone)
    }

    /// The middle of each of a tone's turns in the run, and that of the turn after it.
    pub fn cycles(&self, tone: usize) -> impl Iterator<Item = (Span, Span)> + Clone {
        let first = self.run()[0].number + (self.run()[0].number + tone as i64).rem_euclid(2);
        let middle = |number: i64| Span::around(self.cadence.turn(number).centre(), 0.13);
        (0..self.of(0).count()).map(move |cycle| {
            let number = first + 2 * cycle as i64;
            (middle(number), middle(number + 1))
        })
    }

    pub fn span(&self) -> Span {
        Span::new(
            self.all[self.run.start].span.start,
            self.all[self.run.end - 1].span.end,
        )
    }

    /// A tone's amplitude squared in its turns, and in the other's.
    pub fn powers(&self, tone: usize) -> [f32; 2] {
        [0, 1].map(|shift| {
            let spans = self
                .of(tone)
                .map(|turn| self.cadence.turn(turn.number + shift).core(REST_SHARE));
            self.tones[tone].pooled_power(spans)
        })
    }

    pub fn tones_hz(&self) -> ArrayVec<f64, 2> {
        self.tones
            .iter()
            .map(|baseband| baseband.pitch().hz_at(self.span().centre()))
            .collect()
    }

    pub fn observation(&self) -> Observation {
        let snr = |(tone, baseband): (usize, &Baseband)| {
            let quiet = self.run().iter().map(|turn| turn.span.core(0.55));
            baseband.snr(self.of(tone).map(|turn| turn.span.core(0.7)), quiet)
        };
        Observation {
            span: self.span(),
            snr: mean(self.tones.iter().enumerate().map(snr)),
            tones_hz: self.tones_hz(),
            period_seconds: self.cadence.period_seconds,
        }
    }

    /// What to look for next time.
    pub fn candidate(&self) -> ToneCandidate {
        ToneCandidate {
            pitches: self.tones.iter().map(Baseband::pitch).collect(),
            period_seconds: self.cadence.period_seconds,
        }
    }
}

/// The mean of some contrasts in standard errors: Student's t, which trusts no model of the noise.
pub(super) fn consistency(contrasts: impl Iterator<Item = f32> + Clone) -> f32 {
    let count = contrasts.clone().count() as f32;
    let (mean, deviation) = spread(contrasts);
    mean / deviation.max(1e-3) * (count - 1.0).max(0.0).sqrt()
}

/// The mean of some energies, none of which may count for much more than the typical one.
pub(super) fn capped_mean(energies: impl Iterator<Item = f32> + Clone) -> f32 {
    let cap = 3.0 * median(energies.clone()) + 4.0;
    mean(energies.map(|energy| energy.min(cap)))
}

/// The energy that the tone in a rest would have in its own turn, so that a carrier has no contrast.
fn as_whole_turn(energy: f32, rest: Span, turn: Span) -> f32 {
    (1.0 + (energy - 1.0) * (turn.seconds() / rest.seconds()) as f32).max(0.0)
}

fn contrast(on: f32, rests: [f32; 2]) -> f32 {
    on.ln_1p() - (rests[0].ln_1p() + rests[1].ln_1p()) / 2.0
}

/// The stretch whose contrasts most exceed a share of their own mean. It grows from the best few
/// turns, so that a short burst cannot take in the noise around it.
fn keyed_run(contrasts: &[f32]) -> Range<usize> {
    let sums = contrasts
        .windows(FEWEST_TURNS)
        .map(|turns| turns.iter().sum());
    let mut best = 0..0;
    let mut threshold = RUN_SHARE * sums.fold(0.0, f32::max) / FEWEST_TURNS as f32;
    for _ in 0..3 {
        (best, _) = best_stretch(contrasts.iter().map(|contrast| contrast - threshold));
        threshold = RUN_SHARE * mean(contrasts[best.clone()].iter().copied());
    }
    best
}
