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

/// The `-h` of the command at `path` on an 80-column screen, and that of each one under it.
fn short_helps(path: String) -> Vec<(String, String)> {
    let mut command = autoalarm();
    command.args(path.split_whitespace()).arg("-h");
    let help = stdout(&succeed(command.env("COLUMNS", "80")));
    let is_list = |line: &&str| ["Commands:", "Signals:", "Messages:"].contains(line);
    let listed = help.lines().skip_while(|line| !is_list(line)).skip(1);
    let names = listed.map_while(|line| line.get(2..)?.split(' ').next());
    let under = names.filter(|name| !["", "help"].contains(name));
    let mut helps = Vec::from_iter(under.flat_map(|name| short_helps(format!("{path} {name}"))));
    helps.push((path, help));
    helps
}

#[test]
fn each_short_help_fits_one_screen_and_has_examples_that_are_understood() {
    let helps = short_helps(String::new());
    assert!(helps.len() > 50);
    for (path, help) in helps {
        assert!(help.lines().count() <= 50, "{help}");
        let listed = help.lines().skip_while(|line| *line != "Examples:").skip(1);
        let text = Vec::from_iter(listed.take_while(|line| !line.is_empty())).join(" ");
        let examples = Vec::from_iter(text.split(" autoalarm").skip(1));
        assert!(examples.len() >= 2 || path == " devices", "{help}");
        for example in examples {
            // Every word before `-h` is parsed, and nothing is run.
            let mut shell = Command::new("sh");
            shell.arg("-c").arg(format!("\"$0\" {example} -h"));
            succeed(shell.arg(autoalarm().get_program()));
        }
    }
}

#[test]
fn verify_with_a_device_asks_only_for_live() {
    let said = stderr(
        &autoalarm()
            .args(["verify", "--device", "X"])
            .output()
            .unwrap(),
    );
    assert!(said.contains("provided:\n  --live\n\n"), "{said}");
}
