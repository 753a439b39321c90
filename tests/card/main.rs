//! Drives the real binary through cpal and ALSA, and keys a stand-in rig and a real rigctld.

#![cfg(all(feature = "cli", target_os = "linux"))]

#[path = "../common/mod.rs"]
mod common;

mod address;
mod pipe_card;
mod process;
mod rigctld;
mod stand_in_rig;
mod virtual_card;

mod bench_tests;
mod gaps;
mod keying;
mod listen;
mod play;
mod readback;
mod restorer;
mod serial;
mod sources;
mod speaker;
mod ways_out;
