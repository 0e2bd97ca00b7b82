//! Random expressions and conditions. Each can be evaluated directly, and built for a `Tms`.

use std::num::NonZeroI64;

use cool_tms::{Expression, Formula, Formulas, Quantity, Term, Tms};
use fastrand::Rng;

pub(crate) const SWITCHES: usize = 3;

/// A value for each quantity, and for each proposition.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Point {
    pub(crate) values: Vec<i64>,
    pub(crate) switches: [bool; SWITCHES],
}

/// The quantities and propositions of one `Tms`.
pub(crate) struct Variables {
    pub(crate) quantities: Vec<Quantity>,
    pub(crate) switches: [Term; SWITCHES],
}

/// What can be a term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Atom {
    Switch(usize),
    AtMost(usize, i64),
    Equal(usize, i64),
}

pub(crate) type Literal = (Atom, bool);

#[derive(Clone, Debug)]
pub(crate) enum Number {
    Quantity(usize),
    Linear(Vec<(i64, Number)>, i64),
    Product(Box<[Number; 2]>),
    Square(Box<Number>),
    Max(Vec<Number>),
    Abs(Box<Number>),
    Floor(Box<Number>, i64),
    /// The first value if the first condition holds, or else the second if that does, or the third.
    Select([i64; 3], Box<[Condition; 2]>),
    Count(Box<Condition>),
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Literal(Literal),
    Not(Box<Condition>),
    Any(Vec<Condition>),
    AtMost(Number, i64),
    Equal(Number, i64),
}

/// Makes syntax whose constants suit some point, so that conditions are neither idle nor hopeless.
pub(crate) struct Generator<'a> {
    pub(crate) random: &'a mut Rng,
    pub(crate) near: &'a Point,
}

impl Generator<'_> {
    pub(crate) fn literal(&mut self) -> Literal {
        let quantity = self.random.usize(..self.near.values.len());
        let value = self.near.values[quantity] + self.random.i64(-1..=1);
        let atom = match self.random.u8(..5) {
            0 => Atom::Switch(self.random.usize(..SWITCHES)),
            1 | 2 => Atom::Equal(quantity, value),
            _ => Atom::AtMost(quantity, value),
        };
        (atom, self.random.bool())
    }

    pub(crate) fn number(&mut self, depth: usize) -> Number {
        if depth == 0 {
            return Number::Quantity(self.random.usize(..self.near.values.len()));
        }
        let mut part = || {
            let depth = self.random.usize(..depth);
            self.number(depth)
        };
        let [a, b, c] = [part(), part(), part()];
        let [x, y, z] = [(); 3].map(|()| self.random.i64(-4..=4));
        match self.random.u8(..14) {
            0 | 1 => Number::Product(Box::new([a, b])),
            2 => Number::Square(Box::new(a)),
            3 => Number::Max(vec![a, b]),
            4 => Number::Abs(Box::new(a)),
            5 => Number::Floor(Box::new(a), if x == 0 { 2 } else { x }),
            6 => {
                Number::Select([x, y, z], Box::new([self.condition(0), self.condition(depth - 1)]))
            }
            7 => Number::Linear(vec![(x, self.count()), (y, self.count())], z),
            8 => Number::Linear(vec![(x, a), (y, self.count())], 0),
            9 | 10 => Number::Linear(vec![(1, a), (-1, b)], z),
            _ => Number::Linear(vec![(x, a), (y, b), (z, c)], 0),
        }
    }

    fn count(&mut self) -> Number {
        Number::Count(Box::new(self.condition(0)))
    }

    pub(crate) fn condition(&mut self, depth: usize) -> Condition {
        if depth == 0 {
            return Condition::Literal(self.literal());
        }
        let number = self.number(depth);
        let value = number.at(self.near);
        match self.random.u8(..9) {
            0 => Condition::Equal(number, value),
            1 => Condition::Not(Box::new(Condition::Equal(number, value))),
            2 | 3 => Condition::AtMost(number, value + self.random.i64(0..=3)),
            4 => Condition::Not(Box::new(Condition::AtMost(number, value - 2))),
            5 | 6 => Condition::Any(vec![self.condition(0), Condition::Equal(number, value)]),
            _ => Condition::Any(vec![self.condition(depth - 1), self.condition(depth)]),
        }
    }
}

impl Point {
    pub(crate) fn has(&self, (atom, is_true): Literal) -> bool {
        is_true
            == match atom {
                Atom::Switch(index) => self.switches[index],
                Atom::AtMost(index, value) => self.values[index] <= value,
                Atom::Equal(index, value) => self.values[index] == value,
            }
    }
}

impl Variables {
    pub(crate) fn new(tms: &mut Tms, ranges: &[(i64, i64)]) -> Self {
        let quantities =
            ranges.iter().map(|&(low, high)| tms.quantity(low, high).unwrap()).collect();
        Self { quantities, switches: [(); SWITCHES].map(|()| tms.proposition().into()) }
    }

    pub(crate) fn term(&self, tms: &mut Tms, (atom, is_true): Literal) -> Term {
        let term = match atom {
            Atom::Switch(index) => self.switches[index],
            Atom::AtMost(index, value) => tms.at_most(self.quantities[index], value),
            Atom::Equal(index, value) => tms.equal(self.quantities[index], value),
        };
        if is_true { term } else { !term }
    }

    pub(crate) fn literal(&self, tms: &Tms, term: Term) -> Literal {
        let atom = match tms.comparison(term.prop()) {
            None => Atom::Switch(
                self.switches.iter().position(|own| own.prop() == term.prop()).unwrap(),
            ),
            Some(comparison) => {
                let index =
                    self.quantities.iter().position(|&own| own == comparison.quantity).unwrap();
                match comparison.relation {
                    cool_tms::Relation::AtMost => Atom::AtMost(index, comparison.value),
                    cool_tms::Relation::Equal => Atom::Equal(index, comparison.value),
                }
            }
        };
        (atom, term.is_positive())
    }
}

pub(crate) struct Builder<'a> {
    pub(crate) tms: &'a mut Tms,
    pub(crate) variables: &'a Variables,
    pub(crate) formulas: Formulas,
}

impl Number {
    pub(crate) fn at(&self, point: &Point) -> i64 {
        match self {
            Self::Quantity(index) => point.values[*index],
            Self::Linear(parts, constant) => {
                constant + parts.iter().map(|(w, n)| w * n.at(point)).sum::<i64>()
            }
            Self::Product(parts) => parts[0].at(point) * parts[1].at(point),
            Self::Square(part) => part.at(point).pow(2),
            Self::Max(parts) => parts.iter().map(|part| part.at(point)).max().unwrap(),
            Self::Abs(part) => part.at(point).abs(),
            Self::Floor(part, divisor) => (part.at(point) as f64 / *divisor as f64).floor() as i64,
            Self::Select(values, tests) => {
                values[tests.iter().position(|test| test.at(point)).unwrap_or(2)]
            }
            Self::Count(test) => test.at(point).into(),
        }
    }

    pub(crate) fn build(&self, to: &mut Builder) -> Expression {
        let built = match self {
            Self::Quantity(index) => Ok(to.formulas.quantity(to.variables.quantities[*index])),
            Self::Linear(parts, constant) => {
                let parts: Vec<_> =
                    parts.iter().map(|(weight, part)| (*weight, part.build(to))).collect();
                to.formulas.linear(&parts, *constant)
            }
            Self::Product(parts) => {
                let [a, b] = parts.each_ref().map(|part| part.build(to));
                to.formulas.product(a, b)
            }
            Self::Square(part) => {
                let part = part.build(to);
                to.formulas.product(part, part)
            }
            Self::Max(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.build(to)).collect();
                to.formulas.max(&parts)
            }
            Self::Abs(part) => {
                let part = part.build(to);
                to.formulas.abs(part)
            }
            Self::Floor(part, divisor) => {
                let part = part.build(to);
                to.formulas.floor(part, NonZeroI64::new(*divisor).unwrap())
            }
            Self::Select([x, y, z], tests) => {
                let [a, b] = tests.each_ref().map(|test| test.build(to));
                let options =
                    [(*x, a), (*y, to.formulas.all(&[!a, b])), (*z, to.formulas.all(&[!a, !b]))];
                to.formulas.select(&options)
            }
            Self::Count(test) => {
                let test = test.build(to);
                to.formulas.select(&[(1, test), (0, !test)])
            }
        };
        built.unwrap()
    }
}

impl Condition {
    pub(crate) fn at(&self, point: &Point) -> bool {
        match self {
            Self::Literal(literal) => point.has(*literal),
            Self::Not(part) => !part.at(point),
            Self::Any(parts) => parts.iter().any(|part| part.at(point)),
            Self::AtMost(number, bound) => number.at(point) <= *bound,
            Self::Equal(number, value) => number.at(point) == *value,
        }
    }

    pub(crate) fn build(&self, to: &mut Builder) -> Formula {
        match self {
            Self::Literal(literal) => to.formulas.term(to.variables.term(to.tms, *literal)),
            Self::Not(part) => !part.build(to),
            Self::Any(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.build(to)).collect();
                to.formulas.any(&parts)
            }
            Self::AtMost(number, bound) => {
                let number = number.build(to);
                to.formulas.at_most(number, *bound)
            }
            Self::Equal(number, value) => {
                let number = number.build(to);
                to.formulas.equal(number, *value)
            }
        }
    }
}
