//! Shell completions and man pages, given to real shells and to `man`.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::common::{autoalarm, stderr, stdout, succeed};

/// What bash offers for the last of these words.
fn completed(line: &str) -> Vec<String> {
    const SCRIPT: &str = r#"
        eval "$("$0" completions bash)"
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        _autoalarm autoalarm "${@: -1}" "${@: -2:1}"
        echo "${COMPREPLY[@]}""#;
    let mut bash = Command::new("bash");
    bash.args(["-c", SCRIPT]).arg(autoalarm().get_program());
    let offered = stdout(&succeed(bash.args(line.split(' '))));
    offered.split_whitespace().map(String::from).collect()
}

#[test]
#[ignore = "needs bash"]
fn bash_completes_commands_options_and_values_but_nothing_hidden() {
    assert_eq!(completed("autoalarm g"), ["generate"]);
    assert_eq!(completed("autoalarm detect --lab"), ["--labels"]);
    assert_eq!(completed("autoalarm listen --read te"), ["telex"]);
}

#[test]
#[ignore = "needs zsh"]
fn zsh_accepts_its_script_with_all_the_quotes_in_the_help() {
    let folder = TempDir::new().unwrap();
    let script = folder.path().join("_autoalarm");
    let text = stdout(&succeed(autoalarm().args(["completions", "zsh"])));
    assert!(text.starts_with("#compdef autoalarm") && text.contains("--exec"));
    fs::write(&script, text).unwrap();
    succeed(Command::new("zsh").arg("-n").arg(script));
}

#[test]
#[ignore = "needs man"]
fn man_finds_each_commands_page_and_shows_it_without_a_warning() {
    let folder = TempDir::new().unwrap();
    let pages = folder.path().join("man1");
    succeed(autoalarm().args(["man", "-o"]).arg(&pages));
    for (page, words) in [
        ("autoalarm", "autoalarm-listen(1)"),
        ("autoalarm-detect", "--labels"),
        ("autoalarm-generate-radiotelephone", "--duration"),
    ] {
        let mut man = Command::new("man");
        let shown = succeed(man.arg("--warnings").arg("-M").arg(folder.path()).arg(page));
        assert!(stdout(&shown).contains(words), "{}", stdout(&shown));
        assert_eq!(stderr(&shown), "");
    }
    assert!(!pages.join("autoalarm-guardian.1").exists());

    let printed = stdout(&succeed(autoalarm().args(["man", "detect"])));
    let saved = fs::read_to_string(pages.join("autoalarm-detect.1")).unwrap();
    assert_eq!(printed, saved);
}

#[test]
fn the_page_of_an_unknown_command_is_refused() {
    let output = autoalarm().args(["man", "generate", "foghorn"]).output();
    let output = output.unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(stderr(&output).contains("autoalarm generate has no command foghorn"));
}
