//! When each channel has held no sound: digital zero, or any constant level.

use std::ops::Range;

use crate::audio::format::Format;

/// The dither of 16-bit silence swings this far.
const SILENT_SWING: f32 = 2.0 / 32_768.0;
/// Anything shorter is a dropout or a codec's padding, and not a closed squelch.
const SHORTEST_SILENCE_SECONDS: f64 = 0.8;
/// A squelch seldom stays open for longer.
const LONGEST_TRANSMISSION_SECONDS: f64 = 180.0;

/// One channel's account, so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Silences {
    /// The first sample of the silence that may be running, and when that came.
    level: Option<f32>,
    since_seconds: f64,
    now_seconds: f64,
    pub has_had_sound: bool,
    /// When the last silence ended, if there has been one.
    opened_seconds: Option<f64>,
    /// Short sounds between two silences, less the sounds that were long.
    transmission_balance: i64,
    longest_ended: Range<f64>,
}

/// Takes frames that start at this time.
pub(super) fn hear(channels: &mut Vec<Silences>, frames: &[f32], format: Format, seconds: f64) {
    let count = format.channel_count;
    let new = || Silences {
        since_seconds: seconds,
        ..Silences::default()
    };
    channels.resize_with(channels.len().max(count), new);
    for (place, channel) in channels[..count].iter_mut().enumerate() {
        let samples = frames.chunks_exact(count).map(|frame| frame[place]);
        channel.hear(samples, |index| seconds + format.seconds(index * count));
    }
}

impl Silences {
    /// Only the ends of a block are looked at, as no silence that counts fits inside one.
    fn hear(
        &mut self,
        samples: impl DoubleEndedIterator<Item = f32> + ExactSizeIterator + Clone,
        seconds: impl Fn(usize) -> f64,
    ) {
        let (Some(first), Some(last)) = (samples.clone().next(), samples.clone().next_back())
        else {
            return;
        };
        let differs_from = |level: f32| move |it: f32| (it - level).abs() > SILENT_SWING;
        let level = *self.level.get_or_insert(first);
        if let Some(index) = samples.clone().position(differs_from(level)) {
            self.now_seconds = seconds(index);
            *self = self.ended();
            let last_sound = samples.clone().rposition(differs_from(last));
            self.since_seconds = seconds(last_sound.map_or(index, |it| it + 1));
            (self.level, self.has_had_sound) = (Some(last), true);
        }
        self.now_seconds = seconds(samples.len());
    }

    /// The account, if the silence that may be running were to end now.
    fn ended(&self) -> Self {
        let (mut ended, seconds) = (self.clone(), self.now_seconds - self.since_seconds);
        if seconds >= SHORTEST_SILENCE_SECONDS {
            let sound_seconds = self.since_seconds - self.opened_seconds.unwrap_or(0.0);
            ended.transmission_balance += match sound_seconds > LONGEST_TRANSMISSION_SECONDS {
                true => -1,
                false => i64::from(self.opened_seconds.is_some()),
            };
            ended.opened_seconds = Some(self.now_seconds);
            if seconds > self.longest_ended.end - self.longest_ended.start {
                ended.longest_ended = self.since_seconds..self.now_seconds;
            }
        }
        ended
    }

    /// The longest silence, unless the sound comes and goes as it does through a squelch.
    pub fn longest_unexplained(&self) -> Option<Range<f64>> {
        let ended = self.ended();
        (ended.transmission_balance <= 0).then_some(ended.longest_ended)
    }
}
