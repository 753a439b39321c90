//! Where audio comes from and goes to: files, pipes and sound cards. It knows nothing of alarms.

#[cfg(feature = "card")]
#[doc(hidden)]
pub mod card;
pub mod file;
mod format;
pub mod wav;

pub(crate) use format::CHANNEL_COUNTS;
pub use format::{ChannelNumber, NoSuchChannel};
