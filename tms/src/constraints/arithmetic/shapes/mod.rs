//! What arithmetic constraints say, and what follows from each alone. Nothing here has any state.
//!
//! Each shape concludes more from tighter bounds, never less. So propagating them all ends in the
//! same place in whatever order it goes, and that is why truth does not depend on history. Once
//! everything in a violated shape is decided, it concludes something false.

mod linear;
mod max;
mod product;
mod select;
mod slope;

pub(crate) use linear::Linear;
pub(crate) use max::Max;
pub(crate) use product::Product;
pub(crate) use select::Select;
pub(crate) use slope::Slope;

use crate::constraints::Inequality;
use crate::fact::{Bound, Fact, Side, View};
use crate::{Note, Term};

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Linear(Linear),
    Product(Product),
    Max(Max),
    Select(Select),
}

/// Runs the same code on whichever shape it is.
macro_rules! on_shape {
    ($shape:expr, $name:ident => $code:expr) => {
        match $shape {
            Shape::Linear($name) => $code,
            Shape::Product($name) => $code,
            Shape::Max($name) => $code,
            Shape::Select($name) => $code,
        }
    };
}

/// A shape that binds while its guard holds.
#[derive(Clone, Debug)]
pub(crate) struct Arithmetic {
    pub(crate) shape: Shape,
    pub(crate) guard: Option<Term>,
    pub(crate) note: Note,
}

impl Arithmetic {
    /// Visits its terms, and as terms the sides of its quantities.
    pub(crate) fn for_each_term(&self, mut visit: impl FnMut(Term)) {
        self.guard.into_iter().for_each(&mut visit);
        on_shape!(&self.shape, shape => shape.terms().for_each(visit));
    }

    pub(crate) fn rename(&mut self, mut rename: impl FnMut(Term) -> Term) {
        self.guard = self.guard.map(&mut rename);
        on_shape!(&mut self.shape, shape => shape.terms_mut().for_each(|term| *term = rename(*term)));
    }

    /// The linear constraint that it is, unless it is something else or has a guard.
    pub(crate) fn as_plain_linear(&self) -> Option<&Linear> {
        match (&self.shape, self.guard) {
            (Shape::Linear(linear), None) => Some(linear),
            _ => None,
        }
    }

    pub(crate) fn length(&self) -> usize {
        on_shape!(&self.shape, shape => shape.terms().size_hint().0)
    }

    /// Adds facts that follow from the view. Some may be known already, and some may be false.
    pub(crate) fn conclude(&self, view: &impl View, facts: &mut Vec<Fact>) {
        match self.guard {
            Some(guard) if view.holds(!guard) => {}
            Some(guard) if !view.holds(guard) => {
                facts.extend(self.shape.false_conclusion(view).map(|_| Fact::Term(!guard)));
            }
            _ => on_shape!(&self.shape, shape => shape.conclude(view, facts)),
        }
    }

    /// Adds facts of the view from which a conclusion follows. `ranges` knows only the ranges.
    pub(crate) fn explain(
        &self,
        fact: Fact,
        view: &impl View,
        ranges: &impl View,
        causes: &mut Vec<Fact>,
    ) {
        if self.guard.is_some_and(|guard| fact == Fact::Term(!guard)) {
            return self.shape.explain_violation(view, ranges, causes);
        }
        causes.extend(self.guard.map(Fact::Term));
        on_shape!(&self.shape, shape => shape.explain(fact, view, ranges, causes));
    }

    /// How a bound that was concluded from the view rises as the view is narrowed: it is never
    /// below the least of these slopes. Adds the facts of the view that this depends on.
    pub(crate) fn slopes(
        &self,
        concluded: Bound,
        view: &impl View,
        causes: &mut Vec<Fact>,
    ) -> Option<Vec<Slope>> {
        causes.extend(self.guard.map(Fact::Term));
        let slope = match &self.shape {
            Shape::Linear(linear) => Slope::solve(&linear.members, linear.bound, concluded.side),
            Shape::Product(product) => product.slope(concluded.side, view, causes),
            Shape::Max(max) => return max.slopes(concluded, view, causes),
            Shape::Select(_) => None,
        };
        Some(vec![slope?])
    }

    pub(crate) fn is_violated(&self, view: &impl View) -> bool {
        self.guard.is_none_or(|guard| view.holds(guard))
            && self.shape.false_conclusion(view).is_some()
    }

    pub(crate) fn explain_violation(
        &self,
        view: &impl View,
        ranges: &impl View,
        causes: &mut Vec<Fact>,
    ) {
        causes.extend(self.guard.map(Fact::Term));
        self.shape.explain_violation(view, ranges, causes);
    }

    /// Whether it holds however the view is narrowed. The view must not violate it.
    pub(crate) fn is_met(&self, view: &impl View) -> bool {
        self.guard.is_some_and(|guard| view.holds(!guard))
            || on_shape!(&self.shape, shape => shape.is_met(view))
    }

    /// Something that `known` leaves open, and that is a step towards mending `values`.
    /// `risk` says how much may break if a side is lowered.
    pub(crate) fn remedy(
        &self,
        known: &impl View,
        values: &impl View,
        risk: impl Fn(Side) -> usize,
    ) -> Option<Fact> {
        match (self.guard, &self.shape) {
            (Some(guard), _) if !known.holds(guard) => Some(Fact::Term(!guard)),
            (_, Shape::Linear(linear)) => linear.remedy(known, values, risk),
            (_, Shape::Product(product)) => pin([product.left, product.right], known, values),
            (_, Shape::Max(max)) => pin(max.operands.iter().copied(), known, values),
            (_, Shape::Select(select)) => select.remedy(known, values),
        }
    }

    /// Adds linear inequalities that hold within the view.
    pub(crate) fn relax(&self, view: &impl View, rows: &mut Vec<Inequality>) {
        let open_guard = self.guard.filter(|&guard| !view.holds(guard));
        match (&self.shape, open_guard) {
            (Shape::Linear(linear), _) => rows.push(linear.relax(view, open_guard)),
            (_, Some(_)) => {}
            (Shape::Product(product), None) => product.relax(view, rows),
            (Shape::Max(max), None) => max.relax(rows),
            (Shape::Select(select), None) => select.relax(view, rows),
        }
    }
}

impl Shape {
    fn false_conclusion(&self, view: &impl View) -> Option<Fact> {
        if let Self::Linear(linear) = self {
            return linear.false_conclusion(view);
        }
        let mut facts = Vec::new();
        on_shape!(self, shape => shape.conclude(view, &mut facts));
        facts.into_iter().find(|&fact| view.implies(!fact))
    }

    fn explain_violation(&self, view: &impl View, ranges: &impl View, causes: &mut Vec<Fact>) {
        if let Some(fact) = self.false_conclusion(view) {
            on_shape!(self, shape => shape.explain(fact, view, ranges, causes));
            causes.push(!fact);
        }
    }
}

/// A step towards fixing each operand at its present value, after which propagation does the rest.
fn pin(
    operands: impl IntoIterator<Item = Side>,
    known: &impl View,
    values: &impl View,
) -> Option<Fact> {
    let sides = operands.into_iter().flat_map(|side| [side, !side]);
    sides.map(|side| values.bound(side)).find(|&fact| !known.implies(fact))
}
