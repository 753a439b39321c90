//! A small spectrogram of the whole band. It has no scales, as the page lays its own over it.

use super::canvas::encode_png;
use super::heatmap::{Heatmap, Sound, palette};
use super::view::View;
use crate::detect::{Alarm, AlarmKind};

/// The band runs from zero to here.
pub(super) const TOP_HZ: f64 = 3000.0;
const COLUMNS: usize = 640;
const ROWS: usize = 160;
/// Shorter than a Morse dot, and long enough to part the two tones of DSC or telex on HF.
const TRAFFIC_WINDOW_SECONDS: f64 = 0.04;

/// From mono samples at 8 kHz. An alarm gets the settings that lift it out of its noise.
pub(crate) fn png(samples: &[f32], alarm: Option<&Alarm>) -> Vec<u8> {
    let sound = Sound::new(samples, 0.0);
    let step_seconds = sound.span().end / COLUMNS as f64;
    let heatmap = |window_seconds| {
        let times = (0..COLUMNS).map(|column| (column as f64 + 0.5) * step_seconds);
        Heatmap::at_times(sound, &(0.0..TOP_HZ), ROWS, window_seconds, times)
    };
    let (heatmap, headroom_db) = match alarm.map(|it| (it.kind, View::new(it))) {
        // Averaging would close the spaces between the dashes.
        Some((AlarmKind::Radiotelegraph, view)) => (heatmap(view.window_seconds), view.headroom_db),
        Some((_, view)) => {
            let reach = (view.blur_seconds / 2.0 / step_seconds) as usize;
            let blurred = heatmap(view.window_seconds).blurred(reach);
            (blurred, view.whole_band_headroom_db())
        }
        None => (heatmap(TRAFFIC_WINDOW_SECONDS), f64::INFINITY),
    };
    let shade = heatmap.shades(headroom_db);
    let pixels = Vec::from_iter((0..ROWS * COLUMNS).map(|n| shade(n % COLUMNS, n / COLUMNS)));
    encode_png(COLUMNS, &pixels, Some(palette()))
}
