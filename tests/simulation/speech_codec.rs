//! What the codecs of telephones do to audio: they keep each frame's resonances well, and the rest badly.

use fastrand::Rng;

use super::audio::Audio;
use super::chance::Chance;

const FRAME: usize = 160;
const ORDER: usize = 10;

impl Audio {
    /// Linear prediction, with a residual that is thinned to every few samples and coarsely rounded.
    pub fn speech_coded(mut self, random: &mut Rng) -> Self {
        let (stride, step) = (
            random.one_of(&[1, 1, 1, 3]),
            random.between(0.7, 2.6) as f32,
        );
        let (dead_zone, damping) = (
            random.between(0.0, 0.3) as f32,
            random.between(0.93, 1.0) as f32,
        );
        let (mut sent, mut heard) = ([0.0; ORDER + FRAME], [0.0; ORDER + FRAME]);
        for frame in self.0.as_chunks_mut::<FRAME>().0 {
            sent.copy_within(FRAME.., 0);
            heard.copy_within(FRAME.., 0);
            sent[ORDER..].copy_from_slice(frame);
            let taps = predictor(&sent, damping);
            let predict = |past: &[f32]| taps.iter().zip(past).map(|(a, b)| a * b).sum::<f32>();
            let residual: [f32; FRAME] =
                std::array::from_fn(|n| sent[n + ORDER] - predict(&sent[n..]));
            let level = (residual.iter().map(|it| it * it).sum::<f32>() / FRAME as f32).sqrt();
            let (size, mut grid) = (step * level / stride as f32 + 1e-12, 0);
            for n in 0..FRAME {
                if n % (FRAME / 4) == 0 {
                    grid = random.usize(..stride);
                }
                let nearby = &residual[n.saturating_sub(stride / 2)..FRAME.min(n + stride / 2 + 1)];
                let kept = f32::from(n % stride == grid) * nearby.iter().sum::<f32>();
                let steps = (kept / size + (0.5 - dead_zone).copysign(kept)) as i32;
                heard[n + ORDER] = steps as f32 * size + predict(&heard[n..]) + 1e-20;
            }
            frame.copy_from_slice(&heard[ORDER..]);
        }
        self
    }
}

/// By the Levinson-Durbin recursion. The first tap is for the oldest sample.
fn predictor(samples: &[f32], damping: f32) -> [f32; ORDER] {
    let correlation = |lag: usize| {
        samples
            .iter()
            .zip(&samples[lag..])
            .map(|(a, b)| a * b)
            .sum::<f32>()
    };
    let correlations: [f32; ORDER + 1] = std::array::from_fn(correlation);
    let (mut taps, mut error) = ([0.0; ORDER], 1.001 * correlations[0] + 1e-20);
    for order in 0..ORDER {
        let explained: f32 = (0..order)
            .map(|it| taps[it] * correlations[order - it])
            .sum();
        let (reflection, earlier) = ((correlations[order + 1] - explained) / error, taps);
        (0..order).for_each(|it| taps[it] -= reflection * earlier[order - 1 - it]);
        taps[order] = reflection;
        error *= 1.0 - reflection * reflection;
    }
    std::array::from_fn(|it| taps[ORDER - 1 - it] * damping.powi((ORDER - it) as i32))
}
