//! The model as plain clauses, for other solvers.

use super::bill::Bill;
use super::{Literal, Sink, Translation};
use crate::{Budget, Error, Prop, Stop, Tms};

/// A model in conjunctive normal form, numbered as in DIMACS.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cnf {
    /// Variable `n` is `props[n - 1]`. The rest are helpers, which these determine.
    pub props: Vec<Prop>,
    /// How many variables there are, helpers included.
    pub variables: usize,
    /// In each, at least one literal holds: `n` for a variable, `-n` for its negation.
    pub clauses: Vec<Vec<i32>>,
}

struct Writer {
    cnf: Cnf,
    bill: Bill,
}

impl Sink for Writer {
    fn variable(&mut self) -> Literal {
        self.cnf.variables += 1;
        self.cnf.variables as Literal
    }

    fn clause(&mut self, literals: &[Literal]) {
        self.bill.add(48 + size_of_val(literals));
        self.cnf.clauses.push(literals.to_vec());
    }

    fn pay(&mut self) -> Result<(), Stop> {
        self.bill.pay()
    }
}

impl Tms {
    /// The clauses and premises, without the hypotheses, for another solver. It has exactly one
    /// solution for each of the model's, so it can be used for counting.
    pub fn export(&self) -> Cnf {
        self.export_within(&Budget::default()).expect("a budget without limits never stops")
    }

    /// Like [`export`](Self::export), but within the [budget](Self::set_budget). A sum with large
    /// weights can take a hundred clauses for each of its terms.
    pub fn try_export(&self) -> Result<Cnf, Error> {
        Ok(self.export_within(&self.effort.budget)?)
    }

    fn export_within(&self, budget: &Budget) -> Result<Cnf, Stop> {
        let writer = Writer { cnf: Cnf::default(), bill: Bill::new(budget) };
        let mut translation = Translation::new(writer);
        let props: Vec<_> = self.propositions().collect();
        props.iter().for_each(|&prop| _ = translation.literal(prop.into()));
        translation.add_each(&self.network.store, &self.network.sorted_clauses())?;
        Ok(Cnf { props, ..translation.sink.cnf })
    }
}
