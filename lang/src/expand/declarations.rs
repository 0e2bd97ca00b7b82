//! Declarations. COOL checks each operation as it runs, so it has no use for declared types.

use super::scope::Namespace;
use super::{Expander, MANY, SpecialForm, Syntax};
use crate::Result;
use crate::tree::Expr;
use cool_objects::{Symbol, Value};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new("(declare ...)", "Ignored.", (0, MANY), |this, _| {
        Ok(this.constant(Value::NIL))
    }),
    SpecialForm::new(
        "(declaim declaration...)",
        "`(special variable...)` makes variables dynamic. Other declarations are ignored.",
        (0, MANY),
        declaim,
    ),
    SpecialForm::new(
        "(the type form)",
        "The form's values. The type is not checked; `check-type` does that.",
        (0, MANY),
        |this, operands| match *operands {
            [declared, form] if could_be_type(this, declared) => this.expr(form),
            _ => this.own_call_or_error("the", operands, "expected (the type form)"),
        },
    ),
    SpecialForm::new("(locally form...)", "The same as `progn`.", (0, MANY), |this, operands| {
        this.body(operands)
    }),
    SpecialForm::new(
        "(eval-when (situation...) form...)",
        "Like `progn` if `:execute` is among the situations, as files are never compiled ahead.",
        (1, MANY),
        eval_when,
    ),
];

/// Whether it is one of the types that are often written bare.
pub(super) fn is_common_type(name: &str) -> bool {
    const NAMES: &str = "t nil fixnum integer bit number real rational float single-float \
        double-float character string symbol keyword list cons sequence vector array function";
    NAMES.split(' ').any(|common| common == name)
}

/// A form that cannot be a type is an argument, for a function of the program's that is called `the`.
fn could_be_type(this: &Expander, form: Syntax) -> bool {
    let heap = &this.world().heap;
    match form.value.as_symbol() {
        Some(name) if heap.symbols().is_keyword(name) => false,
        Some(name) => {
            this.scope.find(Namespace::Variable, name).is_none()
                || is_common_type(this.name(name))
                || this.world().classes.find(name).is_some()
        }
        None => heap.as_cons(form.value).is_some_and(|(head, _)| head != Symbol::QUOTE.into()),
    }
}

fn declaim(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    for &form in operands {
        let parts = this.parts(form, "a declaration in parentheses")?;
        if parts.first().is_some_and(|&head| this.is(head, "special")) {
            parts[1..].iter().try_for_each(|&name| this.declare_dynamic(name).map(drop))?;
        }
    }
    Ok(this.constant(Value::NIL))
}

fn eval_when(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let mut executes = false;
    for situation in this.parts(operands[0], "a list of situations")? {
        match situation.value.as_symbol().map_or("", |name| this.name(name)) {
            ":execute" | "eval" => executes = true,
            ":compile-toplevel" | "compile" | ":load-toplevel" | "load" => {}
            _ => {
                return Err(
                    this.expected(":compile-toplevel, :load-toplevel or :execute", situation)
                );
            }
        }
    }
    this.body(if executes { &operands[1..] } else { &[] })
}
