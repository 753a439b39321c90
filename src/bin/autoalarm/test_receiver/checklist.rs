//! The series as WAV files, with a checklist to fill in.

use std::fs;
use std::path::Path;

use anyhow::{anyhow, ensure};
use autoalarm::audio::wav::{SampleType, Wav};
use autoalarm::transmit::{Content, Programme};
use autoalarm::verify::ReceiverTest;

use crate::{columns, terminal};

const RATE_HZ: u32 = 48_000;
const HEADINGS: [&str; 6] = ["file", "signal", "expected", "source", "rang at", "pass?"];

pub fn write(
    folder: &Path,
    content: Content,
    series: &[(usize, ReceiverTest)],
    programme: impl Fn(&ReceiverTest) -> Programme,
    amplitude: f32,
) -> anyhow::Result<()> {
    let cannot_write = |error| {
        let hint = "give -o a folder where you may write, and that has room";
        anyhow!(
            "cannot write in {}: {error}\nhint: {hint}",
            folder.display()
        )
    };
    let path = folder.join(format!("{content}-checklist.txt"));
    let text = checklist(content, series);
    ensure!(
        !fs::read(&path).is_ok_and(|old| old != text.as_bytes()),
        "{} is already there, and may have been filled in\nhint: move it away, or give -o another folder",
        path.display()
    );
    fs::create_dir_all(folder).map_err(cannot_write)?;
    for (number, test) in series {
        let programme = programme(test);
        let samples = programme.samples(RATE_HZ).map(|sample| sample * amplitude);
        let (wav, name) = (
            Wav::mono(RATE_HZ, SampleType::S16),
            file_name(content, *number),
        );
        wav.save(folder.join(name), samples).map_err(cannot_write)?;
    }
    fs::write(&path, text).map_err(cannot_write)?;
    let path = terminal::printable(&path.to_string_lossy());
    terminal::note(&format!("wrote {} signals and {path}", series.len()));
    Ok(())
}

fn file_name(content: Content, number: usize) -> String {
    format!("{content}-{number:02}.wav")
}

fn checklist(content: Content, series: &[(usize, ReceiverTest)]) -> String {
    let cells = |(number, test): &(usize, ReceiverTest)| {
        [
            file_name(content, *number),
            test.name.clone(),
            test.expected.clone(),
            test.source.into(),
            "______ s".into(),
            test.must_ring.map_or("", |_| "[ ]").into(),
        ]
    };
    let table = columns::aligned(HEADINGS, series.iter().map(cells), &[]).join("\n");
    let lead_seconds = ReceiverTest::LEAD_SECONDS;
    format!(
        "Tests for a receiver of the {content} alarm

These are real distress signals. Keep them off the air.

Play one file at a time, with any equalizer or cross-fade off. Each signal begins {lead_seconds} s into its
file: time the bell from there. Then reset the receiver, and wait 30 s before the next file.
A test has no box to tick if it has no limit, or only one that is recalled. SNR is in 3 kHz.

{table}
"
    )
}
