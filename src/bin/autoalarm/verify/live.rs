//! `autoalarm verify --live`: a line twice a second.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use autoalarm::audio::card::CardReader;
use autoalarm::audio::file::Reader;
use autoalarm::internal::{Trouble, clock};
use autoalarm::verify::{
    LiveReading, LiveVerifier, Measurement, Parameter, Verdict, VerifyOptions,
};

use super::json;
use crate::stop::Stop;
use crate::terminal;

const POLL: Duration = Duration::from_millis(20);

pub fn from_card(
    device: Option<&str>,
    options: impl FnOnce(usize) -> Result<VerifyOptions, Trouble>,
    as_json: bool,
    stop: &Stop,
) -> Result<ExitCode, Trouble> {
    let mut card = CardReader::open(device)?;
    let options = options(card.channel_count())?;
    let mut verifier = LiveVerifier::new(card.rate_hz(), card.channel_count(), &options)?;
    let (source, mut overruns) = (device.unwrap_or("default"), 0);
    while !stop.is_asked() {
        thread::sleep(POLL);
        let mut frames = Vec::new();
        card.read(&mut frames)?;
        if !show(verifier.process(&frames), source, as_json)? {
            break;
        }
        if std::mem::replace(&mut overruns, card.overruns()) < card.overruns() {
            terminal::warn(Trouble::new(
                "some audio was lost, so the next length may read short",
                "close other programs",
            ));
        }
    }
    Ok(ExitCode::SUCCESS)
}

pub fn from_recording(
    mut reader: Reader,
    source: &str,
    options: &VerifyOptions,
    as_json: bool,
) -> Result<ExitCode, Trouble> {
    let mut verifier = LiveVerifier::new(reader.rate_hz(), reader.channel_count(), options)?;
    while let Some(frames) = reader.read()?
        && show(verifier.process(frames), source, as_json)?
    {}
    reader.warnings().into_iter().for_each(terminal::warn);
    Ok(ExitCode::SUCCESS)
}

/// Returns whether anyone is still reading.
fn show(readings: Vec<LiveReading>, source: &str, as_json: bool) -> Result<bool, Trouble> {
    for reading in &readings {
        let line = if as_json {
            json::reading(source, reading)
        } else {
            line(reading)
        };
        match writeln!(io::stdout(), "{line}") {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(false),
            outcome => outcome.map_err(|error| terminal::cannot_print(&error))?,
        }
    }
    Ok(true)
}

fn line(reading: &LiveReading) -> String {
    let mut line = clock(reading.at_seconds, 1);
    if reading.measurements.is_empty() {
        line += "  no signal";
    }
    for measurement in &reading.measurements {
        // A tone's length and level need no label after its pitch.
        let label = match measurement.parameter {
            Parameter::UpperTone | Parameter::LowerTone | Parameter::Pitch => " |",
            Parameter::Gap => " | gap",
            Parameter::LevelDifference => " | balance",
            Parameter::DashLength => " | dash",
            Parameter::SpaceLength => " | space",
            _ => "",
        };
        let value = measurement.parameter.show(measurement.worst);
        line += &format!("{label} {value}{}", mark(measurement));
    }
    line
}

fn mark(measurement: &Measurement) -> &'static str {
    match (measurement.verdict, measurement.limit) {
        (Some(Verdict::Fail), Some(limit)) if measurement.worst > limit.max => " HIGH",
        (Some(Verdict::Fail), _) => " LOW",
        (Some(Verdict::Uncertain), _) => " ?",
        _ => "",
    }
}
