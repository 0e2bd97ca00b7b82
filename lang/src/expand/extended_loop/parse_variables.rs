//! Reading the `with` and `for` clauses of a `loop`.

use super::clauses::{Path, Range, RangePart, Target};
use super::words::Words;
use crate::expand::Syntax;
use crate::expand::declarations::is_common_type;
use crate::{Error, Result};

const RANGE_WORDS: &[&str] =
    &["from", "upfrom", "downfrom", "to", "upto", "downto", "below", "above", "by"];

const OTHER_PATHS: &[&str] = &["in", "on", "=", "across", "being"];

const TABLE_PARTS: &[&str] = &["hash-key", "hash-keys", "hash-value", "hash-values"];

impl Words<'_, '_> {
    pub(super) fn declared_type(&mut self) -> Result<Option<Syntax>> {
        let is_typed = self.accept(&["of-type"]) || is_common_type(self.peek_word());
        is_typed.then(|| self.take("a type")).transpose()
    }

    fn target(&mut self) -> Result<Target> {
        let pattern = self.take("a variable")?;
        let has_tree_of_types =
            pattern.value.is_cons() && self.peek().is_some_and(|next| next.value.is_cons());
        let declared_type =
            if has_tree_of_types { Some(self.take("a type")?) } else { self.declared_type()? };
        Ok(Target { pattern, declared_type })
    }

    pub(super) fn with_variable(&mut self) -> Result<(Target, Option<Syntax>)> {
        Ok((self.target()?, self.form_after("=")?))
    }

    pub(super) fn for_variable(&mut self) -> Result<(Target, Path)> {
        const WHAT: &str = "`in`, `on`, `across`, `=`, `being`, or a range such as `from 1 to 9`";
        let target = self.target()?;
        let path = match self.keyword(&[OTHER_PATHS, RANGE_WORDS].concat(), WHAT)? {
            "in" => Path::In { list: self.form()?, by: self.form_after("by")? },
            "on" => Path::On { list: self.form()?, by: self.form_after("by")? },
            "=" => Path::Equals { first: self.form()?, then: self.form_after("then")? },
            "across" => Path::Across(self.form()?),
            "being" => self.table()?,
            _ if target.pattern.value.is_cons() => {
                return Err(self.expander.expected("a variable to count with", target.pattern));
            }
            word => Path::Range(self.range(word)?),
        };
        Ok((target, path))
    }

    /// The rest of a range, whose first word has been taken.
    fn range(&mut self, first_word: &str) -> Result<Range> {
        let (mut parts, mut descends, mut includes_limit) = (Vec::new(), None, true);
        let (mut word, span) = (first_word, self.last().span);
        loop {
            let (part, noun) = match word {
                "from" | "upfrom" | "downfrom" => (RangePart::Start, "start"),
                "by" => (RangePart::Step, "step"),
                _ => (RangePart::Limit, "limit"),
            };
            if parts.iter().any(|&(earlier, _)| earlier == part) {
                return Err(
                    Error::new(format!("this range has a {noun} already")).at(self.last().span)
                );
            }
            let says_down = match word {
                "downfrom" | "downto" | "above" => Some(true),
                "upfrom" | "upto" | "below" => Some(false),
                _ => None,
            };
            if descends.zip(says_down).is_some_and(|(earlier, later)| earlier != later) {
                return Err(Error::new("this range goes both up and down").at(self.last().span));
            }
            descends = descends.or(says_down);
            includes_limit &= !matches!(word, "below" | "above");
            parts.push((part, self.form()?));
            word = self.peek_word();
            if !self.accept(RANGE_WORDS) {
                break;
            }
        }
        let descends = descends == Some(true);
        if descends && parts.iter().all(|&(part, _)| part != RangePart::Start) {
            return Err(Error::new("a range that goes down needs a `from`").at(span));
        }
        Ok(Range { parts, descends, includes_limit })
    }

    /// What follows `being`.
    fn table(&mut self) -> Result<Path> {
        self.keyword(&["the", "each"], "`the` or `each`")?;
        let part = self.keyword(TABLE_PARTS, "`hash-keys` or `hash-values`")?;
        let takes_keys = part.starts_with("hash-key");
        self.keyword(&["of", "in"], "`of` or `in`")?;
        let table = self.form()?;
        let other = if takes_keys { "hash-value" } else { "hash-key" };
        let using = self.accept(&["using"]).then(|| self.using(other)).transpose()?;
        Ok(Path::Table { table, takes_keys, using })
    }

    /// The variable of `(hash-value variable)` or `(hash-key variable)`.
    fn using(&mut self, part: &str) -> Result<Syntax> {
        let shape = format!("({part} variable)");
        let form = self.take(&shape)?;
        let parts = self.expander.parts(form, &shape)?;
        match parts[..] {
            [_, pattern] if Words::new(self.expander, &parts).peek_word() == part => Ok(pattern),
            _ => Err(self.expander.expected(&shape, form)),
        }
    }
}
