//! Seeded trials just outside and just inside every limit, in any noise.

use autoalarm::channel::Channel;
use autoalarm::verify::Parameter::{self, *};
use autoalarm::verify::{Verdict, Verifier, VerifyOptions};
use fastrand::Rng;

use crate::bench::{LOWER, RATE_HZ, Tone, UPPER, contacts, render, silence, through};

/// Times are whole samples, so that the truth is known exactly.
const SAMPLE_SECONDS: f64 = 1.0 / RATE_HZ as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Sender {
    Generator,
    OldGenerator,
    Keyer,
    Contacts,
}

/// An alarm that is nominal but for one parameter: in one cycle, or in all of them.
fn alarm(parameter: Parameter, value: f64, random: &mut Rng) -> Vec<Tone> {
    let hz = 300.0 + 1050.0 * random.f64();
    let (usual, count) = match parameter {
        DashLength | SpaceLength => (vec![(hz, 4.0, 1.0), silence(1.0)], 12),
        _ => (vec![UPPER, LOWER], 70),
    };
    let mut odd = usual.clone();
    match parameter {
        UpperTone => odd[0].0 = value,
        LowerTone => odd[1].0 = value,
        UpperToneLength | DashLength => odd[0].1 = value,
        LowerToneLength | SpaceLength => odd[1].1 = value,
        Gap => odd.insert(1, silence(value.max(0.0))),
        LevelDifference => odd[0].2 = 10f64.powf(value / 20.0),
        _ => {
            let cycles = (2.0 * value).round();
            let [upper, lower] = [UPPER, LOWER].map(|it| (it.0, value / cycles / 2.0, 1.0));
            return [upper, lower].repeat(cycles as usize);
        }
    }
    let before = random.usize(1..count - 1);
    match random.bool() {
        true => odd.repeat(count),
        false => [usual.repeat(before), odd, usual.repeat(count - before - 1)].concat(),
    }
}

fn verdict(sender: Sender, parameter: Parameter, value: f64, random: &mut Rng) -> Verdict {
    let tones = alarm(parameter, value, random);
    let (samples, least_db) = match sender {
        Sender::Contacts => (contacts(&tones, [0.0, 2.0, 20.0][random.usize(..3)]), 20.0),
        _ => (render(&tones), 0.0),
    };
    let path = Channel::new(random.u64(..)).noise(least_db + 60.0 * random.f64());
    let mut options = VerifyOptions::default();
    options.pre_1983 = sender == Sender::OldGenerator;
    let mut verifier = Verifier::new(RATE_HZ, 1, &options).unwrap();
    verifier.process(&through(path, samples));
    verifier.finish().unwrap().verdict.unwrap()
}

/// Each limit is a parameter, its value, and the least step outward. A trial lies 1 to 64 steps
/// outside, or as far inside.
fn assert_no_wrong_verdict(sender: Sender, limits: &[(Parameter, f64, f64)]) {
    let scale = std::env::var("AUTOALARM_TRIAL_SCALE").map_or(1, |it| it.parse().unwrap());
    let (mut random, mut wrong) = (Rng::with_seed(sender as u64), Vec::new());
    let mut counts = [[0; 3]; 2];
    for &(parameter, limit, step) in limits {
        for is_inside in [false, false, false, true].repeat(scale) {
            let steps = 64f64.powf(random.f64()).round();
            let value = limit + if is_inside { -steps } else { steps } * step;
            let verdict = verdict(sender, parameter, value, &mut random);
            counts[usize::from(is_inside)][verdict as usize] += 1;
            if verdict
                == if is_inside {
                    Verdict::Fail
                } else {
                    Verdict::Pass
                }
            {
                wrong.push(format!("{parameter} of {value}: {verdict}"));
            }
        }
    }
    let [outside, inside] = counts;
    println!("{sender:?}: pass, uncertain, fail: {outside:?} outside, {inside:?} inside");
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert!(outside[2] > 0 && inside[0] > 0, "it never commits itself");
}

#[test]
fn no_pitch_level_or_duration_near_a_limit_gets_the_wrong_verdict() {
    assert_no_wrong_verdict(
        Sender::Generator,
        &[
            (UpperTone, 2167.0, -0.02),
            (UpperTone, 2233.0, 0.02),
            (LowerTone, 1280.5, -0.02),
            (LowerTone, 1319.5, 0.02),
            (LevelDifference, -1.6, -0.003),
            (LevelDifference, 1.6, 0.003),
            // The duration is judged to a hundredth of a second.
            (Duration, 30.0, -0.006),
            (Duration, 60.0, 0.006),
        ],
    );
}

#[test]
fn no_tone_or_gap_near_a_limit_gets_the_wrong_verdict() {
    for (sender, tolerance, gap) in [
        (Sender::Generator, 0.01, 0.004),
        (Sender::OldGenerator, 0.05, 0.05),
    ] {
        let lengths = [UpperToneLength, LowerToneLength].map(|parameter| {
            [-1.0, 1.0].map(|side| (parameter, 0.25 + side * tolerance, side * SAMPLE_SECONDS))
        });
        let limits = [lengths.as_flattened(), &[(Gap, gap, SAMPLE_SECONDS)]].concat();
        assert_no_wrong_verdict(sender, &limits);
    }
}

#[test]
fn no_dash_or_space_near_a_limit_gets_the_wrong_verdict() {
    let limits = [(DashLength, 4.0), (SpaceLength, 1.0)].map(|(parameter, nominal)| {
        [-1.0, 1.0].map(|side| (parameter, nominal + side * 0.2, side * SAMPLE_SECONDS))
    });
    assert_no_wrong_verdict(Sender::Keyer, limits.as_flattened());
    assert_no_wrong_verdict(Sender::Contacts, limits.as_flattened());
}
