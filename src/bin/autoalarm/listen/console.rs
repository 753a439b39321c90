//! What `listen` shows: reports, and on a terminal a status line and the bell.
//!
//! Printing has a thread of its own, so that a stalled terminal or pipe never deafens the watch.

use std::collections::BTreeMap;
use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use autoalarm::internal::{Trouble, clock, rounded, spoken_name};
use autoalarm::receive::{Event, InputLevel, Queued, Report, Sink, Speaker, Watch, WatchStatus};

use crate::output::{self, OutputStyle};
use crate::terminal::{self, note};

/// Days of busy traffic.
const MOST_WAITING: usize = 10_000;
const BELL_INTERVAL: Duration = Duration::from_secs(1);
const OVERRUN_WARNING_INTERVAL: Duration = Duration::from_secs(60);
const CLOSE_PATIENCE: Duration = Duration::from_secs(2);
/// A watch that has not shown itself for this long is not hearing, whatever it last said.
const STALE: Duration = Duration::from_secs(5);
const METER_CELLS: usize = 12;
const METER_DB_PER_CELL: f64 = 5.0;

const BELL: &str = "\x07";
const CLEAR_LINE: &str = "\r\x1b[K";
const BOLD_REVERSE: &str = "\x1b[1;7m";
const PLAIN: &str = "\x1b[0m";
/// A line that wrapped could not be cleared again.
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";

enum ConsoleItem {
    Greeting(Vec<String>),
    Report(Box<Report>),
    Note(&'static str),
}

/// By its name, each source's latest state and when that was.
type SourceStates = Arc<Mutex<BTreeMap<String, (WatchStatus, Instant)>>>;

/// Dropping it prints what is still queued.
pub struct Console {
    printer: Sink<ConsoleItem>,
    states: SourceStates,
    is_unread: Arc<AtomicBool>,
}

impl Console {
    /// While `speaker` is open, the status line says that Enter mutes it.
    pub fn open(style: OutputStyle, speaker: Option<Speaker>) -> Self {
        let (states, is_unread) = (SourceStates::default(), Arc::default());
        let dumb = env::var_os("TERM").is_some_and(|term| term == "dumb");
        let mut screen = Screen {
            style,
            interactive: io::stderr().is_terminal() && !dumb,
            is_unread: Arc::clone(&is_unread),
            states: Arc::clone(&states),
            speaker,
            source_count: 0,
            alarms: 0,
            sounding: 0,
            rang: None,
            overruns_told: 0,
            overruns_told_at: None,
        };
        let printer = Sink::spawn(MOST_WAITING, CLOSE_PATIENCE, move |it| screen.serve(it));
        Self {
            printer,
            states,
            is_unread,
        }
    }

    /// Whether the reader of standard output has gone. Events then go to standard error.
    pub fn is_unread(&self) -> bool {
        self.is_unread.load(Relaxed)
    }

    pub fn greet(&self, watches: &[Watch]) {
        let names = watches.iter().map(|it| shown_name(it.source()));
        self.printer.send(ConsoleItem::Greeting(names.collect()));
        watches.iter().for_each(|watch| self.show(watch));
    }

    pub fn report(&self, report: Report) {
        self.printer.send(ConsoleItem::Report(Box::new(report)));
    }

    pub fn note(&self, line: &'static str) {
        self.printer.send(ConsoleItem::Note(line));
    }

    pub fn show(&self, watch: &Watch) {
        if let Ok(mut states) = self.states.lock() {
            states.insert(watch.source().into(), (watch.status(), Instant::now()));
        }
    }
}

struct Screen {
    style: OutputStyle,
    interactive: bool,
    is_unread: Arc<AtomicBool>,
    states: SourceStates,
    speaker: Option<Speaker>,
    /// Those whose watch has not ended.
    source_count: usize,
    /// Alarms and distress alerts so far.
    alarms: u64,
    sounding: u64,
    rang: Option<Instant>,
    overruns_told: u64,
    overruns_told_at: Option<Instant>,
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.draw(CLEAR_LINE);
    }
}

impl Screen {
    fn serve(&mut self, queued: Queued<ConsoleItem>) {
        if !matches!(queued, Queued::Idle) {
            self.draw(CLEAR_LINE);
        }
        match queued {
            Queued::Item(ConsoleItem::Greeting(names)) => {
                self.source_count = names.len();
                let names = names.join(", ");
                note(&format!("keeping watch on {names}; Ctrl-C stops"));
            }
            Queued::Item(ConsoleItem::Report(report)) => self.report(&report),
            Queued::Item(ConsoleItem::Note(line)) => note(line),
            Queued::Dropped(count) => {
                // An alarm's end may be among them.
                self.sounding = 0;
                terminal::warn(format!(
                    "{count} events were not printed, as the output was blocked"
                ));
            }
            Queued::Idle => _ = self.is_unread.fetch_or(has_lost_reader(), Relaxed),
        }
        self.draw_status();
    }

    fn report(&mut self, report: &Report) {
        match report.event {
            Event::Begin(_) => {
                self.alarms += 1;
                self.sounding += 1;
            }
            Event::End(_) => self.sounding = self.sounding.saturating_sub(1),
            Event::Message(_) | Event::Damaged(_) if report.summons() => self.alarms += 1,
            Event::Scanned {
                seconds,
                ref warnings,
                ..
            } => {
                if self.style != OutputStyle::Json && !warnings.is_empty() {
                    let source = spoken_name(&report.source);
                    terminal::warn(format!("{source}: {}", warnings.join("; ")));
                }
                self.source_count = self.source_count.saturating_sub(1);
                if self.source_count == 0 {
                    let (length, alarms) = (clock(seconds, 0), self.alarms);
                    note(&format!("watch ended after {length}; alarms: {alarms}"));
                }
            }
            _ => {}
        }
        if report.summons() {
            let banner = match report.event {
                Event::Fault { .. } => "  FAULT  ",
                Event::SelfTest(_) => "  SELF-TEST  ",
                _ => "  ALARM  ",
            };
            self.draw(&format!("{BELL}{BOLD_REVERSE}{banner:*^60}{PLAIN}\n"));
        }
        match output::print(report, self.style) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.is_unread.store(true, Relaxed);
                if !matches!(report.event, Event::Scanned { .. }) {
                    note(&output::line(report));
                }
            }
            Err(error) => terminal::warn(format!("cannot print {}: {error}", report.to_json())),
            Ok(()) => {}
        }
    }

    fn warn_of_overruns(&mut self, overruns: u64) {
        if overruns > self.overruns_told
            && is_due(&mut self.overruns_told_at, OVERRUN_WARNING_INTERVAL)
        {
            self.overruns_told = overruns;
            self.draw(CLEAR_LINE);
            terminal::warn(Trouble::new(
                format!("some audio was lost or late (overruns: {overruns})"),
                "close other programs, and check any network that it crosses",
            ));
        }
    }

    fn draw_status(&mut self) {
        let states = self.states.lock().map(|states| states.clone());
        let mut states = states.unwrap_or_default();
        for (status, shown) in states.values_mut() {
            status.deaf |= shown.elapsed() > STALE;
        }
        // One line has room for one source: a deaf one, or else the loudest.
        let urgency = |(_, (it, _)): &(_, &(WatchStatus, _))| (it.deaf, it.peak_dbfs as i32);
        let Some((name, &(mut status, _))) = states.iter().max_by_key(urgency) else {
            return;
        };
        status.overruns = states.values().map(|(status, _)| status.overruns).sum();
        self.warn_of_overruns(status.overruns);
        let mut line = self.status_line(status);
        if self.speaker.as_ref().is_some_and(Speaker::is_open) {
            line += "  Enter mutes";
        }
        if let count @ 2.. = states.len() {
            let hearing = states.values().filter(|(status, _)| !status.deaf).count();
            line += &format!(
                "  {hearing} of {count} hearing; this is {}",
                shown_name(name)
            );
        }
        if self.sounding > 0 || status.deaf {
            line.insert_str(0, BOLD_REVERSE);
        }
        if self.sounding > 0 && is_due(&mut self.rang, BELL_INTERVAL) {
            self.draw(BELL);
        }
        self.draw(&format!("{CLEAR_LINE}{WRAP_OFF}{line}{PLAIN}{WRAP_ON}"));
    }

    fn status_line(&self, status: WatchStatus) -> String {
        let verdict = match status.level {
            _ if self.sounding > 0 => "ALARM",
            _ if status.deaf => "DEAF",
            InputLevel::TooQuiet => "too quiet",
            InputLevel::Clipping => "clipping",
            _ => "level good",
        };
        let cells = METER_CELLS as f64 + status.peak_dbfs / METER_DB_PER_CELL;
        let meter = "#".repeat(cells.round() as usize);
        // A narrow terminal cuts off the end, so the verdict comes first.
        let mut line = format!(
            "{verdict:10}  on watch {}  [{meter:METER_CELLS$}] {:4.0} dBFS",
            clock(status.seconds, 0),
            rounded(status.peak_dbfs, 0)
        );
        for (name, count) in [("alarms", self.alarms), ("overruns", status.overruns)] {
            if count > 0 {
                line += &format!("  {name}: {count}");
            }
        }
        line
    }

    /// Writes what only a terminal should get.
    fn draw(&self, text: &str) {
        if self.interactive {
            let _ = io::stderr().write_all(text.as_bytes());
        }
    }
}

/// Finds that out now, and not at the first alarm.
#[cfg(unix)]
#[allow(unsafe_code, reason = "std learns of it only by writing")]
fn has_lost_reader() -> bool {
    let mut output = libc::pollfd {
        fd: libc::STDOUT_FILENO,
        events: 0,
        revents: 0,
    };
    // SAFETY: the pointer is to the one entry that the call is told of.
    unsafe { libc::poll(&raw mut output, 1, 0) };
    // The loss of a terminal is told by HUP.
    output.revents & (libc::POLLERR | libc::POLLHUP) == libc::POLLERR
}

#[cfg(not(unix))]
fn has_lost_reader() -> bool {
    false
}

fn shown_name(source: &str) -> String {
    terminal::printable(spoken_name(source))
}

/// Whether `interval` has passed since this last returned true.
fn is_due(last: &mut Option<Instant>, interval: Duration) -> bool {
    let due = last.is_none_or(|last| last.elapsed() >= interval);
    if due {
        *last = Some(Instant::now());
    }
    due
}
