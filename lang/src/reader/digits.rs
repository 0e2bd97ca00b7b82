//! Long runs of digits as integers.

use num_bigint::BigInt;

/// `num-bigint` takes time quadratic in the number of digits, so longer runs are halved.
const MOST_DIGITS_AT_ONCE: usize = 4096;

/// The integer that digits spell, perhaps after a sign.
pub fn parse_digits(text: &str, radix: u32) -> Option<BigInt> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let is_slow = digits.len() > MOST_DIGITS_AT_ONCE && !radix.is_power_of_two();
    if !is_slow || !digits.chars().all(|c| c.is_digit(radix)) {
        return BigInt::parse_bytes(text.as_bytes(), radix);
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    let scale = BigInt::from(radix).pow(u32::try_from(low.len()).ok()?);
    let magnitude = parse_digits(high, radix)? * scale + parse_digits(low, radix)?;
    Some(if text.starts_with('-') { -magnitude } else { magnitude })
}
