//! Calls that arrive cut, crowded or damaged.

use autoalarm::channel::Channel;
use autoalarm::traffic::dsc::{Band, Call, ReceivedCall};
use autoalarm::traffic::{MessageReader, Received, telex};
use fastrand::Rng;

use crate::radio::*;

fn bits(symbols: &[u8]) -> Vec<bool> {
    slot_bits(&call(symbols).slots())
}

/// Reads a call after putting random bits in some of its slots.
fn with_rubbish(
    symbols: &[u8],
    slots: impl Iterator<Item = usize>,
    seed: u64,
) -> Vec<ReceivedCall> {
    let (mut bits, mut rng) = (bits(symbols), Rng::with_seed(seed));
    for slot in slots {
        bits[10 * slot..][..10].copy_from_slice(&random_bits(10, &mut rng));
    }
    let audio = Radio::any(Band::Vhf, &mut rng).send(&bits);
    read_dsc(&through(Channel::new(seed).noise(20.0), &audio))
}

fn read_slots(slots: &[u8]) -> Vec<ReceivedCall> {
    read_dsc(&Radio::exact(Band::Vhf).send(&slot_bits(slots)))
}

fn assert_nothing_is_guessed(heard: &Call, sent: &Call) {
    let fields = sent.fields();
    assert!(
        heard.fields().iter().all(|field| fields.contains(field)),
        "{heard}"
    );
}

#[test]
fn a_call_is_placed_in_time_and_pitch() {
    for centre_hz in [500.0, 1234.0, 2500.0] {
        let audio = [
            silence(1.5),
            Radio::centred(centre_hz).send(&bits(&ALERT)),
            silence(1.0),
        ]
        .concat();
        let [heard] = read_dsc(&audio).try_into().unwrap();
        assert_eq!((heard.band, heard.damaged), (Band::Hf, false));
        assert!((heard.start_seconds - 1.5).abs() < 0.005, "{heard:?}");
        assert!((heard.end_seconds - 6.7).abs() < 0.005, "{heard:?}");
        assert!((heard.centre_hz - centre_hz).abs() < 21.0, "{heard:?}");
    }
}

#[test]
fn an_alert_is_reported_within_a_second_of_its_end() {
    let audio = [Radio::exact(Band::Hf).send(&bits(&ALERT)), silence(1.0)].concat();
    assert_eq!(
        MessageReader::new(RATE_HZ, DSC)
            .unwrap()
            .process(&audio)
            .len(),
        1
    );
}

#[test]
fn a_recording_may_start_in_the_phasing_and_stop_after_the_check_symbol() {
    let mut rng = Rng::with_seed(1);
    for band in BANDS {
        for first_bit in [0, 15, 47, 80, 104] {
            let bits = &bits(&ALERT)[first_bit..470];
            let audio = Radio::any(band, &mut rng).send(bits);
            let audio = through(Channel::new(rng.u64(..)).noise(15.0), &audio);
            assert_eq!(
                calls_in(&audio),
                [call(&ALERT)],
                "{band:?} from bit {first_bit}"
            );
        }
    }
}

#[test]
fn calls_back_to_back_from_strong_and_weak_stations_are_all_read() {
    let mut rng = Rng::with_seed(2);
    for band in BANDS {
        let sent = [&ALERT[..], &ALERT, &TEST_CALL, &ALERT, &TEST_CALL];
        let mut audio = Vec::new();
        for (symbols, level) in sent.into_iter().zip([1.0, 1.0, 30.0, 1.0, 1.0]) {
            let baud = Radio::exact(band).baud * (0.99 + 0.02 * rng.f64());
            let radio = Radio {
                baud,
                levels: [level; 2],
                ..Radio::exact(band)
            };
            audio.extend(radio.send(&[&[true, false].repeat(10)[..], &bits(symbols)].concat()));
        }
        let audio = through(Channel::new(2).noise(12.0), &audio);
        assert_eq!(calls_in(&audio), sent.map(call), "{band:?}");
    }
}

#[test]
fn two_calls_at_once_on_different_pitches_are_both_read() {
    let mut audio = Radio::centred(1000.0).send(&bits(&TEST_CALL));
    mix(&mut audio, &Radio::centred(1500.0).send(&bits(&ALERT)), 0.1);
    assert_eq!(calls_in(&audio), [call(&TEST_CALL), call(&ALERT)]);
}

#[test]
fn a_clipped_call_is_read_once_despite_its_harmonics() {
    for centre_hz in [520.0, 800.0, 1700.0, 2100.0] {
        let audio = Radio::centred(centre_hz).send(&bits(&ALERT));
        let clipped: Vec<f32> = audio.iter().map(|sample| sample.clamp(-0.1, 0.4)).collect();
        assert_eq!(calls_in(&clipped), [call(&ALERT)], "{centre_hz} Hz");
    }
}

#[test]
fn an_expansion_gives_the_finer_position_only_if_its_own_check_holds() {
    let finer = [
        100, 126, 12, 126, 34, 100, 56, 12, 78, 34, 127, 56, 67, 78, 127, 127, 127, 67,
    ];
    let wrong = finer.map(|symbol| if symbol == 67 { 66 } else { symbol });
    // Then 106: three persons on board.
    let with_more = [
        100, 126, 12, 126, 34, 100, 56, 12, 78, 34, 106, 56, 0, 78, 3, 106, 127, 0, 42, 3, 127,
        127, 127, 42,
    ];
    for (expansion, position) in [
        (&finer[..], "45°26.123'N 013°07.568'E"),
        (&with_more, "45°26.123'N 013°07.568'E"),
        (&wrong, "45°26'N 013°07'E"),
        (&finer[..7], "45°26'N 013°07'E"),
    ] {
        for band in BANDS {
            let bits = slot_bits(&[&call(&ALERT).slots()[..], expansion].concat());
            let audio = [Radio::exact(band).send(&bits), silence(6.0)].concat();
            let [heard] = calls_in(&through(Channel::new(1).noise(12.0), &audio))
                .try_into()
                .unwrap();
            assert_eq!(heard.symbols(), call(&ALERT).symbols());
            assert_eq!(heard.position().unwrap().to_string(), position, "{band:?}");
        }
    }
}

#[test]
fn any_three_symbols_of_phasing_are_enough() {
    let phasing = Vec::from_iter((0..16).filter(|slot| slot % 2 == 1 || *slot < 12));
    let mut rng = Rng::with_seed(1);
    let mut triples = Vec::new();
    for &a in &phasing {
        for &b in phasing.iter().filter(|&&b| b > a) {
            triples.extend(phasing.iter().filter(|&&c| c > b).map(|&c| [a, b, c]));
        }
    }
    // ITU-R M.493, 3.3 wants one of them from the second row.
    triples.retain(|slots| slots.iter().any(|slot| slot % 2 == 1));
    assert_eq!(triples.len(), 344);
    let is_missed = |&(index, kept): &(usize, [usize; 3])| {
        // An alert's format symbols count as two more of the phasing. Another call's do not.
        let symbols: &[u8] = if index % 3 == 0 { &ALERT } else { &TEST_CALL };
        let mut bits = [random_bits(40, &mut rng), bits(symbols)].concat();
        for slot in phasing.iter().filter(|slot| !kept.contains(slot)) {
            bits[40 + 10 * slot..][..10].copy_from_slice(&random_bits(10, &mut rng));
        }
        let band = if index % 10 == 0 { Band::Hf } else { Band::Vhf };
        let audio = through(Channel::new(1).noise(20.0), &Radio::exact(band).send(&bits));
        calls_in(&audio) != [call(symbols)]
    };
    let missed = Vec::from_iter(triples.into_iter().enumerate().filter(is_missed));
    assert_eq!(missed, []);
}

/// Alerts back to back, each with the symbol at one index silenced in both its slots.
fn read_with_holes(band: Band, alerts: &[(&[u8], usize)]) -> Vec<ReceivedCall> {
    let radio = Radio::exact(band);
    let send = |&(symbols, index): &(&[u8], usize)| {
        let bits = call(symbols).bits(band);
        let mut audio = radio.send(&bits);
        for slot in [12 + 2 * index, 17 + 2 * index] {
            let sample = |bit: usize| {
                ((bits.len() - 520 + bit) as f64 * f64::from(RATE_HZ) / radio.baud) as usize
            };
            audio[sample(10 * slot)..sample(10 * slot + 10)].fill(0.0);
        }
        audio
    };
    read_dsc(&through(
        Channel::new(1).noise(20.0),
        &Vec::from_iter(alerts.iter().flat_map(send)),
    ))
}

#[test]
fn copies_of_an_alert_that_are_each_damaged_are_read_together() {
    for band in BANDS {
        let heard = read_with_holes(band, &[(&ALERT, 3), (&ALERT, 9), (&ALERT, 3)]);
        assert_eq!(
            Vec::from_iter(heard.iter().map(|it| it.damaged)),
            [true, false, false],
            "{heard:?}"
        );
        assert_eq!(heard[1].call, call(&ALERT));
        assert!(heard[0].call.is_same_distress(&heard[1].call));
    }
}

#[test]
fn different_alerts_are_never_read_together() {
    // Each pair of changes leaves the check symbol as it was.
    for changes in [
        [(5, 44), (6, 61)],
        [(7, 104), (12, 6)],
        [(10, 61), (11, 12)],
    ] {
        let mut other = ALERT;
        for (index, symbol) in changes {
            other[index] = symbol;
        }
        let heard = read_with_holes(Band::Vhf, &[(&ALERT, 3), (&other, changes[0].0)]);
        assert_eq!(Vec::from_iter(heard.iter().map(|it| it.damaged)), [true; 2]);
        assert!(!heard[0].call.is_same_distress(&heard[1].call));
    }
}

#[test]
fn an_alert_whose_tail_is_cut_gives_who_what_and_where_within_half_a_second() {
    // The first copy of the check symbol ends with bit 470.
    let facts = |call: &Call| (call.caller(), call.nature(), call.position());
    for bit_count in (440..=520).step_by(4) {
        let audio = [
            Radio::exact(Band::Vhf).send(&bits(&ALERT)[..bit_count]),
            silence(0.5),
        ]
        .concat();
        let live = MessageReader::new(RATE_HZ, DSC).unwrap().process(&audio);
        let at_end = read_dsc(&audio[..audio.len() - 4000]);
        let ([Received::Dsc(live)], [at_end]) = (&live[..], &at_end[..]) else {
            panic!("{bit_count} bits: {live:?}, {at_end:?}");
        };
        for heard in [live, at_end] {
            assert_eq!(facts(&heard.call), facts(&call(&ALERT)), "{bit_count} bits");
            assert!(!heard.damaged || bit_count < 470, "{bit_count} bits");
        }
    }
}

#[test]
fn either_copy_is_enough() {
    for row in [0, 1] {
        let heard = with_rubbish(&ALERT, (20 + row..32).step_by(2), 3);
        assert!(
            matches!(&heard[..], [it] if it.call == call(&ALERT) && !it.damaged),
            "{heard:?}"
        );
    }
}

#[test]
fn the_check_decides_between_two_valid_copies() {
    for slot in [20, 25] {
        let mut slots = call(&ALERT).slots();
        slots[slot] = 77;
        let [heard] = read_slots(&slots).try_into().unwrap();
        assert_eq!((heard.call, heard.damaged), (call(&ALERT), false));
    }
}

#[test]
fn a_wrong_check_symbol_makes_an_alert_damaged_and_a_routine_call_nothing() {
    let spoilt = |symbols: &[u8]| {
        let mut slots = call(symbols).slots();
        for from_end in [1, 6] {
            *slots.iter_mut().nth_back(from_end - 1).unwrap() ^= 1;
        }
        read_slots(&slots)
    };
    let [alert] = spoilt(&ALERT).try_into().unwrap();
    assert!(alert.damaged);
    assert_eq!(alert.call.fields(), call(&ALERT).fields());
    assert_eq!(spoilt(&TEST_CALL), []);
}

#[test]
fn a_symbol_lost_in_both_copies_is_not_filled_in_from_the_check() {
    let mut audio = Radio::exact(Band::Hf).send(&bits(&ALERT));
    for slot in [30, 35] {
        audio[800 * slot..][..800].fill(0.0);
    }
    let [heard] = read_dsc(&through(Channel::new(4).noise(20.0), &audio))
        .try_into()
        .unwrap();
    assert!(heard.damaged);
    assert_eq!(heard.call.symbols()[9], None);
    assert_eq!(heard.call.position(), None);
    assert_eq!(heard.call.caller(), call(&ALERT).caller());
    assert_eq!(heard.call.time(), call(&ALERT).time());
}

#[test]
fn another_station_over_part_of_an_alert_never_changes_a_field() {
    for seed in 0..300 {
        let first = 20 + seed as usize % 18;
        let slots = first..first + 6 + seed as usize % 7;
        let [heard] = with_rubbish(&ALERT, slots, seed).try_into().unwrap();
        assert_nothing_is_guessed(&heard.call, &call(&ALERT));
    }
}

#[test]
fn an_alert_cut_off_in_the_middle_is_damaged() {
    for band in BANDS {
        let [heard] = read_dsc(&Radio::exact(band).send(&bits(&ALERT)[..310]))
            .try_into()
            .unwrap();
        assert!(heard.damaged);
        assert_eq!(
            (heard.call.caller(), heard.call.position()),
            (call(&ALERT).caller(), None)
        );
        assert_nothing_is_guessed(&heard.call, &call(&ALERT));
    }
}

#[test]
fn samples_dropped_from_an_alert_never_put_a_symbol_in_the_wrong_field() {
    let (sent, mut rng) = (call(&ALERT), Rng::with_seed(1));
    for lost_bits in [1, 2, 3, 10, 20, 21, 40] {
        for first_bit in (240..440).step_by(7) {
            let mut bits = bits(&ALERT);
            bits.drain(first_bit..first_bit + lost_bits);
            let audio = Radio::any(Band::Vhf, &mut rng).send(&bits);
            let [heard] = read_dsc(&audio).try_into().unwrap();
            assert_nothing_is_guessed(&heard.call, &sent);
            if first_bit >= 300 {
                assert_eq!(heard.call.caller(), sent.caller());
            }
        }
    }
}

#[test]
fn an_alert_needs_its_format_symbol_in_both_places() {
    let mut symbols = ALERT;
    symbols[0] = 120;
    assert_eq!(read_slots(&call(&symbols).slots()), []);
    let heard = with_rubbish(&ALERT, [12, 17].into_iter(), 1);
    assert!(matches!(&heard[..], [only] if only.damaged), "{heard:?}");
}

#[test]
fn unassigned_symbols_are_refused_despite_a_good_check() {
    for (index, symbol) in [(3, 101), (7, 101), (9, 126), (13, 55)] {
        let mut symbols = TEST_CALL;
        symbols[index] = symbol;
        assert_eq!(
            read_slots(&call(&symbols).slots()),
            [],
            "{symbol} at {index}"
        );
    }
    let mut symbols = ALERT;
    symbols[7] = 111;
    let heard = read_slots(&call(&symbols).slots());
    assert!(matches!(&heard[..], [only] if only.damaged), "{heard:?}");
}

#[test]
fn any_split_of_the_input_gives_the_same_calls() {
    let sent = BANDS
        .map(|band| Radio::exact(band).send(&bits(&ALERT)))
        .concat()
        .repeat(2);
    let audio = through(Channel::new(5).noise(10.0), &sent);
    let whole = read_in_pieces(DSC, &audio, usize::MAX);
    assert_eq!(whole.len(), 4);
    for size in [1, 511, 4099] {
        assert_eq!(read_in_pieces(DSC, &audio, size), whole);
    }
}

#[test]
fn a_call_beside_a_telex_is_read_through_the_same_receiver() {
    let mut audio = Radio::centred(700.0).send(&telex::bits(TEXT).unwrap());
    mix(&mut audio, &Radio::centred(1700.0).send(&bits(&ALERT)), 1.0);
    let both = read_in_pieces(BOTH, &audio, usize::MAX);
    let each = [DSC, TELEX].map(|modes| read_in_pieces(modes, &audio, usize::MAX));
    assert_eq!(both.len(), 2);
    assert_eq!(both, each.concat());
}

#[test]
fn wild_samples_do_no_lasting_harm_and_level_does_not_matter() {
    let wild = [f32::NAN, f32::INFINITY, f32::MAX, -9e5, 1e-40, 3e4].repeat(500);
    for band in BANDS {
        for level in [1e-5, 1e4] {
            let radio = Radio {
                levels: [level; 2],
                ..Radio::exact(band)
            };
            let audio = [
                wild.clone(),
                silence(1.0),
                radio.send(&call(&ALERT).bits(band)),
            ]
            .concat();
            assert_eq!(calls_in(&audio), [call(&ALERT)], "{band:?} at {level}");
        }
    }
    assert_eq!(read_dsc(&[]), []);
}
