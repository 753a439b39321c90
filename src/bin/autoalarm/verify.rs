//! `autoalarm verify`.

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{anyhow, ensure};
use autoalarm::audio::file::{self, Channel, Reader};
use autoalarm::verify::{Installed, Outcome, Report, Row, Search, Verdict, picture};
use serde_json::json;

use crate::signal::within;
use crate::terminal;

/// Each channel that is searched holds minutes of audio in memory.
const MOST_CHANNELS: usize = 8;

#[derive(clap::Args)]
#[command(
    after_help = "Exit status: 0 if the alarm conforms, 1 if it does not or cannot be shown to, 2 for trouble."
)]
pub struct Args {
    /// The recording, or - for standard input
    file: PathBuf,
    /// Print the table as one JSON object
    #[arg(long)]
    json: bool,
    /// Also draw the alarm and its measurements
    #[arg(long, value_name = "FILE.png")]
    plot: Option<PathBuf>,
    /// Use the wider limits of 80.221(b), for a generator installed before 1983
    #[arg(long = "pre-1983")]
    pre_1983: bool,
    /// Examine only this channel, not the best of them all
    #[arg(long, value_name = "N|left|right")]
    channel: Option<Channel>,
    /// Ignore the recording before this time
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = within(0.0..=1e9, "s"))]
    from: f64,
    /// Ignore the recording after this time
    #[arg(long, value_name = "SECONDS", value_parser = within(0.0..=1e9, "s"))]
    to: Option<f64>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    ensure!(
        args.to.is_none_or(|to| to > args.from),
        "--to is not later than --from\nhint: both count from the start of the recording"
    );
    if let Some(plot) = &args.plot {
        let same_file = plot
            .canonicalize()
            .is_ok_and(|plot| args.file.canonicalize().is_ok_and(|file| file == plot));
        ensure!(
            !same_file,
            "the picture would overwrite the recording\nhint: give --plot a name that ends in .png"
        );
    }
    let source = args.file.to_string_lossy();
    let finding = match search(&args)? {
        Outcome::Alarm(finding) => finding,
        Outcome::LoneTone(hz) => {
            let note = format!(
                "one tone of {hz:.0} Hz is pulsed alone: a two-tone alarm that has lost its other tone, or, at 2200 Hz, the navigational warning"
            );
            return report_no_alarm(&args, &note);
        }
        Outcome::Nothing => {
            return report_no_alarm(
                &args,
                "nothing in it is two tones in turn or a series of dashes, or it is too weak to measure",
            );
        }
    };

    let report = Report::new(
        &finding,
        if args.pre_1983 {
            Installed::Before1983
        } else {
            Installed::From1983
        },
    );
    print(&if args.json {
        json_line(&source, &report)?
    } else {
        table(&source, &report)
    })?;
    if let Some(path) = &args.plot {
        std::fs::write(path, picture::verification(&finding, &report, &title(&source))).map_err(|error| {
            anyhow!("cannot write {}: {error}\nhint: give --plot a file in a folder where you may write", path.display())
        })?;
    }
    Ok(ExitCode::from(u8::from(report.verdict != Verdict::Pass)))
}

fn search(args: &Args) -> anyhow::Result<Outcome> {
    let mut reader = Reader::open(&args.file)?;
    let (rate_hz, channel_count) = (reader.rate_hz(), reader.channel_count());
    let channels = match args.channel {
        Some(channel) => channel.index(channel_count).map(|index| index..index + 1)?,
        None => 0..channel_count,
    };
    ensure!(
        channels.len() <= MOST_CHANNELS,
        "{channel_count} channels are more than the {MOST_CHANNELS} that can be searched at once\nhint: choose one with --channel"
    );

    let mut search = Search::new(rate_hz, channel_count, channels, args.from);
    let samples_in =
        |seconds: f64| (seconds * f64::from(rate_hz)).round() as u64 * channel_count as u64;
    let wanted = samples_in(args.from)..args.to.map_or(u64::MAX, samples_in);
    let mut position = 0;
    while position < wanted.end
        && let Some(frames) = reader.read()?
    {
        let [from, to] = [wanted.start, wanted.end]
            .map(|at| at.saturating_sub(position).min(frames.len() as u64) as usize);
        search.process(&frames[from..to]);
        position += frames.len() as u64;
    }
    reader.warnings().into_iter().for_each(terminal::warn);
    Ok(search.finish())
}

fn report_no_alarm(args: &Args, note: &str) -> anyhow::Result<ExitCode> {
    let source = args.file.to_string_lossy();
    print(&if args.json {
        json!({"event": "verified", "source": source, "signal": null, "verdict": "no-alarm", "conforms": false, "rows": [], "notes": [note]}).to_string()
    } else {
        format!("{}: no alarm found\nnote: {note}", title(&source))
    })?;
    if args.plot.is_some() {
        terminal::warn("there is no alarm to draw, so no picture was written");
    }
    Ok(ExitCode::FAILURE)
}

fn title(source: &str) -> String {
    terminal::printable(file::spoken_name(source))
}

fn json_line(source: &str, report: &Report) -> serde_json::Result<String> {
    #[derive(serde::Serialize)]
    struct Line<'a> {
        event: &'a str,
        source: &'a str,
        conforms: bool,
        #[serde(flatten)]
        report: &'a Report,
    }
    serde_json::to_string(&Line {
        event: "verified",
        source,
        conforms: report.verdict == Verdict::Pass,
        report,
    })
}

fn table(source: &str, report: &Report) -> String {
    let heading = ["quantity", "worst", "mean", "limit", "47 CFR", "verdict"].map(String::from);
    let cells: Vec<[String; 6]> = [heading]
        .into_iter()
        .chain(report.rows.iter().map(cells))
        .collect();
    let width = |column: usize| cells.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(width);

    let mut lines = vec![
        format!(
            "{}: {} alarm from {:.2} s to {:.2} s, channel {}, SNR {:.0} dB in 3 kHz",
            title(source),
            report.signal,
            report.start_seconds,
            report.end_seconds,
            report.channel,
            report.snr_db
        ),
        String::new(),
    ];
    lines.extend(
        cells
            .iter()
            .map(|[quantity, worst, mean, limit, rule, verdict]| {
                format!("{quantity:a$}  {worst:>b$}  {mean:>c$}  {limit:d$}  {rule:e$}  {verdict}")
                    .trim_end()
                    .to_owned()
            }),
    );
    lines.push(String::new());
    let reasons: Vec<_> = report
        .rows
        .iter()
        .filter_map(|row| row.reason.as_ref())
        .collect();
    lines.push(format!(
        "{}{}",
        report.conclusion(),
        if reasons.is_empty() { '.' } else { ':' }
    ));
    lines.extend(reasons.iter().map(|reason| format!("  {reason}")));
    lines.extend(report.auto_alarm.map(|auto_alarm| format!("{auto_alarm}.")));
    lines.extend(report.notes.iter().map(|note| format!("note: {note}")));
    lines.join("\n")
}

fn cells(row: &Row) -> [String; 6] {
    [
        row.label(),
        row.show(row.worst),
        row.show(row.mean),
        row.allowed(),
        row.limit.map_or("", |limit| limit.rule).into(),
        row.verdict.map_or("", Verdict::label).into(),
    ]
}

fn print(text: &str) -> anyhow::Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(anyhow!(
            "cannot print the result: {error}\nhint: check where standard output goes"
        )),
        _ => Ok(()),
    }
}
