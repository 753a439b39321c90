//! What release 0.1.0 promised. These tests only grow: a change that needs one of them altered
//! would break somebody's program or script.

#![cfg(feature = "io")]

#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
mod common;

#[cfg(feature = "cli")]
mod command;
mod library;
