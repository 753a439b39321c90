//! A time of day as a name, a header or a person gives it, often with no zone.

use std::ops::Range;
use std::str::FromStr;
use std::sync::LazyLock;
use std::time::SystemTime;

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{Offset, TimeZone};
use regex_lite::{Captures, Regex};

use crate::quantity::ParseError;

const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];
const YEAR: &str = r"(?<year>(?:19|20)\d\d)";
const CLOCK: &str = r"(?<hour>\d\d)[-_.:h]?(?<minute>\d\d)(?:[-_.:m]?(?<second>\d\d(?:\.\d+)?)s?)?";
const SUFFIX: &str = r"(?: ?(?<half>[ap]m)\b)?(?<zone>[ _]?(?:utc|gmt|z)(?:\b|_)|)";
const OFFSET: &str = r"(?: ?(?<sign>[-+])(?<hours>0\d|1[0-4])(?::?(?<minutes>00|30|45))(?:\b|_))?";

/// ISO 8601 with any punctuation, the forms of SDR++ and SDR Console, and what a browser makes of
/// ISO 8601 when it saves a file.
static FORMS: LazyLock<[Regex; 4]> = LazyLock::new(|| {
    let between = "(?:[-_t ]| at |, )?";
    [
        format!(
            r"{YEAR}[-_.:/]?(?<month>\d\d)[-_.:/]?(?<day>\d\d){between}{CLOCK}{SUFFIX}{OFFSET}"
        ),
        format!(r"{CLOCK}_(?<day>\d\d)-(?<month>\d\d)-{YEAR}"),
        format!(r"(?<day>\d\d)-(?<month>[a-z]{{3}})-{YEAR}{between}{CLOCK}{SUFFIX}"),
        format!(r"{YEAR}-(?<month>\d\d)-(?<day>\d\d)t(?<hour>\d\d) (?<minute>\d\d) (?<second>\d\d){SUFFIX}"),
    ]
    .map(|form| Regex::new(&format!("(?i){form}")).expect("the pattern is valid"))
});

static ISO_8601_ALONE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(&format!("^{}$", FORMS[0])).expect("the pattern is valid"));

/// The time of day at which a recording starts. It is parsed from ISO 8601, such as
/// `2026-03-01T02:14:07Z`, `2026-03-01 03:14+01:00` or, with no zone, `2026-03-01 02:14`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StartTime {
    clock: DateTime,
    offset: Option<Offset>,
    /// Whether, with no offset, this is more likely to be local time than UTC.
    is_usually_local: bool,
}

/// The zone of times that state none: `UTC`, `local`, an offset such as `+01:00`, or a name such as
/// `Europe/Oslo`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone(TimeZone);

impl StartTime {
    /// The moment itself. If it states no zone it is taken to be in `zone`, or else in the one that
    /// its recorder usually keeps.
    pub(crate) fn utc(&self, zone: Option<&Zone>) -> SystemTime {
        let moment = self.zone(zone).to_timestamp(self.clock);
        let moment = moment.ok().and_then(|it| SystemTime::try_from(it).ok());
        moment.unwrap_or(SystemTime::UNIX_EPOCH)
    }

    /// The zone that [`utc`](Self::utc) assumes, such as `Europe/Oslo (UTC+01:00)`, unless the time
    /// states its own.
    pub(crate) fn assumed_zone(&self, zone: Option<&Zone>) -> Option<String> {
        if self.states_zone() {
            return None;
        }
        let zone = self.zone(zone);
        let moment = zone.to_timestamp(self.clock).unwrap_or_default();
        let minutes = zone.to_offset(moment).seconds() / 60;
        let sign = if minutes < 0 { '-' } else { '+' };
        let (hours, rest) = (minutes.abs() / 60, minutes.abs() % 60);
        let offset = match minutes {
            0 => "UTC".to_owned(),
            _ => format!("UTC{sign}{hours:02}:{rest:02}"),
        };
        let name = zone.iana_name().filter(|name| !name.ends_with("UTC"));
        Some(name.map_or(offset.clone(), |name| format!("{name} ({offset})")))
    }

    fn zone(&self, given: Option<&Zone>) -> TimeZone {
        match (self.offset, given) {
            (Some(offset), _) => TimeZone::fixed(offset),
            (None, Some(zone)) => zone.0.clone(),
            (None, None) if self.is_usually_local => TimeZone::system(),
            (None, None) => TimeZone::UTC,
        }
    }

    pub(super) fn states_zone(&self) -> bool {
        self.offset.is_some()
    }

    pub(super) fn usually_local(mut self) -> Self {
        self.is_usually_local = true;
        self
    }

    pub(super) fn in_utc(mut self) -> Self {
        self.offset = Some(Offset::UTC);
        self
    }

    pub(super) fn in_local_time(mut self) -> Self {
        self.offset = None;
        self.usually_local()
    }

    pub(in crate::audio::file) fn earlier(mut self, seconds: f64) -> Option<Self> {
        let step = jiff::SignedDuration::try_from_secs_f64(seconds).ok()?;
        self.clock = self.clock.checked_sub(step).ok()?;
        Some(self)
    }

    /// `None` for the years that an unset clock or a blank field gives.
    pub(super) fn new(clock: DateTime, offset: Option<Offset>) -> Option<Self> {
        (1971..2100).contains(&clock.year()).then_some(Self {
            clock,
            offset,
            is_usually_local: false,
        })
    }

    pub(super) fn of_unix_seconds(seconds: i64) -> Option<Self> {
        let moment = jiff::Timestamp::from_second(seconds).ok()?;
        Self::new(Offset::UTC.to_datetime(moment), Some(Offset::UTC))
    }

    /// The first time in a name, and where it stands. Four digits after a date may as well be a
    /// count or a frequency, so it needs its seconds or a zone.
    pub(super) fn find(name: &str) -> Option<(Self, Range<usize>)> {
        let is_digit = |at: usize| name.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
        let mut found = FORMS.iter().flat_map(|form| form.captures_iter(name));
        found.find_map(|fields| {
            let (time, span) = (Self::of_fields(&fields)?, fields.get(0)?.range());
            let runs_on = is_digit(span.start.wrapping_sub(1))
                || is_digit(span.end - 1) && is_digit(span.end);
            let is_exact = fields.name("second").is_some() || time.states_zone();
            (is_exact && !runs_on).then_some((time, span))
        })
    }

    fn of_fields(fields: &Captures) -> Option<Self> {
        let text = |name| fields.name(name).map_or("", |field| field.as_str());
        let number = |name| text(name).parse::<i8>().ok();
        let is_month = |month: &&str| month.eq_ignore_ascii_case(text("month"));
        let month =
            number("month").or_else(|| Some(MONTHS.iter().position(is_month)? as i8 + 1))?;
        let hour = match (&*text("half").to_ascii_lowercase(), number("hour")?) {
            ("am", 12) => 0,
            ("pm", hour @ ..12) => hour + 12,
            (_, hour) => hour,
        };
        let seconds: f64 = text("second").parse().unwrap_or(0.0);
        let nanoseconds = (seconds.fract() * 1e6).round().min(999_999.0) as i32 * 1000;
        let date = Date::new(text("year").parse().ok()?, month, number("day")?).ok()?;
        let time = Time::new(hour, number("minute")?, seconds as i8, nanoseconds).ok()?;
        let offset = match (text("sign"), text("zone")) {
            ("", "") => None,
            ("", _) => Some(Offset::UTC),
            (sign, _) => offset(sign, text("hours"), text("minutes")),
        };
        Self::new(date.to_datetime(time), offset)
    }
}

fn offset(sign: &str, hours: &str, minutes: &str) -> Option<Offset> {
    let hours = hours.parse::<u8>().ok().filter(|&hours| hours <= 14)?;
    let minutes = minutes.parse::<u8>().ok().filter(|&minutes| minutes < 60)?;
    let seconds = 3600 * i32::from(hours) + 60 * i32::from(minutes);
    Offset::from_seconds(if sign == "-" { -seconds } else { seconds }).ok()
}

impl FromStr for StartTime {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let fields = ISO_8601_ALONE.captures(text.trim()).ok_or(ParseError::new(
            "it is not a start time",
            "give a date with its year first, a time of day and perhaps a zone, \
             such as 2026-03-01T02:14:07Z or \"2026-03-01 03:14+01:00\"",
        ))?;
        Self::of_fields(&fields).ok_or(ParseError::new(
            "there is no such date or time from 1971 to 2099",
            "put the year first, and then the month",
        ))
    }
}

impl FromStr for Zone {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let lower = text.trim().to_ascii_lowercase();
        let rest = lower.trim_start_matches("utc").trim_start_matches("gmt");
        let zone = match rest.split_at_checked(1) {
            _ if lower == "local" => Some(TimeZone::system()),
            None | Some(("z", "")) if !lower.is_empty() && rest.is_ascii() => Some(TimeZone::UTC),
            Some((sign @ ("+" | "-"), digits)) => {
                let unpunctuated = digits.split_at_checked(2).filter(|_| digits.len() == 4);
                let split = digits.split_once(':').or(unpunctuated);
                let (hours, minutes) = split.unwrap_or((digits, "0"));
                offset(sign, hours, minutes).map(TimeZone::fixed)
            }
            _ => TimeZone::get(&lower).ok(),
        };
        zone.map(Self).ok_or(ParseError::new(
            "it is not a time zone",
            "give UTC, local, an offset such as +01:00, or a name such as Europe/Oslo",
        ))
    }
}
