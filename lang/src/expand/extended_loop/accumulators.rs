//! What `collect`, `sum`, `maximize` and their kin add to.

use super::clauses::{Accumulation, Clause, Verb};
use super::variables::{Slot, Variables, zero_of};
use crate::expand::collector::Collector;
use crate::expand::scope::Meaning;
use crate::expand::{Expander, Syntax};
use crate::tree::{Binding, Expr, Node, Primitive, Var};
use crate::{Error, Result};
use cool_objects::{Symbol, Value};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
enum Accumulator {
    /// Any function may read a dynamic variable, so one is brought up to date at each item.
    List {
        collector: Collector,
        dynamic: Option<Symbol>,
    },
    Total(Slot),
    Extreme {
        best: Slot,
        is_empty: Var,
    },
}

#[derive(Default)]
pub(super) struct Accumulators {
    /// By the name after `into`. The one without a name is the loop's value.
    by_name: FxHashMap<Option<Value>, Accumulator>,
    /// The lexical variables that lists are collected into.
    named_lists: Vec<(Syntax, Collector)>,
}

fn name_of(accumulation: &Accumulation) -> Option<Value> {
    accumulation.into.map(|into| into.value)
}

impl Accumulators {
    pub(super) fn bind(
        this: &mut Expander,
        variables: &mut Variables,
        body: &[Clause],
    ) -> Result<Self> {
        let accumulations = body.iter().filter_map(|clause| match clause {
            Clause::Accumulate(accumulation) => Some(accumulation),
            _ => None,
        });
        let appends = accumulations.clone().filter(|own| own.verb == Verb::Append);
        let appends: FxHashMap<_, _> = appends.map(|own| (name_of(own), own.span)).collect();
        let mut all = Self::default();
        for accumulation in accumulations {
            let name = name_of(accumulation);
            let accumulator = match (all.by_name.get(&name), accumulation.verb) {
                (None, Verb::Collect | Verb::Append) => {
                    let reversed = variables.starting_as(this, Value::NIL);
                    let memo = variables.starting_as(this, Value::NIL);
                    let collector =
                        Collector { reversed, memo, appends: appends.get(&name).copied() };
                    all.bind_list(this, variables, collector, accumulation.into)?
                }
                (None, _) => bind_number(this, variables, accumulation)?,
                (Some(Accumulator::List { .. }), Verb::Collect | Verb::Append)
                | (Some(Accumulator::Total(_)), Verb::Count | Verb::Sum)
                | (Some(Accumulator::Extreme { .. }), Verb::Maximize | Verb::Minimize) => continue,
                (Some(_), _) => {
                    let message =
                        "an earlier clause accumulates another kind of value in the same place";
                    let help = "give each its own variable, with `into`".to_owned();
                    return Err(Error::new(message).help(help).at(accumulation.span));
                }
            };
            all.by_name.insert(name, accumulator);
        }
        Ok(all)
    }

    fn bind_list(
        &mut self,
        this: &mut Expander,
        variables: &mut Variables,
        collector: Collector,
        into: Option<Syntax>,
    ) -> Result<Accumulator> {
        let Some(into) = into else { return Ok(Accumulator::List { collector, dynamic: None }) };
        let var = variables.starting_as(this, Value::NIL);
        if let Slot::Dynamic(name) = variables.name(this, into, var)? {
            return Ok(Accumulator::List { collector, dynamic: Some(name) });
        }
        this.give_meaning(var, Meaning::Collected(collector));
        self.named_lists.push((into, collector));
        Ok(Accumulator::List { collector, dynamic: None })
    }

    pub(super) fn give_the_value(&self) -> bool {
        self.by_name.contains_key(&None)
    }

    /// The loop's value, if a clause accumulates it.
    pub(super) fn value(&self, this: &mut Expander) -> Option<Expr> {
        Some(match self.by_name.get(&None)? {
            Accumulator::List { collector, .. } => collector.contents(this),
            Accumulator::Total(slot) | Accumulator::Extreme { best: slot, .. } => slot.read(this),
        })
    }

    /// Makes plain variables of the collected lists, once the last turn is over.
    pub(super) fn settle(&self, this: &mut Expander) -> Result<Vec<(Binding, Expr)>> {
        let mut bindings = Vec::new();
        for &(name, collector) in &self.named_lists {
            let list = collector.read(this);
            let var = this.temporary(list, &mut bindings);
            this.name_var(name, var, &mut bindings)?;
        }
        Ok(bindings)
    }

    pub(super) fn add(&self, this: &mut Expander, accumulation: &Accumulation, item: Expr) -> Expr {
        let (mut bindings, verb) = (Vec::new(), accumulation.verb);
        let steps = match self.by_name[&name_of(accumulation)] {
            Accumulator::List { collector, dynamic } => {
                let mut steps = vec![match verb {
                    Verb::Append => collector.append(this, item),
                    _ => collector.collect(this, item),
                }];
                if let Some(name) = dynamic {
                    let list = collector.contents(this);
                    steps.push(Slot::Dynamic(name).write(this, list));
                }
                steps
            }
            Accumulator::Total(total) if verb == Verb::Count => {
                let clause = (item, total.add(this, 1));
                let otherwise = this.constant(Value::NIL);
                vec![this.node(Node::Cond(vec![clause], otherwise))]
            }
            Accumulator::Total(total) => {
                let item = this.held(item, &mut bindings);
                let args = [total.read(this), this.local(item)];
                let sum = this.primitive(Primitive::Add, args);
                vec![total.write(this, sum)]
            }
            Accumulator::Extreme { best, is_empty } => {
                let function = if verb == Verb::Maximize { "max" } else { "min" };
                let item = this.held(item, &mut bindings);
                let [alone, with_best] =
                    [vec![this.local(item)], vec![best.read(this), this.local(item)]];
                let nil = this.constant(Value::NIL);
                let first = vec![this.set_local(is_empty, nil), this.call_library(function, alone)];
                let clause = (this.local(is_empty), this.node(Node::Sequence(first)));
                let later = this.call_library(function, with_best);
                let value = this.node(Node::Cond(vec![clause], later));
                vec![best.write(this, value)]
            }
        };
        this.sequence(bindings, steps)
    }
}

fn bind_number(
    this: &mut Expander,
    variables: &mut Variables,
    accumulation: &Accumulation,
) -> Result<Accumulator> {
    let zero = accumulation.declared_type.and_then(|declared| zero_of(this, declared.value));
    let var = variables.starting_as(this, zero.unwrap_or(Value::small(0)));
    let slot = match accumulation.into {
        Some(into) => variables.name(this, into, var)?,
        None => Slot::Local(var),
    };
    Ok(match accumulation.verb {
        Verb::Count | Verb::Sum => Accumulator::Total(slot),
        _ => Accumulator::Extreme { best: slot, is_empty: variables.starting_as(this, Value::T) },
    })
}
