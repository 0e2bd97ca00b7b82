//! The machine as the matcher's context: it runs tests, reads beliefs and counts steps.

use super::Machine;
use crate::{Error, Result, term_value};
use cool_objects::Value;
use cool_rules::{Context, Parts, RuleError};
use cool_tms::{Prop, Term};

impl From<RuleError> for Error {
    fn from(error: RuleError) -> Self {
        Self::new(error.to_string())
    }
}

impl Context for Machine {
    type Error = Error;

    #[inline(always)]
    fn parts(&mut self) -> Parts<'_> {
        Parts {
            engine: &mut self.world.rules,
            heap: &mut self.world.heap,
            classes: &self.world.classes,
        }
    }

    fn call(&mut self, function: Value, arguments: &[Value]) -> Result<Value> {
        let (outer, writes) =
            (std::mem::replace(&mut self.world.matching, true), self.world.heap.touched.len());
        let result = Machine::call(self, function, arguments);
        self.world.matching = outer;
        if self.world.heap.touched.len() > writes { Err(test_may_only_read()) } else { result }
    }

    fn believes(&mut self, term: Value) -> Result<bool> {
        self.world
            .beliefs
            .is_believed(self.world.term(term)?)
            .map_err(|_| self.world.answer_unknown())
    }

    #[inline(always)]
    fn tick(&mut self) -> Result<()> {
        self.world.meter.fuel -= 1;
        if self.world.meter.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    #[inline]
    fn memory_limit(&self) -> usize {
        self.world.limits.memory
    }

    fn is_fatal(error: &Error) -> bool {
        error.kind.is_fatal()
    }
}

fn test_may_only_read() -> Error {
    Error::new("a rule's condition must not change facts or beliefs")
}

impl crate::World {
    /// Refuses a change that a rule's condition tries to make.
    #[inline]
    pub fn check_not_matching(&self) -> Result<()> {
        if self.matching { Err(test_may_only_read()) } else { Ok(()) }
    }
}

impl Machine {
    /// Brings the matcher up to date with slot writes and beliefs. It does nothing inside a
    /// rule's condition, where the matcher is in the middle of a search.
    #[inline(always)]
    pub fn settle_rules(&mut self) -> Result<()> {
        if self.world.matching {
            return Ok(());
        }
        if self.world.beliefs.has_unseen_changes() && self.world.rules.watches_beliefs() {
            self.notice_beliefs()?;
        } else {
            self.world.beliefs.ignore_changes();
        }
        cool_rules::settle(self)
    }

    #[inline(never)]
    fn notice_beliefs(&mut self) -> Result<()> {
        let terms = |&prop: &Prop| [Term::from(prop), !Term::from(prop)].map(term_value);
        let changed: Option<Vec<Value>> =
            self.world.beliefs.changed().map(|props| props.iter().flat_map(terms).collect());
        cool_rules::notice_beliefs(self, changed.as_deref())?;
        self.world.beliefs.mark_changes_seen();
        Ok(())
    }
}
