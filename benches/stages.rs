//! Each stage's speed on a minute of audio, in samples a second: `cargo bench`.

use std::hint::black_box;

use autoalarm::audio::file::Encoding;
use autoalarm::channel::{Channel, Fading};
use autoalarm::detect::Detector;
use autoalarm::dsp::{Goertzel, PowerSpectrum, Resampler, WORKING_RATE_HZ};
use autoalarm::synth::{self, Sequence};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const SECONDS: f64 = 60.0;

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
    let bytes: Vec<u8> = (0..=u8::MAX).cycle().take(3 << 14).collect();
    let mut samples = Vec::new();
    time(criterion, "conversion/s16le", bytes.len() / 2, || {
        samples.clear();
        Encoding::S16Le.convert(black_box(&bytes), &mut samples);
    });
}

fn resampler(criterion: &mut Criterion) {
    for rate_hz in [22_050, 44_100, 48_000] {
        let (input, mut output) = (noise(rate_hz), Vec::new());
        let mut resampler = Resampler::new(rate_hz, WORKING_RATE_HZ, 2750.0);
        time(
            criterion,
            &format!("resampler/{rate_hz}"),
            input.len(),
            || {
                output.clear();
                resampler.process(&input, &mut output);
            },
        );
    }
}

fn filters(criterion: &mut Criterion) {
    let input = noise(WORKING_RATE_HZ);
    let (mut spectrum, mut power) = (PowerSpectrum::new(2048), [0.0; 768]);
    time(criterion, "filters/spectrum", input.len(), || {
        for [earlier, later] in input.as_chunks::<1024>().0.array_windows() {
            spectrum.measure([earlier, later], black_box(&mut power));
        }
    });
    let (goertzel, mut readings) = (Goertzel::new(0.275), Vec::new());
    time(criterion, "filters/goertzel", input.len(), || {
        readings.clear();
        goertzel.measure(input.as_chunks().0.iter(), &mut readings);
    });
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

criterion_group!(stages, generator, conversion, resampler, filters, detector);
criterion_main!(stages);
