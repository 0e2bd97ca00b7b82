//! Arithmetic for the checking mode: direct evaluation, and trying every value of each quantity.

use rustc_hash::FxHashMap;

use super::refutation::{MOST_WORK, has_solution};
use crate::constraints::Inequality as Row;
use crate::constraints::arithmetic::{Arithmetic, Numbers, Shape};
use crate::fact::{Fact, Side};
use crate::{Comparison, Prop, Quantity, Relation, Term};

/// What trying one value counts as, and what setting up a search of the propositions does.
const WORK_PER_VALUE: usize = 200;
const WORK_PER_ROW: usize = 100;

pub(super) fn compares(comparison: Comparison, value: i64) -> bool {
    match comparison.relation {
        Relation::AtMost => value <= comparison.value,
        Relation::Equal => value == comparison.value,
    }
}

/// What a constraint demands of its terms, once its quantities have values: clauses.
pub(super) fn demands(constraint: &Arithmetic, value: impl Fn(Side) -> i64) -> Vec<Row> {
    let wide = |side| i128::from(value(side));
    let excuse = constraint.guard.map(|guard| !guard);
    let clause = |terms: Vec<Term>| Row {
        members: terms.into_iter().chain(excuse).map(|t| (1, t)).collect(),
        demand: 1,
    };
    let holds = match &constraint.shape {
        Shape::Linear(linear) => {
            linear.members.iter().map(|m| m.0 * wide(m.1)).sum::<i128>() <= linear.bound
        }
        Shape::Product(product) => wide(product.result) == wide(product.left) * wide(product.right),
        Shape::Max(max) => {
            max.operands.iter().map(|&side| value(side)).max() == Some(value(max.result))
        }
        Shape::Select(select) => {
            let wrong = select.options.iter().filter(|option| option.0 != value(select.result));
            let any = clause(select.options.iter().map(|option| option.1).collect());
            return wrong.map(|option| clause(vec![!option.1])).chain([any]).collect();
        }
    };
    if holds { Vec::new() } else { vec![clause(Vec::new())] }
}

/// Constraints and facts that are to hold together.
pub(super) struct Problem<'a> {
    pub(super) numbers: &'a Numbers,
    pub(super) rows: Vec<&'a Row>,
    pub(super) arithmetic: Vec<&'a Arithmetic>,
    pub(super) facts: &'a [Fact],
}

impl Problem<'_> {
    /// Whether they can, unless that is too hard to find out.
    pub(super) fn has_solution(&self) -> Option<bool> {
        let mut props: Vec<_> = self.facts.iter().map(|fact| fact.subject()).collect();
        props.extend(self.rows.iter().flat_map(|row| &row.members).map(|member| member.1.prop()));
        self.arithmetic.iter().for_each(|own| own.for_each_term(|term| props.push(term.prop())));
        props.retain(|&prop| self.numbers.quantity_of(prop).is_some());
        props.sort_unstable();
        props.dedup();
        let comparisons: Vec<_> =
            props.iter().filter_map(|&prop| Some((prop, self.numbers.comparison(prop)?))).collect();
        let ids = props.iter().filter_map(|&prop| self.numbers.quantity_of(prop));
        let mut quantities: Vec<_> = ids.map(|id| self.numbers.quantity(id)).collect();
        quantities.sort_unstable();
        quantities.dedup();
        let answer = self.try_values(&quantities, &comparisons, &mut FxHashMap::default(), &mut 0);
        if answer.is_none() {
            cov_mark::hit!(check_too_hard);
        }
        answer
    }

    fn try_values(
        &self,
        rest: &[Quantity],
        comparisons: &[(Prop, Comparison)],
        values: &mut FxHashMap<Prop, i64>,
        work: &mut usize,
    ) -> Option<bool> {
        let (mut terms, mut rows) = (Vec::new(), Vec::new());
        let value = |side: Side| values.get(&side.anchor()).map(|&value| side.signed(value));
        for &(prop, comparison) in comparisons {
            terms.extend(
                value(comparison.quantity.side())
                    .map(|own| Term::new(prop, compares(comparison, own))),
            );
        }
        for &fact in self.facts {
            match fact {
                Fact::Term(term) if terms.contains(&!term) => return Some(false),
                Fact::Term(term) => terms.push(term),
                Fact::Bound(bound) if value(bound.side).is_some_and(|own| own < bound.least) => {
                    return Some(false);
                }
                Fact::Bound(_) => {}
            }
        }
        for constraint in &self.arithmetic {
            let mut is_decided = true;
            constraint.for_each_term(|term| {
                is_decided &= self.numbers.anchored_by(term.prop()).is_none()
                    || values.contains_key(&term.prop());
            });
            if is_decided {
                rows.extend(demands(constraint, |side| value(side).unwrap_or_default()));
            }
        }
        if rows.iter().any(|row| !row.is_met(|term| !terms.contains(&!term))) {
            return Some(false);
        }
        let Some((quantity, rest)) = rest.split_first() else {
            *work += WORK_PER_ROW * (self.rows.len() + rows.len());
            return has_solution(self.rows.iter().copied().chain(&rows), &terms, work);
        };
        let mut answer = Some(false);
        for own in quantity.range().0..=quantity.range().1 {
            *work += WORK_PER_VALUE * (1 + self.arithmetic.len());
            values.insert(quantity.anchor(), own);
            answer = if *work > MOST_WORK {
                None
            } else {
                self.try_values(rest, comparisons, values, work)
            };
            if answer != Some(false) {
                break;
            }
        }
        values.remove(&quantity.anchor());
        answer
    }
}
