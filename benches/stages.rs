//! Each stage's speed on a minute of audio, in samples a second: `cargo bench`.

use std::hint::black_box;

use autoalarm::audio::file::Reader;
use autoalarm::audio::wav::{SampleType, Wav};
use autoalarm::channel::{Channel, Fading};
use autoalarm::detect::Detector;
use autoalarm::synth::{self, Sequence};
use autoalarm::traffic::dsc::{Band, Call};
use autoalarm::traffic::morse::Keyer;
use autoalarm::traffic::{MessageReader, Mode, telex};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const SECONDS: f64 = 60.0;
/// The rate at which the decoders work, so that the front end does not resample.
const WORKING_RATE_HZ: u32 = 8000;

fn time<T>(criterion: &mut Criterion, name: &str, samples: usize, mut work: impl FnMut() -> T) {
    let (group, case) = name.split_once('/').expect("a group and a case");
    criterion
        .benchmark_group(group)
        .throughput(Throughput::Elements(samples as u64))
        .bench_function(case, |bencher| bencher.iter(&mut work));
}

fn in_noise(signal: &Sequence, rate_hz: u32) -> Vec<f32> {
    let path = Channel::new(1).noise(0.0);
    path.apply(signal.samples(rate_hz), rate_hz, 1.0).collect()
}

fn noise(rate_hz: u32) -> Vec<f32> {
    in_noise(&Sequence::new().gap(SECONDS), rate_hz)
}

fn two_tone() -> Sequence {
    synth::radiotelephone(SECONDS).expect("a lawful length")
}

fn generator(criterion: &mut Criterion) {
    let alarm = two_tone();
    let samples = alarm.samples(48_000);
    time(criterion, "generator/two-tone", samples.len(), || {
        alarm.samples(48_000).sum::<f32>()
    });
    let path = Channel::new(1).noise(0.0).fading(Fading::Poor);
    time(criterion, "generator/fading", samples.len(), || {
        path.apply(alarm.samples(48_000), 48_000, 1.0).sum::<f32>()
    });
}

fn conversion(criterion: &mut Criterion) {
    let samples = noise(48_000);
    let (count, wav) = (samples.len(), Wav::mono(48_000, SampleType::S16));
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    wav.save(&file, samples).expect("room for a minute");
    time(criterion, "reader/s16-wav", count, || {
        let mut reader = Reader::open(&file).expect("a WAV file");
        while black_box(reader.read().expect("a whole file")).is_some() {}
    });
}

/// A reader of no modes is a front end alone.
fn front_end(criterion: &mut Criterion) {
    for rate_hz in [WORKING_RATE_HZ, 22_050, 44_100, 48_000] {
        let input = noise(rate_hz);
        let mut reader = MessageReader::new(rate_hz, &[]).expect("a usable rate");
        time(
            criterion,
            &format!("front-end/{rate_hz}"),
            input.len(),
            || reader.process(&input),
        );
    }
}

/// Each decoder on noise, which is nearly all that it ever hears, and on its own signal.
fn decoders(criterion: &mut Criterion) {
    const TEXT: &str = "SOS SOS SOS DE WXY1234 45.26 NORTH 013.07 EAST SINKING";
    const ALERT: [u8; 17] = [
        112, 112, 99, 91, 23, 45, 60, 105, 4, 52, 60, 13, 7, 12, 52, 109, 127,
    ];
    let alert = Call::from_symbols(&ALERT).expect("a call");
    let keyed = Keyer::new(16.0, 800.0).and_then(|keyer| keyer.key(TEXT));
    let cases = [
        (Mode::Morse, "noise", Sequence::new()),
        (Mode::Morse, "call", keyed.expect("plain text")),
        (Mode::Dsc, "noise", Sequence::new()),
        (Mode::Dsc, "hf", alert.sequence(Band::Hf)),
        (Mode::Dsc, "vhf", alert.sequence(Band::Vhf)),
        (Mode::Telex, "noise", Sequence::new()),
        (
            Mode::Telex,
            "call",
            telex::sequence(TEXT).expect("plain text"),
        ),
    ];
    for (mode, case, signal) in cases {
        let turn = signal.gap(6.0);
        let turns = turn.repeat((SECONDS / turn.seconds()).round() as usize);
        let path = Channel::new(1).noise(10.0);
        let input =
            Vec::from_iter(path.apply(turns.samples(WORKING_RATE_HZ), WORKING_RATE_HZ, 1.0));
        let mut reader = MessageReader::new(WORKING_RATE_HZ, &[mode]).expect("a usable rate");
        let name = format!("{}/{case}", mode.name());
        time(criterion, &name, input.len(), || reader.process(&input));
    }
}

fn detector(criterion: &mut Criterion) {
    let dashes = synth::radiotelegraph(800.0)
        .expect("a lawful pitch")
        .gap(1.0);
    let subnormal = f32::MIN_POSITIVE / 100.0;
    let inputs = [
        ("noise", noise(WORKING_RATE_HZ)),
        (
            "silence",
            noise(WORKING_RATE_HZ).iter().map(|_| 0.0).collect(),
        ),
        (
            "subnormal",
            noise(WORKING_RATE_HZ)
                .iter()
                .map(|sample| sample * subnormal)
                .collect(),
        ),
        ("two-tone", in_noise(&two_tone(), WORKING_RATE_HZ)),
        ("dashes", in_noise(&dashes, WORKING_RATE_HZ)),
    ];
    for (name, input) in inputs {
        let mut detector = Detector::new(WORKING_RATE_HZ).expect("a usable rate");
        time(criterion, &format!("detector/{name}"), input.len(), || {
            detector.process(&input)
        });
    }
}

criterion_group!(stages, generator, conversion, front_end, detector, decoders);
criterion_main!(stages);
