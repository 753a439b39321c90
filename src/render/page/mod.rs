//! The web page, as one file with its style, its scripts and its data inside.
//!
//! A page on disk may not import modules, so the scripts are plain ones that share a scope.
//! `data.d.ts` describes what they are given.

use serde_json::{Value, json};

use super::heatmap;
use super::spectrogram::TOP_HZ;

/// What every page has, and no other program's.
pub(crate) const SIGNATURE: &str = r#"<meta name="generator" content="autoalarm">"#;

const COMMON_SCRIPTS: &str = concat!(
    include_str!("dom.js"),
    include_str!("words.js"),
    include_str!("verdict.js"),
    include_str!("player.js"),
    include_str!("list.js"),
    include_str!("timeline.js"),
);

/// The report of a scan, from the fields of a `ScanResult`.
pub(crate) fn report(data: Value) -> String {
    html(data, concat!(include_str!("report.js"), "showReport();"))
}

/// The page of a live watch, from the fields of a `Setup`. It asks its server for the rest.
pub(crate) fn live(data: Value) -> String {
    let scripts = concat!(
        include_str!("source.js"),
        include_str!("chime.js"),
        include_str!("alert.js"),
        include_str!("live.js"),
        "new LivePage().follow();",
    );
    html(data, scripts)
}

fn html(mut data: Value, scripts: &str) -> String {
    data["palette"] = json!(heatmap::palette());
    data["top_hz"] = json!(TOP_HZ);
    // Only a `<` can end the element or open a comment in it.
    let data = data.to_string().replace('<', "\\u003c");
    let style = concat!("<style>\n", include_str!("page.css"), "</style>");
    let scripts = format!(
        "<script id=\"data\" type=\"application/json\">{data}</script>\n\
         <script type=\"module\">\n{COMMON_SCRIPTS}{scripts}\n</script>"
    );
    include_str!("page.html")
        .replacen("<!-- style -->", style, 1)
        .replacen("<!-- script -->", &scripts, 1)
}
