//! Lists the steady tones in a recording, to within a few hertz and a few hundredths of a second.

use std::ops::Range;

use super::spectrum::Analyzer;
use super::{RATE, Span};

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
const PEAKS_PER_FRAME: usize = 4;
/// How far a tone may move from one frame to the next.
const WANDER_HZ: f64 = 12.0;
/// A track outlives one frame without its peak.
const PATIENCE_SECONDS: f64 = 2.5 * HOP_SECONDS;
/// Frames overlap, so noise can make a track of three or four.
const FEWEST_FRAMES: usize = 5;

/// One steady tone.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Track {
    pub(super) span: Span,
    pub(super) hz: f64,
    latest_hz: f64,
    energy: f64,
    frames: usize,
}

impl Track {
    pub(super) fn seconds(&self) -> f64 {
        self.span.end - self.span.start
    }

    pub(super) fn amplitude(&self) -> f64 {
        (self.energy / self.frames as f64).sqrt()
    }

    fn extend(&mut self, now: f64, peak: Peak) {
        self.energy += peak.power;
        self.hz += (peak.hz - self.hz) * peak.power / self.energy;
        self.latest_hz = self.latest_hz.midpoint(peak.hz);
        self.span.end = now;
        self.frames += 1;
    }
}

#[derive(Clone, Copy)]
struct Peak {
    hz: f64,
    power: f64,
}

/// The tracks, in order of their starts.
pub(super) fn find(samples: &[f32]) -> Vec<Track> {
    let mut analyzer = Analyzer::new(WINDOW, WINDOW);
    let bin_hz = analyzer.bin_hz(RATE);
    let (mut open, mut closed) = (Vec::<Track>::new(), Vec::new());
    for middle in (0..samples.len()).step_by(HOP) {
        let now = middle as f64 / RATE;
        let ended = open.extract_if(.., |track| now - track.span.end > PATIENCE_SECONDS);
        closed.extend(ended.filter(|track| track.frames >= FEWEST_FRAMES));
        for peak in peaks(analyzer.power_at(samples, middle), bin_hz) {
            match open
                .iter_mut()
                .find(|track| (track.latest_hz - peak.hz).abs() < WANDER_HZ)
            {
                Some(track) => track.extend(now, peak),
                None => open.push(Track {
                    span: now..now,
                    hz: peak.hz,
                    latest_hz: peak.hz,
                    energy: peak.power,
                    frames: 1,
                }),
            }
        }
    }
    closed.extend(
        open.into_iter()
            .filter(|track| track.frames >= FEWEST_FRAMES),
    );
    closed.sort_by(|a, b| a.span.start.total_cmp(&b.span.start));
    closed
}

/// The strongest peaks that stand clear of the noise.
fn peaks(power: &[f32], bin_hz: f64) -> Vec<Peak> {
    let first = (BAND_HZ.start / bin_hz) as usize;
    let band = &power[first..(BAND_HZ.end / bin_hz) as usize];
    let strongest = band.iter().copied().fold(0.0, f32::max);
    let median = *band
        .to_vec()
        .select_nth_unstable_by(band.len() / 2, f32::total_cmp)
        .1;
    let threshold = (median * OVER_MEDIAN).max(strongest * UNDER_STRONGEST);

    let mut peaks = Vec::new();
    for (below, &[left, top, right]) in band.array_windows().enumerate() {
        if top > threshold && top > left && top >= right {
            // The exact interpolation for a Hann window.
            let [left, middle, right] = [left, top, right].map(|power| f64::from(power).sqrt());
            let offset = 2.0 * (right - left) / (left + 2.0 * middle + right);
            peaks.push(Peak {
                hz: ((first + below + 1) as f64 + offset) * bin_hz,
                power: top.into(),
            });
        }
    }
    peaks.sort_by(|a, b| b.power.total_cmp(&a.power));
    peaks.truncate(PEAKS_PER_FRAME);
    peaks
}
