//! One tone, read from its baseband every 8 ms: its strength, the shape of its keying, how alike its
//! marks are, and what modulation lies within them.

use std::array::from_fn;
use std::ops::Range;

use arrayvec::ArrayVec;
use num_complex::Complex32;

use super::scale::{Measurements, PARTS, clarity, compress, octaves, part, share};
use crate::detect::baseband::{Baseband, MOST_READINGS, STEP_SECONDS};
use crate::detect::candidate::{Cycle, KeyedTone, MOST_CYCLES};
use crate::detect::span::Span;
use crate::dsp::statistics::{least, mean, median, spread, t_statistic};
use crate::spec::TONE_SECONDS;

/// A dash's phase is taken from a span that holds this much energy, and a turn's from 0.2 s.
const PHASE_ENERGY: f32 = 40.0;
const PHASE_REACH_STEPS: (f32, f32) = (12.0, 110.0);
/// Modulation is measured by the octave, as the change between neighbouring spans of these lengths.
const DASH_SCALES: [usize; 8] = [1, 2, 4, 8, 16, 32, 64, 128];
const TURN_SCALES: [usize; 4] = [1, 2, 4, 8];
/// The edges of a mark are no part of its modulation.
const DASH_EDGE_SECONDS: f64 = 0.12;
const TURN_EDGE_SECONDS: f64 = 0.025;
/// The noise itself is known to within this share.
const NOISE_ERROR: f32 = 0.015;
/// The envelope is read over this many steps (32 ms), and set against these shares of its mark's mean.
const ENVELOPE_STEPS: usize = 4;
const ENVELOPE_LEVELS: [f32; 5] = [0.2, 0.45, 0.7, 0.88, 1.25];

/// The tone in one step, or its mean in many.
#[derive(Clone, Copy, Default)]
struct Sample {
    /// The power that is in phase with the steps around it. Noise and other stations add none.
    coherent: f32,
    magnitude: f32,
    /// The sine of the angle through which it turns in a step: about 0.05 for each hertz off pitch.
    turning: f32,
    weight: f32,
}

/// Its buffer is allocated once, and it is traced again for each tone.
pub(super) struct ToneTrace {
    /// The weighted sums before each step.
    sums: Vec<Sample>,
}

/// A tone and its trace, in which a magnitude of one is the marks' own.
struct TracedTone<'a> {
    tone: &'a KeyedTone,
    baseband: &'a Baseband,
    sums: &'a [Sample],
    is_dashes: bool,
    /// The marks' power with the noise in it, and the noise in one step.
    total_power: f32,
    noise: f32,
}

/// The SNR of the part of a tone that keeps its pitch.
pub(super) fn steady_snr(tone: &KeyedTone, baseband: &Baseband) -> f32 {
    let cores = tone.marks().map(|mark| mark.core(0.7));
    let pieces = cores.clone().flat_map(|core| core.pieces(TONE_SECONDS));
    baseband.snr(pieces, cores.map(|core| core.core(0.8)))
}

impl ToneTrace {
    pub fn new() -> Self {
        Self {
            sums: Vec::with_capacity(MOST_READINGS + 1),
        }
    }

    pub fn measure(&mut self, tone: &KeyedTone, baseband: &Baseband, out: &mut Measurements) {
        let is_dashes = tone.cycles[0].is_dash();
        let pieces = tone.marks().flat_map(|mark| mark.pieces(TONE_SECONDS));
        let steady_power = baseband.pooled_power(pieces);
        let steps = tone.marks().flat_map(|mark| baseband.indices(mark));
        let total_power = baseband.mean_power(steps.step_by(3)).max(f32::MIN_POSITIVE);
        let phase_seconds = PHASE_ENERGY * baseband.noise_density() / steady_power;
        let reach = f32::from(is_dashes) * phase_seconds.min(9.0) / 2.0 / STEP_SECONDS as f32;
        let reach = reach.clamp(PHASE_REACH_STEPS.0, PHASE_REACH_STEPS.1);
        self.trace(baseband, reach as usize, total_power);

        let traced = TracedTone {
            tone,
            baseband,
            sums: &self.sums,
            is_dashes,
            total_power,
            noise: baseband.noise_density() / STEP_SECONDS as f32,
        };
        let steady_share = compress(
            steady_power / (total_power - traced.noise).max(traced.noise),
            0.1,
        );
        let energy = steady_power / baseband.noise_density() * TONE_SECONDS as f32;
        out.add(
            "energy",
            [
                compress(energy, 1.0),
                octaves(energy.min(16.0)),
                steady_share,
            ],
        );
        traced.measure_keying(out);
        traced.measure_marks(out);
        traced.measure_modulation(out);
        traced.measure_envelope(out);
    }

    fn trace(&mut self, baseband: &Baseband, reach: usize, total_power: f32) {
        let (scale, mut sum) = (total_power.recip(), Sample::default());
        let mut previous = Complex32::ZERO;
        self.sums.clear();
        self.sums.push(sum);
        for (step, (value, weight)) in baseband.steps().enumerate() {
            // Its own noise is in the steps beside it too, since the blocks overlap.
            let around = baseband.sum_around(step, reach) - baseband.sum_around(step, 1);
            let power = value.norm_sqr() * scale;
            let turn = (value * previous.conj()).im * scale;
            sum.coherent += weight * (value * around.conj()).re * (scale / (2 * reach - 2) as f32);
            sum.magnitude += weight * power.sqrt();
            sum.turning += weight * turn / (power.midpoint(previous.norm_sqr() * scale) + 0.1);
            sum.weight += weight;
            self.sums.push(sum);
            previous = value;
        }
    }
}

impl TracedTone<'_> {
    #[inline]
    fn mean_in(&self, steps: Range<usize>) -> Sample {
        let (before, after) = (self.sums[steps.start], self.sums[steps.end]);
        let weight = after.weight - before.weight;
        let scale = weight.max(1e-3).recip();
        Sample {
            coherent: (after.coherent - before.coherent) * scale,
            magnitude: (after.magnitude - before.magnitude) * scale,
            turning: (after.turning - before.turning) * scale,
            weight,
        }
    }

    /// A span too short to hold a step is read at its middle.
    fn read(&self, span: Span) -> Sample {
        let span = Span::around(span.centre(), span.seconds().max(STEP_SECONDS));
        self.mean_in(self.baseband.indices(span))
    }

    /// The mean of one span from each cycle. A loud cycle counts for little more than a usual one.
    fn fold(&self, span: impl Fn(&Cycle) -> Span) -> Sample {
        let (mut sum, mut weights) = (Sample::default(), 1e-6);
        for cycle in &self.tone.cycles {
            let (sample, loudness) = (self.read(span(cycle)), self.read(cycle.mark).magnitude);
            let gain = 2.0 / (loudness + 1.0);
            sum.coherent += sample.weight * gain * gain * sample.coherent;
            sum.magnitude += sample.weight * gain * sample.magnitude;
            sum.turning += sample.weight * sample.turning;
            weights += sample.weight;
        }
        Sample {
            coherent: sum.coherent / weights,
            magnitude: sum.magnitude / weights,
            turning: sum.turning / weights,
            weight: weights,
        }
    }

    /// The share of the marks' power that is not noise. Only as it nears one can their pitch be read.
    fn clarity(&self) -> f32 {
        (1.0 - self.noise / self.total_power).max(0.0)
    }

    /// The steps of each mark that are clear of its edges.
    fn cores(&self) -> impl Iterator<Item = Range<usize>> + Clone {
        let edge = [TURN_EDGE_SECONDS, DASH_EDGE_SECONDS][usize::from(self.is_dashes)];
        let cores = self.tone.marks().map(move |mark| mark.trimmed(edge));
        cores.map(|core| self.baseband.indices(core))
    }

    /// The mean cycle.
    fn measure_keying(&self, out: &mut Measurements) {
        let (mark, space) = (self.fold(|it| it.mark), self.fold(|it| it.space.core(0.7)));
        let coherent = |sample: Sample| sample.coherent / mark.coherent.max(1e-4);
        let parts: [Sample; PARTS] = from_fn(|index| self.fold(|cycle| part(cycle, index, 1)));
        out.add(
            "coherent_fold",
            parts.map(|it| compress(coherent(it), 0.25)),
        );
        let depth = |sample: Sample| 2.0 * octaves(sample.magnitude / mark.magnitude + 0.03);
        out.add("magnitude_fold", parts.map(depth));
        let quarters = parts.as_chunks().0.iter().take(PARTS / 4);
        let turning = quarters.map(|[a, b]| a.turning.midpoint(b.turning));
        let turning = turning.chain([space.turning]);
        out.add(
            "pitch_fold",
            turning.map(|it| compress(it, 0.05) * self.clarity()),
        );
        let over_noise = |it: Sample| octaves(it.magnitude.powi(2) * self.total_power / self.noise);
        out.add("over_noise", [over_noise(mark), over_noise(space)]);
        let remainder = coherent(space);
        let space_energy = mark.coherent * self.total_power / self.noise * space.weight;
        let errors = space_energy.max(0.0).sqrt();
        let [left, gone] = [remainder, 1.0 - remainder].map(|it| compress(it * errors, 1.0));
        out.add("space", [compress(remainder, 0.02), left, gone]);

        // A faster rhythm also has spaces where the search found them, but has more within the marks.
        let count = if self.is_dashes { 14 } else { 4 };
        let slice = |index: usize, count: usize| {
            let at = |index: usize| index as f64 / count as f64;
            self.fold(|cycle| cycle.mark.core(0.92).part(at(index), at(index + 1)))
        };
        let slices: ArrayVec<f32, 16> = (0..count).map(|it| coherent(slice(it, count))).collect();
        let fine = (0..3 * count).map(|index| slice(index, 3 * count).magnitude / mark.magnitude);
        let fine: ArrayVec<f32, 48> = fine.collect();
        let dips = [&slices[..], &fine[..]].map(|levels| {
            let (_, deviation) = spread(levels.iter().copied());
            [least(levels.iter().copied()), compress(deviation, 0.02)]
        });
        out.add("repeated_dips", dips.into_iter().flatten());
    }

    /// How the marks differ from each other, and the first and the last from the rest.
    fn measure_marks(&self, out: &mut Measurements) {
        let usual = self.fold(|cycle| cycle.mark).coherent.max(1e-4);
        let cycles = &self.tone.cycles;
        let level = |span: Span| compress(self.read(span).coherent / usual, 0.1);
        let loudness = |span: Span| 2.0 * octaves(self.read(span).magnitude + 0.01);
        for (names, read) in [
            (
                ["level", "contrast", "contrast_t"],
                &level as &dyn Fn(Span) -> f32,
            ),
            (["loudness", "depth", "depth_t"], &loudness),
        ] {
            let contrast = |cycle: &Cycle| read(cycle.mark) - read(cycle.space.core(0.8));
            let contrasts: ArrayVec<f32, MOST_CYCLES> = cycles.iter().map(contrast).collect();
            let levels: ArrayVec<f32, MOST_CYCLES> = self.tone.marks().map(read).collect();
            out.summarize(names[0], levels.into_iter());
            out.summarize(names[1], contrasts.iter().copied());
            out.add(
                names[2],
                [compress(t_statistic(contrasts.into_iter()), 2.0)],
            );
        }

        // A dash is read in quarters, and the turns one by one.
        let count = if self.is_dashes { 4 } else { 1 };
        let slices = self.tone.marks().flat_map(|mark| mark.split(count));
        let levels: ArrayVec<f32, MOST_CYCLES> = slices.map(level).collect();
        let at = |index: usize| levels[index.min(levels.len() - 1)];
        out.add("first_levels", [at(0), at(1), at(2).midpoint(at(3))]);
        let latest = |back: usize| at(levels.len().saturating_sub(back + 1));
        out.add("last_levels", [0, 1, 2, 3].map(latest));
        let changes = levels.array_windows().map(|[a, b]| (b - a).abs());
        out.add("level_change", [4.0 * mean(changes)]);

        let pitches = self.tone.marks().map(|it| self.read(it.core(0.7)).turning);
        let pitches: ArrayVec<f32, MOST_CYCLES> = pitches.collect();
        let steps = pitches.array_windows().map(|[a, b]| (b - a).abs());
        let (_, deviation) = spread(pitches.iter().copied());
        out.add(
            "pitch_change",
            [deviation, median(steps)].map(|it| compress(it, 0.02) * self.clarity()),
        );
    }

    /// What the marks hold besides one steady tone, and whether it changes their level or their pitch.
    fn measure_modulation(&self, out: &mut Measurements) {
        let scales: &[usize] = if self.is_dashes {
            &DASH_SCALES
        } else {
            &TURN_SCALES
        };
        let tone_share = self.fold(|cycle| cycle.mark).coherent.max(0.0);
        let tone_share = tone_share.max(self.clarity() - 0.2);
        let mut rows: ArrayVec<[f32; 3], { DASH_SCALES.len() }> = ArrayVec::new();
        for &steps in scales {
            let (mut sums, mut count) = ([0.0; 3], 1e-6);
            for core in self.cores() {
                let starts = core.start..(core.end + 1).saturating_sub(2 * steps);
                for start in starts.step_by(steps.max(if self.is_dashes { 5 } else { 2 })) {
                    let spans = [start..start + steps, start + steps..start + 2 * steps];
                    let [a, b] = spans
                        .clone()
                        .map(|span| self.baseband.read_steps(span).mean);
                    let [first, second] = spans.map(|span| self.mean_in(span));
                    let weight = first.weight.min(second.weight) / steps as f32;
                    sums[0] += weight * (b - a).norm_sqr();
                    sums[1] += weight * (second.magnitude - first.magnitude).powi(2);
                    sums[2] += weight * (second.turning - first.turning).powi(2);
                    count += weight;
                }
            }
            let [change, of_level, of_pitch] = sums.map(|sum| sum / count);
            // Neighbouring steps share a sixth of their noise.
            let noise = 2.0 * self.noise / steps as f32 * (1.0 - 0.375 / steps as f32);
            let error = noise * (1.0 / count.sqrt() + NOISE_ERROR);
            let modulation = share(change - noise, tone_share * self.total_power, error);
            let level_share = octaves(2.0 * of_level * self.total_power / change + 0.01);
            rows.push([
                modulation,
                level_share * clarity(modulation, 0.1),
                octaves(of_pitch + 1e-5) / 2.0 * self.clarity(),
            ]);
        }
        let names = ["modulation", "am_share", "fm"];
        for (column, name) in names.into_iter().enumerate() {
            out.add(name, rows.iter().map(|row| row[column]));
        }
    }

    /// How the level is spread within the marks. Morse is all or nothing, and a fade anything between.
    fn measure_envelope(&self, out: &mut Measurements) {
        let mut shares = [0.0; ENVELOPE_LEVELS.len()];
        let mut marks: ArrayVec<[f32; 2], MOST_CYCLES> = ArrayVec::new();
        for core in self.cores() {
            let scale = self.mean_in(core.clone()).magnitude.max(1e-6).recip();
            let starts = (core.start..(core.end + 1).saturating_sub(ENVELOPE_STEPS)).step_by(2);
            let weight = (starts.len().max(1) as f32).recip();
            let (mut below, mut change) = ([0.0; ENVELOPE_LEVELS.len()], 0.0);
            let mut earlier = [1.0; 3];
            for start in starts {
                let level = self.mean_in(start..start + ENVELOPE_STEPS).magnitude * scale;
                below = from_fn(|it| below[it] + f32::from(level < ENVELOPE_LEVELS[it]) * weight);
                change += (level - earlier[0]).powi(2) * weight;
                earlier = [earlier[1], earlier[2], level];
            }
            shares = from_fn(|it| shares[it] + below[it] / self.tone.cycles.len() as f32);
            marks.push([compress(below[1], 0.02), compress(change, 0.003)]);
        }
        shares[4] = 1.0 - shares[4];
        out.add("envelope", shares.map(|it| compress(it, 0.02)));
        if self.is_dashes {
            out.summarize("hollowness", marks.iter().map(|mark| mark[0]));
            out.summarize("unsteadiness", marks.iter().map(|mark| mark[1]));
            out.add("last_dash", marks[marks.len() - 1]);
        }
    }
}
