//! Transmitters and receivers for the tests, which share no code with the encoders.

use std::f64::consts::TAU;

use autoalarm::channel::Channel;
use autoalarm::traffic::dsc::{self, Band, Call};
use autoalarm::traffic::{MessageReader, Mode, Received, telex};
use fastrand::Rng;

pub const RATE_HZ: u32 = 8000;
pub const BANDS: [Band; 2] = [Band::Hf, Band::Vhf];
pub const DSC: &[Mode] = &[Mode::Dsc];
pub const TELEX: &[Mode] = &[Mode::Telex];
pub const BOTH: &[Mode] = &[Mode::Dsc, Mode::Telex];
/// From 999123456, sinking at 45°26'N 013°07'E at 12:52.
pub const ALERT: [u8; 17] = [
    112, 112, 99, 91, 23, 45, 60, 105, 4, 52, 60, 13, 7, 12, 52, 109, 127,
];
/// A test call from 999123456 to 009990001.
pub const TEST_CALL: [u8; 22] = [
    120, 120, 0, 99, 90, 0, 10, 108, 99, 91, 23, 45, 60, 118, 126, 126, 126, 126, 126, 126, 126,
    117,
];
pub const TEXT: &str = "MAYDAY MAYDAY MAYDAY DE WXY1234\n\
    POSITION 45 26N 013 07E AT 1252 UTC, SINKING.\n\
    THE QUICK BROWN FOX JUMPS OVER THE LAZY DOG\n\
    REQUIRE IMMEDIATE ASSISTANCE (7 PERSONS)";

/// How a signal comes out of a receiver.
#[derive(Clone, Copy, Debug)]
pub struct Radio {
    pub baud: f64,
    pub y_hz: f64,
    pub b_hz: f64,
    /// The amplitudes of Y and B.
    pub levels: [f32; 2],
    pub drift_hz_per_second: f64,
}

impl Radio {
    pub fn exact(band: Band) -> Self {
        let (baud, y_hz, b_hz) = match band {
            Band::Hf => (100.0, 1615.0, 1785.0),
            Band::Vhf => (1200.0, 1300.0, 2100.0),
        };
        Self {
            baud,
            y_hz,
            b_hz,
            levels: [1.0; 2],
            drift_hz_per_second: 0.0,
        }
    }

    pub fn centred(centre_hz: f64) -> Self {
        Self {
            y_hz: centre_hz - 85.0,
            b_hz: centre_hz + 85.0,
            ..Self::exact(Band::Hf)
        }
    }

    /// With the clock 1 % out either way, and on MF/HF any tuning and either sideband.
    pub fn any(band: Band, rng: &mut Rng) -> Self {
        let mut radio = match band {
            Band::Hf => Self::centred(500.0 + 2000.0 * rng.f64()),
            Band::Vhf => Self::exact(band),
        };
        if band == Band::Hf && rng.bool() {
            (radio.y_hz, radio.b_hz) = (radio.b_hz, radio.y_hz);
        }
        let speed = if rng.bool() { 1.01 } else { 0.99 };
        (radio.baud, radio.y_hz, radio.b_hz) =
            (radio.baud * speed, radio.y_hz * speed, radio.b_hz * speed);
        radio
    }

    pub fn centre_hz(&self) -> f64 {
        self.y_hz.midpoint(self.b_hz)
    }

    pub fn send(&self, bits: &[bool]) -> Vec<f32> {
        let rate_hz = f64::from(RATE_HZ);
        let (mut samples, mut turns) = (Vec::new(), 0.0);
        for (index, &is_y) in bits.iter().enumerate() {
            let start = index as f64 / self.baud;
            let hz = if is_y { self.y_hz } else { self.b_hz } + self.drift_hz_per_second * start;
            while (samples.len() as f64) < (start + 1.0 / self.baud) * rate_hz {
                let phase = (turns + hz * (samples.len() as f64 / rate_hz - start)).fract();
                samples.push(self.levels[usize::from(!is_y)] * ((TAU * phase) as f32).sin());
            }
            turns += hz / self.baud;
        }
        samples
    }
}

pub fn silence(seconds: f64) -> Vec<f32> {
    vec![0.0; (seconds * f64::from(RATE_HZ)) as usize]
}

pub fn through(channel: Channel, samples: &[f32]) -> Vec<f32> {
    channel
        .apply(samples.iter().copied(), RATE_HZ, 1.0)
        .collect()
}

pub fn mix(samples: &mut [f32], other: &[f32], gain: f32) {
    for (sample, other) in samples.iter_mut().zip(other) {
        *sample += gain * other;
    }
}

pub fn random_bits(count: usize, rng: &mut Rng) -> Vec<bool> {
    (0..count).map(|_| rng.bool()).collect()
}

pub fn call(symbols: &[u8]) -> Call {
    Call::from_symbols(symbols).unwrap()
}

/// The bits of some slots, with no dot pattern.
pub fn slot_bits(slots: &[u8]) -> Vec<bool> {
    let word = |&symbol: &u8| {
        let data: String = format!("{symbol:07b}").chars().rev().collect();
        format!("{data}{:03b}", data.matches('0').count()).into_bytes()
    };
    slots.iter().flat_map(word).map(|bit| bit == b'1').collect()
}

pub fn read_in_pieces(modes: &[Mode], samples: &[f32], size: usize) -> Vec<Received> {
    let mut reader = MessageReader::new(RATE_HZ, modes).unwrap();
    let mut heard = Vec::from_iter(samples.chunks(size).flat_map(|it| reader.process(it)));
    heard.extend(reader.finish());
    heard
}

pub fn read_dsc(samples: &[f32]) -> Vec<dsc::ReceivedCall> {
    let call = |heard| match heard {
        Received::Dsc(call) => call,
        other => panic!("{other:?} is not DSC"),
    };
    read_in_pieces(DSC, samples, usize::MAX)
        .into_iter()
        .map(call)
        .collect()
}

/// The calls in audio that must hold no damaged one.
pub fn calls_in(samples: &[f32]) -> Vec<Call> {
    let heard = read_dsc(samples);
    assert!(heard.iter().all(|it| !it.damaged), "{heard:?}");
    heard.into_iter().map(|it| it.call).collect()
}

pub fn read_telex(samples: &[f32]) -> Vec<telex::ReceivedTelex> {
    let message = |heard| match heard {
        Received::Telex(message) => message,
        other => panic!("{other:?} is not telex"),
    };
    read_in_pieces(TELEX, samples, usize::MAX)
        .into_iter()
        .map(message)
        .collect()
}

pub fn texts_in(samples: &[f32]) -> Vec<String> {
    read_telex(samples).into_iter().map(|it| it.text).collect()
}
