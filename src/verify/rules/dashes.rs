//! The radiotelegraph alarm against 47 CFR 80.317(a), and the former 80.261 and 80.259.

use std::fmt;
use std::ops::RangeInclusive;

use serde::Serialize;

use super::{CUT, HERTZ, PERCENT, SECONDS, Sheet};
use crate::spec;
use crate::verify::Estimate;
use crate::verify::element::Element;
use crate::verify::table::{Row, Unit};

const COUNT: Unit = Unit::plain("", 0);

/// Whether an auto alarm built to the former 80.259 would have rung.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "rings", rename_all = "lowercase")]
pub enum AutoAlarm {
    /// Every one must have, by this time.
    Yes {
        #[serde(rename = "at")]
        at_seconds: f64,
    },
    /// The rule leaves it open, or the recording does.
    Maybe,
    /// None may have.
    No,
}

impl fmt::Display for AutoAlarm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("An auto alarm (former 80.259) ")?;
        match self {
            Self::Yes { at_seconds } => write!(f, "would have rung, at {at_seconds:.1} s"),
            Self::Maybe => f.write_str("might or might not have rung: no four dashes in a row are ones that it must accept"),
            Self::No => f.write_str("would not have rung: no four dashes in a row are ones that it may accept"),
        }
    }
}

pub(super) fn fill(sheet: &mut Sheet) {
    let measured = sheet.measured;
    let dashes = || measured.elements.iter();
    let keyer = |row: Row, allowed: RangeInclusive<f64>| {
        row.limited(Some(*allowed.start()), *allowed.end(), "former 80.261")
    };

    let twelve = spec::DASH_COUNT as f64;
    let count = sheet.whole("dash_count", COUNT, dashes().count() as f64);
    sheet.push_extent(count.limited(Some(twelve), twelve, "80.317(a)"));

    let mut lengths = keyer(
        sheet.each("dash_length", SECONDS, dashes(), Element::length),
        spec::KEYER_DASH_SECONDS,
    );
    let cut: Vec<f64> = sheet
        .cut_elements()
        .into_iter()
        .map(|dash| sheet.time_of(dash))
        .collect();
    lengths.excuse(|reading| cut.contains(&reading.at_seconds), CUT);
    sheet.rows.push(lengths);

    sheet.rows.push(keyer(
        sheet.between("space_length", SECONDS),
        spec::KEYER_SPACE_SECONDS,
    ));
    sheet
        .rows
        .push(sheet.each("pitch", HERTZ, dashes(), |dash| dash.hz));
    sheet
        .rows
        .push(sheet.whole("distortion", PERCENT, measured.distortion_percent[0]));
}

pub(super) fn auto_alarm(sheet: &Sheet) -> AutoAlarm {
    // The last of the first four dashes in a row to fit, with each uncertainty for or against.
    let ringing = |dash: RangeInclusive<f64>, space: RangeInclusive<f64>, benefit: f64| {
        let fits = |estimate: Estimate, range: &RangeInclusive<f64>| {
            let (value, uncertainty) = SECONDS.read(estimate);
            (range.start() - benefit * uncertainty..=range.end() + benefit * uncertainty)
                .contains(&value)
        };
        sheet
            .measured
            .elements
            .windows(spec::DASHES_TO_RING)
            .find_map(|run| {
                let rings = run.iter().all(|each| fits(each.length(), &dash))
                    && run
                        .array_windows()
                        .all(|[before, after]| fits(after.start - before.end, &space));
                run.last().filter(|_| rings)
            })
    };
    if let Some(fourth) = ringing(
        spec::ACCEPTED_DASH_SECONDS,
        spec::ACCEPTED_SPACE_SECONDS,
        -1.0,
    ) {
        AutoAlarm::Yes {
            at_seconds: SECONDS.round(sheet.origin_seconds + fourth.end.value),
        }
    } else if sheet.spoiled
        || ringing(
            spec::TOLERATED_DASH_SECONDS,
            spec::TOLERATED_SPACE_SECONDS,
            1.0,
        )
        .is_some()
    {
        AutoAlarm::Maybe
    } else {
        AutoAlarm::No
    }
}
