//! Chooses the channels to watch in a band of IQ.

use std::ops::Range;

use super::options::{Dial, IqError, IqOptions, MOST_DIALS};
use crate::dsp::Demodulation::{self, Am, Cw, Fm, Usb};
use crate::dsp::WORKING_RATE_HZ;
use crate::spec::frequencies::{self, FSK_CENTRE_HZ};
use crate::spec::{LOWER_TONE_HZ, UPPER_TONE_HZ};
use crate::text::rounded;
use crate::traffic::Mode;
use crate::trouble::Remedy;

/// Room beside a tone for its keying, and for a little mistuning.
const KEYING_HZ: f64 = 150.0;

/// For a frequency whose use is not known.
const ANY_MODE: &[Demodulation] = &[Usb, Am, Cw, Fm];

/// Frequencies in kilohertz, how each is received, and the decoder without which it is of no use.
const DISTRESS_CHANNELS: [(&[f64], &[Demodulation], Option<Mode>); 9] = [
    // Ships keyed either the carrier or a tone on it.
    (&frequencies::TELEGRAPH_KHZ, &[Cw, Am], None),
    // Older sets, and survival craft, send a carrier too.
    (&[frequencies::MF_TELEPHONE_KHZ], &[Usb, Am], None),
    (&frequencies::HF_TELEPHONE_KHZ, &[Usb], None),
    (&frequencies::AERONAUTICAL_KHZ, &[Am], None),
    (&frequencies::VHF_TELEPHONE_KHZ, &[Fm], None),
    (&frequencies::HF_DSC_KHZ, &[Usb], Some(Mode::Dsc)),
    (&[frequencies::VHF_DSC_KHZ], &[Fm], Some(Mode::Dsc)),
    (&frequencies::TELEX_KHZ, &[Usb], Some(Mode::Telex)),
    (&frequencies::NAVTEX_KHZ, &[Usb], Some(Mode::Telex)),
];

/// One frequency in one mode, which is one channel of a monitor of IQ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RadioChannel {
    /// The radio frequency, if the centre is known. For DSC and telex it is the assigned one.
    pub frequency_hz: Option<f64>,
    /// How far that is above the centre.
    pub offset_hz: f64,
    /// How it is received.
    pub mode: Demodulation,
    /// The decoder that it is watched for, if it carries only DSC or telex.
    pub(super) traffic: Option<Mode>,
}

impl RadioChannel {
    /// Where the centre is not known, the frequency counts from it.
    fn new(hz: f64, centre_hz: Option<f64>, mode: Demodulation, traffic: Option<Mode>) -> Self {
        Self {
            frequency_hz: centre_hz.and(Some(hz)),
            offset_hz: hz - centre_hz.unwrap_or(0.0),
            mode,
            traffic,
        }
    }

    /// Where a receiver's dial would be, from the centre.
    pub(super) fn dial_hz(&self) -> f64 {
        match (self.traffic, self.mode) {
            (Some(_), Usb) => self.offset_hz - FSK_CENTRE_HZ,
            _ => self.offset_hz,
        }
    }

    /// What a band must hold around the dial. A narrow one was tuned to the signal's own tones.
    fn needs_hz(&self, rate_hz: u32) -> Range<f64> {
        let [low, high] = match (self.mode, self.traffic) {
            (Cw, _) if is_narrow(rate_hz) => [0.0; 2],
            (Usb, Some(_)) if is_narrow(rate_hz) => [FSK_CENTRE_HZ; 2],
            (Usb, None) if is_narrow(rate_hz) => [LOWER_TONE_HZ, UPPER_TONE_HZ],
            _ => return self.mode.needs_hz(),
        };
        low - KEYING_HZ..high + KEYING_HZ
    }

    fn fits(&self, rate_hz: u32) -> bool {
        let (needs_hz, half_hz) = (self.needs_hz(rate_hz), f64::from(rate_hz) / 2.0);
        -half_hz <= self.dial_hz() + needs_hz.start && self.dial_hz() + needs_hz.end <= half_hz
    }
}

pub(super) fn is_narrow(rate_hz: u32) -> bool {
    rate_hz < WORKING_RATE_HZ
}

/// Why no distress channel is watched, unless one is or dials were chosen. It continues a sentence
/// that starts with the input's name.
pub(in crate::receive) fn unwatched(
    options: &IqOptions,
    rate_hz: u32,
    read: &[Mode],
) -> Option<String> {
    let in_band = |centre_hz, read| {
        let mut channels = distress_channels(centre_hz, read);
        channels.retain(|channel| channel.fits(rate_hz));
        channels
    };
    let (band, remedy) = (
        describe_band(options.centre_hz, rate_hz),
        Remedy::StateCentre,
    );
    let why = match options.centre_hz {
        _ if !options.dials.is_empty() => return None,
        None => format!("its band is {band}: {remedy}"),
        Some(hz) if !in_band(hz, read).is_empty() => return None,
        Some(hz) => match &in_band(hz, Mode::ALL)[..] {
            [] => format!("{band} holds none: if a converter shifts the band, {remedy}"),
            unread => format!(
                "{band} holds only {}, whose messages were not read",
                describe_channels(unread)
            ),
        },
    };
    Some(format!(
        "is IQ that was watched only at its centre, and on no distress channel; {why}"
    ))
}

/// Such as `2182 kHz USB+AM, 2187.5 kHz DSC`.
pub(in crate::receive) fn describe_channels(channels: &[RadioChannel]) -> String {
    let describe = |group: &[RadioChannel]| {
        let name = |it: &RadioChannel| it.traffic.map_or(it.mode.name(), Mode::name);
        let modes = Vec::from_iter(group.iter().map(name)).join("+");
        format!("{} {}", place(&group[0]), modes.to_uppercase())
    };
    Vec::from_iter(by_frequency(channels).map(describe)).join(", ")
}

pub(super) fn by_frequency(channels: &[RadioChannel]) -> impl Iterator<Item = &[RadioChannel]> {
    channels.chunk_by(|a, b| a.offset_hz == b.offset_hz)
}

/// The channels by frequency, lowest first. There is always at least one.
pub(super) fn plan(
    options: &IqOptions,
    rate_hz: u32,
    read: &[Mode],
) -> Result<Vec<RadioChannel>, IqError> {
    let centre_hz = options.centre_hz;
    let mut channels = centre_hz.map_or_else(Vec::new, |hz| distress_channels(hz, read));
    channels.retain(|channel| channel.fits(rate_hz));
    let watches_centre = centre_hz.is_none() || channels.is_empty() && options.dials.is_empty();
    let centre = watches_centre.then(|| Dial::new(centre_hz.unwrap_or(0.0), None));
    for dial in centre.iter().chain(&options.dials) {
        for channel in tune(dial, centre_hz, rate_hz)? {
            let is_same =
                |it: &RadioChannel| (it.dial_hz(), it.mode) == (channel.dial_hz(), channel.mode);
            if !channels.iter().any(is_same) {
                channels.push(channel);
            }
        }
    }
    if channels.len() > MOST_DIALS {
        return Err(IqError::TooManyDials(channels.len()));
    }
    channels.sort_by(|a, b| a.offset_hz.total_cmp(&b.offset_hz));
    Ok(channels)
}

fn distress_channels(centre_hz: f64, read: &[Mode]) -> Vec<RadioChannel> {
    let mut channels = Vec::new();
    for (frequencies_khz, modes, traffic) in DISTRESS_CHANNELS {
        for khz in frequencies_khz {
            let channel = |&mode| RadioChannel::new(1e3 * khz, Some(centre_hz), mode, traffic);
            channels.extend(modes.iter().map(channel));
        }
    }
    channels.retain(|channel| channel.traffic.is_none_or(|mode| read.contains(&mode)));
    channels
}

/// The dial in each of its modes that fits in the band.
fn tune(dial: &Dial, centre_hz: Option<f64>, rate_hz: u32) -> Result<Vec<RadioChannel>, IqError> {
    let modes = dial.mode.as_ref().map_or(ANY_MODE, std::slice::from_ref);
    let channel = |&mode| RadioChannel::new(dial.frequency_hz, centre_hz, mode, None);
    let channels = modes.iter().map(channel);
    let fitting = Vec::from_iter(channels.filter(|channel| channel.fits(rate_hz)));
    if fitting.is_empty() {
        return Err(IqError::OutsideBand {
            dial: place(&channel(&modes[0])),
            band: describe_band(centre_hz, rate_hz),
        });
    }
    Ok(fitting)
}

/// The band's ends, in words.
pub(in crate::receive) fn describe_band(centre_hz: Option<f64>, rate_hz: u32) -> String {
    let half_hz = f64::from(rate_hz) / 2.0;
    let Some(hz) = centre_hz else {
        return radio_frequency(half_hz) + " each side of an unknown centre";
    };
    let ends_hz = [(hz - half_hz).max(0.0), hz + half_hz];
    ends_hz.map(radio_frequency).join(" to ")
}

fn place(channel: &RadioChannel) -> String {
    match channel.frequency_hz {
        Some(hz) => radio_frequency(hz),
        None if channel.offset_hz == 0.0 => "centre".into(),
        None => format!("centre{:+} kHz", rounded(channel.offset_hz / 1e3, 3)),
    }
}

fn radio_frequency(hz: f64) -> String {
    match hz < 30e6 {
        true => format!("{} kHz", rounded(hz / 1e3, 3)),
        false => format!("{} MHz", rounded(hz / 1e6, 6)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn watched(centre_hz: Option<f64>, rate_hz: u32, dials: &[&str], read: &[Mode]) -> String {
        let dials = dials.iter().map(|dial| dial.parse().unwrap()).collect();
        match plan(&IqOptions { centre_hz, dials }, rate_hz, read) {
            Ok(channels) => describe_channels(&channels),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn every_distress_channel_in_the_band_is_watched_in_its_own_mode() {
        assert_eq!(
            watched(Some(1.35e6), 2_000_000, &[], &[]),
            "500 kHz CW+AM, 2182 kHz USB+AM"
        );
        assert_eq!(
            watched(Some(500e3), 48_000, &[], Mode::ALL),
            "490 kHz TELEX, 500 kHz CW+AM, 518 kHz TELEX"
        );
        assert_eq!(
            watched(
                Some(156.7e6),
                1_024_000,
                &["156.3M:FM", "156.8MHz:nfm"],
                &[Mode::Dsc]
            ),
            "156.3 MHz FM, 156.525 MHz DSC, 156.75 MHz FM, 156.8 MHz FM"
        );
    }

    #[test]
    fn a_channel_is_watched_only_if_its_signal_is_in_the_band() {
        assert_eq!(
            watched(Some(2187.5e3), 12_000, &[], &[Mode::Dsc]),
            "2182 kHz USB, 2187.5 kHz DSC"
        );
    }

    #[test]
    fn the_centre_is_watched_when_it_is_unknown_or_nothing_else_is() {
        assert_eq!(
            watched(None, 48_000, &["-5k:lsb"], &[]),
            "centre-5 kHz LSB, centre USB+AM+CW+FM"
        );
        assert_eq!(watched(Some(7.1e6), 8000, &[], &[]), "7100 kHz USB+AM+CW");
    }

    #[test]
    fn a_dial_outside_the_band_is_refused_with_the_band() {
        let refusal = watched(Some(2.2e6), 48_000, &["2182"], &[]);
        assert!(
            refusal.contains("2.182 kHz does not fit in the band, which is 2176 kHz to 2224 kHz")
        );
        let refusal = watched(None, 48_000, &["2182k:usb"], &[]);
        assert!(refusal.contains("24 kHz each side of an unknown centre"));
    }
}
