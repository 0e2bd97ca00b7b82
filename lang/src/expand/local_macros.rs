//! Macros that hold only inside one form.

use super::scope::{Meaning, Namespace};
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::Result;
use crate::tree::Expr;

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(macrolet ((name lambda-list form...)...) form...)",
        "Defines macros for the forms inside it.",
        (1, MANY),
        macrolet,
    ),
    SpecialForm::new(
        "(symbol-macrolet ((name expansion)...) form...)",
        "Makes each name stand for a form, both as a value and as a place.",
        (1, MANY),
        symbol_macrolet,
    ),
];

fn macrolet(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    const SHAPE: &str = "a macro, (name lambda-list form...)";
    this.scoped(|this| {
        for form in this.parts(operands[0], "a list of macros")? {
            let parts = Some(this.parts(form, SHAPE)?).filter(|parts| parts.len() >= 2);
            let parts = parts.ok_or_else(|| this.expected(SHAPE, form))?;
            let (name, var) = (this.symbol(parts[0], "a macro name")?, this.new_var());
            let expander = this.macro_function(&parts)?;
            this.evaluator.keep(expander);
            this.declare(Namespace::Function, name, var);
            this.give_meaning(var, Meaning::Macro(expander));
        }
        this.body(&operands[1..])
    })
}

fn symbol_macrolet(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    const SHAPE: &str = "(name expansion)";
    this.scoped(|this| {
        for form in this.parts(operands[0], "a list of names and expansions")? {
            let [name, expansion] = this.parts(form, SHAPE)?[..] else {
                return Err(this.expected(SHAPE, form));
            };
            let (symbol, var) = (this.symbol(name, "a name")?, this.new_var());
            if this.world().is_dynamic(symbol) {
                return Err(this.expected("a name that is not a dynamic variable's", name));
            }
            this.declare(Namespace::Variable, symbol, var);
            this.give_meaning(var, Meaning::SymbolMacro(expansion));
        }
        this.body(&operands[1..])
    })
}
