//! A rule's conditions as they were written. Classes and slots are looked up when the rule is
//! defined, which may be after it is compiled.

use crate::{Error, Result, Span, World};
use cool_objects::{Foreign, SlotKind, Symbol, Value};
use cool_rules::{
    Call, Condition, Constraint, Field, Operand, Pattern, Predicate, Root, Shortcut, Var,
};

/// The conditions of one rule or reaction.
pub struct RuleShape {
    /// The whole definition.
    pub span: Span,
    /// In order.
    pub conditions: Vec<ConditionShape>,
    /// The variables below this are those of the positive patterns, which the action takes.
    pub outer_variables: usize,
    /// How many variables there are.
    pub variables: usize,
}

/// One condition.
pub struct ConditionShape {
    /// Where it is written.
    pub span: Span,
    pub(crate) kind: ShapeKind,
}

/// A call's function is given by its position among the definition's functions.
pub(crate) enum ShapeKind {
    Pattern { class: Symbol, object: Option<Var>, slots: Vec<(Value, Span, Operand)> },
    Absent(Vec<ConditionShape>),
    Test(usize, Vec<Var>, Option<Shortcut>),
    Believed(usize, Vec<Var>),
}

impl Foreign for RuleShape {
    fn kind(&self) -> &'static str {
        "rule"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        let mut pending: Vec<_> = self.conditions.iter().collect();
        while let Some(condition) = pending.pop() {
            match &condition.kind {
                ShapeKind::Absent(inner) => pending.extend(inner),
                ShapeKind::Pattern { slots, .. } => {
                    slots
                        .iter()
                        .filter_map(|slot| {
                            if let Operand::Constant(value) = slot.2 { Some(value) } else { None }
                        })
                        .for_each(&mut *reach);
                }
                ShapeKind::Test(..) | ShapeKind::Believed(..) => {}
            }
        }
    }
}

impl World {
    /// The conditions for the matcher.
    pub fn conditions(
        &mut self,
        shapes: &[ConditionShape],
        functions: &[Value],
    ) -> Result<Vec<Condition>> {
        let call = |function: usize, arguments: &[Var]| Call {
            function: functions[function],
            arguments: arguments.to_vec(),
            shortcut: None,
        };
        let resolve = |shape: &ConditionShape| {
            Ok(match &shape.kind {
                ShapeKind::Absent(inner) => Condition::Absent(self.conditions(inner, functions)?),
                ShapeKind::Test(function, arguments, shortcut) => {
                    Condition::Test(Call { shortcut: *shortcut, ..call(*function, arguments) })
                }
                ShapeKind::Believed(function, arguments) => {
                    Condition::Believed(call(*function, arguments))
                }
                ShapeKind::Pattern { class, object, slots } => Condition::Pattern(
                    self.pattern(*class, *object, slots).map_err(|error| error.at(shape.span))?,
                ),
            })
        };
        shapes.iter().map(resolve).collect()
    }

    fn pattern(
        &mut self,
        class: Symbol,
        object: Option<Var>,
        slots: &[(Value, Span, Operand)],
    ) -> Result<Pattern> {
        let class = self.class(class.into())?;
        let mut fields =
            Vec::from_iter(object.map(|var| {
                (Field::OBJECT, Constraint::Is(Predicate::Equal, Operand::Variable(var)))
            }));
        for &(name, span, operand) in slots {
            let spec = self.slot(class, name).map_err(|error| error.at(span))?.spec;
            let predicate = match spec.kind {
                SlotKind::Plain => Predicate::Equal,
                SlotKind::Many => Predicate::Contains,
                SlotKind::Choice => {
                    let slot = self.heap.name(spec.name);
                    let help = format!("write (believed (is ~?object/{slot} value))");
                    return Err(Error::new(format!(
                        "a pattern cannot match the choice slot `{slot}`"
                    ))
                    .help(help)
                    .at(span));
                }
                _ => {
                    let slot = self.heap.name(spec.name);
                    let help = format!("write (believed term), with a term about ~?object/{slot}");
                    let message =
                        format!("a pattern cannot match `{slot}`, which is believed, not assigned");
                    return Err(Error::new(message).help(help).at(span));
                }
            };
            fields.push((
                self.rules.field(&self.classes, spec.name),
                Constraint::Is(predicate, operand),
            ));
        }
        Ok(Pattern { root: Root::Class(class), fields })
    }
}
