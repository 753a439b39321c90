//! Generate and detect the maritime alarm signals of 47 CFR 80.317: the 2200/1300 Hz
//! radiotelephone alarm and the twelve-dash radiotelegraph alarm.
//!
//! **These are real distress signals, and sending one without cause is unlawful.** This is not
//! certified safety equipment.
//!
//! ```
//! use autoalarm::channel::Channel;
//! use autoalarm::detect::{AlarmKind, Detector, Event};
//!
//! // An alarm under noise with a hundred times its power.
//! let alarm = autoalarm::synth::radiotelephone(30.0)?.samples(8000);
//! let heard: Vec<f32> = Channel::new(1).noise(-20.0).apply(alarm, 8000, 1.0).collect();
//!
//! let events = Detector::new(8000)?.process(&heard);
//! assert!(matches!(&events[0], Event::Begin(alarm) if alarm.kind == AlarmKind::Radiotelephone));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`synth`], [`channel`], [`detect`], [`verify`], [`traffic`] and [`quantity`] do no I/O, and need
//! no feature. Features add the rest:
//!
//! | Feature | What it adds |
//! |---|---|
//! | `files` | `audio` reads and writes recordings, `receive` scans them, `transmit` composes what to send, and `exercise` invents incidents |
//! | `card` | Sound cards, and a watch on live audio |
//! | `ptt` | Playing, with a transmitter keyed |
//! | `plot` | Pictures |
//! | `io` | Those four |
//! | `web` | The web page, on disk or live. It turns on `card` and `plot` |
//! | `cli`, the default | The command, and all that it uses |
//!
//! What is documented here keeps working in later releases, and names no other crate's types. Options
//! and facts may gain fields, so start from `default` or `new` and set the ones that you need.

#![warn(missing_debug_implementations, unnameable_types)]

#[cfg(feature = "files")]
pub mod audio;
pub mod channel;
pub mod detect;
mod dsp;
#[cfg(feature = "files")]
pub mod exercise;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod internal;
pub mod quantity;
#[cfg(feature = "files")]
pub mod receive;
#[cfg(feature = "plot")]
pub mod render;
mod spec;
#[cfg(feature = "files")]
pub mod station;
pub mod synth;
#[cfg_attr(not(feature = "plot"), allow(dead_code))]
mod text;
pub mod traffic;
#[cfg(feature = "files")]
pub mod transmit;
#[cfg_attr(not(feature = "cli"), allow(dead_code, unnameable_types))]
mod trouble;
mod typography;
pub mod verify;
