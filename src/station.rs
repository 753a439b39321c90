//! The names that release 0.1 gave to parts of [`receive`](crate::receive).

/// Examines every channel of one source.
pub mod monitor {
    pub use crate::receive::{
        Event, Monitor, MonitorError as Error, MonitorOptions as Options,
        ReceivedMessage as Message, Report,
    };
    pub use crate::traffic::Mode;
}

/// Keeps watch on a sound card.
#[cfg(feature = "card")]
pub mod watch {
    pub use crate::receive::{Watch, WatchError as Error, WatchOptions as Options};
}
