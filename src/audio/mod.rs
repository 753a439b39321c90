//! Files, pipes and the sound card.

#[doc(hidden)]
pub mod card;
pub mod file;
#[doc(hidden)]
pub mod writer;
