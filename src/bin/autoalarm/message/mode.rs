//! The choice of what carries a message.

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum ModeArg {
    Voice,
    Morse,
    Dsc,
    Telex,
}
