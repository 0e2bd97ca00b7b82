//! What formulas and quantities are made of.

use super::Formula;
use cool_lang::{Result, World};
use cool_objects::Value;
use cool_tms::Term;
use rustc_hash::FxHashSet;

/// How far to look under a formula.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// To the first things that have names.
    Named,
    /// On through derived slots, attributes, and the parts that things belong to.
    All,
}

/// The terms, choices and named quantities under some formulas, quantities and lists of them.
pub(crate) fn sources(world: &World, roots: &[Value], depth: Depth) -> Result<Vec<Value>> {
    let (mut pending, mut seen, mut found) = (roots.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(value) = pending.pop() {
        world.check_interrupt()?;
        if !seen.insert(value) {
            continue;
        }
        let mut deeper = Vec::new();
        if let Some((head, tail)) = world.heap.as_cons(value) {
            pending.extend([tail, head]);
        } else if let Some(formula) = world.heap.as_foreign::<Formula>(value) {
            pending.extend(&formula.operands);
        } else if let Some(prop) = value.as_term().map(|bits| Term::from_bits(bits).prop()) {
            // An option or a comparison goes by its choice or its quantity.
            match world.source_of(prop) {
                Value::NIL => {
                    found.push(value);
                    deeper
                        .extend(world.heap.propositions.get(prop.index()).map(|own| own.presence));
                }
                source => pending.push(source),
            }
        } else if let Some(choice) = world.as_choice(value) {
            found.push(value);
            deeper.extend([choice.home.parent, choice.home.presence]);
        } else if let Some(quantity) = world.as_quantity(value) {
            match &quantity.home {
                Some(home) => {
                    found.push(value);
                    deeper.extend([home.parent, home.presence]);
                    deeper.extend(quantity.operation.operands());
                }
                None => pending.extend(quantity.operation.operands()),
            }
        }
        if depth == Depth::All {
            pending.append(&mut deeper);
        }
    }
    Ok(found)
}

/// The object that one of the [`sources`] was made for, or `nil`.
pub(crate) fn owner_of(world: &World, source: Value) -> Value {
    let owner = if let Some(choice) = world.as_choice(source) {
        Some(choice.home.owner)
    } else if let Some(quantity) = world.as_quantity(source) {
        quantity.home.as_ref().map(|home| home.owner)
    } else {
        let index = source.as_term().map(|bits| Term::from_bits(bits).prop().index());
        index.and_then(|index| Some(world.heap.propositions.get(index)?.owner))
    };
    owner.unwrap_or_default()
}
