//! `autoalarm listen`.

mod console;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use autoalarm::station::monitor::Report;
use autoalarm::station::watch::{self, Watch};
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::output::Shared;
use crate::signal::within;
use console::Console;

#[derive(clap::Args)]
pub struct Args {
    /// The sound card, by the id or name that `autoalarm devices` shows
    #[arg(long, value_name = "ID|NAME")]
    device: Option<String>,
    #[command(flatten)]
    shared: Shared,
    /// Pure digital silence is normal here, as behind a squelch, and not a fault
    #[arg(long)]
    squelched: bool,
    /// How much pure digital silence is a fault
    #[arg(long, value_name = "SECONDS", conflicts_with = "squelched", value_parser = within(1.0..=86_400.0, "s"),
          default_value_t = watch::SILENCE_LIMIT.as_secs_f64())]
    silence_limit: f64,
    /// Begin by passing a made-up alarm through the detector and the --exec command
    #[arg(long)]
    self_test: bool,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut options = watch::Options::default();
    options.device = args.device;
    options.silence_limit = (!args.squelched).then(|| Duration::from_secs_f64(args.silence_limit));
    options.monitor = args.shared.monitor_options();

    let stop = Arc::new(AtomicBool::new(false));
    let console = Console::open(args.shared.json, Arc::clone(&stop));
    let hook = args.shared.hook();
    let announce = |report: Report| {
        if let Some(hook) = &hook {
            hook.tell(&report);
        }
        console.report(report);
    };

    // Before the card is opened, so that alerting can be checked on a machine without one.
    if args.self_test {
        announce(watch::self_test(
            options.device.as_deref().unwrap_or("default"),
        )?);
    }
    let mut watch = Watch::open(&options)?;
    // HUP is left alone, so that `nohup` works.
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    // A limit on the size of files is then a clip's fault, and not the end of the watch.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    console.greet(watch.source());
    while !stop.load(Relaxed) {
        watch.poll().into_iter().for_each(announce);
        console.show(watch.status());
    }
    watch.finish().into_iter().for_each(announce);
    Ok(ExitCode::SUCCESS)
}
