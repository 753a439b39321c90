//! Names and creates the files that a monitor saves, never over an older one.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::tap::SinkContext;
use crate::receive::queue::lock;
use crate::receive::timetable::iso_8601;
use crate::text::STDIN;
use crate::trouble::Trouble;

/// A disk that takes this long over one piece of work has stalled. A sleeping one wakes sooner.
pub(super) const DISK_PATIENCE: Duration = Duration::from_secs(12);
pub(super) const TOO_SLOW: &str = "the disk does not keep up";
/// Leaves room for the rest of a name within 255 bytes.
const LONGEST_STEM_BYTES: usize = 160;

/// How long a monitor that is about to lose something waits for the disk. A recording is read
/// faster than any disk writes, and loses nothing by waiting. Live audio waits for nobody.
pub(super) fn patience(is_live: bool) -> Duration {
    DISK_PATIENCE * u32::from(!is_live)
}

#[derive(Clone)]
pub(super) struct Folder {
    path: PathBuf,
    context: SinkContext,
}

impl Folder {
    pub(super) fn new(path: &Path, context: &SinkContext) -> Self {
        let (path, context) = (path.to_owned(), context.clone());
        Self { path, context }
    }

    pub(super) fn is_live(&self) -> bool {
        self.context.is_live
    }

    /// A name for `signal`, which started at `start_seconds`, it now being `now_seconds`.
    pub(super) fn name(&self, signal: &str, start_seconds: f64, now_seconds: f64) -> String {
        let seconds = start_seconds.round() as u64;
        let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        // A live source names its files by UTC alone.
        let stem = (!self.is_live()).then(|| stem_of(&self.context.source));
        let place = stem.map(|stem| format!("{stem}-{hours}h{minutes:02}m{seconds:02}s-"));
        let utc = self.utc(start_seconds, now_seconds);
        let utc = utc.map(|time| iso_8601(time, 0).replace(['-', ':'], "") + "-");
        place.unwrap_or_default() + &utc.unwrap_or_default() + signal
    }

    /// The time of day of a moment in the audio, it now being `now_seconds`.
    pub(super) fn utc(&self, seconds: f64, now_seconds: f64) -> Option<SystemTime> {
        let live_seconds = self.is_live().then_some(now_seconds);
        self.context.timetable.utc(seconds, live_seconds)
    }

    /// Creates a file, with a number after its name if that is taken, and has `fill` begin it.
    /// A file that cannot be begun is removed.
    pub(super) fn create<T>(
        &self,
        name: &str,
        extension: &str,
        fill: impl FnOnce(File) -> io::Result<T>,
    ) -> io::Result<(PathBuf, T)> {
        let mut path = self.path.join(format!("{name}.{extension}"));
        let mut copy = 1;
        let file = loop {
            match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => copy += 1,
                outcome => break outcome?,
            }
            path = self.path.join(format!("{name}-{copy}.{extension}"));
        };
        // The failure to report is the one that came first.
        let filled = fill(file).inspect_err(|_| drop(fs::remove_file(&path)))?;
        Ok((path, filled))
    }

    /// Has the monitor report a fault in saving `what`.
    pub(super) fn fail(&self, what: &str, cause: impl Display) {
        let cause = format!("cannot save {what} in {}: {cause}", self.path.display());
        let trouble = Trouble::new(cause, "check the folder and its free space");
        lock(&self.context.failures).push(trouble);
    }
}

fn stem_of(source: &str) -> String {
    if source == STDIN {
        return "stdin".into();
    }
    let stem = Path::new(source)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let mut stem = stem.replace(|c: char| !c.is_alphanumeric() && !"-_.+ ".contains(c), "_");
    stem.truncate(stem.floor_char_boundary(LONGEST_STEM_BYTES));
    stem
}
