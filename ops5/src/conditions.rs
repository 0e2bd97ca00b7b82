//! A production's left-hand side.

use crate::compiler::Compiler;
use crate::declarations::MOST_FIELDS;
use cool_formats::ops5::Form;
use cool_lang::Result;
use cool_objects::Value;
use cool_rules::{Condition, Constraint, Field, Operand, Pattern, Predicate, Root};

fn predicate(form: &Form) -> Option<Predicate> {
    Some(match form.word()? {
        "=" => Predicate::Equal,
        "<>" => Predicate::NotEqual,
        "<" => Predicate::Less,
        "<=" => Predicate::LessOrEqual,
        ">" => Predicate::Greater,
        ">=" => Predicate::GreaterOrEqual,
        "<=>" => Predicate::SameType,
        _ => return None,
    })
}

impl Compiler<'_> {
    /// The condition that starts with `first`, and the list that is its pattern.
    pub(crate) fn condition<'f>(
        &mut self,
        first: &'f Form,
        rest: &mut &'f [Form],
    ) -> Result<(Condition, &'f Form)> {
        if first.is("-") {
            if self.scope.positives == 0 {
                return Err(self.error(first, "a production's first condition cannot be negated"));
            }
            let form = self.after(first, rest, "a condition")?;
            if form.is("{") {
                return Err(self.error(form, "a negated condition cannot have an element variable"));
            }
            let outer = self.scope.variable_count;
            let pattern = self.pattern(form)?;
            self.scope.variables.retain(|_, &mut var| var < outer);
            return Ok((Condition::Absent(vec![Condition::Pattern(pattern)]), form));
        }
        let form = if first.is("{") { self.named_condition(first, rest)? } else { first };
        self.scope.positives += 1;
        self.scope.is_read.push(false);
        Ok((Condition::Pattern(self.pattern(form)?), form))
    }

    fn named_condition<'f>(&mut self, brace: &Form, rest: &mut &'f [Form]) -> Result<&'f Form> {
        let (variable, form) = match rest.split_off(..3) {
            Some([first, second, end]) if end.is("}") && first.list().is_some() => (second, first),
            Some([first, second, end]) if end.is("}") => (first, second),
            _ => return Err(self.usage(brace, "{ <variable> (condition) }")),
        };
        let name = variable.variable().ok_or_else(|| self.usage(variable, "<variable>"))?;
        match self.scope.element_variables.insert(name.into(), self.scope.positives) {
            Some(_) => Err(self.error(variable, format!("`{name}` already names an element"))),
            None => Ok(form),
        }
    }

    fn pattern(&mut self, form: &Form) -> Result<Pattern> {
        let terms = form
            .list()
            .ok_or_else(|| self.error(form, "expected a condition in parentheses, or `-->`"))?;
        self.pattern_of(terms)
    }

    pub(crate) fn pattern_of(&mut self, mut rest: &[Form]) -> Result<Pattern> {
        let (mut fields, mut field) = (Vec::new(), 0);
        while let Some(mut form) = rest.split_off_first() {
            if form.is("^") {
                let attribute = self.after(form, &mut rest, "an attribute")?;
                if attribute.variable().is_some() {
                    return Err(
                        self.error(attribute, "a variable can follow `^` only in an action")
                    );
                }
                field = self.field(attribute)?;
                if rest.first().is_none_or(|next| next.is("^")) {
                    self.missing_values.push(self.span(attribute));
                    let nil = Constraint::Is(Predicate::Equal, Operand::Constant(Value::NIL));
                    fields.push((Field(field as u32), nil));
                    continue;
                }
                form = self.after(attribute, &mut rest, "a value")?;
            }
            if field >= MOST_FIELDS {
                return Err(
                    self.error(form, format!("an element has at most {MOST_FIELDS} fields"))
                );
            }
            if form.is("{") {
                while let Some(inner) = self.before("}", form, &mut rest)? {
                    fields.push((Field(field as u32), self.restriction(inner, &mut rest)?));
                }
            } else {
                fields.push((Field(field as u32), self.restriction(form, &mut rest)?));
            }
            field += 1;
        }
        let class = fields.iter().enumerate().find_map(|(index, term)| match *term {
            (Field(0), Constraint::Is(Predicate::Equal, Operand::Constant(class))) => {
                class.as_symbol().map(|_| (index, class))
            }
            _ => None,
        });
        let root = class.map_or(Root::AnyTuple, |(index, class)| {
            fields.remove(index);
            Root::Tuple(class)
        });
        Ok(Pattern { root, fields })
    }

    /// Takes the next form, and gives it unless it is the one that closes `opening`.
    fn before<'f>(
        &self,
        closing: &str,
        opening: &Form,
        rest: &mut &'f [Form],
    ) -> Result<Option<&'f Form>> {
        let unclosed = || self.error(opening, format!("this `{opening}` has no `{closing}`"));
        Ok(Some(rest.split_off_first().ok_or_else(unclosed)?).filter(|form| !form.is(closing)))
    }

    fn restriction<'f>(&mut self, first: &'f Form, rest: &mut &'f [Form]) -> Result<Constraint> {
        if first.is("<<") {
            let mut choices = Vec::new();
            while let Some(choice) = self.before(">>", first, rest)? {
                choices.push(self.constant(choice)?);
            }
            return Ok(Constraint::OneOf(choices));
        }
        let (test, form) = match predicate(first) {
            Some(test) => (test, self.after(first, rest, "a value")?),
            None => (Predicate::Equal, first),
        };
        if let Some(name) = form.variable() {
            let is_new = test == Predicate::Equal && !self.scope.variables.contains_key(name);
            let var = if is_new { self.scope.bind(name) } else { self.bound(form, name)? };
            return Ok(Constraint::Is(test, Operand::Variable(var)));
        }
        if predicate(form).is_some() || matches!(form.word(), Some("^" | "{" | "}" | "<<" | ">>")) {
            let error = self.error(form, format!("expected a value, not `{form}`"));
            return Err(error.help(format!("`// {form}` matches the symbol itself")));
        }
        let form = if form.is("//") { self.after(form, rest, "a symbol")? } else { form };
        let constant = self.constant(form)?;
        let is_ordering =
            !matches!(test, Predicate::Equal | Predicate::NotEqual | Predicate::SameType);
        if is_ordering && constant.as_symbol().is_some() {
            return Err(
                self.error(form, format!("`{first}` compares numbers, and this is a symbol"))
            );
        }
        Ok(Constraint::Is(test, Operand::Constant(constant)))
    }
}
