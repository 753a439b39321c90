//! Scans recordings, folders and pipes, several at once, and tells of them as one thread would.

mod inputs;
mod job;
mod recording;
mod series;
mod silence;
mod update;

use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};
use std::{iter, thread};

#[cfg(feature = "web")]
pub(super) use inputs::EXCERPT_FOLDER;
use inputs::ScanInput;
use job::{Job, JobContext};
pub use update::ScanUpdate;

use super::options::{MonitorError, MonitorOptions};
use super::queue::{Queue, Queued, lock};
use super::report::Report;
use crate::audio::file::{Metadata, Raw, StartTime, Zone};
use crate::text::spoken_name;
use crate::trouble::{Remedy, Trouble};

/// How many updates of one input may wait for their turn: days of busy traffic.
const MOST_WAITING: usize = 10_000;

/// A scan of some recordings, folders and pipes.
///
/// ```no_run
/// use autoalarm::receive::{MonitorError, Scan, ScanUpdate};
///
/// Scan::new(&["recordings".into()]).run(|_| {}, |update| {
///     if let ScanUpdate::Report(report) = update {
///         println!("{}", report.to_json());
///     }
///     Ok::<(), MonitorError>(())
/// })?;
/// # Ok::<(), MonitorError>(())
/// ```
#[derive(Debug)]
pub struct Scan {
    /// What to read and save.
    pub monitor: MonitorOptions,
    /// How to read input that has no header.
    pub raw: Option<Raw>,
    /// Whether a file is taken for IQ when its name, its metadata or its rate says so, as it is by
    /// default. With [`MonitorOptions::iq`], every input is, except audio that is found in a folder.
    pub recognizes_iq: bool,
    /// Whether to read a recorder's split files as one: in the order of their times, each frequency
    /// apart, and with silence for the gaps between them.
    pub join: bool,
    /// When each input starts, or the first of those that are joined, whatever it says itself.
    pub start_time: Option<StartTime>,
    /// The zone of times that state none. The default is the one that each recorder usually keeps.
    pub zone: Option<Zone>,
    /// How many inputs to scan at once. The default is one for each core, or for each pipe if
    /// those are more.
    pub jobs: usize,
    /// Once this is set, pipes are closed, files that are being read fail, and no input is begun.
    pub stop: Arc<AtomicBool>,
    inputs: Vec<ScanInput>,
    most_waiting: usize,
}

impl Scan {
    /// Lists the inputs, each folder giving the files under it by name. `-` is standard input.
    pub fn new(paths: &[PathBuf]) -> Self {
        let inputs = inputs::list(paths);
        let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
        Self {
            monitor: MonitorOptions::default(),
            raw: None,
            recognizes_iq: true,
            join: false,
            start_time: None,
            zone: None,
            jobs: cores.max(inputs.iter().filter(|input| input.is_pipe()).count()),
            stop: Arc::default(),
            inputs,
            most_waiting: MOST_WAITING,
        }
    }

    /// How many files and pipes there are.
    pub fn input_count(&self) -> usize {
        self.inputs.len()
    }

    /// Their size together, unless one is a pipe.
    pub fn total_bytes(&self) -> Option<u64> {
        self.inputs.iter().map(|input| input.bytes).sum()
    }

    /// Scans them all.
    ///
    /// `at_once` sees each report as it is decided, on the thread that decides it, so it must not
    /// wait: it is the place for [`Hook::tell`](super::Hook::tell). `in_order` gets everything, one
    /// input after another, on this thread. If it fails, the scan is stopped. While it is 10,000
    /// updates behind, a file waits, and a pipe goes on and drops the oldest, with a fault.
    ///
    /// It fails if a folder for clips or pictures does not take files. An input that cannot be
    /// read is no error here: it gives an [`Event::Fault`](super::Event::Fault), and the scan
    /// goes on.
    pub fn run<E: From<MonitorError>>(
        &self,
        at_once: impl Fn(&mut Report) + Sync,
        mut in_order: impl FnMut(ScanUpdate) -> Result<(), E>,
    ) -> Result<(), E> {
        self.monitor.prepare_folders()?;
        let (next_series, has_failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let context = JobContext {
            monitor: &self.monitor,
            raw: self.raw,
            recognizes_iq: self.recognizes_iq,
            start_time: self.start_time,
            zone: self.zone.as_ref(),
            timed_files: Mutex::default(),
            stop: &self.stop,
            bytes_read: AtomicU64::new(0),
            // To be stopped because nobody listens any more is no fault to summon anyone for.
            at_once: &|report| {
                if !has_failed.load(Relaxed) {
                    at_once(report);
                }
            },
        };
        let all_series = self.series(&context);
        let queues = Vec::from_iter(all_series.iter().map(|_| Queue::new(self.most_waiting)));
        let mut outcome = Ok(());
        let mut tell = |update| {
            if outcome.is_ok() {
                outcome = in_order(update);
            }
            if outcome.is_err() {
                has_failed.store(true, Relaxed);
                self.stop.store(true, Relaxed);
            }
        };
        thread::scope(|scope| {
            for _ in 0..self.jobs.max(1).min(all_series.len()) {
                scope.spawn(|| {
                    let mut outcome = Ok(());
                    let numbers = iter::repeat_with(|| next_series.fetch_add(1, Relaxed));
                    for index in numbers.take_while(|&index| index < all_series.len()) {
                        // A job contains its own panics, but `at_once` may panic at that fault too.
                        let run = || Job::run(&context, &all_series[index], &queues[index]);
                        outcome = outcome.and(panic::catch_unwind(AssertUnwindSafe(run)));
                        queues[index].close();
                    }
                    outcome.unwrap_or_else(|panic| panic::resume_unwind(panic));
                });
            }
            for (series, queue) in all_series.iter().zip(&queues) {
                let input = series[0];
                while let Some(queued) = queue.pop() {
                    tell(ScanUpdate::BytesRead(context.bytes_read.load(Relaxed)));
                    match queued {
                        Queued::Item(mut update) => {
                            if let ScanUpdate::Report(report) = &mut update {
                                report.name_files(input.is_pipe());
                            }
                            tell(update);
                        }
                        Queued::Dropped(count) => tell(dropped(input, count)),
                        Queued::Idle => {}
                    }
                }
            }
        });
        if !self.join
            && let Some([first, second]) = series::first_abutting(&mut lock(&context.timed_files))
        {
            tell(ScanUpdate::Note(format!(
                "{second} starts as {first} ends; to find an alarm that crosses such files, {}",
                Remedy::JoinFiles
            )));
        }
        outcome
    }

    /// The inputs of each job.
    fn series(&self, context: &JobContext) -> Vec<Vec<&ScanInput>> {
        if !self.join {
            return self.inputs.iter().map(|input| vec![input]).collect();
        }
        series::arrange(&self.inputs, self.zone.as_ref(), |input| {
            let reader = (!self.stop.load(Relaxed)).then(|| context.open(input));
            match reader {
                Some(Ok(reader)) => reader.metadata,
                _ => Metadata::of_name(&input.path),
            }
        })
    }
}

fn dropped(input: &ScanInput, count: u64) -> ScanUpdate {
    let source = input.source();
    let name = spoken_name(&source);
    let cause = format!("{name} had {count} events dropped while they waited to be shown");
    let step = "give each live pipe a scan of its own, and keep reading its output";
    ScanUpdate::fault(&source, &Trouble::new(cause, step))
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::fs::File;
    use std::os::fd::AsRawFd;
    use std::sync::mpsc;
    use std::{io, slice};

    use super::*;
    use crate::audio::wav::{SampleType, Wav};
    use crate::synth;

    fn write_three_alarms(sink: impl io::Write) {
        let alarms = synth::radiotelephone(30.0).unwrap().gap(20.0).repeat(3);
        let wav = Wav::mono(8000, SampleType::S16);
        wav.stream(sink, None, alarms.samples(8000)).unwrap();
    }

    /// The names of the events that come out of a queue of two, which nobody reads until
    /// `blocked_for` of them have been decided.
    fn shown(path: PathBuf, blocked_for: usize) -> Vec<&'static str> {
        let mut scan = Scan::new(slice::from_ref(&path));
        scan.most_waiting = 2;
        let (decided, decisions) = mpsc::channel();
        let (mut decisions, mut names) = (decisions.iter().take(blocked_for), Vec::new());
        let in_order = |update| {
            decisions.by_ref().for_each(drop);
            if let ScanUpdate::Report(report) = update {
                names.push(report.event.name());
            }
            Ok::<(), MonitorError>(())
        };
        scan.run(|_| decided.send(()).unwrap(), in_order).unwrap();
        names
    }

    #[test]
    fn a_pipe_goes_on_past_a_full_queue_and_says_that_it_dropped_events() {
        let (reader, writer) = io::pipe().unwrap();
        thread::spawn(move || write_three_alarms(writer));
        let names = shown(format!("/dev/fd/{}", reader.as_raw_fd()).into(), 7);
        assert!(names.contains(&"fault") && names.len() < 7, "{names:?}");
        assert_eq!(names.last(), Some(&"scanned"));
    }

    #[test]
    fn a_panic_is_the_fault_of_its_file_and_the_next_is_still_scanned() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["a.wav", "b.wav"].map(|name| folder.path().join(name));
        paths
            .iter()
            .for_each(|it| write_three_alarms(File::create(it).unwrap()));
        // Whether the panic comes in the middle of the audio, or at its end.
        for event in ["begin", "scanned"] {
            let (mut scan, (sender, endings)) = (Scan::new(&paths), mpsc::channel());
            scan.jobs = 1;
            let fail = move |it: &mut Report| {
                assert!(it.event.name() != event || it.source.ends_with("b.wav"))
            };
            thread::spawn(move || {
                scan.run(fail, |update| {
                    if let ScanUpdate::Report(it) = update
                        && let name @ ("fault" | "scanned") = it.event.name()
                    {
                        sender.send(name).unwrap();
                    }
                    Ok::<(), MonitorError>(())
                })
            });
            let next = || {
                endings
                    .recv_timeout(std::time::Duration::from_secs(60))
                    .ok()
            };
            assert_eq!(
                [next(), next(), next()],
                [Some("fault"), Some("scanned"), None]
            );
        }
    }

    #[test]
    fn a_file_waits_for_a_full_queue_and_loses_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("in.wav");
        write_three_alarms(File::create(&path).unwrap());
        let expected = ["begin", "end", "begin", "end", "begin", "end", "scanned"];
        assert_eq!(shown(path, 3), expected);
    }
}
