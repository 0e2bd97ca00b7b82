//! Reading the clauses of a `loop`. `parse_variables.rs` reads those that bind variables.

use super::clauses::{Accumulation, Clause, Loop, Opening, Operand, Test, Verb};
use super::words::Words;
use crate::expand::{Expander, Syntax};
use crate::{Error, Result, suggest};
use cool_objects::Symbol;

/// The clauses that cannot stand under a `when`.
const OUTER_WORDS: &str =
    "named with for as repeat initially finally while until always never thereis";

const INNER_WORDS: &str = "do doing return when if unless collect collecting append appending \
    nconc nconcing count counting sum summing maximize maximizing minimize minimizing";

pub(super) fn parse(expander: &Expander, operands: &[Syntax]) -> Result<Loop> {
    let mut words = Words::new(expander, operands);
    let (header, initially, body, finally) = Default::default();
    let mut parsed = Loop { name: Symbol::NIL, header, initially, body, finally };
    if words.accept(&["named"]) {
        let name = words.take("a name")?;
        parsed.name = name.value.as_symbol().ok_or_else(|| expander.expected("a name", name))?;
    }
    while words.peek().is_some() {
        words.clause(&mut parsed)?;
    }
    Ok(parsed)
}

fn verb_named(word: &str) -> Option<Verb> {
    Some(match word {
        "collect" | "collecting" => Verb::Collect,
        "append" | "appending" | "nconc" | "nconcing" => Verb::Append,
        "count" | "counting" => Verb::Count,
        "sum" | "summing" => Verb::Sum,
        "maximize" | "maximizing" => Verb::Maximize,
        "minimize" | "minimizing" => Verb::Minimize,
        _ => return None,
    })
}

fn is_outer(word: &str) -> bool {
    OUTER_WORDS.split(' ').any(|outer| outer == word)
}

impl Words<'_, '_> {
    fn clause(&mut self, parsed: &mut Loop) -> Result<()> {
        let word = self.peek_word();
        if !is_outer(word) {
            return self.inner_clause_with_branches(&mut parsed.body);
        }
        let span = self.take("a clause")?.span;
        let Loop { header, initially, body, finally, .. } = parsed;
        match word {
            "with" => header.push(Opening::With(self.joined(Self::with_variable)?)),
            "for" | "as" if body.is_empty() => {
                header.push(Opening::For(self.joined(Self::for_variable)?));
            }
            "for" | "as" => {
                let help = "move it before them, or bind a variable with `let` inside a `do`";
                let message = format!("`{word}` comes after clauses of the loop's body");
                return Err(Error::new(message).help(help.to_owned()).at(span));
            }
            "repeat" => header.push(Opening::Repeat(self.form()?)),
            "initially" => initially.extend(self.compound_forms()?),
            "finally" => finally.extend(self.compound_forms()?),
            "while" | "until" if body.is_empty() => {
                header.push(Opening::While(self.test(word == "while")?));
            }
            "while" | "until" => body.push(Clause::While(self.test(word == "while")?)),
            "always" | "never" => body.push(Clause::Always(self.test(word == "always")?)),
            "thereis" => body.push(Clause::Thereis(self.form()?)),
            _ => return Err(Error::new("`named` must be a loop's first clause").at(span)),
        }
        Ok(())
    }

    fn joined<T>(&mut self, read: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut all = vec![read(self)?];
        while self.accept(&["and"]) {
            all.push(read(self)?);
        }
        Ok(all)
    }

    fn test(&mut self, wanted: bool) -> Result<Test> {
        Ok(Test { form: self.form()?, wanted })
    }

    /// `and`, `else` and `end` belong to the innermost conditional that can take them.
    fn inner_clause_with_branches(&mut self, body: &mut Vec<Clause>) -> Result<()> {
        // For each conditional that is open, whether it has had its `else`.
        let mut open = Vec::new();
        loop {
            let clause = self.inner_clause(matches!(body.last(), Some(Clause::If(_))))?;
            let opens = matches!(clause, Clause::If(_));
            body.push(clause);
            if opens {
                open.push(false);
                continue;
            }
            loop {
                let Some(has_else) = open.last_mut() else { return Ok(()) };
                if self.accept(&["and"]) {
                    break;
                }
                if !*has_else && self.accept(&["else"]) {
                    *has_else = true;
                    body.push(Clause::Else);
                    break;
                }
                self.accept(&["end"]);
                open.pop();
                body.push(Clause::End);
            }
        }
    }

    fn inner_clause(&mut self, follows_test: bool) -> Result<Clause> {
        let word = self.peek_word();
        let keyword = self.take("a clause")?;
        if let Some(verb) = verb_named(word) {
            let operand = self.operand(follows_test)?;
            let into = self.accept(&["into"]).then(|| self.take("a variable")).transpose()?;
            let makes_list = matches!(verb, Verb::Collect | Verb::Append);
            let declared_type = if makes_list { None } else { self.declared_type()? };
            let span = keyword.span;
            return Ok(Clause::Accumulate(Accumulation {
                verb,
                operand,
                into,
                declared_type,
                span,
            }));
        }
        Ok(match word {
            "do" | "doing" => Clause::Do(self.compound_forms()?),
            "return" => Clause::Return(self.operand(follows_test)?),
            "when" | "if" | "unless" => Clause::If(self.test(word != "unless")?),
            _ => return Err(self.misplaced(word, keyword)),
        })
    }

    fn operand(&mut self, follows_test: bool) -> Result<Operand> {
        if follows_test && self.accept(&["it"]) {
            return Ok(Operand::It);
        }
        self.form().map(Operand::Form)
    }

    fn misplaced(&self, word: &str, found: Syntax) -> Error {
        if is_outer(word) {
            let help =
                "there, write `do`, `return`, or an accumulation; `do (loop-finish)` ends the loop";
            let message = format!("`{word}` cannot stand under `when`, `if` or `unless`");
            return Error::new(message).help(help.to_owned()).at(found.span);
        }
        let help = match word {
            "else" | "end" => Some("no `when`, `if` or `unless` is open here".to_owned()),
            "and" => Some("`and` joins variables, or the clauses under a `when`".to_owned()),
            _ if found.value.is_cons() => Some("put `do` before forms".to_owned()),
            _ => suggest(word, OUTER_WORDS.split(' ').chain(INNER_WORDS.split(' '))),
        };
        self.expander
            .expected("a `loop` keyword, such as `for`, `do` or `collect`", found)
            .help(help)
    }
}
