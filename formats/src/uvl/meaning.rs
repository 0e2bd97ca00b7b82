//! Gathers the requirements and the variables of a whole tree.

use cool_budget::Budget;
use rustc_hash::FxHashMap;

use super::arithmetic::{ArithmeticError, Calculator};
use super::clones::Clones;
use super::constraints::Evaluator;
use super::formulas::Formulas;
use super::scope::{Names, Scope};
use super::strings::{self, Class};
use super::tree::Tree;
use super::variables::{Scale, Variables};
use super::{Error, Variable, groups};

/// Numbers get narrower ranges until their arithmetic fits.
pub(super) fn of(
    tree: &Tree,
    names: &Names,
    clones: &Clones,
    budget: &Budget,
) -> Result<(Formulas, Vec<Variable>), Error> {
    let classes = &strings::classes(tree, names, budget)?;
    let (sources, mut scale) =
        (Sources { tree, names, clones, classes, budget }, Scale::of(tree, budget)?);
    loop {
        let calculator = &mut Calculator::new(budget);
        let result = sources.meaning(scale, calculator);
        match scale.narrower() {
            Some(narrower) if calculator.has_overflowed && !tree.types.is_empty() => {
                scale = narrower
            }
            _ => return result,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sources<'s> {
    pub(super) tree: &'s Tree<'s>,
    names: &'s Names<'s>,
    pub(super) clones: &'s Clones,
    classes: &'s [Class],
    pub(super) budget: &'s Budget,
}

impl Sources<'_> {
    fn meaning(
        self,
        scale: Scale,
        calculator: &mut Calculator,
    ) -> Result<(Formulas, Vec<Variable>), Error> {
        let Self { tree, names, clones, budget, .. } = self;
        let features = clones.expanded.as_ref().map_or(&tree.features, |(features, _)| features);
        let mut formulas = Formulas::new(features.len(), budget)?;
        match &clones.expanded {
            Some((features, groups)) => groups::require_all(features, groups, &mut formulas)?,
            None => groups::require(tree, &mut formulas)?,
        }
        clones.require_order(tree, &mut formulas)?;
        let mut variables = Variables::new(features, budget);
        self.declare(&mut variables, scale, &mut formulas, calculator)?;
        let mut repeated_operations = 0;
        for instance in &tree.instances {
            let scope = Scope { names, instance };
            let mut evaluator =
                Evaluator::new(self, scope, &mut variables, &mut formulas, calculator);
            for constraint in &instance.file.document.constraints {
                evaluator.require(constraint, &mut repeated_operations)?;
            }
        }
        let variables = variables.finish(tree, clones, &formulas, budget)?;
        Ok((formulas, variables))
    }

    fn declare(
        self,
        variables: &mut Variables,
        scale: Scale,
        formulas: &mut Formulas,
        calculator: &mut Calculator,
    ) -> Result<(), Error> {
        let instances = |written| self.clones.instances(self.tree, written);
        let mut classes = FxHashMap::default();
        for class in self.classes {
            let rivals = match class.members.len() {
                1 => 1,
                _ => class.members.iter().map(|&member| instances(member).len()).sum(),
            };
            classes.extend(class.members.iter().map(|&member| (member, (class, rivals))));
        }
        for (&written, &kind) in &self.tree.types {
            for feature in instances(written) {
                let declared = variables.declare(
                    feature,
                    kind,
                    classes.get(&written).copied(),
                    scale,
                    formulas,
                );
                declared.map_err(|error| match calculator.note(error) {
                    ArithmeticError::Stopped(stop) => stop.into(),
                    error => self.tree.features[written].place.error(error.to_string()),
                })?;
            }
        }
        Ok(())
    }
}
