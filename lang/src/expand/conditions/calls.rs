//! The forms inside conditions. Each becomes a function of the rule's variables.

use super::Gathered;
use crate::Result;
use crate::bytecode::FunctionId;
use crate::expand::{Expander, Syntax};
use crate::footprint::Footprint;
use crate::tree::{Callee, Expr, FactRead, Node, Primitive};
use crate::world::CallShape;
use cool_objects::Value;
use cool_rules::{Arithmetic, Expression, Operand};

/// A larger form gets no shortcut, which also bounds the matcher's recursion.
const MOST_SHORTCUT_NODES: usize = 48;

/// What a form is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'f> {
    Test,
    Term,
    Value,
    /// A value that must be a number. Multiplying it by 1 signals any error at the form's own place.
    Number,
    /// It stands for a list of these, each of which is the constant or else the form's value.
    List(&'f [(Syntax, Option<Value>)]),
}

impl Expander<'_> {
    pub(super) fn call_shape(
        &mut self,
        form: Syntax,
        purpose: Purpose,
        gathered: &mut Gathered,
    ) -> Result<CallShape> {
        let start = self.start();
        let body = match purpose {
            Purpose::List(members) => {
                let member = |&(form, constant): &(Syntax, Option<Value>)| match constant {
                    Some(value) => Ok(self.constant(value)),
                    None => self.expr(form),
                };
                let members = members.iter().map(member).collect::<Result<_>>()?;
                self.call_library("list", members)
            }
            _ => self.expr(form)?,
        };
        let used = self.free_variables(start, false).into_iter();
        let (arguments, parameters): (Vec<_>, Vec<_>) = used
            .filter_map(|var| Some((gathered.variables.binary_search(&var).ok()?, var)))
            .unzip();
        let is_small = self.tree.nodes.len() - start.node <= MOST_SHORTCUT_NODES;
        let shortcut = is_small.then(|| self.shortcut(body, gathered)).flatten();
        let one = Expression::Operand(Operand::Constant(Value::small(1)));
        let shortcut = match purpose {
            Purpose::Number => {
                shortcut.map(|own| Expression::Arithmetic(Arithmetic::Multiply, [own, one].into()))
            }
            _ => shortcut,
        };
        let footprint = Footprint::of(self.world(), &self.tree, start.node, start.var, &parameters);
        let (name, body) = self.nested(form.span, |this| {
            Ok(match purpose {
                Purpose::Term => ("believed", this.call_library("%to-term", vec![body])),
                Purpose::Test if this.tree.is_comparison(body) => {
                    ("test", this.call_library("%as-test", vec![body]))
                }
                Purpose::Test => ("test", body),
                Purpose::Number => {
                    let one = this.constant(Value::small(1));
                    ("aggregate", this.call_library("*", vec![body, one]))
                }
                Purpose::Value | Purpose::List(_) => ("bind", body),
            })
        })?;
        if !matches!(purpose, Purpose::Term) {
            self.note_fact_reads(form, &footprint, &arguments, gathered);
        }
        let (name, body) = (self.intern(name), self.keep_first(body, Vec::new()));
        gathered.functions.push(self.close(start, name.into(), parameters, body));
        Ok(CallShape { function: gathered.functions.len() - 1, arguments, shortcut, footprint })
    }

    /// Tells the linter what a form may read of facts that the rule does not match.
    fn note_fact_reads(
        &mut self,
        form: Syntax,
        own: &Footprint,
        arguments: &[usize],
        gathered: &Gathered,
    ) {
        let whole = self.world().follow(own);
        let is_matched = |receiver: Option<usize>| {
            receiver.is_some_and(|at| gathered.facts.contains(&arguments[at]))
        };
        let lists_facts = |&function: &FunctionId| match self.name(function.name()) {
            "facts" => self.is_library_name(function.name()),
            other => other == "%query",
        };
        let lists = whole.calls.iter().map(|call| &call.0).any(lists_facts).then_some(None);
        let slots = whole.sends.iter().filter(|send| !is_matched(send.0)).map(|send| Some(send.1));
        self.tree
            .fact_reads
            .extend(lists.into_iter().chain(slots).map(|slot| FactRead { span: form.span, slot }));
    }

    /// The form as the matcher can evaluate it, if it only computes with variables and simple constants.
    fn shortcut(&self, expr: Expr, gathered: &Gathered) -> Option<Expression> {
        let each = |operands: &[Expr]| -> Option<Vec<_>> {
            operands.iter().map(|&own| self.shortcut(own, gathered)).collect()
        };
        let lasts = |name| self.world().heap.symbols().is_permanent(name);
        Some(match *self.tree.node(expr) {
            Node::Local(var) => {
                Expression::Operand(Operand::Variable(gathered.variables.binary_search(&var).ok()?))
            }
            Node::Constant(value)
                if is_small_number(value) || value.as_symbol().is_some_and(lasts) =>
            {
                Expression::Operand(Operand::Constant(value))
            }
            Node::Global(name) if lasts(name) => Expression::Global(name),
            Node::And(ref operands) => Expression::And(each(operands)?),
            Node::Or(ref operands) => Expression::Or(each(operands)?),
            Node::Primitive(primitive, ref operands) => operation(primitive, each(operands)?)?,
            Node::Comparison { value, .. } => {
                let Node::Call(Callee::Named(function), operands) = self.tree.node(value) else {
                    return None;
                };
                let &(primitive, _) = self.world().functions.primitives.get(&function.name())?;
                // Of several numbers, `/=` compares every pair, and not just neighbours.
                let operands = each(operands).filter(|_| primitive != Primitive::NotEqual)?;
                let links = operands.windows(2).map(|pair| operation(primitive, pair.to_vec()));
                Expression::And(links.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }
}

fn is_small_number(value: Value) -> bool {
    value.as_fixnum().is_some() || value.as_two_floats(value).is_some()
}

fn operation(primitive: Primitive, operands: Vec<Expression>) -> Option<Expression> {
    let mut operands = operands.into_iter();
    let first = operands.next()?;
    let combine = match primitive {
        Primitive::Not => return Some(Expression::Not(first.into())),
        Primitive::Abs => return Some(Expression::Abs(first.into())),
        Primitive::Eql => Expression::Same,
        Primitive::Add => |pair| Expression::Arithmetic(Arithmetic::Add, pair),
        Primitive::Subtract => |pair| Expression::Arithmetic(Arithmetic::Subtract, pair),
        Primitive::Multiply => |pair| Expression::Arithmetic(Arithmetic::Multiply, pair),
        Primitive::Modulo => |pair| Expression::Arithmetic(Arithmetic::Modulo, pair),
        Primitive::Equal => |pair| Expression::Compare([false, true, false], pair),
        Primitive::NotEqual => |pair| Expression::Compare([true, false, true], pair),
        Primitive::Less => |pair| Expression::Compare([true, false, false], pair),
        Primitive::LessOrEqual => |pair| Expression::Compare([true, true, false], pair),
        Primitive::Greater => |pair| Expression::Compare([false, false, true], pair),
        Primitive::GreaterOrEqual => |pair| Expression::Compare([false, true, true], pair),
        Primitive::Atom
        | Primitive::Car
        | Primitive::Cdr
        | Primitive::Cons
        | Primitive::Element
        | Primitive::SetElement => {
            return None;
        }
    };
    Some(operands.fold(first, |so_far, next| combine(Box::new([so_far, next]))))
}
