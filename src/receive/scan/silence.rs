//! Notices an input, or a channel of it, that holds no sound at all.

use std::ops::Range;

use crate::audio::file::Reader;
use crate::receive::options::MonitorOptions;
use crate::trouble::Remedy;

const SHORTEST_SECONDS: f64 = 0.5;

/// What is wrong so far with the channels that are examined, as the rest of a sentence that starts
/// with the input's name.
pub(super) fn finding(reader: &Reader, options: &MonitorOptions) -> Option<String> {
    let silences = reader.silences();
    let numbers = |places: Range<usize>, silent: bool| {
        let places = places.filter(|&place| silences[place] == silent);
        Vec::from_iter(places.map(|place| (place + 1).to_string()))
    };
    let dead = numbers(options.channels(silences.len()).ok()?, true);
    let live = numbers(0..silences.len(), false);
    let on_channels = match &dead[..] {
        _ if reader.seconds < SHORTEST_SECONDS => return None,
        [] => return None,
        [only] => format!("channel {only}"),
        _ => format!("channels {}", dead.join(", ")),
    };
    Some(match &live[..] {
        [] => "holds nothing but silence; the receiver may be muted or squelched, \
               or the recorder set to another input"
            .into(),
        [only] => format!(
            "is silent on {on_channels}, which may not be connected; \
             to examine only the one with sound, {}",
            Remedy::ChooseChannel(only.clone())
        ),
        _ => format!("is silent on {on_channels}, which may not be connected"),
    })
}
