//! A private sound card, from `scripts/virtual-card`, and a recorder on it.

use std::fs;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use crate::common::{stdout, succeed};
use crate::process::{Running, eventually, kill};

pub const RATE_HZ: usize = 48_000;
const BYTES_PER_FRAME: usize = 4;

pub struct VirtualCard {
    script: Child,
    environment: Vec<(String, String)>,
    /// Removed with the card, so tests keep their files here too.
    pub dir: PathBuf,
}

impl VirtualCard {
    pub fn start() -> Self {
        let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/virtual-card"))
            .args([
                "sh",
                "-c",
                "env | grep -E '^(ALSA|PULSE|CARD)_'; echo; exec cat",
            ])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let environment: Vec<_> = BufReader::new(script.stdout.take().unwrap())
            .lines()
            .map_while(|line| {
                let line = line.ok()?;
                let (name, value) = line.split_once('=')?;
                Some((name.to_owned(), value.to_owned()))
            })
            .collect();
        let dir = environment.iter().find(|(name, _)| name == "CARD_DIR");
        Self {
            script,
            dir: dir
                .expect("the virtual card did not start")
                .1
                .clone()
                .into(),
            environment,
        }
    }

    /// A program on this card. `words` are split at spaces.
    pub fn command(&self, program: &str, words: &str) -> Command {
        let mut command = Command::new(program);
        command
            .envs(self.environment.clone())
            .current_dir(&self.dir);
        command.args(words.split_whitespace());
        command
    }

    pub fn autoalarm(&self, words: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_autoalarm"), words)
    }

    pub fn run(&self, words: &str) -> Running {
        Running::start(&mut self.autoalarm(words))
    }

    /// Adds to the card's ALSA configuration.
    pub fn configure(&self, text: &str) {
        let path = self.dir.join("alsa.conf");
        fs::write(&path, fs::read_to_string(&path).unwrap() + text + "\n").unwrap();
    }

    pub fn signal_server(&self, signal: &str) {
        kill(
            signal,
            fs::read_to_string(self.dir.join("pid")).unwrap().trim(),
        );
    }

    /// Brings the card back after its server was killed.
    pub fn replug(&self) {
        fs::write(self.dir.join("replug"), "").unwrap();
    }

    /// Runs the sound server's own control program, and returns what it prints.
    pub fn pactl(&self, words: &str) -> String {
        let output = succeed(&mut self.command("pactl", words));
        stdout(&output).trim().to_owned()
    }

    /// Gives the server a second card, `radio`, and returns the words for `pactl` that remove it.
    pub fn plug_in_radio(&self) -> String {
        let words = "load-module module-null-sink sink_name=radio rate=48000 norewinds=1";
        format!("unload-module {}", self.pactl(words))
    }

    pub fn record(&self) -> Recorder {
        // A long buffer loses nothing on a busy machine; a short period keeps the recording current.
        let words = format!("-q -t raw -f S16_LE -c 2 -r {RATE_HZ} -B 4000000 -F 20000");
        let recorder = Recorder(Running::start(&mut self.command("arecord", &words)));
        recorder.let_run(0.2);
        recorder
    }
}

impl Drop for VirtualCard {
    fn drop(&mut self) {
        // Waiting closes the script's input, which ends it.
        let _ = self.script.wait();
    }
}

/// ALSA's own `arecord`, as the witness of what was played.
pub struct Recorder(Running);

impl Recorder {
    /// How much has been recorded.
    pub fn seconds(&self) -> f64 {
        (self.0.stdout_len() / BYTES_PER_FRAME) as f64 / RATE_HZ as f64
    }

    pub fn let_run(&self, seconds: f64) {
        let goal = self.seconds() + seconds;
        eventually("the recorder", || (self.seconds() >= goal).then_some(()));
    }

    /// The left and right channels so far.
    pub fn channels(&self) -> [Vec<i16>; 2] {
        let bytes = self.0.stdout();
        let frames = bytes.as_chunks::<BYTES_PER_FRAME>().0;
        [0, 2].map(|at| {
            let sample = |frame: &[u8; 4]| i16::from_le_bytes([frame[at], frame[at + 1]]);
            frames.iter().map(sample).collect()
        })
    }

    /// When the left channel has sounded so far, in seconds of the recording.
    pub fn sound(&self) -> Option<Range<f64>> {
        let span = sounding(&self.channels()[0])?;
        Some(span.start as f64 / RATE_HZ as f64..span.end as f64 / RATE_HZ as f64)
    }

    /// The same, after time for the last of it to arrive.
    pub fn all_sound(&self) -> Option<Range<f64>> {
        self.let_run(0.5);
        self.sound()
    }
}

/// From the first sample that is not silence to the last.
pub fn sounding(samples: &[i16]) -> Option<Range<usize>> {
    let loud = |sample: &i16| sample.unsigned_abs() > 300;
    Some(samples.iter().position(loud)?..samples.iter().rposition(loud)? + 1)
}
