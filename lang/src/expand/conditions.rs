//! The conditions of rules and reactions.
//!
//! A `?variable` belongs to the outermost list of conditions whose own patterns mention it, so
//! the order of conditions does not change a rule's meaning.

use super::scope::Namespace;
use super::{Expander, Syntax};
use crate::mention::Role;
use crate::tree::{Expr, Node, Primitive, Var};
use crate::world::{ConditionShape, RuleShape, ShapeKind};
use crate::{Error, Result};
use cool_objects::Symbol;
use cool_rules::{Operand, Shortcut};

/// The matcher's cost for one rule grows with the cube of this.
const MOST_CONDITIONS: usize = 256;
const MOST_NESTING: usize = 16;
const CONDITION: &str = "a condition: (Class [?object] :slot pattern ...), (absent ...), (test form) or (believed term)";

/// `(Class [?object] :slot form ...)`.
pub(super) struct PatternSyntax {
    pub(super) class: Syntax,
    pub(super) object: Option<Syntax>,
    pub(super) slots: Vec<[Syntax; 2]>,
}

/// What has been gathered from one definition.
#[derive(Default)]
pub(super) struct Gathered {
    /// For each of the matcher's variables, by its number, the compiler's variable. The list is
    /// sorted.
    pub(super) variables: Vec<Var>,
    pub(super) functions: Vec<Expr>,
    conditions: usize,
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

    /// The form as a pattern, unless it is one of the other `kinds` of condition or result.
    pub(super) fn pattern_syntax(
        &self,
        form: Syntax,
        kinds: &[&str],
        what: &str,
    ) -> Result<Option<PatternSyntax>> {
        let parts = self.parts(form, what)?;
        let (&class, rest) = parts.split_first().ok_or_else(|| self.expected(what, form))?;
        if kinds.iter().any(|kind| self.is(class, kind)) {
            return Ok(None);
        }
        self.symbol(class, "a class name")?;
        let object = rest.first().copied().filter(|&first| self.rule_variable(first).is_some());
        let slot = |pair: &[Syntax]| {
            if !pair[0]
                .value
                .as_symbol()
                .is_some_and(|name| self.world().heap.symbols().is_keyword(name))
            {
                return Err(self.expected("a :slot", pair[0]));
            }
            pair.try_into()
                .map_err(|_| self.world().keyword_without_value(pair[0].value).at(pair[0].span))
        };
        let slots =
            rest[usize::from(object.is_some())..].chunks(2).map(slot).collect::<Result<_>>()?;
        Ok(Some(PatternSyntax { class, object, slots }))
    }

    /// The shape of a definition's conditions. Its outer variables stay in scope.
    pub(super) fn rule_shape(
        &mut self,
        forms: &[Syntax],
        gathered: &mut Gathered,
    ) -> Result<RuleShape> {
        self.declare_rule_variables(forms, gathered)?;
        let outer_variables = gathered.variables.len();
        let conditions =
            forms.iter().map(|&form| self.condition(form, 0, gathered)).collect::<Result<_>>()?;
        Ok(RuleShape {
            span: self.span,
            conditions,
            outer_variables,
            variables: gathered.variables.len(),
        })
    }

    pub(super) fn condition_pattern(&self, form: Syntax) -> Result<Option<PatternSyntax>> {
        self.pattern_syntax(form, &["absent", "test", "believed"], CONDITION)
    }

    /// The matcher's number for a variable in scope.
    pub(super) fn number_of(&self, name: Symbol, gathered: &Gathered) -> Option<usize> {
        gathered.variables.binary_search(&self.scope.find(Namespace::Variable, name)?).ok()
    }

    fn declare_rule_variables(&mut self, forms: &[Syntax], gathered: &mut Gathered) -> Result<()> {
        for &form in forms {
            let Some(PatternSyntax { object, slots, .. }) = self.condition_pattern(form)? else {
                continue;
            };
            for part in object.into_iter().chain(slots.iter().map(|slot| slot[1])) {
                if let Some(name) = self
                    .rule_variable(part)
                    .filter(|&name| self.number_of(name, gathered).is_none())
                {
                    let var = self.new_var();
                    self.declare(Namespace::Variable, name, var);
                    gathered.variables.push(var);
                }
            }
        }
        Ok(())
    }

    fn condition(
        &mut self,
        form: Syntax,
        depth: usize,
        gathered: &mut Gathered,
    ) -> Result<ConditionShape> {
        gathered.conditions += 1;
        if gathered.conditions > MOST_CONDITIONS || depth > MOST_NESTING {
            let message = format!(
                "a rule is limited to {MOST_CONDITIONS} conditions, nested {MOST_NESTING} deep"
            );
            return Err(Error::limit(message).at(form.span));
        }
        if let Some(pattern) = self.condition_pattern(form)? {
            return Ok(ConditionShape {
                span: form.span,
                kind: self.pattern_shape(&pattern, gathered)?,
            });
        }
        let kind = match self.dotted_parts(form).0[..] {
            [head, ref inner @ ..] if self.is(head, "absent") && !inner.is_empty() => {
                self.scoped(|this| {
                    this.declare_rule_variables(inner, gathered)?;
                    inner
                        .iter()
                        .map(|&form| this.condition(form, depth + 1, gathered))
                        .collect::<Result<_>>()
                        .map(ShapeKind::Absent)
                })?
            }
            [head, operand] => {
                let start = self.start();
                let body = self.expr(operand)?;
                let used = self.free_variables(start, false).into_iter();
                let (numbers, arguments) = used
                    .filter_map(|var| Some((gathered.variables.binary_search(&var).ok()?, var)))
                    .unzip();
                let shortcut = self.shortcut(body, gathered);
                let body = self.nested(operand.span, |this| {
                    Ok(match this.tree.is_comparison(body) {
                        _ if this.is(head, "believed") => this.call_library("%to-term", vec![body]),
                        true => this.call_library("%as-test", vec![body]),
                        false => body,
                    })
                })?;
                let body = self.keep_first(body, Vec::new());
                gathered.functions.push(self.close(start, head.value, arguments, body));
                let function = gathered.functions.len() - 1;
                if self.is(head, "test") {
                    ShapeKind::Test(function, numbers, shortcut)
                } else {
                    ShapeKind::Believed(function, numbers)
                }
            }
            _ => return Err(self.expected(CONDITION, form)),
        };
        Ok(ConditionShape { span: form.span, kind })
    }

    /// The comparison that a test consists of, if it is one of variables and simple constants.
    fn shortcut(&self, mut test: Expr, gathered: &Gathered) -> Option<Shortcut> {
        let mut is_negated = false;
        while let Node::Primitive(Primitive::Not, args) = self.tree.node(test) {
            (test, is_negated) = (args[0], !is_negated);
        }
        let Node::Primitive(primitive, args) = self.tree.node(test) else { return None };
        let holds_when = match primitive {
            Primitive::Eql | Primitive::Equal => [false, true, false],
            Primitive::NotEqual => [true, false, true],
            Primitive::Less => [true, false, false],
            Primitive::LessOrEqual => [true, true, false],
            Primitive::Greater => [false, false, true],
            Primitive::GreaterOrEqual => [false, true, true],
            _ => return None,
        };
        let operand = |expr| match *self.tree.node(expr) {
            Node::Local(var) => gathered.variables.binary_search(&var).ok().map(Operand::Variable),
            Node::Constant(value) if value.as_fixnum().is_some() || value.as_symbol().is_some() => {
                Some(Operand::Constant(value))
            }
            _ => None,
        };
        let (holds_when, is_identity) =
            (holds_when.map(|holds| holds != is_negated), *primitive == Primitive::Eql);
        Some(Shortcut { operands: [operand(args[0])?, operand(args[1])?], holds_when, is_identity })
    }

    fn pattern_shape(&mut self, pattern: &PatternSyntax, gathered: &Gathered) -> Result<ShapeKind> {
        let class = self.symbol(pattern.class, "a class name")?;
        self.mention(Role::Class, class, pattern.class.span, false);
        let number = |this: &Self, form| this.number_of(this.rule_variable(form)?, gathered);
        let mut slots = Vec::new();
        for &[slot, value] in &pattern.slots {
            slot.value
                .as_symbol()
                .into_iter()
                .for_each(|name| self.mention(Role::Slot, name, slot.span, false));
            let operand = match (number(self, value), &self.dotted_parts(value).0[..]) {
                _ if self.is(value, "?") => continue,
                (Some(var), _) => Operand::Variable(var),
                (None, []) => Operand::Constant(value.value),
                (None, [quote, quoted]) if quote.value == Symbol::QUOTE.into() => {
                    Operand::Constant(quoted.value)
                }
                _ => {
                    let help =
                        "bind a ?variable and add a (test ...) condition; quote a constant list"
                            .to_owned();
                    return Err(self.expected("a constant or a ?variable", value).help(help));
                }
            };
            slots.push((slot.value, slot.span, operand));
        }
        let object =
            pattern.object.filter(|&form| !self.is(form, "?")).and_then(|form| number(self, form));
        Ok(ShapeKind::Pattern { class, object, slots })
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
                "a variable that appears only inside `absent` has no value outside it".into()
            });
        Err(Error::new(format!("the variable `{text}` is not bound by any pattern")).help(help))
    }
}
