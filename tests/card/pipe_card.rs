//! A sound card that needs only ALSA's own library: its `file` device writes to a named pipe, which
//! is emptied at the pace of a card. It only plays, and it never runs dry.

use std::fs::{self, File};
use std::io::Read;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::common::{autoalarm, succeed};
use crate::process::{Running, pause};
use crate::virtual_card::{RATE_HZ, sounding};

/// Two channels of `f32`, which is what a device that takes anything is given.
const BYTES_PER_FRAME: usize = 8;
const BLOCKS_PER_SECOND: u32 = 100;

pub struct PipeCard {
    pub dir: TempDir,
    heard: Arc<Mutex<Heard>>,
}

#[derive(Default)]
struct Heard {
    left: Vec<i16>,
    first_sound: Option<Instant>,
}

impl PipeCard {
    pub fn start() -> Self {
        Self::at_speed(1)
    }

    /// A card that plays this many times faster than it should.
    pub fn at_speed(speed: u32) -> Self {
        let dir = TempDir::new().unwrap();
        let path = dir.path().join("pipe");
        succeed(Command::new("mkfifo").arg(&path));
        let device = format!("{{ type file format raw file {path:?} slave.pcm {{ type null }} }}");
        let configuration = format!("pcm.default {device}\npcm.unlisted {device}\n");
        fs::write(dir.path().join("alsa.conf"), configuration).unwrap();

        // Being a writer too, we never see the pipe end between one program and the next.
        let mut pipe = File::options().read(true).write(true).open(path).unwrap();
        let heard = Arc::<Mutex<Heard>>::default();
        let shared = Arc::clone(&heard);
        thread::spawn(move || {
            let mut block = [0; RATE_HZ / BLOCKS_PER_SECOND as usize * BYTES_PER_FRAME];
            let mut due = Instant::now();
            while pipe.read_exact(&mut block).is_ok() {
                shared.lock().unwrap().add(&block);
                due = due.max(Instant::now() - Duration::from_millis(50));
                due += Duration::from_secs(1) / BLOCKS_PER_SECOND / speed;
                thread::sleep(due.saturating_duration_since(Instant::now()));
            }
        });
        Self { dir, heard }
    }

    /// `words` are split at spaces.
    pub fn autoalarm(&self, words: &str) -> Command {
        let mut command = autoalarm();
        command
            .args(words.split_whitespace())
            .current_dir(&self.dir);
        command.env("ALSA_CONFIG_PATH", self.dir.path().join("alsa.conf"));
        command
    }

    pub fn run(&self, words: &str) -> Running {
        Running::start(&mut self.autoalarm(words))
    }

    /// The left channel, after time for the pipe to empty.
    pub fn heard(&self) -> Vec<i16> {
        let length = || self.heard.lock().unwrap().left.len();
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, length()) != before {
            pause(0.3);
        }
        self.heard.lock().unwrap().left.clone()
    }

    /// From the first sound to the last.
    pub fn sounded_seconds(&self) -> f64 {
        sounding(&self.heard()).map_or(0.0, |span| span.len() as f64 / RATE_HZ as f64)
    }

    pub fn first_sound(&self) -> Option<Instant> {
        self.heard.lock().unwrap().first_sound
    }
}

impl Heard {
    fn add(&mut self, block: &[u8]) {
        for frame in block.as_chunks::<BYTES_PER_FRAME>().0 {
            let left = f32::from_ne_bytes(*frame.first_chunk().unwrap());
            self.left.push((left * 32_768.0).round() as i16);
            if left != 0.0 {
                self.first_sound.get_or_insert_with(Instant::now);
            }
        }
    }
}
