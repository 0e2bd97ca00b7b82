//! Counting solutions exactly, and drawing them at random.
//!
//! The search decides one thing, propagates, and splits what is left into *components* that share no
//! constraint. Their counts multiply. Each is remembered under a key that describes what is left of
//! it, so it is counted once however it is reached (Bacchus, Dalmao and Pitassi, 2003).
//!
//! - Sums and arithmetic are not turned into clauses. A sum's key is just its partial total.
//! - A number that only its definition reads is left out, so a total ties nothing until it binds.
//! - A range is halved, not listed. Keys do not say where a linear component lies, only what shape
//!   it has, so the cost follows the number of digits.
//! - Keys do not depend on the hypotheses. So the remembered counts serve the next question too.

mod binomial;
mod branching;
mod components;
mod constraint;
mod key;
mod order;
mod problem;
mod range;
mod sampling;
mod search;
mod state;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::fact::Fact;
use crate::solver::{Translation, term_of};
use crate::{Design, Error, Prop, Quantity, Stop, Term, Tms};
use problem::Problem;
use search::Counter;
use state::State;

/// Remembered counts are kept for the next question only while they take less than this.
const MOST_BYTES_KEPT: usize = 128 << 20;

/// A counter for the present constraints.
#[derive(Debug)]
pub(crate) struct Census {
    counter: Counter,
    /// The counter's own name for each proposition and anchor.
    variables: FxHashMap<Prop, Prop>,
    /// The listed propositions and anchors that it was made for.
    listed: Vec<Prop>,
    /// What held when its order of decisions was chosen. With less, that order may be a poor one.
    assumed: Vec<Term>,
}

impl Tms {
    /// How many solutions have these terms and the hypotheses. Solutions differ in the listed
    /// [propositions](Self::propositions) and [quantities](Self::quantities). Exact in either mode.
    ///
    /// Now and then, `progress` is told how many cases have been counted.
    ///
    /// ```
    /// use cool_tms::{Term, Tms};
    ///
    /// let mut tms = Tms::default();
    /// let [tow_bar, trailer] = [(); 2].map(|()| Term::from(tms.proposition()));
    /// tms.add_clause(&[!trailer, tow_bar], 0)?;
    /// tms.quantity(1, 1_000_000_000)?;
    /// assert_eq!(tms.count(&[], |_| {})?, 3_000_000_000u64.into());
    /// assert_eq!(tms.count(&[tow_bar], |_| {})?, 2_000_000_000u64.into());
    /// # Ok::<(), cool_tms::Error>(())
    /// ```
    pub fn count(&self, terms: &[Term], mut progress: impl FnMut(usize)) -> Result<BigUint, Error> {
        let count =
            self.with_census(terms, |census, facts| census.counter.count(facts, &mut progress));
        Ok(count?.unwrap_or_default())
    }

    /// So many solutions with these terms and the hypotheses, or none if there is none. Each is drawn
    /// on its own, with every solution equally likely. `random` gives uniform bits.
    pub fn random_designs(
        &self,
        terms: &[Term],
        count: usize,
        mut random: impl FnMut() -> u64,
        mut progress: impl FnMut(usize),
    ) -> Result<Vec<Design>, Error> {
        let props: Vec<_> = self.propositions().collect();
        let quantities = self.live_quantities();
        let designs = self.with_census(terms, |census, facts| {
            let (mut designs, mut memory) = (Vec::new(), self.effort.budget.claim());
            for _ in 0..count {
                let values = census.counter.sample(facts, &mut random, &mut progress)?;
                memory.grow(
                    size_of::<Design>()
                        + size_of_val(&props[..])
                        + 2 * size_of_val(&quantities[..]),
                )?;
                designs.push(census.design(&values, &props, &quantities));
            }
            Ok(designs)
        });
        Ok(designs?.unwrap_or_default())
    }

    /// Names the listed propositions and anchors in which solutions do not count as differing. They only
    /// have to have some value that fits. This replaces any earlier list, and no version keeps it.
    #[doc(hidden)]
    pub fn set_uncounted(&mut self, props: Vec<Prop>) {
        self.uncounted = props.into_iter().collect();
    }

    /// Does `work` if there is any solution, with the terms and the hypotheses as the counter's facts.
    fn with_census<T>(
        &self,
        terms: &[Term],
        work: impl FnOnce(&mut Census, &[Fact]) -> Result<T, Stop>,
    ) -> Result<Option<T>, Error> {
        // The solver learns from its conflicts, so it is far better at finding that there is none.
        if !self.possible(terms)? {
            return Ok(None);
        }
        let mut assumed = [&self.hypotheses(), terms].concat();
        assumed.sort_unstable();
        let anchors = self.quantities().map(Quantity::anchor);
        let mut listed: Vec<_> = self.propositions().chain(anchors).collect();
        listed.retain(|prop| !self.uncounted.contains(prop));
        let kept = self.network.census.take().filter(|own| own.suits(&listed, &assumed));
        let mut census = match kept {
            Some(census) => census,
            None => Box::new(Census::new(self, listed, assumed.clone())?),
        };
        let facts = census.facts(&assumed);
        let answer = work(&mut census, &facts)?;
        if census.counter.bytes() < MOST_BYTES_KEPT {
            self.network.census.replace(Some(census));
        }
        Ok(Some(answer))
    }
}

impl Census {
    fn new(tms: &Tms, listed: Vec<Prop>, assumed: Vec<Term>) -> Result<Self, Stop> {
        let (store, budget) = (&tms.network.store, &tms.effort.budget);
        let mut translation = Translation::new(Problem::new(budget));
        listed.iter().for_each(|&prop| _ = translation.literal(store, prop.into()));
        let facts: Vec<Fact> =
            assumed.iter().map(|&term| term_of(translation.literal(store, term)).into()).collect();
        translation.add_each(store, &tms.network.sorted_clauses())?;
        let mentioned: Vec<_> = translation.mentioned().collect();

        // The order is chosen for what is left once the facts are propagated.
        let problem = translation.sink.finish(listed.len(), !tms.uncounted.is_empty());
        let mut first_look = Counter::new(State::new(problem, budget));
        let split = first_look.start(&facts)?.unwrap_or_default();
        let places = order::places(&first_look.state, &split)?;
        let mut problem = first_look.state.problem;
        problem.renumber(&places);
        let place = |variable| places[term_of(variable).prop().index()];
        let variables = mentioned.into_iter().map(|(prop, own)| (prop, place(own))).collect();
        Ok(Self { counter: Counter::new(State::new(problem, budget)), variables, listed, assumed })
    }

    pub(crate) fn knows_any(&self, props: &[Prop]) -> bool {
        props.iter().any(|prop| self.variables.contains_key(prop))
    }

    /// `assumed` is sorted.
    fn suits(&self, listed: &[Prop], assumed: &[Term]) -> bool {
        self.listed == listed
            && self.assumed.iter().all(|term| assumed.binary_search(term).is_ok())
            && assumed.iter().all(|term| self.variables.contains_key(&term.prop()))
    }

    fn facts(&self, terms: &[Term]) -> Vec<Fact> {
        let own = |term: &Term| Term::new(self.variables[&term.prop()], term.is_positive()).into();
        terms.iter().map(own).collect()
    }

    fn design(&self, values: &[i64], props: &[Prop], quantities: &[Quantity]) -> Design {
        let value = |prop: Prop| self.variables.get(&prop).map(|own| values[own.index()]);
        let of_quantity = |&own: &Quantity| (own, value(own.anchor()).unwrap_or(own.range().0));
        Design {
            terms: props.iter().map(|&prop| Term::new(prop, value(prop) == Some(1))).collect(),
            values: quantities.iter().map(of_quantity).collect(),
        }
    }
}
