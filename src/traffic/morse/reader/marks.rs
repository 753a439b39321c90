//! Finds when the key was down, in a stretch of one pitch whose speed and level are unknown.

use std::ops::Range;

use realfft::num_complex::Complex32;

use super::speed::{self, Tempo};
use super::{TICKS_PER_SECOND, median, quantile, segment};

/// The filters tried, in ticks. Between them they come near to matching a dot at any speed.
const FILTERS: [usize; 5] = [3, 5, 8, 12, 18];
/// The thresholds tried, as shares of the strongest keying: for a steady signal, and for fading ones.
const THRESHOLDS: [f32; 3] = [0.5, 0.2, 0.06];
/// Timing that is less like Morse than this, in nats, is not worth a closer look.
const LEAST_EVIDENCE: f32 = 2.0;
/// The final filter, in dots: nearly matched, yet short enough to see a clipped space.
const FILTER_DOTS: f32 = 0.75;
/// A mark must reach this many times the noise's amplitude.
const NOISE_MARGIN: f32 = 2.0;
/// However clean the signal, one dot's length of it counts for no more than this many nats.
const SUREST_DOT: f32 = 30.0;

/// One press of the key, in ticks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub start: usize,
    pub end: usize,
    /// Its power over the noise in a filter one tick long.
    pub snr: f32,
}

/// The marks in `tone`, which starts at `first_tick`; none unless they are timed like Morse.
pub(super) fn find(tone: &[Complex32], first_tick: usize) -> Vec<Mark> {
    let Some((rough, tempo)) = survey(tone) else {
        return Vec::new();
    };
    // Two operators may share the pitch.
    let dots = [0.15, 0.85].map(|share| quantile(tempo.dot_ticks.iter().copied(), share));
    let filter = (FILTER_DOTS * dots[0]).round() as usize;
    let envelope = envelope(tone, filter);

    let mut marks = rough;
    for _ in 0..2 {
        let levels = Levels::measure(&envelope, &marks, filter);
        marks = segment::likeliest_marks(&levels.evidence(&envelope, filter, dots[0]), dots);
    }
    let noise = Levels::measure(&envelope, &marks, filter).noise;
    let place = |mark: &Range<usize>| Mark {
        start: first_tick + mark.start,
        end: first_tick + mark.end,
        snr: (level(&envelope, mark) / noise).powi(2) / (filter as f32 + 1.0),
    };
    marks.iter().map(place).collect()
}

/// Slices the tone in every way, and keeps the result that is most like Morse.
fn survey(tone: &[Complex32]) -> Option<(Vec<Range<usize>>, Tempo)> {
    let mut best: Option<(Vec<Range<usize>>, Tempo)> = None;
    for filter in FILTERS {
        let envelope = envelope(tone, filter);
        let peaks = nearby_peaks(&envelope, filter);
        let strongest = quantile(envelope.iter().copied().step_by(filter), 0.96);
        for share in THRESHOLDS {
            let marks = slice(&envelope, &peaks, 0.85 * share * strongest, filter);
            let tempo = speed::follow(&marks);
            if tempo.evidence
                > best
                    .as_ref()
                    .map_or(LEAST_EVIDENCE, |(_, best)| best.evidence)
            {
                best = Some((marks, tempo));
            }
        }
    }
    best
}

/// The tone's amplitude, averaged coherently over `filter` ticks about each tick.
fn envelope(tone: &[Complex32], filter: usize) -> Vec<f32> {
    // Running sums in double precision, so that a loud passage leaves no residue in a quiet one.
    let mut sums = vec![[0.0f64; 2]; filter / 2 + 1];
    let mut sum = [0.0; 2];
    sums.extend(tone.iter().map(|tick| {
        sum = [sum[0] + f64::from(tick.re), sum[1] + f64::from(tick.im)];
        sum
    }));
    sums.resize(tone.len() + filter, sum);
    let amplitude = |(from, to): (&[f64; 2], &[f64; 2])| {
        Complex32::new((to[0] - from[0]) as f32, (to[1] - from[1]) as f32)
            .norm_sqr()
            .sqrt()
    };
    sums.iter().zip(&sums[filter..]).map(amplitude).collect()
}

/// The highest of the envelope within a filter's length of each tick. Half of this is where an
/// edge belongs, however the signal fades.
fn nearby_peaks(envelope: &[f32], filter: usize) -> Vec<f32> {
    let mut peaks = envelope.to_vec();
    for shift in [filter.div_ceil(2), filter + 1].map(|shift| shift.min(envelope.len())) {
        for (peak, later) in peaks.iter_mut().zip(&envelope[shift..]) {
            *peak = peak.max(*later);
        }
        for (peak, earlier) in peaks[shift..].iter_mut().zip(envelope) {
            *peak = peak.max(*earlier);
        }
    }
    peaks
}

/// Where the envelope is above both `floor` and half its peaks, less what is too brief to be real.
fn slice(envelope: &[f32], peaks: &[f32], floor: f32, filter: usize) -> Vec<Range<usize>> {
    let briefest = filter.div_ceil(3);
    let mut marks: Vec<Range<usize>> = Vec::new();
    for (tick, (&amplitude, peak)) in envelope.iter().zip(peaks).enumerate() {
        if amplitude > floor.max(0.5 * peak) {
            match marks.last_mut() {
                Some(last) if tick <= last.end + briefest => last.end = tick + 1,
                _ => marks.push(tick..tick + 1),
            }
        }
    }
    marks.retain(|mark| mark.len() > briefest);
    marks
}

fn level(envelope: &[f32], mark: &Range<usize>) -> f32 {
    envelope[mark.start.midpoint(mark.end)]
}

/// The envelope's amplitude with the key up, and the least that counts as down.
struct Levels {
    noise: f32,
    floor: f32,
}

impl Levels {
    fn measure(envelope: &[f32], marks: &[Range<usize>], filter: usize) -> Self {
        let levels = || marks.iter().map(|mark| level(envelope, mark));
        let (weak, typical) = (quantile(levels(), 0.15), median(levels()));

        // A long pause may be a closed squelch, and says nothing of the noise under the signal.
        let spaces = marks
            .windows(2)
            .map(|pair| pair[0].end..pair[1].start)
            .filter(|space| space.len() < 2 * TICKS_PER_SECOND);
        let margin = filter / 2 + 2;
        let clear = spaces.flat_map(|space| space.start + margin..space.end.saturating_sub(margin));
        let rayleigh_median = std::f32::consts::LN_2.sqrt();
        let noise =
            (median(clear.map(|tick| envelope[tick])) / rayleigh_median).max(1e-3 * typical);

        // The more the marks differ in level, the deeper the fades in which others may lie.
        let steadiness = (1.25 * weak / typical).min(1.0);
        Self {
            noise,
            floor: (0.5 * weak * steadiness.powi(2))
                .max(NOISE_MARGIN * noise)
                .min(0.6 * typical),
        }
    }

    /// For each tick, the log-likelihood ratio of key-down to key-up.
    fn evidence(&self, envelope: &[f32], filter: usize, dot_ticks: f32) -> Vec<f32> {
        let ratio = |(amplitude, peak): (&f32, f32)| {
            let threshold = self.floor.max(0.48 * peak);
            // Well above the noise, a Rice and a Rayleigh density differ by this much in a filter's length.
            let slope = (4.0 * (threshold / self.noise).powi(2) / filter as f32)
                .min(SUREST_DOT / dot_ticks);
            slope * (amplitude / threshold - 1.0)
        };
        envelope
            .iter()
            .zip(nearby_peaks(envelope, filter))
            .map(ratio)
            .collect()
    }
}
