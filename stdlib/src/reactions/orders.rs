//! Orders: the scores of single facts and of pairs.

use cool_lang::{Builtin, Machine, Result, Span, World};
use cool_objects::{ClassId, Foreign, Value};
use cool_rules::Root;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub(super) const BUILTINS: &[Builtin] =
    &[Builtin::new("(%def-order site function &rest classes)", "", |world, args| {
        let classes =
            args[2..].iter().map(|&class| world.class(class)).collect::<Result<Vec<_>>>()?;
        let order = Order {
            function: args[1],
            span: Span::from_value(args[0]).unwrap_or_default(),
            is_swapped: false,
        };
        world
            .extension::<Definitions>()
            .0
            .borrow_mut()
            .insert((classes[0], classes.get(1).copied()), order);
        Ok(Value::T)
    })];

#[derive(Clone, Copy)]
struct Order {
    function: Value,
    span: Span,
    /// Whether it was defined for the two classes the other way round.
    is_swapped: bool,
}

type Classes = (ClassId, Option<ClassId>);

#[derive(Default)]
struct Definitions(RefCell<FxHashMap<Classes, Order>>);

impl Foreign for Definitions {
    fn kind(&self) -> &'static str {
        "orders"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        self.0.borrow().values().for_each(|order| reach(order.function));
    }
}

/// The orders as they were defined when the scorer was made, and which of them applies to each
/// class.
pub(super) struct Scorer {
    defined: FxHashMap<Classes, Order>,
    nearest: FxHashMap<Classes, Option<Order>>,
    has_pairs: bool,
}

impl Scorer {
    /// The orders' functions are kept from the collector until the innermost `keeping` ends, so
    /// the scorer must not be used after that.
    pub(super) fn new(machine: &mut Machine) -> Self {
        let defined = machine.world.extension::<Definitions>().0.borrow().clone();
        defined.values().for_each(|order| machine.keep(order.function));
        Self {
            has_pairs: defined.keys().any(|(_, second)| second.is_some()),
            defined,
            nearest: FxHashMap::default(),
        }
    }

    #[inline]
    fn order(&mut self, world: &World, classes: Classes) -> Option<Order> {
        *self.nearest.entry(classes).or_insert_with(|| {
            let ancestors = |class: ClassId| world.classes[class].precedence.iter().copied();
            ancestors(classes.0).find_map(|a| match classes.1 {
                None => self.defined.get(&(a, None)).copied(),
                Some(second) => ancestors(second).find_map(|b| {
                    let swapped = || {
                        self.defined
                            .get(&(b, Some(a)))
                            .map(|&order| Order { is_swapped: true, ..order })
                    };
                    self.defined.get(&(a, Some(b))).copied().or_else(swapped)
                }),
            })
        })
    }

    /// The order of one fact or of a pair, if any is defined for their classes.
    #[inline]
    fn score(&mut self, machine: &mut Machine, a: Value, b: Option<Value>) -> Result<Option<f64>> {
        let world = &machine.world;
        let Some(order) =
            self.order(world, (world.class_of(a)?, b.map(|b| world.class_of(b)).transpose()?))
        else {
            return Ok(None);
        };
        let value = match b {
            None => machine.call(order.function, &[a]),
            Some(b) => {
                machine.call(order.function, &if order.is_swapped { [b, a] } else { [a, b] })
            }
        };
        let (value, heap) = (value.map_err(|error| error.at(order.span))?, &machine.world.heap);
        let number = value
            .as_fixnum()
            .map(|n| n as f64)
            .or_else(|| heap.as_float(value))
            .or_else(|| heap.as_big_integer(value)?.to_f64());
        number
            .ok_or_else(|| machine.world.expected("an order to be a number", value).at(order.span))
            .map(Some)
    }

    /// The summed order of the facts and of their pairs. `shares` gets each fact's own order,
    /// with those of its pairs.
    pub(super) fn total(
        &mut self,
        machine: &mut Machine,
        facts: &[Value],
        shares: &mut Vec<f64>,
    ) -> Result<f64> {
        shares.clear();
        let mut total = 0.0;
        for (at, &fact) in facts.iter().enumerate() {
            let own = self.score(machine, fact, None)?.unwrap_or(0.0);
            shares.push(own);
            total += own;
            for earlier in 0..if self.has_pairs { at } else { 0 } {
                let joint = self.score(machine, facts[earlier], Some(fact))?.unwrap_or(0.0);
                shares[earlier] += joint;
                shares[at] += joint;
                total += joint;
            }
        }
        Ok(total)
    }

    /// The summed order of all facts and pairs, divided by the number of facts whose class has
    /// an order. Beyond `most_pairs`, an even sample of the pairs stands for them all.
    pub(super) fn mean(&mut self, machine: &mut Machine, most_pairs: usize) -> Result<f64> {
        cool_lang::rules::catch_up(machine)?;
        let World { rules, heap, classes, .. } = &mut machine.world;
        let has_order = |fact: &Value| {
            let inherits = |ancestor| {
                heap.as_instance(*fact)
                    .is_some_and(|instance| classes.inherits(instance.class(), ancestor))
            };
            self.defined.keys().any(|&(a, b)| inherits(a) || b.is_some_and(inherits))
        };
        let facts: Vec<_> = rules
            .elements(heap, Root::Class(ClassId::OBJECT))
            .iter()
            .map(|element| element.object)
            .filter(has_order)
            .collect();
        machine.keeping(&facts, |machine| {
            let (count, mut total) = (facts.len(), 0.0);
            for &fact in &facts {
                total += self.score(machine, fact, None)?.unwrap_or(0.0);
            }
            let pairs = if self.has_pairs { count * count.saturating_sub(1) / 2 } else { 0 };
            let stride = pairs.div_ceil(most_pairs).max(1);
            let (mut later, mut first_of_row) = (1, 0);
            for pair in (0..pairs).step_by(stride) {
                while pair >= first_of_row + later {
                    (first_of_row, later) = (first_of_row + later, later + 1);
                }
                total += stride as f64
                    * self
                        .score(machine, facts[pair - first_of_row], Some(facts[later]))?
                        .unwrap_or(0.0);
            }
            Ok(total / count.max(1) as f64)
        })
    }
}
