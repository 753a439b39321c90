//! `autoalarm detect`, run as a person runs it.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod batches;
mod channels;
mod clips;
mod damage;
mod edges;
mod explain;
mod formats;
mod hand_off;
mod joins;
mod messages;
mod misfits;
mod pipes;
mod recording;
#[cfg(unix)]
mod scale;
mod split_files;
#[cfg(target_os = "linux")]
mod stalls;
mod stopping;
mod time_of_day;
