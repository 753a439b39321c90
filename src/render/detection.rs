//! A detected alarm, drawn so that a person can judge even one that cannot be heard.
//!
//! Under the whole band, each tone has a close-up through a window as long as the tone. Beside
//! that, its cycles are averaged.

use super::axes::Axes;
use super::canvas::{
    Area, BLUE, Canvas, Colour, GREEN, GREY, INK, MARGIN, PAPER, PLOT_LEFT, RED, SMALL, WIDTH,
};
use super::folding::Folding;
use super::heatmap::{Heatmap, Sound, average};
use super::view::View;
use crate::detect::Alarm;
use crate::text::{clock, rounded};

const WHOLE_BAND: Area = Area::new(PLOT_LEFT, 130.0, 990.0, 410.0);
const SIDE_LEFT: f32 = WHOLE_BAND.right + 52.0;
const CLOSE_UP_HEIGHT: f32 = 140.0;
const CAPTION_HEIGHT: f32 = 36.0;

/// A moment's name, its time and the colour of its flag.
type Moment = (&'static str, f64, Colour);

/// The picture of an alarm that was recognized at `decided_seconds`.
pub(crate) fn detection(
    sound: Sound,
    alarm: &Alarm,
    decided_seconds: f64,
    title: &str,
    start_utc: Option<&str>,
) -> Vec<u8> {
    let view = View::new(alarm);
    let moments = [
        ("start", alarm.start_seconds, GREEN),
        ("detected", decided_seconds, RED),
        ("end", alarm.end_seconds, BLUE),
    ];
    let mut canvas = Canvas::new(close_up_area(alarm.tones_hz.len()).top + 8.0);
    canvas.header(title, &subtitle(alarm, moments, start_utc), WIDTH - MARGIN);

    let mut axes = Axes {
        area: WHOLE_BAND,
        seconds: sound.span(),
        values: 150.0..3100.0,
    };
    draw_whole_band(&mut canvas, &axes, sound, alarm, &view);
    draw_flags(&mut canvas, &axes, moments);
    mark_moments(&mut canvas, &axes, moments);

    let folding = Folding::new(sound, alarm, &view);
    for (index, &hz) in alarm.tones_hz.iter().enumerate() {
        axes.area = close_up_area(index);
        axes.values = hz - view.reach_hz..hz + view.reach_hz;
        draw_close_up(&mut canvas, &axes, sound, hz, &view);
        mark_moments(&mut canvas, &axes, moments);
        let folded = folding.draw(&mut canvas, &axes, SIDE_LEFT);
        if index + 1 == alarm.tones_hz.len() {
            folded.mark_times(&mut canvas, |seconds| format!("{seconds} s"));
        }
    }
    axes.mark_times(&mut canvas, |seconds| {
        clock(seconds, usize::from(seconds.fract() != 0.0))
    });
    canvas.png()
}

fn subtitle(alarm: &Alarm, moments: [Moment; 3], start_utc: Option<&str>) -> String {
    let mut times = moments.map(|(name, seconds, _)| format!("{name} {}", clock(seconds, 1)));
    times[0].extend(start_utc.map(|utc| format!(" ({utc})")));
    let (kind, snr_db) = (alarm.kind, rounded(alarm.snr_db, 0));
    format!("{kind}, SNR {snr_db:.0} dB in 3 kHz: {}", times.join(", "))
}

/// Names the moments above the whole band. The flags differ in height and side, to keep apart.
fn draw_flags(canvas: &mut Canvas, axes: &Axes, [start, detected, end]: [Moment; 3]) {
    let flags = [
        (start, 18.0, -6.0, SMALL.flush_right()),
        (detected, 36.0, 6.0, SMALL),
        (end, 18.0, 6.0, SMALL),
    ];
    for ((name, seconds, colour), height, aside, style) in flags {
        let (x, y) = (axes.x(seconds), axes.area.top - height);
        canvas.line((x, y - 8.0), (x, axes.area.top), 2.0, colour);
        canvas.text(name, (x + aside, y), style.in_bold().coloured(colour));
    }
}

fn mark_moments(canvas: &mut Canvas, axes: &Axes, moments: [Moment; 3]) {
    for x in moments.map(|(_, seconds, _)| axes.x(seconds)) {
        canvas.dashed_upright(x, axes.area.top, axes.area.bottom, PAPER);
    }
}

fn close_up_area(index: usize) -> Area {
    let above = index as f32 * (CLOSE_UP_HEIGHT + CAPTION_HEIGHT);
    let top = WHOLE_BAND.bottom + above + CAPTION_HEIGHT;
    WHOLE_BAND.between(top, top + CLOSE_UP_HEIGHT)
}

fn draw_close_up(canvas: &mut Canvas, axes: &Axes, sound: Sound, hz: f64, view: &View) {
    let (caption, style) = (format!("Around {hz:.0} Hz"), SMALL.in_bold().coloured(INK));
    canvas.text(&caption, (PLOT_LEFT, axes.area.top - 13.0), style);
    Heatmap::new(sound, axes, view.window_seconds).draw(canvas, axes, view.headroom_db);
    axes.mark_hertz(canvas);
}

/// The spectrogram, and beside it the mean spectrum while the alarm sounds.
fn draw_whole_band(canvas: &mut Canvas, axes: &Axes, sound: Sound, alarm: &Alarm, view: &View) {
    let column = |seconds| (axes.x(seconds) - axes.area.left) as usize;
    let spectrogram = Heatmap::new(sound, axes, view.window_seconds);
    spectrogram
        .blurred(column(axes.seconds.start + view.blur_seconds / 2.0))
        .draw(canvas, axes, view.whole_band_headroom_db());
    if view.blur_seconds > 0.0 {
        let caption = format!("Above: averaged over {} s", view.blur_seconds);
        let place = (axes.area.right, axes.area.bottom + 13.0);
        canvas.text(&caption, place, SMALL.flush_right());
    }
    axes.mark_hertz(canvas);

    let during = column(alarm.start_seconds)..column(alarm.end_seconds);
    let spectrum = average(spectrogram.columns.get(during).unwrap_or_default());
    let power_at = |&hz: &f64| spectrum.get((axes.y(hz) - axes.area.top) as usize).copied();
    let tone_powers = alarm.tones_hz.iter().filter_map(power_at);
    let full_power = 1.1 * tone_powers.fold(f32::MIN_POSITIVE, f32::max);
    let full_width = WIDTH - MARGIN - SIDE_LEFT;
    let caption_place = (SIDE_LEFT, axes.area.top - 13.0);
    canvas.text("Mean power, start to end", caption_place, SMALL);
    for (row, power) in spectrum.iter().enumerate() {
        let top = axes.area.top + row as f32;
        let right = SIDE_LEFT + (full_width * (power / full_power).min(1.0)).max(1.0);
        canvas.fill(Area::new(SIDE_LEFT, top, right, top + 1.0), GREY);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::channel::Channel;
    use crate::dsp::statistics::mean;
    use crate::synth::{self, Sequence};

    /// The red part of each pixel, row by row.
    fn reds(samples: &[f32], alarm: &Alarm, title: &str) -> Vec<u8> {
        let png = detection(Sound::new(samples, 3600.0), alarm, 3615.5, title, None);
        let mut reader = png::Decoder::new(&png[..]).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size()];
        reader.next_frame(&mut bytes).unwrap();
        bytes.into_iter().step_by(3).collect()
    }

    /// The mean brightness along the first close-up during the alarm, this far above its tone.
    fn brightness(reds: &[u8], pixels_above: f32) -> f64 {
        let y = WHOLE_BAND.bottom + CAPTION_HEIGHT + CLOSE_UP_HEIGHT / 2.0 - pixels_above;
        mean((300..900).map(|x| f64::from(reds[y as usize * WIDTH as usize + x])))
    }

    #[test]
    fn an_alarm_22_db_under_the_noise_stands_out_in_its_close_up() {
        for (signal, tones_hz) in [
            (synth::radiotelephone(45.0).unwrap(), &[2200.0, 1300.0][..]),
            (synth::radiotelegraph(800.0).unwrap(), &[800.0]),
        ] {
            let mut alarm = Alarm::example(1, 3610.0..3610.0 + signal.seconds(), tones_hz);
            alarm.snr_db = -22.0;
            let sent = Sequence::new().gap(10.0).then(&signal).gap(5.0);
            let path = Channel::new(1).noise(alarm.snr_db);
            let heard = Vec::from_iter(path.apply(sent.samples(8000), 8000, 1.0));
            let picture = reds(&heard, &alarm, "night.wav");
            assert!(brightness(&picture, 0.0) > 2.5 * brightness(&picture, 35.0));
        }
    }

    #[test]
    fn an_alarm_with_no_audio_or_no_length_is_still_drawn() {
        let mut alarm = Alarm::example(1, 3605.0..3605.0, &[2200.0]);
        alarm.snr_db = f64::NAN;
        for samples in [&[][..], &[f32::NAN; 800]] {
            assert!(!reds(samples, &alarm, &"long ".repeat(200)).is_empty());
        }
    }
}
