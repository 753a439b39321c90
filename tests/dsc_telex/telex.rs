//! Telex broadcasts that are whole, joined late, interrupted or crowded.

use autoalarm::channel::Channel;
use autoalarm::traffic::dsc::Band;
use autoalarm::traffic::message::MessageKind;
use autoalarm::traffic::telex;
use fastrand::Rng;

use crate::radio::*;

const SAMPLES_PER_PAIR: usize = 1120;

fn broadcast(text: &str, centre_hz: f64) -> Vec<f32> {
    Radio::centred(centre_hz).send(&telex::bits(text).unwrap())
}

fn noisy(samples: &[f32], seed: u64) -> Vec<f32> {
    through(Channel::new(seed).noise(5.0), samples)
}

#[test]
fn every_character_comes_back_at_any_tuning() {
    let text = "ABCDEFGHIJKLMNOPQRSTUVWXYZ\n\n0123456789 -?:().,'=/+";
    let mut rng = Rng::with_seed(1);
    for _ in 0..6 {
        let radio = Radio::any(Band::Hf, &mut rng);
        let audio = [
            silence(2.0),
            radio.send(&telex::bits(text).unwrap()),
            silence(12.0),
        ]
        .concat();
        let [heard] = read_telex(&audio).try_into().unwrap();
        assert_eq!((heard.text.as_str(), heard.lost_characters), (text, 0));
        assert!(
            (heard.centre_hz - radio.centre_hz()).abs() < 21.0,
            "{heard:?}"
        );
        assert!((heard.start_seconds - 2.0).abs() < 0.4, "{heard:?}");
    }
}

#[test]
fn the_shortest_and_dullest_texts_come_back() {
    for text in ["K", "73", &"-".repeat(90), &"RY".repeat(20)] {
        assert_eq!(texts_in(&noisy(&broadcast(text, 1700.0), 2)), [text]);
    }
}

#[test]
fn an_acknowledgement_has_its_kind() {
    let [heard] = read_telex(&broadcast("mayday abc2 de wxy1 rrr mayday", 1700.0))
        .try_into()
        .unwrap();
    assert_eq!(heard.recognized.unwrap().kind, MessageKind::Acknowledge);
}

#[test]
fn a_transmission_is_joined_in_the_middle() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..8 {
        let audio = Radio::any(Band::Hf, &mut rng).send(&telex::bits(TEXT).unwrap());
        let skipped = rng.usize(20 * SAMPLES_PER_PAIR..150 * SAMPLES_PER_PAIR);
        let [text] = texts_in(&noisy(&audio[skipped..], rng.u64(..)))
            .try_into()
            .unwrap();
        let least = TEXT.len() + 10 - skipped / SAMPLES_PER_PAIR;
        assert!(TEXT.ends_with(&text[1..]) && text.len() >= least, "{text}");
    }
}

#[test]
fn a_short_gap_costs_nothing_and_a_long_one_is_marked_letter_for_letter() {
    let text = "THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG AND BACK AGAIN";
    for (gap_samples, lost) in [(1600, 0..1), (22 * SAMPLES_PER_PAIR, 19..25)] {
        let mut audio = broadcast(text, 900.0);
        audio[30 * SAMPLES_PER_PAIR..][..gap_samples].fill(0.0);
        let [heard] = read_telex(&noisy(&audio, 4)).try_into().unwrap();
        assert!(lost.contains(&heard.lost_characters), "{heard:?}");
        assert_eq!(heard.text.len(), text.len(), "{heard:?}");
        assert!(
            heard
                .text
                .chars()
                .zip(text.chars())
                .all(|(got, sent)| got == sent || got == '*'),
            "{heard:?}"
        );
    }
}

#[test]
fn samples_dropped_from_a_recording_cost_only_the_text_near_them() {
    let mut audio = broadcast(TEXT, 1700.0);
    audio.drain(75 * SAMPLES_PER_PAIR..75 * SAMPLES_PER_PAIR + 437);
    let [text] = texts_in(&noisy(&audio, 5)).try_into().unwrap();
    assert!(
        text.starts_with(&TEXT[..35]) && text.ends_with(&TEXT[77..]),
        "{text}"
    );
}

#[test]
fn the_noise_after_a_station_that_stops_short_is_not_printed() {
    for seed in 0..6 {
        let cut = &broadcast(TEXT, 1700.0)[..45 * SAMPLES_PER_PAIR];
        let audio = noisy(
            &[cut, &silence(4.0), &broadcast("NEXT", 1700.0)].concat(),
            seed,
        );
        let [first, second] = texts_in(&audio).try_into().unwrap();
        assert!(TEXT.starts_with(&first) && first.len() >= 23, "{first}");
        assert_eq!(second, "NEXT");
    }
}

#[test]
fn transmissions_in_turn_or_side_by_side_are_separate_messages() {
    let other_sideband = Radio {
        y_hz: 1145.0,
        b_hz: 975.0,
        ..Radio::exact(Band::Hf)
    };
    let third = other_sideband.send(&telex::bits("THIRD").unwrap());
    let mut audio = [
        broadcast("FIRST", 1000.0),
        broadcast("SECOND", 1000.0),
        third,
        silence(13.0),
    ]
    .concat();
    mix(&mut audio[3000..], &broadcast(TEXT, 1600.0), 3.0);
    assert_eq!(
        texts_in(&noisy(&audio, 6)),
        ["FIRST", "SECOND", "THIRD", TEXT]
    );
}

#[test]
fn navtex_messages_after_long_phasing_are_parted_at_their_closing() {
    let messages = [
        "ZCZC AB01\nGALE WARNING\nNNNN",
        "ZCZC AB02\nBUOY ADRIFT\nNNNN",
    ];
    let bits = telex::bits(&messages.join("\n")).unwrap();
    let audio = Radio::centred(1000.0).send(&[bits[..14].repeat(72), bits].concat());
    assert_eq!(texts_in(&audio), messages);
}

#[test]
fn a_clipped_broadcast_is_read_once_despite_its_harmonics() {
    for centre_hz in [520.0, 830.0, 2100.0] {
        let clipped: Vec<f32> = broadcast(TEXT, centre_hz)
            .iter()
            .map(|it| it.clamp(-0.1, 0.4))
            .collect();
        assert_eq!(texts_in(&clipped), [TEXT], "{centre_hz} Hz");
    }
}

#[test]
fn an_endless_broadcast_comes_out_in_bounded_pieces() {
    let text = [TEXT; 26].join("\n");
    let pieces = texts_in(&broadcast(&text, 1700.0));
    assert_eq!(pieces.len(), 2);
    assert_eq!(pieces.join("\n"), text);
}

#[test]
fn other_keying_is_no_message() {
    let mut rng = Rng::with_seed(7);
    let mut signals = vec![
        random_bits(6000, &mut rng),
        call(&TEST_CALL).bits(Band::Hf).repeat(3),
    ];
    signals.push(telex::bits("A").unwrap()[..14].repeat(50));
    signals.extend(
        [2, 5, 5, 7, 7, 14, 35].map(|period| random_bits(period, &mut rng).repeat(800 / period)),
    );
    for bits in signals {
        let audio = noisy(&Radio::exact(Band::Hf).send(&bits), 7);
        assert_eq!(read_telex(&audio), [], "{:?}", &bits[..35]);
    }
}

#[test]
fn any_split_of_the_input_gives_the_same_messages() {
    let mut audio = through(Channel::new(8).noise(-8.0), &broadcast(TEXT, 1700.0));
    audio[9000..9003].copy_from_slice(&[f32::NAN, f32::INFINITY, f32::MAX]);
    let whole = read_in_pieces(TELEX, &audio, usize::MAX);
    assert_eq!(whole.len(), 1);
    for size in [1, 4099] {
        assert_eq!(read_in_pieces(TELEX, &audio, size), whole);
    }
}

/// A forecast's rows of dots and figures repeat, which is what makes a skirt look like a station.
const FORECAST: &str = "ZCZC AB12\nGALE WARNING 7\n\
    ..................... 111111111111 QQQQQQQQQQ\n\
    NORD-EST 4 CON LOCALI RINFORZI - ISOLATI TEMPORALI - VISIBILITA BUONA\nNNNN";

#[test]
fn the_skirt_of_a_strong_station_is_no_second_message() {
    let mut rng = Rng::with_seed(9);
    for seed in 0..24 {
        let sent = broadcast(FORECAST, 800.0 + 1200.0 * rng.f64());
        let audio = through(Channel::new(seed).noise(10.0 + 30.0 * rng.f64()), &sent);
        assert_eq!(texts_in(&audio), [FORECAST], "{seed}");
    }
}

#[test]
fn a_weaker_station_that_stands_above_the_skirt_is_still_read() {
    let mut audio = broadcast(&[TEXT; 2].join("\n"), 1000.0);
    mix(&mut audio[8000..], &broadcast(FORECAST, 1400.0), 0.15);
    let heard = texts_in(&through(Channel::new(1).noise(30.0), &audio));
    assert!(heard.len() == 2 && heard[0] == FORECAST, "{heard:?}");
}
