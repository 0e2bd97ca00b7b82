//! What a name means, as far as the texts of a project show.

mod values;

pub(super) use values::Value;

use super::index::{Definition, Index, Kind, Occurrence, Role, Shape};
use super::project::Project;
use std::cell::{Cell, RefCell};
use std::collections::HashSet;

/// How many variables, slots and calls one question follows. Values may be defined in a circle.
const MOST_STEPS: usize = 100;

/// A definition in a project.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id {
    pub(super) file: usize,
    pub(super) definition: usize,
}

/// Global names of different kinds do not hide each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Namespace {
    Function,
    Variable,
    Class,
    /// Rules, daemons and the like, which only data names.
    Other,
}

impl Namespace {
    pub(super) fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Function | Kind::Macro | Kind::Relation => Some(Self::Function),
            Kind::Variable | Kind::Assignment | Kind::Catalogue => Some(Self::Variable),
            Kind::Class => Some(Self::Class),
            Kind::Daemon | Kind::Rule | Kind::Reaction | Kind::Strategy | Kind::Setting => {
                Some(Self::Other)
            }
            _ => None,
        }
    }

    pub(super) fn has(self, kind: Kind) -> bool {
        kind == Kind::Presumed || Self::of(kind) == Some(self)
    }
}

pub(super) enum Meaning {
    /// Whatever has the name there, in the program or in the library.
    Global(Namespace),
    /// The first of these definitions, which hides or overrides the others.
    Nearest(Vec<Id>),
    /// Any of these: the text does not show which. There may be none.
    Among(Vec<Id>),
}

impl Meaning {
    pub(super) fn ids(&self) -> &[Id] {
        match self {
            Self::Global(_) => &[],
            Self::Nearest(ids) | Self::Among(ids) => ids,
        }
    }
}

/// Answers questions about one project.
pub(super) struct Resolver<'p> {
    pub(super) project: &'p Project,
    steps_left: Cell<usize>,
    /// The definitions whose values are being worked out.
    following: RefCell<Vec<Id>>,
    work: Cell<usize>,
}

impl<'p> Resolver<'p> {
    pub(super) fn new(project: &'p Project) -> Self {
        Self {
            project,
            steps_left: Cell::new(0),
            following: RefCell::default(),
            work: Cell::new(0),
        }
    }

    /// About how many definitions all the questions so far have looked at.
    pub(super) fn work(&self) -> usize {
        self.work.get()
    }

    fn count_work(&self, definitions: usize) {
        self.work.set(self.work.get().saturating_add(definitions));
    }

    fn index(&self, file: usize) -> &'p Index {
        &self.project.files[file].index
    }

    pub(super) fn get(&self, id: Id) -> &'p Definition {
        &self.index(id.file).definitions[id.definition]
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Id> {
        let ids = |file| {
            (0..self.index(file).definitions.len()).map(move |definition| Id { file, definition })
        };
        (0..self.project.files.len()).flat_map(ids)
    }

    fn named_in(&self, file: usize, name: &str) -> impl Iterator<Item = Id> {
        self.index(file).named(name).iter().map(move |&definition| Id { file, definition })
    }

    fn named(&self, name: &str, is_wanted: impl Fn(Id, &Definition) -> bool) -> Vec<Id> {
        let ids = (0..self.project.files.len()).flat_map(|file| self.named_in(file, name));
        ids.inspect(|_| self.count_work(1)).filter(|&id| is_wanted(id, self.get(id))).collect()
    }

    pub(super) fn meaning(&self, file: usize, occurrence: &Occurrence) -> Meaning {
        self.steps_left.set(MOST_STEPS);
        self.find_meaning(file, occurrence)
    }

    pub(super) fn value(&self, file: usize, shape: Shape) -> Option<Value<'p>> {
        self.steps_left.set(MOST_STEPS);
        self.find_value(file, shape)
    }

    /// The definitions to show for a name. A global that is only assigned has its first assignment.
    pub(super) fn definitions(&self, name: &str, meaning: &Meaning) -> Vec<Id> {
        match meaning {
            Meaning::Nearest(ids) => ids.iter().copied().take(1).collect(),
            Meaning::Among(ids) => ids.clone(),
            Meaning::Global(namespace) => {
                let ids = self.named(name, |_, own| namespace.has(own.kind));
                let (assigned, declared): (Vec<_>, Vec<_>) =
                    ids.into_iter().partition(|&id| self.get(id).kind == Kind::Assignment);
                let first = assigned.into_iter().min_by_key(|&id| !self.get(id).is_in_outline);
                if declared.is_empty() { Vec::from_iter(first) } else { declared }
            }
        }
    }

    fn find_meaning(&self, file: usize, occurrence: &Occurrence) -> Meaning {
        let name = occurrence.name.as_str();
        let local = |kinds: &[Kind]| {
            let mut in_scope = self
                .index(file)
                .in_scope(occurrence.scope)
                .map(|definition| Id { file, definition });
            let found = in_scope
                .find(|&id| kinds.contains(&self.get(id).kind) && self.get(id).name == name);
            found.map(|id| Meaning::Nearest(vec![id]))
        };
        match occurrence.role {
            Role::Definition(definition) => self.declared(Id { file, definition }),
            Role::Function | Role::FunctionValue => {
                local(&[Kind::LocalFunction]).unwrap_or(Meaning::Global(Namespace::Function))
            }
            Role::Variable | Role::PathStart => local(&[Kind::Local, Kind::Receiver])
                .or_else(|| self.field(file, occurrence))
                .unwrap_or(Meaning::Global(Namespace::Variable)),
            Role::Class | Role::Condition => Meaning::Global(Namespace::Class),
            Role::Step(shape) | Role::SlotKeyword(shape) => {
                let value = self.find_value(file, shape);
                self.member(value.as_ref(), name, &[Kind::Slot, Kind::Option, Kind::Attribute])
            }
            Role::Message(shape) | Role::Selector(shape) => {
                self.message(self.find_value(file, shape), name)
            }
            Role::Argument(function) => match self.constructed(file, function) {
                Some(instance) => self.member(Some(&instance), name, &[Kind::Slot]),
                None => Meaning::Among(Vec::new()),
            },
            Role::Quoted => self.quoted(name),
            Role::Strategy => Meaning::Global(Namespace::Other),
            Role::Feature => self.feature(file, name),
            Role::SlotOption | Role::Pattern | Role::Keyword(_) | Role::File(_) => {
                Meaning::Among(Vec::new())
            }
        }
    }

    /// A slot or a method is one with those that it overrides.
    fn declared(&self, id: Id) -> Meaning {
        let Definition { name, kind, owner, .. } = self.get(id);
        let mut ids = vec![id];
        if let (Kind::Slot | Kind::Method | Kind::Constraint, Some(class)) = (kind, owner) {
            ids.extend(self.members_named(
                &Value::Instance(self.precedence(class)),
                name,
                &[*kind],
            ));
        }
        Namespace::of(*kind).map_or(Meaning::Nearest(ids), Meaning::Global)
    }

    /// The instance whose slots are in scope at an occurrence, as they are in a method.
    pub(super) fn receiver(&self, file: usize, occurrence: &Occurrence) -> Option<Value<'p>> {
        let index = self.index(file);
        let mut in_scope = index.in_scope(occurrence.scope).map(|own| &index.definitions[own]);
        match in_scope.find(|own| own.kind == Kind::Receiver)?.shape {
            Shape::Instance { class } => {
                Some(Value::Instance(self.precedence(&index.occurrences[class].name)))
            }
            _ => None,
        }
    }

    /// A method may also use a slot that only a subclass has, or a class that is mixed in.
    fn field(&self, file: usize, occurrence: &Occurrence) -> Option<Meaning> {
        let (receiver, name) = (self.receiver(file, occurrence)?, occurrence.name.as_str());
        let is_global = || !self.named(name, |_, own| Namespace::Variable.has(own.kind)).is_empty();
        match self.member(Some(&receiver), name, &[Kind::Slot]) {
            Meaning::Among(ids) if ids.is_empty() || is_global() => None,
            slots => Some(slots),
        }
    }

    /// The structure that the function at an occurrence makes, if it is a constructor.
    pub(super) fn constructed(&self, file: usize, function: usize) -> Option<Value<'p>> {
        let name = &self.index(file).occurrences[function].name;
        let id = *self.named(name, |_, own| own.kind == Kind::Function).first()?;
        let class = self.get(Id { definition: self.get(id).parent?, ..id });
        (class.kind == Kind::Class).then(|| Value::Instance(self.precedence(&class.name)))
    }

    /// The names of the functions that `defstruct` defines to read any of these slots.
    pub(super) fn accessors(&self, slots: &HashSet<&Id>) -> HashSet<&'p str> {
        let is_accessor = |&id: &Id| {
            let own = self.get(id);
            let parent = own.parent.map(|definition| Id { definition, ..id });
            own.kind == Kind::Function
                && parent
                    .is_some_and(|slot| self.get(slot).kind == Kind::Slot && slots.contains(&slot))
        };
        self.all().filter(is_accessor).map(|id| self.get(id).name.as_str()).collect()
    }

    /// If an instance's class lacks the member, the instance must be of another class after all.
    fn member(&self, value: Option<&Value>, name: &str, kinds: &[Kind]) -> Meaning {
        let nearest = value.map(|value| self.members_named(value, name, kinds)).unwrap_or_default();
        if !nearest.is_empty() || matches!(value, Some(Value::Members { .. })) {
            return Meaning::Nearest(nearest);
        }
        let is_possible = |kind| kinds.contains(&kind) && (value.is_none() || kind == Kind::Slot);
        Meaning::Among(self.named(name, |_, own| is_possible(own.kind)))
    }

    /// As when it is sent, a message goes to a method, an accessor or else a function.
    fn message(&self, receiver: Option<Value>, name: &str) -> Meaning {
        let slot = name.strip_suffix('!').unwrap_or(name);
        if let Some(receiver) = receiver {
            let mut ids = self.members_named(&receiver, name, &[Kind::Method]);
            ids.extend(self.members_named(&receiver, slot, &[Kind::Slot]));
            if !ids.is_empty() {
                return Meaning::Nearest(ids);
            }
        }
        let mut ids = self.named(name, |_, own| own.kind == Kind::Method);
        ids.extend(self.named(slot, |_, own| own.kind == Kind::Slot));
        if ids.is_empty() { Meaning::Global(Namespace::Function) } else { Meaning::Among(ids) }
    }

    fn quoted(&self, name: &str) -> Meaning {
        let namesakes = self.named(name, |_, _| true);
        let has =
            |namespace: &Namespace| namesakes.iter().any(|&id| namespace.has(self.get(id).kind));
        let namespace =
            [Namespace::Class, Namespace::Other, Namespace::Function].into_iter().find(has);
        namespace
            .map_or_else(|| self.member(None, name, &[Kind::Option, Kind::Slot]), Meaning::Global)
    }

    /// A name alone in UVL is this file's feature or import, or an attribute, as in `sum(Price)`.
    fn feature(&self, file: usize, name: &str) -> Meaning {
        let own = self.named(name, |id, own| {
            id.file == file && matches!(own.kind, Kind::Feature | Kind::Import)
        });
        if own.is_empty() {
            self.member(None, name, &[Kind::Attribute])
        } else {
            Meaning::Among(own)
        }
    }

    /// The members of a value that have a name, nearest first. `kinds` picks among a class's.
    fn members_named(&self, value: &Value, name: &str, kinds: &[Kind]) -> Vec<Id> {
        let mut ids = self.named(name, |id, _| self.is_member(value, id, kinds));
        // Of two definitions for one class, the later holds.
        ids.reverse();
        self.sort_nearest_first(value, &mut ids);
        ids
    }

    /// Orders an instance's members by the precedence of their classes.
    pub(super) fn sort_nearest_first(&self, value: &Value, ids: &mut [Id]) {
        if let Value::Instance(classes) | Value::Parts(classes, _) = value {
            ids.sort_by_cached_key(|&id| classes.get(self.get(id).owner.as_deref()?));
        }
    }

    pub(super) fn is_member(&self, value: &Value, id: Id, kinds: &[Kind]) -> bool {
        let own = self.get(id);
        match *value {
            Value::Instance(ref classes) | Value::Parts(ref classes, _) => {
                kinds.contains(&own.kind)
                    && !own.is_replaced
                    && own.owner.as_deref().is_some_and(|class| classes.contains_key(class))
            }
            Value::Members { file, .. } if file != id.file => false,
            Value::Members { parent, .. } => match own.kind {
                Kind::Option | Kind::Attribute => own.parent == parent,
                Kind::Feature | Kind::Import => parent.is_none(),
                _ => false,
            },
        }
    }
}
