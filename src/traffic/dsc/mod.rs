//! Digital selective calling (ITU-R M.493), on MF/HF and on VHF.
//!
//! [`Call::from_message`] composes a call, and a [`MessageReader`](super::MessageReader) reads them.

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
