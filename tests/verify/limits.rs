//! Each quantity just inside and just outside its limit, at 20 dB SNR.

use crate::bench::{LOWER, Table, Tone, UPPER, cycles, dashes, noisy, silence, wav};

fn table(tones: &[Tone], options: &[&str]) -> Table {
    Table::of_file(wav(&noisy(tones, 20.0), 1).path(), options)
}

/// Tries a quantity at a value inside its limit and at one outside.
#[track_caller]
fn assert_limit(
    quantity: &str,
    options: &[&str],
    signal: impl Fn(f64) -> Vec<Tone>,
    cases: &[(f64, f64, &str)],
) {
    for &(inside, outside, reason) in cases {
        table(&signal(inside), options).assert_verdict("pass");
        table(&signal(outside), options).assert_only_failure(quantity, reason);
    }
}

#[test]
fn each_tone_may_be_one_and_a_half_percent_off() {
    let cases = [
        (2167.5, 2166.5, "1.5 % low"),
        (2232.5, 2233.5, "1.5 % high"),
    ];
    assert_limit(
        "upper_tone",
        &[],
        |hz| cycles(&[(hz, 0.25, 1.0), LOWER]),
        &cases,
    );
    let cases = [
        (1281.0, 1280.0, "1.5 % low"),
        (1319.0, 1320.0, "1.5 % high"),
    ];
    assert_limit(
        "lower_tone",
        &[],
        |hz| cycles(&[UPPER, (hz, 0.25, 1.0)]),
        &cases,
    );
}

#[test]
fn each_tone_may_be_10_ms_off_or_50_before_1983() {
    let upper = |seconds| cycles(&[(2200.0, seconds, 1.0), LOWER]);
    let lower = |seconds| cycles(&[UPPER, (1300.0, seconds, 1.0)]);
    let cases = [(0.241, 0.239, "too short"), (0.259, 0.261, "too long")];
    assert_limit("upper_tone_length", &[], upper, &cases);
    assert_limit("lower_tone_length", &[], lower, &cases);
    assert_limit(
        "upper_tone_length",
        &["--pre-1983"],
        upper,
        &[(0.201, 0.199, "too short")],
    );
    assert_limit(
        "lower_tone_length",
        &["--pre-1983"],
        lower,
        &[(0.299, 0.301, "too long")],
    );
}

#[test]
fn a_gap_may_be_4_ms_or_50_before_1983() {
    let signal = |seconds| cycles(&[UPPER, silence(seconds), LOWER]);
    assert_limit("gap", &[], signal, &[(0.003, 0.005, "too long")]);
    assert_limit(
        "gap",
        &["--pre-1983"],
        signal,
        &[(0.049, 0.051, "at most 50 ms")],
    );
}

#[test]
fn the_tones_may_differ_by_1_point_6_db() {
    let signal = |db: f64| cycles(&[(2200.0, 0.25, 10f64.powf(db / 20.0)), LOWER]);
    let cases = [
        (1.35, 1.8, "upper tone the stronger"),
        (-1.35, -1.8, "lower tone the stronger"),
    ];
    assert_limit("level_difference", &[], signal, &cases);
}

#[test]
fn the_two_tone_alarm_lasts_30_to_60_seconds() {
    let signal = |seconds: f64| {
        [UPPER, LOWER]
            .into_iter()
            .cycle()
            .take((4.0 * seconds) as usize)
            .collect()
    };
    assert_limit(
        "duration",
        &[],
        signal,
        &[(30.0, 29.75, "too short"), (60.0, 60.25, "too long")],
    );
}

#[test]
fn there_are_twelve_dashes_within_a_fifth_of_a_second() {
    let cases = [(12.0, 11.0, "too low"), (12.0, 13.0, "too high")];
    assert_limit(
        "dash_count",
        &[],
        |count| dashes(count as usize, 4.0, 1.0),
        &cases,
    );
    let cases = [(3.802, 3.798, "too short"), (4.198, 4.202, "too long")];
    assert_limit(
        "dash_length",
        &[],
        |seconds| dashes(12, seconds, 1.0),
        &cases,
    );
    let cases = [(0.802, 0.798, "too short"), (1.198, 1.202, "too long")];
    assert_limit(
        "space_length",
        &[],
        |seconds| dashes(12, 4.0, seconds),
        &cases,
    );
}

#[test]
fn one_bad_tone_fails_the_alarm_and_is_located() {
    for (bad, quantity, reason) in [
        (
            (2200.0, 0.265, 1.0),
            "upper_tone_length",
            "1 of 62, the worst at 11.1 s",
        ),
        ((2250.0, 0.25, 1.0), "upper_tone", "2.3 % high"),
        ((2200.0, 0.25, 0.7), "level_difference", "2 of 123"),
        (silence(0.25), "gap", "1 of 122"),
    ] {
        let mut tones = cycles(&[UPPER, LOWER]);
        tones[40] = bad;
        table(&tones, &[]).assert_only_failure(quantity, reason);
    }
}

#[test]
fn an_auto_alarm_rings_for_four_dashes_that_it_must_accept() {
    for (count, dash, space, rings) in [
        (4, 3.51, 1.49, "yes"),
        (4, 5.99, 0.012, "yes"),
        (3, 4.0, 1.0, "no"),
        (5, 3.4, 1.0, "maybe"),
        (5, 3.3, 1.0, "no"),
        (5, 6.35, 1.0, "no"),
        (5, 4.0, 1.55, "maybe"),
        (5, 4.0, 1.6, "no"),
        (5, 4.0, 0.007, "maybe"),
    ] {
        let table = table(&dashes(count, dash, space), &[]);
        assert_eq!(
            table.0["auto_alarm"]["rings"], rings,
            "{count} of {dash} s, {space} s apart"
        );
    }
}

#[test]
fn noise_makes_a_close_verdict_uncertain_and_never_a_pass() {
    for seconds in [0.259, 0.261] {
        let table = Table::of(&noisy(&cycles(&[(2200.0, seconds, 1.0), LOWER]), 3.0));
        table.assert_verdict("uncertain").assert_note("noise");
        assert_eq!(table.row("upper_tone_length")["verdict"], "uncertain");
        assert_eq!(table.row("upper_tone")["verdict"], "pass");
    }
}
