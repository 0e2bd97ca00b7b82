//! Making propositions, and what they are called.
//!
//! No two are shown under one name: `wanted.rs` finds the best for each, and `claims.rs` keeps them
//! apart. A name for messages has its control and direction characters spelled out. Data, such as JSON and
//! saved choices, holds the exact name.

use super::claims::Holder;
use super::wanted::{Standing, Wanted};
use crate::{Home, Result, Wording, World, term_value, visible};
use cool_objects::{PropositionInfo, Value};
use cool_tms::{Prop, Term};
use rustc_hash::FxHashMap;

/// Finds propositions by name. It is brought up to date only when it is asked.
#[derive(Default)]
pub(super) struct NameIndex {
    by_name: FxHashMap<String, Vec<Prop>>,
    /// Those made or renamed since; `None` until the first question.
    stale: Option<Vec<Prop>>,
}

impl World {
    /// Makes a proposition.
    pub fn proposition(&mut self, info: PropositionInfo) -> Prop {
        let prop = self.beliefs.tms.proposition();
        self.describe(prop, info);
        self.note_renaming(prop);
        self.heap.set_has_new_propositions(true);
        prop
    }

    /// Makes a proposition that others determine, and that is not listed.
    pub fn auxiliary(&mut self, info: PropositionInfo) -> Prop {
        let prop = self.beliefs.tms.auxiliary();
        self.describe(prop, info);
        prop
    }

    #[inline]
    pub(super) fn describe(&mut self, prop: Prop, info: PropositionInfo) {
        let infos = &mut self.heap.propositions;
        infos.resize(infos.len().max(prop.index() + 1), PropositionInfo::default());
        infos[prop.index()] = info;
        self.heap.charge(128);
    }

    /// The proposition's tag, or else the path that first named it.
    pub fn given_name(&self, prop: Prop) -> Option<String> {
        let info = self.heap.propositions.get(prop.index())?;
        if !info.tag.is_nil() {
            return Some(self.bare(info.tag));
        }
        (!info.path.is_nil()).then(|| self.path_text(info.path))
    }

    /// The steps of a path, joined by slashes.
    pub fn path_text(&self, steps: Value) -> String {
        self.heap.iter(steps).map(|step| self.bare(step)).collect::<Vec<_>>().join("/")
    }

    /// What messages call a proposition.
    pub fn proposition_name(&self, prop: Prop) -> String {
        visible(&self.exact_name(prop)).into_owned()
    }

    /// A proposition's name as data. No other proposition has it.
    pub fn exact_name(&self, prop: Prop) -> String {
        self.comparison_text(prop.into(), Wording::Written).unwrap_or_else(|| {
            self.unique_name(Holder::Proposition(prop), self.wanted_by_proposition(prop))
        })
    }

    /// The name of a proposition that has no tag, and that no path leads to.
    pub fn numbered_name(&self, prop: Prop) -> String {
        let info = self.heap.propositions.get(prop.index()).copied().unwrap_or_default();
        let number = prop.index() + 1;
        if !info.owner.is_nil() {
            return format!("{}/{}#{number}", self.bare(info.owner), self.slot_text(info.slot));
        }
        match self.heap.iter(info.slot).nth(1).filter(|_| !info.source.is_nil()) {
            Some(option) => format!("choice/{}#{number}", self.bare(option)),
            None => format!("proposition-{number}"),
        }
    }

    /// The [route](Self::route_to) from a global to the proposition.
    pub fn structural_name(&self, prop: Prop) -> Option<String> {
        let info = self.heap.propositions.get(prop.index())?;
        match self.as_choice(info.source) {
            Some(choice) if info.owner.is_nil() || choice.is_attribute() => {
                let value = self.heap.iter(info.slot).nth(1)?;
                Some(format!(
                    "{}/{}",
                    self.first_home_name(info.source, &choice.home)?,
                    self.bare(value)
                ))
            }
            _ if info.owner.is_nil() => self.route_to(term_value(prop)),
            _ => Some(format!("{}/{}", self.route_to(info.owner)?, self.slot_text(info.slot))),
        }
    }

    fn slot_text(&self, slot: Value) -> String {
        if slot.is_cons() { self.path_text(slot) } else { self.bare(slot) }
    }

    /// The exact name of the choice or the quantity that has this home. No other has it. One that
    /// has no owner, tag or path has none, unless a global leads to it.
    pub fn home_name(&self, value: Value, home: &Home) -> Option<String> {
        if let Some(parent) = self.as_choice(home.parent) {
            let parent = self.home_name(home.parent, &parent.home)?;
            let slot = Some(home.slot).filter(|slot| !slot.is_nil());
            return Some(
                slot.map_or(parent.clone(), |slot| format!("{parent}/{}", self.bare(slot))),
            );
        }
        match self.home_holder(value) {
            Some(holder) => Some(self.unique_name(holder, self.wanted_by_home(holder, value)?)),
            None => self.first_home_name(value, home),
        }
    }

    /// What messages call a choice or a quantity that has no [name](Self::home_name): a word, with
    /// a number if another goes by it.
    pub(super) fn stand_in_name(&self, value: Value, word: &str) -> String {
        let wanted = Wanted { text: word.into(), standing: Standing::Local };
        self.home_holder(value).map_or(word.into(), |holder| self.unique_name(holder, wanted))
    }

    /// The tag or the path that first named a choice or a quantity, or else its route. Others may
    /// have the same.
    pub fn first_home_name(&self, value: Value, home: &Home) -> Option<String> {
        let holder = match self.as_choice(home.parent) {
            _ if !home.path.get().is_nil() => return Some(self.path_text(home.path.get())),
            Some(parent) => self.first_home_name(home.parent, &parent.home)?,
            None if home.owner.is_nil() => return self.route_to(value),
            None => self.route_to(home.owner).unwrap_or_else(|| self.bare(home.owner)),
        };
        Some(if home.slot.is_nil() { holder } else { format!("{holder}/{}", self.bare(home.slot)) })
    }

    /// What messages call a choice.
    pub fn choice_name(&self, choice: Value) -> String {
        let name = self.as_choice(choice).and_then(|own| self.home_name(choice, &own.home));
        visible(&name.unwrap_or_else(|| self.stand_in_name(choice, "the choice"))).into_owned()
    }

    /// `name`, or `not name`. A comparison has its own words for either.
    pub fn term_name(&self, term: Term) -> String {
        if let Some(text) = self.comparison_text(term, Wording::Written) {
            return visible(&text).into_owned();
        }
        let name = self.proposition_name(term.prop());
        if term.is_positive() { name } else { format!("not {name}") }
    }

    /// Gives a proposition a tag, or with `nil`, takes its tag away.
    pub fn set_tag(&mut self, prop: Prop, tag: Value) {
        self.heap.propositions[prop.index()].tag = tag;
        self.note_renaming(prop);
    }

    /// Names a proposition after a path, which is a list of steps.
    pub fn set_path(&mut self, prop: Prop, path: Value) {
        self.heap.propositions[prop.index()].path = path;
        self.note_renaming(prop);
    }

    /// Tells the index that a proposition's tag or path has changed.
    pub(super) fn note_renaming(&mut self, prop: Prop) {
        self.beliefs.claims.get_mut().note(prop, self.heap.propositions.len());
        if let Some(stale) = &mut self.beliefs.names.stale {
            stale.push(prop);
            // Past this point, starting afresh is cheaper.
            if stale.len() > 2 * self.heap.propositions.len() {
                self.beliefs.names = NameIndex::default();
            }
        }
    }

    /// The proposition that is shown under this name, exactly or as messages spell it. Failing that,
    /// the oldest that was given it as a tag or a path, or that was shown under it with a
    /// number.
    pub fn find_proposition(&mut self, name: &str) -> Result<Option<Prop>> {
        self.update_name_index()?;
        let is_current = |&prop: &Prop| {
            !self.beliefs.is_retired(prop) && self.given_name(prop).as_deref() == Some(name)
        };
        let indexed = self
            .beliefs
            .names
            .by_name
            .get(name)
            .and_then(|props| props.iter().copied().find(is_current));
        if let Some(oldest) = indexed {
            let is_shown_so = |&prop: &Prop| self.exact_name(prop) == name;
            // The variable that named the oldest may hold something else by now.
            let at_path = || {
                let end = self.end_of_path(self.heap.propositions[oldest.index()].path)?;
                Some(Term::from_bits(end.as_term()?).prop())
                    .filter(|&prop| !self.beliefs.is_retired(prop))
            };
            let shown = (Some(oldest).filter(is_shown_so))
                .or_else(|| self.holder_of_name(name).filter(is_shown_so))
                .or_else(|| at_path().filter(is_shown_so));
            return Ok(shown.or(indexed));
        }
        // A search of all the names would take long for each of many numbered ones.
        let holder = name.contains('#').then(|| self.holder_of_name(name)).flatten();
        if holder.is_some() {
            return Ok(holder);
        }
        let mut spelled_alike = None;
        for prop in self.beliefs.propositions() {
            self.check_interrupt()?;
            let exact = self.exact_name(prop);
            if exact == name {
                return Ok(Some(prop));
            }
            if spelled_alike.is_none() && name.contains('\\') && visible(&exact) == name {
                spelled_alike = Some(prop);
            }
        }
        Ok(spelled_alike)
    }

    fn update_name_index(&mut self) -> Result<()> {
        let stale = self.beliefs.names.stale.replace(Vec::new());
        let stale = stale.unwrap_or_else(|| self.beliefs.propositions().collect());
        for (done, &prop) in stale.iter().enumerate() {
            if let Err(stop) = self.check_interrupt() {
                self.beliefs.names.stale = Some(stale[done..].to_vec());
                return Err(stop);
            }
            if let Some(name) = self.given_name(prop) {
                self.beliefs.names.by_name.entry(name).or_default().push(prop);
            }
        }
        Ok(())
    }
}
