//! Automatic gain control, with a limiter for what is too brief for it.

/// The gain falls this fast while the audio is too loud, so a crash of static moves it little.
const ATTACK_DB_PER_SECOND: f32 = 40.0;
/// It recovers too slowly to fill the spaces of Morse or speech with noise.
const RELEASE_DB_PER_SECOND: f32 = 4.0;
/// The limiter acts at once, and lets go this fast.
const LIMITER_DB_PER_SECOND: f32 = 400.0;
/// How far a crash may rise above the steady peaks: 3 dB.
const HEADROOM: f32 = 1.4;
/// No crash is 40 dB over the level, so the gain follows such a step at once.
const LARGEST_STEP: f32 = 100.0;
/// At the start, the gain follows every rise at once for this long.
const SETTLING_SECONDS: f32 = 0.1;

/// Its output never passes full scale.
pub(crate) struct Agc {
    threshold: f32,
    /// What each sample multiplies the level or the envelope by.
    attack: f32,
    release: f32,
    decay: f32,
    envelope: f32,
    level: f32,
    samples_to_settle: u32,
}

impl Agc {
    /// Audio that peaks below `threshold` is all given the same gain.
    pub fn new(rate_hz: u32, threshold: f32) -> Self {
        let per_sample = |db_per_second: f32| 10f32.powf(db_per_second / 20.0 / rate_hz as f32);
        Self {
            threshold,
            attack: per_sample(ATTACK_DB_PER_SECOND),
            release: per_sample(-RELEASE_DB_PER_SECOND),
            decay: per_sample(-LIMITER_DB_PER_SECOND),
            envelope: threshold,
            level: threshold,
            samples_to_settle: (SETTLING_SECONDS * rate_hz as f32) as u32,
        }
    }

    #[inline]
    pub fn next(&mut self, sample: f32) -> f32 {
        self.envelope = sample
            .abs()
            .max(self.envelope * self.decay)
            .max(self.threshold);
        self.samples_to_settle = self.samples_to_settle.saturating_sub(1);
        self.level = if self.envelope <= self.level {
            (self.level * self.release).max(self.threshold)
        } else if self.samples_to_settle > 0 {
            self.envelope
        } else {
            (self.level * self.attack).max(self.envelope / LARGEST_STEP)
        };
        sample / self.envelope.max(HEADROOM * self.level)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The output's peak in each tenth of a second, for a tone of these amplitudes.
    fn peaks(amplitudes: &[f32]) -> Vec<f32> {
        let mut agc = Agc::new(8000, 1e-6);
        let tenth = |amplitude: &f32| {
            let output = (0..800u16).map(|n| agc.next(amplitude * f32::from(n).sin()));
            output.fold(0.0, |peak, sample| sample.abs().max(peak))
        };
        amplitudes.iter().map(tenth).collect()
    }

    #[test]
    fn a_faint_tone_and_a_loud_one_come_out_alike() {
        let peaks = peaks(&[[1e-4; 20], [0.5; 20]].concat());
        for peak in [peaks[1], peaks[19], peaks[39]] {
            assert!((0.69..0.73).contains(&peak), "{peak}");
        }
        assert!(peaks.iter().all(|&peak| peak <= 1.0));
    }

    #[test]
    fn a_crash_is_limited_and_soon_forgotten() {
        let peaks = peaks(&[&[0.01; 10][..], &[0.3], &[0.01; 22]].concat());
        assert_eq!(peaks[10], 1.0);
        assert!(peaks[12] > 0.3 && peaks[32] > 0.69, "{peaks:?}");
    }
}
