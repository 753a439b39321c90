//! Signals that SoX made.

use std::process::Command;

use crate::bench::Table;
use crate::common::succeed;

/// SoX's white noise is uniform, with a power of a third. At 44.1 kHz and this gain, its power in
/// 3 kHz is 20 dB under that of a sine at -12 dB.
fn sox_at_20_db_snr(cycle: &str, count: usize) -> Table {
    let script = format!(
        "sox -r 44100 -n cycle.wav {cycle}
         sox cycle.wav clean.wav repeat {} pad 1 1
         sox -R -r 44100 -n noise.wav synth $(soxi -D clean.wav) whitenoise gain -21.58
         sox -R -m -v 1 clean.wav -v 1 noise.wav -b 16 heard.wav",
        count - 1
    );
    let folder = tempfile::tempdir().unwrap();
    succeed(
        Command::new("sh")
            .args(["-ec", &script])
            .current_dir(&folder),
    );
    let table = Table::of_file(&folder.path().join("heard.wav"), &[]);
    assert!(
        (table.0["snr_db"].as_f64().unwrap() - 20.0).abs() < 1.5,
        "{}",
        table.0
    );
    table
}

#[test]
#[ignore = "needs sox"]
fn two_tones_from_sox_are_read_within_half_a_hertz_a_millisecond_and_a_fifth_of_a_db() {
    let cycle = "synth 0.2437 sine 2213.7 gain -12 pad 0 0.002 : synth 0.2562 sine 1288.2 gain -13.1 pad 0 0.002";
    sox_at_20_db_snr(cycle, 80)
        .assert_verdict("pass")
        .assert_reads("upper_tone", 2213.7, 0.5)
        .assert_reads("lower_tone", 1288.2, 0.5)
        .assert_reads("upper_tone_length", 243.7, 1.0)
        .assert_reads("lower_tone_length", 256.2, 1.0)
        .assert_reads("gap", 2.0, 1.0)
        .assert_reads("level_difference", 1.1, 0.2);
}

#[test]
#[ignore = "needs sox"]
fn dashes_from_sox_are_read_within_half_a_hertz_and_a_millisecond() {
    sox_at_20_db_snr("synth 4.123 sine 452.3 gain -12 pad 0 0.876", 12)
        .assert_verdict("pass")
        .assert_reads("pitch", 452.3, 0.5)
        .assert_reads("dash_length", 4.123, 0.0011)
        .assert_reads("space_length", 0.876, 0.0011);
}
