//! `autoalarm verify`, on signals that the project's generator did not make, and on its own.

#![cfg(feature = "cli")]

mod bench;
mod command;
#[path = "../common/mod.rs"]
mod common;
mod contacts;
mod limits;
mod live;
mod outside;
mod recordings;
mod trials;
