//! Where a clause or a premise came from. The TMS keeps it as a note.

use super::relations::current_relation;
use cool_lang::{Machine, Span, World};
use cool_objects::Value;
use cool_tms::Note;

#[derive(Clone, Copy, Default)]
pub(crate) struct Origin {
    pub(crate) span: Option<Span>,
    /// The name of the relation that added it, or `nil`.
    pub(crate) relation: Value,
    /// The user's own words, or `nil`.
    pub(crate) because: Value,
}

impl Origin {
    /// The form and the relation that are running.
    pub(crate) fn here(machine: &Machine) -> Self {
        let relation =
            current_relation(&machine.world).map_or(Value::NIL, |relation| relation.name);
        Self { span: machine.call_site(), relation, because: Value::NIL }
    }

    /// A model's clauses have only a place, which needs no allocation.
    pub(crate) fn place_note(span: Span) -> Note {
        span.to_value().to_bits()
    }

    pub(crate) fn note(self, world: &mut World) -> Note {
        let place = self.span.map_or(Value::NIL, Span::to_value);
        let is_bare = self.relation.is_nil() && self.because.is_nil();
        if is_bare { place } else { world.heap.list(&[place, self.relation, self.because]) }
            .to_bits()
    }

    pub(crate) fn from_note(world: &World, note: Note) -> Self {
        let value = Value::from_bits(note);
        match world.heap.as_list(value).as_deref() {
            Some(&[place, relation, because]) => {
                Self { span: Span::from_value(place), relation, because }
            }
            _ => Self { span: Span::from_value(value), ..Self::default() },
        }
    }

    /// `ThreeLights at traffic.cool:12`. `unnamed` stands in when there is no relation or reason.
    pub(crate) fn describe(self, world: &World, unnamed: &str) -> String {
        let mut words = Vec::new();
        words
            .extend((!self.because.is_nil()).then(|| format!("\"{}\"", world.plain(self.because))));
        words.extend((!self.relation.is_nil()).then(|| world.plain(self.relation)));
        let what = if words.is_empty() { unnamed.into() } else { words.join(" in ") };
        match self.span.map(|span| world.sources.locate(span)) {
            Some(place) => format!("{what} at {}:{}", place.file, place.line),
            None => what,
        }
    }
}
