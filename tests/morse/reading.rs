//! What the reader makes of whole transmissions, of their neighbours, and of what is not Morse.

use std::iter;

use autoalarm::channel::{Channel, Fading};
use autoalarm::synth::{self, Sequence};
use autoalarm::traffic::dsc::{Band, Call};
use autoalarm::traffic::message::MessageKind;
use autoalarm::traffic::morse::Keyer;
use autoalarm::traffic::telex;
use fastrand::Rng;

use crate::keying::{Jitter, Operator, RATE_HZ, groups, morse, read, reader, silence, texts};

const CALL: &str = "CQ CQ DE KXQ7 KXQ7 PSE K";

fn keyed(text: &str, wpm: f64, pitch_hz: f64) -> Vec<f32> {
    Operator::machine(wpm, pitch_hz).key(text, &mut Rng::with_seed(1))
}

fn noisy(samples: impl IntoIterator<Item = f32>, snr_db: f64) -> Vec<f32> {
    Channel::new(1)
        .noise(snr_db)
        .apply(samples, RATE_HZ, 1.0)
        .collect()
}

#[test]
fn every_speed_and_pitch_is_read_from_the_first_character() {
    let mut random = Rng::with_seed(1);
    for step in 0..=35 {
        let (wpm, pitch_hz) = (
            5.0 + f64::from(step),
            300.0 + f64::from(step * 11 % 36) * 2400.0 / 35.0,
        );
        let text = groups(2, &mut random);
        let heard = read(keyed(&text, wpm, pitch_hz));
        assert_eq!(texts(&heard), [text], "{wpm} wpm");
        assert!(
            (heard[0].wpm / wpm - 1.0).abs() < 0.04,
            "{wpm} wpm: {heard:?}"
        );
        assert!(
            (heard[0].pitch_hz - pitch_hz).abs() < 12.0,
            "{pitch_hz} Hz: {heard:?}"
        );
    }
}

#[test]
fn every_sign_comes_back() {
    let text = "THE QUICK BROWN FOX JUMPS OVER A LAZY DOG 0123456789 É . , : ? ' - / ( ) \" = + @ SOS <SN> <SK> <KA> <AS> <HH>";
    let sequence = Keyer::new(25.0, 700.0).unwrap().key(text).unwrap();
    assert_eq!(texts(&read(sequence.samples(RATE_HZ))), [text]);
}

#[test]
fn nordic_and_german_letters_are_read() {
    let keyer = Keyer::new(20.0, 700.0).unwrap();
    let sent = keyer.key("<AK>LAND TILL G<AA>VLE OCH MALM<OE> <UT>BER L<UT>BECK");
    assert_eq!(
        texts(&read(noisy(sent.unwrap().samples(RATE_HZ), 10.0))),
        ["ÅLAND TILL GÄVLE OCH MALMÖ ÜBER LÜBECK"]
    );
}

#[test]
fn short_and_lopsided_texts_are_read() {
    for text in [
        "SOS",
        "CQ",
        "TEST",
        "KXQ7",
        "TTT TTT TTT DE TEST TEST TEST",
        "SHE IS AT 55",
        "0000 1990",
        "VVV VVV VVV",
    ] {
        assert_eq!(texts(&read(noisy(keyed(text, 14.0, 900.0), 10.0))), [text]);
    }
}

#[test]
fn sos_is_distress_as_one_sign_or_as_three_letters() {
    let one_sign = Keyer::new(12.0, 800.0).unwrap().key("SOS").unwrap();
    for audio in [
        one_sign.samples(RATE_HZ).collect(),
        keyed("SOS", 12.0, 800.0),
        keyed("S O S", 12.0, 800.0),
    ] {
        let kinds: Vec<_> = read(audio)
            .into_iter()
            .map(|heard| heard.recognized.map(|form| form.kind))
            .collect();
        assert_eq!(kinds, [Some(MessageKind::Distress)]);
    }
}

#[test]
fn times_and_strength_are_measured() {
    let call = keyed(CALL, 20.0, 1000.0);
    let last_mark_ends = 7.0 + call.len() as f64 / f64::from(RATE_HZ) - 0.18;
    let heard = read(noisy([silence(7.0), call, silence(10.0)].concat(), 3.0));
    assert_eq!(texts(&heard), [CALL]);
    assert!((heard[0].start_seconds - 7.0).abs() < 0.03, "{heard:?}");
    assert!(
        (heard[0].end_seconds - last_mark_ends).abs() < 0.03,
        "{heard:?}"
    );
    assert!((heard[0].snr_db - 3.0).abs() < 1.5, "{heard:?}");
}

#[test]
fn a_senders_habits_are_learned() {
    let plain = Operator {
        jitter: Jitter::Within(0.1),
        ..Operator::machine(18.0, 650.0)
    };
    for operator in [
        Operator {
            dash_dots: 4.2,
            ..plain
        },
        Operator {
            weight: 0.3,
            ..plain
        },
        Operator {
            weight: -0.3,
            ..plain
        },
        Operator {
            stretch: 2.5,
            ..plain
        },
        Operator {
            drift_hz_per_second: 2.0,
            ..plain
        },
    ] {
        let audio = noisy(operator.key(CALL, &mut Rng::with_seed(1)), 10.0);
        assert_eq!(texts(&read(audio)), [CALL], "{operator:?}");
    }
}

#[test]
fn a_pause_or_another_operator_starts_a_new_transmission() {
    let reply = "KXQ7 DE WZB2 GA OM";
    let turns = [
        keyed(CALL, 14.0, 700.0),
        silence(1.5),
        keyed(reply, 24.0, 705.0),
        silence(7.0),
        keyed(CALL, 24.0, 705.0),
    ];
    assert_eq!(
        texts(&read(noisy(turns.concat(), 10.0))),
        [CALL, reply, CALL]
    );
}

#[test]
fn stations_side_by_side_are_each_read() {
    let mut random = Rng::with_seed(1);
    let stations = [
        (600.0, 16.0, 0.3),
        (670.0, 22.0, 0.3),
        (900.0, 27.0, 1.0),
        (1400.0, 12.0, 0.1),
    ];
    let mut band = silence(30.0);
    let mut sent = Vec::new();
    for (pitch_hz, wpm, amplitude) in stations {
        let text = groups(3, &mut random);
        let sequence = Keyer::new(wpm, pitch_hz).unwrap().key(&text).unwrap();
        band.iter_mut()
            .zip(sequence.samples(RATE_HZ))
            .for_each(|(sum, sample)| *sum += amplitude * sample);
        sent.push(text);
    }
    let mut heard = read(noisy(band, 25.0));
    heard.sort_by(|a, b| a.pitch_hz.total_cmp(&b.pitch_hz));
    assert_eq!(texts(&heard), sent);
}

#[test]
fn an_overdriven_signal_is_read_once_and_not_at_its_harmonics() {
    let clipped = keyed(CALL, 20.0, 530.0)
        .into_iter()
        .map(|sample| (10.0 * sample).clamp(-1.0, 1.0));
    assert_eq!(texts(&read(noisy(clipped, 30.0))), [CALL]);
}

#[test]
fn noise_that_gain_control_brings_up_between_marks_is_not_keying() {
    // It attacks at once, and recovers by 9 dB in 50 ms.
    let mut peak = f32::MIN_POSITIVE;
    let levelled = noisy(keyed(CALL, 16.0, 700.0), 20.0)
        .into_iter()
        .map(|sample| {
            peak = sample.abs().max(0.9975 * peak);
            sample / peak
        });
    assert_eq!(texts(&read(levelled)), [CALL]);
}

#[test]
fn an_echo_does_not_fill_the_spaces() {
    let call = [keyed(CALL, 18.0, 700.0), silence(1.0)].concat();
    let late = silence(0.04).into_iter().chain(call.iter().copied());
    let echoing = call
        .iter()
        .zip(late)
        .map(|(direct, late)| direct + 0.3 * late);
    assert_eq!(texts(&read(noisy(echoing, 20.0))), [CALL]);
}

#[test]
fn long_dashes_on_the_same_pitch_are_not_text() {
    let keyer = Keyer::new(12.0, 800.0).unwrap();
    let sequence = (synth::radiotelegraph(800.0).unwrap().gap(1.0))
        .then(&keyer.key(CALL).unwrap().gap(1.0))
        .then(&Sequence::new().tone(800.0, 15.0).gap(1.0).repeat(2))
        .then(&keyer.key("KXQ7").unwrap());
    for snr_db in [40.0, -5.0] {
        assert_eq!(
            texts(&read(noisy(sequence.samples(RATE_HZ), snr_db))),
            [CALL, "KXQ7"],
            "{snr_db} dB"
        );
    }
}

#[test]
fn any_split_of_the_input_gives_the_same_result() {
    let audio = noisy(
        [
            keyed(CALL, 12.0, 700.0),
            silence(9.0),
            keyed(CALL, 25.0, 1900.0),
        ]
        .concat(),
        -4.0,
    );
    let whole = read(audio.iter().copied());
    assert_eq!(whole.len(), 2);
    let mut random = Rng::with_seed(1);
    for longest in [3, 700, 30_000, 1_000_000] {
        let (mut reader, mut heard, mut rest) = (reader(), Vec::new(), &audio[..]);
        while !rest.is_empty() {
            let block = rest
                .split_off(..random.usize(..=longest).min(rest.len()))
                .unwrap();
            heard.extend(reader.process(block));
        }
        heard.extend(reader.finish());
        assert_eq!(morse(heard), whole);
    }
}

#[test]
fn a_transmission_is_reported_soon_after_it_ends() {
    let audio = noisy([keyed(CALL, 20.0, 700.0), silence(10.0)].concat(), 10.0);
    assert_eq!(texts(&morse(reader().process(&audio))), [CALL]);
}

#[test]
fn keying_that_never_stops_is_reported_in_pieces() {
    let endless = keyed("PARIS ", 20.0, 700.0).repeat(320);
    let heard = morse(reader().process(&endless));
    assert_eq!(heard.len(), 1);
    assert_eq!(heard[0].text.trim_start_matches("PARIS "), "PARIS");
}

#[test]
fn level_and_broken_samples_do_not_matter() {
    let broken = [f32::NAN, f32::INFINITY, f32::MAX, f32::MIN, 1e-44].repeat(2000);
    for scale in [1e-5, 1.0, 3e4, 2e9] {
        let call = keyed(CALL, 20.0, 700.0)
            .into_iter()
            .map(|sample| scale * (sample + 0.5));
        assert_eq!(
            texts(&read(
                [broken.clone(), silence(8.0)]
                    .concat()
                    .into_iter()
                    .chain(call)
            )),
            [CALL],
            "{scale}"
        );
    }
    for length in [0, 1, 200, 8192, 8321] {
        assert_eq!(read(iter::repeat_n(1.0, length)), []);
    }
}

#[test]
fn an_hour_of_noise_gives_no_message() {
    let half_hour = || iter::repeat_n(0.0, 1800 * RATE_HZ as usize);
    let channel = Channel::new(1).noise(0.0);
    assert_eq!(read(channel.apply(half_hour(), RATE_HZ, 1.0)), []);
    assert_eq!(
        read(channel.static_crashes(3.0).apply(half_hour(), RATE_HZ, 1.0)),
        []
    );
}

#[test]
fn a_few_faint_letters_are_no_message_unless_they_are_a_signal() {
    let heard = |text| {
        read(noisy(
            [silence(3.0), keyed(text, 14.0, 900.0), silence(8.0)].concat(),
            -10.0,
        ))
    };
    assert_eq!(heard("RKE"), []);
    assert_eq!(texts(&heard("SOS")), ["SOS"]);
}

#[test]
fn alarms_beepers_and_telex_are_not_morse() {
    let smoke_alarm = Sequence::new()
        .tone(2900.0, 0.5)
        .gap(0.5)
        .repeat(3)
        .gap(1.0)
        .repeat(10);
    let alarm_clock = Sequence::new()
        .tone(2048.0, 0.06)
        .gap(0.06)
        .repeat(4)
        .gap(0.5)
        .repeat(30);
    let pager = Keyer::new(6.0, 1000.0)
        .unwrap()
        .key("<HH> E T E <HH>")
        .unwrap();
    for (name, sequence) in [
        ("pager", pager),
        ("two tones", synth::radiotelephone(45.0).unwrap()),
        ("dashes", synth::radiotelegraph(800.0).unwrap()),
        ("warning", synth::navigational_warning()),
        ("smoke alarm", smoke_alarm),
        ("alarm clock", alarm_clock),
        (
            "telex",
            telex::sequence(&groups(20, &mut Rng::with_seed(1))).unwrap(),
        ),
    ] {
        let faded = Channel::new(1).noise(5.0).fading(Fading::Moderate);
        assert_eq!(read(sequence.samples(RATE_HZ)), [], "{name}");
        assert_eq!(
            read(faded.apply(sequence.samples(RATE_HZ), RATE_HZ, 1.0)),
            [],
            "{name}, faded"
        );
    }
}

#[test]
fn bursts_of_vhf_dsc_are_not_morse() {
    let mut random = Rng::with_seed(1);
    for _ in 0..100 {
        let mut symbols = [
            112, 112, 99, 91, 23, 45, 60, 105, 4, 52, 60, 13, 7, 12, 52, 109, 127,
        ];
        for place in (3..7).chain(9..13) {
            symbols[place] = random.u8(..60);
        }
        let call = Call::from_symbols(&symbols).unwrap().sequence(Band::Vhf);
        let attempt = Sequence::new().gap(2.0).then(&call).gap(2.0);
        assert_eq!(read(noisy(attempt.samples(RATE_HZ), 20.0)), []);
    }
}
