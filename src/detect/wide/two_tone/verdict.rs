//! The tests that tell two tones in turn from other sounds with the same rhythm.

use std::array::from_fn;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::cycles::CycleRun;
use crate::detect::event::AlarmKind;
use crate::detect::limits::OLDEST_WARNING_SECONDS;
use crate::detect::veto::{Veto, require};
use crate::detect::wide::mean_spectrum::{MeanSpectrum, OTHER_BINS, TONE_BINS};
use crate::detect::wide_spectrogram::{FRAME_SECONDS, WideFrame};
use crate::dsp::statistics::{greatest, least, mean, rough_log2, spread};

/// The mean cycle is taken in parts of about 40 ms.
const PARTS: usize = 12;
/// A tone fills a part in which it has this share of its full power.
const FILLING_SHARE: f32 = 0.15;
/// The warning fills half of them, and its echo one more. The white of weather fax fills nearly all.
const MOST_WARNING_PARTS: usize = PARTS / 2 + 1;
/// Two parts around a lawful gap, or between two puffs, keep this share of a tone's power. Beeps,
/// the sweep of a siren and the turn of a third tone leave less.
const LEAST_SOUNDING_SHARE: f32 = 0.19;
/// The warning misses hardly a beat, while Morse at its pace has dashes and spaces between the dots.
const LEAST_WARNING_BEATS_SHARE: f64 = 0.8;

/// Powers are shares of how far the tones' own power swings.
struct Limits {
    /// How many times stronger each tone is in its turn than out of it.
    least_depth: f32,
    /// How much the turns' lengths vary, as a share of the period.
    greatest_unevenness: f32,
    /// The swing of any other line, and that of the bins 100 Hz to the sides of a tone.
    greatest_companion: f32,
    greatest_skirt: f32,
    /// A line with less [`regularity`] than this is another station, and no companion.
    companion_regularity: f32,
}

/// A live room leaves a fifth of a tone, and a hand keys within 50 ms.
/// Harmonics stay under half of a tone, while fax has as much elsewhere as in it. A whistle's skirts
/// have a fifth of its power, and a siren's a third. Another station's Morse or fading has a
/// regularity of about a tenth, by chance.
const ALARM: Limits = Limits {
    least_depth: 5.0,
    greatest_unevenness: 0.11,
    greatest_companion: 0.5,
    greatest_skirt: 0.28,
    companion_regularity: 0.3,
};

/// The warning has no second tone to vouch for it, so it must be cleaner in every way.
const WARNING: Limits = Limits {
    least_depth: 8.0,
    greatest_unevenness: 0.07,
    greatest_companion: 0.05,
    greatest_skirt: 0.2,
    companion_regularity: 0.0,
};

pub(super) fn judge(run: &CycleRun) -> Result<(), Veto> {
    let is_warning = run.bins.len() == 1;
    let limits = if is_warning { WARNING } else { ALARM };
    require(
        unevenness(run) < limits.greatest_unevenness,
        Veto::Irregular,
    )?;

    let cycle = MeanCycle::of(run);
    let is_deep = |tone: &ToneCourse| tone.peak() > limits.least_depth * least(tone.powers);
    require(cycle.tones.iter().all(is_deep), Veto::NeverSilent)?;
    let is_unrelated = |bin| regularity(run, bin) < limits.companion_regularity;
    require(
        cycle
            .other_lines(limits.greatest_companion)
            .all(is_unrelated),
        Veto::PartOfSomethingElse,
    )?;
    require(cycle.skirt() < limits.greatest_skirt, Veto::Impure)?;
    if is_warning {
        let beats_seconds = run.cycles.len() as f64 * run.period_seconds();
        require(
            beats_seconds > LEAST_WARNING_BEATS_SHARE * run.span().seconds(),
            Veto::Irregular,
        )?;
        require(
            cycle.filled_parts() <= MOST_WARNING_PARTS,
            Veto::NeverSilent,
        )
    } else {
        require(
            cycle.quietest_share() > LEAST_SOUNDING_SHARE,
            Veto::WrongRhythm,
        )
    }
}

/// Whether tones that were first heard this long ago may still begin an alarm of their kind.
pub(super) fn may_begin(kind: AlarmKind, age_seconds: f64) -> Result<(), Veto> {
    require(
        kind != AlarmKind::NavigationalWarning || age_seconds <= OLDEST_WARNING_SECONDS,
        Veto::TooLong,
    )
}

fn unevenness(run: &CycleRun) -> f32 {
    let deviation = |turn: usize| {
        let lengths = run
            .cycles
            .iter()
            .map(|cycle| (cycle.turns[turn].end - cycle.turns[turn].start) as f32);
        let usual = mean(lengths.clone());
        mean(lengths.map(|length| (length - usual).abs()))
    };
    mean([0, 1].map(deviation)) * (FRAME_SECONDS / run.period_seconds()) as f32
}

/// All the cycles of a run, laid on top of each other.
struct MeanCycle {
    /// How far each bin's power rises and falls from part to part.
    swings: MeanSpectrum,
    tones: ArrayVec<ToneCourse, 2>,
}

/// One tone's power in each part.
struct ToneCourse {
    bin: usize,
    powers: [f32; PARTS],
}

impl ToneCourse {
    fn peak(&self) -> f32 {
        greatest(self.powers)
    }

    fn swing(&self) -> f32 {
        self.peak() - least(self.powers)
    }

    /// Each part's power, from zero where it is least to one for the best half of a turn. The peak
    /// would not do, since a room can make the start of a turn far louder than the rest.
    fn shares(&self) -> [f32; PARTS] {
        let mut sorted = self.powers;
        sorted.sort_unstable_by(f32::total_cmp);
        let (off, on) = (sorted[0], mean(sorted[PARTS - PARTS / 4..].iter().copied()));
        self.powers.map(|power| (power - off) / (on - off))
    }
}

impl MeanCycle {
    fn of(run: &CycleRun) -> Self {
        let usual_floor = run.spectrogram.usual_floor(run.span());
        let parts: [_; PARTS] =
            from_fn(|part| MeanSpectrum::of(frames_in_part(run, part), usual_floor));
        let powers = |bin: usize| parts.iter().map(move |part| part.0[bin]);
        let course = |&bin: &usize| ToneCourse {
            bin,
            powers: from_fn(|part| parts[part].tone_power(bin)),
        };
        Self {
            swings: MeanSpectrum(from_fn(|bin| greatest(powers(bin)) - least(powers(bin)))),
            tones: run.bins.iter().map(course).collect(),
        }
    }

    fn filled_parts(&self) -> usize {
        let upper = &self.tones[0];
        upper
            .powers
            .iter()
            .filter(|&&power| power > FILLING_SHARE * upper.peak())
            .count()
    }

    /// How much of either tone there is in the two parts in a row that have least.
    fn quietest_share(&self) -> f32 {
        let [upper, lower] = [0, 1].map(|tone| self.tones[tone].shares());
        let share = |part: usize| upper[part % PARTS] + lower[part % PARTS];
        least((0..PARTS).map(|part| share(part).midpoint(share(part + 1))))
    }

    /// The bins of the other lines that swing by this share of the stronger tone's swing.
    fn other_lines(&self, least_share: f32) -> impl Iterator<Item = usize> {
        let least_swing = least_share * greatest(self.tones.iter().map(ToneCourse::swing));
        let is_other = |bin: &usize| {
            self.tones
                .iter()
                .all(|tone| tone.bin.abs_diff(*bin) > 2 * TONE_BINS)
        };
        OTHER_BINS
            .filter(is_other)
            .filter(move |&bin| self.swings.tone_power(bin) >= least_swing)
    }

    fn skirt(&self) -> f32 {
        greatest(self.tones.iter().map(|tone| {
            let beside = [TONE_BINS + 1, TONE_BINS + 2]
                .map(|away| self.swings.0[tone.bin - away] + self.swings.0[tone.bin + away]);
            (beside[0] + beside[1]) / tone.swing()
        }))
    }
}

/// The share of a bin's variance that the cycle explains. Its level is taken over each frame's own
/// floor, so that gain control puts no other station in step.
fn regularity(run: &CycleRun, bin: usize) -> f32 {
    let level = |frame: &WideFrame| rough_log2(1.0 + frame.power[bin] / frame.floor);
    let parts: [_; PARTS] = from_fn(|part| spread(frames_in_part(run, part).map(level)));
    let (_, between_parts) = spread(parts.iter().map(|&(mean, _)| mean));
    let within_parts = mean(parts.map(|(_, deviation)| deviation.powi(2)));
    between_parts.powi(2) / (between_parts.powi(2) + within_parts)
}

/// One frame from each cycle. Each turn has half of the parts, however long it is.
fn frames_in_part<'a>(
    run: &'a CycleRun,
    part: usize,
) -> impl Iterator<Item = &'a WideFrame> + Clone {
    let (turn, part) = (part / (PARTS / 2), part % (PARTS / 2));
    run.cycles.iter().map(move |cycle| {
        let Range { start, end } = cycle.turns[turn];
        run.spectrogram
            .frame(start + (end - start) * (2 * part + 1) as i64 / PARTS as i64)
    })
}
