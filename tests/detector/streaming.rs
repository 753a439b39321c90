//! The detector as a stream: any blocks, any rate, any samples, and no allocation.

use std::sync::LazyLock;

use autoalarm::detect::{AlarmKind, Detector, Event};
use autoalarm::synth::Sequence;
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::signals::*;
use crate::trial::{TWO_TONE, events, finds};

fn in_blocks(samples: &[f32], rate_hz: u32, lengths: &[usize]) -> Vec<Event> {
    let mut detector = Detector::new(rate_hz).unwrap();
    let (mut events, mut rest) = (Vec::new(), samples);
    for &length in lengths.iter().cycle() {
        let Some((block, later)) = rest.split_at_checked(length) else {
            break;
        };
        events.extend(detector.process(block));
        rest = later;
    }
    events.extend(detector.process(rest));
    events.extend(detector.finish());
    events
}

fn two_tone_at(rate_hz: u32, tones_hz: [f64; 2]) -> Vec<f32> {
    let cycle = Sequence::new()
        .tone(tones_hz[0], 0.25)
        .tone(tones_hz[1], 0.25);
    cycle.repeat(20).samples(rate_hz).collect()
}

const AWKWARD_RATE_HZ: u32 = 11_025;

static BOTH_ALARMS: LazyLock<(Vec<f32>, Vec<Event>)> = LazyLock::new(|| {
    let dashes = Sequence::new().tone(700.0, 4.0).gap(1.0).repeat(5);
    let sent = two_tone_at(AWKWARD_RATE_HZ, [2200.0, 1300.0])
        .into_iter()
        .chain(dashes.samples(AWKWARD_RATE_HZ));
    let heard: Vec<f32> = path(&mut Rng::with_seed(1), -10.0)
        .apply(sent, AWKWARD_RATE_HZ, 1.0)
        .collect();
    let events = in_blocks(&heard, AWKWARD_RATE_HZ, &[]);
    assert_eq!(events.len(), 4);
    (heard, events)
});

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_split_into_blocks_gives_the_same_events(
        mut lengths in prop::collection::vec(prop_oneof![0..4usize, 0..2000usize, 0..100_000usize], 0..8),
        last in 1..5000usize,
    ) {
        lengths.push(last);
        let (heard, whole) = &*BOTH_ALARMS;
        prop_assert_eq!(&in_blocks(heard, AWKWARD_RATE_HZ, &lengths), whole);
    }

    #[test]
    fn any_samples_at_any_rate_give_finite_reports(
        pattern in prop::collection::vec(prop::num::f32::ANY, 1..40),
        rate_hz in 4000..20_000u32,
        key_seconds in prop_oneof![Just((0.25, 0.25)), Just((4.0, 1.0))],
    ) {
        let [mark, space] = [key_seconds.0, key_seconds.1].map(|seconds| (seconds * f64::from(rate_hz)) as usize);
        let sample = |n: usize| if n % (mark + space) < mark { pattern[n % pattern.len()] } else { 0.0 };
        let samples: Vec<f32> = (0..30 * rate_hz as usize).map(sample).collect();
        for event in in_blocks(&samples, rate_hz, &[]) {
            let (snr_db, tones_hz, [start, end, at]) = match event {
                Event::Begin(it) | Event::End(it) => (it.snr_db, it.tones_hz, [it.start_seconds, it.end_seconds, it.at_seconds]),
                Event::Suspect(it) => (it.snr_db, it.tones_hz, [it.start_seconds, it.end_seconds, it.at_seconds]),
                other => panic!("{other:?}"),
            };
            prop_assert!(snr_db.is_finite() && tones_hz.iter().all(|hz| hz.is_finite()));
            prop_assert!(start < end && end <= at);
        }
    }
}

#[test]
fn the_alarm_is_found_at_every_rate_that_holds_it() {
    for rate_hz in [
        5000, 7119, 8000, 8001, 12_000, 22_050, 44_100, 48_000, 192_000, 767_999,
    ] {
        let events = in_blocks(&two_tone_at(rate_hz, [2200.0, 1300.0]), rate_hz, &[]);
        let [Event::Begin(_), Event::End(alarm)] = &events[..] else {
            panic!("{rate_hz} Hz: {events:?}");
        };
        assert_eq!(alarm.kind, AlarmKind::Radiotelephone);
        assert!(
            (alarm.tones_hz[0] - 2200.0).abs() < 0.5,
            "{rate_hz} Hz: {alarm:?}"
        );
    }
}

#[test]
fn higher_tones_do_not_alias_into_an_alarm() {
    for tones_hz in [[5800.0, 6700.0], [10_200.0, 9300.0], [18_200.0, 17_300.0]] {
        for rate_hz in [44_100, 48_000] {
            assert_eq!(
                in_blocks(&two_tone_at(rate_hz, tones_hz), rate_hz, &[]),
                [],
                "{tones_hz:?}"
            );
        }
    }
}

#[test]
fn a_rate_past_the_limits_is_refused() {
    for rate_hz in [0, 3999, 768_001] {
        assert_eq!(Detector::new(rate_hz).unwrap_err().rate_hz, rate_hz);
    }
}

#[test]
fn no_input_gives_no_event() {
    assert_eq!(events(&Audio::silence(0.0)), []);
}

#[test]
fn samples_that_are_not_numbers_do_no_lasting_harm() {
    finds(TWO_TONE, 100, |random| {
        let mut audio = two_tone(random, 10.0)
            .sometime(random, 0.0)
            .in_noise(random, -15.0);
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 1e-42].repeat(4) {
            let at = random.usize(..audio.0.len());
            audio.0[at] = bad;
        }
        audio
    });
}

#[test]
fn the_detector_allocates_only_to_report() {
    let random = &mut Rng::with_seed(1);
    let band = speech(random, 40.0)
        .then(two_tone(random, 60.0))
        .then(dashes(random, 12))
        .then(pulses(2200.0, 15.0))
        .padded(20.0, 30.0)
        .plus(&morse(random, 1000.0, 12.0, 220.0), 0.0)
        .in_noise(random, 5.0);
    let faint = two_tone(random, 60.0).then(dashes(random, 12));
    let band = band.then(faint.padded(0.0, 30.0).in_noise(random, -21.0));
    for rate_hz in [RATE_HZ, RATE_HZ + 25] {
        let mut detector = Detector::new(rate_hz).unwrap();
        let mut reports = 0;
        for block in band.0.chunks(samples(0.1)) {
            let mut events = Vec::new();
            let allocated = allocation_counter::measure(|| events = detector.process(block));
            assert!(
                allocated.count_total == 0 || !events.is_empty(),
                "{allocated:?}"
            );
            reports += events.len();
        }
        assert_eq!(reports, 10);
    }
}
