use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Quantity::{self, *};
use super::*;

const ANY: RangeInclusive<f64> = f64::MIN..=f64::MAX;
const ALL: [Quantity; 7] = [
    Duration,
    Frequency,
    SampleRate,
    Level,
    KeyingSpeed,
    EventRate,
    ShipSpeed,
];

#[test]
fn every_usual_spelling_gives_the_exact_value() {
    #[rustfmt::skip]
    let cases: [(Quantity, f64, &[&str]); 15] = [
        (SampleRate, 48_000.0, &["48000", "48k", "48K", "48 kHz", "48kS/s", "48 000", "48_000", "4.8e4", "４８ｋ"]),
        (SampleRate, 44_100.0, &["44.1kHz", "44,1 khz", "44'100"]),
        (SampleRate, 2_048_000.0, &["2.048M", "2.048m", "2.048 MS/s", "2048ksps", "2,048,000", "2.048e6"]),
        (Frequency, 2_182_000.0, &["2.182MHz", "2.182 mhz", "2182k", "2182\u{a0}kHz", "2182 kc/s", "2.182M"]),
        (Frequency, 8_414_500.0, &["8.4145MHz", "8414,5kHz", "8,414.5 kHz"]),
        (Frequency, -50.0, &["-50", "−50 Hz", "-.05k"]),
        (Level, -12.0, &["-12", "-12dB", "–12 db", "-12 dBFS", " -12. "]),
        (Level, 7.5, &["7,5", "+7.5dB"]),
        (Duration, 90.0, &["90", "90s", "1.5min", "1,5 m", "1min30", "1 min 30 s", "1:30", "0:01:30", "01:30"]),
        (Duration, 0.3, &["300ms", "300 MS", "0,3", "0,300", ".3s", "0:00.3", "3e2ms"]),
        (Duration, 10.0, &["0:10"]),
        (Duration, 5400.0, &["1h30", "1:30:00", "90:00", "1.5 hours"]),
        (Duration, -2.0, &["-2s"]),
        (KeyingSpeed, 12.5, &["12,5", "12.5 WPM"]),
        (EventRate, 0.5, &["0,5", "0.5/s"]),
    ];
    for (quantity, meant, spellings) in cases {
        for typed in spellings {
            assert_eq!(quantity.read(typed, &ANY), Ok(meant), "{typed}");
        }
    }
}

#[test]
fn what_is_unclear_is_refused_with_the_reason() {
    for (quantity, typed, reason) in [
        (Frequency, "1,300", "it may be 1.3 or 1300 Hz"),
        (Frequency, "2,182MHz", "it may be 2182000 or 2182000000 Hz"),
        (Frequency, "2m", "metres or megahertz"),
        (Frequency, "2.182.000", "not a number"),
        (Frequency, "21 82", "not a number"),
        (Frequency, "5s", "\"s\" is not a unit of frequency"),
        (Level, "50%", "\"%\" is not a unit of level"),
        (Level, "-73dBm", "not a unit of level"),
        (Level, "1kdB", "not a unit of level"),
        (Level, "--3", "not a number"),
        (Duration, "1:5", "neither m:ss nor h:mm:ss"),
        (Duration, "1:75", "neither m:ss nor h:mm:ss"),
        (Duration, "1.5:30", "neither m:ss nor h:mm:ss"),
        (Duration, "1:30min", "neither m:ss nor h:mm:ss"),
        (Duration, "1h3", "has no unit"),
        (Duration, "1s30", "has no unit"),
        (Duration, "2k", "not a unit of time"),
        (Duration, "nan", "not a number"),
        (Duration, "", "not a number"),
        (Duration, "1e999", "too large"),
    ] {
        let error = quantity.read(typed, &ANY).expect_err(typed).to_string();
        assert!(error.contains(reason), "{typed}: {error}");
    }
}

#[test]
fn a_comma_is_clear_when_only_one_reading_is_in_range() {
    assert_eq!(SampleRate.read("48,000", &(4e3..=768e3)), Ok(48_000.0));
    assert_eq!(Duration.read("1,500", &(0.0..=10.0)), Ok(1.5));
}

#[test]
fn a_forgotten_unit_is_suggested_and_never_assumed() {
    let error = SampleRate.read("44.1", &(4e3..=768e3)).unwrap_err();
    assert_eq!(
        error.to_string(),
        "44.1 Hz is outside 4000 to 768000 Hz\nhint: if you mean 44.1kHz, type that"
    );
    let error = Duration.read("300", &(0.0..=10.0)).unwrap_err();
    assert!(
        error
            .to_string()
            .ends_with("hint: if you mean 300ms, type that")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_plain_number_means_what_rust_reads(typed in "[-+]?([0-9]{1,7}\\.?[0-9]{0,5}|\\.[0-9]{1,5})([eE][-+]?[0-9])?") {
        for quantity in ALL {
            prop_assert_eq!(quantity.read(&typed, &ANY), Ok(typed.parse().unwrap()));
        }
    }

    #[test]
    fn whatever_is_read_is_in_range(typed in "[-0-9]([0-9.,: _e]|ms|h|k|é|−){0,8}") {
        for value in ALL.iter().flat_map(|quantity| quantity.read(&typed, &(1.0..=1e4))) {
            prop_assert!((1.0..=1e4).contains(&value));
        }
    }
}
