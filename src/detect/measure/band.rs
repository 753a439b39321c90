//! The whole band, folded over the candidate's cycles in bins of 31 Hz: what else follows the key,
//! what lies in a tone's skirts, and what the noise does in the spaces.

use std::array::from_fn;
use std::ops::{Range, RangeInclusive};

use arrayvec::ArrayVec;

use super::scale::{self, Measurements, clarity, compress, octaves, part, share};
use crate::detect::candidate::Candidate;
use crate::detect::history::History;
use crate::detect::span::Span;
use crate::detect::tracker::snr;
use crate::detect::wide_spectrogram::{
    BIN_HZ, BINS, FRAME_SECONDS, WideSpectrogram, bin_at, frames_in,
};
use crate::dsp::statistics::{best_by, greatest, mean, median, quantile, rough_log2, spread};
use crate::dsp::{GoertzelBank, HANN_BANDWIDTH_BINS};

/// The frames are too long for the fold's own parts, so these take two of them each.
const PARTS: usize = scale::PARTS / 2;
/// The parts in the middle of the first tone's marks, and of its spaces.
const MIDDLES: [[usize; 2]; 2] = [[1, 2], [5, 6]];
/// Where another line is looked for: from above the strongest hum to the top of the band.
const OTHER_BINS: Range<usize> = bin_at(200.0)..BINS - 1;
/// A tone and its wavering lie within this many bins of its peak.
const TONE_BINS: usize = 2;
/// Its skirts, by their distance in bins. The noise is read in the last.
const SKIRTS: [RangeInclusive<usize>; 4] = [2..=2, 3..=4, 5..=8, 9..=16];
/// A floor this many times the usual one is static or speech, and its frame counts for less.
const DISTURBED_FLOOR: f32 = 3.0;

pub(super) struct BandFold<'a> {
    candidate: &'a Candidate,
    bins: ArrayVec<usize, 2>,
    /// The mean power of each bin in each part, in units of the usual floor.
    powers: [[f32; BINS]; PARTS],
    /// Its mean level over each frame's own floor, which gain control does not change.
    levels: [[f32; BINS]; PARTS],
    /// The variance of its level over all frames.
    variances: [f32; BINS],
    /// The mean of the floor's logarithm in each part.
    floors: [f32; PARTS],
    usual_floor: f32,
    /// The frames in each part.
    counts: [f32; PARTS],
}

impl<'a> BandFold<'a> {
    pub fn new(spectrogram: &WideSpectrogram, candidate: &'a Candidate) -> Self {
        let frames = frames_in(candidate.span());
        let stride = 1 + frames.clone().count() / 100;
        let floors = spectrogram.frames(frames).step_by(stride);
        let bin = |&hz: &f64| bin_at(hz).clamp(TONE_BINS, BINS - 1 - TONE_BINS);
        let mut fold = Self {
            candidate,
            bins: candidate.tones_hz().iter().map(bin).collect(),
            powers: [[0.0; BINS]; PARTS],
            levels: [[0.0; BINS]; PARTS],
            variances: [0.0; BINS],
            floors: [0.0; PARTS],
            usual_floor: quantile(floors.map(|frame| frame.floor), 0.6).max(f32::MIN_POSITIVE),
            counts: [0.0; PARTS],
        };
        for index in 0..PARTS {
            fold.add_part(spectrogram, index);
        }
        for (bin, variance) in fold.variances.iter_mut().enumerate() {
            *variance -= mean(fold.levels.iter().map(|levels| levels[bin])).powi(2);
        }
        fold
    }

    fn add_part(&mut self, spectrogram: &WideSpectrogram, index: usize) {
        let [mut powers, mut levels, mut squares] = [[0.0; BINS]; 3];
        let (mut weights, mut floors, mut count) = (0.0, 0.0, 0.0);
        for cycle in &self.candidate.tones[0].cycles {
            let span = part(cycle, 2 * index, 2);
            let span = Span::around(span.centre(), span.seconds().max(1.01 * FRAME_SECONDS));
            // The middle of a dash has far more frames than are needed.
            let stride = 1 + 2 * usize::from(span.seconds() > 1.0);
            for frame in spectrogram.frames(frames_in(span)).step_by(stride) {
                let floor = frame.floor / self.usual_floor;
                let weight = (DISTURBED_FLOOR / floor).clamp(1e-4, 1.0).powi(2);
                let (gain, per_floor) = (weight / self.usual_floor, frame.floor.recip());
                for (bin, power) in frame.power.iter().enumerate() {
                    let level = rough_log2(1.0 + power * per_floor);
                    powers[bin] += gain * power;
                    levels[bin] += level;
                    squares[bin] += level * level;
                }
                weights += weight;
                floors += octaves(floor + 1e-3);
                count += 1.0;
            }
        }
        self.powers[index] = powers.map(|sum| sum / weights);
        self.levels[index] = levels.map(|sum| sum / count);
        self.variances = from_fn(|bin| self.variances[bin] + squares[bin] / count / PARTS as f32);
        (self.floors[index], self.counts[index]) = (floors / count, count);
    }

    /// The power in some bins, in each part.
    fn course(&self, bins: impl Iterator<Item = usize> + Clone) -> [f32; PARTS] {
        let total = |powers: &[f32; BINS]| bins.clone().map(|bin| powers[bin]).sum::<f32>();
        self.powers
            .each_ref()
            .map(|it| total(it) / HANN_BANDWIDTH_BINS)
    }

    /// The bins at some distance below or above a tone.
    fn skirt(&self, tone: usize, away: &RangeInclusive<usize>, is_above: bool) -> Range<usize> {
        let bin = self.bins[tone];
        match is_above {
            true => (bin + away.start()).min(BINS)..(bin + away.end() + 1).min(BINS),
            false => bin.saturating_sub(*away.end())..(bin + 1).saturating_sub(*away.start()),
        }
    }

    /// The power in one bin beside a tone, in its marks.
    fn noise(&self, tone: usize) -> f32 {
        let sides = [false, true].map(|is_above| self.skirt(tone, &(5..=16), is_above));
        let power = |bin| mean(MIDDLES[tone].map(|index| self.powers[index][bin]));
        median(sides.into_iter().flatten().map(power)).max(1e-9)
    }

    /// A tone's power in its marks, less the noise.
    fn power(&self, tone: usize) -> f32 {
        let bins = self.bins[tone] - TONE_BINS..=self.bins[tone] + TONE_BINS;
        let noise = self.noise(tone) * (2 * TONE_BINS + 1) as f32 / HANN_BANDWIDTH_BINS;
        (in_middle(&self.course(bins), tone) - noise).max(0.0)
    }

    /// The SNR of what is keyed near a tone's pitch, however it wavers.
    pub fn snr(&self, tone: usize) -> f32 {
        let course = self.course(self.bins[tone] - TONE_BINS..=self.bins[tone] + TONE_BINS);
        let keyed = in_middle(&course, tone) - in_middle(&course, 1 - tone);
        let noise_density = self.noise(tone) / HANN_BANDWIDTH_BINS / BIN_HZ as f32;
        snr(self.power(tone).min(1.3 * keyed), noise_density)
    }

    /// The standard error of the noise in so many bins of one part.
    fn error(&self, bins: usize, part: usize) -> f32 {
        0.7 * (bins as f32 / self.counts[part]).sqrt()
    }

    /// The share of a bin's variance that the cycle explains.
    fn regularity(&self, bin: usize) -> f32 {
        let (_, deviation) = spread(self.levels.iter().map(|levels| levels[bin]));
        deviation.powi(2) / self.variances[bin].max(1e-3)
    }

    pub fn measure_tone(&self, tone: usize, out: &mut Measurements) {
        let (bin, power) = (self.bins[tone], self.power(tone));
        let level = |levels: &[f32; BINS]| greatest(levels[bin - 1..=bin + 1].iter().copied());
        let levels = self.levels.each_ref().map(level);
        out.add(
            "level_fold",
            levels.map(|it| (it - in_middle(&levels, tone)) / 4.0),
        );
        let noise = self.noise(tone);
        let strength = [compress(power, 1.0), octaves(noise), self.regularity(bin)];
        out.add("wide_strength", strength);
        let skirts = SKIRTS.iter().flat_map(|away| {
            let sides = [false, true].map(|is_above| self.skirt(tone, away, is_above));
            let [below, above] = sides.map(|bins| {
                let (course, count) = (self.course(bins.clone()), bins.len());
                let keyed = in_middle(&course, tone) - in_middle(&course, 1 - tone);
                let over_noise =
                    in_middle(&course, tone) - noise * count as f32 / HANN_BANDWIDTH_BINS;
                let (_, swing) = spread(course.into_iter());
                let error = self.error(count, 5) * noise.max(1.0);
                [keyed, over_noise, swing].map(|it| share(it, power, error))
            });
            let (keyed, swing) = ([below[0], above[0]], below[2].max(above[2]));
            [
                keyed[0],
                keyed[1],
                below[1].min(above[1]),
                below[1].max(above[1]),
                swing,
            ]
        });
        out.add("skirts", skirts);
    }

    pub fn measure_others(&self, history: &History, out: &mut Measurements) {
        let power = greatest((0..self.bins.len()).map(|tone| self.power(tone)));
        let in_marks = in_middle(&self.floors, 0);
        out.add(
            "floor_fold",
            self.floors.map(|floor| 2.0 * (floor - in_marks)),
        );

        // A key leaves the noise in a space, where a dropout takes it away and a crash adds to it.
        let noise = self.usual_floor * GoertzelBank::BLOCK as f32 / 6.0;
        let loudness = self.candidate.tones[0].spaces().map(|space| {
            let (_, deviation) = spread(history.around::<32>(space.centre()).into_iter());
            octaves(deviation.powi(2) / noise + 1e-3)
        });
        let loudness: ArrayVec<f32, { crate::detect::candidate::MOST_CYCLES }> = loudness.collect();
        out.summarize("space_loudness", loudness.into_iter());

        let mut taken: ArrayVec<usize, 4> = self.bins.iter().copied().collect();
        let others = |taken: ArrayVec<usize, 4>| {
            OTHER_BINS.filter(move |bin| taken.iter().all(|it| it.abs_diff(*bin) > TONE_BINS + 1))
        };
        let rest = self.course(others(taken.clone()));
        let (usual, count) = (mean(rest), OTHER_BINS.len());
        let rest_share = |part: usize| share(rest[part] - usual, power, self.error(count, part));
        out.add("rest_fold", (0..PARTS).map(rest_share));
        out.add("rest", [octaves(usual / (power + 1.0))]);

        // The two other lines that keep step most strongly.
        let strengths: [f32; BINS] = from_fn(|bin| {
            let (_, swing) = spread(self.powers.iter().map(|powers| powers[bin]));
            swing * self.regularity(bin)
        });
        for names in [["line_1", "line_1_fold"], ["line_2", "line_2_fold"]] {
            let bin = best_by(others(taken.clone()), |&bin| strengths[bin]).unwrap_or(1);
            taken.push(bin);
            let course = self.course(bin - 1..=bin + 1);
            let (usual, swing) = spread(course.into_iter());
            let away = (bin as f32 - self.bins[0] as f32) / 16.0;
            // A tone that is a harmonic of the line lies at a whole multiple of it.
            let multiple = (self.bins[0] as f32 + 0.5) / (bin as f32 + 0.5);
            let is_harmonic = multiple > 1.5 && (multiple - multiple.round()).abs() < 0.1;
            let [usual_share, swing_share] =
                [usual, swing].map(|it| share(it, power, self.error(3, 4)));
            let (regularity, is_harmonic) = (self.regularity(bin), f32::from(is_harmonic));
            let distance = compress(away.abs(), 0.2);
            let clarity = clarity(swing_share, 0.17);
            let details = [usual_share, away, distance, is_harmonic].map(|it| it * clarity);
            out.add(
                names[0],
                [swing_share, regularity].into_iter().chain(details),
            );
            out.add(names[1], course.map(|it| (it - usual) / swing * clarity));
        }
    }
}

/// The mean of a course in the middle of a tone's turns. A lone tone's spaces are the other's turns.
fn in_middle(course: &[f32; PARTS], tone: usize) -> f32 {
    mean(MIDDLES[tone].map(|index| course[index]))
}
