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
const SPECTROGRAM: Area = Area {
    left: PLOT_LEFT,
    top: 92.0,
    right: PLOT_RIGHT,
    bottom: 322.0,
};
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
    let (panels, singles): (Vec<&Measurement>, Vec<&Measurement>) = verification
        .measurements
        .iter()
        .partition(|measurement| measurement.readings.len() > 1);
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
        draw_legend(
            &mut canvas,
            measurement,
            SPECTROGRAM.top + index as f32 * 58.0,
        );
    }

    for (index, measurement) in panels.iter().enumerate() {
        axes.area = Area {
            top: panel_top(index),
            bottom: panel_top(index) + panel_height,
            ..SPECTROGRAM
        };
        axes.values = value_range(measurement);
        draw_panel(&mut canvas, &axes, measurement);
        draw_legend(&mut canvas, measurement, axes.area.top);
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

fn remarks(verification: &Verification) -> Vec<(String, Option<Verdict>)> {
    let reasons = verification
        .measurements
        .iter()
        .filter_map(|measurement| Some((measurement.reason.clone()?, measurement.verdict)));
    let auto_alarm = verification
        .auto_alarm
        .map(|auto_alarm| auto_alarm.to_string());
    let notes = auto_alarm
        .into_iter()
        .chain(verification.notes.iter().cloned())
        .map(|note| (note, None));
    reasons
        .chain(notes)
        .map(|(remark, verdict)| (capitalized(&remark), verdict))
        .collect()
}

fn draw_header(canvas: &mut Canvas, verification: &Verification, title: &str) {
    let style = HEADING.sized(20.0).coloured(PAPER).centred();
    let left = WIDTH - MARGIN - canvas.width_of(verification.conclusion(), style) - 36.0;
    let badge = Area {
        left,
        top: 24.0,
        right: WIDTH - MARGIN,
        bottom: 66.0,
    };
    canvas.fill(badge, colour_of(verification.verdict));
    canvas.text(
        verification.conclusion(),
        (
            badge.left.midpoint(badge.right),
            badge.top.midpoint(badge.bottom),
        ),
        style,
    );
    let subtitle = capitalized(&verification.description());
    canvas.header(title, &subtitle, badge.left - 20.0);
}

/// Holds the limits and the readings, though not a stray so far out that the band would vanish.
fn value_range(measurement: &Measurement) -> std::ops::Range<f64> {
    let (low, high) = match measurement.limit {
        Some(limit) => (limit.min.unwrap_or(0.0), limit.max),
        None => (measurement.mean - 2.0, measurement.mean + 2.0),
    };
    let farthest = 1.5 * (high - low);
    let values = || measurement.readings.iter().map(|reading| reading.value);
    let least = values().fold(low, f64::min).max(low - farthest);
    let most = values().fold(high, f64::max).min(high + farthest);
    let margin = 0.17 * (most - least);
    least - margin..most + margin
}

fn draw_panel(canvas: &mut Canvas, axes: &Axes, measurement: &Measurement) {
    canvas.fill(axes.area, mix(PAPER, RULE, 0.25));
    let marks = match measurement.limit {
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
        None => vec![
            measurement.mean.round() - 2.0,
            measurement.mean.round() + 2.0,
        ],
    };
    for value in marks {
        axes.mark_value(
            canvas,
            value,
            &format!("{value} {}", measurement.parameter.unit()),
        );
    }
    let radius = if measurement.readings.len() > 40 {
        2.2
    } else {
        4.0
    };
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
    let mut y = top + 10.0;
    canvas.text(
        &capitalized(&measurement.parameter.to_string()),
        (LEGEND_LEFT, y),
        HEADING.sized(16.0),
    );
    let mut lines = vec![measurement.parameter.show(measurement.worst)];
    if measurement.readings.len() > 1 {
        lines = vec![
            format!("worst {}", measurement.parameter.show(measurement.worst)),
            format!("mean {}", measurement.parameter.show(measurement.mean)),
        ];
        lines.extend(measurement.limit.map(|limit| limit.rule.to_owned()));
    } else if measurement.limit.is_some() {
        lines[0] += &format!(" (limit {})", measurement.allowed());
    }
    if let Some(verdict) = measurement.verdict {
        let style = SMALL
            .in_bold()
            .coloured(colour_of(measurement.verdict))
            .flush_right();
        let beside = if measurement.readings.len() > 1 {
            20.0
        } else {
            0.0
        };
        canvas.text(&verdict.to_string(), (WIDTH - MARGIN, y + beside), style);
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
