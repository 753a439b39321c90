//! Plays each test in turn, and times the bell.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use autoalarm::audio::ChannelNumber;
use autoalarm::internal::Trouble;
use autoalarm::transmit::{self, PlayError, PlayOptions, PlayWarning, Programme, Progress};
use autoalarm::verify::ReceiverTest;

use super::bell::Bell;
use super::series::{TestSeries, response};
use crate::stop::Stop;
use crate::terminal::{self, require};

const POLL: Duration = Duration::from_millis(10);
/// Before the first test, to see that the bell is quiet.
const FIRST_QUIET: Duration = Duration::from_secs(1);
/// A bell that goes on for this long has latched.
const LATCHED: Duration = Duration::from_secs(3);
/// No receiver can know an alarm this soon.
const LEAK_SECONDS: f64 = 0.5;
/// A gap in a signal spoils its test, which is then played again.
const ATTEMPTS: usize = 3;

pub struct TestSession {
    pub device: Option<String>,
    pub channel: Option<ChannelNumber>,
    pub amplitude: f32,
    pub pause: Duration,
    pub bell: Bell,
    pub stop: Stop,
}

impl TestSession {
    pub fn run(&mut self, series: &mut TestSeries) -> Result<(), Trouble> {
        let (count, is_by_key) = (series.tests.len(), matches!(self.bell, Bell::Key(_)));
        let seconds = series.tests.iter().map(|(_, test)| test.signal.seconds());
        let seconds = seconds.sum::<f64>() + count as f64 * self.pause.as_secs_f64();
        let instruction = match is_by_key {
            true => "Press Enter as soon as the bell rings",
            false => "Keep quiet until the bell rings",
        };
        terminal::note(&format!(
            "{count} tests, in at most {} min. {instruction}, then reset the receiver. Ctrl-C stops",
            (seconds / 60.0).ceil()
        ));
        let mut quiet = FIRST_QUIET;
        for (index, (number, test)) in series.tests.iter().enumerate() {
            self.await_quiet(quiet)?;
            terminal::note(&format!("test {number}: {}", test.name));
            let seconds = self.test(&series.programme(test))?;
            require(
                is_by_key || index > 0 || seconds.is_none_or(|it| it > LEAK_SECONDS),
                "the bell's input hears the test signal itself",
                "keep the two apart, with --channel and --bell-channel if they share a card, or leave out --bell and press Enter",
            )?;
            terminal::note(&format!("  {}", response(seconds)));
            series.responses_seconds.push(seconds);
            // With no bell, the pause has been spent in listening for a late one.
            quiet = seconds.map_or(Duration::ZERO, |_| self.pause);
        }
        Ok(())
    }

    fn test(&mut self, programme: &Programme) -> Result<Option<f64>, Trouble> {
        for _ in 0..ATTEMPTS {
            if let (response_seconds, false) = self.play(programme)? {
                return Ok(response_seconds);
            }
            terminal::warn(Trouble::bare(
                "the sound card ran dry, which spoils this test",
            ));
            self.await_quiet(self.pause)?;
        }
        Err(Trouble::new(
            "the sound card keeps running dry",
            "close other programs",
        ))
    }

    /// Plays until the bell rings, and otherwise listens for it through the pause. Returns the
    /// time from the start of the signal to the bell, and whether the signal had gaps.
    fn play(&mut self, programme: &Programme) -> Result<(Option<f64>, bool), Trouble> {
        let mut options = PlayOptions::default();
        (options.device, options.channel) = (self.device.clone(), self.channel);
        (options.amplitude, options.lead) = (self.amplitude, Duration::ZERO);
        let (is_over, asked) = (AtomicBool::new(false), Instant::now());
        let (mut began, mut rang, mut had_gaps) = (None::<Instant>, Ok(None), false);
        let played = transmit::play(programme, options, &is_over, |progress| {
            match progress {
                // The card reports in steps, so the earliest estimate is the best.
                Progress::Elapsed { seconds, .. } if seconds > 0.0 => {
                    let estimate = Instant::now() - Duration::from_secs_f64(seconds);
                    began = Some(began.map_or(estimate, |it| it.min(estimate)));
                }
                Progress::Warning(PlayWarning::Dropouts { .. }) => had_gaps = true,
                _ => {}
            }
            if !is_over.load(Relaxed) {
                rang = self.poll();
                is_over.store(!matches!(rang, Ok(None)), Relaxed);
            }
        });
        if !matches!(played, Err(PlayError::Stopped)) {
            played?;
        }

        let (mut rang, ended) = (rang?, Instant::now());
        while rang.is_none() && ended.elapsed() < self.pause {
            thread::sleep(POLL);
            rang = self.poll()?;
        }
        let began = began.unwrap_or(asked);
        let seconds = |at: Instant| (at - began).as_secs_f64() - ReceiverTest::LEAD_SECONDS;
        Ok((rang.map(seconds), had_gaps))
    }

    fn await_quiet(&mut self, needed: Duration) -> Result<(), Trouble> {
        let (started, mut quiet_since) = (Instant::now(), Instant::now());
        let mut reminder = Some("  waiting for the bell to stop: reset the receiver");
        while quiet_since.elapsed() < needed {
            thread::sleep(POLL);
            if self.poll()?.is_some() {
                quiet_since = Instant::now();
                let due = reminder.take_if(|_| started.elapsed() > LATCHED);
                due.into_iter().for_each(terminal::note);
            }
        }
        Ok(())
    }

    fn poll(&mut self) -> Result<Option<Instant>, Trouble> {
        match self.stop.is_asked() {
            true => Err(Trouble::bare("stopped")),
            false => self.bell.poll(),
        }
    }
}
