//! IQ: a band of radio, in place of a receiver's audio.

#![cfg(feature = "cli")]

mod channels;
#[path = "../common/mod.rs"]
mod common;
mod formats;
mod radio;
mod sensitivity;
