//! Lists the sound cards, and finds the one that the user means.

use std::any::Any;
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
            device = choose(&cards, wanted, direction)?.map(|index| devices.swap_remove(index));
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
fn choose(cards: &[Card], wanted: &str, direction: Direction) -> Result<Option<usize>, CardError> {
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
    if found.len() > 1 {
        return Err(CardError::Ambiguous {
            wanted: wanted.to_owned(),
            ids: found.iter().map(|&n| cards[n].id.clone()).collect(),
        });
    }
    Ok(found.pop())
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
        choose(&cards, wanted, direction)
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
