//! The rules in `<constraints>`: their shape is checked, and then their formulas are built.

use cool_budget::Budget;

use super::tree::Indices;
use super::xml::{Document, Element};
use crate::uvl::builder::Builder;
use crate::uvl::{Error, Node};

const OPERATORS: [&str; 7] = ["var", "not", "conj", "disj", "imp", "eq", "atmost1"];
const DETAILS: [&str; 4] = ["description", "tags", "graphics", "property"];

/// A rule in which every operator is known, and has the right number of operands.
pub(super) struct Rule<'d> {
    pub(super) element: Element<'d>,
    pub(super) formula: Element<'d>,
}

pub(super) fn read<'d>(document: &'d Document, budget: &Budget) -> Result<Vec<Rule<'d>>, Error> {
    let mut rules = Vec::new();
    for section in document.root().children_named("constraints") {
        expect_no_text(section)?;
        for element in section.children() {
            rules.extend(Rule::check(element, budget)?);
        }
    }
    Ok(rules)
}

impl<'d> Rule<'d> {
    /// A rule without a formula says nothing, and gives `None`.
    pub(super) fn check(element: Element<'d>, budget: &Budget) -> Result<Option<Self>, Error> {
        budget.check()?;
        if element.name() != "rule" {
            return Err(element.unknown(&["rule"]));
        }
        expect_no_text(element)?;
        let mut formulas = element.children().filter(|child| !DETAILS.contains(&child.name()));
        let Some(formula) = formulas.next() else { return Ok(None) };
        for operator in formula.subtree() {
            budget.check()?;
            check_operator(operator)?;
        }
        if let Some(second) = formulas.next() {
            check_operator(second)?;
            let advice = "join them with `<conj>` or `<disj>`";
            return Err(second.error(format!("a rule can have only one formula: {advice}")));
        }
        Ok(Some(Self { element, formula }))
    }

    /// The node of its formula.
    pub(super) fn build(
        &self,
        indices: &Indices,
        builder: &mut Builder,
        budget: &Budget,
    ) -> Result<usize, Error> {
        // Going backwards, an operator finds its operands on the stack, with the first on top.
        let mut stack = Vec::new();
        for element in self.formula.subtree().rev() {
            budget.check()?;
            let first = stack.len() - element.children().count();
            let operands: Vec<usize> = stack.drain(first..).rev().collect();
            stack.push(match element.name() {
                "var" => feature(element, indices)?,
                "not" => builder.not(operands[0])?,
                "conj" => builder.add(Node::All(operands))?,
                "disj" => builder.add(Node::Any(operands))?,
                "eq" => builder.add(Node::Iff(operands[0], operands[1]))?,
                "imp" => {
                    let unless = builder.not(operands[0])?;
                    builder.add(Node::Any(vec![unless, operands[1]]))?
                }
                _ => builder.at_most_one(&operands)?,
            });
        }
        Ok(stack[0])
    }
}

/// The feature that a `<var>` names. Blanks around the name may be its own, or the file's layout.
pub(super) fn feature(var: Element, indices: &Indices) -> Result<usize, Error> {
    let name = var.text();
    indices.get(name).or_else(|| indices.get(name.trim())).copied().ok_or_else(|| {
        let mut known: Vec<_> = indices.iter().collect();
        known.sort_unstable_by_key(|&(_, index)| index);
        var.place().unknown("feature", name.trim(), known.into_iter().map(|(name, _)| *name))
    })
}

fn check_operator(element: Element) -> Result<(), Error> {
    let count = element.children().count();
    let wanted = match element.name() {
        "var" => return element.children().next().map_or(Ok(()), |child| Err(child.unknown(&[]))),
        "not" => (count != 1).then_some("one operand"),
        "imp" | "eq" => (count != 2).then_some("two operands"),
        "conj" | "disj" | "atmost1" => None,
        _ => return Err(element.unknown(&OPERATORS)),
    };
    expect_no_text(element)?;
    match wanted {
        Some(wanted) => Err(element.error(format!("{element} takes {wanted}, and has {count}"))),
        None => Ok(()),
    }
}

/// Text here is most likely a constraint or a name, which must not be lost unseen.
fn expect_no_text(element: Element) -> Result<(), Error> {
    match element.text().trim() {
        "" => Ok(()),
        text => {
            let text = crate::uvl::quoted(text);
            let advice = "a rule is made of elements, with each feature in a `<var>`";
            Err(element.error(format!("{element} cannot hold the text {text}: {advice}")))
        }
    }
}
