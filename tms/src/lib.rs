//! A truth maintenance system: beliefs that follow from clauses and choices, and know why.
//!
//! A [proposition](Prop) is true, false or unknown. A *clause* says that at least one of its
//! [terms](Term) holds. A *premise* is a term that holds for good; a *hypothesis* holds until it is
//! retracted, in any order, or loses a conflict. [Truth](Tms::truth) is exactly what unit
//! propagation derives from those three, whatever happened before; or in
//! [complete mode](#complete-reasoning), all that they entail.
//!
//! ```
//! use cool_tms::{Term, Tms, Truth};
//!
//! let mut tms = Tms::default();
//! let [rain, wet, picnic] = [(); 3].map(|()| Term::from(tms.proposition()));
//! tms.add_clause(&[!rain, wet], 1)?; // The number is a note of yours, such as a line.
//! tms.add_clause(&[!wet, !picnic], 2)?;
//!
//! tms.assume(picnic)?;
//! assert_eq!(tms.truth(rain)?, Truth::False);
//! assert_eq!(tms.support(!rain)?, [picnic]);
//! let sunny = tms.mark();
//!
//! tms.assume(rain)?; // Newer beats older.
//! assert_eq!(tms.withdrawn(), [picnic]);
//! assert_eq!(tms.explain(!picnic)?.unwrap().steps.len(), 3);
//!
//! tms.restore(&sunny);
//! assert_eq!(tms.hypotheses(), [picnic]);
//! # Ok::<(), cool_tms::Error>(())
//! ```
//!
//! # Conflicts
//!
//! When a [`Change`] would violate a clause, hypotheses are withdrawn. There are three ways to say
//! which:
//!
//! | Call | Who loses |
//! | --- | --- |
//! | [`Tms::apply`] | Newer beats older. |
//! | [`Tms::apply_with`] | Whichever a [`Selector`] names, such as [`DropCheapest`] or [`KeepHighestPriority`]. |
//! | [`Tms::begin`], then [`Tms::withdraw`] | The same, for a caller that cannot be called back. |
//!
//! A selector sees each minimal conflict, and may read a hypothesis's [priority](Tms::priority), and
//! its cost and author, which are its [`Details`].
//!
//! A change that no withdrawal can make room for fails with a [`Contradiction`], which holds the
//! proof. A change that fails or is refused leaves everything as it was.
//!
//! # Formulas
//!
//! [`Formulas`] nest to any depth, and include counts and weighted sums. [`Tms::compile`] turns
//! those that are required into [`Clauses`]. In either mode you can then ask what is
//! [`possible`](Tms::possible) or [`entailed`](Tms::entailed), for a [`solution`](Tms::solution),
//! the [cheapest](Tms::minimize) one, or the [`repairs`](Tms::repairs) that would allow a term.
//!
//! ```
//! use cool_tms::{Change, Formulas, Term, Tms, Truth};
//!
//! let mut tms = Tms::default();
//! let [gpu, raid, modem] = [(); 3].map(|()| Term::from(tms.proposition()));
//! let mut formulas = Formulas::default();
//! let watts = [(300, gpu), (120, raid), (20, modem)].map(|(w, part)| (w, formulas.term(part)));
//! let within_supply = formulas.sum_at_most(400, &watts);
//! formulas.require(within_supply, 1);
//! tms.apply(Change::Add(tms.compile(&formulas)))?;
//!
//! tms.assume(gpu)?;
//! assert_eq!(tms.truth(raid)?, Truth::False);
//! assert_eq!(tms.repairs(raid, 10)?, [[gpu]]);
//! let most_parts = [(-1, gpu), (-1, raid), (-1, modem)];
//! assert_eq!(tms.minimize(&most_parts)?, Some((-2, vec![gpu, !raid, modem])));
//! # Ok::<(), cool_tms::Error>(())
//! ```
//!
//! # Complete reasoning
//!
//! Propagation looks at one constraint at a time, so it misses what takes cases to see. With
//! [`Reasoning::Complete`], *consistent* means satisfiable and *true* means entailed, for conflicts,
//! daemons and explanations alike: no open choice is a dead end.
//!
//! ```
//! use cool_tms::{Reason, Reasoning, Term, Tms, Truth};
//!
//! let mut tms = Tms::default();
//! let [diesel, tank] = [(); 2].map(|()| Term::from(tms.proposition()));
//! tms.add_clause(&[!diesel, tank], 1)?;
//! tms.add_clause(&[diesel, tank], 2)?;
//! assert_eq!(tms.truth(tank)?, Truth::Unknown);
//!
//! tms.set_reasoning(Reasoning::Complete)?;
//! assert_eq!(tms.truth(tank)?, Truth::True);
//! assert_eq!(tms.explain(tank)?.unwrap().steps[0].reason, Reason::Cases(vec![1, 2]));
//! # Ok::<(), cool_tms::Error>(())
//! ```
//!
//! A change then finds one solution, and the value of each proposition that has a daemon. Other
//! values are worked out as they are read, or all at once by [`Tms::settle`]. Some models are too
//! hard for any solver, so give [`Tms::set_interrupt`] a flag, or [`Tms::set_budget`] limits: you
//! get [`Error::Interrupted`] or [`Error::Exhausted`], never a guess.
//!
//! # Quantities
//!
//! A [`Quantity`] is a whole number within a range. Formulas compare [expressions](Expression) over
//! quantities, and a comparison of one quantity with a number is a term like any other.
//!
//! ```
//! use cool_tms::{Change, Formulas, Tms};
//!
//! let mut tms = Tms::default();
//! let (width, depth) = (tms.quantity(1, 1_000_000_000)?, tms.quantity(1, 1_000_000_000)?);
//! let mut formulas = Formulas::default();
//! let sides = [width, depth].map(|side| formulas.quantity(side));
//! let area = formulas.product(sides[0], sides[1])?;
//! let fits = formulas.at_most(area, 6000);
//! formulas.require(fits, 1);
//! tms.apply(Change::Add(tms.compile(&formulas)))?;
//!
//! let wide = tms.at_least(width, 80);
//! tms.assume(wide)?;
//! assert_eq!(tms.bounds(depth)?, (1, 75));
//! let shallow = tms.at_most(depth, 100);
//! assert_eq!(tms.support(shallow)?, [wide]);
//! tms.retract(wide.prop())?;
//! assert_eq!(tms.bounds(depth)?, (1, 6000));
//! # Ok::<(), cool_tms::Error>(())
//! ```
//!
//! # Daemons
//!
//! A daemon is a [`Note`] [attached](Tms::attach) to one value of a proposition. The system never
//! runs anything: it queues the note, and you take it with [`Tms::next_daemon`].
//!
//! # Versions
//!
//! [`Tms::mark`] names the whole state in constant time, and [`Tms::restore`] returns to any named
//! state, in any order, by undoing or redoing the changes in between.
//!
//! # Cost
//!
//! With propagation, a change visits the clauses in which it makes a term false or no longer false, each in constant
//! time. The size of the model and the number of hypotheses held do not count.

mod changes;
mod checking;
mod complete;
mod constraints;
mod counting;
mod effort;
mod error;
mod fact;
mod formulas;
mod marks;
mod network;
mod proofs;
mod quantities;
mod solver;
mod term;
mod versions;

pub use changes::cheapest::Repair;
pub use changes::daemons::DaemonId;
pub use changes::details::Details;
pub use changes::selection::Step;
pub use changes::selectors::{DropCheapest, KeepHighestPriority, Selector};
pub use changes::{Change, Outcome};
pub use complete::{Design, Optimum, Reasoning, Redundancy, Wish};
pub use cool_budget::{Allowance, Budget, Stop};
pub use cool_history::Version;
#[cfg(feature = "checking")]
#[doc(hidden)]
pub use effort::Tuning;
pub use error::Error;
pub use formulas::{Clauses, ConstraintId, Expression, Formula, Formulas};
pub use num_bigint::BigUint;
pub use proofs::{Contradiction, Derivation, Inference, Proof, Reason};
pub use quantities::{Comparison, Quantity, Relation};
pub use solver::Cnf;
pub use term::{Prop, Term, Truth};

/// The caller's own data, kept with a clause, premise or daemon and handed back unread.
pub type Note = u64;

/// A set of beliefs. See the [crate documentation](crate) for a tour.
///
/// Its methods may panic when given a [`Prop`] or [`Version`] that another `Tms` made.
#[derive(Debug, Default)]
pub struct Tms {
    propositions: network::propositions::Propositions,
    network: network::Network,
    hypotheses: changes::hypotheses::Hypotheses,
    daemons: changes::daemons::Daemons,
    log: versions::Log,
    withdrawn: Vec<Term>,
    changed: Option<Vec<Prop>>,
    /// The hypotheses that the change in progress has pushed out. Empty between changes.
    losers: Vec<changes::hypotheses::Hypothesis>,
    /// Those that it has set aside and will try again. Empty between changes.
    contenders: std::collections::BinaryHeap<changes::hypotheses::Hypothesis>,
    pending: Option<changes::selection::Pending>,
    culprits: changes::conflict::Culprits,
    /// The identity of the next set of clauses. No version puts it back, so none is used twice.
    next_constraint: u64,
    reasoning: Reasoning,
    effort: effort::Effort,
    uncounted: rustc_hash::FxHashSet<Prop>,
}

impl Tms {
    /// An estimate of the memory in use, in constant time. It leaves out the SAT solver's.
    pub fn bytes(&self) -> usize {
        200 * self.propositions.count() + self.network.bytes() + 200 * self.daemon_count()
    }
}
