//! Common Lisp's variables for streams, the printer and the reader.
//!
//! A program that declares one of these names with `defvar` or `defparameter` takes it for itself,
//! and the library then goes by the default. The two standard streams cannot be taken.

use crate::{StandardStream, World};
use cool_objects::{Symbol, Value};

/// The variables of the printer and the reader, with their defaults.
const SETTINGS: [(Symbol, Value); 18] = [
    (Symbol::PRINT_BASE, Value::small(10)),
    (Symbol::PRINT_RADIX, Value::NIL),
    (Symbol::PRINT_LENGTH, Value::NIL),
    (Symbol::PRINT_LEVEL, Value::NIL),
    (Symbol::PRINT_CASE, Value::symbol(Symbol::PRESERVE)),
    (Symbol::PRINT_ESCAPE, Value::T),
    (Symbol::PRINT_READABLY, Value::NIL),
    (Symbol::PRINT_ARRAY, Value::T),
    (Symbol::PRINT_GENSYM, Value::T),
    (Symbol::PRINT_CIRCLE, Value::NIL),
    (Symbol::PRINT_PRETTY, Value::NIL),
    (Symbol::PRINT_RIGHT_MARGIN, Value::NIL),
    (Symbol::PRINT_LINES, Value::NIL),
    (Symbol::PRINT_MISER_WIDTH, Value::NIL),
    (Symbol::READ_BASE, Value::small(10)),
    (Symbol::READ_SUPPRESS, Value::NIL),
    (Symbol::READ_EVAL, Value::T),
    (Symbol::READ_FLOAT_FORMAT, Value::symbol(Symbol::DOUBLE_FLOAT)),
];

const STANDARD_STREAMS: [Symbol; 2] = [Symbol::STANDARD_INPUT, Symbol::STANDARD_OUTPUT];
const TERMINAL_STREAMS: [Symbol; 3] = [Symbol::TERMINAL_IO, Symbol::QUERY_IO, Symbol::DEBUG_IO];
const ERROR_STREAMS: [Symbol; 2] = [Symbol::ERROR_OUTPUT, Symbol::TRACE_OUTPUT];

/// What the program has done with these variables.
#[derive(Default)]
pub(crate) struct Variables {
    taken: Vec<Symbol>,
    warned_of: Vec<Symbol>,
}

impl World {
    pub(super) fn define_standard_variables(&mut self) {
        let terminal = self.heap.foreign(StandardStream::Terminal);
        let errors = self.heap.foreign(StandardStream::Errors);
        let terminals = STANDARD_STREAMS.into_iter().chain(TERMINAL_STREAMS);
        let streams = terminals.map(|name| (name, terminal));
        for (name, value) in streams.chain(ERROR_STREAMS.map(|name| (name, errors))).chain(SETTINGS)
        {
            self.heap.rebind(name, value);
            self.dynamic.insert(name);
        }
    }

    /// Makes a variable dynamic, for `defvar` and `defparameter`.
    pub(crate) fn declare_variable(&mut self, name: Symbol) {
        if self.dynamic.insert(name) || self.variables.taken.contains(&name) {
            return;
        }
        let value = self.heap.global(name);
        let is_untouched = match SETTINGS.iter().find(|(setting, _)| *setting == name) {
            Some(&(_, default)) => value == default,
            None if TERMINAL_STREAMS.contains(&name) || ERROR_STREAMS.contains(&name) => {
                self.heap.as_foreign::<StandardStream>(value).is_some()
            }
            None => return,
        };
        self.variables.taken.push(name);
        // Otherwise `defvar` would keep the library's value.
        if is_untouched {
            self.heap.lastingly(|heap| heap.set_global(name, Value::UNBOUND));
        }
    }

    /// The value of one of these variables, unless the program has taken its name.
    pub fn standard_variable(&self, name: Symbol) -> Option<Value> {
        (!self.variables.taken.contains(&name)).then(|| self.heap.global(name))
    }

    /// The variables of the printer and the reader that are still the library's, with their defaults.
    pub fn standard_settings(&self) -> impl Iterator<Item = (Symbol, Value)> {
        SETTINGS.into_iter().filter(|(name, _)| !self.variables.taken.contains(name))
    }

    /// Those that do not have their defaults, with their values.
    pub fn changed_settings(&self) -> Vec<(Symbol, Value)> {
        let is_changed = |&(name, default): &(Symbol, Value)| self.heap.global(name) != default;
        let changed = SETTINGS.iter().copied().filter(is_changed);
        changed.filter_map(|(name, _)| Some((name, self.standard_variable(name)?))).collect()
    }

    /// Whether the variables leave integers in plain decimal.
    #[inline]
    pub fn prints_plain_integers(&self) -> bool {
        self.heap.global(Symbol::PRINT_BASE) == Value::small(10)
            && self.heap.global(Symbol::PRINT_RADIX).is_nil()
    }

    /// Warns, once for each variable, that its value has no effect. This is no error, because a
    /// program may use the name for a purpose of its own.
    pub fn warn_of_setting(&mut self, name: Symbol, reason: &str) {
        if !self.variables.warned_of.contains(&name) {
            self.variables.warned_of.push(name);
            let text = format!("warning: `{}` is ignored: {reason}\n", self.heap.name(name));
            self.io.note(&text);
        }
    }
}
