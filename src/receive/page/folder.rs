//! Writes the report of a scan.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::error::PageError;
use super::event_log::EventLog;
use super::setup::setup;
use crate::receive::options::MonitorOptions;
use crate::receive::queue::lock;
use crate::receive::scan::{EXCERPT_FOLDER, ScanUpdate};
use crate::receive::sinks::page_tap::{ExcerptFiles, PageFeed, PageOutlet};
use crate::render::page;
use crate::trouble::Trouble;

/// A folder with an `index.html` that shows what a scan found, and opens from disk.
///
/// ```no_run
/// use autoalarm::receive::{MonitorError, ReportFolder, Scan};
///
/// let mut scan = Scan::new(&["recordings".into()]);
/// let mut report = ReportFolder::create("report", &mut scan.monitor)?;
/// scan.run(|_| {}, |update| {
///     report.add(&update);
///     Ok::<(), MonitorError>(())
/// })?;
/// report.save(true)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ReportFolder {
    index: PathBuf,
    setup: Value,
    log: EventLog,
    excerpts: Arc<DiskExcerpts>,
    not_begun: usize,
    passed_over: usize,
    clips: usize,
    notes: BTreeSet<String>,
}

impl ReportFolder {
    /// Makes the folder, and has monitors with these `options` save their sounds and pictures in it.
    ///
    /// An earlier report is replaced at once by one that says it is unfinished, so that it cannot
    /// pass for this scan's. Any other `index.html` is refused.
    pub fn create(path: impl AsRef<Path>, options: &mut MonitorOptions) -> Result<Self, PageError> {
        let index = path.as_ref().join("index.html");
        if !is_absent_or_ours(&index).map_err(cannot_save(&index))? {
            let cause = format!(
                "{} is not a report, and would be overwritten",
                index.display()
            );
            return Err(PageError(Trouble::new(cause, "name another folder")));
        }
        let folder = path.as_ref().join(EXCERPT_FOLDER);
        fs::create_dir_all(&folder).map_err(cannot_save(&folder))?;
        let report = Self {
            index,
            setup: setup(options),
            log: EventLog::default(),
            excerpts: Arc::new(DiskExcerpts {
                folder,
                ..DiskExcerpts::default()
            }),
            not_begun: 0,
            passed_over: 0,
            clips: 0,
            notes: BTreeSet::new(),
        };
        report.save(false)?;
        let outlet = PageOutlet(report.excerpts.clone());
        options.outlets.push(Arc::new(outlet));
        Ok(report)
    }

    /// Takes the scan's next update, in the order that [`Scan::run`](crate::receive::Scan::run)
    /// gives them.
    pub fn add(&mut self, update: &ScanUpdate) {
        match update {
            ScanUpdate::Report(report) => self.log.add(*report.clone()),
            ScanUpdate::NotBegun { .. } => self.not_begun += 1,
            ScanUpdate::PassedOver { .. } => self.passed_over += 1,
            ScanUpdate::Clip { .. } => self.clips += 1,
            ScanUpdate::Note(note) => _ = self.notes.insert(note.clone()),
            _ => {}
        }
    }

    /// Writes the page as things stand. Unless the scan `is_finished`, the page says that it is not.
    ///
    /// A sound or a picture that could not be saved is an error too, but the page is then written.
    pub fn save(&self, is_finished: bool) -> Result<(), PageError> {
        let mut data = self.setup.clone();
        data["excerpts"] = json!(*lock(&self.excerpts.saved));
        data["entries"] = self.log.since(0).into();
        data["is_finished"] = json!(is_finished);
        data["not_begun"] = json!(self.not_begun);
        data["passed_over"] = json!(self.passed_over);
        data["clips"] = json!(self.clips);
        data["notes"] = json!(self.notes);
        replace(&self.index, page::report(data).as_bytes())?;
        lock(&self.excerpts.failure).take().map_or(Ok(()), Err)
    }

    /// The file to open in a browser.
    pub fn index(&self) -> &Path {
        &self.index
    }
}

#[derive(Debug, Default)]
struct DiskExcerpts {
    folder: PathBuf,
    saved: Mutex<BTreeSet<String>>,
    /// The first.
    failure: Mutex<Option<PageError>>,
}

impl PageFeed for DiskExcerpts {
    fn keep(&self, files: ExcerptFiles) {
        let path = |extension| self.folder.join(&files.name).with_extension(extension);
        match replace(&path("wav"), &files.wav).and_then(|()| replace(&path("png"), &files.png)) {
            Ok(()) => _ = lock(&self.saved).insert(files.name),
            Err(error) => _ = lock(&self.failure).get_or_insert(error),
        }
    }
}

fn is_absent_or_ours(index: &Path) -> io::Result<bool> {
    let mut head = Vec::new();
    match File::open(index) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(true),
        file => file?.take(1000).read_to_end(&mut head)?,
    };
    Ok(String::from_utf8_lossy(&head).contains(page::SIGNATURE))
}

/// The file takes its name only once it is whole.
fn replace(path: &Path, bytes: &[u8]) -> Result<(), PageError> {
    let write = || {
        let mut draft = tempfile::Builder::new()
            .prefix(".autoalarm-")
            .make_in(path.parent().unwrap_or(path), |name| File::create_new(name))?;
        draft.write_all(bytes)?;
        draft.persist(path)?;
        Ok(())
    };
    write().map_err(cannot_save(path))
}

fn cannot_save(path: &Path) -> impl FnOnce(io::Error) -> PageError {
    let hint = "name a folder that you may write to, with free space";
    let path = path.display();
    move |cause| PageError(Trouble::new(format!("cannot save {path}: {cause}"), hint))
}
