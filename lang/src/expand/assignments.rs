//! Assigning several places at once, and updating one by any function.

use super::{Expander, MANY, SpecialForm, Syntax};
use crate::tree::Expr;
use crate::{Error, Result};
use cool_objects::Value;

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(psetf place value...)",
        "Like `setf`, but evaluates all the values before it assigns any. Gives `nil`.",
        (0, MANY),
        psetf,
    ),
    SpecialForm::new("(psetq variable value...)", "The same as `psetf`.", (0, MANY), psetf),
    SpecialForm::new(
        "(shiftf place... value)",
        "Gives each place the value of the next, and gives the old value of the first.",
        (2, MANY),
        shiftf,
    ),
    // Assigns the form's value to the place. In the form, the variable holds the old value.
    SpecialForm::new("(%modify variable place form)", "", (3, 3), modify),
];

fn psetf(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let (mut bindings, mut steps) = (Vec::new(), Vec::new());
    for pair in operands.chunks(2) {
        let &[target, value] = pair else {
            return Err(Error::new("this place is given no value").at(pair[0].span));
        };
        let place = this.place(target, &mut bindings)?;
        let value = this.expr(value)?;
        let held = this.temporary(value, &mut bindings);
        let value = this.local(held);
        steps.push(this.write(&place, value)?);
    }
    steps.push(this.constant(Value::NIL));
    Ok(this.sequence(bindings, steps))
}

fn shiftf(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let (mut bindings, mut places, mut values, mut steps) = (vec![], vec![], vec![], vec![]);
    let (targets, last) = operands.split_at(operands.len() - 1);
    for &target in targets {
        let place = this.place(target, &mut bindings)?;
        let value = this.read(&place)?;
        values.push(this.temporary(value, &mut bindings));
        places.push(place);
    }
    let last = this.expr(last[0])?;
    values.push(this.temporary(last, &mut bindings));
    for (place, &value) in places.iter().zip(&values[1..]) {
        let value = this.local(value);
        steps.push(this.write(place, value)?);
    }
    steps.push(this.local(values[0]));
    Ok(this.sequence(bindings, steps))
}

fn modify(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    let mut bindings = Vec::new();
    let place = this.place(operands[1], &mut bindings)?;
    let old = this.read(&place)?;
    let old = this.temporary(old, &mut bindings);
    let new = this.scoped(|this| {
        this.name_var(operands[0], old, &mut bindings)?;
        this.expr(operands[2])
    })?;
    let store = this.write(&place, new)?;
    Ok(this.sequence(bindings, vec![store]))
}
