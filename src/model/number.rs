//! Exact numbers, as text and in JSON.

use crate::Error;
use cool_lang::{Exact, visible};
use num_traits::{Signed, ToPrimitive, Zero};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;
use std::str::FromStr;

/// Any reader of JSON keeps a number of this many digits.
const SAFE_DIGITS: usize = 15;
/// No quantity needs a longer text or a larger exponent, and arithmetic on those would be slow.
const MOST_DIGITS: usize = 400;

/// An exact number, such as a quantity's value.
///
/// It parses from `12`, `-0.25`, `1e6` and `1/3`. It displays as a decimal, or as a fraction if no
/// decimal is exact. In JSON it is a number, or that text if it has more than 15 digits or is a
/// fraction.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(pub(crate) Exact);

impl Number {
    /// The number, if it is whole and fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.0.to_i64().filter(|_| self.0.is_integer())
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or_default().clamp(f64::MIN, f64::MAX)
    }
}

impl From<i64> for Number {
    fn from(whole: i64) -> Self {
        Self(Exact::from_integer(whole.into()))
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = match text.split_once('/') {
            Some((above, below)) => {
                let below = decimal(below).filter(|below| !below.is_zero());
                decimal(above).zip(below).map(|(above, below)| above / below)
            }
            None => decimal(text),
        };
        let wrong = || Error::new(format!("expected a number, but got `{}`", visible(text)));
        number.map(Self).ok_or_else(wrong)
    }
}

fn decimal(text: &str) -> Option<Exact> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = exponent.parse::<i32>().ok()?;
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, decimals].concat();
    let is_short = digits.len().max(exponent.unsigned_abs() as usize) <= MOST_DIGITS;
    if !is_short || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let size = digits.parse::<Exact>().ok()? * power_of_ten(exponent - decimals.len() as i32);
    Some(if mantissa.starts_with('-') { -size } else { size })
}

fn power_of_ten(exponent: i32) -> Exact {
    Exact::from_integer(10.into()).pow(exponent)
}

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        // If a fraction is a decimal at all, it has fewer places than its denominator has bits.
        let places = self.0.denom().bits() as usize - 1;
        let shifted = self.0.abs() * power_of_ten(places as i32);
        if !shifted.is_integer() {
            return out.pad(&self.0.to_string());
        }
        let digits = format!("{:0>1$}", shifted.to_string(), places + 1);
        let (whole, decimals) = digits.split_at(digits.len() - places);
        let sign = if self.0.is_negative() { "-" } else { "" };
        out.pad(&match decimals.trim_end_matches('0') {
            "" => format!("{sign}{whole}"),
            decimals => format!("{sign}{whole}.{decimals}"),
        })
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.to_string();
        if text.contains('/') || text.bytes().filter(u8::is_ascii_digit).count() > SAFE_DIGITS {
            return serializer.serialize_str(&text);
        }
        match self.to_i64() {
            Some(whole) => serializer.serialize_i64(whole),
            None => serializer.serialize_f64(self.to_f64()),
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::String(text) => text,
            other => other.to_string(),
        };
        text.parse().map_err(de::Error::custom)
    }
}
