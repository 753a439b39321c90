//! The radiotelephone alarm against 47 CFR 80.317(b) and 80.221.

use super::{HERTZ, PERCENT, SECONDS, Sheet};
use crate::spec::{self, ToneTiming};
use crate::verify::element::Element;
use crate::verify::table::{Row, Unit};
use crate::verify::{Estimate, median};

/// Where one tone meets the other, each moves the other's edge by up to 1 / (2 pi 900 Hz).
const MILLISECONDS: Unit = Unit {
    symbol: "ms",
    scale: 1000.0,
    decimals: 1,
    bias: 0.3,
};
const DECIBELS: Unit = Unit::plain("dB", 2);
/// Coarse enough that the outermost edges do not fail an alarm of exactly 30 s.
const WHOLE_SECONDS: Unit = Unit::plain("s", 2);

const NOMINAL_HZ: [f64; 2] = [spec::UPPER_TONE_HZ, spec::LOWER_TONE_HZ];

/// When the generator was installed, which decides the paragraph of 80.221 that binds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Installed {
    Before1983,
    From1983,
}

pub(super) fn fill(sheet: &mut Sheet, installed: Installed) {
    let (timing, rule) = match installed {
        Installed::Before1983 => (spec::ANY_GENERATOR, "80.221(b)"),
        Installed::From1983 => (spec::GENERATOR_FROM_1983, "80.221(c)"),
    };
    let measured = sheet.measured;
    let tones = judged_tones(sheet, timing);
    let of_tone = |tone| tones.iter().filter(move |element| element.tone == tone);

    for (tone, quantity) in ["upper_tone", "lower_tone"].into_iter().enumerate() {
        let [min, max] = [-1.0, 1.0]
            .map(|side| NOMINAL_HZ[tone] * (1.0 + side * spec::TONE_FREQUENCY_TOLERANCE));
        let row = sheet.each(quantity, HERTZ, of_tone(tone), |element| element.hz);
        sheet.rows.push(row.limited(Some(min), max, rule));
    }
    for (tone, quantity) in ["upper_tone_length", "lower_tone_length"]
        .into_iter()
        .enumerate()
    {
        let [min, max] =
            [-1.0, 1.0].map(|side| spec::TONE_SECONDS + side * timing.length_tolerance_seconds);
        let row = sheet.each(quantity, MILLISECONDS, of_tone(tone), Element::length);
        sheet.rows.push(row.limited(Some(min), max, rule));
    }
    sheet.rows.push(sheet.between("gap", MILLISECONDS).limited(
        None,
        timing.longest_gap_seconds,
        rule,
    ));
    sheet.rows.push(level_difference(sheet, tones, rule));
    sheet.push_extent(duration(sheet));

    for (quantity, &percent) in ["upper_tone_distortion", "lower_tone_distortion"]
        .into_iter()
        .zip(&measured.distortion_percent)
    {
        sheet.rows.push(sheet.whole(quantity, PERCENT, percent));
    }
    if let Some(tail) = &measured.tail {
        sheet.rows.push(sheet.whole(
            "coast_station_tail",
            WHOLE_SECONDS,
            tail_seconds(sheet, tail),
        ));
    }
    let errors_hz =
        [0, 1].map(|tone| median(of_tone(tone).map(|element| element.hz.value)) - NOMINAL_HZ[tone]);
    sheet.notes.extend(common_cause(errors_hz));
}

/// A timer, an operator or a recording may start or stop the alarm in the middle of a tone, so
/// the first and the last are let off if they are short and the rest are not.
fn judged_tones<'a>(sheet: &mut Sheet<'a>, timing: ToneTiming) -> &'a [Element] {
    let measured = sheet.measured;
    let is_partial = |element: &Element| {
        let usual = measured.usual_seconds(element.tone);
        let shortest =
            (spec::TONE_SECONDS - timing.length_tolerance_seconds).max(usual - 0.01) + 0.001;
        let (length, uncertainty) = SECONDS.read(element.length());
        length < shortest && length < usual - uncertainty.max(0.002)
    };
    let [skip_first, skip_last] = [measured.first(), measured.last()].map(is_partial);
    for (skipped, which) in [(skip_first, "first"), (skip_last, "last")] {
        if skipped {
            sheet.notes.push(format!(
                "the {which} tone is only part of one, and counts only towards the duration"
            ));
        }
    }
    &measured.elements[usize::from(skip_first)..measured.elements.len() - usize::from(skip_last)]
}

/// The upper tone's level over the lower's, from each tone to the next.
fn level_difference(sheet: &Sheet, tones: &[Element], rule: &'static str) -> Row {
    let changes = tones
        .array_windows()
        .filter(|[a, b]| a.tone != b.tone)
        .map(|[a, b]| {
            let (upper, lower) = if a.tone == 0 { (a, b) } else { (b, a) };
            (
                sheet.origin_seconds + a.end.value,
                upper.level_db - lower.level_db,
            )
        });
    let most = spec::TONE_LEVEL_DIFFERENCE_DB;
    let mut row = Row::new("level_difference", DECIBELS, changes).limited(Some(-most), most, rule);
    // A path can fade one tone and not the other.
    let swing_db = sheet.measured.reception.swing_db;
    row.excuse(
        |reading| swing_db > most && reading.value.abs() < most + swing_db,
        "the signal's level wanders",
    );
    row
}

fn duration(sheet: &Sheet) -> Row {
    let measured = sheet.measured;
    let mut duration: Estimate = measured.last().end - measured.first().start;
    if let Some(tail) = &measured.tail {
        duration.value += tail.length().value - tail_seconds(sheet, tail);
    }
    let (min, max) = spec::TWO_TONE_SECONDS.into_inner();
    Row::new(
        "duration",
        WHOLE_SECONDS,
        [(sheet.time_of(measured.last()), duration)],
    )
    .limited(Some(min), max, "80.317(b)")
}

/// A tail that follows the upper tone may have swallowed the alarm's last lower tone. It is taken
/// to have done so unless it is the right length without one.
fn tail_seconds(sheet: &Sheet, tail: &Element) -> f64 {
    let seconds = tail.length().value;
    let tone_seconds = sheet.measured.usual_seconds(1);
    let right_as_it_is = (seconds - spec::COAST_STATION_TAIL_SECONDS).abs() < tone_seconds / 2.0;
    if sheet.measured.last().tone == 1 || right_as_it_is {
        seconds
    } else {
        seconds - tone_seconds
    }
}

/// Names what would put both tones off by these amounts at once.
fn common_cause([upper_hz, lower_hz]: [f64; 2]) -> Option<String> {
    const NOTICEABLE_HZ: f64 = 5.0;
    let alike = |a: f64, b: f64| (a - b).abs() <= 0.15 * a.abs().max(b.abs());
    let side = if lower_hz > 0.0 { "high" } else { "low" };
    let percents = [
        100.0 * upper_hz / NOMINAL_HZ[0],
        100.0 * lower_hz / NOMINAL_HZ[1],
    ];
    if lower_hz.abs() < NOTICEABLE_HZ {
        None
    } else if alike(upper_hz, lower_hz) {
        Some(format!(
            "both tones are {:.0} Hz {side}, which points to the receiver's tuning and not to the generator: retune it and record again",
            upper_hz.midpoint(lower_hz).abs()
        ))
    } else {
        alike(percents[0], percents[1]).then(|| {
            format!(
                "both tones are {:.1} % {side}, which points to a clock: the generator's, or the speed or sample rate of the recording",
                percents[0].midpoint(percents[1]).abs()
            )
        })
    }
}
