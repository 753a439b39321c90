//! Saves each exercise as a WAV file, an MP3 and an answer key.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{self, Path, PathBuf};
use std::process::Command;

use autoalarm::audio::wav::{SampleType, Wav};
use autoalarm::exercise::{Exercise, RATE_HZ};
use autoalarm::internal::Trouble;

use crate::terminal;

/// 3 dB below full scale, since an MP3's peaks are higher than its source's.
const AMPLITUDE: f32 = 0.7;
/// Some players lack the rates under 16 kHz.
const MP3_OPTIONS: &str = "-codec:a libmp3lame -ar 16000 -b:a 40k -f mp3";

pub struct ExerciseFolder {
    path: PathBuf,
    /// Until ffmpeg has failed once.
    makes_mp3: bool,
}

impl ExerciseFolder {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            makes_mp3: true,
        }
    }

    /// Replaces any older exercise of this number, and returns a line that names the files.
    pub fn save(&mut self, number: usize, exercise: &Exercise) -> Result<String, Trouble> {
        let (wav, answers) = (self.wav(number), self.path.join("answers"));
        let mp3 = wav.with_extension("mp3");
        let key = answers.join(format!("exercise-{number:02}.txt"));
        let samples = exercise.samples.iter().map(|sample| AMPLITUDE * sample);
        fs::create_dir_all(&answers).map_err(cannot_write(&answers))?;
        Wav::mono(RATE_HZ, SampleType::S16)
            .save(&wav, samples)
            .map_err(cannot_write(&wav))?;
        // An older one would not match the new key.
        remove(&mp3).map_err(cannot_write(&mp3))?;
        fs::write(&key, &exercise.answer_key).map_err(cannot_write(&key))?;
        if self.makes_mp3
            && let Err(warning) = encode(&wav, &mp3)
        {
            remove(&mp3).map_err(cannot_write(&mp3))?;
            terminal::warn(warning.about("there will be WAV files, but no MP3"));
            self.makes_mp3 = false;
        }
        let paths = [Some(wav), self.makes_mp3.then_some(mp3), Some(key)];
        let names = paths.iter().flatten().map(|path| path.to_string_lossy());
        Ok(Vec::from_iter(names).join("  "))
    }

    pub fn warn_of_leftovers(&self, count: usize) {
        let next = self.wav(count + 1);
        if next.exists() {
            terminal::warn(Trouble::new(
                format!(
                    "{} and any after it are from an earlier run",
                    next.display()
                ),
                "remove them, or use a new folder",
            ));
        }
    }

    fn wav(&self, number: usize) -> PathBuf {
        self.path.join(format!("exercise-{number:02}.wav"))
    }
}

fn remove(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}

fn encode(wav: &Path, mp3: &Path) -> Result<(), Trouble> {
    let run = || {
        Command::new("ffmpeg")
            .args(["-loglevel", "error", "-f", "wav", "-i", "pipe:0"])
            .args(MP3_OPTIONS.split(' '))
            // A relative path might be taken for an option, or for a protocol such as `http:`.
            .arg(path::absolute(mp3)?)
            .stdin(File::open(wav)?)
            .output()
    };
    let cause = match run() {
        Ok(output) if output.status.success() => return Ok(()),
        Ok(output) => match String::from_utf8_lossy(&output.stderr).lines().last() {
            Some(complaint) => complaint.to_owned(),
            None => output.status.to_string(),
        },
        Err(error) if error.kind() == ErrorKind::NotFound => {
            return Err(Trouble::new(
                "ffmpeg is not installed",
                "install it (apt install ffmpeg)",
            ));
        }
        Err(error) => error.to_string(),
    };
    Err(Trouble::new(
        format!("ffmpeg failed: {cause}"),
        "check that it has libmp3lame, and that the disk has room",
    ))
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> Trouble {
    move |error| {
        Trouble::new(
            format!("cannot write {}: {error}", path.display()),
            "name a folder that has room, and that you may write in",
        )
    }
}
