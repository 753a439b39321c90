//! A verification as people read it.

use autoalarm::verify::{Measurement, Verification};

use crate::columns;

pub const NOTHING: &str = "nothing in it is two tones in turn, a series of dashes or a steady tone, or it is too weak to measure";
const HEADINGS: [&str; 6] = ["quantity", "worst", "mean", "limit", "47 CFR", "verdict"];

pub fn with_remarks(title: &str, found: Option<&Verification>) -> String {
    let Some(found) = found else {
        return format!("{title}: no alarm found\nnote: {NOTHING}");
    };
    let reasons = Vec::from_iter(found.measurements.iter().flat_map(|it| &it.reason));
    let stop = if reasons.is_empty() { '.' } else { ':' };

    let table = columns::aligned(HEADINGS, found.measurements.iter().map(cells), &[1, 2]);
    let mut lines = vec![format!("{title}: {}\n", found.description()), table];
    lines.push(format!("\n{}{stop}", found.conclusion()));
    lines.extend(reasons.iter().map(|reason| format!("  {reason}")));
    lines.extend(found.auto_alarm.map(|auto_alarm| format!("{auto_alarm}.")));
    lines.extend(found.notes.iter().map(|note| format!("note: {note}")));
    lines.join("\n")
}

fn cells(measurement: &Measurement) -> [String; 6] {
    let parameter = measurement.parameter;
    [
        parameter.to_string(),
        parameter.show(measurement.worst),
        parameter.show(measurement.mean),
        measurement.allowed(),
        measurement.limit.map_or("", |limit| limit.rule).into(),
        String::from_iter(measurement.verdict.map(|it| it.to_string())),
    ]
}
