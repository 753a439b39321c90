//! Numbers and names as they are shown.

/// The path that stands for standard input.
pub const STDIN: &str = "-";

/// How a sentence names the input at this path.
pub fn spoken_name(path: &str) -> &str {
    match path {
        STDIN => "standard input",
        path => path,
    }
}

/// Rounds to this many decimals, and never to the -0 that formatting alone would show.
pub fn rounded(number: f64, decimals: usize) -> f64 {
    let scale = 10f64.powi(decimals as i32);
    (number * scale).round() / scale + 0.0
}

/// A time as h:mm:ss, with this many decimals.
pub fn clock(seconds: f64, decimals: usize) -> String {
    let seconds = rounded(seconds.max(0.0), decimals);
    let (minutes, seconds) = ((seconds / 60.0) as u64, seconds % 60.0);
    let width = if decimals == 0 { 2 } else { 3 + decimals };
    let (hours, minutes) = (minutes / 60, minutes % 60);
    format!("{hours}:{minutes:02}:{seconds:0width$.decimals$}")
}

/// Spells out control codes and direction overrides, so that a terminal shows and does not obey them.
pub fn printable(text: &str) -> String {
    escape(text, |c| c.escape_default().collect())
}

/// JSON lets some control codes and line separators stand bare, but terminals and readers obey them.
pub fn escape_controls(json: &str) -> String {
    escape(json, |c| match c {
        ..' ' => c.into(),
        _ => format!("\\u{:04x}", u32::from(c)),
    })
}

fn escape(text: &str, spell: fn(char) -> String) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            true => escaped += &spell(c),
            false => escaped.push(c),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_has_no_sign() {
        assert_eq!(format!("{:.0}", rounded(-0.4, 0)), "0");
        assert_eq!(format!("{:+.1}", rounded(-0.04, 1)), "+0.0");
        assert_eq!(format!("{:+.1}", rounded(-0.06, 1)), "-0.1");
    }
}
