//! What can befall audio between a transmitter and a file.

use std::f32::consts::PI;
use std::sync::{Arc, LazyLock};

use fastrand::Rng;
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::audio::{Audio, RATE, TICK, TICKS_PER_SECOND, gain, noise_decibels, samples};
use super::chance::Chance;

const ROOM_BLOCK: usize = 1 << 15;
const CODEC_BLOCK: usize = 256;
static TRANSFORMS: LazyLock<[Arc<dyn Fft<f32>>; 2]> =
    LazyLock::new(|| [ROOM_BLOCK, CODEC_BLOCK].map(|it| FftPlanner::new().plan_fft_forward(it)));

impl Audio {
    /// The Watterson model: two Rayleigh paths, over a steady one with `ground_share` of the power.
    pub fn faded(self, random: &mut Rng, spread_hz: f64, ground_share: f64) -> Self {
        const REACH: usize = 15;
        let (count, delay) = (self.0.len(), random.usize(3..20));
        let padded = [&[0.0; 64][..], &self.0, &[0.0; 64]].concat();
        // A Hilbert transform gives the signal a quarter of a cycle on.
        let mut turned = vec![0.0; padded.len()];
        for away in (1..=REACH).step_by(2) {
            let tap = 2.0 / (PI * away as f32) * (PI / 2.0 * away as f32 / 19.0).cos().powi(2);
            for (sum, pair) in turned[away..]
                .iter_mut()
                .zip(padded.iter().zip(&padded[2 * away..]))
            {
                *sum += tap * (pair.0 - pair.1);
            }
        }
        let sky = ((1.0 - ground_share) / 4.0).sqrt() as f32;
        let mut heard = self.scaled(ground_share.sqrt());
        for path in [&padded, &turned]
            .into_iter()
            .flat_map(|it| [&it[64..], &it[64 - delay..]])
        {
            let gains = random.wander(count / TICK, 0.4 * TICKS_PER_SECOND / spread_hz);
            let ticks = heard.0.as_chunks_mut::<TICK>().0.iter_mut();
            for ((heard, sent), gain) in ticks.zip(path.as_chunks::<TICK>().0).zip(gains) {
                *heard = std::array::from_fn(|n| heard[n] + sky * gain * sent[n]);
            }
        }
        heard
    }

    /// Noise that leaps by 12 to 36 dB at random, and dies away.
    pub fn in_static(self, random: &mut Rng, snr_db: f64, per_second: f64) -> Self {
        let noise = Self(random.noise(self.0.len()));
        let (mut excess, mut decay) = (0.0, 0.0);
        let gains = std::iter::repeat_with(|| {
            excess = if excess > 1e-3 { excess * decay } else { 0.0 };
            if random.happens(per_second / TICKS_PER_SECOND) {
                excess += gain(random.between(12.0, 36.0));
                decay = (-1.0 / random.octaves_between(2.0, 50.0)).exp();
            }
            1.0 + excess as f32
        });
        self.plus(&noise.gated(gains), noise_decibels(snr_db))
    }

    /// A receiver's gain control, which acts at once and recovers slowly.
    pub fn gain_controlled(self, recovery_seconds: f64) -> Self {
        let recovery = (-1.0 / (recovery_seconds * TICKS_PER_SECOND)).exp() as f32;
        let least = 0.02 * self.power().sqrt() as f32 + 1e-9;
        let (mut peak, mut level) = (least, least);
        let gains = self.0.chunks(TICK).map(|tick| {
            peak = tick
                .iter()
                .fold(least.max(peak * recovery), |a, b| a.max(b.abs()));
            level = if peak > 3.0 * level {
                peak
            } else {
                level + 0.3 * (peak - level)
            };
            level.recip()
        });
        let gains = Vec::from_iter(gains);
        self.gated(gains)
    }

    /// An audio stage that is driven too hard, and not evenly.
    pub fn overdriven(self, drive: f64, bias: f64) -> Self {
        let scale = (drive / (2.0 * self.power()).sqrt().max(1e-9)) as f32;
        self.map(|sample| {
            let driven = scale * sample + bias as f32;
            driven / (1.0 + driven * driven).sqrt()
        })
    }

    /// As a microphone hears a loudspeaker. The echoes die away by 60 dB in `decay_seconds`, and
    /// have `echo_db` more power than the direct sound.
    pub fn in_a_room(self, random: &mut Rng, decay_seconds: f64, echo_db: f64) -> Self {
        let length = samples(0.8 * decay_seconds).min(ROOM_BLOCK / 2);
        let mut response = random.noise(length);
        // The first echoes come singly.
        let (quiet, dense) = (
            samples(random.between(0.002, 0.03)),
            random.between(1.0, 800.0),
        );
        for (n, tap) in response.iter_mut().enumerate() {
            let density = (n as f64 / dense).clamp(0.02, 1.0);
            let decay = (-6.9 * n as f64 / RATE / decay_seconds).exp() / density.sqrt();
            *tap *= (f64::from(n > quiet && random.happens(density)) * decay) as f32;
        }
        let scale = gain(echo_db) as f32 / response.iter().map(|it| it * it).sum::<f32>().sqrt();
        response.iter_mut().for_each(|tap| *tap *= scale);
        response[0] = 1.0;
        self.convolved(&response)
            .scaled((1.0 + gain(2.0 * echo_db)).sqrt().recip())
    }

    fn convolved(self, response: &[f32]) -> Self {
        let spectrum = |real: &[f32], imaginary: &[f32]| {
            let mut block = vec![Complex32::ZERO; ROOM_BLOCK];
            block
                .iter_mut()
                .zip(real)
                .for_each(|(it, &sample)| it.re = sample);
            block
                .iter_mut()
                .zip(imaginary)
                .for_each(|(it, &sample)| it.im = sample);
            TRANSFORMS[0].process(&mut block);
            block
        };
        let (gains, hop) = (spectrum(response, &[]), ROOM_BLOCK - response.len());
        let mut heard = vec![0.0; self.0.len() + 2 * ROOM_BLOCK];
        // Two blocks go through each transform, one as its real part and one as its imaginary.
        for (index, pair) in self.0.chunks(2 * hop).enumerate() {
            let (first, second) = pair.split_at(hop.min(pair.len()));
            let mut block = spectrum(first, second);
            for (bin, gain) in block.iter_mut().zip(&gains) {
                *bin = (*bin * gain).conj() / ROOM_BLOCK as f32;
            }
            TRANSFORMS[0].process(&mut block);
            for (at, value) in (2 * hop * index..).zip(block) {
                heard[at] += value.re;
                heard[at + hop] -= value.im;
            }
        }
        heard.truncate(self.0.len());
        Self(heard)
    }

    /// Changes each short spectrum, given its bins' powers too.
    fn respectrumed(self, mut change: impl FnMut(&mut [Complex32], &[f32])) -> Self {
        const HALF: usize = CODEC_BLOCK / 2;
        let window: [f32; CODEC_BLOCK] =
            std::array::from_fn(|n| (PI * (n as f32 + 0.5) / CODEC_BLOCK as f32).sin());
        let (mut heard, mut scratch) = (vec![0.0; self.0.len()], [Complex32::ZERO; CODEC_BLOCK]);
        for (index, frame) in self
            .0
            .array_windows::<CODEC_BLOCK>()
            .step_by(HALF)
            .enumerate()
        {
            let mut bins: [Complex32; CODEC_BLOCK] =
                std::array::from_fn(|n| (frame[n] * window[n]).into());
            TRANSFORMS[1].process_with_scratch(&mut bins, &mut scratch);
            let powers: [f32; HALF] = std::array::from_fn(|bin| bins[bin].norm_sqr());
            change(&mut bins[..HALF], &powers);
            bins = std::array::from_fn(|bin| {
                if bin < HALF {
                    bins[bin].conj()
                } else {
                    Complex32::ZERO
                }
            });
            TRANSFORMS[1].process_with_scratch(&mut bins, &mut scratch);
            for ((sum, value), weight) in heard[index * HALF..].iter_mut().zip(bins).zip(window) {
                *sum += value.re * weight / HALF as f32;
            }
        }
        Self(heard)
    }

    /// Spectral subtraction, which leaves twinkling tones where the noise was.
    pub fn noise_reduced(self, strength: f64, least_gain: f64) -> Self {
        let mut noise = 0.0;
        self.respectrumed(|bins, powers| {
            let mut some: [f32; 21] = std::array::from_fn(|index| powers[9 + 4 * index]);
            let median = *some.select_nth_unstable_by(10, f32::total_cmp).1;
            noise = if noise == 0.0 {
                median
            } else {
                noise + 0.02 * (median.min(3.0 * noise) - noise)
            };
            for (bin, power) in bins.iter_mut().zip(powers) {
                *bin *= (1.0 - strength as f32 * noise / (power + 1e-20)).max(least_gain as f32);
            }
        })
    }

    /// As a transform codec does, it rounds each band to steps that are this far under its level,
    /// and drops whatever is `range_db` under the loudest bin.
    pub fn coded(self, step_db: f64, range_db: f64) -> Self {
        let [step_share, range] = [step_db, range_db].map(|it| gain(-it) as f32);
        self.respectrumed(|bins, powers| {
            let least_step = range * powers.iter().fold(1e-20, |a: f32, &b| a.max(b)).sqrt();
            for (bins, powers) in bins.chunks_mut(8).zip(powers.chunks(8)) {
                let step = (step_share * (powers.iter().sum::<f32>() / 8.0).sqrt()).max(least_step);
                let round = |it: f32| (it / step + 0.5f32.copysign(it)) as i32 as f32 * step;
                bins.iter_mut()
                    .for_each(|it| *it = Complex32::new(round(it.re), round(it.im)));
            }
        })
    }

    /// A ground loop's buzz, at some level against the whole.
    pub fn with_hum(self, random: &mut Rng, decibels: f64) -> Self {
        let (hz, tilt) = (random.one_of(&[50.0, 60.0]), random.between(0.3, 1.2));
        let cycle = (1..50)
            .map(f64::from)
            .fold(Self::silence(0.1), |sum, harmonic| {
                let level = random.within(1.0) / harmonic.powf(tilt);
                let tone = Self::following(0.3, |_| (hz * harmonic, level));
                sum.plus(&Self(tone.0[random.usize(100..900)..].to_vec()), 0.0)
            });
        let buzz = Self(cycle.at_tone_power().0.repeat(self.0.len() / 800 + 1));
        let decibels = decibels + 10.0 * (2.0 * self.power() + 1e-12).log10();
        self.plus(&buzz, decibels)
    }

    /// A tape whose speed swings by this share.
    pub fn with_wow(self, random: &mut Rng, share: f64) -> Self {
        let (wow_hz, count) = (random.octaves_between(0.4, 7.0), self.0.len() / TICK);
        let flutter = random.wander(count, 0.4 * TICKS_PER_SECOND / 5.0);
        let (mut heard, mut late) = (Vec::with_capacity(self.0.len()), 0.0f32);
        let padded = [&[0.0; 512][..], &self.0, &[0.0; 512]].concat();
        for (tick, flutter) in flutter.into_iter().enumerate() {
            let wow =
                super::audio::sine(super::audio::phase(wow_hz * tick as f64 / TICKS_PER_SECOND));
            let slip = share as f32 * (wow + 0.6 * flutter) - 1e-5 * late;
            for n in tick * TICK..(tick + 1) * TICK {
                late += slip;
                let at = (late + 256.0).clamp(0.0, 500.0);
                let (s, x) = (
                    &padded[n + 256 + at as usize..][..4],
                    at - at as usize as f32,
                );
                // A cubic through four samples, steepened to keep the top of the band.
                let [early, later] = [0.72 * (s[2] - s[0]), 0.72 * (s[3] - s[1])];
                let rise = s[2] - s[1];
                let cubic = 3.0 * rise - 2.0 * early - later + x * (early + later - 2.0 * rise);
                heard.push(s[1] + x * (early + x * cubic));
            }
        }
        Self(heard)
    }

    /// Loses this much audio from this time on: to silence, or altogether.
    pub fn with_dropout(mut self, at_seconds: f64, seconds: f64, keeps_time: bool) -> Self {
        let [start, end] =
            [at_seconds, at_seconds + seconds].map(|it| samples(it).min(self.0.len()));
        match keeps_time {
            true => self.0[start..end].fill(0.0),
            false => drop(self.0.drain(start..end)),
        }
        self
    }

    /// Silent unless the `sent` signal has sounded in the last `tail_seconds`.
    pub fn squelched(self, sent: &Self, tail_seconds: f64) -> Self {
        let mut closed_for = f64::INFINITY;
        self.gated(sent.0.chunks(TICK).map(|tick| {
            let is_heard = tick.iter().any(|sample| sample.abs() > 0.3);
            closed_for = if is_heard {
                0.0
            } else {
                closed_for + 1.0 / TICKS_PER_SECOND
            };
            f32::from(closed_for <= tail_seconds)
        }))
    }
}
