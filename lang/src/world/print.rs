//! Values to text, without recursion.

use crate::{Condition, Error, Result, Wording, World, needs_bars, visible};
use cool_objects::{Array, Symbol, Value};
use cool_tms::Term;
use rustc_hash::FxHashSet;
use std::fmt::Write;
use std::iter::repeat_n;

const BRIEF_LENGTH: usize = 120;
const PLAIN_LENGTH: usize = 1 << 16;
/// When a name is a list, its further elements are left out once the text is this long.
const NAME_LENGTH: usize = 1 << 20;
/// The size of a piece of text that takes well under a millisecond to copy, convert or escape.
const PIECE_BYTES: usize = 1 << 16;

/// Whom text is for.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    /// People: strings and symbols are bare. `princ` and `~A` use it.
    Plain,
    /// The reader, as far as possible. `print` and `~S` use it.
    Readable,
}

enum Task<'a> {
    Value(Value),
    /// What follows an element of a list.
    Rest(Value),
    Text(&'a str),
    /// What is left of a string or a symbol, and the quote to escape in it, if it has quotes.
    Characters(&'a str, Option<char>),
    /// The elements of an array, from this index on.
    Elements(&'a Array, usize),
    Name(Symbol),
    /// The end of an array or an object.
    Leave(Value),
}

struct Printer<'a> {
    world: &'a World,
    style: Style,
    out: &'a mut String,
    tasks: Vec<Task<'a>>,
    /// The arrays being printed, to notice one inside itself.
    open: FxHashSet<Value>,
    /// An object inside another shows only its class.
    in_object: bool,
}

impl World {
    /// Appends a value's text to `out`.
    pub fn print(&self, out: &mut String, value: Value, style: Style) -> Result<()> {
        let most = self.limits.memory / 4;
        let mut printer = Printer::new(self, out, value, style);
        while let Some(task) = printer.tasks.pop() {
            self.check_interrupt()?;
            // A lone string is already in memory, so it is printed whole, whatever its size.
            let is_lone_string = printer.tasks.is_empty() && matches!(task, Task::Characters(..));
            if printer.out.len() > most && !is_lone_string {
                return Err(Error::limit(
                    "this value's text would not fit within the memory limit",
                ));
            }
            printer.perform(task);
        }
        Ok(())
    }

    /// A text in short pieces, with a poll of the budget before each.
    pub fn in_pieces<'t>(
        &self,
        mut text: &'t str,
    ) -> impl Iterator<Item = Result<&'t str>> + use<'t> {
        let budget = self.budget().clone();
        std::iter::from_fn(move || {
            let piece;
            (piece, text) = split_piece(text);
            (!piece.is_empty()).then(|| Ok(budget.check().map(|()| piece)?))
        })
    }

    /// The length limit bounds the work, so this does not poll the budget. It can therefore be used
    /// for an error's message after the run has been stopped.
    pub(super) fn cut_short(&self, value: Value, style: Style, most: usize) -> String {
        let mut text = String::new();
        let mut printer = Printer::new(self, &mut text, value, style);
        while printer.out.len() <= most
            && let Some(task) = printer.tasks.pop()
        {
            printer.perform(task);
        }
        if text.len() > most {
            text.truncate((0..=most).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0));
            text.push_str("...");
        }
        text
    }

    /// A value for a message: readable, and cut short if it is long.
    pub fn brief(&self, value: Value) -> String {
        visible(&self.cut_short(value, Style::Readable, BRIEF_LENGTH)).into_owned()
    }

    /// A value for people, cut short only if it is enormous.
    pub fn plain(&self, value: Value) -> String {
        self.cut_short(value, Style::Plain, PLAIN_LENGTH)
    }

    /// Terms are not shown, because naming a term can call this function again.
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
        if !value.is_cons() {
            return atom(value);
        }
        let mut name = String::new();
        for element in self.heap.iter(value) {
            name.push(if name.is_empty() { '(' } else { ' ' });
            if name.len() > NAME_LENGTH {
                name += "...";
                break;
            }
            name += &atom(element);
        }
        name + ")"
    }
}

/// The first piece of a text, and the rest.
fn split_piece(text: &str) -> (&str, &str) {
    let end = (PIECE_BYTES..text.len()).find(|&at| text.is_char_boundary(at));
    text.split_at(end.unwrap_or(text.len()))
}

impl<'a> Printer<'a> {
    fn new(world: &'a World, out: &'a mut String, value: Value, style: Style) -> Self {
        let (tasks, open) = Default::default();
        let mut printer = Self { world, style, out, tasks, open, in_object: false };
        printer.value(value);
        printer
    }

    /// Every task is short, however large the value is.
    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Value(value) => self.value(value),
            Task::Text(text) => self.out.push_str(text),
            Task::Characters(text, quote) => self.characters(text, quote),
            Task::Elements(array, index) => self.element(array, index),
            Task::Name(name) => self.out.push_str(&visible(self.world.heap.name(name))),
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
            let is_bare =
                term.is_positive() || world.comparison_text(term, Wording::Standard).is_some();
            self.show(if is_bare { name } else { format!("({name})") });
        } else if let Some(array) = heap.as_array(value) {
            self.array(value, array);
        } else if value.is_instance() {
            self.object(value);
        } else if let Some(table) = heap.as_table(value) {
            self.show(format_args!("#<hash-table of {}>", table.count()));
        } else if value.is_function() {
            self.show(format_args!(
                "#<function {}>",
                world.function_name(value).unwrap_or_default()
            ));
        } else if let Some(choice) = world.as_choice(value) {
            match world.home_name(value, &choice.home) {
                Some(name) if choice.home.owner.is_nil() => {
                    self.show(format_args!("#<choice {}>", visible(&name)))
                }
                Some(name) => self.show(format_args!("#<choice slot {}>", visible(&name))),
                None => self.show("#<choice>"),
            }
        } else if world.as_quantity(value).is_some() {
            self.show(format_args!("#<quantity {}>", visible(&world.quantity_name(value))));
        } else if let Some(condition) = heap.as_foreign::<Condition>(value) {
            match self.style {
                Style::Plain => self.show(&condition.message),
                Style::Readable => self.show(format_args!("#<error: {}>", condition.message)),
            }
        } else {
            self.show(format_args!("#<{}>", heap.foreign_kind(value).unwrap_or("internal")));
        }
    }

    fn quoted(&mut self, text: &'a str, quote: char, is_quoted: bool) {
        let quote = is_quoted.then_some(quote);
        self.out.extend(quote);
        self.characters(text, quote);
    }

    fn characters(&mut self, text: &'a str, quote: Option<char>) {
        let (piece, rest) = split_piece(text);
        match quote {
            None => self.out.push_str(piece),
            Some(quote) => {
                for c in piece.chars() {
                    self.out.extend((c == quote || c == '\\').then_some('\\'));
                    self.out.push(c);
                }
            }
        }
        match rest {
            "" => self.out.extend(quote),
            _ => self.tasks.push(Task::Characters(rest, quote)),
        }
    }

    fn array(&mut self, value: Value, array: &'a Array) {
        if !self.open.insert(value) {
            return self.out.push_str("#(...)");
        }
        match array.dimensions().len() {
            1 => self.out.push_str("#("),
            rank => self.show(format_args!("#{rank}A(")),
        }
        self.tasks.extend([Task::Leave(value), Task::Text(")"), Task::Elements(array, 0)]);
    }

    /// Closes the rows that end before an index, and prints the element there if there is one.
    fn element(&mut self, array: &'a Array, index: usize) {
        let row_sizes = array.dimensions()[1..].iter().rev().scan(1, |size, axis| {
            *size *= axis;
            Some(*size)
        });
        let rows = row_sizes.take_while(|&size| index.is_multiple_of(size)).count();
        if index > 0 {
            self.out.extend(repeat_n(')', rows));
        }
        if let Some(&item) = array.items().get(index) {
            self.out.extend((index > 0).then_some(' '));
            self.out.extend(repeat_n('(', rows));
            self.tasks.extend([Task::Elements(array, index + 1), Task::Value(item)]);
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
