//! Keys a transmitter through rigctld or a serial line.
//!
//! Two processes watch each other. The guardian alone touches the transmitter, and releases it when
//! the program dies, falls silent or overruns its time. The program gives the orders, and releases
//! the transmitter itself when the guardian dies or falls silent.

mod client;
mod error;
mod guardian;
mod line;
mod protocol;
mod rigctld;
mod rigctld_link;
mod serial;
mod switch;
mod tuning;

pub(super) use client::{GUARDIAN_PATIENCE, GuardianClient};
pub use error::PttError;
pub use guardian::run_guardian;
pub use line::{Ptt, PttLine, RigInput, SerialPin};
pub(super) use protocol::{Answer, Order};
pub(super) use tuning::OccupiedBand;
