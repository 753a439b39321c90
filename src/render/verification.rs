//! A verified alarm: its spectrogram, and each element's reading inside its tolerance band.

use super::axes::Axes;
use super::canvas::{
    AMBER, Area, BLUE, BODY, Canvas, Colour, GREEN, HEADING, MARGIN, PAPER, PLOT_LEFT, RED, RULE,
    SMALL, WIDTH, mix,
};
use super::heatmap::{Heatmap, Sound};
use crate::verify::{ElementReading, Measurement, RATE, Verdict, Verification};

const PLOT_RIGHT: f32 = 985.0;
const LEGEND_LEFT: f32 = PLOT_RIGHT + 20.0;
const SPECTROGRAM: Area = Area::new(PLOT_LEFT, 92.0, PLOT_RIGHT, 322.0);
const PANEL_GAP: f32 = 12.0;
const LINE_HEIGHT: f32 = 24.0;

/// A picture of a verification, as PNG: the spectrogram, and each reading between its limits.
pub fn verification(verification: &Verification, title: &str) -> Vec<u8> {
    let (samples, start_seconds) = &verification.sound;
    let sound = Sound {
        samples,
        rate_hz: RATE,
        start_seconds: *start_seconds,
    };
    let (panels, singles): (Vec<_>, Vec<_>) =
        (verification.measurements.iter()).partition(|it| it.readings.len() > 1);
    let panel_height = if panels.len() > 3 { 80.0 } else { 120.0 };
    let panel_top =
        |index: usize| SPECTROGRAM.bottom + PANEL_GAP + index as f32 * (panel_height + PANEL_GAP);
    let remarks = remarks(verification);
    let remarks_top = panel_top(panels.len()) + 44.0;

    let mut canvas = Canvas::new(remarks_top + remarks.len() as f32 * LINE_HEIGHT + 4.0);
    draw_header(&mut canvas, verification, title);
    let pitches = (verification.measurements.iter()).filter(|it| it.parameter.unit() == "Hz");
    let highest_hz = pitches.map(|it| it.mean).fold(0.0, f64::max);
    let mut axes = Axes {
        area: SPECTROGRAM,
        seconds: sound.span(),
        values: 0.0..(1.1 * highest_hz).max(3000.0),
    };
    Heatmap::new(sound, &axes, 0.064).draw(&mut canvas, &axes, f64::INFINITY);
    axes.mark_hertz(&mut canvas);
    for (index, measurement) in singles.iter().enumerate() {
        let top = SPECTROGRAM.top + index as f32 * 58.0;
        draw_legend(&mut canvas, measurement, top);
    }

    for (index, measurement) in panels.iter().enumerate() {
        axes.area = SPECTROGRAM.between(panel_top(index), panel_top(index) + panel_height);
        axes.values = value_range(measurement);
        draw_panel(&mut canvas, &axes, measurement);
        draw_legend(&mut canvas, measurement, axes.area.top);
    }
    axes.mark_times(&mut canvas, |seconds| format!("{seconds} s"));

    for (index, (remark, verdict)) in remarks.iter().enumerate() {
        let y = remarks_top + index as f32 * LINE_HEIGHT;
        canvas.dot((MARGIN + 4.0, y), 4.0, colour_of(*verdict));
        let remark = canvas.shortened(&capitalized(remark), BODY, WIDTH - 2.0 * MARGIN - 16.0);
        canvas.text(&remark, (MARGIN + 16.0, y), BODY);
    }
    canvas.png()
}

fn remarks(found: &Verification) -> Vec<(String, Option<Verdict>)> {
    let measurements = found.measurements.iter();
    let mut all =
        Vec::from_iter(measurements.filter_map(|it| Some((it.reason.clone()?, it.verdict))));
    all.extend(found.auto_alarm.map(|it| (it.to_string(), None)));
    all.extend(found.notes.iter().map(|note| (note.clone(), None)));
    all
}

fn draw_header(canvas: &mut Canvas, verification: &Verification, title: &str) {
    let (conclusion, right) = (verification.conclusion(), WIDTH - MARGIN);
    let style = HEADING.sized(20.0).coloured(PAPER).centred();
    let left = right - canvas.width_of(conclusion, style) - 36.0;
    let badge = Area::new(left, 24.0, right, 66.0);
    canvas.fill(badge, colour_of(verification.verdict));
    canvas.text(conclusion, (left.midpoint(right), 45.0), style);
    let subtitle = capitalized(&verification.description());
    canvas.header(title, &subtitle, left - 20.0);
}

/// The limits, or with none a little on each side of the mean.
fn marks(measurement: &Measurement) -> [f64; 2] {
    match measurement.limit {
        Some(limit) => [limit.min.unwrap_or(0.0), limit.max],
        None => [-2.0, 2.0].map(|aside| measurement.mean.round() + aside),
    }
}

/// Holds the limits and the readings, though not a stray so far out that the band would vanish.
fn value_range(measurement: &Measurement) -> std::ops::Range<f64> {
    let [low, high] = marks(measurement);
    let farthest = 1.5 * (high - low);
    let values = || measurement.readings.iter().map(|reading| reading.value);
    let least = values().fold(low, f64::min).max(low - farthest);
    let most = values().fold(high, f64::max).min(high + farthest);
    let margin = 0.17 * (most - least);
    least - margin..most + margin
}

fn draw_panel(canvas: &mut Canvas, axes: &Axes, measurement: &Measurement) {
    canvas.fill(axes.area, mix(PAPER, RULE, 0.25));
    if let Some(limit) = measurement.limit {
        let bottom = limit.min.map_or(axes.area.bottom, |min| axes.y(min));
        let band = axes.area.between(axes.y(limit.max), bottom);
        canvas.fill(band, mix(PAPER, GREEN, 0.16));
    }
    for value in marks(measurement) {
        let label = format!("{value} {}", measurement.parameter.unit());
        axes.mark_value(canvas, value, &label);
    }
    let is_crowded = measurement.readings.len() > 40;
    let radius = if is_crowded { 2.2 } else { 4.0 };
    let mut readings: Vec<&ElementReading> = measurement.readings.iter().collect();
    readings.sort_by_key(|reading| reading.verdict);
    for reading in readings {
        draw_reading(canvas, axes, reading, radius);
    }
}

/// A dot with its uncertainty, or a cross for a failure. One off the scale sits on the edge.
fn draw_reading(canvas: &mut Canvas, axes: &Axes, reading: &ElementReading, radius: f32) {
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

fn draw_legend(canvas: &mut Canvas, measurement: &Measurement, top: f32) {
    let (parameter, is_series) = (measurement.parameter, measurement.readings.len() > 1);
    let line_y = |line: usize| top + 10.0 + 20.0 * line as f32;
    let heading = capitalized(&parameter.to_string());
    canvas.text(&heading, (LEGEND_LEFT, line_y(0)), HEADING.sized(16.0));
    let [worst, mean] = [measurement.worst, measurement.mean].map(|it| parameter.show(it));
    let lines = match measurement.limit {
        limit if is_series => {
            let rule = limit.map_or("", |limit| limit.rule);
            format!("worst {worst}\nmean {mean}\n{rule}")
        }
        Some(_) => format!("{worst} (limit {})", measurement.allowed()),
        None => worst,
    };
    for (line, number) in lines.lines().zip(1..) {
        canvas.text(line, (LEGEND_LEFT, line_y(number)), SMALL);
    }
    if let Some(verdict) = measurement.verdict {
        let style = SMALL.in_bold().coloured(colour_of(Some(verdict)));
        let place = (WIDTH - MARGIN, line_y(is_series.into()));
        canvas.text(&verdict.to_string(), place, style.flush_right());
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
    let (first, rest) = text.split_at(text.ceil_char_boundary(1));
    first.to_uppercase() + rest
}
