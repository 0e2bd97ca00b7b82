//! Numbers in cells, with a decimal point or a decimal comma, and perhaps grouped in thousands.
//!
//! `1,250` and `1.250` can each be read both ways. The sheet's other numbers decide, or failing
//! those its separator; where nothing does, the cell is an error.

use super::Row;
use crate::ReadError;
use cool_budget::{Budget, Stop};

/// A longer cell is text, whatever is in it.
const LONGEST_NUMBER: usize = 1000;
/// What may stand between thousands, whichever the decimal mark is.
const NEUTRAL_GROUPING: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The number in a cell.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    /// Decimal digits, perhaps after a minus sign.
    Whole(String),
    /// One that is written with a fraction or an exponent. It is finite.
    Decimal(f64),
}

/// How one sheet writes numbers.
pub struct Notation {
    separator: u8,
    /// Whether some cell is a number only if a point is the decimal mark.
    shows_point: bool,
    /// The same for a comma.
    shows_comma: bool,
}

impl Notation {
    pub(super) fn shown_by<'c>(
        cells: impl Iterator<Item = &'c str>,
        separator: u8,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut notation = Self { separator, shows_point: false, shows_comma: false };
        for cell in cells {
            budget.check()?;
            if !cell.contains(['.', ',']) {
                continue;
            }
            match (parse(cell, '.'), parse(cell, ',')) {
                (Some(Number::Decimal(_)), None) => notation.shows_point = true,
                (None, Some(Number::Decimal(_))) => notation.shows_comma = true,
                _ => {}
            }
        }
        Ok(notation)
    }

    /// The number in one of a row's cells, or `None` if the cell is text.
    pub fn number(&self, row: &Row, cell: &str) -> Result<Option<Number>, ReadError> {
        let with_point = parse(cell, '.');
        let with_comma = cell.contains(['.', ',']).then(|| parse(cell, ',')).flatten();
        if with_comma.is_none() {
            return Ok(with_point);
        }
        if with_point.is_none() {
            // Between commas, "15,22" is as likely to be a list. `10.100.100.100` is seldom a number.
            let is_decimal = matches!(with_comma, Some(Number::Decimal(_)));
            let is_meant = self.separator != b',' && (is_decimal || self.shows_comma);
            return Ok(with_comma.filter(|_| is_meant));
        }
        match self.decimal_mark(cell) {
            Some('.') => Ok(with_point),
            Some(_) => Ok(with_comma),
            None => Err(ambiguous(row, cell)),
        }
    }

    /// The decimal mark for a cell that is a number with either.
    fn decimal_mark(&self, cell: &str) -> Option<char> {
        let has_point = cell.contains('.');
        match (self.separator, self.shows_point, self.shows_comma) {
            (_, true, false) => Some('.'),
            (b',', ..) => has_point.then_some('.'),
            (_, false, true) => Some(','),
            (b';', false, false) => (!has_point).then_some(','),
            (_, false, false) => has_point.then_some('.'),
            (_, true, true) => None,
        }
    }
}

fn ambiguous(row: &Row, cell: &str) -> ReadError {
    let whole = cell.replace(['.', ','], "");
    let message = format!(
        "`{cell}` could have a decimal mark or a thousands separator; \
         write {whole} or {cell}0, whichever is meant"
    );
    ReadError { message, span: row.span.clone() }
}

pub(super) fn looks_numeric(cell: &str) -> bool {
    parse(cell, '.').or_else(|| parse(cell, ',')).is_some()
}

fn parse(cell: &str, decimal_mark: char) -> Option<Number> {
    let unsigned = cell.strip_prefix(['+', '-', '−']).unwrap_or(cell);
    let starts_well = unsigned.starts_with(|c: char| c.is_ascii_digit() || c == decimal_mark);
    if !starts_well || cell.len() > LONGEST_NUMBER {
        return None;
    }
    let sign = if cell.starts_with(['-', '−']) { "-" } else { "" };
    let (whole, rest) =
        unsigned.split_at(unsigned.find([decimal_mark, 'e', 'E']).unwrap_or(unsigned.len()));
    let digits = ungrouped(whole, if decimal_mark == '.' { ',' } else { '.' })?;
    if rest.is_empty() {
        return Some(Number::Whole([sign, &digits].concat()));
    }
    if decimal_mark == ',' && rest.contains('.') {
        return None;
    }
    let number: f64 = [sign, &digits, &rest.replace(decimal_mark, ".")].concat().parse().ok()?;
    number.is_finite().then_some(Number::Decimal(number))
}

/// The digits of a whole number, which may be in groups of three.
fn ungrouped(whole: &str, grouping: char) -> Option<String> {
    let Some(mark) = whole.chars().find(|c| !c.is_ascii_digit()) else { return Some(whole.into()) };
    let groups: Vec<_> = whole.split(mark).collect();
    let is_grouped = (mark == grouping || NEUTRAL_GROUPING.contains(&mark))
        && !whole.starts_with('0')
        && (1..=3).contains(&groups[0].len())
        && groups[1..].iter().all(|group| group.len() == 3);
    let digits = groups.concat();
    (is_grouped && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}
