//! Prints each alarm in a recording: `cargo run --example scan -- night.flac`.

use std::error::Error;

use autoalarm::audio::file::Reader;
use autoalarm::receive::{Event, Monitor, MonitorOptions, Report};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a recording")?;
    let mut reader = Reader::open(&path)?;
    let options = MonitorOptions::default();
    let mut monitor = Monitor::new(&path, reader.rate_hz(), reader.channel_count(), &options)?;

    while let Some(frames) = reader.read()? {
        print(monitor.process(frames));
    }
    print(monitor.finish());
    for warning in reader.warnings() {
        eprintln!("warning: {warning}");
    }
    Ok(())
}

fn print(reports: Vec<Report>) {
    for report in reports {
        if let Event::End(alarm) = report.event {
            println!(
                "{} from {:.1} to {:.1} s at {:+.1} dB on channels {:?}",
                alarm.kind, alarm.start_seconds, alarm.end_seconds, alarm.snr_db, report.channels
            );
        }
    }
}
