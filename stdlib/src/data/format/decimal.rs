//! The digits of a number, and their rounding.

use super::numerals::pad;
use crate::data::number::Number;

/// A magnitude in decimal. Floats start from their shortest digits, so 2.675 rounds to 2.68, as it
/// would on paper.
pub(super) struct Decimal {
    /// With no zero at either end, so zero itself has none.
    pub(super) digits: Vec<u8>,
    /// How many of the digits come before the point; it may lie outside them.
    pub(super) point: i64,
}

impl Decimal {
    pub(super) fn of(number: Number) -> Self {
        let (digits, point) = if let Number::Float(x) = number {
            let text = format!("{:e}", x.abs());
            let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
            (mantissa.replace('.', ""), exponent.parse().unwrap_or(0) + 1)
        } else {
            let text = number.exact().unwrap_or_default().magnitude().to_string();
            let point = text.len() as i64;
            (text, point)
        };
        let digits = digits.trim_end_matches('0');
        Self { digits: digits.into(), point: if digits.is_empty() { 0 } else { point } }
    }

    /// How many places show every digit; at least one.
    pub(super) fn places(&self) -> usize {
        (self.digits.len() as i64 - self.point).max(1) as usize
    }

    /// Halves go away from zero.
    pub(super) fn round(&mut self, places: usize) {
        let Ok(kept) = usize::try_from(self.point + places as i64) else {
            self.point = 0;
            return self.digits.clear();
        };
        let goes_up = self.digits.get(kept).is_some_and(|&next| next >= b'5');
        self.digits.truncate(kept);
        while self.digits.pop_if(|last| *last == if goes_up { b'9' } else { b'0' }).is_some() {}
        match self.digits.last_mut() {
            Some(last) => *last += u8::from(goes_up),
            None if goes_up => (self.digits, self.point) = (vec![b'1'], self.point + 1),
            None => self.point = 0,
        }
    }

    /// With at least `whole` digits before the point, and exactly `places` after it.
    pub(super) fn text(mut self, whole: usize, places: usize) -> String {
        self.round(places);
        let digit = |at: i64| {
            let digit = usize::try_from(at).ok().and_then(|at| self.digits.get(at));
            char::from(*digit.unwrap_or(&b'0'))
        };
        let before: String = (0..self.point).map(digit).skip_while(|&c| c == '0').collect();
        let after: String = (self.point..self.point + places as i64).map(digit).collect();
        format!("{}.{after}", pad(before, Some(whole), Some('0')))
    }
}
