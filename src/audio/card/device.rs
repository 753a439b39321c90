//! Lists the sound cards, and finds the one that the user means.

use std::{fmt, thread};

use cpal::traits::{DeviceTrait, HostTrait};

use super::{Error, hush_alsa};

/// What stands for the system's own choice of card.
const DEFAULT_ID: &str = "default";

/// Which way audio flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Recording.
    Input,
    /// Playing.
    Output,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Input => "input",
            Self::Output => "output",
        })
    }
}

/// A sound card as the system describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Card {
    /// What `--device` takes.
    pub id: String,
    /// What people call it.
    pub name: String,
    /// The ways that it claims to work.
    pub directions: Vec<Direction>,
}

impl Card {
    fn describe(device: &cpal::Device) -> Option<Self> {
        let directions = [
            device.supports_input().then_some(Direction::Input),
            device.supports_output().then_some(Direction::Output),
        ];
        Some(Self {
            id: device.id().ok()?.id().to_owned(),
            name: device.description().ok()?.name().to_owned(),
            directions: directions.into_iter().flatten().collect(),
        })
    }
}

/// Every card, without opening any.
pub fn list() -> Result<Vec<Card>, Error> {
    let listing = thread::spawn(|| {
        hush_alsa();
        Ok(described(&host()?)?.0)
    });
    listing.join().unwrap_or(Err(Error::Unresponsive))
}

/// The card with this id, name or part of either; with none given, the system's default.
pub(super) fn find(
    wanted: Option<&str>,
    direction: Direction,
) -> Result<(Card, cpal::Device), Error> {
    let host = host()?;
    let wanted = wanted.unwrap_or(DEFAULT_ID);
    let device = match (wanted, direction) {
        (DEFAULT_ID, Direction::Input) => host.default_input_device(),
        (DEFAULT_ID, Direction::Output) => host.default_output_device(),
        // This knows the short forms of an id, such as ALSA's hw:1,0.
        _ => match host.device_by_id(&cpal::DeviceId::new(host.id(), wanted)) {
            Some(device) => Some(device),
            None => {
                let (cards, mut devices) = described(&host)?;
                choose(&cards, wanted, direction)?.map(|index| devices.swap_remove(index))
            }
        },
    };
    device
        .and_then(|device| Some((Card::describe(&device)?, device)))
        .ok_or_else(|| Error::NotFound {
            wanted: wanted.to_owned(),
            direction,
        })
}

/// `cpal::default_host` panics where the sound system's configuration is broken.
fn host() -> Result<cpal::Host, Error> {
    let first = cpal::available_hosts().into_iter().next();
    let id = first.ok_or_else(|| Error::Unlisted("there is no sound system".to_owned()))?;
    cpal::host_from_id(id).map_err(|error| Error::Unlisted(error.to_string()))
}

fn described(host: &cpal::Host) -> Result<(Vec<Card>, Vec<cpal::Device>), Error> {
    let devices = host
        .devices()
        .map_err(|error| Error::Unlisted(error.to_string()))?;
    Ok(devices
        .filter_map(|device| Some((Card::describe(&device)?, device)))
        .unzip())
}

/// A whole id or name wins over a part of one. Letter case does not count.
fn choose(cards: &[Card], wanted: &str, direction: Direction) -> Result<Option<usize>, Error> {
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
        return Err(Error::Ambiguous {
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

    fn chosen(wanted: &str, direction: Direction) -> Result<Option<usize>, Error> {
        let cards = [
            ("hw:CARD=A", "USB Audio", vec![Input, Output]),
            ("hw:CARD=B", "USB Audio CODEC", vec![Input, Output]),
            ("hw:CARD=C", "HDMI", vec![Output]),
        ];
        let cards = cards.map(|(id, name, directions)| Card {
            id: id.to_owned(),
            name: name.to_owned(),
            directions,
        });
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
