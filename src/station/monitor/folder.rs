//! Names and creates the files that a monitor saves, never over an older one.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::Error;
use crate::text::STDIN;

/// Leaves room for the rest of a name within 255 bytes.
const LONGEST_STEM_BYTES: usize = 160;

pub(super) struct Folder {
    path: PathBuf,
    /// What starts each name. A live watch has none, and names its files by UTC.
    stem: Option<String>,
}

impl Folder {
    /// Finds out now, and not in the middle of an alarm, whether files can be saved there.
    pub(super) fn open(path: &Path, source: &str, is_live: bool) -> Result<Self, Error> {
        prepare(path)?;
        Ok(Self {
            path: path.to_owned(),
            stem: (!is_live).then(|| stem_of(source)),
        })
    }

    /// Creates a file for `signal`, which started at `start_seconds`, it now being `now_seconds`.
    pub(super) fn create(
        &self,
        signal: &str,
        extension: &str,
        start_seconds: f64,
        now_seconds: f64,
    ) -> io::Result<(PathBuf, File)> {
        let when = match &self.stem {
            Some(stem) => {
                let s = start_seconds.round() as u64;
                format!("{stem}-{}h{:02}m{:02}s", s / 3600, s / 60 % 60, s % 60)
            }
            None => utc_name(now_seconds - start_seconds)?,
        };
        let mut path = self.path.join(format!("{when}-{signal}.{extension}"));
        let mut copy = 1;
        loop {
            match File::create_new(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => copy += 1,
                outcome => return Ok((path, outcome?)),
            }
            path = self
                .path
                .join(format!("{when}-{signal}-{copy}.{extension}"));
        }
    }

    /// The reason for a fault in saving `what`.
    pub(super) fn failure(&self, what: &str, error: &io::Error) -> String {
        let path = self.path.display();
        format!("cannot save {what} in {path}: {error}\nhint: check the folder and its free space")
    }
}

pub(super) fn prepare(path: &Path) -> Result<(), Error> {
    let probe = fs::create_dir_all(path).and_then(|()| tempfile::tempfile_in(path));
    match probe {
        // Space may be freed before it is needed, and a watch without clips is still a watch.
        Err(cause) if cause.kind() != ErrorKind::StorageFull => Err(Error::Folder {
            path: path.to_owned(),
            cause,
        }),
        _ => Ok(()),
    }
}

/// Removes a file that was created and could not be filled.
pub(super) fn discard(path: &Path) {
    // The failure to report is the one that came first.
    let _ = fs::remove_file(path);
}

/// Counts back from the wall clock, as a sound card's own clock drifts by seconds a day.
fn utc_name(seconds_ago: f64) -> io::Result<String> {
    let then = SystemTime::now() - Duration::try_from_secs_f64(seconds_ago).unwrap_or_default();
    let then = jiff::Timestamp::try_from(then).map_err(|e| io::Error::other(e.to_string()))?;
    Ok(then.strftime("%Y%m%dT%H%M%SZ").to_string())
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
