//! What the whole program, or its run, must show before a suspicion becomes a warning.

use super::classes::{ClassTable, Method};
use super::warning::AssumeOption;
use crate::World;
use cool_objects::{Symbol, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// How much of a program has been seen.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Extent {
    /// More may follow, or an error has hidden some of it.
    Part,
    /// All of it.
    Whole,
}

#[derive(Clone, Copy)]
pub(super) enum Evidence {
    /// The program defines no function of this name.
    LibraryFunction(Symbol),
    /// The global is set, and only ever to terms, formulas or quantities.
    AlwaysBelieved(Symbol),
    /// Nothing shows that the global may be `nil`.
    NeverNil(Symbol),
    /// The operand with this watch has run, and always gave what is suspect: a term or a formula
    /// for logic, and anything but a vector for a sort.
    Watched(usize),
    /// The name is no slot for this method, and nothing else sets it.
    OnlySetBy(Method, Symbol),
    IsClass(Symbol),
    /// Some facts have a slot of this name.
    SlotOfFact(Symbol),
    /// Nothing reads or writes a slot of this name.
    UnusedSlot(Symbol),
    /// Neither a selector nor the program reads this option.
    Unread(AssumeOption),
}

/// What a variable is set to, or a function returns. The later kinds win over the earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Contents {
    Believed,
    Unknown,
    MayBeNil,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Observed {
    Nothing,
    OnlySuspect,
    OtherValues,
}

/// What the forms read so far say of the program.
#[derive(Default)]
pub(super) struct Knowledge {
    pub(super) classes: ClassTable,
    /// What each global is set or bound to outside methods, by the index of its name.
    globals: Vec<Option<Contents>>,
    /// For each name, the methods that assign it while it is not known to be their slot.
    pub(super) assigning_methods: FxHashMap<Symbol, FxHashSet<Method>>,
    pub(super) functions: FxHashMap<Symbol, Contents>,
    /// The names that are used as slots, though they look like a class's.
    pub(super) used_slots: FxHashSet<Symbol>,
    /// The classes that are made or matched as facts.
    pub(super) fact_classes: FxHashSet<Symbol>,
    pub(super) read_options: FxHashSet<AssumeOption>,
    pub(super) sets_selector: bool,
    /// Whether it has code that is not read here, which might set or define anything.
    pub(super) has_hidden_code: bool,
    watches: Vec<Observed>,
}

impl Knowledge {
    pub(super) fn global(&self, name: Symbol) -> Option<Contents> {
        self.globals.get(name.index()).copied().flatten()
    }

    pub(super) fn set_global(&mut self, name: Symbol, contents: Contents) {
        if self.globals.len() <= name.index() {
            self.globals.resize(2 * name.index() + 1, None);
        }
        self.globals[name.index()] = self.global(name).max(Some(contents));
    }

    pub(super) fn new_watch(&mut self) -> usize {
        self.watches.push(Observed::Nothing);
        self.watches.len() - 1
    }

    pub(super) fn observe(&mut self, watch: usize, is_suspect: bool) {
        match self.watches.get_mut(watch) {
            Some(Observed::OtherValues) | None => {}
            Some(seen) if is_suspect => *seen = Observed::OnlySuspect,
            Some(seen) => *seen = Observed::OtherValues,
        }
    }

    pub(super) fn may_read(&self, world: &World, option: AssumeOption) -> bool {
        self.sets_selector
            || self.has_hidden_code
            || self.read_options.contains(&option)
            || !world.heap.global(Symbol::BELIEF_SET_CLASS).is_nil()
    }

    pub(super) fn confirms(&self, world: &World, evidence: Evidence, extent: Extent) -> bool {
        match evidence {
            Evidence::LibraryFunction(name) => !is_programs_own(world, name),
            Evidence::AlwaysBelieved(name) => {
                self.global(name) == Some(Contents::Believed)
                    && !self.assigning_methods.contains_key(&name)
                    && !self.has_hidden_code
            }
            Evidence::NeverNil(name) => self.global(name) != Some(Contents::MayBeNil),
            Evidence::Watched(watch) => self.watches[watch] == Observed::OnlySuspect,
            Evidence::OnlySetBy(method, name) => {
                // Once the method has made the global, no later subclass can excuse that.
                let is_settled =
                    extent == Extent::Whole || world.heap.global(name) != Value::UNBOUND;
                is_settled && self.is_only_set_by(world, method, name)
            }
            Evidence::IsClass(name) => self.classes.has(world, name),
            Evidence::SlotOfFact(name) => self
                .fact_classes
                .iter()
                .any(|&class| self.classes.is_slot_in_reach(world, class, name)),
            Evidence::UnusedSlot(name) => {
                extent == Extent::Whole && !self.used_slots.contains(&name)
            }
            Evidence::Unread(option) => extent == Extent::Whole && !self.may_read(world, option),
        }
    }

    fn is_only_set_by(&self, world: &World, method: Method, name: Symbol) -> bool {
        if self.has_hidden_code || self.global(name).is_some() || world.is_dynamic(name) {
            return false;
        }
        let sets_global = |own: &Method| {
            self.classes.has(world, own.class)
                && !self.classes.is_slot_in_reach(world, own.class, name)
        };
        let mut others = self.assigning_methods.get(&name).into_iter().flatten();
        sets_global(&method) && !others.any(|other| *other != method && sets_global(other))
    }
}

/// Whether the program defines a function or a macro of this name, or is about to.
pub(super) fn is_programs_own(world: &World, name: Symbol) -> bool {
    world.functions.redefined.contains(&name) || world.functions.announced.contains(&name)
}
