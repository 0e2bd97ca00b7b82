//! A quantity as a table's column. Only the numbers in its cells get positions and terms, so its
//! range costs nothing.

use super::formula::Domain;
use super::merging::Position;
use crate::beliefs::formulas::{Shape, implication, make};
use crate::design::quantities::compare_with_number;
use cool_lang::{Exact, Operation, Operator, QuantityValue, Result, World, term_value};
use cool_objects::Value;
use cool_tms::Term;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) struct QuantityColumn {
    value: Value,
    quantity: Rc<QuantityValue>,
    /// By the quantity's whole number.
    positions: BTreeMap<i64, Position>,
    /// For a numeric attribute: each option's whole number and term, and 0 for being absent.
    cases: Vec<(i64, Term)>,
}

impl QuantityColumn {
    pub(super) fn new(world: &World, value: Value) -> Result<Self> {
        let quantity = world.quantity(value)?;
        let mut cases = Vec::new();
        if let Operation::Chosen { choice, numbers } = &quantity.operation {
            let choice = world.choice(*choice)?;
            let options = choice.options.iter().map(|&(_, prop)| Term::from(prop));
            cases.extend(numbers.iter().copied().zip(options));
            cases.extend(choice.home.presence().map(|presence| (0, !presence)));
        }
        let mut positions = BTreeMap::new();
        for &(whole, _) in &cases {
            let next = positions.len() as Position;
            positions.entry(whole).or_insert(next);
        }
        Ok(Self { value, quantity, positions, cases })
    }

    pub(super) fn size(&self) -> usize {
        self.positions.len()
    }

    /// Whether every value that it could have has a position from the start.
    pub(super) fn is_closed(&self) -> bool {
        !self.cases.is_empty()
    }

    pub(super) fn position(&mut self, world: &World, value: Value) -> Result<Option<Position>> {
        let number = world.exact(value).ok_or_else(|| {
            world.expected(&format!("a number for {}", world.quantity_name(self.value)), value)
        })?;
        let Some(whole) = self.whole_number(&number) else { return Ok(None) };
        if self.is_closed() {
            return Ok(self.positions.get(&whole).copied());
        }
        let next = self.positions.len() as Position;
        Ok(Some(*self.positions.entry(whole).or_insert(next)))
    }

    /// The whole number that stands for a number, if the quantity's range and step allow it.
    fn whole_number(&self, number: &Exact) -> Option<i64> {
        let QuantityValue { measure, range, operation, .. } = &*self.quantity;
        let whole = Some(measure.locate(number)).filter(Exact::is_integer)?.to_i64()?;
        let is_allowed = match *operation {
            _ if whole == 0 && self.quantity.presence().is_some() => true,
            Operation::Free { low, high, step } => {
                (low..=high).contains(&whole) && (whole - low) % step == 0
            }
            _ => (range.0..=range.1).contains(&whole),
        };
        is_allowed.then_some(whole)
    }

    pub(super) fn domain(&self, world: &mut World) -> Result<Domain> {
        let mut values = vec![Value::NIL; self.size()];
        for (&whole, &position) in &self.positions {
            values[position as usize] = self.compare(world, Operator::Equal, whole)?;
        }
        let listed = if self.is_closed() { Vec::new() } else { self.outside_the_gaps(world)? };
        Ok(Domain { links: self.links(world, &values), values, listed })
    }

    fn compare(&self, world: &mut World, operator: Operator, whole: i64) -> Result<Value> {
        world.check_interrupt()?;
        compare_with_number(world, self.value, operator, self.quantity.measure.of(whole))
    }

    /// That it is not below the lowest number, nor above the highest, nor between two neighbours.
    fn outside_the_gaps(&self, world: &mut World) -> Result<Vec<Value>> {
        let wholes: Vec<_> = self.positions.keys().copied().collect();
        let (Some(&lowest), Some(&highest)) = (wholes.first(), wholes.last()) else {
            return Ok(Vec::new());
        };
        let mut conditions = vec![
            self.compare(world, Operator::AtLeast, lowest)?,
            self.compare(world, Operator::AtMost, highest)?,
        ];
        for gap in wholes.windows(2).filter(|gap| gap[0] + 1 < gap[1]) {
            let below = self.compare(world, Operator::AtMost, gap[0])?;
            let above = self.compare(world, Operator::AtLeast, gap[1])?;
            conditions.push(make(world, Shape::Any, vec![below, above]));
        }
        Ok(conditions)
    }

    /// An attribute follows its options only by its bounds. These tie each of its values to them.
    fn links(&self, world: &mut World, values: &[Value]) -> Vec<Value> {
        let mut cases_by_position = BTreeMap::<Position, Vec<Value>>::new();
        for &(whole, term) in &self.cases {
            cases_by_position.entry(self.positions[&whole]).or_default().push(term_value(term));
        }
        let mut links = Vec::new();
        for (position, cases) in cases_by_position {
            let value = values[position as usize];
            links.extend(cases.iter().map(|&case| implication(world, case, value)));
            let some_case = make(world, Shape::Any, cases);
            links.push(implication(world, value, some_case));
        }
        links
    }
}
