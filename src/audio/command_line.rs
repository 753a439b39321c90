//! A command that the user has typed as one text.

use std::env;
use std::path::Path;
use std::process::Command;
use std::str::FromStr;

use crate::quantity::ParseError;

/// A program and its arguments, split as a shell would split them, with nothing expanded.
/// It is parsed from a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CommandLine {
    pub(crate) program: String,
    pub(crate) arguments: Vec<String>,
}

impl FromStr for CommandLine {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let unfinished = || {
            ParseError::new(
                "the command has an unfinished quotation",
                "close the quotes",
            )
        };
        let empty = || {
            ParseError::new(
                "the command is empty",
                "name a program, and then its arguments",
            )
        };
        let mut words = shlex::split(text).ok_or_else(unfinished)?.into_iter();
        Ok(Self {
            program: words.next().ok_or_else(empty)?,
            arguments: words.collect(),
        })
    }
}

impl CommandLine {
    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }

    pub(crate) fn can_be_found(&self) -> bool {
        let program = Path::new(&self.program);
        if program.components().count() > 1 {
            return program.is_file();
        }
        env::var_os("PATH")
            .is_none_or(|path| env::split_paths(&path).any(|dir| dir.join(program).is_file()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_split_and_nothing_is_expanded() {
        let command: CommandLine = r#"say 'two words' $HOME "a;b" *"#.parse().unwrap();
        assert_eq!(command.program, "say");
        assert_eq!(command.arguments, ["two words", "$HOME", "a;b", "*"]);
    }

    #[test]
    fn an_empty_or_unfinished_command_is_refused() {
        for (text, cause) in [(" ", "empty"), ("say 'a", "quotation")] {
            assert!(
                text.parse::<CommandLine>()
                    .unwrap_err()
                    .to_string()
                    .contains(cause)
            );
        }
    }
}
