//! Where audio comes from and goes to: files, pipes and sound cards. It knows nothing of alarms.

#[cfg(feature = "card")]
pub mod card;
#[cfg(feature = "card")]
mod card_clock;
#[cfg(feature = "card")]
mod card_source;
pub mod file;
mod format;
mod source;
pub mod wav;

#[cfg(feature = "card")]
pub(crate) use card_source::CardSource;
pub(crate) use format::{CHANNEL_COUNTS, Format};
pub use format::{ChannelNumber, NoSuchChannel};
pub(crate) use source::{Delivery, Source};
