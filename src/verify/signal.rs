//! Measures a candidate, and keeps the elements that belong to the alarm.

use super::candidates::{
    self, FEWEST_HANDOVERS, HANDOVER_SECONDS, LONGEST_SPACE_SECONDS, SHORTEST_DASH_SECONDS,
    SignalCandidate,
};
use super::element::{self, Element, usual_seconds};
use super::envelope::ToneEnvelope;
use super::excerpt::{Excerpt, Interval};
use super::reception::Reception;
use super::tracks::ToneTrack;
use super::waveform::Waveform;
use super::{contacts, harmonics};
use crate::dsp::statistics::median;
use crate::spec;

/// How far beyond its tracks a candidate is examined: enough for a coast station's tail.
const MARGIN_SECONDS: f64 = spec::COAST_STATION_TAIL_SECONDS + 3.0;
/// Silence imagined beyond the recording, so that a tone at its very end has an edge.
const OVERHANG_SECONDS: f64 = 0.5;
/// An element this near to an end of the recording may be cut: cards and codecs add some silence.
const EDGE_SECONDS: f64 = 0.1;
/// How much later than usual an untracked tone may follow, and still be part of the alarm.
const LATE_SECONDS: f64 = 0.03;
/// How long after the last tone a tail may start.
const LATEST_TAIL_SECONDS: f64 = 1.0;

/// Well under the shortest tone that leaves a track, and well over a run of bits.
const SHORTEST_TONE_SECONDS: f64 = 0.07;
/// Between dashes the power near their pitch falls by all of theirs, or by this share under gain control.
const LEAST_KEYED_SHARE: f64 = 0.4;

/// One signal, element by element.
#[derive(Clone, Debug)]
pub(super) struct MeasuredSignal {
    pub(super) waveform: Waveform,
    /// In order; at least two, but for a steady tone.
    pub(super) elements: Vec<Element>,
    /// A coast station's closing tone.
    pub(super) tail: Option<Element>,
    /// How much the recording holds before the first element, and after the last.
    margins_seconds: [f64; 2],
    /// How far the power near the pitch usually falls after an element, as a share of the tone's.
    keyed_share: f64,
    pub(super) distortion_percent: Vec<f64>,
    pub(super) reception: Reception,
}

impl MeasuredSignal {
    pub(super) fn first(&self) -> &Element {
        &self.elements[0]
    }

    pub(super) fn last(&self) -> &Element {
        &self.elements[self.elements.len() - 1]
    }

    pub(super) fn span(&self) -> Interval {
        self.first().start.value..self.tail.as_ref().unwrap_or(self.last()).end.value
    }

    pub(super) fn of_tone(&self, tone: usize) -> impl Iterator<Item = &Element> {
        self.elements.iter().filter(move |it| it.tone == tone)
    }

    /// The length that most elements of one tone have.
    pub(super) fn usual_seconds(&self, tone: usize) -> f64 {
        usual_seconds(self.of_tone(tone))
    }

    /// The first and the last element, if it is at the edge of the recording and unlike the rest.
    pub(super) fn cut_elements(&self) -> impl Iterator<Item = &Element> {
        /// A signal that fills its file exactly rises and falls inside it.
        const RISE_SECONDS: f64 = 0.005;
        let inner = self.elements.get(1..self.elements.len() - 1).unwrap_or(&[]);
        let is_like_the_rest = |element: &Element| {
            let others = inner.iter().filter(|it| it.tone == element.tone);
            let mut excesses = others.map(|it| element.length().value - it.length().value);
            excesses.clone().any(|it| it > -RISE_SECONDS) && excesses.any(|it| it < RISE_SECONDS)
        };
        let ends = [self.first(), self.last()]
            .into_iter()
            .zip(self.margins_seconds);
        let cut = ends.filter(move |&(it, margin)| margin < EDGE_SECONDS && !is_like_the_rest(it));
        cut.map(|(element, _)| element)
    }

    /// Whether another element could have come before the recording, or after it.
    pub(super) fn may_go_on(&self) -> bool {
        let space = median(self.elements.array_windows().map(gap_seconds));
        let [before, after] = self.margins_seconds;
        before.min(after) < (0.99 * space).max(EDGE_SECONDS)
    }

    /// Whether it is keyed as its tracks suggest. The spectrum of data has lines that come and go
    /// too, but its power stays, and timed closely its tones are scraps or sound together.
    pub(super) fn is_keyed(&self) -> bool {
        match self.waveform {
            Waveform::TwoTone => self.alternates(),
            Waveform::Dashes => self.keyed_share > LEAST_KEYED_SHARE,
            _ => true,
        }
    }

    fn alternates(&self) -> bool {
        let hands_over = |a: &Element, b: &Element| {
            a.tone != b.tone
                && a.length().value.min(b.length().value) > SHORTEST_TONE_SECONDS
                && (a.middle_seconds()..a.end.value + HANDOVER_SECONDS.end).contains(&b.start.value)
        };
        let mut runs = self.elements.chunk_by(hands_over);
        runs.any(|run| run.len() > FEWEST_HANDOVERS)
    }

    /// Roughly, its seconds of alarm-like sound. The best of several candidates has the most.
    pub(super) fn likeness(&self) -> f64 {
        let nominal = self.waveform.nominal_seconds();
        let likeness = |element: &Element| {
            nominal / (1.0 + 4.0 * (element.length().value / nominal).ln().powi(2))
        };
        let seconds: f64 = self.elements.iter().map(likeness).sum();
        // Length beyond the rule counts for little, but enough that a whole outranks its part.
        seconds.min(*spec::TWO_TONE_SECONDS.end()) + 0.05 * seconds
    }

    /// Prefers a whole alarm to a cut one, and a tone to its harmonics and its crosstalk.
    pub(super) fn rank(&self) -> f64 {
        let cuts = self.margins_seconds.map(|it| i32::from(it < EDGE_SECONDS));
        let level_db = median(self.elements.iter().map(|element| element.level_db.value));
        let strength_db = level_db + self.reception.snr_db.min(30.0);
        self.likeness() * 0.9f64.powi(cuts[0] + cuts[1]) * (0.01 * strength_db).exp()
    }
}

/// The signals in a candidate: a train of dashes may hold several series, or none.
pub(super) fn measure(audio: Excerpt, candidate: &SignalCandidate) -> Vec<MeasuredSignal> {
    let recorded = audio.span();
    let (waveform, trains) = (candidate.0, &candidate.1);
    let tracked = candidates::span(&trains[0]);
    let span = (tracked.start - MARGIN_SECONDS).max(recorded.start - OVERHANG_SECONDS)
        ..(tracked.end + MARGIN_SECONDS).min(recorded.end + OVERHANG_SECONDS);
    // The nearest neighbour is the other tone, or else the tone's own second harmonic.
    let hz = |tone: usize| trains.get(tone).map_or(0.0, |it| candidates::pitch_hz(it));
    let tune = |train: &Vec<_>| ToneEnvelope::new(audio, &span, train, hz(0) - hz(1));
    let envelopes: Vec<_> = trains.iter().map(tune).collect();
    let inside = inside(audio);

    let mut elements: Vec<_> = (envelopes.iter().enumerate())
        .flat_map(|(tone, envelope)| element::find(envelope, tone))
        .filter(|element| element.tracked || element.steady)
        .collect();
    elements.sort_by(|a, b| a.start.value.total_cmp(&b.start.value));
    let alarms = match waveform {
        Waveform::Dashes => series_of_dashes(&elements, &inside, &trains[0])
            .map(|dashes| (dashes, None))
            .collect(),
        Waveform::SteadyTone => {
            let held = elements.iter().filter(|it| it.tracked && it.steady);
            let longest = held.max_by(|a, b| a.length().value.total_cmp(&b.length().value));
            Vec::from_iter(longest.map(|tone| (std::slice::from_ref(tone), None)))
        }
        _ => Vec::from_iter(run_of_tones(&elements).map(|run| split_tail(run, &inside))),
    };

    let complete = |(elements, tail): (&[Element], Option<&Element>)| {
        if elements.len() < 2 && waveform != Waveform::SteadyTone {
            return None;
        }
        let distortion = |tone| {
            let of_tone = Vec::from_iter(elements.iter().filter(|it| it.tone == tone));
            (!of_tone.is_empty()).then(|| harmonics::distortion_percent(audio, &of_tone))
        };
        Some(MeasuredSignal {
            waveform,
            elements: elements.to_vec(),
            tail: tail.cloned(),
            margins_seconds: margins_seconds(audio, elements)?,
            keyed_share: keyed_share(&envelopes[0], elements),
            distortion_percent: (0..trains.len()).map(distortion).collect::<Option<_>>()?,
            reception: Reception::new(&envelopes, elements),
        })
    };
    alarms.into_iter().filter_map(complete).collect()
}

/// The series of dashes that bare contacts make, if there are any.
pub(super) fn measure_contacts(audio: Excerpt) -> Vec<MeasuredSignal> {
    let Some((elements, snr_db)) = contacts::find(audio) else {
        return Vec::new();
    };
    let complete = |dashes: &[Element]| {
        Some(MeasuredSignal {
            waveform: Waveform::Contacts,
            elements: dashes.to_vec(),
            tail: None,
            margins_seconds: margins_seconds(audio, dashes)?,
            keyed_share: 1.0,
            distortion_percent: Vec::new(),
            reception: Reception {
                snr_db,
                ..Reception::default()
            },
        })
    };
    series_of_dashes(&elements, &inside(audio), &[])
        .filter_map(complete)
        .collect()
}

fn keyed_share(envelope: &ToneEnvelope, elements: &[Element]) -> f64 {
    let fall = |[this, next]: &[Element; 2]| {
        envelope.nearby_power(this.span()) - envelope.nearby_power(this.end.value..next.start.value)
    };
    median(elements.array_windows().map(fall)) / envelope.level.powi(2)
}

fn inside(audio: Excerpt) -> Interval {
    audio.span().start + EDGE_SECONDS..audio.span().end - EDGE_SECONDS
}

fn margins_seconds(audio: Excerpt, elements: &[Element]) -> Option<[f64; 2]> {
    let (start, end) = (elements.first()?.start.value, elements.last()?.end.value);
    Some([start - audio.span().start, audio.span().end - end])
}

fn gap_seconds([before, after]: &[Element; 2]) -> f64 {
    after.start.value - before.end.value
}

/// The tracked tones, and those that join on to either end: a part of a tone, or a tail.
fn run_of_tones(elements: &[Element]) -> Option<&[Element]> {
    let mut first = elements.iter().position(|element| element.tracked)?;
    let mut last = elements.iter().rposition(|element| element.tracked)?;
    let usual_gap = median(elements[first..=last].array_windows().map(gap_seconds));
    let is_prompt = |pair| (gap_seconds(pair) - usual_gap).abs() < LATE_SECONDS;
    let joined: Vec<bool> = elements.array_windows().map(is_prompt).collect();
    while first > 0 && joined[first - 1] {
        first -= 1;
    }
    while joined.get(last) == Some(&true) {
        last += 1;
    }
    let is_late_tail =
        |pair: &[Element; 2]| gap_seconds(pair) < LATEST_TAIL_SECONDS && is_whole_tail(&pair[1]);
    last += usize::from(elements[last..].first_chunk().is_some_and(is_late_tail));
    Some(&elements[first..=last])
}

fn is_whole_tail(element: &Element) -> bool {
    element.tone == 1 && element.length().value > spec::COAST_STATION_TAIL_SECONDS / 2.0
}

fn split_tail<'a>(run: &'a [Element], inside: &Interval) -> (&'a [Element], Option<&'a Element>) {
    let is_tail = |last: &Element| {
        let cut = last.tone == 1 && last.end.value > inside.end;
        is_whole_tail(last) || (cut && last.length().value > 2.0 * usual_seconds(run))
    };
    match run {
        [tones @ .., last] if is_tail(last) => (tones, Some(last)),
        _ => (run, None),
    }
}

/// Each series from its first dash to its last, without the Morse or tuning tone around it.
fn series_of_dashes<'a>(
    elements: &'a [Element],
    inside: &Interval,
    train: &[ToneTrack],
) -> impl Iterator<Item = &'a [Element]> {
    let is_dash = |element: &Element| {
        let cut = element.start.value < inside.start || element.end.value > inside.end;
        cut || element.length().value >= SHORTEST_DASH_SECONDS
    };
    let mut all: Vec<Vec<usize>> = Vec::new();
    for index in (0..elements.len()).filter(|&index| is_dash(&elements[index])) {
        let continues = |series: &Vec<usize>| {
            let space =
                |from: usize, to: usize| elements[to].start.value - elements[from].end.value;
            let usual = median(series.array_windows().map(|&[from, to]| space(from, to)));
            let longest = if series.len() < spec::DASH_COUNT {
                LONGEST_SPACE_SECONDS
            } else {
                (1.3 * usual).max(*spec::TOLERATED_SPACE_SECONDS.end())
            };
            space(series[series.len() - 1], index) <= longest
        };
        match all.last_mut() {
            Some(series) if continues(series) => series.push(index),
            _ => all.push(vec![index]),
        }
    }
    all.into_iter()
        .map(|series| without_strangers(&elements[series[0]..=series[series.len() - 1]]))
        .filter(|dashes| are_dashes(dashes, train))
}

/// Drops from the ends of an overlong series whatever is nothing like its other dashes.
fn without_strangers(mut dashes: &[Element]) -> &[Element] {
    let usual = usual_seconds(dashes);
    let is_stranger = |dash: &Element| !(0.5..2.0).contains(&(dash.length().value / usual));
    while dashes.len() > spec::DASH_COUNT {
        dashes = match dashes {
            [rest @ .., last] if is_stranger(last) => rest,
            [first, rest @ ..] if is_stranger(first) => rest,
            _ => break,
        };
    }
    dashes
}

/// Tells dashes from the held notes of music and selective calls.
fn are_dashes(dashes: &[Element], train: &[ToneTrack]) -> bool {
    let steady_for = |seconds: f64| {
        let is_dash =
            |dash: &&Element| dash.steady && dash.tracked && dash.length().value >= seconds;
        dashes.iter().filter(is_dash).count()
    };
    let [short, long] = [SHORTEST_DASH_SECONDS, 0.6 * spec::DASH_SECONDS].map(steady_for);
    // Fading leaves no element steady, but the tracks outlast most fades.
    let whole_tracks = train.iter().filter(|track| {
        let is_within = |dash: &Element| track.span.contains(&dash.middle_seconds());
        spec::TOLERATED_DASH_SECONDS.contains(&track.seconds()) && dashes.iter().any(is_within)
    });
    (2 * short >= dashes.len() && (long >= 2 || short >= spec::DASH_COUNT / 2))
        || whole_tracks.count() >= spec::DASHES_TO_RING
}
