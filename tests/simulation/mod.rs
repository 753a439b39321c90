//! Alarms, look-alikes and the faults that befall both, made without the product's own generator.
//! The detector's tests, its table of rates and the trainer of its judge share them.

#![allow(dead_code, reason = "each of the three uses a different part")]

pub mod alarms;
pub mod audio;
pub mod chance;
pub mod faults;
pub mod held_out;
pub mod look_alikes;
pub mod speech_codec;
pub mod table;
pub mod traffic;
pub mod transmitter;
pub mod trial;
