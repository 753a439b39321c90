//! Lists the sound cards, and finds the one that the user means.

use std::any::Any;
use std::collections::HashSet;
use std::sync::Arc;
use std::thread;

use cpal::traits::{DeviceTrait, HostTrait};

#[cfg(target_os = "linux")]
use super::alsa_device::AlsaDevice;
use super::callback::{Callback, Health, hush_alsa};
use super::cpal_device::CpalDevice;
use super::description::{Card, Direction};
use super::error::CardError;
use crate::audio::format::Format;

/// What stands for the system's own choice of card.
pub(super) const DEFAULT_ID: &str = "default";

/// Every card, without opening any.
pub fn list() -> Result<Vec<Card>, CardError> {
    let listing = thread::spawn(|| {
        hush_alsa();
        Ok(described(&host()?)?.0)
    });
    listing.join().unwrap_or(Err(CardError::Unresponsive))
}

/// A card whose format has been settled.
pub(super) enum Device {
    Listed(CpalDevice),
    #[cfg(target_os = "linux")]
    Unlisted(AlsaDevice),
}

impl Device {
    /// The card with this id or ALSA name; failing that, with this name, or this part of either.
    pub(super) fn find(wanted: &str, direction: Direction) -> Result<(Card, Self), CardError> {
        let host = host()?;
        let mut device = match (wanted, direction) {
            (DEFAULT_ID, Direction::Input) => host.default_input_device(),
            (DEFAULT_ID, Direction::Output) => host.default_output_device(),
            // This knows the short forms of an id, such as ALSA's hw:1,0.
            _ => host.device_by_id(&cpal::DeviceId::new(host.id(), wanted)),
        };
        let mut failure = CardError::NotFound {
            wanted: wanted.to_owned(),
            direction,
        };
        if device.is_none() {
            #[cfg(target_os = "linux")]
            match AlsaDevice::find(wanted, direction) {
                Ok(Some(device)) => {
                    let card = Card::new(wanted, wanted, vec![direction]);
                    return Ok((card, Self::Unlisted(device)));
                }
                Ok(None) => {}
                // ALSA reads any text as a name with arguments, so it may yet be a card's name.
                Err(error) if error.kind() == cpal::ErrorKind::UnsupportedConfig => {
                    failure = CardError::unavailable(wanted, direction, &error);
                }
                Err(error) => return Err(CardError::unavailable(wanted, direction, &error)),
            }
            let (cards, mut devices) = described(&host)?;
            device = choose(&cards, wanted, direction, card_number)?
                .map(|index| devices.swap_remove(index));
        }
        let (card, device) = device
            .and_then(|device| Some((describe(&device)?, device)))
            .ok_or(failure)?;
        match CpalDevice::new(device, direction) {
            Ok(device) => Ok((card, Self::Listed(device))),
            Err(error) => Err(CardError::unavailable(&card.id, direction, &error)),
        }
    }

    pub(super) fn format(&self) -> Format {
        match self {
            Self::Listed(device) => device.format(),
            #[cfg(target_os = "linux")]
            Self::Unlisted(device) => device.format,
        }
    }

    /// Starts a stream, which runs until it is dropped.
    pub(super) fn start(
        &self,
        our_buffers: bool,
        callback: Callback,
        health: Arc<Health>,
    ) -> Result<Box<dyn Any>, cpal::Error> {
        Ok(match self {
            Self::Listed(device) => Box::new(device.start(our_buffers, callback, health)?),
            #[cfg(target_os = "linux")]
            Self::Unlisted(device) => Box::new(device.start(callback, health)?),
        })
    }
}

fn describe(device: &cpal::Device) -> Option<Card> {
    let directions = [
        device.supports_input().then_some(Direction::Input),
        device.supports_output().then_some(Direction::Output),
    ];
    Some(Card::new(
        device.id().ok()?.id(),
        device.description().ok()?.name(),
        directions.into_iter().flatten().collect(),
    ))
}

/// `cpal::default_host` panics where the sound system's configuration is broken.
fn host() -> Result<cpal::Host, CardError> {
    let first = cpal::available_hosts().into_iter().next();
    let id = first.ok_or_else(|| CardError::Unlisted("there is no sound system".to_owned()))?;
    cpal::host_from_id(id).map_err(|error| CardError::Unlisted(error.to_string()))
}

fn described(host: &cpal::Host) -> Result<(Vec<Card>, Vec<cpal::Device>), CardError> {
    let unlisted = |error: cpal::Error| CardError::Unlisted(error.to_string());
    let devices = host.devices().map_err(unlisted)?;
    Ok(devices.filter_map(|it| Some((describe(&it)?, it))).unzip())
}

/// A whole id or name wins over a part of one. Letter case does not count.
fn choose(
    cards: &[Card],
    wanted: &str,
    direction: Direction,
    number_of: fn(&str) -> Option<i32>,
) -> Result<Option<usize>, CardError> {
    let sought = wanted.to_lowercase();
    let fitting = |fits: &dyn Fn(String) -> bool| -> Vec<usize> {
        (0..cards.len())
            .filter(|&n| cards[n].directions.contains(&direction))
            .filter(|&n| fits(cards[n].id.to_lowercase()) || fits(cards[n].name.to_lowercase()))
            .collect()
    };
    let mut found = fitting(&|text| text == sought);
    if found.is_empty() && !sought.is_empty() {
        found = fitting(&|text| text.contains(&sought));
    }
    // ALSA lists a card many times over. Its `plughw:` entries, one for each jack, stand for it,
    // unless the user has begun to spell out another.
    let jack = |n: usize| hardware(&cards[n].id, number_of);
    let plugs = fitting(&|text| text.starts_with("plughw:"));
    let plugs_for = |n: usize| {
        let card = jack(n)
            .filter(|_| !cards[n].id.to_lowercase().starts_with(&sought))
            .map(|it| it.0);
        let own = plugs
            .iter()
            .copied()
            .filter(|&plug| card.is_some() && jack(plug).map(|it| it.0) == card);
        let (named, others): (Vec<_>, Vec<_>) = own.partition(|plug| found.contains(plug));
        [named, others, vec![n]]
            .into_iter()
            .find(|it| !it.is_empty())
    };
    let mut found = Vec::from_iter(found.iter().filter_map(|&n| plugs_for(n)).flatten());
    // Each is listed by its name first, and then by its number.
    found.sort_unstable();
    let mut seen = HashSet::new();
    found.retain(|&n| seen.insert(jack(n).filter(|_| plugs.contains(&n)).ok_or(n)));
    if found.len() > 1 {
        return Err(CardError::Ambiguous {
            wanted: wanted.to_owned(),
            ids: found.iter().map(|&n| cards[n].id.clone()).collect(),
        });
    }
    Ok(found.pop())
}

/// The card and its jack in an ALSA id such as `hw:CARD=CODEC,DEV=0`. A card has a name and a number.
fn hardware(id: &str, number_of: fn(&str) -> Option<i32>) -> Option<(String, &str)> {
    let value = |key| id.split([':', ',']).find_map(|it| it.strip_prefix(key));
    let card = value("CARD=")?;
    let card = number_of(card).map_or(card.to_owned(), |number| number.to_string());
    Some((card, value("DEV=").unwrap_or("0")))
}

#[cfg(target_os = "linux")]
fn card_number(name: &str) -> Option<i32> {
    let card = alsa::card::Card::from_str(&std::ffi::CString::new(name).ok()?);
    card.ok().map(|card| card.get_index())
}

#[cfg(not(target_os = "linux"))]
fn card_number(_: &str) -> Option<i32> {
    None
}

#[cfg(test)]
mod tests {
    use super::Direction::{Input, Output};
    use super::*;

    fn chosen(wanted: &str, direction: Direction) -> Result<Option<usize>, CardError> {
        let cards = [
            ("hw:CARD=A", "USB Audio", vec![Input, Output]),
            ("hw:CARD=B", "USB Audio CODEC", vec![Input, Output]),
            ("hw:CARD=C", "HDMI", vec![Output]),
        ];
        let cards = cards.map(|(id, name, directions)| Card::new(id, name, directions));
        choose(&cards, wanted, direction, |_| None)
    }

    /// Among the entries that cpal gives for a built-in card and these USB cards. Some systems leave
    /// `hw:` and `plughw:` out of ALSA's hints.
    fn chosen_id(wanted: &str, usb: &[&str], has_hints: bool) -> String {
        let (mut hinted, mut numbered) = (vec![("pulse".to_owned(), "PulseAudio")], Vec::new());
        let names = usb
            .iter()
            .map(|&card| (card, "USB Audio CODEC, USB Audio", 0));
        let jacks = [
            ("PCH", "HDA Intel PCH, ALC Analog", 0),
            ("PCH", "HDA Intel PCH, ALC Alt", 2),
        ];
        let number_of = |card: &str| {
            ["PCH", "CODEC", "CODEC_1"]
                .iter()
                .position(|&it| it == card)
                .map(|it| it as i32)
        };
        for (card, name, jack) in jacks.into_iter().chain(names) {
            let prefixes = &["hw", "plughw", "dsnoop"][if has_hints { 0 } else { 2 }..];
            hinted.extend(
                prefixes
                    .iter()
                    .map(|it| (format!("{it}:CARD={card},DEV={jack}"), name)),
            );
            if jack == 0 {
                hinted.push((format!("sysdefault:CARD={card}"), name));
                hinted.push((
                    format!("usbstream:CARD={card}"),
                    name.split(',').next().unwrap(),
                ));
            }
            let number = number_of(card).unwrap();
            numbered.extend(
                ["hw", "plughw"].map(|it| (format!("{it}:CARD={number},DEV={jack}"), name)),
            );
        }
        let cards = Vec::from_iter(
            (hinted.iter().chain(&numbered)).map(|(id, name)| Card::new(id, name, vec![Input])),
        );
        match choose(&cards, wanted, Input, number_of) {
            Err(CardError::Ambiguous { ids, .. }) => ids.join(" or "),
            chosen => cards[chosen.unwrap().unwrap()].id.clone(),
        }
    }

    #[test]
    fn the_entries_of_one_card_are_one_choice_and_two_cards_or_jacks_are_not() {
        let (one, two) = (&["CODEC"][..], &["CODEC", "CODEC_1"][..]);
        for (wanted, usb, has_hints, id) in [
            ("CODEC", one, true, "plughw:CARD=CODEC,DEV=0"),
            ("USB Audio CODEC", one, true, "plughw:CARD=CODEC,DEV=0"),
            ("CODEC", one, false, "plughw:CARD=1,DEV=0"),
            ("dsnoop:CARD=CO", one, true, "dsnoop:CARD=CODEC,DEV=0"),
            ("analog", one, true, "plughw:CARD=PCH,DEV=0"),
            (
                "PCH",
                one,
                true,
                "plughw:CARD=PCH,DEV=0 or plughw:CARD=PCH,DEV=2",
            ),
            (
                "CODEC",
                two,
                true,
                "plughw:CARD=CODEC,DEV=0 or plughw:CARD=CODEC_1,DEV=0",
            ),
            ("CODEC_1", two, true, "plughw:CARD=CODEC_1,DEV=0"),
        ] {
            assert_eq!(chosen_id(wanted, usb, has_hints), id, "{wanted}");
        }
    }

    #[test]
    fn a_whole_name_wins_over_a_part_of_one() {
        assert_eq!(chosen("usb audio", Input).unwrap(), Some(0));
        assert_eq!(chosen("codec", Input).unwrap(), Some(1));
    }

    #[test]
    fn an_ambiguous_name_lists_the_candidates() {
        let message = chosen("usb", Input).unwrap_err().to_string();
        assert!(message.contains("hw:CARD=A  hw:CARD=B"), "{message}");
    }

    #[test]
    fn a_card_that_only_plays_is_not_an_input() {
        assert_eq!(chosen("hdmi", Output).unwrap(), Some(2));
        assert_eq!(chosen("hdmi", Input).unwrap(), None);
    }

    #[test]
    fn an_empty_name_chooses_nothing() {
        assert_eq!(chosen("", Output).unwrap(), None);
    }
}
