//! Formulas as trees that can be evaluated, and models made of them, with every solution listed.

use cool_tms::{Change, Error, Formula, Formulas, Note, Prop, Term, Tms};
use proptest::collection::vec;
use proptest::prelude::*;

pub(crate) const PROPS: usize = 6;

/// A value for each proposition, one to a bit.
pub(crate) type Row = u32;

pub(crate) fn holds(row: Row, term: Term) -> bool {
    (row >> term.prop().index() & 1 == 1) == term.is_positive()
}

pub(crate) fn row_of(solution: &[Term]) -> Row {
    solution.iter().map(|term| Row::from(term.is_positive()) << term.prop().index()).sum()
}

pub(crate) fn total(row: Row, weighted: &[(i64, Term)]) -> i128 {
    weighted.iter().filter(|member| holds(row, member.1)).map(|member| i128::from(member.0)).sum()
}

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Term(Term),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    Iff(Box<[Self; 2]>),
    Sum(i64, Vec<(i64, Self)>),
}

impl Expression {
    pub(crate) fn sum(bound: i64, weighted: &[(i64, Term)]) -> Self {
        Self::Sum(
            bound,
            weighted.iter().map(|&(weight, term)| (weight, Self::Term(term))).collect(),
        )
    }

    pub(crate) fn holds(&self, row: Row) -> bool {
        match self {
            Self::Term(term) => holds(row, *term),
            Self::Not(part) => !part.holds(row),
            Self::All(parts) => parts.iter().all(|part| part.holds(row)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(row)),
            Self::Iff(parts) => parts[0].holds(row) == parts[1].holds(row),
            Self::Sum(bound, parts) => {
                let held = parts.iter().filter(|part| part.1.holds(row));
                held.map(|part| i128::from(part.0)).sum::<i128>() <= i128::from(*bound)
            }
        }
    }

    /// Equal parts are built once, so that formulas are shared.
    fn build(&self, formulas: &mut Formulas, built: &mut Vec<(String, Formula)>) -> Formula {
        let text = format!("{self:?}");
        if let Some(known) = built.iter().find(|known| known.0 == text) {
            return known.1;
        }
        let parts: Vec<&Self> = match self {
            Self::Term(_) => vec![],
            Self::Not(part) => vec![part],
            Self::All(parts) | Self::Any(parts) => parts.iter().collect(),
            Self::Iff(parts) => parts.iter().collect(),
            Self::Sum(_, parts) => parts.iter().map(|part| &part.1).collect(),
        };
        let parts: Vec<_> = parts.iter().map(|part| part.build(formulas, built)).collect();
        let formula = match self {
            Self::Term(term) => formulas.term(*term),
            Self::Not(_) => !parts[0],
            Self::All(_) => formulas.all(&parts),
            Self::Any(_) => formulas.any(&parts),
            Self::Iff(_) => formulas.iff(parts[0], parts[1]),
            Self::Sum(bound, weighted) => {
                let weighted: Vec<_> = weighted.iter().map(|part| part.0).zip(parts).collect();
                formulas.sum_at_most(*bound, &weighted)
            }
        };
        built.push((text, formula));
        formula
    }
}

/// Adds the constraints, each with its position as its note.
pub(crate) fn model(props: usize, constraints: &[Expression]) -> (Tms, Result<(), Error>) {
    let mut tms = Tms::default();
    (0..props).for_each(|_| _ = tms.proposition());
    let added = tms.apply(addition(&tms, constraints)).map(drop);
    (tms, added)
}

pub(crate) fn addition(tms: &Tms, constraints: &[Expression]) -> Change {
    let (mut formulas, mut built) = (Formulas::default(), Vec::new());
    for (note, constraint) in constraints.iter().enumerate() {
        let formula = constraint.build(&mut formulas, &mut built);
        formulas.require(formula, note as Note);
    }
    Change::Add(tms.compile(&formulas))
}

pub(crate) fn solutions(props: usize, constraints: &[Expression], terms: &[Term]) -> Vec<Row> {
    let rows = (0..1 << props).filter(|&row| terms.iter().all(|&term| holds(row, term)));
    rows.filter(|&row| constraints.iter().all(|constraint| constraint.holds(row))).collect()
}

pub(crate) fn terms(props: usize) -> impl Iterator<Item = Term> {
    (0..2 * props as u32).map(Term::from_bits)
}

pub(crate) fn term(props: usize) -> impl Strategy<Value = Term> + Clone {
    (0..props, any::<bool>()).prop_map(|(index, value)| Term::new(Prop::from_index(index), value))
}

pub(crate) fn weight() -> impl Strategy<Value = i64> + Clone {
    prop_oneof![12 => Just(1), 12 => -6..9i64, 1 => any::<i64>(), 1 => Just(i64::MIN), 1 => Just(i64::MAX)]
}

pub(crate) fn expression() -> impl Strategy<Value = Expression> {
    term(PROPS).prop_map(Expression::Term).prop_recursive(3, 24, 4, |part| {
        prop_oneof![
            2 => part.clone().prop_map(|part| Expression::Not(part.into())),
            1 => vec(part.clone(), 0..4).prop_map(Expression::All),
            4 => vec(part.clone(), 0..5).prop_map(Expression::Any),
            3 => [part.clone(), part.clone()].prop_map(|parts| Expression::Iff(parts.into())),
            1 => (part.clone(), part.clone(), part.clone()).prop_map(|(shared, a, b)| {
                let either = Expression::Any(vec![a, shared.clone()]);
                Expression::Any(vec![Expression::Iff([shared, b].into()), Expression::Not(either.into())])
            }),
            3 => (weight(), vec((weight(), part), 0..6)).prop_map(|(bound, parts)| Expression::Sum(bound, parts)),
        ]
    })
}
