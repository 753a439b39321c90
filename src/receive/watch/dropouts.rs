//! Makes a fault of brief losses that add up.

use crate::audio::GapCause;
use crate::receive::coverage::Coverage;
use crate::trouble::Trouble;

/// The length of the radiotelegraph alarm.
const WINDOW_SECONDS: f64 = 60.0;
/// So much lost within that can break every run of four dashes, and any DSC call.
const FAULTY_SECONDS: f64 = 5.0;
/// Less, so that a steady trickle of losses is one fault.
const RECOVERED_SECONDS: f64 = 2.0;

/// Whether no fault of its own tells of such a gap.
fn is_brief(cause: GapCause) -> bool {
    matches!(
        cause,
        GapCause::Dropout | GapCause::Overflow | GapCause::Lateness
    )
}

/// The fault that stands now, if `standing` did before.
pub(super) fn fault(
    coverage: &Coverage,
    now_seconds: f64,
    standing: Option<Trouble>,
) -> Option<Trouble> {
    let lost = coverage.lost_seconds(now_seconds - WINDOW_SECONDS, is_brief);
    if standing.is_some() || lost < FAULTY_SECONDS {
        return standing.filter(|_| lost > RECOVERED_SECONDS);
    }
    let mut causes = coverage.gaps().iter().map(|gap| gap.cause);
    let (what, step) = match causes.rfind(|&cause| is_brief(cause))? {
        GapCause::Lateness => (
            "the audio drops out or falls behind",
            "check the network, and the program that sends it",
        ),
        GapCause::Overflow => (
            "packets come faster than they can be taken",
            "close other programs, or raise the system's limit: sysctl net.core.rmem_max=4000000",
        ),
        _ => (
            "the audio drops out",
            "check the cable or the network, and close other programs",
        ),
    };
    let cause =
        format!("{what}: {lost:.0} s were not heard within a minute, so an alarm may be missed");
    Some(Trouble::new(cause, step))
}
