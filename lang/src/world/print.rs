//! Values to text, without recursion.

use crate::{ChoiceSlot, Condition, Error, Result, World, needs_bars};
use cool_objects::{Symbol, Value};
use cool_tms::Term;
use rustc_hash::FxHashSet;
use std::fmt::Write;

const BRIEF_LENGTH: usize = 120;

/// Whom text is for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    /// People: strings and symbols are bare. `princ` and `~A` use it.
    Plain,
    /// The reader, as far as possible. `print` and `~S` use it.
    Readable,
}

enum Task {
    Value(Value),
    /// What follows an element of a list.
    Rest(Value),
    Text(&'static str),
    Name(Symbol),
    /// The end of an array or an object.
    Leave(Value),
}

struct Printer<'a> {
    world: &'a World,
    style: Style,
    out: &'a mut String,
    tasks: Vec<Task>,
    /// The arrays being printed, to notice one inside itself.
    open: FxHashSet<Value>,
    /// An object inside another shows only its class.
    in_object: bool,
}

impl World {
    /// Appends a value's text to `out`.
    pub fn print(&self, out: &mut String, value: Value, style: Style) -> Result<()> {
        let most = self.limits.memory / 4;
        match self.print_up_to(out, value, style, most) {
            true => Ok(()),
            false => Err(Error::limit("this value's text would not fit within the memory limit")),
        }
    }

    /// Says whether all of the value fitted.
    fn print_up_to(&self, out: &mut String, value: Value, style: Style, most: usize) -> bool {
        let mut printer = Printer {
            world: self,
            style,
            out,
            tasks: vec![],
            open: FxHashSet::default(),
            in_object: false,
        };
        printer.value(value);
        while let Some(task) = printer.tasks.pop() {
            if printer.out.len() > most {
                return false;
            }
            printer.perform(task);
        }
        true
    }

    fn cut_short(&self, value: Value, style: Style, most: usize) -> String {
        let mut text = String::new();
        let is_whole = self.print_up_to(&mut text, value, style, most);
        if !is_whole || text.len() > most {
            text.truncate((0..=most).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0));
            text.push_str("...");
        }
        text
    }

    /// A value for a message: readable, and cut short if it is long.
    pub fn brief(&self, value: Value) -> String {
        self.cut_short(value, Style::Readable, BRIEF_LENGTH)
    }

    /// A value for people, cut short only if it is enormous.
    pub fn plain(&self, value: Value) -> String {
        self.cut_short(value, Style::Plain, 1 << 16)
    }

    /// A value as part of a name. An object goes by its `name` slot, or else by its class.
    /// Terms are not shown, as they could lead back here.
    pub fn bare(&self, value: Value) -> String {
        let is_simple = |value: Value| {
            !value.is_cons()
                && !value.is_instance()
                && value.as_term().is_none()
                && self.heap.as_array(value).is_none()
                && self.heap.foreign_kind(value).is_none()
        };
        let atom = |value: Value| {
            let Some(instance) = self.heap.as_instance(value) else {
                return if is_simple(value) { self.plain(value) } else { "...".into() };
            };
            let class = &self.classes[instance.class()];
            let slot = self.heap.symbols().find("name").and_then(|name| class.slot(name));
            let name = slot.map(|slot| self.slot_contents(value, slot.index));
            self.plain(
                name.filter(|&name| !name.is_nil() && is_simple(name)).unwrap_or(class.name.into()),
            )
        };
        match value.is_cons() {
            true => format!("({})", self.heap.iter(value).map(atom).collect::<Vec<_>>().join(" ")),
            false => atom(value),
        }
    }
}

impl Printer<'_> {
    fn perform(&mut self, task: Task) {
        match task {
            Task::Value(value) => self.value(value),
            Task::Text(text) => self.out.push_str(text),
            Task::Name(name) => self.out.push_str(self.world.heap.name(name)),
            Task::Leave(value) if value.is_instance() => self.in_object = false,
            Task::Leave(array) => drop(self.open.remove(&array)),
            Task::Rest(rest) => match self.world.heap.as_cons(rest) {
                Some((head, tail)) => {
                    self.tasks.extend([Task::Rest(tail), Task::Value(head), Task::Text(" ")])
                }
                None if rest.is_nil() => self.out.push(')'),
                None => self.tasks.extend([Task::Text(")"), Task::Value(rest), Task::Text(" . ")]),
            },
        }
    }

    fn show(&mut self, text: impl std::fmt::Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.out, "{text}");
    }

    fn value(&mut self, value: Value) {
        let (world, heap) = (self.world, &self.world.heap);
        if let Some(n) = value.as_fixnum() {
            self.show(n);
        } else if value.is_nil() {
            self.out.push_str("()");
        } else if let Some(symbol) = value.as_symbol() {
            let name = heap.name(symbol);
            self.quoted(name, '|', self.style == Style::Readable && needs_bars(name));
        } else if let Some(text) = heap.as_string(value) {
            self.quoted(text, '"', self.style == Style::Readable);
        } else if let Some((head, tail)) = heap.as_cons(value) {
            self.out.push('(');
            self.tasks.extend([Task::Rest(tail), Task::Value(head)]);
        } else if let Some(x) = heap.as_float(value) {
            let text = format!("{x:?}");
            self.show(if text.contains('.') { text } else { text.replace('e', ".0e") });
        } else if let Some(n) = heap.as_big_integer(value) {
            self.show(n);
        } else if let Some(term) = value.as_term().map(Term::from_bits) {
            let name = world.term_name(term);
            self.show(if term.is_positive() { name } else { format!("({name})") });
        } else if let Some(array) = heap.as_array(value) {
            self.array(value, array.items(), array.dimensions());
        } else if value.is_instance() {
            self.object(value);
        } else if let Some(table) = heap.as_table(value) {
            self.show(format_args!("#<hash-table of {}>", table.count()));
        } else if value.is_function() {
            self.show(format_args!(
                "#<function {}>",
                world.function_name(value).unwrap_or_default()
            ));
        } else if let Some(choice) = heap.as_foreign::<ChoiceSlot>(value) {
            self.show(format_args!("#<choice slot {}>", world.choice_name(&choice)));
        } else if let Some(condition) = heap.as_foreign::<Condition>(value) {
            match self.style {
                Style::Plain => self.show(&condition.message),
                Style::Readable => self.show(format_args!("#<error: {}>", condition.message)),
            }
        } else {
            self.show(format_args!("#<{}>", heap.foreign_kind(value).unwrap_or("internal")));
        }
    }

    fn quoted(&mut self, text: &str, quote: char, is_quoted: bool) {
        if !is_quoted {
            return self.out.push_str(text);
        }
        self.out.push(quote);
        for c in text.chars() {
            self.out.extend((c == quote || c == '\\').then_some('\\'));
            self.out.push(c);
        }
        self.out.push(quote);
    }

    fn array(&mut self, array: Value, items: &[Value], dimensions: &[usize]) {
        if !self.open.insert(array) {
            return self.out.push_str("#(...)");
        }
        match dimensions.len() {
            1 => self.out.push_str("#("),
            rank => self.show(format_args!("#{rank}A(")),
        }
        self.tasks.extend([Task::Leave(array), Task::Text(")")]);
        let rows_ending_at = |index: usize| {
            let sizes = dimensions[1..].iter().rev().scan(1, |size, axis| {
                *size *= axis;
                Some(*size)
            });
            sizes.take_while(move |size| index.is_multiple_of(*size))
        };
        for (index, &item) in items.iter().enumerate().rev() {
            self.tasks.extend(rows_ending_at(index + 1).map(|_| Task::Text(")")));
            self.tasks.push(Task::Value(item));
            self.tasks.extend(rows_ending_at(index).map(|_| Task::Text("(")));
            self.tasks.extend((index > 0).then_some(Task::Text(" ")));
        }
    }

    fn object(&mut self, object: Value) {
        let Some(instance) = self.world.heap.as_instance(object) else { return };
        let class = &self.world.classes[instance.class()];
        self.tasks.push(Task::Text(">"));
        if !std::mem::replace(&mut self.in_object, true) {
            self.tasks.push(Task::Leave(object));
            for slot in class.slots.iter().rev() {
                let value = self.world.slot_value(object, slot).unwrap_or_default();
                self.tasks.extend([
                    Task::Value(value),
                    Task::Text(" "),
                    Task::Name(slot.spec.name),
                    Task::Text(" :"),
                ]);
            }
        }
        self.tasks.extend([Task::Name(class.name), Task::Text("#<")]);
    }
}
