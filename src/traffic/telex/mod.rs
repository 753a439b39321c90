//! Direct-printing telegraphy in its broadcast mode: SITOR-B (ITU-R M.476 and M.625), as NAVTEX uses.

mod alphabet;
mod compose;
mod follower;
mod framing;
mod printer;
mod search;
mod sighting;
mod transcript;

pub use compose::{Unsendable, bits, sequence};
pub use search::Heard;
pub(super) use search::Search;
