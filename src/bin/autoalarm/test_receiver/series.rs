//! The tests to be played, and what the receiver did, as a table or as JSON.

use autoalarm::internal::rounded;
use autoalarm::transmit::{Content, Programme};
use autoalarm::verify::{ReceiverTest, Verdict};
use serde_json::json;

use crate::columns;

const HEADINGS: [&str; 6] = [
    "test", "signal", "expected", "source", "response", "verdict",
];

pub const NO_VERDICT: &str = "a test gets no verdict if no rule covers it, or if the rule is quoted from memory and could not be checked";

/// The tests that were asked for, each with its number, and what has come of the first of them.
pub struct TestSeries {
    pub content: Content,
    pub tests: Vec<(usize, ReceiverTest)>,
    /// From the start of each signal to the bell, if it rang.
    pub responses_seconds: Vec<Option<f64>>,
}

impl TestSeries {
    pub fn programme(&self, test: &ReceiverTest) -> Programme {
        let clean = Programme::new(self.content, test.signal.clone()).off_spec();
        test.path.into_iter().fold(clean, Programme::through)
    }

    /// The worst of the tests' verdicts, if any has one. Nothing passes in a series that is unfinished,
    /// or in which the bell never rang.
    pub fn verdict(&self) -> Option<Verdict> {
        let is_uncertain = self.responses_seconds.len() < self.tests.len() || !self.has_rung();
        let verdicts = self.rows().filter_map(|(.., verdict)| verdict);
        (verdicts.chain(is_uncertain.then_some(Verdict::Uncertain))).max()
    }

    pub fn table(&self) -> String {
        let rows = self.rows().map(|(number, test, seconds, verdict)| {
            let (name, expected) = (test.name.clone(), test.expected.clone());
            let verdict = String::from_iter(verdict.map(|it| it.to_string()));
            let (number, source) = (number.to_string(), test.source.into());
            [number, name, expected, source, response(seconds), verdict]
        });
        let mut text = columns::aligned(HEADINGS, rows, &[0]) + "\n\n" + &self.conclusion();
        if self.rows().any(|(.., verdict)| verdict.is_none()) {
            text += &format!("\nnote: {NO_VERDICT}");
        }
        if !self.has_rung() {
            text += "\nnote: the bell never rang, so its silence proves nothing: check the wiring and the level";
        }
        text
    }

    pub fn json(&self) -> String {
        let rows = self.rows().map(|(number, test, seconds, verdict)| {
            let words = |text: &str| (!text.is_empty()).then(|| text.to_owned());
            json!({
                "test": number, "name": test.name, "expected": words(&test.expected),
                "rule": words(test.source), "rang": seconds.is_some(),
                "response": seconds.map(|it| rounded(it, 1)), "verdict": verdict.map(Verdict::name),
            })
        });
        let tested = json!({
            "event": "tested", "signal": self.content.to_string(),
            "verdict": self.verdict().map(Verdict::name), "rows": Vec::from_iter(rows),
        });
        tested.to_string()
    }

    /// The number, the response and the verdict of each test that has been played.
    fn rows(&self) -> impl Iterator<Item = (usize, &ReceiverTest, Option<f64>, Option<Verdict>)> {
        // A dead receiver rejects everything.
        let best = match self.has_rung() {
            true => Verdict::Pass,
            false => Verdict::Uncertain,
        };
        let played = self.tests.iter().zip(&self.responses_seconds);
        played.map(move |((number, test), &seconds)| {
            let verdict = test.judge(seconds).map(|verdict| verdict.max(best));
            (*number, test, seconds, verdict)
        })
    }

    fn has_rung(&self) -> bool {
        self.responses_seconds.iter().any(Option::is_some)
    }

    fn conclusion(&self) -> String {
        let failed = (self.rows()).filter(|(.., verdict)| *verdict == Some(Verdict::Fail));
        let failed = Vec::from_iter(failed.map(|(number, ..)| number.to_string())).join(",");
        let (done, planned) = (self.responses_seconds.len(), self.tests.len());
        match self.verdict() {
            Some(Verdict::Fail) => format!("Fails. To try the failures again, add --only {failed}"),
            _ if done < planned => format!("Stopped after {done} of {planned} tests."),
            Some(Verdict::Uncertain) => "Cannot be shown to pass.".into(),
            Some(Verdict::Pass) => "Passes every test that has a verdict.".into(),
            None => "No verdict.".into(),
        }
    }
}

pub fn response(seconds: Option<f64>) -> String {
    match seconds {
        Some(..0.0) => "rang before the signal".into(),
        Some(seconds) => format!("rang at {seconds:.1} s"),
        None => "silent".into(),
    }
}
