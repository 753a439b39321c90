//! A report as people read it.

use autoalarm::verify::{Report, Row, Verdict};

const HEADINGS: [&str; 6] = ["quantity", "worst", "mean", "limit", "47 CFR", "verdict"];

pub fn with_remarks(title: &str, report: &Report) -> String {
    let reasons: Vec<_> = report.rows.iter().flat_map(|row| &row.reason).collect();
    let stop = if reasons.is_empty() { '.' } else { ':' };

    let mut lines = vec![format!("{title}: {}\n", report.description())];
    lines.extend(aligned(&report.rows));
    lines.push(format!("\n{}{stop}", report.conclusion()));
    lines.extend(reasons.iter().map(|reason| format!("  {reason}")));
    lines.extend(report.auto_alarm.map(|auto_alarm| format!("{auto_alarm}.")));
    lines.extend(report.notes.iter().map(|note| format!("note: {note}")));
    lines.join("\n")
}

fn aligned(rows: &[Row]) -> Vec<String> {
    let mut table = vec![HEADINGS.map(String::from)];
    table.extend(rows.iter().map(cells));
    let width = |column: usize| table.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(width);
    let line = |[quantity, worst, mean, limit, rule, verdict]: &[String; 6]| {
        format!("{quantity:a$}  {worst:>b$}  {mean:>c$}  {limit:d$}  {rule:e$}  {verdict}")
            .trim_end()
            .to_owned()
    };
    table.iter().map(line).collect()
}

fn cells(row: &Row) -> [String; 6] {
    [
        row.label(),
        row.show(row.worst),
        row.show(row.mean),
        row.allowed(),
        row.limit.map_or("", |limit| limit.rule).into(),
        row.verdict.map_or("", Verdict::label).into(),
    ]
}
