//! The decimal64 type (RFC 7950 section 9.3).

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{ValueError, quoted};

const MAX_DIGITS: u8 = 18;

/// An exact decimal number. `1.5` and `1.50` are the same value.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Decimal64 {
    /// Never ends in a zero while `digits` is positive, so that equal numbers are equal structs.
    units: i64,
    digits: u8,
}

impl Decimal64 {
    /// `units` divided by ten to the power of `fraction_digits`, which may be at most 18.
    pub const fn new(mut units: i64, fraction_digits: u8) -> Option<Self> {
        let mut digits = fraction_digits;
        while digits > 0 && units % 10 == 0 {
            units /= 10;
            digits -= 1;
        }
        if fraction_digits <= MAX_DIGITS { Some(Self { units, digits }) } else { None }
    }

    /// The number times ten to the power of `fraction_digits`, if that is a whole `i64`.
    pub fn scaled(self, fraction_digits: u8) -> Option<i64> {
        let shift = fraction_digits.checked_sub(self.digits)?;
        self.units.checked_mul(10i64.checked_pow(shift.into())?)
    }

    /// The nearest floating-point number.
    pub fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    fn widened(self) -> i128 {
        i128::from(self.units) * 10i128.pow(MAX_DIGITS.saturating_sub(self.digits).into())
    }
}

impl From<i32> for Decimal64 {
    fn from(number: i32) -> Self {
        Self { units: number.into(), digits: 0 }
    }
}

impl Ord for Decimal64 {
    fn cmp(&self, other: &Self) -> Ordering {
        self.widened().cmp(&other.widened())
    }
}

impl PartialOrd for Decimal64 {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromStr for Decimal64 {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
        let all_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        if !all_digits(whole) || !all_digits(fraction) {
            let message = format!("{} is not a decimal number", quoted(text));
            return Err(ValueError::new("RFC 7950 9.3.1", message));
        }
        let fraction = fraction.trim_end_matches('0');
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let units = (whole.bytes().chain(fraction.bytes())).try_fold(0i64, |n, digit| {
            n.checked_mul(10)?.checked_add(sign * i64::from(digit - b'0'))
        });
        units.and_then(|units| Self::new(units, fraction.len().try_into().ok()?)).ok_or_else(|| {
            let message = format!("{} has more digits than a decimal64 holds", quoted(text));
            ValueError::new("RFC 7950 9.3", message)
        })
    }
}

impl fmt::Display for Decimal64 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = 10u64.saturating_pow(self.digits.into());
        let (sign, units) = (if self.units < 0 { "-" } else { "" }, self.units.unsigned_abs());
        write!(f, "{sign}{}.{:02$}", units / scale, units % scale, usize::from(self.digits))
    }
}

impl fmt::Debug for Decimal64 {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::Decimal64;

    #[test]
    fn canonical_form() {
        for (text, canonical) in [
            ("+01.500", "1.5"),
            ("-0.05", "-0.05"),
            ("-0", "0.0"),
            ("100", "100.0"),
            ("-9.223372036854775808", "-9.223372036854775808"),
        ] {
            assert_eq!(text.parse::<Decimal64>().unwrap().to_string(), canonical);
        }
        for text in [".5", "5.", "-", "1e3", "9.223372036854775808", "0.0000000000000000001"] {
            assert!(text.parse::<Decimal64>().is_err(), "{text}");
        }
        assert!(Decimal64::new(15, 1) < Decimal64::new(2, 0));
    }
}
