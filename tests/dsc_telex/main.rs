//! DSC and telex: the formats, reception in bad conditions, an independent modem, and the command.

#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
#[path = "../common/mod.rs"]
mod common;
mod dsc_formats;
mod dsc_reception;
mod figures;
#[cfg(feature = "cli")]
mod outside;
mod radio;
mod telex;
