//! Runs the detector on audio made from one seed after another.

use autoalarm::detect::{Alarm, AlarmKind, Detector, Event};
use fastrand::Rng;

use crate::audio::{Audio, RATE_HZ};

pub fn events(audio: &Audio) -> Vec<Event> {
    let mut detector = Detector::new(RATE_HZ).unwrap();
    let mut events = detector.process(&audio.0);
    events.extend(detector.finish());
    events
}

/// Each alarm as it began and as it ended. Suspects have tests of their own.
pub fn alarms(audio: &Audio) -> Vec<(Alarm, Alarm)> {
    let (mut begun, mut ended) = (Vec::new(), Vec::new());
    for event in events(audio) {
        match event {
            Event::Begin(alarm) => begun.push(alarm),
            Event::End(alarm) => ended.push(alarm),
            Event::Suspect(_) => {}
            other => panic!("{other:?}"),
        }
    }
    ended.sort_by_key(|alarm| alarm.id);
    assert!(
        begun
            .iter()
            .map(|alarm| alarm.id)
            .eq(ended.iter().map(|alarm| alarm.id))
    );
    begun.into_iter().zip(ended).collect()
}

/// Requires `percent` of the trials to pass. One that fails says why.
#[track_caller]
pub fn holds(percent: u64, trial: impl Fn(&mut Rng) -> Result<(), String>) {
    let scale = std::env::var("AUTOALARM_TRIAL_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let count = scale * if percent == 100 { 10 } else { 30 };
    let failures: Vec<(u64, String)> = (0..count)
        .filter_map(|seed| Some((seed, trial(&mut Rng::with_seed(seed)).err()?)))
        .collect();
    let passed = count - failures.len() as u64;
    println!("{passed} of {count} trials passed");
    assert!(100 * passed >= percent * count, "by seed: {failures:?}");
}

/// Requires exactly these alarms, in this order.
#[track_caller]
pub fn finds(kinds: &[AlarmKind], percent: u64, make: impl Fn(&mut Rng) -> Audio) {
    holds(percent, |random| {
        let found: Vec<AlarmKind> = alarms(&make(random))
            .iter()
            .map(|(alarm, _)| alarm.kind)
            .collect();
        if found == kinds {
            Ok(())
        } else {
            Err(format!("{found:?}"))
        }
    });
}

pub const TWO_TONE: &[AlarmKind] = &[AlarmKind::Radiotelephone];
pub const DASHES: &[AlarmKind] = &[AlarmKind::Radiotelegraph];
pub const WARNING: &[AlarmKind] = &[AlarmKind::NavigationalWarning];
