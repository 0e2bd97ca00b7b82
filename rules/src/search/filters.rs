//! Running a step's filters.
//!
//! While a search learns, each filter leaves the reasons for its verdict, whichever that is.

use super::{Search, TOP, Trail, is_element};
use crate::bucket::Cursor;
use crate::memo::Reason;
use crate::plan::{Filter, Join, Plan, Target};
use crate::values::{is_packed, same};
use crate::{Call, Context, Parts};
use cool_objects::Value;

/// What a variable holds after its `bind` has failed. A call that is given it gives it in turn, and so
/// passes, since that error will be raised if all else matches.
const FAILED: Value = Value::UNBOUND;

impl<C: Context> Search<'_, C> {
    #[inline(always)]
    pub(crate) fn passes(&mut self, filters: &[Filter]) -> Result<bool, C::Error> {
        if filters.is_empty() { Ok(true) } else { self.passes_each(filters) }
    }

    fn passes_each(&mut self, filters: &[Filter]) -> Result<bool, C::Error> {
        if self.negations == 0 {
            self.trail.consulted.clear();
        }
        for filter in filters {
            let reasons_before = self.trail.reasons.len();
            match self.verdict(filter) {
                Ok(true) => {}
                Ok(false) => {
                    self.suspend_if_consulted();
                    return Ok(false);
                }
                Err(error) if C::is_fatal(&error) => return Err(error),
                Err(error) => {
                    if !self.defer(filter, error) {
                        return Ok(false);
                    }
                }
            }
            // That a filter holds is no reason for a failure, unless what it computed is.
            if self.negations == 0
                && reasons_before < self.trail.reasons.len()
                && filter.output().is_none()
            {
                self.trail.reasons.truncate(reasons_before);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    pub(super) fn verdict(&mut self, filter: &Filter) -> Result<bool, C::Error> {
        match filter {
            &Filter::Compare(a, predicate, b) => {
                let values = &self.trail.values;
                Ok(predicate.holds(self.context.parts().heap, values[a], b.value(values)))
            }
            Filter::NoneFits(join) => Ok(self.none_fits(join, false)),
            Filter::NoneWithKey(join) => Ok(self.none_fits(join, true)),
            Filter::Test(call) => self.value_of(call).map(|value| !value.is_nil()),
            Filter::Believed(call) => self.consult(call),
            Filter::Absent(plan) => self.exists(plan).map(|exists| !exists),
            Filter::Bind(target, call) => {
                self.value_of(call).map(|value| self.accept(*target, value))
            }
            Filter::Aggregate(target, aggregate) => {
                let value = self.summarise(aggregate)?;
                // Other beliefs would give another value, whatever comes of this one.
                self.suspend_if_consulted();
                Ok(value.is_some_and(|value| self.accept(*target, value)))
            }
        }
    }

    /// Notes a filter's error, and says whether the search can go on as if the filter held.
    #[cold]
    fn defer(&mut self, filter: &Filter, error: C::Error) -> bool {
        if let Filter::Bind(target, _) | Filter::Aggregate(target, _) = filter
            && !target.is_bound
        {
            if !target.feeds_only_calls {
                self.stray_error.get_or_insert(error);
                self.note(Reason::UNKNOWN);
                return false;
            }
            self.trail.values[target.var] = FAILED;
        }
        self.deferred_error.get_or_insert((self.trail.picks.len(), error));
        true
    }

    #[inline(always)]
    fn suspend_if_consulted(&mut self) {
        if !self.trail.consulted.is_empty() && self.negations == 0 {
            self.suspend();
        }
    }

    #[inline(never)]
    fn suspend(&mut self) {
        let Trail { picks, consulted, suspended, .. } = &mut *self.trail;
        suspended.push((picks.clone(), consulted.clone()));
    }

    #[inline(always)]
    pub(super) fn note(&mut self, reason: Reason) {
        if self.is_learning {
            self.trail.reasons.push(reason);
        }
    }

    fn accept(&mut self, target: Target, value: Value) -> bool {
        if target.is_bound {
            return value == FAILED
                || same(self.context.parts().heap, self.trail.values[target.var], value);
        }
        if value == FAILED && !target.feeds_only_calls {
            let error = self.take_deferred_error();
            self.stray_error = self.stray_error.take().or(error);
            self.note(Reason::UNKNOWN);
            return false;
        }
        self.assign(target.var, value);
        true
    }

    #[inline(always)]
    fn none_fits(&mut self, join: &Join, is_key_enough: bool) -> bool {
        let (Parts { engine, heap, .. }, values) =
            (self.context.parts(), &mut self.trail.values[..]);
        let key = join.prepare(engine, heap, values, TOP);
        let blocker = join.bucket(engine, key).and_then(|bucket| {
            if is_key_enough && is_packed(key) {
                return bucket.last();
            }
            bucket.find_below(TOP, &mut Cursor::default(), |id| {
                self.work += 1;
                join.fits_under(key, &engine.memory, heap, id, values)
            })
        });
        match blocker {
            Some(id) => self.note(Reason::removal(id)),
            None if self.is_learning && self.negations > 0 => {
                self.trail.reasons.push(join.arrival(engine, key, None));
            }
            None => {}
        }
        blocker.is_none()
    }

    #[inline(always)]
    fn value_of(&mut self, call: &Call) -> Result<Value, C::Error> {
        let (heap, values) = (self.context.parts().heap, &self.trail.values);
        match call.shortcut.as_ref().and_then(|shortcut| shortcut.evaluate(heap, values)) {
            Some(value) => Ok(value),
            None => self.call(call),
        }
    }

    #[inline(never)]
    fn call(&mut self, call: &Call) -> Result<Value, C::Error> {
        let mut few = [Value::NIL; 8];
        let mut many = Vec::new();
        let arguments = few.get_mut(..call.arguments.len()).unwrap_or_else(|| {
            many.resize(call.arguments.len(), Value::NIL);
            &mut many
        });
        for (argument, &var) in arguments.iter_mut().zip(&call.arguments) {
            *argument = self.trail.values[var];
        }
        if self.is_learning && call.reads.is_open && !self.is_closed_for(call, arguments) {
            self.note(Reason::UNKNOWN);
        }
        if arguments.contains(&FAILED) {
            return Ok(FAILED);
        }
        self.work += 2;
        self.context.call(call.function, arguments)
    }

    /// Whether a call that is open only to vectors can reach none.
    fn is_closed_for(&mut self, call: &Call, arguments: &[Value]) -> bool {
        let heap = self.context.parts().heap;
        let is_flat = |value: Value| !value.is_cons() && heap.as_vector(value).is_none();
        let has_no_vector = |mut rest: Value| {
            while let Some((_, tail)) = heap.as_cons(rest).filter(|pair| is_flat(pair.0)) {
                rest = tail;
            }
            is_flat(rest)
        };
        let globals = call.reads.globals.iter().map(|&name| heap.global(name));
        call.reads.is_open_only_to_vectors
            && arguments.iter().copied().chain(globals).all(has_no_vector)
    }

    #[inline(never)]
    fn consult(&mut self, call: &Call) -> Result<bool, C::Error> {
        self.note(Reason::UNKNOWN);
        let term = self.call(call)?;
        let is_true = self.context.believes(term)?;
        self.trail.consulted.push((term, is_true));
        Ok(is_true)
    }

    #[inline(never)]
    fn exists(&mut self, plan: &Plan) -> Result<bool, C::Error> {
        let (base, outer_error) = (self.trail.picks.len(), self.deferred_error.take());
        let reasons_before = self.trail.reasons.len();
        let found = self.in_any_order(|search| search.following(plan, Self::start_inner));
        let is_found = matches!(found, Ok(true));
        // A match rests on its own elements and guards, and not on the candidates that failed.
        if !self.is_learning || (is_found && !plan.has_guards) {
            self.trail.reasons.truncate(reasons_before);
        }
        if self.is_learning && is_found {
            let Trail { picks, reasons, .. } = &mut *self.trail;
            reasons.extend(
                picks[base..].iter().copied().filter(|&own| is_element(own)).map(Reason::removal),
            );
        }
        self.close_to(base);
        match (found?, std::mem::replace(&mut self.deferred_error, outer_error)) {
            (true, Some((_, error))) => Err(error),
            (found, _) => Ok(found),
        }
    }
}
