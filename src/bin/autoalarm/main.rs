//! The `autoalarm` command: parse, call the library, print.

mod choices;
mod columns;
mod detect;
mod devices;
mod examples;
mod exercise;
mod generate;
mod listen;
mod manual;
mod message;
mod nmea;
mod output;
mod play;
mod practice;
mod raw;
mod remedies;
mod script;
mod signal;
mod stop;
mod synonyms;
mod terminal;
mod test_receiver;
mod values;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

/// Generate and detect the maritime alarm signals of 47 CFR 80.317.
///
/// These are real distress signals: sending one without cause is unlawful.
/// This is not certified safety equipment.
#[derive(Parser)]
#[command(version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a signal or a message to a WAV file
    Generate(generate::GenerateArgs),
    /// Send a signal or a message to a sound card
    Play(play::PlayArgs),
    /// Find alarms in recordings, folders or a pipe
    Detect(detect::DetectArgs),
    /// Keep watch on sound cards, pipes, network streams and commands
    Listen(listen::ListenArgs),
    /// Measure a recorded or a live alarm against the rules
    Verify(verify::VerifyArgs),
    /// Make whole incidents for a class to copy, with their answer keys
    Exercise(Box<exercise::ExerciseArgs>),
    /// Test an auto alarm receiver with a series of signals
    TestReceiver(test_receiver::TestReceiverArgs),
    /// Print a message's words and timeline
    Script(script::ScriptArgs),
    /// List the sound cards
    Devices,
    /// Print a script with which a shell completes commands and options
    Completions(manual::CompletionsArgs),
    /// Print a man page, or write them all
    Man(manual::ManArgs),
    /// Release the transmitter if `play` dies; `play` starts this itself
    #[command(hide = true)]
    Guardian,
}

fn main() -> ExitCode {
    stop::survive_file_size_limit();
    let described = || examples::add(Cli::command(), "");
    let matches = values::with_negative_numbers(described()).try_get_matches();
    let cli = matches.and_then(|matches| {
        let command = matches.subcommand_name().unwrap_or_default().to_owned();
        autoalarm::internal::word_remedies(move |remedy| remedies::in_flags(remedy, &command));
        Cli::from_arg_matches(&matches)
    });
    let cli = cli.unwrap_or_else(|error| synonyms::suggest(error, &Cli::command()).exit());
    let outcome = match cli.command {
        Command::Generate(args) => generate::run(args),
        Command::Play(args) => play::run(args),
        Command::Detect(args) => detect::run(args),
        Command::Listen(args) => listen::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Exercise(args) => exercise::run(*args),
        Command::TestReceiver(args) => test_receiver::run(args),
        Command::Script(args) => script::run(args),
        Command::Devices => devices::run(),
        Command::Completions(args) => manual::completions(args, Cli::command()),
        Command::Man(args) => manual::man(args, described()),
        Command::Guardian => play::run_guardian(),
    };
    outcome.unwrap_or_else(|error| {
        terminal::report(error);
        ExitCode::from(terminal::TROUBLE)
    })
}
