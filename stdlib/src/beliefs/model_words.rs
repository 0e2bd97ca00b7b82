//! The constraints of DIMACS and UVL models, in the names of their features.
//!
//! A DIMACS clause's note is only its place. Its file is read again when a clause is first put into
//! words, so loading pays nothing for that.

use cool_formats::dimacs::{self, Dimacs};
use cool_lang::{Result, Span, World};
use cool_objects::{Foreign, Value};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::rc::{Rc, Weak};

/// A clause or a group shows this many features, and counts the rest.
pub(crate) const MOST_FEATURES: usize = 8;
const LONGEST_NAME: usize = 100;

/// The DIMACS texts that have been loaded.
#[derive(Default)]
struct DimacsTexts(RefCell<Vec<DimacsText>>);

struct DimacsText {
    text: Weak<Cow<'static, str>>,
    source: Span,
    reading: OnceCell<Reading>,
}

struct Reading {
    model: Dimacs,
    /// The features in each group of clauses that helpers tie, by the offset that it is cited by.
    groups: FxHashMap<usize, Vec<i32>>,
}

impl Foreign for DimacsTexts {
    fn kind(&self) -> &'static str {
        "models"
    }

    fn trace(&self, _: &mut dyn FnMut(Value)) {}
}

/// Records that the places in this source are those of DIMACS clauses.
pub(crate) fn note_dimacs_source(world: &mut World, source: Span) {
    let texts = world.extension::<DimacsTexts>();
    let mut texts = texts.0.borrow_mut();
    texts.retain(|own| own.text.strong_count() > 0);
    let text = Rc::downgrade(&world.sources.share(source).0);
    texts.push(DimacsText { text, source, reading: OnceCell::new() });
}

/// A DIMACS clause is noted by its first character. This widens such a place to the clause's end,
/// or to that of its line, and leaves any other place as it is.
pub(crate) fn whole_clause(world: &World, place: Span) -> Span {
    let Some(texts) = world.existing_extension::<DimacsTexts>() else { return place };
    let (text, range) = world.sources.share(place);
    if !texts.0.borrow().iter().any(|own| std::ptr::eq(own.text.as_ptr(), Rc::as_ptr(&text))) {
        return place;
    }
    let mut length = 0;
    for word in text[range.start..].split_inclusive(char::is_whitespace) {
        length += word.len();
        if word.trim_end() == "0" || word.ends_with('\n') {
            break;
        }
    }
    place.part(0..text[range.start..][..length].trim_end().len())
}

/// What is at a place in a DIMACS file.
pub(super) enum DimacsWords {
    /// A clause, such as `!Winch | Belt`.
    Clause(String),
    /// A list of the features in the clauses that helpers tie together.
    Group(String),
}

/// There are no words for a place in any other text, or if the run has been stopped.
pub(super) fn dimacs_words(world: &World, place: Span) -> Option<DimacsWords> {
    let (texts, (text, range)) =
        (world.existing_extension::<DimacsTexts>()?, world.sources.share(place));
    let texts = texts.0.borrow();
    let own = texts.iter().find(|own| std::ptr::eq(own.text.as_ptr(), Rc::as_ptr(&text)))?;
    let whole = world.sources.share(own.source).1;
    if own.reading.get().is_none() {
        let reading = Reading::of(world, &text[whole.clone()])?;
        own.reading.get_or_init(|| reading);
    }
    let (Reading { model, groups }, offset) = (own.reading.get()?, range.start - whole.start);
    let words = |literals: &[i32], separator| {
        let shown = literals.iter().take(MOST_FEATURES).map(|&literal| {
            let name = quoted(&model.names[literal.unsigned_abs() as usize - 1]);
            if literal < 0 { format!("!{name}") } else { name }
        });
        listing(shown.collect(), literals.len(), separator)
    };
    match groups.get(&offset) {
        Some(features) if features.is_empty() => None,
        Some(features) => Some(DimacsWords::Group(words(features, ", "))),
        None => {
            let literals = model.clause_at(offset).filter(|literals| !literals.is_empty())?;
            Some(DimacsWords::Clause(words(literals, " | ")))
        }
    }
}

impl Reading {
    fn of(world: &World, text: &str) -> Option<Self> {
        let model = dimacs::parse(text, world.budget()).ok()?;
        let mut clause_groups = ClauseGroups::of(&model, world).ok()?;
        let (mut groups, mut seen) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for (literals, _) in model.clauses() {
            let Some(offset) = clause_groups.first_offset(literals) else { continue };
            let variables = literals.iter().map(|literal| literal.abs());
            let features = variables.filter(|&variable| (variable as usize) < model.helpers_from);
            let new = features.filter(|&feature| seen.insert((offset, feature)));
            groups.entry(offset).or_default().extend(new);
        }
        Some(Self { model, groups })
    }
}

/// A name as UVL would write it, cut short if it is very long.
fn quoted(name: &str) -> String {
    let mut shown: String = name.chars().take(LONGEST_NAME).collect();
    if shown.len() < name.len() {
        shown += "...";
    }
    let is_plain = |c: char| !c.is_whitespace() && !"!|,`".contains(c);
    if name.chars().all(is_plain) && !name.is_empty() { shown } else { format!("\"{shown}\"") }
}

/// The first few of `count` things.
pub(super) fn listing(mut shown: Vec<String>, count: usize, separator: &str) -> String {
    if count > shown.len() {
        shown.push(format!("... {} more", count - shown.len()));
    }
    shown.join(separator)
}

/// Clauses that are tied by helpers make one constraint, which is cited by its first line.
pub(crate) struct ClauseGroups {
    first_helper: usize,
    groups: UnionFind<usize>,
    offsets: FxHashMap<usize, usize>,
}

impl ClauseGroups {
    pub(crate) fn of(model: &Dimacs, world: &World) -> Result<Self> {
        let helpers = (model.names.len() + 1).saturating_sub(model.helpers_from);
        let mut clause_groups = Self {
            first_helper: model.helpers_from,
            groups: UnionFind::new(helpers),
            offsets: FxHashMap::default(),
        };
        for (literals, _) in model.clauses().take_while(|_| helpers > 0) {
            world.check_interrupt()?;
            let tied: Vec<_> = clause_groups.helpers(literals).collect();
            tied.windows(2).for_each(|pair| _ = clause_groups.groups.union(pair[0], pair[1]));
        }
        for (literals, offset) in model.clauses().take_while(|_| helpers > 0) {
            world.check_interrupt()?;
            if let Some(helper) = clause_groups.helpers(literals).next() {
                clause_groups
                    .offsets
                    .entry(clause_groups.groups.find_mut(helper))
                    .or_insert(offset);
            }
        }
        Ok(clause_groups)
    }

    fn helpers<'a>(&self, literals: &'a [i32]) -> impl Iterator<Item = usize> + use<'a> {
        let first_helper = self.first_helper;
        literals
            .iter()
            .filter_map(move |literal| (literal.unsigned_abs() as usize).checked_sub(first_helper))
    }

    pub(crate) fn first_offset(&mut self, literals: &[i32]) -> Option<usize> {
        let helper = self.helpers(literals).next()?;
        self.offsets.get(&self.groups.find_mut(helper)).copied()
    }
}
