//! Measures a candidate in the same way, whatever its kind and whichever search found it.
//!
//! Nothing here decides. Each measurement is a number of about unit size for the judge to weigh, so
//! a change to any of them needs the judge to be fitted again (`docs/training.md`).

mod band;
mod lines;
mod scale;
mod timing;
mod tone;

use arrayvec::ArrayVec;

use super::baseband::Baseband;
use super::candidate::{Candidate, Evidence, Search};
use super::recent::RecentAudio;
use super::span::Span;
use super::tracker::Observation;
use super::wide_spectrogram::WideSpectrogram;
use crate::dsp::statistics::mean;
use crate::spec::TONE_SECONDS;
use band::BandFold;
use lines::LineFold;
use scale::Measurements;
use tone::ToneTrace;

pub(super) use scale::MOST_VALUES;

/// Below this SNR (-12 dB), the wide filters cannot measure a tone's strength.
const LEAST_WIDE_SNR: f32 = 0.06;

pub(super) struct Measured {
    pub measurements: Measurements,
    pub observation: Observation,
    pub evidence: Evidence,
}

/// Its buffers are allocated once.
pub(super) struct Measurer {
    basebands: [Baseband; 2],
    trace: ToneTrace,
}

impl Measurer {
    pub fn new() -> Self {
        Self {
            basebands: [Baseband::new(), Baseband::new()],
            trace: ToneTrace::new(),
        }
    }

    /// It also corrects the pitches that the wide search gives, which are good to a few hertz.
    pub fn measure(
        &mut self,
        audio: &RecentAudio,
        wide: &WideSpectrogram,
        candidate: &mut Candidate,
    ) -> Measured {
        let window = candidate.span().trimmed(-1.0);
        let window = Span::new(window.start, window.end.min(audio.now()));
        for (tone, baseband) in candidate.tones.iter_mut().zip(&mut self.basebands) {
            baseband.measure(audio, tone.pitch, window);
            if candidate.search == Search::Wide {
                let pieces = tone.marks().flat_map(|mark| mark.pieces(TONE_SECONDS));
                tone.pitch = tone.pitch.shifted(baseband.offset_hz(pieces, 4));
                baseband.retune(tone.pitch);
            }
        }
        let evidence = candidate.evidence(&self.basebands);
        let band = BandFold::new(wide, candidate);
        let lines = LineFold::new(&audio.spectrogram, candidate);

        let mut measurements = Measurements::default();
        measurements.add(
            "evidence",
            [evidence.nats, evidence.weakest_nats].map(|it| scale::octaves(it / 32.0)),
        );
        timing::measure(audio, candidate, &mut measurements);
        band.measure_others(&audio.history, &mut measurements);
        lines.measure_others(&mut measurements);
        let mut snrs: ArrayVec<[f32; 2], 2> = ArrayVec::new();
        for (number, (tone, baseband)) in candidate.tones.iter().zip(&self.basebands).enumerate() {
            measurements.tone = Some(number);
            self.trace.measure(tone, baseband, &mut measurements);
            band.measure_tone(number, &mut measurements);
            lines.measure_tone(number, &mut measurements);
            snrs.push([tone::steady_snr(tone, baseband), band.snr(number)]);
        }

        // A narrow filter loses part of a tone that wavers, and a wide one takes the skirts of a very
        // loud tone for noise. Both errors lower the SNR, so the higher figure is the truer one.
        let [steady_snr, wide_snr] = [0, 1].map(|filter| mean(snrs.iter().map(|it| it[filter])));
        let is_wide_truer = wide_snr > LEAST_WIDE_SNR.max(1.2 * steady_snr);
        let snr = if is_wide_truer { wide_snr } else { steady_snr };
        Measured {
            measurements,
            evidence,
            observation: Observation {
                span: candidate.span(),
                snr,
                steady_share: steady_snr / snr,
                tones_hz: candidate.tones_hz(),
                period_seconds: candidate.period_seconds(),
            },
        }
    }
}
