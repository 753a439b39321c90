//! Lists the steady tones in a recording, to within a few hertz and a few hundredths of a second.

use std::ops::Range;

use super::excerpt::{Excerpt, Interval, RATE};
use crate::dsp::PowerSpectrum;
use crate::dsp::statistics::{greatest, mean, median, quantile, weighted_mean};

/// 64 ms: a quarter of a tone.
const WINDOW: usize = 1024;
const HOP: usize = 320;
const HOP_SECONDS: f64 = HOP as f64 / RATE;
/// Above mains hum, and inside what a recording at 8 kHz holds.
const BAND_HZ: Range<f64> = 190.0..3500.0;
/// Noise alone reaches this multiple of its median power in one bin in a thousand.
const OVER_MEDIAN: f32 = 10.0;
/// Anything weaker beside the strongest peak could be its side lobe.
const UNDER_STRONGEST: f32 = 0.003;
/// Anything weaker beside direct current or hum could be a spur that a converter made of it.
const UNDER_LOWEST: f32 = 1e-5;
const PEAKS_PER_FRAME: usize = 4;
/// How far a tone may move from one frame to the next.
const WANDER_HZ: f64 = 12.0;
/// A track outlives one frame without its peak.
const PATIENCE_SECONDS: f64 = 2.5 * HOP_SECONDS;
/// Frames overlap, so noise can make a track of three or four.
const FEWEST_FRAMES: usize = 5;

/// How far a rough tone strays from its pitch.
const ROUGH_HZ: f64 = 55.0;

/// A pulse ends where it falls to this share of the greatest power nearby.
const PULSE_FLOOR: f64 = 0.125;
/// Nearby is a little more than one tone's length.
const NEARBY_FRAMES: usize = 15;

/// One steady tone: a peak in frame after frame.
#[derive(Clone, Debug)]
pub(super) struct ToneTrack {
    pub(super) span: Interval,
    pub(super) hz: f64,
    pub(super) amplitude: f64,
    peaks: Vec<SpectralPeak>,
}

impl ToneTrack {
    fn new(peaks: &[SpectralPeak]) -> Option<Self> {
        (peaks.len() >= FEWEST_FRAMES).then(|| Self {
            span: peaks[0].seconds..peaks[peaks.len() - 1].seconds,
            hz: weighted_mean(peaks.iter().map(|peak| (peak.hz, peak.power))),
            amplitude: mean(peaks.iter().map(|peak| peak.power)).sqrt(),
            peaks: peaks.to_vec(),
        })
    }

    pub(super) fn seconds(&self) -> f64 {
        self.span.end - self.span.start
    }

    /// Its loud parts. In a room, a tone's echo can last until it sounds again.
    pub(super) fn pulses(&self) -> Vec<Self> {
        let if_loud = |(index, &peak): (usize, &SpectralPeak)| {
            let before = index.min(NEARBY_FRAMES);
            let mut nearby = self.peaks[index - before..]
                .iter()
                .take(before + NEARBY_FRAMES);
            (nearby.all(|other| peak.power > PULSE_FLOOR * other.power)).then_some(peak)
        };
        Self::unbroken(&Vec::from_iter(
            self.peaks.iter().enumerate().filter_map(if_loud),
        ))
    }

    fn unbroken(peaks: &[SpectralPeak]) -> Vec<Self> {
        let runs = peaks.chunk_by(|a, b| b.seconds - a.seconds < PATIENCE_SECONDS);
        runs.filter_map(Self::new).collect()
    }
}

#[derive(Clone, Copy, Debug)]
struct SpectralPeak {
    seconds: f64,
    hz: f64,
    power: f64,
}

pub(super) fn find(audio: Excerpt) -> Vec<ToneTrack> {
    let mut spectrum = PowerSpectrum::new(WINDOW);
    let bin_hz = spectrum.bin_hz(RATE);
    let (mut open, mut tracks) = (Vec::<Vec<SpectralPeak>>::new(), Vec::new());
    for middle in (0..audio.samples.len()).step_by(HOP) {
        let now = audio.seconds(middle);
        let ended = open.extract_if(.., |peaks| {
            now - peaks[peaks.len() - 1].seconds > PATIENCE_SECONDS
        });
        tracks.extend(ended.filter_map(|peaks| ToneTrack::new(&peaks)));
        for peak in peaks(spectrum.around(audio.samples, middle), bin_hz, now) {
            let is_near = |peaks: &&mut Vec<SpectralPeak>| {
                (mean(peaks.iter().rev().take(3).map(|it| it.hz)) - peak.hz).abs() < WANDER_HZ
            };
            match open.iter_mut().find(is_near) {
                Some(peaks) => peaks.push(peak),
                None => open.push(vec![peak]),
            }
        }
    }
    tracks.extend(open.iter().filter_map(|peaks| ToneTrack::new(peaks)));
    tracks
}

/// When a tone that is known to be keyed is on, though it is too rough or too weak for [`find`].
pub(super) fn at_pitch(audio: Excerpt, hz: f64, usual_seconds: f64) -> Vec<ToneTrack> {
    let mut spectrum = PowerSpectrum::new(WINDOW);
    let [low, high] =
        [hz - ROUGH_HZ, hz + ROUGH_HZ].map(|hz| (hz / spectrum.bin_hz(RATE)) as usize);
    let frames = Vec::from_iter((0..audio.samples.len()).step_by(HOP).map(|middle| {
        let near = spectrum.around(audio.samples, middle).iter().take(high + 1);
        let power = greatest(near.skip(low).copied()).into();
        SpectralPeak {
            seconds: audio.seconds(middle),
            hz,
            power,
        }
    }));
    let reach = (usual_seconds / HOP_SECONDS / 16.0).ceil() as usize;
    let levels = Vec::from_iter((0..frames.len()).map(|index| {
        let around = &frames[index.saturating_sub(reach)..frames.len().min(index + reach + 1)];
        mean(around.iter().map(|frame| frame.power.sqrt()))
    }));
    let [off, on] = [0.1, 0.75].map(|share| quantile(levels.iter().copied(), share));
    let loud = frames
        .into_iter()
        .zip(levels)
        .filter(|it| it.1 > off.midpoint(on));
    ToneTrack::unbroken(&Vec::from_iter(loud.map(|(frame, _)| frame)))
}

/// The strongest peaks that stand clear of the noise.
fn peaks(power: &[f32], bin_hz: f64, seconds: f64) -> Vec<SpectralPeak> {
    let first = (BAND_HZ.start / bin_hz) as usize;
    let band = &power[first..(BAND_HZ.end / bin_hz) as usize];
    let strongest = greatest(band.iter().copied());
    let noise = median(band.iter().copied());
    let lowest = greatest(power[..first].iter().copied());
    let leakage = (strongest * UNDER_STRONGEST).max(lowest * UNDER_LOWEST);
    let threshold = (noise * OVER_MEDIAN).max(leakage);

    let mut peaks = Vec::new();
    for (below, &[left, top, right]) in band.array_windows().enumerate() {
        if top > threshold && top > left && top >= right {
            // The exact interpolation for a Hann window.
            let [left, middle, right] = [left, top, right].map(|power| f64::from(power).sqrt());
            let offset = 2.0 * (right - left) / (left + 2.0 * middle + right);
            peaks.push(SpectralPeak {
                seconds,
                hz: ((first + below + 1) as f64 + offset) * bin_hz,
                power: top.into(),
            });
        }
    }
    peaks.sort_by(|a, b| b.power.total_cmp(&a.power));
    peaks.truncate(PEAKS_PER_FRAME);
    peaks
}
