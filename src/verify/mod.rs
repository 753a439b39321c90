//! Measures a recorded or a live alarm against the rules, and lists the tests for a receiver.
//!
//! ```
//! use autoalarm::synth::TwoTone;
//! use autoalarm::verify::{Parameter, Verdict, Verifier, VerifyOptions};
//!
//! let mut alarm = TwoTone::default();
//! alarm.tones_hz[0] = 2100.0;
//! let samples: Vec<f32> = alarm.sequence().samples(8000).collect();
//!
//! let mut verifier = Verifier::new(8000, 1, &VerifyOptions::default())?;
//! verifier.process(&samples);
//! let verification = verifier.finish().expect("there is a signal");
//!
//! assert_eq!(verification.verdict, Some(Verdict::Fail));
//! let upper = &verification.measurements[0];
//! assert_eq!((upper.parameter, upper.mean), (Parameter::UpperTone, 2100.0));
//! # Ok::<(), autoalarm::detect::RateError>(())
//! ```

// It must measure what the detector rightly ignores, so it has stages of its own:
//
// 1. `tracks` lists every steady tone in a spectrogram.
// 2. `candidates` picks out the tracks that alternate, or that follow each other as dashes.
//    `detection` adds whatever the detector finds without them.
// 3. `envelope` tunes to each of a candidate's pitches, no more narrowly than the noise demands.
// 4. `element` times and measures each tone in an envelope, and `contacts` each bare dash.
// 5. `signal` keeps the elements that belong to the alarm, and `reception` judges the path.
// 6. `readings` makes one `measurement` of each `parameter`, which is judged against its `limit`.
// 7. `allowances` withdraws the failures for which the recording may be to blame.
mod allowances;
mod auto_alarm;
mod candidates;
mod contacts;
mod detection;
mod diagnosis;
mod element;
mod envelope;
mod estimate;
mod excerpt;
mod harmonics;
mod limit;
mod live;
mod measurement;
mod parameter;
mod readings;
mod receiver_test;
mod reception;
mod signal;
mod tracks;
mod verification;
mod verifier;
mod waveform;
mod windows;

pub use auto_alarm::AutoAlarm;
pub use limit::{Limit, Verdict};
pub use live::{LiveReading, LiveVerifier};
pub use measurement::Measurement;
pub use parameter::Parameter;
pub use receiver_test::ReceiverTest;
pub use verification::Verification;
pub use verifier::Verifier;
pub use waveform::Waveform;
pub use windows::VerifyOptions;
#[cfg(feature = "plot")]
pub(crate) use {excerpt::RATE, measurement::ElementReading};
