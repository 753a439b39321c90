//! The examples at the end of each command's help.

use clap::Command;

/// Each is what follows the command's name.
#[rustfmt::skip]
const COMMANDS: &[(&str, &[&str])] = &[
    ("autoalarm", &["generate radiotelephone -o alarm.wav", "detect alarm.wav", "listen --device CODEC --read all"]),
    ("generate", &["radiotelephone -o alarm.wav", "radiotelegraph --snr 0 -o weak.wav", "morse 'CQ DE WXY1234' -o cq.wav"]),
    ("play", &["radiotelephone --device CODEC", "test-tone --ptt rts:/dev/ttyUSB0 --purpose dummy-load"]),
    ("detect", &["night.wav", "recordings --read all --report report", "- --raw s16le --rate 48k --json"]),
    ("listen", &["--device CODEC --read all --record clips", "--from udp:127.0.0.1:7355 --raw s16le --rate 48k", "--exec ./wake-me --self-test"]),
    ("verify", &["generator.wav --plot generator.png", "--live --device CODEC"]),
    ("exercise", &["--variants 5 -o week-1", "--seed 3 --mode morse --wpm 10 -o week-3"]),
    ("test-receiver", &["radiotelegraph --device CODEC --bell CODEC", "radiotelephone -o tests"]),
    ("script", &["distress --name Heron --nature fire", "urgency --name Heron --text 'engine failed'"]),
    ("devices", &[""]),
    ("completions", &["bash", "zsh"]),
    ("man", &["listen", "-o ~/.local/share/man/man1"]),
    ("radiotelephone", &["--duration 30", "--coast-station"]),
    ("radiotelegraph", &["--pitch 600", "--snr 0 --fading poor"]),
    ("navigational-warning", &["--level -12", "--snr 10"]),
    ("test-tone", &["--level -18", "--pitch 1500 --duration 2"]),
    ("distress", &["--name Heron --nature fire --position 45.5,-13.1", "--mode dsc --band vhf --mmsi 999123456"]),
    ("acknowledge", &["--name Tern --casualty-name Heron", "--mode morse --call-sign WXY1 --casualty ABCD"]),
    ("relay", &["--name Tern --casualty-name Heron --nature fire", "--mode dsc --band vhf --mmsi 999123456"]),
    ("silence", &["--name Heron", "--call-sign WXY1 --other-station"]),
    ("resume", &["--call-sign WXY1 --casualty ABCD", "--call-sign WXY1 --casualty ABCD --limited"]),
    ("urgency", &["--name Heron --text 'engine failed'", "--name Heron --cancel --time 1430"]),
    ("safety", &["--name Heron --text 'container adrift'", "--mode telex --call-sign WXY1 --text gale"]),
    ("overboard", &["--name Heron --position 45.5,-13.1", "--name Heron --immediate"]),
    ("cyclone", &["--call-sign WXY1 --text 'cyclone moving west'", "--mode morse --call-sign WXY1 --text cyclone"]),
    ("cancel", &["--name Heron --call-sign ABCD --mmsi 999123456", "--mode dsc --band vhf --mmsi 999123456"]),
    ("morse", &["'CQ DE WXY1234'", "PARIS --wpm 20 --pitch 600"]),
    ("telex", &["'GALE WARNING'", "'ZCZC EA01 TEST NNNN'"]),
];

/// Gives a command, and all those under it, their examples. `parent` is what is typed before it.
pub fn add(command: Command, parent: &str) -> Command {
    let path = format!("{parent} {}", command.get_name());
    let Some((_, examples)) = COMMANDS.iter().find(|it| it.0 == command.get_name()) else {
        return command;
    };
    let output = if parent.ends_with("generate") {
        " -o a.wav"
    } else {
        ""
    };
    let lines = examples
        .iter()
        .map(|words| format!("\n {path} {words}{output}"));
    let mut help = format!("Examples:{}", String::from_iter(lines).trim_end());
    help.extend(command.get_after_help().map(|rest| format!("\n\n{rest}")));
    command
        .after_help(help)
        .mut_subcommands(|it| add(it, &path))
}
