//! A plain generator with hard edges, and a way to put its signals through `verify`.

use std::f64::consts::TAU;
use std::path::Path;

use autoalarm::channel::Channel;
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::common::{autoalarm, events, stderr};

pub const RATE_HZ: u32 = 8000;

/// Hertz, seconds and amplitude.
pub type Tone = (f64, f64, f64);

pub const UPPER: Tone = (2200.0, 0.25, 1.0);
pub const LOWER: Tone = (1300.0, 0.25, 1.0);

pub fn silence(seconds: f64) -> Tone {
    (0.0, seconds, 0.0)
}

/// Enough of a cycle to last just over 31 s.
pub fn cycles(cycle: &[Tone]) -> Vec<Tone> {
    let seconds: f64 = cycle.iter().map(|tone| tone.1).sum();
    cycle.repeat((31.0 / seconds).ceil() as usize)
}

pub fn dashes(count: usize, dash_seconds: f64, space_seconds: f64) -> Vec<Tone> {
    [(800.0, dash_seconds, 1.0), silence(space_seconds)].repeat(count)
}

/// The tones, with a second of silence at each end.
pub fn render(tones: &[Tone]) -> Vec<f32> {
    let rate = f64::from(RATE_HZ);
    let (mut samples, mut end_seconds, mut phase) = (Vec::new(), 0.0, 0.0f64);
    for (hz, seconds, amplitude) in [&[silence(1.0)], tones, &[silence(1.0)]].concat() {
        end_seconds += seconds;
        samples.resize_with((end_seconds * rate).round() as usize, || {
            phase += TAU * hz / rate;
            (amplitude * phase.sin()) as f32
        });
    }
    samples
}

/// The same as direct current, through a coupling capacitor that passes `corner_hz`, if that is not 0.
pub fn contacts(tones: &[Tone], corner_hz: f64) -> Vec<f32> {
    let rate = f64::from(RATE_HZ);
    let (mut samples, mut end_seconds, mut charge) = (Vec::new(), 0.0, 0.0);
    for (_, seconds, level) in [&[silence(1.0)], tones, &[silence(1.0)]].concat() {
        end_seconds += seconds;
        samples.resize_with((end_seconds * rate).round() as usize, || {
            charge += TAU * corner_hz / rate * (level - charge);
            (level - charge) as f32
        });
    }
    samples
}

pub fn at(seconds: f64) -> usize {
    (seconds * f64::from(RATE_HZ)) as usize
}

pub fn through(channel: Channel, samples: Vec<f32>) -> Vec<f32> {
    channel.apply(samples, RATE_HZ, 1.0).collect()
}

pub fn noisy(tones: &[Tone], snr_db: f64) -> Vec<f32> {
    through(
        Channel::new(tones.len() as u64).noise(snr_db),
        render(tones),
    )
}

pub fn wav(frames: &[f32], channels: u16) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    let spec = hound::WavSpec {
        channels,
        sample_rate: RATE_HZ,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::create(file.path(), spec).unwrap();
    frames
        .iter()
        .for_each(|sample| writer.write_sample(sample / 16.0).unwrap());
    writer.finalize().unwrap();
    file
}

/// What `verify --json` printed.
pub struct Table(pub Value);

impl Table {
    pub fn of(samples: &[f32]) -> Self {
        Self::of_file(wav(samples, 1).path(), &[])
    }

    /// Also checks that the exit status agrees with the verdict.
    pub fn of_file(path: &Path, options: &[&str]) -> Self {
        let output = autoalarm()
            .args(["verify", "--json"])
            .args(options)
            .arg(path)
            .output()
            .unwrap();
        let table = events(&output, "verified")
            .pop()
            .unwrap_or_else(|| panic!("{}", stderr(&output)));
        assert_eq!(
            output.status.code(),
            Some((table["verdict"] != "pass").into())
        );
        assert_eq!(table["conforms"], table["verdict"] == "pass");
        Self(table)
    }

    pub fn row(&self, quantity: &str) -> &Value {
        self.rows()
            .find(|row| row["quantity"] == quantity)
            .unwrap_or_else(|| panic!("no {quantity} in {}", self.0))
    }

    #[track_caller]
    pub fn assert_verdict(&self, verdict: &str) -> &Self {
        assert_eq!(self.0["verdict"], verdict, "{}", self.0);
        self
    }

    /// This quantity fails for this reason, and every other one passes.
    #[track_caller]
    pub fn assert_only_failure(&self, quantity: &str, reason: &str) {
        self.assert_verdict("fail");
        let faults: Vec<_> = self
            .rows()
            .filter_map(|row| row["reason"].as_str())
            .collect();
        assert!(
            matches!(faults[..], [only] if only.contains(reason)),
            "{faults:?}, not {reason}"
        );
        assert_eq!(self.row(quantity)["verdict"], "fail");
    }

    /// Both the worst case and the mean are this near to the truth.
    #[track_caller]
    pub fn assert_reads(&self, quantity: &str, truth: f64, tolerance: f64) -> &Self {
        let row = self.row(quantity);
        for field in ["worst", "mean"] {
            assert!(
                (row[field].as_f64().unwrap() - truth).abs() <= tolerance,
                "not {truth}: {row}"
            );
        }
        self
    }

    #[track_caller]
    pub fn assert_note(&self, words: &str) {
        assert!(
            self.0["notes"].to_string().contains(words),
            "{}",
            self.0["notes"]
        );
    }

    fn rows(&self) -> impl Iterator<Item = &Value> {
        self.0["rows"].as_array().unwrap().iter()
    }
}
