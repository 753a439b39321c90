//! Notices an input, or a channel of it, that holds no sound: at all, or for a long while.

use std::ops::Range;

use crate::audio::file::Reader;
use crate::dsp::statistics::best_by;
use crate::receive::options::MonitorOptions;
use crate::text::clock;
use crate::trouble::Remedy;

const SHORTEST_SECONDS: f64 = 0.5;
/// A shorter silence leaves enough of any alarm to be found.
const SHORTEST_OUTAGE_SECONDS: f64 = 10.0;

/// What is wrong so far with the channels that are examined, as the rest of a sentence that starts
/// with the input's name.
pub(super) fn finding(reader: &Reader, options: &MonitorOptions) -> Option<String> {
    let silences = &reader.silences;
    let numbers = |places: Range<usize>, silent: bool| {
        let places = places.filter(|&place| silences[place].has_had_sound != silent);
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

/// The same for the longest silence in a channel that has had sound, once the input has ended,
/// with its times.
pub(super) fn outage(reader: &Reader, options: &MonitorOptions) -> Option<(String, Range<f64>)> {
    let silences = &reader.silences;
    let places = options.channels(silences.len()).ok()?;
    let live = places.filter(|&place| silences[place].has_had_sound && !reader.has_filled_gaps());
    let spans = live.filter_map(|place| Some((place, silences[place].longest_unexplained()?)));
    let (place, span) = best_by(spans, |(_, span)| (span.end - span.start) as f32)?;
    let channel = match silences.len() {
        1 => String::new(),
        _ => format!(" on channel {}", place + 1),
    };
    let end = match span.end > reader.seconds - SHORTEST_SECONDS {
        true => "its end".into(),
        false => clock(span.end, 0),
    };
    (span.end - span.start >= SHORTEST_OUTAGE_SECONDS).then(|| {
        let words = format!(
            "is silent{channel} from {} to {end}, so an alarm then would be missed; \
             the receiver or its link to the recorder may have stopped",
            clock(span.start, 0)
        );
        (words, span)
    })
}
