//! `autoalarm script`.

use std::process::ExitCode;

use autoalarm::internal::Trouble;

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

pub fn run(args: ScriptArgs) -> Result<ExitCode, Trouble> {
    let lines = args.message.procedure()?.script();
    let lines = Vec::from_iter(lines.iter().map(|line| terminal::printable(line)));
    terminal::print(&lines.join("\n"))?;
    Ok(ExitCode::SUCCESS)
}
