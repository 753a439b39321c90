//! Runs the detector on audio made from one seed after another.

use autoalarm::detect::{Alarm, AlarmKind, Event};
use fastrand::Rng;

use crate::simulation::audio::Audio;
use crate::simulation::trial::{detector, events_of};

/// The trainer's seeds lie far below this.
const FIRST_SEED: u64 = 1 << 32;
/// A rate that is as good as claimed fails its test this seldom.
const CHANCE_OF_FAILING: f64 = 0.003;

pub fn events(audio: &Audio) -> Vec<Event> {
    events_of(detector(), audio)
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

/// Why each trial that failed did so, and how many there were in all.
pub fn failures(count: u64, trial: impl Fn(&mut Rng) -> Result<(), String>) -> (Vec<String>, u64) {
    let scale = std::env::var("AUTOALARM_TRIAL_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let failure = |seed: u64| {
        let why = trial(&mut Rng::with_seed(FIRST_SEED + seed).fork()).err()?;
        Some(format!("seed {seed}: {why}"))
    };
    (
        (0..scale * count).filter_map(failure).collect(),
        scale * count,
    )
}

/// The most failures that chance explains, if `percent` of all trials would pass.
pub fn most_failures(percent: u64, count: u64) -> usize {
    let share = 1.0 - percent as f64 / 100.0;
    let mut chance = (1.0 - share).powf(count as f64);
    let (mut failures, mut chance_of_more) = (0, 1.0 - chance);
    while chance_of_more > CHANCE_OF_FAILING && failures < count {
        chance *= (count - failures) as f64 / (failures + 1) as f64 * share / (1.0 - share);
        (failures, chance_of_more) = (failures + 1, chance_of_more - chance);
    }
    failures as usize
}

/// Requires `percent` of the trials to pass, allowing for chance. One that fails says why.
#[track_caller]
pub fn holds(percent: u64, trial: impl Fn(&mut Rng) -> Result<(), String>) {
    let (failed, count) = failures(if percent == 100 { 10 } else { 40 }, trial);
    println!("{} of {count} trials passed", count - failed.len() as u64);
    assert!(failed.len() <= most_failures(percent, count), "{failed:?}");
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
