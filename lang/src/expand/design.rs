//! Catalogues, and the constraints of classes.

use super::{Expander, MANY, SpecialForm, Syntax};
use crate::Result;
use crate::mention::Role;
use crate::tree::{Expr, Node};

pub(super) const FORMS: &[SpecialForm] = &[
    SpecialForm::new(
        "(def-catalogue Name (option :attribute value...)...)",
        "Sets a global to a catalogue: options with attributes. A symbol stands for itself; other values are evaluated.",
        (2, MANY),
        def_catalogue,
    ),
    SpecialForm::new(
        "(def-constraint (name Class) formula [:because text])",
        "Requires a formula, evaluated as in a method, of every instance. A subclass may replace it.",
        (2, 4),
        def_constraint,
    ),
];

fn def_catalogue(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    const SHAPE: &str = "an option, (name :attribute value...)";
    let name = this.symbol(operands[0], "a name for the catalogue")?;
    this.mention(Role::Variable, name, operands[0].span, true);
    // The rows are joined in groups, as a call cannot take any number of arguments.
    let mut groups = Vec::new();
    for group in operands[1..].chunks(256) {
        let mut rows = Vec::new();
        for &form in group {
            let parts = if form.value.is_cons() { this.parts(form, SHAPE)? } else { vec![form] };
            let mut row = vec![this.constant(form.span.to_value()), this.constant(parts[0].value)];
            for &part in &parts[1..] {
                let is_symbol = part.value.as_symbol().is_some();
                row.push(if is_symbol { this.constant(part.value) } else { this.expr(part)? });
            }
            rows.push(this.call_library("list", row));
        }
        groups.push(this.call_library("list", rows));
    }
    let catalogue = this.call_library("%catalogue", groups);
    let steps = vec![this.node(Node::SetGlobal(name, catalogue)), this.constant(name)];
    Ok(this.node(Node::Sequence(steps)))
}

fn def_constraint(this: &mut Expander, operands: &[Syntax]) -> Result<Expr> {
    const HEADER: &str = "(name Class)";
    let [name, class_form] = this.parts(operands[0], HEADER)?[..] else {
        return Err(this.expected(HEADER, operands[0]));
    };
    let name = this.symbol(name, "a name for the constraint")?;
    let class = this.symbol(class_form, "a class name")?;
    this.mention(Role::Class, class, class_form.span, false);
    let because = match operands[2..] {
        [] => None,
        [keyword, text] if this.is(keyword, ":because") => Some(text),
        [other, ..] => return Err(this.expected(":because and a text", other)),
    };
    let args = vec![
        this.constant(class),
        this.constant(name),
        this.constant(this.span.to_value()),
        this.constraint_method(name, class, operands[1])?,
        this.optional_expr(because.as_ref())?,
    ];
    Ok(this.call_library("%def-constraint", args))
}
