//! Runs the product's own searches and measurements on a recording, and labels what they propose.

use std::sync::{Arc, Mutex};

use autoalarm::detect::{AlarmKind, Explanation, Verdict};
use fastrand::Rng;

use crate::recordings::{self, Recording};
use crate::simulation::alarms::Signal;
use crate::simulation::trial::{detector, events_of};

pub const KINDS: [AlarmKind; 3] = [
    AlarmKind::Radiotelephone,
    AlarmKind::Radiotelegraph,
    AlarmKind::NavigationalWarning,
];
/// How many of a recording's candidates are kept, if they are false and if they are true.
const MOST_KEPT: [usize; 2] = [20, 6];
/// A tone wanders or drifts no further than this.
const SAME_PITCH_HZ: f64 = 75.0;
/// Below this SNR, it cannot be told whether the last dash of a train is really there.
const CLEAR_DB: f64 = -18.0;

/// The candidates of one kind in one recording that have the same label.
pub struct Group {
    pub kind: AlarmKind,
    pub is_true: bool,
    /// Whether they could begin an alarm, and are not the follower's or outside the rules.
    pub could_begin: bool,
    pub family: &'static str,
    pub snr_db: f64,
    pub candidates: Vec<Vec<f32>>,
}

fn measurement<'a>(candidate: &'a Explanation, name: &str) -> &'a [f32] {
    let named = candidate.measurements.iter().find(|it| it.0 == name);
    &named.expect("a measurement of that name").1
}

fn is_following(candidate: &Explanation) -> bool {
    measurement(candidate, "search")[2] == 1.0
}

fn is_lawful(candidate: &Explanation) -> bool {
    measurement(candidate, "lawful")[0] == 1.0
}

/// Whether a candidate is a signal that was sent, unless either answer would do.
fn label(candidate: &Explanation, signals: &[Signal], snr_db: f64) -> Option<bool> {
    let (start, end) = (candidate.start_seconds, candidate.end_seconds);
    let last = |signal: &Signal| signal.ends_seconds[signal.ends_seconds.len() - 1];
    let share = |it: &Signal| (end.min(last(it)) - start.max(it.start_seconds)) / (end - start);
    let of_its_kind = signals.iter().filter(|it| it.kind == candidate.kind);
    let overlapping = Vec::from_iter(of_its_kind.filter(|it| share(it) > 0.2));
    if overlapping.is_empty() {
        return Some(false);
    }
    let is_near = |signal: &Signal, tone: usize| {
        (signal.tones_hz[tone] - candidate.tones_hz[tone]).abs() < SAME_PITCH_HZ
    };
    let has_its_tones = |it: &&&Signal| (0..it.tones_hz.len()).all(|tone| is_near(it, tone));
    let at_pitch = overlapping.iter().filter(has_its_tones);
    let signal = at_pitch.max_by(|a, b| last(a).total_cmp(&last(b)))?;
    if !is_following(candidate) && signal.is_lawful != is_lawful(candidate) {
        return (!signal.is_lawful).then_some(false);
    }
    let is_dashes = candidate.kind == AlarmKind::Radiotelegraph;
    if end > last(signal) + 1.2 {
        return (is_following(candidate) || is_dashes && snr_db > CLEAR_DB).then_some(false);
    }
    let ends_with_a_mark = signal.ends_seconds.iter().any(|it| (it - end).abs() < 0.7);
    let least_share = if is_dashes && snr_db > CLEAR_DB {
        0.92
    } else {
        0.75
    };
    (ends_with_a_mark && share(signal) > least_share).then_some(true)
}

pub fn of_any_recording(random: &mut Rng) -> Vec<Group> {
    let Recording {
        family,
        sent,
        snr_db,
        is_followed,
    } = recordings::any(random);
    let labelled = Arc::new(Mutex::new(Vec::new()));
    let (list, signals) = (labelled.clone(), sent.signals);
    let oracle = move |candidate: &Explanation| {
        let Some(is_true) = label(candidate, &signals, snr_db) else {
            return f32::MIN;
        };
        let could_begin = is_lawful(candidate)
            && !is_following(candidate)
            && candidate.verdict == Verdict::Unsure;
        let values = candidate.measurements.iter().flat_map(|it| &it.1);
        let example = (
            (candidate.kind, is_true, could_begin),
            Vec::from_iter(values.copied()),
        );
        list.lock().expect("no panic").push(example);
        // Faint look-alikes have lucky stretches, so they are weighed as often as they are proposed.
        match is_true {
            true if is_followed => f32::MAX,
            false if snr_db < CLEAR_DB => -2.0,
            _ => f32::MIN,
        }
    };
    events_of(detector().judged_by(oracle), &sent.audio);

    let mut labelled = std::mem::take(&mut *labelled.lock().expect("no panic"));
    random.shuffle(&mut labelled);
    let mut groups: Vec<Group> = Vec::new();
    for (key @ (kind, is_true, could_begin), values) in labelled {
        match groups
            .iter_mut()
            .find(|it| (it.kind, it.is_true, it.could_begin) == key)
        {
            Some(group) if group.candidates.len() == MOST_KEPT[usize::from(is_true)] => {}
            Some(group) => group.candidates.push(values),
            None => groups.push(Group {
                kind,
                is_true,
                could_begin,
                family,
                snr_db,
                candidates: vec![values],
            }),
        }
    }
    groups
}
