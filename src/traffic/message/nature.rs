//! What is wrong.

use std::str::FromStr;

use super::text::Text;
use crate::quantity::ParseError;

/// The nature of a distress: one of those that DSC has a symbol for, or the user's own words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Nature {
    /// Fire or explosion.
    Fire,
    /// Taking on water.
    Flooding,
    /// In collision.
    Collision,
    /// Aground.
    Grounding,
    /// Listing, in danger of capsizing.
    Listing,
    /// Going down.
    Sinking,
    /// Disabled and adrift.
    Adrift,
    /// Not stated.
    Undesignated,
    /// Abandoning ship.
    Abandoning,
    /// Piracy or armed robbery.
    Piracy,
    /// A person is overboard.
    Overboard,
    /// An emergency beacon is sending.
    Epirb,
    /// Any other words.
    Other(Text),
}

impl Nature {
    /// Those that a person may choose in DSC, in the order of their symbols.
    pub const NAMED: &[Self] = &[
        Self::Fire,
        Self::Flooding,
        Self::Collision,
        Self::Grounding,
        Self::Listing,
        Self::Sinking,
        Self::Adrift,
        Self::Undesignated,
        Self::Abandoning,
        Self::Piracy,
        Self::Overboard,
    ];

    /// The name used on the command line and in JSON.
    pub fn name(&self) -> &str {
        match self {
            Self::Fire => "fire",
            Self::Flooding => "flooding",
            Self::Collision => "collision",
            Self::Grounding => "grounding",
            Self::Listing => "listing",
            Self::Sinking => "sinking",
            Self::Adrift => "adrift",
            Self::Undesignated => "undesignated",
            Self::Abandoning => "abandoning",
            Self::Piracy => "piracy",
            Self::Overboard => "overboard",
            Self::Epirb => "epirb",
            Self::Other(text) => text.as_str(),
        }
    }

    /// The nature as a message words it.
    pub(super) fn phrase(&self) -> &str {
        match self {
            Self::Undesignated => "undesignated distress",
            Self::Abandoning => "abandoning ship",
            Self::Overboard => "person overboard",
            other => other.name(),
        }
    }

    /// The named nature that these words amount to, for a mode that cannot carry words.
    pub fn designated(&self) -> Option<Self> {
        let Self::Other(text) = self else {
            return Some(self.clone());
        };
        match text.as_str().to_lowercase().replace('-', " ").as_str() {
            "explosion" | "on fire" | "fire/explosion" => Some(Self::Fire),
            "taking on water" | "taking water" => Some(Self::Flooding),
            "aground" => Some(Self::Grounding),
            "capsizing" => Some(Self::Listing),
            "disabled" | "disabled and adrift" => Some(Self::Adrift),
            "abandoning ship" | "abandon ship" => Some(Self::Abandoning),
            "epirb" => Some(Self::Epirb),
            "armed robbery" => Some(Self::Piracy),
            "man overboard" | "person overboard" | "mob" => Some(Self::Overboard),
            _ => None,
        }
    }
}

impl FromStr for Nature {
    type Err = ParseError;

    fn from_str(typed: &str) -> Result<Self, ParseError> {
        let text: Text = typed.parse()?;
        let named = Self::NAMED
            .iter()
            .find(|nature| nature.name().eq_ignore_ascii_case(text.as_str()));
        Ok(named.cloned().unwrap_or(Self::Other(text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nature_keeps_the_users_words_and_dsc_finds_its_own() {
        let on_fire: Nature = "On fire".parse().unwrap();
        assert_eq!(
            (on_fire.phrase(), on_fire.designated()),
            ("On fire", Some(Nature::Fire))
        );
        assert_eq!("SINKING".parse(), Ok(Nature::Sinking));
        assert_eq!("no fire".parse::<Nature>().unwrap().designated(), None);
    }
}
