//! Keys and questions a rig through Hamlib's rigctld, which leaves it as it is when a client goes.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use super::rigctld_link::{REPLY_PATIENCE, RigctldLink};
use super::switch::Switch;
use super::tuning::{OccupiedBand, RigMode};

/// How long a rig may take over a change between receiving and transmitting.
const UNKEY_PATIENCE: Duration = Duration::from_secs(3);
/// For questions that must not long delay an alarm, and that an old Hamlib meets with silence.
const BRIEF_PATIENCE: Duration = Duration::from_secs(1);
/// The default since Hamlib 4.6, and twice what it was before.
const USUAL_CACHE_MS: f64 = 1000.0;
/// A longer cache is not waited for.
const LONGEST_CACHE_MS: f64 = 5000.0;
const CACHE_MARGIN: Duration = Duration::from_millis(50);

pub(super) struct Rigctld {
    link: RigctldLink,
    /// Whether the rig is to take its audio from its data input, and not its microphone.
    is_data: bool,
    /// Asked for when it is first needed, so that a release never waits for it.
    cache_ms: Option<f64>,
}

impl Rigctld {
    pub(super) fn connect(address: &str, is_data: bool) -> io::Result<Self> {
        Ok(Self {
            link: RigctldLink::open(address)?,
            is_data,
            cache_ms: None,
        })
    }
}

impl Switch for Rigctld {
    /// From 4.6, Hamlib reports success for keying a rig that it has no means to key.
    fn check_can_key(&mut self) -> io::Result<()> {
        let state = self.link.ask("t", BRIEF_PATIENCE);
        if state.is_err_and(|error| error.kind() == ErrorKind::Unsupported)
            && let Ok(settings) = self.link.ask("\\dump_state", BRIEF_PATIENCE)
            && settings.lines().any(|line| line == "ptt_type=0x0")
        {
            let cause = "it knows no way to key this rig until its -P option names one";
            return Err(io::Error::new(ErrorKind::Unsupported, cause));
        }
        Ok(())
    }

    fn poll_key(&mut self) -> io::Result<bool> {
        let reply = self.link.poll(match self.is_data {
            false => "T 1",
            true => "T 3",
        })?;
        reply.map_or(Ok(false), |reply| done(&reply).map(|()| true))
    }

    fn unkey(&mut self) -> io::Result<()> {
        done(&self.link.ask("T 0", UNKEY_PATIENCE)?)?;
        let started = Instant::now();
        while self.link.may_yet_key() {
            if started.elapsed() > UNKEY_PATIENCE {
                return Err(io::Error::other("it has yet to answer the command to key"));
            }
        }
        Ok(())
    }

    fn poll_state(&mut self) -> io::Result<Option<bool>> {
        if self.cache_ms.is_some_and(|ms| !is_outwaited(ms)) {
            let cause = "it answers from a cache that lasts too long";
            return Err(io::Error::new(ErrorKind::Unsupported, cause));
        }
        let state = self.link.poll("t")?.as_deref().map(number).transpose()?;
        Ok(state.map(|state| state != 0.0))
    }

    /// For this long after a command, Hamlib gives that command as the rig's state.
    fn readback_delay(&mut self) -> Duration {
        let ms = *self.cache_ms.get_or_insert_with(|| {
            let reply = self.link.ask("\\get_cache", BRIEF_PATIENCE);
            reply.and_then(|it| number(&it)).unwrap_or(USUAL_CACHE_MS)
        });
        if is_outwaited(ms) {
            Duration::from_secs_f64(ms / 1000.0) + CACHE_MARGIN
        } else {
            Duration::ZERO
        }
    }

    /// Rigs differ in what they report truly, so each dial counts with and without each offset.
    fn occupied_bands(&mut self) -> io::Result<Vec<OccupiedBand>> {
        let dial_hz = frequency(&self.link.ask("f", REPLY_PATIENCE)?)?;
        let mode = self.mode("m").unwrap_or_default();
        let mut dials = vec![(dial_hz, mode.clone())];

        // An IC-M802 on a duplex channel denies being in split, but tells `i` where it transmits.
        let is_split = self.optional("s")?.is_some_and(|it| it.starts_with('1'));
        match frequency(&self.optional("i")?.unwrap_or_default()) {
            Ok(other_hz) if is_split || other_hz != dial_hz => {
                let other_mode = self.mode("x").unwrap_or_else(|| mode.clone());
                dials.push((other_hz, other_mode));
            }
            Err(_) if is_split => return Err(io::Error::other("the transmit dial is unknown")),
            _ => {}
        }

        let xit_hz = self.xit_hz()?;
        let shift_hz = self.repeater_shift_hz(&mode)?;
        let offsets_hz = [0.0, xit_hz, shift_hz, xit_hz + shift_hz];
        Ok(dials
            .iter()
            .flat_map(|(hz, mode)| offsets_hz.map(|offset_hz| mode.band_at(hz + offset_hz)))
            .collect())
    }
}

impl Rigctld {
    fn mode(&mut self, command: &str) -> Option<RigMode> {
        let reply = self.link.ask(command, REPLY_PATIENCE).ok()?;
        let (name, passband_hz) = reply.split_once('\n')?;
        Some(RigMode {
            name: name.trim().to_owned(),
            passband_hz: number(passband_hz).ok()?,
        })
    }

    fn xit_hz(&mut self) -> io::Result<f64> {
        match (self.optional("u XIT")?.as_deref(), self.optional("z")?) {
            (Some("0"), _) | (None, None) => Ok(0.0),
            (_, Some(offset_hz)) => number(&offset_hz),
            (Some(_), None) => Err(io::Error::other("XIT is on, and its offset is unknown")),
        }
    }

    fn repeater_shift_hz(&mut self, mode: &RigMode) -> io::Result<f64> {
        if !mode.name.contains("FM") {
            return Ok(0.0);
        }
        let sign = match self.optional("r")?.as_deref() {
            Some("+") => 1.0,
            Some("-") => -1.0,
            _ => return Ok(0.0),
        };
        Ok(sign * number(&self.link.ask("o", REPLY_PATIENCE)?)?.abs())
    }

    /// The reply, or `None` from a rig that has no such setting.
    fn optional(&mut self, command: &str) -> io::Result<Option<String>> {
        use ErrorKind::{InvalidInput, Unsupported};
        match self.link.ask(command, REPLY_PATIENCE) {
            Err(error) if matches!(error.kind(), Unsupported | InvalidInput) => Ok(None),
            reply => reply.map(Some),
        }
    }
}

/// Hamlib gives a cache that never expires a negative life.
fn is_outwaited(cache_ms: f64) -> bool {
    (0.0..=LONGEST_CACHE_MS).contains(&cache_ms)
}

fn done(reply: &str) -> io::Result<()> {
    (reply == "RPRT 0")
        .then_some(())
        .ok_or_else(|| unexpected(reply))
}

fn number(reply: &str) -> io::Result<f64> {
    let number = reply.parse().ok().filter(|it: &f64| it.is_finite());
    number.ok_or_else(|| unexpected(reply))
}

/// An IC-M710 reads 0 until Hamlib has tuned it.
fn frequency(reply: &str) -> io::Result<f64> {
    let hz = number(reply)?;
    (hz > 0.0).then_some(hz).ok_or_else(|| unexpected(reply))
}

fn unexpected(reply: &str) -> io::Error {
    io::Error::other(format!("it answered \"{reply:.80}\""))
}
