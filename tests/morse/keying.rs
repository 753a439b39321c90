//! A second keyer, which shares no code or table with the crate's and can key badly.

use std::f64::consts::TAU;

use autoalarm::traffic::morse::ReceivedMorse;
use autoalarm::traffic::{MessageReader, Mode, Received};
use fastrand::Rng;

pub const RATE_HZ: u32 = 8000;
/// The code as a binary tree in heap order: from place `n`, a dot leads to `2n` and a dash to `2n + 1`.
const TREE: &str = "  ETIANMSURWDKGOHVF L PJBXCYZQ  54 3   2       16       7   8 90";

/// How someone keys.
#[derive(Clone, Copy, Debug)]
pub struct Operator {
    pub wpm: f64,
    pub pitch_hz: f64,
    pub jitter: Jitter,
    pub dash_dots: f64,
    /// Dots added to each mark and taken from each space.
    pub weight: f64,
    /// How much the spaces between letters and words are stretched.
    pub stretch: f64,
    /// The space between words, before it is stretched.
    pub word_dots: f64,
    /// A further error in the spaces between letters and words, as the deviation of its share.
    pub outer_deviation: f64,
    pub drift_hz_per_second: f64,
}

/// The error in each length, as a share of that length.
#[derive(Clone, Copy, Debug)]
pub enum Jitter {
    Within(f64),
    Deviation(f64),
}

impl Operator {
    pub fn machine(wpm: f64, pitch_hz: f64) -> Self {
        Self {
            wpm,
            pitch_hz,
            jitter: Jitter::Within(0.0),
            dash_dots: 3.0,
            weight: 0.0,
            stretch: 1.0,
            word_dots: 7.0,
            outer_deviation: 0.0,
            drift_hz_per_second: 0.0,
        }
    }

    /// Hard keying of amplitude 1, with each mark in a phase of its own.
    pub fn key(&self, text: &str, random: &mut Rng) -> Vec<f32> {
        let mut samples = Vec::new();
        for (mark, space) in self.lengths(text) {
            let phase = TAU * random.f64();
            let tone = |n: usize| {
                let seconds = n as f64 / f64::from(RATE_HZ);
                (TAU * seconds * (self.pitch_hz + self.drift_hz_per_second * seconds / 2.0) + phase)
                    .sin() as f32
            };
            let start = samples.len();
            let wavers = self.outer_deviation > 0.0 && space > 1.0;
            let error = wavers.then(|| self.outer_deviation * gaussian(random));
            let space = space * (1.0 + error.unwrap_or(0.0));
            samples
                .extend((start..start + self.sample_count(mark + self.weight, random)).map(tone));
            samples.resize(
                samples.len() + self.sample_count(space - self.weight, random),
                0.0,
            );
        }
        samples
    }

    fn lengths(&self, text: &str) -> Vec<(f64, f64)> {
        let mut lengths: Vec<(f64, f64)> = Vec::new();
        for letter in text.chars() {
            let place = TREE.find(letter).expect("a letter, a figure or a space");
            let marks = (0..place.max(1).ilog2()).rev().map(|bit| {
                if place >> bit & 1 == 1 {
                    self.dash_dots
                } else {
                    1.0
                }
            });
            lengths.extend(marks.map(|mark| (mark, 1.0)));
            lengths.last_mut().unwrap().1 =
                self.stretch * if letter == ' ' { self.word_dots } else { 3.0 };
        }
        lengths
    }

    fn sample_count(&self, dots: f64, random: &mut Rng) -> usize {
        let error = match self.jitter {
            Jitter::Within(limit) => limit * (2.0 * random.f64() - 1.0),
            Jitter::Deviation(deviation) => deviation * gaussian(random),
        };
        (dots * (1.0 + error) * 1.2 / self.wpm * f64::from(RATE_HZ)).round() as usize
    }
}

fn gaussian(random: &mut Rng) -> f64 {
    (0..12).map(|_| random.f64()).sum::<f64>() - 6.0
}

/// Groups of five letters and figures, which give the reader no language to lean on.
pub fn groups(count: usize, random: &mut Rng) -> String {
    let signs: Vec<char> = TREE.chars().filter(|&sign| sign != ' ').collect();
    let group = |_| {
        (0..5)
            .map(|_| signs[random.usize(..signs.len())])
            .collect::<String>()
    };
    (0..count).map(group).collect::<Vec<_>>().join(" ")
}

pub fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * f64::from(RATE_HZ)) as usize]
}

pub fn read(samples: impl IntoIterator<Item = f32>) -> Vec<ReceivedMorse> {
    let (mut samples, mut reader, mut heard) =
        (samples.into_iter().peekable(), reader(), Vec::new());
    while samples.peek().is_some() {
        heard.extend(reader.process(&samples.by_ref().take(1 << 16).collect::<Vec<_>>()));
    }
    heard.extend(reader.finish());
    morse(heard)
}

pub fn reader() -> MessageReader {
    MessageReader::new(RATE_HZ, &[Mode::Morse]).unwrap()
}

pub fn morse(received: Vec<Received>) -> Vec<ReceivedMorse> {
    let morse = |received| match received {
        Received::Morse(morse) => morse,
        other => panic!("{other:?} is not Morse"),
    };
    received.into_iter().map(morse).collect()
}

pub fn texts(heard: &[ReceivedMorse]) -> Vec<&str> {
    heard.iter().map(|heard| heard.text.as_str()).collect()
}

/// How many characters, spaces included, must be changed, added or dropped.
pub fn edit_distance(sent: &str, read: &str) -> usize {
    let mut row: Vec<usize> = (0..=read.chars().count()).collect();
    for sent in sent.chars() {
        let above = row.clone();
        row[0] += 1;
        for (at, read) in read.chars().enumerate() {
            row[at + 1] = (above[at] + usize::from(sent != read))
                .min(above[at + 1] + 1)
                .min(row[at] + 1);
        }
    }
    row[row.len() - 1]
}
