//! The figures at the start of a quantity.

/// The two things that a comma among figures may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comma {
    Decimal,
    Thousands,
}

/// A number that is still decimal, so that 2.182 MHz comes to exactly 2182000 Hz.
pub(super) struct Number {
    figures: String,
    exponent: i32,
}

impl Number {
    pub(super) fn times_ten_to(&self, power: i32) -> f64 {
        let exponent = self.exponent.saturating_add(power);
        (format!("{}e{exponent}", self.figures).parse()).unwrap_or(f64::NAN)
    }
}

/// The unsigned number that `text` begins with, and what follows it.
pub(super) fn leading(text: &str, comma: Comma) -> Option<(Number, &str)> {
    let (points, separators): (&[char], &[char]) = match comma {
        Comma::Decimal => (&['.', ','], &[' ', '_', '\'']),
        Comma::Thousands => (&['.'], &[' ', '_', '\'', ',']),
    };
    let (first, mut rest) = split_digits(text);
    let mut figures = first.to_owned();
    if (1..=3).contains(&first.len()) && !first.starts_with('0') {
        while let Some((group, after)) = rest.strip_prefix(separators).map(split_digits)
            && group.len() == 3
        {
            figures += group;
            rest = after;
        }
    }
    if let Some((fraction, after)) = rest.strip_prefix(points).map(split_digits) {
        figures = format!("{figures}.{fraction}");
        rest = after;
    }
    let (exponent, rest) = split_exponent(rest).unwrap_or((0, rest));
    let rest = rest.trim_start();
    let has_more_figures = rest.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == ',');
    let is_number = figures.contains(|c: char| c.is_ascii_digit()) && !has_more_figures;
    is_number.then_some((Number { figures, exponent }, rest))
}

pub(super) fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn split_exponent(text: &str) -> Option<(i32, &str)> {
    let signed = text.strip_prefix(['e', 'E'])?;
    let (_, rest) = split_digits(signed.strip_prefix(['+', '-']).unwrap_or(signed));
    Some((signed[..signed.len() - rest.len()].parse().ok()?, rest))
}
