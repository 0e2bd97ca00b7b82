//! Carrying a result out of a search. The search is about to undo its writes, so whatever
//! mutable thing it made is copied as it is now. Older things keep their identity.

use crate::heap::Boxed;
use crate::value::Tag;
use crate::{Epoch, Heap, Value};
use rustc_hash::FxHashMap;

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
        if self.iter(value).all(is_immediate) && is_immediate(self.last_tail(value)) {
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

    fn last_tail(&self, mut list: Value) -> Value {
        while let Some((_, tail)) = self.as_cons(list) {
            list = tail;
        }
        list
    }

    /// Rebuilds pairs and closures from the leaves up. Being immutable, they have no cycles.
    fn translate(&mut self, root: Value, copier: &mut Copier) -> Value {
        let mut pending = vec![root];
        let mut parts = Vec::new();
        while let Some(&value) = pending.last() {
            if copier.translated(value).is_some() {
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
                match copier.translated(*part) {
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
        copier.translated(root).unwrap_or(root)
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

impl Copier {
    fn translated(&self, value: Value) -> Option<Value> {
        if is_immediate(value) { Some(value) } else { self.copies.get(&value).copied() }
    }
}

fn is_immediate(value: Value) -> bool {
    [Tag::Cons, Tag::Instance, Tag::Closure, Tag::Cell, Tag::Boxed]
        .into_iter()
        .all(|tag| value.index_if(tag).is_none())
}
