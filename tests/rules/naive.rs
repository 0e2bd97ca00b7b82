//! A production system that works everything out afresh after every change.

use crate::matching::{Bindings, Fact, Match, Matcher, Value};
use crate::program::{Action, CLASSES, CLOCK, DERIVED, Operand, Pattern, Rule, branches, patterns};
use crate::specificity::specificities;
use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// What makes a match the same as an earlier one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Identity {
    rule: usize,
    branch: usize,
    /// When each fact was made.
    facts: Vec<usize>,
    /// When each fact was last written in a way that its pattern cares about.
    writes: Vec<usize>,
    aggregates: Vec<Value>,
}

#[derive(Clone, Default)]
pub(crate) struct State {
    /// In the order made.
    pub(crate) facts: Vec<Fact>,
    pub(crate) beliefs: [bool; 3],
    time: usize,
    fired: BTreeSet<Identity>,
    /// Each with when its derived fact was made.
    supports: Vec<(Identity, usize)>,
}

#[derive(Default)]
pub(crate) struct System {
    pub(crate) state: State,
    pub(crate) rules: Vec<Rule>,
    pub(crate) removed: BTreeSet<usize>,
    /// 0 is LEX, 1 is MEA, and 2 prefers the oldest fact of the second pattern.
    pub(crate) strategy: usize,
    pub(crate) output: String,
    pub(crate) work: Cell<usize>,
}

impl System {
    fn query(&self, rule: &Rule) -> Vec<Match> {
        let State { facts, beliefs, .. } = &self.state;
        Matcher { facts, beliefs: *beliefs, work: &self.work }
            .matches(&rule.conditions, &Bindings::default())
    }

    fn matches(&self, number: usize) -> Vec<(Identity, Match)> {
        if self.removed.contains(&number) {
            return Vec::new();
        }
        let rule = &self.rules[number];
        let branches = branches(&rule.conditions);
        let last_write = |(pattern, fact): (&Pattern, &Fact)| {
            if !rule.ignores_other_slots {
                return fact.tag;
            }
            let named = (0..2).filter(|&slot| !pattern.slots[slot].is_empty());
            named.map(|slot| fact.changed[slot]).max().unwrap_or(fact.made)
        };
        let identify = |found: Match| {
            let matched = patterns(&branches[found.branch]).into_iter().zip(&found.facts);
            let identity = Identity {
                rule: number,
                branch: found.branch,
                facts: found.facts.iter().map(|fact| fact.made).collect(),
                writes: matched.map(last_write).collect(),
                aggregates: found.aggregates.clone(),
            };
            (identity, found)
        };
        self.query(rule).into_iter().map(identify).collect()
    }

    /// Forgets the firings that no longer hold, and erases what is no longer well-founded.
    pub(crate) fn settle(&mut self) {
        loop {
            let rules: BTreeSet<_> = self.state.fired.iter().map(|fired| fired.rule).collect();
            let matches = rules.into_iter().flat_map(|rule| self.matches(rule));
            let holding: BTreeSet<_> = matches.map(|(identity, _)| identity).collect();
            let State { facts, fired, supports, .. } = &mut self.state;
            fired.retain(|identity| holding.contains(identity));
            supports.retain(|(identity, _)| holding.contains(identity));
            let mut founded: BTreeSet<_> =
                facts.iter().filter(|fact| fact.class != DERIVED).map(|fact| fact.made).collect();
            while let Some((_, derived)) = supports.iter().find(|(identity, derived)| {
                !founded.contains(derived) && identity.facts.iter().all(|it| founded.contains(it))
            }) {
                founded.insert(*derived);
            }
            if founded.len() == facts.len() {
                return;
            }
            facts.retain(|fact| founded.contains(&fact.made));
        }
    }

    fn add(&mut self, class: usize, slots: [i64; 2]) -> usize {
        self.state.time += 1;
        let now = self.state.time;
        self.state.facts.push(Fact { class, slots, made: now, tag: now, changed: [now; 2] });
        now
    }

    pub(crate) fn make(&mut self, class: usize, slots: [i64; 2]) {
        self.add(class, slots);
        self.settle();
    }

    /// Writes some slots, as one change.
    pub(crate) fn modify(&mut self, position: usize, writes: &[(usize, i64)]) {
        self.state.time += 1;
        let fact = &mut self.state.facts[position];
        fact.tag = self.state.time;
        for &(slot, value) in writes {
            if fact.slots[slot] != value {
                (fact.slots[slot], fact.changed[slot]) = (value, fact.tag);
            }
        }
        self.settle();
    }

    pub(crate) fn erase(&mut self, position: usize) {
        self.state.facts.remove(position);
        self.settle();
    }

    fn agenda(&self) -> Vec<(Identity, Match)> {
        let mut waiting: Vec<_> = (0..self.rules.len()).flat_map(|it| self.matches(it)).collect();
        waiting.retain(|(identity, _)| !self.state.fired.contains(identity));
        let specificities: Vec<_> =
            self.rules.iter().map(|rule| specificities(&rule.conditions)).collect();
        waiting.sort_by_cached_key(|&(Identity { rule, branch, .. }, ref found)| {
            let tags: Vec<_> = found.facts.iter().map(|fact| fact.tag).collect();
            let preferred = match self.strategy {
                0 => None,
                1 => tags.first().copied(),
                _ => tags.get(1).map(|tag| usize::MAX - tag),
            };
            let mut newest_first = tags.clone();
            newest_first.sort_by(|a, b| b.cmp(a));
            let salience = self.rules[rule].salience;
            let merit = (salience, preferred, newest_first, specificities[rule][branch]);
            (Reverse(merit), rule, branch, tags)
        });
        waiting
    }

    pub(crate) fn run(&mut self, most: usize) {
        for _ in 0..most {
            let Some((identity, found)) = self.agenda().into_iter().next() else { return };
            let shown = self.match_text(&self.rules[identity.rule], &found.bindings);
            self.output += &format!("r{}{shown}\n", identity.rule);
            self.state.fired.insert(identity.clone());
            let Rule { advances_clock, range, .. } = self.rules[identity.rule];
            self.act(identity, &found.bindings);
            if let Some(at) = self.clock().filter(|_| advances_clock) {
                self.modify(at, &[(0, (self.state.facts[at].slots[0] + 1) % range)]);
            }
        }
    }

    fn act(&mut self, identity: Identity, bindings: &Bindings) {
        let Rule { action, range, ref objects, .. } = self.rules[identity.rule];
        let value = |operand: Operand| bindings.number(operand) % range;
        let first = objects.first().and_then(|&object| self.position(bindings.get(object)?));
        match (action, first.filter(|&first| self.state.facts[first].class != DERIVED)) {
            (Action::Make(class, slots), _) => self.make(class, slots.map(value)),
            (Action::EraseFirst, Some(first)) => self.erase(first),
            (Action::ModifyFirst(slot, new), Some(first)) => {
                self.modify(first, &[(slot, value(new))])
            }
            (Action::Derive(slots), _) => {
                let slots = slots.map(value);
                let is_equal = |fact: &&Fact| (fact.class, fact.slots) == (DERIVED, slots);
                let equal = self.state.facts.iter().find(is_equal).map(|fact| fact.made);
                let made = equal.unwrap_or_else(|| self.add(DERIVED, slots));
                self.state.supports.push((identity, made));
                self.settle();
            }
            _ => {}
        }
    }

    /// Its position among the facts.
    pub(crate) fn clock(&self) -> Option<usize> {
        self.state.facts.iter().position(|fact| fact.class == CLOCK)
    }

    fn position(&self, value: &Value) -> Option<usize> {
        self.state.facts.iter().position(|fact| Value::Fact(fact.made) == *value)
    }

    fn match_text(&self, rule: &Rule, bindings: &Bindings) -> String {
        let text = |&variable| match bindings.get(variable).unwrap() {
            Value::Number(number) => format!(" {number}"),
            Value::List(numbers) => {
                format!(" <{}>", String::from_iter(numbers.iter().map(|each| format!("{each};"))))
            }
            fact @ Value::Fact(_) => fact_text(&self.state.facts[self.position(fact).unwrap()]),
        };
        rule.objects.iter().chain(&rule.values).map(text).collect()
    }

    pub(crate) fn show_facts(&mut self) {
        let facts: String = self.state.facts.iter().map(fact_text).collect();
        self.output += &format!("facts{facts}\n");
    }

    pub(crate) fn show_agenda_length(&mut self) {
        self.output += &format!("agenda {}\n", self.agenda().len());
    }

    pub(crate) fn show_query(&mut self, rule: &Rule) {
        for found in self.query(rule) {
            self.output += &format!("query{}\n", self.match_text(rule, &found.bindings));
        }
    }

    pub(crate) fn show_why_not(&mut self, rule: usize) {
        let matches = self.matches(rule);
        self.output += if matches.is_empty() {
            "[does not fire]\n"
        } else if matches.iter().all(|(identity, _)| self.state.fired.contains(identity)) {
            "[has already fired]\n"
        } else {
            "[is on the agenda]\n"
        };
    }
}

fn fact_text(Fact { class, slots: [x, y], .. }: &Fact) -> String {
    format!(" {}:{x},{y}", CLASSES[*class])
}
