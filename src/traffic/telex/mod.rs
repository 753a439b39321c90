//! Direct-printing telegraphy in its broadcast mode: SITOR-B (ITU-R M.476 and M.625), as NAVTEX uses.

mod alphabet;
mod compose;
mod framing;
mod printer;
mod search;
mod station;
mod sync;
mod transcript;

pub use compose::{bits, sequence};
pub(super) use search::TelexSearch;
pub use transcript::ReceivedTelex;
