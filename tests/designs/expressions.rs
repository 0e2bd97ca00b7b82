//! Random expressions, each with its value in every candidate design.

use fastrand::Rng;
use num_rational::Rational64;

pub(crate) type Exact = Rational64;

#[derive(Clone)]
pub(crate) struct Expression<T> {
    pub(crate) source: String,
    pub(crate) values: Vec<T>,
}

pub(crate) type Number = Expression<Exact>;
pub(crate) type Formula = Expression<bool>;
/// Its value is `None` while it is absent.
pub(crate) type Choice = Expression<Option<&'static str>>;

impl<T: Copy> Expression<T> {
    pub(crate) fn map<U>(&self, source: String, change: impl Fn(T) -> U) -> Expression<U> {
        Expression { source, values: self.values.iter().map(|&value| change(value)).collect() }
    }

    /// The call of a function on this and another.
    pub(crate) fn with<U: Copy, V>(
        &self,
        function: &str,
        other: &Expression<U>,
        combine: impl Fn(T, U) -> V,
    ) -> Expression<V> {
        let values = self.values.iter().zip(&other.values).map(|(&a, &b)| combine(a, b)).collect();
        Expression { source: format!("({function} {} {})", self.source, other.source), values }
    }
}

/// A number as COOL prints it.
pub(crate) fn literal(number: Exact) -> String {
    match number.is_integer() {
        true => number.to_string(),
        false => (*number.numer() as f64 / *number.denom() as f64).to_string(),
    }
}

pub(crate) fn pick<'a, T>(random: &mut Rng, items: &'a [T]) -> &'a T {
    &items[random.usize(..items.len())]
}

type Operator = (&'static str, fn(&Exact, &Exact) -> bool);

const OPERATORS: [Operator; 6] = [
    ("=", Exact::eq),
    ("/=", Exact::ne),
    ("<", Exact::lt),
    ("<=", Exact::le),
    (">", Exact::gt),
    (">=", Exact::ge),
];

/// What expressions are made from.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub(crate) numbers: Vec<Number>,
    pub(crate) terms: Vec<Formula>,
    pub(crate) choices: Vec<Choice>,
}

impl Scope {
    pub(crate) fn number(&self, random: &mut Rng, depth: usize) -> Number {
        if depth == 0 || random.usize(..4) == 0 {
            return pick(random, &self.numbers).clone();
        }
        let (a, b) = (self.number(random, depth - 1), self.number(random, depth - 1));
        let factor = Exact::new(*pick(random, &[-25, -10, 1, 5, 20, 40]), 10);
        let by_factor = |function: &str| format!("({function} {} {})", a.source, literal(factor));
        match random.usize(..12) {
            0 => a.with("+", &b, |a, b| a + b),
            1 => a.with("-", &b, |a, b| a - b),
            2 => a.with("*", &b, |a, b| a * b),
            3 => a.with("min", &b, Ord::min),
            4 => a.with("max", &b, Ord::max),
            5 => a.map(format!("(abs {})", a.source), |a| a.max(-a)),
            6 => a.map(by_factor("*"), |a| a * factor),
            7 => a.map(by_factor("/"), |a| a / factor),
            8 => a.map(by_factor("floor"), |a| (a / factor).floor()),
            9 => a.map(by_factor("ceiling"), |a| (a / factor).ceil()),
            10 => a.map(by_factor("-"), |a| a - factor),
            _ => a.with("+", &self.formula(random, depth - 1), |a, holds| a + i64::from(holds)),
        }
    }

    /// The number is one of the quantity's values, or close to one.
    pub(crate) fn comparison_with_number(&self, random: &mut Rng, depth: usize) -> Formula {
        let (quantity, &(name, holds)) = (self.number(random, depth), pick(random, &OPERATORS));
        let near =
            *pick(random, &quantity.values) + Exact::new(*pick(random, &[0, 0, 0, -1, 3]), 10);
        let number = (near * 1000).round() / 1000;
        let (source, text) = (&quantity.source, literal(number));
        match random.bool() {
            true => quantity.map(format!("({name} {source} {text})"), |own| holds(&own, &number)),
            false => quantity.map(format!("({name} {text} {source})"), |own| holds(&number, &own)),
        }
    }

    pub(crate) fn formula(&self, random: &mut Rng, depth: usize) -> Formula {
        let kind = random.usize(..if depth == 0 { 3 } else { 9 });
        let inner = depth.saturating_sub(1);
        match kind {
            0 => pick(random, &self.terms).clone(),
            1 | 3 => self.comparison_with_number(random, depth),
            2 => {
                let (a, b) = (pick(random, &self.choices), pick(random, &self.choices));
                match random.usize(..3) {
                    0 => a.with("=", b, |a, b| a.is_some() && a == b),
                    which => {
                        a.with(["/=", "all-different"][which - 1], b, |a, b| a.is_none() || a != b)
                    }
                }
            }
            4 => {
                let &(name, holds) = pick(random, &OPERATORS);
                self.number(random, inner)
                    .with(name, &self.number(random, inner), |a, b| holds(&a, &b))
            }
            5 => {
                let [a, b, c] = [(); 3].map(|()| self.number(random, inner));
                let source =
                    format!("(all-different {} (list {} {}))", a.source, b.source, c.source);
                a.with("", &b, |a, b| (a, b))
                    .with("", &c, |(a, b), c| a != b && b != c && a != c)
                    .map(source, |differ| differ)
            }
            _ => {
                let (a, b) = (self.formula(random, inner), self.formula(random, inner));
                match kind {
                    6 => a.with("implies", &b, |a, b| !a || b),
                    7 => a.with("any-of", &b, |a, b| a || b),
                    _ => a.with("iff", &b, |a, b| a == b),
                }
            }
        }
    }
}
