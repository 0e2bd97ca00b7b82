//! Checking the arguments of built-ins.

use crate::dialects::spelling_advice;
use crate::{Category, Error, Result, World, suggest};
use cool_objects::{ClassId, Symbol, Text, Value};
use cool_tms::Term;

/// A term or a proposition as a value.
#[inline]
pub fn term_value(term: impl Into<Term>) -> Value {
    Value::term(term.into().to_bits())
}

impl World {
    /// The error for a value of the wrong type: "expected `what`, but got ...".
    #[cold]
    pub fn expected(&self, what: &str, got: Value) -> Error {
        let help = got.as_symbol().and_then(|name| spelling_advice(self.heap.name(name)));
        Error::new(format!("expected {what}, but got {}", self.brief(got)))
            .category(Category::Type)
            .help(help)
    }

    /// An integer that is a fixnum.
    #[inline]
    pub fn integer(&self, value: Value) -> Result<i64> {
        let what = || {
            if self.heap.as_big_integer(value).is_some() {
                "a smaller integer"
            } else {
                "an integer"
            }
        };
        value.as_fixnum().ok_or_else(|| self.expected(what(), value))
    }

    /// An integer that is not negative.
    #[inline]
    pub fn count(&self, value: Value) -> Result<usize> {
        usize::try_from(self.integer(value)?)
            .map_err(|_| self.expected("an integer that is not negative", value))
    }

    /// The base of a numeral.
    pub fn radix(&self, value: Value) -> Result<u32> {
        match value.as_fixnum() {
            Some(radix @ 2..=36) => Ok(radix as u32),
            _ => Err(self.expected("a radix from 2 to 36", value)),
        }
    }

    /// A symbol, which may be stored anywhere: even a `gensym` is never freed after this.
    #[inline]
    pub fn symbol(&self, value: Value) -> Result<Symbol> {
        self.unpinned_symbol(value).inspect(|&symbol| self.heap.symbols().pin(symbol))
    }

    /// A symbol, which lasts only as long as the value does.
    #[inline]
    pub fn unpinned_symbol(&self, value: Value) -> Result<Symbol> {
        value.as_symbol().ok_or_else(|| self.expected("a symbol", value))
    }

    /// A string.
    pub fn string(&self, value: Value) -> Result<Text> {
        self.heap.as_string(value).cloned().ok_or_else(|| self.expected("a string", value))
    }

    /// The elements of a proper list.
    pub fn list(&self, value: Value) -> Result<Vec<Value>> {
        self.heap.as_list(value).ok_or_else(|| self.expected("a list", value))
    }

    /// The class of an object.
    #[inline]
    pub fn class_of(&self, value: Value) -> Result<ClassId> {
        self.heap
            .as_instance(value)
            .map(|instance| instance.class())
            .ok_or_else(|| self.expected("an object", value))
    }

    /// A term. A proposition is its true term.
    #[inline]
    pub fn term(&self, value: Value) -> Result<Term> {
        value.as_term().map(Term::from_bits).ok_or_else(|| {
            const PATH: &str = "a path such as ~object/slot names the proposition of an :R slot";
            let help = match value {
                Value::NIL => format!(
                    "(not p) gives nil, so for the opposite of a term write (false-term p); {PATH}"
                ),
                _ => PATH.to_owned(),
            };
            self.expected("a proposition or a term", value).help(help)
        })
    }

    /// What a comparison gave, where it is written as a test.
    pub fn as_test(&self, outcome: Value) -> Result<bool> {
        match outcome {
            Value::T | Value::NIL => Ok(outcome == Value::T),
            _ => Err(Error::new("a comparison of quantities gives a formula, so it cannot be a test")
                .help("combine formulas with `all-of` and `any-of`; ask whether one holds with `entailed`".to_owned())),
        }
    }

    /// The value given for each keyword in `names`, which start with their colon.
    pub fn keywords<const N: usize>(
        &self,
        args: &[Value],
        names: [&str; N],
    ) -> Result<[Option<Value>; N]> {
        let mut values = [None; N];
        for pair in args.chunks(2) {
            let given = pair[0].as_symbol().map_or("", |keyword| self.heap.name(keyword));
            let position = names.iter().position(|&name| name == given);
            if position.is_none() && !self.excuses_keyword(args, pair[0]) {
                return Err(self.unknown_keyword(pair[0], &names));
            }
            let value = *pair.get(1).ok_or_else(|| self.keyword_without_value(pair[0]))?;
            if let Some(position) = position {
                values[position].get_or_insert(value);
            }
        }
        Ok(values)
    }

    /// Checks that `args` are keywords and values in turn, and that each keyword may be there.
    pub fn check_keywords(
        &self,
        args: &[Value],
        known: &[Value],
        allows_others: bool,
    ) -> Result<()> {
        for pair in args.chunks(2) {
            if !(allows_others || known.contains(&pair[0]) || self.excuses_keyword(args, pair[0])) {
                let names = known.iter().filter_map(|name| name.as_symbol());
                let names: Vec<_> = names.map(|name| self.heap.name(name)).collect();
                return Err(self.unknown_keyword(pair[0], &names));
            }
            if pair.len() == 1 {
                return Err(self.keyword_without_value(pair[0]));
            }
        }
        Ok(())
    }

    /// Whether a keyword that a function does not take is `:allow-other-keys`, or is allowed by that.
    #[cold]
    pub(crate) fn excuses_keyword(&self, args: &[Value], keyword: Value) -> bool {
        let Some(allow) = self.heap.symbols().find(":allow-other-keys") else { return false };
        let first = args.chunks_exact(2).find(|pair| pair[0] == allow.into());
        keyword == allow.into() || first.is_some_and(|pair| !pair[1].is_nil())
    }

    pub(crate) fn unknown_keyword(&self, given: Value, known: &[&str]) -> Error {
        let what = if known.is_empty() {
            "no more arguments".into()
        } else {
            format!("the keyword {}", known.join(" or "))
        };
        self.expected(&what, given)
            .category(Category::Other)
            .help(suggest(&self.brief(given), known))
    }

    pub(crate) fn keyword_without_value(&self, keyword: Value) -> Error {
        Error::new(format!("{} is given no value", self.brief(keyword)))
    }
}
