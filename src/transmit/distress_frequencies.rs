//! Every frequency on which a bench test could be taken for a real emergency.

use super::ptt::OccupiedBand;
use super::purpose::Refusal;
use crate::spec::frequencies::*;

const FREQUENCIES_KHZ: [&[f64]; 8] = [
    &TELEGRAPH_KHZ,
    &[MF_TELEPHONE_KHZ],
    &HF_TELEPHONE_KHZ,
    &AERONAUTICAL_KHZ,
    &VHF_TELEPHONE_KHZ,
    &HF_DSC_KHZ,
    &[VHF_DSC_KHZ],
    &TELEX_KHZ,
];

/// What is kept clear on each side: a single-sideband channel, or half of a VHF one.
fn guard_band_khz(frequency_khz: f64) -> f64 {
    if frequency_khz < 30_000.0 { 3.0 } else { 12.5 }
}

/// Whether a bench test may occupy `band`.
pub(super) fn permit_bench_test(band: OccupiedBand) -> Result<(), Refusal> {
    let (low_khz, high_khz) = (band.low_hz / 1000.0, band.high_hz / 1000.0);
    for distress_khz in FREQUENCIES_KHZ.concat() {
        let guard_khz = guard_band_khz(distress_khz);
        if low_khz <= distress_khz + guard_khz && high_khz >= distress_khz - guard_khz {
            return Err(Refusal::DistressFrequency {
                low_khz,
                high_khz,
                distress_khz,
            });
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_guard_band_is_3_khz_on_mf_and_hf_and_half_a_channel_above() {
        let permits = |low_hz, high_hz| permit_bench_test(OccupiedBand { low_hz, high_hz }).is_ok();
        for (hz, guard_hz) in [
            (500e3, 3e3),
            (4125e3, 3e3),
            (156_800e3, 12.5e3),
            (243e6, 12.5e3),
        ] {
            let (below, above) = (hz - guard_hz, hz + guard_hz);
            assert!(!permits(below - 100.0, below) && !permits(above, above + 100.0));
            assert!(!permits(below - 100.0, above + 100.0));
            assert!(permits(below - 100.0, below - 1.0) && permits(above + 1.0, above + 100.0));
        }
    }
}
