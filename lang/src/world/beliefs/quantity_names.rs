//! What quantities are called. An anonymous one goes by its formula, cut short if that is long.

use crate::{Exact, Operation, QuantityValue, World, exact_text};
use cool_objects::Value;
use cool_tms::Term;
use num_traits::{One, Signed, Zero};

/// How many operands a formula shows. This also bounds the recursion.
const MOST_OPERANDS: usize = 24;

const UNNAMED: &str = "unnamed";

impl World {
    /// A quantity's name as data.
    pub fn quantity_name(&self, value: Value) -> String {
        Speller { world: self, operands_left: MOST_OPERANDS }.spell(value, false)
    }
}

struct Speller<'w> {
    world: &'w World,
    operands_left: usize,
}

impl Speller<'_> {
    fn spell(&mut self, value: Value, is_factor: bool) -> String {
        let quantity = self.world.as_quantity(value).filter(|_| self.operands_left > 0);
        let Some(quantity) = quantity else { return "...".into() };
        self.operands_left -= 1;
        if let Some(home) = &quantity.home {
            let name = self.world.home_name(value, home);
            return name.unwrap_or_else(|| self.world.stand_in_name(value, UNNAMED));
        }
        match &quantity.operation {
            Operation::Linear(weighted, constant) => {
                let text = self.sum(&quantity, weighted, *constant);
                let is_bare = weighted.len() == 1 && !text.contains(' ');
                if is_factor && !is_bare { format!("({text})") } else { text }
            }
            &Operation::Product([a, b]) => {
                format!("{} * {}", self.spell(a, true), self.spell(b, true))
            }
            Operation::Max(operands) => {
                let shown = operands.iter().take(self.operands_left + 1);
                let texts: Vec<_> = shown.map(|&operand| self.spell(operand, false)).collect();
                format!("max({})", texts.join(", "))
            }
            &Operation::Floor(operand, _) => format!("floor({})", self.spell(operand, false)),
            &Operation::Indicator(condition) => format!("[{}]", self.condition(condition)),
            Operation::Free { .. } | Operation::Count { .. } | Operation::Chosen { .. } => {
                UNNAMED.into()
            }
        }
    }

    /// The name of a comparison of an anonymous quantity could nest without limit.
    fn condition(&self, condition: Value) -> String {
        let is_named = |term: &Term| {
            let quantity = self.world.as_quantity(self.world.source_of(term.prop()));
            quantity.is_none_or(|quantity| quantity.home.is_some())
        };
        let term = condition.as_term().map(Term::from_bits).filter(is_named);
        term.map_or("...".into(), |term| self.world.term_name(term))
    }

    fn sum(&mut self, sum: &QuantityValue, weighted: &[(i64, Value)], constant: i64) -> String {
        let (mut text, mut rest) = (String::new(), sum.measure.of(constant));
        for &(weight, value) in weighted {
            let Some(operand) = self.world.as_quantity(value) else { continue };
            if self.operands_left == 0 {
                return text + " + ...";
            }
            let factor =
                &sum.measure.scale * Exact::from_integer(weight.into()) / &operand.measure.scale;
            rest -= &factor * &operand.measure.offset;
            push_sign(&mut text, &factor);
            if !factor.abs().is_one() {
                text += &format!("{} * ", exact_text(&factor.abs()));
            }
            text += &self.spell(value, !factor.is_one());
        }
        if !rest.is_zero() || text.is_empty() {
            push_sign(&mut text, &rest);
            text += &exact_text(&rest.abs());
        }
        text
    }
}

fn push_sign(text: &mut String, number: &Exact) {
    *text += match (text.is_empty(), number.is_negative()) {
        (true, false) => "",
        (true, true) => "-",
        (false, false) => " + ",
        (false, true) => " - ",
    };
}
