//! What the receiver did, as a table or as JSON.

use autoalarm::transmit::Content;
use autoalarm::verify::{ReceiverTest, Verdict};
use serde_json::json;

use crate::columns;
use crate::text::rounded;

const HEADINGS: [&str; 6] = [
    "test", "signal", "expected", "source", "response", "verdict",
];

pub struct TestResults {
    content: Content,
    planned: usize,
    rows: Vec<TestResult>,
}

struct TestResult {
    number: usize,
    test: ReceiverTest,
    response_seconds: Option<f64>,
}

impl TestResults {
    pub fn new(content: Content, planned: usize) -> Self {
        Self {
            content,
            planned,
            rows: Vec::new(),
        }
    }

    pub fn add(&mut self, number: usize, test: ReceiverTest, response_seconds: Option<f64>) {
        self.rows.push(TestResult {
            number,
            test,
            response_seconds,
        });
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The worst of the tests' verdicts, if any has one. An unfinished series does not pass.
    pub fn verdict(&self) -> Option<Verdict> {
        let unfinished = (self.rows.len() < self.planned).then_some(Verdict::Uncertain);
        let verdicts = self.rows.iter().filter_map(|row| self.verdict_on(row));
        verdicts.chain(unfinished).max()
    }

    pub fn table(&self) -> String {
        let cells = |row: &TestResult| {
            [
                row.number.to_string(),
                row.test.name.clone(),
                row.test.expected.clone(),
                row.test.source.into(),
                response(row.response_seconds),
                self.verdict_on(row)
                    .map(|it| it.to_string())
                    .unwrap_or_default(),
            ]
        };
        let mut lines = columns::aligned(HEADINGS, self.rows.iter().map(cells), &[0]);
        lines.push(format!("\n{}", self.conclusion()));
        if self.rows.iter().any(|row| row.test.must_ring.is_none()) {
            lines.push(
                "note: a test has no verdict if it has no limit, or only one that is recalled"
                    .into(),
            );
        }
        if !self.has_rung() {
            lines.push("note: the bell never rang, so its silence proves nothing: check the wiring and the level".into());
        }
        lines.join("\n")
    }

    pub fn json(&self) -> String {
        let rows = self.rows.iter().map(|row| {
            let words = |text: &str| (!text.is_empty()).then(|| text.to_owned());
            json!({
                "test": row.number, "name": row.test.name, "expected": words(&row.test.expected),
                "rule": words(row.test.source), "rang": row.response_seconds.is_some(),
                "response": row.response_seconds.map(|seconds| rounded(seconds, 1)),
                "verdict": self.verdict_on(row).map(Verdict::name),
            })
        });
        let tested = json!({
            "event": "tested", "signal": self.content.to_string(),
            "verdict": self.verdict().map(Verdict::name), "rows": Vec::from_iter(rows),
        });
        tested.to_string()
    }

    fn has_rung(&self) -> bool {
        self.rows.iter().any(|row| row.response_seconds.is_some())
    }

    /// A dead receiver rejects everything.
    fn verdict_on(&self, row: &TestResult) -> Option<Verdict> {
        match row.test.judge(row.response_seconds)? {
            Verdict::Pass if !self.has_rung() => Some(Verdict::Uncertain),
            verdict => Some(verdict),
        }
    }

    fn conclusion(&self) -> String {
        let failed = self
            .rows
            .iter()
            .filter(|row| self.verdict_on(row) == Some(Verdict::Fail));
        let failed = Vec::from_iter(failed.map(|row| row.number.to_string())).join(",");
        let (done, planned) = (self.rows.len(), self.planned);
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
