//! `autoalarm completions` and `autoalarm man`, both made from the command line's own definition.

use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use autoalarm::internal::Trouble;
use clap::Command;
use clap_complete::Shell;

use crate::terminal;

#[derive(clap::Args)]
pub struct CompletionsArgs {
    /// The shell that is to complete commands and options
    #[arg(ignore_case = true)]
    shell: Shell,
}

#[derive(clap::Args)]
pub struct ManArgs {
    /// The command whose page to print, such as `detect` [default: the main page]
    command: Vec<String>,
    /// Write every page into this folder instead
    #[arg(short, long, value_name = "DIR", conflicts_with = "command")]
    output: Option<PathBuf>,
}

pub fn completions(args: CompletionsArgs, cli: Command) -> Result<ExitCode, Trouble> {
    // clap_complete would offer hidden commands too.
    let offered = cli.get_subcommands().filter(|it| !it.is_hide_set());
    let mut offered = Command::new(env!("CARGO_BIN_NAME"))
        .version(env!("CARGO_PKG_VERSION"))
        .disable_help_subcommand(true)
        .subcommands(offered.cloned());
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut offered, cli.get_name(), &mut script);
    print(&script)
}

pub fn man(args: ManArgs, cli: Command) -> Result<ExitCode, Trouble> {
    let mut cli = cli.disable_help_subcommand(true);
    if let Some(folder) = &args.output {
        let written =
            fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(cli, folder));
        return written.map(|()| ExitCode::SUCCESS).map_err(|error| {
            let folder = folder.display();
            Trouble::new(
                format!("cannot save the pages in {folder}: {error}"),
                "name a folder that you may write to",
            )
        });
    }
    cli.build();
    let command = args.command.iter().try_fold(&cli, |parent, name| {
        let parent_name = parent.get_bin_name().unwrap_or(parent.get_name());
        parent.find_subcommand(name).ok_or_else(|| {
            Trouble::new(
                format!("{parent_name} has no command {name}"),
                format!("`{parent_name} --help` lists them"),
            )
        })
    })?;
    let mut page = Vec::new();
    clap_mangen::Man::new(command.clone()).render(&mut page)?;
    print(&page)
}

fn print(text: &[u8]) -> Result<ExitCode, Trouble> {
    terminal::print(String::from_utf8_lossy(text).trim_end())?;
    Ok(ExitCode::SUCCESS)
}
