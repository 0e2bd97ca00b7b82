//! The model as plain clauses, for other solvers.

use super::bill::Bill;
use super::{Clausal, Integers, Literal, Sink, Translation, encode, term_of};
use crate::effort::Tuning;
use crate::{Budget, Error, Prop, Quantity, Stop, Tms};

/// A model in conjunctive normal form, numbered as in DIMACS.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cnf {
    /// Variable `n` is `props[n - 1]`. The digits of the quantities come next. The rest are helpers,
    /// which all those determine.
    pub props: Vec<Prop>,
    /// Each listed quantity, and the variables that give its distance from its lowest value in
    /// binary, the lowest digit first.
    pub quantities: Vec<(Quantity, Vec<i32>)>,
    /// How many variables there are, helpers included.
    pub variables: usize,
    /// In each, at least one literal holds: `n` for a variable, `-n` for its negation.
    pub clauses: Vec<Vec<i32>>,
}

struct Writer {
    cnf: Cnf,
    bill: Bill,
    integers: Integers,
}

impl Clausal for Writer {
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

impl Sink for Writer {
    fn integers(&mut self) -> &mut Integers {
        &mut self.integers
    }

    fn at_most(
        &mut self,
        bound: i128,
        weighted: &[(i128, Literal)],
        unless: &[Literal],
    ) -> Result<(), Stop> {
        encode::at_most(self, bound, weighted, unless, &Tuning::default())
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
        let store = &self.network.store;
        let writer =
            Writer { cnf: Cnf::default(), bill: Bill::new(budget), integers: Integers::default() };
        let mut translation = Translation::new(writer);
        let props: Vec<_> = self.propositions().collect();
        props.iter().for_each(|&prop| _ = translation.literal(store, prop.into()));
        let mut quantities = Vec::new();
        for quantity in self.quantities() {
            quantities.push((quantity, Integers::new_digits(&mut translation.sink, quantity)));
        }
        for (quantity, digits) in &quantities {
            let anchor = term_of(translation.literal(store, quantity.anchor().into())).prop();
            translation
                .sink
                .integers
                .set_digits(Quantity::new(anchor, quantity.range()), digits.clone());
        }
        translation.add_each(store, &self.network.sorted_clauses())?;
        let mut writer = translation.sink;
        std::mem::take(&mut writer.integers).encode(&mut writer, &Tuning::default())?;
        Ok(Cnf { props, quantities, ..writer.cnf })
    }
}
