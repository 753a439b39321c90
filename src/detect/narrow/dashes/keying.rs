//! Tells a tone that is switched on and off from one that fades, beats or has a faster rhythm.
//!
//! A level here is an amplitude, as a share of the dashes'.

use super::envelope::DashEnvelope;
use super::train::{DashTrain, LONGEST_FLAW_SECONDS, quarter_seconds};
use crate::detect::narrow::baseband::{Baseband, Reading};
use crate::detect::span::Span;
use crate::detect::veto::{Veto, require};
use crate::dsp::statistics::{mean, spread, surprise_nats};
use crate::spec::DASH_SECONDS;

/// A steady tone's amplitude varies by less than this share. A fading one's varies by 0.52.
const GREATEST_VARIATION: f32 = 0.22;
/// Below this level a part of a dash is missing.
const LEAST_DASH_LEVEL: f32 = 0.45;
const LEAST_FOLDED_LEVEL: f32 = 0.4;
/// A space shorter than this is too short to have a level or edges of its own.
const BRIEF_SPACE_SECONDS: f64 = 0.05;

/// The spaces must be this unlikely for a steady carrier.
const LEAST_STEADY_NATS: f32 = 28.0;
/// A key takes this much of a steady tone's level at each edge, and a beat takes less.
const LEAST_JUMP: f32 = 0.55;
/// Square dashes must fit this much better than the arches of two carriers that beat.
const LEAST_SQUARENESS_NATS: f32 = 14.0;

/// The spaces must be this unlikely for a carrier that fades.
const LEAST_FADING_NATS: f32 = 19.0;
/// Spaces that are not on time could be chance, however deep. So every edge must be a cliff of 14 dB
/// from a clear tone, and the spaces all but empty.
const CLIFF_POWER_RATIO: f32 = 25.0;
const CLIFF_ENERGY: f32 = 15.0;
const GREATEST_CLIFF_REMAINDER: f32 = 0.05;
/// What a fading tone may keep across an edge.
const GREATEST_SOFTNESS: f32 = 0.35;
/// A fading tone is 15 dB down for 3 % of the time, and slow Morse for a quarter or more.
const HOLLOW_POWER: f32 = 0.03;
const GREATEST_HOLLOW_SHARE: f32 = 0.13;

pub(super) struct DashKeying<'a> {
    pub baseband: &'a Baseband,
    pub envelope: &'a DashEnvelope,
    pub train: &'a DashTrain,
    /// The tone's amplitude squared in the dashes.
    pub power: f32,
}

/// The spans on the two sides of an edge.
#[derive(Clone, Copy)]
struct Edge {
    in_dash: Span,
    in_space: Span,
}

impl DashKeying<'_> {
    pub fn judge(&self) -> Result<(), Veto> {
        require(
            !self.train.folded || self.has_no_regular_break(),
            Veto::Irregular,
        )?;
        if self.is_steady() {
            self.judge_steady()
        } else {
            self.judge_fading()
        }
    }

    /// A faster rhythm also has spaces where a fold looks for them, but has more within the dashes.
    fn has_no_regular_break(&self) -> bool {
        let parts = (DASH_SECONDS / self.seconds_for(6.0, 0.25, 0.5)) as usize;
        (0..parts).all(|part| {
            let spans = self.dashes().filter_map(|dash| dash.split(parts).nth(part));
            self.level(spans) > LEAST_FOLDED_LEVEL
        })
    }

    fn is_steady(&self) -> bool {
        let seconds = self.seconds_for(12.0, 0.25, 0.8);
        let pieces = self
            .dashes()
            .flat_map(|dash| dash.trimmed(0.1).pieces(seconds));
        let readings = pieces.map(|piece| self.baseband.read(piece));
        let (amplitude, deviation) = spread(readings.clone().map(|reading| reading.mean.norm()));
        let from_noise = mean(readings.map(|reading| reading.noise)) / 2.0;
        deviation.powi(2) - from_noise < (GREATEST_VARIATION * amplitude).powi(2)
    }

    /// Every dash is there, the spaces are empty, and the tone jumps between the two.
    fn judge_steady(&self) -> Result<(), Veto> {
        let seconds = self.seconds_for(30.0, 0.25, 0.8);
        let mut halves = self.dashes().flat_map(|dash| dash.split(2));
        require(
            halves.all(|half| self.level(half.pieces(seconds)) > LEAST_DASH_LEVEL),
            Veto::ToneMissing,
        )?;

        let spaces = self
            .train
            .spaces()
            .filter(|space| space.seconds() > BRIEF_SPACE_SECONDS);
        let pieces = spaces.flat_map(|space| space.core(0.8).pieces(seconds));
        if pieces.clone().next().is_none() {
            return Ok(());
        }
        let absence_nats = |piece: Span| {
            let reading = self.baseband.read(piece);
            (self.power.sqrt() - reading.mean.norm()).max(0.0).powi(2) / reading.noise
        };
        let nats: f32 = pieces.map(absence_nats).sum();
        require(nats > LEAST_STEADY_NATS, Veto::TooFaint)?;

        let [in_dash, in_space] = self.edge_levels(0.45, 0.0);
        require(in_dash - in_space > LEAST_JUMP, Veto::SoftEdges)?;
        require(
            self.envelope.squareness_nats(self.train) > LEAST_SQUARENESS_NATS,
            Veto::SoftEdges,
        )?;
        require(self.returns_at_once(), Veto::SoftEdges)
    }

    /// Gain control lets a carrier back gradually after a crash, and a key does not.
    fn returns_at_once(&self) -> bool {
        let is_short =
            |space: &Span| (BRIEF_SPACE_SECONDS..LONGEST_FLAW_SECONDS).contains(&space.seconds());
        let ends = self.train.spaces().filter(is_short).map(|space| space.end);
        let level =
            |offset: f64| self.level(ends.clone().map(|end| Span::around(end + offset, 0.024)));
        ends.clone().count() == 0 || level(0.02) - level(-0.02) > LEAST_JUMP
    }

    /// A fade slides into its null and out again, and seldom stays there, or comes back on time.
    fn judge_fading(&self) -> Result<(), Veto> {
        let [in_dash, in_space] = self.edge_levels(self.seconds_for(10.0, 0.15, 0.3), 0.03);
        require(in_space < GREATEST_SOFTNESS * in_dash, Veto::SoftEdges)?;
        require(
            !is_hollow(self.baseband, self.train.dashes()),
            Veto::ToneMissing,
        )?;

        let (spaces, remainder) = (self.train.spaces().count(), self.remainder());
        if self.train.folded {
            require(
                surprise_nats(remainder.clamp(1e-3, 1.0), spaces) > LEAST_FADING_NATS,
                Veto::MayBeFading,
            )
        } else {
            require(
                self.cliffs() >= 2 * spaces && remainder < GREATEST_CLIFF_REMAINDER,
                Veto::MayBeFading,
            )
        }
    }

    /// The share of the power that is left in the spaces, noise and all. Each is set against its
    /// own neighbours too, as a slow fade takes all three down.
    fn remainder(&self) -> f32 {
        let power_in = |span: Span| {
            mean(
                span.pieces(0.4)
                    .map(|piece| self.baseband.read(piece).mean.norm_sqr()),
            )
        };
        mean(self.train.spaces().map(|space| {
            // The space itself is a sixth of these six seconds.
            let neighbours = power_in(Span::around(space.centre(), 6.0)) * 1.2;
            power_in(space.core(0.8)) / neighbours.midpoint(self.power)
        }))
    }

    fn cliffs(&self) -> usize {
        let is_cliff = |edge: &Edge| {
            let [dash, space] = [edge.in_dash, edge.in_space].map(|span| self.baseband.read(span));
            dash.energy() > CLIFF_ENERGY
                && dash.mean.norm_sqr() > CLIFF_POWER_RATIO * space.tone_power()
        };
        self.edges(0.07, 0.02).filter(is_cliff).count()
    }

    /// The level on each side of all the edges together: in the dashes, and in the spaces.
    fn edge_levels(&self, seconds: f64, margin_seconds: f64) -> [f32; 2] {
        let edges = self.edges(seconds, margin_seconds);
        [
            self.level(edges.clone().map(|edge| edge.in_dash)),
            self.level(edges.map(|edge| edge.in_space)),
        ]
    }

    /// Every edge but the first, which may be the start of the input. Each side is `seconds` long
    /// and `margin_seconds` from the edge, as far as the space has room.
    fn edges(&self, seconds: f64, margin_seconds: f64) -> impl Iterator<Item = Edge> + Clone {
        let last_end = self.train.span().end;
        let closing = Span::new(last_end, last_end + LONGEST_FLAW_SECONDS);
        // After a brief last space, the next dash has already begun.
        let is_closed = self.train.folded || self.level(closing.pieces(0.2)) < 0.7;
        let falling = self.train.spaces().chain(is_closed.then_some(closing));
        let edges = falling
            .map(|space| (space, false))
            .chain(self.train.spaces().map(|space| (space, true)));
        edges
            .filter(|(space, _)| space.seconds() > BRIEF_SPACE_SECONDS)
            .map(move |(space, rising)| {
                let (at, into_space) = if rising {
                    (space.end, -1.0)
                } else {
                    (space.start, 1.0)
                };
                let seconds = seconds.min(space.seconds() / 2.0);
                let offset =
                    into_space * (margin_seconds.min(space.seconds() / 4.0) + seconds / 2.0);
                Edge {
                    in_dash: Span::around(at - offset, seconds),
                    in_space: Span::around(at + offset, seconds),
                }
            })
    }

    fn dashes(&self) -> impl Iterator<Item = Span> + Clone {
        self.train.dashes().iter().copied()
    }

    fn level(&self, spans: impl Iterator<Item = Span>) -> f32 {
        (self.baseband.pooled_power(spans) / self.power).sqrt()
    }

    /// How long the tone takes to deliver some energy, within limits.
    fn seconds_for(&self, energy: f32, shortest: f64, longest: f64) -> f64 {
        f64::from(energy * self.baseband.noise_density() / self.power).clamp(shortest, longest)
    }
}

/// Whether the tone is too often gone from within the dashes, which it takes a clear one to show.
pub(super) fn is_hollow(baseband: &Baseband, dashes: &[Span]) -> bool {
    let hollow_share = |dash: &Span| {
        // The pieces are as short as the noise allows, so that one fits in a space of fast Morse.
        let dash_power = baseband.pooled_power(quarter_seconds(&[*dash]));
        let seconds = f64::from(100.0 * baseband.noise_density() / dash_power).clamp(0.04, 0.08);
        let readings = dash
            .trimmed(0.1)
            .pieces(seconds)
            .map(|piece| baseband.read(piece));
        let power = mean(readings.clone().map(Reading::tone_power));
        let is_gone = |reading: Reading| {
            let gone_power = (HOLLOW_POWER * power)
                .max(1.5 * reading.noise)
                .min(0.1 * power);
            power > 8.0 * reading.noise && reading.mean.norm_sqr() < gone_power
        };
        mean(readings.map(is_gone).map(f32::from))
    };
    // By the root mean square, so that a beacon's long dashes do not make up for its call sign.
    mean(dashes.iter().map(|dash| hollow_share(dash).powi(2))).sqrt() > GREATEST_HOLLOW_SHARE
}
