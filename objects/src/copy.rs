//! Copying a result out of a search. The search is about to undo its writes, so whatever mutable
//! thing it made is copied as it is now. Older things keep their identity.
//!
//! Pairs and closures are immutable, so the age of the newest mutable thing under one never
//! changes. It is worked out once, and a part that holds nothing new is not walked again.

use crate::arena::Arena;
use crate::heap::Boxed;
use crate::value::Tag;
use crate::{Epoch, Heap, Value};
use rustc_hash::FxHashMap;

/// Most results are short lists of numbers or symbols, which are not worth dating.
const SHORT_LIST: usize = 32;

/// For the entries of an arena that have been dated: when the newest mutable thing that each holds,
/// directly or through pairs and closures, was made.
#[derive(Default)]
pub(crate) struct Ages {
    dated: Vec<u64>,
    newest: Vec<Epoch>,
}

impl Ages {
    fn get(&self, index: usize) -> Option<Epoch> {
        (self.dated.get(index / 64)? >> (index % 64) & 1 == 1).then(|| self.newest[index])
    }

    fn set(&mut self, index: usize, newest: Epoch) {
        if index >= self.newest.len() {
            self.dated.resize(index / 64 + 1, 0);
            self.newest.resize(self.dated.len() * 64, Epoch::default());
        }
        self.dated[index / 64] |= 1 << (index % 64);
        self.newest[index] = newest;
    }

    /// Forgets the entries that the arena has freed.
    pub(crate) fn follow<T: Default>(&mut self, arena: &Arena<T>) {
        self.dated.iter_mut().zip(arena.used()).for_each(|(dated, used)| *dated &= used);
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Epoch>() * self.dated.iter().map(|word| word.count_ones() as usize).sum::<usize>()
    }
}

struct Copier {
    since: Epoch,
    copies: FxHashMap<Value, Value>,
    /// Originals and their copies, in the order made. A copy's contents are translated last.
    mutable: Vec<(Value, Value)>,
}

impl Heap {
    /// `value`, with a copy in place of each instance, array, table and captured variable made
    /// since an epoch. Also returns the instances that are copies.
    pub fn copy_made_since(&mut self, value: Value, since: Epoch) -> (Value, Vec<Value>) {
        if self.is_short_and_flat(value) {
            return (value, Vec::new());
        }
        let mut copier = Copier { since, copies: FxHashMap::default(), mutable: Vec::new() };
        let result = self.translate(value, &mut copier);
        let mut filled = 0;
        while let Some(&(original, copy)) = copier.mutable.get(filled) {
            self.fill(original, copy, &mut copier);
            filled += 1;
        }
        let copies = copier.mutable.into_iter().map(|(_, copy)| copy);
        (result, copies.filter(|copy| copy.is_instance()).collect())
    }

    fn is_short_and_flat(&self, mut list: Value) -> bool {
        for _ in 0..SHORT_LIST {
            match self.as_cons(list) {
                Some((head, tail)) if is_immediate(head) => list = tail,
                _ => break,
            }
        }
        is_immediate(list)
    }

    /// When the value, or else the newest mutable thing under it, was made. `None` for a pair or a
    /// closure that has not been dated.
    #[inline]
    fn newest_under(&self, value: Value) -> Option<Epoch> {
        if let Some(index) = value.index_if(Tag::Cons) {
            self.cons_ages.get(index)
        } else if let Some(index) = value.index_if(Tag::Closure) {
            self.closure_ages.get(index)
        } else if let Some(index) = value.index_if(Tag::Cell) {
            Some(self.cells.items[index].born)
        } else if let Some(instance) = self.as_instance(value) {
            Some(instance.born)
        } else {
            Some(match self.unbox(value) {
                Some(Boxed::Array(array)) => array.born,
                Some(Boxed::Table(table)) => table.born,
                _ => Epoch::default(),
            })
        }
    }

    /// Dates the pairs and closures under `root`, from the leaves up.
    fn date(&mut self, root: Value) {
        let mut pending = Vec::from_iter(self.newest_under(root).is_none().then_some(root));
        while let Some(&value) = pending.last() {
            let (waiting, mut newest) = (pending.len(), Epoch::default());
            let pair = self.as_cons(value).map(<[Value; 2]>::from);
            let captured = self.as_closure(value).map_or(&[][..], |closure| &closure.captured);
            for &part in pair.as_ref().map_or(captured, |pair| pair) {
                match self.newest_under(part) {
                    Some(born) => newest = newest.max(born),
                    None => pending.push(part),
                }
            }
            if pending.len() > waiting {
                continue;
            }
            pending.pop();
            if let Some(index) = value.index_if(Tag::Cons) {
                self.cons_ages.set(index, newest);
            } else if let Some(index) = value.index_if(Tag::Closure) {
                self.closure_ages.set(index, newest);
            }
        }
    }

    /// What stands for the value in the result, if that is known yet.
    fn translated(&self, value: Value, copier: &Copier) -> Option<Value> {
        let is_old = self.newest_under(value).is_some_and(|born| born < copier.since);
        if is_old { Some(value) } else { copier.copies.get(&value).copied() }
    }

    /// Rebuilds pairs and closures from the leaves up. Being immutable, they have no cycles.
    fn translate(&mut self, root: Value, copier: &mut Copier) -> Value {
        self.date(root);
        if let Some(known) = self.translated(root, copier) {
            return known;
        }
        let mut pending = vec![root];
        let mut parts = Vec::new();
        while let Some(&value) = pending.last() {
            if self.translated(value, copier).is_some() {
                pending.pop();
                continue;
            }
            parts.clear();
            let code = self.as_closure(value).map(|closure| {
                parts.extend_from_slice(&closure.captured);
                closure.code
            });
            parts.extend(self.as_cons(value).into_iter().flat_map(<[Value; 2]>::from));
            let waiting = pending.len();
            let mut changed = false;
            for part in &mut parts {
                match self.translated(*part, copier) {
                    Some(copy) => changed |= std::mem::replace(part, copy) != copy,
                    None => pending.push(*part),
                }
            }
            if pending.len() == waiting {
                let copy = match code {
                    _ if !changed => self.blank_copy(value, copier).unwrap_or(value),
                    Some(code) => self.closure(code, &parts),
                    None => self.cons(parts[0], parts[1]),
                };
                copier.copies.insert(value, copy);
            }
        }
        self.translated(root, copier).unwrap_or(root)
    }

    fn blank_copy(&mut self, value: Value, copier: &mut Copier) -> Option<Value> {
        let since = copier.since;
        let copy = if let Some(instance) = self.as_instance(value) {
            let slots = (instance.born >= since).then(|| instance.slots.clone())?;
            self.instance(instance.class, &slots)
        } else if let Some(index) = value.index_if(Tag::Cell) {
            (self.cells.items[index].born >= since).then(|| self.cell(Value::NIL))?
        } else {
            match self.unbox(value)? {
                Boxed::Array(array) if array.born >= since => {
                    let dimensions = array.dimensions().to_vec();
                    self.array(array.items().to_vec(), &dimensions)
                }
                Boxed::Table(table) if table.born >= since => self.table(table.equality()),
                _ => return None,
            }
        };
        copier.mutable.push((value, copy));
        Some(copy)
    }

    fn fill(&mut self, original: Value, copy: Value, copier: &mut Copier) {
        if let Some(instance) = self.as_instance(original) {
            for (index, item) in instance.slots.clone().into_iter().enumerate() {
                let item = self.translate(item, copier);
                self.initialize_slot(copy, index, item);
            }
        } else if let Some(item) = self.cell_value(original) {
            let item = self.translate(item, copier);
            self.set_cell(copy, item);
        } else if let Some(array) = self.as_array(original) {
            for (index, item) in array.items().to_vec().into_iter().enumerate() {
                if !is_immediate(item) {
                    let item = self.translate(item, copier);
                    self.set_element(copy, index, item);
                }
            }
        } else if let Some(table) = self.as_table(original) {
            for (key, item) in table.pairs() {
                let (key, item) = (self.translate(key, copier), self.translate(item, copier));
                self.set_entry(copy, key, item);
            }
        }
    }
}

fn is_immediate(value: Value) -> bool {
    [Tag::Cons, Tag::Instance, Tag::Closure, Tag::Cell, Tag::Boxed]
        .into_iter()
        .all(|tag| value.index_if(tag).is_none())
}
