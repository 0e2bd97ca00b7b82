//! Rules and facts.

use super::conditions::Gathered;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::Result;
use crate::mention::Role;
use crate::tree::{Expr, Node};
use crate::world::RuleShape;
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(def-rule name [:in base] condition... --> form...)",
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
];

fn def_rule(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let name = this.symbol(operands[0], "a rule name")?;
    this.mention(Role::Rule, name, operands[0].span, true);
    let (base, rest) = match operands[1..] {
        [option, form, ref rest @ ..] if this.is(option, ":in") => {
            let base = this.symbol(form, "the name of a rule base")?;
            this.mention(Role::RuleBase, base, form.span, false);
            (base, rest)
        }
        _ => (Symbol::NIL, &operands[1..]),
    };
    let (conditions, actions) = this.split_at_arrow(rest)?;
    this.in_rule(|this| {
        let mut gathered = Gathered::default();
        let shape = this.rule_shape(conditions, &mut gathered)?;
        let start = this.start();
        let steps = vec![this.block(name, |this| this.body(actions))?, this.constant(Value::T)];
        let body = this.node(Node::Sequence(steps));
        let action = this.close(
            start,
            name.into(),
            gathered.variables[..shape.outer_variables].to_vec(),
            body,
        );
        let head =
            vec![this.constant(name), this.constant(base), this.shape_constant(shape), action];
        Ok(this.call_library("%def-rule", [head, gathered.functions].concat()))
    })
}

impl Expander<'_> {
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
        let instance = self.call_library("make-instance", args);
        Ok(self.call_library(function, vec![instance]))
    }
}
