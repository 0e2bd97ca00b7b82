//! The values of the features and attributes that a constraint names, in the present clones.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::arithmetic::{self, ArithmeticError, Fraction, Sum};
use super::constraints::{Evaluator, located};
use super::document::Type;
use super::expression::{Constraint, Operation};
use super::scope::Holder;
use super::strings::Text;
use super::{Error, Node, Number, quoted};

impl<'e> Evaluator<'e, '_> {
    /// A name as a formula.
    pub(super) fn named_formula(&mut self, span: &Range<usize>) -> Result<usize, Error> {
        let written = self.scope.feature(span)?;
        if self.tree.cardinalities.is_empty() {
            return Ok(written);
        }
        match self.binding.copies(self.tree, self.clones, written, &self.shared) {
            Some(copies) => Ok(self.spread.name(copies, self.formulas)?),
            None => self.copy(written),
        }
    }

    /// The features with cardinalities that two or more names of a constraint reach into.
    pub(super) fn shared_by(&self, constraint: &Constraint) -> Result<FxHashSet<usize>, Error> {
        let (mut seen, mut shared) = (FxHashSet::default(), FxHashSet::default());
        for (operation, span) in &constraint.operations {
            self.budget.check()?;
            if !matches!(operation, Operation::Reference) {
                continue;
            }
            let owner = || Some(self.scope.known_attribute(span)?.0);
            if let Some(written) = self.scope.known_feature(span).or_else(owner) {
                // The value of a typed feature is in its own clones.
                let own = self.tree.types.contains_key(&written).then_some(written);
                let reached = own.into_iter().chain(self.clones.above(written));
                shared.extend(reached.filter(|&above| !seen.insert(above)));
            }
        }
        Ok(shared)
    }

    /// The node of a written feature's present copy.
    fn copy(&mut self, written: usize) -> Result<usize, Error> {
        match self.resolve(written, false) {
            Some(feature) => Ok(feature),
            None => Ok(self.formulas.add(Node::Any(Vec::new()))?),
        }
    }

    /// With no clone to be in, the constraint says nothing, and is only checked for mistakes.
    fn resolve(&mut self, written: usize, enters: bool) -> Option<usize> {
        let feature = self.binding.resolve(self.tree, self.clones, written, enters);
        self.is_vacuous |= feature.is_none();
        feature
    }

    /// A name as a number. A feature that is not selected counts as 0, and so do its attributes.
    pub(super) fn named_number(&mut self, span: &Range<usize>) -> Result<Sum, Error> {
        let mut sum = self.calculator.constant(Fraction::ZERO);
        let holder = match self.scope.known_feature(span) {
            Some(feature) => (feature, None),
            None => match self.scope.attribute(span) {
                Ok((feature, value)) => (feature, Some(value)),
                Err(_) if self.scope.is_left_out(self.tree, span) => return Ok(sum),
                Err(error) => return Err(error),
            },
        };
        let weight = self.weight(holder, span)?;
        if let Some(weight) = weight
            && let Some(copies) =
                self.binding.copies(self.tree, self.clones, holder.0, &self.shared)
        {
            let is_selected =
                self.binding.case(holder.0, self.spread.cases(copies, self.formulas)?);
            return Ok(if is_selected { self.calculator.constant(weight) } else { sum });
        }
        if let Some(feature) = self.resolve(holder.0, weight.is_none()) {
            self.push(&mut sum, weight, feature)?;
        }
        Ok(sum)
    }

    /// What `sum` gives for these arguments, and the features that it counts.
    pub(super) fn total(
        &mut self,
        arguments: &[Range<usize>],
        span: &Range<usize>,
    ) -> Result<(Sum, Vec<usize>), Error> {
        let (root, holders) = self.scope.addends(self.tree, arguments)?;
        let root = root.and_then(|root| self.resolve(root, false));
        let subtree = root.and_then(|root| Some(root..self.clones.subtree_end(root)?));
        let (mut sum, mut counted) = (self.calculator.constant(Fraction::ZERO), Vec::new());
        for holder @ (written, _) in holders {
            let weight = self.weight(holder, span)?;
            let features = match weight {
                Some(_) => self.clones.copies(written),
                None => self.clones.instances(self.tree, written),
            };
            let charged = self.calculator.charge(features.len());
            charged.map_err(|error| located(self.scope, span, error))?;
            self.variables.totalled.extend(self.clones.above(written));
            self.variables.totalled.extend(weight.is_none().then_some(written));
            for feature in features {
                if subtree.as_ref().is_none_or(|subtree| subtree.contains(&feature)) {
                    self.push(&mut sum, weight, feature)?;
                    counted.push(feature);
                }
            }
        }
        Ok((sum, counted))
    }

    /// What a holder counts for while it is selected, unless it has a value of its own.
    fn weight(&self, holder: Holder, span: &Range<usize>) -> Result<Option<Fraction>, Error> {
        let name = || quoted(self.scope.feature_name(holder.0));
        let message = match (holder.1.map(arithmetic::numeric), self.tree.types.get(&holder.0)) {
            (Some(Some(weight)), _) => {
                return weight.map(Some).map_err(|error| located(self.scope, span, error));
            }
            (None, None) => return Ok(Some(Fraction::ONE)),
            (None, Some(Type::Integer | Type::Real)) => return Ok(None),
            (None, Some(Type::String)) => format!("a number is needed, and {} is a string", name()),
            (Some(None), _) => {
                format!("a number is needed, and this attribute of {} is not one", name())
            }
        };
        Err(self.scope.error(span, message))
    }

    fn push(
        &mut self,
        sum: &mut Sum,
        weight: Option<Fraction>,
        feature: usize,
    ) -> Result<(), Error> {
        let (weight, node) = match weight {
            Some(weight) => (weight, feature),
            None => self.variables.number(feature),
        };
        Ok(sum.push(weight, node)?)
    }

    /// A string's length in characters, or 0 while its feature is not selected.
    pub(super) fn length(&mut self, text: Text) -> Result<Sum, Error> {
        let characters = |text: &str| Fraction::from(text.chars().count() as i128);
        let mut sum = self.calculator.constant(Fraction::ZERO);
        match text {
            Text::Literal(text) => return Ok(self.calculator.constant(characters(text))),
            Text::Attribute(written, text) => sum.push(characters(text), self.copy(written)?)?,
            Text::Feature(written) => {
                let own = self.resolve(written, true);
                if let Some(length) = own.and_then(|own| self.variables.length(own)) {
                    sum.push(Fraction::ONE, length)?;
                }
            }
        }
        Ok(sum)
    }

    /// The node that two strings are equal. One whose feature is not selected equals nothing.
    pub(super) fn same_text(&mut self, sides: [Text<'e>; 2]) -> Result<usize, ArithmeticError> {
        let (mut conditions, mut known, mut features) = (Vec::new(), Vec::new(), Vec::new());
        for side in sides {
            match side {
                Text::Literal(text) => known.push(text),
                Text::Attribute(written, text) => {
                    conditions.extend(self.resolve(written, false));
                    known.push(text);
                }
                Text::Feature(written) => features.extend(self.resolve(written, true)),
            }
        }
        let cases = match (&known[..], &features[..]) {
            ([left, right], _) if left == right => vec![self.formulas.add(Node::All(Vec::new()))?],
            ([text], &[feature]) => self.variables.option(feature, text).into_iter().collect(),
            (_, &[left, right]) => {
                conditions.extend(self.same_length(left, right)?);
                let pairs = self.variables.options(left).iter().zip(self.variables.options(right));
                self.calculator.charge(pairs.len())?;
                let both =
                    pairs.map(|(&left, &right)| self.formulas.add(Node::All(vec![left, right])));
                both.collect::<Result<_, _>>()?
            }
            _ => Vec::new(),
        };
        conditions.push(self.formulas.add(Node::Any(cases))?);
        Ok(self.formulas.add(Node::All(conditions))?)
    }

    /// An unnamed option stands for one string of each length, so equal strings need these too.
    fn same_length(&mut self, left: usize, right: usize) -> Result<Vec<usize>, ArithmeticError> {
        let mut conditions = Vec::new();
        if let Some((left, right)) = self.variables.length(left).zip(self.variables.length(right)) {
            for sign in [1, -1] {
                let terms = vec![(sign, left), (-sign, right)];
                let number = self.formulas.derived(Number::Linear { terms, constant: 0 })?;
                conditions.push(self.formulas.add(Node::AtMost { number, bound: 0 })?);
            }
        }
        Ok(conditions)
    }
}
