//! The Morse reader and keyer, against a second keyer and against other people's programs.

#![cfg(feature = "cli")]

mod accuracy;
#[path = "../common/mod.rs"]
mod common;
mod keying;
mod others;
mod reading;
