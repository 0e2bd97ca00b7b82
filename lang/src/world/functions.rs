//! What each function name is bound to, for programs and for the library.

use crate::builtin::{Body, HostedBody};
use crate::bytecode::{Code, Entry, FunctionId};
use crate::footprint::Footprint;
use crate::tree::Primitive;
use crate::{Builtin, Span, World};
use cool_objects::{Heap, Symbol, Tracer, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

/// A function with a copy of its entry point, which saves each call two lookups.
#[derive(Clone, Copy)]
pub(crate) struct Function {
    pub(crate) value: Value,
    pub(crate) entry: Entry,
}

impl Function {
    pub(crate) const UNBOUND: Self = Self { value: Value::UNBOUND, entry: Entry::NEVER };
}

/// A definition in the library's source. It is compiled when first needed.
#[derive(Clone, Copy)]
pub(crate) struct LibraryForm {
    pub(crate) span: Span,
    pub(crate) is_macro: bool,
}

#[derive(Default)]
pub(crate) struct Functions {
    bindings: Vec<Function>,
    /// The compiled functions, by the index that `Heap::code` gave each.
    pub(crate) codes: Vec<Code>,
    pub(crate) builtins: Vec<Builtin>,
    pub(crate) hosted: Vec<(Symbol, HostedBody)>,
    /// The position of each special form among the expander's.
    pub(crate) special_forms: FxHashMap<Symbol, usize>,
    pub(crate) primitives: FxHashMap<Symbol, (Primitive, usize)>,
    pub(crate) library: FxHashMap<Symbol, LibraryForm>,
    pub(crate) library_macros: FxHashMap<Symbol, Value>,
    /// The library's names that start with `%`.
    pub(crate) private: FxHashSet<Symbol>,
    /// The program's own macros.
    pub(crate) macros: FxHashMap<Symbol, Value>,
    /// For each of the program's own functions and macros: its lambda list and its doc string.
    pub(crate) headers: FxHashMap<Symbol, (Span, Option<Span>)>,
    /// What each of the program's own functions reads.
    pub(crate) footprints: FxHashMap<Symbol, Footprint>,
    /// The function whose footprint was noted last, until its definition has run.
    pub(crate) being_defined: Option<Symbol>,
    /// The functions that some rule's conditions are known to call.
    pub(crate) called_by_rules: FxHashSet<Symbol>,
    /// The messages that some rule's conditions send, and that are taken only to read a slot.
    pub(crate) sent_by_rules: FxHashSet<Symbol>,
    /// The names that the program has defined as a function or a macro.
    pub(crate) redefined: FxHashSet<Symbol>,
    /// The names of the top-level `defun` forms of the files loaded, even if not yet reached.
    pub(crate) announced: FxHashSet<Symbol>,
    /// The same for `defmacro`.
    pub(crate) announced_macros: FxHashSet<Symbol>,
    /// See [`Library::first_names`](crate::Library::first_names).
    pub(crate) first_names: &'static str,
    first_name_set: OnceCell<FxHashSet<&'static str>>,
}

impl Functions {
    #[inline(always)]
    pub(crate) fn get(&self, function: FunctionId) -> &Function {
        self.bindings.get(function.index()).unwrap_or(&Function::UNBOUND)
    }

    /// Saves growing the tables step by step at start-up. The rest of the library is about as large.
    pub(crate) fn make_room(&mut self, builtins: usize) {
        self.builtins.reserve(builtins);
        self.bindings.reserve(4 * builtins);
        self.library.reserve(builtins / 2);
        self.private.reserve(builtins / 2);
    }

    pub(crate) fn set(&mut self, id: FunctionId, function: Function) {
        self.bindings.resize(self.bindings.len().max(id.index() + 1), Function::UNBOUND);
        self.bindings[id.index()] = function;
    }

    /// Binds a name for the library. Programs get the same binding, unless the name is private or
    /// they have defined it themselves.
    pub(crate) fn set_library(&mut self, name: Symbol, function: Function) {
        self.set(FunctionId::library(name), function);
        if !self.is_private(name) && self.get(FunctionId::user(name)).value == Value::UNBOUND {
            self.set(FunctionId::user(name), function);
        }
    }

    pub(crate) fn is_private(&self, name: Symbol) -> bool {
        self.private.contains(&name)
    }

    pub(crate) fn is_in_library(&self, name: Symbol) -> bool {
        self.get(FunctionId::library(name)).value != Value::UNBOUND
            || self.library.contains_key(&name)
    }

    /// Whether the name can stand at the head of a form.
    pub(crate) fn is_operator(&self, name: Symbol) -> bool {
        self.get(FunctionId::user(name)).value != Value::UNBOUND
            || self.is_in_library(name)
            || self.macros.contains_key(&name)
            || self.special_forms.contains_key(&name)
    }

    pub(crate) fn set_code(&mut self, index: usize, code: Code) {
        self.codes.resize_with(self.codes.len().max(index + 1), Code::freed);
        self.codes[index] = code;
    }

    /// Lists the definitions as roots. Those of a temporary symbol go when it does.
    pub(super) fn trace(&self, heap: &Heap, tracer: &mut Tracer) {
        for (index, function) in self.bindings.iter().enumerate() {
            tracer.reach_through(heap, FunctionId::from_index(index).name(), function.value);
        }
        for (&name, &expander) in self.macros.iter().chain(&self.library_macros) {
            tracer.reach_through(heap, name, expander);
        }
        for (&name, &(parameters, _)) in &self.headers {
            tracer.reach_through(heap, name, parameters.to_value());
        }
    }

    /// Forgets all about a symbol that has been freed.
    pub(super) fn forget(&mut self, name: Symbol) {
        if let Some(function) = self.bindings.get_mut(FunctionId::user(name).index()) {
            *function = Function::UNBOUND;
        }
        if self.redefined.remove(&name) {
            self.macros.remove(&name);
            self.headers.remove(&name);
        }
    }
}

impl World {
    pub(crate) fn code(&self, function: Value) -> Option<&Code> {
        self.functions.codes.get(self.heap.as_closure(function)?.code as usize)
    }

    pub(crate) fn with_entry(&self, value: Value) -> Function {
        Function { value, entry: self.code(value).map_or(Entry::NEVER, |code| code.entry) }
    }

    /// How many arguments a function needs; none for anything else.
    pub fn required_arguments(&self, function: Value) -> usize {
        let function = function
            .as_symbol()
            .map_or(function, |name| self.functions.get(FunctionId::user(name)).value);
        let of_builtin =
            || function.as_builtin().map_or(0, |index| self.functions.builtins[index].fewest);
        self.code(function).map_or_else(of_builtin, |code| code.parameters.required)
    }

    /// Notes a new method, which may answer a message that a rule takes to read a slot.
    pub fn note_method(&mut self, selector: Symbol) {
        if self.functions.sent_by_rules.remove(&selector) {
            self.rules.distrust_calls();
        }
    }

    /// Binds a name to a function, for programs.
    pub fn define_function(&mut self, name: Symbol, function: Value) {
        if self.functions.being_defined.take() != Some(name) {
            self.functions.footprints.remove(&name);
        }
        if self.functions.called_by_rules.remove(&name) {
            self.rules.distrust_calls();
        }
        self.functions.set(FunctionId::user(name), self.with_entry(function));
    }

    /// Whether a program can call a function of this name.
    pub fn has_function(&self, name: Symbol) -> bool {
        self.functions.get(FunctionId::user(name)).value != Value::UNBOUND
            || (self.functions.library.get(&name).is_some_and(|form| !form.is_macro)
                && !self.functions.is_private(name))
    }

    /// Whether a name still has the library's function, which the first release did not have. No
    /// message to an object falls through to such a function.
    pub(crate) fn is_newer_function(&self, name: Symbol) -> bool {
        let functions = &self.functions;
        let [own, library] =
            [FunctionId::user(name), FunctionId::library(name)].map(|id| functions.get(id).value);
        own == library && !self.is_first_name(name)
    }

    pub(crate) fn is_first_name(&self, name: Symbol) -> bool {
        let first_names = || self.functions.first_names.split_whitespace().collect();
        self.functions.first_name_set.get_or_init(first_names).contains(self.heap.name(name))
    }

    /// Whether the program has defined a function or a macro of this name.
    pub fn is_programs_operator(&self, name: Symbol) -> bool {
        self.functions.redefined.contains(&name)
    }

    /// Binds a name to a function as `defun` would, but while the program runs.
    pub fn assign_function(&mut self, name: Symbol, function: Value) -> crate::Result<()> {
        if self.is_reserved(name) {
            return Err(self.expected("a name that a program can define", name.into()));
        }
        self.structures.shortcuts.remove(&name);
        self.functions.macros.remove(&name);
        self.functions.redefined.insert(name);
        self.define_function(name, function);
        Ok(())
    }

    /// Whether only `defun`, if anything, can give a function to this name.
    pub(crate) fn is_reserved(&mut self, name: Symbol) -> bool {
        self.is_constant(name)
            || self.selector_of(name).is_some()
            || self.functions.is_private(name)
            || (self.functions.special_forms.contains_key(&name) && self.is_first_name(name))
    }

    /// Whether a name has a function, a macro or a special form. A newer one of the library's does
    /// not count if the program is about to define its own.
    pub fn has_settled_operator(&self, name: Symbol) -> bool {
        let Functions { redefined, announced, macros, .. } = &self.functions;
        if !redefined.contains(&name) && !announced.contains(&name) {
            return self.functions.is_operator(name) && !self.heap.name(name).starts_with('%')
                || self.has_function(name);
        }
        macros.contains_key(&name) || (self.has_function(name) && !self.is_newer_function(name))
    }

    /// Whether `function` is the library's function of this name.
    pub fn is_library_function(&self, function: Value, name: &str) -> bool {
        function.as_builtin().is_some_and(|index| self.functions.builtins[index].name() == name)
    }

    /// Every name that can stand at the head of a form.
    pub fn operator_names(&self) -> impl Iterator<Item = &str> {
        let operators = self.heap.symbols().all().filter(|&name| self.functions.is_operator(name));
        operators.map(|name| self.heap.name(name)).filter(|name| !name.starts_with('%'))
    }

    /// Every global variable that has a value.
    pub fn variable_names(&self) -> impl Iterator<Item = &str> {
        let bound =
            self.heap.symbols().all().filter(|&name| self.heap.global(name) != Value::UNBOUND);
        bound.map(|name| self.heap.name(name)).filter(|name| !name.starts_with('%'))
    }

    /// What a function is called in messages; nothing for a top-level form.
    pub fn function_name(&self, function: Value) -> Option<String> {
        match function.as_builtin().map(|index| &self.functions.builtins[index]) {
            Some(&Builtin { body: Body::Hosted(index), .. }) => {
                Some(self.heap.name(self.functions.hosted[index].0).into())
            }
            Some(builtin) => Some(builtin.name().into()),
            None => self
                .code(function)
                .filter(|code| !code.name.is_nil())
                .map(|code| self.plain(code.name)),
        }
    }
}
