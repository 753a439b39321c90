//! Notices raw samples that are not as they were stated, and says what would fit.

use std::collections::HashMap;

use super::channels;
use super::encoding::{self, RawReading};
use super::measures::rms;
use crate::audio::file::pcm::Encoding;
use crate::audio::format::Format;
use crate::trouble::Remedy;

/// Whole samples of every size.
const WINDOW_BYTES: u64 = 24 * 512;
/// The first windows are all examined. Then they thin out, until they are this far apart.
const WIDEST_STEP_SECONDS: u64 = 300;
/// So many in a row must misfit. Once as many of one loudness have fitted, others like them are
/// passed over, since a window takes as long to examine as a minute of audio takes to scan.
const WINDOWS_TO_AGREE: usize = 3;

pub(super) struct RawCheck {
    encoding: Encoding,
    channel_count: usize,
    /// The channels of IQ are not alike in the ways that those of audio are.
    is_iq: bool,
    windows_per_second: u64,
    position: u64,
    /// The number of the window that is being filled.
    window_number: u64,
    window: Vec<u8>,
    examined_count: usize,
    /// How many windows have fitted, by the exponent of their RMS: in steps of 6 dB.
    fitted_counts: HashMap<u32, usize>,
    /// The latest finding, and how many windows in a row have had one of its kind.
    streak: Option<(Misfit, usize)>,
}

struct Misfit {
    /// The readings that fit, if the stated one does not. There may be none.
    readings: Option<Vec<RawReading>>,
    channel_count: Option<usize>,
    /// For the first and the last two bytes of every four, whether they are all zero.
    is_blank: [bool; 2],
}

impl RawCheck {
    pub(super) fn new(encoding: Encoding, format: Format, is_iq: bool) -> Self {
        let frame_bytes = (encoding.bytes() * format.channel_count) as u64;
        Self {
            encoding,
            channel_count: format.channel_count,
            is_iq,
            windows_per_second: (frame_bytes * u64::from(format.rate_hz) / WINDOW_BYTES).max(1),
            position: 0,
            window_number: 0,
            window: Vec::new(),
            examined_count: 0,
            fitted_counts: HashMap::new(),
            streak: None,
        }
    }

    /// Takes the next bytes, of which there are none at the end. Once it is sure, it gives the rest
    /// of a sentence that starts with the input's name.
    pub(super) fn take(&mut self, mut bytes: &[u8]) -> Option<String> {
        let needed = match bytes {
            [] => WINDOWS_TO_AGREE.min(self.examined_count),
            _ => WINDOWS_TO_AGREE,
        };
        while !bytes.is_empty() && self.agreed(needed).is_none() {
            let start = self.window_number * WINDOW_BYTES;
            let is_inside = self.position >= start;
            let next_edge = start + if is_inside { WINDOW_BYTES } else { 0 };
            let count = (next_edge - self.position).min(bytes.len() as u64);
            let piece = bytes.split_off(..count as usize)?;
            self.position += count;
            self.window.extend(if is_inside { piece } else { &[] });
            if self.window.len() as u64 == WINDOW_BYTES {
                self.examine();
                self.window.clear();
            }
        }
        self.agreed(needed).map(|misfit| self.describe(misfit))
    }

    fn agreed(&self, needed: usize) -> Option<&Misfit> {
        let (misfit, count) = self.streak.as_ref()?;
        (*count >= needed).then_some(misfit)
    }

    fn examine(&mut self) {
        let pairs = self.window.iter().zip(&self.window[24..]);
        let repeats = pairs.filter(|(a, b)| a == b);
        let is_silent = 10 * repeats.count() > 9 * self.window.len();
        self.window_number += 1;
        if is_silent {
            return;
        }
        self.examined_count += 1;
        let kind = |it: &Misfit| it.readings.is_none().then_some(it.channel_count);
        self.streak = self.new_misfit().map(|misfit| {
            let before = self.streak.take_if(|(last, _)| kind(last) == kind(&misfit));
            (misfit, 1 + before.map_or(0, |(_, count)| count))
        });
        if self.streak.is_none() {
            let step_seconds = (self.examined_count as u64 / 8).min(WIDEST_STEP_SECONDS);
            self.window_number += step_seconds * self.windows_per_second;
        }
    }

    fn new_misfit(&mut self) -> Option<Misfit> {
        let samples = RawReading::aligned(self.encoding).samples(&self.window);
        let exponent = rms(samples.into_iter()).to_bits() >> (f32::MANTISSA_DIGITS - 1);
        if self.fitted_counts.get(&exponent) == Some(&WINDOWS_TO_AGREE) {
            return None;
        }
        let misfit = self.misfit();
        *self.fitted_counts.entry(exponent).or_default() += usize::from(misfit.is_none());
        misfit
    }

    fn misfit(&self) -> Option<Misfit> {
        let readings = encoding::better_readings(&self.window, self.encoding, self.channel_count);
        let stated = RawReading::aligned(self.encoding);
        let best = readings.as_ref().map_or(Some(&stated), |all| all.first());
        let samples = best
            .filter(|_| !self.is_iq)
            .map(|it| it.samples(&self.window));
        let channel_count = samples.and_then(|it| channels::other_count(&it, self.channel_count));
        (readings.is_some() || channel_count.is_some()).then_some(Misfit {
            readings,
            channel_count,
            is_blank: [0, 2].map(|at| self.window.chunks(4).all(|word| word[at..][..2] == [0, 0])),
        })
    }

    fn describe(&self, misfit: &Misfit) -> String {
        let stated = self.encoding.name();
        let count = misfit.channel_count;
        let Some(readings) = &misfit.readings else {
            let (stated, remedy) = (self.channel_count, Remedy::TryRaw(None, count, false));
            // 16-bit audio in 32 bits has the very bytes of two channels, of which one is silent.
            let other = match (self.encoding, misfit.channel_count == Some(2 * stated)) {
                (Encoding::S16Le, true) if misfit.is_blank[0] => Some("s32le".into()),
                (Encoding::S16Be, true) if misfit.is_blank[1] => Some("s32be".into()),
                _ => None,
            };
            let other = other.map(|it| format!(", or {}", Remedy::TryRaw(Some(it), None, false)));
            let other = other.unwrap_or_default();
            return format!(
                "does not look like {stated}-channel audio, so an alarm may be missed: {remedy}{other}"
            );
        };
        let remedy = |reading: &RawReading| {
            let remedy = Remedy::TryRaw(Some(reading.encoding.name()), count, self.is_iq);
            let cause = match reading.encoding {
                _ if reading.offset > 0 => "it may start in the middle of a sample",
                other if other.name()[..2] == stated[..2] => "its byte order may be the other",
                _ => "its samples may be of another type",
            };
            match reading.offset {
                0 => format!("{cause}: {remedy}"),
                bytes => format!("{cause}: {remedy} after `tail -c +{}`", bytes + 1),
            }
        };
        let remedies = match &readings[..] {
            [] => "no raw format fits it, so it may be compressed, or not audio".into(),
            some => Vec::from_iter(some.iter().map(remedy)).join("; or "),
        };
        format!("does not look like {stated} audio, so an alarm may be missed; {remedies}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A window takes as long to examine as half a second of such IQ takes to scan.
    #[test]
    fn a_minute_of_fast_iq_is_examined_in_a_few_dozen_places() {
        let mut random = fastrand::Rng::with_seed(1);
        let second = Vec::from_iter((0..4_000_000).map(|_| random.u8(100..156)));
        let mut check = RawCheck::new(Encoding::U8, Format::new(2_000_000, 2), true);
        assert!((0..60).all(|_| check.take(&second).is_none()));
        assert!((20..50).contains(&check.examined_count));
    }

    #[test]
    fn steady_noise_is_examined_in_full_three_times_and_a_lost_byte_is_still_noticed() {
        let mut random = fastrand::Rng::with_seed(2);
        let minute =
            Vec::from_iter((0..480_000).flat_map(|_| random.i16(-5000..5000).to_le_bytes()));
        let mut check = RawCheck::new(Encoding::S16Le, Format::new(8000, 1), false);
        assert_eq!(check.take(&minute), None);
        assert_eq!(check.fitted_counts.values().sum::<usize>(), 3);
        assert!(
            check
                .take(&minute[1..])
                .unwrap()
                .contains("middle of a sample")
        );
    }
}
