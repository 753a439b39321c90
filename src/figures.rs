//! Numbers as they are shown.

/// Rounds to this many decimals, and never to the -0 that formatting alone would show.
pub fn rounded(number: f64, decimals: usize) -> f64 {
    let scale = 10f64.powi(decimals as i32);
    (number * scale).round() / scale + 0.0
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
