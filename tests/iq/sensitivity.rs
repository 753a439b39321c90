//! One alarm in noise, as IQ or as the same signal's audio.

use autoalarm::receive::{Demodulation, Dial, Event, MonitorOptions};

use crate::radio::{self, Air, Keying};

const RATE_HZ: u32 = 24_000;
const SECONDS: f64 = 38.0;
/// No distress channel is near it, so only the dial is watched.
const CENTRE_HZ: f64 = 7e6;

/// Whether the alarm is found: the dashes in CW, and otherwise the two tones.
pub fn is_found(mode: Demodulation, as_iq: bool, snr_db: f64, seed: u64) -> bool {
    let keying: Keying = if mode == Demodulation::Cw {
        radio::dashes
    } else {
        radio::two_tone
    };
    let air = |offset_hz| Air::noise(RATE_HZ, SECONDS, seed).with(keying, mode, offset_hz, snr_db);
    let audio = |samples: Vec<f32>, rate_hz| {
        radio::reports(&samples, rate_hz, 1, &MonitorOptions::default())
    };
    let reports = match mode {
        _ if as_iq => {
            let dial = Dial::new(CENTRE_HZ + 1234.0, Some(mode));
            air(1234.0).watch(&radio::tuned(Some(CENTRE_HZ), &[dial]))
        }
        Demodulation::Am | Demodulation::Fm => audio(air(0.0).received(mode), RATE_HZ),
        _ => audio(radio::sideband_audio(keying, snr_db, SECONDS, seed), 8000),
    };
    reports.iter().any(|it| matches!(it.event, Event::Begin(_)))
}

/// The SNR at which half of the alarms are found, by the up-and-down method: each trial is made
/// weaker than the last if that was found, and otherwise stronger.
pub fn threshold_db(mode: Demodulation, as_iq: bool, trial_count: u64) -> f64 {
    let trial = |snr_db: f64, step_db: f64, seed| match is_found(mode, as_iq, snr_db, seed) {
        true => snr_db - step_db,
        false => snr_db + step_db,
    };
    let approach = (0..).zip([8.0, 4.0, 4.0, 2.0, 1.0, 1.0]);
    let mut snr_db = approach.fold(-13.0, |snr_db, (seed, step_db)| {
        trial(snr_db, step_db, seed)
    });
    let levels = (100..100 + trial_count).map(|seed| {
        snr_db = trial(snr_db, 0.5, seed);
        snr_db
    });
    levels.sum::<f64>() / trial_count as f64
}
