//! What is refused, and what draws only a warning.

use crate::common::{stderr, succeed};
use crate::{command, refusal, words};

#[test]
fn bad_options_are_refused_with_their_cause() {
    for (line, cause) in [
        (
            "distress --mode morse --call-sign KX7 --wpm 7.9",
            "80.319(b)",
        ),
        (
            "acknowledge --mode morse --call-sign KX7 --casualty WZ2 --wpm 17",
            "80.319(b)",
        ),
        (
            "distress --mode morse --call-sign KX7 --wpm NaN",
            "not a number",
        ),
        ("distress --mode morse --call-sign KX7 --pitch 2000", "1350"),
        ("distress --mode morse --name Чайка", "'Ч'"),
        ("morse Bjørn", "'Ø'"),
        ("distress --call-sign KX7 --wpm 12", "--mode morse"),
        ("distress --call-sign KX7 --duration 20", "80.317(b)"),
        ("distress --call-sign KX7 --position 45,43", "ambiguous"),
        ("distress --call-sign KX7 --position 95N_13E", "over 90"),
        ("distress --call-sign KX7 --repeat-every 0", "1 to 86400 s"),
        ("distress", "--call-sign"),
        ("acknowledge --call-sign KX7", "--casualty"),
        ("morse HELLO --wpm 41", "5 to 40"),
        ("morse HELLO --wpm 4", "5 to 40"),
        ("morse 50%", "'%'"),
        ("telex 50%", "'%'"),
    ] {
        let said = refusal(&mut command(&format!("script {line}")));
        assert!(said.contains(cause), "{line}: {said}");
    }
}

#[test]
fn dsc_never_makes_up_an_identity_or_a_band() {
    for (line, cause) in [
        ("distress --band hf --call-sign KX7", "--mmsi"),
        ("distress --mmsi 999123456", "--band"),
        (
            "acknowledge --band hf --mmsi 009991234 --casualty KX7",
            "--casualty-mmsi",
        ),
        (
            "acknowledge --band hf --mmsi 009991234 --casualty-mmsi 999123456 --position 1N_1E",
            "--casualty-position",
        ),
        ("safety --band hf --mmsi 999123456", "safety"),
    ] {
        let said = refusal(&mut command(&format!("script {line} --mode dsc")));
        assert!(said.contains(cause), "{line}: {said}");
    }
}

#[test]
fn what_is_missing_in_distress_is_a_warning() {
    const DSC: &str = "--mode dsc --band hf";
    for (line, expected) in [
        (
            "distress --call-sign KX7".into(),
            &["no position", "nature"][..],
        ),
        (
            "distress --call-sign KX7 --position -33.9,18.4 --nature fire".into(),
            &[],
        ),
        (
            "relay --call-sign KX7 --place off_Gull_Rock --nature fire".into(),
            &["who is in distress"],
        ),
        (
            "acknowledge --call-sign KXQZ --casualty Sea_Star".into(),
            &["SEASTAR"],
        ),
        ("cancel --call-sign KX7".into(), &["80.335"]),
        (
            format!("distress {DSC} --mmsi 999123456 --position 1N_1E --nature whale"),
            &["undesignated"],
        ),
        (
            format!("acknowledge {DSC} --mmsi 999654321 --casualty-mmsi 999123456 --nature fire"),
            &["80.1117(a)"],
        ),
        (
            format!("acknowledge {DSC} --mmsi 009991234 --casualty-mmsi 999123456"),
            &["differs from its alert"],
        ),
    ] {
        let said = stderr(&succeed(&mut command(&format!("script {line}"))));
        let warnings: Vec<&str> = said
            .lines()
            .filter(|line| line.starts_with("warning: "))
            .collect();
        assert_eq!(warnings.len(), expected.len(), "{line}: {said}");
        assert!(
            warnings
                .iter()
                .zip(expected)
                .all(|(warning, part)| warning.contains(part)),
            "{line}: {said}"
        );
    }
}

#[test]
fn pasted_typography_gives_the_same_message() {
    let typed = "--call-sign KX7 --name Ocean's_Pride --position 45.43,-13.12 --time 12:52 --details 3-4_aboard";
    let pasted = "--call-sign ｋｘ７ --name \u{feff}Ocean’s_Pride --position 45,43;\u{2212}13,12 --time 12：52\u{200e} --details 3–4_aboard";
    for mode in ["morse", "telex", "voice"] {
        assert_eq!(
            words(&format!("distress --mode {mode} {pasted}")),
            words(&format!("distress --mode {mode} {typed}"))
        );
    }
}

#[test]
fn a_name_that_morse_and_telex_cannot_spell_does_not_hold_up_a_call() {
    for (typed, sent) in [
        ("Señora_del_Mar", "SENORA DEL MAR"),
        ("Sen\u{303}ora", "SENORA"),
        ("Bjørn", "BJORN"),
        ("Salt_&_Pepper", "SALT AND PEPPER"),
        ("R&R", "R AND R"),
        ("Étoile", "ETOILE"),
        ("Ægir_Weiß!", "AEGIR WEISS."),
    ] {
        for mode in ["morse", "telex"] {
            let words = words(&format!("distress --mode {mode} --name {typed}"));
            assert!(words.contains(&format!("DE {sent} {sent}")), "{words}");
        }
    }
    assert!(words("distress --name Bjørn").contains("Bjørn"));
}

#[test]
fn words_may_start_with_a_hyphen_but_an_option_is_never_taken_for_them() {
    let said = words("safety --name -Heron --text -5_degrees");
    assert!(
        said.contains("-Heron") && said.ends_with("-5 degrees"),
        "{said}"
    );
    for forgotten in [
        "--details --immediate",
        "--nature --mode=morse",
        "--name -h",
    ] {
        let said = refusal(&mut command(&format!(
            "script distress --call-sign KX7 {forgotten}"
        )));
        assert!(said.contains("looks like an option"), "{said}");
    }
}
