//! `autoalarm listen`.

mod console;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use autoalarm::receive::{Report, Watch, WatchOptions};

use crate::output::{self, ReceiveArgs};
use crate::stop::Stop;
use crate::values;
use console::Console;

#[derive(clap::Args)]
pub struct ListenArgs {
    /// The sound card, by the id or name that `autoalarm devices` shows
    #[arg(long, value_name = "ID|NAME")]
    device: Option<String>,
    #[command(flatten)]
    shared: ReceiveArgs,
    /// Pure digital silence is normal here, as behind a squelch, and not a fault
    #[arg(long)]
    squelched: bool,
    /// How much pure digital silence is a fault
    #[arg(long, value_name = "SECONDS", conflicts_with = "squelched", value_parser = values::seconds(1.0..=86_400.0),
          default_value_t = WatchOptions::default().silence_limit.unwrap_or_default().as_secs_f64())]
    silence_limit: f64,
    /// Begin by passing a made-up alarm through the detector and the --exec command
    #[arg(long)]
    self_test: bool,
}

pub fn run(args: ListenArgs) -> anyhow::Result<ExitCode> {
    let mut options = WatchOptions::default();
    options.device = args.device;
    options.silence_limit = (!args.squelched).then(|| Duration::from_secs_f64(args.silence_limit));
    options.monitor = args.shared.monitor_options();

    let stop = Stop::default();
    let console = Console::open(args.shared.json, Arc::clone(&stop.flag));
    let hook = args.shared.hook();
    let announce = |mut report: Report| {
        output::name_flags(&mut report);
        if let Some(hook) = &hook {
            hook.tell(&report);
        }
        console.report(report);
    };

    // Before the card is opened, so that alerting can be checked on a machine without one.
    if args.self_test {
        announce(Watch::self_test(
            options.device.as_deref().unwrap_or("default"),
        )?);
    }
    let mut watch = Watch::open(&options)?;
    stop.catch_signals()?;
    console.greet(watch.source());
    while !stop.is_asked() {
        watch.poll().into_iter().for_each(announce);
        console.show(watch.status());
    }
    watch.finish().into_iter().for_each(announce);
    Ok(ExitCode::SUCCESS)
}
