//! A verification as one line of JSON.

use autoalarm::internal::escape_controls;
use autoalarm::verify::{AutoAlarm, LiveReading, Measurement, Verdict, Verification};
use serde::Serialize;
use serde_json::{Value, json};

use super::table::NOTHING;

#[derive(Serialize)]
struct VerifiedJson<'a> {
    event: &'a str,
    source: &'a str,
    conforms: bool,
    signal: Option<&'a str>,
    #[serde(flatten)]
    found: Option<Value>,
    verdict: &'a str,
    rows: Vec<MeasurementJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    auto_alarm: Option<Value>,
    notes: Vec<String>,
}

#[derive(Serialize)]
struct MeasurementJson<'a> {
    quantity: &'a str,
    unit: &'a str,
    worst: f64,
    mean: f64,
    uncertainty: f64,
    limit: Option<Value>,
    verdict: Option<&'a str>,
    reason: Option<&'a str>,
}

pub fn verified(source: &str, found: Option<&Verification>) -> serde_json::Result<String> {
    let verdict = found.and_then(|it| it.verdict);
    let line = serde_json::to_string(&VerifiedJson {
        event: "verified",
        source,
        conforms: verdict == Some(Verdict::Pass),
        signal: found.and_then(|it| Some(it.waveform.alarm()?.name())),
        found: found.map(|it| {
            json!({
                "waveform": it.waveform.name(), "channel": it.channel,
                "start": it.start_seconds, "end": it.end_seconds, "snr_db": it.snr_db,
            })
        }),
        verdict: verdict.map_or("no-alarm", Verdict::name),
        rows: Vec::from_iter(found.iter().flat_map(|it| &it.measurements).map(row)),
        auto_alarm: found.and_then(|it| it.auto_alarm).map(|rings| match rings {
            AutoAlarm::Yes { at_seconds, .. } => json!({"rings": "yes", "at": at_seconds}),
            AutoAlarm::Maybe => json!({"rings": "maybe"}),
            AutoAlarm::No => json!({"rings": "no"}),
        }),
        notes: found.map_or(vec![NOTHING.to_owned()], |it| it.notes.clone()),
    })?;
    Ok(escape_controls(&line))
}

pub fn reading(source: &str, reading: &LiveReading) -> String {
    let line = json!({
        "event": "reading", "source": source, "at": reading.at_seconds, "channel": reading.channel,
        "rows": Vec::from_iter(reading.measurements.iter().map(row)),
    });
    escape_controls(&line.to_string())
}

fn row(measurement: &Measurement) -> MeasurementJson<'_> {
    MeasurementJson {
        quantity: measurement.parameter.name(),
        unit: measurement.parameter.unit(),
        worst: measurement.worst,
        mean: measurement.mean,
        uncertainty: measurement.uncertainty,
        limit: (measurement.limit).map(|it| json!({"min": it.min, "max": it.max, "rule": it.rule})),
        verdict: measurement.verdict.map(Verdict::name),
        reason: measurement.reason.as_deref(),
    }
}
