//! What an auto alarm would have made of a series of dashes.

use std::fmt;
use std::ops::RangeInclusive;

use super::element::Element;
use super::estimate::Estimate;
use super::parameter::Parameter::DashLength;
use crate::spec;

/// Whether an auto alarm built to the former 47 CFR 80.259 would have rung.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AutoAlarm {
    /// Every one must have.
    #[non_exhaustive]
    Yes {
        /// When the fourth good dash ended.
        at_seconds: f64,
    },
    /// The rule leaves it open, or the recording does.
    Maybe,
    /// None may have.
    No,
}

impl AutoAlarm {
    pub(super) fn on(dashes: &[Element], is_spoiled: bool) -> Self {
        // The first four dashes in a row to fit, with each uncertainty for or against.
        let ringing = |[dash, space]: [RangeInclusive<f64>; 2], benefit: f64| {
            let fits = |estimate: Estimate, range: &RangeInclusive<f64>| {
                let (value, uncertainty) = DashLength.read(estimate);
                let margin = benefit * uncertainty;
                (range.start() - margin..=range.end() + margin).contains(&value)
            };
            dashes.windows(spec::DASHES_TO_RING).find(|run| {
                let mut spaces = run.array_windows().map(|[a, b]| b.start - a.end);
                run.iter().all(|it| fits(it.length(), &dash)) && spaces.all(|it| fits(it, &space))
            })
        };
        let accepted = [spec::ACCEPTED_DASH_SECONDS, spec::ACCEPTED_SPACE_SECONDS];
        let tolerated = [spec::TOLERATED_DASH_SECONDS, spec::TOLERATED_SPACE_SECONDS];
        match ringing(accepted, -1.0) {
            Some([.., fourth]) => Self::Yes {
                at_seconds: DashLength.round(fourth.end.value),
            },
            _ if is_spoiled || ringing(tolerated, 1.0).is_some() => Self::Maybe,
            _ => Self::No,
        }
    }
}

impl fmt::Display for AutoAlarm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("An auto alarm (former 80.259) ")?;
        match self {
            Self::Yes { at_seconds } => write!(f, "would have rung, at {at_seconds:.1} s"),
            Self::Maybe => f.write_str("might or might not have rung: no four dashes in a row are ones that it must accept"),
            Self::No => f.write_str("would not have rung: no four dashes in a row are ones that it may accept"),
        }
    }
}
