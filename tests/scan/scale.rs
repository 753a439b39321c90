//! Floats that some programs store on the scale of 16-bit or 32-bit integers.

use std::io::Cursor;

use autoalarm::synth::{self, Sequence};
use autoalarm::traffic::dsc::{Band, Call};
use autoalarm::traffic::morse::Keyer;
use autoalarm::traffic::telex;

use crate::common::events;
use crate::recording::*;

fn float_wav(signal: &Sequence, peak: f32) -> Vec<u8> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 11_025,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let samples = received(signal, spec.sample_rate);
    let highest = samples.iter().copied().fold(0.0, f32::max);
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut bytes, spec).unwrap();
    for sample in samples {
        writer.write_sample(sample / highest * peak).unwrap();
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

#[test]
fn floats_on_an_integer_scale_give_the_same_alarms_and_messages() {
    const TEXT: &str = "SOS SOS SOS DE WXY1234";
    let alert = [
        112, 112, 99, 91, 23, 45, 60, 105, 4, 52, 60, 13, 7, 12, 52, 109, 127,
    ];
    let signals = [
        synth::radiotelephone(30.0).unwrap(),
        synth::radiotelegraph(800.0).unwrap(),
        synth::navigational_warning(),
        Keyer::new(16.0, 700.0).unwrap().key(TEXT).unwrap(),
        Call::from_symbols(&alert).unwrap().sequence(Band::Vhf),
        telex::sequence(TEXT).unwrap(),
    ];
    let signal = signals
        .iter()
        .fold(quiet(2.0), |all, next| all.then(next).gap(10.0));
    let [usual, scaled @ ..] = [1.0, 2f32.powi(15), 2f32.powi(31)].map(|peak| {
        let output =
            TestFolder::with("a.wav", &float_wav(&signal, peak)).detect("--json --read all a.wav");
        [events(&output, "end"), events(&output, "message")]
    });
    assert_eq!(usual.each_ref().map(Vec::len), [3, 7], "{usual:?}");
    assert_eq!(scaled, [usual.clone(), usual]);
}
