//! The verdict of `--self-test`, which waits for the `--exec` command while the watch goes on.

use std::sync::Mutex;

use autoalarm::internal::Trouble;
use autoalarm::receive::Hook;

type Outcome = Result<(), Trouble>;

pub struct SelfTest {
    command: Option<Box<dyn Fn() -> Option<Outcome> + Sync>>,
    has_passed: Mutex<Option<bool>>,
}

impl SelfTest {
    /// The made-up alarm has been heard, and given to any `hook`.
    pub fn new(hook: Option<&Hook>) -> Self {
        Self {
            command: hook.map(|hook| Box::new(hook.trial()) as _),
            has_passed: Mutex::default(),
        }
    }

    /// The line that says it has passed, or why it has failed. It is given once.
    pub fn take_verdict(&self) -> Option<Result<&'static str, Trouble>> {
        let mut has_passed = self.has_passed.lock().ok().filter(|it| it.is_none())?;
        let verdict = match &self.command {
            None => Ok("self-test PASSED: the alarm was heard; there is no --exec command to try"),
            Some(outcome) => outcome()?
                .map(|()| "self-test PASSED: the alarm was heard, and the command succeeded"),
        };
        *has_passed = Some(verdict.is_ok());
        Some(verdict.map_err(|trouble| trouble.about("self-test FAILED")))
    }

    /// `None` while the command is still running.
    pub fn has_passed(&self) -> Option<bool> {
        self.has_passed.lock().map_or(Some(false), |it| *it)
    }
}
