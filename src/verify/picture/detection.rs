//! A detected alarm, drawn so that a person can judge even one that cannot be heard.
//!
//! Under the whole band, each tone has a close-up through a window as long as the tone. Beside
//! that, its cycles are averaged.

use std::ops::Range;

use super::axes::Axes;
use super::canvas::{
    Area, BLUE, Canvas, GREEN, GREY, HEADING, MARGIN, PAPER, PLOT_LEFT, RED, SMALL, Style, WIDTH,
};
use super::folding::Folding;
use super::spectrogram::{Sound, Spectrogram, average};
use crate::detect::{Alarm, AlarmKind};
use crate::dsp::WORKING_RATE_HZ;

const WHOLE_BAND: Area = Area {
    left: PLOT_LEFT,
    top: 130.0,
    right: 990.0,
    bottom: 410.0,
};
const SIDE_LEFT: f32 = WHOLE_BAND.right + 52.0;
const CLOSE_UP_HEIGHT: f32 = 140.0;
const CAPTION_HEIGHT: f32 = 36.0;
/// Above this an alarm is plain to see, and sharp edges matter more than calm noise.
const CLEAR_SNR_DB: f64 = -8.0;
/// Averaging calms the noise, so the whole band needs this much less headroom than a close-up.
const CALMING_DB: f64 = 12.5;

/// How to look at one kind of alarm.
struct Lens {
    window_seconds: f64,
    /// How far a close-up reaches on each side of its tone.
    reach_hz: f64,
    cycle_seconds: Range<f64>,
    /// The time over which the whole band is averaged.
    blur_seconds: f64,
    /// How far over the noise the brightest colour of a close-up is.
    headroom_db: f64,
}

impl Lens {
    fn new(alarm: &Alarm) -> Self {
        let clear = alarm.snr_db > CLEAR_SNR_DB;
        let (window_seconds, cycle_seconds) = match alarm.kind {
            AlarmKind::Radiotelegraph => (if clear { 0.25 } else { 1.5 }, 3.5..7.5),
            _ => (if clear { 0.1 } else { 0.375 }, 0.4..0.7),
        };
        Self {
            window_seconds,
            reach_hz: 18.0 / window_seconds,
            cycle_seconds,
            blur_seconds: if clear { 0.0 } else { 4.0 },
            headroom_db: if clear {
                f64::INFINITY
            } else {
                (alarm.snr_db + 37.0).max(14.5)
            },
        }
    }
}

/// The picture of `detect --plot`, as PNG, from mono samples at the working rate.
pub fn detection(
    samples: &[f32],
    first_sample_seconds: f64,
    alarm: &Alarm,
    decided_seconds: f64,
    title: &str,
) -> Vec<u8> {
    let sound = Sound {
        samples,
        rate_hz: WORKING_RATE_HZ.into(),
        start_seconds: first_sample_seconds,
    };
    let lens = Lens::new(alarm);
    let moments = [
        ("start", alarm.start_seconds, GREEN),
        ("detected", decided_seconds, RED),
        ("end", alarm.end_seconds, BLUE),
    ];
    let close_up_top = |index: usize| {
        WHOLE_BAND.bottom + CAPTION_HEIGHT + index as f32 * (CLOSE_UP_HEIGHT + CAPTION_HEIGHT)
    };
    let mut canvas = Canvas::new(close_up_top(alarm.tones_hz.len()) + 8.0);
    let times: Vec<_> = moments
        .iter()
        .map(|(name, seconds, _)| format!("{name} {}", clock(*seconds, 1)))
        .collect();
    let subtitle = format!(
        "{}, SNR {:.0} dB in 3 kHz: {}",
        alarm.kind,
        alarm.snr_db,
        times.join(", ")
    );
    canvas.header(title, &subtitle, WIDTH - MARGIN);

    let mut axes = Axes {
        area: WHOLE_BAND,
        seconds: sound.span(),
        values: 150.0..3100.0,
    };
    draw_whole_band(&mut canvas, &axes, sound, alarm, &lens);
    for (index, (name, seconds, colour)) in moments.into_iter().enumerate() {
        let (x, y) = (
            axes.x(seconds),
            WHOLE_BAND.top - if index == 1 { 36.0 } else { 18.0 },
        );
        let style = Style {
            bold: true,
            ..SMALL
        }
        .coloured(colour);
        canvas.line((x, y - 8.0), (x, WHOLE_BAND.top), 2.0, colour);
        match index {
            0 => canvas.text(name, (x - 6.0, y), style.flush_right()),
            _ => canvas.text(name, (x + 6.0, y), style),
        }
    }
    let mark_moments = |canvas: &mut Canvas, axes: &Axes| {
        for x in moments.map(|(_, seconds, _)| axes.x(seconds)) {
            canvas.dashed_line((x, axes.area.top), (x, axes.area.bottom), PAPER);
        }
    };
    mark_moments(&mut canvas, &axes);

    let folding = Folding::new(sound, alarm, lens.window_seconds, lens.cycle_seconds);
    for (index, &hz) in alarm.tones_hz.iter().enumerate() {
        let top = close_up_top(index);
        axes.area = Area {
            top,
            bottom: top + CLOSE_UP_HEIGHT,
            ..WHOLE_BAND
        };
        axes.values = hz - lens.reach_hz..hz + lens.reach_hz;
        canvas.text(
            &format!("Around {hz:.0} Hz"),
            (PLOT_LEFT, top - 13.0),
            Style {
                size: 15.0,
                ..HEADING
            },
        );
        Spectrogram::new(sound, &axes, lens.window_seconds).draw(
            &mut canvas,
            &axes,
            lens.headroom_db,
        );
        axes.mark_hertz(&mut canvas);
        mark_moments(&mut canvas, &axes);
        folding.draw(
            &mut canvas,
            &axes,
            SIDE_LEFT..WIDTH - MARGIN,
            index + 1 == alarm.tones_hz.len(),
        );
    }
    axes.mark_times(&mut canvas, |seconds| {
        clock(seconds, usize::from(seconds.fract() != 0.0))
    });
    canvas.png()
}

/// The spectrogram, and beside it the mean spectrum while the alarm sounds.
fn draw_whole_band(canvas: &mut Canvas, axes: &Axes, sound: Sound, alarm: &Alarm, lens: &Lens) {
    let column = |seconds| (axes.x(seconds) - axes.area.left) as usize;
    let spectrogram = Spectrogram::new(sound, axes, lens.window_seconds);
    spectrogram
        .blurred(column(axes.seconds.start + lens.blur_seconds / 2.0))
        .draw(canvas, axes, lens.headroom_db - CALMING_DB);
    if lens.blur_seconds > 0.0 {
        let caption = format!("averaged over {} s", lens.blur_seconds);
        canvas.text(
            &caption,
            (axes.area.left + 8.0, axes.area.top + 13.0),
            SMALL.coloured(PAPER),
        );
    }
    axes.mark_hertz(canvas);

    let during = spectrogram
        .columns
        .get(column(alarm.start_seconds)..column(alarm.end_seconds));
    let spectrum = average(&during.unwrap_or_default().iter().collect::<Vec<_>>());
    let power_at = |&hz: &f64| spectrum.get((axes.y(hz) - axes.area.top) as usize).copied();
    let full_power = 1.1
        * alarm
            .tones_hz
            .iter()
            .filter_map(power_at)
            .fold(f64::MIN_POSITIVE, f64::max);
    let full_width = WIDTH - MARGIN - SIDE_LEFT;
    canvas.text(
        "Mean power, start to end",
        (SIDE_LEFT, axes.area.top - 13.0),
        SMALL,
    );
    for (row, power) in spectrum.iter().enumerate() {
        let top = axes.area.top + row as f32;
        let right = SIDE_LEFT + (full_width * (power / full_power).min(1.0) as f32).max(1.0);
        canvas.fill(
            Area {
                left: SIDE_LEFT,
                top,
                right,
                bottom: top + 1.0,
            },
            GREY,
        );
    }
}

/// As h:mm:ss, with this many decimals.
fn clock(seconds: f64, decimals: usize) -> String {
    let steps = 10f64.powi(decimals as i32);
    let seconds = (seconds.max(0.0) * steps).round() / steps;
    let minutes = (seconds / 60.0) as u64;
    let width = if decimals == 0 { 2 } else { 3 + decimals };
    format!(
        "{}:{:02}:{:0width$.decimals$}",
        minutes / 60,
        minutes % 60,
        seconds % 60.0
    )
}

#[cfg(test)]
mod tests {
    use tiny_skia::Pixmap;

    use super::*;
    use crate::channel::Channel;
    use crate::synth::{self, Sequence};
    use crate::verify::mean;

    fn draw(signal: &Sequence, kind: AlarmKind, tones_hz: &[f64], snr_db: f64) -> Pixmap {
        let padded = Sequence::new().gap(10.0).then(signal).gap(5.0);
        let samples: Vec<f32> = Channel::new(1)
            .noise(snr_db)
            .apply(padded.samples(8000), 8000, 1.0)
            .collect();
        let end_seconds = 3610.0 + signal.seconds();
        let alarm = Alarm {
            id: 1,
            kind,
            start_seconds: 3610.0,
            end_seconds,
            at_seconds: end_seconds,
            snr_db,
            tones_hz: tones_hz.to_vec(),
        };
        let png = detection(&samples, 3600.0, &alarm, 3615.5, "night.wav");
        Pixmap::decode_png(&png).unwrap()
    }

    /// The mean brightness along the first close-up during the alarm, this far above its tone.
    fn brightness(picture: &Pixmap, pixels_above: f32) -> f64 {
        let y = WHOLE_BAND.bottom + CAPTION_HEIGHT + CLOSE_UP_HEIGHT / 2.0 - pixels_above;
        mean((300..900).map(|x| f64::from(picture.pixel(x, y as u32).unwrap().red())))
    }

    #[test]
    fn an_alarm_22_db_under_the_noise_stands_out_in_its_close_up() {
        for picture in [
            draw(
                &synth::radiotelephone(45.0).unwrap(),
                AlarmKind::Radiotelephone,
                &[2200.0, 1300.0],
                -22.0,
            ),
            draw(
                &synth::radiotelegraph(800.0).unwrap(),
                AlarmKind::Radiotelegraph,
                &[800.0],
                -22.0,
            ),
        ] {
            assert!(brightness(&picture, 0.0) > 2.5 * brightness(&picture, 35.0));
        }
    }

    #[test]
    fn an_alarm_with_no_audio_or_no_length_is_still_drawn() {
        let alarm = Alarm {
            id: 1,
            kind: AlarmKind::NavigationalWarning,
            start_seconds: 5.0,
            end_seconds: 5.0,
            at_seconds: 5.0,
            snr_db: f64::NAN,
            tones_hz: vec![2200.0],
        };
        for samples in [&[][..], &[f32::NAN; 800]] {
            assert!(
                Pixmap::decode_png(&detection(samples, 0.0, &alarm, 5.0, &"long ".repeat(200)))
                    .is_ok()
            );
        }
    }
}
