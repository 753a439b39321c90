//! Why there is no page.

use std::io::{self, ErrorKind};
use std::path::PathBuf;

/// A page cannot be written or served. The text names the cause and a next step.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct PageError(#[from] PageErrorKind);

#[derive(Debug, thiserror::Error)]
pub(super) enum PageErrorKind {
    #[error("cannot save {}: {cause}\nhint: name a folder that you may write to, with free space", path.display())]
    Save { path: PathBuf, cause: io::Error },
    #[error("{} is not a report, and would be overwritten\nhint: name another folder", .0.display())]
    OtherPage(PathBuf),
    #[error(
        "this is not an address to serve at\nhint: give a port such as 8080, or a host and a port such as 0.0.0.0:8080"
    )]
    Address,
    #[error(
        "cannot serve the page at {address}: {cause}\nhint: {}",
        serving_hint(cause)
    )]
    Serve { address: String, cause: io::Error },
}

fn serving_hint(cause: &io::Error) -> &'static str {
    match cause.kind() {
        ErrorKind::AddrInUse => "another program has that port, so choose another",
        ErrorKind::PermissionDenied => "choose a port above 1023",
        _ => "name one of this machine's addresses, or only a port",
    }
}
