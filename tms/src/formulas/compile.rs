//! From formulas to clauses and sums.
//!
//! The top of a requirement is written out directly, also under one condition, as in "this feature
//! implies one of these". Anything deeper gets a helper that is equivalent to it (Tseitin), so the
//! real propositions determine the helpers. No helper serves two notes: an explanation that passes
//! through one has a single constraint to cite.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Expression, Formula, Formulas, Node};
use crate::{Clauses, Note, Prop, Quantity, Term, Tms};

impl Tms {
    /// The required formulas, ready for [`Change::Add`](crate::Change::Add).
    ///
    /// Each requirement takes space in proportion to its size, whatever its weights. A count or sum
    /// that is required, alone or as a conjunct, propagates all that it forces. Nested formulas may
    /// need helper propositions, which never show, and exist only while the clauses are added.
    pub fn compile(&self, formulas: &Formulas) -> Clauses {
        let mut clauses = Clauses::default();
        for run in formulas.required.chunk_by(|a, b| a.1 == b.1) {
            let before = clauses.counts();
            let mut compiler = Compiler::new(formulas, &mut clauses, run[0].1);
            compiler.goals = run.iter().rev().map(|&(formula, _)| (formula, None)).collect();
            compiler.run();
            if clauses.counts() == before {
                clauses.note_tautology(run[0].1);
            }
        }
        for &(quantity, expression, note) in &formulas.definitions {
            let mut compiler = Compiler::new(formulas, &mut clauses, note);
            compiler.define(quantity, expression);
            compiler.run();
        }
        clauses
    }

    /// Asks questions about formulas and expressions: `ask` gets a term for each formula, and a
    /// quantity for each expression.
    ///
    /// They exist only during the call, and are for questions alone: not for proofs, and not for
    /// [`is_retired`](Self::is_retired) and its like. This is no change, so it may be called while a
    /// conflict is pending.
    pub fn with_formulas<T>(
        &mut self,
        formulas: &Formulas,
        wanted: &[Formula],
        expressions: &[Expression],
        ask: impl FnOnce(&Self, &[Term], &[Quantity]) -> T,
    ) -> T {
        self.with_formulas_mut(formulas, wanted, expressions, |tms, terms, own| {
            ask(tms, terms, own)
        })
    }

    /// The same, for the questions that take `&mut self`. `ask` must make no change.
    #[doc(hidden)]
    pub fn with_formulas_mut<T>(
        &mut self,
        formulas: &Formulas,
        wanted: &[Formula],
        expressions: &[Expression],
        ask: impl FnOnce(&mut Self, &[Term], &[Quantity]) -> T,
    ) -> T {
        let mut definitions = Clauses::default();
        let mut compiler = Compiler::new(formulas, &mut definitions, 0);
        let terms: Vec<_> = wanted.iter().map(|&formula| compiler.term(formula)).collect();
        let quantities: Vec<_> = expressions.iter().map(|&own| compiler.quantity(own)).collect();
        compiler.run();
        // Definitions violate nothing and force only helpers, so this is no change of belief.
        let (id, journal_len) = (self.proposed_id(), self.network.beliefs.journal.len());
        self.network.add_constraint(id, &definitions);
        let real = |prop: Prop| {
            definitions.helper_number(prop).map_or(prop, |n| self.network.helpers_of(id)[n])
        };
        let terms: Vec<_> =
            terms.iter().map(|t| Term::new(real(t.prop()), t.is_positive())).collect();
        let quantities: Vec<_> =
            quantities.iter().map(|q| Quantity::new(real(q.anchor()), q.range())).collect();
        let answer = ask(self, &terms, &quantities);
        self.network.remove_constraint(id);
        self.network.beliefs.journal.truncate(journal_len);
        answer
    }
}

pub(super) struct Compiler<'a> {
    pub(super) formulas: &'a Formulas,
    pub(super) clauses: &'a mut Clauses,
    pub(super) note: Note,
    pub(super) helper_quantities: FxHashMap<Expression, Quantity>,
    pub(super) undefined_quantities: Vec<(Quantity, Expression)>,
    helpers: FxHashMap<u32, Term>,
    /// Positive formulas whose helpers are yet to be tied to them.
    undefined: Vec<(Formula, Term)>,
    /// Each formula must hold, unless its term does.
    goals: Vec<(Formula, Option<Term>)>,
}

impl<'a> Compiler<'a> {
    fn new(formulas: &'a Formulas, clauses: &'a mut Clauses, note: Note) -> Self {
        let (helper_quantities, undefined_quantities, helpers, undefined, goals) =
            Default::default();
        Self {
            formulas,
            clauses,
            note,
            helper_quantities,
            undefined_quantities,
            helpers,
            undefined,
            goals,
        }
    }

    fn run(&mut self) {
        let mut done = FxHashSet::default();
        while let Some((formula, unless)) = self.goals.pop() {
            if !self.formulas.is_shared(formula) || done.insert((formula, unless)) {
                self.require(formula, unless);
            }
        }
        let requirements = self.clauses.counts();
        loop {
            if let Some((formula, helper)) = self.undefined.pop() {
                self.write(formula, Some(!helper));
                self.write(!formula, Some(helper));
            } else if let Some((helper, expression)) = self.undefined_quantities.pop() {
                self.define(helper, expression);
            } else {
                return self.clauses.note_definitions(requirements);
            }
        }
    }

    /// Takes a formula apart as far as that copies nothing.
    fn require(&mut self, formula: Formula, unless: Option<Term>) {
        match self.formulas.node(formula) {
            _ if unless.is_some() && self.formulas.is_shared(formula) => {
                self.clause(&[formula], unless);
            }
            Node::All(parts) if formula.is_positive => {
                self.goals.extend(parts.iter().rev().map(|&part| (part, unless)));
            }
            Node::All(_) => {
                let options = self.options(formula, unless.is_none());
                match (&options[..], unless) {
                    (&[a, b], None) => self.require_either(a, b),
                    _ => self.clause(&options, unless),
                }
            }
            &Node::Iff([a, b]) if unless.is_none() => {
                let b = b.negated_unless(formula.is_positive);
                self.require_either(!a, b);
                self.require_either(a, !b);
            }
            _ => self.write(formula, unless),
        }
    }

    fn require_either(&mut self, a: Formula, b: Formula) {
        match (self.as_term(a), self.as_term(b)) {
            (Some(term), None) => self.goals.push((b, Some(term))),
            (None, Some(term)) => self.goals.push((a, Some(term))),
            _ => self.clause(&[a, b], None),
        }
    }

    /// The parts of a disjunction, and of the disjunctions among them.
    fn options(&self, disjunction: Formula, opens_shared: bool) -> Vec<Formula> {
        let (mut options, mut opened) = (Vec::new(), FxHashSet::default());
        let mut unvisited = vec![disjunction];
        while let Some(formula) = unvisited.pop() {
            let is_shared = self.formulas.is_shared(formula);
            match self.formulas.node(formula) {
                Node::All(parts) if !formula.is_positive && (opens_shared || !is_shared) => {
                    if !is_shared || opened.insert(formula) {
                        unvisited.extend(parts.iter().rev().map(|&part| !part));
                    }
                }
                _ => options.push(formula),
            }
        }
        options
    }

    /// Writes one node over the terms of its parts.
    fn write(&mut self, formula: Formula, unless: Option<Term>) {
        match self.formulas.node(formula) {
            Node::Term(_) => self.clause(&[formula], unless),
            Node::All(parts) if formula.is_positive => {
                parts.iter().for_each(|&part| self.clause(&[part], unless));
            }
            Node::All(parts) => {
                self.clause(&parts.iter().map(|&part| !part).collect::<Vec<_>>(), unless);
            }
            &Node::Iff([a, b]) => {
                let b = b.negated_unless(formula.is_positive);
                self.clause(&[!a, b], unless);
                self.clause(&[a, !b], unless);
            }
            &Node::AtMost(expression, bound) => {
                self.compare(expression, bound, formula.is_positive, unless)
            }
            Node::SumAtMost { bound, weights, parts } => {
                let bound = i128::from(*bound);
                let (sign, bound) = if formula.is_positive { (1, bound) } else { (-1, -bound - 1) };
                let weights = weights.iter().map(|&weight| sign * i128::from(weight));
                let weighted = weights.zip(parts.iter().map(|&part| self.term(part))).collect();
                self.clauses.push_sum(bound, weighted, unless, self.note);
            }
        }
    }

    fn clause(&mut self, options: &[Formula], unless: Option<Term>) {
        let terms: Vec<_> =
            unless.into_iter().chain(options.iter().map(|&f| self.term(f))).collect();
        self.clauses.push(&terms, self.note);
    }

    fn as_term(&self, formula: Formula) -> Option<Term> {
        let &Node::Term(term) = self.formulas.node(formula) else { return None };
        Some(if formula.is_positive { term } else { !term })
    }

    /// A term that is equivalent to a formula.
    pub(super) fn term(&mut self, formula: Formula) -> Term {
        self.as_term(formula).unwrap_or_else(|| {
            let helper = *self.helpers.entry(formula.node).or_insert_with(|| {
                let helper = self.clauses.helper().into();
                self.undefined.push((Formula { is_positive: true, ..formula }, helper));
                helper
            });
            if formula.is_positive { helper } else { !helper }
        })
    }
}
