//! A quantity has the value of whichever option holds, and some option does.

use crate::Term;
use crate::constraints::Inequality;
use crate::fact::{Bound, Fact, Side, View};

#[derive(Clone, Debug)]
pub(crate) struct Select {
    pub(crate) result: Side,
    /// By rising value.
    pub(crate) options: Vec<(i64, Term)>,
}

impl Select {
    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.options.iter().map(|option| option.1).chain([self.result.0])
    }

    pub(super) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.options.iter_mut().map(|option| &mut option.1).chain([&mut self.result.0])
    }

    fn open_options(&self, view: &impl View) -> impl DoubleEndedIterator<Item = (i64, Term)> {
        self.options.iter().copied().filter(|&(_, term)| !view.holds(!term))
    }

    pub(super) fn conclude(&self, view: &impl View, facts: &mut Vec<Fact>) {
        let (result, mut extremes) = (self.result, None);
        let allowed = view.least(result)..=view.most(result);
        for (value, term) in self.open_options(view) {
            if view.holds(term) {
                facts.extend([result.at_least(value), result.at_most(value)].map(Fact::from));
            } else if !allowed.contains(&value) {
                facts.push(Fact::Term(!term));
            }
            extremes.get_or_insert((value, value)).1 = value;
        }
        match extremes {
            Some((low, high)) => {
                facts.extend([result.at_least(low), result.at_most(high)].map(Fact::from))
            }
            None => facts.push(result.at_least(i128::MAX).into()),
        }
    }

    pub(super) fn explain(
        &self,
        fact: Fact,
        view: &impl View,
        _: &impl View,
        causes: &mut Vec<Fact>,
    ) {
        let (result, options) = (self.result, self.options.iter());
        match fact {
            Fact::Term(excluded) => {
                let values = options.filter(|option| option.1 == !excluded).map(|option| option.0);
                let mut beyond = values.flat_map(|v| [!result.at_most(v), !result.at_least(v)]);
                causes.extend(beyond.find(|&bound| view.implies(bound.into())).map(Fact::from));
            }
            Fact::Bound(Bound { side, least }) => {
                let is_enough = |value: i64| (if side == result { value } else { -value }) >= least;
                match options.clone().find(|&&(value, term)| is_enough(value) && view.holds(term)) {
                    Some(&(_, chosen)) => causes.push(chosen.into()),
                    None => {
                        causes.extend(options.filter(|o| !is_enough(o.0)).map(|o| Fact::Term(!o.1)))
                    }
                }
            }
        }
    }

    pub(super) fn is_met(&self, view: &impl View) -> bool {
        let value = view.least(self.result);
        view.is_fixed(self.result)
            && self.options.iter().any(|option| view.holds(option.1))
            && self.open_options(view).all(|option| option.0 == value)
    }

    /// Decides an option: the one that is chosen, or else the one nearest to the quantity's value.
    pub(super) fn remedy(&self, known: &impl View, values: &impl View) -> Option<Fact> {
        let value = values.least(self.result);
        let undecided = self.open_options(known).filter(|option| !known.holds(option.1));
        let best = undecided.min_by_key(|&(own, term)| (!values.holds(term), own.abs_diff(value)));
        best.map(|(_, term)| term.into())
    }

    /// The options exclude each other wherever their values differ, but those of one value need not.
    /// So each value may count several times, and only a sum that allows for that is sound.
    pub(super) fn relax(&self, view: &impl View, rows: &mut Vec<Inequality>) {
        let open: Vec<_> = self.open_options(view).collect();
        rows.push(Inequality {
            members: open.iter().map(|option| (1, option.1)).collect(),
            demand: 1,
        });
        for (side, sign) in [(self.result, 1), (!self.result, -1)] {
            let least = i128::from(view.least(side));
            let gains = open.iter().map(|&(value, term)| (sign * i128::from(value) - least, term));
            let members = gains.map(|(gain, term)| (gain.max(0), term)).chain([(1, (!side).0)]);
            rows.push(Inequality { members: members.collect(), demand: -least });
        }
    }
}
