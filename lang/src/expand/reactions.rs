//! Reactions and orders.

use super::conditions::{Gathered, PatternSyntax};
use super::scope::Namespace;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::mention::Role;
use crate::tree::{Expr, Node};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};

const RESULT: &str =
    "a result: (Class [?object] :slot form ...), (absent ?object) or (action form...)";

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(def-reaction name [:reversible t] [:strategy s] condition... --> result...)",
        "Defines a reaction, which `react` keeps only if the order of its facts does not fall.",
        (1, MANY),
        def_reaction,
    ),
    SpecialForm::new(
        "(def-order ((a Class) [(b Class)]) form...)",
        "Defines the score of one fact, or of a pair, for reactions.",
        (1, MANY),
        def_order,
    ),
];

fn def_order(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    const SHAPE: &str = "((variable Class)), or two of those";
    let (mut variables, mut classes) = (Vec::new(), Vec::new());
    for parameter in this.parts(operands[0], SHAPE)? {
        let [variable, class] = this.dotted_parts(parameter).0[..] else {
            return Err(this.expected(SHAPE, operands[0]));
        };
        let name = this.symbol(class, "a class name")?;
        this.mention(Role::Class, name, class.span, false);
        variables.push(variable);
        classes.push(class.value);
    }
    if !matches!(classes.len(), 1 | 2) {
        return Err(this.expected(SHAPE, operands[0]));
    }
    let signature = super::binding::Signature::named(
        this.intern("order"),
        this.list_syntax(&variables, operands[0]),
    );
    let mut args =
        vec![this.constant(this.span.to_value()), this.function(signature, &operands[1..])?];
    args.extend(classes.into_iter().map(|class| this.constant(class)));
    Ok(this.call_library("%def-order", args))
}

fn def_reaction(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let name = this.symbol(operands[0], "a reaction's name")?;
    let (mut reversible, mut strategy, mut rest) = (None, None, &operands[1..]);
    while let [option, value, ref others @ ..] = *rest {
        let is_repeated = if this.is(option, ":reversible") {
            reversible.replace(!value.value.is_nil()).is_some()
        } else if this.is(option, ":strategy") {
            strategy.replace(this.reaction_strategy(value)?).is_some()
        } else {
            break;
        };
        if is_repeated {
            return Err(Error::new("this option is given twice").at(option.span));
        }
        rest = others;
    }
    let (conditions, results) = this.split_at_arrow(rest)?;
    let mut args = vec![this.constant(name), this.constant(strategy.unwrap_or(Value::NIL))];
    args.push(this.direction(name, conditions, results)?);
    if reversible == Some(true) {
        let (conditions, results) = this.reversed(conditions, results)?;
        args.push(this.direction(name, &conditions, &results)?);
    }
    Ok(this.call_library("%def-reaction", args))
}

impl Expander<'_> {
    /// The name may be quoted, as it is for `react`.
    fn reaction_strategy(&self, form: Syntax) -> Result<Value> {
        let name = match self.dotted_parts(form).0[..] {
            [head, name] if head.value == Symbol::QUOTE.into() => name,
            _ => form,
        };
        if self.is(name, "random") || self.is(name, "depth-first") {
            Ok(name.value)
        } else {
            Err(self.expected("`random` or `depth-first`", form))
        }
    }

    /// A new list of `parts`. Errors in it are reported at the place of `like`.
    fn list_syntax(&mut self, parts: &[Syntax], like: Syntax) -> Syntax {
        let value =
            self.world_mut().heap.list(&parts.iter().map(|part| part.value).collect::<Vec<_>>());
        self.evaluator.keep(value);
        Syntax { value, ..like }
    }

    fn result_pattern(&self, form: Syntax) -> Result<Option<PatternSyntax>> {
        self.pattern_syntax(form, &["absent", "action"], RESULT)
    }

    /// Code for a list of the shape, the function that reacts, and the conditions' functions.
    fn direction(
        &mut self,
        name: Symbol,
        conditions: &[Syntax],
        results: &[Syntax],
    ) -> Result<Expr> {
        self.in_rule(|this| {
            let mut gathered = Gathered::default();
            let shape = this.rule_shape(conditions, &mut gathered)?;
            let matched = this.positive_patterns(conditions)?;
            let start = this.start();
            let (mut bindings, mut products) = (Vec::new(), Vec::new());
            for &form in results {
                let (value, product) =
                    this.nested(form.span, |this| this.result(form, &matched))?;
                let var = this.temporary(value, &mut bindings);
                if let Some(pattern) = product {
                    products.push(this.local(var));
                    pattern
                        .object
                        .and_then(|form| this.rule_variable(form))
                        .into_iter()
                        .for_each(|name| this.declare(Namespace::Variable, name, var));
                }
            }
            let products = if products.is_empty() {
                this.constant(Value::NIL)
            } else {
                this.call_library("list", products)
            };
            let body = this.node(Node::Let(bindings, products));
            this.check_bindings(&shape, start, &gathered)?;
            let function = this.close(
                start,
                name.into(),
                gathered.variables[..shape.outer_variables].to_vec(),
                body,
            );
            let parts = [vec![this.shape_constant(shape), function], gathered.functions].concat();
            Ok(this.call_library("list", parts))
        })
    }

    /// Code for one result, and its pattern if that makes a fact.
    fn result(
        &mut self,
        form: Syntax,
        matched: &[PatternSyntax],
    ) -> Result<(Expr, Option<PatternSyntax>)> {
        let Some(pattern) = self.result_pattern(form)? else {
            let expr = match self.dotted_parts(form).0[..] {
                [head, ref forms @ ..] if self.is(head, "action") => self.body(forms)?,
                [_, object] if self.rule_variable(object).is_some() => {
                    let object = self.expr(object)?;
                    self.call_library("erase", vec![object])
                }
                _ => return Err(self.expected(RESULT, form)),
            };
            return Ok((expr, None));
        };
        let is_bound = |form: &Syntax| {
            self.rule_variable(*form)
                .is_some_and(|name| self.scope.find(Namespace::Variable, name).is_some())
        };
        let object = pattern.object.filter(is_bound);
        let class = self.symbol(pattern.class, "a class name")?;
        self.mention(Role::Class, class, pattern.class.span, false);
        let mut args = vec![match object {
            Some(object) => self.expr(object)?,
            None => self.constant(class),
        }];
        for (position, &[slot, value]) in pattern.slots.iter().enumerate() {
            slot.value
                .as_symbol()
                .into_iter()
                .for_each(|name| self.mention(Role::Slot, name, slot.span, false));
            args.extend([self.constant(slot.value), self.result_value(value)?]);
            if let Some(object) = object {
                // For a many-valued slot: the member that the same mention matched on the left.
                let same_slot = |other: &&[Syntax; 2]| other[0].value == slot.value;
                let on_left = matched
                    .iter()
                    .filter(|left| left.object.is_some_and(|own| own.value == object.value));
                let mention = pattern.slots[..position].iter().filter(same_slot).count();
                let old = on_left
                    .flat_map(|left| {
                        left.slots.iter().filter(same_slot).map(move |own| (left, own[1]))
                    })
                    .nth(mention)
                    .filter(|&(_, old)| !self.is(old, "?"));
                let named = old
                    .filter(|(left, _)| !left.is_in_branch)
                    .and_then(|(_, old)| self.matched_value(old));
                args.push(match named {
                    Some(old) if old.value.is_cons() || self.rule_variable(old).is_some() => {
                        self.expr(old)?
                    }
                    Some(old) => self.constant(old.value),
                    None if old.is_some() => {
                        let unnamed = self.intern(":%unnamed-member");
                        self.constant(unnamed)
                    }
                    None => self.constant(slot.value),
                });
            }
        }
        Ok(match object {
            Some(_) => (self.call_library("%rewrite-fact", args), None),
            None => (self.call_library("%make-product", args), Some(pattern)),
        })
    }

    /// A slot's value in a result. As in a condition, a bare symbol that is not a variable stands
    /// for itself.
    fn result_value(&mut self, form: Syntax) -> Result<Expr> {
        let is_free = |&name: &Symbol| {
            self.scope.find(Namespace::Variable, name).is_none()
                && self.rule_variable(form).is_none()
        };
        let Some(name) =
            form.value.as_symbol().filter(is_free).filter(|&name| !self.world().is_constant(name))
        else {
            return self.expr(form);
        };
        let symbol = self.constant(name);
        let clause = (self.call_library("boundp", vec![symbol]), self.node(Node::Global(name)));
        let itself = self.constant(name);
        Ok(self.node(Node::Cond(vec![clause], itself)))
    }

    /// The conditions and results of the reaction that undoes this one.
    fn reversed(
        &mut self,
        conditions: &[Syntax],
        results: &[Syntax],
    ) -> Result<(Vec<Syntax>, Vec<Syntax>)> {
        let refuse = |why: &str, form: Syntax| {
            Err(Error::new(format!("this reaction cannot be reversed: {why}")).at(form.span))
        };
        let (mut right, mut erased) = (Vec::new(), Vec::new());
        for &form in results {
            match (self.result_pattern(form)?, &self.dotted_parts(form).0[..]) {
                (Some(pattern), _) => right.push((form, pattern)),
                (None, &[head, object]) if self.is(head, "absent") => erased.push(object.value),
                (None, _) => return refuse("it has an action", form),
            }
        }
        let mut values = right.iter().flat_map(|(_, pattern)| &pattern.slots).map(|slot| slot[1]);
        if let Some(value) = values.find(|&value| self.is_compound(value)) {
            return refuse("this value is computed", value);
        }
        let (mut new_conditions, mut new_results) = (Vec::new(), Vec::new());
        for &form in conditions {
            let Some(left) = self.condition_pattern(form)? else {
                // The reverse reaction keeps the tests, but not what is said of other facts: that need
                // not hold once the reaction has happened.
                let head = self.dotted_parts(form).0[0];
                if self.is(head, "test") || self.is(head, "believed") {
                    new_conditions.push(form);
                } else if !["absent", "exists", "forall"].iter().any(|kind| self.is(head, kind)) {
                    return refuse("this kind of condition has no reverse", form);
                }
                continue;
            };
            if let Some(slot) = left.slots.iter().find(|slot| self.is_compound(slot[1])) {
                return refuse("bind a ?variable here, and compare it in a `test`", slot[1]);
            }
            let object = left.object.map(|object| object.value);
            let rewritten = right.iter().position(|(_, after)| {
                object.is_some() && after.object.map(|own| own.value) == object
            });
            match rewritten.map(|position| right.remove(position).1) {
                _ if object.is_some_and(|object| erased.contains(&object)) => {
                    new_results.push(self.pattern_form(&left, &left.slots, form))
                }
                None => new_conditions.push(form),
                Some(after) => {
                    let has = |pattern: &PatternSyntax, slot: &[Syntax; 2]| {
                        pattern.slots.iter().any(|own| own[0].value == slot[0].value)
                    };
                    if let Some(slot) = after.slots.iter().find(|slot| !has(&left, slot)) {
                        return refuse("no condition says what this slot held", slot[0]);
                    }
                    let (changed, kept): (Vec<_>, Vec<_>) =
                        left.slots.iter().partition(|slot| has(&after, slot));
                    new_conditions.push(self.pattern_form(
                        &left,
                        &[kept, after.slots].concat(),
                        form,
                    ));
                    new_results.push(self.pattern_form(&left, &changed, form));
                }
            }
        }
        for (form, mut product) in right {
            let object = *product.object.get_or_insert(Syntax {
                value: self.world_mut().heap.fresh_symbol("?product").into(),
                ..form
            });
            new_conditions.push(self.pattern_form(&product, &product.slots, form));
            let absent = Syntax { value: self.intern("absent").into(), ..form };
            new_results.push(self.list_syntax(&[absent, object], form));
        }
        Ok((new_conditions, new_results))
    }

    fn pattern_form(
        &mut self,
        pattern: &PatternSyntax,
        slots: &[[Syntax; 2]],
        like: Syntax,
    ) -> Syntax {
        let parts: Vec<_> = std::iter::once(pattern.class)
            .chain(pattern.object)
            .chain(slots.iter().flatten().copied())
            .collect();
        self.list_syntax(&parts, like)
    }
}
