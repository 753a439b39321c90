//! A small version of the table of rates, which `cargo bench --bench rates` prints whole.

use crate::signals::Chance;
use crate::simulation::table::{ALARMS, HELD_OUT, LEVELS_DB, LOOK_ALIKES, Outcome, Row, Source};
use crate::trial::{failures, most_failures};

/// Each row must be right in `percent` of its trials, and all together in `overall_percent`.
#[track_caller]
fn are_right(rows: &[Row], levels_db: &[f64], percent: u64, overall_percent: u64) {
    let (mut all_failed, mut all_tried) = (0, 0);
    for row in rows {
        let (failed, tried) = failures(28, |random| {
            let snr_db = random.one_of(levels_db);
            match row.trial(random, snr_db) {
                Outcome::Right => Ok(()),
                outcome => Err(format!("{outcome:?} at {snr_db} dB")),
            }
        });
        assert!(
            failed.len() <= most_failures(percent, tried),
            "{}: {failed:?}",
            row.name
        );
        (all_failed, all_tried) = (all_failed + failed.len(), all_tried + tried);
    }
    let allowed = most_failures(overall_percent, all_tried);
    assert!(
        all_failed <= allowed,
        "{all_failed} of {all_tried} were wrong"
    );
}

#[test]
fn every_family_of_alarm_is_found_when_it_is_audible() {
    are_right(&ALARMS, &[5.0, 30.0], 92, 98);
}

#[test]
fn every_family_of_alarm_is_mostly_found_under_the_noise() {
    are_right(&ALARMS[..15], &[-12.0, -6.0], 80, 93);
}

#[test]
fn no_family_of_look_alike_passes_at_any_level() {
    are_right(&LOOK_ALIKES, &LEVELS_DB, 97, 99);
}

#[test]
fn what_was_held_out_of_training_is_judged_rightly() {
    let is_alarm = |row: &Row| matches!(row.source, Source::Alarm(_));
    let (alarms, look_alikes) = HELD_OUT.split_at(HELD_OUT.partition_point(is_alarm));
    are_right(alarms, &[5.0, 30.0], 92, 97);
    are_right(look_alikes, &LEVELS_DB, 90, 97);
}
