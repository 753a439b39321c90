//! `autoalarm verify`, on signals that the project's generator did not make, and on its own.

#![cfg(feature = "cli")]

mod bench;
mod command;
#[path = "../common/mod.rs"]
mod common;
mod limits;
mod outside;
mod recordings;
