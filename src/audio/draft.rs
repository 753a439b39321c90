//! Writes a file that is whole or absent.

use std::fs::{self, File};
use std::io;
use std::path::Path;

/// Has `write` fill a draft, which takes the name only once that has succeeded.
pub(crate) fn replace(
    path: &Path,
    write: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    // Follow a link, so that it is not replaced by a plain file.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut draft = tempfile::Builder::new()
        .prefix(".autoalarm-")
        .make_in(path.parent().unwrap_or(&path), |name| {
            File::create_new(name)
        })?;
    let file = draft.as_file_mut();
    if let Ok(old) = fs::metadata(&path) {
        // A rename would overwrite even a file that the user may not write to.
        File::options().append(true).open(&path)?;
        file.set_permissions(old.permissions())?;
    }
    write(file)?;
    file.sync_all()?;
    draft.persist(path)?;
    Ok(())
}
