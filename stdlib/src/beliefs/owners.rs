//! Bringing back the object of a term or a quantity that is used without a path.

use super::formulas::{Depth, owner_of, sources};
use cool_lang::{Result, World};
use cool_objects::Value;

/// If a built-in's first argument belongs to objects that were made in a state that has been left,
/// this ends the built-in: it has their constraints put back, and is then called again.
#[inline(always)]
pub(crate) fn update_owners_first(
    world: &mut World,
    builtin: &str,
    args: &[Value],
) -> Option<Result<Value>> {
    if world.beliefs.has_left_a_moment() { update_owners(world, builtin, args) } else { None }
}

#[cold]
fn update_owners(world: &mut World, builtin: &str, args: &[Value]) -> Option<Result<Value>> {
    if !world.may_change_beliefs() {
        return None;
    }
    let owners = match out_of_date_owners(world, args[0]) {
        Ok(owners) if owners.is_empty() => return None,
        Ok(owners) => world.heap.list(&owners),
        Err(error) => return Some(Err(error)),
    };
    let (again, args) = (world.library_function(builtin), world.heap.list(args));
    Some(world.delegate("%update-and-apply", &[owners, again, args]))
}

fn out_of_date_owners(world: &World, subject: Value) -> Result<Vec<Value>> {
    let sources = sources(world, &[subject], Depth::Named)?;
    let owners = sources.into_iter().map(|source| owner_of(world, source));
    Ok(owners.filter(|&owner| world.is_out_of_date(owner)).collect())
}
