//! The directives for numbers. Given anything else, they print it as `~A` does.

use super::arguments::Parameters;
use super::parse::Directive;
use super::words;
use crate::data::number::Number;
use crate::data::strings::radix;
use cool_lang::{Result, Style, World};
use cool_objects::Value;
use std::iter::repeat_n;

pub(super) fn numeral(
    world: &World,
    directive: &Directive,
    parameters: &Parameters,
    value: Value,
) -> Result<String> {
    let numeral = Numeral { world, directive, parameters, value };
    match (directive.letter, Number::try_of(world, value)) {
        ('D', _) => numeral.integer(10, 0),
        ('B', _) => numeral.integer(2, 0),
        ('O', _) => numeral.integer(8, 0),
        ('X', _) => numeral.integer(16, 0),
        ('R', _) => match parameters.size(0)? {
            Some(base) => numeral.integer(radix(world, Some(Value::count(base)))?, 1),
            None if directive.at => words::roman(world, value),
            None if directive.colon => Ok(words::ordinal(world.integer(value)?)),
            None => Ok(words::cardinal(world.integer(value)?)),
        },
        ('$', None) => Ok(pad(numeral.plain()?, parameters.size(2)?, None)),
        (_, None) => Ok(pad(numeral.plain()?, parameters.size(0)?, None)),
        ('$', Some(number)) => numeral.money(number),
        ('E', Some(number)) => numeral.exponential(number),
        (_, Some(number)) => numeral.fixed(number),
    }
}

fn pad(text: String, width: Option<usize>, with: Option<char>) -> String {
    match width.unwrap_or(0).saturating_sub(text.chars().count()) {
        0 => text,
        lacking => repeat_n(with.unwrap_or(' '), lacking).chain(text.chars()).collect(),
    }
}

/// A magnitude in decimal. Floats start from their shortest digits, so 2.675 rounds to 2.68, as it
/// would on paper.
struct Decimal {
    digits: Vec<u8>,
    /// How many of the digits come before the point; it may lie outside them.
    point: i64,
}

impl Decimal {
    fn of(number: Number) -> Self {
        let (digits, point) = if let Number::Float(x) = number {
            let text = format!("{:e}", x.abs());
            let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
            (mantissa.replace('.', ""), exponent.parse().unwrap_or(0) + 1)
        } else {
            let text = number.exact().unwrap_or_default().magnitude().to_string();
            (text.trim_end_matches('0').to_owned(), text.len() as i64)
        };
        Self { digits: digits.into_bytes(), point }
    }

    /// How many places show every digit; at least one.
    fn places(&self) -> usize {
        (self.digits.len() as i64 - self.point).max(1) as usize
    }

    /// Halves go away from zero.
    fn round(&mut self, places: usize) {
        let Ok(kept) = usize::try_from(self.point + places as i64) else {
            return self.digits.clear();
        };
        let goes_up = self.digits.get(kept).is_some_and(|&next| next >= b'5');
        self.digits.truncate(kept);
        while self.digits.pop_if(|last| *last == if goes_up { b'9' } else { b'0' }).is_some() {}
        match self.digits.last_mut() {
            Some(last) => *last += u8::from(goes_up),
            None if goes_up => (self.digits, self.point) = (vec![b'1'], self.point + 1),
            None => {}
        }
    }

    /// With at least `whole` digits before the point, and exactly `places` after it.
    fn text(mut self, whole: usize, places: usize) -> String {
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

struct Numeral<'a> {
    world: &'a World,
    directive: &'a Directive<'a>,
    parameters: &'a Parameters,
    value: Value,
}

impl Numeral<'_> {
    fn plain(&self) -> Result<String> {
        let mut text = String::new();
        self.world.print(&mut text, self.value, Style::Plain)?;
        Ok(text)
    }

    fn sign(&self, number: Number) -> &'static str {
        match number.sign().is_lt() {
            true => "-",
            false if self.directive.at => "+",
            false => "",
        }
    }

    /// `~mincol,padchar,commachar,intervalD`, whose parameters start at `first`.
    fn integer(&self, base: u32, first: usize) -> Result<String> {
        let parameters = self.parameters;
        let (width, with) = (parameters.size(first)?, parameters.character(first + 1)?);
        let (number, digits) = match Number::try_of(self.world, self.value) {
            Some(number @ Number::Small(n)) if base == 10 => (number, n.abs().to_string()),
            Some(number @ (Number::Small(_) | Number::Big(_))) => {
                (number, number.exact().unwrap_or_default().magnitude().to_str_radix(base))
            }
            _ => return Ok(pad(self.plain()?, width, with)),
        };
        let comma = parameters.character(first + 2)?.unwrap_or(',');
        let interval = parameters.size(first + 3)?.unwrap_or(3);
        let mut text = self.sign(number).to_owned();
        for (index, digit) in digits.char_indices() {
            let starts_group = index > 0 && (digits.len() - index).is_multiple_of(interval);
            text.extend((self.directive.colon && starts_group).then_some(comma));
            text.push(digit.to_ascii_uppercase());
        }
        Ok(pad(text, width, with))
    }

    /// Pads to the width, or fills it with the overflow character, the parameter at `overflow`.
    fn fit(&self, text: String, overflow: usize) -> Result<String> {
        Ok(match (self.parameters.size(0)?, self.parameters.character(overflow)?) {
            (Some(width), Some(c)) if text.len() > width => repeat_n(c, width).collect(),
            (width, _) => pad(text, width, self.parameters.character(overflow + 1)?),
        })
    }

    /// `~width,places,scale,overflowchar,padcharF`
    fn fixed(&self, number: Number) -> Result<String> {
        let (mut decimal, sign) = (Decimal::of(number), self.sign(number));
        let scale = self.parameters.integer(2)?.unwrap_or(0);
        self.world.check_size((scale.unsigned_abs() as usize).saturating_mul(32))?;
        decimal.point += scale;
        let places = match (self.parameters.size(0)?, self.parameters.size(1)?) {
            (_, Some(places)) => places,
            (None, None) => decimal.places(),
            (Some(width), None) => {
                let before = sign.len() + decimal.point.max(1) as usize + 1;
                decimal.round(width.saturating_sub(before).max(1));
                decimal.places()
            }
        };
        self.fit(sign.to_owned() + &decimal.text(1, places), 3)
    }

    /// `~width,places,exponent-digits,,overflowchar,padchar,markerE`
    fn exponential(&self, number: Number) -> Result<String> {
        let mut decimal = Decimal::of(number);
        let exponent = decimal.point - 1;
        decimal.point = 1;
        let places = self.parameters.size(1)?.unwrap_or(decimal.places());
        decimal.round(places);
        // Rounding may have carried into a new first digit.
        let exponent = exponent + std::mem::replace(&mut decimal.point, 1) - 1;
        let text = format!(
            "{}{}{}{}{}",
            self.sign(number),
            decimal.text(1, places),
            self.parameters.character(6)?.unwrap_or('e'),
            if exponent < 0 { '-' } else { '+' },
            pad(exponent.abs().to_string(), self.parameters.size(2)?, Some('0')),
        );
        self.fit(text, 4)
    }

    /// `~places,whole-digits,width,padchar$`
    fn money(&self, number: Number) -> Result<String> {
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
