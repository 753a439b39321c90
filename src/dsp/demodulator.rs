//! Turns one channel of IQ into audio, as a receiver does in each of its modes.

use std::f32::consts::TAU;
use std::ops::Range;

use num_complex::Complex32;

use super::agc::Agc;
use super::channelizer::Passband;

/// The pitch that a carrier has in CW.
const BEAT_HZ: f64 = 800.0;
/// Marine FM is pre-emphasized by 6 dB an octave from here up.
const DE_EMPHASIS_HZ: f32 = 300.0;
/// Takes away the carrier of AM, and what mistuning adds to FM.
const DC_BLOCK_HZ: f32 = 60.0;
/// Below the noise of any receiver, so that the gain control always acts.
const AGC_THRESHOLD: f32 = 1e-9;

/// A receiver's mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Demodulation {
    /// The upper sideband.
    Usb,
    /// The lower sideband.
    Lsb,
    /// The envelope.
    Am,
    /// A carrier, heard as a beat note of 800 Hz.
    Cw,
    /// Narrow FM, with de-emphasis.
    Fm,
}

impl Demodulation {
    pub(crate) const ALL: [Self; 5] = [Self::Usb, Self::Lsb, Self::Am, Self::Cw, Self::Fm];

    /// The word for it in events and options.
    pub fn name(self) -> &'static str {
        match self {
            Self::Usb => "usb",
            Self::Lsb => "lsb",
            Self::Am => "am",
            Self::Cw => "cw",
            Self::Fm => "fm",
        }
    }

    /// The filter for a dial that is this far from the centre of the IQ.
    pub(crate) fn passband(self, dial_hz: f64) -> Passband {
        let (offset_hz, band_hz) = match self {
            Self::Usb => (dial_hz, 200.0..3200.0),
            Self::Lsb => (dial_hz, -3200.0..-200.0),
            Self::Am => (dial_hz, -3500.0..3500.0),
            Self::Cw => (dial_hz - BEAT_HZ, 200.0..1600.0),
            Self::Fm => (dial_hz, -8000.0..8000.0),
        };
        Passband { offset_hz, band_hz }
    }

    /// What the IQ must hold around the dial for an alarm to be heard.
    pub(crate) fn needs_hz(self) -> Range<f64> {
        match self {
            Self::Usb => 0.0..2700.0,
            Self::Lsb => -2700.0..0.0,
            Self::Am => -2700.0..2700.0,
            Self::Cw => -500.0..500.0,
            Self::Fm => -5500.0..5500.0,
        }
    }
}

pub(crate) struct AudioDemodulator {
    mode: Demodulation,
    previous: Complex32,
    de_emphasis: OnePole,
    dc: OnePole,
    agc: Agc,
}

impl AudioDemodulator {
    pub fn new(mode: Demodulation, rate_hz: u32) -> Self {
        Self {
            mode,
            previous: Complex32::ZERO,
            de_emphasis: OnePole::new(DE_EMPHASIS_HZ, rate_hz),
            dc: OnePole::new(DC_BLOCK_HZ, rate_hz),
            agc: Agc::new(rate_hz, AGC_THRESHOLD),
        }
    }

    /// Takes a sample that has been through the mode's passband.
    #[inline]
    pub fn next(&mut self, sample: Complex32) -> f32 {
        let audio = match self.mode {
            Demodulation::Usb | Demodulation::Lsb | Demodulation::Cw => sample.re,
            Demodulation::Am => sample.norm_sqr().sqrt(),
            Demodulation::Fm => {
                let turn = sample * std::mem::replace(&mut self.previous, sample).conj();
                // The angle of a zero depends on its signs, which would make noise of silence.
                let radians = if turn == Complex32::ZERO {
                    0.0
                } else {
                    turn.arg()
                };
                self.de_emphasis.next(radians)
            }
        };
        self.agc.next(audio - self.dc.next(audio))
    }
}

/// A low-pass filter.
struct OnePole {
    weight: f32,
    output: f32,
}

impl OnePole {
    fn new(corner_hz: f32, rate_hz: u32) -> Self {
        Self {
            weight: 1.0 - (-TAU * corner_hz / rate_hz as f32).exp(),
            output: 0.0,
        }
    }

    #[inline]
    fn next(&mut self, input: f32) -> f32 {
        self.output += self.weight * (input - self.output);
        // Silence would otherwise end in the slow subnormal numbers.
        if self.output.abs() < 1e-20 {
            self.output = 0.0;
        }
        self.output
    }
}
