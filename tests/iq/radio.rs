//! Transmitters, noise and a textbook receiver, which share no code with the library.

#![allow(dead_code, reason = "the tests and the benchmark use different parts")]

use std::f64::consts::{PI, TAU};

use autoalarm::receive::{Demodulation, Dial, IqOptions, Monitor, MonitorOptions, Report};
use fastrand::Rng;
use num_complex::Complex64;
use rustfft::FftPlanner;

/// When every alarm starts.
pub const START_SECONDS: f64 = 3.0;
/// The deviation over the pitch: 4.4 kHz for the upper tone.
const FM_INDEX: f64 = 2.0;

/// A tone's pitch at a time since its start, or `None` while it is off.
pub type Keying = fn(f64) -> Option<f64>;

pub fn two_tone(seconds: f64) -> Option<f64> {
    let hz = if seconds % 0.5 < 0.25 { 2200.0 } else { 1300.0 };
    (0.0..30.0).contains(&seconds).then_some(hz)
}

pub fn dashes(seconds: f64) -> Option<f64> {
    ((0.0..30.0).contains(&seconds) && seconds % 5.0 < 4.0).then_some(800.0)
}

/// Some IQ, in which the noise in 3 kHz has a power of one.
pub struct Air {
    pub rate_hz: u32,
    pub samples: Vec<Complex64>,
}

impl Air {
    pub fn noise(rate_hz: u32, seconds: f64, seed: u64) -> Self {
        let (mut rng, power) = (Rng::with_seed(seed), f64::from(rate_hz) / 3000.0);
        let gaussian =
            |_| Complex64::from_polar((-power * (1.0 - rng.f64()).ln()).sqrt(), TAU * rng.f64());
        let samples = (0..(seconds * f64::from(rate_hz)) as usize)
            .map(gaussian)
            .collect();
        Self { rate_hz, samples }
    }

    /// Adds an alarm whose carrier, or in a sideband whose tone, is `snr_db` over the noise.
    pub fn with(self, keying: Keying, mode: Demodulation, offset_hz: f64, snr_db: f64) -> Self {
        let (mut phase, rate_hz) = (0.0, f64::from(self.rate_hz));
        self.transmit(offset_hz, snr_db, |seconds| {
            let pitch_hz = keying(seconds);
            phase += TAU * pitch_hz.unwrap_or(0.0) / rate_hz;
            pitch_hz.map_or(Complex64::ZERO, |_| match mode {
                Demodulation::Usb => Complex64::cis(phase),
                Demodulation::Lsb => Complex64::cis(-phase),
                Demodulation::Am => (1.0 + phase.sin()).into(),
                Demodulation::Fm => Complex64::cis(FM_INDEX * phase.sin()),
                _ => Complex64::ONE,
            })
        })
    }

    /// Adds audio that is at this rate: in FM, or else in the upper sideband.
    pub fn with_audio(self, audio: &[f32], is_fm: bool, offset_hz: f64) -> Self {
        let rate_hz = f64::from(self.rate_hz);
        let mut envelope = Vec::from_iter(audio.iter().map(|&it| Complex64::from(f64::from(it))));
        if is_fm {
            envelope
                .iter_mut()
                .for_each(|it| *it = Complex64::cis(FM_INDEX * it.re));
        } else {
            let (mut planner, length) = (FftPlanner::new(), audio.len().next_power_of_two());
            envelope.resize(length, Complex64::ZERO);
            planner.plan_fft_forward(length).process(&mut envelope);
            envelope[length / 2..].fill(Complex64::ZERO);
            envelope
                .iter_mut()
                .for_each(|it| *it *= 2.0 / length as f64);
            planner.plan_fft_inverse(length).process(&mut envelope);
        }
        self.transmit(offset_hz, 25.0, |seconds| {
            let sample = envelope.get((seconds * rate_hz).round() as usize);
            sample
                .filter(|_| seconds >= 0.0)
                .copied()
                .unwrap_or_default()
        })
    }

    fn transmit(
        mut self,
        offset_hz: f64,
        snr_db: f64,
        mut envelope: impl FnMut(f64) -> Complex64,
    ) -> Self {
        let rate_hz = f64::from(self.rate_hz);
        let mut carrier = Complex64::from(10f64.powf(snr_db / 20.0));
        let turn = Complex64::cis(TAU * offset_hz / rate_hz);
        for (index, sample) in self.samples.iter_mut().enumerate() {
            *sample += carrier * envelope(index as f64 / rate_hz - START_SECONDS);
            carrier *= turn;
        }
        self
    }

    /// I and Q in turn, just within full scale.
    pub fn frames(&self) -> Vec<f32> {
        let parts = || self.samples.iter().flat_map(|it| [it.re, it.im]);
        let peak = parts().fold(0.0, |peak, it| it.abs().max(peak));
        parts().map(|it| (0.9 * it / peak) as f32).collect()
    }

    /// What a receiver that is tuned to the centre gives. One for a sideband only moves the signal
    /// and its noise, so its audio is made directly, by [`sideband_audio`].
    pub fn received(&self, mode: Demodulation) -> Vec<f32> {
        const REACH: i32 = 24;
        let is_fm = mode == Demodulation::Fm;
        let width = 2.0 * if is_fm { 8000.0 } else { 3000.0 } / f64::from(self.rate_hz);
        let taps = Vec::from_iter((-REACH..=REACH).map(f64::from).map(|lag| {
            let sinc = if lag == 0.0 {
                width
            } else {
                (PI * width * lag).sin() / (PI * lag)
            };
            sinc * (0.54 + 0.46 * (PI * lag / f64::from(REACH)).cos())
        }));
        let filter = |window: &[Complex64]| {
            window
                .iter()
                .zip(&taps)
                .map(|(it, tap)| it * tap)
                .sum::<Complex64>()
        };
        let (mut before, mut integral) = (Complex64::ONE, 0.0);
        let demodulate = |now: Complex64| {
            integral = 0.95 * integral + (now * before.conj()).arg();
            before = now;
            (0.01 * if is_fm { integral } else { now.norm() }) as f32
        };
        self.samples
            .windows(taps.len())
            .map(filter)
            .map(demodulate)
            .collect()
    }

    pub fn watch(&self, options: &MonitorOptions) -> Vec<Report> {
        reports(&self.frames(), self.rate_hz, 2, options)
    }
}

/// A tone in white noise at 8 kHz, `snr_db` over the noise in 3 kHz.
pub fn sideband_audio(keying: Keying, snr_db: f64, seconds: f64, seed: u64) -> Vec<f32> {
    // The real part keeps half of the tone's power, and folds both sidebands' noise together.
    let air = Air::noise(8000, seconds, seed).with(
        keying,
        Demodulation::Usb,
        0.0,
        snr_db + 10.0 * 2f64.log10(),
    );
    air.frames().into_iter().step_by(2).collect()
}

pub fn tuned(centre_hz: Option<f64>, dials: &[Dial]) -> MonitorOptions {
    let (mut options, mut iq) = (MonitorOptions::default(), IqOptions::default());
    (iq.centre_hz, iq.dials) = (centre_hz, dials.to_vec());
    options.iq = Some(iq);
    options
}

pub fn reports(
    frames: &[f32],
    rate_hz: u32,
    channel_count: usize,
    options: &MonitorOptions,
) -> Vec<Report> {
    let mut monitor = Monitor::new("air", rate_hz, channel_count, options).unwrap();
    let pieces = frames.chunks(10_000);
    let mut reports = Vec::from_iter(pieces.flat_map(|piece| monitor.process(piece)));
    reports.extend(monitor.finish());
    reports
}
