//! A whole production.

use crate::actions::Body;
use crate::compiler::Compiler;
use cool_formats::ops5::Form;
use cool_lang::{Result, Span, World};
use cool_objects::{Foreign, Symbol, Value};
use cool_rules::{Condition, Definition};

/// Planning a rule's searches takes time cubic in the number of conditions.
const MOST_CONDITIONS: usize = 256;

/// The action of a rule written in OPS5.
pub(crate) struct Production {
    /// Where each condition is.
    pub(crate) spans: Vec<Span>,
    pub(crate) body: Body,
    /// How many variables the conditions use.
    pub(crate) variables: usize,
    /// What `pm` prints.
    pub(crate) listing: String,
}

impl Foreign for Production {
    fn kind(&self) -> &'static str {
        "production"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.body.boxed_constants.iter().copied().for_each(reach);
    }

    fn bytes(&self) -> usize {
        256 + 16 * self.listing.len()
    }
}

/// A production that the matcher does not have yet.
pub(crate) struct Draft {
    name: Symbol,
    conditions: Vec<Condition>,
    production: Production,
}

impl Draft {
    pub(crate) fn define(self, world: &mut World) -> Result<()> {
        let variables = self.production.variables;
        let action = world.heap.foreign(self.production);
        let definition = Definition::new(self.name, self.conditions, variables, action);
        Ok(world.rules.define(&world.heap, definition)?)
    }
}

impl Compiler<'_> {
    /// Compiles what follows the `p` that is at `head`.
    pub(crate) fn production(&mut self, head: &Form, mut rest: &[Form]) -> Result<Draft> {
        let title = self.after(head, &mut rest, "the production's name")?;
        let name = self.name(title)?;
        if name == Symbol::NIL {
            return Err(self.error(title, "a production cannot be called `nil`"));
        }
        let Some(arrow) = rest.iter().position(|form| form.is("-->")) else {
            return Err(self.error(title, "this production has no `-->`"));
        };
        let (mut left, right) = (&rest[..arrow], &rest[arrow + 1..]);
        if left.is_empty() {
            return Err(self.error(&rest[arrow], "expected a condition before `-->`"));
        }
        let (mut conditions, mut spans) = (Vec::new(), Vec::new());
        let mut listing = format!("(P {title}");
        while let whole @ [first, others @ ..] = left {
            if conditions.len() == MOST_CONDITIONS {
                let message = format!("a production has at most {MOST_CONDITIONS} conditions");
                return Err(self.error(first, message));
            }
            left = others;
            let (condition, form) = self.condition(first, &mut left)?;
            let start = if first.is("-") { first } else { form }.span.start;
            conditions.push(condition);
            spans.push(self.source.part(start.min(form.span.start)..form.span.end));
            listing += "\n ";
            listing.extend(whole[..whole.len() - left.len()].iter().map(|form| format!(" {form}")));
        }
        listing.extend(rest[arrow..].iter().map(|form| format!("\n  {form}")));
        listing.push(')');
        let variables = self.scope.variable_count;
        let production = Production { spans, body: self.body(right)?, variables, listing };
        Ok(Draft { name, conditions, production })
    }
}
