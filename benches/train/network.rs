//! A network of two hidden layers, and its fitting by gradient descent (AdamW).

use std::array::from_fn;

use fastrand::Rng;

use crate::simulation::chance::Chance;

const FIRST_UNITS: usize = 48;
const SECOND_UNITS: usize = 16;
const WEIGHT_DECAY: f32 = 0.1;

pub struct Example {
    pub inputs: Vec<f32>,
    pub is_true: bool,
    pub weight: f32,
}

/// A row of weights for each input, and then one of biases.
struct Layer<const N: usize> {
    rows: Vec<[f32; N]>,
    /// The running mean of each weight's gradient, and of its square.
    moments: Vec<[[f32; N]; 2]>,
}

pub struct Network {
    first: Layer<FIRST_UNITS>,
    second: Layer<SECOND_UNITS>,
    output: Layer<1>,
}

#[inline(always)]
fn combine<const N: usize>(shares: impl Iterator<Item = f32>, rows: &[[f32; N]]) -> [f32; N] {
    let mut sums = [0.0; N];
    for (share, row) in shares.zip(rows) {
        for unit in 0..N {
            sums[unit] += share * row[unit];
        }
    }
    sums
}

impl<const N: usize> Layer<N> {
    fn new(random: &mut Rng, inputs: usize) -> Self {
        let mut weight = |_| (random.normal() / (inputs as f64).sqrt()) as f32;
        Self {
            rows: (0..=inputs).map(|_| from_fn(&mut weight)).collect(),
            moments: vec![[[0.0; N]; 2]; inputs + 1],
        }
    }

    #[inline(always)]
    fn apply(&self, inputs: &[f32]) -> [f32; N] {
        let sums = combine(inputs.iter().copied(), &self.rows);
        from_fn(|unit| sums[unit] + self.rows[inputs.len()][unit])
    }

    /// The error at each rectified input, from those at the outputs.
    #[inline(always)]
    fn pass_back<const M: usize>(&self, inputs: &[f32; M], errors: &[f32; N]) -> [f32; M] {
        let error = |row: &[f32; N]| row.iter().zip(errors).map(|(a, b)| a * b).sum();
        from_fn(|input| {
            if inputs[input] > 0.0 {
                error(&self.rows[input])
            } else {
                0.0
            }
        })
    }

    #[inline(always)]
    fn descend(&mut self, inputs: &[impl AsRef<[f32]>], errors: &[[f32; N]], rate: f32) {
        for (index, (row, [means, squares])) in
            self.rows.iter_mut().zip(&mut self.moments).enumerate()
        {
            let column = inputs
                .iter()
                .map(|it| it.as_ref().get(index).copied().unwrap_or(1.0));
            let gradients = combine(column, errors);
            for unit in 0..N {
                // The offset keeps a dead unit's moments out of the slow subnormal numbers.
                let gradient = gradients[unit] + 1e-12;
                means[unit] += 0.1 * (gradient - means[unit]);
                squares[unit] += 0.005 * (gradient * gradient - squares[unit]);
                let step = means[unit] / (squares[unit].sqrt() + 1e-4);
                row[unit] -= rate * (step + WEIGHT_DECAY * row[unit]);
            }
        }
    }

    /// As the judge reads a layer.
    fn numbers(rows: &[[f32; N]]) -> Vec<f32> {
        let (biases, weights) = rows.split_last().expect("a row of biases");
        [
            &[weights.len() as f32, N as f32],
            &biases[..],
            weights.as_flattened(),
        ]
        .concat()
    }
}

impl Network {
    pub fn new(random: &mut Rng, inputs: usize) -> Self {
        Self {
            first: Layer::new(random, inputs),
            second: Layer::new(random, FIRST_UNITS),
            output: Layer::new(random, SECOND_UNITS),
        }
    }

    #[inline(always)]
    fn activations(&self, inputs: &[f32]) -> ([f32; FIRST_UNITS], [f32; SECOND_UNITS], f32) {
        let first = self.first.apply(inputs).map(|it| it.max(0.0));
        let second = self.second.apply(&first).map(|it| it.max(0.0));
        (first, second, self.output.apply(&second)[0])
    }

    pub fn score(&self, inputs: &[f32]) -> f32 {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _ => self.activations(inputs).2)
    }

    /// One step down the logistic loss.
    pub fn learn(&mut self, batch: &[Example], rate: f32) {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _ => self.descend(batch, rate));
    }

    #[inline(always)]
    fn descend(&mut self, batch: &[Example], rate: f32) {
        let (mut inputs, mut firsts, mut seconds) = (Vec::new(), Vec::new(), Vec::new());
        let mut errors = (Vec::new(), Vec::new(), Vec::new());
        for example in batch {
            let (first, second, score) = self.activations(&example.inputs);
            let belief = 1.0 / (1.0 + (-score.clamp(-20.0, 20.0)).exp());
            let error = [example.weight * (belief - f32::from(example.is_true))];
            let at_second = self.output.pass_back(&second, &error);
            errors.0.push(self.second.pass_back(&first, &at_second));
            errors.1.push(at_second);
            errors.2.push(error);
            inputs.push(&example.inputs[..]);
            firsts.push(first);
            seconds.push(second);
        }
        self.first.descend(&inputs, &errors.0, rate);
        self.second.descend(&firsts, &errors.1, rate);
        self.output.descend(&seconds, &errors.2, rate);
    }

    /// Its layers as the judge reads them. It was fitted to inputs that had each `(offset, scale)`
    /// taken out, and these take them as they come.
    pub fn numbers(&self, scales: &[(f32, f32)]) -> Vec<f32> {
        let mut rows = self.first.rows.clone();
        let (biases, weights) = rows.split_last_mut().expect("a row of biases");
        for (row, (offset, scale)) in weights.iter_mut().zip(scales) {
            *row = row.map(|weight| weight / scale);
            *biases = from_fn(|unit| biases[unit] - offset * row[unit]);
        }
        let later = [
            Layer::numbers(&self.second.rows),
            Layer::numbers(&self.output.rows),
        ];
        [vec![3.0], Layer::numbers(&rows), later.concat()].concat()
    }
}
