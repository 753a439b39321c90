//! Everything that one command sends: tones, speech, and the waits between transmissions.

use std::fmt;
use std::iter;
use std::ops::RangeInclusive;

use super::speech::Speech;
use crate::channel::Channel;
use crate::detect::AlarmKind;
use crate::synth::Sequence;
use crate::traffic::message::MessageKind;
use crate::trouble::{Explain, Trouble};

/// The share of the sample rate that a tone may reach and still be reproduced.
const USABLE_BAND: f64 = 0.45;
/// The model of a radio path is exact only this far from the ends of the band.
const PATH_MARGIN_HZ: f64 = 75.0;
/// Where its receiver's passband is flat.
const PASSED_HZ: RangeInclusive<f64> = 270.0..=2880.0;

/// What is being sent, which decides the purposes that allow it on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// The two-tone alarm.
    Radiotelephone,
    /// The alarm of twelve dashes.
    Radiotelegraph,
    /// The navigational warning signal.
    NavigationalWarning,
    /// A tone for setting levels.
    TestTone,
    /// A message of this kind, with any alarm that announces it.
    Message(MessageKind),
    /// Any words, in Morse or telex.
    FreeText,
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Radiotelephone => AlarmKind::Radiotelephone.name(),
            Self::Radiotelegraph => AlarmKind::Radiotelegraph.name(),
            Self::NavigationalWarning => AlarmKind::NavigationalWarning.name(),
            Self::TestTone => "test-tone",
            Self::Message(kind) => kind.name(),
            Self::FreeText => "free text",
        })
    }
}

/// One stretch of a programme.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Part {
    Tones(Sequence),
    Speech(Speech),
    /// Seconds of listening, with the transmitter released.
    Wait(f64),
}

impl Part {
    pub(super) fn seconds(&self) -> f64 {
        match self {
            Self::Tones(sequence) => sequence.seconds(),
            Self::Speech(speech) => speech.seconds(),
            Self::Wait(seconds) => *seconds,
        }
    }

    pub(super) fn is_wait(&self) -> bool {
        matches!(self, Self::Wait(_))
    }

    pub(super) fn compress(&mut self) {
        if let Self::Speech(speech) = self {
            *speech = speech.compressed();
        }
    }

    pub(super) fn samples(&self, rate_hz: u32) -> Box<dyn Iterator<Item = f32> + Send> {
        let sound = match self {
            Self::Tones(sequence) => return Box::new(sequence.samples(rate_hz)),
            Self::Speech(speech) => speech.resampled(rate_hz),
            Self::Wait(_) => Vec::new(),
        };
        let padded = sound.into_iter().chain(iter::repeat(0.0));
        Box::new(padded.take(self.sample_count(rate_hz) as usize))
    }

    fn sample_count(&self, rate_hz: u32) -> u64 {
        (self.seconds() * f64::from(rate_hz)).round() as u64
    }
}

/// A tone of the programme would come out as another. The text names the cause and a next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ToneOutOfBand(Trouble);

impl Explain for ToneOutOfBand {
    fn explain(&self) -> Trouble {
        self.0.clone()
    }
}

/// A signal or a message, ready to be written or played.
#[derive(Clone, Debug, PartialEq)]
pub struct Programme {
    content: Content,
    /// Whether the rules' limits were lifted, which confines it to a dummy load.
    pub(super) off_spec: bool,
    /// The radio path that makes it practice audio, which confines it likewise.
    pub(super) path: Option<Channel>,
    parts: Vec<Part>,
    /// What follows `parts` again and again until stopped, beginning with a wait; or nothing.
    repeat: Vec<Part>,
}

impl Programme {
    /// A signal that is sent once. `content` must truly say what `signal` is.
    pub fn new(content: Content, signal: Sequence) -> Self {
        Self::from_parts(content, vec![Part::Tones(signal)], Vec::new())
    }

    pub(super) fn from_parts(content: Content, parts: Vec<Part>, repeat: Vec<Part>) -> Self {
        Self {
            content,
            off_spec: false,
            path: None,
            parts,
            repeat,
        }
    }

    /// Marks it as outside the rules, so that it can be keyed only into a dummy load.
    #[must_use]
    pub fn off_spec(mut self) -> Self {
        self.off_spec = true;
        self
    }

    /// Makes it practice audio, as heard through `path`. That can be keyed only into a dummy load.
    ///
    /// If the path ends in a receiver, any speech is first compressed, as a transmitter does. A
    /// receiver that would cut off one of the tones is left out: that tone is there to test something.
    #[must_use]
    pub fn through(mut self, mut path: Channel) -> Self {
        let shift_hz = path.mistune_hz;
        path.has_receiver &= (self.pitches_hz()).all(|hz| PASSED_HZ.contains(&(hz + shift_hz)));
        if path.has_receiver {
            (self.parts.iter_mut().chain(&mut self.repeat)).for_each(Part::compress);
        }
        self.path = Some(path);
        self
    }

    /// Adds this much unkeyed silence before and after it.
    #[must_use]
    pub fn padded(mut self, seconds: f64) -> Self {
        if seconds > 0.0 {
            self.parts.insert(0, Part::Wait(seconds));
            self.parts.push(Part::Wait(seconds));
        }
        self
    }

    /// What it is.
    pub fn content(&self) -> Content {
        self.content
    }

    /// Whether it repeats until it is stopped.
    pub fn repeats(&self) -> bool {
        !self.repeat.is_empty()
    }

    /// How many samples it has, without any repeats.
    pub fn sample_count(&self, rate_hz: u32) -> u64 {
        let counts = self.parts.iter().map(|part| part.sample_count(rate_hz));
        counts.fold(0, u64::saturating_add)
    }

    /// The pitch of every tone in it.
    fn pitches_hz(&self) -> impl Iterator<Item = f64> {
        let parts = self.parts.iter().chain(&self.repeat);
        let sequences = parts.filter_map(|part| match part {
            Part::Tones(sequence) => Some(sequence),
            _ => None,
        });
        sequences.flat_map(Sequence::pitches_hz)
    }

    /// Refuses a rate at which a tone, or one that the path mistunes, would come out as another.
    pub fn check_rate(&self, rate_hz: u32) -> Result<(), ToneOutOfBand> {
        let tone_hz = self.pitches_hz().fold(0.0, f64::max);
        if tone_hz > USABLE_BAND * f64::from(rate_hz) {
            let least_hz = (tone_hz / USABLE_BAND).ceil();
            return Err(ToneOutOfBand(Trouble::new(
                format!("a sample rate of {rate_hz} Hz cannot carry a tone of {tone_hz} Hz"),
                format!("use a rate of at least {least_hz:.0} Hz"),
            )));
        }
        let shift_hz = self.path.map_or(0.0, |path| path.mistune_hz);
        let (least, most) = (PATH_MARGIN_HZ, f64::from(rate_hz) / 2.0 - PATH_MARGIN_HZ);
        let is_lost = |hz: &f64| shift_hz != 0.0 && !(least..=most).contains(&(hz + shift_hz));
        match self.pitches_hz().find(is_lost) {
            Some(hz) => Err(ToneOutOfBand(Trouble::new(
                format!(
                    "a mistuning of {shift_hz} Hz moves the {hz} Hz tone outside {least} to {most} Hz"
                ),
                "mistune it less",
            ))),
            None => Ok(()),
        }
    }

    /// All of its samples, none beyond full scale, with silence for the waits. They never end if it repeats.
    pub fn samples(&self, rate_hz: u32) -> impl Iterator<Item = f32> {
        sound(&self.parts, &self.repeat, self.path, rate_hz)
    }
}

/// The samples of `parts` and then of `repeat` without end, at full scale.
fn sound<'a>(
    parts: &'a [Part],
    repeat: &'a [Part],
    path: Option<Channel>,
    rate_hz: u32,
) -> Box<dyn Iterator<Item = f32> + 'a> {
    // Speech is resampled here and now, so that reading one keying's samples never stalls.
    let clean = move |repeat: &'a [Part]| {
        let once = Vec::from_iter(parts.iter().map(|part| part.samples(rate_hz)));
        let again = repeat.iter().cycle().map(move |part| part.samples(rate_hz));
        once.into_iter().chain(again).flatten()
    };
    let Some(path) = path else {
        return Box::new(clean(repeat));
    };
    // The path is seeded, so a rehearsal finds the very peak that will come.
    let rehearsal = path.apply(clean(&[]), rate_hz, 1.0);
    let mut peak = rehearsal.fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()));
    Box::new(path.apply(clean(repeat), rate_hz, 1.0).map(move |sample| {
        // Only a repeat can bring a higher one.
        peak = peak.max(sample.abs());
        sample / peak
    }))
}

#[cfg(feature = "ptt")]
impl Programme {
    /// Each keying of the transmitter in turn. They never end if it repeats.
    pub(super) fn overs(&self) -> impl Iterator<Item = Over<'_>> {
        self.divided(self.rounds())
    }

    /// The same, as far as the end of the first repeat.
    pub(super) fn distinct_overs(&self) -> impl Iterator<Item = Over<'_>> {
        self.divided(self.rounds().take(2))
    }

    /// Each round whole, so that the noise of practice audio goes on through its waits.
    pub(super) fn undivided(&self) -> impl Iterator<Item = Over<'_>> {
        self.rounds().map(|parts| self.over(0.0, parts))
    }

    fn rounds(&self) -> impl Iterator<Item = &Vec<Part>> {
        let repeats = self.repeats().then_some(&self.repeat).into_iter().cycle();
        iter::once(&self.parts).chain(repeats)
    }

    fn divided<'a>(
        &'a self,
        rounds: impl Iterator<Item = &'a Vec<Part>>,
    ) -> impl Iterator<Item = Over<'a>> {
        let stretches = rounds.flat_map(|it| it.chunk_by(|a, b| !a.is_wait() && !b.is_wait()));
        let mut waited = 0.0;
        stretches.filter_map(move |stretch| match stretch {
            [Part::Wait(seconds)] => {
                waited += seconds;
                None
            }
            parts => Some(self.over(std::mem::take(&mut waited), parts)),
        })
    }

    fn over<'a>(&self, wait_seconds: f64, parts: &'a [Part]) -> Over<'a> {
        Over {
            wait_seconds,
            parts,
            path: self.path,
        }
    }
}

/// An over, as operators call it: what is sent while the transmitter is keyed once.
#[cfg(feature = "ptt")]
pub(super) struct Over<'a> {
    /// How long the transmitter stays released before it.
    pub(super) wait_seconds: f64,
    parts: &'a [Part],
    path: Option<Channel>,
}

#[cfg(feature = "ptt")]
impl Over<'_> {
    pub(super) fn seconds(&self) -> f64 {
        self.parts.iter().map(Part::seconds).sum()
    }

    pub(super) fn samples(&self, rate_hz: u32) -> impl Iterator<Item = f32> {
        sound(self.parts, &[], self.path, rate_hz)
    }
}

#[cfg(all(test, feature = "ptt"))]
mod tests {
    use super::*;

    fn tone(seconds: f64) -> Part {
        Part::Tones(Sequence::new().tone(1000.0, seconds))
    }

    #[test]
    fn waits_divide_a_programme_into_overs_that_repeat() {
        let mut parts = vec![tone(1.0), tone(2.0), Part::Wait(120.0)];
        parts.extend([tone(4.0), Part::Wait(1.0)]);
        let once = Programme::from_parts(Content::FreeText, parts.clone(), Vec::new());
        assert_eq!(once.overs().count(), 2);

        let repeat = vec![Part::Wait(30.0), tone(5.0)];
        let repeated = Programme::from_parts(Content::FreeText, parts, repeat);
        let overs = repeated.overs().map(|it| (it.wait_seconds, it.seconds()));
        let expected = [(0.0, 3.0), (120.0, 4.0), (31.0, 5.0), (30.0, 5.0)];
        assert_eq!(Vec::from_iter(overs.take(4)), expected);
    }
}
