//! Measures the tone in a mark: its pitch, its strength, and how far it is from a single note.

use arrayvec::ArrayVec;

use super::mark::{Mark, TRACE_FRAMES};
use crate::detect::recent::RecentAudio;
use crate::detect::span::Span;
use crate::detect::spectrogram::{self, FRAME_SECONDS};
use crate::detect::wide::mean_spectrum::{MeanSpectrum, OTHER_BINS};
use crate::detect::wide_spectrogram::{self, WideFrame, frames_in};
use crate::dsp::statistics::{best_by, greatest, mean, median, weighted_mean};

/// A chirp or an echo has died down this long after an edge.
const SETTLING_SECONDS: f64 = 0.3;
/// The pitch of a frame is trusted if the tone is within 4.5 dB of its usual level, and 8 dB over the floor.
const FADED_OCTAVES: f32 = 1.5;
const LEAST_OCTAVES: f32 = 3.0;
/// One misread frame must not decide a mean.
const GREATEST_CHANGE_HZ: f32 = 30.0;
/// The slowest data changes its tone this often: every 160 ms.
const SYMBOL_FRAMES: usize = 5;
/// In the narrow spectrogram a line is 20 Hz wide, and may have strayed by 30 Hz. Narrow data has
/// the rest of its power within 80 Hz, while the sidebands of hum lie further out.
const LINE_BINS: usize = 2;
const STRAY_BINS: usize = 8;
const DATA_BINS: usize = 21;

#[derive(Clone, Copy, Debug)]
pub(super) struct Dash {
    pub mark: Mark,
    pub hz: f64,
    pub snr: f32,
    /// The mean change of its pitch from frame to frame, and over a slow symbol.
    pub frame_change_hz: f32,
    pub symbol_change_hz: f32,
    /// How far each frame's change of pitch differs from the one before: little, in a smooth waver.
    pub jerk_hz: f32,
    /// The usual change of its level from frame to frame.
    pub flicker_octaves: f32,
    /// The share of the power around the pitch that lies in one line.
    pub line_share: f32,
    /// The power of the strongest line that is keyed with it, over its own.
    pub companion_ratio: f32,
}

/// The tone in one frame.
struct ToneReading {
    hz: f32,
    octaves: f32,
    /// One if the pitch is trusted, and otherwise zero.
    weight: f32,
}

impl Dash {
    pub fn measure(audio: &RecentAudio, bin: usize, mark: Mark) -> Self {
        let core = mark.span.trimmed(SETTLING_SECONDS);
        let usual_floor = audio.wide.usual_floor(mark.span);
        let [on, off] = [core, mark.space]
            .map(|span| MeanSpectrum::of(audio.wide.frames(frames_in(span)), usual_floor));
        let hz = on.tone_hz(bin);
        let keyed_powers =
            OTHER_BINS.map(|other| on.tone_power(other) - 2.0 * off.tone_power(other));

        let read = |frame: &WideFrame| ToneReading {
            hz: MeanSpectrum(frame.power).tone_hz(wide_spectrogram::bin_at(hz)) as f32,
            octaves: frame.level(bin),
            weight: f32::from(frame.level(bin) > LEAST_OCTAVES.max(mark.level - FADED_OCTAVES)),
        };
        let readings: ArrayVec<_, TRACE_FRAMES> =
            audio.wide.frames(frames_in(core)).map(read).collect();
        let capped = |change_hz: f32| change_hz.abs().min(GREATEST_CHANGE_HZ);
        let change_hz = |frames: usize| {
            let pairs = readings.iter().zip(readings.iter().skip(frames));
            weighted_mean(pairs.map(|(a, b)| (capped(b.hz - a.hz), a.weight * b.weight)))
        };
        let jerk = |[a, b, c]: &[ToneReading; 3]| {
            (
                capped(a.hz + c.hz - 2.0 * b.hz),
                a.weight * b.weight * c.weight,
            )
        };
        Self {
            mark,
            hz,
            snr: on.snr(bin),
            frame_change_hz: change_hz(1),
            symbol_change_hz: change_hz(SYMBOL_FRAMES),
            jerk_hz: weighted_mean(readings.array_windows().map(jerk)),
            flicker_octaves: median(
                readings
                    .array_windows()
                    .map(|[a, b]| (b.octaves - a.octaves).abs()),
            ),
            line_share: median(
                audio
                    .spectrogram
                    .frames_in(core)
                    .map(|frame| line_share(audio, frame, hz)),
            ),
            companion_ratio: greatest(keyed_powers) / on.tone_power(bin),
        }
    }
}

/// In one frame of the narrow spectrogram, whose own floor would take data for noise.
fn line_share(audio: &RecentAudio, frame: usize, hz: f64) -> f32 {
    let wide_frames = frames_in(Span::around(frame as f64 * FRAME_SECONDS, FRAME_SECONDS));
    let wide_floor = mean(audio.wide.frames(wide_frames).map(|frame| frame.floor));
    let noise = wide_floor * (spectrogram::BIN_HZ / wide_spectrogram::BIN_HZ) as f32;
    let power_around = |centre: usize, reach: usize| -> f32 {
        let bins = centre - reach..spectrogram::BINS.min(centre + reach + 1);
        bins.map(|bin| audio.spectrogram.power(frame, bin) - noise)
            .sum()
    };
    let near = spectrogram::bin_at(hz);
    let centre = best_by(near - STRAY_BINS..=near + STRAY_BINS, |&bin| {
        power_around(bin, LINE_BINS)
    })
    .unwrap_or(near);
    let line = power_around(centre, LINE_BINS).max(f32::MIN_POSITIVE);
    line / power_around(centre, DATA_BINS).max(line)
}
