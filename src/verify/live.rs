//! Measures the latest tones twice a second, for someone who is adjusting their source.

use std::fmt;

use super::candidates::{CLOSEST_TONES_HZ, SHORTEST_DASH_SECONDS};
use super::element::{self, Element};
use super::envelope::ToneEnvelope;
use super::excerpt::Excerpt;
use super::limit::Limit;
use super::measurement::Measurement;
use super::parameter::Parameter::{self, *};
use super::tracks::{self, ToneTrack};
use super::windows::{ChannelWindows, VerifyOptions};
use super::{contacts, readings};
use crate::dsp::RateError;

/// Holds two of the longest dashes that an auto alarm takes.
const MEMORY_SECONDS: f64 = 16.0;
const INTERVAL_SECONDS: f64 = 0.5;
/// A dash's figures stay for this long after it, which outlasts a space.
const HOLD_SECONDS: f64 = 2.0;
/// An element that comes this near to an end of the audio may not be whole.
const EDGE_SECONDS: f64 = 0.05;
/// The silence around a track in which its edges are sought.
const MARGIN_SECONDS: f64 = 0.15;
/// A tone under this share of the loudest is only background.
const FAINTEST_SHARE: f64 = 0.1;

#[rustfmt::skip]
const OF_TWO_TONES: [Parameter; 8] = [
    UpperTone, UpperToneLength, UpperToneLevel, LowerTone, LowerToneLength, LowerToneLevel,
    Gap, LevelDifference,
];

/// The latest whole tones, dash and space, and the pitch and level of a tone that is sounding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LiveReading {
    /// When it was taken, from the start of the audio.
    pub at_seconds: f64,
    /// The channel with the loudest signal, counting from 1.
    pub channel: usize,
    /// One reading of each parameter that there is something to say about; none in silence.
    pub measurements: Vec<Measurement>,
}

/// Takes audio as it comes, and gives a [`LiveReading`] for each half second.
pub struct LiveVerifier {
    channel_count: usize,
    channels: Vec<ChannelWindows>,
    options: VerifyOptions,
}

impl LiveVerifier {
    /// For frames of `channel_count` samples.
    pub fn new(
        rate_hz: u32,
        channel_count: usize,
        options: &VerifyOptions,
    ) -> Result<Self, RateError> {
        let seconds = [MEMORY_SECONDS, INTERVAL_SECONDS];
        let mut channels = ChannelWindows::open(rate_hz, channel_count, options, seconds)?;
        for channel in &mut channels {
            channel.precede(MEMORY_SECONDS - INTERVAL_SECONDS);
        }
        Ok(Self {
            channel_count: channel_count.max(1),
            channels,
            options: options.clone(),
        })
    }

    /// Takes the next whole frames, interleaved, and returns the readings that they complete.
    pub fn process(&mut self, frames: &[f32]) -> Vec<LiveReading> {
        let mut readings = Vec::new();
        // So short a piece completes one window of each channel, or none.
        for piece in frames.chunks(1024 * self.channel_count) {
            let mut rivals = Vec::new();
            for channel in &mut self.channels {
                let own = channel.own_samples(piece);
                channel.process(&own, |audio| rivals.push(read(audio, &self.options)));
            }
            let louder = |a: (f64, _), b: (f64, _)| if b.0 > a.0 + 1.0 { b } else { a };
            readings.extend(rivals.into_iter().reduce(louder).map(|it| it.1));
        }
        readings
    }
}

impl fmt::Debug for LiveVerifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LiveVerifier").finish_non_exhaustive()
    }
}

/// Which parameter is to be read off which elements.
type Selection = Vec<(Parameter, Vec<Element>)>;

/// A reading, and the level in dB of what it read.
fn read(window: Excerpt, options: &VerifyOptions) -> (f64, LiveReading) {
    let audio = window.part(options.start_seconds..f64::INFINITY);
    let selection = match contacts::find(audio) {
        Some((dashes, _)) if dashes.iter().any(is_dash) && dashes.len() > 1 => {
            keying(audio, &dashes)
        }
        _ => tones(audio),
    };
    let elements = selection.iter().flat_map(|(_, elements)| elements);
    let level_db = elements.fold(f64::MIN, |most, it| most.max(it.level_db.value));
    let measure = |(parameter, elements): (Parameter, Vec<Element>)| {
        let estimates = readings::of_elements(&elements, parameter);
        Measurement::new(parameter, Limit::of(parameter, options.pre_1983), estimates)
    };
    let reading = LiveReading {
        at_seconds: window.span().end,
        channel: window.channel,
        measurements: selection.into_iter().filter_map(measure).collect(),
    };
    (level_db, reading)
}

fn tones(audio: Excerpt) -> Selection {
    let tracks = latest_tracks(audio);
    let Some(last) = tracks.last() else {
        return Vec::new();
    };
    let mut elements = Vec::from_iter(tracks.iter().filter_map(|it| element(audio, it, &tracks)));
    let mut whole = elements.iter().rev().filter(|it| is_whole(audio, it));
    if let (Some(later), Some(earlier)) = (whole.next(), whole.next())
        && (later.hz - earlier.hz).value.abs() > CLOSEST_TONES_HZ
        && audio.span().end - later.end.value < earlier.length().value + INTERVAL_SECONDS
    {
        let mut pair = vec![earlier.clone(), later.clone()];
        pair[usize::from(later.hz.value < earlier.hz.value)].tone = 1;
        return OF_TWO_TONES
            .map(|parameter| (parameter, pair.clone()))
            .into();
    }

    // Only the end of a long tone shows where the trimmer is now.
    let ending = audio.part(last.span.end - INTERVAL_SECONDS..last.span.end + MARGIN_SECONDS);
    let latest = latest_tracks(ending)
        .pop()
        .and_then(|it| element(ending, &it, &[]));
    let mut selection = Vec::from([Pitch, Level].map(|it| (it, Vec::from_iter(latest.clone()))));
    elements.retain(|it| (it.hz.value - last.hz).abs() < CLOSEST_TONES_HZ);
    selection.extend(keying(audio, &elements));
    selection
}

/// The latest whole element of one tone and, between dashes, the latest space.
fn keying(audio: Excerpt, elements: &[Element]) -> Selection {
    let is_recent = |it: &Element| audio.span().end - it.end.value < HOLD_SECONDS;
    let whole = elements.iter().rfind(|it| is_whole(audio, it));
    let last_two = elements[elements.len().saturating_sub(2)..].to_vec();
    match whole.filter(|_| elements.last().is_some_and(is_recent)) {
        Some(dash) if is_dash(dash) => {
            vec![(DashLength, vec![dash.clone()]), (SpaceLength, last_two)]
        }
        Some(pulse) => vec![(ToneLength, vec![pulse.clone()])],
        None => Vec::new(),
    }
}

/// The last few tones in order, without their harmonics or the background; none after a silence.
fn latest_tracks(audio: Excerpt) -> Vec<ToneTrack> {
    let all = Vec::from_iter(tracks::find(audio).iter().flat_map(ToneTrack::pulses));
    let recent = all
        .iter()
        .filter(|it| audio.span().end - it.span.end < HOLD_SECONDS);
    let loudest = recent.map(|it| it.amplitude).reduce(f64::max);
    let stands_out = |track: &&ToneTrack| {
        let middle = track.span.start.midpoint(track.span.end);
        let hides = |it: &ToneTrack| it.amplitude > track.amplitude && it.span.contains(&middle);
        loudest.is_some_and(|it| track.amplitude > FAINTEST_SHARE * it) && !all.iter().any(hides)
    };
    let mut tracks = Vec::from_iter(all.iter().filter(stands_out).cloned());
    tracks.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    tracks.split_off(tracks.len().saturating_sub(4))
}

fn element(audio: Excerpt, track: &ToneTrack, neighbours: &[ToneTrack]) -> Option<Element> {
    let distances_hz = neighbours.iter().map(|it| (it.hz - track.hz).abs());
    let clearance_hz = distances_hz
        .filter(|&hz| hz > CLOSEST_TONES_HZ)
        .fold(track.hz, f64::min);
    let span = track.span.start - MARGIN_SECONDS..track.span.end + MARGIN_SECONDS;
    let envelope = ToneEnvelope::new(audio, &span, std::slice::from_ref(track), clearance_hz);
    element::find(&envelope, 0)
        .into_iter()
        .rfind(|it| it.tracked)
}

fn is_dash(element: &Element) -> bool {
    element.length().value >= SHORTEST_DASH_SECONDS
}

fn is_whole(audio: Excerpt, element: &Element) -> bool {
    let (span, own) = (audio.span(), element.span());
    own.start > span.start + EDGE_SECONDS && own.end < span.end - EDGE_SECONDS
}
