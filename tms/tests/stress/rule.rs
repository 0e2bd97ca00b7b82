//! Random constraints. Each can be evaluated directly, and built as a formula.

use cool_tms::{Formula, Formulas, Prop, Term};
use fastrand::Rng;

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Term(Term),
    Not(Box<Rule>),
    Any(Vec<Rule>),
    OneOf(Vec<Term>),
    SumAtMost(i64, Vec<(i64, Rule)>),
}

pub(crate) fn random_term(random: &mut Rng, props: &[Prop]) -> Term {
    Term::new(props[random.usize(..props.len())], random.bool())
}

/// Up to `count` of the propositions, all different.
pub(crate) fn some_of(random: &mut Rng, props: &[Prop], count: usize) -> Vec<Prop> {
    let mut chosen = props.to_vec();
    random.shuffle(&mut chosen);
    chosen.truncate(count);
    chosen
}

/// A weight of either sign, with up to so many digits. Each number of digits is as likely.
pub(crate) fn random_weight(random: &mut Rng, digits: u32) -> i64 {
    let largest = 10_i64.pow(random.u32(1..=digits));
    random.i64(1..=largest) * if random.u8(..4) == 0 { -1 } else { 1 }
}

fn random_digits(random: &mut Rng) -> u32 {
    [1, 3, 12, 17][random.usize(..4)]
}

impl Rule {
    pub(crate) fn clause(random: &mut Rng, props: &[Prop], length: usize) -> Self {
        let chosen = some_of(random, props, length).into_iter();
        Self::Any(chosen.map(|prop| Self::Term(Term::new(prop, random.bool()))).collect())
    }

    /// A rule of any kind, over so few propositions that its truth table is small.
    pub(crate) fn mixed(random: &mut Rng, props: &[Prop]) -> Self {
        let count = random.usize(3..=7);
        let few = some_of(random, props, count);
        let digits = random_digits(random);
        match random.u8(..10) {
            0 => Self::OneOf(few.into_iter().map(Term::from).collect()),
            1 => Self::clause(random, &few, 2),
            2 => Self::clause(random, &few, count),
            3 | 4 => {
                let counted =
                    few.iter().map(|&prop| (1, Self::Term(Term::new(prop, random.bool()))));
                Self::SumAtMost((count as i64 + 1) / 2, counted.collect())
            }
            5..=7 => Self::sum(random, &few, digits, 0),
            _ => Self::Any(vec![Self::nested(random, &few, 2), Self::nested(random, &few, 2)]),
        }
    }

    pub(crate) fn nested(random: &mut Rng, props: &[Prop], depth: usize) -> Self {
        let digits = random_digits(random);
        match if depth == 0 { 0 } else { random.u8(..5) } {
            0 | 1 => Self::Term(random_term(random, props)),
            2 => Self::Not(Box::new(Self::nested(random, props, depth))),
            3 => Self::Any((0..2).map(|_| Self::nested(random, props, depth - 1)).collect()),
            _ => Self::sum(random, props, digits, depth - 1),
        }
    }

    /// The bound is the weight of some of the parts, give or take one, so that it is exact
    /// arithmetic that decides.
    pub(crate) fn sum(random: &mut Rng, props: &[Prop], digits: u32, depth: usize) -> Self {
        let part = |_| (random_weight(random, digits), Self::nested(random, props, depth));
        let parts: Vec<_> = (0..=props.len()).map(part).collect();
        let counted = parts.iter().map(|part| part.0).filter(|&w| (random.u8(..4) > 0) == (w > 0));
        Self::SumAtMost(counted.sum::<i64>() + random.i64(-1..=1), parts)
    }

    /// A sum that must also come close to its bound, so that few assignments are left.
    pub(crate) fn with_little_slack(self, random: &mut Rng) -> Self {
        let Self::SumAtMost(bound, parts) = &self else { return self };
        let too_low = Self::SumAtMost(bound - 1 - random_weight(random, 9).abs(), parts.clone());
        Self::Not(Box::new(Self::Any(vec![too_low, Self::Not(Box::new(self))])))
    }

    pub(crate) fn holds(&self, holds: &impl Fn(Term) -> bool) -> bool {
        match self {
            Self::Term(term) => holds(*term),
            Self::Not(rule) => !rule.holds(holds),
            Self::Any(rules) => rules.iter().any(|rule| rule.holds(holds)),
            Self::OneOf(terms) => terms.iter().filter(|&&term| holds(term)).count() == 1,
            Self::SumAtMost(bound, parts) => weigh(parts, holds) <= i128::from(*bound),
        }
    }

    /// Adds the propositions that are not listed yet.
    pub(crate) fn list_props(&self, props: &mut Vec<Prop>) {
        match self {
            Self::Term(term) if props.contains(&term.prop()) => {}
            Self::Term(term) => props.push(term.prop()),
            Self::Not(rule) => rule.list_props(props),
            Self::Any(rules) => rules.iter().for_each(|rule| rule.list_props(props)),
            Self::OneOf(terms) => terms.iter().for_each(|&term| Self::Term(term).list_props(props)),
            Self::SumAtMost(_, parts) => parts.iter().for_each(|part| part.1.list_props(props)),
        }
    }

    pub(crate) fn build(&self, formulas: &mut Formulas) -> Formula {
        match self {
            Self::Term(term) => formulas.term(*term),
            Self::Not(rule) => !rule.build(formulas),
            Self::Any(rules) => {
                let parts: Vec<_> = rules.iter().map(|rule| rule.build(formulas)).collect();
                formulas.any(&parts)
            }
            Self::OneOf(terms) => {
                let count: Vec<_> = terms.iter().map(|&term| (1, formulas.term(term))).collect();
                let bounds = [!formulas.sum_at_most(0, &count), formulas.sum_at_most(1, &count)];
                formulas.all(&bounds)
            }
            Self::SumAtMost(bound, parts) => {
                let parts: Vec<_> =
                    parts.iter().map(|(w, rule)| (*w, rule.build(formulas))).collect();
                formulas.sum_at_most(*bound, &parts)
            }
        }
    }
}

/// The weight of the rules that hold.
pub(crate) fn weigh(weighted: &[(i64, Rule)], holds: &impl Fn(Term) -> bool) -> i128 {
    weighted.iter().filter(|part| part.1.holds(holds)).map(|part| i128::from(part.0)).sum()
}

/// Every way to give the propositions values.
pub(crate) fn assignments(props: &[Prop]) -> impl Iterator<Item = Vec<Term>> {
    (0..1_usize << props.len()).map(move |bits| {
        props.iter().enumerate().map(|(at, &prop)| Term::new(prop, bits >> at & 1 == 1)).collect()
    })
}
