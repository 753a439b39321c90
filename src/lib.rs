//! Generate and detect the maritime alarm signals of 47 CFR 80.317.

#[cfg(feature = "io")]
pub mod audio;
pub mod channel;
pub mod detect;
#[doc(hidden)]
pub mod dsp;
#[cfg(feature = "io")]
#[doc(hidden)]
pub mod ptt;
mod spec;
#[cfg(feature = "io")]
pub mod station;
pub mod synth;
#[doc(hidden)]
pub mod traffic;
#[doc(hidden)]
pub mod verify;
