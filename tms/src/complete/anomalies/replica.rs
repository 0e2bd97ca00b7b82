//! A copy of the constraints in which some can be switched off, and be asked to fail.
//!
//! A constraint is *requirements*, and *definitions* of the helpers that those use. Definitions rule
//! nothing out, so they always bind. The constraint fails just if one of its requirements does.

use cool_budget::Claim;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::constraints::arithmetic::{Arithmetic, Linear, Shape};
use crate::constraints::sum::Sum;
use crate::constraints::{Constraint, Key, Kind};
use crate::formulas::Roles;
use crate::network::store::Store;
use crate::{Clauses, Error, Note, Prop, Relation, Term, Tms};

/// What a constraint of the replica was made from. It is packed into that one's note.
#[derive(Clone, Copy)]
pub(super) struct Source {
    /// An index into the replica's `notes`.
    pub(super) index: usize,
    pub(super) is_definition: bool,
}

impl Source {
    pub(super) fn of(note: Note) -> Self {
        Self { index: (note >> 1) as usize, is_definition: note & 1 == 1 }
    }

    fn note(self) -> Note {
        (self.index as Note) << 1 | Note::from(self.is_definition)
    }
}

/// Constraints that are switched off together.
pub(super) struct Group {
    /// Indices into the replica's `notes`. There is at least one.
    pub(super) members: Vec<usize>,
    /// Their requirements bind only while this holds.
    pub(super) switch: Term,
    /// For each requirement, terms that can hold together just where it fails.
    pub(super) failures: Vec<Vec<Term>>,
    /// False if some requirement cannot be negated.
    pub(super) can_be_judged: bool,
}

pub(super) struct Replica {
    pub(super) tms: Tms,
    /// The original's notes, each once.
    pub(super) notes: Vec<Note>,
    pub(super) groups: Vec<Group>,
    /// By the original's proposition. Those that nothing mentions are copied too.
    props: Vec<Prop>,
    _memory: Claim,
}

impl Replica {
    /// Notes for which `group_of` gives the same number make a group. Those with none always bind.
    pub(super) fn new(
        original: &Tms,
        group_of: impl FnMut(Note) -> Option<u64>,
    ) -> Result<Self, Error> {
        let mut memory = original.effort.budget.claim();
        // The copy, its prover, and the terms of the failures.
        memory.grow(3 * original.bytes())?;
        let mut tms = Tms { effort: original.effort.clone(), ..Tms::default() };
        let props = copy_propositions(original, &mut tms)?;
        let mut builder = Builder {
            store: &original.network.store,
            replica: Self { tms, notes: Vec::new(), groups: Vec::new(), props, _memory: memory },
            clauses: Clauses::default(),
            group_of,
            known_notes: FxHashMap::default(),
            known_groups: FxHashMap::default(),
        };
        let no_roles = Roles::default();
        for set in original.network.sets() {
            let roles = set.roles.as_deref().unwrap_or(&no_roles);
            let undefined = set.helpers[roles.defined_helpers..].iter().copied().collect();
            for (&key, is_definition) in set.clauses.iter().zip(roles.are_definitions(&set.clauses))
            {
                original.effort.spend(1)?;
                builder.copy(key, is_definition, &undefined);
            }
            for &note in &roles.tautologies {
                builder.place(note);
            }
        }
        for (_, unit) in original.network.premises() {
            builder.copy(unit, false, &FxHashSet::default());
        }
        let Builder { mut replica, clauses, .. } = builder;
        // This only weakens the original's constraints, so propagation finds no violation.
        let id = replica.tms.proposed_id();
        replica.tms.network.add_constraint(id, &clauses);
        Ok(replica)
    }

    /// The replica's term for one of the original's.
    pub(super) fn term(&self, term: Term) -> Term {
        Term::new(self.props[term.prop().index()], term.is_positive())
    }
}

fn copy_propositions(original: &Tms, copy: &mut Tms) -> Result<Vec<Prop>, Error> {
    let all = || (0..original.network.store.proposition_count()).map(Prop::from_index);
    let mut quantities = FxHashMap::default();
    for quantity in all().filter_map(|prop| original.anchored_by(prop)) {
        let (low, high) = quantity.range();
        quantities.insert(quantity.anchor(), copy.quantity(low, high)?);
    }
    let copy_one = |prop| {
        let Some(comparison) = original.comparison(prop) else {
            return quantities.get(&prop).map_or_else(|| copy.proposition(), |own| own.anchor());
        };
        let quantity = quantities[&comparison.quantity.anchor()];
        match comparison.relation {
            Relation::AtMost => copy.at_most(quantity, comparison.value).prop(),
            Relation::Equal => copy.equal(quantity, comparison.value).prop(),
        }
    };
    Ok(all().map(copy_one).collect())
}

struct Builder<'a, G> {
    store: &'a Store,
    replica: Replica,
    clauses: Clauses,
    group_of: G,
    /// The index of each note, and of its group.
    known_notes: FxHashMap<Note, (usize, Option<usize>)>,
    known_groups: FxHashMap<u64, usize>,
}

impl<G: FnMut(Note) -> Option<u64>> Builder<'_, G> {
    /// The index of a note, and of its group.
    fn place(&mut self, note: Note) -> (usize, Option<usize>) {
        let Replica { tms, notes, groups, .. } = &mut self.replica;
        *self.known_notes.entry(note).or_insert_with(|| {
            let group = (self.group_of)(note).map(|number| {
                *self.known_groups.entry(number).or_insert_with(|| {
                    let (members, failures) = Default::default();
                    let switch = tms.proposition().into();
                    groups.push(Group { members, switch, failures, can_be_judged: true });
                    groups.len() - 1
                })
            });
            if let Some(group) = group {
                groups[group].members.push(notes.len());
            }
            notes.push(note);
            (notes.len() - 1, group)
        })
    }

    /// `undefined` are the helpers that may take whatever value suits the constraint.
    fn copy(&mut self, key: Key, is_definition: bool, undefined: &FxHashSet<Prop>) {
        let (index, group) = self.place(key.note(self.store));
        let note = Source { index, is_definition }.note();
        let denial_note = Source { index, is_definition: true }.note();
        let group = group.filter(|_| !is_definition);
        let switch = group.map(|group| self.replica.groups[group].switch);
        let failure = match key.kind() {
            Kind::Clause(clause) => {
                let terms = self.store.terms(clause).map(|term| self.replica.term(term));
                let excuse = switch.map(|switch| !switch);
                let terms: Vec<_> = terms.collect();
                self.clauses.push(&[&terms, excuse.as_slice()].concat(), note);
                Some(terms.into_iter().map(|term| !term).collect())
            }
            Kind::Sum(id) => {
                let Sum { members, allowance, .. } = self.store.sums.get(id);
                let weighted = |sign: i128, replica: &Replica| {
                    let own = |&(weight, term): &(i128, Term)| (sign * weight, !replica.term(term));
                    members.iter().map(own).collect()
                };
                let excuse = switch.map(|switch| !switch);
                self.clauses.push_sum(*allowance, weighted(1, &self.replica), excuse, note);
                switch.map(|_| {
                    let fails = Term::from(self.replica.tms.proposition());
                    let negated = weighted(-1, &self.replica);
                    self.clauses.push_sum(-allowance - 1, negated, Some(!fails), denial_note);
                    vec![fails]
                })
            }
            Kind::Arithmetic(id) => {
                let mut own = Arithmetic { note, ..self.store.numbers.get(id).clone() };
                own.rename(|term| self.replica.term(term));
                let failure = switch.and_then(|_| self.deny(&own, denial_note));
                own.guard = self.both(own.guard, switch, note);
                self.clauses.arithmetic.push(own);
                failure
            }
            Kind::Quantity(_) => unreachable!("{key:?} was never added"),
        };
        let Some(group) = group.map(|group| &mut self.replica.groups[group]) else { return };
        group.can_be_judged &= failure.is_some();
        group.failures.extend(failure);
        key.for_each_term(self.store, |term| {
            group.can_be_judged &= !undefined.contains(&term.prop());
        });
    }

    /// Terms that can hold just where a constraint fails. Other shapes than sums only define.
    fn deny(&mut self, constraint: &Arithmetic, note: Note) -> Option<Vec<Term>> {
        let Shape::Linear(Linear { members, bound }) = &constraint.shape else { return None };
        let negated = members.iter().map(|&(weight, side)| (weight, !side)).collect();
        let shape = Shape::Linear(Linear::new(negated, -bound - 1));
        let fails = Term::from(self.replica.tms.proposition());
        self.clauses.arithmetic.push(Arithmetic { shape, guard: Some(fails), note });
        Some(constraint.guard.into_iter().chain([fails]).collect())
    }

    /// A guard that holds when both of these do.
    fn both(&mut self, guard: Option<Term>, switch: Option<Term>, note: Note) -> Option<Term> {
        let (Some(guard), Some(switch)) = (guard, switch) else { return guard.or(switch) };
        let both = Term::from(self.replica.tms.proposition());
        self.clauses.push(&[!guard, !switch, both], note);
        Some(both)
    }
}
