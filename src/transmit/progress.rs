//! What the operator is told while a programme plays.

use super::options::PlayOptions;
use super::programme::{Content, Over, Programme};
use super::ptt::Ptt;
use crate::trouble::{Explain, Remedy, Trouble};

/// A VOX circuit set up for speech may drop in a silence as long as this.
const LONG_SPACE_SECONDS: f64 = 0.9;

/// What [`play`](super::play) is doing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// It starts to wait, unkeyed.
    #[non_exhaustive]
    Waiting {
        /// How long it will.
        seconds: f64,
    },
    /// The rig is slow to key, and is being waited for.
    SlowToKey,
    /// It starts to send.
    #[non_exhaustive]
    Sending {
        /// How long it will.
        seconds: f64,
    },
    /// It is still waiting or sending.
    #[non_exhaustive]
    Elapsed {
        /// How long it has been.
        seconds: f64,
    },
    /// Something is amiss, but it goes on.
    Warning(PlayWarning),
}

/// What is amiss with a transmission that goes ahead. The text names the cause and a next step.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", self.explain())]
#[non_exhaustive]
#[allow(missing_docs, reason = "each name says it")]
pub enum PlayWarning {
    NoPtt,
    #[non_exhaustive]
    TimeCap {
        seconds: f64,
    },
    #[non_exhaustive]
    VoxMayDrop {
        seconds: f64,
    },
    #[non_exhaustive]
    Unconfirmed {
        cause: String,
    },
    #[non_exhaustive]
    Dropouts {
        count: u64,
    },
}

impl Explain for PlayWarning {
    fn explain(&self) -> Trouble {
        match self {
            Self::NoPtt => Trouble::new("no transmitter will be keyed", Remedy::ChooseKeying),
            Self::TimeCap { seconds } => Trouble::new(
                format!("the time cap will cut short a transmission of {seconds:.1} s"),
                Remedy::RaiseTimeCap,
            ),
            Self::VoxMayDrop { seconds } => Trouble::new(
                format!(
                    "VOX may drop in the spaces of up to {seconds:.1} s, and clip what follows them"
                ),
                "set the rig's VOX delay longer than that, or key it by rigctld or a serial line",
            ),
            Self::Unconfirmed { cause } => Trouble::new(
                format!("the transmitter's state cannot be confirmed: {cause}"),
                "watch the rig's own transmit light",
            ),
            Self::Dropouts { count } => Trouble::new(
                format!("the sound card ran dry, so the signal had gaps ({count})"),
                "close other programs",
            ),
        }
    }
}

/// The warnings that can be given before anything is sent.
pub(super) fn foreseen(programme: &Programme, options: &PlayOptions) -> Vec<PlayWarning> {
    let longest = |measure: &dyn Fn(&Over) -> f64| {
        let overs = programme.distinct_overs();
        overs.map(|over| measure(&over)).fold(0.0, f64::max)
    };
    let mut warnings = Vec::new();
    if options.ptt.is_none() && options.purpose.is_some() {
        warnings.push(PlayWarning::NoPtt);
    }
    let seconds = longest(&|over| options.keyed_seconds(over));
    if (options.time_cap).is_some_and(|cap| cap.as_secs_f64() < seconds) {
        warnings.push(PlayWarning::TimeCap { seconds });
    }
    if options.ptt == Some(Ptt::Vox) {
        let seconds = longest(&longest_space_seconds);
        if seconds >= LONG_SPACE_SECONDS || programme.content() == Content::Radiotelegraph {
            warnings.push(PlayWarning::VoxMayDrop { seconds });
        }
    }
    warnings
}

/// The longest silence that has sound after it.
fn longest_space_seconds(over: &Over) -> f64 {
    const RATE_HZ: u32 = 8000;
    const SILENCE: f32 = 0.01;
    let (mut longest, mut space) = (0, 0u64);
    for sample in over.samples(RATE_HZ) {
        if sample.abs() < SILENCE {
            space += 1;
        } else {
            longest = longest.max(std::mem::take(&mut space));
        }
    }
    longest as f64 / f64::from(RATE_HZ)
}
