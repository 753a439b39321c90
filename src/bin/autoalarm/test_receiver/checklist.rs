//! The series as WAV files, with a checklist to fill in.

use std::fs;
use std::path::Path;

use autoalarm::audio::wav::{SampleType, Wav};
use autoalarm::internal::Trouble;
use autoalarm::verify::ReceiverTest;

use super::series::{NO_VERDICT, TestSeries};
use crate::terminal::require;
use crate::{columns, terminal};

const RATE_HZ: u32 = 48_000;
const HEADINGS: [&str; 6] = ["file", "signal", "expected", "source", "rang at", "pass?"];

pub fn write(folder: &Path, series: &TestSeries, amplitude: f32) -> Result<(), Trouble> {
    let hint = "give -o a folder where you may write, and that has room";
    let cannot_write =
        |it| Trouble::new(format!("cannot write in {}: {it}", folder.display()), hint);
    let path = folder.join(format!("{}-checklist.txt", series.content));
    let text = checklist(series);
    require(
        !fs::read(&path).is_ok_and(|old| old != text.as_bytes()),
        format!(
            "{} is already there, and may have been filled in",
            path.display()
        ),
        "move it away, or give -o another folder",
    )?;
    fs::create_dir_all(folder).map_err(cannot_write)?;
    for (number, test) in &series.tests {
        let (programme, wav) = (series.programme(test), Wav::mono(RATE_HZ, SampleType::S16));
        let samples = programme.samples(RATE_HZ).map(|sample| sample * amplitude);
        let file = folder.join(file_name(series, *number));
        wav.save(file, samples).map_err(cannot_write)?;
    }
    fs::write(&path, text).map_err(cannot_write)?;
    let path = terminal::printable(&path.to_string_lossy());
    terminal::note(&format!("wrote {} signals and {path}", series.tests.len()));
    Ok(())
}

fn file_name(series: &TestSeries, number: usize) -> String {
    format!("{}-{number:02}.wav", series.content)
}

fn checklist(series: &TestSeries) -> String {
    let cells = |(number, test): &(usize, ReceiverTest)| {
        [
            file_name(series, *number),
            test.name.clone(),
            test.expected.clone(),
            test.source.into(),
            "______ s".into(),
            test.must_ring.map_or("", |_| "[ ]").into(),
        ]
    };
    let table = columns::aligned(HEADINGS, series.tests.iter().map(cells), &[]);
    let (content, lead_seconds) = (series.content, ReceiverTest::LEAD_SECONDS);
    format!(
        "Tests for a receiver of the {content} alarm

These are real distress signals. Keep them off the air.

Play one file at a time, with any equalizer or cross-fade off. Each signal begins {lead_seconds} s into its
file: time the bell from there. Then reset the receiver, and wait 30 s before the next file.
SNR is in 3 kHz. Some tests have no box to tick:
{NO_VERDICT}.

{table}
"
    )
}
