//! Draws the curves: the two-tone alarm's above, and the dashes' below.

use crate::{Curve, Outcome, SNRS_DB};

const LEFT: f64 = 60.0;
const RIGHT: f64 = 740.0;
const PANEL_HEIGHT: f64 = 180.0;
const PANEL_TOPS: [f64; 2] = [50.0, 300.0];
const COLOURS: [&str; 2] = ["#c2410c", "#1d4ed8"];

pub fn svg(outcomes: &[Outcome], caption: &str) -> String {
    let mut shapes = vec![r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned()];
    for (outcomes, top) in outcomes.chunks(2).zip(PANEL_TOPS) {
        shapes.extend(grid(top));
        for (place, (outcome, colour)) in [0.0, 0.25].into_iter().zip(outcomes.iter().zip(COLOURS))
        {
            shapes.push(line(
                &outcome.measured,
                top,
                &format!(r#"stroke="{colour}" stroke-width="2.5""#),
            ));
            shapes.push(line(
                &outcome.limit,
                top,
                &format!(r#"stroke="{colour}" stroke-dasharray="5 4""#),
            ));
            let style = format!(r#"fill="{colour}" font-weight="bold""#);
            shapes.push(text(
                LEFT + place * (RIGHT - LEFT),
                top - 14.0,
                &style,
                &outcome.name,
            ));
        }
        shapes.push(text(
            RIGHT,
            top - 14.0,
            r#"text-anchor="end""#,
            "Alarms found; dashed, the theoretical limit",
        ));
    }
    for (y, words) in [(524.0, "SNR in 3 kHz, dB"), (552.0, caption)] {
        shapes.push(text(
            LEFT.midpoint(RIGHT),
            y,
            r#"text-anchor="middle""#,
            words,
        ));
    }
    let root = r#"xmlns="http://www.w3.org/2000/svg" width="770" height="570""#;
    format!(
        "<svg {root} font-family=\"sans-serif\" font-size=\"13\">\n{}\n</svg>\n",
        shapes.join("\n")
    )
}

fn point((snr_db, share): (f64, f64), top: f64) -> (f64, f64) {
    let across =
        (snr_db - f64::from(*SNRS_DB.start())) / f64::from(SNRS_DB.end() - SNRS_DB.start());
    (
        LEFT + across * (RIGHT - LEFT),
        top + (1.0 - share) * PANEL_HEIGHT,
    )
}

fn grid(top: f64) -> Vec<String> {
    let [lowest_db, highest_db] = [*SNRS_DB.start(), *SNRS_DB.end()].map(f64::from);
    let rule = |from, to| line(&vec![from, to], top, r##"stroke="#e2e2e2""##);
    let upright = SNRS_DB.map(f64::from).flat_map(|snr_db| {
        let (x, y) = point((snr_db, 0.0), top);
        [
            rule((snr_db, 0.0), (snr_db, 1.0)),
            text(x, y + 18.0, r#"text-anchor="middle""#, &snr_db.to_string()),
        ]
    });
    let level = [0.0, 0.5, 0.9, 1.0].into_iter().flat_map(|share| {
        let (x, y) = point((lowest_db, share), top);
        let label = format!("{:.0} %", 100.0 * share);
        [
            rule((lowest_db, share), (highest_db, share)),
            text(x - 8.0, y + 4.0, r#"text-anchor="end""#, &label),
        ]
    });
    upright.chain(level).collect()
}

fn line(curve: &Curve, top: f64, style: &str) -> String {
    let points = curve.iter().map(|&value| point(value, top));
    let points: Vec<String> = points.map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    format!(
        r#"<polyline fill="none" {style} points="{}"/>"#,
        points.join(" ")
    )
}

fn text(x: f64, y: f64, style: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" {style}>{words}</text>"#)
}
