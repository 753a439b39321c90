//! MF/HF or VHF.

use std::str::FromStr;

use crate::quantity::ParseError;
use crate::traffic::fsk::Modulation;

/// The two forms that a call takes on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Band {
    /// MF and HF: 100 Bd on single sideband.
    Hf,
    /// VHF channel 70: 1200 Bd on FM.
    Vhf,
}

impl Band {
    /// The word for it in events and options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hf => "hf",
            Self::Vhf => "vhf",
        }
    }

    pub(super) fn modulation(self) -> Modulation {
        match self {
            Self::Hf => Modulation::HF,
            Self::Vhf => Modulation::VHF,
        }
    }
}

impl FromStr for Band {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text.to_ascii_lowercase().as_str() {
            "mf" | "hf" => Ok(Self::Hf),
            "vhf" => Ok(Self::Vhf),
            _ => Err(ParseError::new(
                "it is not a DSC band",
                "give hf (which includes MF) or vhf",
            )),
        }
    }
}
