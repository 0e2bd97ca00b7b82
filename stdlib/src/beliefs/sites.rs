//! Where propositions were declared.
//!
//! A slot knows its own place. Only an editor asks about the other propositions, so their sites are
//! not kept until it has said that it will.

use super::terms::proposition;
use cool_lang::{Machine, Result, Span, World};
use cool_objects::{Foreign, Slot, Value};
use cool_tms::Prop;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// What stands for a proposition in a text.
#[derive(Clone, Copy)]
pub(crate) enum Site {
    /// The name of a feature in a tree.
    Feature(Span),
    /// The first DIMACS clause that has the variable.
    Clause(Span),
    /// The form that called `proposition`, and the tag that it gave. A model renames a second
    /// proposition of the same tag.
    Call { form: Span, tag: Value },
}

#[derive(Default)]
struct Sites(RefCell<FxHashMap<Prop, Site>>);

impl Foreign for Sites {
    fn kind(&self) -> &'static str {
        "sites"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        for &site in self.0.borrow().values() {
            match site {
                Site::Feature(span) | Site::Clause(span) => reach(span.to_value()),
                Site::Call { form, tag } => {
                    [form.to_value(), tag].into_iter().for_each(&mut *reach)
                }
            }
        }
    }
}

/// From now on, keeps where each proposition is declared. The world must keep all its propositions,
/// or a new one could inherit the site of one that was reclaimed.
pub fn keep_sites(world: &mut World) {
    world.extension::<Sites>();
    world.replace_builtin("proposition", proposition_with_site);
}

fn proposition_with_site(machine: &mut Machine, args: &[Value]) -> Result<Value> {
    let made = proposition(&mut machine.world, args)?;
    let (prop, tag) = (machine.world.term(made)?.prop(), args.first().copied().unwrap_or_default());
    note_sites(&machine.world, || machine.call_site().map(|form| (prop, Site::Call { form, tag })));
    Ok(made)
}

/// Notes the sites of some propositions, if sites are kept. The first that is given for each stays.
pub(crate) fn note_sites<S>(world: &World, sites: impl FnOnce() -> S)
where
    S: IntoIterator<Item = (Prop, Site)>,
{
    let Some(kept) = world.existing_extension::<Sites>() else { return };
    let mut kept = kept.0.borrow_mut();
    for (prop, site) in sites() {
        kept.entry(prop).or_insert(site);
    }
}

pub(crate) fn site_of(world: &World, prop: Prop) -> Option<Site> {
    world.existing_extension::<Sites>()?.0.borrow().get(&prop).copied()
}

/// The slot that a proposition belongs to, if it has one.
pub(crate) fn declaring_slot(world: &World, prop: Prop) -> Option<Slot> {
    let info = world.heap.propositions.get(prop.index())?;
    let name = world.heap.as_cons(info.slot).map_or(info.slot, |(name, _)| name);
    let class = world.heap.as_instance(info.owner)?.class();
    world.classes[class].slot(name.as_symbol()?).copied()
}
