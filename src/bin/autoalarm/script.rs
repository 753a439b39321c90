//! `autoalarm script`.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use crate::{message, terminal};

#[derive(clap::Args)]
#[command(
    subcommand_value_name = "MESSAGE",
    subcommand_help_heading = "Messages",
    disable_help_subcommand = true
)]
pub struct ScriptArgs {
    #[command(subcommand)]
    message: message::MessageCommand,
}

pub fn run(args: ScriptArgs) -> anyhow::Result<ExitCode> {
    let lines = args.message.procedure()?.script();
    let script: String = lines
        .iter()
        .map(|line| terminal::printable(line) + "\n")
        .collect();
    match io::stdout().write_all(script.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            anyhow::bail!("cannot print the script: {error}")
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}
