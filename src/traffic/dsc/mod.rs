//! Digital selective calling (ITU-R M.493), on MF/HF and on VHF.
//!
//! [`Call::from_message`] composes a call, and [`Call::sequence`] makes its signal. A
//! [`MessageReader`](super::MessageReader) gives each call that it reads as a [`ReceivedCall`].
//! `examples/dsc.rs` does all three.

mod band;
mod call;
mod code;
mod compose;
mod decode;
mod evidence;
mod field;
mod layout;
mod nmea;
mod phasing;
mod search;
mod symbol;

pub use band::Band;
pub use call::Call;
pub use code::{CallFormat, Category, Remark, Telecommand};
pub use field::{Frequency, SeaArea};
pub(super) use search::CallSearch;
pub use search::ReceivedCall;
