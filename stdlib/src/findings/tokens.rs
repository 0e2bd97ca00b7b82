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
    /// The form's first item, or the form itself if it is an atom.
    head: (Value, Span),
    /// All that is written where its options may be, by hash.
    written: FxHashMap<u64, Vec<(Value, Span)>>,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub(super) span: Span,
    /// False if it is only the nearest thing to the feature's own token.
    pub(super) is_own: bool,
}

impl Tokens {
    pub(super) fn find(&mut self, world: &mut World, anchor: Anchor) -> Token {
        let (own, nearest) = match anchor {
            Anchor::Exact(token) => (Some(token), token),
            Anchor::Clause(start) => (None, whole_clause(world, start)),
            Anchor::Name { form, name } => (self.name(world, form, name), form),
            Anchor::Part { form, slot } => (None, self.name(world, form, slot).unwrap_or(form)),
            Anchor::Value { form, value, slot } => {
                let own = self.parts(world, form).and_then(|parts| parts.only(world, value));
                (own, self.name(world, form, slot).unwrap_or(form))
            }
        };
        Token { span: own.unwrap_or(nearest), is_own: own.is_some() }
    }

    /// Where a form has its name. That is not at the start if the form is the call of a macro.
    fn name(&mut self, world: &mut World, form: Span, name: Value) -> Option<Span> {
        let parts = self.parts(world, form).filter(|_| !name.is_nil())?;
        match parts.head {
            (head, place) if world.heap.equal(head, name) => Some(place),
            _ => parts.only(world, name),
        }
    }

    fn parts(&mut self, world: &mut World, form: Span) -> Option<&Parts> {
        self.0.entry(form).or_insert_with(|| Parts::read(world, form)).as_ref()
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
        Some(Self { head: outer.first().copied().unwrap_or((form.value, form.span)), written })
    }

    /// Where a value is written, if that is in just one place.
    fn only(&self, world: &World, value: Value) -> Option<Span> {
        let alike = self.written.get(&world.heap.hash(value, Equality::Equal))?;
        let mut same = alike.iter().filter(|&&(other, _)| world.heap.equal(other, value));
        let &(_, place) = same.next()?;
        same.next().is_none().then_some(place)
    }
}
