//! Numbers as programs get them, with no more digits than mean something.

use std::fmt::Write;

/// The digits of a day's value in a long series. They are a hundred times finer than any plot or
/// table shows.
const DAILY_DIGITS: i32 = 7;
/// Within this range, the powers of ten that rounding needs are exact.
const EXACTLY_SCALED: std::ops::Range<f64> = 1e-12..1e15;
/// Smaller numbers are written with an exponent, in place of a run of zeros.
const SMALLEST_PLAIN: f64 = 1e-6;
/// Within this range zmij, which is several times faster, writes what the standard library would.
const PLAIN_IN_ZMIJ: std::ops::Range<f64> = 1e-5..1e15;

/// The nearest float to a value with so many significant digits, but with at least these decimals.
pub(super) fn rounded(value: f64, digits: i32, least_decimals: i32) -> f64 {
    if !EXACTLY_SCALED.contains(&value.abs()) {
        let text = format!("{value:.*e}", digits as usize - 1);
        return text.parse().unwrap_or(value);
    }
    let decimals = digits - 1 - value.abs().log10().floor() as i32;
    let unit = 10f64.powi(decimals.max(least_decimals));
    (value * unit).round() / unit
}

/// A value of a daily series. People keep the one decimal that a workbook shows.
pub(super) fn daily(value: f64) -> f64 {
    rounded(value, DAILY_DIGITS, 1)
}

/// Adds the shortest text that reads back as this finite value.
pub(super) fn write(out: &mut String, value: f64) {
    if PLAIN_IN_ZMIJ.contains(&value.abs()) {
        let mut buffer = zmij::Buffer::new();
        let text = buffer.format_finite(value);
        out.push_str(text.strip_suffix(".0").unwrap_or(text));
    } else if value != 0.0 && value.abs() < SMALLEST_PLAIN {
        let _ = write!(out, "{value:e}");
    } else {
        // Adding zero turns -0 into 0.
        let _ = write!(out, "{}", value + 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_daily_value_has_seven_digits_and_at_least_a_decimal() {
        for (value, text) in [
            (0.123_456_789, "0.1234568"),
            (81_544_974.885, "81544974.9"),
            (-1200.0, "-1200"),
            (-0.0, "0"),
            (0.000_002_5, "0.0000025"),
            (1.234_567_89e-20, "1.234568e-20"),
        ] {
            let mut out = String::new();
            write(&mut out, daily(value));
            assert_eq!(out, text);
        }
    }
}
