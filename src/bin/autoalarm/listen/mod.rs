//! `autoalarm listen`.

mod console;
mod outputs;
mod speaker;

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::Once;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::thread;
use std::time::Duration;

use autoalarm::audio::SourceAddress;
use autoalarm::internal::{Explain, Trouble};
use autoalarm::receive::{Hook, PageAddress, PageServer, Speaker, Watch, WatchOptions};

use crate::output::{OutputStyle, ReceiveArgs};
use crate::raw::RawArgs;
use crate::stop::Stop;
use crate::terminal;
use crate::values;
use console::Console;
use outputs::Outputs;
use speaker::SpeakerArgs;

const FAILED: &str = "self-test FAILED";
const PASSED: &str = "self-test PASSED: the alarm was heard, and the command succeeded";

#[derive(clap::Args)]
pub struct ListenArgs {
    /// The sound card, by the id or name that `autoalarm devices` shows
    #[arg(long, value_name = "ID|NAME")]
    device: Option<String>,
    /// Listen to card:DEVICE, - (standard input), udp:HOST:PORT, an http:// or https:// stream, or
    /// 'exec:COMMAND ARG...'; give it once for each source [default: the default sound card]
    #[arg(long, value_name = "SOURCE")]
    from: Vec<SourceAddress>,
    #[command(flatten)]
    shared: ReceiveArgs,
    /// Digital silence and pauses are normal here, as behind a squelch, and not a fault
    #[arg(long)]
    squelched: bool,
    /// How much silence is a fault [default: 30, or no limit with --squelched]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds(1.0..=86_400.0), hide_short_help = true)]
    silence_limit: Option<f64>,
    /// Begin by passing a made-up alarm through the detector and the --exec command, and by trying the --speaker
    #[arg(long)]
    self_test: bool,
    /// Show the watch as a web page at this port of 127.0.0.1, or at HOST:PORT
    #[arg(long, value_name = "ADDRESS")]
    serve: Option<PageAddress>,
    #[command(flatten)]
    raw: RawArgs,
    #[command(flatten)]
    speaker: SpeakerArgs,
}

impl ListenArgs {
    /// There is at least one.
    fn addresses(&self) -> Vec<SourceAddress> {
        let default = self.from.is_empty().then(|| "default".to_owned());
        let card = self.device.clone().or(default).map(SourceAddress::Card);
        card.into_iter().chain(self.from.clone()).collect()
    }

    fn options(&self) -> Result<WatchOptions, Trouble> {
        let mut options = WatchOptions::default();
        let usual_limit = options.silence_limit.filter(|_| !self.squelched);
        options.silence_limit = self
            .silence_limit
            .map(Duration::from_secs_f64)
            .or(usual_limit);
        options.squelched = self.squelched;
        options.raw = self.raw.stated(&[])?;
        options.monitor = self.shared.monitor_options();
        options.monitor.iq = self.raw.iq();
        Ok(options)
    }
}

pub fn run(args: ListenArgs) -> Result<ExitCode, Trouble> {
    let (addresses, mut options, stop) = (args.addresses(), args.options()?, Stop::default());
    let style = args.shared.style(false)?;
    let is_stdin_free = !addresses.contains(&SourceAddress::Stdin);
    let speaker = args.speaker.open(is_stdin_free)?;
    options.monitor.speaker = speaker.clone();
    let muted_by_enter = speaker.clone().filter(|_| is_stdin_free);
    let outputs = Outputs {
        console: Console::open(style, muted_by_enter),
        hook: args.shared.hook(),
        nmea: args.shared.nmea_socket()?,
        server: args.serve.map(|it| serve(&it, &mut options)).transpose()?,
        has_failed: AtomicBool::new(false),
    };

    // Before a command is started, so that no signal can leave it behind.
    stop.catch_signals()?;
    let watches = Watch::open_all(&addresses, &options);
    if let (Err(error), true) = (&watches, args.self_test) {
        // Scripts check their alerting this way on a machine with no card. The fault keeps that
        // from passing for a watch, and a person gets only the error.
        let source = addresses[0].to_string();
        for report in [Watch::self_test(&source)?, error.to_fault(&source)] {
            match style {
                OutputStyle::Json => outputs.announce(report),
                _ => outputs.alert(&report),
            }
        }
        return Err(error.explain().about(FAILED));
    }
    let watches = watches?;
    outputs.console.greet(&watches);
    if args.self_test {
        outputs.announce(Watch::self_test(watches[0].source())?);
        speaker.iter().for_each(Speaker::test);
        outputs.console.note(match outputs.hook {
            Some(_) => "self-test: the alarm was heard; waiting for the command to end",
            None => "self-test PASSED: the alarm was heard; there is no --exec to try",
        });
    }

    let trial = outputs.hook.as_ref().map(Hook::trial);
    let has_other_use = trial.is_some()
        || outputs.nmea.is_some()
        || outputs.server.is_some()
        || speaker.is_some()
        || options.monitor.record.is_some();
    let verdict = || Some(trial.as_ref()?()?.map_err(|trouble| trouble.about(FAILED)));
    let reader_lost = Once::new();
    let keep = |mut watch: Watch| {
        while !stop.is_asked() && !watch.status().ended {
            let speaker_reports = speaker.iter().flat_map(Speaker::take_reports);
            speaker_reports
                .chain(watch.poll())
                .for_each(|it| outputs.announce(it));
            match verdict() {
                Some(Ok(())) => outputs.console.note(PASSED),
                Some(Err(failure)) => outputs.fail(&watch, &failure),
                None => {}
            }
            // Ctrl-C ends the reader too, and that is no fault.
            if outputs.console.is_unread() && !stop.is_asked() {
                let cause = "the program that read the events from standard output has gone";
                reader_lost
                    .call_once(|| outputs.fail(&watch, &Trouble::new(cause, "start both again")));
                stop.flag.fetch_or(!has_other_use, SeqCst);
            }
            outputs.show(&watch);
        }
        watch
            .finish()
            .into_iter()
            .for_each(|it| outputs.announce(it));
    };
    thread::scope(|scope| {
        for watch in watches {
            scope.spawn(|| or_stop(&stop, || keep(watch)));
        }
    });
    // This gives a self-test's command a last few seconds.
    drop(outputs.hook);
    if verdict().transpose()?.is_some() {
        outputs.console.note(PASSED);
    }
    Ok(match stop.is_asked() && !outputs.has_failed.into_inner() {
        true => ExitCode::SUCCESS,
        // A fault has said why.
        false => ExitCode::from(terminal::TROUBLE),
    })
}

/// A panic ends the whole program, as a watch that went on with one source fewer would not say so.
fn or_stop(stop: &Stop, work: impl FnOnce()) {
    if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(work)) {
        stop.flag.store(true, SeqCst);
        panic::resume_unwind(panic);
    }
}

fn serve(address: &PageAddress, options: &mut WatchOptions) -> Result<PageServer, Trouble> {
    let server = PageServer::start(address, &mut options.monitor)?;
    let address = server.address();
    terminal::note(&match address.ip().is_unspecified() {
        true => format!(
            "the page is at port {} of each of this machine's addresses",
            address.port()
        ),
        false => format!("the page is at http://{address}/"),
    });
    if !address.ip().is_loopback() {
        terminal::note("it has no password: anyone who can reach it can see and hear the watch");
    }
    Ok(server)
}
