//! Follows a pitch that wanders, as with an old transmitter's chirp or a tape's wow.

use rustfft::num_complex::Complex32;

use super::Baseband;

/// The pitch is averaged this many steps to each side: 0.2 s in all, which leaves data and vibrato.
const REACH: usize = 12;

impl Baseband {
    /// Turns the phase back by all that it has wandered, which takes a clear tone.
    pub fn straighten(&mut self) {
        // The running sums are borrowed for the turns from step to step, and then made anew.
        let mut total = Complex32::ZERO;
        for (step, [before, after]) in self.values.array_windows().enumerate() {
            total += after * before.conj() * self.weights[step];
            self.sums[step + 1].0 = total;
        }
        let (mut phase, last) = (Complex32::ONE, self.values.len().saturating_sub(1));
        for (step, value) in self.values.iter_mut().enumerate() {
            *value *= phase;
            let [earlier, later] = [step.saturating_sub(REACH), (step + 1 + REACH).min(last)];
            let next = phase * (self.sums[later].0 - self.sums[earlier].0).conj();
            if next.norm().is_normal() {
                phase = next / next.norm();
            }
        }
        self.retune(self.pitch);
        self.is_straightened = true;
    }

    pub fn is_straightened(&self) -> bool {
        self.is_straightened
    }
}
