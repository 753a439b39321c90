//! Weighs a candidate's measurements with a small fitted network, one for each kind of signal.
//! `docs/training.md` says how it is fitted.

use std::sync::LazyLock;

use super::event::AlarmKind;
use super::measure::MOST_VALUES;

/// Little-endian `f32`. For each kind: its threshold and its number of layers; and for each layer,
/// its inputs, its outputs, the outputs' biases, and each input's weights.
const WEIGHTS: &[u8] = include_bytes!("judge.weights");

static NUMBERS: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let numbers = WEIGHTS.as_chunks().0.iter();
    numbers.map(|&bytes| f32::from_le_bytes(bytes)).collect()
});

pub(super) struct Judge {
    networks: [Network; AlarmKind::ALL.len()],
}

struct Network {
    threshold: f32,
    layers: Vec<Layer>,
}

struct Layer {
    biases: &'static [f32],
    weights: &'static [f32],
}

impl Judge {
    pub fn new() -> Self {
        let mut unread = &NUMBERS[..];
        let mut take = |count: usize| unread.split_off(..count).expect("the weights are whole");
        let networks = AlarmKind::ALL.map(|_| {
            let (threshold, count) = (take(1)[0], take(1)[0] as usize);
            let layer = |_| {
                let [inputs, outputs] = [(); 2].map(|()| take(1)[0] as usize);
                let (biases, weights) = (take(outputs), take(inputs * outputs));
                Layer { biases, weights }
            };
            let layers = (0..count).map(layer).collect();
            Network { threshold, layers }
        });
        Self { networks }
    }

    /// The score from which a new signal is believed.
    pub fn threshold(&self, kind: AlarmKind) -> f32 {
        self.networks[kind as usize].threshold
    }

    /// The natural logarithm of the odds that the measurements are of the signal, and not of a
    /// look-alike.
    pub fn score(&self, kind: AlarmKind, measurements: &[f32]) -> f32 {
        let (mut values, mut count) = ([0.0; MOST_VALUES], measurements.len());
        values[..count].copy_from_slice(measurements);
        for (depth, layer) in self.networks[kind as usize].layers.iter().enumerate() {
            let inputs = values;
            let outputs = &mut values[..layer.biases.len()];
            debug_assert_eq!(
                count * outputs.len(),
                layer.weights.len(),
                "fit the judge again"
            );
            outputs.copy_from_slice(layer.biases);
            for (&input, weights) in inputs.iter().zip(layer.weights.chunks_exact(outputs.len())) {
                let input = if depth == 0 { input } else { input.max(0.0) };
                for (output, weight) in outputs.iter_mut().zip(weights) {
                    *output += input * weight;
                }
            }
            count = outputs.len();
        }
        values[0]
    }
}
