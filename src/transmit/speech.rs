//! The spoken message, from a recording or from espeak-ng, made fit for a transmitter.

use std::f32::consts::TAU;
use std::io::{self, Cursor, ErrorKind, Write};
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::sync::Arc;

use super::compressor::{compress, level_blocks, mean_power};
use super::hiss::{HIGHEST_HZ, lower_hiss, resample};
use crate::audio::file::{self, Reader};
use crate::dsp::statistics::{greatest, quantile};
use crate::dsp::{Resampler, WORKING_RATE_HZ};
use crate::traffic::message::is_spelling;
use crate::trouble::{Explain, Remedy, Trouble};

const SYNTHESIZER: &str = "espeak-ng";
/// 80.320(c) asks for slow and distinct speech. The synthesizer's usual pace is 175.
const WORDS_PER_MINUTE: u32 = 120;
/// A pause lasts about this share of a word.
const PAUSE_WORDS: f64 = 0.6;
/// How the signals are said, in spellings that an English voice gets right.
const PRONUNCIATIONS: [(&str, &str); 8] = [
    ("PAN", "pahn"),
    ("SECURITE", "say-cure-ee-tay"),
    ("SEELONCE", "see-lonss"),
    ("FEENEE", "fee-nee"),
    ("PRU-DONCE", "proo-donss"),
    ("QUEBEC", "kebeck"),
    ("MMSI", "M M S I"),
    ("UTC", "U T C"),
];

const RATE_HZ: u32 = WORKING_RATE_HZ;
/// Below this lie only hum, rumble and offset, which would waste the transmitter's power.
const LOWEST_HZ: f32 = 100.0;
const LONGEST_MINUTES: usize = 10;
const MOST_SAMPLES: usize = LONGEST_MINUTES * 60 * RATE_HZ as usize;
/// The level is judged in blocks of 20 ms.
const BLOCK: usize = RATE_HZ as usize / 50;
/// The loudest blocks, up to this share, are turned down so that a click cannot set the level.
const LIMITED_SHARE: f32 = 0.02;
/// A recording that never reaches -80 dBFS holds only dither.
const QUIETEST_PEAK: f32 = 1e-4;

/// Why there is no spoken message.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name says it")]
pub enum SpeechError {
    NoSynthesizer,
    Synthesizer(String),
    #[error(transparent)]
    File(#[from] file::Error),
    Silent(String),
    TooLong(String),
}

impl Explain for SpeechError {
    fn explain(&self) -> Trouble {
        match self {
            Self::NoSynthesizer => {
                let cause =
                    format!("there is no voice for the message: {SYNTHESIZER} is not installed");
                Trouble::new(cause, format!("install it (apt install {SYNTHESIZER})"))
                    .or(Remedy::RecordVoice)
            }
            Self::Synthesizer(cause) => {
                Trouble::new(format!("{SYNTHESIZER} failed: {cause}"), "mend it")
                    .or(Remedy::RecordVoice)
            }
            Self::File(error) => error.explain(),
            Self::Silent(name) => Trouble::new(
                format!("{name} is silent"),
                "check the microphone, and record the message again",
            ),
            Self::TooLong(name) => Trouble::new(
                format!("{name} is over {LONGEST_MINUTES} minutes long"),
                "cut it down to the message",
            ),
        }
    }
}

/// One of the synthesizer's voices, by its name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Voice(&'static str);

impl Voice {
    /// The plain voice loses its Z and V in a receiver's passband, and with them ZERO and SEVEN.
    pub(super) const USUAL: Self = Self("en+klatt");
    /// Three that sound different, and that speech recognition understood well through a receiver.
    pub(crate) const OPERATORS: [Self; 3] = [Self::USUAL, Self("en-us+m3"), Self("en-us+klatt")];
}

/// Spoken words, limited to the band of a radiotelephone channel and as loud as the tones.
#[derive(Clone, Debug, PartialEq)]
pub struct Speech(Arc<[f32]>);

impl Speech {
    /// Reads any recording of up to ten minutes, and gives any warnings about the file.
    pub fn read(path: impl AsRef<Path>) -> Result<(Self, Vec<String>), SpeechError> {
        let path = path.as_ref();
        let mut reader = Reader::open(path)?;
        let samples = read_mono(&mut reader, MOST_SAMPLES)?;
        let speech = prepare(samples, &path.display().to_string())?;
        Ok((speech, reader.warnings()))
    }

    pub(super) fn seconds(&self) -> f64 {
        self.0.len() as f64 / f64::from(RATE_HZ)
    }

    pub(super) fn compressed(&self) -> Self {
        Self(compress(&self.0).into())
    }

    pub(super) fn resampled(&self, rate_hz: u32) -> Vec<f32> {
        let mut samples = resample(&self.0, RATE_HZ, rate_hz);
        // The peaks between the old samples can be higher than any of them.
        let excess = (peak(&samples) / peak(&self.0).max(1.0)).max(1.0);
        samples.iter_mut().for_each(|sample| *sample /= excess);
        samples
    }
}

fn peak(samples: &[f32]) -> f32 {
    greatest(samples.iter().map(|sample| sample.abs()))
}

/// About how long the phrases take to say.
pub(super) fn estimate_seconds(phrases: &[String]) -> f64 {
    let text = utterance(phrases);
    let pauses = text.matches([',', '\n']).count() as f64;
    (text.split_whitespace().count() as f64 + PAUSE_WORDS * pauses) * 60.0
        / f64::from(WORDS_PER_MINUTE)
}

pub(super) fn speak(phrases: &[String], voice: Voice) -> Result<Speech, SpeechError> {
    let output = synthesize(&utterance(phrases), voice).map_err(|error| match error.kind() {
        ErrorKind::NotFound => SpeechError::NoSynthesizer,
        _ => SpeechError::Synthesizer(error.to_string()),
    })?;
    if !output.status.success() || output.stdout.is_empty() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        let cause = match complaint.lines().next() {
            Some(line) => line.to_owned(),
            None => format!("no audio, {}", output.status),
        };
        return Err(SpeechError::Synthesizer(cause));
    }
    let name = format!("the speech from {SYNTHESIZER}");
    let mut reader = Reader::from_stream(&name, Cursor::new(output.stdout))?;
    let (width, mut spoken) = (reader.channel_count(), Vec::new());
    while let Some(frames) = reader.read()? {
        spoken.extend(frames.iter().step_by(width));
    }
    let mut samples = lower_hiss(&spoken, reader.rate_hz());
    remove_rumble(&mut samples);
    prepare(samples, &name)
}

/// The text goes by standard input, where it cannot be taken for an option.
fn synthesize(text: &str, voice: Voice) -> io::Result<Output> {
    let mut child = Command::new(SYNTHESIZER)
        .args(["-v", voice.0, "-s", &WORDS_PER_MINUTE.to_string()])
        .args(["-b", "1", "--stdin", "--stdout"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let input = child.stdin.take();
    std::thread::scope(|scope| {
        // If it stops reading, its exit status says why.
        scope.spawn(|| input.map(|mut input| input.write_all(text.as_bytes())));
        child.wait_with_output()
    })
}

/// The phrases as sentences in lower case, since capitals may be read out letter by letter. What is
/// spelled has a pause after each letter or figure, or they would run together.
fn utterance(phrases: &[String]) -> String {
    // The synthesizer reads [[...]] as phonemes even with markup off, and control codes as commands.
    let is_markup = |c: char| matches!(c, '[' | ']' | '<' | '>') || c.is_control();
    let mut text = String::new();
    for phrase in phrases {
        let phrase = phrase.replace(is_markup, " ");
        let mut words = phrase.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let bare = word.trim_end_matches(',');
            text += &match PRONUNCIATIONS.iter().find(|&&(written, _)| written == bare) {
                Some((_, spoken)) => word.replace(bare, spoken),
                None => word.to_lowercase(),
            };
            text += match words.peek().map(|next| next.trim_end_matches(',')) {
                Some(next) if is_spelling(word) && is_spelling(next) => ", ",
                Some(_) => " ",
                None => ".\n",
            };
        }
    }
    text
}

/// Brings the loud syllables to full scale.
fn prepare(mut samples: Vec<f32>, name: &str) -> Result<Speech, SpeechError> {
    if samples.len() > MOST_SAMPLES {
        return Err(SpeechError::TooLong(name.into()));
    }
    let peaks = Vec::from_iter(samples.chunks(BLOCK).map(peak));
    let audible = peaks.iter().copied().filter(|&peak| peak > QUIETEST_PEAK);
    let loud = quantile(audible, 1.0 - LIMITED_SHARE);
    if loud == 0.0 {
        return Err(SpeechError::Silent(name.into()));
    }
    level_blocks(&mut samples, BLOCK, &peaks, loud);
    Ok(Speech(samples.into()))
}

/// The mix of the channels, or the first alone if that is stronger, as it is when they cancel.
/// It is at the working rate, and stops soon after it has passed `most_samples`.
pub(crate) fn read_mono(reader: &mut Reader, most_samples: usize) -> Result<Vec<f32>, file::Error> {
    let (width, rate_hz) = (reader.channel_count(), reader.rate_hz());
    let picks: [fn(&[f32]) -> f32; 2] = [|frame| frame.iter().sum(), |frame| frame[0]];
    let mut versions = [(); 2].map(|()| (Resampler::new(rate_hz, RATE_HZ, HIGHEST_HZ), Vec::new()));
    while versions[0].1.len() <= most_samples
        && let Some(frames) = reader.read()?
    {
        for (pick, (resampler, samples)) in picks.iter().zip(&mut versions) {
            let picked = frames.chunks_exact(width).map(pick);
            resampler.process(
                &Vec::from_iter(picked.map(|it| it.clamp(-1e9, 1e9))),
                samples,
            );
        }
    }
    let [mix, first] = versions.map(|(mut resampler, mut samples)| {
        resampler.flush(&mut samples);
        remove_rumble(&mut samples);
        samples
    });
    let cancels = mean_power(&first) > mean_power(&mix);
    Ok(if cancels { first } else { mix })
}

fn remove_rumble(samples: &mut [f32]) {
    let mut rumble = samples.first().copied().unwrap_or(0.0);
    for sample in samples {
        rumble += TAU * LOWEST_HZ / RATE_HZ as f32 * (*sample - rumble);
        *sample -= rumble;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_never_reaches_the_synthesizer() {
        let phrases = [
            "PAN PAN, PAN PAN".into(),
            "[[h@loU]] <break/> \u{1}400S Japan".into(),
        ];
        assert_eq!(
            utterance(&phrases),
            "pahn pahn, pahn pahn.\nh@lou break/ 400s japan.\n"
        );
    }

    #[test]
    fn spelled_letters_and_figures_are_said_apart() {
        let phrase = "SIGN QUEBEC ONE TWO, ALFA SIX DEGREES".into();
        assert_eq!(
            utterance(&[phrase]),
            "sign kebeck, one, two, alfa, six degrees.\n"
        );
    }

    #[test]
    fn resampled_speech_keeps_its_length_and_stays_within_full_scale() {
        let square = (0..RATE_HZ).map(|n| if n / 8 % 2 == 0 { 1.0 } else { -1.0 });
        let samples = Speech(square.collect()).resampled(48_000);
        assert_eq!((samples.len(), peak(&samples)), (48_000, 1.0));
    }

    #[test]
    fn a_click_does_not_keep_quiet_speech_quiet() {
        let mut samples = Vec::from_iter((0..5 * RATE_HZ).map(|n| 0.01 * (0.3 * n as f32).sin()));
        samples[1000] = 0.9;
        let Speech(samples) = prepare(samples, "a click").unwrap();
        assert!(peak(&samples) < 1.0001);
        assert!(peak(&samples[2000..]) > 0.99);
    }
}
