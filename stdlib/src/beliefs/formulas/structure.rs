//! Telling when two anonymous quantities were written alike.

use super::{Formula, Shape};
use cool_lang::{Operation, Result, Structure, World};
use cool_objects::Value;
use rustc_hash::FxHashMap;

/// What a node does, apart from its operands.
enum Kind {
    Linear,
    Floor,
    Product,
    Max,
    Indicator,
    All,
    Any,
    Not,
    Iff,
    SumAtMost,
    Compare,
}

/// Lists the formulas and anonymous quantities under a root, breadth first. An operand goes by its
/// place in that order, but a term or a named quantity by its identity.
pub(super) fn structure(world: &World, root: Value) -> Result<Structure> {
    let (mut words, mut nodes, mut places) = (Vec::new(), vec![root], FxHashMap::default());
    let mut visited = 0;
    while let Some(&value) = nodes.get(visited) {
        world.check_interrupt()?;
        visited += 1;
        let (kind, numbers, operands) = parts(world, value)?;
        words.extend([kind as u64, numbers.len() as u64, operands.len() as u64]);
        words.extend(numbers.into_iter().map(i64::cast_unsigned));
        for operand in operands {
            let is_named = world.as_quantity(operand).is_some_and(|own| own.home.is_some());
            if is_named || operand.as_term().is_some() {
                words.push(operand.to_bits());
                continue;
            }
            let place = *places.entry(operand).or_insert_with(|| {
                nodes.push(operand);
                nodes.len()
            });
            words.push(Value::count(place).to_bits());
        }
    }
    Ok((words, world.quantity(root)?.measure.clone()))
}

/// A node's kind, the whole numbers in it, and its operands.
fn parts(world: &World, value: Value) -> Result<(Kind, Vec<i64>, Vec<Value>)> {
    if let Some(formula) = world.heap.as_foreign::<Formula>(value) {
        let (kind, numbers) = match &formula.shape {
            Shape::All => (Kind::All, Vec::new()),
            Shape::Any => (Kind::Any, Vec::new()),
            Shape::Not => (Kind::Not, Vec::new()),
            Shape::Iff => (Kind::Iff, Vec::new()),
            Shape::SumAtMost(bound, weights) => {
                (Kind::SumAtMost, [&weights[..], &[*bound]].concat())
            }
            Shape::Compare(operator, number) => {
                let own = operator.threshold(&world.quantity(formula.operands[0])?.measure, number);
                (Kind::Compare, vec![own.relation as i64, own.value, own.is_positive.into()])
            }
        };
        return Ok((kind, numbers, formula.operands.clone()));
    }
    let operation = &world.quantity(value)?.operation;
    let (kind, numbers) = match operation {
        Operation::Linear(weighted, constant) => {
            (Kind::Linear, weighted.iter().map(|part| part.0).chain([*constant]).collect())
        }
        Operation::Floor(_, divisor) => (Kind::Floor, vec![*divisor]),
        Operation::Product(_) => (Kind::Product, Vec::new()),
        Operation::Max(_) => (Kind::Max, Vec::new()),
        Operation::Indicator(_) => (Kind::Indicator, Vec::new()),
        Operation::Free { .. } | Operation::Count { .. } | Operation::Chosen { .. } => {
            unreachable!("these are always named")
        }
    };
    Ok((kind, numbers, operation.operands()))
}
