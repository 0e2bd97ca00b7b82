//! Parses the attributes in braces after a feature's name.

use rustc_hash::FxHashSet;

use super::expression::{self, Constraint};
use super::tokens::{Cursor, Kind};
use super::{Attribute, Error, quoted};

const MAX_NESTING: usize = 100;

/// Reads from `{` to `}`. The constraints among the attributes are added to `constraints`.
pub(super) fn parse(
    cursor: &mut Cursor,
    constraints: &mut Vec<Constraint>,
) -> Result<Vec<(String, Attribute)>, Error> {
    Parser { cursor, constraints, depth: 0 }.map()
}

/// Roughly how much memory the attributes take.
pub(super) fn bytes(attributes: &[(String, Attribute)]) -> usize {
    attributes.iter().map(|(key, value)| size_of::<String>() + key.len() + value_bytes(value)).sum()
}

fn value_bytes(value: &Attribute) -> usize {
    let contents = match value {
        Attribute::Text(text) => text.len(),
        Attribute::List(items) => items.iter().map(value_bytes).sum(),
        Attribute::Map(attributes) => bytes(attributes),
        Attribute::Bool(_) | Attribute::Integer(_) | Attribute::Float(_) => 0,
    };
    size_of::<Attribute>() + contents
}

struct Parser<'p, 't> {
    cursor: &'p mut Cursor<'t>,
    constraints: &'p mut Vec<Constraint>,
    depth: usize,
}

impl Parser<'_, '_> {
    fn map(&mut self) -> Result<Vec<(String, Attribute)>, Error> {
        let (mut entries, mut keys) = (Vec::new(), FxHashSet::default());
        self.items(Kind::CloseBrace, |parser| {
            if parser.cursor.eat_word("constraint") {
                return parser.constraint();
            }
            if parser.cursor.eat_word("constraints") {
                if parser.cursor.kind() != Kind::OpenBracket {
                    return Err(parser.cursor.expected("`[`"));
                }
                return parser.items(Kind::CloseBracket, Self::constraint);
            }
            let place = parser.cursor.place(parser.cursor.span());
            let key = parser.cursor.name("an attribute's name")?;
            if !keys.insert(key) {
                return Err(place.error(format!("the attribute {} is given twice", quoted(key))));
            }
            let value = match parser.cursor.kind() {
                Kind::Comma | Kind::CloseBrace => Attribute::Bool(true),
                _ => parser.value()?,
            };
            parser.cursor.keep(size_of::<String>() + key.len())?;
            entries.push((key.into(), value));
            Ok(())
        })?;
        Ok(entries)
    }

    fn constraint(&mut self) -> Result<(), Error> {
        self.constraints.push(expression::parse(self.cursor)?);
        Ok(())
    }

    fn value(&mut self) -> Result<Attribute, Error> {
        Ok(match self.cursor.kind() {
            Kind::OpenBrace => Attribute::Map(self.map()?),
            Kind::OpenBracket => {
                let mut values = Vec::new();
                self.items(Kind::CloseBracket, |parser| parser.value().map(|v| values.push(v)))?;
                Attribute::List(values)
            }
            // The grammar has only single quotes, but earlier versions had double ones.
            Kind::SingleQuoted | Kind::DoubleQuoted => {
                let text = self.cursor.advance();
                Attribute::Text(text[1..text.len() - 1].into())
            }
            Kind::Number | Kind::Minus => self.number()?,
            _ if self.cursor.eat_word("true") => Attribute::Bool(true),
            _ if self.cursor.eat_word("false") => Attribute::Bool(false),
            _ => return Err(self.cursor.expected("a number, a 'string', true, false, `[` or `{`")),
        })
    }

    fn number(&mut self) -> Result<Attribute, Error> {
        let start = self.cursor.span().start;
        let sign = if self.cursor.eat(Kind::Minus) { "-" } else { "" };
        let text = [sign, self.cursor.text()].concat();
        self.cursor.expect(Kind::Number, "a number")?;
        let value = if text.contains('.') {
            text.parse().ok().filter(|value: &f64| value.is_finite()).map(Attribute::Float)
        } else {
            text.parse().ok().map(Attribute::Integer)
        };
        let place = self.cursor.place(self.cursor.since(start));
        value.ok_or_else(|| place.error("this number does not fit in 64 bits"))
    }

    /// Reads from the opening bracket at the cursor to `close`, with commas between the items.
    fn items(
        &mut self,
        close: Kind,
        mut item: impl FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.depth == MAX_NESTING {
            let message = format!("attributes may nest only {MAX_NESTING} deep");
            return Err(self.cursor.place(self.cursor.span()).error(message));
        }
        self.depth += 1;
        self.cursor.advance();
        while self.cursor.kind() != close {
            self.cursor.keep(size_of::<Attribute>())?;
            item(self)?;
            if !self.cursor.eat(Kind::Comma) {
                break;
            }
        }
        self.depth -= 1;
        self.cursor
            .expect(close, if close == Kind::CloseBrace { "`,` or `}`" } else { "`,` or `]`" })
    }
}
