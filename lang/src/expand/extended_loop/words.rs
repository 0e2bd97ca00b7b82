//! The operands of a `loop`, read from left to right. A keyword may be written as `:for` or `#:for`.

use crate::expand::{Expander, Syntax};
use crate::{Error, Result, suggest};

pub(super) struct Words<'a, 'm> {
    pub(super) expander: &'a Expander<'m>,
    operands: &'a [Syntax],
    next: usize,
}

impl<'a, 'm> Words<'a, 'm> {
    pub(super) fn new(expander: &'a Expander<'m>, operands: &'a [Syntax]) -> Self {
        Self { expander, operands, next: 0 }
    }

    pub(super) fn peek(&self) -> Option<Syntax> {
        self.operands.get(self.next).copied()
    }

    /// The operand that was taken last. There must be one.
    pub(super) fn last(&self) -> Syntax {
        self.operands[self.next - 1]
    }

    /// The next operand as a keyword. It is empty unless that is a symbol.
    pub(super) fn peek_word(&self) -> &'a str {
        let symbol = self.peek().and_then(|operand| operand.value.as_symbol());
        let name = symbol.map_or("", |symbol| self.expander.name(symbol));
        name.strip_prefix(':').or(name.strip_prefix("#:")).unwrap_or(name)
    }

    /// Takes the next operand if it is one of these keywords.
    pub(super) fn accept(&mut self, keywords: &[&str]) -> bool {
        let is_there = keywords.contains(&self.peek_word());
        if is_there {
            self.next += 1;
        }
        is_there
    }

    /// Takes the next operand, which must be one of these keywords. `what` words them for an error.
    pub(super) fn keyword(&mut self, keywords: &[&str], what: &str) -> Result<&'a str> {
        let word = self.peek_word();
        let operand = self.take(what)?;
        if keywords.contains(&word) {
            return Ok(word);
        }
        Err(self.expander.expected(what, operand).help(suggest(word, keywords)))
    }

    /// Takes the next operand, whatever it is.
    pub(super) fn take(&mut self, what: &str) -> Result<Syntax> {
        self.expander.world().check_interrupt()?;
        let Some(operand) = self.peek() else {
            let last = self.expander.world().brief(self.last().value);
            return Err(Error::new(format!("expected {what} after `{last}`")).at(self.last().span));
        };
        self.next += 1;
        Ok(operand)
    }

    pub(super) fn form(&mut self) -> Result<Syntax> {
        self.take("a form")
    }

    /// The form that follows this keyword, if the keyword comes next.
    pub(super) fn form_after(&mut self, keyword: &str) -> Result<Option<Syntax>> {
        self.accept(&[keyword]).then(|| self.form()).transpose()
    }

    /// One or more forms in parentheses.
    pub(super) fn compound_forms(&mut self) -> Result<Vec<Syntax>> {
        const WHAT: &str = "a form in parentheses";
        let mut forms = vec![self.take(WHAT)?];
        if !forms[0].value.is_cons() {
            return Err(self.expander.expected(WHAT, forms[0]));
        }
        while self.peek().is_some_and(|operand| operand.value.is_cons()) {
            forms.push(self.form()?);
        }
        Ok(forms)
    }
}
