//! What the counter needs to know of a constraint that is not a clause.

use super::key::KeyWriter;
use super::range::Range;
use crate::constraints::arithmetic::{Arithmetic, Product, Shape};
use crate::fact::{Fact, Side, View};
use crate::{Prop, Term};

#[derive(Debug)]
pub(super) enum Constraint {
    Range(Range),
    /// A product, a maximum or a selection. It has no guard.
    Function(Arithmetic),
}

impl Constraint {
    pub(super) fn for_each_variable(&self, mut visit: impl FnMut(Prop)) {
        match self {
            Self::Range(range) => {
                range.members.iter().for_each(|member| visit(member.1.anchor()));
                range.guard().into_iter().for_each(|guard| visit(guard.prop()));
            }
            Self::Function(function) => function.for_each_term(|term| visit(term.prop())),
        }
    }

    pub(super) fn length(&self) -> usize {
        match self {
            Self::Range(range) => range.members.len(),
            Self::Function(function) => function.length(),
        }
    }

    pub(super) fn rename(&mut self, rename: impl Fn(Term) -> Term) {
        match self {
            Self::Range(range) => range.rename(rename),
            Self::Function(function) => function.rename(rename),
        }
    }

    /// Whether it can still fail. Its conclusions must have been drawn.
    pub(super) fn is_active(&self, view: &impl View) -> bool {
        match self {
            Self::Range(range) => range.is_active(view),
            Self::Function(function) => !function.is_met(view),
        }
    }

    /// Adds facts that follow, some of which may be false. Returns false if it has failed anyway.
    pub(super) fn conclude(&self, view: &impl View, facts: &mut Vec<Fact>) -> bool {
        match self {
            Self::Range(range) => return range.conclude(view, facts),
            Self::Function(function) => function.conclude(view, facts),
        }
        true
    }

    /// Adds each variable to which it gives exactly one value, while it says nothing else. If nothing
    /// else reads that variable, both can be left out.
    pub(super) fn list_defined(&self, view: &impl View, defined: &mut Vec<Prop>) {
        let ends = |side: Side| (i128::from(view.least(side)), i128::from(view.most(side)));
        let shape = match self {
            Self::Range(range) => return range.list_defined(view, defined),
            Self::Function(function) => &function.shape,
        };
        let (result, (low, high)) = match shape {
            Shape::Product(Product { result, left, right }) => {
                (*result, Product::range(ends(*left), ends(*right), left == right))
            }
            Shape::Max(max) => {
                let (low, high) = max.range(view);
                (max.result, (low.into(), high.into()))
            }
            Shape::Select(select) => match select.options[..] {
                [(low, a), (high, b)] if a == !b => (select.result, (low.into(), high.into())),
                _ => return,
            },
            Shape::Linear(_) => return,
        };
        if ends(result).0 <= low && high <= ends(result).1 {
            defined.push(result.anchor());
        }
    }

    /// Whether it gives a variable at most one value, even if it binds the others too.
    pub(super) fn selects(&self, variable: Prop) -> bool {
        let Self::Function(Arithmetic { shape: Shape::Select(select), .. }) = self else {
            return false;
        };
        select.result.anchor() == variable
    }

    /// Whether it is the product, the maximum or the selection that gives this variable.
    pub(super) fn has_result(&self, variable: Prop) -> bool {
        let Self::Function(function) = self else { return false };
        match &function.shape {
            Shape::Product(product) => product.result.anchor() == variable,
            Shape::Max(max) => max.result.anchor() == variable,
            Shape::Select(select) => select.result.anchor() == variable,
            Shape::Linear(_) => false,
        }
    }

    pub(super) fn as_product(&self) -> Option<&Product> {
        let Self::Function(Arithmetic { shape: Shape::Product(product), .. }) = self else {
            return None;
        };
        Some(product)
    }

    /// Writes all that is left of it, given which variables are open and how wide each is.
    pub(super) fn describe(&self, view: &impl View, key: &mut KeyWriter) {
        // With one factor fixed a product is linear, and it no longer matters where it lies.
        if let Some(&Product { result, left, right }) = self.as_product()
            && let Some(fixed) = [left, right].into_iter().find(|&factor| view.is_fixed(factor))
        {
            let [result, left, right] =
                [result, left, right].map(|own| i128::from(view.least(own)));
            key.signed(view.least(fixed).into());
            return key.signed(result - left * right);
        }
        let mut write_ends = |side: Side| {
            key.signed(view.least(side).into());
            key.signed(view.most(side).into());
        };
        match self {
            Self::Range(range) => {
                key.signed(range.extent(view).0);
                key.number(range.guard().is_some_and(|guard| view.holds(guard)).into());
            }
            Self::Function(Arithmetic { shape: Shape::Select(select), .. }) => {
                write_ends(select.result);
                key.number(select.options.iter().any(|option| view.holds(option.1)).into());
            }
            Self::Function(function) => function.for_each_term(|term| write_ends(Side(term))),
        }
    }
}
