//! Classes: their slots, methods and precedence.
//!
//! A slot keeps its index for as long as its class has it, and an index is never reused. So
//! redefining a class only lengthens instances, and undo records stay valid.

use crate::precedence::{ClassGraph, linearize, node, superclasses};
use crate::{Heap, Initial, Slot, SlotKind, SlotOptions, SlotSpec, Symbol, Tracer, Value};
use petgraph::Direction;
use petgraph::algo::has_path_connecting;
use petgraph::visit::{DfsPostOrder, Reversed, Walker};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A class, across its redefinitions.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct ClassId(pub(crate) u32);

impl ClassId {
    /// The root class.
    pub const OBJECT: Self = Self(0);

    /// A dense index, for tables keyed by class.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A constraint on every instance of a class.
#[derive(Clone, Copy, Debug)]
pub struct ClassConstraint {
    /// A subclass replaces it by using this name.
    pub name: Symbol,
    /// The method that gives its formula.
    pub method: Value,
    /// The text that explanations cite, or `nil`.
    pub because: Value,
    /// Where it is defined.
    pub site: Value,
}

/// A message that a slot answers.
#[derive(Clone, Copy, Debug)]
pub enum Accessor<'a> {
    /// `name`
    Read(&'a Slot),
    /// `name!`
    Write(&'a Slot),
}

/// One class.
#[derive(Clone)]
pub struct Class {
    /// Its name.
    pub name: Symbol,
    /// Itself, then its superclasses in the order searched.
    pub precedence: Vec<ClassId>,
    /// All its slots, inherited ones first.
    pub slots: Vec<Slot>,
    /// A new instance's contents, before computed defaults and propositions.
    pub template: Vec<Value>,
    /// Whether the template is all that a new instance needs.
    pub is_plain: bool,
    /// Whether it has quantities, parts, constraints, or slots with `:when` or `:default`.
    pub is_modelled: bool,
    /// Whether `defstruct` defined it.
    pub is_structure: bool,
    /// For a structure: the function that prints it, or `nil` for the usual way. Without either,
    /// it prints as the structure that it includes does.
    printer: Option<Value>,
    /// Where an instance keeps its ledger, once any instance has needed one.
    pub ledger: Option<usize>,
    /// Rises whenever its instances may need new slots or constraints.
    pub revision: u64,
    /// The methods defined on this very class. Persistent, so that the class as it was before a
    /// redefinition is cheap to keep beside the new one.
    pub methods: im::GenericHashMap<Symbol, Value, FxBuildHasher, im::shared_ptr::DefaultSharedPtr>,
    /// Whether defining it again starts afresh, without its methods.
    yields_name: bool,
    declared: Vec<SlotSpec>,
    /// The constraints defined on this very class.
    constraints: Vec<ClassConstraint>,
    /// Positions in `slots`, by name and by keyword.
    named: FxHashMap<Symbol, usize>,
    /// Positions in `slots`, by `name!`.
    writers: FxHashMap<Symbol, usize>,
}

impl Class {
    fn new(name: Symbol) -> Self {
        Self {
            name,
            precedence: Vec::new(),
            slots: Vec::new(),
            template: Vec::new(),
            is_plain: true,
            is_modelled: false,
            is_structure: false,
            printer: None,
            ledger: None,
            revision: 0,
            constraints: Vec::new(),
            methods: Default::default(),
            yields_name: false,
            declared: Vec::new(),
            named: FxHashMap::default(),
            writers: FxHashMap::default(),
        }
    }

    /// The slot called `name` or `:name`.
    #[inline]
    pub fn slot(&self, name: Symbol) -> Option<&Slot> {
        self.named.get(&name).map(|&position| &self.slots[position])
    }

    /// The accessor that answers `selector`.
    pub fn accessor(&self, selector: Symbol) -> Option<Accessor<'_>> {
        let writer = || self.writers.get(&selector).map(|&at| Accessor::Write(&self.slots[at]));
        self.slot(selector).map(Accessor::Read).or_else(writer)
    }
}

/// Why a definition was refused.
#[derive(thiserror::Error, Debug, PartialEq, Eq)]
pub enum ClassError {
    /// The superclass named is the class, or one of its subclasses.
    #[error("`{0}` cannot be a superclass here: a class cannot inherit from itself")]
    Circular(String),
    /// A superclass or a slot is listed more than once.
    #[error("`{0}` is listed twice")]
    Repeated(String),
}

/// All classes.
pub struct Classes {
    classes: Vec<Class>,
    by_name: Vec<Option<ClassId>>,
    graph: ClassGraph,
    has_dropped_slots: bool,
    has_printers: bool,
}

impl Default for Classes {
    fn default() -> Self {
        let mut classes = Self {
            classes: vec![],
            by_name: vec![],
            graph: ClassGraph::new(),
            has_dropped_slots: false,
            has_printers: false,
        };
        let root = classes.add(Symbol::OBJECT);
        classes.classes[root.index()].precedence.push(root);
        classes
    }
}

impl std::ops::Index<ClassId> for Classes {
    type Output = Class;

    #[inline(always)]
    fn index(&self, class: ClassId) -> &Class {
        &self.classes[class.index()]
    }
}

impl Classes {
    /// The class of this name.
    #[inline]
    pub fn find(&self, name: Symbol) -> Option<ClassId> {
        *self.by_name.get(name.index())?
    }

    /// Every class, oldest first.
    pub fn all(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.classes.len() as u32).map(ClassId)
    }

    /// The direct superclasses, as listed.
    pub fn superclasses(&self, class: ClassId) -> Vec<ClassId> {
        superclasses(&self.graph, class)
    }

    /// The direct subclasses, oldest first.
    pub fn subclasses(&self, class: ClassId) -> Vec<ClassId> {
        let nodes = self.graph.neighbors_directed(node(class), Direction::Incoming);
        let mut children: Vec<_> = nodes.map(|child| ClassId(child.index() as u32)).collect();
        children.sort();
        children
    }

    /// Whether `class` is `ancestor` or one of its subclasses.
    pub fn inherits(&self, class: ClassId, ancestor: ClassId) -> bool {
        self[class].precedence.contains(&ancestor)
    }

    /// Whether any class has a method of this name.
    pub fn has_any_method(&self, selector: Symbol) -> bool {
        self.classes.iter().any(|class| class.methods.contains_key(&selector))
    }

    /// Adds or replaces a method.
    pub fn define_method(&mut self, class: ClassId, selector: Symbol, method: Value) {
        self.classes[class.index()].methods.insert(selector, method);
    }

    /// Makes a class a structure, until it is defined again.
    pub fn mark_structure(&mut self, heap: &mut Heap, id: ClassId, printer: Option<Value>) {
        let class = &mut self.classes[id.index()];
        (class.is_structure, class.printer) = (true, printer);
        self.has_printers |= printer.is_some();
        self.tell_heap(heap, id);
    }

    /// The heap compares the keys of tables without the classes at hand.
    fn tell_heap(&self, heap: &mut Heap, id: ClassId) {
        if self[id].is_structure {
            heap.structure_slots.insert(id, self[id].slots.iter().map(|slot| slot.index).collect());
        } else {
            heap.structure_slots.remove(&id);
        }
    }

    /// Whether any structure has ever been given a function that prints it.
    #[inline]
    pub fn has_printers(&self) -> bool {
        self.has_printers
    }

    /// The function that prints a structure of this class, if it has one.
    pub fn printer(&self, class: ClassId) -> Option<Value> {
        let nearest = self[class].precedence.iter().find_map(|&own| self[own].printer);
        nearest.filter(|printer| self[class].is_structure && !printer.is_nil())
    }

    /// Lets the next definition of this name make a class of its own, with none of these methods.
    pub fn yield_name(&mut self, class: ClassId) {
        self.classes[class.index()].yields_name = true;
    }

    /// Adds, replaces or removes a constraint, and returns the one that had its name.
    pub fn set_constraint(
        &mut self,
        class: ClassId,
        name: Symbol,
        constraint: Option<ClassConstraint>,
    ) -> Option<ClassConstraint> {
        let own = &mut self.classes[class.index()].constraints;
        let old = match own.iter().position(|old| old.name == name) {
            Some(position) => own.splice(position..=position, constraint).next(),
            None => {
                own.extend(constraint);
                None
            }
        };
        self.descendants(class).into_iter().for_each(|changed| self.revise(changed));
        old
    }

    /// The constraints on a class's instances, inherited ones first.
    pub fn constraints(&self, class: ClassId) -> Vec<ClassConstraint> {
        let nearest_first =
            self[class].precedence.iter().flat_map(|&own| self[own].constraints.iter().rev());
        let mut names = rustc_hash::FxHashSet::default();
        let mut all: Vec<_> = nearest_first.filter(|own| names.insert(own.name)).copied().collect();
        all.reverse();
        all
    }

    /// Where instances keep their ledgers. Those that exist may be too short to have one.
    pub fn reserve_ledger(&mut self, class: ClassId) -> usize {
        let Class { ledger, template, .. } = &mut self.classes[class.index()];
        *ledger.get_or_insert_with(|| {
            template.push(Value::NIL);
            template.len() - 1
        })
    }

    fn revise(&mut self, id: ClassId) {
        let has_constraints =
            self[id].precedence.iter().any(|&own| !self[own].constraints.is_empty());
        let class = &mut self.classes[id.index()];
        let specs = || class.slots.iter().map(|slot| &slot.spec);
        class.is_modelled = has_constraints || specs().any(SlotSpec::is_modelled);
        class.is_plain = !class.is_modelled
            && specs().all(|spec| {
                !spec.related
                    && spec.kind.is_assigned()
                    && matches!(spec.initial, Initial::Constant(_))
            });
        class.revision += 1;
    }

    /// Defines or redefines a class; no superclasses means `Object`. Returns each class that
    /// existed and has changed, as it was before, so that the caller can update its instances.
    pub fn define(
        &mut self,
        heap: &mut Heap,
        name: Symbol,
        supers: &[ClassId],
        declared: Vec<SlotSpec>,
    ) -> Result<Vec<(ClassId, Class)>, ClassError> {
        let supers =
            if supers.is_empty() && name != Symbol::OBJECT { &[ClassId::OBJECT] } else { supers };
        let repeated = first_repeat(supers.iter().map(|&parent| self[parent].name))
            .or_else(|| first_repeat(declared.iter().map(|spec| spec.name)));
        if let Some(repeated) = repeated {
            return Err(ClassError::Repeated(heap.name(repeated).into()));
        }
        let existing = self.find(name);
        let descends = |parent: &&ClassId| {
            existing.is_some_and(|old| {
                has_path_connecting(&self.graph, node(**parent), node(old), None)
            })
        };
        if let Some(&parent) = supers.iter().find(descends) {
            return Err(ClassError::Circular(heap.name(self[parent].name).into()));
        }
        let class = existing.unwrap_or_else(|| self.add(name));
        while let Some(edge) = self.graph.first_edge(node(class), Direction::Outgoing) {
            self.graph.remove_edge(edge);
        }
        for (position, &parent) in supers.iter().enumerate() {
            self.graph.add_edge(node(class), node(parent), position);
        }
        let changed = if existing.is_some() { self.descendants(class) } else { Vec::new() };
        let before = changed.iter().map(|&class| (class, self[class].clone())).collect();
        let own = &mut self.classes[class.index()];
        (own.declared, own.is_structure, own.printer) = (declared, false, None);
        if std::mem::take(&mut own.yields_name) {
            own.methods.clear();
        }
        for &class in if existing.is_some() { &changed[..] } else { std::slice::from_ref(&class) } {
            self.lay_out(heap, class);
        }
        Ok(before)
    }

    fn add(&mut self, name: Symbol) -> ClassId {
        let class = ClassId(self.graph.add_node(()).index() as u32);
        self.classes.push(Class::new(name));
        self.by_name.resize(self.by_name.len().max(name.index() + 1), None);
        self.by_name[name.index()] = Some(class);
        class
    }

    /// `class` and all below it, each after its superclasses.
    fn descendants(&self, class: ClassId) -> Vec<ClassId> {
        let downward = Reversed(&self.graph);
        let walk = DfsPostOrder::new(downward, node(class)).iter(downward);
        let mut classes: Vec<_> = walk.map(|node| ClassId(node.index() as u32)).collect();
        classes.reverse();
        classes
    }

    fn lay_out(&mut self, heap: &mut Heap, id: ClassId) {
        let precedence = linearize(&self.graph, id, |class| &self[class].precedence);
        let mut slots: Vec<Slot> = Vec::new();
        let mut named = FxHashMap::default();
        for &origin in precedence.iter().rev() {
            for &spec in &self[origin].declared {
                let slot =
                    Slot { spec, origin, index: 0, proposition: None, presence: None, count: None };
                let position = *named.entry(spec.name).or_insert(slots.len());
                match slots.get_mut(position) {
                    Some(farther) => {
                        let related = spec.related || farther.spec.related;
                        let was_many = farther.spec.kind == SlotKind::Many;
                        let kind = if was_many && spec.kind == SlotKind::Plain {
                            SlotKind::Many
                        } else {
                            spec.kind
                        };
                        *farther = Slot { spec: SlotSpec { related, kind, ..spec }, ..slot };
                    }
                    None => slots.push(slot),
                }
            }
        }
        let class = &mut self.classes[id.index()];
        let mut template = vec![Value::NIL; class.template.len()];
        let mut writers = FxHashMap::default();
        for (position, slot) in slots.iter_mut().enumerate() {
            let old =
                class.slot(slot.spec.name).filter(|old| slot.spec.can_replace(&old.spec, heap));
            let mut new_index = || {
                template.push(Value::NIL);
                template.len() - 1
            };
            slot.index = old.map_or_else(&mut new_index, |old| old.index);
            let mut hidden = |is_needed: bool, kept: fn(&Slot) -> Option<usize>| {
                is_needed.then(|| old.and_then(kept).unwrap_or_else(&mut new_index))
            };
            slot.proposition = hidden(slot.spec.has_proposition(), |old| old.proposition);
            slot.presence = hidden(!slot.spec.options.condition.is_nil(), |old| old.presence);
            slot.count = hidden(slot.spec.kind == SlotKind::Parts, |old| old.count);
            if let Initial::Constant(value) = slot.spec.initial {
                template[slot.index] = value;
            }
            let name = heap.name(slot.spec.name).to_owned();
            named.insert(heap.intern(&format!(":{name}")), position);
            writers.insert(heap.intern(&format!("{name}!")), position);
        }
        let is_kept = |old: &Slot| {
            named.get(&old.spec.name).is_some_and(|&at| {
                slots[at].index == old.index
                    && (old.proposition.is_none() || slots[at].proposition.is_some())
            })
        };
        let is_believed = |old: &&Slot| old.spec.related || !old.spec.kind.is_assigned();
        let drops_slots = !class.slots.iter().filter(is_believed).all(is_kept);
        (class.precedence, class.slots, class.template) = (precedence, slots, template);
        (class.named, class.writers) = (named, writers);
        self.revise(id);
        self.tell_heap(heap, id);
        if drops_slots {
            // The formulas of any class may lead to such a slot.
            self.has_dropped_slots = true;
            self.classes.iter_mut().for_each(|class| class.revision += 1);
        }
    }

    /// Whether a redefinition has ever removed or replaced a slot that belongs to the beliefs.
    pub fn has_dropped_slots(&self) -> bool {
        self.has_dropped_slots
    }

    /// Lists the methods, the constraints and what slots declare, as roots. Names must be permanent.
    pub fn trace(&self, tracer: &mut Tracer) {
        for class in &self.classes {
            class.methods.values().chain(&class.printer).for_each(|&code| tracer.reach(code));
            for spec in &class.declared {
                let (Initial::Constant(value) | Initial::Computed(value)) = spec.initial;
                let SlotOptions { condition, default, label, description, unit } = spec.options;
                let held =
                    [value, spec.site, spec.forms, condition, default, label, description, unit];
                held.into_iter().for_each(|value| tracer.reach(value));
            }
            for own in &class.constraints {
                [own.method, own.because, own.site]
                    .into_iter()
                    .for_each(|value| tracer.reach(value));
            }
        }
    }
}

fn first_repeat(mut names: impl Iterator<Item = Symbol>) -> Option<Symbol> {
    let mut seen = rustc_hash::FxHashSet::default();
    names.find(|&name| !seen.insert(name))
}
