//! What a recording's name means, by the program that gave it.

use std::sync::LazyLock;

use regex_lite::{Captures, Regex};

/// What the time in a name is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum NamedTime {
    /// The start, by the computer's clock unless it states a zone.
    Local,
    /// The start, in UTC unless the program was set otherwise.
    Utc,
    /// The start, always in UTC, so that it is believed over a chunk.
    AlwaysUtc,
    /// The start by the computer's clock, whatever zone it states.
    AlwaysLocal,
    /// When the recording stopped.
    End,
    /// As `Utc`, but only the hour in which it started.
    Hour,
}

/// A pattern for the whole name in lower case, what its time is, and whether it holds IQ. The
/// pattern may have a frequency as `hz` or `khz`, and a sample rate as `rate`.
type Naming = (&'static str, NamedTime, Option<bool>);

/// The first that matches decides.
#[rustfmt::skip]
const NAMINGS: [Naming; 12] = {
    use NamedTime::*;
    [
        // gqrx
        (r"_\d{8}_\d{6}_(?<hz>\d{5,10})_(?<rate>\d+)_fc\b", Utc, Some(true)),
        (r"^gqrx_\d{8}_\d{6}_(?<hz>\d{5,10})[_.]", Utc, None),
        // KiwiSDR's record button, and then kiwirecorder
        (r"\d\dz_(?<khz>\d{1,7}\.\d{2,3})_[a-z]{2,4}\b", Utc, None),
        (r"\d(?:z|utc|gmt|[-+]\d\d:?\d\d)_?(?<hz>\d{5,10})(?:_|\.\w*$)", Utc, None),
        // WebSDR, unless `start_` comes before the time
        (r"^websdr_recording_\d", End, None),
        // hackrf_transfer -w
        (r"^hackrf_\d{8}_\d{6}z", AlwaysLocal, None),
        // SDRangel, whose `auxi` is local
        (r"\d{4}-\d\d-\d\dt\d\d_\d\d_\d\d_\d{3}\.\w*$", AlwaysUtc, None),
        // SatDump
        (r"^\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d(?:-\d{3})?_\d+sps_\d+hz", Utc, Some(true)),
        // RTLSDR-Airband with `include_freq`. Six digits there would be microseconds.
        (r"\d{4}\D?\d\d\D?\d\d\D?\d\d\D?\d\d\D?\d\d_(?<hz>\d{7,10})(?:_|\.\w*$)", Utc, None),
        // HDSDR, SDR++ and SDRuno
        (r"^hdsdr[\W_].*[\W_]rf\.\w*$", Local, Some(true)),
        (r"^(?:baseband|sdruno)[\W_]", Local, Some(true)),
        (r"", Local, None),
    ]
};

/// RTLSDR-Airband writes MP3 at this rate. That alone tells these names from a dictaphone's.
const AIRBAND_RATE_HZ: u32 = 8000;
#[rustfmt::skip]
const AIRBAND_NAMINGS: [Naming; 2] = [
    (r"_\d{8}_\d{6}\.mp3$", NamedTime::Utc, None),
    (r"_(?<hour>\d{8}_\d\d)(?:_(?<hz>\d{7,10}))?\.mp3$", NamedTime::Hour, None),
];

static PATTERNS: LazyLock<Vec<(Regex, Naming)>> = LazyLock::new(|| {
    let compile = |naming: Naming| (Regex::new(naming.0).expect("it is valid"), naming);
    Vec::from_iter(AIRBAND_NAMINGS.into_iter().chain(NAMINGS).map(compile))
});

/// What the first pattern that fits a name says of it.
pub(super) struct Named<'a> {
    pub(super) time: NamedTime,
    pub(super) is_iq: Option<bool>,
    fields: Captures<'a>,
}

impl<'a> Named<'a> {
    /// `name` is in lower case, and has a dot even if it has no extension.
    pub(super) fn new(name: &'a str, rate_hz: Option<u32>) -> Self {
        let first = match rate_hz {
            Some(AIRBAND_RATE_HZ) => 0,
            _ => AIRBAND_NAMINGS.len(),
        };
        let found = PATTERNS[first..]
            .iter()
            .find_map(|&(ref pattern, (_, time, is_iq))| {
                let fields = pattern.captures(name)?;
                Some(Self {
                    time,
                    is_iq,
                    fields,
                })
            });
        found.expect("the last pattern fits any name")
    }

    pub(super) fn text(&self, field: &str) -> Option<&'a str> {
        Some(self.fields.name(field)?.as_str())
    }

    pub(super) fn number(&self, field: &str) -> Option<f64> {
        self.text(field)?.parse().ok()
    }

    pub(super) fn frequency_hz(&self) -> Option<f64> {
        let khz = self.number("khz");
        self.number("hz").or(khz.map(|khz| (1e3 * khz).round()))
    }
}
