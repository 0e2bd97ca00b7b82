//! The directives that print a decimal point: `~F`, `~E`, `~G` and `~$`.

use super::decimal::Decimal;
use super::numerals::{Numeral, pad};
use crate::data::number::Number;
use cool_lang::Result;
use std::iter::repeat_n;

/// The room for a number.
#[derive(Clone, Copy)]
struct Field {
    width: Option<usize>,
    /// What fills the field if the number does not fit.
    overflow: Option<char>,
    padding: Option<char>,
}

impl Field {
    /// How many places fit, beside the digits before the point and `others` more characters.
    fn places_for(self, decimal: &mut Decimal, others: usize) -> usize {
        if let Some(width) = self.width {
            decimal.round(width.saturating_sub(others + decimal.point.max(0) as usize + 1).max(1));
        }
        decimal.places()
    }

    /// A zero before the point is left out if there is no room for it.
    fn fit(self, sign: &str, digits: &str, suffix: &str) -> String {
        let length = sign.len() + digits.len() + suffix.chars().count();
        let is_tight = self.width.is_some_and(|width| length > width);
        let digits =
            digits.strip_prefix('0').filter(|rest| is_tight && *rest != ".").unwrap_or(digits);
        let text = [sign, digits, suffix].concat();
        let is_too_long = self.width.is_some_and(|width| text.chars().count() > width);
        self.overflowed()
            .filter(|_| is_too_long)
            .unwrap_or_else(|| pad(text, self.width, self.padding))
    }

    fn overflowed(self) -> Option<String> {
        Some(repeat_n(self.overflow?, self.width?).collect())
    }
}

impl Numeral<'_> {
    /// The overflow character is the parameter at `overflow`, and the padding follows it.
    fn field(&self, overflow: usize) -> Result<Field> {
        Ok(Field {
            width: self.parameters.size(0)?,
            overflow: self.parameters.character(overflow)?,
            padding: self.parameters.character(overflow + 1)?,
        })
    }

    fn scale(&self, index: usize) -> Result<Option<i64>> {
        let scale = self.parameters.integer(index)?;
        self.world.check_size((scale.unwrap_or(0).unsigned_abs() as usize).saturating_mul(32))?;
        Ok(scale)
    }

    /// `~width,places,scale,overflowchar,padcharF`
    pub(super) fn fixed(&self, number: Number) -> Result<String> {
        let (mut decimal, sign, field) = (Decimal::of(number), self.sign(number), self.field(3)?);
        if !decimal.digits.is_empty() {
            decimal.point += self.scale(2)?.unwrap_or(0);
        }
        let places = self.parameters.size(1)?;
        let places = places.unwrap_or_else(|| field.places_for(&mut decimal, sign.len()));
        Ok(field.fit(sign, &decimal.text(1, places), ""))
    }

    /// `~width,digits,exponent-digits,scale,overflowchar,padchar,markerE`
    pub(super) fn exponential(&self, number: Number, digits: Option<usize>) -> Result<String> {
        let (mut decimal, sign, field) = (Decimal::of(number), self.sign(number), self.field(4)?);
        let (scale, exponent_digits) = (self.scale(3)?.unwrap_or(1), self.parameters.size(2)?);
        let marker = self.parameters.character(6)?.unwrap_or('e');
        let suffix = |exponent: i64| {
            let digits = pad(exponent.abs().to_string(), exponent_digits, Some('0'));
            format!("{marker}{}{digits}", if exponent < 0 { '-' } else { '+' })
        };
        let is_zero = decimal.digits.is_empty();
        let mut exponent = if is_zero { 0 } else { decimal.point - scale };
        decimal.point = scale;
        // At least one significant digit must show.
        let fewest = (1 - scale).max(0);
        let asked = digits.map(|digits| digits as i64 - (scale - 1).max(0));
        let room = field.width.map(|width| {
            let others = sign.len() + suffix(exponent).chars().count() + 1;
            (width as i64 - others as i64 - scale.max(0)).max(1)
        });
        if let Some(places) = asked.or(room).filter(|_| !is_zero) {
            decimal.round(places.max(fewest) as usize);
            // Rounding may have carried into a new first digit.
            exponent += std::mem::replace(&mut decimal.point, scale) - scale;
        }
        let shortest = if is_zero { 1 } else { decimal.places() };
        let places = asked.map_or(shortest, |asked| asked.max(fewest) as usize);
        let is_cramped = asked.is_some_and(|asked| asked < fewest)
            || exponent_digits.is_some_and(|most| exponent.abs().to_string().len() > most);
        let fitted = || field.fit(sign, &decimal.text(1, places), &suffix(exponent));
        Ok(field.overflowed().filter(|_| is_cramped).unwrap_or_else(fitted))
    }

    /// `~G` takes the parameters of `~E`. A number of moderate size is printed as by `~F`, with
    /// spaces where the exponent would be.
    pub(super) fn general(&self, number: Number) -> Result<String> {
        let decimal = Decimal::of(number);
        let magnitude = if decimal.digits.is_empty() { 1 } else { decimal.point };
        let written = (decimal.digits.len() as i64 - magnitude).max(0) + magnitude.max(0);
        let digits = self.parameters.size(1)?.unwrap_or(written as usize);
        let places = digits as i64 - magnitude;
        if magnitude < 0 || places < 0 {
            return self.exponential(number, Some(digits));
        }
        let spaces = self.parameters.size(2)?.map_or(4, |digits| digits + 2);
        let field = self.field(4)?;
        let field = Field { width: field.width.map(|width| width.saturating_sub(spaces)), ..field };
        let text = field.fit(self.sign(number), &decimal.text(1, places as usize), "");
        Ok(text + &" ".repeat(spaces))
    }

    /// `~places,whole-digits,width,padchar$`
    pub(super) fn money(&self, number: Number) -> Result<String> {
        let (parameters, sign) = (self.parameters, self.sign(number));
        let (places, whole) = (parameters.size(0)?.unwrap_or(2), parameters.size(1)?.unwrap_or(1));
        let (width, with) = (parameters.size(2)?.unwrap_or(0), parameters.character(3)?);
        let digits = Decimal::of(number).text(whole, places);
        Ok(match self.directive.colon {
            true => sign.to_owned() + &pad(digits, width.checked_sub(sign.len()), with),
            false => pad(sign.to_owned() + &digits, Some(width), with),
        })
    }
}
