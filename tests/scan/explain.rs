//! `--explain`.

use crate::common::{events, stdout};
use crate::recording::*;

#[test]
fn explain_gives_each_candidate_with_its_score_and_measurements() {
    let folder = TestFolder::with("a.wav", &wav(&alarm_between(3.0, 3.0)));
    assert!(events(&folder.detect("--json a.wav"), "candidate").is_empty());

    let output = folder.detect("--json --explain a.wav");
    assert_one_alarm(&output, 3.0);
    let first = &events(&output, "candidate")[0];
    assert_eq!(
        (&first["signal"], &first["verdict"]),
        (&"radiotelephone".into(), &"believed".into())
    );
    assert!(number(first, "score") >= number(first, "threshold"));
    assert!(first["measurements"]["evidence"][0].is_number(), "{first}");

    assert_refused(&folder.detect("--explain --labels a.wav"), &["--explain"]);

    let text = stdout(&folder.detect("--explain a.wav"));
    assert!(
        text.starts_with("a.wav: candidate: radiotelephone alarm from 0:00:03"),
        "{text}"
    );
    assert!(
        text.contains(": believed, score ") && text.contains("\n    evidence "),
        "{text}"
    );
}
