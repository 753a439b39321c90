//! Cuts narrow channels out of a wide band of IQ, by overlap-save convolution.
//!
//! One large transform serves every channel. Each takes the few bins around its own frequency, and
//! transforming only those back both tunes and decimates it. That is done twice: first with short
//! filters, whose transforms fit in the processor's cache, and then at the low rate with sharp ones.

use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

use num_complex::Complex32;

use super::band_pass::band_pass;
use super::blocks::Blocks;
use super::fft::Fft;

/// The sample rates of IQ that are read. The least holds one Morse signal.
pub(crate) const IQ_RATES_HZ: RangeInclusive<u32> = 500..=10_000_000;
/// Room for a channel of FM and its filter's skirts.
const LEAST_CHANNEL_RATE_HZ: u32 = 24_000;
/// In samples of output, how far a first filter looks each way, and how much it passes on each side.
/// Its skirts end just short of half the rate.
const COARSE_REACH: usize = 32;
const COARSE_HALF_WIDTH: f64 = 0.43;
/// How far a sharp filter looks each way. Its skirts then end 400 Hz outside its band.
const REACH_SECONDS: f64 = 0.005;
/// A block is this many reaches long, and all but two of them are output.
const REACHES_PER_BLOCK: usize = 8;

/// A channel to cut out.
#[derive(Clone, Debug)]
pub(crate) struct Passband {
    /// What is brought to zero, measured from the centre of the IQ.
    pub offset_hz: f64,
    /// What is kept, measured from there.
    pub band_hz: Range<f64>,
}

/// Output `n` of every channel belongs to the time of input `n * decimation`.
pub(crate) struct Channelizer {
    channel_rate_hz: u32,
    coarse: OverlapSave,
    /// One for each channel.
    sharp: Vec<OverlapSave>,
}

/// One transform, and the filters that share it.
struct OverlapSave {
    decimation: usize,
    /// In samples of output.
    reach: usize,
    blocks: Blocks,
    wide: Fft,
    narrow: Fft,
    spectrum: Vec<Complex32>,
    baseband: Vec<Complex32>,
    filters: Vec<ChannelFilter>,
    /// The frames of input that have no output yet.
    owed_frames: usize,
}

struct ChannelFilter {
    /// The bin of the wide transform that is nearest to the channel's zero.
    bin: usize,
    gains: Vec<Complex32>,
    /// Tunes a block's outputs over what is left between that bin and the zero.
    fine_tuning: Vec<Complex32>,
    /// The local oscillator's phase at the start of a block, and its advance to the next.
    phase_cycles: f64,
    cycles_per_block: f64,
}

impl Channelizer {
    /// The rate must hold the passbands' widths, and be one of [`IQ_RATES_HZ`].
    pub fn new(rate_hz: u32, passbands: &[Passband]) -> Self {
        let decimation = decimation(rate_hz);
        let channel_rate_hz = f64::from(rate_hz) / decimation as f64;
        // With no decimation there are no aliases to keep out.
        let half_hz = channel_rate_hz
            * if decimation > 1 {
                COARSE_HALF_WIDTH
            } else {
                0.5
            };
        let coarse = Vec::from_iter(passbands.iter().map(|it| Passband {
            band_hz: -half_hz..half_hz,
            ..*it
        }));
        let reach = ((REACH_SECONDS * channel_rate_hz) as usize).next_multiple_of(32);
        let sharp = |it: &Passband| {
            let tuned = Passband {
                offset_hz: 0.0,
                ..it.clone()
            };
            OverlapSave::new(channel_rate_hz, 1, reach, &[tuned])
        };
        Self {
            channel_rate_hz: channel_rate_hz.round() as u32,
            coarse: OverlapSave::new(channel_rate_hz, decimation, COARSE_REACH, &coarse),
            sharp: passbands.iter().map(sharp).collect(),
        }
    }

    pub fn channel_rate_hz(&self) -> u32 {
        self.channel_rate_hz
    }

    /// Takes whole frames of I and Q. For each block that they complete, it delivers every
    /// channel's samples in turn, with the channel's index.
    pub fn process(&mut self, frames: &[f32], mut deliver: impl FnMut(usize, &[Complex32])) {
        self.coarse
            .process(frames, sharpen(&mut self.sharp, &mut deliver));
    }

    /// Delivers the last samples, which were waiting for input that will not come.
    pub fn finish(&mut self, mut deliver: impl FnMut(usize, &[Complex32])) {
        while self.coarse.owed_frames > 0 {
            self.coarse.pad(sharpen(&mut self.sharp, &mut deliver));
        }
        while self.sharp.iter().any(|it| it.owed_frames > 0) {
            for (index, sharp) in self.sharp.iter_mut().enumerate() {
                sharp.pad(|_, samples| deliver(index, samples));
            }
        }
    }
}

/// A coarse block completes at most one sharp one, so the channels still come in turn.
fn sharpen(
    sharp: &mut [OverlapSave],
    deliver: &mut impl FnMut(usize, &[Complex32]),
) -> impl FnMut(usize, &[Complex32]) {
    move |index, samples| {
        sharp[index].process(bytemuck::cast_slice(samples), |_, it| deliver(index, it))
    }
}

impl OverlapSave {
    fn new(channel_rate_hz: f64, decimation: usize, reach: usize, passbands: &[Passband]) -> Self {
        let (bins, hop) = (REACHES_PER_BLOCK * reach, (REACHES_PER_BLOCK - 2) * reach);
        let filter = |passband| ChannelFilter::new(passband, channel_rate_hz, reach, decimation);
        let mut blocks = Blocks::new(2 * bins * decimation, 2 * hop * decimation);
        blocks.next(&mut &vec![0.0; 2 * reach * decimation][..]);
        Self {
            decimation,
            reach,
            blocks,
            wide: Fft::new(bins * decimation),
            narrow: Fft::new(bins),
            spectrum: vec![Complex32::ZERO; bins * decimation],
            baseband: vec![Complex32::ZERO; bins],
            filters: passbands.iter().map(filter).collect(),
            owed_frames: 0,
        }
    }

    fn process(&mut self, frames: &[f32], deliver: impl FnMut(usize, &[Complex32])) {
        self.owed_frames += frames.len() / 2;
        self.convolve(frames, deliver);
    }

    /// Follows the input with some silence, which calls for no output of its own.
    fn pad(&mut self, deliver: impl FnMut(usize, &[Complex32])) {
        self.convolve(&vec![0.0; 2 * self.reach * self.decimation], deliver);
    }

    fn convolve(&mut self, mut frames: &[f32], mut deliver: impl FnMut(usize, &[Complex32])) {
        while let Some(block) = self.blocks.next(&mut frames) {
            self.spectrum.copy_from_slice(bytemuck::cast_slice(block));
            self.wide.forward(&mut self.spectrum);
            let hop = self.baseband.len() - 2 * self.reach;
            let count = hop.min(self.owed_frames.div_ceil(self.decimation));
            self.owed_frames = self.owed_frames.saturating_sub(hop * self.decimation);
            for (index, filter) in self.filters.iter_mut().enumerate() {
                filter.select(&self.spectrum, &mut self.baseband);
                self.narrow.inverse(&mut self.baseband);
                let samples = &mut self.baseband[self.reach..][..count];
                filter.tune(samples);
                deliver(index, samples);
            }
        }
    }
}

impl ChannelFilter {
    fn new(passband: &Passband, channel_rate_hz: f64, reach: usize, decimation: usize) -> Self {
        let bins = REACHES_PER_BLOCK * reach;
        let (wide_bins, outputs) = (bins * decimation, reach..bins - reach);
        // In cycles for each sample of output.
        let offset = passband.offset_hz / channel_rate_hz;
        let bin = (offset * bins as f64).round();
        let residue = offset - bin / bins as f64;
        let edge = |hz| residue + hz / channel_rate_hz;
        let band = edge(passband.band_hz.start)..edge(passband.band_hz.end);
        let gains = band_pass(band, reach, bins).into_iter();
        Self {
            bin: bin.rem_euclid(wide_bins as f64) as usize,
            gains: gains.map(|gain| gain / wide_bins as f32).collect(),
            phase_cycles: -offset * reach as f64,
            cycles_per_block: offset * outputs.len() as f64,
            fine_tuning: outputs.map(|n| turn_back(residue * n as f64)).collect(),
        }
    }

    /// Both spectra have their negative frequencies in their second halves.
    fn select(&self, spectrum: &[Complex32], bins: &mut [Complex32]) {
        let (positive, negative) = bins.split_at_mut(bins.len() / 2);
        let lowest = (self.bin + spectrum.len() - negative.len()) % spectrum.len();
        for (half, first) in [(positive, self.bin), (negative, lowest)] {
            let (head, wrapped) = half.split_at_mut(half.len().min(spectrum.len() - first));
            head.copy_from_slice(&spectrum[first..][..head.len()]);
            wrapped.copy_from_slice(&spectrum[..wrapped.len()]);
        }
        for (bin, gain) in bins.iter_mut().zip(&self.gains) {
            *bin *= gain;
        }
    }

    fn tune(&mut self, samples: &mut [Complex32]) {
        let start = turn_back(self.phase_cycles);
        for (sample, turn) in samples.iter_mut().zip(&self.fine_tuning) {
            *sample *= start * turn;
        }
        self.phase_cycles = (self.phase_cycles + self.cycles_per_block).fract();
    }
}

fn turn_back(cycles: f64) -> Complex32 {
    Complex32::cis((-TAU * cycles.fract()) as f32)
}

/// Of the factors that transform quickly, the one that leaves the nearest to a whole rate. That is
/// exact for every usual rate, and otherwise within 20 parts in a million.
fn decimation(rate_hz: u32) -> usize {
    let has_small_primes = |&factor: &u32| {
        let divide_out = |mut rest: u32, prime: u32| {
            while rest.is_multiple_of(prime) {
                rest /= prime;
            }
            rest
        };
        [2, 3, 5, 7].into_iter().fold(factor, divide_out) == 1
    };
    let most = rate_hz / LEAST_CHANNEL_RATE_HZ;
    let factors = (most / 2 + 1..=most).rev().filter(has_small_primes);
    let best = factors.min_by_key(|factor| (rate_hz % factor).min(factor - rate_hz % factor));
    best.unwrap_or(1) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What a channel 3 kHz wide makes of a fifth of a second of one carrier.
    fn received(rate_hz: u32, offset_hz: f64, carrier_hz: f64, piece: usize) -> Vec<Complex32> {
        let cycles = |n: u32| carrier_hz * f64::from(n) / f64::from(rate_hz);
        let carrier = Vec::from_iter((0..rate_hz / 5).map(|n| turn_back(-cycles(n))));
        let band_hz = 200.0..3200.0;
        let mut channelizer = Channelizer::new(rate_hz, &[Passband { offset_hz, band_hz }]);
        let mut output = Vec::new();
        for frames in carrier.chunks(piece) {
            channelizer.process(bytemuck::cast_slice(frames), |_, it| output.extend(it));
        }
        channelizer.finish(|_, it| output.extend(it));
        assert_eq!(output.len(), carrier.len().div_ceil(decimation(rate_hz)));
        output
    }

    /// Without the ends, where the carrier is switched.
    fn steady(samples: &[Complex32]) -> impl Iterator<Item = (usize, &Complex32)> {
        let margin = samples.len() / 20;
        samples[..samples.len() - margin]
            .iter()
            .enumerate()
            .skip(margin)
    }

    #[test]
    fn a_carrier_comes_out_with_the_amplitude_and_phase_of_an_ideal_mixer() {
        for (rate_hz, offset_hz, piece) in [
            (11_999, -1234.5, 1),
            (44_100, 0.0, 999),
            (48_000, 5000.0, 999),
            (250_000, -124_000.3, 50_000),
            (1_785_714, 700_001.0, 4096),
            (10_000_000, -4_321_987.0, 70_001),
        ] {
            let seconds_each = decimation(rate_hz) as f64 / f64::from(rate_hz);
            for (n, sample) in steady(&received(rate_hz, offset_hz, offset_hz + 1300.0, piece)) {
                let ideal = turn_back(-1300.0 * n as f64 * seconds_each);
                assert!((sample - ideal).norm() < 1e-4, "{rate_hz} Hz, sample {n}");
            }
        }
    }

    #[test]
    fn the_other_sideband_the_neighbours_and_the_aliases_are_100_db_down() {
        for away_hz in [
            -300.0, -1300.0, 3700.0, 5500.0, 12_500.0, 26_300.0, -73_700.0,
        ] {
            let output = received(250_000, 10_000.0, 10_000.0 + away_hz, 4096);
            let peak = steady(&output).fold(0.0, |peak, (_, it)| it.norm().max(peak));
            assert!(peak < 1e-5, "{away_hz} Hz: {peak}");
        }
    }

    #[test]
    fn the_channels_rate_is_whole_or_nearly() {
        for rate_hz in [48_000, 192_000, 912_000, 2_048_000, 2_400_000, 10_000_000] {
            assert_eq!(rate_hz as usize % decimation(rate_hz), 0);
        }
        for rate_hz in IQ_RATES_HZ.step_by(9973) {
            let exact_hz = f64::from(rate_hz) / decimation(rate_hz) as f64;
            assert!(
                (exact_hz.round() / exact_hz - 1.0).abs() < 21e-6,
                "{rate_hz}"
            );
        }
    }
}
