//! The tests that only keyed dashes pass. `docs/detector.md` gives the reason for each threshold.

use arrayvec::ArrayVec;

use super::envelope::Envelope;
use super::train::{LONGEST_FLAW_SECONDS, Train};
use super::{quarter_seconds, spaces};
use crate::detect::baseband::{Baseband, Reading};
use crate::detect::companions::Keyed;
use crate::detect::scene::Scene;
use crate::detect::span::Span;
use crate::dsp::statistics::{mean, median, spread, surprise_nats, weighted_mean};
use crate::spec::{DASH_COUNT, DASH_SECONDS};

/// Noise alone must be out of the question before the spaces are worth judging.
const LEAST_NATS: f32 = 45.0;
/// What drift and fading may spread into the neighbouring bins. Morse spreads twice as much.
const GREATEST_SHOULDERS: f32 = 0.25;
/// A steady tone's amplitude varies by less than this share. A fading one's varies by 0.52.
const GREATEST_VARIATION: f32 = 0.22;
/// The spaces must be this unlikely for a steady carrier, or for one that fades.
const LEAST_STEADY_NATS: f32 = 28.0;
const LEAST_FADING_NATS: f32 = 19.0;
/// Square dashes must fit this much better than the arches of two carriers that beat.
const LEAST_SQUARENESS_NATS: f32 = 14.0;
/// A fading tone is 15 dB down for 3 % of the time, and slow Morse for a quarter or more.
const GREATEST_HOLLOW_SHARE: f32 = 0.13;
/// Three spaces could be as deep as they like, and still be chance.
const FEWEST_FADING_SPACES: usize = 5;

/// Why a train is not believed.
#[derive(Debug, PartialEq)]
pub(super) enum Doubt {
    TooFaint,
    Impure,
    DashMissing,
    NeverSilent,
    SoftEdges,
    MayBeFading,
    NotKeyed,
    PartOfSomethingElse,
}

fn require(condition: bool, doubt: Doubt) -> Result<(), Doubt> {
    if condition { Ok(()) } else { Err(doubt) }
}

pub(super) fn judge(
    scene: &Scene,
    baseband: &Baseband,
    envelope: &Envelope,
    train: &Train,
) -> Result<(), Doubt> {
    let power = pooled_power(baseband, quarter_seconds(train.dashes()));
    require(power > 0.0, Doubt::TooFaint)?;
    let trial = Trial {
        baseband,
        envelope,
        train,
        power,
    };
    require(
        !train.folded || trial.has_no_regular_break(),
        Doubt::DashMissing,
    )?;
    if trial.is_steady() {
        trial.has_steady_keying()
    } else {
        trial.has_fading_keying()
    }?;
    trial.is_a_pure_tone()?;
    require(
        train
            .spaces()
            .all(|space| spaces::is_keyed(scene, baseband, power, space)),
        Doubt::NotKeyed,
    )?;
    require(
        !trial.has_louder_companion(scene),
        Doubt::PartOfSomethingElse,
    )
}

/// An alarm that has been recognized needs far less evidence to go on.
pub(super) fn is_another_dash(baseband: &Baseband, dash: Span, usual_power: f32) -> bool {
    let pieces = dash.trimmed(0.1).pieces(0.5);
    let power = pooled_power(baseband, pieces.clone());
    let energy = mean(pieces.clone().map(|piece| baseband.read(piece).energy()));
    let (tone, shoulders) = purity(baseband, &[dash]);
    power > 0.03 * usual_power
        && !is_hollow(baseband, &[dash])
        && energy > 1.0
        && surprise_nats(energy, pieces.count()) > 7.0
        && shoulders < 1.5 * GREATEST_SHOULDERS * tone + 1.5
}

/// The tone's amplitude squared over some spans, in which each counts as it is free of static.
pub(super) fn pooled_power(baseband: &Baseband, spans: impl Iterator<Item = Span>) -> f32 {
    weighted_mean(
        spans
            .map(|span| baseband.read(span))
            .map(|reading| (reading.tone_power(), reading.noise.recip())),
    )
}

/// Whether the tone is too often gone from within the dashes, which it takes a clear one to show.
fn is_hollow(baseband: &Baseband, dashes: &[Span]) -> bool {
    let hollow_share = |dash: &Span| {
        let readings = dash
            .trimmed(0.1)
            .pieces(0.08)
            .map(|piece| baseband.read(piece));
        let power = mean(readings.clone().map(Reading::tone_power));
        let is_gone = |reading: Reading| {
            reading.mean.norm_sqr() < (0.03 * power).max(1.5 * reading.noise).min(0.1 * power)
        };
        mean(readings.map(|reading| f32::from(power > 8.0 * reading.noise && is_gone(reading))))
    };
    mean(dashes.iter().map(hollow_share)) > GREATEST_HOLLOW_SHARE
}

/// The mean excess energy at the pitch and beside it.
fn purity(baseband: &Baseband, dashes: &[Span]) -> (f32, f32) {
    let profiles: ArrayVec<_, { DASH_COUNT * 26 }> = quarter_seconds(dashes)
        .map(|piece| baseband.profile(piece))
        .collect();
    let tone = mean(profiles.iter().map(|profile| profile.tone)) - 1.0;
    // Another station that crosses the pitch may spoil a few pieces.
    let cap = 2.0 * tone + 8.0;
    (
        tone,
        mean(profiles.iter().map(|profile| profile.shoulders.min(cap))),
    )
}

struct Trial<'a> {
    baseband: &'a Baseband,
    envelope: &'a Envelope,
    train: &'a Train,
    /// The tone's amplitude squared in the dashes.
    power: f32,
}

/// The spans on the two sides of an edge.
#[derive(Clone, Copy)]
struct Edge {
    in_dash: Span,
    in_space: Span,
    rising: bool,
}

impl Trial<'_> {
    /// How long the tone takes to deliver some energy, within limits.
    fn seconds_for(&self, energy: f32, shortest: f64, longest: f64) -> f64 {
        f64::from(energy * self.baseband.noise_density() / self.power).clamp(shortest, longest)
    }

    /// The amplitude over some spans, as a share of the dashes'.
    fn share(&self, spans: impl Iterator<Item = Span>) -> f32 {
        (pooled_power(self.baseband, spans) / self.power)
            .max(0.0)
            .sqrt()
    }

    /// Every edge but the first, which may be the start of the input.
    fn edges(&self, seconds: f64, margin_seconds: f64) -> impl Iterator<Item = Edge> + Clone {
        let last_end = self.train.span().end;
        let closing = Span::new(last_end, last_end + LONGEST_FLAW_SECONDS);
        let is_open = self.share(closing.pieces(0.2)) < 0.7 || self.train.folded;
        let falling = self
            .train
            .spaces()
            .chain(is_open.then_some(closing))
            .map(|space| (space, false));
        let edges = falling.chain(self.train.spaces().map(|space| (space, true)));
        edges
            .filter(|(space, _)| space.seconds() > 0.05)
            .map(move |(space, rising)| {
                let (at, into_space) = if rising {
                    (space.end, -1.0)
                } else {
                    (space.start, 1.0)
                };
                let margin_seconds = margin_seconds.min(space.seconds() / 4.0);
                let side = |direction: f64, seconds: f64| {
                    Span::around(at + direction * (margin_seconds + seconds / 2.0), seconds)
                };
                let inside_seconds = seconds.min(space.seconds() / 2.0);
                Edge {
                    in_dash: side(-into_space, inside_seconds),
                    in_space: side(into_space, inside_seconds),
                    rising,
                }
            })
    }

    /// A faster rhythm also has spaces where a fold looks for them, but has more within the dashes.
    fn has_no_regular_break(&self) -> bool {
        let parts = (DASH_SECONDS / self.seconds_for(6.0, 0.25, 0.5)) as usize;
        (0..parts).all(|part| {
            self.share(
                self.train
                    .dashes()
                    .iter()
                    .filter_map(|dash| dash.split(parts).nth(part)),
            ) > 0.4
        })
    }

    fn is_steady(&self) -> bool {
        let seconds = self.seconds_for(12.0, 0.25, 0.8);
        let pieces = self
            .train
            .dashes()
            .iter()
            .flat_map(|dash| dash.trimmed(0.1).pieces(seconds));
        let readings = pieces.map(|piece| self.baseband.read(piece));
        let (level, deviation) = spread(readings.clone().map(|reading| reading.mean.norm()));
        let from_noise = mean(readings.map(|reading| reading.noise)) / 2.0;
        deviation.powi(2) - from_noise < (GREATEST_VARIATION * level).powi(2)
    }

    /// Every dash is there, the spaces are empty, and the tone jumps between the two.
    fn has_steady_keying(&self) -> Result<(), Doubt> {
        let seconds = self.seconds_for(30.0, 0.25, 0.8);
        let is_there = |dash: &Span| {
            dash.split(2)
                .all(|half| self.share(half.pieces(seconds)) > 0.45)
        };
        require(self.train.dashes().iter().all(is_there), Doubt::DashMissing)?;

        let middles = self
            .train
            .spaces()
            .filter(|space| space.seconds() > 0.05)
            .map(|space| space.core(0.8));
        if middles.clone().next().is_none() {
            return Ok(());
        }
        let readings = middles
            .clone()
            .flat_map(|middle| middle.pieces(seconds))
            .map(|piece| self.baseband.read(piece));
        let nats: f32 = readings
            .map(|reading| {
                (self.power.sqrt() - reading.mean.norm()).max(0.0).powi(2) / reading.noise
            })
            .sum();
        let left = self.share(middles.flat_map(|middle| middle.pieces(seconds)));
        let edges = self.edges(0.45, 0.0);
        let [rising, falling] = [true, false].map(|rising| {
            self.share(
                edges
                    .clone()
                    .filter(|edge| edge.rising == rising)
                    .map(|edge| edge.in_dash),
            )
        });
        let jump = self.share(edges.clone().map(|edge| edge.in_dash))
            - self.share(edges.map(|edge| edge.in_space));
        require(nats > LEAST_STEADY_NATS && left < 0.33, Doubt::NeverSilent)?;
        let is_square = self.envelope.squareness_nats(self.train) > LEAST_SQUARENESS_NATS;
        require(
            is_square && jump > 0.55 && rising.min(falling) > 0.6,
            Doubt::SoftEdges,
        )
    }

    /// A fade slides into its null and out again, and seldom stays there, or comes back on time.
    fn has_fading_keying(&self) -> Result<(), Doubt> {
        let edges = self.edges(self.seconds_for(10.0, 0.15, 0.3), 0.03);
        let [rising, falling] = [true, false].map(|rising| {
            self.share(
                edges
                    .clone()
                    .filter(|edge| edge.rising == rising)
                    .map(|edge| edge.in_dash),
            )
        });
        let softness = self.share(edges.clone().map(|edge| edge.in_space))
            / self.share(edges.map(|edge| edge.in_dash));
        let all_long = self.train.spaces().all(|space| space.seconds() > 0.5);

        let cliffs = self.edges(0.07, 0.02).filter(|edge| {
            let [dash, space] = [edge.in_dash, edge.in_space].map(|span| self.baseband.read(span));
            dash.energy() > 15.0 && dash.mean.norm_sqr() > 25.0 * space.tone_power()
        });
        let cliffs = cliffs.count();
        let count = self.train.dashes().len() - 1;
        let power_in = |span: Span| {
            mean(
                span.pieces(0.4)
                    .map(|piece| self.baseband.read(piece).mean.norm_sqr()),
            )
        };
        // Each space is set against its own neighbours too, as a slow fade takes all three down.
        let remainder = mean(
            self.train
                .spaces()
                .zip(self.train.dashes())
                .map(|(space, _)| {
                    let neighbours = power_in(Span::around(space.centre(), 6.0)) * 1.2;
                    power_in(space.core(0.8)) / neighbours.midpoint(self.power)
                }),
        );
        let nats = if remainder < 1.0 {
            surprise_nats(remainder.max(1e-3), count)
        } else {
            0.0
        };
        let weakest = median(
            self.train
                .dashes()
                .iter()
                .map(|dash| self.share(dash.pieces(0.25))),
        );
        require(
            all_long && softness < 0.35 && rising.min(falling) > 0.45,
            Doubt::SoftEdges,
        )?;
        require(
            weakest > 0.4 && !is_hollow(self.baseband, self.train.dashes()),
            Doubt::DashMissing,
        )?;
        require(
            if self.train.folded {
                count >= FEWEST_FADING_SPACES
                    && self.envelope.squareness_nats(self.train) > 0.0
                    && nats > LEAST_FADING_NATS
            } else {
                cliffs >= 2 * count && remainder < 0.05
            },
            Doubt::MayBeFading,
        )
    }

    fn is_a_pure_tone(&self) -> Result<(), Doubt> {
        let (tone, shoulders) = purity(self.baseband, self.train.dashes());
        let count = quarter_seconds(self.train.dashes()).count();
        require(
            tone > 0.0 && surprise_nats(tone + 1.0, count) > LEAST_NATS,
            Doubt::TooFaint,
        )?;
        require(
            shoulders < GREATEST_SHOULDERS * tone + 3.0 / (count as f32).sqrt(),
            Doubt::Impure,
        )
    }

    /// A modulated carrier heard on a sideband receiver has a line on each side, 6 dB down, and a
    /// receiver's passband may favour a harmonic, so only a far louder line speaks against it.
    /// A burst of data has most of its power beside its lines.
    fn has_louder_companion(&self, scene: &Scene) -> bool {
        if self
            .train
            .spaces()
            .any(|space| space.seconds() < LONGEST_FLAW_SECONDS)
        {
            return false;
        }
        let cycles = self
            .train
            .dashes()
            .iter()
            .map(|dash| (dash.core(0.7), Span::around(dash.end + 0.27, 0.26)));
        let hz = self.baseband.pitch().hz_at(self.train.span().centre());
        let keyed = Keyed::measure(&scene.spectrogram, cycles);
        keyed.strongest_besides(&[hz]) > 4.0 * self.power
            || keyed.total_beside(hz) > 1.3 * self.power
    }
}
