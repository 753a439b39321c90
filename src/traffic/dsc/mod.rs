//! Digital selective calling (ITU-R M.493), on MF/HF and on VHF.

mod call;
mod code;
mod compose;
mod decode;
mod evidence;
mod field;
mod layout;
mod phasing;
mod search;
mod symbol;

use std::str::FromStr;

pub use call::{Call, Kind};
pub use code::{Category, Format};
pub use compose::Unsendable;
pub use search::Heard;
pub(super) use search::Search;

use super::fsk::Keying;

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

    fn keying(self) -> Keying {
        match self {
            Self::Hf => Keying::HF,
            Self::Vhf => Keying::VHF,
        }
    }
}

/// Text that names neither band.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it is not a DSC band\nhint: give hf (which includes MF) or vhf")]
pub struct UnknownBand;

impl FromStr for Band {
    type Err = UnknownBand;

    fn from_str(text: &str) -> Result<Self, UnknownBand> {
        match text.to_ascii_lowercase().as_str() {
            "mf" | "hf" => Ok(Self::Hf),
            "vhf" => Ok(Self::Vhf),
            _ => Err(UnknownBand),
        }
    }
}
