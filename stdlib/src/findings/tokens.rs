//! The token of an option or a name within the form that declares it.
//!
//! A running program knows only the place of the whole form, so that form is read again. Reading
//! does not poll the budget, because what was found before a stop needs its place too.

use super::declarations::Anchor;
use crate::beliefs::whole_clause;
use cool_lang::{Reading, Span, World};
use cool_objects::{Equality, Value};
use rustc_hash::FxHashMap;

/// The keywords of a slot after which its options may come. Any other takes a value of its own.
const MARKS: [&str; 2] = [":one-of", ":R"];

/// The forms that have been read. Nothing may be collected while this is in use.
#[derive(Default)]
pub(super) struct Tokens(FxHashMap<Span, Option<Parts>>);

struct Parts {
    /// The form's first item, unless it is an atom.
    head: Option<(Value, Span)>,
    /// All that is written where its options may be, by hash.
    written: FxHashMap<u64, Vec<(Value, Span)>>,
}

impl Tokens {
    /// The token, or else the nearest thing to it.
    pub(super) fn find(&mut self, world: &mut World, anchor: Anchor) -> Span {
        let (form, value, name) = match anchor {
            Anchor::Exact(token) => return token,
            Anchor::Clause(start) => return whole_clause(world, start),
            Anchor::Name { form, name } => (form, name, name),
            Anchor::Value { form, value, slot } => (form, value, slot),
        };
        let parts = self.0.entry(form).or_insert_with(|| Parts::read(world, form));
        let Some(parts) = parts else { return form };
        // The form may be the call of a macro, which starts with some other name.
        let head = parts.head.filter(|&(head, _)| world.heap.equal(head, name)).map(|head| head.1);
        let token = match anchor {
            Anchor::Name { .. } => head.or_else(|| parts.only(world, value)),
            _ => parts.only(world, value).or(head),
        };
        token.unwrap_or(form)
    }
}

impl Parts {
    fn read(world: &mut World, span: Span) -> Option<Self> {
        let (text, range) = world.sources.share(span);
        let mut reading = Reading::new(text.get(range)?, span, world.limits.nesting);
        let form = reading.next_form(&mut world.heap).ok()??;
        let places: FxHashMap<_, _> = form.places().collect();
        let items = |list: Value| {
            let pairs =
                std::iter::successors(Some(list), |&pair| Some(world.heap.as_cons(pair)?.1));
            pairs.map_while(|pair| Some((world.heap.as_cons(pair)?.0, *places.get(&pair)?)))
        };
        let outer: Vec<_> = items(form.value).collect();
        let takes_value = |word: Value| {
            let name = word.as_symbol().map_or("", |word| world.heap.name(word));
            name.starts_with(':') && !MARKS.contains(&name)
        };
        let operands = outer.windows(2).filter(|pair| !takes_value(pair[0].0)).map(|pair| pair[1]);
        let (mut pending, mut written) = (operands.collect::<Vec<_>>(), FxHashMap::default());
        while let Some((value, place)) = pending.pop() {
            let alike: &mut Vec<_> =
                written.entry(world.heap.hash(value, Equality::Equal)).or_default();
            alike.push((value, place));
            pending.extend(items(value));
        }
        Some(Self { head: outer.first().copied(), written })
    }

    /// Where a value is written, if that is in just one place.
    fn only(&self, world: &World, value: Value) -> Option<Span> {
        let alike = self.written.get(&world.heap.hash(value, Equality::Equal))?;
        let mut same = alike.iter().filter(|&&(other, _)| world.heap.equal(other, value));
        let &(_, place) = same.next()?;
        same.next().is_none().then_some(place)
    }
}
