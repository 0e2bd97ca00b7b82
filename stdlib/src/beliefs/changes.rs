//! Changing the beliefs. A change that needs neither a selector nor a daemon ends here;
//! otherwise `beliefs.cool` calls them.

use super::Origin;
use super::daemons::then_react_to_change;
use super::explain::contradiction;
use super::formulas::{retract_about, to_term};
use super::hypotheses::Assumption;
use super::presence::presence;
use super::relations::{Part, handle_for};
use super::terms::term_list;
use super::update_owners_first;
use cool_lang::{Builtin, Error, Result, World};
use cool_objects::{Symbol, Value};
use cool_tms::{Change, Clauses, Outcome, Step, Term};

pub(super) const BUILTINS: &[Builtin] = &[
    Builtin::new(
        "(assume term &key priority cost by)",
        "Holds a hypothesis, as the newest. Gives `t`, or `nil` if a selector refused it.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "assume", args) {
                return again;
            }
            let Assumption { term, priority, details } = Assumption::read(world, args)?;
            let assume = Change::Assume { term, priority };
            let Some(details) = details else { return change(world, assume) };
            let has_selector = !world.heap.global(Symbol::BELIEF_SET_CLASS).is_nil();
            let step = world.beliefs.change_with(details, assume, has_selector);
            proceed(world, step)
        },
    ),
    Builtin::new(
        "(try-assume term &key priority cost by)",
        "Like `assume`, but gives `nil` and changes nothing if the term conflicts with anything.",
        |world, args| {
            if let Some(again) = update_owners_first(world, "try-assume", args) {
                return again;
            }
            let Assumption { term, priority, details } = Assumption::read(world, args)?;
            let is_held = world
                .beliefs
                .try_assume(term, priority, details)
                .map_err(|error| belief_error(world, error))?;
            then_react_to_change(world, is_held.into())
        },
    ),
    Builtin::new(
        "(retract proposition)",
        "Withdraws the hypothesis on a proposition, or all on a quantity or a choice; `nil` if there was none.",
        |world, args| {
            let was_held = match args[0].as_term().map(Term::from_bits) {
                Some(term) => world
                    .beliefs
                    .retract(term.prop())
                    .map_err(|error| belief_error(world, error))?,
                None => retract_about(world, args[0])?,
            };
            then_react_to_change(world, was_held.into())
        },
    ),
    Builtin::new("(retract-all)", "Withdraws every hypothesis.", |world, _| {
        world.beliefs.retract_all().map_err(|error| belief_error(world, error))?;
        then_react_to_change(world, Value::T)
    }),
    Builtin::control(
        "(assert term)",
        "Makes a term a premise, which is never withdrawn.",
        |machine, args| {
            let term = to_term(&mut machine.world, args[0])
                .map_err(|error| unlike_lisps_assert(error, args[0]))?;
            if presence(&machine.world).is_some() {
                return machine.world.delegate("%assert-if-present", args);
            }
            let note = Origin::here(machine).note(&mut machine.world);
            change(&mut machine.world, Change::Assert { term, note })
        },
    ),
    Builtin::control(
        "(add-clause terms)",
        "Requires that at least one of the terms holds. Gives a handle for `remove-relation`.",
        |machine, args| {
            let note = Origin::here(machine).note(&mut machine.world);
            let world = &mut machine.world;
            let mut terms = world
                .list(args[0])?
                .into_iter()
                .map(|term| to_term(world, term))
                .collect::<Result<Vec<_>>>()?;
            terms.extend(presence(world).map(|presence| !presence));
            let mut clauses = Clauses::default();
            clauses.push(&terms, note);
            change(world, Change::Add(clauses))
        },
    ),
];

/// Adds advice to the error for what `assert` was given, if that looks like the result of a test.
fn unlike_lisps_assert(mut error: Error, given: Value) -> Error {
    const ADVICE: &str = "`assert` makes a premise; to check a condition as Common Lisp's does, \
        write (unless test (error \"text\"))";
    if given.is_nil() || given == Value::T {
        let other = error.help.take().map(|other| format!("\n{other}")).unwrap_or_default();
        error.help = Some(format!("{ADVICE}{other}"));
    }
    error
}

/// Ends a built-in by making a change, settling its conflicts and running its daemons.
#[inline]
pub(crate) fn change(world: &mut World, change: Change) -> Result<Value> {
    let step = match world.heap.global(Symbol::BELIEF_SET_CLASS) {
        Value::NIL => world.beliefs.apply(change).map(Step::Done),
        _ => world.beliefs.begin(change),
    };
    proceed(world, step)
}

#[inline]
pub(super) fn proceed(world: &mut World, step: Result<Step, cool_tms::Error>) -> Result<Value> {
    let result = match step.map_err(|error| belief_error(world, error))? {
        Step::Done(Outcome::Applied) => Value::T,
        Step::Done(Outcome::Refused) => Value::NIL,
        Step::Done(Outcome::Added(id)) => handle_for(world, Part::Clauses(id)),
        Step::Conflict(conflict) => {
            let conflict = term_list(world, conflict);
            return world.delegate("%select", &[conflict]);
        }
    };
    then_react_to_change(world, result)
}

/// An error of the TMS, in the user's own names.
#[cold]
pub fn belief_error(world: &World, error: cool_tms::Error) -> Error {
    match error {
        cool_tms::Error::Contradiction(proof) => contradiction(world, &proof),
        cool_tms::Error::ChangePending => selector_may_only_read(),
        cool_tms::Error::Interrupted | cool_tms::Error::Exhausted(_) => world.answer_unknown(),
        cool_tms::Error::Overflow => overflow(),
        other => Error::new(other.to_string()),
    }
}

pub(crate) fn overflow() -> Error {
    let help = "counted in its finest step, a quantity has 18 digits; use smaller ranges, larger steps or fewer decimals";
    Error::new("overflow: the numbers are too large to reason about exactly").help(help.to_owned())
}

pub(crate) fn selector_may_only_read() -> Error {
    Error::new("a selector may read the beliefs, but not change them")
}
