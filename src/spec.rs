//! The alarm signals' numbers from the rules, each once, beside its section of 47 CFR.

use std::ops::RangeInclusive;

/// 80.317(b): the upper tone of the radiotelephone alarm.
pub(crate) const UPPER_TONE_HZ: f64 = 2200.0;
/// 80.317(b): the lower tone.
pub(crate) const LOWER_TONE_HZ: f64 = 1300.0;
/// 80.317(b): the length of each tone.
pub(crate) const TONE_SECONDS: f64 = 0.25;
/// 80.317(b): how long an automatic generator runs.
pub(crate) const TWO_TONE_SECONDS: RangeInclusive<f64> = 30.0..=60.0;

/// 80.221(b) and (c): how far a tone may be off, as a share of its frequency.
pub(crate) const TONE_FREQUENCY_TOLERANCE: f64 = 0.015;
/// 80.221(b) and (c): the greatest difference in level between the tones.
pub(crate) const TONE_LEVEL_DIFFERENCE_DB: f64 = 1.6;

/// What 80.221 allows in the timing of the two tones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ToneTiming {
    pub(crate) length_tolerance_seconds: f64,
    pub(crate) longest_gap_seconds: f64,
}

/// 80.221(b): every generator.
pub(crate) const ANY_GENERATOR: ToneTiming = ToneTiming {
    length_tolerance_seconds: 0.05,
    longest_gap_seconds: 0.05,
};
/// 80.221(c): generators installed from 1983.
pub(crate) const GENERATOR_FROM_1983: ToneTiming = ToneTiming {
    length_tolerance_seconds: 0.01,
    longest_gap_seconds: 0.004,
};

/// ITU-R M.219, as recalled: how soon a watch receiver responds to a clear two-tone alarm.
pub(crate) const RESPONSE_SECONDS: RangeInclusive<f64> = 4.0..=6.0;
/// Radio Regulations, former Appendix 13, as recalled: a coast station's closing lower tone.
pub(crate) const COAST_STATION_TAIL_SECONDS: f64 = 10.0;
/// US National Search and Rescue Manual: the navigational warning, the upper tone alone.
pub(crate) const NAVIGATIONAL_WARNING_SECONDS: f64 = 15.0;
/// 80.101: the longest test signal.
pub(crate) const LONGEST_TEST_SECONDS: f64 = 10.0;

/// 80.317(a): the dashes in one radiotelegraph alarm.
pub(crate) const DASH_COUNT: usize = 12;
/// 80.317(a): the length of a dash.
pub(crate) const DASH_SECONDS: f64 = 4.0;
/// 80.317(a): the space between dashes.
pub(crate) const SPACE_SECONDS: f64 = 1.0;

/// Former 80.261: the dashes that an automatic keyer may send.
pub(crate) const KEYER_DASH_SECONDS: RangeInclusive<f64> = 3.8..=4.2;
/// Former 80.261: its spaces.
pub(crate) const KEYER_SPACE_SECONDS: RangeInclusive<f64> = 0.8..=1.2;

/// Former 80.259: the consecutive dashes that ring an auto alarm.
pub(crate) const DASHES_TO_RING: usize = 4;
/// Former 80.259: the dashes that an auto alarm must accept.
pub(crate) const ACCEPTED_DASH_SECONDS: RangeInclusive<f64> = 3.5..=6.0;
/// Former 80.259: it must reject any dash outside this range.
pub(crate) const TOLERATED_DASH_SECONDS: RangeInclusive<f64> = 3.33..=6.31;
/// Former 80.259: the spaces that an auto alarm must accept.
pub(crate) const ACCEPTED_SPACE_SECONDS: RangeInclusive<f64> = 0.01..=1.5;
/// Former 80.259: it must reject any space outside this range.
pub(crate) const TOLERATED_SPACE_SECONDS: RangeInclusive<f64> = 0.005..=1.58;
/// Former 80.259: the dashes outside which one with RC timers, approved before 1969-10-01, must reject.
pub(crate) const PRE_1969_TOLERATED_DASH_SECONDS: RangeInclusive<f64> = 2.8..=7.4;
/// Former 80.259: its spaces.
pub(crate) const PRE_1969_TOLERATED_SPACE_SECONDS: RangeInclusive<f64> = 0.005..=1.8;
/// Former 80.259: the modulating tone of the dashes.
pub(crate) const DASH_PITCH_HZ: RangeInclusive<f64> = 300.0..=1350.0;

/// Every SNR is a tone's power over the noise in this band, which is one channel of telephony.
pub(crate) const SNR_BANDWIDTH_HZ: f64 = 3000.0;

/// The frequencies of distress and safety.
#[cfg(feature = "files")]
pub(crate) mod frequencies {
    /// 80.313: radiotelegraphy, from ships and from survival craft.
    pub(crate) const TELEGRAPH_KHZ: [f64; 2] = [500.0, 8364.0];
    /// 80.313.
    pub(crate) const MF_TELEPHONE_KHZ: f64 = 2182.0;
    /// 80.369(b).
    pub(crate) const HF_TELEPHONE_KHZ: [f64; 5] = [4125.0, 6215.0, 8291.0, 12_290.0, 16_420.0];
    /// 80.313.
    pub(crate) const AERONAUTICAL_KHZ: [f64; 2] = [121_500.0, 243_000.0];
    /// 80.313: channels 15 and 16.
    pub(crate) const VHF_TELEPHONE_KHZ: [f64; 2] = [156_750.0, 156_800.0];
    /// 80.1077.
    pub(crate) const HF_DSC_KHZ: [f64; 6] = [2187.5, 4207.5, 6312.0, 8414.5, 12_577.0, 16_804.5];
    /// 80.1077: channel 70.
    pub(crate) const VHF_DSC_KHZ: f64 = 156_525.0;
    /// 80.361(c).
    pub(crate) const TELEX_KHZ: [f64; 6] = [2174.5, 4177.5, 6268.0, 8376.5, 12_520.0, 16_695.0];
    /// 80.1077.
    pub(crate) const NAVTEX_KHZ: [f64; 3] = [490.0, 518.0, 4209.5];
    /// ITU-R M.493: how far a sideband receiver's dial is below a frequency for DSC or telex.
    pub(crate) const FSK_CENTRE_HZ: f64 = 1700.0;
}
