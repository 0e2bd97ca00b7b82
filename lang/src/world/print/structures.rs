//! Printing structures, as `#S(...)` or by functions of the program's.
//!
//! The printer cannot call a function. So once any structure has one, a built-in that prints makes
//! up to two passes. The first lists the structures whose texts it lacks. If there are any, their
//! functions are called from COOL, and the second pass prints with what they gave.

use super::{Printer, Style, Task};
use crate::builtin::Body;
use crate::{Result, World};
use cool_objects::{Class, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// A structure, and whether it is wanted for the reader.
type Wanted = (Value, bool);

/// Which pass is under way. Nothing is collected during one, so the values are no roots.
#[derive(Default)]
pub(crate) enum Pass {
    /// None is, and every structure prints as `#S(...)`.
    #[default]
    Neither,
    First {
        in_order: Vec<Wanted>,
        listed: FxHashSet<Wanted>,
    },
    Second(FxHashMap<Wanted, Value>),
}

impl World {
    /// Runs the body of the library's built-in of this name, so that structures print by their own
    /// functions. The body must write nothing if the world [lacks texts](Self::lacks_texts).
    #[inline]
    pub fn printing(
        &mut self,
        name: &str,
        args: &[Value],
        body: impl FnOnce(&mut Self, &[Value]) -> Result<Value>,
    ) -> Result<Value> {
        let is_first = self.classes.has_printers() && matches!(self.pass.get_mut(), Pass::Neither);
        if is_first {
            self.begin_first_pass();
        }
        let result = body(self, args);
        let requests = if is_first { self.end_first_pass() } else { Value::NIL };
        if requests.is_nil() {
            return result;
        }
        let (function, args) = (self.library_function(name), self.heap.list(args));
        self.delegate("%print-with-functions", &[requests, function, args])
    }

    /// Whether this pass has left out some structure, so that there will be another.
    pub fn lacks_texts(&mut self) -> bool {
        matches!(self.pass.get_mut(), Pass::First { in_order, .. } if !in_order.is_empty())
    }

    pub(crate) fn begin_first_pass(&mut self) {
        *self.pass.get_mut() = Pass::First { in_order: Vec::new(), listed: FxHashSet::default() };
    }

    /// A list of `(function structure is-readable)`, for the texts that are lacking.
    pub(crate) fn end_first_pass(&mut self) -> Value {
        let Pass::First { in_order, .. } = self.pass.take() else { return Value::NIL };
        in_order.into_iter().rfold(Value::NIL, |requests, (structure, is_readable)| {
            let function = self.printer_of(structure).unwrap_or_default();
            let request = self.heap.list(&[function, structure, is_readable.into()]);
            self.heap.cons(request, requests)
        })
    }

    /// `texts` is a list of `(text structure is-readable)`.
    pub(crate) fn second_pass<R>(&mut self, texts: Value, print: impl FnOnce(&mut Self) -> R) -> R {
        let entry = |entry| match self.heap.as_list(entry)?[..] {
            [text, structure, is_readable] => Some(((structure, !is_readable.is_nil()), text)),
            _ => None,
        };
        let texts = self.heap.iter(texts).filter_map(entry).collect();
        *self.pass.get_mut() = Pass::Second(texts);
        let result = print(self);
        self.pass.take();
        result
    }

    /// Runs a built-in that is [printing](Self::printing) again, with the texts that it lacked.
    pub fn print_again(&mut self, texts: Value, function: Value, args: &[Value]) -> Result<Value> {
        match function.as_builtin().map(|index| self.functions.builtins[index]) {
            Some(crate::Builtin { body: Body::Plain(body), fewest, most, .. })
                if (fewest..=most).contains(&args.len()) =>
            {
                self.second_pass(texts, |world| body(world, args))
            }
            _ => Err(self.expected("a built-in that prints", function)),
        }
    }

    fn printer_of(&self, value: Value) -> Option<Value> {
        self.classes.printer(self.heap.as_instance(value)?.class())
    }
}

impl<'a> Printer<'a> {
    /// Prints what a structure's own function gave, and says whether that is how it prints.
    pub(super) fn own_text(&mut self, value: Value) -> bool {
        let world = self.world;
        if !world.classes.has_printers() || world.printer_of(value).is_none() {
            return false;
        }
        let wanted = (value, self.options.style == Style::Readable);
        match &mut *world.pass.borrow_mut() {
            Pass::Neither => false,
            Pass::First { in_order, listed } => {
                in_order.extend(listed.insert(wanted).then_some(wanted));
                true
            }
            Pass::Second(texts) => {
                let text = texts.get(&wanted).and_then(|&text| world.heap.as_string(text));
                text.map(|text| self.tasks.push(Task::Characters(text, None))).is_some()
            }
        }
    }

    pub(super) fn structure(&mut self, value: Value, class: &'a Class) {
        // The reader has no `#S`, since a file is read before its structures are defined.
        self.unreadable.get_or_insert(value);
        if self.is_too_deep() {
            return self.out.push('#');
        }
        if !self.open.insert(value) {
            return self.tasks.extend([
                Task::Text(" ...)"),
                Task::Name(class.name),
                Task::Text("#S("),
            ]);
        }
        self.out.push_str("#S");
        self.tasks.push(Task::Leave(value));
        self.open_parenthesis();
        self.tasks.extend([Task::Slots(value, class, 0), Task::Name(class.name)]);
    }

    /// Prints the slot at an index, if there is one.
    pub(super) fn slot(&mut self, structure: Value, class: &'a Class, index: usize) {
        let Some(slot) = class.slots.get(index) else { return };
        if self.is_too_long(index) {
            return self.show(" ...");
        }
        let value = self.world.slot_value(structure, slot).unwrap_or_default();
        self.gap(Some(value));
        self.tasks.extend([
            Task::Slots(structure, class, index + 1),
            Task::Value(value),
            Task::Text(" "),
            Task::Name(slot.spec.name),
            Task::Text(":"),
        ]);
    }
}
