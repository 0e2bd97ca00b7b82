//! A random model of one shape, and all of its designs.

use crate::expressions::{Exact, Expression, Formula, Scope, literal, pick};
use fastrand::Rng;

const COLOURS: [&str; 3] = ["red", "green", "blue"];
/// The colour of each of the two motors.
const MOTOR_COLOURS: [&str; 2] = ["blue", "red"];

/// The fields are in the order of making, and each is ordered from what is suggested first. Numbers
/// are positions in ranges and lists of options.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Design {
    width: usize,
    colour: usize,
    folds: bool,
    hinge: Option<usize>,
    drive: Option<Drive>,
    bag_count: usize,
    bags: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Drive {
    motor: usize,
    gear: usize,
    is_quiet: bool,
}

/// Every combination of values, whether or not the constraints allow it.
fn candidates(fewest_bags: usize) -> Vec<Design> {
    let drive = |n: usize| Drive { motor: n % 2, gear: n / 2 % 2, is_quiet: n / 4 == 1 };
    let all_bags: [&[usize]; 7] = [&[], &[0], &[1], &[0, 0], &[0, 1], &[1, 0], &[1, 1]];
    let mut designs = Vec::new();
    for bags in all_bags.into_iter().filter(|bags| bags.len() >= fewest_bags) {
        designs.extend((0..3 * 3 * 2 * 3 * 9).map(|n: usize| Design {
            width: n % 3,
            colour: n / 3 % 3,
            folds: n / 9 % 2 == 1,
            hinge: (n / 18 % 3).checked_sub(1),
            drive: (n / 54).checked_sub(1).map(drive),
            bag_count: bags.len(),
            bags: bags.to_vec(),
        }));
    }
    designs.sort();
    designs
}

/// The values of a range, and its declaration.
fn range(random: &mut Rng, count: i64) -> (Vec<Exact>, String) {
    let low = Exact::new(random.i64(-8..8), 2);
    let step = Exact::new(*pick(random, &[2, 5, 10, 10, 30]), 10);
    let high = low + step * (count - 1) + step / 2 * random.i64(0..2);
    let [low_text, high, step_text] = [low, high, step].map(literal);
    (
        (0..count).map(|n| low + step * n).collect(),
        format!(":range {low_text} {high} :step {step_text}"),
    )
}

/// The scope that a method of an object has, as seen from a path to that object.
fn from_outside(scope: &Scope, path: &str) -> Scope {
    fn moved<T: Copy>(all: &[Expression<T>], path: &str) -> Vec<Expression<T>> {
        all.iter().map(|own| own.map(own.source.replace('~', path), |value| value)).collect()
    }
    let Scope { numbers, terms, choices } = scope;
    Scope {
        numbers: moved(numbers, path),
        terms: moved(terms, path),
        choices: moved(choices, path),
    }
}

pub(crate) struct Model {
    /// The positions of the candidates that are designs, the most suggested first.
    pub(crate) allowed: Vec<usize>,
    /// Each default, and the formula that its part is there.
    defaults: Vec<(Formula, Option<Formula>)>,
}

impl Model {
    /// A model, what can be said about it at top level, and its source.
    pub(crate) fn random(random: &mut Rng) -> (Self, Scope, String) {
        let fewest_bags = random.usize(..2);
        let designs = candidates(fewest_bags);
        fn column<T>(
            designs: &[Design],
            source: &str,
            read: impl Fn(&Design) -> T,
        ) -> Expression<T> {
            Expression { source: source.into(), values: designs.iter().map(read).collect() }
        }
        let number = |source, read: &dyn Fn(&Design) -> Option<Exact>| {
            column(&designs, source, |design| read(design).unwrap_or_default())
        };
        let term = |source, read: &dyn Fn(&Design) -> bool| column(&designs, source, read);
        let [(widths, width), (hinges, hinge), (gears, gear)] =
            [3, 2, 2].map(|count| range(random, count));
        let watts = [(); 2].map(|()| Exact::new(random.i64(-4..12), 2));
        let litres = [random.i64(-2..3), random.i64(3..9)].map(Exact::from);
        let mut model = Self { allowed: (0..designs.len()).collect(), defaults: Vec::new() };

        let has_drive = term("~drive", &|design| design.drive.is_some());
        let mut drive = Scope {
            numbers: vec![
                number("~gear", &|design| Some(gears[design.drive?.gear])),
                number("~motor/watts", &|design| Some(watts[design.drive?.motor])),
            ],
            terms: vec![
                term("~quiet", &|design| design.drive.is_some_and(|drive| drive.is_quiet)),
                term("~motor/big", &|design| design.drive.is_some_and(|drive| drive.motor == 1)),
            ],
            choices: vec![column(&designs, "~motor/colour", |own| {
                Some(MOTOR_COLOURS[own.drive?.motor])
            })],
        };
        let torque = drive.number(random, 2);
        let while_there =
            torque.with("", &has_drive, |value, is_there| value * i64::from(is_there));
        drive.numbers.push(while_there.map("~torque".into(), |value| value));
        let rule = drive.formula(random, 1);
        let drive_rule =
            model.require(&has_drive.with("", &rule, |is_there, holds| !is_there || holds), &rule);

        let mut cart = from_outside(&drive, "~drive/");
        cart.numbers.extend([
            number("~width", &|design| Some(widths[design.width])),
            number("~bags", &|design| Some((design.bag_count as i64).into())),
            number("(sum ~bags/litres)", &|design| {
                Some(design.bags.iter().map(|&own| litres[own]).sum())
            }),
        ]);
        cart.terms.extend([
            has_drive.clone(),
            term("~folds", &|design| design.folds),
            term("~bags/1", &|design| design.bag_count == 2),
        ]);
        cart.choices.push(column(&designs, "~colour", |design| Some(COLOURS[design.colour])));
        let condition = cart.formula(random, 1);
        let has_hinge = term("", &|design| design.hinge.is_some());
        model.allowed.retain(|&at| has_hinge.values[at] == condition.values[at]);
        cart.numbers.push(number("~hinge", &|design| Some(hinges[design.hinge?])));
        let price = cart.number(random, 2);
        cart.numbers.push(price.map("~price".into(), |value| value));
        let rule = cart.formula(random, 2);
        let cart_rule = model.require(&rule, &rule);

        let scope = from_outside(&cart, "~cart/");
        let (rule, wish) = (scope.formula(random, 2), scope.comparison_with_number(random, 1));
        let last_rule = model.require(&rule, &rule);
        let default_width = random.usize(..3);
        model.defaults = vec![
            (term("", &|design| design.width == default_width), None),
            (term("", &|design| design.drive.is_some_and(|own| own.gear == 1)), Some(has_drive)),
            (wish.clone(), None),
        ];

        let [watts, litres] = [watts, litres].map(|pair| pair.map(literal));
        let source = format!(
            "(def-catalogue Motor (small :watts {} :colour blue) (big :watts {} :colour red))
(def-class Drive ((motor :one-of Motor) (gear {gear} :default {}) (quiet :R) (torque :is {})))
(def-constraint (rule Drive) {drive_rule})
(def-class Bag ((litres :one-of '({} {}))))
(def-class Cart ((width {width} :default {}) (colour :one-of '(red green blue)) (folds :R)
                 (hinge {hinge} :when {}) (drive :optional Drive) (bags :parts Bag {fewest_bags} 2)
                 (price :is {})))
(setq cart (new Cart))
(def-constraint (rule Cart) {cart_rule})
(constrain {last_rule})
(default {})\n",
            watts[0],
            watts[1],
            literal(gears[1]),
            torque.source,
            litres[0],
            litres[1],
            literal(widths[default_width]),
            condition.source,
            price.source,
            wish.source,
        );
        (model, scope, source)
    }

    /// Rules out the designs in which `holds` does not, and gives the source of `written`. If that
    /// would leave too few, it does nothing and gives a formula that always holds.
    fn require(&mut self, holds: &Formula, written: &Formula) -> String {
        let left: Vec<_> = self.allowed.iter().copied().filter(|&at| holds.values[at]).collect();
        if left.len() < 20 {
            return "(all-of)".into();
        }
        self.allowed = left;
        written.source.clone()
    }

    /// The suggested one of some designs.
    pub(crate) fn suggested(&self, mut designs: Vec<usize>) -> usize {
        for (default, presence) in &self.defaults {
            if designs.iter().any(|&at| default.values[at]) {
                let is_absent = |at: usize| presence.as_ref().is_some_and(|own| !own.values[at]);
                designs.retain(|&at| default.values[at] || is_absent(at));
            }
        }
        designs[0]
    }
}
