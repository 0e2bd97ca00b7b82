//! Values to text, without recursion.

mod layout;
mod options;
mod sharing;
mod structures;

pub use options::PrintOptions;
pub(super) use structures::Pass;

use crate::{Condition, Error, Result, Wording, World, needs_bars, visible};
use cool_objects::{Array, Class, Symbol, Value};
use cool_tms::Term;
use layout::Layout;
use num_bigint::BigInt;
use options::Case;
use rustc_hash::FxHashSet;
use sharing::Labels;
use std::fmt::Write;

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
    /// What is left of a list, and how many of its elements have been printed.
    Rest(Value, usize),
    Text(&'a str),
    /// What is left of a string or a symbol, and the quote to escape in it, if it has quotes.
    Characters(&'a str, Option<char>),
    /// The parts of a row of an array, from this index on.
    Elements(Row<'a>, usize),
    /// The end of a list or a row.
    Close,
    Name(Symbol),
    /// The slots of a structure, from this index on.
    Slots(Value, &'a Class, usize),
    /// The end of an array or a structure.
    Leave(Value),
    /// The end of the outermost object.
    LeaveObject,
}

/// The elements of an array that agree in their first indices.
#[derive(Clone, Copy)]
struct Row<'a> {
    items: &'a [Value],
    /// The sizes along the other axes.
    dimensions: &'a [usize],
}

struct Printer<'a> {
    world: &'a World,
    options: PrintOptions,
    out: &'a mut String,
    tasks: Vec<Task<'a>>,
    /// How many lists and rows are open.
    depth: usize,
    layout: Layout,
    labels: Labels,
    /// The arrays and structures being printed, to notice one inside itself.
    open: FxHashSet<Value>,
    /// An object inside another shows only its class.
    in_object: bool,
    /// The first part that `read` could not read back.
    unreadable: Option<Value>,
}

impl World {
    /// Appends a value's text to `out`, whatever the printer's variables say.
    pub fn print(&self, out: &mut String, value: Value, style: Style) -> Result<()> {
        self.print_with(out, value, &PrintOptions::new(style))
    }

    /// Appends a value's text to `out`.
    pub fn print_with(&self, out: &mut String, value: Value, options: &PrintOptions) -> Result<()> {
        let most = self.limits.memory / 4;
        let labels = if options.circle { Labels::of(self, value)? } else { Labels::default() };
        let mut printer = Printer::new(self, out, value, options, labels);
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
        match printer.unreadable {
            Some(part) if options.readably => {
                Err(self.expected("a value that can be read back", part))
            }
            _ => Ok(()),
        }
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

    /// A value's text, cut after `most` bytes, and whether it was cut.
    ///
    /// The length limit bounds the work, so this does not poll the budget. It can therefore be used
    /// for an error's message after the run has been stopped.
    pub fn abridged(&self, value: Value, options: &PrintOptions, most: usize) -> (String, bool) {
        let mut text = String::new();
        let labels = options.circle.then(|| Labels::of(self, value).ok()).flatten();
        let mut printer = Printer::new(self, &mut text, value, options, labels.unwrap_or_default());
        while printer.out.len() <= most
            && let Some(task) = printer.tasks.pop()
        {
            printer.perform(task);
        }
        if text.len() <= most {
            return (text, false);
        }
        text.truncate((0..=most).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0));
        (text + "...", true)
    }

    fn cut_short(&self, value: Value, style: Style, most: usize) -> String {
        self.abridged(value, &PrintOptions::new(style), most).0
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
    fn new(
        world: &'a World,
        out: &'a mut String,
        value: Value,
        options: &PrintOptions,
        labels: Labels,
    ) -> Self {
        let mut printer = Self {
            world,
            options: options.settled(),
            layout: Layout::new(out.len(), options.column),
            out,
            tasks: Vec::new(),
            depth: 0,
            labels,
            open: FxHashSet::default(),
            in_object: false,
            unreadable: None,
        };
        printer.value(value);
        printer
    }

    /// Every task is short, however large the value is.
    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Value(value) => self.value(value),
            Task::Text(text) => self.out.push_str(text),
            Task::Characters(text, quote) => self.characters(text, quote),
            Task::Elements(row, index) => self.element(row, index),
            Task::Close => self.close(),
            Task::Name(name) => self.out.push_str(&visible(self.world.heap.name(name))),
            Task::Slots(structure, class, index) => self.slot(structure, class, index),
            Task::Leave(value) => drop(self.open.remove(&value)),
            Task::LeaveObject => self.in_object = false,
            Task::Rest(rest, count) => self.rest(rest, count),
        }
    }

    fn show(&mut self, text: impl std::fmt::Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.out, "{text}");
    }

    fn is_too_deep(&self) -> bool {
        self.options.level.is_some_and(|level| self.depth >= level)
    }

    fn is_too_long(&self, count: usize) -> bool {
        self.options.length.is_some_and(|length| count >= length)
    }

    fn value(&mut self, value: Value) {
        let heap = &self.world.heap;
        let is_readable = self.options.style == Style::Readable;
        let has_parts =
            || value.is_cons() || (self.options.array && heap.as_array(value).is_some());
        if self.is_too_deep() && has_parts() {
            return self.show("#");
        }
        if self.label(value) {
            return;
        }
        if let Some(n) = value.as_fixnum() {
            self.integer(n);
        } else if value.is_nil() {
            self.out.push_str("()");
        } else if let Some(symbol) = value.as_symbol() {
            self.symbol(heap.name(symbol));
        } else if let Some(text) = heap.as_string(value) {
            self.quoted(text, '"', is_readable);
        } else if value.is_cons() {
            self.open_parenthesis();
            self.tasks.push(Task::Rest(value, 0));
        } else if let Some(x) = heap.as_float(value) {
            let text = format!("{x:?}");
            self.show(if text.contains('.') { text } else { text.replace('e', ".0e") });
        } else if let Some(n) = heap.as_big_integer(value) {
            self.integer(n.clone());
        } else if let Some(array) = heap.as_array(value).filter(|_| self.options.array) {
            self.array(value, array);
        } else if let Some(class) = self.world.structure_class(value) {
            if !self.own_text(value) {
                self.structure(value, class);
            }
        } else {
            self.unreadable.get_or_insert(value);
            self.opaque(value);
        }
    }

    /// Prints a value that has no syntax.
    fn opaque(&mut self, value: Value) {
        let (world, heap) = (self.world, &self.world.heap);
        if let Some(term) = value.as_term().map(Term::from_bits) {
            let name = world.term_name(term);
            let is_bare =
                term.is_positive() || world.comparison_text(term, Wording::Standard).is_some();
            self.show(if is_bare { name } else { format!("({name})") });
        } else if let Some(array) = heap.as_array(value) {
            self.show(format_args!("#<array of {}>", array.items().len()));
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
            match self.options.style {
                Style::Plain => self.show(&condition.message),
                Style::Readable => self.show(format_args!("#<error: {}>", condition.message)),
            }
        } else {
            self.show(format_args!("#<{}>", heap.foreign_kind(value).unwrap_or("internal")));
        }
    }

    fn integer(&mut self, n: impl std::fmt::Display + Into<BigInt>) {
        let PrintOptions { base, radix, .. } = self.options;
        if base == 10 {
            self.show(n);
            return self.out.extend(radix.then_some('.'));
        }
        match base {
            _ if !radix => {}
            2 => self.show("#b"),
            8 => self.show("#o"),
            16 => self.show("#x"),
            _ => self.show(format_args!("#{base}r")),
        }
        self.show(n.into().to_str_radix(base).to_ascii_uppercase());
    }

    fn symbol(&mut self, name: &'a str) {
        let name = name.strip_prefix("#:").filter(|_| !self.options.gensym).unwrap_or(name);
        let has_bars = self.options.style == Style::Readable && needs_bars(name);
        match self.options.case {
            case if case == Case::Preserve || has_bars => self.quoted(name, '|', has_bars),
            case => self.show(case.apply(name)),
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

    fn open_parenthesis(&mut self) {
        self.out.push('(');
        self.depth += 1;
        self.tasks.push(Task::Close);
        if self.options.pretty {
            self.layout.open(self.out);
        }
    }

    fn close(&mut self) {
        self.out.push(')');
        self.depth -= 1;
        self.layout.close();
    }

    fn rest(&mut self, rest: Value, count: usize) {
        if rest.is_nil() {
            return;
        }
        let pair = self.world.heap.as_cons(rest);
        if pair.is_some() && self.is_too_long(count) {
            return self.show(if count == 0 { "..." } else { " ..." });
        }
        match pair.filter(|_| count == 0 || !self.labels.has(rest)) {
            Some((head, tail)) => {
                if count > 0 {
                    self.gap(Some(head));
                }
                self.tasks.extend([Task::Rest(tail, count + 1), Task::Value(head)]);
            }
            None => self.tasks.extend([Task::Value(rest), Task::Text(" . ")]),
        }
    }

    fn array(&mut self, value: Value, array: &'a Array) {
        if !self.open.insert(value) {
            self.unreadable.get_or_insert(value);
            return self.out.push_str("#(...)");
        }
        match array.dimensions().len() {
            1 => self.out.push('#'),
            rank => self.show(format_args!("#{rank}A")),
        }
        self.tasks.push(Task::Leave(value));
        self.row(Row { items: array.items(), dimensions: array.dimensions() });
    }

    fn row(&mut self, row: Row<'a>) {
        if self.is_too_deep() {
            return self.show("#");
        }
        self.open_parenthesis();
        self.tasks.push(Task::Elements(row, 0));
    }

    /// Prints the element or the shorter row at an index, if there is one.
    fn element(&mut self, row: Row<'a>, index: usize) {
        let Some((&count, dimensions)) = row.dimensions.split_first() else { return };
        if index == count {
            return;
        }
        if self.is_too_long(index) {
            return self.show(if index == 0 { "..." } else { " ..." });
        }
        let size = row.items.len() / count;
        let items = &row.items[index * size..][..size];
        let item = dimensions.is_empty().then(|| items[0]);
        if index > 0 {
            self.gap(item);
        }
        self.tasks.push(Task::Elements(row, index + 1));
        match item {
            Some(item) => self.tasks.push(Task::Value(item)),
            None => self.row(Row { items, dimensions }),
        }
    }

    fn object(&mut self, object: Value) {
        let Some(instance) = self.world.heap.as_instance(object) else { return };
        let class = &self.world.classes[instance.class()];
        self.tasks.push(Task::Text(">"));
        if !std::mem::replace(&mut self.in_object, true) {
            self.tasks.push(Task::LeaveObject);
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
