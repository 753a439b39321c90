//! Sets a threshold on recordings that the network was not fitted to.

use autoalarm::detect::AlarmKind;

use crate::examples::Group;
use crate::fit::Fitted;

/// The share of the look-alikes that get as far as the judge which may pass. The mix is far harder
/// than a real band, and some of it cannot be told from an alarm at all.
fn false_share(kind: AlarmKind) -> f64 {
    match kind {
        AlarmKind::Radiotelephone => 0.015,
        AlarmKind::Radiotelegraph => 0.011,
        _ => 0.007,
    }
}

pub fn set(kind: AlarmKind, fitted: &Fitted, kept_back: &[&Group]) -> f32 {
    let [look_alikes, alarms] = [false, true].map(|is_true| {
        let groups = kept_back
            .iter()
            .filter(|it| it.could_begin && it.is_true == is_true);
        let mut bests = Vec::from_iter(groups.map(|group| fitted.best(group).1));
        bests.sort_by(|a, b| b.total_cmp(a));
        bests
    });
    let threshold = look_alikes[(false_share(kind) * look_alikes.len() as f64) as usize];
    let passed = |bests: &[f32]| bests.iter().filter(|&&best| best > threshold).count();
    println!(
        "{kind}: a threshold of {threshold:.2} passes {} of {} alarms, and {} of {} look-alikes",
        passed(&alarms),
        alarms.len(),
        passed(&look_alikes),
        look_alikes.len()
    );
    threshold
}
