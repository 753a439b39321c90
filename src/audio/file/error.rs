//! What stops an input from being read.

use std::io;

use super::pcm::Encoding;
use crate::audio::format::{CHANNEL_COUNTS, Format};
use crate::dsp::{IQ_RATES_HZ, RATES_HZ};
use crate::text::{STDIN, spoken_name};
use crate::trouble::{Explain, Remedy, Trouble};

/// An input cannot be read, or not to its end. The text names it, the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[error("{}", self.explain())]
pub struct Error {
    name: String,
    problem: Problem,
}

/// Each text continues a sentence that starts with the input's name.
#[derive(Debug, thiserror::Error)]
pub(super) enum Problem {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("is a terminal")]
    Terminal,
    #[error("is empty")]
    Empty,
    #[error("is not in any audio format that autoalarm knows")]
    Unknown,
    #[error("is {0}, not audio")]
    NotAudio(&'static str),
    #[error("is {0}, which autoalarm cannot read")]
    Unsupported(String),
    #[error("is {0}, which needs ffmpeg")]
    NeedsFfmpeg(String),
    #[error("needs ffmpeg, which failed: {0}")]
    Ffmpeg(String),
    #[error("goes on past the length in its header, and the rest may not have been read")]
    PastStatedLength,
    #[error("is damaged: none of its audio can be decoded")]
    NoAudio,
    #[error("is MP4 with its index at the end, which cannot be read from a pipe")]
    NeedsSeeking,
    #[error("is damaged: {0}")]
    Damaged(String),
    #[error("has a sample rate of {0} Hz, outside {min} to {max} Hz", min = RATES_HZ.start(), max = RATES_HZ.end())]
    Rate(u32),
    #[error("is stated to be at {0} Hz, and audio is read only up to {max} Hz", max = RATES_HZ.end())]
    RawRate(u32),
    #[error("has a sample rate of {0} Hz, and even IQ is read only up to {max} Hz", max = IQ_RATES_HZ.end())]
    IqRate(u32),
    #[error("is IQ with no header, and its name does not give its sample rate")]
    NoIqRate,
    #[error("looks like IQ{0}, which is read only once it is described")]
    UndescribedIq(String, Option<Encoding>),
    #[error("is SigMF that cannot be used: {0}")]
    Sigmf(String),
    #[error("has {0} channels, outside {min} to {max}", min = CHANNEL_COUNTS.start(), max = CHANNEL_COUNTS.end())]
    ChannelCount(usize),
    #[error("changes part of the way through from {0} to {1}")]
    FormatChanged(Format, Format),
    #[error("has another file joined to it at {0:.1} s, which {1}")]
    InLaterPart(f64, Box<Problem>),
    #[error("has {0} audio tracks, of which only one was read")]
    UnreadTracks(usize),
}

impl Problem {
    pub(super) fn damaged(how: impl Into<String>) -> Self {
        Self::Damaged(how.into())
    }

    pub(super) fn unreadable_after(seconds: f64) -> Self {
        Self::Damaged(format!("nothing after {seconds:.1} s can be read"))
    }

    pub(super) fn unsupported(format: impl Into<String>) -> Self {
        Self::Unsupported(format.into())
    }
}

/// The format, if it is within the limits.
pub(super) fn checked_format(rate_hz: u32, channel_count: usize) -> Result<Format, Problem> {
    let may_be_iq = channel_count == 2 && rate_hz >= *IQ_RATES_HZ.start();
    if !CHANNEL_COUNTS.contains(&channel_count) {
        Err(Problem::ChannelCount(channel_count))
    } else if may_be_iq && !IQ_RATES_HZ.contains(&rate_hz) {
        Err(Problem::IqRate(rate_hz))
    } else if !may_be_iq && !RATES_HZ.contains(&rate_hz) {
        Err(Problem::Rate(rate_hz))
    } else {
        Ok(Format::new(rate_hz, channel_count))
    }
}

impl Error {
    pub(super) fn new(name: &str, problem: Problem) -> Self {
        Self {
            name: name.to_owned(),
            problem,
        }
    }

    /// Whether the content is known to be something else, such as a picture.
    pub(crate) fn is_other_than_audio(&self) -> bool {
        matches!(self.problem, Problem::NotAudio(_))
    }

    /// Whether nothing in the content says what it is.
    pub(crate) fn is_unrecognized(&self) -> bool {
        matches!(self.problem, Problem::Unknown | Problem::Empty)
    }

    #[rustfmt::skip]
    fn remedies(&self, problem: &Problem) -> Vec<Remedy> {
        let path = shlex::try_quote(&self.name).unwrap_or("FILE".into());
        let convert = |lead: &str, options: &str| {
            Remedy::Convert(format!("{lead}ffmpeg -i {path} {options}-f wav"), "")
        };
        vec![match *problem {
            Problem::Io(_) => "check the path, and that you may read it".into(),
            Problem::Terminal => "name a recording, or pipe audio in".into(),
            Problem::Empty if self.name == STDIN => "check that the command before the pipe ran".into(),
            Problem::Empty => "check the program that recorded it".into(),
            Problem::Unknown => return vec![Remedy::StateRawFormat, convert("try ", "")],
            Problem::NotAudio(_) => "name a recording, such as a WAV, FLAC or MP3 file".into(),
            Problem::NeedsFfmpeg(_) => "install ffmpeg, and run this again".into(),
            Problem::Ffmpeg(_) => "check that the file is whole, and that ffplay plays it".into(),
            Problem::PastStatedLength => "mend its header with an audio editor, or for WAV with sox --ignore-length".into(),
            Problem::InLaterPart(_, ref problem) => return self.remedies(problem),
            Problem::NeedsSeeking => "name the file instead of piping it".into(),
            Problem::Rate(rate_hz) if rate_hz < *RATES_HZ.start() => "record at 8000 Hz or more".into(),
            Problem::Rate(_) => convert("", "-ar 48000 "),
            Problem::RawRate(_) => Remedy::StateIq,
            Problem::IqRate(_) => "record a narrower band".into(),
            Problem::NoIqRate => return vec![Remedy::StateSampleRate, "put that in its name, as in _2048ksps".into()],
            Problem::UndescribedIq(_, encoding) => {
                let format = encoding.map_or("FORMAT".into(), Encoding::name);
                let raw = Remedy::TryRaw(Some(format), None, true);
                format!("{raw}; {}, and {}", Remedy::StateSampleRate, Remedy::StateCentre).into()
            }
            Problem::Sigmf(_) => return vec!["mend that".into(), Remedy::StateRawFormat],
            Problem::ChannelCount(1..) => Remedy::Convert(format!("sox {path} -t wav"), " remix 1"),
            Problem::Damaged(_) | Problem::NoAudio | Problem::ChannelCount(0) => {
                convert("another program may save some of it: ", "")
            }
            Problem::Unsupported(_) | Problem::FormatChanged(..) => convert("", ""),
            Problem::UnreadTracks(count) => convert(&format!("for each N from 0 to {}: ", count - 1), "-map 0:a:N "),
        }]
    }
}

impl Explain for Error {
    fn explain(&self) -> Trouble {
        Trouble {
            cause: format!("{} {}", spoken_name(&self.name), self.problem),
            remedies: self.remedies(&self.problem),
        }
    }
}
