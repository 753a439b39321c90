//! The trials behind docs/dsc-telex.md. `AUTOALARM_TRIAL_SCALE` multiplies their number.

use std::f32::consts::TAU;

use autoalarm::channel::{Channel, Fading};
use autoalarm::traffic::dsc::{self, Band, Call};
use autoalarm::traffic::{MessageReader, telex};
use fastrand::Rng;

use crate::radio::*;

/// What ails a signal besides white noise, mistuning and a clock that is 1 % out.
#[derive(Clone, Copy, Debug)]
enum Ill {
    Nothing,
    Fading(Fading),
    /// One tone is 30 dB down throughout.
    OneTone,
    /// Two crashes of static a second, which pump the receiver's gain.
    StaticAndAgc,
    /// A carrier 20 dB stronger, within 200 Hz of the centre.
    Carrier,
    /// Another keyed signal 20 dB stronger, 500 Hz away.
    Neighbour,
    /// A filter about 250 Hz wide, up to 40 Hz off centre.
    NarrowFilter,
    /// 5 Hz a second.
    Drift,
    /// The upper tone is 4.2 dB up.
    PreEmphasis,
    /// Signal and noise fall by 6 dB an octave.
    DeEmphasis,
    /// Noise 15 dB above the signal before and after it, and hum 10 dB above throughout.
    OpenSquelchAndHum,
}

fn scaled(count: u64) -> u64 {
    count * std::env::var("AUTOALARM_TRIAL_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

fn received(bits: &[bool], band: Band, ill: Ill, snr_db: f64, rng: &mut Rng) -> Vec<f32> {
    let (mut radio, mut channel) = (
        Radio::any(band, rng),
        Channel::new(rng.u64(..)).noise(snr_db),
    );
    let centre_hz = radio.centre_hz();
    let inward = if centre_hz < 1500.0 { 1.0 } else { -1.0 };
    match ill {
        Ill::Fading(fading) => channel = channel.fading(fading),
        Ill::OneTone => radio.levels[rng.usize(..2)] = 0.03,
        Ill::StaticAndAgc => channel = channel.static_crashes(2.0),
        Ill::Drift => radio.drift_hz_per_second = 5.0 * inward,
        Ill::PreEmphasis => radio.levels = [0.74, 1.2],
        _ => {}
    }
    let pad = silence((50.0 + 50.0 * rng.f64()) / radio.baud);
    let mut audio = through(channel, &[&pad[..], &radio.send(bits), &pad].concat());
    let bit_count = audio.len() / 70;
    let steady = |hz| {
        Radio {
            y_hz: hz,
            ..Radio::exact(Band::Hf)
        }
        .send(&vec![true; bit_count])
    };
    match ill {
        Ill::StaticAndAgc => control_gain(&mut audio),
        Ill::Carrier => mix(
            &mut audio,
            &steady(centre_hz + 400.0 * (rng.f64() - 0.5)),
            10.0,
        ),
        Ill::Neighbour => {
            let neighbour = Radio::centred(centre_hz + 500.0 * inward);
            mix(
                &mut audio,
                &neighbour.send(&random_bits(bit_count, rng)),
                10.0,
            );
        }
        Ill::NarrowFilter => {
            let hz = centre_hz as f32 + 80.0 * (rng.f32() - 0.5);
            (0..4).for_each(|_| resonate(&mut audio, hz, 0.8));
        }
        Ill::DeEmphasis => resonate(&mut audio, 0.0, 0.9),
        Ill::OpenSquelchAndHum => {
            let hiss = through(Channel::new(rng.u64(..)).noise(-15.0), &pad);
            let tail = audio.len() - pad.len();
            mix(&mut audio, &hiss, 1.0);
            mix(&mut audio[tail..], &hiss, 1.0);
            mix(&mut audio, &steady(100.0), 3.2);
        }
        _ => {}
    }
    audio
}

/// Filters through one complex pole.
fn resonate(audio: &mut [f32], hz: f32, radius: f32) {
    let (sin, cos) = (TAU * hz / RATE_HZ as f32).sin_cos();
    let (mut re, mut im) = (0.0, 0.0);
    for sample in audio {
        (re, im) = (
            *sample + radius * (re * cos - im * sin),
            radius * (re * sin + im * cos),
        );
        *sample = re;
    }
}

/// Attacks at once, and recovers by 9 dB in a quarter of a second.
fn control_gain(audio: &mut [f32]) {
    let mut peak = f32::MIN_POSITIVE;
    for sample in audio {
        peak = sample.abs().max(0.9995 * peak);
        *sample /= peak;
    }
}

fn random_alert(rng: &mut Rng) -> Call {
    let mut symbols = ALERT;
    symbols[2..6].fill_with(|| rng.u8(..100));
    symbols[7] = rng.u8(100..=110);
    symbols[8] = 10 * rng.u8(..4) + rng.u8(..9);
    symbols[11..15].copy_from_slice(&[rng.u8(..80), rng.u8(..60), rng.u8(..24), rng.u8(..60)]);
    call(&symbols)
}

/// Counts of the events that single alerts gave.
#[derive(Debug, Default)]
struct Tally {
    sent: u64,
    right: u64,
    wrong: u64,
    damaged: u64,
    damaged_with_a_wrong_field: u64,
}

fn send_alerts(band: Band, ill: Ill, snr_db: f64, count: u64) -> Tally {
    let mut rng = Rng::with_seed(snr_db.to_bits());
    let mut tally = Tally {
        sent: count,
        ..Tally::default()
    };
    for _ in 0..count {
        let alert = random_alert(&mut rng);
        let bits = alert.bits(Band::Vhf).split_off(rng.usize(..=20));
        let heard = read_dsc(&received(&bits, band, ill, snr_db, &mut rng));
        assert!(heard.len() <= 1, "{ill:?}: {heard:?}");
        for dsc::ReceivedCall { call, damaged, .. } in heard {
            let is_true = call
                .fields()
                .iter()
                .all(|field| alert.fields().contains(field));
            tally.right += u64::from(!damaged && call == alert);
            tally.wrong += u64::from(!damaged && call != alert);
            tally.damaged += u64::from(damaged);
            tally.damaged_with_a_wrong_field += u64::from(damaged && !is_true);
        }
    }
    println!("{band:?}, {ill:?}, {snr_db} dB: {tally:?}");
    tally
}

fn edit_distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.chars().count()).collect();
    for a in a.chars() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (index, b) in b.chars().enumerate() {
            let cost = (diagonal + usize::from(a != b)).min(row[index].min(row[index + 1]) + 1);
            diagonal = std::mem::replace(&mut row[index + 1], cost);
        }
    }
    row[row.len() - 1]
}

fn telex_error_percent(ill: Ill, snr_db: f64, count: u64) -> f64 {
    let (bits, mut rng) = (telex::bits(TEXT).unwrap(), Rng::with_seed(snr_db.to_bits()));
    let errors = (0..count).map(|_| {
        let texts = texts_in(&received(&bits, Band::Hf, ill, snr_db, &mut rng));
        edit_distance(&texts.concat(), TEXT)
    });
    let percent = 100.0 * errors.sum::<usize>() as f64 / (count as f64 * TEXT.len() as f64);
    println!("telex, {ill:?}, {snr_db} dB: {percent:.2} % errors in {count} messages");
    percent
}

/// Each condition with its SNR, the least share of alerts and the most per cent of telex errors.
const MF_HF_ROWS: [(Ill, f64, f64, f64); 11] = [
    (Ill::Nothing, -5.0, 0.9, 0.5),
    (Ill::Nothing, -8.0, 0.8, 5.0),
    (Ill::Fading(Fading::Good), 5.0, 0.7, 10.0),
    (Ill::Fading(Fading::Poor), 5.0, 0.8, 2.0),
    (Ill::Fading(Fading::Flutter), 5.0, 0.7, 4.0),
    (Ill::OneTone, 0.0, 0.9, 2.0),
    (Ill::StaticAndAgc, 0.0, 0.5, 12.0),
    (Ill::Carrier, -5.0, 0.9, 2.0),
    (Ill::Neighbour, -5.0, 0.9, 2.0),
    (Ill::NarrowFilter, -5.0, 0.9, 2.0),
    (Ill::Drift, -5.0, 0.9, 2.0),
];

#[test]
fn mf_hf_alerts_are_read_in_bad_conditions() {
    for (ill, snr_db, least_share, _) in MF_HF_ROWS {
        let tally = send_alerts(Band::Hf, ill, snr_db, scaled(10));
        assert!(tally.right as f64 >= least_share * tally.sent as f64 && tally.wrong == 0);
    }
}

#[test]
fn telex_is_read_in_bad_conditions() {
    for (ill, snr_db, _, most_percent) in MF_HF_ROWS {
        assert!(telex_error_percent(ill, snr_db, scaled(2)) < most_percent);
    }
}

#[test]
fn vhf_alerts_are_read_with_any_emphasis() {
    for ill in [
        Ill::Nothing,
        Ill::PreEmphasis,
        Ill::DeEmphasis,
        Ill::OpenSquelchAndHum,
    ] {
        for (snr_db, least_share) in [(9.0, 0.95), (4.0, 0.7)] {
            let tally = send_alerts(Band::Vhf, ill, snr_db, scaled(10));
            assert!(tally.right as f64 >= least_share * tally.sent as f64 && tally.wrong == 0);
        }
    }
}

#[test]
fn alerts_too_weak_to_read_are_damaged_and_not_wrong() {
    for (band, snr_db, count) in [
        (Band::Hf, -9.5, 40),
        (Band::Hf, -10.5, 20),
        (Band::Vhf, 1.5, 400),
    ] {
        let tally = send_alerts(band, Ill::Nothing, snr_db, scaled(count));
        assert!(5 * tally.damaged > tally.sent, "the trial is too easy");
        assert!(5000 * tally.wrong < tally.sent);
        assert!(tally.damaged_with_a_wrong_field <= 1 + tally.damaged / 200);
    }
}

#[test]
fn the_five_copies_of_an_attempt_are_read_where_one_is_not() {
    for (band, snr_db) in [(Band::Hf, -10.5), (Band::Vhf, 0.5)] {
        let (mut rng, count) = (Rng::with_seed(1), scaled(10));
        let read = (0..count).filter(|_| {
            let alert = random_alert(&mut rng);
            let audio = received(
                &alert.bits(band).repeat(5),
                band,
                Ill::Nothing,
                snr_db,
                &mut rng,
            );
            let intact = Vec::from_iter(read_dsc(&audio).into_iter().filter(|it| !it.damaged));
            assert!(intact.iter().all(|it| it.call == alert), "{intact:?}");
            !intact.is_empty()
        });
        let read = read.count() as u64;
        println!("{band:?}, {snr_db} dB: {read} of {count} attempts");
        assert!(10 * read >= 8 * count);
    }
}

#[test]
fn noise_is_no_message() {
    let minutes = scaled(6);
    let mut noise = Channel::new(1)
        .noise(0.0)
        .apply(std::iter::repeat(0.0), RATE_HZ, 1.0);
    let mut reader = MessageReader::new(RATE_HZ, BOTH).unwrap();
    for _ in 0..minutes {
        let minute: Vec<f32> = noise.by_ref().take(60 * RATE_HZ as usize).collect();
        assert_eq!(reader.process(&minute), []);
    }
    assert_eq!(reader.finish(), []);
    println!("no message in {minutes} minutes of noise");
}
