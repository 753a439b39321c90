//! What stops an input from being read, and what only mars it.

use std::borrow::Cow;
use std::ops::Range;
use std::{fmt, io};

use crate::audio::format::{CHANNEL_COUNTS, Format};
use crate::dsp::RATES_HZ;
use crate::text::{STDIN, spoken_name};

/// The shortest alarm of 80.317, which a hole of this length could hide whole.
const LONGEST_HOLE_SECONDS: f64 = 30.0;
/// The share of a recording that may be lost in shorter holes.
const GREATEST_LOST_SHARE: f64 = 0.1;
/// So little hides no alarm, however short the recording.
const HARMLESS_LOSS_SECONDS: f64 = 1.0;
/// Losses no further apart than this are one hole.
const ROUNDING_SECONDS: f64 = 0.01;

/// An input cannot be read, or not to its end. The text names it, the cause and a next step.
#[derive(Debug)]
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
    Unsupported(Cow<'static, str>),
    #[error("is MP4 with its index at the end, which cannot be read from a pipe")]
    NeedsSeeking,
    #[error("is damaged: {0}")]
    Damaged(Cow<'static, str>),
    #[error("has a sample rate of {0} Hz, outside {min} to {max} Hz", min = RATES_HZ.start(), max = RATES_HZ.end())]
    Rate(u32),
    #[error("has {0} channels, outside {min} to {max}", min = CHANNEL_COUNTS.start(), max = CHANNEL_COUNTS.end())]
    ChannelCount(usize),
    /// With the byte at which the second file starts, if that is known.
    #[error("changes part of the way through from {0} to {1}")]
    FormatChanged(Format, Format, Option<u64>),
    #[error("is several files joined end to end, and was not read past byte {0}")]
    Joined(u64),
    #[error("has {0} audio tracks, of which only one was read")]
    UnreadTracks(usize),
}

impl Problem {
    pub(super) fn damaged(how: impl Into<Cow<'static, str>>) -> Self {
        Self::Damaged(how.into())
    }

    pub(super) fn unsupported(format: impl Into<Cow<'static, str>>) -> Self {
        Self::Unsupported(format.into())
    }
}

/// The format, if it is within the limits.
pub(super) fn checked_format(rate_hz: u32, channel_count: usize) -> Result<Format, Problem> {
    if !CHANNEL_COUNTS.contains(&channel_count) {
        Err(Problem::ChannelCount(channel_count))
    } else if !RATES_HZ.contains(&rate_hz) {
        Err(Problem::Rate(rate_hz))
    } else {
        Ok(Format {
            rate_hz,
            channel_count,
        })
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

    fn hint(&self) -> String {
        let path = shlex::try_quote(&self.name).unwrap_or(Cow::Borrowed("FILE"));
        let convert =
            |options: &str| format!("ffmpeg -i {path} {options}-f wav - | autoalarm detect -");
        match self.problem {
            Problem::Io(_) => "check the path, and that you may read it".into(),
            Problem::Terminal => "name a recording, or pipe audio in".into(),
            Problem::Empty if self.name == STDIN => {
                "check that the command before the pipe ran".into()
            }
            Problem::Empty => "check the program that recorded it".into(),
            Problem::Unknown => format!(
                "for samples with no header, state their format and rate; otherwise try {}",
                convert("")
            ),
            Problem::NotAudio(_) => "name a recording, such as a WAV, FLAC or MP3 file".into(),
            Problem::NeedsSeeking => "name the file instead of piping it".into(),
            Problem::Rate(rate_hz) if rate_hz < *RATES_HZ.start() => {
                "record at 8000 Hz or more".into()
            }
            Problem::Rate(_) => convert("-ar 48000 "),
            Problem::ChannelCount(1..) => {
                format!("sox {path} -t wav - remix 1 | autoalarm detect -")
            }
            Problem::Damaged(_) | Problem::ChannelCount(0) => {
                format!("another program may save some of it: {}", convert(""))
            }
            // ffmpeg is no help here: it may stop at the join too, and without a word.
            Problem::Joined(at_byte) | Problem::FormatChanged(.., Some(at_byte)) => {
                if self.name == STDIN {
                    return "give autoalarm the files themselves, without joining them".into();
                }
                let first = at_byte + 1;
                format!("tail -c +{first} <{path} >{path}.rest && autoalarm detect {path}.rest")
            }
            Problem::Unsupported(_) | Problem::FormatChanged(..) => convert(""),
            Problem::UnreadTracks(count) => format!(
                "for each N from 0 to {}: {}",
                count - 1,
                convert("-map 0:a:N ")
            ),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = spoken_name(&self.name);
        write!(f, "{name} {}\nhint: {}", self.problem, self.hint())
    }
}

impl std::error::Error for Error {}

/// How the length that a file states differs from the audio that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WrongLength {
    /// The recorder never wrote the true length, or it did not fit.
    Unstated,
    CutShort,
}

/// What was wrong with an input that could still be read. Each kind is one warning.
#[derive(Debug, Default)]
pub(super) struct Flaws {
    pub(super) wrong_length: Option<WrongLength>,
    pub(super) header_overrode_raw: bool,
    first_damage_seconds: Option<f64>,
    lost_seconds: f64,
    /// The latest stretch that was lost.
    hole_seconds: Range<f64>,
    longest_hole_seconds: f64,
}

impl Flaws {
    pub(super) fn note_damage(&mut self, at_seconds: f64, lost_seconds: f64) {
        self.first_damage_seconds.get_or_insert(at_seconds);
        self.lost_seconds += lost_seconds;
        let hole = &mut self.hole_seconds;
        if at_seconds > hole.end + ROUNDING_SECONDS {
            hole.start = at_seconds;
        }
        hole.end = at_seconds + lost_seconds;
        self.longest_hole_seconds = self.longest_hole_seconds.max(hole.end - hole.start);
    }

    /// Fails an input of this length if what it has lost could well have been an alarm.
    pub(super) fn check_loss(&self, seconds: f64) -> Result<(), Problem> {
        let lost = self.lost_seconds;
        if self.longest_hole_seconds >= LONGEST_HOLE_SECONDS
            || lost > HARMLESS_LOSS_SECONDS.max(GREATEST_LOST_SHARE * seconds)
        {
            return Err(Problem::damaged(format!(
                "{lost:.1} s of its audio are lost, which could hide an alarm"
            )));
        }
        Ok(())
    }

    /// Each text continues a sentence that starts with the input's name.
    pub(super) fn iter(&self) -> impl Iterator<Item = String> {
        let length = self.wrong_length.map(|wrong| match wrong {
            WrongLength::Unstated => "has a wrong length in its header, which was ignored",
            WrongLength::CutShort => "is cut short; the audio that is there was read",
        });
        let raw = self
            .header_overrode_raw
            .then_some("has a header, which was used instead of the stated format and rate");
        let damage = self.first_damage_seconds.map(|first| {
            let lost = self.lost_seconds;
            format!("has damaged frames, the first at {first:.1} s; {lost:.2} s were skipped")
        });
        length
            .into_iter()
            .chain(raw)
            .map(String::from)
            .chain(damage)
    }
}
