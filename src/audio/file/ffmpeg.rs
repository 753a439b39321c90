//! Has ffmpeg decode a format that is not read here.
//!
//! A playlist or a reference inside a file can tell ffmpeg to open other files or the network. So it
//! is never given a path: the bytes go by a pipe, every other protocol is forbidden, and the demuxer
//! is named for it, from a list that holds no playlists. The audio comes back in Matroska, whose
//! timestamps show where any was lost.

use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::process::{Child, ChildStderr, ChildStdin, Command, Stdio};
use std::thread::{self, JoinHandle};

use super::compressed::container::Demuxer;
use super::compressed::timeline::Timeline;
use super::error::Problem;
use super::flaws::{Flaws, WrongLength};
use super::input::{Input, SharedInput};
use super::metadata::Embedded;
use super::outer_chunks;
use super::part::{FilePart, Opened};
use super::sniff::Container;

/// These keep an index or tags at their end, so ffmpeg holds what it has read in a temporary file.
const SEEKING_DEMUXERS: [&str; 6] = ["ape", "caf", "mov", "mpc8", "tta", "wv"];
/// ffmpeg would close a gap of over 10 s in a broadcast, as if no time had passed.
const INPUT_OPTIONS: &str = "-nostdin -v repeat+error -dts_delta_threshold 3600";
const OUTPUT_OPTIONS: &str = "-map 0:a -c:a pcm_f32le -cluster_time_limit 250 -f matroska pipe:1";
/// The timestamps that it hands on from WMA stray this far with nothing lost.
const JITTER_SECONDS: f64 = 0.02;
/// More than this, left unread, is more than an index or tags.
const LONGEST_TRAILER_BYTES: u64 = 256 * 1024;

/// Its status when most packets could not be decoded, though it has read them all.
const MANY_ERRORS_STATUS: i32 = 69;

/// Decodes the file that starts where `input` is. `refusal` is why that could not be done without ffmpeg.
pub(super) fn open(
    input: &SharedInput,
    demuxer: &'static str,
    refusal: Problem,
    flaws: &mut Flaws,
    embedded: &mut Embedded,
) -> Opened {
    let (mut process, output) = match (Process::start(input, demuxer, flaws), &refusal) {
        (Ok(started), _) => started,
        (Err(error), _) if error.kind() != ErrorKind::NotFound => {
            return Err(Problem::Ffmpeg(format!("it cannot be run: {error}")));
        }
        (Err(_), Problem::Unsupported(name)) => return Err(Problem::NeedsFfmpeg(name.clone())),
        (Err(_), _) => return Err(refusal),
    };
    let packets = Demuxer::open(&output, Container::Matroska, false, embedded);
    match packets.and_then(|packets| Timeline::open(packets, JITTER_SECONDS, flaws)) {
        Ok(decoded) => Ok(process.ending_after(decoded)),
        Err(_) if !matches!(refusal, Problem::Unsupported(_)) => Err(refusal),
        // With its output still open, it may be running yet.
        Err(problem) if !output.lock().peek(1)?.is_empty() => Err(problem),
        Err(_) => {
            process.finish(flaws)?;
            Err(Problem::Ffmpeg("it found no audio".into()))
        }
    }
}

fn command(demuxer: &str) -> Command {
    let source = if SEEKING_DEMUXERS.contains(&demuxer) {
        "-protocol_whitelist cache,pipe -read_ahead_limit -1 -i cache:pipe:0"
    } else {
        "-protocol_whitelist pipe -i pipe:0"
    };
    let whole = match demuxer {
        "mov" => " -ignore_editlist 1",
        _ => "",
    };
    let arguments = format!("{INPUT_OPTIONS} -f {demuxer}{whole} {source} {OUTPUT_OPTIONS}");
    let mut command = Command::new("ffmpeg");
    command.args(arguments.split(' '));
    // Ctrl-C must end its input, and not kill it with audio still inside.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

struct Process {
    child: Child,
    feeder: Option<JoinHandle<io::Result<Option<WrongLength>>>>,
    complaints: Option<JoinHandle<Complaints>>,
    flaws_before: Flaws,
}

impl Process {
    fn start(
        input: &SharedInput,
        demuxer: &'static str,
        flaws: &Flaws,
    ) -> io::Result<(Self, SharedInput)> {
        let mut command = command(demuxer);
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(Stdio::piped()).spawn()?;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(stdin), Some(stdout), Some(stderr)) = pipes else {
            return Err(ErrorKind::BrokenPipe.into());
        };
        let input = input.clone();
        let mut intake = Intake {
            pipe: stdin,
            refused_bytes: 0,
        };
        let feed = move || outer_chunks::copy_file(&mut input.lock(), demuxer, &mut intake);
        let process = Self {
            child,
            feeder: Some(thread::spawn(feed)),
            complaints: Some(thread::spawn(move || Complaints::read(stderr, demuxer))),
            flaws_before: flaws.clone(),
        };
        Ok((process, SharedInput::new(Input::stream(stdout))))
    }

    fn ending_after(mut self, mut decoded: FilePart) -> FilePart {
        let format = decoded.format;
        let read = Box::new(move |frames: &mut Vec<f32>, flaws: &mut Flaws| {
            Ok((decoded.read)(frames, flaws)? || self.finish(flaws).map(|()| false)?)
        });
        FilePart { format, read }
    }

    /// Waits for ffmpeg, whose output has ended, and takes note of how it fared.
    fn finish(&mut self, flaws: &mut Flaws) -> Result<(), Problem> {
        let status = self.child.wait()?;
        let complaints = self.complaints.take().and_then(|it| it.join().ok());
        let complaints = complaints.unwrap_or_default();
        if complaints.are_of_pauses() && matches!(status.code(), Some(0 | MANY_ERRORS_STATUS)) {
            flaws.excuse_pauses(&self.flaws_before);
        } else if status.success() {
            flaws.decoder_complaint = complaints.first;
        } else {
            return Err(Problem::Ffmpeg(
                complaints.first.unwrap_or(status.to_string()),
            ));
        }
        match self.feeder.take().and_then(|it| it.join().ok()) {
            Some(Err(error)) if error.kind() == ErrorKind::BrokenPipe => {
                Err(Problem::Ffmpeg("it stopped long before the end".into()))
            }
            Some(Ok(Some(WrongLength::Unstated))) => Err(Problem::PastStatedLength),
            fed => {
                flaws.wrong_length = fed.transpose()?.flatten().or(flaws.wrong_length);
                Ok(())
            }
        }
    }
}

/// ffmpeg's input, which it may close before a file's index or tags.
struct Intake {
    pipe: ChildStdin,
    refused_bytes: u64,
}

impl Write for Intake {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.pipe.write(bytes) {
            Err(error)
                if error.kind() == ErrorKind::BrokenPipe
                    && self.refused_bytes < LONGEST_TRAILER_BYTES =>
            {
                self.refused_bytes += bytes.len() as u64;
                Ok(bytes.len())
            }
            outcome => outcome,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pipe.flush()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// What ffmpeg says on its way through a file.
#[derive(Default)]
struct Complaints {
    /// Without the source that opens it, as in `[mp2 @ 0x5581]`.
    first: Option<String>,
    is_amr: bool,
    /// The packets of a kind that it cannot decode, and those that it calls invalid.
    unimplemented_count: u64,
    invalid_count: u64,
}

impl Complaints {
    /// Reads to the end, so that ffmpeg never waits.
    fn read(stderr: ChildStderr, demuxer: &str) -> Self {
        let mut all = Self::default();
        for line in BufReader::new(stderr).split(b'\n').map_while(Result::ok) {
            let line = String::from_utf8_lossy(&line);
            // Its cache always regrets that a pipe cannot seek.
            if all.first.is_none() && !line.contains("failed to seekback end") {
                all.first = line.rsplit("] ").next().map(|text| text.trim().to_owned());
            }
            all.is_amr |= demuxer == "amr" || line.starts_with("[amr");
            all.unimplemented_count += u64::from(line.contains("Not yet implemented"));
            all.invalid_count += u64::from(line.contains("Invalid data found"));
        }
        all
    }

    /// 3GPP TS 26.093: in a pause, AMR has one frame of comfort noise in eight, and the rest are
    /// empty. ffmpeg has no decoder for the first kind, and calls the second invalid, as it does damage.
    fn are_of_pauses(&self) -> bool {
        self.is_amr
            && self.unimplemented_count > 0
            && self.invalid_count <= 7 * self.unimplemented_count
    }
}
