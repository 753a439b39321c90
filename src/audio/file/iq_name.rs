//! IQ with no header, whose name says how it is stored.

use std::path::Path;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::error::Problem;
use super::metadata::Metadata;
use super::pcm::Encoding;
use super::raw::Raw;
use crate::quantity::Quantity;

/// rtl_433's `_433.92M_250k`, which is the centre and the rate, or any rate that ends in `sps`.
static CENTRE_AND_RATE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?i)_([\d.]+m)_(\d+k)$|(\d+(?:[.,]\d+)?[km]?)sps").expect("the pattern is valid")
});

impl Encoding {
    /// How I and Q are stored in a file with no header, if its name says.
    pub fn of_iq_file(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "cu8" => Some(Self::U8),
            "cs8" => Some(Self::S8),
            "cs16" => Some(Self::S16Le),
            "cf32" | "cfile" => Some(Self::F32Le),
            "raw" => Metadata::of_name(path).rate_hz.map(|_| Self::F32Le),
            _ => None,
        }
    }
}

/// How to read a file that is named as IQ with no header.
pub(super) fn raw(path: &Path) -> Result<Option<Raw>, Problem> {
    let Some(encoding) = Encoding::of_iq_file(path) else {
        return Ok(None);
    };
    let stated_hz = field(path, &[2, 3]).map(|hz| hz.round() as u32);
    let rate_hz = Metadata::of_name(path).rate_hz.or(stated_hz);
    Ok(Some(Raw::iq(encoding, rate_hz.ok_or(Problem::NoIqRate)?)))
}

pub(super) fn centre_hz(path: &Path) -> Option<f64> {
    field(path, &[1])
}

fn field(path: &Path, places: &[usize]) -> Option<f64> {
    let fields = CENTRE_AND_RATE.captures(path.file_stem()?.to_str()?)?;
    let text = places.iter().find_map(|&place| fields.get(place))?;
    // As a frequency, `m` would be refused: it might be metres.
    Quantity::SampleRate.read(text.as_str(), &(1e3..=1e10)).ok()
}
