//! Finding what answers a message.
//!
//! Answers are cached by class and name, in one table for all call sites. A method shared by
//! several classes finds its slots at different indices, which would thrash a cache per site.

use super::functions::Function;
use crate::bytecode::Entry;
use crate::{Error, Result, World, suggest};
use cool_objects::{Accessor, ClassId, Classes, Heap, Slot, Symbol, Value};
use rustc_hash::FxHashMap;

const CACHE_SIZE: usize = 512;
const NO_KEY: u64 = u64::MAX;

/// In place of an entry's argument count: the message is an accessor, and the entry's address
/// is the slot's index.
pub(crate) const READS_SLOT: u32 = u32::MAX - 1;
pub(crate) const WRITES_SLOT: u32 = u32::MAX - 2;
/// In place of a slot's index: the name means a global variable.
pub(crate) const NOT_A_SLOT: usize = usize::MAX;

/// A `run-super` or a `run-at`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Redirection {
    pub(crate) selector: Symbol,
    pub(crate) class: Symbol,
    pub(crate) skips_class: bool,
}

pub(crate) enum Target {
    Method(Value),
    Read(Slot),
    Write(Slot),
    /// No class answers this selector.
    Missing(Symbol),
}

pub(crate) struct Dispatch {
    messages: Box<[(u64, Function); CACHE_SIZE]>,
    fields: Box<[(u64, usize); CACHE_SIZE]>,
    is_empty: bool,
    redirections: FxHashMap<Symbol, Redirection>,
    stand_ins: FxHashMap<Redirection, Symbol>,
}

impl Default for Dispatch {
    fn default() -> Self {
        Self {
            messages: Box::new([(NO_KEY, Function::UNBOUND); CACHE_SIZE]),
            fields: Box::new([(NO_KEY, 0); CACHE_SIZE]),
            is_empty: true,
            redirections: FxHashMap::default(),
            stand_ins: FxHashMap::default(),
        }
    }
}

#[inline(always)]
fn line_and_key(class: ClassId, name: Symbol) -> (usize, u64) {
    (
        (name.index() + class.index() * 65) % CACHE_SIZE,
        (class.index() as u64) << 32 | name.index() as u64,
    )
}

impl Dispatch {
    #[inline(always)]
    pub(crate) fn message(&self, class: ClassId, selector: Symbol) -> Option<&Function> {
        let (line, key) = line_and_key(class, selector);
        let (cached, function) = &self.messages[line];
        (*cached == key).then_some(function)
    }

    #[inline(always)]
    pub(crate) fn field(&self, class: ClassId, name: Symbol) -> Option<usize> {
        let (line, key) = line_and_key(class, name);
        let (cached, index) = self.fields[line];
        (cached == key).then_some(index)
    }
}

impl World {
    /// Changes a class or a method, and forgets what was cached about them.
    pub fn change_classes<T>(&mut self, change: impl FnOnce(&mut Classes, &mut Heap) -> T) -> T {
        self.forget_lookups();
        change(&mut self.classes, &mut self.heap)
    }

    fn forget_lookups(&mut self) {
        if !std::mem::replace(&mut self.dispatch.is_empty, true) {
            self.dispatch.messages.iter_mut().for_each(|line| line.0 = NO_KEY);
            self.dispatch.fields.iter_mut().for_each(|line| line.0 = NO_KEY);
        }
    }

    /// `selector`, for the name `$selector`.
    pub fn selector_of(&mut self, name: Symbol) -> Option<Symbol> {
        let selector =
            self.heap.name(name).strip_prefix('$').filter(|rest| !rest.is_empty())?.to_owned();
        Some(self.heap.intern(&selector))
    }

    /// A selector that stands for the redirection.
    pub(crate) fn redirect(&mut self, redirection: Redirection) -> Symbol {
        *self.dispatch.stand_ins.entry(redirection).or_insert_with(|| {
            self.heap.symbols().pin(redirection.selector);
            self.heap.symbols().pin(redirection.class);
            let stand_in = self.heap.fresh_symbol("%redirection");
            self.dispatch.redirections.insert(stand_in, redirection);
            stand_in
        })
    }

    /// The index of the slot called `name` or `:name`, if a program may write it.
    #[inline]
    pub fn plain_slot(&mut self, class: ClassId, name: Symbol) -> Option<usize> {
        self.dispatch
            .field(class, name)
            .or_else(|| self.cache_field(class, name))
            .filter(|&index| index != NOT_A_SLOT)
    }

    fn cache_field(&mut self, class: ClassId, name: Symbol) -> Option<usize> {
        let index = match self.classes[class].slot(name) {
            Some(slot) if !slot.spec.kind.is_assigned() => return None,
            Some(slot) => slot.index,
            None => NOT_A_SLOT,
        };
        let (line, key) = line_and_key(class, name);
        (self.dispatch.fields[line], self.dispatch.is_empty) = ((key, index), false);
        Some(index)
    }

    /// Whether the class's `init` is still the one built in.
    #[inline]
    pub fn has_default_init(&mut self, class: ClassId) -> bool {
        match self.dispatch.message(class, Symbol::INIT) {
            Some(method) => method.value.as_builtin().is_some(),
            None => {
                matches!(self.look_up(class, Symbol::INIT), Ok(Target::Method(method)) if method.as_builtin().is_some())
            }
        }
    }

    pub(crate) fn look_up(&mut self, class: ClassId, selector: Symbol) -> Result<Target> {
        let target = self.search(class, selector)?;
        let accessor = |slot: &Slot, count| Function {
            value: Value::NIL,
            entry: Entry { address: slot.index as u32, count },
        };
        let function = match &target {
            Target::Method(method) => self.with_entry(*method),
            Target::Read(slot) if slot.spec.kind.is_assigned() => accessor(slot, READS_SLOT),
            Target::Write(slot) if slot.spec.kind.is_assigned() => accessor(slot, WRITES_SLOT),
            _ => return Ok(target),
        };
        let (line, key) = line_and_key(class, selector);
        (self.dispatch.messages[line], self.dispatch.is_empty) = ((key, function), false);
        Ok(target)
    }

    fn search(&self, class: ClassId, mut selector: Symbol) -> Result<Target> {
        if let Some(&access) = self.structures.accesses.get(&selector) {
            return Ok(match self.accessed_slot(class, access) {
                Some(slot) if access.is_write => Target::Write(slot),
                Some(slot) => Target::Read(slot),
                None => Target::Missing(selector),
            });
        }
        let receiver = &self.classes[class];
        let mut remaining = &receiver.precedence[..];
        if let Some(redirection) = self.dispatch.redirections.get(&selector) {
            let start = self.class(redirection.class.into())?;
            let Some(position) = remaining.iter().position(|&class| class == start) else {
                let [start, receiver] =
                    [redirection.class, receiver.name].map(|name| self.heap.name(name));
                return Err(Error::new(format!(
                    "`{start}` is not in the precedence list of the receiver, a `{receiver}`"
                )));
            };
            remaining = &remaining[position + usize::from(redirection.skips_class)..];
            selector = redirection.selector;
        }
        if let Some(&method) =
            remaining.iter().find_map(|&class| self.classes[class].methods.get(&selector))
        {
            return Ok(Target::Method(method));
        }
        Ok(match receiver.accessor(selector) {
            Some(Accessor::Read(slot)) => Target::Read(*slot),
            Some(Accessor::Write(slot)) => Target::Write(*slot),
            None => Target::Missing(selector),
        })
    }

    /// The error for a message that nothing answers.
    pub fn not_understood(&self, receiver: Value, selector: Symbol) -> Error {
        if let Some(&access) = self.structures.accesses.get(&selector) {
            return self.refused_access(receiver, access);
        }
        let text = self.heap.name(selector);
        let Some(instance) = self.heap.as_instance(receiver) else {
            return Error::new(format!(
                "cannot send `{text}` to {}, which is not an object",
                self.brief(receiver)
            ));
        };
        let class = &self.classes[instance.class()];
        let methods = class.precedence.iter().flat_map(|&class| self.classes[class].methods.keys());
        let slots = class.slots.iter().map(|slot| self.heap.name(slot.spec.name));
        let suffix = if text.ends_with('!') { "!" } else { "" };
        let known = methods
            .map(|&name| self.heap.name(name).to_owned())
            .chain(slots.map(|slot| format!("{slot}{suffix}")));
        Error::new(format!("class `{}` has no method or slot `{text}`", self.heap.name(class.name)))
            .help(suggest(text, known))
    }

    /// The class that a symbol names.
    #[inline]
    pub fn class(&self, name: Value) -> Result<ClassId> {
        let symbol = name.as_symbol().ok_or_else(|| self.expected("a class name", name))?;
        self.classes.find(symbol).ok_or_else(|| self.unknown_class(symbol))
    }

    #[cold]
    fn unknown_class(&self, name: Symbol) -> Error {
        let text = self.heap.name(name);
        let known = self.classes.all().map(|class| self.heap.name(self.classes[class].name));
        Error::new(format!("unknown class `{text}`")).help(suggest(text, known))
    }

    /// The error for a `:slot value` pair that cannot fill a slot of the class.
    #[cold]
    pub fn bad_slot_pair(&self, class: ClassId, pair: &[Value]) -> Error {
        match self.slot(class, pair[0]) {
            Err(error) if pair[0].as_symbol().is_some() => error,
            Err(error) => {
                error.help("give `:slot value` pairs, or define an `init` method".to_owned())
            }
            Ok(slot) if pair.len() == 2 => self.slot_is_not_written(&slot),
            Ok(slot) => {
                let name = self.heap.name(slot.spec.name);
                Error::new(format!("the slot `{name}` is given no value"))
            }
        }
    }

    /// The slot of a class that `name` or `:name` names.
    pub fn slot(&self, class: ClassId, name: Value) -> Result<Slot> {
        let class = &self.classes[class];
        let symbol = name.as_symbol().ok_or_else(|| self.expected("a slot name", name))?;
        class.slot(symbol).copied().ok_or_else(|| {
            let text = self.heap.name(symbol).trim_start_matches(':');
            let known: Vec<_> =
                class.slots.iter().map(|slot| self.heap.name(slot.spec.name)).collect();
            let listed = || {
                (1..=12)
                    .contains(&known.len())
                    .then(|| format!("its slots are: {}", known.join(", ")))
            };
            let message = format!("class `{}` has no slot `{text}`", self.heap.name(class.name));
            Error::new(message).help(suggest(text, &known).or_else(listed))
        })
    }
}
