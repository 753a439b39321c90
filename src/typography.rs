//! Undoes what keyboards, phones and word processors do to text.

/// Undoes typography: curly quotes, primes, dashes and wide forms become ASCII, and invisible
/// marks go. One space is left between words and one line feed between lines.
pub(crate) fn plain(typed: &str) -> String {
    let folded: String = typed.chars().filter_map(fold).collect();
    let folded = folded
        .replace('…', "...")
        .replace("e\u{301}", "é")
        .replace("E\u{301}", "É");
    let spaced = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
    let lines = folded.lines().map(spaced).filter(|line| !line.is_empty());
    Vec::from_iter(lines).join("\n")
}

fn fold(c: char) -> Option<char> {
    const WIDE_FORM_OFFSET: u32 = '！' as u32 - '!' as u32;
    Some(match c {
        '‘' | '’' | '‚' | '‛' | '′' | 'ʹ' | 'ʼ' | '´' | '`' => '\'',
        '“' | '”' | '„' | '‟' | '″' | 'ʺ' | '«' | '»' => '"',
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' => '-',
        'º' | '˚' => '°',
        '⁄' | '∕' => '/',
        '、' => ',',
        '！'..='～' => return char::from_u32(c as u32 - WIDE_FORM_OFFSET),
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        // The soft hyphen, zero-width spaces, direction marks and the byte-order mark.
        '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' => return None,
        '\u{2060}'..='\u{2069}' | '\u{feff}' => return None,
        other => other,
    })
}
