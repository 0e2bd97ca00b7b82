//! Rules and facts.

use super::conditions::Gathered;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::mention::Role;
use crate::tree::{Expr, Node};
use crate::world::RuleShape;
use crate::{Error, Result};
use cool_objects::Value;

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(def-rule name [:in base] [:salience n] [:ignore-other-slots t] [description] condition... --> form...)",
        "Defines a production rule.",
        (1, MANY),
        def_rule,
    ),
    SpecialForm::new(
        "(make Class :slot value...)",
        "Like `new`, and puts the instance in working memory.",
        (1, MANY),
        |this, operands| this.new_fact("%make", operands),
    ),
    SpecialForm::new(
        "(derive Class :slot value...)",
        "In a rule: makes a fact that lives while any match that derived it holds.",
        (1, MANY),
        |this, operands| this.new_fact("%derive", operands),
    ),
    SpecialForm::new(
        "(query (condition...) form)",
        "The list of the form's values for each present match, in the order that their facts were made.",
        (0, MANY),
        query,
    ),
];

fn def_rule(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let name = this.symbol(operands[0], "a rule name")?;
    this.mention(Role::Rule, name, operands[0].span, true);
    let (options, rest) = this.rule_options(&operands[1..])?;
    let (conditions, actions) = this.split_at_arrow(rest)?;
    this.in_rule(|this| {
        let mut gathered = Gathered::default();
        let shape = this.rule_shape(conditions, &mut gathered)?;
        let start = this.start();
        let steps = vec![this.block(name, |this| this.body(actions))?, this.constant(Value::T)];
        let body = this.node(Node::Sequence(steps));
        this.check_bindings(&shape, start, &gathered)?;
        let action = this.close(
            start,
            name.into(),
            gathered.variables[..shape.outer_variables].to_vec(),
            body,
        );
        let head = vec![this.constant(name), this.shape_constant(shape), action];
        Ok(this.call_library("%def-rule", [head, options.into(), gathered.functions].concat()))
    })
}

fn query(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let (conditions, tail) = match *operands {
        [conditions, _] => this.dotted_parts(conditions),
        _ => return not_a_query(this, operands),
    };
    let is_condition = |condition: &Syntax| {
        let head = this.dotted_parts(*condition).0.first().copied();
        head.is_some_and(|head| !this.is(head, "lambda"))
    };
    if !tail.value.is_nil() || !conditions.iter().all(is_condition) {
        return not_a_query(this, operands);
    }
    this.in_rule(|this| {
        let mut gathered = Gathered::taking_outer_variables();
        let shape = this.rule_shape(&conditions, &mut gathered)?;
        let start = this.start();
        let body = this.expr(operands[1])?;
        let used = this.check_bindings(&shape, start, &gathered)?;
        let parameters = used.iter().map(|&number| gathered.variables[number]).collect();
        let name = this.intern("query");
        let function = this.close(start, name.into(), parameters, body);
        let numbers: Vec<_> = used.into_iter().map(Value::count).collect();
        let numbers = this.world_mut().heap.list(&numbers);
        this.evaluator.keep(numbers);
        let head = vec![this.shape_constant(shape), this.constant(numbers)];
        let rows = this.call_library("%query", [head, gathered.functions].concat());
        Ok(this.call_library("%map-rows", vec![function, rows]))
    })
}

fn not_a_query(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let problem = "expected a list of conditions and a form, as in (query ((Order :id ?id)) ?id)";
    this.own_call_or_error("query", operands, problem)
}

impl Expander<'_> {
    /// Code for the base, the salience, whether other slots are ignored and the description; and the
    /// forms after those.
    fn rule_options<'f>(&mut self, mut forms: &'f [Syntax]) -> Result<([Expr; 4], &'f [Syntax])> {
        const NAMES: [&str; 3] = [":in", ":salience", ":ignore-other-slots"];
        let mut options = [None; 4];
        while let Some(&first) = forms.first() {
            let (position, value) =
                match (NAMES.iter().position(|own| self.is(first, own)), forms.get(1)) {
                    _ if self.world().heap.as_string(first.value).is_some() => {
                        (3, self.constant(first.value))
                    }
                    (Some(0), Some(&form)) => {
                        let base = self.symbol(form, "the name of a rule base")?;
                        self.mention(Role::RuleBase, base, form.span, false);
                        (0, self.constant(base))
                    }
                    (Some(position), Some(&form)) if !self.is(form, "-->") => {
                        (position, self.expr(form)?)
                    }
                    (Some(_), _) => {
                        return Err(self.world().keyword_without_value(first.value).at(first.span));
                    }
                    (None, _) if self.is_keyword(first) => {
                        return Err(
                            self.expected("`:in`, `:salience` or `:ignore-other-slots`", first)
                        );
                    }
                    (None, _) => break,
                };
            if options[position].replace(value).is_some() {
                return Err(Error::new("the rule has this option already").at(first.span));
            }
            forms = &forms[if position == 3 { 1 } else { 2 }..];
        }
        Ok((options.map(|option| option.unwrap_or_else(|| self.constant(Value::NIL))), forms))
    }

    pub(super) fn in_rule(
        &mut self,
        expand: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let outer = std::mem::replace(&mut self.scope.in_rule, true);
        self.scope.functions_entered += 1;
        let result = self.scoped(expand);
        self.scope.functions_entered -= 1;
        self.scope.in_rule = outer;
        result
    }

    pub(super) fn shape_constant(&mut self, shape: RuleShape) -> Expr {
        let shape = self.world_mut().heap.foreign(shape);
        self.evaluator.keep(shape);
        self.constant(shape)
    }

    fn new_fact(&mut self, function: &str, operands: &[Syntax]) -> Result<Expr> {
        let args = self.class_and_slots(operands)?;
        if let Node::Constant(class) = *self.tree.node(args[0]) {
            self.tree.fact_classes.extend(class.as_symbol());
        }
        let instance = self.call_library("make-instance", args);
        Ok(self.call_library(function, vec![instance]))
    }
}
