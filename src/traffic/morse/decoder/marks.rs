//! Finds when the key was down, by weighing each tick against the signal's level and the noise.

use std::ops::Range;

use num_complex::Complex32;

use super::envelope::{Sums, Tick, amplitude, nearby_peaks};
use super::segment::{self, Timing};
use super::tick::{TICKS_PER_SECOND, TickNumber};
use super::{slicer, speed};
use crate::dsp::greater;
use crate::dsp::statistics::{median, quantile};

/// A weak tone's phase is taken from one dot's length of it. A strong one needs no more than it
/// takes to stand `AMPLE_CONTRAST` above the noise, and so can be followed through flutter.
const AMPLE_CONTRAST: f32 = 20.0;
const SHORTEST_FILTER: usize = 3;
/// Marks this far above the noise leave little doubt.
const CLEAR_CONTRAST: f32 = 8.0;
/// The threshold, in amplitudes of the noise: the least, and the most that noise alone calls for.
const NOISE_MARGINS: (f32, f32) = (2.0, 3.2);
/// What is under this share of a tone beside it is that tone's ringing or echo.
const ECHO_SHARE: f32 = 0.1;
/// Marks are sought down to this share of their usual level.
const DEEPEST_FADE: f32 = 0.02;
/// A crash counts as at most 60 dB over the noise, even where there is no noise.
const LEAST_WEIGHT: f32 = 1e-6;
/// However clean the signal, one dot's length of it counts for no more than this many nats.
const SUREST_DOT: f32 = 30.0;
/// How far on each side of a mark its lulls are sought: beyond a spoken word or a burst of DSC.
const LULL_REACH_TICKS: usize = 2 * TICKS_PER_SECOND as usize;

/// One press of the key.
#[derive(Clone, Debug)]
pub(super) struct MorseMark {
    pub ticks: Range<TickNumber>,
    /// Its power over the noise in one tick.
    pub snr: f32,
    /// The power beside its pitch, as a share of its own: during it, and in the quietest quarter of
    /// the spaces nearby.
    pub beside: f32,
    pub lull_beside: f32,
}

impl MorseMark {
    pub fn length_ticks(&self) -> TickNumber {
        self.ticks.end - self.ticks.start
    }
}

/// The marks in `ticks`, which start at `first_tick`; none unless they are timed like Morse.
pub(super) fn find(ticks: &[Tick], first_tick: TickNumber) -> Vec<MorseMark> {
    let sums = Sums::new(ticks);
    let Some(rough) = slicer::rough_marks(&sums) else {
        return Vec::new();
    };
    let timing = Timing::loose(&speed::follow(&rough));

    let longest_filter = timing.fastest_dot_ticks();
    let matched = Filtered::new(&sums, longest_filter.round() as usize);
    let contrast = matched.levels(&rough).contrast();
    let filter = longest_filter * (AMPLE_CONTRAST / contrast).powi(2).min(1.0);
    let filtered = Filtered::new(&sums, SHORTEST_FILTER.max(filter.round() as usize));

    let refine = |marks: &[Range<usize>], timing: &Timing| {
        let (levels, dot_ticks) = (filtered.levels(marks), timing.fastest_dot_ticks());
        let evidence = filtered.evidence(ticks, &sums, &levels, dot_ticks);
        segment::likeliest_marks(&evidence, timing)
    };
    let mut marks = refine(&rough, &timing);
    // A doubtful signal gains from a second look, with its levels and timing better known.
    if !marks.is_empty() && (contrast < CLEAR_CONTRAST || marks.len() != rough.len()) {
        marks = refine(&marks, &Timing::of(&marks));
    }
    let noise = matched.levels(&marks).noise;
    let mut is_space = vec![true; ticks.len()];
    for mark in &marks {
        is_space[mark.clone()].fill(false);
    }
    let place = |mark: &Range<usize>| {
        let middle = ticks[mark.start.midpoint(mark.end)];
        let power = middle.tone.norm_sqr().max(f32::MIN_POSITIVE);
        let nearby = mark.start.saturating_sub(LULL_REACH_TICKS)
            ..ticks.len().min(mark.end + LULL_REACH_TICKS);
        let spaces = nearby.step_by(SHORTEST_FILTER).filter(|&at| is_space[at]);
        MorseMark {
            ticks: first_tick + mark.start as i64..first_tick + mark.end as i64,
            snr: (matched.level(mark) / noise).powi(2) / matched.filter as f32,
            beside: middle.beside / power,
            lull_beside: quantile(spaces.map(|at| ticks[at].beside), 0.25) / power,
        }
    };
    marks.iter().map(place).collect()
}

/// Amplitudes of the envelope, with the key up and down.
struct KeyLevels {
    noise: f32,
    /// What the noise seldom passes, which is more than Gaussian noise would if a neighbour clicks.
    loud_noise: f32,
    faintest_mark: f32,
    weak_mark: f32,
    typical_mark: f32,
}

impl KeyLevels {
    fn contrast(&self) -> f32 {
        self.typical_mark / self.noise
    }

    /// The threshold far from any mark.
    fn floor(&self) -> f32 {
        // The more the marks differ in level, the deeper the fades in which others may lie.
        let steadiness = (1.25 * self.weak_mark / self.typical_mark).min(1.0);
        let weakest = self.weak_mark * steadiness.powi(2);
        let ample = (2.0 * self.loud_noise).max(DEEPEST_FADE * self.typical_mark);
        // Where no mark has faded, what is well under them all is an echo, or noise that the
        // receiver's gain control has brought up.
        let unfaded =
            0.5 * self.faintest_mark * (1.4 * self.faintest_mark / self.typical_mark).min(1.0);
        threshold_for(weakest, self.noise)
            .min(ample)
            .max(unfaded)
            .max(NOISE_MARGINS.0 * self.noise)
            .min(0.6 * self.typical_mark)
    }
}

/// Where a mark of this amplitude and the noise alone are equally likely.
fn threshold_for(mark: f32, noise: f32) -> f32 {
    (0.25 * mark * mark + noise * noise).sqrt()
}

/// The tone through a filter of one length.
struct Filtered {
    filter: usize,
    envelope: Vec<f32>,
}

impl Filtered {
    fn new(sums: &Sums, filter: usize) -> Self {
        Self {
            filter,
            envelope: sums.envelope(filter),
        }
    }

    fn level(&self, mark: &Range<usize>) -> f32 {
        self.envelope[mark.start.midpoint(mark.end)]
    }

    fn levels(&self, marks: &[Range<usize>]) -> KeyLevels {
        let levels = || marks.iter().map(|mark| self.level(mark));
        let typical_mark = median(levels()).max(1e-15);

        // A long pause may be a closed squelch, and says nothing of the noise under the signal.
        let spaces = marks
            .windows(2)
            .map(|pair| pair[0].end..pair[1].start)
            .filter(|space| space.len() < 2 * TICKS_PER_SECOND as usize);
        let margin = self.filter / 2 + 2;
        let clear: Vec<f32> = spaces
            .flat_map(|space| space.start + margin..space.end.saturating_sub(margin))
            .step_by(SHORTEST_FILTER)
            .map(|tick| self.envelope[tick])
            .collect();
        let rayleigh_median = std::f32::consts::LN_2.sqrt();
        let noise = median(clear.iter().copied()) / rayleigh_median;
        KeyLevels {
            noise: noise.max(1e-3 * typical_mark),
            loud_noise: quantile(clear, 0.93),
            faintest_mark: quantile(levels(), 0.02),
            weak_mark: quantile(levels(), 0.15),
            typical_mark,
        }
    }

    /// For each tick, the log-likelihood ratio of key-down to key-up.
    ///
    /// Only the phase comes from the filter. Each tick gives its own amplitude in that phase, so
    /// the edges stay sharp and a whole mark still adds up coherently.
    fn evidence(
        &self,
        ticks: &[Tick],
        sums: &Sums,
        levels: &KeyLevels,
        dot_ticks: f32,
    ) -> Vec<f32> {
        let floor = levels.floor();
        let nearby = nearby_peaks(&self.envelope, dot_ticks as usize);
        let adjacent = nearby_peaks(&sums.envelope(SHORTEST_FILTER), SHORTEST_FILTER);
        let ratio = |(at, phase): (usize, Complex32)| {
            let Tick { tone, weight, .. } = ticks[at];
            let in_phase = (tone * phase.conj()).re / amplitude(phase).max(f32::MIN_POSITIVE);
            let noise = levels.noise / weight.max(LEAST_WEIGHT).sqrt();
            let above_noise = threshold_for(0.85 * nearby[at], noise).min(NOISE_MARGINS.1 * noise);
            let at_an_edge = 0.5 * adjacent[at] - 1.5 * noise;
            let threshold = greater(
                greater(floor, above_noise),
                greater(ECHO_SHARE * nearby[at], at_an_edge),
            );
            // The slope, at the threshold, of the logarithm of a Rice density over a Rayleigh one.
            let margin = threshold / noise;
            let slope = 4.0 * margin * (margin * margin - 1.0).max(0.0).sqrt() / self.filter as f32;
            slope.min(SUREST_DOT / dot_ticks) * (in_phase / threshold - 1.0).clamp(-3.0, 3.0)
        };
        sums.smoothed(self.filter).enumerate().map(ratio).collect()
    }
}
