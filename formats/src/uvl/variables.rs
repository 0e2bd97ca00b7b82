//! The values of typed features, and the counts of clones.

use cool_budget::{Budget, Claim, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::{self, ArithmeticError, Fraction};
use super::clones::Clones;
use super::document::Type;
use super::expression::Operation;
use super::formulas::Formulas;
use super::strings::Class;
use super::tree::Tree;
use super::{Domain, Feature, Node, Number, Variable, Why, enclosure};

const USUAL_LIMIT: i64 = 1_000_000;
const LEAST_LIMIT: i64 = 100;
const GREATEST_LIMIT: i64 = 1_000_000_000_000_000;
const USUAL_DECIMALS: u32 = 2;
const MOST_DECIMALS: u32 = 6;
/// Each feature of a class has an option for each unnamed string, which is quadratic.
const MOST_UNNAMED_STRINGS: usize = 32;

/// The values that we give to numbers, for which UVL sets no bounds.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    limit: i64,
    decimals: u32,
}

impl Scale {
    /// Ten times as wide and as fine as the numbers that the model has.
    pub(super) fn of(tree: &Tree, budget: &Budget) -> Result<Self, Stop> {
        let mut scale = Self { limit: USUAL_LIMIT, decimals: USUAL_DECIMALS };
        if tree.types.is_empty() {
            return Ok(scale);
        }
        for instance in &tree.instances {
            let constraints = &instance.file.document.constraints;
            for (operation, span) in constraints.iter().flat_map(|own| &own.operations) {
                budget.check()?;
                if let Operation::Number = operation {
                    scale.cover(arithmetic::decimal(&instance.file.text[span.clone()]).ok());
                }
            }
        }
        for (_, value) in tree.features.iter().flat_map(|feature| &feature.attributes) {
            budget.check()?;
            scale.cover(arithmetic::numeric(value).and_then(Result::ok));
        }
        Ok(scale)
    }

    fn cover(&mut self, number: Option<Fraction>) {
        let Some(number) = number else { return };
        while self.limit < GREATEST_LIMIT && number.to_integer().abs() * 10 > self.limit.into() {
            self.limit *= 10;
        }
        while self.decimals < MOST_DECIMALS && 10i128.pow(self.decimals - 1) % number.denom() != 0 {
            self.decimals += 1;
        }
    }

    /// The next to try, if arithmetic overflows with this one.
    pub(super) fn narrower(self) -> Option<Self> {
        (self.limit > LEAST_LIMIT).then_some(Self { limit: self.limit / 10, ..self })
    }
}

/// A `String` feature that constraints use.
struct Word {
    variable: usize,
    /// A node for each option.
    options: Vec<usize>,
    /// The variable and the node of its length, if its class is measured.
    length: Option<(usize, usize)>,
}

/// The methods take features of the expanded tree.
pub(super) struct Variables<'v> {
    features: &'v [Feature],
    all: Vec<Variable>,
    /// For each numeric feature, its variable, its node and its step.
    numbers: FxHashMap<usize, (usize, usize, Fraction)>,
    words: FxHashMap<usize, Word>,
    /// The written features with cardinalities, over whose clones something is added up.
    pub(super) totalled: FxHashSet<usize>,
    claim: Claim,
}

impl<'v> Variables<'v> {
    pub(super) fn new(features: &'v [Feature], budget: &Budget) -> Self {
        let (all, numbers, words, totalled) = Default::default();
        Self { features, all, numbers, words, totalled, claim: budget.claim() }
    }

    /// Gives a feature its value. A string that constraints use has a class, and a number of rivals:
    /// the values of that class that might all have to differ.
    pub(super) fn declare(
        &mut self,
        feature: usize,
        kind: Type,
        class: Option<(&Class, usize)>,
        scale: Scale,
        formulas: &mut Formulas,
    ) -> Result<(), ArithmeticError> {
        let decimals = match (kind, class) {
            (Type::String, Some((class, rivals))) => {
                return self.word(feature, class, rivals, scale, formulas);
            }
            (Type::String, None) => return Ok(self.add(feature, Domain::AnyString).map(drop)?),
            (Type::Integer, _) => 0,
            (Type::Real, _) => scale.decimals,
        };
        let steps = 10i64.pow(decimals);
        let high = scale.limit.checked_mul(steps).ok_or(ArithmeticError::Overflow)?;
        let variable = self.add(feature, Domain::Range { low: -high, high, decimals })?;
        let node = formulas.number(Number::Variable(variable), high.into())?;
        self.numbers.insert(feature, (variable, node, Fraction::new(1, steps.into())));
        Ok(())
    }

    fn add(&mut self, feature: usize, domain: Domain) -> Result<usize, Stop> {
        let name = self.features[feature].name.clone();
        let variable = Variable { name, feature, domain, is_assumed: true, may_restrict: false };
        self.claim.grow(variable.bytes())?;
        self.all.push(variable);
        Ok(self.all.len() - 1)
    }

    fn word(
        &mut self,
        feature: usize,
        class: &Class,
        rivals: usize,
        scale: Scale,
        formulas: &mut Formulas,
    ) -> Result<(), ArithmeticError> {
        let unnamed = rivals.min(MOST_UNNAMED_STRINGS);
        let named = class.strings.iter().cloned().collect();
        let variable = self.add(feature, Domain::Strings { named, unnamed })?;
        self.all[variable].may_restrict = unnamed < rivals;
        let options = 0..class.strings.len() + unnamed;
        let options = options.map(|option| formulas.add(Node::Option { variable, option }));
        let mut word = Word { variable, options: options.collect::<Result<_, _>>()?, length: None };
        if class.has_length {
            let range = Domain::Range { low: 0, high: scale.limit, decimals: 0 };
            let length = self.add(feature, range)?;
            self.all[length].name = format!("len({})", self.features[feature].name);
            let number = formulas.number(Number::Variable(length), scale.limit.into())?;
            word.length = Some((length, number));
            let lengths = class.strings.iter().map(|text| Some(text.chars().count() as i64));
            for (&option, known) in word.options.iter().zip(lengths.chain(std::iter::repeat(None)))
            {
                let too_short =
                    formulas.add(Node::AtMost { number, bound: known.unwrap_or(1) - 1 })?;
                let mut bounds = vec![formulas.not(too_short)?];
                if let Some(bound) = known {
                    bounds.push(formulas.add(Node::AtMost { number, bound })?);
                }
                let fits = formulas.add(Node::All(bounds))?;
                let node = formulas.implies_any(option, [fits])?;
                formulas.require(node, &self.features[feature].place, Why::Constraint)?;
            }
        }
        self.words.insert(feature, word);
        Ok(())
    }

    /// The step and the node of a numeric feature, which a constraint is about to use.
    pub(super) fn number(&mut self, feature: usize) -> (Fraction, usize) {
        let (variable, node, step) = self.numbers[&feature];
        self.all[variable].may_restrict = true;
        (step, node)
    }

    /// The node of a string's length, if its class is measured.
    pub(super) fn length(&mut self, feature: usize) -> Option<usize> {
        let (variable, node) = self.words[&feature].length?;
        self.all[variable].may_restrict = true;
        Some(node)
    }

    /// The nodes of a string's options, which are in the same order throughout its class.
    pub(super) fn options(&self, feature: usize) -> &[usize] {
        &self.words[&feature].options
    }

    /// The node that a feature is this string, which must be one of its class.
    pub(super) fn option(&self, feature: usize, text: &str) -> Option<usize> {
        let word = &self.words[&feature];
        let Domain::Strings { named, .. } = &self.all[word.variable].domain else { return None };
        Some(word.options[named.binary_search_by(|own| own.as_str().cmp(text)).ok()?])
    }

    /// Adds the counts of clones, and finds the ranges that the model's own bounds make harmless.
    pub(super) fn finish(
        mut self,
        tree: &Tree,
        clones: &Clones,
        formulas: &Formulas,
        budget: &Budget,
    ) -> Result<Vec<Variable>, Stop> {
        for (written, cardinality, feature, own) in clones.families(tree) {
            let domain = Domain::Clones { clones: own.to_vec(), least: cardinality.least };
            let variable = self.add(feature, domain)?;
            self.all[variable].is_assumed = cardinality.most.is_none();
            self.all[variable].may_restrict = self.totalled.contains(&written);
        }
        for variable in enclosure::enclosed(&self.all, formulas, budget)? {
            self.all[variable].is_assumed = false;
        }
        Ok(self.all)
    }
}
