//! A rule in the notation of UVL, such as `Winch => Belt | Chain`.

use std::borrow::Cow;

use cool_budget::Budget;

use super::rules::Rule;
use super::xml::{Document, Element};

/// The text of a `<rule>` element in UVL's notation, cut short after `longest` characters. Any
/// other text gives `None`, and so does a budget that has run out.
pub fn rule_in_words(text: &str, longest: usize, budget: &Budget) -> Option<String> {
    if !text.starts_with("<rule") {
        return None;
    }
    let document = Document::parse(text, budget).ok()?;
    let rule = Rule::check(document.root(), budget).ok()??;
    let mut characters = Words::new(rule.formula).flat_map(|word| {
        let word: Cow<str> = match word {
            Word::Symbol(symbol) => symbol.into(),
            Word::Truth(truth) => truth.to_string().into(),
            Word::Feature(var) => match var.text().trim() {
                name if name.chars().all(|c| c.is_alphanumeric() || c == '_') => name.into(),
                name => format!("\"{name}\"").into(),
            },
        };
        word.chars().take(longest + 1).collect::<Vec<_>>()
    });
    let words: String = characters.by_ref().take(longest).collect();
    Some(if characters.next().is_some() { words + "..." } else { words })
}

pub(super) enum Word<'d> {
    Symbol(&'static str),
    /// A `<var>`.
    Feature(Element<'d>),
    /// An operator with too few operands to depend on them.
    Truth(bool),
}

/// How tightly a formula holds together, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Whole,
    Arrow,
    Or,
    And,
    Tight,
}

enum Task<'d> {
    Say(Word<'d>),
    /// A formula, in parentheses if it binds less tightly than this.
    Formula(Element<'d>, Binding),
    /// That at most one of two or more operands holds, as a conjunction.
    AtMostOne(Vec<Element<'d>>),
}

/// The words of a formula that has been [checked](Rule::check), from left to right.
pub(super) struct Words<'d> {
    /// The next is last.
    tasks: Vec<Task<'d>>,
    /// UVL has no `atmost1`. A message may say it all the same, but a file must not.
    may_say_atmost1: bool,
}

impl<'d> Words<'d> {
    fn new(formula: Element<'d>) -> Self {
        Self { tasks: vec![Task::Formula(formula, Binding::Whole)], may_say_atmost1: true }
    }

    pub(super) fn strictly_uvl(formula: Element<'d>) -> Self {
        Self { may_say_atmost1: false, ..Self::new(formula) }
    }
}

impl<'d> Iterator for Words<'d> {
    type Item = Word<'d>;

    fn next(&mut self) -> Option<Word<'d>> {
        loop {
            let steps = match self.tasks.pop()? {
                Task::Say(word) => return Some(word),
                Task::Formula(element, least) => expand(element, least, self.may_say_atmost1),
                Task::AtMostOne(operands) => at_most_one(&operands),
            };
            self.tasks.extend(steps.into_iter().rev());
        }
    }
}

fn expand(element: Element<'_>, least: Binding, may_say_atmost1: bool) -> Vec<Task<'_>> {
    let operands: Vec<_> = element.children().collect();
    let (binding, tasks) = match (element.name(), &operands[..]) {
        ("var", _) => return vec![Task::Say(Word::Feature(element))],
        ("not", &[operand]) => return vec![symbol("!"), Task::Formula(operand, Binding::Tight)],
        ("conj" | "disj", &[only]) => return vec![Task::Formula(only, least)],
        (name, []) => return vec![Task::Say(Word::Truth(name != "disj"))],
        ("conj", _) => (Binding::And, joined(&operands, " & ", Binding::And)),
        ("disj", _) => (Binding::Or, joined(&operands, " | ", Binding::Or)),
        ("imp", _) => (Binding::Arrow, joined(&operands, " => ", Binding::Or)),
        ("eq", _) => (Binding::Arrow, joined(&operands, " <=> ", Binding::Or)),
        _ if may_say_atmost1 => {
            let list = parenthesized(joined(&operands, ", ", Binding::Whole));
            return [symbol("atmost1")].into_iter().chain(list).collect();
        }
        (_, [_]) => return vec![Task::Say(Word::Truth(true))],
        _ => (Binding::And, at_most_one(&operands)),
    };
    if binding < least { parenthesized(tasks) } else { tasks }
}

/// The two halves do not both have a true operand, and each has at most one. That takes n log n
/// words, where listing the pairs would take n squared.
fn at_most_one<'d>(operands: &[Element<'d>]) -> Vec<Task<'d>> {
    let (left, right) = operands.split_at(operands.len() / 2);
    let any = |half: &[Element<'d>]| match half {
        &[only] => vec![Task::Formula(only, Binding::And)],
        _ => parenthesized(joined(half, " | ", Binding::Or)),
    };
    let both = any(left).into_iter().chain([symbol(" & ")]).chain(any(right));
    let mut tasks = vec![symbol("!")];
    tasks.extend(parenthesized(both.collect()));
    for half in [left, right].into_iter().filter(|half| half.len() > 1) {
        tasks.extend([symbol(" & "), Task::AtMostOne(half.to_vec())]);
    }
    tasks
}

fn symbol<'d>(text: &'static str) -> Task<'d> {
    Task::Say(Word::Symbol(text))
}

fn joined<'d>(operands: &[Element<'d>], separator: &'static str, least: Binding) -> Vec<Task<'d>> {
    let each = |&operand| [symbol(separator), Task::Formula(operand, least)];
    operands.iter().flat_map(each).skip(1).collect()
}

fn parenthesized(tasks: Vec<Task<'_>>) -> Vec<Task<'_>> {
    [symbol("(")].into_iter().chain(tasks).chain([symbol(")")]).collect()
}
