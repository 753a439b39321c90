//! Drives the real binary through cpal on a virtual sound card, and keys a real rigctld.

#![cfg(all(feature = "cli", target_os = "linux"))]

#[path = "../common/mod.rs"]
mod common;

mod process;
mod rig;
mod virtual_card;

mod keying;
mod listen;
mod play;
mod serial;
mod ways_out;
