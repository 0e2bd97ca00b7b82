//! A production system that works everything out afresh after every change.

use std::cmp::Reverse;
use std::collections::BTreeSet;

/// `B` is a subclass of `A`. Only `D` is derived.
pub(crate) const CLASSES: [&str; 4] = ["A", "B", "C", "D"];
pub(crate) const DERIVED: usize = 3;
const VARIABLES: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Any,
    Constant(usize),
    Variable(usize),
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Pattern(usize, [Operand; 2]),
    Absent(Vec<Condition>),
    AtMost(Operand, Operand),
    Believed(Operand),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Nothing,
    Derive([Operand; 2]),
    Make(usize, [Operand; 2]),
    EraseFirst,
    ModifyFirst(Operand),
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) conditions: Vec<Condition>,
    pub(crate) action: Action,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fact {
    pub(crate) class: usize,
    pub(crate) slots: [usize; 2],
    made: usize,
    tag: usize,
}

type Bindings = [Option<usize>; VARIABLES];
/// A rule's number and its facts' tags.
type Match = (usize, Vec<usize>);

#[derive(Clone, Default)]
pub(crate) struct State {
    /// In the order made.
    pub(crate) facts: Vec<Fact>,
    pub(crate) beliefs: [bool; 3],
    clock: usize,
    fired: BTreeSet<Match>,
    /// Each with when its derived fact was made.
    supports: Vec<(Match, usize)>,
}

#[derive(Default)]
pub(crate) struct System {
    pub(crate) state: State,
    pub(crate) rules: Vec<Rule>,
    /// 0 is LEX, 1 is MEA, and 2 prefers the oldest fact of the second pattern.
    pub(crate) strategy: usize,
    pub(crate) output: String,
}

fn value(operand: Operand, bindings: Bindings) -> usize {
    match operand {
        Operand::Any => 0,
        Operand::Constant(value) => value,
        Operand::Variable(var) => bindings[var].unwrap(),
    }
}

fn specificity(
    conditions: &[Condition],
    mut is_seen: [bool; VARIABLES],
    outer: [bool; VARIABLES],
) -> (usize, [bool; VARIABLES]) {
    let mut own = outer;
    for var in crate::bound_by(conditions) {
        own[var] = true;
    }
    let mut count = 0;
    for condition in conditions {
        count += match condition {
            Condition::Pattern(_, operands) => {
                let is_test = |operand: &&Operand| match **operand {
                    Operand::Variable(var) => std::mem::replace(&mut is_seen[var], true),
                    other => matches!(other, Operand::Constant(_)),
                };
                1 + operands.iter().filter(is_test).count()
            }
            Condition::Absent(inner) => {
                let (count, seen_inside) = specificity(inner, is_seen, own);
                is_seen = std::array::from_fn(|var| own[var] && seen_inside[var]);
                count
            }
            _ => 1,
        };
    }
    (count, is_seen)
}

impl System {
    fn solve(&self, conditions: &[Condition], bindings: Bindings) -> Vec<(Vec<usize>, Bindings)> {
        let mut partial = vec![(Vec::new(), bindings)];
        for condition in conditions {
            let Condition::Pattern(class, operands) = condition else { continue };
            let extend = |(tags, bindings): &(Vec<usize>, Bindings), fact: &Fact| {
                let mut bindings = *bindings;
                let fits = operands.iter().zip(fact.slots).all(|(operand, slot)| match *operand {
                    Operand::Any => true,
                    Operand::Constant(value) => value == slot,
                    Operand::Variable(var) => *bindings[var].get_or_insert(slot) == slot,
                });
                (fits && (fact.class == *class || (fact.class, *class) == (1, 0)))
                    .then(|| ([&tags[..], &[fact.tag]].concat(), bindings))
            };
            partial = partial
                .iter()
                .flat_map(|so_far| self.state.facts.iter().filter_map(|fact| extend(so_far, fact)))
                .collect();
        }
        partial.retain(|&(_, bindings)| {
            conditions.iter().all(|condition| match condition {
                Condition::Pattern(..) => true,
                Condition::Absent(inner) => self.solve(inner, bindings).is_empty(),
                Condition::AtMost(a, b) => value(*a, bindings) <= value(*b, bindings),
                Condition::Believed(which) => self.state.beliefs[value(*which, bindings)],
            })
        });
        partial
    }

    fn matches(&self) -> Vec<(Match, Bindings)> {
        let of_rule = |(number, rule): (usize, &Rule)| {
            self.solve(&rule.conditions, Bindings::default())
                .into_iter()
                .map(move |(tags, bindings)| ((number, tags), bindings))
        };
        self.rules.iter().enumerate().flat_map(of_rule).collect()
    }

    /// Forgets the firings that no longer hold, and erases what is no longer well-founded.
    pub(crate) fn settle(&mut self) {
        loop {
            let holding: BTreeSet<_> = self.matches().into_iter().map(|(found, _)| found).collect();
            let State { facts, fired, supports, .. } = &mut self.state;
            fired.retain(|found| holding.contains(found));
            supports.retain(|(found, _)| holding.contains(found));
            let mut founded: BTreeSet<_> =
                facts.iter().filter(|fact| fact.class != DERIVED).map(|fact| fact.tag).collect();
            let is_supported = |fact: &Fact, founded: &BTreeSet<usize>| {
                supports.iter().any(|((_, tags), made)| {
                    *made == fact.made && tags.iter().all(|tag| founded.contains(tag))
                })
            };
            while let Some(fact) = facts
                .iter()
                .find(|fact| !founded.contains(&fact.tag) && is_supported(fact, &founded))
            {
                founded.insert(fact.tag);
            }
            if founded.len() == facts.len() {
                return;
            }
            facts.retain(|fact| founded.contains(&fact.tag));
        }
    }

    fn add(&mut self, class: usize, slots: [usize; 2]) -> usize {
        self.state.clock += 1;
        self.state.facts.push(Fact { class, slots, made: self.state.clock, tag: self.state.clock });
        self.state.clock
    }

    pub(crate) fn make(&mut self, class: usize, slots: [usize; 2]) {
        self.add(class, slots);
        self.settle();
    }

    pub(crate) fn modify(&mut self, position: usize, x: usize) {
        self.state.clock += 1;
        let fact = &mut self.state.facts[position];
        (fact.slots[0], fact.tag) = (x, self.state.clock);
        self.settle();
    }

    pub(crate) fn erase(&mut self, position: usize) {
        self.state.facts.remove(position);
        self.settle();
    }

    pub(crate) fn agenda(&self) -> Vec<(Match, Bindings)> {
        let mut waiting = self.matches();
        waiting.retain(|(found, _)| !self.state.fired.contains(found));
        waiting.sort_by_cached_key(|((rule, tags), _)| {
            let first = [0, tags.first().copied().unwrap_or(0), tags.get(1).map_or(0, |tag| !tag)]
                [self.strategy];
            let mut newest_first = tags.clone();
            newest_first.sort_by(|a, b| b.cmp(a));
            let specificity =
                specificity(&self.rules[*rule].conditions, Default::default(), Default::default())
                    .0;
            (Reverse((first, newest_first, specificity)), *rule, tags.clone())
        });
        waiting
    }

    pub(crate) fn run(&mut self, most: usize) {
        for _ in 0..most {
            let Some((found, bindings)) = self.agenda().into_iter().next() else { return };
            let position =
                |tag: &usize| self.state.facts.iter().position(|fact| fact.tag == *tag).unwrap();
            let positions: Vec<_> = found.1.iter().map(position).collect();
            self.output += &format!("r{}{}\n", found.0, self.spell(positions.iter().copied()));
            self.state.fired.insert(found.clone());
            let first = positions
                .first()
                .copied()
                .filter(|&first| self.state.facts[first].class != DERIVED);
            match (self.rules[found.0].action, first) {
                (Action::Make(class, slots), _) => {
                    self.make(class, slots.map(|slot| value(slot, bindings)))
                }
                (Action::EraseFirst, Some(first)) => self.erase(first),
                (Action::ModifyFirst(x), Some(first)) => self.modify(first, value(x, bindings)),
                (Action::Derive(slots), _) => {
                    let slots = slots.map(|slot| value(slot, bindings));
                    let equal = self
                        .state
                        .facts
                        .iter()
                        .find(|fact| (fact.class, fact.slots) == (DERIVED, slots));
                    let made =
                        equal.map(|fact| fact.made).unwrap_or_else(|| self.add(DERIVED, slots));
                    self.state.supports.push((found, made));
                    self.settle();
                }
                _ => {}
            }
        }
    }

    pub(crate) fn spell(&self, positions: impl Iterator<Item = usize>) -> String {
        let facts = positions.map(|position| self.state.facts[position]);
        facts
            .map(|Fact { class, slots: [x, y], .. }| format!(" {}{x}{y}", CLASSES[class]))
            .collect()
    }
}
