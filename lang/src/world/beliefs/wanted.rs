//! The name that a proposition, a choice or a quantity would have if nothing else wanted it.
//!
//! That is its tag; else the path that first named it, if that leads to it from a global; else its
//! [route](World::route_to); and only then a path from a local variable.

use super::claims::Holder;
use super::routes::is_prompt_result;
use crate::{Home, World, term_value};
use cool_objects::{SlotKind, Value};
use cool_tms::Prop;

/// A path through a later part than this is not checked, as finding the part takes long.
const LAST_INDEX_CHECKED: i64 = 64;

/// How good a claim to a name is, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    /// A path that leads to something else, and so is never shown without a number.
    Misleading,
    /// A path from a local variable, or a name made up from a class.
    Local,
    /// A path from a global.
    Global,
    /// A tag, or a fixed path.
    Tag,
}

pub(super) struct Wanted {
    pub(super) text: String,
    pub(super) standing: Standing,
}

impl Wanted {
    fn new(text: String, standing: Standing) -> Self {
        Self { text, standing }
    }
}

impl World {
    /// A path that stands for a name which is to stay, whatever happens to the variables.
    pub fn fixed_path(&mut self, name: &str) -> Value {
        let name = self.heap.string(name);
        self.heap.list(&[name])
    }

    /// No path in a program starts with a string.
    fn is_fixed(&self, path: Value) -> bool {
        self.heap.as_cons(path).is_some_and(|(root, _)| self.heap.as_string(root).is_some())
    }

    /// What stands for a choice or a quantity among the claims. An attribute needs none, as it is
    /// named after its choice.
    pub(super) fn home_holder(&self, value: Value) -> Option<Holder> {
        let prop = match self.as_choice(value) {
            Some(choice) => choice.options.first()?.1,
            None => self.as_quantity(value)?.variable()?.anchor(),
        };
        self.with_home(value, |home| home.parent.is_nil())?.then_some(Holder::Home(prop))
    }

    fn with_home<T>(&self, value: Value, read: impl FnOnce(&Home) -> T) -> Option<T> {
        match self.as_choice(value) {
            Some(choice) => Some(read(&choice.home)),
            None => self.as_quantity(value)?.home.as_ref().map(read),
        }
    }

    /// The tag or the path that a holder was given. The path is not checked.
    pub(super) fn given_to(&self, holder: Holder) -> Option<Wanted> {
        let (is_tagged, path) = match holder {
            Holder::Proposition(prop) => {
                let info = self.heap.propositions.get(prop.index())?;
                if !info.tag.is_nil() {
                    return Some(Wanted::new(self.bare(info.tag), Standing::Tag));
                }
                (false, info.path)
            }
            Holder::Home(prop) => {
                let value =
                    Some(self.source_of(prop)).filter(|&own| self.home_holder(own) == Some(holder));
                self.with_home(value?, |home| (home.is_tagged, home.path.get()))?
            }
        };
        let (root, _) = self.heap.as_cons(path)?;
        let standing = match root.as_symbol() {
            _ if is_tagged || self.is_fixed(path) => Standing::Tag,
            Some(root) if is_prompt_result(self.heap.name(root)) => return None,
            _ => Standing::Local,
        };
        Some(Wanted::new(self.path_text(path), standing))
    }

    pub(super) fn wanted_by(&self, holder: Holder) -> Option<Wanted> {
        match holder {
            Holder::Proposition(prop) => Some(self.wanted_by_proposition(prop)),
            Holder::Home(prop) => self.wanted_by_home(holder, self.source_of(prop)),
        }
    }

    pub(super) fn wanted_by_proposition(&self, prop: Prop) -> Wanted {
        let info = self.heap.propositions.get(prop.index()).copied().unwrap_or_default();
        let (term, given) = (term_value(prop), self.given_to(Holder::Proposition(prop)));
        let is_option = self.as_choice(info.source).is_some();
        let found = match given {
            Some(tag) if tag.standing == Standing::Tag => Some(tag),
            _ if is_option => self.wanted_by_option(info.source, info.slot),
            _ => self.best_path(term, given, info.path, || self.structural_name(prop)),
        };
        found.unwrap_or_else(|| Wanted::new(self.numbered_name(prop), Standing::Local))
    }

    /// An option goes by the name that its choice is shown under.
    fn wanted_by_option(&self, choice: Value, slot_and_value: Value) -> Option<Wanted> {
        let own = self.as_choice(choice)?;
        let outermost = if own.is_attribute() { own.home.parent } else { choice };
        let holder = self.home_holder(outermost)?;
        let standing = self.wanted_by_home(holder, outermost)?.standing;
        if standing == Standing::Local && self.given_to(holder).is_none() {
            return None;
        }
        let value = self.bare(self.heap.iter(slot_and_value).nth(1)?);
        let text = format!("{}/{value}", self.home_name(choice, &own.home)?);
        // The choice's number already keeps a misleading path apart.
        let standing =
            if standing >= Standing::Global { Standing::Global } else { Standing::Local };
        Some(Wanted::new(text, standing))
    }

    pub(super) fn wanted_by_home(&self, holder: Holder, value: Value) -> Option<Wanted> {
        let (owner, slot, path) =
            self.with_home(value, |home| (home.owner, home.slot, home.path.get()))?;
        let given = self.given_to(holder);
        if given.as_ref().is_some_and(|given| given.standing == Standing::Tag) {
            return given;
        }
        if owner.is_nil() {
            return self.best_path(value, given, path, || self.route_to(value));
        }
        let in_slot = |object: String| format!("{object}/{}", self.bare(slot));
        let best = self.best_path(value, given, path, || self.route_to(owner).map(in_slot));
        best.or_else(|| Some(Wanted::new(in_slot(self.bare(owner)), Standing::Local)))
    }

    /// Chooses between the path that was given to a subject, and its route.
    fn best_path(
        &self,
        subject: Value,
        given: Option<Wanted>,
        path: Value,
        route: impl FnOnce() -> Option<String>,
    ) -> Option<Wanted> {
        let end = given.as_ref().and_then(|_| self.end_of_path(path));
        if end == Some(subject) {
            return Some(Wanted::new(given?.text, Standing::Global));
        }
        if let Some(route) = route().filter(|_| !self.has_lost_its_slot(subject)) {
            return Some(Wanted::new(route, Standing::Global));
        }
        let standing = if end.is_some() { Standing::Misleading } else { Standing::Local };
        Some(Wanted::new(given?.text, standing))
    }

    /// The term, choice or quantity that a path now leads to, if it starts at a global.
    pub(super) fn end_of_path(&self, path: Value) -> Option<Value> {
        let (root, mut rest) = self.heap.as_cons(path)?;
        let mut here = self.heap.global(root.as_symbol()?);
        while let Some((step, after)) = self.heap.as_cons(rest) {
            (here, rest) = match self.as_choice(here) {
                Some(choice) => (term_value(choice.options[choice.position(self, step)?].1), after),
                None => self.through_slot(here, step, after)?,
            };
        }
        let is_subject = here.as_term().is_some() || self.with_home(here, |_| ()).is_some();
        is_subject.then_some(here)
    }

    /// Takes a step from an object, and the index after it if the slot has parts.
    fn through_slot(&self, object: Value, step: Value, after: Value) -> Option<(Value, Value)> {
        let slot = self.classes[self.heap.as_instance(object)?.class()].slot(step.as_symbol()?)?;
        let index = slot.proposition.or(slot.count).filter(|_| after.is_nil());
        let contents = self.slot_contents(object, index.unwrap_or(slot.index));
        if slot.spec.kind != SlotKind::Parts || after.is_nil() {
            return Some((contents, after));
        }
        let (position, after) = self.heap.as_cons(after)?;
        let position = position.as_fixnum().filter(|at| (0..=LAST_INDEX_CHECKED).contains(at))?;
        let part = match after.is_nil() {
            true => self.part_presences(object, slot).get(position as usize).copied(),
            false => self.heap.iter(contents).nth(position as usize),
        };
        Some((part?, after))
    }

    /// Whether a term, a choice or a quantity was made for a slot that no longer holds it.
    pub fn has_lost_its_slot(&self, subject: Value) -> bool {
        if !self.classes.has_dropped_slots() {
            return false;
        }
        // An attribute has no slot of its own.
        let of_home =
            |home: &Home| home.parent.is_nil().then_some((home.owner, home.slot, subject));
        let of_term = || {
            let prop = self.term(subject).ok()?.prop();
            let info = self.heap.propositions.get(prop.index())?;
            let name = self.heap.iter(info.slot).next().unwrap_or(info.slot);
            Some((info.owner, name, term_value(prop)))
        };
        let place = match subject.as_term() {
            Some(_) => of_term(),
            None => self.with_home(subject, of_home).flatten(),
        };
        let Some((owner, name, held)) = place else { return false };
        let Some((instance, name)) = self.heap.as_instance(owner).zip(name.as_symbol()) else {
            return false;
        };
        let Some(slot) = self.classes[instance.class()].slot(name) else { return true };
        let indices = [Some(slot.index), slot.proposition, slot.presence, slot.count];
        let mut contents = indices.into_iter().flatten().map(|at| self.slot_contents(owner, at));
        !contents.any(|own| own == held) && !self.part_presences(owner, slot).contains(&held)
    }
}
