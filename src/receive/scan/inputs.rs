//! Turns the paths that a person gave into a list of inputs.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::audio::file::{describes_another_file, is_clip, is_named_as_audio};
use crate::text::STDIN;

/// Where a report keeps its sounds, which must not be taken for more recordings.
pub(in crate::receive) const EXCERPT_FOLDER: &str = "autoalarm-excerpts";

/// One file or pipe to scan.
#[derive(Debug)]
pub(super) struct ScanInput {
    pub(super) path: PathBuf,
    /// Its size. A pipe has none.
    pub(super) bytes: Option<u64>,
    /// Whether it was only found in a folder, and so may well not be audio.
    pub(super) is_from_folder: bool,
    pub(super) is_skipped_clip: bool,
    /// Why it could not be listed, if it is a folder.
    pub(super) listing_error: Option<io::Error>,
}

impl ScanInput {
    pub(super) fn is_pipe(&self) -> bool {
        self.bytes.is_none()
    }

    pub(super) fn source(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }

    pub(super) fn is_meant_as_audio(&self) -> bool {
        !self.is_skipped_clip && (!self.is_from_folder || is_named_as_audio(&self.path))
    }

    fn new(path: PathBuf, bytes: Option<u64>, is_from_folder: bool) -> Self {
        Self {
            path,
            bytes,
            is_from_folder,
            is_skipped_clip: false,
            listing_error: None,
        }
    }
}

/// The paths in their order, with each folder replaced by the files under it, sorted by name.
pub(super) fn list(paths: &[PathBuf]) -> Vec<ScanInput> {
    let mut inputs = Vec::new();
    for path in paths {
        match fs::metadata(path).ok().filter(|_| path != Path::new(STDIN)) {
            Some(metadata) if metadata.is_dir() => {
                let first = inputs.len();
                walk(path, &mut HashSet::new(), &mut inputs);
                skip_clips(&mut inputs[first..]);
            }
            metadata => {
                let file = metadata.filter(fs::Metadata::is_file);
                inputs.push(ScanInput::new(path.clone(), file.map(|it| it.len()), false));
            }
        }
    }
    inputs
}

/// Clips repeat the recordings beside them. Whoever names a folder of clips alone means them.
fn skip_clips(inputs: &mut [ScanInput]) {
    for input in &mut *inputs {
        input.is_skipped_clip = is_clip(&input.path);
    }
    if !inputs.iter().any(ScanInput::is_meant_as_audio) {
        inputs.iter_mut().for_each(|it| it.is_skipped_clip = false);
    }
}

/// Follows links, but enters no folder twice.
fn walk(folder: &Path, entered: &mut HashSet<PathBuf>, inputs: &mut Vec<ScanInput>) {
    let paths = match entries(folder, entered) {
        Ok(paths) => paths,
        Err(error) => {
            return inputs.push(ScanInput {
                listing_error: Some(error),
                ..ScanInput::new(folder.to_owned(), Some(0), true)
            });
        }
    };
    for path in paths {
        match fs::metadata(&path) {
            Ok(_) if path.ends_with(EXCERPT_FOLDER) => {}
            Ok(metadata) if metadata.is_dir() => walk(&path, entered, inputs),
            Ok(_) if describes_another_file(&path) => {}
            Ok(metadata) if metadata.is_file() => {
                inputs.push(ScanInput::new(path, Some(metadata.len()), true));
            }
            // A link to a lost recording is a failure, which opening it will name.
            Err(_) if is_named_as_audio(&path) || !path.is_symlink() => {
                inputs.push(ScanInput::new(path, Some(0), true));
            }
            // A pipe or a device might never end.
            _ => {}
        }
    }
}

fn entries(folder: &Path, entered: &mut HashSet<PathBuf>) -> io::Result<Vec<PathBuf>> {
    if !entered.insert(folder.canonicalize()?) {
        return Ok(Vec::new());
    }
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
