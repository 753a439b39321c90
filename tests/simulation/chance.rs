//! Seeded random choices.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fastrand::Rng;

/// Normal values, from which noise is drawn far faster than it could be worked out.
static NORMALS: LazyLock<Box<[f32; 1 << 16]>> = LazyLock::new(|| {
    let mut random = Rng::with_seed(0);
    let half = Vec::from_iter((0..1 << 15).map(|_| random.normal()));
    let deviation = (half.iter().map(|it| it * it).sum::<f64>() / half.len() as f64).sqrt();
    let both = half.iter().flat_map(|it| [it / deviation, -it / deviation]);
    let both = Vec::from_iter(both.map(|it| it as f32));
    both.try_into().expect("two halves")
});

pub trait Chance {
    fn between(&mut self, low: f64, high: f64) -> f64;
    /// Each octave is as likely as another.
    fn octaves_between(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }
    fn within(&mut self, reach: f64) -> f64 {
        self.between(-reach, reach)
    }
    fn happens(&mut self, share: f64) -> bool {
        self.between(0.0, 1.0) < share
    }
    /// A value between two others in this share of cases, and otherwise zero.
    fn maybe(&mut self, share: f64, low: f64, high: f64) -> f64 {
        f64::from(self.happens(share)) * self.between(low, high)
    }
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize]
    }
    /// Each choice comes with its weight.
    fn weighted<T: Copy>(&mut self, choices: &[(f64, T)]) -> T {
        let mut left = self.between(0.0, choices.iter().map(|it| it.0).sum());
        let is_chosen = |(weight, _): &&(f64, T)| {
            left -= weight;
            left < 0.0
        };
        choices.iter().find(is_chosen).unwrap_or(&choices[0]).1
    }
    fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.between(0.0, 1.0)).ln()).sqrt() * self.between(0.0, TAU).cos()
    }
    /// White Gaussian noise of unit variance.
    fn noise(&mut self, count: usize) -> Vec<f32>;
    /// Noise of about unit variance, which changes smoothly and takes about `steps` steps to do so.
    fn wander(&mut self, count: usize, steps: f64) -> Vec<f32> {
        let knots = self.noise((count as f64 / steps) as usize + 6);
        let (first, pace) = (self.between(0.0, 1.0), steps.recip());
        let spline = |step: usize| {
            let at = first + step as f64 * pace;
            let (knots, x) = (&knots[at as usize..][..3], (at - at as usize as f64) as f32);
            let weights = [
                0.5 * (1.0 - x) * (1.0 - x),
                0.5 + x * (1.0 - x),
                0.5 * x * x,
            ];
            1.35 * (knots[0] * weights[0] + knots[1] * weights[1] + knots[2] * weights[2])
        };
        (0..count).map(spline).collect()
    }
}

impl Chance for Rng {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.f64()
    }

    fn noise(&mut self, count: usize) -> Vec<f32> {
        let (normals, mut noise) = (&**NORMALS, vec![0.0; count.next_multiple_of(4)]);
        for four in noise.as_chunks_mut().0 {
            let bits = self.u64(..);
            *four = [0, 16, 32, 48].map(|shift| normals[usize::from((bits >> shift) as u16)]);
        }
        noise.truncate(count);
        noise
    }
}
