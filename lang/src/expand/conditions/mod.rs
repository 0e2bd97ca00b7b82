//! The conditions of rules, reactions and queries.
//!
//! A `?variable` belongs to the outermost list of conditions whose own patterns, `bind` forms or
//! aggregates give it a value, so the order of conditions does not change a rule's meaning. `and` and
//! `or` make no list of their own.

mod binding;
mod calls;
mod patterns;

pub(super) use patterns::PatternSyntax;

use super::scope::Namespace;
use super::{Expander, Syntax};
use crate::tree::{Expr, Var};
use crate::world::{ConditionShape, RuleShape, ShapeKind};
use crate::{Error, Result};
use calls::Purpose;
use cool_objects::Symbol;
use cool_rules::Summary;

/// The matcher's cost for one rule grows with the cube of this.
const MOST_CONDITIONS: usize = 256;
const MOST_NESTING: usize = 16;
const CONDITION: &str = "a condition: (Class [?object] :slot pattern ...), (absent ...), (test form) or (believed term)";
const AGGREGATE: &str =
    "(aggregate ?variable count condition...), or sum, min, max or collect and then a form";

/// The kinds of condition that the first release had. No class of such a name can be matched.
const FIRST_KINDS: [&str; 3] = ["absent", "test", "believed"];
/// A form that starts with one of these and looks like a pattern is a pattern.
const LATER_KINDS: [&str; 6] = ["or", "and", "exists", "forall", "bind", "aggregate"];
const SUMMARIES: [(&str, Summary); 5] = [
    ("count", Summary::Count),
    ("sum", Summary::Sum),
    ("min", Summary::Min),
    ("max", Summary::Max),
    ("collect", Summary::Collect),
];

/// What has been gathered from one definition.
#[derive(Default)]
pub(super) struct Gathered {
    /// For each of the matcher's variables, by its number, the compiler's variable. The list is
    /// sorted.
    pub(super) variables: Vec<Var>,
    pub(super) functions: Vec<Expr>,
    /// Whether a `?variable` that is in scope around the conditions keeps its value in them.
    takes_outer_variables: bool,
    /// The numbers of the variables that name matched facts.
    facts: Vec<usize>,
    conditions: usize,
}

impl Gathered {
    pub(super) fn taking_outer_variables() -> Self {
        Self { takes_outer_variables: true, ..Self::default() }
    }
}

impl Expander<'_> {
    pub(super) fn rule_variable(&self, form: Syntax) -> Option<Symbol> {
        form.value.as_symbol().filter(|&name| self.name(name).starts_with('?'))
    }

    /// The forms before and after the arrow.
    pub(super) fn split_at_arrow<'f>(
        &self,
        forms: &'f [Syntax],
    ) -> Result<(&'f [Syntax], &'f [Syntax])> {
        let arrow = forms.iter().position(|&form| self.is(form, "-->"));
        let arrow = arrow.ok_or_else(|| {
            Error::new("`-->` is missing between the conditions and what follows from them")
        })?;
        match forms[arrow + 1..].iter().find(|&&form| self.is(form, "-->")) {
            Some(second) => Err(Error::new("there can be only one `-->`").at(second.span)),
            None => Ok((&forms[..arrow], &forms[arrow + 1..])),
        }
    }

    /// The shape of a definition's conditions. Its outer variables stay in scope.
    pub(super) fn rule_shape(
        &mut self,
        forms: &[Syntax],
        gathered: &mut Gathered,
    ) -> Result<RuleShape> {
        self.declare_rule_variables(forms, 0, gathered)?;
        let outer_variables = gathered.variables.len();
        let conditions = self.conditions(forms, 0, gathered)?;
        let variables = gathered.variables.len();
        Ok(RuleShape { span: self.span, conditions, outer_variables, variables })
    }

    pub(super) fn condition_pattern(&self, form: Syntax) -> Result<Option<PatternSyntax>> {
        let parts = self.dotted_parts(form).0;
        let is_later_kind =
            parts.first().is_some_and(|&head| LATER_KINDS.iter().any(|own| self.is(head, own)));
        if is_later_kind && !self.looks_like_pattern(&parts[1..]) {
            return self.parts(form, CONDITION).map(|_| None);
        }
        self.pattern_syntax(form, &FIRST_KINDS, CONDITION)
    }

    /// The patterns that a match has facts for: those outside any `or`, and then the others.
    pub(super) fn positive_patterns(&self, forms: &[Syntax]) -> Result<Vec<PatternSyntax>> {
        let mut patterns = Vec::new();
        let mut pending: Vec<_> = forms.iter().rev().map(|&form| (form, false)).collect();
        while let Some((form, is_in_branch)) = pending.pop() {
            if let Some(pattern) = self.condition_pattern(form)? {
                patterns.push(PatternSyntax { is_in_branch, ..pattern });
                continue;
            }
            let is_or = self.dotted_parts(form).0.first().is_some_and(|&head| self.is(head, "or"));
            let inner = self.grouped_conditions(form).into_iter().rev();
            pending.extend(inner.map(|own| (own, is_in_branch || is_or)));
        }
        patterns.sort_by_key(|pattern| pattern.is_in_branch);
        Ok(patterns)
    }

    /// The matcher's number for a variable in scope.
    pub(super) fn number_of(&self, name: Symbol, gathered: &Gathered) -> Option<usize> {
        gathered.variables.binary_search(&self.scope.find(Namespace::Variable, name)?).ok()
    }

    /// In a rule, a `?name` that no pattern binds is a mistake rather than a global.
    pub(super) fn check_rule_variable(&self, name: Symbol) -> Result<()> {
        let text = self.name(name);
        if !self.scope.in_rule
            || !text.starts_with('?')
            || self.scope.find(Namespace::Variable, name).is_some()
        {
            return Ok(());
        }
        let help = crate::suggest(text, self.scope.variables().map(|name| self.name(name)))
            .unwrap_or_else(|| {
                "a variable that appears only inside `absent`, `exists`, `forall` or an aggregate has no value outside it".into()
            });
        Err(Error::new(format!("the variable `{text}` is not bound by any pattern")).help(help))
    }

    /// The conditions inside an `and` or an `or`.
    fn grouped_conditions(&self, form: Syntax) -> Vec<Syntax> {
        match self.dotted_parts(form).0.split_first() {
            Some((&head, inner)) if self.is(head, "and") || self.is(head, "or") => inner.to_vec(),
            _ => Vec::new(),
        }
    }

    fn declare_rule_variables(
        &mut self,
        forms: &[Syntax],
        depth: usize,
        gathered: &mut Gathered,
    ) -> Result<()> {
        for &form in forms {
            check_limits(form, depth, gathered)?;
            if let Some(pattern) = self.condition_pattern(form)? {
                self.declare_pattern_variables(&pattern, gathered);
            } else if let [head, variable, ..] = self.dotted_parts(form).0[..]
                && (self.is(head, "bind") || self.is(head, "aggregate"))
            {
                self.declare_rule_variable(variable, gathered);
            } else {
                self.declare_rule_variables(&self.grouped_conditions(form), depth + 1, gathered)?;
            }
        }
        Ok(())
    }

    /// Gives the number of a `?variable`, which is new unless it is in scope.
    fn declare_rule_variable(&mut self, form: Syntax, gathered: &mut Gathered) -> Option<usize> {
        let name = self.rule_variable(form)?;
        self.number_of(name, gathered).or_else(|| {
            let number = self.hidden_variable(gathered);
            self.declare(Namespace::Variable, name, gathered.variables[number]);
            Some(number)
        })
    }

    fn hidden_variable(&mut self, gathered: &mut Gathered) -> usize {
        gathered.variables.push(self.new_var());
        gathered.variables.len() - 1
    }

    fn conditions(
        &mut self,
        forms: &[Syntax],
        depth: usize,
        gathered: &mut Gathered,
    ) -> Result<Vec<ConditionShape>> {
        forms.iter().map(|&form| self.condition(form, depth, gathered)).collect()
    }

    /// Expands a list of conditions that has variables of its own, and gives it to `finish` while
    /// those are in scope.
    fn inner_conditions(
        &mut self,
        forms: &[Syntax],
        depth: usize,
        gathered: &mut Gathered,
        finish: impl FnOnce(&mut Self, &mut Vec<ConditionShape>, &mut Gathered) -> Result<()>,
    ) -> Result<Vec<ConditionShape>> {
        self.scoped(|this| {
            this.declare_rule_variables(forms, depth + 1, gathered)?;
            let mut conditions = this.conditions(forms, depth + 1, gathered)?;
            finish(this, &mut conditions, gathered).map(|()| conditions)
        })
    }

    fn absence(
        &mut self,
        forms: &[Syntax],
        depth: usize,
        gathered: &mut Gathered,
    ) -> Result<ShapeKind> {
        self.inner_conditions(forms, depth, gathered, |_, _, _| Ok(())).map(ShapeKind::Absent)
    }

    fn condition(
        &mut self,
        form: Syntax,
        depth: usize,
        gathered: &mut Gathered,
    ) -> Result<ConditionShape> {
        gathered.conditions += 1;
        check_limits(form, depth, gathered)?;
        let shaped = |kind| ConditionShape { span: form.span, kind };
        if let Some(pattern) = self.condition_pattern(form)? {
            return self.pattern_shape(&pattern, form.span, gathered).map(shaped);
        }
        let parts = self.dotted_parts(form).0;
        let head = self.name(self.symbol(parts[0], CONDITION)?).to_owned();
        Ok(shaped(match (head.as_str(), &parts[1..]) {
            ("test", &[test]) => ShapeKind::Test(self.call_shape(test, Purpose::Test, gathered)?),
            ("believed", &[term]) => {
                ShapeKind::Believed(self.call_shape(term, Purpose::Term, gathered)?)
            }
            ("and", inner) => ShapeKind::All(self.conditions(inner, depth + 1, gathered)?),
            ("or", inner) => ShapeKind::Any(self.conditions(inner, depth + 1, gathered)?),
            ("absent", inner @ [_, ..]) => self.absence(inner, depth, gathered)?,
            ("exists", inner) => {
                ShapeKind::Absent(vec![shaped(self.absence(inner, depth, gathered)?)])
            }
            ("forall", [first, rest @ ..]) if !rest.is_empty() => {
                let exception =
                    self.inner_conditions(&[*first], depth, gathered, |this, inner, gathered| {
                        inner.push(shaped(this.absence(rest, depth + 1, gathered)?));
                        Ok(())
                    });
                ShapeKind::Absent(exception?)
            }
            ("forall", _) => return Err(self.expected("(forall condition condition...)", form)),
            ("bind", &[variable, value]) => {
                let var = self.computed_variable(variable, gathered)?;
                ShapeKind::Bind(var, self.call_shape(value, Purpose::Value, gathered)?)
            }
            ("bind", _) => return Err(self.expected("(bind ?variable form)", form)),
            ("aggregate", operands) => self.aggregate(form, operands, depth, gathered)?,
            _ => return Err(self.expected(CONDITION, form)),
        }))
    }

    fn computed_variable(&mut self, form: Syntax, gathered: &mut Gathered) -> Result<usize> {
        let number = (!self.is(form, "?")).then(|| self.declare_rule_variable(form, gathered));
        number.flatten().ok_or_else(|| self.expected("a ?variable", form))
    }

    fn aggregate(
        &mut self,
        form: Syntax,
        operands: &[Syntax],
        depth: usize,
        gathered: &mut Gathered,
    ) -> Result<ShapeKind> {
        let [variable, name, rest @ ..] = operands else {
            return Err(self.expected(AGGREGATE, form));
        };
        let var = self.computed_variable(*variable, gathered)?;
        let summary = SUMMARIES.iter().find(|own| self.is(*name, own.0)).map(|own| own.1);
        let summary =
            summary.ok_or_else(|| self.expected("count, sum, min, max or collect", *name))?;
        let (value, inner) = match (summary, rest) {
            (Summary::Count, [_, ..]) => (None, rest),
            (_, [value, inner @ ..]) if !inner.is_empty() => (Some(*value), inner),
            _ => return Err(self.expected(AGGREGATE, form)),
        };
        let purpose =
            if matches!(summary, Summary::Collect) { Purpose::Value } else { Purpose::Number };
        let mut operand = None;
        let conditions =
            self.inner_conditions(inner, depth, gathered, |this, conditions, gathered| {
                let Some(value) = value else { return Ok(()) };
                let (call, own) =
                    (this.call_shape(value, purpose, gathered)?, this.hidden_variable(gathered));
                conditions
                    .push(ConditionShape { span: value.span, kind: ShapeKind::Bind(own, call) });
                operand = Some(own);
                Ok(())
            })?;
        Ok(ShapeKind::Aggregate { var, summary, operand, conditions })
    }
}

fn check_limits(form: Syntax, depth: usize, gathered: &Gathered) -> Result<()> {
    if gathered.conditions <= MOST_CONDITIONS && depth <= MOST_NESTING {
        return Ok(());
    }
    let message =
        format!("a rule is limited to {MOST_CONDITIONS} conditions, nested {MOST_NESTING} deep");
    Err(Error::limit(message).at(form.span))
}
