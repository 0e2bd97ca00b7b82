//! A model in complete mode, and the choices made in it.

use crate::arguments::Settings;
use cool_lang::{Error, Machine, Result, World, suggest, term_value, visible};
use cool_objects::Value;
use cool_stdlib::{load_file, refusal, truth};
use cool_tms::{Prop, Term, Truth};
use std::collections::HashMap;
use std::path::Path;

pub(crate) struct Model<'m> {
    pub(crate) machine: &'m mut Machine,
}

/// The names of the features, by truth value.
#[derive(Default)]
pub(crate) struct Standing {
    pub(crate) selected: Vec<String>,
    pub(crate) deselected: Vec<String>,
    pub(crate) open: Vec<String>,
}

impl<'m> Model<'m> {
    pub(crate) fn open(machine: &'m mut Machine, file: &Path, settings: &Settings) -> Result<Self> {
        machine.world.beliefs.keep_all_propositions();
        let mut model = Self { machine };
        model.machine.world.io.progress(Some(&format!("reading {}", file.display())));
        let complete = model.machine.world.heap.intern("complete").into();
        model.call("reasoning", &[complete])?;
        load_file(model.machine, file, settings.format_of(file))?;
        model.call("reasoning", &[complete])?;
        name_apart(&mut model.machine.world)?;
        if !model.has_features() {
            let warning =
                format!("warning: {} has no features\n", visible(&file.to_string_lossy()));
            model.machine.world.io.note(&warning);
        }
        Ok(model)
    }

    pub(crate) fn has_features(&self) -> bool {
        self.world().beliefs.propositions().next().is_some()
    }

    pub(crate) fn world(&self) -> &World {
        &self.machine.world
    }

    /// Changes go through the library, so that the model's selector and daemons take part.
    pub(crate) fn call(&mut self, function: &str, args: &[Value]) -> Result<Value> {
        let function = self.machine.world.library_function(function);
        self.machine.call(function, args)
    }

    /// A feature's name as data, with nothing spelled out.
    pub(crate) fn name(&self, term: Term) -> String {
        self.world().exact_name(term.prop())
    }

    pub(crate) fn names(&self, props: impl Iterator<Item = Prop>) -> Result<Vec<String>> {
        props.map(|prop| self.world().check_interrupt().map(|()| self.name(prop.into()))).collect()
    }

    pub(crate) fn feature(&mut self, name: &str) -> Result<Prop> {
        self.machine.world.find_proposition(name)?.ok_or_else(|| self.no_such_feature(name))
    }

    /// The error for a wrong name. A stop cuts short the search for near ones.
    pub(crate) fn no_such_feature(&self, name: &str) -> Error {
        let world = self.world();
        let props = world.beliefs.propositions().take_while(|_| world.check_interrupt().is_ok());
        let help = suggest(name, props.map(|prop| world.exact_name(prop)));
        Error::new(format!("the model has no feature `{}`", visible(name))).help(help)
    }

    /// Makes a choice, and returns the choices that had to go: this one, if a selector refused it.
    pub(crate) fn choose(&mut self, term: Term) -> Result<Vec<Term>> {
        let before = self.world().beliefs.hypotheses();
        self.call("assume", &[term_value(term)])?;
        let is_lost = |term: &Term| self.world().beliefs.hypothesis_on(term.prop()) != Some(*term);
        Ok(before.into_iter().filter(|&held| held != term).chain([term]).filter(is_lost).collect())
    }

    /// Decides every open feature, leaving out what it can.
    pub(crate) fn complete(&mut self) -> Result<()> {
        self.machine.world.io.progress(Some("completing the design"));
        // A daemon may make choices of its own, and then the design is worked out afresh.
        loop {
            let world = self.world();
            let mut design = world
                .beliefs
                .solution(&[])
                .map_err(|error| refusal(world, error))?
                .unwrap_or_default();
            // Selections go first: they decide most of the rest, which then needs no choice.
            design.sort_by_key(|term| !term.is_positive());
            let mut has_chosen = false;
            for term in design {
                if !self
                    .world()
                    .beliefs
                    .is_believed(term)
                    .map_err(|error| refusal(self.world(), error))?
                {
                    has_chosen |= !self.call("try-assume", &[term_value(term)])?.is_nil();
                }
            }
            if !has_chosen {
                return Ok(());
            }
        }
    }

    /// Every feature with its truth value.
    pub(crate) fn truths(&mut self) -> Result<Vec<(Prop, Truth)>> {
        let World { beliefs, io, .. } = &mut self.machine.world;
        let mut shown = usize::MAX;
        let settled = beliefs.settle(|decided, total| {
            let percent = 100 * decided / total.max(1);
            if std::mem::replace(&mut shown, percent) != percent {
                io.progress(Some(&format!("deciding {total} features: {percent}%")));
            }
        });
        let world = self.world();
        settled.map_err(|error| refusal(world, error))?;
        world.beliefs.propositions().map(|prop| Ok((prop, truth(world, prop.into())?))).collect()
    }

    pub(crate) fn standing(&mut self) -> Result<Standing> {
        let mut standing = Standing::default();
        for (prop, truth) in self.truths()? {
            let names = match truth {
                Truth::True => &mut standing.selected,
                Truth::False => &mut standing.deselected,
                Truth::Unknown => &mut standing.open,
            };
            self.world().check_interrupt()?;
            names.push(self.name(prop.into()));
        }
        Ok(standing)
    }
}

/// Gives every feature a name of its own. A path from a local variable, as in a relation, is the
/// same for each call, so the way from a global replaces it.
pub(crate) fn name_apart(world: &mut World) -> Result<()> {
    let mut uses = HashMap::<String, usize>::new();
    for prop in world.beliefs.propositions() {
        world.check_interrupt()?;
        let is_tagged = !world.heap.propositions[prop.index()].tag.is_nil();
        let structural = (!is_tagged && !has_global_path(world, prop))
            .then(|| world.structural_name(prop))
            .flatten();
        let mut name = structural.unwrap_or_else(|| world.exact_name(prop));
        let mut is_repeat = false;
        while let Some(count) = uses.get_mut(&name) {
            *count += 1;
            (name, is_repeat) = (format!("{name}#{count}"), true);
        }
        if is_repeat || !is_tagged {
            let name = world.heap.intern(&name).into();
            if is_tagged {
                world.set_tag(prop, name);
            } else {
                let path = world.heap.list(&[name]);
                world.set_path(prop, path);
            }
        }
        uses.insert(name, 1);
    }
    Ok(())
}

/// Whether the path that named a slot's proposition leads to its object from a global.
fn has_global_path(world: &World, prop: Prop) -> bool {
    let info = world.heap.propositions[prop.index()];
    let mut steps = world.heap.iter(info.path);
    let root = steps.next().and_then(Value::as_symbol).map(|root| world.heap.global(root));
    let follow = |&object: &Value| {
        let slot = world.classes[world.heap.as_instance(object)?.class()]
            .slot(steps.next()?.as_symbol()?)?;
        Some(world.slot_contents(object, slot.index))
    };
    std::iter::successors(root, follow)
        .any(|reached| reached == info.owner || reached == term_value(prop))
}
