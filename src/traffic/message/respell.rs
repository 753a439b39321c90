//! Respells what Morse and telex have no code for, so that a ship's name cannot hold up its call.

/// Capitals and marks, and what is sent for each of them.
#[rustfmt::skip]
const RESPELLINGS: [(&str, &str); 29] = [
    ("ÀÁÂÃÄÅĀĂĄǍǺẠẢẤẦẨẪẬẮẰẲẴẶ", "A"), ("ÇĆĈĊČ", "C"), ("ÐĎĐḌ", "D"), ("ÈÉÊËĒĔĖĘĚƏẸẺẼẾỀỂỄỆ", "E"),
    ("ĜĞĠĢ", "G"), ("ĤĦḤ", "H"), ("ÌÍÎÏĨĪĬĮİǏỈỊ", "I"), ("Ĵ", "J"), ("Ķ", "K"), ("ĹĻĽĿŁ", "L"),
    ("ÑŃŅŇŊ", "N"), ("ÒÓÔÕÖØŌŎŐƠǑǾỌỎỐỒỔỖỘỚỜỞỠỢ", "O"), ("ŔŖŘ", "R"), ("ŚŜŞŠȘṢ", "S"), ("ŢŤŦȚṬ", "T"),
    ("ÙÚÛÜŨŪŬŮŰŲƯǓỤỦỨỪỬỮỰ", "U"), ("ŴẀẂẄ", "W"), ("ÝŶŸỲỴỶỸ", "Y"), ("ŹŻŽ", "Z"),
    ("ÆǼ", "AE"), ("Œ", "OE"), ("Ĳ", "IJ"), ("ẞ", "SS"), ("Þ", "TH"),
    ("&", " AND "), ("°", " DEGREES "), ("%", " PERCENT "), ("!", "."), (";", ","),
];
/// Morse has codes for these.
const TELEX_RESPELLINGS: [(&str, &str); 2] = [("\"", "'"), ("@", " AT ")];

/// The text in capitals. A character with no plain spelling stays, for the keyer to name.
pub(super) fn respell(text: &str, is_telex: bool) -> String {
    let is_loose_accent = |c: &char| matches!(c, '\u{300}'..='\u{36f}');
    let for_telex = TELEX_RESPELLINGS.iter().filter(|_| is_telex);
    let mut respelled = String::new();
    for c in text.to_uppercase().chars().filter(|c| !is_loose_accent(c)) {
        let mut respellings = RESPELLINGS.iter().chain(for_telex.clone());
        match respellings.find(|(typed, _)| typed.contains(c)) {
            Some((_, sent)) => respelled.push_str(sent),
            None => respelled.push(c),
        }
    }
    respelled.split_whitespace().collect::<Vec<_>>().join(" ")
}
