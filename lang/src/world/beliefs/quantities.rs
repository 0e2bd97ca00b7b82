//! Quantities as values.
//!
//! A quantity is an immutable node of a graph. Its [`Operation`] gives a whole number, in terms of
//! the whole numbers of older nodes, and its [`Measure`] says what that number stands for. A named
//! quantity has a *variable*: a quantity of the TMS that equals the whole number. An anonymous one
//! is written out wherever it is used, and gets a variable only if a term about it is needed.

use super::exact::unboxed_value;
use crate::{Exact, Measure, Result, Span, World, term_value};
use cool_objects::{Foreign, PropositionInfo, Value};
use cool_tms::{ConstraintId, Prop, Quantity, Term};
use std::cell::Cell;
use std::rc::Rc;

/// How a quantity's whole number comes about. Each operand is a quantity, unless it says otherwise.
#[derive(Clone)]
pub enum Operation {
    /// It is chosen: while it is present, it is one of `low`, `low + step`, and so on up to `high`.
    #[expect(missing_docs)]
    Free { low: i64, high: i64, step: i64 },
    /// How many parts are there, which is `least` or more while the count itself is present.
    #[expect(missing_docs)]
    Count { parts: Vec<Term>, least: i64 },
    /// The chosen option's number, or 0 if the choice is absent.
    #[expect(missing_docs)]
    Chosen { choice: Value, numbers: Vec<i64> },
    /// 1 if a term or a formula holds, and otherwise 0.
    Indicator(Value),
    /// A weighted sum, plus a constant.
    Linear(Vec<(i64, Value)>, i64),
    /// One times another.
    Product([Value; 2]),
    /// The greatest of some.
    Max(Vec<Value>),
    /// The quotient by a positive number, rounded down.
    Floor(Value, i64),
}

impl Operation {
    /// The quantities, and the term or formula, that it is computed from.
    pub fn operands(&self) -> Vec<Value> {
        match self {
            Self::Free { .. } | Self::Count { .. } | Self::Chosen { .. } => Vec::new(),
            Self::Indicator(operand) | Self::Floor(operand, _) => vec![*operand],
            Self::Linear(weighted, _) => weighted.iter().map(|&(_, operand)| operand).collect(),
            Self::Product(operands) => operands.to_vec(),
            Self::Max(operands) => operands.clone(),
        }
    }
}

/// Where a named quantity or a choice belongs.
#[derive(Clone, Default)]
pub struct Home {
    /// The object that has it, or `nil`.
    pub owner: Value,
    /// The name of that object's slot or of the attribute that it is, or `nil`.
    pub slot: Value,
    /// The choice whose attribute or number it is, or `nil`.
    pub parent: Value,
    /// The term that it exists, or `nil` if it always does.
    pub presence: Value,
    /// Where it was declared.
    pub site: Option<Span>,
    /// The path that first named it, or a list of its tag, or `nil`.
    pub path: Cell<Value>,
    /// Whether it was made with a tag.
    pub is_tagged: bool,
    /// What it reads as while it is retired.
    pub last_value: Value,
}

impl Home {
    pub(super) fn trace(&self, reach: &mut dyn FnMut(Value)) {
        let site = self.site.map_or(Value::NIL, Span::to_value);
        [self.owner, self.slot, self.parent, self.presence, site, self.path.get(), self.last_value]
            .into_iter()
            .for_each(reach);
    }

    /// The term that it exists, unless it always does.
    pub fn presence(&self) -> Option<Term> {
        self.presence.as_term().map(Term::from_bits)
    }
}

/// A number that is believed, not assigned.
pub struct QuantityValue {
    /// How its whole number comes about.
    pub operation: Operation,
    /// What that number stands for.
    pub measure: Measure,
    /// The lowest and highest that the whole number could be.
    pub range: (i64, i64),
    /// An anonymous quantity has none.
    pub home: Option<Home>,
    /// The constraint that last tied its variable to its operation. A restore may have removed it.
    pub definition: Cell<Option<ConstraintId>>,
    variable: Cell<Option<Quantity>>,
}

impl Foreign for QuantityValue {
    fn kind(&self) -> &'static str {
        "quantity"
    }

    fn trace(&self, reach: &mut dyn FnMut(Value)) {
        match &self.operation {
            Operation::Count { parts, .. } => parts.iter().for_each(|&own| reach(term_value(own))),
            Operation::Chosen { choice, .. } => reach(*choice),
            other => other.operands().into_iter().for_each(&mut *reach),
        }
        self.home.iter().for_each(|home| home.trace(reach));
        self.variable().into_iter().for_each(|variable| reach(term_value(variable.anchor())));
    }

    fn bytes(&self) -> usize {
        let members = match &self.operation {
            Operation::Count { parts, .. } => parts.len(),
            Operation::Chosen { numbers, .. } => numbers.len(),
            Operation::Linear(weighted, _) => 2 * weighted.len(),
            Operation::Max(operands) => operands.len(),
            _ => 0,
        };
        size_of::<Self>() + 128 + 8 * members
    }
}

impl QuantityValue {
    /// One that has no variable yet.
    pub fn new(
        operation: Operation,
        measure: Measure,
        range: (i64, i64),
        home: Option<Home>,
    ) -> Self {
        let (definition, variable) = Default::default();
        Self { operation, measure, range, home, definition, variable }
    }

    /// Its quantity in the TMS, if it has been given one.
    pub fn variable(&self) -> Option<Quantity> {
        self.variable.get()
    }

    /// The term that it exists, unless it always does.
    pub fn presence(&self) -> Option<Term> {
        self.home.as_ref()?.presence()
    }

    /// Whether its range says all there is to say about it.
    pub fn needs_no_definition(&self) -> bool {
        matches!(self.operation, Operation::Free { step: 1, .. }) && self.presence().is_none()
    }

    /// Its variable, if that is live and tied to its operation in this version.
    pub fn defined_variable(&self, world: &World) -> Option<Quantity> {
        let is_defined = self.needs_no_definition()
            || self.definition.get().is_some_and(|id| world.beliefs.has(id));
        self.variable().filter(|own| is_defined && !world.beliefs.is_retired(own.anchor()))
    }

    /// Whether a slot can hold it. Reading a slot must not allocate.
    pub fn fits_a_slot(&self) -> bool {
        /// No fraction with a denominator of this many bits is too small for an unboxed float.
        const FINEST: u64 = 120;
        let Measure { scale, offset } = &self.measure;
        let fits = |end: i64| unboxed_value(&self.measure.of(end).trunc()).is_some();
        fits(self.range.0)
            && fits(self.range.1)
            && (scale.denom() * offset.denom()).bits() <= FINEST
    }
}

/// The structure of an anonymous quantity, down to the identities of the named ones under it.
pub type Structure = (Vec<u64>, Measure);

impl World {
    /// The quantity, if the value is one.
    pub fn as_quantity(&self, value: Value) -> Option<Rc<QuantityValue>> {
        self.heap.as_foreign(value)
    }

    /// The quantity that a value must be.
    pub fn quantity(&self, value: Value) -> Result<Rc<QuantityValue>> {
        self.as_quantity(value).ok_or_else(|| self.expected("a quantity", value))
    }

    /// The quantity that a variable belongs to.
    pub fn quantity_of(&self, variable: Quantity) -> Value {
        self.source_of(variable.anchor())
    }

    /// The choice of an option, or the quantity of an anchor or of a comparison; otherwise `nil`.
    pub fn source_of(&self, prop: Prop) -> Value {
        let own = self.beliefs.comparison(prop).map_or(prop, |own| own.quantity.anchor());
        self.heap.propositions.get(own.index()).map_or(Value::NIL, |info| info.source)
    }

    /// A quantity's variable, which is made if there is none yet. It is not defined by this.
    pub fn variable_for(&mut self, value: Value, quantity: &QuantityValue) -> Result<Quantity> {
        if let Some(variable) = quantity.variable() {
            return Ok(variable);
        }
        let (low, high) = quantity.range;
        let made = match quantity.operation {
            Operation::Free { .. } => self.beliefs.tms.quantity(low, high),
            _ => self.beliefs.tms.derived_quantity(low, high),
        };
        let variable = made.map_err(|error| crate::Error::new(error.to_string()))?;
        let owner = quantity.home.as_ref().map_or(Value::NIL, |home| home.owner);
        self.describe(
            variable.anchor(),
            PropositionInfo { owner, source: value, ..Default::default() },
        );
        self.beliefs.has_derived_terms = true;
        quantity.variable.set(Some(variable));
        if quantity.home.as_ref().is_some_and(|home| home.parent.is_nil()) {
            self.note_renaming(variable.anchor());
            self.heap.set_has_new_propositions(true);
        }
        Ok(variable)
    }

    /// The anonymous quantity of this structure that has been given a variable.
    pub fn shared_quantity(&self, structure: &Structure) -> Option<Value> {
        self.beliefs.shared_quantities.get(structure).map(|&anchor| self.source_of(anchor))
    }

    /// Lets other anonymous quantities of this structure find a variable, for as long as it lives.
    pub fn share_variable(&mut self, structure: Structure, variable: Quantity) {
        self.heap.charge(8 * structure.0.len());
        self.beliefs.shared_quantities.insert(structure, variable.anchor());
    }

    /// The value of a quantity that has a defined variable, if only one is left.
    pub fn only_value(&self, quantity: &QuantityValue) -> Result<Option<Exact>> {
        let Some(variable) = quantity.defined_variable(self) else { return Ok(None) };
        let whole = self.beliefs.value(variable).map_err(|_| self.answer_unknown())?;
        Ok(whole.map(|whole| quantity.measure.of(whole)))
    }

    /// What the slot that holds a quantity reads as: its only value, or `nil`.
    pub(super) fn quantity_slot_value(&self, quantity: &QuantityValue) -> Result<Value> {
        if quantity.defined_variable(self).is_none() {
            return Ok(quantity.home.as_ref().map_or(Value::NIL, |home| home.last_value));
        }
        if let Some(presence) = quantity.presence()
            && self.beliefs.is_believed(!presence).map_err(|_| self.answer_unknown())?
        {
            return Ok(Value::NIL);
        }
        Ok(self.only_value(quantity)?.as_ref().and_then(unboxed_value).unwrap_or_default())
    }
}
