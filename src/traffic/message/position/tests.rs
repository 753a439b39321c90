//! The ways in which positions are typed, and mistyped.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::Position;

#[test]
#[rustfmt::skip]
fn positions_are_read_as_people_type_them() {
    let spellings: [(&str, &[&str]); 5] = [
        ("45°26'N 013°07'E", &[
            "45 26N 013 07E", "45 26 n 13 7 e", "45°26'N 13°07'E", "45º26′N, 13˚07′E", "45°26’N\u{a0}13°07’E",
            "N45 26 E013 07", "N 45° 26', E 13° 07'", "013 07E 45 26N", "4526N01307E", "45-26N 013-07E",
            "45–26N – 013–07E", "45:26N/13:07E", "45 deg. 26 min. North 13 deg. 7 min. East",
            "\"45 26N 013 07E\"", "\u{feff}４５ ２６Ｎ ０１３ ０７Ｅ\r\n", "Lat: 45 26N Long: 13 07E", "45 26 N. 13 07 E.",
            "45N26 13E07", "45n26, 013e07", "Position 45 degs 26 mins N and 13 degs 7 mins E", "45 26N | 13 07E",
        ]),
        ("45°26.5'N 013°07'E", &[
            "45°26.5'N 13°07'E", "45 26,5N 013 07E", "45°26'.5N 13°07'E", "45°26'30\"N 13°07'00\"E",
            "45°26′30″N 13°7′0″E", "45°26’30”N 13°07’E", "45 26' 30'' N 13 7 0 E", "452630N 0130700E",
            "4526.500,N,01307.000,E", "4526.50N 01307.00E",
        ]),
        ("45°25.8'N 013°07.2'W", &[
            "45.43,-13.12", "45.43, \u{2212}13.12", "45.43 –13.12", "+45.43 -013.12", "(45.43, -13.12)", "45,43 -13,12",
            "45,43; -13,12", "45,43,-13,12", "45.43\t-13.12", "45.430N 13.120W", "45.43°N 13.12°W", "45,43° N, 13,12° W", "45.43°, -13.12°",
            "lon=-13.12 lat=45.43", "45°25.8', -13°07.2'", "geo:45.43,-13.12", "@45.43,-13.12",
        ]),
        ("00°30'S 000°30'W", &["-0.5,-0.5", "-.5, -.5", "-0 30, -0 30", "0 30S 0 30W", "s0.5 w0.5", "0.50S 0.5W"]),
        ("90°00'S 180°00'E", &["-90, 180", "90S 180E", "90.00S 180.00E", "89.99999999S 179.99999999E"]),
    ];
    for (meant, typed) in spellings {
        for typed in typed {
            assert_eq!(typed.parse::<Position>().map(|position| position.to_string()), Ok(meant.into()), "{typed}");
        }
    }
}

#[test]
#[rustfmt::skip]
fn an_ambiguous_or_impossible_position_is_refused_with_its_cause() {
    for (typed, cause) in [
        ("45,43", "ambiguous"), ("45,43,13", "ambiguous"), ("45,43,13,12", "ambiguous"), ("45 26.5", "ambiguous"),
        ("45 26 13 07", "ambiguous"), ("45 26, 13 07", "ambiguous"), ("45.43 - 13.12", "ambiguous"), ("45.43-13.12", "ambiguous"),
        ("-45 26N 13 07E", "ambiguous"), ("45.26N 013.07E", "ambiguous"), ("4526N 1307E", "ambiguous"),
        ("45.26.30N 13.07.00E", "ambiguous"), ("45 26N 13 07O", "ambiguous"), ("45, -13, 7", "ambiguous"),
        ("45.26 NORTH 113.07 WEST", "ambiguous"), ("45 26N 013 07E 12", "ambiguous"), ("45N26 30 13E07 10", "ambiguous"),
        ("45 26N", "one of E and W"), ("45N 13S", "one of E and W"), ("lat 45E lon 13N", "takes N or S"),
        ("91N 13E", "over 90"), ("90 01N 13E", "over 90"), ("45.4, 181.0", "over 180"),
        ("45 60N 13 07E", "short of 60"), ("45.5 26N 13E", "only the last"), ("26' 45°N 13°E", "in that order"),
        ("NaN, inf", "no part"), ("4.5e1, 13", "one of E and W"), ("", "a latitude and a longitude"),
    ] {
        let error = typed.parse::<Position>().expect_err(typed).to_string();
        assert!(error.contains(cause), "{typed}: {error}");
    }
}

#[test]
fn two_decimals_that_may_be_minutes_are_refused_with_a_spelling_for_each_meaning() {
    for (typed, minutes, degrees) in [
        ("45.26N 123.07W", "45 26N 123 07W", "45.26,-123.07"),
        ("45.26N 13.07E", "45 26N 013 07E", "45.26,13.07"),
        ("S45,26 E13,00", "45 26S 013 00E", "-45.26,13"),
        ("45.26N 13 30E", "45 26N 013 30E", "45.26,13.5"),
    ] {
        let error = typed.parse::<Position>().expect_err(typed).to_string();
        for spelling in [minutes, degrees] {
            assert!(error.contains(spelling), "{error}");
            assert!(spelling.parse::<Position>().is_ok(), "{spelling}");
        }
    }
    let decimal = "45.26N 13.75E".parse::<Position>();
    assert_eq!(decimal, "45.26,13.75".parse());
}

#[test]
fn rounding_to_the_minute_carries_into_the_degrees() {
    let position: Position = "45 59.7S 013 07.4E".parse().unwrap();
    assert_eq!(position.latitude.rounded().to_string(), "46°00'S");
    assert_eq!(position.longitude.rounded().parts(), [13, 7, 0]);
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(2000) })]

    #[test]
    fn signed_degrees_are_read_to_two_metres(north in -90.0..90.0f64, east in -180.0..180.0f64) {
        let position: Position = format!("{north:.6},{east:.6}").parse().unwrap();
        prop_assert!((position.latitude.signed_degrees() - north).abs() < 1e-5);
        prop_assert!((position.longitude.signed_degrees() - east).abs() < 1e-5);
    }

    #[test]
    fn whatever_is_accepted_reads_back_from_its_printed_form(typed in "([0-9]{1,4}|[NSEW]| |[-+.,;'\"°é]|LAT|LON){0,12}") {
        if let Ok(position) = typed.parse::<Position>() {
            prop_assert_eq!(position.to_string().parse(), Ok(position));
        }
    }
}
