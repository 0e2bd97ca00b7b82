//! What a value is: the class or the options that a path or a message can go on with.

use super::{Id, Meaning, Namespace, Resolver};
use crate::lsp::index::{Kind, Occurrence, Role, Shape};
use std::collections::{HashMap, HashSet};

/// About how many definitions can be looked at in the time that one superclass takes.
const WORK_OF_A_SUPERCLASS: usize = 20;

/// A class and its superclasses, each with its rank. The nearest has the lowest.
type Precedence<'p> = HashMap<&'p str, usize>;

/// A value from which a path or a message can go on.
pub(in crate::lsp) enum Value<'p> {
    Instance(Precedence<'p>),
    /// A list of at most so many instances.
    Parts(Precedence<'p>, usize),
    /// One whose members have this parent, in a file.
    Members {
        file: usize,
        parent: Option<usize>,
    },
}

impl<'p> Resolver<'p> {
    pub(super) fn find_value(&self, file: usize, shape: Shape) -> Option<Value<'p>> {
        self.steps_left.set(self.steps_left.get().checked_sub(1)?);
        let index = self.index(file);
        let classes = |class: usize| self.precedence(&index.occurrences[class].name);
        match shape {
            Shape::Unknown => None,
            Shape::Of { occurrence } => self.value_of(file, &index.occurrences[occurrence]),
            Shape::Instance { class } => Some(Value::Instance(classes(class))),
            Shape::Inherited { class } => {
                let mut superclasses = classes(class);
                superclasses.retain(|_, rank| *rank > 0);
                Some(Value::Instance(superclasses))
            }
            Shape::Parts { class, most } => Some(Value::Parts(classes(class), most)),
            Shape::Members { definition } => {
                Some(Value::Members { file, parent: Some(definition) })
            }
            Shape::File { load } => {
                let path = self.project.files[file].path_of(&index.loads[load]);
                Some(Value::Members { file: self.project.position(&path)?, parent: None })
            }
        }
    }

    fn value_of(&self, file: usize, occurrence: &Occurrence) -> Option<Value<'p>> {
        if let Role::Step(list) = occurrence.role
            && occurrence.name.parse::<usize>().is_ok()
        {
            let Value::Parts(classes, _) = self.find_value(file, list)? else { return None };
            return Some(Value::Instance(classes));
        }
        let ids = match self.find_meaning(file, occurrence) {
            Meaning::Nearest(ids) | Meaning::Among(ids) => ids,
            Meaning::Global(namespace) => self.likeliest_globals(file, occurrence, namespace),
        };
        let mut ids = ids.into_iter().take(self.steps_left.get());
        match ids.find_map(|id| self.value_defined_by(id))? {
            // Only a path can index parts. Other code takes the list apart, to use its members.
            Value::Parts(classes, _)
                if !matches!(occurrence.role, Role::PathStart | Role::Step(_)) =>
            {
                Some(Value::Instance(classes))
            }
            value => Some(value),
        }
    }

    /// In `(setq node ($next node))`, the inner `node` has its value from another definition.
    fn value_defined_by(&self, id: Id) -> Option<Value<'p>> {
        if self.steps_left.get() == 0 || self.following.borrow().contains(&id) {
            return None;
        }
        self.following.borrow_mut().push(id);
        let value = self.find_value(id.file, self.get(id).shape);
        self.following.borrow_mut().pop();
        value
    }

    /// As many definitions of a global as can be followed. The last before the occurrence is the
    /// likeliest to hold there, and comes first.
    fn likeliest_globals(&self, file: usize, at: &Occurrence, namespace: Namespace) -> Vec<Id> {
        let (index, name) = (self.index(file), at.name.as_str());
        let is_before = |&own: &usize| index.definitions[own].place.end < at.place.start;
        let namesakes = index.named(name);
        let (before, after) = namesakes.split_at(namesakes.partition_point(is_before));
        let here = before.iter().rev().chain(after).map(|&definition| Id { file, definition });
        let others = (0..self.project.files.len()).filter(|&other| other != file);
        let elsewhere = others.flat_map(|other| self.named_in(other, name));
        let ids = here.chain(elsewhere).inspect(|_| self.count_work(1));
        ids.filter(|&id| namespace.has(self.get(id).kind)).take(self.steps_left.get()).collect()
    }

    /// This follows the language's rule for where C3 has no answer. The two seldom differ.
    pub(super) fn precedence(&self, class: &'p str) -> Precedence<'p> {
        let superclasses = |class: &str| -> Vec<&'p str> {
            let latest = self.named(class, |_, own| own.kind == Kind::Class).pop();
            latest
                .into_iter()
                .flat_map(|id| &self.get(id).superclasses)
                .map(String::as_str)
                .collect()
        };
        let (mut order, mut seen) = (vec!["Object"], HashSet::from([class, "Object"]));
        let mut path = vec![(class, superclasses(class))];
        while let Some((current, unvisited)) = path.last_mut() {
            match unvisited.pop() {
                Some(parent) if seen.insert(parent) => path.push((parent, superclasses(parent))),
                Some(_) => {}
                None => {
                    order.push(*current);
                    path.pop();
                }
            }
        }
        self.count_work(order.len() * WORK_OF_A_SUPERCLASS);
        order.into_iter().rev().zip(0..).collect()
    }
}
