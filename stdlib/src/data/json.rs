//! Values as JSON text.

use super::number::Number;
use super::sequence::new_string;
use super::strings::text_of;
use cool_lang::{Builtin, Error, Result, Style, Wording, World, visible_json};
use cool_objects::{Symbol, Value};
use cool_tms::Term;

/// The encoder recurses this deep at most.
const MOST_DEPTH: usize = 512;

#[rustfmt::skip]
pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new("(to-json value)",
        "The value as JSON text: lists and arrays become arrays, and nil is []; tables and objects become objects; \
        t and true are true, false is false, :null is null, and other symbols and terms are strings.",
        |world, args| {
            let mut encoder = Encoder { world, out: String::new(), open: Vec::new() };
            encoder.value(args[0])?;
            let text = encoder.out;
            new_string(world, &text)
        }),
];

struct Encoder<'a> {
    world: &'a World,
    out: String,
    /// The values being encoded, outermost first.
    open: Vec<Value>,
}

impl Encoder<'_> {
    fn check_limits(&self) -> Result<()> {
        self.world.check_size(4 * self.out.len())?;
        self.world.check_interrupt()
    }

    fn value(&mut self, value: Value) -> Result<()> {
        self.check_limits()?;
        if self.open.len() >= MOST_DEPTH {
            return Err(self.too_deep());
        }
        self.open.push(value);
        self.contents(value)?;
        self.open.pop();
        Ok(())
    }

    fn too_deep(&self) -> Error {
        match (0..self.open.len()).find(|&at| self.open[..at].contains(&self.open[at])) {
            Some(at) => {
                let value = self.world.brief(self.open[at]);
                Error::new(format!("{value} contains itself, so it has no JSON form"))
            }
            None => Error::limit(format!("the JSON would nest deeper than {MOST_DEPTH}")),
        }
    }

    fn contents(&mut self, value: Value) -> Result<()> {
        let (world, heap) = (self.world, &self.world.heap);
        if value.is_cons() || value.is_nil() {
            self.list(value)
        } else if Number::try_of(world, value).is_some() {
            world.print(&mut self.out, value, Style::Plain)
        } else if let Some(literal) = value.as_symbol().and_then(|name| literal(world, name)) {
            self.out.push_str(literal);
            Ok(())
        } else if is_textual(world, value) {
            self.name(value)
        } else if let Some(array) = heap.as_array(value) {
            self.array(array.items(), array.dimensions())
        } else if let Some(table) = heap.as_table(value) {
            self.object(table.pairs())
        } else if let Some(instance) = heap.as_instance(value) {
            let slots = world.classes[instance.class()].slots.iter();
            self.object(slots.map(|slot| {
                (slot.spec.name.into(), world.slot_value(value, slot).unwrap_or_default())
            }))
        } else {
            Err(world.expected("a value that has a JSON form", value))
        }
    }

    fn bracket<T>(
        &mut self,
        [open, close]: [char; 2],
        members: impl IntoIterator<Item = T>,
        mut encode: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.out.push(open);
        for (index, member) in members.into_iter().enumerate() {
            self.out.extend((index > 0).then_some(','));
            encode(self, member)?;
        }
        self.out.push(close);
        Ok(())
    }

    /// The tail of a dotted list is one more element.
    fn list(&mut self, list: Value) -> Result<()> {
        let heap = &self.world.heap;
        let tails = std::iter::successors(Some(list), |&rest| Some(heap.as_cons(rest)?.1));
        let items = tails.filter(|rest| !rest.is_nil());
        let items = items.map(|rest| heap.as_cons(rest).map_or(rest, |(head, _)| head));
        self.bracket(['[', ']'], items, Self::value)
    }

    fn array(&mut self, items: &[Value], dimensions: &[usize]) -> Result<()> {
        let Some((&rows, inner)) = dimensions.split_first() else { return self.value(items[0]) };
        self.check_limits()?;
        let size = inner.iter().product::<usize>();
        self.bracket(['[', ']'], 0..rows, |this, row| this.array(&items[row * size..], inner))
    }

    fn object(&mut self, members: impl IntoIterator<Item = (Value, Value)>) -> Result<()> {
        self.bracket(['{', '}'], members, |this, (key, value)| {
            this.name(key)?;
            this.out.push(':');
            this.value(value)
        })
    }

    /// Any value as a JSON string: a string or a symbol by its text, the rest as printed.
    fn name(&mut self, value: Value) -> Result<()> {
        let mut text = String::new();
        match value.as_term().map(Term::from_bits) {
            Some(term) if term.is_positive() => text = self.world.exact_name(term.prop()),
            Some(term) => {
                let negated = || format!("(not {})", self.world.exact_name(term.prop()));
                text = self.world.comparison_text(term, Wording::Written).unwrap_or_else(negated);
            }
            None if value.as_symbol().is_some() => text.push_str(text_of(self.world, value)?),
            None => self.world.print(&mut text, value, Style::Plain)?,
        }
        self.out.push('"');
        for piece in self.world.in_pieces(&text) {
            let quoted = serde_json::Value::from(piece?).to_string();
            self.out += &visible_json(&quoted[1..quoted.len() - 1]);
            // A control character takes six bytes. This is the size that `new_string` asks for.
            self.world.check_size(2 * self.out.len())?;
        }
        self.out.push('"');
        Ok(())
    }
}

fn literal(world: &World, name: Symbol) -> Option<&'static str> {
    match world.heap.name(name) {
        "t" | "true" | ":true" => Some("true"),
        "false" | ":false" => Some("false"),
        ":null" => Some("null"),
        _ => None,
    }
}

fn is_textual(world: &World, value: Value) -> bool {
    value.as_symbol().is_some()
        || value.as_term().is_some()
        || world.heap.as_string(value).is_some()
}
