//! The search itself. Its stack is on the heap, as it can be as deep as the model is large.

use std::mem;

use cool_budget::Claim;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::binomial;
use super::branching::decision;
use super::components::{Split, Splitter};
use super::key::Key;
use super::state::State;
use crate::fact::Fact;
use crate::{Prop, Stop};

const BYTES_PER_ENTRY: usize = 128;
const REPORT_EVERY: usize = 1 << 12;

/// If it is stopped, it must not be used again.
#[derive(Debug)]
pub(super) struct Counter {
    pub(super) state: State,
    splitter: Splitter,
    counts: FxHashMap<Key, BigUint>,
    bytes: usize,
    memory: Claim,
}

/// A component that is being counted, as the sum of two cases.
struct Frame {
    component: Key,
    /// If so, it counts as 1 however many solutions it has.
    has_only_helpers: bool,
    depth: usize,
    /// The second case, until it is begun.
    alternative: Option<Fact>,
    /// Of the first case, once it is done.
    count: BigUint,
    /// Of the present case: the product so far, and the components that are not in it yet.
    product: BigUint,
    uncounted: Vec<Key>,
}

impl Counter {
    pub(super) fn new(state: State) -> Self {
        let (splitter, memory) = (Splitter::new(&state), state.budget.claim());
        Self { state, splitter, counts: FxHashMap::default(), bytes: 0, memory }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn count(
        &mut self,
        facts: &[Fact],
        progress: &mut impl FnMut(usize),
    ) -> Result<BigUint, Stop> {
        let split = self.start(facts)?;
        self.count_split(split.as_ref(), progress)
    }

    /// The whole problem under some facts, unless something fails.
    pub(super) fn start(&mut self, facts: &[Fact]) -> Result<Option<Split>, Stop> {
        let all = (0..self.state.problem.variables.len()).map(Prop::from_index);
        Ok(self.state.start(facts)?.then(|| self.splitter.split(&mut self.state, all)))
    }

    /// What a fact leaves of a component, unless something fails.
    pub(super) fn enter(&mut self, component: &Key, fact: Fact) -> Result<Option<Split>, Stop> {
        self.state.pay()?;
        let fits = self.state.assume(&[fact])?;
        Ok(fits.then(|| self.splitter.split(&mut self.state, component.variables())))
    }

    pub(super) fn count_split(
        &mut self,
        split: Option<&Split>,
        progress: &mut impl FnMut(usize),
    ) -> Result<BigUint, Stop> {
        let Some(split) = split else { return Ok(BigUint::ZERO) };
        let mut product = self.count_free(&split.free)?;
        for component in split.components.iter().rev() {
            product *= self.count_component(component, progress)?;
            self.state.work += product.iter_u64_digits().len();
            self.state.pay()?;
        }
        Ok(product)
    }

    pub(super) fn count_component(
        &mut self,
        component: &Key,
        progress: &mut impl FnMut(usize),
    ) -> Result<BigUint, Stop> {
        if let Some(count) = self.counts.get(component) {
            return Ok(count.clone());
        }
        let (mut frame, mut waiting) = (self.begin(component.clone())?, Vec::new());
        loop {
            if let Some(next) = frame.uncounted.pop().filter(|_| frame.product != BigUint::ZERO) {
                self.state.work += frame.product.iter_u64_digits().len();
                match self.counts.get(&next) {
                    Some(count) => frame.product *= count,
                    None => waiting.push(mem::replace(&mut frame, self.begin(next)?)),
                }
                continue;
            }
            self.state.undo_to(frame.depth);
            frame.count += mem::take(&mut frame.product);
            let is_settled = frame.has_only_helpers && frame.count != BigUint::ZERO;
            if let Some(alternative) = frame.alternative.take().filter(|_| !is_settled) {
                self.begin_case(&mut frame, alternative)?;
                continue;
            }
            let Some(mut parent) = waiting.pop() else {
                return self.remember(frame.component, frame.count.clone()).map(|()| frame.count);
            };
            parent.product *= &frame.count;
            self.remember(frame.component, frame.count)?;
            frame = parent;
            if self.counts.len().is_multiple_of(REPORT_EVERY) {
                progress(self.counts.len());
            }
        }
    }

    fn begin(&mut self, component: Key) -> Result<Frame, Stop> {
        let mut frame = Frame {
            has_only_helpers: self.state.kind(component.first()).is_helper(),
            component,
            depth: self.state.depth(),
            alternative: None,
            count: BigUint::ZERO,
            product: BigUint::ZERO,
            uncounted: Vec::new(),
        };
        if let Some(count) = binomial::count(&mut self.state, &frame.component)? {
            frame.count = count;
        } else {
            let fact = decision(&self.state, &frame.component);
            frame.alternative = Some(!fact);
            self.begin_case(&mut frame, fact)?;
        }
        Ok(frame)
    }

    fn begin_case(&mut self, frame: &mut Frame, fact: Fact) -> Result<(), Stop> {
        frame.uncounted.clear();
        if let Some(split) = self.enter(&frame.component, fact)? {
            (frame.product, frame.uncounted) = (self.count_free(&split.free)?, split.components);
        }
        Ok(())
    }

    fn count_free(&mut self, free: &[Prop]) -> Result<BigUint, Stop> {
        let (mut product, mut doublings) = (BigUint::from(1u8), 0usize);
        for &variable in free {
            match self.state.bounds.width(variable) {
                _ if self.state.kind(variable).is_helper() => {}
                1 => doublings += 1,
                width => {
                    product *= width + 1;
                    self.state.work += product.iter_u64_digits().len();
                    self.state.pay()?;
                }
            }
        }
        Ok(product << doublings)
    }

    fn remember(&mut self, component: Key, count: BigUint) -> Result<(), Stop> {
        self.bytes += BYTES_PER_ENTRY + component.bytes() + 8 * count.iter_u64_digits().len();
        self.counts.insert(component, count);
        self.memory.resize(self.bytes)
    }
}
