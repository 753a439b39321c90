//! What the report and the live page are both told.

use serde_json::{Value, json};

use crate::receive::options::MonitorOptions;
use crate::receive::scan::EXCERPT_FOLDER;
use crate::traffic::Mode;

pub(super) fn setup(options: &MonitorOptions) -> Value {
    let unread = Mode::ALL.iter().filter(|mode| !options.read.contains(mode));
    json!({
        "excerpt_folder": EXCERPT_FOLDER,
        "unread_modes": Vec::from_iter(unread.map(|mode| mode.name())),
    })
}
