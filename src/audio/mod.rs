//! Where audio comes from and goes to: files, pipes, sound cards and the network. It knows nothing of alarms.

#[cfg(feature = "card")]
pub mod card;
mod command_line;
mod draft;
pub mod file;
mod format;
#[cfg(feature = "card")]
mod live;
mod source;
pub mod wav;

pub use command_line::CommandLine;
pub(crate) use format::{CHANNEL_COUNTS, Format};
pub use format::{ChannelNumber, NoSuchChannel};
#[cfg(feature = "card")]
pub(crate) use live::LiveSource;
#[cfg(feature = "card")]
pub use live::SourceAddress;
pub(crate) use source::{Delivery, GapCause, Source};
