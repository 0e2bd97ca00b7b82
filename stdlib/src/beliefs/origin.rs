//! Where a clause or a premise came from. The TMS keeps it as a note, and it is put into words
//! only when someone asks.

use super::model_words::{DimacsWords, dimacs_words, listing, whole_clause};
use super::relations::current_relation;
use super::sites::declaring_slot;
use cool_formats::featureide;
use cool_lang::{Citation, Machine, Operation, OwnNote, Span, World, visible};
use cool_objects::Value;
use cool_tms::{Note, Term};

/// As many characters as a quoted line of source has.
const LONGEST_RULE: usize = 100;

/// What a clause is for. The variants about a feature of a model hold the feature's term.
/// Those about a group hold a list of its parent's term, its size, and its first members' terms.
#[derive(Clone, Copy, Default)]
pub(crate) enum Purpose {
    #[default]
    Clause,
    Constraint,
    /// A model's constraint, which is quoted.
    ModelLine,
    /// The user's `:because` text.
    Words(Value),
    OneValue(Value),
    Root(Value),
    NeedsParent(Value),
    Mandatory(Value),
    OrGroup(Value),
    Alternatives(Value),
    Cardinality(Value),
    /// What ties this quantity to its range or its formula.
    Definition(Value),
    /// That this proposition is false while its part is absent.
    NeedsPresence(Value),
    /// The `:when` formula of the slot that this term is the presence of.
    Condition(Value),
}

impl Purpose {
    const KINDS: [fn(Value) -> Self; 14] = [
        |_| Self::Clause,
        |_| Self::Constraint,
        |_| Self::ModelLine,
        Self::Words,
        Self::OneValue,
        Self::Root,
        Self::NeedsParent,
        Self::Mandatory,
        Self::OrGroup,
        Self::Alternatives,
        Self::Cardinality,
        Self::Definition,
        Self::NeedsPresence,
        Self::Condition,
    ];

    /// Its position in `KINDS`, and what it is about.
    fn parts(self) -> (usize, Value) {
        let is_own = |kind: &fn(Value) -> Self| {
            std::mem::discriminant(&kind(Value::NIL)) == std::mem::discriminant(&self)
        };
        let subject = match self {
            Self::Clause | Self::Constraint | Self::ModelLine => Value::NIL,
            Self::Words(subject)
            | Self::OneValue(subject)
            | Self::Root(subject)
            | Self::NeedsParent(subject)
            | Self::Mandatory(subject)
            | Self::OrGroup(subject)
            | Self::Alternatives(subject)
            | Self::Cardinality(subject)
            | Self::Definition(subject)
            | Self::NeedsPresence(subject)
            | Self::Condition(subject) => subject,
        };
        (Self::KINDS.iter().position(is_own).unwrap_or_default(), subject)
    }
}

/// The words for a constraint. Each kind is set off differently within a sentence.
enum Wording {
    Noun(&'static str),
    Name(String),
    /// A DIMACS clause.
    Clause(String),
    Source(String),
    Sentence(String),
}

impl Wording {
    fn in_sentence(self) -> String {
        let words = match self {
            Self::Noun(noun) => format!("the {noun}"),
            Self::Name(name) => name,
            Self::Clause(text) => format!("the clause `{text}`"),
            Self::Source(text) => format!("`{text}`"),
            Self::Sentence(text) => format!("\"{text}\""),
        };
        visible(&words).into_owned()
    }
}

/// The constraint with this note, for a reader who is shown its place apart from its words.
pub(crate) fn citation(world: &World, note: Note) -> Citation {
    let origin = Origin::from_note(world, note);
    let span = match origin.purpose {
        Purpose::NeedsPresence(term) => {
            let slot = world.term(term).ok().and_then(|term| declaring_slot(world, term.prop()));
            slot.and_then(|slot| Span::from_value(slot.spec.site))
        }
        _ => origin.span.map(|span| whole_clause(world, span)),
    };
    let wording = match origin.wording(world) {
        Wording::Noun(_) if span.is_some() => {
            Wording::Source(Origin { span, ..origin }.quote(world))
        }
        wording => wording,
    };
    Citation {
        words: wording.in_sentence(),
        span: span.filter(|&span| world.sources.is_users(span)),
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Origin {
    pub(crate) span: Option<Span>,
    /// The name of the relation that added it, or `nil`.
    pub(crate) relation: Value,
    pub(crate) purpose: Purpose,
    /// Whether it concerns one object alone, and so may be collected with that.
    pub(crate) is_own: bool,
}

impl Origin {
    /// The form and the relation that are running.
    pub(crate) fn here(machine: &Machine) -> Self {
        let relation =
            current_relation(&machine.world).map_or(Value::NIL, |relation| relation.name);
        Self { span: machine.call_site(), relation, ..Self::default() }
    }

    /// A plain clause outside a relation, of which models have very many, needs no allocation.
    #[inline]
    pub(crate) fn note(self, world: &mut World) -> Note {
        let place = self.span.map_or(Value::NIL, Span::to_value);
        if self.relation.is_nil() && matches!(self.purpose, Purpose::Clause) {
            return place.to_bits();
        }
        // The collector knows these notes, and lets such a constraint go with its subject.
        if let Purpose::OneValue(subject) | Purpose::Definition(subject) = self.purpose {
            return subject.to_bits();
        }
        let (kind, mut subject) = self.purpose.parts();
        // As a number, a term keeps nothing alive. It lasts as long as its constraint does.
        if let Purpose::NeedsPresence(term) | Purpose::Condition(term) = self.purpose
            && let Some(bits) = term.as_term()
        {
            subject = Value::count(bits as usize);
        }
        let fields = world.heap.list(&[place, self.relation, Value::count(kind), subject]);
        if self.is_own { world.heap.foreign(OwnNote(fields)) } else { fields }.to_bits()
    }

    pub(crate) fn from_note(world: &World, note: Note) -> Self {
        let value = Value::from_bits(note);
        if let Some(choice) = world.as_choice(value) {
            let purpose = Purpose::OneValue(value);
            return Self { span: choice.home.site, purpose, ..Self::default() };
        }
        if let Some(quantity) = world.as_quantity(value) {
            let span = quantity.home.as_ref().and_then(|home| home.site);
            return Self { span, purpose: Purpose::Definition(value), ..Self::default() };
        }
        let own = world.heap.as_foreign::<OwnNote>(value);
        let (fields, is_own) = own.map_or((value, false), |own| (own.0, true));
        let Some(&[place, relation, kind, subject]) = world.heap.as_list(fields).as_deref() else {
            return Self { span: Span::from_value(value), ..Self::default() };
        };
        let kind = Purpose::KINDS[kind.as_fixnum().unwrap_or_default() as usize];
        let purpose = match (kind(subject), subject.as_fixnum()) {
            (Purpose::NeedsPresence(_) | Purpose::Condition(_), Some(bits)) => {
                kind(Value::term(bits as u32))
            }
            (purpose, _) => purpose,
        };
        Self { span: Span::from_value(place), relation, purpose, is_own }
    }

    /// Whether the author wrote it as a constraint, and it does not come with a declaration.
    pub(crate) fn is_written(self) -> bool {
        matches!(
            self.purpose,
            Purpose::Clause | Purpose::Constraint | Purpose::ModelLine | Purpose::Words(_)
        )
    }

    /// ` at traffic.cool:12`, if it has a place.
    pub(crate) fn place(self, world: &World) -> String {
        let place = self.span.map(|span| world.sources.locate(span));
        place.map_or(String::new(), |place| format!(" at {}:{}", visible(place.file), place.line))
    }

    /// `ThreeLights at traffic.cool:12`.
    pub(crate) fn describe(self, world: &World) -> String {
        self.wording(world).in_sentence() + &self.place(world)
    }

    /// The words of [`describe`](Self::describe), with no article, quotation marks or place.
    pub(crate) fn label(self, world: &World) -> String {
        match self.wording(world) {
            Wording::Noun(noun) => noun.into(),
            Wording::Name(text)
            | Wording::Clause(text)
            | Wording::Source(text)
            | Wording::Sentence(text) => text,
        }
    }

    /// The constraint as a formula over features, if it comes from a model file.
    pub(crate) fn formula(self, world: &World) -> Option<String> {
        match self.wording(world) {
            Wording::Clause(text) | Wording::Source(text) => Some(text),
            Wording::Noun(_) | Wording::Name(_) | Wording::Sentence(_) => None,
        }
    }

    fn wording(self, world: &World) -> Wording {
        let name = |term: Value| {
            term.as_term().map_or(String::new(), |bits| world.term_name(Term::from_bits(bits)))
        };
        let parent = |feature: Value| {
            let info = world.term(feature).map(|term| world.heap.propositions[term.prop().index()]);
            info.map_or(String::new(), |info| name(info.parent))
        };
        let group = |list: Value| {
            let mut items = world.heap.iter(list);
            let parent = name(items.next().unwrap_or_default());
            let count = items.next().and_then(Value::as_fixnum).unwrap_or_default() as usize;
            let members = listing(items.map(name).collect(), count, ", ");
            (parent, if count > 0 { format!(": {members}") } else { members })
        };
        Wording::Sentence(match self.purpose {
            Purpose::Clause | Purpose::Constraint if !self.relation.is_nil() => {
                return Wording::Name(world.plain(self.relation));
            }
            Purpose::Clause => {
                return match self.span.and_then(|span| dimacs_words(world, span)) {
                    Some(DimacsWords::Clause(text)) => Wording::Clause(text),
                    Some(DimacsWords::Group(names)) => {
                        Wording::Name(format!("the clauses on {names}"))
                    }
                    None => Wording::Noun("clause"),
                };
            }
            Purpose::Constraint => return Wording::Noun("constraint"),
            Purpose::ModelLine => return Wording::Source(self.quote(world)),
            Purpose::Words(text) if self.relation.is_nil() => world.plain(text),
            Purpose::Words(text) => {
                let (text, relation) = (world.plain(text), world.plain(self.relation));
                return Wording::Name(format!("\"{text}\" in {relation}"));
            }
            Purpose::OneValue(choice) => {
                let name = world.choice_name(choice);
                if world.as_choice(choice).is_some_and(|choice| choice.is_attribute()) {
                    return Wording::Name(format!("the catalogue's values for {name}"));
                }
                format!("{name} takes one value")
            }
            Purpose::Definition(quantity) => {
                let what = match world.as_quantity(quantity).as_deref().map(|own| &own.operation) {
                    Some(Operation::Free { .. } | Operation::Count { .. }) => "range",
                    Some(Operation::Chosen { .. }) => "values",
                    _ => "definition",
                };
                return Wording::Name(format!("the {what} of {}", world.quantity_name(quantity)));
            }
            Purpose::NeedsPresence(term) => format!("{} is false while it is absent", name(term)),
            Purpose::Condition(term) => {
                return Wording::Name(format!("the condition for {}", name(term)));
            }
            Purpose::Root(feature) => format!("{} is the root", name(feature)),
            Purpose::NeedsParent(feature) => {
                format!("{} needs its parent {}", name(feature), parent(feature))
            }
            Purpose::Mandatory(feature) => {
                format!("{} is mandatory under {}", name(feature), parent(feature))
            }
            Purpose::OrGroup(list) => {
                let (parent, members) = group(list);
                format!("{parent} needs one of its group{members}")
            }
            Purpose::Alternatives(list) => {
                let (parent, members) = group(list);
                format!("{parent} takes one alternative{members}")
            }
            Purpose::Cardinality(list) => {
                let (parent, members) = group(list);
                format!("the cardinality {} under {parent}{members}", self.quote(world))
            }
        })
    }

    /// Its source text, on one line.
    pub(crate) fn quote(self, world: &World) -> String {
        let Some(span) = self.span else { return String::new() };
        let (text, range) = world.sources.share(span);
        let text = text.get(range).unwrap_or_default();
        // A rule of FeatureIDE is far easier to read in the notation of UVL than as XML.
        match featureide::rule_in_words(text, LONGEST_RULE, world.budget()) {
            Some(words) => visible(&words).into_owned(),
            None => world.sources.quote(span),
        }
    }
}
