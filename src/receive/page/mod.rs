//! The web page: written to a folder after a scan, or served during a watch.

mod address;
mod body;
mod error;
mod event_log;
mod folder;
mod http;
mod live;
mod routes;
mod server;
mod setup;

pub use address::PageAddress;
pub use error::PageError;
pub use folder::ReportFolder;
pub use server::PageServer;
