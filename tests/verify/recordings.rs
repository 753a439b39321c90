//! What real recordings hold besides a clean alarm.

use std::f64::consts::TAU;

use autoalarm::channel::{Channel, Fading};
use autoalarm::synth::Sequence;
use autoalarm::traffic::dsc::{Band, Call};

use crate::bench::{
    LOWER, RATE_HZ, Table, Tone, UPPER, at, cycles, dashes, noisy, render, silence, through, wav,
};

fn alarm() -> Vec<Tone> {
    cycles(&[UPPER, LOWER])
}

/// Notes of any pitch and length, loud and soft.
fn babble(seed: u64, count: usize) -> Vec<Tone> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count)
        .map(|_| {
            (
                300.0 + 2400.0 * rng.f64(),
                0.03 + 0.4 * rng.f64(),
                1.5 * rng.f64(),
            )
        })
        .collect()
}

#[test]
fn a_signal_far_outside_the_rules_is_measured_and_not_missed() {
    let table = Table::of(&render(&cycles(&[(2100.0, 0.25, 1.0), LOWER])));
    table.assert_only_failure("upper_tone", "the upper tone is 4.5 % low");
    assert_eq!(table.0["notes"], serde_json::json!([]));
    for seconds in [0.1, 1.0] {
        Table::of(&render(&cycles(&[
            (2500.0, seconds, 1.0),
            (1000.0, seconds, 0.3),
        ])))
        .assert_reads("upper_tone", 2500.0, 0.5)
        .assert_reads("lower_tone_length", 1000.0 * seconds, 1.0);
    }
}

#[test]
fn tones_that_are_off_together_point_to_the_tuning_or_to_a_clock() {
    let mistuned = Table::of(&through(
        Channel::new(1).mistune(-80.0).noise(20.0),
        render(&alarm()),
    ));
    mistuned
        .assert_verdict("fail")
        .assert_note("80 Hz low, which points to the receiver's tuning");
    let fast = cycles(&[(2244.0, 0.245, 1.0), (1326.0, 0.245, 1.0)]);
    Table::of(&render(&fast)).assert_note("2.0 % high, which points to a clock");
}

#[test]
fn harmonics_are_measured_and_not_judged() {
    let pure = render(&dashes(12, 4.0, 1.0));
    // The third Chebyshev polynomial turns a sine into its third harmonic.
    let distorted: Vec<f32> = pure
        .iter()
        .map(|x| x + 0.2 * (4.0 * x.powi(3) - 3.0 * x))
        .collect();
    Table::of(&distorted)
        .assert_verdict("pass")
        .assert_reads("distortion", 20.0, 0.2)
        .assert_reads("pitch", 800.0, 0.1);
}

#[test]
fn other_sounds_before_and_after_are_left_out() {
    let morse = [
        (800.0, 0.1, 1.0),
        silence(0.1),
        (800.0, 0.3, 1.0),
        silence(0.1),
    ]
    .repeat(20);
    for tones in [alarm(), [dashes(12, 4.0, 1.0), morse].concat()] {
        Table::of(&noisy(
            &[babble(1, 60), tones, babble(2, 60)].concat(),
            25.0,
        ))
        .assert_verdict("pass");
    }
}

#[test]
fn hum_and_a_louder_carrier_do_not_spoil_the_verdict() {
    let interference = |n: u32| {
        [50.0, 1000.0].map(|hz| 2.0 * (TAU * hz * f64::from(n) / f64::from(RATE_HZ)).sin())
    };
    let heard = noisy(&alarm(), 30.0)
        .into_iter()
        .zip(0..)
        .map(|(x, n)| x + interference(n).iter().sum::<f64>() as f32);
    Table::of(&heard.collect::<Vec<_>>()).assert_verdict("pass");
}

#[test]
fn a_coast_stations_tail_is_no_part_of_the_duration() {
    for (count, pause, seconds) in [
        (120, 0.0, 30.0),
        (121, 0.0, 30.25),
        (240, 0.0, 60.0),
        (120, 0.2, 30.0),
    ] {
        let tones = [UPPER, LOWER]
            .into_iter()
            .cycle()
            .take(count)
            .chain([silence(pause), (1300.0, 10.0, 1.0)]);
        Table::of(&noisy(&tones.collect::<Vec<_>>(), 20.0))
            .assert_verdict("pass")
            .assert_reads("duration", seconds, 0.01)
            .assert_reads("coast_station_tail", 10.0, 0.01);
    }
}

#[test]
fn what_the_recording_cuts_off_is_uncertain_and_neither_a_failure_nor_a_pass() {
    let (tones, short_dashes) = (render(&alarm()), render(&dashes(12, 3.85, 1.0)));
    let dashes = render(&dashes(12, 4.0, 1.0));
    let after_a_codecs_delay = [&[0.0; 400], &dashes[at(3.0)..]].concat();
    for (cut, quantity) in [
        (&tones[at(1.1)..at(31.9)], "duration"),
        (&tones[..at(20.1)], "duration"),
        // Between two tones, and between two dashes.
        (&tones[..at(21.0)], "duration"),
        (&dashes[..at(30.5)], "dash_count"),
        (&dashes[at(3.0)..], "dash_length"),
        (&dashes[..at(33.0)], "dash_length"),
        (&after_a_codecs_delay, "dash_length"),
        // What is left is lawful, and nearly whole but unlawful.
        (&dashes[..at(59.9)], "dash_length"),
        (&short_dashes[at(1.08)..], "dash_length"),
    ] {
        let table = Table::of(cut);
        table
            .assert_verdict("uncertain")
            .assert_note("edge of the recording");
        assert_eq!(table.row(quantity)["verdict"], "uncertain", "{}", table.0);
    }
    assert_eq!(
        Table::of(&dashes[..at(13.0)]).0["auto_alarm"]["rings"],
        "maybe"
    );
}

#[test]
fn a_cut_excuses_nothing_that_is_already_too_long() {
    let mut overlong = dashes(12, 4.0, 1.0);
    overlong[22].1 = 6.0;
    assert_eq!(
        Table::of(&render(&overlong)[..at(61.0)]).row("dash_length")["verdict"],
        "fail"
    );
    let endless = render(&[UPPER, LOWER].repeat(140));
    assert_eq!(
        Table::of(&endless[..at(65.1)]).row("duration")["verdict"],
        "fail"
    );
}

#[test]
fn a_steady_tone_gets_its_frequency_and_is_no_alarm() {
    let tone = noisy(&[(2212.3, 10.0, 1.0)], 20.0);
    for samples in [&tone[..], &tone[at(3.0)..at(5.0)]] {
        Table::of(samples)
            .assert_verdict("no-alarm")
            .assert_reads("pitch", 2212.3, 0.11)
            .assert_reads("level", -24.1, 0.11)
            .assert_note("upper tone it is off by +0.56 %");
    }
}

/// Each tone wavers by `swing_hz`, this many times a second.
fn wavering(tones: &[Tone], swing_hz: f64, rate_hz: f64) -> Vec<Tone> {
    let slices = tones.iter().flat_map(|&(hz, seconds, amplitude)| {
        vec![(hz, 0.002, amplitude); (seconds / 0.002).round() as usize]
    });
    let waver = |((hz, seconds, amplitude), n): (Tone, u32)| {
        (
            hz + swing_hz * (TAU * rate_hz * seconds * f64::from(n)).sin(),
            seconds,
            amplitude,
        )
    };
    slices.zip(0..).map(waver).collect()
}

#[test]
fn whatever_the_detector_finds_or_suspects_is_measured() {
    let fast = cycles(&[(2394.0, 0.23, 1.0), (1415.0, 0.23, 1.0)]);
    let twelve = dashes(12, 4.0, 1.0);
    for (tones, snr_db, quantity, verdict) in [
        (alarm(), -20.0, "upper_tone", "uncertain"),
        (alarm(), -11.0, "upper_tone", "uncertain"),
        (alarm(), -8.0, "upper_tone", "uncertain"),
        (twelve.clone(), -19.0, "pitch", "uncertain"),
        (twelve.clone(), -12.0, "pitch", "uncertain"),
        (fast, 20.0, "upper_tone", "fail"),
    ] {
        let table = Table::of(&noisy(&tones, snr_db));
        let mean_hz = table.assert_verdict(verdict).row(quantity)["mean"].as_f64();
        assert!((mean_hz.unwrap() - tones[0].0).abs() < 5.0, "{}", table.0);
        let seconds = table.0["end"].as_f64().unwrap() - table.0["start"].as_f64().unwrap();
        assert!(seconds > 25.0, "{}", table.0);
    }
    Table::of(&noisy(&wavering(&alarm(), 25.0, 7.0), 30.0))
        .assert_reads("upper_tone", 2200.0, 10.0)
        .assert_reads("upper_tone_length", 250.0, 2.0);
    Table::of(&noisy(&wavering(&twelve, 15.0, 3.0), 30.0))
        .assert_reads("pitch", 800.0, 2.0)
        .assert_reads("dash_length", 4.0, 0.003);
}

#[test]
fn fading_is_not_held_against_the_sender() {
    for tones in [alarm(), dashes(12, 4.0, 1.0)] {
        let heard = through(
            Channel::new(1).fading(Fading::Moderate).noise(30.0),
            render(&tones),
        );
        Table::of(&heard)
            .assert_verdict("uncertain")
            .assert_note("the signal fades");
    }
}

#[test]
fn fades_that_the_noise_hides_are_not_held_against_the_sender() {
    for seed in 0..6 {
        let path = Channel::new(seed)
            .fading(Fading::Moderate)
            .noise(-5.0 - seed as f64);
        Table::of(&through(path, render(&dashes(12, 4.0, 1.0)))).assert_verdict("uncertain");
    }
}

#[test]
fn static_is_not_held_against_the_sender_but_hides_no_steady_fault() {
    let stormy = |tones: &[Tone]| {
        Table::of(&through(
            Channel::new(1).noise(20.0).static_crashes(1.0),
            render(tones),
        ))
    };
    for (tones, quantity) in [(alarm(), "upper_tone"), (dashes(12, 4.0, 1.0), "pitch")] {
        let table = stormy(&tones);
        let verdict = table.0["verdict"].as_str();
        assert!(matches!(verdict, Some("pass" | "uncertain")), "{}", table.0);
        let mean_hz = table.row(quantity)["mean"].as_f64().unwrap();
        assert!((mean_hz - tones[0].0).abs() < 1.0, "{}", table.0);
    }
    assert_eq!(
        stormy(&cycles(&[(2200.0, 0.28, 1.0), LOWER])).row("upper_tone_length")["verdict"],
        "fail"
    );
}

#[test]
fn a_rooms_echo_is_not_held_against_the_sender() {
    let mut heard = render(&alarm());
    for n in 320..heard.len() {
        heard[n] += 0.5 * heard[n - 320];
    }
    Table::of(&heard)
        .assert_verdict("uncertain")
        .assert_note("the signal echoes");
}

#[test]
fn stereo_is_examined_a_channel_at_a_time() {
    let mono = render(&alarm());
    let antiphase: Vec<f32> = mono.iter().flat_map(|&x| [x, -x]).collect();
    Table::of_file(wav(&antiphase, 2).path(), &[]).assert_verdict("pass");

    let right_only = wav(&mono.iter().flat_map(|&x| [0.0, x]).collect::<Vec<_>>(), 2);
    assert_eq!(Table::of_file(right_only.path(), &[]).0["channel"], 2);
    Table::of_file(right_only.path(), &["--channel", "left"]).assert_verdict("no-alarm");
}

#[test]
fn a_long_recording_gives_its_best_alarm_and_names_the_others() {
    // The good alarm lies across the end of the first stretch that is searched.
    let bad = [(2100.0, 0.25, 1.0), LOWER].repeat(40);
    let file = wav(
        &noisy(
            &[bad, vec![silence(320.0)], alarm(), vec![silence(30.0)]].concat(),
            20.0,
        ),
        1,
    );
    let table = Table::of_file(file.path(), &[]);
    table
        .assert_verdict("pass")
        .assert_note("not judged, from 1.0 s:");
    assert!((table.0["start"].as_f64().unwrap() - 341.0).abs() < 0.002);

    Table::of_file(file.path(), &["--to", "30"]).assert_reads("upper_tone", 2100.0, 0.5);
    assert_eq!(
        Table::of_file(file.path(), &["--from", "335.5"]).0["end"],
        table.0["end"]
    );
}

#[test]
fn what_is_no_alarm_is_not_called_one() {
    let steady = vec![(1000.0, 10.0, 1.0)];
    for samples in [
        vec![],
        vec![0.5],
        render(&[]),
        render(&steady),
        noisy(&[silence(30.0)], 0.0),
        render(&babble(3, 200)),
    ] {
        Table::of(&samples).assert_verdict("no-alarm");
    }
    Table::of(&render(&cycles(&[silence(0.25), LOWER])))
        .assert_note("one tone of 1300 Hz is pulsed alone");
}

#[test]
fn a_dsc_alert_is_no_alarm() {
    let scale = std::env::var("AUTOALARM_TRIAL_SCALE").map_or(1, |it| it.parse().unwrap());
    let (mut random, mut wrong) = (fastrand::Rng::with_seed(1), Vec::new());
    for band in [Band::Hf, Band::Vhf].repeat(20 * scale) {
        let mut symbols = [
            112, 112, 99, 91, 23, 45, 60, 105, 4, 52, 60, 13, 7, 12, 52, 109, 127,
        ];
        for place in (3..7).chain(9..13) {
            symbols[place] = random.u8(..60);
        }
        let call = Call::from_symbols(&symbols).unwrap().sequence(band);
        let attempt = Sequence::new().gap(1.0).then(&call).gap(1.0);
        let path = Channel::new(random.u64(..)).noise(30.0 * random.f64());
        let table = Table::of(&through(path, attempt.samples(RATE_HZ).collect()));
        if table.0["verdict"] != "no-alarm" {
            wrong.push(format!("{band:?}: {}", table.0["signal"]));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
