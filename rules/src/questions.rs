//! Questions about matches. None fires anything.

use crate::cycle::best_match;
use crate::search::{Search, TOP};
use crate::{Context, Definition, Match, Parts, Rule, Var, settle};
use cool_objects::Value;
use std::rc::Rc;

/// Every match that has not fired: each base's in the order of its strategy, by priority.
pub fn agenda<C: Context>(context: &mut C) -> Result<Vec<Rc<Match>>, C::Error> {
    settle(context)?;
    let Parts { engine, heap, .. } = context.parts();
    let (before, mut matches) = (engine.mark(heap), Vec::new());
    let drained = engine.by_priority.clone().into_iter().try_for_each(|base| {
        while let Some(best) = best_match(context, base)? {
            context.parts().heap.charge(size_of::<Match>() + 8 * best.values.len());
            matches.push(best);
        }
        Ok(())
    });
    let Parts { engine, heap, .. } = context.parts();
    engine.restore(heap, &before);
    drained.map(|()| matches)
}

/// Whether any branch of a rule has a match on the agenda.
pub fn is_waiting<C: Context>(context: &mut C, rule: &Rule) -> Result<bool, C::Error> {
    settle(context)?;
    let Parts { engine, heap, .. } = context.parts();
    let before = engine.mark(heap);
    let ids: Vec<_> = engine.branches(rule.name).map(|branch| branch.id.0).collect();
    engine.agenda_mut(rule.base.0).retain(|node| ids.binary_search(&node.rule).is_ok());
    let best = best_match(context, rule.base.0);
    let Parts { engine, heap, .. } = context.parts();
    engine.restore(heap, &before);
    best.map(|best| best.is_some())
}

/// Up to `most` matches of some conditions, whatever has fired. A test's error counts as a match.
/// Only their elements may be used, since nothing keeps their values from the collector.
pub fn matches_of<C: Context>(
    context: &mut C,
    definition: Definition,
    most: usize,
) -> Result<Vec<Match>, C::Error> {
    settle(context)?;
    let (Parts { engine, heap, .. }, mut matches) = (context.parts(), Vec::new());
    for branch in engine.compile(heap, definition)? {
        if matches.len() < most {
            each_match(context, &Rc::new(branch), |_, found| {
                matches.push(found);
                matches.len() < most
            })?;
        }
    }
    Ok(matches)
}

/// The matches of a rule that are not on the agenda, and yet have not fired.
pub struct Unfired<E> {
    /// Some of them.
    pub matches: Vec<Match>,
    /// If those were dropped because a test signals an error, the first's. Otherwise a test that failed
    /// for them holds by now.
    pub error: Option<E>,
}

/// Up to `most` such matches, for a rule that has none on the agenda.
pub fn unfired_matches<C: Context>(
    context: &mut C,
    rule: &Rule,
    most: usize,
) -> Result<Unfired<C::Error>, C::Error> {
    let Parts { engine, heap, .. } = context.parts();
    engine.record_last_firing(heap);
    let (mut stale, mut broken, mut error) = (Vec::new(), Vec::new(), None);
    for branch in engine.branches(rule.name).cloned().collect::<Vec<_>>() {
        each_match(context, &branch, |search, found| {
            let own_error = search.take_deferred_error();
            let Parts { engine, heap, .. } = search.context.parts();
            if own_error.is_some() {
                error = error.take().or(own_error);
                broken.push(found);
            } else if branch.is_recorded && engine.records.of_match(heap, &found).is_none() {
                stale.push(found);
            }
            stale.len().max(broken.len()) < most
        })?;
    }
    Ok(Unfired { matches: if error.is_some() { broken } else { stale }, error })
}

/// Visits a branch's matches for as long as `visit` gives true.
fn each_match<C: Context>(
    context: &mut C,
    rule: &Rc<Rule>,
    mut visit: impl FnMut(&mut Search<C>, Match) -> bool,
) -> Result<(), C::Error> {
    let plan = context.parts().engine.plan(rule, rule.unseeded_entry());
    Search::run(context, rule, TOP, |search| {
        let mut is_found = search.start(plan, &[], TOP)?;
        while is_found {
            let mut found = Match::blank(rule);
            found.fill(plan, search.trail);
            is_found = visit(search, found) && search.find(plan, 0, 0)?;
        }
        search.stray_error.take().map_or(Ok(()), Err)
    })
}

/// A list that has, for each present match of some conditions, a list of the values of some variables.
/// The caller has settled working memory, unless a test is asking.
pub fn query<C: Context>(
    context: &mut C,
    definition: Definition,
    variables: &[Var],
) -> Result<Value, C::Error> {
    let Parts { engine, heap, .. } = context.parts();
    let branches = engine.compile(heap, definition)?;
    let plans: Vec<_> = branches.iter().map(|own| engine.plan(own, own.unseeded_entry())).collect();
    let Some(widest) = branches.iter().max_by_key(|own| own.variable_count) else {
        return Ok(Value::NIL);
    };
    Search::run(context, widest, TOP, |search| {
        widest.trace(&mut |value| search.held().push(value));
        let rows =
            search.in_any_order(|search| search.all_matches(plans.into_iter(), variables))?;
        search.stray_error.take().map_or(Ok(()), Err)?;
        let heap = search.context.parts().heap;
        let rows: Vec<_> = rows.iter().map(|row| heap.list(row)).collect();
        Ok(heap.list(&rows))
    })
}
