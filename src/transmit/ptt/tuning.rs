//! The band that a rig occupies when it transmits.

use serde::{Deserialize, Serialize};

/// The highest audio that a single-sideband transmitter passes, with its usual filter.
const AUDIO_HZ: f64 = 3000.0;
/// Such a filter's passband begins this far from the carrier.
const PASSBAND_START_HZ: f64 = 300.0;
/// Carson's rule, for 5 kHz of deviation.
const FM_HALF_WIDTH_HZ: f64 = 5000.0 + AUDIO_HZ;
/// The same for broadcast FM: 75 kHz of deviation, and 15 kHz of audio.
const WIDE_FM_HALF_WIDTH_HZ: f64 = 90_000.0;

/// A rig's mode, by Hamlib's name for it. The default is an unknown one.
#[derive(Clone, Default)]
pub(super) struct RigMode {
    pub(super) name: String,
    pub(super) passband_hz: f64,
}

impl RigMode {
    /// The passband is the receiver's, so it can only widen what the mode itself needs.
    pub(super) fn band_at(&self, carrier_hz: f64) -> OccupiedBand {
        let sideband_hz = AUDIO_HZ.max(PASSBAND_START_HZ + self.passband_hz);
        let both_sides = |half_width_hz: f64| [half_width_hz.max(self.passband_hz / 2.0); 2];
        let [below_hz, above_hz] = match self.name.as_str() {
            "USB" | "PKTUSB" | "USB-D" | "ECSSUSB" => [0.0, sideband_hz],
            "LSB" | "PKTLSB" | "LSB-D" | "ECSSLSB" => [sideband_hz, 0.0],
            "AM" | "PKTAM" | "AM-D" | "DSB" | "CW" | "CWR" | "RTTY" | "RTTYR" => {
                both_sides(AUDIO_HZ)
            }
            "WFM" => both_sides(WIDE_FM_HALF_WIDTH_HZ),
            // FM, or a mode that may be as wide.
            _ => both_sides(FM_HALF_WIDTH_HZ),
        };
        OccupiedBand {
            low_hz: carrier_hz - below_hz,
            high_hz: carrier_hz + above_hz,
        }
    }
}

/// Radio frequencies that a transmission may cover, its carrier's among them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct OccupiedBand {
    pub low_hz: f64,
    pub high_hz: f64,
}
