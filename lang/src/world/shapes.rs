//! A rule's conditions as they were written. Classes, slots and functions are looked up when the rule
//! is defined, which may be after it is compiled.

use crate::footprint::Footprint;
use crate::{Error, Result, Span, World};
use cool_objects::{ClassId, Foreign, SlotKind, Symbol, Value};
use cool_rules::{
    Aggregate, Call, Condition, Constraint, Expression, Field, Operand, Pattern, Predicate, Reads,
    Root, Summary, Var,
};
use std::rc::Rc;

/// The conditions of one rule, reaction or query.
pub struct RuleShape {
    /// The whole definition.
    pub span: Span,
    /// In order.
    pub conditions: Vec<ConditionShape>,
    /// The variables below this are those that the action takes.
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

pub(crate) enum ShapeKind {
    Pattern { class: Symbol, object: Option<Var>, slots: Vec<SlotShape> },
    All(Vec<ConditionShape>),
    Any(Vec<ConditionShape>),
    Absent(Vec<ConditionShape>),
    Test(CallShape),
    Believed(CallShape),
    Bind(Var, CallShape),
    Aggregate { var: Var, summary: Summary, operand: Option<Var>, conditions: Vec<ConditionShape> },
}

pub(crate) struct SlotShape {
    pub(crate) name: Value,
    pub(crate) span: Span,
    pub(crate) tests: Vec<(Predicate, Operand)>,
}

pub(crate) struct CallShape {
    /// Its position among the definition's functions.
    pub(crate) function: usize,
    pub(crate) arguments: Vec<Var>,
    pub(crate) shortcut: Option<Expression>,
    pub(crate) footprint: Footprint,
}

impl ShapeKind {
    pub(crate) fn inner(&self) -> &[ConditionShape] {
        match self {
            Self::All(inner) | Self::Any(inner) | Self::Absent(inner) => inner,
            Self::Aggregate { conditions, .. } => conditions,
            _ => &[],
        }
    }

    pub(crate) fn slots(&self) -> &[SlotShape] {
        if let Self::Pattern { slots, .. } = self { slots } else { &[] }
    }
}

impl ConditionShape {
    /// The variables that name matched facts in each of its branches.
    fn facts(&self) -> Vec<Var> {
        match &self.kind {
            ShapeKind::Pattern { object, .. } => Vec::from_iter(*object),
            ShapeKind::All(inner) => inner.iter().flat_map(Self::facts).collect(),
            ShapeKind::Any(branches) => {
                let common = branches.iter().map(Self::facts).reduce(|mut common, own| {
                    common.retain(|var| own.contains(var));
                    common
                });
                common.unwrap_or_default()
            }
            _ => Vec::new(),
        }
    }

    /// Whether it is a pattern, perhaps with computed operands.
    pub fn is_pattern(&self) -> bool {
        let is_pattern =
            |own: &Self| matches!(own.kind, ShapeKind::Pattern { .. }) && own.span == self.span;
        is_pattern(self)
            || matches!(&self.kind, ShapeKind::All(inner) if inner.iter().any(is_pattern))
    }
}

impl RuleShape {
    /// The conditions and all that are inside them, in no order.
    fn all(&self) -> impl Iterator<Item = &ShapeKind> {
        let mut pending: Vec<_> = self.conditions.iter().collect();
        std::iter::from_fn(move || {
            let kind = &pending.pop()?.kind;
            pending.extend(kind.inner());
            Some(kind)
        })
    }
}

impl Foreign for RuleShape {
    fn kind(&self) -> &'static str {
        "rule"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        let tests = self.all().flat_map(ShapeKind::slots).flat_map(|slot| &slot.tests);
        tests.filter_map(|test| test.1.constant()).for_each(reach);
    }
}

impl World {
    /// The conditions for the matcher.
    pub fn conditions(&mut self, shape: &RuleShape, functions: &[Value]) -> Result<Vec<Condition>> {
        Resolver { world: self, shape, functions, facts: Vec::new() }.conditions(&shape.conditions)
    }
}

struct Resolver<'a> {
    world: &'a mut World,
    shape: &'a RuleShape,
    functions: &'a [Value],
    /// The variables that are sure to name matched facts in the present condition.
    facts: Vec<Var>,
}

impl Resolver<'_> {
    fn conditions(&mut self, shapes: &[ConditionShape]) -> Result<Vec<Condition>> {
        let outer_facts = self.facts.len();
        self.facts.extend(shapes.iter().flat_map(ConditionShape::facts));
        let conditions = shapes.iter().map(|shape| self.condition(shape)).collect();
        self.facts.truncate(outer_facts);
        conditions
    }

    fn condition(&mut self, shape: &ConditionShape) -> Result<Condition> {
        Ok(match &shape.kind {
            ShapeKind::All(inner) => Condition::All(self.conditions(inner)?),
            ShapeKind::Any(inner) => {
                let branches = inner.iter().map(|branch| self.condition(branch));
                Condition::Any(branches.collect::<Result<_>>()?)
            }
            ShapeKind::Absent(inner) => Condition::Absent(self.conditions(inner)?),
            ShapeKind::Test(call) => Condition::Test(self.call(call)),
            ShapeKind::Believed(call) => Condition::Believed(self.call(call)),
            ShapeKind::Bind(var, call) => Condition::Bind(*var, self.call(call)),
            &ShapeKind::Aggregate { var, summary, operand, ref conditions } => {
                let fold = self.world.library_function(match summary {
                    Summary::Min => "%least",
                    Summary::Max => "%greatest",
                    Summary::Count | Summary::Sum | Summary::Collect => "%total",
                });
                let conditions = self.conditions(conditions)?;
                Condition::Aggregate(Aggregate { var, summary, operand, fold, conditions })
            }
            ShapeKind::Pattern { class, object, slots } => Condition::Pattern(
                self.pattern(*class, *object, slots).map_err(|error| error.at(shape.span))?,
            ),
        })
    }

    fn call(&mut self, shape: &CallShape) -> Rc<Call> {
        let Footprint { is_open, reads_vectors, globals, sends, calls } =
            self.world.follow(&shape.footprint);
        let mut reads = Reads { is_open, globals, ..Reads::default() };
        for &(receiver, name) in &sends {
            let var = receiver.map(|position| shape.arguments[position]);
            match var.filter(|&var| self.is_slot_of_fact(var, name)) {
                Some(var) => {
                    reads.slots.push((var, self.world.rules.field(&self.world.classes, name)))
                }
                None => reads.is_open = true,
            }
        }
        // Nothing is remembered of an open call, so a new definition need not be watched for.
        if !reads.is_open {
            self.world.functions.called_by_rules.extend(calls.iter().map(|call| call.0.name()));
            self.world.functions.sent_by_rules.extend(sends.iter().map(|send| send.1));
        }
        reads.is_open_only_to_vectors = reads_vectors && !reads.is_open && sends.is_empty();
        reads.is_open |= reads_vectors;
        let (function, arguments) = (self.functions[shape.function], shape.arguments.clone());
        Rc::new(Call { function, arguments, shortcut: shape.shortcut.clone(), reads })
    }

    /// Whether a variable names a matched fact, to which a message only reads a slot.
    fn is_slot_of_fact(&self, var: Var, name: Symbol) -> bool {
        let classes = self.shape.all().filter_map(|kind| match *kind {
            ShapeKind::Pattern { class, object, .. } if object == Some(var) => Some(class),
            _ => None,
        });
        let classes: Vec<_> = classes.map(|class| self.world.classes.find(class)).collect();
        let has_slot = |class: ClassId| {
            self.world.classes[class].slot(name).is_some_and(|slot| slot.spec.kind.is_assigned())
        };
        self.facts.contains(&var)
            && classes.iter().all(|class| class.is_some_and(has_slot))
            && !self.world.classes.has_any_method(name)
    }

    fn pattern(
        &mut self,
        class: Symbol,
        object: Option<Var>,
        slots: &[SlotShape],
    ) -> Result<Pattern> {
        let world = &mut *self.world;
        let class = world.class(class.into())?;
        let names_fact =
            |var| (Field::OBJECT, Constraint::Is(Predicate::Equal, Operand::Variable(var)));
        let mut fields = Vec::from_iter(object.map(names_fact));
        for SlotShape { name, span, tests } in slots {
            let slot = world.slot(class, *name);
            // A slot that may hold anything has always been let through, even if there is none.
            if tests.is_empty() && !slot.as_ref().is_ok_and(|own| own.spec.kind.is_assigned()) {
                continue;
            }
            let spec = slot.map_err(|error| error.at(*span))?.spec;
            let field = world.rules.field(&world.classes, spec.name);
            match spec.kind {
                _ if tests.is_empty() => fields.push((field, Constraint::Anything)),
                SlotKind::Plain => {
                    fields.extend(tests.iter().map(|own| (field, Constraint::Is(own.0, own.1))))
                }
                SlotKind::Many => fields.push((field, Constraint::Member(tests.clone()))),
                kind => return Err(not_matched(world.heap.name(spec.name), kind).at(*span)),
            }
        }
        Ok(Pattern { root: Root::Class(class), fields })
    }
}

fn not_matched(slot: &str, kind: SlotKind) -> Error {
    let (message, help) = match kind {
        SlotKind::Choice => (
            format!("a pattern cannot match the choice slot `{slot}`"),
            format!("write (believed (is ~?object/{slot} value))"),
        ),
        _ => (
            format!("a pattern cannot match `{slot}`, which is believed, not assigned"),
            format!("write (believed term), with a term about ~?object/{slot}"),
        ),
    };
    Error::new(message).help(help)
}
