//! A verified alarm: its spectrogram, and each element's reading inside its tolerance band.

use super::axes::Axes;
use super::canvas::{
    AMBER, Area, BLUE, BODY, Canvas, Colour, GREEN, HEADING, MARGIN, PAPER, PLOT_LEFT, RED, RULE,
    SMALL, WIDTH, mix,
};
use super::heatmap::{Heatmap, Sound};
use crate::verify::table::Reading;
use crate::verify::{Finding, RATE, Report, Row, Verdict};

const PLOT_RIGHT: f32 = 985.0;
const LEGEND_LEFT: f32 = PLOT_RIGHT + 20.0;
const SPECTROGRAM: Area = Area {
    left: PLOT_LEFT,
    top: 92.0,
    right: PLOT_RIGHT,
    bottom: 322.0,
};
const PANEL_GAP: f32 = 12.0;
const LINE_HEIGHT: f32 = 24.0;

/// The picture of `verify --plot`, as PNG.
pub fn verification(finding: &Finding, report: &Report, title: &str) -> Vec<u8> {
    let (samples, start_seconds) = &finding.excerpt;
    let sound = Sound {
        samples,
        rate_hz: RATE,
        start_seconds: *start_seconds,
    };
    let (panels, singles): (Vec<&Row>, Vec<&Row>) =
        report.rows.iter().partition(|row| row.readings.len() > 1);
    let panel_height = if panels.len() > 3 { 80.0 } else { 120.0 };
    let panel_top =
        |index: usize| SPECTROGRAM.bottom + PANEL_GAP + index as f32 * (panel_height + PANEL_GAP);
    let remarks = remarks(report);
    let remarks_top = panel_top(panels.len()) + 44.0;

    let mut canvas = Canvas::new(remarks_top + remarks.len() as f32 * LINE_HEIGHT + 4.0);
    draw_header(&mut canvas, report, title);
    let highest_hz = finding
        .measurement
        .first()
        .hz
        .value
        .max(finding.measurement.last().hz.value);
    let mut axes = Axes {
        area: SPECTROGRAM,
        seconds: sound.span(),
        values: 0.0..(1.1 * highest_hz).max(3000.0),
    };
    Heatmap::new(sound, &axes, 0.064).draw(&mut canvas, &axes, f64::INFINITY);
    axes.mark_hertz(&mut canvas);
    for (index, row) in singles.iter().enumerate() {
        draw_legend(&mut canvas, row, SPECTROGRAM.top + index as f32 * 58.0);
    }

    for (index, row) in panels.iter().enumerate() {
        axes.area = Area {
            top: panel_top(index),
            bottom: panel_top(index) + panel_height,
            ..SPECTROGRAM
        };
        axes.values = value_range(row);
        draw_panel(&mut canvas, &axes, row);
        draw_legend(&mut canvas, row, axes.area.top);
    }
    axes.mark_times(&mut canvas, |seconds| format!("{seconds} s"));

    for (index, (remark, verdict)) in remarks.iter().enumerate() {
        let y = remarks_top + index as f32 * LINE_HEIGHT;
        canvas.dot((MARGIN + 4.0, y), 4.0, colour_of(*verdict));
        let remark = canvas.shortened(remark, BODY, WIDTH - 2.0 * MARGIN - 16.0);
        canvas.text(&remark, (MARGIN + 16.0, y), BODY);
    }
    canvas.png()
}

fn remarks(report: &Report) -> Vec<(String, Option<Verdict>)> {
    let reasons = report
        .rows
        .iter()
        .filter_map(|row| Some((row.reason.clone()?, row.verdict)));
    let auto_alarm = report.auto_alarm.map(|auto_alarm| auto_alarm.to_string());
    let notes = auto_alarm
        .into_iter()
        .chain(report.notes.iter().cloned())
        .map(|note| (note, None));
    reasons
        .chain(notes)
        .map(|(remark, verdict)| (capitalized(&remark), verdict))
        .collect()
}

fn draw_header(canvas: &mut Canvas, report: &Report, title: &str) {
    let style = HEADING.sized(20.0).coloured(PAPER).centred();
    let left = WIDTH - MARGIN - canvas.width_of(report.conclusion(), style) - 36.0;
    let badge = Area {
        left,
        top: 24.0,
        right: WIDTH - MARGIN,
        bottom: 66.0,
    };
    canvas.fill(badge, colour_of(Some(report.verdict)));
    canvas.text(
        report.conclusion(),
        (
            badge.left.midpoint(badge.right),
            badge.top.midpoint(badge.bottom),
        ),
        style,
    );
    let subtitle = capitalized(&report.description());
    canvas.header(title, &subtitle, badge.left - 20.0);
}

/// Holds the limits and the readings, though not a stray so far out that the band would vanish.
fn value_range(row: &Row) -> std::ops::Range<f64> {
    let (low, high) = match row.limit {
        Some(limit) => (limit.min.unwrap_or(0.0), limit.max),
        None => (row.mean - 2.0, row.mean + 2.0),
    };
    let farthest = 1.5 * (high - low);
    let values = || row.readings.iter().map(|reading| reading.value);
    let least = values().fold(low, f64::min).max(low - farthest);
    let most = values().fold(high, f64::max).min(high + farthest);
    let margin = 0.17 * (most - least);
    least - margin..most + margin
}

fn draw_panel(canvas: &mut Canvas, axes: &Axes, row: &Row) {
    canvas.fill(axes.area, mix(PAPER, RULE, 0.25));
    let marks = match row.limit {
        Some(limit) => {
            let bottom = limit.min.map_or(axes.area.bottom, |min| axes.y(min));
            canvas.fill(
                Area {
                    top: axes.y(limit.max),
                    bottom,
                    ..axes.area
                },
                mix(PAPER, GREEN, 0.16),
            );
            vec![limit.min.unwrap_or(0.0), limit.max]
        }
        None => vec![row.mean.round() - 2.0, row.mean.round() + 2.0],
    };
    for value in marks {
        axes.mark_value(canvas, value, &format!("{value} {}", row.unit.symbol));
    }
    let radius = if row.readings.len() > 40 { 2.2 } else { 4.0 };
    let mut readings: Vec<&Reading> = row.readings.iter().collect();
    readings.sort_by_key(|reading| reading.verdict);
    for reading in readings {
        draw_reading(canvas, axes, reading, radius);
    }
}

/// A dot with its uncertainty, or a cross for a failure. One off the scale sits on the edge.
fn draw_reading(canvas: &mut Canvas, axes: &Axes, reading: &Reading, radius: f32) {
    let (x, y) = (axes.x(reading.at_seconds), axes.y(reading.value));
    let colour = colour_of(reading.verdict.filter(|&verdict| verdict != Verdict::Pass));
    let [low, high] =
        [-1.0, 1.0].map(|side| (x, axes.y(reading.value + side * reading.uncertainty)));
    canvas.line(low, high, 1.0, mix(PAPER, colour, 0.5));
    if reading.failed() {
        let arm = radius + 1.0;
        canvas.line((x - arm, y - arm), (x + arm, y + arm), 1.8, colour);
        canvas.line((x - arm, y + arm), (x + arm, y - arm), 1.8, colour);
    } else {
        canvas.dot((x, y), radius, colour);
    }
}

fn draw_legend(canvas: &mut Canvas, row: &Row, top: f32) {
    let mut y = top + 10.0;
    canvas.text(
        &capitalized(&row.label()),
        (LEGEND_LEFT, y),
        HEADING.sized(16.0),
    );
    let mut lines = vec![row.show(row.worst)];
    if row.readings.len() > 1 {
        lines = vec![
            format!("worst {}", row.show(row.worst)),
            format!("mean {}", row.show(row.mean)),
        ];
        lines.extend(row.limit.map(|limit| limit.rule.to_owned()));
    } else if row.limit.is_some() {
        lines[0] += &format!(" (limit {})", row.allowed());
    }
    if let Some(verdict) = row.verdict {
        let style = SMALL
            .in_bold()
            .coloured(colour_of(row.verdict))
            .flush_right();
        let beside = if row.readings.len() > 1 { 20.0 } else { 0.0 };
        canvas.text(verdict.label(), (WIDTH - MARGIN, y + beside), style);
    }
    for line in lines {
        y += 20.0;
        canvas.text(&line, (LEGEND_LEFT, y), SMALL);
    }
}

fn colour_of(verdict: Option<Verdict>) -> Colour {
    match verdict {
        None => BLUE,
        Some(Verdict::Pass) => GREEN,
        Some(Verdict::Uncertain) => AMBER,
        Some(Verdict::Fail) => RED,
    }
}

fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(characters)
        .collect()
}
