//! `autoalarm detect`, run as a person runs it.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod batches;
mod channels;
mod clips;
mod damage;
mod edges;
mod formats;
mod hand_off;
mod joins;
mod messages;
mod pipes;
mod recording;
#[cfg(unix)]
mod scale;
#[cfg(target_os = "linux")]
mod stalls;
mod stopping;
