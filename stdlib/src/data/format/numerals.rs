//! The directives for numbers. Given anything else, they print it as `~A` does.

use super::arguments::Parameters;
use super::parse::Directive;
use super::words;
use crate::data::number::Number;
use cool_lang::{PrintOptions, Result, Style, World};
use cool_objects::Value;
use std::iter::repeat_n;

pub(super) fn pad(text: String, width: Option<usize>, with: Option<char>) -> String {
    match width.unwrap_or(0).saturating_sub(text.chars().count()) {
        0 => text,
        lacking => repeat_n(with.unwrap_or(' '), lacking).chain(text.chars()).collect(),
    }
}

pub(super) struct Numeral<'a> {
    pub(super) world: &'a World,
    pub(super) options: &'a PrintOptions,
    pub(super) directive: &'a Directive<'a>,
    pub(super) parameters: &'a Parameters,
    pub(super) value: Value,
}

impl Numeral<'_> {
    pub(super) fn text(&self) -> Result<String> {
        let Self { world, directive, parameters, value, .. } = *self;
        match (directive.letter, Number::try_of(world, value)) {
            ('D', _) => self.integer(10, 0),
            ('B', _) => self.integer(2, 0),
            ('O', _) => self.integer(8, 0),
            ('X', _) => self.integer(16, 0),
            ('R', _) => match parameters.size(0)? {
                Some(base) => self.integer(world.radix(Value::count(base))?, 1),
                None if directive.at => words::roman(world, value, directive.colon),
                None if directive.colon => words::cardinal(world, value).map(words::ordinal),
                None => words::cardinal(world, value),
            },
            ('$', None) => Ok(pad(self.plain(10)?, parameters.size(2)?, None)),
            (_, None) => Ok(pad(self.plain(10)?, parameters.size(0)?, None)),
            ('$', Some(number)) => self.money(number),
            ('E', Some(number)) => self.exponential(number, parameters.size(1)?),
            ('G', Some(number)) => self.general(number),
            (_, Some(number)) => self.fixed(number),
        }
    }

    fn plain(&self, base: u32) -> Result<String> {
        let (mut text, mut options) = (String::new(), self.options.in_style(Style::Plain));
        (options.base, options.radix) = (base, false);
        self.world.print_with(&mut text, self.value, &options)?;
        Ok(text)
    }

    pub(super) fn sign(&self, number: Number) -> &'static str {
        match number {
            Number::Float(x) if x.is_sign_negative() => "-",
            _ if number.sign().is_lt() => "-",
            _ if self.directive.at => "+",
            _ => "",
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
            _ => return Ok(pad(self.plain(base)?, width, with)),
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
}
