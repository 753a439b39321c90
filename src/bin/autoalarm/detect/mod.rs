//! `autoalarm detect`.

mod label_track;
mod tally;

use std::collections::HashSet;
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use autoalarm::audio::file::{StartTime, Zone};
use autoalarm::internal::{STDIN, Trouble};
use autoalarm::receive::{Event, Report, ReportFolder, Scan, ScanUpdate};
use indicatif::{ProgressBar, ProgressStyle};

use crate::output::OutputStyle;
use crate::raw::RawArgs;
use crate::stop::{Stop, die_of};
use crate::terminal::require;
use crate::{output, terminal, values};
use label_track::LabelTrack;
use tally::Tally;

/// Time enough to draw a plot and to wait for `--exec`.
const STOP_PATIENCE: Duration = Duration::from_secs(10);

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 if anything was found, 1 if not, 2 if any input could not be read."
)]
pub struct DetectArgs {
    /// Recordings, folders of them, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    #[command(flatten)]
    shared: output::ReceiveArgs,

    /// Print an Audacity label track for one recording
    #[arg(long, conflicts_with = "json", hide_short_help = true)]
    labels: bool,

    /// Draw a spectrogram of each alarm in this folder
    #[arg(long, value_name = "DIR")]
    plot: Option<PathBuf>,

    /// Write a web page into this folder, with a timeline, pictures and sounds
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,

    /// Read a recorder's split files as one, in the order of their times
    #[arg(long)]
    join: bool,

    /// When the recording starts, such as 2026-03-01T02:14:07Z [default: the time in the file's tags or name]
    #[arg(long, value_name = "TIME")]
    start_time: Option<StartTime>,

    /// The zone of times that state none: UTC, local, +01:00 or Europe/Oslo [default: UTC or local, whichever the recording program is known to use]
    #[arg(
        long,
        value_name = "ZONE",
        allow_hyphen_values = true,
        hide_short_help = true
    )]
    time_zone: Option<Zone>,

    /// How many files to scan at once [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = values::whole_number::<u16>(1..=256), hide_short_help = true)]
    jobs: Option<u16>,

    #[command(flatten)]
    raw: RawArgs,

    /// The files are audio, whatever their names say
    #[arg(long, conflicts_with_all = ["iq", "centre", "dial"], help_heading = crate::raw::IQ, hide_short_help = true)]
    no_iq: bool,
}

impl DetectArgs {
    fn scan(&self, stop: &Stop) -> Result<Scan, Trouble> {
        let mut scan = Scan::new(&self.paths);
        scan.monitor = self.shared.monitor_options();
        scan.monitor.plot = self.plot.clone();
        scan.raw = self.raw.stated(&self.paths)?;
        scan.monitor.iq = self.raw.iq();
        scan.recognizes_iq = !self.no_iq;
        (scan.join, scan.start_time) = (self.join, self.start_time);
        scan.zone = self.time_zone.clone();
        scan.jobs = self.jobs.map_or(scan.jobs, usize::from);
        scan.stop = Arc::clone(&stop.flag);
        Ok(scan)
    }
}

pub fn run(args: DetectArgs) -> Result<ExitCode, Trouble> {
    let stop = Stop::default();
    stop.catch_signals()?;
    stop.insist_after(STOP_PATIENCE);
    let status = detect(&args, &stop)?;
    // Status 1 would say that everything was read.
    Ok(stop.signal().map_or(status, die_of))
}

fn detect(args: &DetectArgs, stop: &Stop) -> Result<ExitCode, Trouble> {
    let from_stdin = args.paths.iter().filter(|path| *path == STDIN);
    require(
        from_stdin.count() <= 1,
        "standard input can be read only once",
        "give - once",
    )?;
    let mut scan = args.scan(stop)?;
    require(
        !args.labels || args.join || scan.input_count() <= 1,
        "a label track belongs to one recording",
        "give --labels one file, or add --join",
    )?;
    require(
        args.start_time.is_none() || args.join || scan.input_count() <= 1,
        "a start time belongs to one recording",
        "give --start-time one file, or add --join",
    )?;

    let (style, nmea) = (args.shared.style(args.labels)?, args.shared.nmea_socket()?);
    let create = |folder| ReportFolder::create(folder, &mut scan.monitor);
    let mut page = args.report.as_ref().map(create).transpose()?;

    let has_pipe = scan.total_bytes().is_none();
    let bar = progress_bar(scan.total_bytes());
    let hook = args.shared.hook();
    let (mut tally, mut notes) = (Tally::default(), HashSet::new());
    let mut track = LabelTrack::default();
    let at_once = |report: &mut Report| {
        hook.iter().for_each(|hook| hook.tell(report));
        nmea.iter().for_each(|nmea| nmea.tell(report));
    };
    let mut has_reader = true;
    let outcome = scan.run(at_once, |update| {
        if let ScanUpdate::Report(report) = &update
            && args.labels
        {
            track.check(report)?;
        }
        tally.count(&update);
        page.iter_mut().for_each(|page| page.add(&update));
        match update {
            ScanUpdate::Report(report) => {
                let shown = bar.suspend(|| show(&report, style, has_pipe));
                has_reader = !shown
                    .as_ref()
                    .is_err_and(|it| it.kind() == ErrorKind::BrokenPipe);
                shown.map_err(|error| terminal::cannot_print(&error))?
            }
            ScanUpdate::Warning(warning) => bar.suspend(|| terminal::warn(warning)),
            ScanUpdate::Note(note) if notes.insert(note.clone()) => {
                bar.suspend(|| terminal::advise(note))
            }
            ScanUpdate::BytesRead(bytes) => bar.set_position(bytes),
            _ => {}
        }
        Ok::<(), Trouble>(())
    });
    bar.finish_and_clear();
    drop((hook, nmea));
    let is_finished = outcome.is_ok() && !stop.is_asked();
    let saved = page.as_ref().map(|page| page.save(is_finished));
    if !has_reader {
        // Whoever was reading has all that they want.
        return Ok(tally.status());
    }
    outcome?;
    tally.was_stopped = stop.is_asked();
    require(
        tally.files + tally.failures > 0 || tally.was_stopped,
        "there is no audio file to scan",
        "name a recording, or a folder that holds some",
    )?;
    // When the only input has failed, its error says it all.
    if tally.failures == 0 || tally.files > 0 || scan.input_count() > 1 {
        terminal::note(&tally.summary(&scan.monitor.read));
    }
    saved.transpose()?;
    if let Some(page) = page {
        let index = terminal::printable(&page.index().to_string_lossy());
        terminal::note(&format!("the report is {index}"));
    }
    Ok(tally.status())
}

/// Draws on standard error, and only if that is a terminal. A pipe has no length to count down.
fn progress_bar(total_bytes: Option<u64>) -> ProgressBar {
    let template = match total_bytes {
        Some(_) => "{wide_bar} {percent:>3}%, {eta} left",
        None => "{spinner} {decimal_bytes} read in {elapsed}",
    };
    let bar = total_bytes.map_or_else(ProgressBar::no_length, ProgressBar::new);
    bar.with_style(ProgressStyle::with_template(template).expect("the template is valid"))
}

fn show(report: &Report, style: OutputStyle, has_pipe: bool) -> io::Result<()> {
    if let Event::Fault { reason, .. } = &report.event {
        terminal::report(Trouble::from_text(reason));
    }
    match report.event {
        _ if matches!(style, OutputStyle::Json | OutputStyle::Labels) => {
            output::print(report, style)
        }
        Event::Fault { .. } => Ok(()),
        // A pipe may be live, and the alarm's own line comes only when it ends.
        Event::Begin(_) if has_pipe => {
            terminal::note(&output::line(report));
            Ok(())
        }
        _ => output::print(report, style),
    }
}
