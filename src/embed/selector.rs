//! A selector in Rust. It is an ordinary `BeliefSet` class, so the usual rules hold for it.

use super::convert::to_rust;
use cool_lang::{Builtin, Error, Library, Result, World};
use cool_objects::{Foreign, Symbol, Value};
use std::cell::RefCell;

const SOURCE: &str = "
(def-class (RustSelector (BeliefSet)) ())
(def-method (select RustSelector) () (%select-in-rust hypotheses))
";

const BUILTINS: &[Builtin] = &[Builtin::new("(%select-in-rust conflict)", "", select)];

/// A member of a conflict, as a [selector](crate::Runtime::set_selector) sees it.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct Hypothesis {
    /// The term as COOL prints it.
    pub name: String,
    /// The `:priority` with which it was assumed; 0 by default.
    pub priority: i64,
    /// Its `:cost`; 1 by default.
    pub cost: f64,
    /// Its `:by` value; `Nil` by default.
    pub by: crate::Value,
    /// The term itself.
    pub term: crate::Handle,
}

type Choose = Box<dyn FnMut(&[Hypothesis]) -> usize>;

#[derive(Default)]
struct Selector(RefCell<Option<Choose>>);

impl Foreign for Selector {
    fn kind(&self) -> &'static str {
        "selector"
    }
}

pub(crate) fn add_to(library: &mut Library) {
    library.builtins.push(BUILTINS);
    library.sources.push(("selector.cool", SOURCE));
}

pub(crate) fn set(world: &mut World, choose: Choose) {
    world.extension::<Selector>().0.replace(Some(choose));
    let class = world.heap.intern("RustSelector");
    world.heap.set_global(Symbol::BELIEF_SET_CLASS, class.into());
}

fn select(world: &mut World, args: &[Value]) -> Result<Value> {
    let (members, mut conflict) = (world.list(args[0])?, Vec::new());
    for &member in &members {
        let term = world.term(member)?;
        let details = world.beliefs.details(term);
        conflict.push(Hypothesis {
            name: world.plain(member),
            priority: world.beliefs.priority(term),
            cost: details.cost,
            by: to_rust(world, details.by.map_or(Value::NIL, Value::from_bits)),
            term: crate::Handle::new(world, member),
        });
    }
    let selector = world.extension::<Selector>();
    let index = selector.0.borrow_mut().as_mut().map(|choose| choose(&conflict));
    let index = index.ok_or_else(|| Error::new("no selector has been set from Rust"))?;
    members.get(index).copied().ok_or_else(|| {
        let count = members.len();
        Error::new(format!("the Rust selector returned index {index}, in a conflict of {count}"))
    })
}
