//! The result of measuring a signal.

use super::auto_alarm::AutoAlarm;
use super::detection::Detection;
use super::estimate::Estimate;
use super::excerpt::{Excerpt, Interval};
use super::limit::Verdict;
use super::measurement::Measurement;
use super::parameter::Parameter;
use super::signal::MeasuredSignal;
use super::waveform::Waveform;
use super::{allowances, diagnosis, readings};
use crate::detect::AlarmKind;
use crate::spec;
use crate::text::rounded;

/// The sound kept on each side of a signal, for its picture.
const CONTEXT_SECONDS: f64 = 1.5;
/// How far the detector is out in the pitch of a faint or rough tone.
const DETECTOR_DEVIATION_HZ: f64 = 3.0;

/// How a signal stands against the rules. Times count from the start of the recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// What kind of signal it is.
    pub waveform: Waveform,
    /// Where it was found, counting from 1.
    pub channel: usize,
    /// When it started.
    pub start_seconds: f64,
    /// When it ended.
    pub end_seconds: f64,
    /// Tone power over the noise in 3 kHz.
    pub snr_db: f64,
    /// The worst of the measurements' verdicts; none, if the signal is not an alarm.
    pub verdict: Option<Verdict>,
    /// One for each parameter.
    pub measurements: Vec<Measurement>,
    /// Whether dashes would have rung an auto alarm.
    pub auto_alarm: Option<AutoAlarm>,
    /// Likely causes and advice, in words that may change.
    pub notes: Vec<String>,
    /// The sound around it, and the time at which that starts.
    #[cfg_attr(not(feature = "plot"), allow(dead_code))]
    pub(crate) sound: (Vec<f32>, f64),
}

impl Verification {
    pub(super) fn new(signal: &MeasuredSignal, audio: Excerpt, pre_1983: bool) -> Self {
        let mut notes = Vec::from_iter(diagnosis::of(signal));
        let mut measurements = readings::measure(signal, pre_1983, &mut notes);
        allowances::for_cuts(signal, &mut measurements, &mut notes);
        let is_spoiled = allowances::for_reception(signal, &mut measurements, &mut notes);
        let is_in_part = signal.elements.len() <= spec::DASHES_TO_RING && signal.may_go_on();
        let auto_alarm = (signal.waveform.alarm() == Some(AlarmKind::Radiotelegraph))
            .then(|| AutoAlarm::on(&signal.elements, is_spoiled || is_in_part));
        let snr_db = signal.reception.snr_db;
        Self {
            verdict: measurements.iter().filter_map(|it| it.verdict).max(),
            measurements,
            auto_alarm,
            notes,
            ..Self::outline(signal.waveform, signal.span(), snr_db, audio)
        }
    }

    /// The detector's own figures, for a signal whose elements cannot be told apart.
    pub(super) fn unmeasured(found: &Detection, audio: Excerpt) -> Self {
        let span = found.span.start..found.span.end.min(audio.span().end);
        let parameters = match found.waveform {
            Waveform::TwoTone => &[Parameter::UpperTone, Parameter::LowerTone][..],
            _ => &[Parameter::Pitch],
        };
        let tone = |(&parameter, &hz)| {
            let estimate = Estimate::new(hz, DETECTOR_DEVIATION_HZ);
            Measurement::new(parameter, None, vec![(span.start, estimate)])
        };
        let note = "it is too weak or too rough to be timed, so these are the detector's figures: record it nearer to the source";
        let suspicion =
            (found.reason.iter()).map(|it| format!("the detector only suspects it: {it}"));
        let tones = parameters.iter().zip(&found.tones_hz);
        Self {
            measurements: tones.filter_map(tone).collect(),
            notes: suspicion.chain([note.into()]).collect(),
            ..Self::outline(found.waveform, span.clone(), found.snr_db, audio)
        }
    }

    /// What is known before anything is judged.
    fn outline(waveform: Waveform, span: Interval, snr_db: f64, audio: Excerpt) -> Self {
        let sound = audio.part(span.start - CONTEXT_SECONDS..span.end + CONTEXT_SECONDS);
        Self {
            waveform,
            channel: audio.channel,
            start_seconds: rounded(span.start.max(0.0), 3),
            end_seconds: rounded(span.end, 3),
            snr_db: rounded(snr_db, 1),
            verdict: waveform.alarm().map(|_| Verdict::Uncertain),
            measurements: Vec::new(),
            auto_alarm: (waveform == Waveform::Dashes).then_some(AutoAlarm::Maybe),
            notes: Vec::new(),
            sound: (sound.samples.to_vec(), sound.start_seconds),
        }
    }

    /// What was measured, in words that may change.
    pub fn description(&self) -> String {
        let signal = match self.waveform.alarm() {
            Some(kind) => format!("{kind} alarm"),
            None => self.waveform.name().replace('-', " "),
        };
        let (start, end, channel) = (self.start_seconds, self.end_seconds, self.channel);
        let snr_db = rounded(self.snr_db, 0);
        format!(
            "{signal} from {start:.2} s to {end:.2} s, channel {channel}, SNR {snr_db} dB in 3 kHz"
        )
    }

    /// The verdict, likewise.
    pub fn conclusion(&self) -> &'static str {
        match self.verdict {
            Some(Verdict::Pass) => "Conforms",
            Some(Verdict::Uncertain) => "Cannot be shown to conform",
            Some(Verdict::Fail) => "Does not conform",
            None => "No alarm found",
        }
    }
}
