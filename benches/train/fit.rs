//! Fits the network for one kind of signal, and sets its threshold.

use fastrand::Rng;

use crate::examples::Group;
use crate::network::{Example, Network};
use crate::simulation::chance::Chance;

const EPOCHS: usize = 70;
const BATCH: usize = 128;
const FIRST_RATE: f32 = 0.003;
/// Noise of this many standard deviations is added to each input, so that no small detail decides.
const INPUT_NOISE: f32 = 0.15;
/// A signal is judged again every second, so its best score is what counts. This share of a
/// recording's examples are its best, if it is false and if it is true.
const BEST_SHARES: [f64; 2] = [0.55, 0.35];

pub struct Fitted {
    network: Network,
    /// Each input's mean and standard deviation.
    scales: Vec<(f32, f32)>,
}

impl Fitted {
    pub fn to(groups: &[&Group]) -> Self {
        let random = &mut Rng::with_seed(0);
        let scales = scales(groups);
        let network = Network::new(random, scales.len());
        let mut fitted = Self { network, scales };
        let mut bests = vec![0; groups.len()];
        // A recording with many candidates has more to teach.
        let draws = |index: usize| [index].repeat(1 + groups[index].candidates.len() / 6);
        let mut order = Vec::from_iter((0..groups.len()).flat_map(draws));
        for epoch in 0..EPOCHS {
            if epoch % 4 == 1 {
                bests = groups.iter().map(|group| fitted.best(group).0).collect();
            }
            random.shuffle(&mut order);
            for (number, indices) in order.chunks(BATCH).enumerate() {
                let batch = indices
                    .iter()
                    .map(|&it| fitted.draw(random, groups[it], bests[it]));
                let progress = epoch as f32 + (number * BATCH) as f32 / order.len() as f32;
                let rate =
                    FIRST_RATE * (5.0 * progress).min(1.0) * (1.0 - progress / EPOCHS as f32);
                let batch = Vec::from_iter(batch);
                fitted.network.learn(&batch, rate);
            }
        }
        fitted
    }

    fn draw(&self, random: &mut Rng, group: &Group, best: usize) -> Example {
        let takes_best =
            group.could_begin && random.happens(BEST_SHARES[usize::from(group.is_true)]);
        let index = if takes_best {
            best
        } else {
            random.usize(..group.candidates.len())
        };
        let mut inputs = self.scaled(&group.candidates[index]);
        for (input, noise) in inputs.iter_mut().zip(random.noise(self.scales.len())) {
            *input += INPUT_NOISE * noise;
        }
        Example {
            inputs,
            is_true: group.is_true,
            weight: if group.could_begin { 1.0 } else { 0.5 },
        }
    }

    fn scaled(&self, values: &[f32]) -> Vec<f32> {
        let pairs = values.iter().zip(&self.scales);
        pairs
            .map(|(value, (offset, scale))| (value - offset) / scale)
            .collect()
    }

    /// Which of a recording's candidates scores best, and its score.
    pub fn best(&self, group: &Group) -> (usize, f32) {
        let scores = group
            .candidates
            .iter()
            .map(|it| self.network.score(&self.scaled(it)));
        scores
            .enumerate()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("a candidate")
    }

    pub fn numbers(&self) -> Vec<f32> {
        self.network.numbers(&self.scales)
    }
}

fn scales(groups: &[&Group]) -> Vec<(f32, f32)> {
    let scale = |input: usize| {
        let values = groups
            .iter()
            .map(|group| f64::from(group.candidates[0][input]));
        let mean = values.clone().sum::<f64>() / groups.len() as f64;
        let variance = values.map(|it| (it - mean).powi(2)).sum::<f64>() / groups.len() as f64;
        (mean as f32, variance.sqrt().max(0.05) as f32)
    };
    (0..groups[0].candidates[0].len()).map(scale).collect()
}
