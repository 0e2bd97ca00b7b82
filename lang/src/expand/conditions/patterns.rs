//! A condition on one fact, and the patterns for its slots.

use super::Gathered;
use super::calls::Purpose;
use crate::expand::scope::Namespace;
use crate::expand::{Expander, Syntax};
use crate::mention::Role;
use crate::world::{ConditionShape, ShapeKind, SlotShape};
use crate::{Result, Span};
use cool_objects::{Symbol, Value};
use cool_rules::{Operand, Predicate};

const SLOT_PATTERN: &str = "a constant, a ?variable, or a pattern such as (> 3)";
const COMPARISONS: [(&str, Predicate); 6] = [
    ("=", Predicate::Equal),
    ("/=", Predicate::NotEqual),
    ("<", Predicate::Less),
    ("<=", Predicate::LessOrEqual),
    (">", Predicate::Greater),
    (">=", Predicate::GreaterOrEqual),
];

/// `(Class [?object] :slot form ...)`.
pub(in crate::expand) struct PatternSyntax {
    pub(in crate::expand) class: Syntax,
    pub(in crate::expand) object: Option<Syntax>,
    pub(in crate::expand) slots: Vec<[Syntax; 2]>,
    /// Whether it is known to stand inside an `or`.
    pub(in crate::expand) is_in_branch: bool,
}

/// A pattern whose shape is being made.
struct Draft<'g> {
    gathered: &'g mut Gathered,
    /// The conditions that compute its operands.
    computed: Vec<ConditionShape>,
}

impl Expander<'_> {
    /// The form as a pattern, unless it is one of the other `kinds` of condition or result.
    pub(in crate::expand) fn pattern_syntax(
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
            if !self.is_keyword(pair[0]) {
                return Err(self.expected("a :slot", pair[0]));
            }
            pair.try_into()
                .map_err(|_| self.world().keyword_without_value(pair[0].value).at(pair[0].span))
        };
        let slots =
            rest[usize::from(object.is_some())..].chunks(2).map(slot).collect::<Result<_>>()?;
        Ok(Some(PatternSyntax { class, object, slots, is_in_branch: false }))
    }

    /// Whether these could follow a class's name.
    pub(super) fn looks_like_pattern(&self, operands: &[Syntax]) -> bool {
        let has_object = operands.first().is_some_and(|&own| self.rule_variable(own).is_some());
        let slots = &operands[usize::from(has_object)..];
        slots.len().is_multiple_of(2) && slots.iter().step_by(2).all(|&own| self.is_keyword(own))
    }

    /// Whether a slot's pattern is more than a constant or a variable.
    pub(in crate::expand) fn is_compound(&self, form: Syntax) -> bool {
        form.value.is_cons() && self.quoted(form).is_none()
    }

    /// The first part of a slot's pattern that says what the value is.
    pub(in crate::expand) fn matched_value(&self, pattern: Syntax) -> Option<Syntax> {
        self.conjuncts(pattern).into_iter().find(|&part| !self.is_compound(part))
    }

    pub(super) fn declare_pattern_variables(
        &mut self,
        pattern: &PatternSyntax,
        gathered: &mut Gathered,
    ) {
        let values: Vec<_> =
            pattern.slots.iter().flat_map(|slot| self.conjuncts(slot[1])).collect();
        for part in pattern.object.into_iter().chain(values) {
            let is_in_scope = |name| self.scope.find(Namespace::Variable, name).is_some();
            if !(gathered.takes_outer_variables
                && self.rule_variable(part).is_some_and(is_in_scope))
            {
                self.declare_rule_variable(part, gathered);
            }
        }
        let object =
            pattern.object.and_then(|own| self.number_of(self.rule_variable(own)?, gathered));
        gathered.facts.extend(object);
    }

    pub(super) fn pattern_shape(
        &mut self,
        pattern: &PatternSyntax,
        span: Span,
        gathered: &mut Gathered,
    ) -> Result<ShapeKind> {
        let class = self.symbol(pattern.class, "a class name")?;
        self.mention(Role::Class, class, pattern.class.span, false);
        self.tree.fact_classes.push(class);
        let (mut draft, mut slots) = (Draft { gathered, computed: Vec::new() }, Vec::new());
        for &[slot, value] in &pattern.slots {
            if let Some(name) = slot.value.as_symbol() {
                self.mention(Role::Slot, name, slot.span, false);
            }
            let tests =
                self.conjuncts(value).into_iter().map(|part| self.slot_test(part, &mut draft));
            slots.push(SlotShape {
                name: slot.value,
                span: slot.span,
                tests: tests.collect::<Result<_>>()?,
            });
        }
        let object = pattern.object.filter(|&form| !self.is(form, "?"));
        let object = object.map(|form| self.operand(form, &mut draft)).transpose()?;
        let kind = ShapeKind::Pattern { class, object: object.and_then(Operand::variable), slots };
        if draft.computed.is_empty() {
            return Ok(kind);
        }
        draft.computed.push(ConditionShape { span, kind });
        Ok(ShapeKind::All(draft.computed))
    }

    pub(in crate::expand) fn is_keyword(&self, form: Syntax) -> bool {
        form.value.as_symbol().is_some_and(|name| self.world().heap.symbols().is_keyword(name))
    }

    fn quoted(&self, form: Syntax) -> Option<Value> {
        match self.dotted_parts(form).0[..] {
            [quote, quoted] if quote.value == Symbol::QUOTE.into() => Some(quoted.value),
            _ => None,
        }
    }

    /// The parts of a slot's pattern that must all hold. `(= ?x)` counts as `?x`, and `?` as nothing.
    fn conjuncts(&self, pattern: Syntax) -> Vec<Syntax> {
        let (mut conjuncts, mut pending) = (Vec::new(), vec![pattern]);
        while let Some(form) = pending.pop() {
            match self.dotted_parts(form).0[..] {
                [head, ref parts @ ..] if self.is(head, "and") => {
                    pending.extend(parts.iter().rev())
                }
                [head, operand] if self.is(head, "=") && !self.is_compound(operand) => {
                    pending.push(operand)
                }
                _ if self.is(form, "?") => {}
                _ => conjuncts.push(form),
            }
        }
        conjuncts
    }

    fn slot_test(&mut self, form: Syntax, draft: &mut Draft) -> Result<(Predicate, Operand)> {
        if !self.is_compound(form) {
            return Ok((Predicate::Equal, self.operand(form, draft)?));
        }
        let parts = self.parts(form, SLOT_PATTERN)?;
        let comparison = COMPARISONS.iter().find(|own| self.is(parts[0], own.0));
        match (comparison, &parts[1..]) {
            (Some(&(_, own @ (Predicate::Equal | Predicate::NotEqual))), &[operand]) => {
                Ok((own, self.operand(operand, draft)?))
            }
            (Some(&(_, ordering)), &[limit]) => Ok((ordering, self.limit(limit, draft)?)),
            (None, options) if self.is(parts[0], "one-of") => {
                Ok((Predicate::In, self.options(form, options, draft)?))
            }
            (Some((name, _)), _) => {
                let help = format!("the slot's value is the left side, as in ({name} 3)");
                Err(self.expected("a comparison with one operand", form).help(help))
            }
            (None, _) => {
                let help = "the patterns are `=`, `/=`, `<`, `<=`, `>`, `>=`, `one-of` and `and`; \
                            write (= form) for a computed value, and quote a constant list";
                Err(self.expected(SLOT_PATTERN, form).help(help.to_owned()))
            }
        }
    }

    /// A bare symbol stands for itself.
    fn operand(&mut self, form: Syntax, draft: &mut Draft) -> Result<Operand> {
        if let Some(constant) = self.constant_operand(form) {
            return Ok(Operand::Constant(constant));
        }
        match self.rule_variable(form).and_then(|name| self.number_of(name, draft.gathered)) {
            Some(number) => Ok(Operand::Variable(number)),
            None => self.computed(form, Purpose::Value, draft),
        }
    }

    fn constant_operand(&self, form: Syntax) -> Option<Value> {
        let is_atom = !form.value.is_cons() && self.rule_variable(form).is_none();
        if is_atom { Some(form.value) } else { self.quoted(form) }
    }

    /// Only numbers are ordered, so here a bare symbol is a variable.
    fn limit(&mut self, form: Syntax, draft: &mut Draft) -> Result<Operand> {
        let is_name = |name| !self.world().is_constant(name) && self.rule_variable(form).is_none();
        if form.value.as_symbol().is_some_and(is_name) {
            return self.computed(form, Purpose::Value, draft);
        }
        match self.operand(form, draft)? {
            Operand::Constant(value) if self.world().exact(value).is_none() => {
                Err(self.expected("a number", form))
            }
            operand => Ok(operand),
        }
    }

    /// The list of the options of `one-of`.
    fn options(&mut self, form: Syntax, options: &[Syntax], draft: &mut Draft) -> Result<Operand> {
        let constants: Vec<_> = options.iter().map(|&own| self.constant_operand(own)).collect();
        if let Some(constants) = constants.iter().copied().collect::<Option<Vec<_>>>() {
            let list = self.world_mut().heap.list(&constants);
            self.evaluator.keep(list);
            return Ok(Operand::Constant(list));
        }
        let options: Vec<_> = options.iter().copied().zip(constants).collect();
        self.computed(form, Purpose::List(&options), draft)
    }

    fn computed(&mut self, form: Syntax, purpose: Purpose, draft: &mut Draft) -> Result<Operand> {
        let call = self.call_shape(form, purpose, draft.gathered)?;
        let var = self.hidden_variable(draft.gathered);
        draft.computed.push(ConditionShape { span: form.span, kind: ShapeKind::Bind(var, call) });
        Ok(Operand::Variable(var))
    }
}
